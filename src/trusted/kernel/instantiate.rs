//! Matching and evaluation of terms that may have parameters: types, terminators and macro bodies.
//! Programs, whose arguments are values, run in `machine`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounded, Kernel, Kind, Store, Term};

/// Parameters and what they stand for.
pub(crate) type Bindings = FxHashMap<Term, Term>;

impl Store {
    /// Extends the bindings so that the pattern becomes the term. Types are not compared.
    pub(crate) fn matches(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
        let (mut pending, mut seen) = (vec![(pattern, term)], FxHashSet::default());
        while let Some((pattern, term)) = pending.pop() {
            let kind = self.kind(pattern);
            let fits = if self.is_ground(pattern) {
                pattern == term
            } else if kind == Kind::Parameter {
                *bindings.entry(pattern).or_insert(term) == term
            } else if let (Some((p, q)), Some((a, b))) = (self.children(pattern), self.split(kind, term)) {
                if seen.insert((pattern, term)) {
                    pending.extend([(q, b), (p, a)]);
                }
                true
            } else {
                false
            };
            if !fits {
                return false;
            }
        }
        true
    }

    /// The distinct subterms that `enter` admits and that are reached through such ones: parents first, left to right.
    pub(crate) fn subterms(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        // Most terms are small, and then searching what was found is faster than hashing.
        const FEW: usize = 20;
        let (mut pending, mut found) = (Vec::with_capacity(FEW), Vec::with_capacity(FEW));
        let mut seen = FxHashSet::<Term>::default();
        pending.extend(roots.iter().rev());
        while let Some(term) = pending.pop() {
            if enter(term) && if found.len() < FEW { !found.contains(&term) } else { seen.insert(term) } {
                found.push(term);
                if found.len() == FEW {
                    seen.reserve(4 * FEW);
                    seen.extend(&found);
                }
                if let Some((left, right)) = self.children(term) {
                    pending.extend([right, left]);
                }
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
            let (mut done, mut pending) = (bindings, Vec::with_capacity(32));
            done.reserve(24);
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

    /// The instance of a term if those of the children that it needs are `done`. Otherwise it asks for them.
    fn instantiate_top(&mut self, term: Term, done: &Bindings, pending: &mut Vec<Term>) -> Bounded<Option<Term>> {
        let terms = &self.terms;
        let known = |term: Term| {
            let fixed = terms.is_value(term) || !terms.kind(term).is_compound();
            done.get(&term).copied().or(fixed.then_some(term))
        };
        let mut need = |term: Term| {
            let instance = known(term);
            pending.extend(instance.is_none().then_some(term));
            instance
        };
        let (None, Some((left, right))) = (known(term), terms.children(term)) else { return Ok(known(term)) };
        let kind = terms.kind(term);
        if kind != Kind::Call {
            let (Some(right), Some(left)) = (need(right), need(left)) else { return Ok(None) };
            return match kind {
                // A macro can take a program of one argument.
                Kind::Apply if terms.kind(left) == Kind::Program => self.call(left, &[right]).map(Some),
                _ => Ok(Some(self.terms.pair(kind, left, right))),
            };
        }
        let arguments: Vec<Term> = terms.tuple_items(right).collect();
        if let (true, &[condition, yes, no]) = (left == self.ite(), &arguments[..]) {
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

    /// The result of a program or operator, or the call itself if there is none (yet).
    pub(crate) fn call(&mut self, callee: Term, arguments: &[Term]) -> Bounded<Term> {
        let result = match self.program_id(callee) {
            Some(_) if !arguments.iter().all(|&argument| self.terms.is_value(argument)) => None,
            // A stuck call is kept whole, since it may wait for a program that is so far only declared.
            Some(program) => Some(self.run(program, arguments)?).filter(|&result| self.terms.is_value(result)),
            None => self.operate(callee, arguments)?,
        };
        Ok(result.unwrap_or_else(|| self.unevaluated(callee, arguments)))
    }

    pub(crate) fn unevaluated(&mut self, callee: Term, arguments: &[Term]) -> Term {
        let arguments = self.terms.tuple(arguments);
        self.terms.pair(Kind::Call, callee, arguments)
    }
}
