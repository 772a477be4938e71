//! Errors as text for a terminal.

use std::fmt;

use crate::trusted::Error;

/// The texts of notes are aligned, but not after a label that is longer than this.
const WIDEST_LABEL: usize = 24;

/// Whether a terminal would obey the character, turn the text round for it, or show nothing for it.
fn is_hidden(c: char) -> bool {
    // Unicode counts these as marks, letters or symbols, and yet they are blank.
    let is_blank = matches!(c, '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}')
        || matches!(c, '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{ffa0}' | '\u{e0100}'..='\u{e01ef}');
    // After a letter, the standard library escapes what is no graphic character, and lets an accent be.
    c.is_control() || is_blank || !c.is_ascii() && format!("a{c}").escape_debug().count() > 2
}

/// Input text as one line, in which every character can be seen and stays in its place.
pub(crate) fn printable(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        if is_hidden(c) { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out
}

/// The same for one line of JSON, whose value stays as it is.
pub(crate) fn printable_json(line: &str) -> String {
    let mut out = String::new();
    for c in line.chars() {
        if is_hidden(c) {
            out.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        } else {
            out.push(c);
        }
    }
    out
}

/// A count, and its noun in the singular or the plural.
pub(crate) fn counted(count: impl TryInto<u8> + fmt::Display + Copy, noun: &str) -> String {
    format!("{count} {noun}{}", if matches!(count.try_into(), Ok(1)) { "" } else { "s" })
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
        let labels: Vec<String> = notes.iter().map(|note| printable(&note.label) + ":").collect();
        let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0).min(WIDEST_LABEL);
        for (label, note) in labels.iter().zip(notes) {
            write!(out, "\n   = {label:width$} {}", printable(&note.text))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn unwritable(file: impl fmt::Display, error: &std::io::Error) -> Error {
        Error::input(format!("cannot write {file}: {error}"))
    }
}
