//! Clausal proofs: DIMACS, DRAT and LRAT, trimming, and a SAT solver.
//!
//! [`check`] and [`trim`] work on the contents of files, [`refute`] and [`solve`] on a [`Formula`]. None of them
//! succeeds unless the LRAT checker in `checker.rs` has accepted a refutation. That file is trusted, with the code that
//! hands it the formula (`read/` and `Refutation::checked`); `search/` and the solver are not. A [`Prover`] derives
//! lemmas one at a time, through the same checker.

mod checker;
mod clause;
mod error;
mod read;
mod refutation;
mod search;
mod solve;
#[cfg(test)]
mod tests;
mod write;

pub use clause::{ClauseId, Drat, Formula, Hint, Lit};
pub use error::{Error, File, Position};
pub use read::{Dialect, Encoding, Format, Variables, read_drat, sniff};
pub use refutation::Refutation;
pub use search::{Priority, Prover, Theory};
pub use solve::{Outcome, solve};
pub use write::{Trimmed, write_joined};

/// Asked now and then during long work. Once it answers `true`, the work ends in [`Error::Stopped`].
pub type Stop<'a> = &'a dyn Fn(Status) -> bool;

/// What long work knows of itself.
#[derive(Clone, Copy, Default)]
pub struct Status {
    /// The bytes that it is known to hold.
    pub bytes: usize,
    /// How many parts of how many it has done.
    pub done: Option<(usize, usize)>,
}

/// Asks `stop` in one of many short rounds of a loop.
fn poll(stop: Stop, round: usize) -> Result<(), Error> {
    if round.is_multiple_of(256) && stop(Status::default()) { Err(Error::Stopped) } else { Ok(()) }
}

/// How many of something there are, and how many the refutation uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    /// The number given.
    pub total: usize,
    /// The number in the core. An LRAT proof is not trimmed, so there this is the total.
    pub core: usize,
}

/// The sizes of a valid proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The clauses of the formula.
    pub clauses: Count,
    /// Those of them that are theory lemmas.
    pub lemmas: Count,
    /// The clauses that the proof adds.
    pub steps: Count,
}

/// Checks that `proof` refutes the DIMACS `formula`. Without a `format`, the content tells.
pub fn check(proof: &[u8], formula: &[u8], format: Option<Format>, stop: Stop) -> Result<Summary, Error> {
    if format.unwrap_or_else(|| format_of(proof)) == Format::Drat {
        return trim_drat(proof, formula, None, Priority::TheoryLast, stop).map(|trimmed| trimmed.summary);
    }
    let mut variables = Variables::default();
    let formula = read::read_dimacs(formula, &mut variables)?;
    let steps = read::check_lrat(proof, &formula, &mut variables, stop)?;
    let all = |total| Count { total, core: total };
    Ok(Summary { clauses: all(formula.clauses.len()), lemmas: all(0), steps: all(steps) })
}

/// Checks and trims a DRAT `proof` of the DIMACS `formula`. `lemmas` lists the clauses that are theory lemmas.
pub fn trim(
    proof: &[u8],
    formula: &[u8],
    lemmas: Option<&[u8]>,
    priority: Priority,
    stop: Stop,
) -> Result<Trimmed, Error> {
    match format_of(proof) {
        Format::Drat => trim_drat(proof, formula, lemmas, priority, stop),
        Format::Lrat => Err(Error::NotDrat),
    }
}

/// Checks and trims a DRAT `proof` of `formula`. It is for the caller to justify [`Refutation::theory_lemmas`].
pub fn refute(
    formula: &Formula,
    proof: &Drat,
    priority: Priority,
    theory: &mut dyn Theory,
    stop: Stop,
) -> Result<Refutation, Error> {
    let used: Vec<ClauseId> = formula.ids().collect();
    search::search(formula, &used, proof, priority, theory, stop)?.checked(formula, stop)
}

/// What is no clausal proof goes to the DRAT reader, which says where it stops making sense.
fn format_of(proof: &[u8]) -> Format {
    sniff(proof).map_or(Format::Drat, |(format, _)| format)
}

fn trim_drat(
    proof: &[u8],
    formula: &[u8],
    lemmas: Option<&[u8]>,
    priority: Priority,
    stop: Stop,
) -> Result<Trimmed, Error> {
    let mut variables = Variables::default();
    let mut formula = read::read_dimacs(formula, &mut variables)?;
    if let Some(lemmas) = lemmas {
        read::mark_lemmas(lemmas, &mut variables, &mut formula)?;
    }
    let proof = read_drat(proof, Dialect::Plain, &mut variables)?;
    let refutation = refute(&formula, &proof, priority, &mut search::NoTheory, stop)?;
    let summary = Summary {
        clauses: Count { total: formula.clauses.len(), core: refutation.core().len() },
        lemmas: Count {
            total: formula.ids().filter(|&id| formula.is_lemma(id)).count(),
            core: refutation.core().iter().filter(|&&id| formula.is_lemma(id)).count(),
        },
        steps: Count {
            total: proof.actions.iter().filter(|&&action| action == clause::Action::Add).count(),
            core: refutation.records,
        },
    };
    Ok(Trimmed { variables, formula, refutation, summary })
}

/// Shows that the LRAT checker has derived the empty clause.
pub(in crate::trusted) struct Refuted(pub(in crate::trusted) ());

/// Finds a refutation, or else a model.
pub(crate) trait SatSolver: Send + Sync {
    fn solve(&self, formula: &Formula, stop: Stop<'_>) -> Result<Outcome, Error>;
}
