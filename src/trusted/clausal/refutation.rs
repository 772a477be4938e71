//! A trimmed proof with hints, and its passage through the LRAT checker.

use super::checker::Checker;
use super::clause::Lists;
use super::{ClauseId, Error, Formula, Hint, Lit, Stop, poll};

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

/// The parts of the steps, a list of each for every step.
#[derive(Debug, Default)]
pub(super) struct Steps {
    pub clauses: Lists<Lit>,
    pub hints: Lists<Hint>,
    pub deletions: Lists<ClauseId>,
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
    pub(super) steps: Steps,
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
        let Steps { clauses, hints, deletions } = &self.steps;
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

    /// Lets the LRAT checker decide, on the core and the theory lemmas alone. Every refutation leaves through here.
    pub(super) fn checked(self, formula: &Formula, stop: Stop) -> Result<Self, Error> {
        // A clause outside the core only keeps its number taken: it is a tautology, deleted before the first step.
        let tautology = [Lit::new(0, true), Lit::new(0, false)];
        let mut inputs = vec![&tautology[..]; formula.clauses.len()];
        for &id in &self.core {
            inputs[id.index()] = formula.clause(id);
        }
        let mut checker = Checker::new(inputs.into_iter().chain(self.lemmas.iter().map(Vec::as_slice)));
        self.unused.iter().for_each(|&id| checker.delete(id));
        let rejected = |reason| Error::in_proof(None, format!("the LRAT checker rejects the trimmed proof: {reason}"));
        for (count, step) in self.steps().enumerate() {
            poll(stop, count)?;
            checker.add(step.clause, step.hints).map_err(|flaw| rejected(flaw.describe(number)))?;
            step.deletions.iter().for_each(|&id| checker.delete(id));
        }
        if checker.is_refuted() { Ok(self) } else { Err(rejected("it has no empty clause".to_owned())) }
    }
}

/// What a file calls a clause of a refutation.
pub(super) fn number(id: ClauseId) -> i64 {
    id.index() as i64 + 1
}
