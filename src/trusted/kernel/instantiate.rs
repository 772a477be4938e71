//! Matching and evaluation of terms that may have parameters: types, terminators and macro bodies.
//! Programs, whose arguments are values, run in `machine`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounded, Kernel, Kind, Store, Term};

/// Parameters and what they stand for.
pub(crate) type Bindings = FxHashMap<Term, Term>;

impl Store {
    /// Extends the bindings so that the pattern becomes the term. Types are not compared.
    pub(crate) fn matches(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
        let mut pending = vec![(pattern, term)];
        let mut seen = FxHashSet::default();
        while let Some((pattern, term)) = pending.pop() {
            if self.is_ground(pattern) {
                if pattern != term {
                    return false;
                }
            } else if self.kind(pattern) == Kind::Parameter {
                if *bindings.entry(pattern).or_insert(term) != term {
                    return false;
                }
            } else {
                let Some((left_pattern, right_pattern)) = self.children(pattern) else { return false };
                let Some((left, right)) = self.split(self.kind(pattern), term) else { return false };
                if seen.insert((pattern, term)) {
                    pending.extend([(right_pattern, right), (left_pattern, left)]);
                }
            }
        }
        true
    }

    /// The distinct subterms that `enter` admits and that are reached through such ones: parents first, left to right.
    pub(crate) fn subterms(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        // Most terms are small, and then searching what was found is faster than hashing.
        const FEW: usize = 20;
        let mut pending = Vec::with_capacity(FEW);
        let mut found = Vec::with_capacity(FEW);
        let mut seen = FxHashSet::<Term>::default();
        pending.extend(roots.iter().rev());
        while let Some(term) = pending.pop() {
            if !enter(term) {
                continue;
            }
            let is_new = if found.len() < FEW { !found.contains(&term) } else { seen.insert(term) };
            if !is_new {
                continue;
            }
            found.push(term);
            if found.len() == FEW {
                seen.reserve(4 * FEW);
                seen.extend(&found);
            }
            if let Some((left, right)) = self.children(term) {
                pending.extend([right, left]);
            }
        }
        found
    }

    /// The parameters of the terms, in order of first occurrence.
    pub(crate) fn parameters(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots, |term| !self.is_ground(term));
        found.retain(|&term| self.kind(term) == Kind::Parameter && term != Term::SELF);
        found
    }
}

impl Kernel {
    /// Replaces the parameters and evaluates what can be. What cannot stays in the result as a call.
    pub(crate) fn instantiate(&mut self, term: Term, bindings: Bindings) -> Bounded<Term> {
        if self.terms.is_value(term) {
            return Ok(term);
        }
        self.nested(|kernel| {
            let mut done = bindings;
            done.reserve(24);
            let mut pending = Vec::with_capacity(32);
            pending.push(term);
            while let Some(&next) = pending.last() {
                kernel.charge(8)?;
                if let Some(result) = kernel.instantiate_top(next, &done, &mut pending)? {
                    done.insert(next, result);
                    pending.pop();
                }
            }
            Ok(done[&term])
        })
    }

    /// The instance of a term, if those of the children that it needs are `done`. Otherwise those become `pending`.
    fn instantiate_top(&mut self, term: Term, done: &Bindings, pending: &mut Vec<Term>) -> Bounded<Option<Term>> {
        let terms = &self.terms;
        let known = |term: Term| match done.get(&term) {
            Some(&instance) => Some(instance),
            None if terms.is_value(term) || !terms.kind(term).is_compound() => Some(term),
            None => None,
        };
        if let Some(instance) = known(term) {
            return Ok(Some(instance));
        }
        let mut need = |term: Term| {
            let instance = known(term);
            if instance.is_none() {
                pending.push(term);
            }
            instance
        };
        let (left, right) = terms.children(term).expect("the instance of a leaf is known");
        let kind = terms.kind(term);
        if kind != Kind::Call {
            let (Some(right), Some(left)) = (need(right), need(left)) else { return Ok(None) };
            // A macro can take a program of one argument.
            if kind == Kind::Apply && terms.kind(left) == Kind::Program {
                return self.call(left, &[right]).map(Some);
            }
            return Ok(Some(self.terms.pair(kind, left, right)));
        }
        let arguments: Vec<Term> = terms.tuple_items(right).collect();
        if left == self.ite()
            && let [condition, yes, no] = arguments[..]
        {
            match need(condition) {
                None => return Ok(None),
                Some(Term::TRUE) => return Ok(need(yes)),
                Some(Term::FALSE) => return Ok(need(no)),
                Some(_) => {}
            }
        }
        let instances: Vec<Term> = arguments.iter().filter_map(|&argument| need(argument)).collect();
        if instances.len() < arguments.len() {
            return Ok(None);
        }
        self.call(left, &instances).map(Some)
    }

    /// The result of a program or operator, or the call itself if it has none. The call is kept whole, since it may
    /// wait for a parameter's value, or for a program that is so far only declared.
    pub(crate) fn call(&mut self, callee: Term, arguments: &[Term]) -> Bounded<Term> {
        if let Some(program) = self.program_id(callee) {
            if arguments.iter().all(|&argument| self.terms.is_value(argument)) {
                let result = self.run(program, arguments)?;
                if self.terms.is_value(result) {
                    return Ok(result);
                }
            }
        } else if let Some(result) = self.operate(callee, arguments)? {
            return Ok(result);
        }
        Ok(self.unevaluated(callee, arguments))
    }

    /// The call as a term.
    pub(crate) fn unevaluated(&mut self, callee: Term, arguments: &[Term]) -> Term {
        let arguments = self.terms.tuple(arguments);
        self.terms.pair(Kind::Call, callee, arguments)
    }
}
