//! Recognizes a source file's encoding and turns its bytes into text.
//!
//! Promises: any bytes give some text, with no byte-order mark.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    // Windows-1252 agrees with Latin-1 on all of Latin-1's printable characters.
    String::from_utf8(bytes)
        .unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned())
}

/// A program is mostly ASCII, so in UTF-16 most of its code units have a zero byte, always on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly_zero = |side: usize| {
        2 * units().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count() > units().count()
    };
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| mostly_zero(side)).map(|(_, found)| found)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "print (\"caf\u{e9} \u{20ac}\")";
        let marked = format!("\u{feff}{text}");
        for variant in [text, &marked] {
            assert_eq!(decode(variant.into()), text);
            assert_eq!(decode(variant.encode_utf16().flat_map(u16::to_le_bytes).collect()), text);
            assert_eq!(decode(variant.encode_utf16().flat_map(u16::to_be_bytes).collect()), text);
        }
        assert_eq!(decode(b"print (\"caf\xe9 \x80\")".to_vec()), text);
    }
}
