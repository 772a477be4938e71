//! What can go wrong, and where.

use std::fmt;

use crate::trusted::error::Error;

/// One of the files read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// The DIMACS formula.
    Formula,
    /// The DRAT or LRAT proof.
    Proof,
    /// The list of the formula's theory lemmas.
    Lemmas,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FilePosition {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset into a binary file, counted from 0.
    Byte(usize),
}

impl fmt::Display for FilePosition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Why there is no refutation. Only `Invalid` is a verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ClausalError {
    /// The syntax or a step is wrong, or nothing is refuted.
    #[error("{}{message}", .position.map_or(String::new(), |position| format!("{position}: ")))]
    Invalid {
        /// The file at fault.
        file: FileKind,
        /// The place in it, if the fault has one.
        position: Option<FilePosition>,
        /// What is wrong.
        message: String,
    },
    /// The caller's [`Stop`](super::Stop) asked for it.
    #[error("stopped before a verdict was reached")]
    Stopped,
    /// The input needs more than 32-bit indices.
    #[error("the formula and the proof have too many clauses or literals")]
    TooLarge,
    /// The proof's bytes cannot be had.
    #[error("{}", .0.message())]
    Unread(Error),
    /// A search cannot do what it is asked.
    #[error("{0}")]
    Search(String),
}

impl ClausalError {
    pub fn in_proof(position: Option<FilePosition>, message: impl Into<String>) -> Self {
        Self::Invalid { file: FileKind::Proof, position, message: message.into() }
    }
}
