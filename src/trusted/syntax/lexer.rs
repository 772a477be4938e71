//! Turns bytes into tokens, and can be resumed when more bytes arrive. The tokens do not depend on where it paused.

use super::names::NameTable;
use super::tree::{Shape, Token};
use super::{Enclosure, strict};

/// Whether a byte can be part of an unquoted atom.
const IN_ATOM: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < 256 {
        table[byte] = !matches!(byte as u8, b'(' | b')' | b'"' | b'|' | b';' | 0x7f);
        byte += 1;
    }
    table
};

pub(super) struct LexError {
    pub(super) message: &'static str,
    pub(super) offset: usize,
}

/// The offset after a token, or none if more text is needed.
type Scanned = Result<Option<usize>, LexError>;

fn fail<T>(message: &'static str, offset: usize) -> Result<T, LexError> {
    Err(LexError { message, offset })
}

/// The end of a complete top-level expression.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    pub(super) tokens: usize,
    pub(super) bytes: usize,
    pub(super) unclosed: usize,
}

pub(super) struct Lexer {
    pub(super) tokens: Vec<Token>,
    /// The lists that are not yet closed, as indices of tokens.
    pub(super) open: Vec<u32>,
    /// The offset at which to go on.
    position: usize,
    enclosure: Enclosure,
    /// How many lists around the text are yet to be closed: an enclosure that was dropped, or lists that were cut.
    unclosed: usize,
    /// Whether the text is a problem, which may have only the tokens of [`strict`].
    strict: bool,
    pub(super) last_boundary: Boundary,
}

impl Lexer {
    pub(super) fn new(enclosure: Enclosure, unclosed: usize, strict: bool, capacity: usize) -> Lexer {
        let tokens = Vec::with_capacity(capacity);
        let last_boundary = Boundary { tokens: 0, bytes: 0, unclosed };
        Lexer { tokens, open: Vec::new(), position: 0, enclosure, unclosed, strict, last_boundary }
    }

    /// Reads on in `text`. Unless the text is `whole`, a token that touches its end is left for the next call.
    pub(super) fn scan(&mut self, text: &[u8], whole: bool, names: &mut NameTable) -> Result<(), LexError> {
        if self.strict { self.scan_as::<true>(text, whole, names) } else { self.scan_as::<false>(text, whole, names) }
    }

    /// The mode is a constant, so that proofs pay nothing for it.
    fn scan_as<const STRICT: bool>(&mut self, text: &[u8], whole: bool, names: &mut NameTable) -> Result<(), LexError> {
        let mut at = self.position;
        while let Some(&byte) = text.get(at) {
            let end = match byte {
                0x0c if STRICT => return fail(strict::STRAY_BYTE, at),
                b' ' | b'\n' | b'\r' | b'\t' | 0x0c => {
                    at += 1;
                    continue;
                }
                b'(' => {
                    self.open_list(at);
                    at += 1;
                    continue;
                }
                b';' => {
                    let Some(end) = comment_end::<STRICT>(text, at, whole)? else { break };
                    at = end;
                    continue;
                }
                b')' => {
                    self.close_list(at)?;
                    Some(at + 1)
                }
                b'|' | b'"' => self.quoted::<STRICT>(text, at, whole, names)?,
                _ => self.atom::<STRICT>(text, at, whole, names)?,
            };
            let Some(end) = end else { break };
            at = end;
            if self.open.is_empty() {
                self.last_boundary = Boundary { tokens: self.tokens.len(), bytes: at, unclosed: self.unclosed };
            }
        }
        self.position = at;
        match self.open.first() {
            Some(&list) if whole => {
                fail("the file ends before this parenthesis is closed", self.tokens[list as usize].start as usize)
            }
            None if whole && self.unclosed > 0 => fail("the file ends before the proof's closing parenthesis", at),
            _ => Ok(()),
        }
    }

    /// Reads an unquoted atom, and gives its end. There is none if it may go on in text that is yet to come.
    #[inline(always)]
    fn atom<const STRICT: bool>(&mut self, text: &[u8], at: usize, whole: bool, names: &mut NameTable) -> Scanned {
        let byte = text[at];
        let in_atom = if STRICT { &strict::IN_SYMBOL } else { &IN_ATOM };
        // In a problem, `:` and `#` can only start an atom.
        let mut end = if STRICT && matches!(byte, b':' | b'#') { at + 1 } else { at };
        while end < text.len() && in_atom[text[end] as usize] {
            end += 1;
        }
        if end == text.len() && !whole {
            return Ok(None);
        }
        if end == at {
            let control = "unexpected control character: is this a text file?";
            return fail(if byte.is_ascii_control() { control } else { strict::STRAY_BYTE }, at);
        }
        let shape = classify(&text[at..end]);
        if STRICT && let Some(fault) = strict::atom_fault(&text[at..end], shape) {
            return fail(fault, at);
        }
        let link = if shape == Shape::Symbol || byte == b'-' { names.intern(text, at, end).0 } else { 0 };
        self.push(shape, at, end, link);
        Ok(Some(end))
    }

    /// The same for a quoted symbol or a string.
    fn quoted<const STRICT: bool>(&mut self, text: &[u8], at: usize, whole: bool, names: &mut NameTable) -> Scanned {
        let is_symbol = text[at] == b'|';
        let end = if is_symbol {
            memchr::memchr(b'|', &text[at + 1..]).map(|length| at + length + 2)
        } else {
            string_end(text, at)
        };
        let end = match end {
            // A string's last quote may be the first of two.
            Some(end) if is_symbol || whole || end < text.len() => end,
            _ if !whole => return Ok(None),
            _ if is_symbol => return fail("the file ends inside this quoted symbol", at),
            _ => return fail("the file ends inside this string", at),
        };
        if STRICT && let Some(fault) = strict::quoted_fault(&text[at..end]) {
            return fail(fault, at);
        }
        if is_symbol {
            self.push(Shape::Symbol, at, end, names.intern(text, at + 1, end - 1).0);
        } else {
            self.push(Shape::String, at, end, 0);
        }
        Ok(Some(end))
    }

    #[inline]
    fn push(&mut self, shape: Shape, start: usize, end: usize, link: u32) {
        self.tokens.push(Token { start: start as u32, end: end as u32, link, shape });
    }

    /// When a parenthesis directly follows a top-level one, that one is an enclosure, and hands its token over.
    #[inline]
    fn open_list(&mut self, at: usize) {
        if let [outer] = self.open[..]
            && outer as usize + 1 == self.tokens.len()
            && self.enclosure == Enclosure::Dropped
            && self.unclosed == 0
        {
            self.unclosed = 1;
            self.tokens[outer as usize].start = at as u32;
        } else {
            self.open.push(self.tokens.len() as u32);
            self.push(Shape::List, at, at, 0);
        }
    }

    #[inline]
    fn close_list(&mut self, at: usize) -> Result<(), LexError> {
        match self.open.pop() {
            Some(list) => {
                let after = self.tokens.len() as u32;
                let token = &mut self.tokens[list as usize];
                token.end = at as u32 + 1;
                token.link = after;
            }
            None if self.unclosed > 0 => {
                self.unclosed -= 1;
                if self.enclosure == Enclosure::Kept {
                    self.push(Shape::Malformed, at, at + 1, 0);
                }
            }
            None => return fail("this parenthesis closes nothing", at),
        }
        Ok(())
    }
}

fn comment_end<const STRICT: bool>(text: &[u8], at: usize, whole: bool) -> Scanned {
    let rest = &text[at..];
    let length = if STRICT { memchr::memchr(b'\n', rest) } else { memchr::memchr2(b'\n', b'\r', rest) };
    let end = match length {
        Some(length) => at + length,
        None if whole => text.len(),
        None => return Ok(None),
    };
    if STRICT && let Some(fault) = strict::comment_fault(&text[at..end]) {
        return fail(fault, at);
    }
    Ok(Some(end))
}

/// The offset after the first quote that is not doubled.
fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])? + 1;
        if text.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

/// The shape of an unquoted, non-empty atom.
#[inline]
pub(super) fn classify(atom: &[u8]) -> Shape {
    match atom[0] {
        b':' => Shape::Keyword,
        b'0'..=b'9' => number(atom).unwrap_or(Shape::Malformed),
        b'-' => number(&atom[1..]).unwrap_or(Shape::Symbol),
        b'#' => match &atom[1..] {
            [b'b', bits @ ..] if !bits.is_empty() && bits.iter().all(|bit| b"01".contains(bit)) => Shape::Binary,
            [b'x', hex @ ..] if !hex.is_empty() && hex.iter().all(u8::is_ascii_hexdigit) => Shape::Hexadecimal,
            _ => Shape::Malformed,
        },
        _ => Shape::Symbol,
    }
}

/// The shape of a number without a sign.
fn number(atom: &[u8]) -> Option<Shape> {
    let digits = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let Some(split) = atom.iter().position(|byte| !byte.is_ascii_digit()) else {
        return (!atom.is_empty()).then_some(Shape::Numeral);
    };
    match atom[split] {
        b'.' if split > 0 && digits(&atom[split + 1..]) => Some(Shape::Decimal),
        b'/' if split > 0 && digits(&atom[split + 1..]) => Some(Shape::Rational),
        _ => None,
    }
}
