//! What the names of a proof stand for, and when terms and clauses are freed.
//!
//! Terms stay young across many steps. A sweep then frees all but those that can still be referred to: the terms of the
//! `let`s in scope, the premises that wait for their step, and the clauses whose names occur further on. It moves
//! those, so each must be held here, where its index is brought up to date.

use super::SubproofResult;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::syntax::{Mark, Name, Scopes, Sexp};

/// A sweep is due after this many new terms, whose table still fits in the cache, or after this many steps.
const YOUNG_TERMS: usize = 28_000;
const STEPS: usize = 1 << 12;

/// A stack that knows which of its items came after the last sweep, so that sweeping stays linear.
pub(super) struct SweptStack<T> {
    items: Vec<T>,
    /// How many items, from the bottom, have been through a sweep.
    swept: usize,
}

impl<T> SweptStack<T> {
    fn new() -> SweptStack<T> {
        SweptStack { items: Vec::new(), swept: 0 }
    }

    pub(super) fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Removes the last `count` items, and gives them in the order pushed.
    pub(super) fn pop_many(&mut self, count: usize) -> impl Iterator<Item = T> {
        let start = self.items.len() - count;
        self.swept = self.swept.min(start);
        self.items.drain(start..)
    }

    fn truncate(&mut self, length: usize) {
        self.swept = self.swept.min(length);
        self.items.truncate(length);
    }

    /// The items that have not been through a sweep. The caller must sweep them.
    fn take_young(&mut self) -> &mut [T] {
        let start = std::mem::replace(&mut self.swept, self.items.len());
        &mut self.items[start..]
    }
}

/// A name that is bound to a term among the symbols. It must be bound again when a sweep moves the term.
struct TermBinding {
    /// The end of the symbols before it.
    before: Mark,
    name: Name,
    term: Term,
}

pub(super) struct ProofBindings {
    /// The clauses of the finished subproofs whose parents are not finished.
    pub(super) results: SweptStack<SubproofResult>,
    lets: SweptStack<TermBinding>,
    /// The clauses of the `let-proof`s in scope, and for each name its position among them.
    clauses: SweptStack<SubproofResult>,
    positions: Scopes<usize>,
    /// By name, how often it occurs in the proof, less the times that a clause was bound to it or cited by it.
    occurrences: Vec<u32>,
    steps_since_sweep: usize,
}

/// The bindings in force where a scope begins, to return to where it ends.
#[derive(Clone, Copy)]
pub(super) struct BindingsMark {
    symbols: Mark,
    positions: Mark,
    lets: usize,
    clauses: usize,
}

impl ProofBindings {
    pub(super) fn new(proof: Sexp<'_>) -> ProofBindings {
        let mut occurrences = Vec::new();
        for name in proof.descendants().filter_map(Sexp::name) {
            if name.index() >= occurrences.len() {
                occurrences.resize(name.index() + 1, 0);
            }
            occurrences[name.index()] += 1;
        }
        ProofBindings {
            results: SweptStack::new(),
            lets: SweptStack::new(),
            clauses: SweptStack::new(),
            positions: Scopes::default(),
            occurrences,
            steps_since_sweep: 0,
        }
    }

    pub(super) fn mark(&self, env: &Env) -> BindingsMark {
        BindingsMark {
            symbols: env.symbols.mark(),
            positions: self.positions.mark(),
            lets: self.lets.items.len(),
            clauses: self.clauses.items.len(),
        }
    }

    pub(super) fn undo(&mut self, env: &mut Env, mark: BindingsMark) {
        env.symbols.undo(mark.symbols);
        self.positions.undo(mark.positions);
        self.lets.truncate(mark.lets);
        self.clauses.truncate(mark.clauses);
    }

    /// Binds a name to a term that has no free variable.
    pub(super) fn bind_term(&mut self, env: &mut Env, name: Name, term: Term) {
        self.lets.push(TermBinding { before: env.symbols.mark(), name, term });
        env.symbols.bind(name, term);
    }

    /// Binds the names, in order, to as many of the last results. A clause whose name never occurs again is dropped.
    pub(super) fn bind_results(&mut self, names: &[Name]) {
        for (&name, proved) in names.iter().zip(self.results.pop_many(names.len())) {
            let is_last = count_off(&mut self.occurrences, name);
            self.positions.bind(name, self.clauses.items.len());
            self.clauses.push(if is_last { None } else { proved });
        }
    }

    pub(super) fn has_proof(&self, name: Name) -> bool {
        self.positions.get(name).is_some()
    }

    /// The clause that this occurrence of a name stands for, if a `let-proof` binds it. The last occurrence drops it.
    pub(super) fn cite(&mut self, name: Name) -> Option<SubproofResult> {
        let slot = &mut self.clauses.items[*self.positions.get(name)?];
        let is_last = count_off(&mut self.occurrences, name);
        Some(if is_last { slot.take() } else { *slot })
    }

    /// Sweeps if it is time to. No young term or fact may be held elsewhere.
    #[inline]
    pub(super) fn between_steps(&mut self, env: &mut Env) {
        self.steps_since_sweep += 1;
        if self.steps_since_sweep >= STEPS || env.kernel.terms.young_count() >= YOUNG_TERMS {
            self.sweep(env);
        }
    }

    pub(super) fn sweep(&mut self, env: &mut Env) {
        let lets = self.lets.take_young();
        let slots: Vec<&mut Fact> =
            self.results.take_young().iter_mut().chain(self.clauses.take_young()).flatten().collect();
        let mut facts: Vec<Fact> = slots.iter().map(|slot| **slot).collect();
        let mut terms: Vec<Term> = lets.iter().map(|binding| binding.term).collect();
        env.kernel.sweep(&mut facts, &mut terms);
        for (slot, moved) in slots.into_iter().zip(facts) {
            *slot = moved;
        }
        if let Some(first) = lets.first() {
            env.symbols.undo(first.before);
        }
        for (binding, moved) in lets.iter().zip(terms) {
            env.symbols.bind(binding.name, moved);
        }
        self.steps_since_sweep = 0;
    }
}

/// Counts off one occurrence of the name, and tells whether it was the last.
fn count_off(occurrences: &mut [u32], name: Name) -> bool {
    let left = &mut occurrences[name.index()];
    *left = left.checked_sub(1).expect("each occurrence was counted, and is visited once");
    *left == 0
}
