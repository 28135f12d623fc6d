//! Expands the templates in which the prelude is written, so that nothing is written once per size or
//! per spelling.
//!
//! A declaration starts in the first column and goes on over indented lines. Between declarations:
//!
//! | Line | Meaning |
//! |---|---|
//! | `@sizes A..B`, `@sizes A` | what follows is declared once for each of these sizes; a bare `@sizes` ends that |
//! | `@let name = text` | `$name` stands for the text, in this file and the later ones |
//! | `## Title`, `# text #` | a heading, and the description of the next declaration, for the manual |
//!
//! Under `@sizes`, `$L` and the other names of [`size_word`] stand for what varies with the size. A declaration
//! with lists such as `{+,-}` and `{add,sub}` is repeated for each place in them, all lists in step.
//!
//! Needs: sound templates. They are the compiler's own, so a fault in one is a panic.

use std::ops::RangeInclusive;

/// One declaration as it is written, with what stands before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Template {
    pub heading: Option<&'static str>,
    pub description: String,
    pub sizes: Option<RangeInclusive<i8>>,
    /// On one line, with the names of `@let` replaced.
    pub text: String,
}

/// The templates of these files, in order.
pub(super) fn read(files: &[&'static str]) -> Vec<Template> {
    let mut templates: Vec<Template> = Vec::new();
    let mut names: Vec<(&str, &str)> = Vec::new();
    for file in files {
        let mut next = Template::default();
        for line in file.lines().filter(|line| !line.trim().is_empty()) {
            if let Some(heading) = line.strip_prefix("## ") {
                next.heading = Some(heading);
            } else if let Some(comment) = line.strip_prefix('#') {
                next.description.push_str(comment.trim_end_matches('#').trim_end());
            } else if let Some(sizes) = line.strip_prefix("@sizes") {
                next.sizes = size_range(sizes.trim());
            } else if let Some(definition) = line.strip_prefix("@let ") {
                names.push(definition.split_once(" = ").expect("`@let name = text`"));
            } else {
                let text =
                    replace(line, |name| names.iter().find(|entry| entry.0 == name).map(|entry| entry.1));
                if line.starts_with(' ') {
                    let last = templates.last_mut().expect("an indented line continues a declaration");
                    last.text.extend([" ", text.trim_start()]);
                } else {
                    let following = Template { sizes: next.sizes.clone(), ..Template::default() };
                    templates.push(Template { text, ..std::mem::replace(&mut next, following) });
                }
            }
        }
    }
    templates
}

impl Template {
    /// Appends a line for each declaration that the template stands for.
    pub fn expand(&self, out: &mut String) {
        match &self.sizes {
            None => repeat(&self.text, out),
            Some(sizes) => {
                for size in sizes.clone() {
                    repeat(&replace(&self.text, |name| size_word(name, size)), out);
                }
            }
        }
    }
}

fn size_range(text: &str) -> Option<RangeInclusive<i8>> {
    let (least, most) = text.split_once("..").unwrap_or((text, text));
    let size = |text: &str| text.parse().expect("`@sizes A..B`");
    (!text.is_empty()).then(|| size(least)..=size(most))
}

/// What `$name` stands for in a size from -2 to 2.
fn size_word(name: &str, size: i8) -> Option<&'static str> {
    const BOLD: [&str; 5] = ["SHORT SHORT", "SHORT", "", "LONG", "LONG LONG"];
    let place = (size + 2) as usize;
    Some(match name {
        "L" => BOLD[place],
        // The next longer size and the next shorter, as in the Report.
        "K" => BOLD[(place + 1).min(4)],
        "S" => BOLD[place.saturating_sub(1)],
        "l" => ["short short", "short", "", "long", "long long"][place],
        // Genie's brief prefix, as in `dsqrt` and `qsqrt`.
        "d" => ["", "", "", "d", "q"][place],
        // The suffix of C's mathematical functions.
        "f" => ["f", "f", "", "f128", ""][place],
        "w" => ["16", "32", "64", "128", "128"][place],
        "maxint" => {
            ["32767", "2147483647", "9223372036854775807", "170141183460469231731687303715884105727", ""]
                [place]
        }
        "limits" => [
            "",
            "{3.40282347e38,1.17549435e-38,1.19209290e-7}",
            "{1.7976931348623157e308,2.2250738585072014e-308,2.220446049250313e-16}",
            "{1.18973149535723176508575932662800702e4932,3.36210314311209350626267781732175260e-4932,\
             1.92592994438723585305597794258492732e-34}",
            "",
        ][place],
        _ => return None,
    })
}

/// The text with each `$name` replaced by its meaning, if it has one.
pub(super) fn replace<'a>(text: &str, meaning: impl Fn(&str) -> Option<&'a str>) -> String {
    let mut pieces = text.split('$');
    let mut out = String::with_capacity(text.len() + 32);
    out.extend(pieces.next());
    for piece in pieces {
        let (name, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_alphabetic).count());
        match meaning(name) {
            Some(meaning) => out.extend([meaning, rest]),
            None => out.extend(["$", piece]),
        }
    }
    out
}

/// Appends the text as a line once for each place in its lists.
fn repeat(text: &str, out: &mut String) {
    // Lists do not nest, so every second piece is one.
    let pieces: Vec<&str> = text.split(['{', '}']).collect();
    let mut lists: Vec<_> = pieces.iter().skip(1).step_by(2).map(|list| list.split(',')).collect();
    let count = lists.first().map_or(1, |list| list.clone().count());
    assert!(lists.iter().all(|list| list.clone().count() == count), "the lists differ in length: {text}");
    for _ in 0..count {
        let mut choices = lists.iter_mut().filter_map(Iterator::next);
        for &fixed in pieces.iter().step_by(2) {
            out.extend([fixed, choices.next().unwrap_or("\n")]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(file: &'static str) -> Vec<String> {
        let mut out = String::new();
        read(&[file]).iter().for_each(|template| template.expand(&mut out));
        out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    }

    #[test]
    fn sizes_hold_until_the_next_directive() {
        let lines = expanded("@sizes 0..1\n$L INT $l a =\n  $w;\n@sizes\nINT b = 1;");
        assert_eq!(lines, ["INT a = 64;", "LONG INT long a = 128;", "INT b = 1;"]);
    }

    #[test]
    fn lists_go_in_step() {
        let lines = expanded("@let sign = {+,-}\n# Not part of it. #\nOP $sign = \"{add,sub}\";");
        assert_eq!(lines, ["OP + = \"add\";", "OP - = \"sub\";"]);
    }

    #[test]
    #[should_panic(expected = "differ in length")]
    fn lists_must_agree() {
        expanded("OP {+,-} = {a,b,c};");
    }
}
