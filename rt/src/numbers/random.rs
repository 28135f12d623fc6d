//! `random`: L'Ecuyer's combined Tausworthe generator of period 2^113 (Mathematics of Computation 68, 1999).
//!
//! Promises: after `first random (n)` the sequence is Genie's. Without it, the clock gives the seed.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::SystemTime;

use crate::layout::Site;
use crate::parallel;

/// All zeroes until it is seeded. `parallel::lock` orders the accesses.
static STATE: [AtomicU32; 4] = [const { AtomicU32::new(0) }; 4];

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_next_random(_: &Site) -> f64 {
    let _guard = parallel::lock();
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
