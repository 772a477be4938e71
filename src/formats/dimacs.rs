//! DRAT and LRAT proofs of DIMACS formulas. They have no rules: `clausal` checks them.

use super::Job;
use crate::Format;
use crate::clausal::{self, File, Position};
use crate::error::{Error, ErrorKind, Result};
use crate::eunoia::Env;
use crate::kernel::Limit;
use crate::syntax::Location;

pub(super) fn check(env: &mut Env, mut job: Job<'_>, format: Format) -> Result<()> {
    let formula = job.needed_problem(env, &["cnf"])?;
    let names = [formula.name.clone(), job.proof.name.clone()];
    let format = if format == Format::Lrat { clausal::Format::Lrat } else { clausal::Format::Drat };
    let (formula, proof) = (formula.read_all()?, job.proof.read_all()?);
    let (budget, files) = (&env.kernel.budget, formula.len() + proof.len());
    let stop = |bytes: usize| budget.is_late() || budget.memory.is_some_and(|most| files + bytes > most);
    let summary = clausal::check(&proof, &formula, Some(format), &stop).map_err(|error| match error {
        clausal::Error::Stopped if !budget.is_late() => Limit::Memory.into(),
        _ => explain(error, [&names[0], &names[1], ""]),
    })?;
    (env.ledger.steps, env.ledger.assumptions) = (summary.steps.total as u64, summary.clauses.total as u64);
    Ok(())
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
