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
pub(crate) enum Flaw {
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

/// For each literal, the numbers of the live clauses that hold it, and of some that once did.
#[derive(Default)]
struct Occurrences {
    by_literal: FxHashMap<Lit, Vec<ClauseId>>,
    /// How many clauses were entered.
    entered: usize,
}

impl Occurrences {
    fn enter(&mut self, id: ClauseId, clause: &[Lit]) {
        for &literal in clause {
            self.by_literal.entry(literal).or_default().push(id);
        }
        self.entered += 1;
    }
}

#[derive(Default)]
pub(super) struct Checker {
    /// By number; `None` if no live clause has it.
    clauses: Vec<Option<Box<[Lit]>>>,
    /// Empty between steps.
    assignment: FalseLiterals,
    /// A RAT step makes them, and they are dropped once most are of deleted clauses.
    occurrences: Option<Occurrences>,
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
        self.store(self.next_id(), clause);
    }

    /// The least number above all that have been in use.
    pub fn next_id(&self) -> ClauseId {
        ClauseId::new(self.clauses.len())
    }

    #[inline]
    pub fn clause(&self, id: ClauseId) -> Option<&[Lit]> {
        self.clauses.get(id.index())?.as_deref()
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

    /// Checks a step, and gives its clause this number. A clause that had it is deleted.
    pub fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        self.make_room(clause);
        let outcome = self.check_rup_or_rat(clause, hints);
        self.assignment.roll_back(0);
        outcome?;
        self.store(id, clause);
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

    fn store(&mut self, id: ClauseId, clause: &[Lit]) {
        self.has_empty_clause |= clause.is_empty();
        if id.index() >= self.clauses.len() {
            self.clauses.resize(id.index() + 1, None);
        }
        self.clauses[id.index()] = Some(clause.into());
        match &mut self.occurrences {
            Some(occurrences) if occurrences.entered < 2 * self.clauses.len() => occurrences.enter(id, clause),
            _ => self.occurrences = None,
        }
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
            let clause = self.clause(id).ok_or(Flaw::Missing(id))?;
            let is_false = self.assignment.is_false.as_slice();
            // Which literal is open is hard to predict, so this loop has no branch.
            let mut open = 0;
            let mut unit = Lit(0);
            for &literal in clause {
                let is_open = !is_false[literal.index()];
                open += usize::from(is_open);
                unit = std::hint::select_unpredictable(is_open, literal, unit);
            }
            if open == 0 {
                return Ok(true);
            } else if open > 1 && clause.iter().any(|&literal| literal != unit && !is_false[literal.index()]) {
                return Err(Flaw::NotUnit(id));
            }
            self.assignment.falsify([!unit]);
        }
        Ok(false)
    }

    /// The live clauses that hold `literal`.
    fn clauses_with(&mut self, literal: Lit) -> Vec<ClauseId> {
        let clauses = &self.clauses;
        let occurrences = self.occurrences.get_or_insert_with(|| {
            let mut occurrences = Occurrences::default();
            for (index, clause) in clauses.iter().enumerate() {
                occurrences.enter(ClauseId::new(index), clause.as_deref().unwrap_or_default());
            }
            occurrences
        });
        let ids = occurrences.by_literal.entry(literal).or_default();
        ids.retain(|id| clauses[id.index()].as_ref().is_some_and(|clause| clause.contains(&literal)));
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
        self.checker.clause(id).expect("no consequence is deleted")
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
        self.checker.store(self.checker.next_id(), clause);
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
        assert_eq!(checker.add(checker.next_id(), &[!unit], &hint), Err(Flaw::NotRat(first)));
        assert_eq!(checker.add(checker.next_id(), &[], &hint), Err(Flaw::NoConflict));
        checker.delete(first);
        assert_eq!(checker.add(checker.next_id(), &[unit], &hint), Err(Flaw::Missing(first)));
        assert!(checker.finish().is_none());
    }

    #[test]
    fn a_number_that_is_used_again_stands_only_for_its_new_clause() {
        let [p, q, r] = [0, 1, 2].map(|variable| Lit::new(variable, true));
        let [first, second] = [0, 1].map(ClauseId::new);
        let mut checker = Checker::new([]);
        // Each round puts two clauses under one number, while the occurrences come and go.
        for _ in 0..5 {
            assert_eq!(checker.add(first, &[p], &[]), Ok(()));
            assert_eq!(checker.add(second, &[!p], &[]), Err(Flaw::NotRat(first)));
            assert_eq!(checker.add(first, &[q, r], &[]), Ok(()));
            assert_eq!(checker.add(second, &[!q], &[]), Err(Flaw::NotRat(first)));
            assert_eq!(checker.add(second, &[!p], &[]), Ok(()));
            checker.delete(second);
        }
    }

    #[test]
    fn an_input_that_is_left_out_is_no_empty_clause() {
        let mut checker = Checker::new([None]);
        assert_eq!(
            checker.add(checker.next_id(), &[], &[Hint::new(ClauseId::new(0), false)]),
            Err(Flaw::Missing(ClauseId::new(0)))
        );
        assert!(checker.finish().is_none());
    }
}
