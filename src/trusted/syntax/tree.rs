//! A run of complete S-expressions, stored flat, and views into it. The tokens are in the order written, and a list's
//! token says where its items end.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Name;

/// What an S-expression is. A numeral, decimal or rational may have a leading `-`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Shape {
    List,
    Symbol,
    Keyword,
    Numeral,
    Decimal,
    Rational,
    Binary,
    Hexadecimal,
    String,
    /// It starts like a literal and is none, as a date in a `set-info` may. Or it is the `)` of a list that was cut.
    Malformed,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) start: u32,
    pub(super) end: u32,
    /// For a list, the index of the first token after it. For a symbol or a negative number, its name.
    pub(super) link: u32,
    pub(super) shape: Shape,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// The file, as it was named.
    pub file: String,
    /// Counted from 1.
    pub line: u64,
    /// In bytes, counted from 1.
    pub column: u64,
}

impl Location {
    pub(crate) fn new(file: &str, line: u64, column: u64) -> Location {
        Location { file: file.to_owned(), line, column }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Some whole lines of comment, as written.
pub(crate) struct Comment(pub(crate) Box<[u8]>);

#[derive(Clone, Copy)]
pub(super) struct LineColumn {
    pub(super) line: u64,
    pub(super) column: u64,
}

/// Some consecutive top-level expressions of a file, with their text.
pub(crate) struct Chunk {
    pub(super) file: Arc<str>,
    pub(super) text: Vec<u8>,
    pub(super) tokens: Vec<Token>,
    /// Where the first byte is.
    pub(super) origin: LineColumn,
    /// The offset last located in the high half, and the line breaks before it in the low one.
    /// With it, locating in order is linear.
    pub(super) cursor: AtomicU64,
    /// Whether each item is only the head of a list, which goes on with the items after it, up to an item `)`.
    pub(crate) is_cut: bool,
}

impl Chunk {
    pub(crate) fn items(&self) -> Items<'_> {
        Items { chunk: self, next: 0, end: self.tokens.len() as u32 }
    }

    pub(super) fn expression(&self, index: u32) -> Sexp<'_> {
        Sexp { chunk: self, index }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.tokens[..])
    }

    pub(super) fn locate(&self, offset: usize) -> Location {
        let LineColumn { line, column } = self.line_and_column(offset);
        Location::new(&self.file, line, column)
    }

    pub(super) fn line_and_column(&self, offset: usize) -> LineColumn {
        let mut cursor = self.cursor.load(Ordering::Relaxed);
        if cursor >> 32 > offset as u64 {
            cursor = 0;
        }
        let unread = &self.text[(cursor >> 32) as usize..offset];
        let breaks = u64::from(cursor as u32) + memchr::memchr_iter(b'\n', unread).count() as u64;
        self.cursor.store((offset as u64) << 32 | breaks, Ordering::Relaxed);
        let last_break = if breaks == 0 { None } else { memchr::memrchr(b'\n', &self.text[..offset]) };
        let column = match last_break {
            Some(at) => (offset - at) as u64,
            None => self.origin.column + offset as u64,
        };
        LineColumn { line: self.origin.line + breaks, column }
    }
}

/// One expression.
#[derive(Clone, Copy)]
pub(crate) struct Sexp<'a> {
    chunk: &'a Chunk,
    index: u32,
}

impl<'a> Sexp<'a> {
    #[inline]
    fn token(self) -> &'a Token {
        &self.chunk.tokens[self.index as usize]
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        self.token().shape
    }

    /// The expression as written. A quoted symbol keeps its bars, so it never equals a reserved word.
    #[inline]
    pub(crate) fn source(self) -> &'a [u8] {
        let token = self.token();
        &self.chunk.text[token.start as usize..token.end as usize]
    }

    /// An atom without a symbol's bars.
    pub(crate) fn bytes(self) -> &'a [u8] {
        let source = self.source();
        if source[0] == b'|' { &source[1..source.len() - 1] } else { source }
    }

    /// The same as text, for people: bytes that are not UTF-8 are lost.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let text = self.bytes();
        match str::from_utf8(text) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => String::from_utf8_lossy(text),
        }
    }

    /// The text between a string's quotes, with each `""` read as one quote.
    pub(crate) fn string(self) -> Option<String> {
        if self.shape() != Shape::String {
            return None;
        }
        let source = self.source();
        Some(String::from_utf8_lossy(&source[1..source.len() - 1]).replace("\"\"", "\""))
    }

    #[inline]
    pub(crate) fn name(self) -> Option<Name> {
        let token = self.token();
        (token.shape == Shape::Symbol).then_some(Name(token.link))
    }

    /// The name of `-1` and its like, which SMT-LIB counts as symbols and solvers as numbers.
    pub(crate) fn name_of_negative(self) -> Option<Name> {
        (self.shape() != Shape::List && self.source()[0] == b'-').then_some(Name(self.token().link))
    }

    #[inline]
    pub(crate) fn list(self) -> Option<Items<'a>> {
        let token = self.token();
        (token.shape == Shape::List).then_some(Items { chunk: self.chunk, next: self.index + 1, end: token.link })
    }

    /// This expression as the only item.
    pub(crate) fn alone(self) -> Items<'a> {
        Items { chunk: self.chunk, next: self.index, end: self.index + 1 }
    }

    /// The source of a list's first item; empty for anything else.
    #[inline]
    pub(crate) fn head(self) -> &'a [u8] {
        let Some(items) = self.list() else { return &[] };
        match items.peek() {
            Some(first) => first.source(),
            None => &[],
        }
    }

    /// The items of a list that has exactly `N`.
    pub(crate) fn exactly<const N: usize>(self) -> Option<[Sexp<'a>; N]> {
        self.list()?.exactly()
    }

    /// The chunk that it is in.
    pub(crate) fn chunk(self) -> &'a Chunk {
        self.chunk
    }

    pub(crate) fn location(self) -> Location {
        self.chunk.locate(self.token().start as usize)
    }

    /// The start of the expression on one line, for a message.
    pub(crate) fn excerpt(self) -> String {
        const LONGEST: usize = 150;
        let source = self.source();
        let start = String::from_utf8_lossy(&source[..source.len().min(4 * LONGEST)]);
        let words = start.split_whitespace().collect::<Vec<_>>().join(" ");
        let cut = source.len() > 4 * LONGEST || words.chars().count() > LONGEST;
        words.chars().take(LONGEST).chain(if cut { " ..." } else { "" }.chars()).collect()
    }

    /// How many of its chunk's tokens come before it, and how many there are.
    #[inline]
    pub(crate) fn place(self) -> (usize, usize) {
        (self.index as usize, self.chunk.tokens.len())
    }

    /// The comment on the lines directly above.
    pub(crate) fn comment(self) -> Comment {
        let text = &self.chunk.text[..self.token().start as usize];
        // A chunk's first line is whole only if the chunk starts in the first column.
        let first = (self.chunk.origin.column == 1).then_some(0);
        let mut starts = memchr::memrchr_iter(b'\n', text).map(|at| at + 1).chain(first);
        let Some(end) = starts.next() else { return Comment(Box::default()) };
        let mut start = end;
        for line in starts {
            if text[line..].iter().find(|byte| !b" \t".contains(byte)) != Some(&b';') {
                break;
            }
            start = line;
        }
        Comment(text[start..end].into())
    }

    /// This expression and all those inside it, in the order written.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        let end = self.list().map_or(self.index + 1, |items| items.end);
        (self.index..end).map(move |index| Sexp { chunk: self.chunk, index })
    }
}

/// The remaining items of a list.
#[derive(Clone)]
pub(crate) struct Items<'a> {
    chunk: &'a Chunk,
    next: u32,
    end: u32,
}

impl<'a> Items<'a> {
    #[inline]
    pub(crate) fn peek(&self) -> Option<Sexp<'a>> {
        (self.next < self.end).then_some(Sexp { chunk: self.chunk, index: self.next })
    }

    /// Takes the next item if it is written as `word`.
    #[inline]
    pub(crate) fn eat(&mut self, word: &[u8]) -> bool {
        self.peek().is_some_and(|item| item.source() == word) && self.next().is_some()
    }

    /// Takes the next item unless it is a keyword, as for an attribute's optional value.
    #[inline]
    pub(crate) fn value(&mut self) -> Option<Sexp<'a>> {
        if self.peek()?.shape() == Shape::Keyword { None } else { self.next() }
    }

    /// The remaining items, if there are exactly `N`.
    pub(crate) fn exactly<const N: usize>(mut self) -> Option<[Sexp<'a>; N]> {
        let mut items = [Sexp { chunk: self.chunk, index: 0 }; N];
        for item in &mut items {
            *item = self.next()?;
        }
        self.peek().is_none().then_some(items)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    #[inline]
    fn next(&mut self) -> Option<Sexp<'a>> {
        let item = self.peek()?;
        let token = item.token();
        self.next = if token.shape == Shape::List { token.link } else { self.next + 1 };
        Some(item)
    }
}
