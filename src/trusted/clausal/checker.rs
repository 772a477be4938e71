//! The LRAT checker. It has the last word on every refutation, and it does no search.
//!
//! Invariant: if the inputs are satisfiable, so are the live clauses. Deleting a clause keeps that, and so does adding
//! one that unit propagation implies (RUP), or that is a resolution asymmetric tautology (RAT) on its first literal.

use rustc_hash::FxHashMap;

use super::clause::{ClauseId, Hint, Lit, variable_bound};

/// Why a step does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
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
struct Assignment {
    is_false: Vec<bool>,
    falsified: Vec<Lit>,
}

impl Assignment {
    /// Makes the literals false. Returns whether that is a conflict, because one is true.
    fn falsify(&mut self, literals: impl IntoIterator<Item = Lit>) -> bool {
        literals.into_iter().any(|literal| {
            if !std::mem::replace(&mut self.is_false[literal.index()], true) {
                self.falsified.push(literal);
            }
            self.is_false[(!literal).index()]
        })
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
    assignment: Assignment,
    /// For each literal, the clauses among the first `indexed` that hold it. Only RAT steps pay for this.
    occurrences: FxHashMap<Lit, Vec<ClauseId>>,
    indexed: usize,
    refuted: bool,
}

impl Checker {
    /// A checker with these clauses as its inputs, numbered from 0.
    pub fn new<'a>(inputs: impl IntoIterator<Item = &'a [Lit]>) -> Self {
        let mut checker = Self::default();
        inputs.into_iter().for_each(|clause| checker.input(clause));
        checker
    }

    fn input(&mut self, clause: &[Lit]) {
        self.make_room(clause);
        self.store(clause);
    }

    /// Whether the inputs are shown to be unsatisfiable.
    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// Checks a step, and gives its clause the next number.
    pub fn add(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        self.make_room(clause);
        let outcome = self.justify(clause, hints);
        self.assignment.roll_back(0);
        outcome.map(|()| self.store(clause))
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
        self.refuted |= clause.is_empty();
        self.clauses.push(Some(clause.into()));
    }

    fn justify(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        let (shared, groups) = hints.split_at(hints.iter().take_while(|hint| !hint.is_candidate()).count());
        if self.assignment.falsify(clause.iter().copied()) || self.propagate(shared)? {
            return Ok(());
        }
        let &pivot = clause.first().ok_or(Flaw::NoConflict)?;
        let groups: FxHashMap<ClauseId, &[Hint]> =
            groups.chunk_by(|_, next| !next.is_candidate()).map(|group| (group[0].clause(), &group[1..])).collect();
        let length = self.assignment.falsified.len();
        // The candidates come from the live clauses, never from the hints.
        for id in self.holding(!pivot) {
            let others = self.clauses[id.index()].iter().flatten().copied().filter(|&literal| literal != !pivot);
            if !(self.assignment.falsify(others) || self.propagate(groups.get(&id).copied().unwrap_or_default())?) {
                return Err(Flaw::NotRat(id));
            }
            self.assignment.roll_back(length);
        }
        Ok(())
    }

    /// Makes the one open literal of each hint true in turn. Returns whether a hint had none.
    fn propagate(&mut self, hints: &[Hint]) -> Result<bool, Flaw> {
        for id in hints.iter().map(|hint| hint.clause()) {
            let clause = self.clauses.get(id.index()).and_then(Option::as_deref).ok_or(Flaw::Missing(id))?;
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
    fn holding(&mut self, literal: Lit) -> Vec<ClauseId> {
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
pub(super) struct Consequences {
    checker: Checker,
    is_axiom: Vec<bool>,
}

impl Consequences {
    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.is_axiom.len()
    }

    /// Gives an axiom the next number.
    pub fn assert(&mut self, clause: &[Lit]) {
        self.checker.input(clause);
        self.is_axiom.push(true);
    }

    /// Checks a step, and gives its clause the next number.
    pub fn derive(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Flaw> {
        let checker = &mut self.checker;
        checker.make_room(clause);
        let holds =
            if checker.assignment.falsify(clause.iter().copied()) { Ok(true) } else { checker.propagate(hints) };
        checker.assignment.roll_back(0);
        holds?.then_some(()).ok_or(Flaw::NoConflict)?;
        checker.store(clause);
        self.is_axiom.push(false);
        Ok(())
    }

    /// The axioms, or the other clauses, in order.
    pub fn clauses(&self, axioms: bool) -> impl Iterator<Item = &[Lit]> + Clone {
        let all = self.checker.clauses.iter().flatten().zip(&self.is_axiom);
        all.filter(move |(_, is_axiom)| **is_axiom == axioms).map(|(clause, _)| &clause[..])
    }
}
