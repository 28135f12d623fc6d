//! Hashes the structure of a mode.
//!
//! Promises: a hash depends on nothing but the structure, so it may be stored in an object file.

use super::Mode;

/// The hash of a mode, given those of its parts. A union's is blind to their order and to repetitions.
pub(super) fn of<P: Copy>(mode: &Mode<P>, part: impl Fn(P) -> u64) -> u64 {
    let (kind, detail) = match *mode {
        Mode::Void => (1, 0),
        Mode::Int(size) => (2, size as u64),
        Mode::Real(size) => (3, size as u64),
        Mode::Bits(size) => (4, size as u64),
        Mode::Bytes(size) => (5, size as u64),
        Mode::Bool => (6, 0),
        Mode::Char => (7, 0),
        Mode::Pointer => (8, 0),
        Mode::Any(kind) => (9, kind as u64),
        Mode::Ref(_) => (10, 0),
        Mode::Row { rank, flexible, .. } => (11, u64::from(rank) * 2 + u64::from(flexible)),
        Mode::Struct(ref fields) => (12, fields.iter().fold(0, |hash, field| mix_text(hash, &field.name))),
        Mode::Union(_) => (13, 0),
        Mode::Proc { .. } => (14, 0),
        Mode::Class(class) => (15, u64::from(class.as_u32())),
        Mode::Error => (16, 0),
    };
    let mut parts: Vec<u64> = mode.parts().into_iter().map(part).collect();
    if matches!(mode, Mode::Union(_)) {
        parts.sort_unstable();
        parts.dedup();
    }
    parts.into_iter().fold(mix(mix(0, kind), detail), mix)
}

pub(super) fn of_class(identity: &str) -> u64 {
    mix_text(mix(0, 15), identity)
}

fn mix_text(hash: u64, text: &str) -> u64 {
    text.bytes().map(u64::from).fold(mix(hash, text.len() as u64), mix)
}

/// Folds `word` into `hash` with the finalizer of SplitMix64. The result is not zero.
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    let mut x = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(word).wrapping_add(1);
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (x ^ (x >> 31)).max(1)
}
