//! Stubs: a plain code address for each routine that is handed to foreign code.
//!
//! All stubs are the same few instructions, on pages that are never both writable and executable. Each finds
//! its `Target` one page further on, notes it for this thread, and jumps to the adapter that it names.
//! Promises: the stub of a routine with no environ lasts for ever. Any other lasts until its call returns
//! and `KEPT` more have been made.

use std::collections::{HashMap, VecDeque};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::error::fail;
use crate::layout::{Routine, Site};
use crate::memory::Root;

const KEPT: usize = 1 << 14;
const PAGE: usize = 4096;

/// `lea r11, [rip + PAGE - 7]; jmp [r11]`
const STUB: [u8; 10] = [0x4c, 0x8d, 0x1d, 0xf9, 0x0f, 0x00, 0x00, 0x41, 0xff, 0x23];

#[repr(C)]
struct Target {
    entry: unsafe extern "C" fn(),
    adapter: *const u8,
    routine: *const Routine,
    /// The calls that it is lent to.
    lent: AtomicU64,
}

// The convention leaves r10 and r11 free at a call, so the arguments reach the adapter untouched.
std::arch::global_asm!(
    ".section .tbss.a68_called, \"awT\", @nobits",
    ".p2align 3",
    "a68_called: .zero 8",
    ".section .text.a68_enter_callback, \"ax\", @progbits",
    ".globl a68_enter_callback, a68_called_target",
    "a68_enter_callback:",
    "mov r10, qword ptr [rip + a68_called@GOTTPOFF]",
    "mov qword ptr fs:[r10], r11",
    "jmp qword ptr [r11 + 8]",
    "a68_called_target:",
    "mov rax, qword ptr [rip + a68_called@GOTTPOFF]",
    "mov rax, qword ptr fs:[rax]",
    "ret",
);

unsafe extern "C" {
    fn a68_enter_callback();
    fn a68_called_target() -> *const Target;
}

/// The addresses of an adapter, and of a routine's code and environ.
type Key = [usize; 3];

#[derive(Default)]
struct Stubs {
    made: HashMap<Key, (usize, Root<Routine>)>,
    /// Those with an environ, oldest first.
    closures: VecDeque<Key>,
    spare: Vec<usize>,
}

// SAFETY: the roots are storage of the collector's, which any of the program's threads may read and free.
unsafe impl Send for Stubs {}

static STUBS: LazyLock<Mutex<Stubs>> = LazyLock::new(Mutex::default);

static HAS_CALLBACKS: AtomicBool = AtomicBool::new(false);

/// Whether foreign code has been given a routine, which it may have kept.
pub fn has_callbacks() -> bool {
    HAS_CALLBACKS.load(Ordering::Relaxed)
}

fn target(stub: usize) -> *mut Target {
    ptr::with_exposed_provenance_mut(stub + PAGE)
}

fn lent(stub: usize) -> &'static AtomicU64 {
    // SAFETY: the page after a stub's is never unmapped, and holds its target.
    unsafe { &(*target(stub)).lent }
}

impl Stubs {
    fn take(&mut self, site: &Site) -> usize {
        if self.closures.len() >= KEPT
            && let Some(oldest) = self.closures.pop_front()
        {
            match self.made[&oldest].0 {
                stub if lent(stub).load(Ordering::Acquire) == 0 => {
                    self.made.remove(&oldest);
                    return stub;
                }
                _ => self.closures.push_back(oldest),
            }
        }
        self.spare.pop().unwrap_or_else(|| {
            let page = new_page(site);
            self.spare.extend((page..page + PAGE).step_by(size_of::<Target>()).skip(1));
            page
        })
    }
}

fn new_page(site: &Site) -> usize {
    use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};
    // SAFETY: the mapping is fresh and two pages long, and each stub is written within the first.
    unsafe {
        let page =
            libc::mmap(ptr::null_mut(), 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if page != MAP_FAILED {
            for offset in (0..PAGE).step_by(size_of::<Target>()) {
                page.byte_add(offset).cast::<[u8; 10]>().write(STUB);
            }
            if libc::mprotect(page, PAGE, PROT_READ | PROT_EXEC) == 0 {
                return page.expose_provenance();
            }
        }
    }
    fail(
        site,
        format_args!("a routine cannot be handed to foreign code: {}", std::io::Error::last_os_error()),
    )
}

/// A function pointer that calls `routine` through `adapter`; NULL if the routine has no value.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_lend_callback(site: &Site, adapter: &Routine, routine: &Routine) -> usize {
    if routine.is_none() {
        return 0;
    }
    let key = [adapter.code.addr(), routine.code.addr(), routine.environ.addr()];
    let mut stubs = STUBS.lock().unwrap_or_else(PoisonError::into_inner);
    let stub = stubs.made.get(&key).map(|made| made.0).unwrap_or_else(|| {
        let (stub, root) = (stubs.take(site), Root::new(site, *routine));
        let (entry, routine) = (a68_enter_callback as _, ptr::from_ref(&*root));
        // SAFETY: the target is mapped and aligned, and no call has this stub.
        unsafe {
            target(stub).write(Target { entry, adapter: adapter.code, routine, lent: AtomicU64::new(0) })
        };
        stubs.closures.extend(Some(key).filter(|_| !root.environ.is_null()));
        stubs.made.insert(key, (stub, root));
        stub
    });
    lent(stub).fetch_add(1, Ordering::Relaxed);
    HAS_CALLBACKS.store(true, Ordering::Relaxed);
    stub
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_release_callback(_: &Site, stub: usize) {
    if stub != 0 {
        lent(stub).fetch_sub(1, Ordering::Release);
    }
}

/// The routine whose stub this thread has just passed through.
///
/// # Safety
/// An adapter calls this before it calls anything else.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_called_routine(_: &Site, result: &mut Routine) {
    // SAFETY: the stub has noted its target, whose routine is rooted.
    *result = unsafe { *(*a68_called_target()).routine };
}
