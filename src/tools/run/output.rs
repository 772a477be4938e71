//! Cuts a solver's output into answers and proofs as it streams, and skips the rest.
//!
//! No verdict rests on the cuts: whatever text is taken for a proof is checked in full against its query.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use memchr::memmem;

use super::items::{Answer, Item, Layout, Nesting, first_item};
use super::text::{Place, Text};
use crate::tools::locked;
use crate::trusted::files::Stream;

/// Once this many bytes of talk are held, no further item is.
const MOST_HELD: usize = 1 << 20;

/// What the solver said to one query.
#[derive(Clone, Copy)]
pub(super) struct Reply {
    pub(super) answer: Answer,
    pub(super) place: Place,
    /// Where the first `(error ...)` after the answer is.
    pub(super) error: Option<Place>,
}

/// A solver's output. Its proofs are read one after the other, perhaps on other threads.
pub(super) struct Output(Arc<Mutex<Cutter>>);

/// Text that is no part of a proof, unless the proof goes on after it. Then it is a fault, which the front end reports.
#[derive(Default)]
struct Talk {
    start: Place,
    bytes: Vec<u8>,
}

struct Cutter {
    text: Text,
    layout: Layout,
    /// The most bytes of one item of talk.
    memory: usize,
    replies: Vec<Reply>,
    talk: Talk,
    /// The first `sat`, `unknown` or `(error ...)` since the last `unsat`.
    excuse: Option<Talk>,
    /// The number of proofs begun.
    proofs: usize,
    /// The last of them, until it ends.
    proof: Option<OpenProof>,
}

#[derive(Default)]
struct OpenProof {
    /// Bytes that were passed, and that the front end has yet to get.
    due: VecDeque<u8>,
    /// The item being read.
    nesting: Option<Nesting>,
    /// Whether that item is a whole proof.
    is_whole: bool,
    /// Until it has a step, it is only the head of a proof, such as an `include` that a script has put first.
    has_step: bool,
}

/// The text of the proof of this number.
struct ProofText(Arc<Mutex<Cutter>>, usize);

impl Read for ProofText {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut cutter = locked(&self.0);
        if cutter.proofs == self.1 { cutter.read_proof(buffer) } else { Ok(0) }
    }
}

impl Output {
    pub(super) fn new(stream: Stream, layout: Layout, memory: Option<usize>) -> Output {
        Output(Arc::new(Mutex::new(Cutter {
            text: Text::new(stream),
            layout,
            memory: memory.unwrap_or(usize::MAX),
            replies: Vec::new(),
            talk: Talk::default(),
            excuse: None,
            proofs: 0,
            proof: None,
        })))
    }

    /// Skips what is left of the last proof, and gives the next.
    pub(super) fn next_proof(&self) -> io::Result<Option<Stream>> {
        let mut cutter = locked(&self.0);
        while cutter.proof.is_some() {
            cutter.read_proof(&mut [0; 1 << 12])?;
        }
        let Some(start) = cutter.begin_proof()? else { return Ok(None) };
        Ok(Some(placed(start, ProofText(self.0.clone(), cutter.proofs))))
    }

    /// The answers before the end of the last proof, or all once there is no further proof.
    pub(super) fn replies(&self) -> Vec<Reply> {
        locked(&self.0).replies.clone()
    }

    pub(super) fn reply_count(&self) -> usize {
        locked(&self.0).replies.len()
    }

    /// What stands in place of a proof in an output that has none, for the front end to say what it is.
    pub(super) fn instead_of_proof(&self) -> Stream {
        let mut cutter = locked(&self.0);
        let talk = cutter.excuse.take().unwrap_or_else(|| std::mem::take(&mut cutter.talk));
        placed(talk.start, io::Cursor::new(talk.bytes))
    }
}

/// The text after as much white space as keeps its lines and columns.
fn placed(start: Place, text: impl Read + Send + 'static) -> Stream {
    Box::new(io::repeat(b'\n').take(start.lines).chain(io::repeat(b' ').take(start.columns)).chain(text))
}

impl Cutter {
    /// The next item. After `sat`, what looks like a proof is a model, or a proof that it is one.
    fn item(&mut self) -> io::Result<Option<Item>> {
        let ahead = self.text.ahead()?;
        if ahead.is_empty() {
            return Ok(None);
        }
        let is_after_sat = self.proof.is_none() && self.replies.last().is_some_and(|last| last.answer == Answer::Other);
        Ok(Some(match first_item(ahead, self.layout) {
            Item::Command | Item::Proof if is_after_sat => Item::Other,
            item => item,
        }))
    }

    /// Skips to the next proof, and tells where it starts.
    fn begin_proof(&mut self) -> io::Result<Option<Place>> {
        let mut proof = OpenProof::default();
        let start = loop {
            let Some(item) = self.item()? else { return Ok(None) };
            if matches!(item, Item::Command | Item::Proof) {
                break self.text.place();
            }
            if self.hold(item)? {
                proof.due = std::mem::take(&mut self.talk.bytes).into();
                proof.has_step = true;
                break self.talk.start;
            }
        };
        self.talk.bytes.clear();
        self.proofs += 1;
        self.proof = Some(proof);
        Ok(Some(start))
    }

    /// Passes an item that does not start like a proof. Tells whether there is a step in it after all.
    fn hold(&mut self, item: Item) -> io::Result<bool> {
        if self.talk.bytes.is_empty() {
            self.talk.start = self.text.place();
        }
        let start = self.text.place();
        let offset = self.talk.bytes.len();
        match item {
            Item::Blank(length) if offset == 0 => _ = self.text.advance(length),
            Item::Blank(length) | Item::Words(length) | Item::Answer(_, length) => {
                self.talk.bytes.extend_from_slice(self.text.advance(length));
            }
            _ => self.hold_list()?,
        }
        let bytes = &self.talk.bytes[offset..];
        if matches!(item, Item::Other | Item::Error) && has_step(item, bytes) {
            return Ok(true);
        }
        if matches!(item, Item::Error | Item::Answer(Answer::Other, _)) && self.excuse.is_none() {
            self.excuse = Some(Talk { start, bytes: bytes.to_vec() });
        }
        match (item, self.replies.last_mut()) {
            (Item::Error, Some(reply)) => reply.error = reply.error.or(Some(start)),
            (Item::Answer(answer, _), _) => self.note_answer(answer, start),
            _ => {}
        }
        if offset > MOST_HELD {
            self.talk.bytes.truncate(offset);
        }
        Ok(false)
    }

    fn note_answer(&mut self, answer: Answer, place: Place) {
        self.replies.push(Reply { answer, place, error: None });
        if answer == Answer::Unsat {
            self.excuse = None;
        }
        // Within a proof, the talk before it still stands between two commands.
        if self.proof.is_none() {
            self.talk.bytes.clear();
        }
    }

    fn hold_list(&mut self) -> io::Result<()> {
        let mut nesting = Nesting::default();
        let first_line = self.text.place().lines + 1;
        let offset = self.talk.bytes.len();
        loop {
            let ahead = self.text.ahead()?;
            let end = nesting.end(ahead);
            let length = end.unwrap_or(ahead.len());
            self.talk.bytes.extend_from_slice(self.text.advance(length));
            // What is cut short is harmless, unless answers may have been taken for a part of it.
            if length == 0 && memmem::find(&self.talk.bytes[offset..], b"\nunsat").is_some() {
                return Err(io::Error::other(format!("a list or a string in line {first_line} is never closed")));
            } else if end.is_some() || length == 0 {
                return Ok(());
            }
            if self.talk.bytes.len() > self.memory {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
        }
    }

    /// The next bytes of the open proof. There are none only if it has ended.
    fn read_proof(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len()
            && let Some(proof) = &mut self.proof
        {
            let free = &mut buffer[filled..];
            if !proof.due.is_empty() {
                filled += proof.due.read(free)?;
            } else if let Some(nesting) = &mut proof.nesting {
                let ahead = self.text.ahead()?;
                let ahead = &ahead[..ahead.len().min(free.len())];
                let end = nesting.end(ahead);
                let length = end.unwrap_or(ahead.len());
                free[..length].copy_from_slice(self.text.advance(length));
                filled += length;
                proof.has_step = proof.has_step || memmem::find(&free[..length], b"(step").is_some();
                if end.is_some() || length == 0 {
                    proof.nesting = None;
                }
            } else {
                self.go_on_with_proof()?;
            }
        }
        Ok(filled)
    }

    /// Between two items of the open proof: begins the next, passes talk, or ends the proof.
    fn go_on_with_proof(&mut self) -> io::Result<()> {
        let item = self.item()?;
        let mut proof = self.proof.as_mut().expect("a proof is open");
        let is_complete = proof.has_step || proof.is_whole && self.layout == Layout::Term;
        match item {
            _ if is_complete && proof.is_whole => self.proof = None,
            None | Some(Item::Answer(..) | Item::Proof) if is_complete => self.proof = None,
            None if self.talk.bytes.is_empty() => self.proof = None,
            None => proof.due.extend(self.talk.bytes.drain(..)),
            Some(Item::Blank(length)) if self.talk.bytes.is_empty() => proof.due.extend(self.text.advance(length)),
            Some(item @ (Item::Command | Item::Proof)) => {
                proof.due.extend(self.talk.bytes.drain(..));
                proof.is_whole = item == Item::Proof;
                proof.nesting = Some(Nesting::default());
            }
            Some(item) => {
                if self.hold(item)? {
                    proof = self.proof.as_mut().expect("a proof is open");
                    proof.due.extend(self.talk.bytes.drain(..));
                }
            }
        }
        Ok(())
    }
}

/// Whether a step is in this talk. An error or an `echo` may quote one, but not at the start of a line.
fn has_step(item: Item, talk: &[u8]) -> bool {
    let has = |text: &[u8]| memmem::find(talk, text).is_some();
    has(b"\n(step ") || item == Item::Other && talk.starts_with(b"(") && has(b":rule")
}
