//! How a LONG LONG number is stored: in one word, as `mantissa * 10^(9 * exponent)`.
//!
//! The word is 0 for zero, odd for an integer of up to 63 bits, and otherwise points at an object of the
//! collected heap, or two bytes into it if the number is negative. So most integers take no object, a change
//! of sign takes none, and an integer is also the real number of that value.

use super::gmp::Mpz;
use crate::layout::Site;
use crate::memory;

#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct Word(*const Header);

/// The limbs follow it.
#[repr(C, align(8))]
struct Header {
    limbs: u32,
    exponent: i32,
}

const NEGATIVE: usize = 2;

impl Word {
    pub const ZERO: Word = Word(std::ptr::null());

    pub fn new(site: &Site, mantissa: &Mpz, exponent: i64) -> Word {
        let limbs = mantissa.limbs();
        let magnitude = match *limbs {
            [] => Word::ZERO,
            [limb] if exponent == 0 && limb < 1 << 62 => Word::tagged(limb as i64),
            [ref rest @ .., last] => {
                let object =
                    memory::allocate_raw(site, size_of::<Header>() + size_of_val(limbs)).cast::<Header>();
                // SAFETY: the object is fresh and aligned, with room for the header and the limbs.
                unsafe {
                    object.write(Header { limbs: limbs.len() as u32, exponent: exponent as i32 });
                    let room = object.add(1).cast::<u64>();
                    room.copy_from_nonoverlapping(rest.as_ptr(), rest.len());
                    // The next operation reads this limb first, and would wait for a wide store.
                    room.add(rest.len()).write(last);
                }
                Word(object)
            }
        };
        if mantissa.is_negative() { magnitude.negated() } else { magnitude }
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
            let object = self.0.map_addr(|address| address & !NEGATIVE);
            // SAFETY: `new` made the object, which never changes. A pointer to its limbs keeps it alive.
            let (limbs, exponent) = unsafe {
                (
                    std::slice::from_raw_parts(object.add(1).cast(), (*object).limbs as usize),
                    (*object).exponent,
                )
            };
            (Mpz::new(self.sign() < 0, limbs), exponent.into())
        };
        let result = read(&mantissa, exponent);
        // GMP may hold the only pointer in a form that the collector does not know.
        std::hint::black_box(self);
        result
    }

    #[inline]
    pub fn sign(self) -> i64 {
        self.small().map_or(if self.0.addr() & NEGATIVE == 0 { 1 } else { -1 }, i64::signum)
    }

    fn negated(self) -> Word {
        self.small().map_or(Word(self.0.map_addr(|address| address ^ NEGATIVE)), |value| Word::tagged(-value))
    }
}

/// Negation, ABS and SIGN are the same for integers and for real numbers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_neg(_: &Site, number: Word) -> Word {
    number.negated()
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_abs(_: &Site, number: Word) -> Word {
    if number.sign() < 0 { number.negated() } else { number }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_sign(_: &Site, number: Word) -> i64 {
    number.sign()
}
