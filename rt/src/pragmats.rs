//! Obeys the pragmats that speak of the whole program, before it starts.
//!
//! Any object may hold them, so the compiler gathers them when it links, under the symbol `a68_pragmats`.

use std::arch::asm;
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::layout::Site;
use crate::numbers::long_long::a68_set_precision;
use crate::transput;

/// The text of the echoes follows, each with its line end.
#[repr(C)]
struct Pragmats {
    /// Zero if no packet asks for one.
    precision: i64,
    drops_assertions: i64,
    regression: i64,
    echo_length: usize,
}

/// Each `ASSERT` of a packet that was compiled alone reads this.
#[unsafe(no_mangle)]
static a68_drops_assertions: AtomicBool = AtomicBool::new(false);

pub fn obey() {
    let address: *const Pragmats;
    // SAFETY: this only reads the global offset table, where a weak symbol that nothing defines is null.
    unsafe {
        asm!(".weak a68_pragmats", "mov {}, [rip + a68_pragmats@GOTPCREL]", out(reg) address,
             options(readonly, nostack, preserves_flags));
    }
    // SAFETY: the compiler defines the symbol with this layout, if at all.
    let Some(pragmats) = (unsafe { address.as_ref() }) else { return };
    if pragmats.precision > 0 {
        a68_set_precision(Site::NOWHERE, pragmats.precision);
    }
    a68_drops_assertions.store(pragmats.drops_assertions != 0, Relaxed);
    // SAFETY: that many constant bytes follow.
    let echoes = unsafe { slice::from_raw_parts(address.add(1).cast::<u8>(), pragmats.echo_length) };
    echoes.split_inclusive(|&byte| byte == b'\n').for_each(|line| transput::echo(&line[..line.len() - 1]));
    if pragmats.regression != 0 {
        transput::a68_end_last_line(Site::NOWHERE);
    }
}
