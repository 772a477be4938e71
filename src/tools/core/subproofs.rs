//! The assumptions of a RESOLUTE proof. It needs all of them, but for those in a `let-proof` that it never cites.
//!
//! Subproofs of one name are not told apart, which can only make the core larger.

use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ProblemNames;
use super::matching::Assumption;
use crate::tools::commands::item;
use crate::tools::locked;
use crate::trusted::eunoia::Env;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::holes::symbol;
use crate::trusted::kernel::{Kernel, RuleId, Step, Term};
use crate::trusted::proof::StepObserver;
use crate::trusted::syntax::{Chunk, Name, Sexp, Shape};

pub(super) struct Subproofs {
    or: Term,
    and: Term,
    /// For each token of the proof, whether the refutation needs it. Empty before the first step.
    is_needed: Vec<bool>,
    /// The names of subproofs that may be assumptions.
    leaves: FxHashSet<Name>,
    formulas: FxHashSet<Term>,
    problem_names: ProblemNames,
}

impl Subproofs {
    pub(super) fn new(env: &Env, problem_names: ProblemNames) -> Subproofs {
        Subproofs {
            or: symbol(&env.symbols, "or"),
            and: symbol(&env.symbols, "and"),
            is_needed: Vec::new(),
            leaves: FxHashSet::default(),
            formulas: FxHashSet::default(),
            problem_names,
        }
    }

    pub(super) fn finish(&mut self) -> (Vec<Assumption>, ProblemNames) {
        (self.formulas.drain().map(Assumption::Possible).collect(), std::mem::take(&mut self.problem_names))
    }

    fn survey(&mut self, proof: &Chunk, tokens: usize) {
        let mut uncited: FxHashMap<Name, Vec<Sexp<'_>>> = FxHashMap::default();
        for part in proof.items().flat_map(Sexp::descendants).filter(|part| part.head() == b"let-proof") {
            for binding in item(part, 1).and_then(Sexp::list).into_iter().flatten() {
                let Some([name, subproof]) = binding.exactly() else { continue };
                let Some(name) = name.name() else { continue };
                uncited.entry(name).or_default().push(subproof);
                let inner = innermost(subproof);
                if inner.head() == b"assume" || inner.name().is_some() {
                    self.leaves.insert(name);
                }
            }
        }
        self.is_needed = vec![false; tokens];
        proof.items().for_each(|whole| self.problem_names.note(whole));
        let mut pending: Vec<Sexp<'_>> = proof.items().collect();
        while let Some(part) = pending.pop() {
            self.is_needed[part.place().0] = true;
            if let Some(name) = part.name() {
                pending.extend(uncited.remove(&name).unwrap_or_default());
            } else if part.head() == b"let-proof" {
                pending.extend(item(part, 2));
            } else if let Some(items) = part.list() {
                pending.extend(items);
            }
        }
    }

    fn may_be_assumption(&self, subproof: Sexp<'_>) -> bool {
        let inner = innermost(subproof);
        inner.head() == b"assume" || inner.name().is_some_and(|name| self.leaves.contains(&name))
    }
}

/// A subproof without the annotations, bindings and functions around it.
fn innermost(mut subproof: Sexp<'_>) -> Sexp<'_> {
    loop {
        let body = match subproof.head() {
            b"let" | b"let-proof" => item(subproof, 2),
            b"!" | [b'(', ..] => item(subproof, 1),
            _ => None,
        };
        let Some(body) = body else { return subproof };
        subproof = body;
    }
}

impl StepObserver for Mutex<Subproofs> {
    fn before(&self, kernel: &mut Kernel, site: Site<'_>, _: RuleId, step: &Step<'_>) {
        let mut proof = locked(self);
        let (token, tokens) = site.command.place();
        if proof.is_needed.is_empty() {
            proof.survey(site.command.chunk(), tokens);
        }
        let Some(items) = site.command.list().filter(|_| proof.is_needed.get(token) == Some(&true)) else { return };
        // The subproofs are the last items before any attributes.
        let items: Vec<Sexp<'_>> = items.take_while(|item| item.shape() != Shape::Keyword).collect();
        for (&subproof, premise) in items.iter().rev().zip(step.premises.iter().rev()) {
            // The clause `(+ t)` is `(or (and t))`, and the `t` of an assumption is lasting.
            if let Some((literal, Term::FALSE)) = kernel.terms.binary(proof.or, premise.formula())
                && let Some((atom, Term::TRUE)) = kernel.terms.binary(proof.and, literal)
                && kernel.terms.is_lasting(atom)
                && proof.may_be_assumption(subproof)
            {
                proof.formulas.insert(atom);
            }
        }
    }
}
