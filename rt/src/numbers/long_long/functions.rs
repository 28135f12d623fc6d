//! The transcendental functions of LONG LONG REAL.
//!
//! Promises: there is no infinite LONG LONG REAL and no NaN, so an argument outside the domain is a
//! run-time error.

use std::ffi::c_int;

use super::LongLongReal;
use super::mpfr::{Float, In, NEAREST, Out, mpfr};
use crate::layout::Site;
use crate::numbers::outside_domain;

/// Declares `a68_long_long_SYMBOL` for each function of MPFR, with its name in the prelude.
macro_rules! functions {
    ($($symbol:literal = $function:ident($($argument:ident),+) $name:literal;)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("a68_long_long_", $symbol))]
            extern "C-unwind" fn entry(site: &Site, $($argument: LongLongReal),+) -> LongLongReal {
                apply(site, $name, [$($argument),+], |result, [$($argument),+]| {
                    // SAFETY: all the numbers are initialized.
                    unsafe { (mpfr().$function)(result, $($argument,)+ NEAREST) }
                })
            }
        };
    )*};
}

functions! {
    "exp" = exp(x) "exp";
    "log1p" = log1p(x) "ln1p";
    "cbrt" = cbrt(x) "cbrt";
    "sin" = sin(x) "sin";
    "cos" = cos(x) "cos";
    "tan" = tan(x) "tan";
    "asin" = asin(x) "arcsin";
    "acos" = acos(x) "arccos";
    "atan" = atan(x) "arctan";
    "sinh" = sinh(x) "sinh";
    "cosh" = cosh(x) "cosh";
    "tanh" = tanh(x) "tanh";
    "asinh" = asinh(x) "arcsinh";
    "acosh" = acosh(x) "arccosh";
    "atanh" = atanh(x) "arctanh";
    "erf" = erf(x) "erf";
    "erfc" = erfc(x) "erfc";
    "tgamma" = gamma(x) "gamma";
    "pow" = pow(x, y) "**";
    "atan2" = atan2(y, x) "arctan2";
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_log(site: &Site, x: LongLongReal) -> LongLongReal {
    logarithm(site, "ln", x, mpfr().log)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_log10(site: &Site, x: LongLongReal) -> LongLongReal {
    logarithm(site, "log", x, mpfr().log10)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_lgamma(site: &Site, x: LongLongReal) -> LongLongReal {
    // SAFETY: all the numbers are initialized, and the sign has a place to go.
    apply(site, "ln gamma", [x], |result, [x]| unsafe { (mpfr().lgamma)(result, &mut 0, x, NEAREST) })
}

/// MPFR keeps the digits from one call to the next.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_pi(site: &Site) -> LongLongReal {
    // SAFETY: the result is initialized.
    apply(site, "pi", [], |result, []| unsafe { (mpfr().const_pi)(result, NEAREST) })
}

type Monadic = unsafe extern "C" fn(Out, In, c_int) -> c_int;

fn logarithm(site: &Site, name: &str, x: LongLongReal, function: Monadic) -> LongLongReal {
    if x.0.sign() == 0 {
        outside_domain(site, name, &x);
    }
    // SAFETY: all the numbers are initialized.
    apply(site, name, [x], |result, [x]| unsafe { function(result, x, NEAREST) })
}

fn apply<const N: usize>(
    site: &Site,
    name: &str,
    arguments: [LongLongReal; N],
    function: impl FnOnce(&mut Float, [&Float; N]) -> c_int,
) -> LongLongReal {
    let mut result = Float::for_result();
    function(&mut result, arguments.map(Float::from_real).each_ref());
    result.to_real(site).unwrap_or_else(|| {
        outside_domain(site, name, &arguments.map(|argument| argument.to_string()).join(" and "))
    })
}

#[cfg(test)]
mod tests {
    use super::super::real::tests::{real, text};
    use super::*;

    const SITE: &Site = Site::NOWHERE;

    #[test]
    fn pi_is_rounded_at_the_last_place() {
        assert_eq!(
            text(a68_long_long_pi(SITE)),
            "3.141592653589793238462643383279502884197169399375105820974944592e0"
        );
    }

    #[test]
    fn an_exact_result_survives_the_change_of_radix() {
        assert_eq!(text(a68_long_long_log10(SITE, real("1e-5000"))), "-5.0e3");
        assert_eq!(text(a68_long_long_log(SITE, real("1"))), "0.0");
    }

    #[test]
    fn a_function_keeps_its_digits_near_a_zero() {
        let expected = format!("9.{}5e-64", "9".repeat(62));
        assert_eq!(text(a68_long_long_log(SITE, real(&format!("1.{}1", "0".repeat(62))))), expected);
    }

    #[test]
    #[should_panic(expected = "ln is not defined for -2.5e0")]
    fn a_domain_error_gives_the_argument() {
        a68_long_long_log(SITE, real("-2.5"));
    }
}
