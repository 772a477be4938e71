//! A file as its author laid it out: the expressions, with the comments and line breaks between them.

use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::{Pair, Pairs};

use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::syntax::Location;

#[derive(pest_derive::Parser)]
#[grammar = "../docs/syntax.pest"]
pub(super) struct Grammar;

/// The items of a list or of a file.
pub(super) struct List<'a> {
    pub(super) items: Vec<Item<'a>>,
    /// Those after the last item.
    pub(super) comments: Vec<Comment<'a>>,
}

pub(super) struct Item<'a> {
    /// Those between the item before and this one.
    pub(super) comments: Vec<Comment<'a>>,
    /// The line breaks directly before it.
    pub(super) breaks: usize,
    /// Where the author put it, in characters from 0.
    pub(super) column: usize,
    /// Its characters, once it is printed, up to the first of the author's line breaks that is kept.
    pub(super) width: usize,
    /// Whether there is such a line break.
    pub(super) is_broken: bool,
    pub(super) body: Body<'a>,
}

pub(super) enum Body<'a> {
    Atom(&'a str),
    List(List<'a>),
}

pub(super) struct Comment<'a> {
    /// The line breaks directly before it.
    pub(super) breaks: usize,
    pub(super) text: &'a str,
}

impl Item<'_> {
    pub(super) fn is_keyword(&self) -> bool {
        matches!(self.body, Body::Atom(text) if text.starts_with(':'))
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.body, Body::List(_))
    }
}

impl List<'_> {
    /// Whether the author's line break before this item is kept. One after a parenthesis is not.
    pub(super) fn starts_line(&self, position: usize) -> bool {
        let item = &self.items[position];
        !item.comments.is_empty() || item.breaks > 0 && position > 0
    }

    /// Whether the item is the value of a keyword.
    pub(super) fn is_value(&self, position: usize) -> bool {
        position > 0 && self.items[position - 1].is_keyword() && !self.items[position].is_keyword()
    }

    /// The `width` and `is_broken` of the list.
    fn first_line(&self) -> (usize, bool) {
        let mut width = 1;
        for (position, item) in self.items.iter().enumerate() {
            if self.starts_line(position) {
                return (width, true);
            }
            width += usize::from(position > 0) + item.width;
            if item.is_broken {
                return (width, true);
            }
        }
        if self.comments.is_empty() { (width + 1, false) } else { (width, true) }
    }
}

/// It recurses as deep as the lists are nested.
pub(super) fn parse<'a>(name: &str, text: &'a str) -> Result<List<'a>> {
    let mut pairs = Grammar::parse(Rule::file, text).map_err(|error| {
        let (LineColLocation::Pos((line, column)) | LineColLocation::Span((line, column), _)) = error.line_col;
        Error::new(ErrorKind::Malformed, error.variant.message()).located(Location::new(
            name,
            line as u64,
            column as u64,
        ))
    })?;
    let file = pairs.next().expect("a text that is parsed is a file");
    Ok(Cursor { text, offset: 0, column: 0 }.list(file.into_inner()))
}

/// Goes through the text once, to count lines and columns.
struct Cursor<'a> {
    text: &'a str,
    offset: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    /// Gives the number of line breaks on the way.
    fn advance(&mut self, offset: usize) -> usize {
        let mut breaks = 0;
        let mut previous = ' ';
        for character in self.text[self.offset..offset].chars() {
            if character == '\r' || character == '\n' {
                breaks += usize::from(character == '\r' || previous != '\r');
                self.column = 0;
            } else {
                self.column += 1;
            }
            previous = character;
        }
        self.offset = offset;
        breaks
    }

    fn list(&mut self, pairs: Pairs<'a, Rule>) -> List<'a> {
        let mut list = List { items: Vec::new(), comments: Vec::new() };
        for pair in pairs {
            let span = pair.as_span();
            let breaks = self.advance(span.start());
            match pair.as_rule() {
                Rule::EOI => {}
                Rule::comment => list.comments.push(Comment { breaks, text: span.as_str().trim_ascii_end() }),
                _ => list.items.push(self.item(pair, std::mem::take(&mut list.comments), breaks)),
            }
            self.advance(span.end());
        }
        list
    }

    fn item(&mut self, pair: Pair<'a, Rule>, comments: Vec<Comment<'a>>, breaks: usize) -> Item<'a> {
        let column = self.column;
        if pair.as_rule() == Rule::list {
            let list = self.list(pair.into_inner());
            let (width, is_broken) = list.first_line();
            return Item { comments, breaks, column, width, is_broken, body: Body::List(list) };
        }
        let text = pair.as_str();
        let end = text.find(['\n', '\r']);
        let width = text[..end.unwrap_or(text.len())].chars().count();
        Item { comments, breaks, column, width, is_broken: end.is_some(), body: Body::Atom(text) }
    }
}
