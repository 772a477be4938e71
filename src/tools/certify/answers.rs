//! Picks a solver's answers and its first error out of its output, block by block.

use std::fmt;

use memchr::memmem;
use serde::Serialize;

use crate::tools::run::Nesting;

/// The most bytes that are held of a line or a list, and of the end of a SAT solver's output.
const HELD: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Answer {
    Unsat,
    Sat,
    Unknown,
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Answer::Unsat => "unsat",
            Answer::Sat => "sat",
            Answer::Unknown => "unknown",
        })
    }
}

#[derive(Default)]
pub(super) struct Answers {
    is_dimacs: bool,
    pub(super) all: Vec<Answer>,
    /// Whether there has been an `(error ...)`.
    pub(super) has_refused: bool,
    /// The first, but for one that only says that there is no proof of `sat` or `unknown`.
    pub(super) error: Option<String>,
    held: Vec<u8>,
    /// The list being read.
    nesting: Option<Nesting>,
}

impl Answers {
    pub(super) fn new(is_dimacs: bool) -> Answers {
        Answers { is_dimacs, ..Answers::default() }
    }

    pub(super) fn scan(&mut self, mut block: &[u8]) {
        if self.is_dimacs {
            self.held.extend(&block[block.len().saturating_sub(HELD)..]);
            self.held.drain(..self.held.len().saturating_sub(HELD));
            return;
        }
        while let Some(&first) = block.first() {
            let length = if let Some(nesting) = &mut self.nesting {
                let end = nesting.end(block);
                let length = end.unwrap_or(block.len());
                self.hold(&block[..length]);
                if end.is_some() {
                    self.end_list();
                }
                length
            } else if first == b'\n' {
                self.end_line();
                1
            } else if first == b'(' && (self.held.trim_ascii().is_empty() || self.answer().is_some()) {
                self.end_line();
                self.nesting = Some(Nesting::default());
                0
            } else {
                let length = memchr::memchr2(b'\n', b'(', &block[1..]).map_or(block.len(), |at| at + 1);
                self.hold(&block[..length]);
                length
            };
            block = &block[length..];
        }
    }

    /// The output of one call has ended. A SAT solver that gives up need not say so.
    pub(super) fn end(&mut self, has_ended_well: bool) {
        let has = |status: &str| memmem::find(&self.held, status.as_bytes()).is_some();
        if !self.is_dimacs && self.nesting.is_some() {
            self.end_list();
        } else if !self.is_dimacs {
            self.end_line();
        } else if has("s UNSATISFIABLE") {
            self.all.push(Answer::Unsat);
        } else if has("s SATISFIABLE") {
            self.all.push(Answer::Sat);
        } else if has_ended_well {
            self.all.push(Answer::Unknown);
        }
    }

    fn hold(&mut self, bytes: &[u8]) {
        self.held.extend(&bytes[..bytes.len().min(HELD - self.held.len())]);
    }

    fn answer(&self) -> Option<Answer> {
        match self.held.trim_ascii() {
            b"unsat" => Some(Answer::Unsat),
            b"sat" => Some(Answer::Sat),
            b"unknown" => Some(Answer::Unknown),
            _ => None,
        }
    }

    fn end_line(&mut self) {
        self.all.extend(self.answer());
        self.held.clear();
    }

    fn end_list(&mut self) {
        if self.held.starts_with(b"(error") {
            let text = String::from_utf8_lossy(&self.held).split_whitespace().collect::<Vec<_>>().join(" ");
            let lacks_proof = self.all.last().is_some_and(|&last| last != Answer::Unsat);
            self.has_refused = true;
            if !(lacks_proof && text.to_ascii_lowercase().contains("proof")) {
                self.error.get_or_insert(text);
            }
        }
        self.nesting = None;
        self.held.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_answers_do_not_depend_on_where_blocks_end() {
        let output = "solver (1.0\nsat\n(error \"no proof\")\nunsat (proof\nsat\n\"\nunsat\n\")\n; unsat\nsat is near\n\
                      (error \"two\nlines\")\r\nunknown (INCOMPLETE)\nunsat";
        for size in 1..output.len() {
            let mut answers = Answers::new(false);
            output.as_bytes().chunks(size).for_each(|block| answers.scan(block));
            answers.end(true);
            assert_eq!(answers.all, [Answer::Sat, Answer::Unsat, Answer::Unknown, Answer::Unsat], "{size}");
            assert_eq!(answers.error.as_deref(), Some("(error \"two lines\")"));
        }
    }
}
