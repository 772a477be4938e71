//! Turns bytes into tokens, and can be resumed when more bytes arrive.

use super::names::Table;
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

/// A mistake and its offset.
pub(super) type Fault = (&'static str, usize);

pub(super) struct Lexer {
    pub(super) tokens: Vec<Token>,
    /// The lists that are not yet closed, as indices of tokens.
    open: Vec<u32>,
    position: usize,
    enclosure: Enclosure,
    enclosed: bool,
    /// Whether the text is a problem, which may have only the tokens of [`strict`].
    strict: bool,
    /// The counts of tokens and bytes, and `enclosed`, after the last complete top-level expression.
    pub(super) complete: (usize, usize, bool),
}

impl Lexer {
    pub(super) fn new(enclosure: Enclosure, enclosed: bool, strict: bool, capacity: usize) -> Lexer {
        let tokens = Vec::with_capacity(capacity);
        Lexer { tokens, open: Vec::new(), position: 0, enclosure, enclosed, strict, complete: (0, 0, enclosed) }
    }

    /// Reads on in `text`. Unless the text is `whole`, a token that touches its end is left for the next call.
    pub(super) fn scan(&mut self, text: &[u8], whole: bool, names: &mut Table) -> Result<(), Fault> {
        if self.strict { self.scan_as::<true>(text, whole, names) } else { self.scan_as::<false>(text, whole, names) }
    }

    /// The mode is a constant, so that proofs pay nothing for it.
    fn scan_as<const STRICT: bool>(&mut self, text: &[u8], whole: bool, names: &mut Table) -> Result<(), Fault> {
        let mut at = self.position;
        while let Some(&byte) = text.get(at) {
            let end = match byte {
                0x0c if STRICT => return Err((strict::STRAY_BYTE, at)),
                b' ' | b'\n' | b'\r' | b'\t' | 0x0c => {
                    at += 1;
                    continue;
                }
                b'(' => {
                    if self.open_list(at) {
                        self.open.push(self.tokens.len() as u32);
                        self.push(Shape::List, at, at, 0);
                    }
                    at += 1;
                    continue;
                }
                b')' => {
                    self.close_list(at)?;
                    at + 1
                }
                b';' => match comment_length::<STRICT>(&text[at..]) {
                    None if !whole => break,
                    length => {
                        let end = length.map_or(text.len(), |length| at + length);
                        if STRICT && let Some(fault) = strict::comment_fault(&text[at..end]) {
                            return Err((fault, at));
                        }
                        at = end;
                        continue;
                    }
                },
                b'|' => match memchr::memchr(b'|', &text[at + 1..]) {
                    Some(length) => {
                        self.push(Shape::Symbol, at, at + length + 2, names.intern(text, at + 1, at + 1 + length).0)
                    }
                    None if whole => return Err(("the file ends inside this quoted symbol", at)),
                    None => break,
                },
                b'"' => match string_end(text, at) {
                    Some(end) if whole || end < text.len() => self.push(Shape::String, at, end, 0),
                    None if whole => return Err(("the file ends inside this string", at)),
                    _ => break,
                },
                _ => {
                    // In a problem, `:` and `#` can only start an atom.
                    let in_atom = if STRICT { &strict::IN_SYMBOL } else { &IN_ATOM };
                    let from = if STRICT && matches!(byte, b':' | b'#') { at + 1 } else { at };
                    let end = match text[from..].iter().position(|&byte| !in_atom[byte as usize]) {
                        None if !whole => break,
                        length => length.map_or(text.len(), |length| from + length),
                    };
                    if end == at {
                        let control = "unexpected control character: is this a text file?";
                        return Err((if byte.is_ascii_control() { control } else { strict::STRAY_BYTE }, at));
                    }
                    let shape = classify(&text[at..end]).unwrap_or(Shape::Malformed);
                    if STRICT && let Some(fault) = strict::atom_fault(&text[at..end], shape) {
                        return Err((fault, at));
                    }
                    let named = shape == Shape::Symbol || byte == b'-';
                    self.push(shape, at, end, if named { names.intern(text, at, end).0 } else { 0 })
                }
            };
            if STRICT
                && matches!(byte, b'|' | b'"')
                && let Some(fault) = strict::quoted_fault(&text[at..end])
            {
                return Err((fault, at));
            }
            at = end;
            if self.open.is_empty() {
                self.complete = (self.tokens.len(), at, self.enclosed);
            }
        }
        self.position = at;
        match self.open.first() {
            Some(&list) if whole => {
                Err(("the file ends before this parenthesis is closed", self.tokens[list as usize].start as usize))
            }
            None if whole && self.enclosed => Err(("the file ends before the proof's closing parenthesis", at)),
            _ => Ok(()),
        }
    }

    #[inline]
    fn push(&mut self, shape: Shape, start: usize, end: usize, link: u32) -> usize {
        self.tokens.push(Token { start: start as u32, end: end as u32, link, shape });
        end
    }

    /// Whether the parenthesis at `at` needs a token. When it directly follows a top-level one, that one turns out to
    /// be an enclosure, and hands its token over.
    #[inline]
    fn open_list(&mut self, at: usize) -> bool {
        if let [outer] = self.open[..]
            && outer as usize + 1 == self.tokens.len()
            && self.enclosure == Enclosure::Dropped
            && !self.enclosed
        {
            self.enclosed = true;
            self.tokens[outer as usize].start = at as u32;
            return false;
        }
        true
    }

    #[inline]
    fn close_list(&mut self, at: usize) -> Result<(), Fault> {
        match self.open.pop() {
            Some(list) => {
                let after = self.tokens.len() as u32;
                let token = &mut self.tokens[list as usize];
                (token.end, token.link) = (at as u32 + 1, after);
            }
            None if self.enclosed => self.enclosed = false,
            None => return Err(("this parenthesis closes nothing", at)),
        }
        Ok(())
    }
}

#[inline]
fn comment_length<const STRICT: bool>(text: &[u8]) -> Option<usize> {
    if STRICT { memchr::memchr(b'\n', text) } else { memchr::memchr2(b'\n', b'\r', text) }
}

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
pub(super) fn classify(atom: &[u8]) -> Option<Shape> {
    match atom[0] {
        b':' => Some(Shape::Keyword),
        b'0'..=b'9' => number(atom),
        b'-' => number(&atom[1..]).or(Some(Shape::Symbol)),
        b'#' => match &atom[1..] {
            [b'b', bits @ ..] if !bits.is_empty() && bits.iter().all(|bit| b"01".contains(bit)) => Some(Shape::Binary),
            [b'x', hex @ ..] if !hex.is_empty() && hex.iter().all(u8::is_ascii_hexdigit) => Some(Shape::Hexadecimal),
            _ => None,
        },
        _ => Some(Shape::Symbol),
    }
}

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
