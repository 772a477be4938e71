//! A solver's output as a stream of commands, read ahead on a thread of its own.

use std::sync::mpsc;

use crate::trusted::error::{Error, Result};
use crate::trusted::files::Stream;
use crate::trusted::input::Opened;
use crate::trusted::syntax::{Chunk, Enclosure, IsHead, Names, Reader, Sexp};

/// The chunks that the reading thread may be ahead.
const AHEAD: usize = 4;
/// Below this many bytes, starting a thread costs more than it saves.
pub(crate) const SMALL: usize = 1 << 18;

type ReadAhead<T> = Box<dyn Iterator<Item = Result<T>>>;
type Chunks = ReadAhead<Chunk>;

/// The chunks of a file. With more than one of `threads`, a large file is read while the caller works.
pub(crate) fn chunks(
    input: &mut Opened,
    names: &Names,
    enclosure: Enclosure,
    threads: impl FnOnce() -> usize,
) -> Result<Chunks> {
    adjusted_chunks(input, names, enclosure, threads, |reader| reader)
}

/// The same for a problem, whose tokens are strictly those of SMT-LIB.
pub(crate) fn problem_chunks(input: &mut Opened, names: &Names, threads: impl FnOnce() -> usize) -> Result<Chunks> {
    adjusted_chunks(input, names, Enclosure::Kept, threads, Reader::strict)
}

/// The same for a file with one long term, which comes in pieces if `is_head` is given.
pub(crate) fn term_chunks(
    input: &mut Opened,
    names: &Names,
    is_head: Option<IsHead>,
    threads: impl FnOnce() -> usize,
) -> Result<Chunks> {
    adjusted_chunks(input, names, Enclosure::Kept, threads, |reader| reader.cutting(is_head))
}

fn adjusted_chunks(
    input: &mut Opened,
    names: &Names,
    enclosure: Enclosure,
    threads: impl FnOnce() -> usize,
    adjust: impl FnOnce(Reader<Stream>) -> Reader<Stream>,
) -> Result<Chunks> {
    let large = input.peek(SMALL)?.len() >= SMALL;
    let reader = Reader::new(input.take_stream(), &input.name, names, enclosure).within(input.memory);
    read_ahead(adjust(reader).map(|chunk| Ok(chunk?)), large && threads() > 1)
}

/// The same items, which if `threaded` are made on a thread of their own.
pub(crate) fn read_ahead<T: Send + 'static>(
    reader: impl Iterator<Item = Result<T>> + Send + 'static,
    threaded: bool,
) -> Result<ReadAhead<T>> {
    if !threaded {
        return Ok(Box::new(reader));
    }
    let (sender, receiver) = mpsc::sync_channel(AHEAD);
    let read = move || {
        for message in reader.map(Some).chain([None]) {
            if sender.send(message).is_err() {
                break;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map_err(Error::no_thread)?;
    // The end is a message, so that a reader that dies does not pass for the end of the file.
    let next = move || receiver.recv().unwrap_or_else(|_| Some(Err(Error::input("reading was cut off"))));
    Ok(Box::new(std::iter::from_fn(next)))
}

/// Whether this is one of a solver's answers rather than part of its proof. An answer that leaves no proof is an error.
pub(crate) fn is_solver_talk(item: Sexp<'_>) -> Result<bool> {
    match item.source() {
        b"unsat" | b"success" | b"unsupported" => Ok(true),
        b"sat" | b"unknown" => {
            Err(Error::rejected(item, format!("the solver answered `{}`, so there is no proof", item.text())))
        }
        _ if item.head() == b"error" => Err(Error::rejected(item, "the solver reported an error in place of a proof")),
        _ => Ok(false),
    }
}
