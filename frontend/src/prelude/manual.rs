//! Makes the manual's page on the prelude from the prelude's own templates.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::FILES;
use super::template::{self, Template};
use crate::like::Like;

const INTRODUCTION: &str = "\
# The standard prelude

Every declaration that a program can use without declaring it. This page is made from the text that the
compiler reads, in `frontend/prelude/`; `UPDATE_EXPECT=1 cargo test -p frontend manual` makes it again.

- A declaration exists once for each size in its second column, from -2 (SHORT SHORT) to 2 (LONG LONG).
  `L` stands for that size's bold words, and `K` and `S` for the next longer and shorter. In a name, `‹l›` stands
  for `short`, nothing, `long` and so on, and `‹d›` for nothing, `d` (LONG) or `q` (LONG LONG).
- `{a, b}` stands for one declaration with `a` and one with `b`. Several such lists go in step, and `·` is nothing.
- ROWS is any row, NUMBER any integer or real number, and OUT and IN anything that can be written or read.
- Operands of different modes are widened to the nearest pair that is listed.
- `stop` is a label at the end of the program.
";

/// The page, in Markdown.
pub fn manual() -> String {
    let mut sections: Vec<(&str, Vec<Entry>)> = Vec::new();
    let overrides = [Like::A68g, Like::Ga68].map(|like| like.habits().overrides);
    for template in template::read(&[FILES, &overrides].concat()) {
        sections.extend(template.heading.map(|heading| (heading, Vec::new())));
        let (Some(entry), Some((_, entries))) = (Entry::new(&template), sections.last_mut()) else {
            continue;
        };
        // LONG LONG is mostly declared apart, with another body.
        match entries.iter_mut().find(|earlier| earlier.declaration == entry.declaration) {
            Some(Entry { sizes: Some(sizes), .. }) if let Some(more) = &entry.sizes => {
                *sizes = *sizes.start()..=*more.end();
            }
            _ => entries.push(entry),
        }
    }
    let mut page = INTRODUCTION.to_owned();
    for (heading, entries) in sections {
        _ = write!(page, "\n## {heading}\n\n| Declaration | Sizes | Description |\n|---|---|---|\n");
        for Entry { declaration, sizes, description } in entries {
            let sizes = match sizes.map(RangeInclusive::into_inner) {
                None => String::new(),
                Some((least, most)) if least == most => least.to_string(),
                Some((least, most)) => format!("{least}..{most}"),
            };
            _ = writeln!(page, "| `{declaration}` | {sizes} | {} |", description.replace('|', "\\|"));
        }
    }
    page
}

struct Entry {
    declaration: String,
    sizes: Option<RangeInclusive<i8>>,
    description: String,
}

impl Entry {
    /// None for a declaration that programs cannot see.
    fn new(template: &Template) -> Option<Entry> {
        let text = template.text.trim_end_matches(';').replace("hidden gnu ", "").replace("HIDDENGNU", "");
        let text = ["ROWS", "NUMBER", "OUT", "IN"]
            .iter()
            .fold(text, |text, mode| text.replace(&format!("HIDDEN{mode}"), mode));
        let (head, source) = text.split_once(" = ")?;
        if head.contains("hidden") || head.contains("HIDDEN") {
            return None;
        }
        let declaration = match (head.split_once(' '), source.split_once(':')) {
            (Some(("PRIO", _)), _) => text.clone(),
            (Some(("OP", names)), Some((plan, _))) if !names.starts_with('(') => {
                format!("OP {} {names}", without_tags(plan))
            }
            (Some(("PROC", _)), Some((plan, _))) => format!("{head} = {plan}"),
            _ if ["NEST", "hidden", "HIDDEN", "$limits", "$maxint"]
                .iter()
                .any(|word| source.contains(word)) =>
            {
                head.into()
            }
            _ => text.clone(),
        };
        let description = template.description.trim().into();
        Some(Entry { declaration: for_reading(&declaration), sizes: template.sizes.clone(), description })
    }
}

/// `(INT a, b) BOOL` as `(INT, INT) BOOL`.
fn without_tags(plan: &str) -> String {
    let (parameters, result) = plan[1..].split_once(')').unwrap_or_default();
    let mut mode = "";
    let modes = parameters.split(", ").map(|parameter| {
        mode = parameter.rsplit_once(' ').map_or(mode, |(mode, _)| mode);
        mode
    });
    format!("({}){result}", modes.collect::<Vec<_>>().join(", "))
}

fn for_reading(declaration: &str) -> String {
    const WORDS: [(&str, &str); 6] =
        [("L", "L"), ("K", "K"), ("S", "S"), ("l", "‹l›"), ("d", "‹d›"), ("w", "16, 32, 64, 128")];
    let declaration =
        template::replace(declaration, |name| WORDS.iter().find(|word| word.0 == name).map(|word| word.1));
    let pieces = declaration.split(['{', '}']).enumerate().map(|(index, piece)| {
        if index % 2 == 0 {
            return piece.to_owned();
        }
        let choices: Vec<_> =
            piece.split(',').map(|choice| if choice.is_empty() { "·" } else { choice }).collect();
        format!("{{{}}}", choices.join(", "))
    });
    pieces.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_is_current() {
        expect_test::expect_file!["../../../docs/prelude.md"].assert_eq(&super::manual());
    }
}
