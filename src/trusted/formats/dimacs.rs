//! DRAT and LRAT proofs of DIMACS formulas. They have no rules: `clausal` checks them.

use super::Job;
use crate::trusted::Format;
use crate::trusted::clausal::{self, File, Position, Refuted};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::Limit;
use crate::trusted::proof::Proof;
use crate::trusted::syntax::Location;

pub(in crate::trusted) fn check(read: &mut Proof, mut job: Job<'_>) -> Result<Refuted> {
    let env = &mut read.env;
    let formula = job.needed_problem(env, &["cnf"])?;
    let names = [formula.name.clone(), job.proof.name.clone()];
    let format = if job.format == Format::Lrat { clausal::Format::Lrat } else { clausal::Format::Drat };
    let meter = job.proof.meter.clone();
    let (formula, proof) = (formula.read_all()?, job.proof.read_all()?);
    let explain = explainer([&names[0], &names[1], ""], &formula, &proof)?;
    let (budget, files) = (&env.kernel.budget, formula.len() + proof.len());
    let stop = |clausal::Status { bytes, done }| {
        done.into_iter().for_each(|done| meter.advance(done));
        budget.is_late() || budget.memory.is_some_and(|most| files + bytes > most)
    };
    let summary = clausal::check(&proof, &formula, Some(format), &stop).map_err(|error| match error {
        clausal::Error::Stopped if !budget.is_late() => Limit::Memory.into(),
        _ => explain(error),
    })?;
    (read.steps, read.assumptions) = (summary.steps.total as u64, summary.clauses.total as u64);
    Ok(Refuted(()))
}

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
) -> Result<impl Fn(clausal::Error) -> Error + use<'a>> {
    if formula.trim_ascii().is_empty() {
        return Err(Error::input(format!("the problem {} is empty", names[0])));
    } else if has_header(proof) {
        return Err(Error::input(format!("{} is a problem, not a proof: the files are in the wrong order", names[1])));
    }
    let is_empty = proof.trim_ascii().is_empty();
    Ok(move |error| match error {
        clausal::Error::Invalid { file: File::Proof, .. } if is_empty => {
            Error::new(ErrorKind::Rejected, format!("there is no proof in {}: the file is empty", names[1]))
        }
        _ => explain(error, names),
    })
}

/// The error of `clausal`, given the names of the formula, the proof and the list of lemmas.
pub(crate) fn explain(error: clausal::Error, [formula, proof, lemmas]: [&str; 3]) -> Error {
    match error {
        clausal::Error::Invalid { file, position, message } => {
            let (name, kind) = match file {
                File::Formula => (formula, ErrorKind::Malformed),
                File::Proof => (proof, ErrorKind::Rejected),
                File::Lemmas => (lemmas, ErrorKind::Input),
            };
            let error = Error::new(kind, message);
            match position {
                Some(Position::Line(line)) => error.located(Location::new(name, line as u64, 1)),
                Some(Position::Byte(offset)) => error.note("at", format!("byte {offset} of {name}")),
                None => error.note("in", name),
            }
        }
        clausal::Error::Stopped => Limit::Time.into(),
        clausal::Error::TooLarge => Error::new(ErrorKind::Limit, error.to_string()),
        _ => Error::input(error.to_string()),
    }
}
