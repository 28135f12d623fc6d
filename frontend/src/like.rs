//! `--like`: all the choices in which a program can ask for another implementation's behaviour.
//!
//! No stage asks who is being imitated. It asks [`Habits`] about the one choice that concerns it: the syntax
//! through `Reader::habits`, the checker through `Ast::habits`, and later stages through `Program::habits`.
//!
//! To add a choice, declare the routine or operator anew in `prelude/like/`, if the prelude can express it;
//! that is also how the runtime is told, by naming another of its entries. Otherwise add a field here.

use std::str::FromStr;

/// Whose behaviour a program gets where implementations differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Like {
    #[default]
    A68llvm,
    A68g,
    Ga68,
}

/// The default of each field is a68llvm's own behaviour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// Declarations that take the place of the standard prelude's, for the program alone. In their own
    /// text each indicator still has its standard meaning.
    pub overrides: &'static str,
    /// The overrides number the arguments as Genie does, so a program may count on that.
    pub has_genies_arguments: bool,
    /// Every source is in the `gnu` dialect, whatever its stropping.
    pub is_gnu_dialect: bool,
    /// `SHORT` means nothing in a declarer or a denotation.
    pub short_modes_are_plain: bool,
    /// `a_` is `a`.
    pub drops_final_underscores: bool,
    /// `PR noassertions PR` holds from there on, and not for the whole program.
    pub switches_assertions_in_place: bool,
    /// SKIP as a routine can be called, and SKIP as a union has a member.
    pub skips_have_values: bool,
    /// Assigning an empty row, such as SKIP, to a fixed row does nothing.
    pub empty_sources_do_nothing: bool,
    /// A parameter shows the elements of the variable that it was taken from, whatever is assigned to them.
    pub parameters_share_rows: bool,
    /// ROW and COL count the vector's elements from 1.
    pub row_and_col_rebase: bool,
    /// C gets ga68's types: a string is cells of UCS-4, a REAL is a `float`, and so on.
    pub has_ga68s_c_types: bool,
    /// What ga68 refuses is refused, though it would do no harm: a value that only its context makes longer,
    /// an unknown pragmat, and the rest that the manual lists.
    pub is_strict: bool,
    /// A brace in a string in a `{ }` comment does not count.
    pub has_strings_in_comments: bool,
    /// `SKIP` as a CHAR is a blank.
    pub skips_to_blanks: bool,
    /// Denotations and the counter of a loop keep to half the bits that hold an INT or a BITS, and WORD is
    /// LONG. The overrides do the same for the enquiries and the operators.
    pub has_ga68s_sizes: bool,
    /// Under SUPPER stropping, `Int` and `Module` are other words than `int` and `module`.
    pub capitals_make_other_words: bool,
}

impl Like {
    pub fn habits(self) -> Habits {
        match self {
            Like::A68llvm => Habits::default(),
            Like::A68g => Habits {
                overrides: concat!(
                    include_str!("../prelude/like/a68g.a68"),
                    include_str!("../prelude/like/a68g-transput.a68")
                ),
                has_genies_arguments: true,
                short_modes_are_plain: true,
                drops_final_underscores: true,
                switches_assertions_in_place: true,
                skips_have_values: true,
                empty_sources_do_nothing: true,
                parameters_share_rows: true,
                row_and_col_rebase: true,
                ..Habits::default()
            },
            Like::Ga68 => Habits {
                overrides: include_str!("../prelude/like/ga68.a68"),
                is_gnu_dialect: true,
                has_ga68s_c_types: true,
                is_strict: true,
                has_strings_in_comments: true,
                skips_to_blanks: true,
                has_ga68s_sizes: true,
                capitals_make_other_words: true,
                ..Habits::default()
            },
        }
    }

    /// What a source asks for with its `#!` line.
    pub fn of_script(text: &[u8]) -> Option<Like> {
        let line = text.strip_prefix(b"#!")?.split(|&byte| matches!(byte, b'\n' | b'\r')).next()?;
        let mut commands =
            line.split(u8::is_ascii_whitespace).filter_map(|word| word.rsplit(|&byte| byte == b'/').next());
        commands.any(|command| command == b"a68g").then_some(Like::A68g)
    }
}

impl FromStr for Like {
    type Err = String;

    fn from_str(word: &str) -> Result<Like, String> {
        match word {
            "a68llvm" => Ok(Like::A68llvm),
            "a68g" => Ok(Like::A68g),
            "ga68" => Ok(Like::Ga68),
            _ => Err("expected a68g, ga68 or a68llvm".to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Like;

    #[test]
    fn only_a_first_line_that_names_a68g_asks_for_it() {
        for line in ["#!/usr/bin/a68g", "#! /usr/local/bin/a68g --script #\r\n", "#!/usr/bin/env a68g\nSKIP"]
        {
            assert_eq!(Like::of_script(line.as_bytes()), Some(Like::A68g), "{line}");
        }
        for line in ["#!/usr/bin/env a68llvm\n# a68g #", "# a68g #", "#!/opt/a68g/bin/run", ""] {
            assert_eq!(Like::of_script(line.as_bytes()), None, "{line}");
        }
    }
}
