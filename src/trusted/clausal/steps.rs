//! Has the checker follow the steps that a search offers. The search makes none of the checker's inputs: they are
//! some of the caller's clauses.

use super::checker::{Checker, Flaw, Refuted};
use super::{ClausalError, ClauseId, FlatLists, Formula, Hint, Lit, Stop, poll};

/// Takes the steps of a proof of one formula as they are found, so that none has to be kept.
pub(crate) struct StepChecker<'a> {
    formula: &'a Formula,
    pub(super) checker: Checker,
}

impl<'a> StepChecker<'a> {
    pub(super) fn new(formula: &'a Formula) -> Self {
        Self { formula, checker: Checker::default() }
    }

    pub(crate) fn formula(&self) -> &'a Formula {
        self.formula
    }

    /// Starts afresh, with these of the formula's clauses under their own numbers.
    pub(crate) fn start(&mut self, is_input: impl Fn(ClauseId) -> bool) {
        self.checker = Checker::new(self.formula.ids().map(|id| is_input(id).then(|| self.formula.clause(id))));
    }

    pub(crate) fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        self.checker.add(id, clause, hints)
    }

    pub(crate) fn delete(&mut self, id: ClauseId) {
        self.checker.delete(id);
    }

    /// The live clause with this number.
    pub(crate) fn clause(&self, id: ClauseId) -> Option<&[Lit]> {
        self.checker.clause(id)
    }

    pub(crate) fn has_empty_clause(&self) -> bool {
        self.checker.has_empty_clause()
    }
}

/// An LRAT proof that is not checked yet. Each field has one list for each step.
///
/// Clauses are numbered in this order: those of the formula, the theory lemmas, the steps.
#[derive(Debug, Default)]
pub(crate) struct LratSteps {
    pub(crate) clauses: FlatLists<Lit>,
    pub(crate) hints: FlatLists<Hint>,
    /// The clauses that no later step needs.
    pub(crate) deletions: FlatLists<ClauseId>,
}

impl LratSteps {
    /// Checks that the steps refute the formula together with the lemmas.
    pub(in crate::trusted) fn refute(
        &self,
        formula: &Formula,
        lemmas: &[&[Lit]],
        stop: Stop,
    ) -> Result<Refuted, ClausalError> {
        expect_refuted(self.follow(formula, lemmas, stop)?)
    }

    /// Checks that the steps refute the formula. Returns, by clause, whether it is in the core: the checker had those
    /// and no others, so they are unsatisfiable.
    pub(crate) fn core(&self, formula: &Formula, stop: Stop) -> Result<Vec<bool>, ClausalError> {
        self.refute(formula, &[], stop)?;
        Ok(self.named_clauses(formula))
    }

    /// Checks that each step holds. Returns whether they refute the formula, too.
    pub(crate) fn derive(&self, formula: &Formula, stop: Stop) -> Result<bool, ClausalError> {
        Ok(self.follow(formula, &[], stop)?.has_empty_clause())
    }

    /// By clause of the formula: whether a hint names it.
    fn named_clauses(&self, formula: &Formula) -> Vec<bool> {
        let mut is_named = vec![false; formula.len()];
        let table = is_named.as_mut_slice();
        for hint in &self.hints.items {
            if hint.clause().index() < table.len() {
                table[hint.clause().index()] = true;
            }
        }
        is_named
    }

    /// Has a checker take every step.
    fn follow(&self, formula: &Formula, lemmas: &[&[Lit]], stop: Stop) -> Result<Checker, ClausalError> {
        let core = self.named_clauses(formula);
        let clauses = formula.clauses.iter().zip(core).map(|(clause, is_in_core)| is_in_core.then_some(clause));
        let mut checker = Checker::new(clauses.chain(lemmas.iter().copied().map(Some)));
        for step in 0..self.clauses.len() {
            poll(stop, step)?;
            if let Err(flaw) = checker.add(checker.next_id(), &self.clauses[step], &self.hints[step]) {
                return Err(rejected(&flaw.describe(ClauseId::number)));
            }
            for &id in &self.deletions[step] {
                checker.delete(id);
            }
        }
        Ok(checker)
    }
}

fn expect_refuted(checker: Checker) -> Result<Refuted, ClausalError> {
    checker.finish().ok_or_else(|| rejected("it has no empty clause"))
}

pub(crate) fn rejected(reason: &str) -> ClausalError {
    ClausalError::in_proof(None, format!("the LRAT checker rejects the trimmed proof: {reason}"))
}
