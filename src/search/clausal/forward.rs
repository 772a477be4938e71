//! The forward pass: adds and deletes clauses, checking none, up to the first conflict.

use super::copies::{Copies, LiteralSet};
use super::drat::Action;
use super::live::LiveClauses;
use super::passes::Problem;
use super::propagator::{Slot, Tier, Value};
use super::{ClauseId, Error, Lit, Priority, Stop, poll};

/// A change that the backward pass has to undo.
#[derive(Clone, Copy)]
pub enum Event {
    Added(ClauseId),
    /// The clause that was added last made the trail longer than this.
    Fixed(u32),
    /// The clause was deleted from this tier.
    Deleted(ClauseId, Tier),
    /// The clause became false. This can only be the last event, and only a fragment may lack it.
    Conflict(Slot),
}

pub struct History {
    pub clauses: LiveClauses,
    pub events: Vec<Event>,
    /// Of a fragment: the clauses that are live after the last event.
    pub remaining: Vec<ClauseId>,
}

pub fn run(problem: Problem, used: &[ClauseId], stop: Stop) -> Result<History, Error> {
    let Problem { formula, proof, mode, .. } = problem;
    let total = problem.unit_id(0).index();
    let mut pass = Forward {
        problem,
        clauses: LiveClauses::new(total, problem.variables),
        events: Vec::new(),
        is_live: vec![false; total],
        set: LiteralSet::default(),
    };
    // The first tier goes first, so that it fixes what it can without a lemma.
    let is_first = |id: ClauseId| mode.priority == Priority::TheoryLast && !formula.is_lemma[id.index()];
    let first = used.iter().filter(|&&id| is_first(id)).map(|&id| (id, Tier::First));
    let second = used.iter().filter(|&&id| !is_first(id)).map(|&id| (id, Tier::Last));
    let mut inputs = Copies::default();
    let deletes_inputs = !mode.ignores_deletions && proof.actions.contains(&Action::Delete);
    for (count, (id, tier)) in first.chain(second).enumerate() {
        poll(stop, count)?;
        if pass.add(id, tier)? {
            return Ok(pass.finish());
        } else if deletes_inputs {
            inputs.insert(formula.clause(id), id.index() as u32);
        }
    }
    for (count, (action, list)) in proof.records().enumerate() {
        poll(stop, count)?;
        let literals = |input: u32| formula.clauses[input as usize].iter().copied();
        if action != Action::Delete {
            if pass.add(problem.list_id(list), Tier::Last)? {
                return Ok(pass.finish());
            }
        } else if mode.ignores_deletions {
            continue;
        } else if proof.actions[list] != Action::Delete {
            pass.delete(problem.list_id(list));
        } else if let Some(input) = inputs.remove(proof.clause(list), literals) {
            pass.delete(ClauseId::new(input as usize));
        }
    }
    match &proof.fault {
        Some(fault) => Err(fault.clone()),
        None if mode.is_fragment => Ok(pass.finish()),
        None => Err(Error::in_proof(None, "the proof ends, and unit propagation finds no conflict")),
    }
}

/// The clauses that never propagate have events only in a fragment.
struct Forward<'a> {
    problem: Problem<'a>,
    clauses: LiveClauses,
    events: Vec<Event>,
    /// By number.
    is_live: Vec<bool>,
    /// A buffer for the clause at hand.
    set: LiteralSet,
}

impl Forward<'_> {
    fn finish(self) -> History {
        let mut remaining = Vec::new();
        if self.problem.mode.is_fragment {
            remaining.extend((0..self.is_live.len()).filter(|&index| self.is_live[index]).map(ClauseId::new));
        }
        History { clauses: self.clauses, events: self.events, remaining }
    }

    /// Adds a clause and propagates. Returns whether that gives a conflict.
    fn add(&mut self, id: ClauseId, tier: Tier) -> Result<bool, Error> {
        self.is_live[id.index()] = true;
        self.problem.load(id, &mut self.set);
        let clause = self.set.literals();
        let propagator = &mut self.clauses.propagator;
        // A clause that is true from the start never propagates, so no step will need it.
        let is_true = |&literal: &Lit| propagator.value(literal) == Value::True || self.set.contains(!literal);
        if clause.iter().any(is_true) {
            if self.problem.mode.is_fragment {
                self.events.push(Event::Added(id));
            }
            return Ok(false);
        }
        self.events.push(Event::Added(id));
        let mut open = clause.iter().filter(|&&literal| propagator.value(literal) == Value::Open);
        let conflict = match (open.next(), open.next()) {
            (None, _) => Some(propagator.store(id, clause)?),
            (Some(&unit), None) => {
                let length = propagator.trail().len();
                self.events.push(Event::Fixed(length as u32));
                let slot = propagator.store(id, clause)?;
                propagator.assign(unit, slot);
                propagator.propagate(length)
            }
            _ => {
                self.clauses.attach(id, clause, tier)?;
                None
            }
        };
        self.events.extend(conflict.map(Event::Conflict));
        Ok(conflict.is_some())
    }

    fn delete(&mut self, id: ClauseId) {
        self.is_live[id.index()] = false;
        let tier = self.clauses.detach(id);
        if tier != Tier::Idle || self.problem.mode.is_fragment {
            self.events.push(Event::Deleted(id, tier));
        }
    }
}
