//! The search for the hints of a DRAT proof.
//!
//! A forward pass adds and deletes clauses until propagation alone gives a conflict. A backward pass undoes that, and
//! finds hints for the clauses that the conflict needs. A literal that propagation fixes on the way becomes a unit
//! clause of its own: no later step repeats its derivation, and it outlives the deletion of its reason.

use super::{ClauseId, Drat, Error, Formula, Lit, Refutation, Stop, backward, forward};
use crate::trusted::clausal::variable_bound;

/// Which clauses propagation prefers. Either way it prefers those already in the core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    /// No others.
    CoreFirst,
    /// Also the formula's clauses that are no lemmas, which makes for fewer lemmas in the core.
    #[default]
    TheoryLast,
}

/// How a proof is checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    pub priority: Priority,
    /// Whether every clause that the proof adds must hold, among all that are live then, and no conflict need come.
    pub is_fragment: bool,
    /// Whether RAT steps are wrong.
    pub rup_only: bool,
}

impl From<Priority> for Mode {
    fn from(priority: Priority) -> Mode {
        Mode { priority, ..Mode::default() }
    }
}

/// What stands behind the `t` records of a proof. Each clause that it gives must hold in the theory, without any
/// repeated literal. By default it gives none.
pub trait Theory {
    /// A bound on the variables of its clauses.
    fn variables(&self) -> usize {
        0
    }

    /// Whether the `t` records outside the core are to be explained as well.
    fn wants_every_lemma(&self) -> bool {
        false
    }

    /// A clause for a `t` record. Each of its literals is in the `lemma`, or is the negation of one of those that
    /// propagation had `fixed` before it, whose derivation then joins the core.
    fn explain(&mut self, _lemma: &[Lit], _fixed: &[Lit]) -> Result<Option<Vec<Lit>>, Error> {
        Ok(None)
    }

    /// Clauses that are false or unit where the literals `fixed` and `assumed` hold, for a step that has a gap.
    /// Within one refutation, from one call of either method to the next, `fixed` only loses literals at its end.
    fn propagate(&mut self, _fixed: &[Lit], _assumed: &[Lit]) -> Result<Vec<Vec<Lit>>, Error> {
        Ok(Vec::new())
    }
}

/// The theory of a plain proof.
pub struct NoTheory;

impl Theory for NoTheory {}

/// What the passes work on. They number the formula's clauses, then the proof's records, then one unit clause for
/// each variable, then the clauses that the theory gave.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub formula: &'a Formula,
    pub proof: &'a Drat,
    pub variables: usize,
    pub mode: Mode,
}

/// What a number stands for.
pub(super) enum Origin {
    Formula,
    Record(usize),
    Unit,
    Explanation(usize),
}

impl Problem<'_> {
    pub fn record_id(self, record: usize) -> ClauseId {
        ClauseId::new(self.formula.clauses.len() + record)
    }

    pub fn unit_id(self, variable: usize) -> ClauseId {
        self.record_id(self.proof.actions.len() + variable)
    }

    pub fn explanation_id(self, index: usize) -> ClauseId {
        self.unit_id(self.variables + index)
    }

    pub fn origin(self, id: ClauseId) -> Origin {
        let past = |first: ClauseId| id.index().checked_sub(first.index());
        match (past(self.record_id(0)), past(self.unit_id(0)), past(self.explanation_id(0))) {
            (_, _, Some(index)) => Origin::Explanation(index),
            (_, Some(_), _) => Origin::Unit,
            (Some(record), ..) => Origin::Record(record),
            _ => Origin::Formula,
        }
    }
}

/// Finds the core of `proof` and its hints.
pub fn refute(
    formula: &Formula,
    proof: &Drat,
    mode: impl Into<Mode>,
    theory: &mut dyn Theory,
    stop: Stop,
) -> Result<Refutation, Error> {
    let used: Vec<ClauseId> = formula.ids().collect();
    search(formula, &used, proof, mode.into(), theory, stop)
}

/// The same, with only the formula's clauses in `used`.
pub(super) fn search(
    formula: &Formula,
    used: &[ClauseId],
    proof: &Drat,
    mode: Mode,
    theory: &mut dyn Theory,
    stop: Stop,
) -> Result<Refutation, Error> {
    let variables = variable_bound(&formula.clauses.items).max(variable_bound(&proof.clauses.items));
    let variables = variables.max(theory.variables());
    if formula.clauses.len() + proof.actions.len() + variables >= ClauseId::LIMIT {
        return Err(Error::TooLarge);
    }
    let problem = Problem { formula, proof, variables, mode };
    let history = forward::run(problem, used, stop)?;
    backward::run(problem, history, theory, stop)
}
