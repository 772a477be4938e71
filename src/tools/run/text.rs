//! A stream that can be looked into, and that knows the line and column of its next byte.

use std::io::{self, Read};

use crate::trusted::files::Stream;

const BLOCK: usize = 1 << 15;
/// The bytes that are in view, unless the stream ends earlier.
const LOOKAHEAD: usize = 1 << 12;

/// The number of lines before a place, and of bytes before it in its own line.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) lines: u64,
    pub(super) columns: u64,
}

pub(super) struct Text {
    stream: Stream,
    is_exhausted: bool,
    buffer: Vec<u8>,
    /// The offset of the next byte.
    next: usize,
    /// An earlier offset, and its place.
    counted: usize,
    place: Place,
}

impl Text {
    pub(super) fn new(stream: Stream) -> Text {
        Text { stream, is_exhausted: false, buffer: Vec::new(), next: 0, counted: 0, place: Place::default() }
    }

    /// The next bytes. There are none only at the end.
    pub(super) fn ahead(&mut self) -> io::Result<&[u8]> {
        if self.buffer.len() - self.next < LOOKAHEAD && !self.is_exhausted {
            self.place();
            self.buffer.drain(..self.next);
            self.next = 0;
            self.counted = 0;
            self.buffer.reserve_exact(BLOCK + LOOKAHEAD - self.buffer.len());
            self.is_exhausted = (&mut self.stream).take(BLOCK as u64).read_to_end(&mut self.buffer)? < BLOCK;
        }
        Ok(&self.buffer[self.next..])
    }

    /// Passes this many of the bytes ahead, and gives them.
    pub(super) fn advance(&mut self, length: usize) -> &[u8] {
        self.next += length;
        &self.buffer[self.next - length..self.next]
    }

    pub(super) fn place(&mut self) -> Place {
        let passed = &self.buffer[self.counted..self.next];
        self.place.lines += memchr::memchr_iter(b'\n', passed).count() as u64;
        self.place.columns = match memchr::memrchr(b'\n', passed) {
            Some(last) => (passed.len() - last - 1) as u64,
            None => self.place.columns + passed.len() as u64,
        };
        self.counted = self.next;
        self.place
    }
}
