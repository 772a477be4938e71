//! Numbers and record tags, in text and in binary.

use super::{ClausalError, FileKind, FilePosition, Lit, Variables};

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// In decimal, between white space.
    Text,
    /// Seven bits to a byte, lowest first, with the sign in the lowest bit.
    Binary,
}

impl Encoding {
    /// A binary proof starts with a tag, and ends each record with a zero byte, which no text holds.
    pub fn of(proof: &[u8]) -> Self {
        match proof.first() {
            Some(b'a' | b't') => Self::Binary,
            Some(b'd') if memchr::memchr(0, proof).is_some() => Self::Binary,
            _ => Self::Text,
        }
    }
}

pub struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    line: usize,
    file: FileKind,
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    pub fn text(bytes: &'a [u8], file: FileKind) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        Self { bytes, offset: 0, line: 1, file, encoding: Encoding::Text }
    }

    pub fn proof(bytes: &'a [u8]) -> Self {
        Self { encoding: Encoding::of(bytes), ..Self::text(bytes, FileKind::Proof) }
    }

    pub fn position(&self) -> FilePosition {
        match self.encoding {
            Encoding::Text => FilePosition::Line(self.line),
            Encoding::Binary => FilePosition::Byte(self.offset),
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
            let rest = &self.bytes[self.offset..];
            let &byte = rest.first()?;
            if self.encoding == Encoding::Binary {
                return Some(byte);
            } else if byte.is_ascii_whitespace() {
                self.line += usize::from(byte == b'\n');
                self.offset += 1;
            } else if byte == b'c' || (byte == b's' && self.is_at_answer()) {
                self.offset += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            } else {
                return Some(byte);
            }
        }
    }

    /// Whether a solver's answer comes next. In a formula it must end its line, or it would hide literals.
    #[cold]
    fn is_at_answer(&self) -> bool {
        let Some(after) = self.rest().strip_prefix(b"s UNSATISFIABLE") else { return false };
        self.file == FileKind::Proof || after.iter().take_while(|&&byte| byte != b'\n').all(u8::is_ascii_whitespace)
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

    /// Passes bytes of a binary file.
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

    /// The next number of a list, or `None` for the 0 that ends it.
    #[inline(always)]
    pub fn item(&mut self) -> Result<Option<i64>, ClausalError> {
        if self.peek().is_none() {
            return Err(self.expected("the 0 that ends the list"));
        }
        let number = self.number()?;
        Ok(if number == 0 { None } else { Some(number) })
    }

    /// Reads a clause onto the end of `literals`.
    pub fn clause(&mut self, variables: &mut Variables, literals: &mut Vec<Lit>) -> Result<(), ClausalError> {
        loop {
            if self.encoding == Encoding::Binary {
                self.short_literals(variables, literals);
            }
            let Some(number) = self.item()? else { return Ok(()) };
            literals.push(variables.literal(number));
        }
    }

    /// Reads on while the literals have one or two bytes, as nearly all do. Which of the two is hard to predict, so
    /// that takes no branch.
    #[inline]
    fn short_literals(&mut self, variables: &mut Variables, literals: &mut Vec<Lit>) {
        let mut rest = self.rest();
        while let &[first, second, ..] = rest {
            let is_long = first >> 7;
            let code = i64::from(first & 0x7f) | i64::from(second * is_long) << 7;
            if !(2..1 << 14).contains(&code) {
                break;
            }
            literals.push(variables.literal(code >> 1).with_sign_of(Lit(code as u32)));
            rest = &rest[1 + usize::from(is_long)..];
        }
        self.offset = self.bytes.len() - rest.len();
    }

    fn word(&self) -> &'a [u8] {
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
