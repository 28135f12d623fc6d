//! Integers seen as places in radix 10^9: counting them, shifting by them, and rounding to them.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use super::gmp::{Integer, Mpz};

pub const RADIX: u64 = 1_000_000_000;
pub const BITS_PER_PLACE: f64 = 9.0 * std::f64::consts::LOG2_10;

/// The number of places in the magnitude; 0 for zero.
#[inline]
pub fn count_places(integer: &Mpz) -> i64 {
    // In fixed point, rounded down.
    const PLACES_PER_BIT: i64 = ((1i64 << 36) as f64 / BITS_PER_PLACE) as i64;
    let bits = integer.bits();
    let least = (((bits - 1) * PLACES_PER_BIT) >> 36) + 1;
    let most = ((bits * (PLACES_PER_BIT + 1)) >> 36) + 1;
    // Only where a power of the radix has about as many bits as the integer is there any doubt.
    if least == most || integer.abs().compare(&radix_power(least)).is_lt() { least } else { most }
}

/// The integer times `RADIX^places`, truncated.
pub fn shift(integer: &Mpz, places: i64) -> Integer {
    match places {
        0 => integer.copy(),
        1 => integer.times(&Mpz::new(false, &[RADIX])),
        2.. => integer.times(&radix_power(places)),
        _ => integer.over(&radix_power(-places)),
    }
}

/// The integer without its last places, to the nearest; a half goes away from zero.
pub fn drop_places(integer: &Mpz, places: i64) -> Integer {
    let (quotient, dropped) = split_places(integer, places);
    away_from_zero(quotient, integer.is_negative(), dropped.is_ge().into())
}

/// The integer without its last places, truncated, and how those compare with half a unit of it.
pub fn split_places(integer: &Mpz, places: i64) -> (Integer, Ordering) {
    if places <= 2 {
        let unit = RADIX.pow(places as u32);
        let (quotient, remainder) = integer.over_limb(unit);
        return (quotient, (2 * remainder).cmp(&unit));
    }
    let unit = radix_power(places);
    let (quotient, remainder) = integer.divided(&unit);
    (quotient, remainder.abs().shifted_left(1).compare(&unit))
}

/// Adds to the magnitude of an integer that is zero or has this sign.
#[inline]
pub fn away_from_zero(integer: Integer, negative: bool, units: u64) -> Integer {
    if units == 0 { integer } else { integer.add_in_place(&Mpz::new(negative, &[units])) }
}

/// `RADIX^places`. The latest powers are kept, since a computation uses few of them at a time.
pub fn radix_power(places: i64) -> Rc<Integer> {
    const KEPT: usize = 256;
    type Entry = Option<(i64, Rc<Integer>)>;
    thread_local! {
        static POWERS: RefCell<[Entry; KEPT]> = const { RefCell::new([const { None }; KEPT]) };
    }
    POWERS.with_borrow_mut(|powers| match &mut powers[places as usize % KEPT] {
        Some((kept, power)) if *kept == places => power.clone(),
        entry => entry.insert((places, Rc::new(Mpz::new(false, &[RADIX]).power(places as u64)))).1.clone(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_counted_exactly_on_both_sides_of_each_power() {
        assert_eq!(count_places(&Mpz::new(false, &[])), 0);
        for places in 0..600 {
            let power = radix_power(places);
            assert_eq!(count_places(&power), places + 1);
            assert_eq!(count_places(&Mpz::ONE.minus(&power)), places);
        }
    }

    #[test]
    fn a_half_is_rounded_away_from_zero() {
        for (limb, nearest) in [(2_499_999_999, 2), (2_500_000_000, 3), (3_500_000_000, 4)] {
            for negative in [false, true] {
                let rounded = drop_places(&Mpz::new(negative, &[limb]), 1);
                assert_eq!((rounded.is_negative(), rounded.limbs()), (negative, &[nearest][..]));
            }
        }
    }
}
