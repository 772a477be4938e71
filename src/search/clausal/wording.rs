//! Words the failures of clausal proofs, and tells when their files are mixed up.

use super::{Format, format_of, sniff};
use crate::trusted::clausal::{ClausalError, FileKind, FilePosition, Scanner};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::extension;
use crate::trusted::kernel::Limit;
use crate::trusted::syntax::Location;

/// Whether a text starts like a DIMACS formula.
pub(crate) fn has_header(text: &[u8]) -> bool {
    let mut scanner = Scanner::text(text, FileKind::Formula);
    scanner.accept(b"p") && scanner.accept_on_line(b"cnf")
}

/// Refuses files that are mixed up, and otherwise gives [`explain`] for them.
/// An empty proof is right if unit propagation refutes the formula, so only its failure says that it is empty.
pub(crate) fn explainer<'a>(
    names: [&'a str; 3],
    formula: &[u8],
    proof: &[u8],
) -> Result<impl Fn(ClausalError) -> Error + use<'a>> {
    if formula.trim_ascii().is_empty() {
        return Err(Error::input(format!("the problem {} is empty", names[0])));
    } else if has_header(proof) {
        return Err(Error::input(format!("{} is a problem, not a proof: the files are in the wrong order", names[1])));
    }
    let is_empty = proof.trim_ascii().is_empty();
    let overruled = overruled_guess(names[1], proof);
    Ok(move |error| match error {
        ClausalError::Invalid { file: FileKind::Proof, .. } if is_empty => {
            Error::new(ErrorKind::Rejected, format!("there is no proof in {}: the file is empty", names[1]))
        }
        ClausalError::Invalid { file: FileKind::Proof, .. } => match overruled {
            Some(note) => explain(error, names).note("note", note),
            None => explain(error, names),
        },
        _ => explain(error, names),
    })
}

/// What to say of a proof whose content suggests another format than its extension.
fn overruled_guess(name: &str, proof: &[u8]) -> Option<&'static str> {
    let start = &proof[..proof.len().min(1 << 12)];
    let extension = extension(name);
    Format::named(&extension)?;
    match (format_of(&extension, start)?, sniff(start)?.0) {
        (Format::Drat, Format::Lrat) => Some("the extension says DRAT, but the content looks like `--format lrat`"),
        (Format::Lrat, Format::Drat) => Some("the extension says LRAT, but the content looks like `--format drat`"),
        _ => None,
    }
}

/// The error of `clausal`, given the names of the formula, the proof and the list of lemmas.
fn explain(error: ClausalError, [formula, proof, lemmas]: [&str; 3]) -> Error {
    match error {
        ClausalError::Invalid { file, position, message } => {
            let (name, kind) = match file {
                FileKind::Formula => (formula, ErrorKind::Input),
                FileKind::Proof => (proof, ErrorKind::Rejected),
                FileKind::Lemmas => (lemmas, ErrorKind::Input),
            };
            let error = Error::new(kind, message);
            match position {
                Some(FilePosition::Line(line)) => error.located(Location::new(name, line as u64, 1)),
                Some(FilePosition::Byte(offset)) => error.note("at", format!("byte {offset} of {name}")),
                None => error.note("in", name),
            }
        }
        ClausalError::Unread(error) => error,
        ClausalError::Stopped => Limit::Time.into(),
        ClausalError::TooLarge => Error::new(ErrorKind::Limit, error.to_string()),
        _ => Error::input(error.to_string()),
    }
}

/// For work on no file in particular.
impl From<ClausalError> for Error {
    fn from(error: ClausalError) -> Error {
        explain(error, ["the problem", "the proof", ""])
    }
}
