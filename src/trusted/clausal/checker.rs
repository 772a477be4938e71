//! The LRAT checker. It has the last word on every refutation, and it does no search.
//!
//! Invariant: if the inputs are satisfiable, so are the live clauses. Deleting a clause keeps that, and so does adding
//! one that unit propagation implies (RUP), or that is a resolution asymmetric tautology (RAT) on its first literal.

use rustc_hash::FxHashMap;

use super::clause::{ClauseId, Hint, Lit, variable_bound};

/// Shows that a [`Checker`] has derived the empty clause from its inputs. Code outside the trusted folder can name
/// neither type, so those inputs are always clauses that trusted code handed over.
pub(in crate::trusted) struct Refuted(());

/// Shows that every step that a [`Checker`] has taken holds, be the last the empty clause or not.
pub(in crate::trusted) struct Derived(());

/// Why a step does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::trusted) enum Flaw {
    /// The hint is not a live clause.
    Missing(ClauseId),
    /// The hint has two literals that are not false.
    NotUnit(ClauseId),
    /// The hints of the empty clause end before a conflict.
    NoConflict,
    /// The step is not RUP, and its resolvent with this clause is not shown to be.
    NotRat(ClauseId),
}

impl Flaw {
    /// The message, with each clause called by its `number`.
    pub fn describe(self, number: impl Fn(ClauseId) -> i64) -> String {
        match self {
            Self::Missing(id) => format!("hint {} names no live clause", number(id)),
            Self::NotUnit(id) => format!("hint {} is neither a unit nor a conflict", number(id)),
            Self::NoConflict => "the hints reach no conflict".to_owned(),
            Self::NotRat(id) => format!(
                "the hints reach no conflict, neither for the clause nor for its resolvent with clause {}",
                number(id)
            ),
        }
    }
}

/// A partial assignment that can be rolled back.
#[derive(Default)]
struct FalseLiterals {
    is_false: Vec<bool>,
    falsified: Vec<Lit>,
}

impl FalseLiterals {
    /// Makes the literals false. Returns whether that is a conflict, because one is true.
    fn falsify(&mut self, literals: impl IntoIterator<Item = Lit>) -> bool {
        for literal in literals {
            if !std::mem::replace(&mut self.is_false[literal.index()], true) {
                self.falsified.push(literal);
            }
            if self.is_false[(!literal).index()] {
                return true;
            }
        }
        false
    }

    /// Rolls back to when `falsified` had this length.
    fn roll_back(&mut self, length: usize) {
        for literal in self.falsified.drain(length..) {
            self.is_false[literal.index()] = false;
        }
    }
}

#[derive(Default)]
pub(super) struct Checker {
    /// By number; `None` once deleted.
    clauses: Vec<Option<Box<[Lit]>>>,
    /// Empty between steps.
    assignment: FalseLiterals,
    /// For each literal, the clauses among the first `indexed` that hold it. Only RAT steps pay for this.
    occurrences: FxHashMap<Lit, Vec<ClauseId>>,
    indexed: usize,
    has_empty_clause: bool,
}

impl Checker {
    /// A checker with these clauses as its inputs, numbered from 0. A `None` only takes up its number.
    pub fn new<'a>(inputs: impl IntoIterator<Item = Option<&'a [Lit]>>) -> Self {
        let mut checker = Self::default();
        for input in inputs {
            match input {
                Some(clause) => checker.input(clause),
                None => checker.clauses.push(None),
            }
        }
        checker
    }

    fn input(&mut self, clause: &[Lit]) {
        self.make_room(clause);
        self.store(clause);
    }

    /// Whether the inputs are shown to be unsatisfiable.
    pub fn finish(self) -> Option<Refuted> {
        self.has_empty_clause.then_some(Refuted(()))
    }

    pub fn finish_fragment(self) -> Derived {
        Derived(())
    }

    pub fn has_empty_clause(&self) -> bool {
        self.has_empty_clause
    }

    /// Checks a step, and gives its clause the next number.
    pub fn add(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        self.make_room(clause);
        let outcome = self.check_rup_or_rat(clause, hints);
        self.assignment.roll_back(0);
        outcome?;
        self.store(clause);
        Ok(())
    }

    pub fn delete(&mut self, id: ClauseId) {
        if let Some(clause) = self.clauses.get_mut(id.index()) {
            *clause = None;
        }
    }

    fn make_room(&mut self, clause: &[Lit]) {
        let size = self.assignment.is_false.len().max(2 * variable_bound(clause));
        self.assignment.is_false.resize(size, false);
    }

    fn store(&mut self, clause: &[Lit]) {
        self.has_empty_clause |= clause.is_empty();
        self.clauses.push(Some(clause.into()));
    }

    /// Whether the negation of the clause and the hints give a conflict. It leaves their literals assigned.
    fn is_rup(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<bool, Flaw> {
        Ok(self.assignment.falsify(clause.iter().copied()) || self.propagate(hints)?)
    }

    fn check_rup_or_rat(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        let (shared, groups) = hints.split_at(hints.iter().take_while(|hint| !hint.is_candidate()).count());
        if self.is_rup(clause, shared)? {
            return Ok(());
        }
        let &pivot = clause.first().ok_or(Flaw::NoConflict)?;
        let groups: FxHashMap<ClauseId, &[Hint]> =
            groups.chunk_by(|_, next| !next.is_candidate()).map(|group| (group[0].clause(), &group[1..])).collect();
        let length = self.assignment.falsified.len();
        // The candidates come from the live clauses, never from the hints.
        for id in self.clauses_with(!pivot) {
            let candidate = self.clauses[id.index()].as_deref().expect("a candidate is live");
            let others = candidate.iter().copied().filter(|&literal| literal != !pivot);
            // A resolvent that is already true needs no hints.
            let hints = groups.get(&id).copied().unwrap_or(&[]);
            if !(self.assignment.falsify(others) || self.propagate(hints)?) {
                return Err(Flaw::NotRat(id));
            }
            self.assignment.roll_back(length);
        }
        Ok(())
    }

    /// Makes the one open literal of each hint true in turn. Returns whether a hint had none.
    fn propagate(&mut self, hints: &[Hint]) -> Result<bool, Flaw> {
        for id in hints.iter().map(|hint| hint.clause()) {
            let Some(Some(clause)) = self.clauses.get(id.index()) else { return Err(Flaw::Missing(id)) };
            let mut open = clause.iter().filter(|literal| !self.assignment.is_false[literal.index()]);
            let Some(&unit) = open.next() else { return Ok(true) };
            if open.any(|&literal| literal != unit) {
                return Err(Flaw::NotUnit(id));
            }
            self.assignment.falsify([!unit]);
        }
        Ok(false)
    }

    /// The live clauses that hold `literal`.
    fn clauses_with(&mut self, literal: Lit) -> Vec<ClauseId> {
        for (index, clause) in self.clauses.iter().enumerate().skip(self.indexed) {
            for &held in clause.iter().flatten() {
                self.occurrences.entry(held).or_default().push(ClauseId::new(index));
            }
        }
        self.indexed = self.clauses.len();
        let ids = self.occurrences.entry(literal).or_default();
        ids.retain(|id| self.clauses[id.index()].is_some());
        ids.clone()
    }
}

/// Axioms, which can come at any time, and clauses that they imply. It takes no RAT step, as those are not implied.
#[derive(Default)]
pub(in crate::trusted) struct Consequences {
    checker: Checker,
}

impl Consequences {
    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.checker.clauses.len()
    }

    pub fn clause(&self, id: ClauseId) -> &[Lit] {
        self.checker.clauses[id.index()].as_deref().expect("no consequence is deleted")
    }

    /// Gives an axiom the next number.
    pub fn add_axiom(&mut self, clause: &[Lit]) {
        self.checker.input(clause);
    }

    /// Checks a step, and gives its clause the next number.
    pub fn derive(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        self.checker.make_room(clause);
        let is_rup = self.checker.is_rup(clause, hints);
        self.checker.assignment.roll_back(0);
        if !is_rup? {
            return Err(Flaw::NoConflict);
        }
        self.checker.store(clause);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_forgets_a_deleted_clause_and_a_failed_step() {
        let unit = Lit::new(0, true);
        let first = ClauseId::new(0);
        let hint = [Hint::new(first, false)];
        let mut checker = Checker::new([Some(&[unit][..])]);
        assert_eq!(checker.add(&[!unit], &hint), Err(Flaw::NotRat(first)));
        assert_eq!(checker.add(&[], &hint), Err(Flaw::NoConflict));
        checker.delete(first);
        assert_eq!(checker.add(&[unit], &hint), Err(Flaw::Missing(first)));
        assert!(checker.finish().is_none());
    }

    #[test]
    fn an_input_that_is_left_out_is_no_empty_clause() {
        let mut checker = Checker::new([None]);
        assert_eq!(checker.add(&[], &[Hint::new(ClauseId::new(0), false)]), Err(Flaw::Missing(ClauseId::new(0))));
        assert!(checker.finish().is_none());
    }
}
