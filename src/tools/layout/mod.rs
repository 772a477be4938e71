//! The formatter, for signatures, rule tests and RARE files. It changes nothing but the space between tokens.
//!
//! | file | job |
//! | --- | --- |
//! | `tree` | parses a text by `docs/syntax.pest`, and keeps its comments and line breaks |
//! | `printer` | the style |

mod printer;
#[cfg(test)]
mod tests;
mod tree;

use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::syntax::{Chunk, Enclosure, Names, Reader, Sexp};

/// The parser and the printer recurse, so they get a stack of their own, and lists that fit on it.
const DEEPEST: usize = 1000;
const STACK: usize = 64 << 20;
/// The tree takes some fifty bytes for each byte of text.
pub(crate) const LARGEST: usize = 16 << 20;
/// A line that is broken can let another be broken. Few texts need a third round.
const MOST_ROUNDS: usize = 32;
const MARK: char = '\u{feff}';

/// The formatted text. `name` stands in messages.
pub(crate) fn format(name: &str, text: &str) -> Result<String> {
    if text.len() > LARGEST {
        return Err(Error::new(ErrorKind::Limit, format!("{name} is larger than {} MB", LARGEST >> 20)));
    }
    let body = text.strip_prefix(MARK).unwrap_or(text);
    let before = read(name, body)?;
    for command in before.iter().flat_map(Chunk::items) {
        check_depth(command)?;
    }
    let formatted = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || settle(name, body));
        thread.map_err(Error::no_thread)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    if formatted != body && !tokens(&before).eq(tokens(&read(name, &formatted)?)) {
        return Err(Error::input(format!("formatting would change what {name} says: this is a bug in Kanon")));
    }
    // A first symbol that starts like a byte-order mark would be taken for one.
    let has_mark = text.starts_with(MARK) || formatted.starts_with(MARK);
    Ok(if has_mark { format!("{MARK}{formatted}") } else { formatted })
}

/// Prints the text until no further line is broken, which is what makes formatting idempotent.
fn settle(name: &str, text: &str) -> Result<String> {
    let newline = newline(text);
    let mut text = text.to_owned();
    for _ in 0..MOST_ROUNDS {
        let printed = printer::print(&tree::parse(name, &text)?, newline);
        if printed.text.len() > 4 * LARGEST {
            break;
        }
        if !printed.has_new_break {
            return Ok(printed.text);
        }
        text = printed.text;
    }
    Err(Error::new(ErrorKind::Limit, format!("{name} has terms that are too large and deep to lay out")))
}

/// How the first line ends. A line break inside a quotation is not the printer's to change, and does not count.
fn newline(text: &str) -> &'static str {
    // What ends the quotation or the comment at hand.
    let mut closer = None;
    for (at, byte) in text.bytes().enumerate() {
        closer = match (closer, byte) {
            (None | Some(b'\r'), b'\n') if text[..at].ends_with('\r') => return "\r\n",
            (None | Some(b'\r'), b'\n') => break,
            (None, b';') => Some(b'\r'),
            (None, b'"' | b'|') => Some(byte),
            _ => closer.filter(|&closer| closer != byte),
        };
    }
    "\n"
}

/// The trusted reader does not recurse, and has the messages that the other commands give.
fn read(name: &str, text: &str) -> Result<Vec<Chunk>> {
    Reader::new(text.as_bytes(), name, &Names::default(), Enclosure::Kept).map(|chunk| Ok(chunk?)).collect()
}

/// The atoms, and for each list the number of its items.
fn tokens(chunks: &[Chunk]) -> impl Iterator<Item = (&[u8], usize)> {
    chunks.iter().flat_map(Chunk::items).flat_map(Sexp::descendants).map(|item| match item.list() {
        Some(items) => (&[][..], items.count()),
        None => (item.source(), 0),
    })
}

fn check_depth(command: Sexp<'_>) -> Result<()> {
    let mut open = Vec::from_iter(command.list());
    while let Some(items) = open.last_mut() {
        let Some(item) = items.next() else {
            open.pop();
            continue;
        };
        open.extend(item.list());
        if open.len() > DEEPEST {
            let message = format!("lists are nested more than {DEEPEST} deep, which is too deep to format");
            return Err(Error::new(ErrorKind::Limit, message).at(item));
        }
    }
    Ok(())
}
