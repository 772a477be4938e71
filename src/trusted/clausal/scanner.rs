//! Numbers and record tags, in text and in binary.

use super::{ClausalError, FileKind, FilePosition};

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// In decimal, between white space.
    Text,
    /// Seven bits to a byte, lowest first, with the sign in the lowest bit.
    Binary,
}

#[derive(Clone)]
pub struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// The length of the file before `bytes`.
    passed: usize,
    line: usize,
    pub line_end: u8,
    file: FileKind,
    pub encoding: Encoding,
}

/// The byte that ends the lines of a text: LF, or CR where there is no LF between them.
pub fn line_end(text: &[u8]) -> u8 {
    let text = text.trim_ascii_end();
    if memchr::memchr(b'\n', text).is_none() && text.contains(&b'\r') { b'\r' } else { b'\n' }
}

impl<'a> Scanner<'a> {
    pub fn text(bytes: &'a [u8], file: FileKind) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        Self { bytes, offset: 0, passed: 0, line: 1, line_end: line_end(bytes), file, encoding: Encoding::Text }
    }

    /// Goes on in `bytes`, which are what the file has from here on.
    pub fn continued<'b>(&self, bytes: &'b [u8]) -> Scanner<'b> {
        let Scanner { offset, passed, line, line_end, file, encoding, .. } = *self;
        Scanner { bytes, offset: 0, passed: passed + offset, line, line_end, file, encoding }
    }

    /// What is left of this line, without its end.
    pub fn rest_of_line(&self) -> &'a [u8] {
        let rest = self.rest();
        &rest[..memchr::memchr(self.line_end, rest).unwrap_or(rest.len())]
    }

    pub fn position(&self) -> FilePosition {
        match self.encoding {
            Encoding::Text => FilePosition::Line(self.line),
            Encoding::Binary => FilePosition::Byte(self.passed + self.offset),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> ClausalError {
        ClausalError::Invalid { file: self.file, position: Some(self.position()), message: message.into() }
    }

    /// The error for input that is not what was `wanted`.
    #[cold]
    pub fn expected(&mut self, wanted: &str) -> ClausalError {
        let found = match (self.peek(), self.encoding) {
            (None, _) => "the end of the file".to_owned(),
            (Some(byte), Encoding::Binary) => format!("the byte {byte:#04x}"),
            (Some(_), Encoding::Text) => format!("`{}`", self.word()[..self.word().len().min(40)].escape_ascii()),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    /// The next byte. In text, white space, comments and a solver's answer line are passed first.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let &byte = self.rest().first()?;
            if self.encoding == Encoding::Binary {
                return Some(byte);
            } else if byte.is_ascii_whitespace() {
                self.line += usize::from(byte == self.line_end);
                self.offset += 1;
            } else if byte == b'c' || (byte == b's' && self.is_at_answer()) {
                self.offset += self.rest_of_line().len();
            } else {
                return Some(byte);
            }
        }
    }

    /// Whether a solver's answer comes next. In a formula it must end its line, or it would hide literals.
    #[cold]
    fn is_at_answer(&self) -> bool {
        let Some(after) = self.rest_of_line().strip_prefix(b"s UNSATISFIABLE") else { return false };
        self.file == FileKind::Proof || after.trim_ascii().is_empty()
    }

    /// Passes `tag` if it comes next: as a byte in binary, as a word in text.
    pub fn accept(&mut self, tag: &[u8]) -> bool {
        let found = self.peek() == Some(tag[0]) && (self.encoding == Encoding::Binary || self.word() == tag);
        if found {
            self.offset += tag.len();
        }
        found
    }

    /// What is left to read.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    /// Passes bytes, among which no line of a text ends.
    pub fn skip(&mut self, length: usize) {
        self.offset += length;
    }

    /// Passes `word` if it comes next on this line, even where it looks like the start of a comment.
    pub fn accept_on_line(&mut self, word: &[u8]) -> bool {
        self.offset += self.bytes[self.offset..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let found = self.word() == word;
        if found {
            self.offset += word.len();
        }
        found
    }

    #[inline(always)]
    pub fn number(&mut self) -> Result<i64, ClausalError> {
        let number = match self.encoding {
            Encoding::Text => self.decimal(),
            Encoding::Binary => self.variable_length(),
        };
        number.ok_or_else(|| self.expected("an integer of at most 63 bits"))
    }

    /// The bytes up to the next white space.
    pub fn word(&self) -> &'a [u8] {
        let rest = &self.bytes[self.offset..];
        &rest[..rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len())]
    }

    fn decimal(&mut self) -> Option<i64> {
        let negative = self.peek()? == b'-';
        let word = self.word();
        let magnitude = word[usize::from(negative)..]
            .iter()
            .try_fold(0_i64, |sum, &byte| sum.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into()))?;
        self.signed(negative, magnitude, word.len())
    }

    fn variable_length(&mut self) -> Option<i64> {
        let mut code = 0_u64;
        for (index, &byte) in self.bytes[self.offset..].iter().take(10).enumerate() {
            code |= u64::from(byte & 0x7f) << (7 * index);
            // The tenth byte has room for one bit.
            if byte < if index == 9 { 2 } else { 0x80 } {
                return self.signed(code & 1 == 1, (code >> 1) as i64, index + 1);
            }
        }
        None
    }

    /// Passes a number of `length` bytes. Minus zero is neither a literal nor the end of a list.
    fn signed(&mut self, negative: bool, magnitude: i64, length: usize) -> Option<i64> {
        if negative & (magnitude == 0) {
            return None;
        }
        self.offset += length;
        Some(if negative { -magnitude } else { magnitude })
    }
}
