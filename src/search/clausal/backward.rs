//! The backward pass: undoes the forward pass, and finds hints for each clause that a later step needs.

use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashMap;

use super::copies::LiteralSet;
use super::drat::Action;
use super::forward::Event;
use super::live::LiveClauses;
use super::passes::{Origin, Problem};
use super::propagator::{Slot, Tier, Value};
use super::tiers::Tiers;
use super::trace::{Found, FoundStep};
use super::{ClauseId, Error, Hint, Lit, NoTheory, Stop, Theory, poll};
use crate::trusted::clausal::Progress;

/// The work of undoing an event, where that of propagation is 1 for each watch.
const EVENT_WORK: usize = 40;

/// A clause, and the hints by which it is RUP.
pub type Justified = (ClauseId, Vec<Hint>);

/// One walk back through the proof.
pub struct Lane<'a> {
    problem: Problem<'a>,
    stop: Stop<'a>,
    clauses: LiveClauses,
    tiers: Tiers,
    /// Those that are yet to be undone.
    pub events: &'a [Event],
    /// A scout passes over what is not RUP.
    pub is_scout: bool,
    /// What a scout has found for clauses that are yet to come, the next first.
    pub scouted: VecDeque<Justified>,
    /// By clause number: whether a step names it.
    marked: Vec<bool>,
    /// Of a fragment: the live clauses that are not marked yet.
    remaining: Vec<ClauseId>,
    /// The variables that the current analysis has dealt with, as a set and as a list.
    seen: Vec<bool>,
    visited: Vec<Lit>,
    /// Those of the step at hand.
    hints: Vec<Hint>,
    /// A buffer for the clause at hand.
    set: LiteralSet,
    found: Found,
    /// The clauses that the theory gave.
    pub lemmas: Vec<Vec<Lit>>,
    /// From the first RAT step on: for each literal, the marked clauses that hold it, but for those in `unindexed`.
    occurrences: Option<FxHashMap<Lit, Vec<ClauseId>>>,
    unindexed: Vec<ClauseId>,
}

impl<'a> Lane<'a> {
    /// Starts after the last event.
    pub fn new(
        problem: Problem<'a>,
        clauses: LiveClauses,
        events: &'a [Event],
        remaining: Vec<ClauseId>,
        stop: Stop<'a>,
    ) -> Self {
        Lane {
            problem,
            stop,
            clauses,
            tiers: Tiers::new(problem.unit_id(0).index(), problem.mode.threads.is_some()),
            events,
            is_scout: false,
            scouted: VecDeque::new(),
            marked: vec![false; problem.explanation_id(0).index()],
            remaining,
            seen: vec![false; problem.variables],
            visited: Vec::new(),
            hints: Vec::new(),
            set: LiteralSet::default(),
            found: Found::default(),
            lemmas: Vec::new(),
            occurrences: None,
            unindexed: Vec::new(),
        }
    }

    /// Takes note of clauses that another lane needs.
    pub fn adopt(&mut self, needed: &[ClauseId]) {
        for &id in needed {
            self.marked[id.index()] = true;
            self.tiers.note_need(&mut self.clauses, id);
        }
    }

    /// Goes on for about this much work, and gives the steps for the marked clauses. It justifies none until only
    /// `events` are left.
    pub fn run(&mut self, work: usize, events: usize, theory: &mut dyn Theory) -> Result<Found, Error> {
        self.clauses.propagator.work = 0;
        while self.clauses.propagator.work < work
            && let Some(&event) = self.events.split_off_last()
        {
            self.clauses.propagator.work += EVENT_WORK;
            match event {
                Event::Conflict(slot) => {
                    self.hint_by_units(slot, None);
                    self.emit(self.problem.empty_id(), None);
                }
                Event::Deleted(id, tier) => self.restore(id, tier)?,
                Event::Fixed(length) => self.unfix(length as usize),
                Event::Added(id) => {
                    self.clauses.detach(id);
                    if self.events.len() < events {
                        self.justify_if_needed(id, theory)?;
                    }
                }
            }
        }
        Ok(mem::take(&mut self.found))
    }

    fn restore(&mut self, id: ClauseId, tier: Tier) -> Result<(), Error> {
        if tier != Tier::Idle {
            self.clauses.attach(id, self.problem.load(id, &mut self.set), self.tiers.restored(id, tier))?;
        }
        if self.problem.mode.is_fragment {
            self.remaining.push(id);
        }
        Ok(())
    }

    fn justify_if_needed(&mut self, id: ClauseId, theory: &mut dyn Theory) -> Result<(), Error> {
        let Origin::List(list) = self.problem.origin(id) else { return Ok(()) };
        if self.problem.proof.actions[list] == Action::TheoryLemma && theory.wants_every_lemma() {
            self.mark(id);
        }
        // A fragment needs every clause that is live: this one to be checked, the others as RAT candidates.
        while let Some(id) = self.remaining.pop() {
            self.mark(id);
        }
        if !self.marked[id.index()] {
            return Ok(());
        }
        self.tiers.approach(&mut self.clauses, id, self.problem.list_id(0));
        while self.scouted.front().is_some_and(|&(other, _)| other >= id) {
            if let Some((other, hints)) = self.scouted.pop_front()
                && other == id
            {
                self.hints.extend(hints);
                self.emit(id, None);
                return Ok(());
            }
        }
        let mut set = mem::take(&mut self.set);
        self.justify(list, self.problem.load(id, &mut set), theory)?;
        self.set = set;
        Ok(())
    }

    /// The unit clause of a fixed literal's variable.
    fn unit(&self, literal: Lit) -> Hint {
        let reason = self.clauses.propagator.reason(literal);
        let is_unit = self.clauses.propagator.literals(reason).len() == 1;
        Hint::new(
            if is_unit { self.clauses.propagator.id(reason) } else { self.problem.unit_id(literal.variable()) },
            false,
        )
    }

    /// Hints at a clause whose literals, apart from `implied`, are fixed as false.
    fn hint_by_units(&mut self, slot: Slot, implied: Option<Lit>) {
        for literal in self.clauses.propagator.literals(slot).filter(|&literal| Some(literal) != implied) {
            self.hints.push(self.unit(literal));
        }
        self.hints.push(Hint::new(self.clauses.propagator.id(slot), false));
    }

    /// Notes that the step at hand needs a clause.
    #[inline]
    fn mark(&mut self, id: ClauseId) {
        self.tiers.note_use(&mut self.clauses, id);
        if !mem::replace(&mut self.marked[id.index()], true) {
            self.found.marks.items.push(id);
            if self.occurrences.is_some() {
                self.unindexed.push(id);
            }
        }
    }

    /// Makes a step of the hints at hand, and marks those.
    fn emit(&mut self, id: ClauseId, first: Option<Lit>) {
        for index in 0..self.hints.len() {
            self.mark(self.hints[index].clause());
        }
        self.found.steps.push(FoundStep { id, first });
        self.found.marks.close();
        self.found.hints.push(&self.hints);
        self.hints.clear();
    }

    /// Cuts the trail to `length`, deriving the marked units that this frees.
    fn unfix(&mut self, length: usize) {
        for place in (length..self.clauses.propagator.trail().len()).rev() {
            let literal = self.clauses.propagator.trail()[place];
            let id = self.problem.unit_id(literal.variable());
            if self.marked[id.index()] {
                self.hint_by_units(self.clauses.propagator.reason(literal), Some(literal));
                self.emit(id, Some(literal));
            }
        }
        self.clauses.propagator.backtrack(length);
    }

    fn justify(&mut self, list: usize, clause: &[Lit], theory: &mut dyn Theory) -> Result<(), Error> {
        let proof = self.problem.proof;
        let id = self.problem.list_id(list);
        let is_lemma = proof.actions[list] == Action::TheoryLemma;
        let mut pivot = None;
        let holds = if is_lemma {
            self.hint_by_explanation(clause, theory)?
                || self.holds_after_gap(clause, theory)? && self.hint_by_propagation(clause, theory)?
        } else if self.problem.mode.rup_only || self.is_scout {
            self.hint_by_propagation(clause, theory)?
        } else {
            self.hint_by_propagation(clause, theory)? || {
                pivot = self.find_pivot(id, clause)?;
                pivot.is_some()
            }
        };
        if holds {
            self.emit(id, pivot);
        } else if !self.is_scout {
            let message = match clause {
                _ if is_lemma => "the theory lemma does not follow from the definitions",
                [] => "the empty clause does not follow by unit propagation",
                _ if self.problem.mode.rup_only => "the clause does not follow by unit propagation",
                _ => "the clause does not follow by unit propagation, and is RAT on none of its literals",
            };
            return Err(Error::in_proof(proof.position_of_list(list), message));
        }
        Ok(())
    }

    /// Whether the theory explains `lemma` once it has helped to fix more literals.
    fn holds_after_gap(&mut self, lemma: &[Lit], theory: &mut dyn Theory) -> Result<bool, Error> {
        let fixed = self.clauses.propagator.trail().len();
        let is_refuted = self.propagate(fixed, theory)?.is_some();
        let (fixed, more) = self.clauses.propagator.trail().split_at(fixed);
        let weaker: Vec<Lit> = lemma.iter().copied().chain(more.iter().map(|&literal| !literal)).collect();
        let holds = is_refuted || !more.is_empty() && theory.explain(&weaker, fixed)?.is_some();
        self.clauses.propagator.backtrack(fixed.len());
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
        let Some(explanation) = theory.explain(lemma, self.clauses.propagator.trail())? else { return Ok(false) };
        lemma.iter().for_each(|literal| self.seen[literal.variable()] = true);
        let others: Vec<Lit> = explanation.iter().copied().filter(|literal| !self.seen[literal.variable()]).collect();
        lemma.iter().for_each(|literal| self.seen[literal.variable()] = false);
        if others.iter().any(|&literal| self.clauses.propagator.value(literal) != Value::False) {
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
        if (self.stop)(Progress::default()) {
            return Err(Error::Stopped);
        }
        let fixed = self.clauses.propagator.trail().len();
        let mut already_true = None;
        for &literal in clause {
            self.seen[literal.variable()] = true;
            match self.clauses.propagator.value(literal) {
                Value::Open => self.clauses.propagator.assign(!literal, Slot::default()),
                Value::True => already_true = Some(literal),
                Value::False => {}
            }
        }
        self.visited.extend(clause);
        let implied = self.clauses.propagator.trail().len();
        let holds = match already_true {
            Some(literal) if self.clauses.propagator.place(literal) < fixed => {
                self.hints.push(self.unit(literal));
                true
            }
            Some(_tautology) => true,
            None => self.propagate(fixed, theory)?.map(|conflict| self.analyze(conflict, fixed, implied)).is_some(),
        };
        for literal in self.visited.drain(..) {
            self.seen[literal.variable()] = false;
        }
        self.clauses.propagator.backtrack(fixed);
        Ok(holds)
    }

    /// Propagates the trail from `fixed` on, and asks the theory whenever that ends. Returns a clause that is false.
    fn propagate(&mut self, fixed: usize, theory: &mut dyn Theory) -> Result<Option<Slot>, Error> {
        let mut start = fixed;
        loop {
            if let Some(conflict) = self.clauses.propagator.propagate(start) {
                return Ok(Some(conflict));
            }
            let trail = self.clauses.propagator.trail();
            start = trail.len();
            for clause in theory.propagate(&trail[..fixed], &trail[fixed..])? {
                let mut open =
                    clause.iter().copied().filter(|&literal| self.clauses.propagator.value(literal) != Value::False);
                let (unit, None) = (open.next(), open.next()) else { continue };
                let id = self.add_explanation(clause.clone())?;
                let slot = self.clauses.propagator.store(id, &clause)?;
                match unit {
                    None => return Ok(Some(slot)),
                    Some(unit) if self.clauses.propagator.value(unit) == Value::Open => {
                        self.clauses.propagator.assign(unit, slot)
                    }
                    Some(_) => {}
                }
            }
            if self.clauses.propagator.trail().len() == start {
                return Ok(None);
            }
        }
    }

    /// Adds the hints that lead from the assumptions, which are seen already, to `conflict`. The trail holds the
    /// fixed literals, the assumptions from `fixed` on, and their consequences from `implied` on.
    fn analyze(&mut self, conflict: Slot, fixed: usize, implied: usize) {
        let (start, assumed) = (self.hints.len(), self.visited.len());
        self.hint_by_reason(conflict);
        for place in (implied..self.clauses.propagator.trail().len()).rev() {
            let literal = self.clauses.propagator.trail()[place];
            if self.seen[literal.variable()] {
                self.hint_by_reason(self.clauses.propagator.reason(literal));
            }
        }
        for &literal in
            self.visited[assumed..].iter().filter(|&&literal| self.clauses.propagator.place(literal) < fixed)
        {
            self.hints.push(self.unit(literal));
        }
        self.hints[start..].reverse();
    }

    /// Hints at a clause, and sees its literals.
    fn hint_by_reason(&mut self, slot: Slot) {
        self.hints.push(Hint::new(self.clauses.propagator.id(slot), false));
        for literal in self.clauses.propagator.literals(slot) {
            if !mem::replace(&mut self.seen[literal.variable()], true) {
                self.visited.push(literal);
            }
        }
    }

    /// The first literal on which `clause`, numbered `id`, is RAT.
    fn find_pivot(&mut self, id: ClauseId, clause: &[Lit]) -> Result<Option<Lit>, Error> {
        for &pivot in clause {
            if self.hint_by_resolvents(id, clause, pivot)? {
                return Ok(Some(pivot));
            }
        }
        Ok(None)
    }

    /// Whether `clause`, numbered `id`, is RAT on `pivot`. If so, adds the hints that show it.
    ///
    /// Only marked clauses are candidates, as the others are deleted by now. The hints found here add none: with the
    /// pivot false, a candidate is true. Explanations hold from the start, so the later ones are candidates too.
    fn hint_by_resolvents(&mut self, id: ClauseId, clause: &[Lit], pivot: Lit) -> Result<bool, Error> {
        if self.clauses.propagator.value(pivot) == Value::False && self.marked[self.unit(pivot).clause().index()] {
            return Ok(false);
        }
        for candidate in self.candidates(id, !pivot) {
            let others = literals(self.problem, &self.lemmas, candidate, &mut self.set);
            let resolvent: Vec<Lit> =
                clause.iter().chain(others.iter().filter(|&&literal| literal != !pivot)).copied().collect();
            self.hints.push(Hint::new(candidate, true));
            if !self.hint_by_propagation(&resolvent, &mut NoTheory)? {
                self.hints.clear();
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The marked clauses that hold `literal`, and are there before the clause numbered `id`.
    fn candidates(&mut self, id: ClauseId, literal: Lit) -> Vec<ClauseId> {
        let problem = self.problem;
        let is_earlier = |other: &ClauseId| *other < id || *other >= problem.explanation_id(0);
        let occurrences = self.occurrences.get_or_insert_with(|| {
            let marked = (0..self.marked.len()).filter(|&index| self.marked[index]);
            self.unindexed.extend(marked.map(ClauseId::new));
            FxHashMap::default()
        });
        for marked in self.unindexed.drain(..).filter(is_earlier) {
            for &held in literals(problem, &self.lemmas, marked, &mut self.set) {
                occurrences.entry(held).or_default().push(marked);
            }
        }
        let candidates = occurrences.entry(literal).or_default();
        candidates.retain(is_earlier);
        candidates.clone()
    }
}

/// The literals of a clause. A derived unit counts as having none: the trail knows those.
fn literals<'a>(problem: Problem<'_>, lemmas: &'a [Vec<Lit>], id: ClauseId, set: &'a mut LiteralSet) -> &'a [Lit] {
    match problem.origin(id) {
        Origin::Explanation(index) => &lemmas[index],
        _ => problem.load(id, set),
    }
}
