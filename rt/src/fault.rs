//! The wording of the checks that generated code makes.

use crate::error::{NO_ROUTINE, fail};
use crate::jump::DEAD_LABEL;
use crate::layout::Site;

/// A check has failed. The meaning of `a`, `b` and `c` depends on the fault.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_fail(site: &Site, fault: u32, a: i64, b: i64, c: i64) -> ! {
    fail(site, format_args!("{}", describe(fault, a, b, c)))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_fail_bounds(
    site: &Site,
    lower: i64,
    upper: i64,
    value_lower: i64,
    value_upper: i64,
) -> ! {
    fail(
        site,
        format_args!(
            "bounds differ: [{lower}:{upper}] is wanted, but the row has [{value_lower}:{value_upper}]"
        ),
    )
}

pub fn no_dimension(asked: i64, rank: i64) -> String {
    format!("there is no dimension {asked} in a row of {rank} dimension{}", if rank == 1 { "" } else { "s" })
}

fn describe(fault: u32, a: i64, b: i64, c: i64) -> String {
    let overflow = |operator: &str| match c {
        128 => format!("LONG INT overflow in {operator}"),
        _ => format!("{} overflow in {a} {operator} {b}", integer_mode(c)),
    };
    match fault {
        0 => format!("subscript {a} is outside the bounds [{b}:{c}]"),
        1 => format!("the trimmer's bound {a} is outside the bounds [{b}:{c}]"),
        2 => "the name is NIL".into(),
        3 => format!("bounds differ in dimension {a}"),
        4 => format!("division of {a} by zero"),
        5 => overflow("+"),
        6 => overflow("-"),
        7 => overflow("*"),
        8 if c == 128 => "LONG INT overflow in changing the sign".into(),
        8 => format!("{} overflow in changing the sign of {a}", integer_mode(c)),
        9 => overflow("OVER"),
        10 => format!("{a} is out of range: it must be from {b} to {c}"),
        11 => format!("{:?} is out of the range of {}", f64::from_bits(a as u64), integer_mode(b)),
        12 => NO_ROUTINE.into(),
        13 => DEAD_LABEL.into(),
        14 => format!("a row with the bounds [{a}:{b}] is too large"),
        15 => "the assertion is false".into(),
        16 => no_dimension(a, b),
        17 => "the prefixed routine yields no value, because INNER was never reached".into(),
        18 => "the union has no value".into(),
        19 => format!("the LONG INT is out of the range of {}", integer_mode(a)),
        _ => format!("check {fault}, which this runtime does not know, has failed"),
    }
}

fn integer_mode(bits: i64) -> &'static str {
    match bits {
        8 => "CHAR",
        16 => "SHORT SHORT INT",
        32 => "SHORT INT",
        128 => "LONG INT",
        _ => "INT",
    }
}
