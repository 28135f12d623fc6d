//! The standard prelude: ALGOL 68 text, in `frontend/prelude/`, that is the range round every packet.
//!
//! Promises: the text is a series of declarations in upper stropping, one to a line, each ended by `;`,
//! and a last `SKIP`.
//! Tags that start with `hidden`, and bold words that start with `HIDDEN`, are its own.

mod manual;
mod template;
mod unsupported;

use std::sync::LazyLock;

pub use manual::manual;
pub use unsupported::unsupported;

/// The whole prelude, with its templates expanded.
pub fn text() -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| {
        let mut text = String::new();
        template::read(FILES).iter().for_each(|template| template.expand(&mut text));
        text + "SKIP\n"
    });
    &TEXT
}

const FILES: &[&str] = &[
    include_str!("../prelude/spellings.a68"),
    include_str!("../prelude/rows.a68"),
    include_str!("../prelude/integers.a68"),
    include_str!("../prelude/reals.a68"),
    include_str!("../prelude/complex.a68"),
    include_str!("../prelude/bits.a68"),
    include_str!("../prelude/characters.a68"),
    include_str!("../prelude/functions.a68"),
    include_str!("../prelude/special-functions.a68"),
    include_str!("../prelude/complex-functions.a68"),
    include_str!("../prelude/transput.a68"),
    include_str!("../prelude/system.a68"),
    include_str!("../prelude/gnu.a68"),
    include_str!("../prelude/parallel.a68"),
];

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn every_template_is_expanded() {
        let unexpanded: Vec<_> = text().lines().filter(|line| line.contains(['$', '{', '}'])).collect();
        assert_eq!(unexpanded, [""; 0]);
    }
}
