//! The functions of COMPL and LONG COMPL numbers, from the C library.
//!
//! Needs: C passes a complex number as it does a structure of its two parts, as on x86-64.

use std::mem::MaybeUninit;

use crate::layout::Site;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Compl<Part> {
    re: Part,
    im: Part,
}

/// Declares `a68_NAME` for each function NAME of the C library.
macro_rules! functions {
    ($part:ty: $($name:ident)*) => {$(
        const _: () = {
            unsafe extern "C" {
                safe fn $name(z: Compl<$part>) -> Compl<$part>;
            }

            #[unsafe(export_name = concat!("a68_", stringify!($name)))]
            extern "C-unwind" fn entry(_: &Site, result: &mut MaybeUninit<Compl<$part>>, z: &Compl<$part>) {
                result.write($name(*z));
            }
        };
    )*};
}

functions!(f64: csqrt cexp clog csin ccos ctan casin cacos catan csinh ccosh ctanh casinh cacosh catanh);
// Two binary128 numbers go through memory, so two integers of that size can stand for them.
functions!(u128: csqrtf128 cexpf128 clogf128 csinf128 ccosf128 ctanf128 casinf128 cacosf128 catanf128
    csinhf128 ccoshf128 ctanhf128 casinhf128 cacoshf128 catanhf128);
