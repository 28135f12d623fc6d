//! Time.

use std::mem::MaybeUninit;
use std::time::Duration;

use crate::layout::{Row, Site};
use crate::transput;

/// The processor time that the program has used.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_seconds(_: &Site) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes one `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Yields the seconds that are left to sleep, as C does: none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_sleep(_: &Site, seconds: i64) -> i64 {
    transput::flush_all();
    std::thread::sleep(Duration::from_secs(seconds.max(0) as u64));
    0
}

/// Year, month, day, hours, minutes, seconds, day of the week and summer time; empty if they are not known.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_calendar_time(site: &Site, result: &mut MaybeUninit<Row<1>>, local: bool) {
    let split = if local { libc::localtime_r } else { libc::gmtime_r };
    let mut time = MaybeUninit::uninit();
    // SAFETY: `split` fills in `time` and gives its address, or gives null.
    let time = unsafe { split(&libc::time(std::ptr::null_mut()), time.as_mut_ptr()).as_ref() };
    result.write(time.map_or(Row::EMPTY, |time| {
        let libc::tm { tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec, tm_wday, tm_isdst, .. } = *time;
        let fields = [tm_year + 1900, tm_mon + 1, tm_mday, tm_hour, tm_min, tm_sec, tm_wday + 1, tm_isdst];
        Row::new(site, &fields.map(i64::from))
    }));
}
