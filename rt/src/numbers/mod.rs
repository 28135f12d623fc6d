//! The arithmetic of the standard prelude that is not open code.

pub mod binary128;
mod complex;
pub mod long_long;
mod random;

pub use long_long::free_thread_caches;

use crate::error::fail;
use crate::layout::{Site, Text};

/// Fails with a message that ends in a number.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_fail_with_int(site: &Site, message: &Text, value: i64) -> ! {
    fail(site, format_args!("{} {value}", String::from_utf8_lossy(&message.bytes())))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_outside_domain(site: &Site, function: &Text, argument: f64) -> ! {
    outside_domain(site, &String::from_utf8_lossy(&function.bytes()), &format_args!("{argument:?}"))
}

fn outside_domain(site: &Site, function: &str, arguments: &dyn std::fmt::Display) -> ! {
    fail(site, format_args!("{function} is not defined for {arguments}"))
}
