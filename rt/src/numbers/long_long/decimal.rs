//! Integers seen as places in radix 10^9: counting them, shifting by them, and rounding to them.

use std::cell::RefCell;
use std::rc::Rc;

use super::gmp::{Integer, Mpz};

pub const RADIX: Mpz = Mpz::new(false, &[1_000_000_000]);
pub const BITS_PER_PLACE: f64 = 9.0 * std::f64::consts::LOG2_10;

/// The number of places in the magnitude; 0 for zero.
pub fn count_places(integer: &Mpz) -> i64 {
    let bits = integer.bits();
    let most = (bits as f64 / BITS_PER_PLACE).ceil() as i64;
    // Only where a power of the radix has as many bits as the integer is there any doubt.
    let doubtful = most > 1 && ((bits - 1) as f64) < (most - 1) as f64 * BITS_PER_PLACE;
    if doubtful && integer.abs().compare(&radix_power(most - 1)).is_lt() { most - 1 } else { most }
}

/// The integer times `RADIX^places`, truncated.
pub fn shift(integer: &Mpz, places: i64) -> Integer {
    match places {
        0 => integer.copy(),
        1.. => integer.times(&radix_power(places)),
        _ => integer.over(&radix_power(-places)),
    }
}

/// The integer without its last places, to the nearest; a half goes away from zero.
pub fn drop_places(integer: &Mpz, places: i64) -> Integer {
    if places > 2 {
        return drop_places(&shift(integer, 1 - places), 1);
    }
    let divisor = RADIX.limbs()[0].pow(places as u32);
    match integer.over_limb(divisor) {
        (quotient, remainder) if 2 * remainder < divisor => quotient,
        (quotient, _) => quotient.plus(&Mpz::ONE.signed(integer.is_negative())),
    }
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
        entry => entry.insert((places, Rc::new(RADIX.power(places as u64)))).1.clone(),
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
