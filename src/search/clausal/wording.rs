//! Words the failures of clausal proofs, and tells when their files are mixed up.

use crate::trusted::clausal::{ClausalError, FileKind, FilePosition};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::Limit;
use crate::trusted::syntax::Location;

/// Whether a text starts like a DIMACS formula.
pub(crate) fn has_header(text: &[u8]) -> bool {
    text.split(|&byte| byte == b'\n')
        .find(|line| !line.starts_with(b"c"))
        .is_some_and(|line| line.starts_with(b"p cnf"))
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
    Ok(move |error| match error {
        ClausalError::Invalid { file: FileKind::Proof, .. } if is_empty => {
            Error::new(ErrorKind::Rejected, format!("there is no proof in {}: the file is empty", names[1]))
        }
        _ => explain(error, names),
    })
}

/// The error of `clausal`, given the names of the formula, the proof and the list of lemmas.
fn explain(error: ClausalError, [formula, proof, lemmas]: [&str; 3]) -> Error {
    match error {
        ClausalError::Invalid { file, position, message } => {
            let (name, kind) = match file {
                FileKind::Formula => (formula, ErrorKind::Malformed),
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
