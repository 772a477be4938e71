//! Reads the records of a proof from a stream, of which it holds only a window.

use std::io::Read;

use super::{Encoding, Error, ProofScanner};
use crate::trusted::clausal::Scanner;
use crate::trusted::error::{Error as ReadError, Result as ReadResult};
use crate::trusted::files::Stream;
use crate::trusted::input::Opened;
use crate::trusted::kernel::Limit;

const BLOCK: usize = 1 << 16;

pub struct Windows {
    stream: Stream,
    name: String,
    /// The most bytes for one record.
    memory: usize,
    /// The bytes that were read, and are in no record yet.
    buffer: Vec<u8>,
    /// Where those start, once the first record has been found.
    place: Option<Scanner<'static>>,
    pub is_exhausted: bool,
    /// Why the records have ended early. The stream is still read to its end: damage to it is no fault of the proof.
    pub fault: Option<Error>,
}

impl Windows {
    pub fn new(mut file: Opened) -> Windows {
        Windows {
            stream: file.take_stream(),
            name: file.name,
            memory: file.memory.unwrap_or(usize::MAX),
            buffer: Vec::new(),
            place: None,
            is_exhausted: false,
            fault: None,
        }
    }

    /// Has `read` take each whole record of the next window. If it fails, it may get that record again.
    pub fn advance(&mut self, mut read: impl FnMut(&mut Scanner) -> Result<(), Error>) -> ReadResult<()> {
        self.fill()?;
        if self.fault.is_some() {
            self.buffer.clear();
            return Ok(());
        }
        let Some(place) = self.place.take().or_else(|| self.find_first_record()) else { return Ok(()) };
        // No number and no comment goes on past the end of a line, or in binary past that of a list.
        let end = if place.encoding == Encoding::Text { place.line_end } else { 0 };
        let whole = if self.is_exhausted {
            self.buffer.len()
        } else {
            memchr::memrchr(end, &self.buffer).map_or(0, |at| at + 1)
        };
        let mut scanner = place.continued(&self.buffer[..whole]);
        while scanner.has_record() {
            let start = scanner.clone();
            let Err(fault) = read(&mut scanner) else { continue };
            if self.is_exhausted || !scanner.rest().is_empty() {
                self.fault = Some(fault);
            }
            scanner = start;
            break;
        }
        self.place = Some(scanner.continued(&[]));
        self.buffer.drain(..whole - scanner.rest().len());
        Ok(())
    }

    fn fill(&mut self) -> ReadResult<()> {
        if self.buffer.len() > self.memory {
            return Err(Limit::Memory.into());
        }
        // A record that outgrows a block doubles it, so that it is not read again and again.
        let wanted = BLOCK.max(self.buffer.len());
        self.buffer.reserve_exact(wanted);
        let read = (&mut self.stream).take(wanted as u64).read_to_end(&mut self.buffer);
        self.is_exhausted = read.map_err(|error| ReadError::unreadable(&self.name, &error))? < wanted;
        Ok(())
    }

    /// Passes what comes before the first record, unless more must be read to tell that, or to tell text from binary.
    fn find_first_record(&mut self) -> Option<Scanner<'static>> {
        let scanner = Scanner::proof(&self.buffer);
        let is_text = || {
            let mut ahead = scanner.clone();
            ahead.has_record() && ahead.word().len() < ahead.rest().len() && {
                ahead.accept(b"d");
                ahead.number().is_ok()
            }
        };
        if !(self.is_exhausted || scanner.encoding == Encoding::Binary || is_text()) {
            return None;
        }
        let place = scanner.continued(&[]);
        self.buffer.drain(..self.buffer.len() - scanner.rest().len());
        Some(place)
    }
}
