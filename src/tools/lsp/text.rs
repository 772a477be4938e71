//! Between offsets in a text and the protocol's positions.

use std::ops::Range;

use lsp_types::Position;

/// Bytes of a file.
pub(super) type Span = Range<usize>;

/// What a position counts in its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
}

pub(super) struct Text {
    pub(super) content: String,
    /// Where each line starts.
    lines: Vec<usize>,
    /// The end of each character that is not ASCII, and how many more bytes than UTF-16 units come before that.
    wide: Vec<(usize, usize)>,
}

impl Text {
    pub(super) fn new(content: String) -> Text {
        let bytes = content.as_bytes();
        let mut lines = vec![0];
        for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if !bytes[at..].starts_with(b"\r\n") {
                lines.push(at + 1);
            }
        }
        let mut wide = Vec::new();
        if !content.is_ascii() {
            let mut excess = 0;
            for (at, character) in content.char_indices().filter(|(_, character)| !character.is_ascii()) {
                excess += character.len_utf8() - character.len_utf16();
                wide.push((at + character.len_utf8(), excess));
            }
        }
        Text { content, lines, wide }
    }

    /// The units before an offset.
    fn units(&self, offset: usize, encoding: Encoding) -> usize {
        match self.wide[..self.wide.partition_point(|&(end, _)| end <= offset)].last() {
            Some((_, excess)) if encoding == Encoding::Utf16 => offset - excess,
            _ => offset,
        }
    }

    pub(super) fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let line = self.lines.partition_point(|&start| start <= offset) - 1;
        let character = self.units(offset, encoding) - self.units(self.lines[line], encoding);
        Position { line: line as u32, character: character as u32 }
    }

    pub(super) fn range(&self, span: Span, encoding: Encoding) -> lsp_types::Range {
        lsp_types::Range { start: self.position(span.start, encoding), end: self.position(span.end, encoding) }
    }

    /// A position past the end of its line, or of the text, means that end. One inside a character means its start.
    pub(super) fn offset(&self, position: Position, encoding: Encoding) -> usize {
        let Some(&start) = self.lines.get(position.line as usize) else { return self.content.len() };
        let mut left = position.character as usize;
        for (at, character) in self.content[start..].char_indices() {
            let units = if encoding == Encoding::Utf8 { character.len_utf8() } else { character.len_utf16() };
            if left < units || character == '\n' || character == '\r' {
                return start + at;
            }
            left -= units;
        }
        self.content.len()
    }
}

/// The bytes that two texts start with alike.
pub(super) fn common_prefix(a: &str, b: &str) -> usize {
    let blocks = a.as_bytes().chunks_exact(256).zip(b.as_bytes().chunks_exact(256));
    let start = 256 * blocks.take_while(|(a, b)| a == b).count();
    start + a.as_bytes()[start..].iter().zip(&b.as_bytes()[start..]).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_units_and_every_kind_of_line_break() {
        let text = Text::new("é𝔸x\r\n∀y\rz\n".into());
        for (offset, line, utf8, utf16) in [(2, 0, 2, 1), (6, 0, 6, 3), (9, 1, 0, 0), (12, 1, 3, 1), (14, 2, 0, 0)] {
            for (encoding, character) in [(Encoding::Utf8, utf8), (Encoding::Utf16, utf16)] {
                assert_eq!(text.position(offset, encoding), Position { line, character });
                assert_eq!(text.offset(Position { line, character }, encoding), offset);
            }
        }
        let offset = |line, character| text.offset(Position { line, character }, Encoding::Utf16);
        assert_eq!([offset(0, 2), offset(0, 99), offset(99, 0)], [2, 7, 16]);
    }
}
