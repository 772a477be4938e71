//! A trimmed proof with hints.

use super::{ClauseId, Formula, Hint, Lit};
use crate::trusted::clausal::LratSteps;

/// A step of a refutation.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// The number of the clause derived.
    pub id: ClauseId,
    /// Its literals.
    pub clause: &'a [Lit],
    /// With `clause` false, each hint is a unit in turn and the last is false. Only a RAT step differs: it has no
    /// hints, or starts with a candidate.
    pub hints: &'a [Hint],
    /// The clauses that no later step needs.
    pub deletions: &'a [ClauseId],
}

/// An LRAT proof that the core and the theory lemmas together are unsatisfiable.
///
/// Its clauses are numbered in this order: all those of the formula, the theory lemmas, the steps.
#[derive(Debug)]
pub struct Refutation {
    pub(super) core: Vec<ClauseId>,
    /// The rest of the formula.
    pub(super) unused: Vec<ClauseId>,
    pub(super) lemmas: Vec<Vec<Lit>>,
    pub steps: LratSteps,
    /// How many of the steps the DRAT proof added itself. The others are propagated units and the empty clause.
    pub(super) records: usize,
}

impl Refutation {
    /// The clauses of the formula that the steps use, in order.
    pub fn core(&self) -> &[ClauseId] {
        &self.core
    }

    /// The clauses of the [`Theory`](super::Theory) that the steps use. Nothing here has justified them.
    pub fn theory_lemmas(&self) -> &[Vec<Lit>] {
        &self.lemmas
    }

    /// The steps in order. The last derives the empty clause.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let first = self.core.len() + self.unused.len() + self.lemmas.len();
        let LratSteps { clauses, hints, deletions } = &self.steps;
        (0..clauses.len()).map(move |index| Step {
            id: ClauseId::new(first + index),
            clause: &clauses[index],
            hints: &hints[index],
            deletions: &deletions[index],
        })
    }

    /// The literals of any clause, given the formula refuted.
    pub(super) fn clause<'a>(&'a self, formula: &'a Formula, id: ClauseId) -> &'a [Lit] {
        match id.index().checked_sub(formula.clauses.len()) {
            None => formula.clause(id),
            Some(lemma) if lemma < self.lemmas.len() => &self.lemmas[lemma],
            Some(later) => &self.steps.clauses[later - self.lemmas.len()],
        }
    }
}
