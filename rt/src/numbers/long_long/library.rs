//! Loads a shared library when one of its functions is first called.

use std::ffi::{CStr, c_void};

use crate::error::fail;
use crate::layout::Site;

/// Declares `$load()`, which gives a table of the listed functions. Their symbols start with `$prefix`.
macro_rules! library {
    ($load:ident: $table:ident, $file:literal, $package:literal, $prefix:literal;
     $($name:ident: fn($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        pub struct $table {
            $(pub $name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
        }

        #[inline]
        pub fn $load() -> &'static $table {
            static TABLE: std::sync::LazyLock<$table> = std::sync::LazyLock::new(|| {
                let library = super::library::Library::open($file, $package);
                $table {
                    // SAFETY: the list gives each function the type that the library's header does.
                    $($name: unsafe { library.function(concat!($prefix, stringify!($name), "\0")) },)*
                }
            });
            &TABLE
        }
    };
}
pub(super) use library;

pub struct Library {
    handle: *mut c_void,
    package: &'static str,
}

impl Library {
    pub fn open(file: &CStr, package: &'static str) -> Self {
        // SAFETY: the name ends in NUL, and these libraries run nothing of note when they are loaded.
        let handle = unsafe { libc::dlopen(file.as_ptr(), libc::RTLD_LAZY) };
        Library { handle: found(handle, package), package }
    }

    /// # Safety
    /// `symbol` ends in NUL, and `F` is the type of a pointer to that function.
    pub unsafe fn function<F>(&self, symbol: &str) -> F {
        // SAFETY: the handle is open, and the caller promises the rest.
        unsafe {
            std::mem::transmute_copy(&found(libc::dlsym(self.handle, symbol.as_ptr().cast()), self.package))
        }
    }
}

fn found(address: *mut c_void, package: &str) -> *mut c_void {
    if address.is_null() {
        // SAFETY: the loader has just failed, so it has a message.
        let cause = unsafe { CStr::from_ptr(libc::dlerror()) }.to_string_lossy();
        fail(Site::NOWHERE, format_args!("the LONG LONG modes need the package {package}: {cause}"));
    }
    address
}
