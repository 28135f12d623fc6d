//! LONG LONG REAL's arithmetic.
//!
//! Promises: `+`, `-`, `*`, `/` and `sqrt` give the exact result rounded to the nearest, a half away from zero.
//! A result that is too small is zero; one that is too large is a run-time error.

use std::cmp::Ordering;

use super::decimal::{RADIX, away_from_zero, count_places, drop_places, radix_power, shift, split_places};
use super::gmp::{Integer, Mpz};
use super::word::Word;
use super::{LongLongInt, integer, places};
use crate::error::fail;
use crate::layout::Site;
use crate::numbers::outside_domain;

/// `long long max real`, 10^999999, is the radix to this power.
pub(super) const MOST_PLACES: i64 = 111_111;

/// Zeroed memory is zero.
#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct LongLongReal(pub(super) Word);

impl LongLongReal {
    /// The nearest number to `mantissa * RADIX^exponent`.
    pub(super) fn rounded(site: &Site, mantissa: &Mpz, exponent: i64) -> Self {
        let count = count_places(mantissa);
        if count == 0 || count + exponent <= -MOST_PLACES {
            return LongLongReal(Word::ZERO);
        }
        if count + exponent > MOST_PLACES + 1 {
            overflow(site);
        }
        LongLongReal(match count - places() {
            ..=0 => Word::new(site, mantissa, exponent),
            excess => Word::new(site, &drop_places(mantissa, excess), exponent + excess),
        })
    }

    #[inline]
    fn read_both<R>(self, other: Self, read: impl FnOnce(&Mpz, i64, &Mpz, i64) -> R) -> R {
        self.0.read(|a, a_exponent| other.0.read(|b, b_exponent| read(a, a_exponent, b, b_exponent)))
    }

    /// The integer that `fraction` makes of the mantissa and the places after the point.
    fn whole(self, site: &Site, operator: &str, fraction: impl FnOnce(&Mpz, i64) -> Integer) -> LongLongInt {
        self.0.read(|mantissa, exponent| match exponent {
            0 => LongLongInt::checked(site, operator, mantissa),
            _ if exponent > places() => integer::overflow(site, operator),
            1.. => LongLongInt::checked(site, operator, &shift(mantissa, exponent)),
            // More places would only be zeroes after the point.
            _ => LongLongInt::checked(site, operator, &fraction(mantissa, (-exponent).min(places() + 2))),
        })
    }
}

pub(super) fn overflow(site: &Site) -> ! {
    fail(site, format_args!("LONG LONG REAL overflow: the result is beyond 1e999999"))
}

fn sum(site: &Site, a: &Mpz, a_exponent: i64, b: &Mpz, b_exponent: i64) -> LongLongReal {
    if a_exponent < b_exponent {
        return sum(site, b, b_exponent, a, a_exponent);
    }
    if a_exponent == b_exponent {
        return LongLongReal::rounded(site, &a.plus(b), a_exponent);
    }
    let (a_top, b_top) = (a_exponent + count_places(a), b_exponent + count_places(b));
    if a.is_zero() {
        return LongLongReal::rounded(site, b, b_exponent);
    } else if b.is_zero() || a_top - b_top > places() + 1 {
        return LongLongReal::rounded(site, a, a_exponent);
    }
    // Mostly the sum ends at the last place that `a` could have, so that rounding `b` there is enough.
    let last = a_top - places();
    if b_exponent < last && last <= a_exponent && b_top < a_top {
        let (cut, dropped) = split_places(b, last - b_exponent);
        let is_up = if a.is_negative() == b.is_negative() { dropped.is_ge() } else { dropped.is_gt() };
        let cut = away_from_zero(cut, b.is_negative(), is_up.into());
        let sum = if last == a_exponent {
            cut.add_in_place(a)
        } else {
            cut.add_in_place(&shift(a, a_exponent - last))
        };
        // The exact sum may have fewer places if this one is a power of the radix.
        if count_places(&sum) == places() && sum.abs().compare(&radix_power(places() - 1)).is_gt() {
            return LongLongReal::rounded(site, &sum, last);
        }
    }
    LongLongReal::rounded(site, &shift(a, a_exponent - b_exponent).add_in_place(b), b_exponent)
}

/// The mantissa and the exponent of `a / divisor`, rounded, in one pass over `a`.
fn short_quotient(a: &Mpz, divisor: u64, divisor_places: i64) -> (Integer, i64) {
    let scale = places() - 1 + divisor_places - count_places(a);
    let (quotient, remainder) =
        if scale == 0 { a.over_limb(divisor) } else { shift(a, scale).over_limb(divisor) };
    let nearest =
        |numerator: u128| ((2 * numerator + u128::from(divisor)) / (2 * u128::from(divisor))) as u64;
    if count_places(&quotient) == places() {
        return (
            away_from_zero(quotient, a.is_negative(), (remainder >= divisor - remainder).into()),
            -scale,
        );
    }
    let last_place = nearest(u128::from(remainder) * u128::from(RADIX));
    (away_from_zero(shift(&quotient, 1), a.is_negative(), last_place), -scale - 1)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_add(
    site: &Site,
    a: LongLongReal,
    b: LongLongReal,
) -> LongLongReal {
    a.read_both(b, |a, a_exponent, b, b_exponent| sum(site, a, a_exponent, b, b_exponent))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_sub(
    site: &Site,
    a: LongLongReal,
    b: LongLongReal,
) -> LongLongReal {
    a.read_both(b, |a, a_exponent, b, b_exponent| {
        sum(site, a, a_exponent, &b.signed(!b.is_negative()), b_exponent)
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_mul(
    site: &Site,
    a: LongLongReal,
    b: LongLongReal,
) -> LongLongReal {
    a.read_both(b, |a, a_exponent, b, b_exponent| {
        LongLongReal::rounded(site, &a.times(b), a_exponent + b_exponent)
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_div(
    site: &Site,
    a: LongLongReal,
    b: LongLongReal,
) -> LongLongReal {
    if b.0.sign() == 0 {
        fail(site, format_args!("division of {a} by zero"));
    }
    a.read_both(b, |a, a_exponent, b, b_exponent| {
        if let [divisor] = *b.limbs() {
            let (quotient, exponent) = short_quotient(a, divisor, count_places(b));
            let quotient = quotient.signed(a.is_negative() != b.is_negative());
            return LongLongReal::rounded(site, &quotient, exponent + a_exponent - b_exponent);
        }
        // A truncated quotient with a place to spare rounds as the exact one does.
        let scale = places() + 1 + count_places(b) - count_places(a);
        LongLongReal::rounded(site, &shift(a, scale).over(b), a_exponent - scale - b_exponent)
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_sqrt(site: &Site, a: LongLongReal) -> LongLongReal {
    if a.0.sign() < 0 {
        outside_domain(site, "sqrt", &a);
    }
    a.0.read(|a, exponent| {
        let scale = 2 * places() + 1 - count_places(a);
        let scale = scale + ((exponent - scale) & 1);
        LongLongReal::rounded(site, &shift(a, scale).sqrt(), (exponent - scale) / 2)
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_power(site: &Site, a: LongLongReal, n: i64) -> LongLongReal {
    // Three more places absorb the errors of the products, even for the greatest `n`.
    let cut = |product: Integer, exponent: i64| {
        let excess = (count_places(&product) - places() - 3).max(0);
        // The limit is far out of range, and keeps the exponent from overflowing.
        (shift(&product, -excess), (exponent + excess).clamp(-1 << 40, 1 << 40))
    };
    let (power, exponent) = a.0.read(|a, a_exponent| {
        let (mut power, mut exponent) = (Mpz::ONE.copy(), 0);
        for bit in (0..u64::BITS - n.unsigned_abs().leading_zeros()).rev() {
            (power, exponent) = cut(power.times(&power), 2 * exponent);
            if n.unsigned_abs() >> bit & 1 == 1 {
                (power, exponent) = cut(power.times(a), exponent + a_exponent);
            }
        }
        (power, exponent)
    });
    if n >= 0 {
        return LongLongReal::rounded(site, &power, exponent);
    }
    if !power.is_zero() && exponent > 2 * MOST_PLACES {
        return LongLongReal(Word::ZERO);
    }
    // Genie rounds before it divides.
    let one = LongLongReal(Word::from_integer(site, 1));
    let excess = (count_places(&power) - places()).max(0);
    let exponent = (exponent + excess).max(-4 * MOST_PLACES);
    a68_long_long_real_div(site, one, LongLongReal(Word::new(site, &drop_places(&power, excess), exponent)))
}

/// -1, 0 or 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_compare(_: &Site, a: LongLongReal, b: LongLongReal) -> i64 {
    let sign = a.0.sign();
    if sign == 0 || sign != b.0.sign() {
        return sign.cmp(&b.0.sign()) as i64;
    }
    a.read_both(b, |a, a_exponent, b, b_exponent| {
        let gap = a_exponent - b_exponent;
        match (count_places(a) + gap).cmp(&count_places(b)) {
            Ordering::Equal if gap == 0 => a.compare(b) as i64,
            Ordering::Equal if gap > 0 => shift(a, gap).compare(b) as i64,
            Ordering::Equal => a.compare(&shift(b, -gap)) as i64,
            magnitudes => magnitudes as i64 * sign,
        }
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_entier(site: &Site, a: LongLongReal) -> LongLongInt {
    a.whole(site, "ENTIER", |mantissa, places| mantissa.floor_over(&radix_power(places)))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_round(site: &Site, a: LongLongReal) -> LongLongInt {
    a.whole(site, "ROUND", drop_places)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_max_real(site: &Site) -> LongLongReal {
    LongLongReal(Word::new(site, &Mpz::ONE, MOST_PLACES))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_min_real(site: &Site) -> LongLongReal {
    LongLongReal(Word::new(site, &Mpz::ONE, -MOST_PLACES))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_small_real(site: &Site) -> LongLongReal {
    LongLongReal(Word::new(site, &Mpz::ONE, 1 - places()))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    const SITE: &Site = Site::NOWHERE;

    pub fn real(text: &str) -> LongLongReal {
        LongLongReal::parse(SITE, text.as_bytes())
    }

    pub fn text(value: LongLongReal) -> String {
        value.to_text(usize::MAX)
    }

    #[test]
    fn decimal_fractions_are_exact() {
        let sum = a68_long_long_real_add(SITE, real("0.1"), real("0.2"));
        assert_eq!(a68_long_long_real_compare(SITE, sum, real("30e-2")), 0);
        assert_eq!(
            a68_long_long_real_entier(SITE, a68_long_long_real_mul(SITE, sum, real("10"))).to_string(),
            "3"
        );
    }

    #[test]
    fn results_are_rounded_to_whole_places() {
        assert_eq!(
            text(a68_long_long_real_div(SITE, real("2"), real("3"))),
            format!("6.{}7e-1", "6".repeat(70))
        );
        assert_eq!(
            text(a68_long_long_real_div(SITE, real("-5"), real("3"))),
            format!("-1.{}7e0", "6".repeat(62))
        );
        assert_eq!(
            text(a68_long_long_real_sub(SITE, real("1"), real("1e-72"))),
            format!("9.{}e-1", "9".repeat(71))
        );
        assert_eq!(text(a68_long_long_real_sub(SITE, real("1"), real("4e-73"))), "1.0e0");
        assert_eq!(text(a68_long_long_real_add(SITE, real("1e-900"), real("1e900"))), "1.0e900");
    }

    #[test]
    fn a_sum_is_the_exact_one_rounded() {
        let long = |digit: &str, count| digit.repeat(count);
        let mantissas = [
            "1".into(),
            "5".into(),
            long("9", 72),
            format!("5{}1", long("0", 70)),
            format!("4{}", long("9", 71)),
        ];
        let numbers: Vec<_> =
            mantissas.iter().flat_map(|digits| [digits.clone(), format!("-{digits}")]).collect();
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            for gap in 0..20 {
                let (a, b) = (real(a), real(&format!("{b}e-{}", 9 * gap)));
                let exact = a.read_both(b, |a, a_exponent, b, b_exponent| {
                    LongLongReal::rounded(SITE, &shift(a, a_exponent - b_exponent).plus(b), b_exponent)
                });
                assert_eq!(text(a68_long_long_real_add(SITE, a, b)), text(exact));
            }
        }
    }

    #[test]
    fn a_short_divisor_gives_what_a_long_one_does() {
        let scale = real("1e27");
        for a in ["1", "-2", "999999999", &"9".repeat(72), &format!("{}5", "1".repeat(70))] {
            for b in ["2", "3", "-7", "999999999", "1000000001", "18446744073709551615"] {
                let long = a68_long_long_real_div(SITE, real(a), real(&format!("{b}{}", "0".repeat(27))));
                let short = a68_long_long_real_div(SITE, real(a), real(b));
                assert_eq!(text(short), text(a68_long_long_real_mul(SITE, long, scale)), "{a} / {b}");
            }
        }
    }

    #[test]
    fn roots_and_powers_are_exact_where_they_can_be() {
        assert_eq!(text(a68_long_long_sqrt(SITE, real("1.44e-10"))), "1.2e-5");
        assert_eq!(text(a68_long_long_real_power(SITE, real("-2"), -3)), "-1.25e-1");
        assert_eq!(text(a68_long_long_real_power(SITE, real("0.5"), i64::MAX)), "0.0");
        assert_eq!(text(a68_long_long_real_power(SITE, real("2"), i64::MIN)), "0.0");
    }

    #[test]
    fn order_holds_across_signs_and_exponents() {
        let rising = ["-1e20", "-2", "-1e-30", "0", "1e-30", "0.999999999999", "1", "1.000000000001", "1e20"];
        for (i, a) in rising.iter().enumerate() {
            for (j, b) in rising.iter().enumerate() {
                assert_eq!(a68_long_long_real_compare(SITE, real(a), real(b)), i.cmp(&j) as i64, "{a} {b}");
            }
        }
    }

    #[test]
    fn tiny_numbers_round_to_integers() {
        assert_eq!(a68_long_long_real_entier(SITE, real("-1e-5000")).to_string(), "-1");
        assert_eq!(a68_long_long_real_round(SITE, real("-9e-5000")).to_string(), "0");
    }

    #[test]
    #[should_panic(expected = "LONG LONG REAL overflow")]
    fn a_huge_power_is_an_error() {
        a68_long_long_real_power(SITE, real("0.5"), i64::MIN);
    }
}
