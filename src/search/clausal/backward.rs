//! The backward pass: undoes the forward pass, and finds hints for each clause that a later step needs.

use std::mem;

use rustc_hash::FxHashMap;

use super::drat::Action;
use super::forward::{Event, History};
use super::passes::{Origin, Problem};
use super::propagator::{Propagator, Slot, Tier, Value};
use super::{ClauseId, Error, FlatLists, Hint, Lit, NoTheory, Refutation, Stop, Theory, poll};
use crate::trusted::clausal::{LratSteps, Progress};

pub fn run(problem: Problem, history: History, theory: &mut dyn Theory, stop: Stop) -> Result<Refutation, Error> {
    let History { mut propagator, events, slots, conflict, mut live } = history;
    propagator.sweep();
    let mut pass = Backward {
        problem,
        stop,
        done: (0, events.len()),
        propagator,
        slots,
        marked: vec![false; problem.explanation_id(0).index()],
        seen: vec![false; problem.variables],
        visited: Vec::new(),
        hints: Vec::new(),
        steps: LratSteps::default(),
        step_ids: Vec::new(),
        lemmas: Vec::new(),
        occurrences: FxHashMap::default(),
        indexed: 0,
    };
    if let Some(conflict) = conflict {
        pass.hint_by_units(conflict, None);
        pass.emit(&[]);
    }
    for &event in events.iter().rev() {
        pass.done.0 += 1;
        match event {
            Event::Deleted(slot, tier) => {
                if tier != Tier::Idle {
                    pass.propagator.attach(slot, tier);
                }
                if problem.mode.is_fragment {
                    live.push(pass.propagator.id(slot));
                }
            }
            Event::Added(slot, length) => {
                pass.propagator.move_to(slot, Tier::Idle);
                pass.unfix(length as usize);
                let id = pass.propagator.id(slot);
                let Origin::Record(record) = problem.origin(id) else { continue };
                if problem.proof.actions[record] == Action::TheoryLemma && theory.wants_every_lemma() {
                    pass.mark(id);
                }
                // A fragment needs every clause that is live: this one to be checked, the others as RAT candidates.
                while let Some(id) = live.pop() {
                    pass.mark(id);
                }
                if pass.marked[id.index()] {
                    pass.justify(record, theory)?;
                }
            }
        }
    }
    Ok(pass.finish())
}

struct Backward<'a> {
    problem: Problem<'a>,
    stop: Stop<'a>,
    /// How many events of how many are undone.
    done: (usize, usize),
    propagator: Propagator,
    slots: Vec<Slot>,
    /// By clause number: whether a step names it.
    marked: Vec<bool>,
    /// The variables that the current analysis has dealt with, as a set and as a list.
    seen: Vec<bool>,
    visited: Vec<Lit>,
    /// Those of the step at hand.
    hints: Vec<Hint>,
    /// Last step first. A clause is deleted after the step that marked it, which is the last to need it.
    steps: LratSteps,
    /// The number of each step's clause, but for the empty clause's.
    step_ids: Vec<ClauseId>,
    /// The clauses that the theory gave.
    lemmas: Vec<Vec<Lit>>,
    /// For each literal, the clauses among the first `indexed` marked that hold it. Only RAT steps pay for this.
    occurrences: FxHashMap<Lit, Vec<ClauseId>>,
    indexed: usize,
}

impl Backward<'_> {
    /// The unit clause of a fixed literal's variable.
    fn unit(&self, literal: Lit) -> Hint {
        let reason = self.propagator.reason(literal);
        let is_unit = self.propagator.literals(reason).len() == 1;
        Hint::new(if is_unit { self.propagator.id(reason) } else { self.problem.unit_id(literal.variable()) }, false)
    }

    /// Hints at a clause whose literals, apart from `implied`, are fixed as false.
    fn hint_by_units(&mut self, slot: Slot, implied: Option<Lit>) {
        for literal in self.propagator.literals(slot).filter(|&literal| Some(literal) != implied) {
            self.hints.push(self.unit(literal));
        }
        self.hints.push(Hint::new(self.propagator.id(slot), false));
    }

    /// Notes that the step at hand needs a clause.
    #[inline]
    fn mark(&mut self, id: ClauseId) {
        if !mem::replace(&mut self.marked[id.index()], true) {
            self.steps.deletions.items.push(id);
            if let Some(&slot) = self.slots.get(id.index())
                && self.propagator.tier(slot) == Tier::Second
            {
                self.propagator.move_to(slot, Tier::First);
            }
        }
    }

    /// Makes a step of `clause` and the hints at hand, and marks those.
    fn emit(&mut self, clause: &[Lit]) {
        for index in 0..self.hints.len() {
            self.mark(self.hints[index].clause());
        }
        self.steps.deletions.close();
        self.steps.clauses.push(clause);
        self.steps.hints.push(&self.hints);
        self.hints.clear();
    }

    /// Cuts the trail to `length`, deriving the marked units that this frees.
    fn unfix(&mut self, length: usize) {
        for place in (length..self.propagator.trail().len()).rev() {
            let literal = self.propagator.trail()[place];
            let id = self.problem.unit_id(literal.variable());
            if self.marked[id.index()] {
                self.hint_by_units(self.propagator.reason(literal), Some(literal));
                self.emit(&[literal]);
                self.step_ids.push(id);
            }
        }
        self.propagator.backtrack(length);
    }

    fn justify(&mut self, record: usize, theory: &mut dyn Theory) -> Result<(), Error> {
        let proof = self.problem.proof;
        let (id, clause) = (self.problem.record_id(record), &proof.clauses[record]);
        let is_lemma = proof.actions[record] == Action::TheoryLemma;
        self.step_ids.push(id);
        let mut pivot = None;
        let holds = if is_lemma {
            self.hint_by_explanation(clause, theory)?
                || self.holds_after_gap(clause, theory)? && self.hint_by_propagation(clause, theory)?
        } else if self.problem.mode.rup_only {
            self.hint_by_propagation(clause, theory)?
        } else {
            self.hint_by_propagation(clause, theory)? || {
                pivot = self.find_pivot(id, clause)?;
                pivot.is_some()
            }
        };
        if !holds {
            let message = match clause {
                _ if is_lemma => "the theory lemma does not follow from the definitions",
                [] => "the empty clause does not follow by unit propagation",
                _ if self.problem.mode.rup_only => "the clause does not follow by unit propagation",
                _ => "the clause does not follow by unit propagation, and is RAT on none of its literals",
            };
            return Err(Error::in_proof(proof.positions.get(record).copied(), message));
        }
        let start = self.steps.clauses.items.len();
        self.emit(clause);
        pivot.into_iter().for_each(|pivot| self.steps.clauses.items.swap(start, start + pivot));
        Ok(())
    }

    /// Whether the theory explains `lemma` once it has helped to fix more literals.
    fn holds_after_gap(&mut self, lemma: &[Lit], theory: &mut dyn Theory) -> Result<bool, Error> {
        let fixed = self.propagator.trail().len();
        let is_refuted = self.propagate(fixed, theory)?.is_some();
        let (fixed, more) = self.propagator.trail().split_at(fixed);
        let weaker: Vec<Lit> = lemma.iter().copied().chain(more.iter().map(|&literal| !literal)).collect();
        let holds = is_refuted || !more.is_empty() && theory.explain(&weaker, fixed)?.is_some();
        self.propagator.backtrack(fixed.len());
        Ok(holds)
    }

    fn add_explanation(&mut self, clause: Vec<Lit>) -> Result<ClauseId, Error> {
        if self.marked.len() >= ClauseId::LIMIT {
            return Err(Error::TooLarge);
        }
        self.marked.push(false);
        self.lemmas.push(clause);
        Ok(self.problem.explanation_id(self.lemmas.len() - 1))
    }

    /// Whether the theory explains `lemma`. If so, hints at its clause, after the units that cut that down.
    fn hint_by_explanation(&mut self, lemma: &[Lit], theory: &mut dyn Theory) -> Result<bool, Error> {
        poll(self.stop, self.lemmas.len() + 1)?;
        let Some(explanation) = theory.explain(lemma, self.propagator.trail())? else { return Ok(false) };
        lemma.iter().for_each(|literal| self.seen[literal.variable()] = true);
        let others: Vec<Lit> = explanation.iter().copied().filter(|literal| !self.seen[literal.variable()]).collect();
        lemma.iter().for_each(|literal| self.seen[literal.variable()] = false);
        if others.iter().any(|&literal| self.propagator.value(literal) != Value::False) {
            return Ok(false);
        }
        for literal in others {
            self.hints.push(self.unit(literal));
        }
        let id = self.add_explanation(explanation)?;
        self.hints.push(Hint::new(id, false));
        Ok(true)
    }

    /// Whether `clause` is RUP, with what the theory propagates. If so, adds the hints that show it.
    fn hint_by_propagation(&mut self, clause: &[Lit], theory: &mut dyn Theory) -> Result<bool, Error> {
        // The propagator has a copy of each clause that is added.
        let clauses = 2 * size(&self.problem.formula.clauses) + 3 * size(&self.problem.proof.clauses) / 2;
        let bytes = clauses + size(&self.steps.clauses) + size(&self.steps.hints);
        if (self.stop)(Progress { bytes, done: Some(self.done) }) {
            return Err(Error::Stopped);
        }
        let fixed = self.propagator.trail().len();
        let mut already_true = None;
        for &literal in clause {
            self.seen[literal.variable()] = true;
            match self.propagator.value(literal) {
                Value::Open => self.propagator.assign(!literal, Slot::default()),
                Value::True => already_true = Some(literal),
                Value::False => {}
            }
        }
        self.visited.extend(clause);
        let implied = self.propagator.trail().len();
        let holds = match already_true {
            Some(literal) if self.propagator.place(literal) < fixed => {
                self.hints.push(self.unit(literal));
                true
            }
            Some(_tautology) => true,
            None => self.propagate(fixed, theory)?.map(|conflict| self.analyze(conflict, fixed, implied)).is_some(),
        };
        for literal in self.visited.drain(..) {
            self.seen[literal.variable()] = false;
        }
        self.propagator.backtrack(fixed);
        Ok(holds)
    }

    /// Propagates the trail from `fixed` on, and asks the theory whenever that ends. Returns a clause that is false.
    fn propagate(&mut self, fixed: usize, theory: &mut dyn Theory) -> Result<Option<Slot>, Error> {
        let mut start = fixed;
        loop {
            if let Some(conflict) = self.propagator.propagate(start) {
                return Ok(Some(conflict));
            }
            let trail = self.propagator.trail();
            start = trail.len();
            for clause in theory.propagate(&trail[..fixed], &trail[fixed..])? {
                let mut open = clause.iter().copied().filter(|&literal| self.propagator.value(literal) != Value::False);
                let (unit, None) = (open.next(), open.next()) else { continue };
                let id = self.add_explanation(clause.clone())?;
                let slot = self.propagator.store(id, &clause)?;
                match unit {
                    None => return Ok(Some(slot)),
                    Some(unit) if self.propagator.value(unit) == Value::Open => self.propagator.assign(unit, slot),
                    Some(_) => {}
                }
            }
            if self.propagator.trail().len() == start {
                return Ok(None);
            }
        }
    }

    /// Adds the hints that lead from the assumptions, which are seen already, to `conflict`. The trail holds the
    /// fixed literals, the assumptions from `fixed` on, and their consequences from `implied` on.
    fn analyze(&mut self, conflict: Slot, fixed: usize, implied: usize) {
        let (start, assumed) = (self.hints.len(), self.visited.len());
        self.hint_by_reason(conflict);
        for place in (implied..self.propagator.trail().len()).rev() {
            let literal = self.propagator.trail()[place];
            if self.seen[literal.variable()] {
                self.hint_by_reason(self.propagator.reason(literal));
            }
        }
        for &literal in self.visited[assumed..].iter().filter(|&&literal| self.propagator.place(literal) < fixed) {
            self.hints.push(self.unit(literal));
        }
        self.hints[start..].reverse();
    }

    /// Hints at a clause, and sees its literals.
    fn hint_by_reason(&mut self, slot: Slot) {
        self.hints.push(Hint::new(self.propagator.id(slot), false));
        for literal in self.propagator.literals(slot) {
            if !mem::replace(&mut self.seen[literal.variable()], true) {
                self.visited.push(literal);
            }
        }
    }

    /// The index of the first literal on which `clause`, numbered `id`, is RAT.
    fn find_pivot(&mut self, id: ClauseId, clause: &[Lit]) -> Result<Option<usize>, Error> {
        for (index, &pivot) in clause.iter().enumerate() {
            if self.hint_by_resolvents(id, clause, pivot)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Whether `clause`, numbered `id`, is RAT on `pivot`. If so, adds the hints that show it.
    ///
    /// Only marked clauses are candidates, as the others are deleted by now. The hints found here add none: with the
    /// pivot false, a candidate is true. Explanations hold from the start, so the later ones are candidates too.
    fn hint_by_resolvents(&mut self, id: ClauseId, clause: &[Lit], pivot: Lit) -> Result<bool, Error> {
        if self.propagator.value(pivot) == Value::False && self.marked[self.unit(pivot).clause().index()] {
            return Ok(false);
        }
        let problem = self.problem;
        for &marked in &self.steps.deletions.items[self.indexed..] {
            for &literal in literals(problem, &self.lemmas, marked) {
                self.occurrences.entry(literal).or_default().push(marked);
            }
        }
        self.indexed = self.steps.deletions.items.len();
        let candidates = self.occurrences.entry(!pivot).or_default();
        candidates.retain(|&other| other < id || other >= problem.explanation_id(0));
        candidates.dedup();
        for candidate in candidates.clone() {
            let others = literals(problem, &self.lemmas, candidate).iter().filter(|&&literal| literal != !pivot);
            let resolvent: Vec<Lit> = clause.iter().chain(others).copied().collect();
            self.hints.push(Hint::new(candidate, true));
            if !self.hint_by_propagation(&resolvent, &mut NoTheory)? {
                self.hints.clear();
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts the steps in order, and numbers the clauses as [`Refutation`] does.
    fn finish(self) -> Refutation {
        let Self { problem, marked, mut steps, step_ids, lemmas, .. } = self;
        let given = lemmas.into_iter().enumerate().map(|(index, lemma)| (problem.explanation_id(index), lemma));
        let (explanations, lemmas): (Vec<_>, _) = given.filter(|(id, _)| marked[id.index()]).rev().unzip();
        let records = step_ids.iter().filter(|&&id| matches!(problem.origin(id), Origin::Record(record) if problem.proof.actions[record] == Action::Add)).count();
        let mut numbers = vec![ClauseId::new(0); marked.len()];
        for (index, id) in problem.formula.ids().chain(explanations).chain(step_ids.into_iter().rev()).enumerate() {
            numbers[id.index()] = ClauseId::new(index);
        }
        for hint in &mut steps.hints.items {
            *hint = Hint::new(numbers[hint.clause().index()], hint.is_candidate());
        }
        for id in &mut steps.deletions.items {
            *id = numbers[id.index()];
        }
        reverse(&mut steps.clauses);
        reverse(&mut steps.hints);
        reverse(&mut steps.deletions);
        let (core, unused) = problem.formula.ids().partition(|id| marked[id.index()]);
        Refutation { core, unused, lemmas, steps, records }
    }
}

/// The literals of a clause as it was given. A derived unit counts as having none: the trail knows those.
fn literals<'a>(problem: Problem<'a>, lemmas: &'a [Vec<Lit>], id: ClauseId) -> &'a [Lit] {
    match problem.origin(id) {
        Origin::Formula => problem.formula.clause(id),
        Origin::Record(record) => &problem.proof.clauses[record],
        Origin::Unit => &[],
        Origin::Explanation(index) => &lemmas[index],
    }
}

/// The bytes that the lists take.
fn size<T>(lists: &FlatLists<T>) -> usize {
    size_of_val(&lists.items[..]) + size_of_val(&lists.bounds[..])
}

/// Reverses the order of the lists, keeping the order within each.
fn reverse<T>(FlatLists { items, bounds }: &mut FlatLists<T>) {
    items.reverse();
    bounds.reverse();
    for bound in bounds.iter_mut() {
        *bound = items.len() - *bound;
    }
    for bounds in bounds.windows(2) {
        items[bounds[0]..bounds[1]].reverse();
    }
}
