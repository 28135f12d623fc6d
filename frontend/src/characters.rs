//! What is the same in every stropping regime, and so can be read before the regime is known.

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The length of the `{ }` comment that `text` starts with, if it ends.
/// If it `has_strings`, braces do not count between two quotes on one line, which `\` may continue.
pub fn nested_comment_length(text: &str, has_strings: bool) -> Option<usize> {
    let (text, mut depth, mut at) = (text.as_bytes(), 0usize, 0);
    loop {
        match *text.get(at)? {
            b'{' => depth += 1,
            b'}' => depth -= 1,
            b'"' if has_strings => {
                let pairs = text[at..].windows(2);
                let mut line = pairs.take_while(|pair| pair[1] != b'\n' || pair[0] == b'\\');
                at += line.position(|pair| pair[1] == b'"').map_or(0, |length| length + 1);
            }
            _ => {}
        }
        at += 1;
        if depth == 0 {
            return Some(at);
        }
    }
}
