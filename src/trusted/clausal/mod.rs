//! Decides that clauses are unsatisfiable, by following the hints of an LRAT proof. It does no search.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `checker` | that a step follows from its hints. Only it can make a [`Refuted`]. |
//! | `steps` | which clauses the checker starts with |
//! | `dimacs`, `scanner`, `variables` | which clauses a file has |
//! | `clause`, `error` | literals and formulas; what can go wrong |
//!
//! A search sees a formula only through a shared reference, and answers with steps, which prove nothing until they are
//! checked against that same formula. It also reads the proof: whatever steps it finds there, they must hold.

mod checker;
mod clause;
pub(crate) mod dimacs;
mod error;
mod scanner;
mod steps;
mod variables;

pub(super) use checker::{Consequences, Refuted};
pub(crate) use clause::{ClauseId, FlatLists, Formula, Hint, Lit, variable_bound};
pub(crate) use error::{ClausalError, FileKind, FilePosition};
pub(crate) use scanner::{Encoding, Scanner, line_end};
pub(crate) use steps::{LratSteps, StepChecker, rejected};
pub(crate) use variables::Variables;

use super::error::Error;
use super::input::Opened;

/// Reads a proof, finds the hints that DRAT lacks, and words what is wrong with a file.
pub(crate) trait DratSearch: Send + Sync {
    /// Gives the checker the steps of the proof: of DRAT only those that the refutation needs, unless it is a fragment.
    /// Returns how many clauses the proof adds.
    fn offer_steps(
        &self,
        proof: ClausalProof,
        variables: Variables,
        checker: &mut StepChecker<'_>,
        stop: Stop<'_>,
    ) -> Result<usize, ClausalError>;

    /// Refuses files that are mixed up, and otherwise tells how to word a failure on them.
    fn wording<'a>(&self, formula: NamedText<'a, '_>, proof: NamedText<'a, '_>) -> Result<Wording<'a>, Error>;
}

/// The name of a file, and at least the start of its content.
#[derive(Clone, Copy)]
pub(crate) struct NamedText<'name, 'text> {
    pub(crate) name: &'name str,
    pub(crate) text: &'text [u8],
}

pub(crate) type Wording<'a> = Box<dyn Fn(ClausalError) -> Error + 'a>;

/// Finds a refutation, or else a model.
pub(crate) trait SatSolver: DratSearch {
    fn solve(&self, formula: &Formula, stop: Stop<'_>) -> Result<SatAnswer, ClausalError>;
}

/// What a [`SatSolver`] claims.
pub(crate) enum SatAnswer {
    /// A value for each variable, up to the greatest in the formula.
    Satisfiable(Vec<bool>),
    Unsatisfiable(LratSteps),
}

/// Asked now and then during long work. Once it answers `true`, the work ends in [`ClausalError::Stopped`].
pub(crate) type Stop<'a> = &'a dyn Fn(Progress) -> bool;

/// What long work knows of itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    /// The bytes that it is known to hold.
    pub(crate) bytes: usize,
    /// How many parts of how many it has done.
    pub(crate) done: Option<(usize, usize)>,
}

/// Asks `stop` in one of many short rounds of a loop.
#[inline]
pub(crate) fn poll(stop: Stop, round: usize) -> Result<(), ClausalError> {
    if round.is_multiple_of(256) && stop(Progress::default()) { Err(ClausalError::Stopped) } else { Ok(()) }
}

/// A proof of a DIMACS formula, and what is asked of it.
pub(crate) struct ClausalProof {
    pub(crate) file: Opened,
    /// Whether it is LRAT or DRAT. If that is not known, its content tells.
    pub(crate) is_lrat: Option<bool>,
    /// Whether every step must hold, and nothing need be refuted.
    pub(crate) is_fragment: bool,
    pub(crate) threads: usize,
}

/// What the checker has seen.
pub(super) enum Conclusion {
    Refutation(Refuted),
    /// Only for a fragment.
    Derivation(checker::Derived),
}

/// A proof that holds.
pub(super) struct CheckedProof {
    pub(super) conclusion: Conclusion,
    /// The clauses of the formula.
    pub(super) clauses: usize,
    /// The clauses that the proof adds.
    pub(super) steps: usize,
}

/// Checks a proof of the DIMACS `formula`. The warnings are about that.
pub(super) fn check(
    proof: ClausalProof,
    formula: &[u8],
    search: &dyn DratSearch,
    warnings: &mut Vec<String>,
    stop: Stop,
) -> Result<CheckedProof, ClausalError> {
    let mut variables = Variables::default();
    let dimacs = dimacs::read(formula, &mut variables, warnings)?;
    let is_fragment = proof.is_fragment;
    if is_fragment {
        dimacs.expect_whole()?;
    }
    let mut checker = StepChecker::new(&dimacs.formula);
    let steps = search.offer_steps(proof, variables, &mut checker, stop).map_err(|error| dimacs.blame(error))?;
    let conclusion = if is_fragment {
        Conclusion::Derivation(checker.checker.finish_fragment())
    } else {
        let unrefuted = || dimacs.blame(ClausalError::in_proof(None, "the proof never adds the empty clause"));
        Conclusion::Refutation(checker.checker.finish().ok_or_else(unrefuted)?)
    };
    Ok(CheckedProof { conclusion, clauses: dimacs.formula.len(), steps })
}

/// Checks a refutation whose content tells its format, where no verdict is made of it.
pub(crate) fn verify(file: Opened, formula: &[u8], search: &dyn DratSearch, stop: Stop) -> Result<(), ClausalError> {
    let proof = ClausalProof { file, is_lrat: None, is_fragment: false, threads: 1 };
    check(proof, formula, search, &mut Vec::new(), stop).map(drop)
}
