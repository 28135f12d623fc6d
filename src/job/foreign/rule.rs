//! Reads the rule for `make` in which a foreign compiler lists its files.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

pub struct Rule {
    pub targets: Vec<PathBuf>,
    pub prerequisites: Vec<PathBuf>,
}

impl Rule {
    pub fn read(text: &[u8]) -> Rule {
        let mut before = words(text);
        let colon = before.iter().position(|word| word.ends_with(b":"));
        let after = before.split_off(colon.map_or(0, |colon| colon + 1));
        before.last_mut().map(Vec::pop);
        let paths = |words: Vec<Vec<u8>>| {
            words
                .into_iter()
                .filter(|word| !word.is_empty())
                .map(|word| OsString::from_vec(word).into())
                .collect()
        };
        Rule { targets: paths(before), prerequisites: paths(after) }
    }
}

fn words(rule: &[u8]) -> Vec<Vec<u8>> {
    let mut words = vec![Vec::new()];
    let mut rest = rule;
    while let Some(word) = words.last_mut() {
        rest = match rest {
            [b'\\', byte @ (b' ' | b'#'), rest @ ..] | [b'$', byte @ b'$', rest @ ..] => {
                word.push(*byte);
                rest
            }
            [b'\\', b'\n', rest @ ..] | [b' ' | b'\n', rest @ ..] => {
                words.push(Vec::new());
                rest
            }
            [byte, rest @ ..] => {
                word.push(*byte);
                rest
            }
            [] => break,
        };
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_is_read_with_its_escapes() {
        let rule = Rule::read(b"m.mod a.o: a\\ b.f90 \\\n price$$.h\n");
        assert_eq!(rule.targets, ["m.mod", "a.o"].map(PathBuf::from));
        assert_eq!(rule.prerequisites, ["a b.f90", "price$.h"].map(PathBuf::from));
    }
}
