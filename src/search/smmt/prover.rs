//! Proves many small lemmas from one growing set of axioms: by propagation, and where that is too little, by learning
//! clauses from conflicts. Assumptions are never resolved away, so whatever is learnt serves the later lemmas too.
//!
//! The axioms are the definitions and bounds of the trusted [`GnfTheory`]. The propagator has a copy of them.

use std::collections::BinaryHeap;
use std::mem;

use crate::search::clausal::Error;
use crate::search::clausal::propagator::{Propagator, Slot, Tier, Value};
use crate::trusted::clausal::{ClauseId, Hint, Lit, Stop, poll};
use crate::trusted::formats::smmt::definition::GnfDefinition;
use crate::trusted::formats::smmt::{GnfTheory, Witness};

/// The conflicts between two restarts.
const RESTART: usize = 64;
/// The most learnt clauses that are propagated when a search begins. The longer half is then set aside.
const MOST_LEARNT: usize = 2000;

/// A clause of negated assumptions that the LRAT checker has derived from the axioms, if one was found. It is the
/// last clause of the theory.
type Conflict = Result<Option<Vec<Lit>>, Error>;

/// The search state of a variable.
#[derive(Clone, Copy, Default)]
struct Choice {
    /// When it last took part in a conflict; 0 if it is in no axiom. The latest is decided first.
    stamp: u64,
    /// Whether the queue has it under that stamp.
    is_queued: bool,
    phase: bool,
    is_seen: bool,
}

/// Axioms, and an assignment made of assumptions and what follows from them.
pub struct Prover<'a> {
    pub theory: GnfTheory<'a>,
    /// For each clause of the theory that was seen: whether it is an axiom, and not derived.
    is_axiom: Vec<bool>,
    propagator: Propagator,
    /// The clauses that are too short to be watched.
    short: Vec<Slot>,
    learnt: Vec<Slot>,
    /// The length of the trail after the short clauses, and after each fixed literal. Empty if axioms came since.
    marks: Vec<usize>,
    choices: Vec<Choice>,
    clock: u64,
}

impl<'a> Prover<'a> {
    /// A prover for a theory that has no clauses yet.
    pub fn new(theory: GnfTheory<'a>) -> Result<Self, Error> {
        let mut propagator = Propagator::new(theory.variable_count());
        // The default slot is taken, to stand for the reason of an assumption.
        propagator.store(ClauseId::new(0), &[])?;
        Ok(Self {
            choices: vec![Choice::default(); theory.variable_count()],
            theory,
            is_axiom: Vec::new(),
            propagator,
            short: Vec::new(),
            learnt: Vec::new(),
            marks: Vec::new(),
            clock: 1,
        })
    }

    /// Adds the clauses of a definition. If there are any, that drops the assumptions.
    pub fn add_definition(&mut self, definition: &GnfDefinition<'a>) -> Result<(), Error> {
        self.theory.add_definition(definition)?;
        self.propagate_axioms(self.theory.clause_count())
    }

    /// Adds the bound of a witness, if it is one, and looks for a conflict with the current assumptions, given again.
    pub fn add_bound(&mut self, witness: &mut Witness<'a>, fixed: &[Lit], assumed: &[Lit]) -> Conflict {
        if !self.theory.add_bound(witness)? {
            return Ok(None);
        }
        let bound = self.last_clause();
        self.propagate_axioms(bound.index())?;
        // A bound that is false already serves this conflict alone, and is not watched.
        if self.theory.clause(bound).iter().all(|&literal| self.holds(!literal)) {
            let slot = self.store_axiom(bound)?;
            return self.refute(slot, None);
        }
        self.propagate_axioms(bound.index() + 1)?;
        self.solve(fixed, assumed, self.theory.stop())
    }

    pub fn last_clause(&self) -> ClauseId {
        ClauseId::new(self.theory.clause_count() - 1)
    }

    /// Assumes these literals in place of the earlier ones, and propagates. The work on `fixed` is kept, so it may
    /// differ from that of the last call only in its length.
    pub fn assume(&mut self, fixed: &[Lit], assumed: &[Lit]) -> Conflict {
        if self.marks.is_empty() {
            if let Some(conflict) = self.start() {
                return self.refute(conflict, None);
            }
            self.marks.push(self.propagator.trail().len());
        }
        self.marks.truncate(fixed.len() + 1);
        self.propagator.backtrack(self.marks[self.marks.len() - 1]);
        for &literal in &fixed[self.marks.len() - 1..] {
            if let Some(clause) = self.extend(&[literal])? {
                return Ok(Some(clause));
            }
            self.marks.push(self.propagator.trail().len());
        }
        self.extend(assumed)
    }

    /// Whether the assumptions, or the model that was found last, make a literal true.
    pub fn holds(&self, literal: Lit) -> bool {
        self.propagator.value(literal) == Value::True
    }

    /// Whether an axiom has the variable.
    pub fn constrains(&self, literal: Lit) -> bool {
        self.choices[literal.variable()].stamp > 0
    }

    /// Lets the next search try this literal before its negation.
    pub fn prefer(&mut self, literal: Lit) {
        self.choices[literal.variable()].phase = literal.is_positive();
    }

    /// Like [`Self::assume`], but if it finds no conflict, it has found a model of the axioms and the assumptions.
    pub fn solve(&mut self, fixed: &[Lit], assumed: &[Lit], stop: Stop) -> Conflict {
        self.reduce();
        if let Some(clause) = self.assume(fixed, assumed)? {
            return Ok(Some(clause));
        }
        self.choices.iter_mut().for_each(|choice| choice.is_queued = choice.stamp > 0);
        let mut queue: BinaryHeap<(u64, usize)> =
            (self.choices.iter().zip(0..)).filter(|(c, _)| c.is_queued).map(|(c, at)| (c.stamp, at)).collect();
        // Where each decision stands on the trail.
        let mut levels: Vec<usize> = Vec::new();
        for conflicts in 1.. {
            poll(stop, conflicts)?;
            if conflicts.is_multiple_of(RESTART) {
                self.jump(&mut levels, 0, &mut queue);
            }
            let Some(mut conflict) = self.descend(&mut levels, &mut queue) else { break };
            loop {
                let Some(&level) = levels.last() else { return self.refute(conflict, None) };
                let clause = self.analyze(conflict, level, None)?;
                let slot = self.propagator.store(self.last_clause(), &clause)?;
                let second = clause.get(1).map(|&literal| self.propagator.place(literal));
                let kept = levels.partition_point(|&start| Some(start) <= second);
                self.jump(&mut levels, kept, &mut queue);
                self.attach(slot);
                self.learnt.extend((clause.len() > 2).then_some(slot));
                let Some(next) = self.imply(clause[0], slot) else { break };
                conflict = next;
            }
        }
        Ok(None)
    }

    /// The axioms in order, or else the other clauses, each of which follows by unit propagation from those before it.
    pub fn clauses(&self, axioms: bool) -> impl Iterator<Item = &[Lit]> + Clone {
        let chosen = (0..self.is_axiom.len()).filter(move |&index| self.is_axiom[index] == axioms);
        chosen.map(|index| self.theory.clause(ClauseId::new(index)))
    }

    /// Drops all assumptions, the fixed ones too.
    pub fn forget_assumptions(&mut self) {
        self.marks.clear();
        self.propagator.backtrack(0);
    }

    /// Takes on the theory's new variables, and its new clauses before the number `end`.
    fn propagate_axioms(&mut self, end: usize) -> Result<(), Error> {
        while self.choices.len() < self.theory.variable_count() {
            self.choices.push(Choice::default());
            self.propagator.add_variable();
        }
        if self.is_axiom.len() < end {
            self.forget_assumptions();
        }
        for id in (self.is_axiom.len()..end).map(ClauseId::new) {
            let slot = self.store_axiom(id)?;
            for literal in self.theory.clause(id) {
                let choice = &mut self.choices[literal.variable()];
                choice.stamp = choice.stamp.max(1);
            }
            self.attach(slot);
        }
        Ok(())
    }

    fn store_axiom(&mut self, id: ClauseId) -> Result<Slot, Error> {
        self.is_axiom.push(true);
        self.propagator.store(id, self.theory.clause(id))
    }

    fn attach(&mut self, slot: Slot) {
        if self.propagator.literals(slot).len() < 2 {
            self.short.push(slot);
        } else {
            self.propagator.attach(slot, Tier::First);
        }
    }

    fn reduce(&mut self) {
        if self.learnt.len() > MOST_LEARNT {
            self.learnt.reverse();
            self.learnt.sort_by_key(|&slot| self.propagator.literals(slot).len());
            self.learnt.drain(MOST_LEARNT / 2..).for_each(|slot| self.propagator.move_to(slot, Tier::Idle));
        }
    }

    /// Propagates the short clauses on an empty trail. Returns a clause that is false.
    fn start(&mut self) -> Option<Slot> {
        self.propagator.backtrack(0);
        for &slot in &self.short {
            let unit = self.propagator.literals(slot).next();
            match unit.map(|literal| (literal, self.propagator.value(literal))) {
                None | Some((_, Value::False)) => return Some(slot),
                Some((literal, Value::Open)) => self.propagator.assign(literal, slot),
                Some((_, Value::True)) => {}
            }
        }
        self.propagator.propagate(0)
    }

    fn extend(&mut self, assumed: &[Lit]) -> Conflict {
        let start = self.propagator.trail().len();
        for &literal in assumed {
            match self.propagator.value(literal) {
                Value::Open => self.propagator.assign(literal, Slot::default()),
                Value::True => {}
                Value::False => return self.refute(self.propagator.reason(literal), Some(!literal)),
            }
        }
        self.propagator.propagate(start).map_or(Ok(None), |conflict| self.refute(conflict, None))
    }

    fn imply(&mut self, literal: Lit, reason: Slot) -> Option<Slot> {
        let start = self.propagator.trail().len();
        self.propagator.assign(literal, reason);
        self.propagator.propagate(start)
    }

    /// Decides and propagates until a clause is false, or nothing is left to decide.
    fn descend(&mut self, levels: &mut Vec<usize>, queue: &mut BinaryHeap<(u64, usize)>) -> Option<Slot> {
        while let Some((stamp, variable)) = queue.pop() {
            let choice = &mut self.choices[variable];
            choice.is_queued &= choice.stamp != stamp;
            let literal = Lit::new(variable, choice.phase);
            if self.propagator.value(literal) == Value::Open {
                levels.push(self.propagator.trail().len());
                if let Some(conflict) = self.imply(literal, Slot::default()) {
                    return Some(conflict);
                }
            }
        }
        None
    }

    /// Takes back all but the first `kept` decisions.
    fn jump(&mut self, levels: &mut Vec<usize>, kept: usize, queue: &mut BinaryHeap<(u64, usize)>) {
        let Some(&length) = levels.get(kept) else { return };
        for literal in &self.propagator.trail()[length..] {
            let choice = &mut self.choices[literal.variable()];
            choice.phase = literal.is_positive();
            if !mem::replace(&mut choice.is_queued, true) {
                queue.push((choice.stamp, literal.variable()));
            }
        }
        self.propagator.backtrack(length);
        levels.truncate(kept);
    }

    /// Traces a clause back to the assumptions. It is false, but for the literal `kept`, which it implied.
    fn refute(&mut self, conflict: Slot, kept: Option<Lit>) -> Conflict {
        match kept {
            Some(literal) if conflict == Slot::default() => self.derive(vec![literal, !literal], &[]).map(Some),
            _ => self.analyze(conflict, usize::MAX, kept).map(Some),
        }
    }

    /// Resolves a false clause with the reasons of its literals, latest first, until only one of them stands on the
    /// trail from `level` on. If none does from the start, it goes on until only assumptions are left.
    fn analyze(&mut self, conflict: Slot, level: usize, kept: Option<Lit>) -> Result<Vec<Lit>, Error> {
        let (mut clause, mut hints, mut places) = (Vec::from_iter(kept), Vec::new(), BinaryHeap::new());
        let mut seen = clause.clone();
        kept.iter().for_each(|literal| self.choices[literal.variable()].is_seen = true);
        let (mut reason, mut is_done) = (conflict, false);
        loop {
            if reason != Slot::default() {
                hints.push(Hint::new(self.propagator.id(reason), false));
                for literal in self.propagator.literals(reason) {
                    if !mem::replace(&mut self.choices[literal.variable()].is_seen, true) {
                        seen.push(literal);
                        places.push(self.propagator.place(literal));
                    }
                }
            }
            let Some(place) = places.pop() else { break };
            let literal = self.propagator.trail()[place];
            is_done |= place >= level && places.peek().is_none_or(|&next| next < level);
            reason = if is_done { Slot::default() } else { self.propagator.reason(literal) };
            clause.extend((reason == Slot::default()).then_some(!literal));
        }
        for literal in seen.into_iter().rev() {
            let choice = &mut self.choices[literal.variable()];
            choice.is_seen = false;
            if is_done {
                self.clock += 1;
                (choice.stamp, choice.is_queued) = (self.clock, false);
            }
        }
        hints.reverse();
        self.derive(clause, &hints)
    }

    fn derive(&mut self, clause: Vec<Lit>, hints: &[Hint]) -> Result<Vec<Lit>, Error> {
        self.theory.derive(&clause, hints)?;
        self.is_axiom.push(false);
        Ok(clause)
    }
}
