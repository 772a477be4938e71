//! The search for the hints of a DRAT proof.
//!
//! A forward pass adds and deletes clauses until propagation alone gives a conflict. A backward pass undoes that, and
//! finds hints for the clauses that the conflict needs. A literal that propagation fixes on the way becomes a unit
//! clause of its own: no later step repeats its derivation, and it outlives the deletion of its reason.

use super::copies::LiteralSet;
use super::{
    ClauseId, Drat, Error, Formula, Lit, Refutation, Stop, Variables, forward, lanes, read_drat, refuse_stronger,
};
use crate::trusted::clausal::{ClausalProof, StepChecker, variable_bound};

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
    /// Whether every clause is kept to the end.
    pub ignores_deletions: bool,
    /// For a proof without a theory, how many threads the backward pass may have. With any number it finds the same.
    pub threads: Option<usize>,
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

/// What the passes work on. They number the formula's clauses, then the proof's lists, then one unit clause for each
/// variable and the empty clause, then the clauses that the theory gave.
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
    List(usize),
    /// Or the empty clause.
    Unit,
    Explanation(usize),
}

impl<'a> Problem<'a> {
    /// The theory's clauses have fewer than `variables`.
    fn new(formula: &'a Formula, proof: &'a Drat, mode: Mode, variables: usize) -> Result<Self, Error> {
        let variables = variables.max(variable_bound(&formula.clauses.items)).max(proof.variables);
        if formula.len() + proof.actions.len() + variables + 1 >= ClauseId::LIMIT {
            return Err(Error::TooLarge);
        }
        Ok(Problem { formula, proof, variables, mode })
    }

    pub fn list_id(self, list: usize) -> ClauseId {
        ClauseId::new(self.formula.len() + list)
    }

    pub fn unit_id(self, variable: usize) -> ClauseId {
        self.list_id(self.proof.actions.len() + variable)
    }

    pub fn empty_id(self) -> ClauseId {
        self.unit_id(self.variables)
    }

    pub fn explanation_id(self, index: usize) -> ClauseId {
        self.unit_id(self.variables + 1 + index)
    }

    pub fn origin(self, id: ClauseId) -> Origin {
        let past = |first: ClauseId| id.index().checked_sub(first.index());
        match (past(self.list_id(0)), past(self.unit_id(0)), past(self.explanation_id(0))) {
            (_, _, Some(index)) => Origin::Explanation(index),
            (_, Some(_), _) => Origin::Unit,
            (Some(list), ..) => Origin::List(list),
            _ => Origin::Formula,
        }
    }

    /// Puts a clause of the formula or of the proof into `set`. Any other counts as having no literals.
    #[inline]
    pub fn load(self, id: ClauseId, set: &mut LiteralSet) -> &[Lit] {
        match self.origin(id) {
            Origin::Formula => set.load(self.formula.clause(id).iter().copied()),
            Origin::List(list) => set.load(self.proof.clause(list)),
            _ => set.load(std::iter::empty()),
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
    let problem = Problem::new(formula, proof, mode, theory.variables())?;
    let history = forward::run(problem, used, stop)?;
    Ok(lanes::run(problem, history, theory, stop)?.into_refutation())
}

/// Reads a DRAT proof, and gives the checker the steps that it finds. Returns how many clauses the proof adds.
pub fn offer_drat(
    given: ClausalProof,
    mut variables: Variables,
    checker: &mut StepChecker<'_>,
    stop: Stop,
) -> Result<usize, Error> {
    let formula = checker.formula();
    let proof = read_drat(given.file, &mut variables, given.threads, stop)?;
    let mode = Mode { is_fragment: given.is_fragment, threads: Some(given.threads), ..Mode::default() };
    let problem = Problem::new(formula, &proof, mode, 0)?;
    let outcome = forward::run(problem, &Vec::from_iter(formula.ids()), stop)
        .and_then(|history| lanes::run(problem, history, &mut NoTheory, stop))
        .and_then(|trace| trace.offer(checker, stop));
    if given.is_fragment || matches!(outcome, Err(Error::Invalid { .. })) {
        refuse_stronger(&proof, formula, stop)?;
    }
    outcome.map(|()| proof.additions())
}
