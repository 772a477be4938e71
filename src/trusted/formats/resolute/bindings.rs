//! What the names of a proof stand for, and when terms and clauses are freed.
//!
//! Terms stay young across many steps. A sweep then frees all but those that can still be referred to: the terms of the
//! `let`s in scope, the premises and pivots that wait for their step, and the clauses of the `let-proof`s in scope. It moves
//! those, so each must be held here, where its index is brought up to date.

use super::SubproofResult;
use super::chains::Link;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::syntax::{Mark, Name, Scopes};

/// A sweep is due after this many new terms, whose table still fits in the cache, or after this many steps.
const YOUNG_TERMS: usize = 28_000;
const STEPS: usize = 1 << 12;

/// A name that is bound to a term among the symbols. It must be bound again when a sweep moves the term.
struct TermBinding {
    /// The end of the symbols before it.
    before: Mark,
    name: Name,
    term: Term,
}

#[derive(Default)]
pub(super) struct ProofBindings {
    /// The clauses of the finished subproofs whose parents are not finished.
    results: Vec<SubproofResult>,
    /// The clauses of the `let-proof`s in scope.
    clauses: Scopes<SubproofResult>,
    /// The resolutions that are yet to be checked.
    links: Vec<Link>,
    /// How many of each have been through a sweep, and need not go through another.
    swept_results: usize,
    swept_clauses: Mark,
    swept_links: usize,
    /// The `let`s in scope that have not.
    lets: Vec<TermBinding>,
    steps_since_sweep: usize,
}

/// The bindings in force where a scope begins, to return to where it ends.
#[derive(Clone, Copy)]
pub(super) struct BindingsMark {
    symbols: Mark,
    clauses: Mark,
}

impl ProofBindings {
    pub(super) fn bytes(&self) -> usize {
        self.clauses.bytes() + size_of_val(&self.results[..]) + size_of_val(&self.links[..])
    }

    #[inline]
    pub(super) fn push_result(&mut self, result: SubproofResult) {
        self.results.push(result);
    }

    /// Removes the last `count` results, and gives them in the order pushed.
    #[inline]
    pub(super) fn pop_results(&mut self, count: usize) -> impl Iterator<Item = SubproofResult> {
        let start = self.results.len() - count;
        self.swept_results = self.swept_results.min(start);
        self.results.drain(start..)
    }

    pub(super) fn pop_result(&mut self) -> SubproofResult {
        self.pop_results(1).next().expect("a finished subproof has a result")
    }

    pub(super) fn push_link(&mut self, link: Link) {
        self.links.push(link);
    }

    pub(super) fn last_links(&self, count: usize) -> &[Link] {
        &self.links[self.links.len() - count..]
    }

    pub(super) fn drop_links(&mut self, count: usize) {
        self.links.truncate(self.links.len() - count);
        self.swept_links = self.swept_links.min(self.links.len());
    }

    pub(super) fn mark(&self, env: &Env) -> BindingsMark {
        BindingsMark { symbols: env.symbols.mark(), clauses: self.clauses.mark() }
    }

    pub(super) fn undo(&mut self, env: &mut Env, mark: BindingsMark) {
        env.symbols.undo(mark.symbols);
        self.clauses.undo(mark.clauses);
        self.swept_clauses = self.swept_clauses.min(mark.clauses);
        self.lets.truncate(self.lets.partition_point(|binding| binding.before < mark.symbols));
    }

    /// Binds a name to a term that has no free variable.
    pub(super) fn bind_term(&mut self, env: &mut Env, name: Name, term: Term) {
        self.lets.push(TermBinding { before: env.symbols.mark(), name, term });
        env.symbols.bind(name, term);
    }

    /// Binds a name to the last result.
    pub(super) fn bind_result(&mut self, name: Name) {
        let proved = self.pop_result();
        self.clauses.bind(name, proved);
    }

    /// Binds the names, in order, to as many of the last results.
    pub(super) fn bind_results(&mut self, names: &[Name]) {
        for (&name, proved) in names.iter().zip(Vec::from_iter(self.pop_results(names.len()))) {
            self.clauses.bind(name, proved);
        }
    }

    /// The clause that a name stands for, if a `let-proof` binds it.
    #[inline]
    pub(super) fn cite(&self, name: Name) -> Option<SubproofResult> {
        self.clauses.get(name).copied()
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
        let results = self.results[self.swept_results..].iter_mut();
        let mut fact_slots: Vec<&mut Fact> =
            results.chain(self.clauses.values_since(self.swept_clauses)).flatten().collect();
        let mut term_slots: Vec<&mut Term> = self.lets.iter_mut().map(|binding| &mut binding.term).collect();
        for link in &mut self.links[self.swept_links..] {
            fact_slots.push(&mut link.premise);
            term_slots.push(&mut link.pivot.atom);
        }
        let mut facts: Vec<Fact> = fact_slots.iter().map(|slot| **slot).collect();
        let mut terms: Vec<Term> = term_slots.iter().map(|slot| **slot).collect();
        env.kernel.sweep(&mut facts, &mut terms);
        fact_slots.into_iter().zip(facts).for_each(|(slot, moved)| *slot = moved);
        term_slots.into_iter().zip(terms).for_each(|(slot, moved)| *slot = moved);
        if let Some(first) = self.lets.first() {
            env.symbols.undo(first.before);
        }
        for binding in self.lets.drain(..) {
            env.symbols.bind(binding.name, binding.term);
        }
        self.swept_links = self.links.len();
        self.swept_results = self.results.len();
        self.swept_clauses = self.clauses.mark();
        self.steps_since_sweep = 0;
    }
}
