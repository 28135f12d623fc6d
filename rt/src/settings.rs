//! The environment variables that a compiled program obeys, and their defaults.

use std::env;

use crate::error::fail;
use crate::layout::Site;
use crate::system::cgroup;

/// `A68_STACK`: the address space for the stack of the program, and of each unit of a parallel clause.
/// By default it is at most `room`.
pub fn stack_bytes(room: usize) -> usize {
    number("A68_STACK").unwrap_or_else(|| (1 << 30).min(address_space() / 8).min(memory() / 2).min(room))
}

/// `A68_HEAP`: the most that the heap may grow to. The default makes the program fail with a message
/// before the kernel would kill it.
pub fn heap_bytes() -> usize {
    number("A68_HEAP").unwrap_or_else(|| (memory() / 8 * 7).min(address_space() / 8 * 5))
}

/// `A68_COLLECT_EVERY`: forces a collection at every so many allocations, to find faults of the compiler.
pub fn collect_every() -> usize {
    number("A68_COLLECT_EVERY").unwrap_or(0)
}

/// `A68_COLLECT_LIMIT`: stops forcing after so many collections.
pub fn collect_limit() -> usize {
    number("A68_COLLECT_LIMIT").unwrap_or(usize::MAX)
}

/// `A68_BACKTRACE`: 0 leaves the backtrace out of run-time errors.
pub fn wants_backtrace() -> bool {
    env::var_os("A68_BACKTRACE").is_none_or(|value| value != "0")
}

fn number(variable: &str) -> Option<usize> {
    let value = env::var_os(variable).filter(|value| !value.is_empty())?;
    value.to_str().and_then(parse).or_else(|| {
        fail(
            Site::NOWHERE,
            format_args!("{variable} is {value:?}, which is not a number such as 500, 64K, 8M or 2G"),
        )
    })
}

fn parse(text: &str) -> Option<usize> {
    let (digits, shift) = [(['k', 'K'], 10), (['m', 'M'], 20), (['g', 'G'], 30)]
        .into_iter()
        .find_map(|(suffix, shift)| Some((text.strip_suffix(suffix)?, shift)))
        .unwrap_or((text, 0));
    digits.parse::<usize>().ok()?.checked_mul(1 << shift)
}

/// The machine's memory, or the container's if that is less.
fn memory() -> usize {
    static BYTES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *BYTES.get_or_init(|| {
        // SAFETY: it only answers a question.
        let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
        (pages as usize)
            .saturating_mul(crate::machine::PAGE)
            .min(cgroup::memory_limit().unwrap_or(usize::MAX))
    })
}

/// What `ulimit -v` and `ulimit -d` allow. Both count stacks and heap whether they are used or not.
pub fn address_space() -> usize {
    let [all, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is valid for writing.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur as usize
    });
    all.min(data)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn sizes_take_a_suffix() {
        assert_eq!(
            [parse("500"), parse("64k"), parse("8M"), parse("2G")],
            [500, 64 << 10, 8 << 20, 2 << 30].map(Some)
        );
        assert_eq!([parse("G"), parse("-1"), parse("lots"), parse("99999999999999G")], [None; 4]);
    }
}
