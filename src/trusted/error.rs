//! Why a proof is not accepted.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::trusted::kernel::Limit;
use crate::trusted::syntax::{Location, ReadError, Sexp};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A fault in a proof, or the reason why it could not be checked. It displays like a compiler's message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    source: Option<String>,
    step: Option<String>,
    rule: Option<String>,
    notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Note {
    pub(crate) label: String,
    pub(crate) text: String,
}

/// What an [`Error`] is about. The first three make a proof invalid; the others leave it undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The proof's syntax, or a name that it does not declare.
    Malformed,
    /// An ill-typed term.
    Type,
    /// A step that does not follow, an assumption that is not in the problem, or no refutation.
    Rejected,
    /// A broken signature.
    Signature,
    /// An unreadable file, a broken problem, or a wrong use.
    Input,
    /// A limit was reached.
    Limit,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details {
            kind,
            message,
            location: None,
            source: None,
            step: None,
            rule: None,
            notes: Vec::new(),
        }))
    }

    #[cold]
    pub(crate) fn malformed(at: Sexp<'_>, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Malformed, message).at(at)
    }

    /// `at` is not the thing that `what` describes.
    #[cold]
    pub(crate) fn expected(at: Sexp<'_>, what: &str) -> Error {
        Error::malformed(at, format!("expected {what}"))
    }

    #[cold]
    pub(crate) fn rejected(at: Sexp<'_>, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Rejected, message).at(at)
    }

    #[cold]
    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    pub(crate) fn unreadable(file: impl fmt::Display, error: &std::io::Error) -> Error {
        Error::input(format!("cannot read {file}: {error}"))
    }

    pub(crate) fn no_thread(error: std::io::Error) -> Error {
        Error::input(format!("cannot start a thread: {error}"))
    }

    /// Places the error at an expression, unless it has a place.
    #[cold]
    pub(crate) fn at(mut self, at: Sexp<'_>) -> Error {
        if self.0.location.is_none() {
            self.0.location = Some(at.location());
            self.0.source = Some(at.excerpt());
        }
        self
    }

    pub(crate) fn located(mut self, location: Location) -> Error {
        self.0.location.get_or_insert(location);
        self
    }

    pub(crate) fn in_step(mut self, step: impl Into<String>) -> Error {
        self.0.step.get_or_insert(step.into());
        self
    }

    pub(crate) fn by_rule(mut self, rule: impl Into<String>) -> Error {
        self.0.rule.get_or_insert(rule.into());
        self
    }

    pub(crate) fn note(mut self, label: impl Into<String>, text: impl Into<String>) -> Error {
        self.0.notes.push(Note { label: label.into(), text: text.into() });
        self
    }

    /// For a fault in a file other than the proof, which decides nothing about the proof.
    pub(crate) fn blame(mut self, kind: ErrorKind) -> Error {
        if self.is_decisive() {
            self.0.kind = kind;
        }
        self
    }

    /// Whether it shows the proof to be invalid.
    pub fn is_decisive(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Malformed | ErrorKind::Type | ErrorKind::Rejected)
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The first line of the message.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The text at that place.
    pub(crate) fn excerpt(&self) -> Option<&str> {
        self.0.source.as_deref()
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    pub(crate) fn notes_mut(&mut self) -> &mut Vec<Note> {
        &mut self.0.notes
    }

    /// The name of the step that fails.
    pub fn step(&self) -> Option<&str> {
        self.0.step.as_deref()
    }

    /// The rule of that step.
    pub fn rule(&self) -> Option<&str> {
        self.0.rule.as_deref()
    }
}

impl From<Limit> for Error {
    #[cold]
    fn from(limit: Limit) -> Error {
        Error::new(ErrorKind::Limit, limit.to_string())
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Error {
        match error {
            ReadError::Io(file, error) => Error::unreadable(file, &error),
            ReadError::TooLarge(at) => {
                Error::new(ErrorKind::Limit, "one expression is larger than 3 GiB, or there are too many names")
                    .located(at)
            }
            ReadError::Memory => Limit::Memory.into(),
            ReadError::Syntax(message, at) => Error::new(ErrorKind::Malformed, message).located(at),
        }
    }
}
