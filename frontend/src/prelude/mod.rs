//! The standard prelude: ALGOL 68 text, in `frontend/prelude/`, that is the range round every packet.
//!
//! Promises: the text is a series of declarations in upper stropping, one to a line, each ended by `;`,
//! and a last `SKIP`.
//! Tags that start with `hidden`, and bold words that start with `HIDDEN`, are its own.
//! Under `--like`, further declarations follow, which override these.

mod manual;
mod template;
mod unsupported;

use std::borrow::Cow;
use std::sync::LazyLock;

use crate::ast::Ast;
use crate::like::Habits;

pub use manual::manual;
pub use unsupported::unsupported;

/// The whole prelude, with its templates expanded.
pub fn text() -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| {
        let mut text = String::new();
        template::read(FILES).iter().for_each(|template| template.expand(&mut text));
        text + END
    });
    &TEXT
}

/// The prelude, followed by the declarations that override it.
pub(crate) fn text_with(habits: &Habits) -> Cow<'static, str> {
    if habits.overrides.is_empty() {
        return text().into();
    }
    let mut text = declarations().to_string();
    // The first file names the lists of spellings.
    let templates = template::read(&[FILES[0], habits.overrides]);
    templates[template::read(&FILES[..1]).len()..].iter().for_each(|template| template.expand(&mut text));
    (text + END).into()
}

/// Renames the overriding declarations, so that only `Checker::preferred_definitions` finds them.
pub(crate) fn set_overrides_apart(ast: &mut Ast) {
    for &declaration in &ast.prelude {
        let indicator = &mut ast.declarations.get_mut(declaration).indicator;
        let text = ast.names.text(indicator.name);
        let overrides = !is_hidden(text) || OVERRIDABLE.contains(&text);
        if indicator.span.start as usize >= declarations().len() && overrides {
            let (hidden, spelling) = (override_of(text), ast.names.spelling(indicator.name).to_string());
            indicator.name = ast.names.intern_spelt(&hidden, &spelling);
        }
    }
}

/// The name under which an override of this indicator is kept. No program can write it.
pub(crate) fn override_of(indicator: &str) -> String {
    format!("hidden override {indicator}")
}

pub(crate) fn is_hidden(indicator: &str) -> bool {
    indicator.starts_with("hidden") || indicator.starts_with("HIDDEN")
}

fn declarations() -> &'static str {
    &text()[..text().len() - END.len()]
}

/// The hidden routines that `--like` declares anew. The checker calls them on a program's behalf.
const OVERRIDABLE: [&str; 2] = ["HIDDENROW", "hiddenlastcount"];

const END: &str = "SKIP\n";

const FILES: &[&str] = &[
    include_str!("../../prelude/spellings.a68"),
    include_str!("../../prelude/rows.a68"),
    include_str!("../../prelude/integers.a68"),
    include_str!("../../prelude/reals.a68"),
    include_str!("../../prelude/complex.a68"),
    include_str!("../../prelude/bits.a68"),
    include_str!("../../prelude/characters.a68"),
    include_str!("../../prelude/functions.a68"),
    include_str!("../../prelude/special-functions.a68"),
    include_str!("../../prelude/complex-functions.a68"),
    include_str!("../../prelude/transput.a68"),
    include_str!("../../prelude/system.a68"),
    include_str!("../../prelude/gnu.a68"),
    include_str!("../../prelude/parallel.a68"),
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
