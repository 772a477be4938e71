//! Errors as text for a terminal.

use std::fmt;

use crate::trusted::Error;

/// Input text as one line, with no control character that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notes = self.notes();
        write!(out, "error: {}", printable(self.message()))?;
        if let Some(location) = self.location() {
            write!(out, "\n  --> {}", printable(&location.to_string()))?;
        }
        if let Some(source) = self.excerpt() {
            write!(out, "\n   | {}", printable(source))?;
        }
        let width = notes.iter().map(|note| note.label.len() + 1).max().unwrap_or(0);
        notes
            .iter()
            .try_for_each(|note| write!(out, "\n   = {:width$} {}", format!("{}:", note.label), printable(&note.text)))
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn unwritable(file: impl fmt::Display, error: &std::io::Error) -> Error {
        Error::input(format!("cannot write {file}: {error}"))
    }
}
