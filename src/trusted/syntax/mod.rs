//! S-expressions with spans, read from a stream without recursion.

mod lexer;
mod names;
mod reader;
mod scopes;
mod strict;
mod tree;

pub(crate) use names::{Name, Names, locked};
pub(crate) use reader::{Enclosure, IsHead, ReadError, Reader};
pub(crate) use scopes::{Mark, Scopes};
pub use tree::Location;
pub(crate) use tree::{Chunk, Comment, Items, Sexp, Shape};

/// Whether `name` must be written between bars to be read back as this symbol.
pub(crate) fn needs_quotes(name: &str) -> bool {
    let plain = |byte: u8| strict::IN_SYMBOL[byte as usize];
    let reserved = ["_", "!", "as", "let", "par", "match"].contains(&name);
    name.is_empty() || reserved || !name.bytes().all(plain) || lexer::classify(name.as_bytes()) != Shape::Symbol
}
