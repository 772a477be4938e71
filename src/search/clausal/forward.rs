//! The forward pass: adds and deletes clauses, checking none, up to the first conflict.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::drat::Action;
use super::passes::Problem;
use super::propagator::{Propagator, Slot, Tier, Value};
use super::{ClauseId, Error, Lit, Priority, Stop, poll};

/// A change that the backward pass has to undo.
#[derive(Clone, Copy)]
pub enum Event {
    /// The clause was added when the trail had this length.
    Added(Slot, u32),
    /// The clause was deleted from this tier.
    Deleted(Slot, Tier),
}

pub struct History {
    pub propagator: Propagator,
    pub events: Vec<Event>,
    /// By clause number, for the formula and the records.
    pub slots: Vec<Slot>,
    /// The clause that the last event made false. Only a fragment may have none.
    pub conflict: Option<Slot>,
    /// Of a fragment: the clauses that are live after the last event.
    pub live: Vec<ClauseId>,
}

pub fn run(problem: Problem, used: &[ClauseId], stop: Stop) -> Result<History, Error> {
    let Problem { formula, proof, variables, mode } = problem;
    let total = problem.unit_id(0).index();
    let mut pass = Forward {
        propagator: Propagator::new(variables),
        events: Vec::new(),
        is_fragment: mode.is_fragment,
        slots: vec![Slot::default(); total],
        newest: FxHashMap::default(),
        older: vec![None; total],
        clause: Vec::new(),
        in_clause: vec![false; 2 * variables],
    };
    // The first tier goes first, so that it fixes what it can without a lemma.
    let is_first = |id: ClauseId| mode.priority == Priority::TheoryLast && !formula.is_lemma[id.index()];
    let first = used.iter().filter(|&&id| is_first(id)).map(|&id| (id, Tier::First));
    let second = used.iter().filter(|&&id| !is_first(id)).map(|&id| (id, Tier::Second));
    let inputs = first.chain(second).map(|(id, tier)| (id, formula.clause(id), Action::Add, tier));
    let records = (proof.clauses.iter().zip(&proof.actions).enumerate())
        .map(|(record, (clause, &action))| (problem.record_id(record), clause, action, Tier::Second));
    for (count, (id, clause, action, tier)) in inputs.chain(records).enumerate() {
        poll(stop, count)?;
        let hash = pass.load(clause);
        if action == Action::Delete {
            pass.delete(hash);
        } else if let Some(conflict) = pass.add(id, hash, tier)? {
            return Ok(pass.finish(Some(conflict)));
        }
    }
    match &proof.fault {
        Some(fault) => Err(fault.clone()),
        None if mode.is_fragment => Ok(pass.finish(None)),
        None => Err(Error::in_proof(None, "the proof ends, and unit propagation finds no conflict")),
    }
}

struct Forward {
    propagator: Propagator,
    events: Vec<Event>,
    /// Whether the clauses that never propagate have events too.
    is_fragment: bool,
    slots: Vec<Slot>,
    /// The live clauses with one hash form a chain: `newest` has its head, and `older` its links.
    newest: FxHashMap<u64, ClauseId>,
    older: Vec<Option<ClauseId>>,
    /// The clause at hand without repeats, as a list and as a set.
    clause: Vec<Lit>,
    in_clause: Vec<bool>,
}

impl Forward {
    fn finish(self, conflict: Option<Slot>) -> History {
        let Forward { propagator, events, slots, newest, older, is_fragment, .. } = self;
        let mut live = Vec::new();
        if is_fragment {
            for &head in newest.values() {
                live.extend(std::iter::successors(Some(head), |id| older[id.index()]));
            }
            live.sort_unstable();
        }
        History { propagator, events, slots, conflict, live }
    }

    /// Makes `literals` the clause at hand. Returns a hash that ignores their order.
    fn load(&mut self, literals: &[Lit]) -> u64 {
        for literal in self.clause.drain(..) {
            self.in_clause[literal.index()] = false;
        }
        let is_new = |literal: &&Lit| !std::mem::replace(&mut self.in_clause[literal.index()], true);
        self.clause.extend(literals.iter().filter(is_new));
        // Squaring keeps clauses with the same sum of literals apart.
        self.clause.iter().fold(0, |sum, literal| sum.wrapping_add(FxBuildHasher.hash_one(literal).wrapping_pow(2)))
    }

    /// Adds the clause at hand and propagates. Returns a clause that is false, if there is one.
    fn add(&mut self, id: ClauseId, hash: u64, tier: Tier) -> Result<Option<Slot>, Error> {
        let propagator = &mut self.propagator;
        let slot = propagator.store(id, &self.clause)?;
        self.slots[id.index()] = slot;
        self.older[id.index()] = self.newest.insert(hash, id);
        // A clause that is true from the start never propagates, so no step will need it.
        let is_true = |&literal: &Lit| propagator.value(literal) == Value::True || self.in_clause[(!literal).index()];
        let length = propagator.trail().len();
        if self.clause.iter().any(is_true) {
            if self.is_fragment {
                self.events.push(Event::Added(slot, length as u32));
            }
            return Ok(None);
        }
        self.events.push(Event::Added(slot, length as u32));
        let mut open = self.clause.iter().filter(|&&literal| propagator.value(literal) == Value::Open);
        Ok(match (open.next(), open.next()) {
            (None, _) => Some(slot),
            (Some(&unit), None) => {
                propagator.assign(unit, slot);
                propagator.propagate(length)
            }
            _ => {
                propagator.attach(slot, tier);
                None
            }
        })
    }

    /// Deletes the newest copy of the clause at hand, if there is one.
    fn delete(&mut self, hash: u64) {
        let (mut newer, mut next) = (None::<ClauseId>, self.newest.get(&hash).copied());
        while let Some(id) = next {
            next = self.older[id.index()];
            let slot = self.slots[id.index()];
            if self.propagator.literals(slot).len() != self.clause.len()
                || !self.propagator.literals(slot).all(|literal| self.in_clause[literal.index()])
            {
                newer = Some(id);
                continue;
            }
            match (newer, next) {
                (Some(newer), _) => self.older[newer.index()] = next,
                (None, Some(next)) => _ = self.newest.insert(hash, next),
                (None, None) => _ = self.newest.remove(&hash),
            }
            let tier = self.propagator.tier(slot);
            if tier != Tier::Idle || self.is_fragment {
                self.propagator.move_to(slot, Tier::Idle);
                self.events.push(Event::Deleted(slot, tier));
            }
            return;
        }
    }
}
