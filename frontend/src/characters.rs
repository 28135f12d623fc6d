//! What is the same in every stropping regime, and so can be read before the regime is known.

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The length of the `{ }` comment that `text` starts with, if it ends.
pub fn nested_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let last = text.bytes().position(|byte| {
        depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
        depth == 0
    });
    last.map(|last| last + 1)
}
