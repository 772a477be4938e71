//! Rewrites a term from its leaves upwards.

use rustc_hash::FxHashMap;

use super::{Bounded, Kernel, Kind, Term};

impl Kernel {
    /// Gives `step` each ordinary application in the term, with its parts already rewritten. Variables and opaque
    /// arguments stay as they are: what they mean depends on how they are written. `done` has the results so far.
    pub(crate) fn rewrite(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
        mut step: impl FnMut(&mut Kernel, Term) -> Bounded<Term>,
    ) -> Bounded<Term> {
        let image = |kernel: &Kernel, done: &FxHashMap<Term, Term>, term: Term| {
            if kernel.terms.kind(term) == Kind::Apply { done.get(&term).copied() } else { Some(term) }
        };
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            self.charge(16)?;
            if image(self, done, term).is_some() {
                pending.pop();
                continue;
            }
            let (function, argument) = self.terms.split(Kind::Apply, term).expect("any other term is its own image");
            match (image(self, done, function), image(self, done, argument)) {
                (Some(new_function), Some(new_argument)) => {
                    let is_same = new_function == function && new_argument == argument;
                    let rebuilt = if is_same { term } else { self.terms.apply(new_function, new_argument) };
                    done.insert(term, step(self, rebuilt)?);
                }
                _ => pending.extend([function, argument]),
            }
        }
        Ok(image(self, done, root).expect("the root was the last to be rewritten"))
    }
}
