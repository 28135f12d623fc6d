//! How a LONG LONG number is stored: in one word, as `mantissa * 10^(9 * exponent)`.
//!
//! The word is 0 for zero, odd for an integer of up to 63 bits, and otherwise points at an object of the
//! collected heap. So most integers take no object, and an integer is also the real number of that value.

use super::gmp::Mpz;
use crate::layout::Site;
use crate::memory;

#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct Word(*const Header);

/// The limbs follow it.
#[repr(C, align(8))]
struct Header {
    /// The number of limbs, with the number's sign.
    size: i32,
    exponent: i32,
}

impl Word {
    pub const ZERO: Word = Word(std::ptr::null());

    pub fn new(site: &Site, mantissa: &Mpz, exponent: i64) -> Word {
        let limbs = mantissa.limbs();
        let sign = if mantissa.is_negative() { -1 } else { 1 };
        match *limbs {
            [] => return Word::ZERO,
            [limb] if exponent == 0 && limb < 1 << 62 => return Word::tagged(sign * limb as i64),
            _ => {}
        }
        let object = memory::allocate_raw(site, size_of::<Header>() + size_of_val(limbs)).cast::<Header>();
        // SAFETY: the object is fresh and aligned, with room for the header and the limbs.
        unsafe {
            object.write(Header { size: sign as i32 * limbs.len() as i32, exponent: exponent as i32 });
            object.add(1).cast::<u64>().copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
        }
        Word(object)
    }

    #[inline]
    pub fn from_integer(site: &Site, value: i128) -> Word {
        let magnitude = value.unsigned_abs();
        if magnitude < 1 << 62 {
            return Word::tagged(value as i64);
        }
        Word::new(site, &Mpz::new(value < 0, &[magnitude as u64, (magnitude >> 64) as u64]), 0)
    }

    fn tagged(value: i64) -> Word {
        Word(std::ptr::without_provenance((value << 1 | 1) as usize))
    }

    /// The value, if it is an integer that the word itself holds.
    #[inline]
    pub fn small(self) -> Option<i64> {
        (self.0.addr() & 1 == 1 || self.0.is_null()).then_some(self.0.addr() as i64 >> 1)
    }

    /// Gives the mantissa and the exponent to `read`.
    #[inline]
    pub fn read<R>(self, read: impl FnOnce(&Mpz, i64) -> R) -> R {
        let own;
        let (mantissa, exponent) = if let Some(value) = self.small() {
            own = [value.unsigned_abs()];
            (Mpz::new(value < 0, &own), 0)
        } else {
            // SAFETY: `new` made the object, which never changes. A pointer to its limbs keeps it alive.
            let (header, limbs) = unsafe {
                let header = &*self.0;
                (
                    header,
                    std::slice::from_raw_parts(self.0.add(1).cast(), header.size.unsigned_abs() as usize),
                )
            };
            (Mpz::new(header.size < 0, limbs), header.exponent.into())
        };
        let result = read(&mantissa, exponent);
        // GMP may hold the only pointer in a form that the collector does not know.
        std::hint::black_box(self);
        result
    }

    pub fn sign(self) -> i64 {
        self.read(|mantissa, _| if mantissa.is_negative() { -1 } else { i64::from(!mantissa.is_zero()) })
    }

    pub fn negated(self, site: &Site) -> Word {
        self.read(|mantissa, exponent| Word::new(site, &mantissa.signed(!mantissa.is_negative()), exponent))
    }

    pub fn abs(self, site: &Site) -> Word {
        if self.sign() < 0 { self.negated(site) } else { self }
    }
}

/// Negation, ABS and SIGN are the same for integers and for real numbers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_neg(site: &Site, number: Word) -> Word {
    number.negated(site)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_abs(site: &Site, number: Word) -> Word {
    number.abs(site)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_sign(_: &Site, number: Word) -> i64 {
    number.sign()
}
