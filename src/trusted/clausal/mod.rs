//! Decides that clauses are unsatisfiable, by following the hints of an LRAT proof. It does no search.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `checker` | that a step follows from its hints. Only it can make a [`Refuted`]. |
//! | `lrat`, `steps` | which clauses and steps the checker gets, from a file or from a search |
//! | `dimacs`, `scanner`, `variables` | which clauses a file has |
//! | `clause`, `error` | literals and formulas; what can go wrong |
//!
//! A search sees a formula only through a shared reference, and answers with [`LratSteps`], which prove nothing until
//! they are checked against that same formula.

mod checker;
mod clause;
pub(crate) mod dimacs;
mod error;
mod lrat;
mod scanner;
mod steps;
mod variables;

pub(super) use checker::{Consequences, Refuted};
pub(crate) use clause::{ClauseId, FlatLists, Formula, Hint, Lit, variable_bound};
pub(crate) use error::{ClausalError, FileKind, FilePosition};
pub(crate) use lrat::LratRecord;
pub(crate) use scanner::{Encoding, Scanner, line_end};
pub(crate) use steps::LratSteps;
pub(crate) use variables::Variables;

use super::error::Error;

/// Finds the hints that a DRAT proof lacks, and words what is wrong with a file.
pub(crate) trait DratSearch: Send + Sync {
    /// Whether a proof looks like LRAT, and so has its hints.
    fn is_lrat(&self, proof: &[u8]) -> bool;

    /// The steps that the refutation needs, or all those of a fragment, and how many clauses the proof adds in all.
    fn find_hints(
        &self,
        proof: &[u8],
        formula: &Formula,
        variables: &mut Variables,
        is_fragment: bool,
        stop: Stop<'_>,
    ) -> Result<(LratSteps, usize), ClausalError>;

    /// Refuses a proof that only looks like DRAT or LRAT, and is in a format with stronger steps.
    fn refuse_stronger(
        &self,
        _proof: &[u8],
        _is_lrat: bool,
        _formula: &Formula,
        _variables: &mut Variables,
        _stop: Stop<'_>,
    ) -> Result<(), ClausalError> {
        Ok(())
    }

    /// Refuses files that are mixed up, and otherwise tells how to word a failure on them.
    fn wording<'a>(&self, formula: NamedText<'a, '_>, proof: NamedText<'a, '_>) -> Result<Wording<'a>, Error>;
}

/// The name and the content of a file.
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
#[derive(Clone, Copy)]
pub(super) struct ClausalProof<'a> {
    pub(super) bytes: &'a [u8],
    /// Otherwise it is DRAT.
    pub(super) is_lrat: bool,
    /// Whether every step must hold, and nothing need be refuted.
    pub(super) is_fragment: bool,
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
    if proof.is_fragment {
        dimacs.expect_whole()?;
    }
    let outcome = check_steps(proof, &dimacs.formula, &mut variables, search, stop);
    if proof.is_fragment || matches!(outcome, Err(ClausalError::Invalid { .. })) {
        search.refuse_stronger(proof.bytes, proof.is_lrat, &dimacs.formula, &mut variables, stop)?;
    }
    outcome.map_err(|error| dimacs.blame(error))
}

fn check_steps(
    proof: ClausalProof,
    formula: &Formula,
    variables: &mut Variables,
    search: &dyn DratSearch,
    stop: Stop,
) -> Result<CheckedProof, ClausalError> {
    let (checker, steps) = if proof.is_lrat {
        lrat::check(proof.bytes, formula, variables, stop)?
    } else {
        let (steps, count) = search.find_hints(proof.bytes, formula, variables, proof.is_fragment, stop)?;
        (steps.follow(formula, &[], stop)?, count)
    };
    let conclusion = if proof.is_fragment {
        Conclusion::Derivation(checker.finish_fragment())
    } else {
        let unrefuted = || ClausalError::in_proof(None, "the proof never adds the empty clause");
        Conclusion::Refutation(checker.finish().ok_or_else(unrefuted)?)
    };
    Ok(CheckedProof { conclusion, clauses: formula.len(), steps })
}

/// Checks a refutation whose content tells its format, where no verdict is made of it.
pub(crate) fn verify(proof: &[u8], formula: &[u8], search: &dyn DratSearch, stop: Stop) -> Result<(), ClausalError> {
    let proof = ClausalProof { bytes: proof, is_lrat: search.is_lrat(proof), is_fragment: false };
    check(proof, formula, search, &mut Vec::new(), stop).map(drop)
}
