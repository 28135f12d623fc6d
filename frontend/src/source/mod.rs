//! Source texts, and places in them.
//!
//! Promises: a text is valid UTF-8, whatever its file's encoding. LF, CR LF and CR each end a line.

mod encoding;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

/// One text among the [`Sources`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

impl FileId {
    /// The standard prelude, which is the first text of every compilation.
    pub const PRELUDE: FileId = FileId(0);
}

/// The bytes `start..end` of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`; just `self` if `last` does not follow it in its file.
    pub fn to(self, last: Span) -> Span {
        if last.file == self.file && last.end > self.end { Span { end: last.end, ..self } } else { self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Default for Span {
    fn default() -> Span {
        Span { file: FileId::PRELUDE, start: 0, end: 0 }
    }
}

/// A place as people count it: from 1, and in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A file as the driver read it.
#[derive(Clone, Debug)]
pub struct RawFile {
    /// The path that messages show, and that the loader gets back as `from`.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// All the texts of one compilation.
#[derive(Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
}

struct SourceFile {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    /// The characters before each block of bytes, so that a column costs no more on a very long line.
    characters: Vec<u32>,
}

const BLOCK: usize = 256;

impl SourceFile {
    fn characters_before(&self, offset: u32) -> u32 {
        let (block, offset) = (offset as usize / BLOCK, offset as usize);
        self.characters[block] + count_characters(&self.text.as_bytes()[block * BLOCK..offset])
    }
}

/// Counts the bytes that do not continue a character.
fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}

impl Sources {
    /// Adds a file in any of the accepted encodings.
    pub fn add_raw(&mut self, file: RawFile) -> FileId {
        self.add(file.name, encoding::decode(file.bytes))
    }

    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text = text.into();
        let bytes = text.as_bytes();
        let ends_line =
            |at: usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let later_lines = (0..bytes.len()).filter(|&at| ends_line(at)).map(|at| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        let mut characters = vec![0];
        for block in bytes.chunks(BLOCK) {
            characters.push(characters[characters.len() - 1] + count_characters(block));
        }
        self.files.push(SourceFile { name: name.into(), text, line_starts, characters })
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        self.files.keys()
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file].text
    }

    pub fn excerpt(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// Where the span starts.
    pub fn position(&self, span: Span) -> Position {
        let line = self.line(span.file, span.start);
        let (file, line_start) = (&self.files[span.file], self.line_span(span.file, line).start);
        Position { line, column: file.characters_before(span.start) - file.characters_before(line_start) + 1 }
    }

    /// The number of the line that holds the byte at `offset`.
    pub fn line(&self, file: FileId, offset: u32) -> u32 {
        self.files[file].line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// A whole line, with its line end.
    pub fn line_span(&self, file: FileId, line: u32) -> Span {
        let SourceFile { text, line_starts, .. } = &self.files[file];
        let end = line_starts.get(line as usize).copied().unwrap_or(text.len() as u32);
        Span { file, start: line_starts[line as usize - 1], end }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_and_every_kind_of_line_end() {
        let mut sources = Sources::default();
        let text = &format!("a\r\nb\rc\n{}d", "é×€".repeat(100));
        let file = sources.add("x.a68", text);
        let place = |letter| {
            let start = text.find(letter).unwrap() as u32;
            let Position { line, column } = sources.position(Span { file, start, end: start + 1 });
            (line, column)
        };
        assert_eq!(['a', 'b', 'c', 'd'].map(place), [(1, 1), (2, 1), (3, 1), (4, 301)]);
    }
}
