//! `random`: L'Ecuyer's combined Tausworthe generator of period 2^113 (Mathematics of Computation 68, 1999).
//!
//! Promises: after `first random (n)` the sequence is Genie's. Without it, the clock gives the seed.
//! That state does not fit an INT, so once the program has named `last random`, a generator whose whole
//! state is that variable takes over.

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU32, Ordering::Relaxed};
use std::time::SystemTime;

use crate::layout::Site;
use crate::parallel;

/// All zeroes until it is seeded. `parallel::lock` orders the accesses.
static STATE: [AtomicU32; 4] = [const { AtomicU32::new(0) }; 4];

/// The Report starts it at half of `max int`.
static LAST_RANDOM: AtomicI64 = AtomicI64::new(1 << 62);
static IS_NAMED: AtomicBool = AtomicBool::new(false);

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_last_random(_: &Site) -> *mut i64 {
    IS_NAMED.store(true, Relaxed);
    LAST_RANDOM.as_ptr()
}

/// The integer after `last` in a sequence that visits all from 0 to `max int`. It is linear congruential, with
/// Knuth's constants for MMIX, so only the leading bits should be used.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_random_after(_: &Site, last: i64) -> i64 {
    last.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407) & i64::MAX
}

/// The prelude declares this one and the next as able to assign to the program's variables.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_next_random_assigning(site: &Site) -> f64 {
    a68_next_random(site)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_first_random_assigning(site: &Site, seed: i64) {
    a68_first_random(site, seed);
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_next_random(site: &Site) -> f64 {
    let _guard = parallel::lock();
    if IS_NAMED.load(Relaxed) {
        let next = a68_random_after(site, LAST_RANDOM.load(Relaxed));
        LAST_RANDOM.store(next, Relaxed);
        return (next >> 31) as f64 / 4_294_967_296.0;
    }
    let mut generator = Generator(STATE.each_ref().map(|word| word.load(Relaxed)));
    if generator.0[0] == 0 {
        generator = Generator::from_clock();
    }
    let number = generator.next();
    generator.keep();
    f64::from(number) / 4_294_967_296.0
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_first_random(_: &Site, seed: i64) {
    let _guard = parallel::lock();
    LAST_RANDOM.store(seed, Relaxed);
    Generator::new(seed as u32).keep();
}

struct Generator([u32; 4]);

/// For each component: the paper's q, k - s and s, and the least state that does not die out.
const COMPONENTS: [(u32, u32, u32, u32); 4] =
    [(6, 13, 18, 2), (2, 27, 2, 8), (13, 21, 7, 16), (3, 12, 13, 128)];

impl Generator {
    fn new(seed: u32) -> Self {
        let mut word = seed.max(1);
        let mut generator = Generator(COMPONENTS.map(|(.., least)| {
            word = word.wrapping_mul(69069);
            if word < least {
                word += least;
            }
            word
        }));
        for _ in 0..10 {
            generator.next();
        }
        generator
    }

    #[cold]
    fn from_clock() -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Generator::new(now.as_secs() as u32 ^ now.subsec_nanos())
    }

    fn next(&mut self) -> u32 {
        let mut number = 0;
        for (word, (spread, drop, shift, least)) in self.0.iter_mut().zip(COMPONENTS) {
            *word = ((*word & !(least - 1)) << shift) ^ (((*word << spread) ^ *word) >> drop);
            number ^= *word;
        }
        number
    }

    fn keep(&self) {
        STATE.iter().zip(self.0).for_each(|(kept, word)| kept.store(word, Relaxed));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequence_is_the_one_that_genie_prints() {
        a68_first_random(Site::NOWHERE, 42);
        let numbers = [(); 3].map(|()| format!("{:.14e}", a68_next_random(Site::NOWHERE)));
        assert_eq!(numbers, ["2.61736743850634e-1", "2.44074219372123e-2", "4.19119445839897e-1"]);
    }
}
