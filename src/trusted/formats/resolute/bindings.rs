//! What the names of a proof stand for, and when terms and clauses are freed.
//!
//! Everything stays young across many steps. A sweep then keeps only what can still be referred to: the terms of the
//! `let`s in scope, the premises that wait for their step, and the clauses whose names occur further on.

use super::Proved;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::syntax::{Mark, Name, Scopes, Sexp};

/// A sweep is due after this many new terms, whose table still fits in the cache, or after this many steps.
const YOUNG_TERMS: usize = 28_000;
const STEPS: usize = 1 << 12;

/// A stack that knows which of its items came after the last sweep, so that sweeping stays linear.
pub(super) struct Stack<T> {
    items: Vec<T>,
    swept: usize,
}

impl<T> Stack<T> {
    fn new() -> Stack<T> {
        Stack { items: Vec::new(), swept: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Removes the items from this position on.
    pub(super) fn drain(&mut self, start: usize) -> impl Iterator<Item = T> {
        self.swept = self.swept.min(start);
        self.items.drain(start..)
    }

    /// The items since the last call.
    fn take_young(&mut self) -> &mut [T] {
        let start = std::mem::replace(&mut self.swept, self.items.len());
        &mut self.items[start..]
    }
}

/// A binding in the environment, which must be made again when its term moves.
struct Let {
    before: Mark,
    name: Name,
    term: Term,
}

pub(super) struct Bindings {
    /// The clauses of the finished subproofs whose parents are not finished.
    pub(super) results: Stack<Proved>,
    lets: Stack<Let>,
    /// The clauses of the `let-proof`s in scope, and for each name its position among them.
    clauses: Stack<Proved>,
    positions: Scopes<usize>,
    /// By name, how many of its occurrences have not been passed as a proof's. Those in terms are never passed.
    occurrences: Vec<u32>,
    steps: usize,
}

/// The bindings in force at some point, to return to.
#[derive(Clone, Copy)]
pub(super) struct Level {
    symbols: Mark,
    positions: Mark,
    lets: usize,
    clauses: usize,
}

impl Bindings {
    pub(super) fn new(proof: Sexp<'_>) -> Bindings {
        let mut occurrences = Vec::new();
        for name in proof.descendants().filter_map(Sexp::name) {
            if name.index() >= occurrences.len() {
                occurrences.resize(name.index() + 1, 0);
            }
            occurrences[name.index()] += 1;
        }
        let (results, lets, clauses) = (Stack::new(), Stack::new(), Stack::new());
        Bindings { results, lets, clauses, positions: Scopes::default(), occurrences, steps: 0 }
    }

    pub(super) fn level(&self, env: &Env) -> Level {
        Level {
            symbols: env.symbols.mark(),
            positions: self.positions.mark(),
            lets: self.lets.len(),
            clauses: self.clauses.len(),
        }
    }

    pub(super) fn leave(&mut self, env: &mut Env, level: Level) {
        env.symbols.undo(level.symbols);
        self.positions.undo(level.positions);
        self.lets.drain(level.lets).for_each(drop);
        self.clauses.drain(level.clauses).for_each(drop);
    }

    /// Binds a name to a term that has no free variable.
    pub(super) fn bind_term(&mut self, env: &mut Env, name: Name, term: Term) {
        self.lets.push(Let { before: env.symbols.mark(), name, term });
        env.symbols.bind(name, term);
    }

    /// Binds the names, in order, to the results from `start` on.
    pub(super) fn bind_results(&mut self, names: &[Name], start: usize) {
        for (&name, proved) in names.iter().zip(self.results.drain(start)) {
            self.positions.bind(name, self.clauses.len());
            self.clauses.push(proved.filter(|_| pass(&mut self.occurrences, name)));
        }
    }

    /// The clause that this occurrence of a name stands for. The last occurrence takes it away.
    pub(super) fn cite(&mut self, name: Name) -> Option<Proved> {
        let slot = &mut self.clauses.items[*self.positions.get(name)?];
        Some(if pass(&mut self.occurrences, name) { *slot } else { slot.take() })
    }

    /// Sweeps if it is time to. No young term or fact may be held elsewhere.
    #[inline]
    pub(super) fn between_steps(&mut self, env: &mut Env) {
        self.steps += 1;
        if self.steps >= STEPS || env.kernel.terms.young_count() >= YOUNG_TERMS {
            self.sweep(env);
        }
    }

    pub(super) fn sweep(&mut self, env: &mut Env) {
        let lets = self.lets.take_young();
        let mut slots: Vec<&mut Fact> =
            self.results.take_young().iter_mut().chain(self.clauses.take_young()).flatten().collect();
        let mut facts: Vec<Fact> = slots.iter().map(|slot| **slot).collect();
        let mut terms: Vec<Term> = lets.iter().map(|binding| binding.term).collect();
        env.kernel.sweep(&mut facts, &mut terms);
        slots.iter_mut().zip(facts).for_each(|(slot, fact)| **slot = fact);
        lets.iter().take(1).for_each(|first| env.symbols.undo(first.before));
        lets.iter().zip(terms).for_each(|(binding, term)| env.symbols.bind(binding.name, term));
        self.steps = 0;
    }
}

/// Counts off one occurrence of the name, and tells whether another is left.
fn pass(occurrences: &mut [u32], name: Name) -> bool {
    occurrences.get_mut(name.index()).is_some_and(|left| {
        *left = left.saturating_sub(1);
        *left > 0
    })
}
