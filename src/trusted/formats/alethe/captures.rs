//! Gives a definition its constants back.
//!
//! cvc5 puts a definition's `lambda` under a quantifier without renaming, even if that binds the name of a constant in
//! the definition:
//!
//! ```text
//! (assume a (= m (lambda ((w Int)) (+ w y))))
//! (anchor :step t :args ((y Int) (:= (y Int) y)))
//! (step t.1 (cl (= (m y) ((lambda ((w Int)) (+ w y)) y))) ...)
//! ```
//!
//! Here the `y` in the `lambda` is the constant, and the other two are the variable. So once an anchor has bound such a
//! name, it means the constant in a `lambda` of the definition's parameters, and in an anchor that fixes just those.
//!
//! As in `sides`, this only chooses which clause a step claims. A mistake here cannot make a wrong proof pass.

use rustc_hash::FxHashMap;

use super::context::AnchorEntry;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Bounded, Kernel, Term};
use crate::trusted::syntax::Name;

/// A constant of a definition, and the variable that has its name and sort.
#[derive(Clone, Copy)]
struct Capture {
    /// The definition's `lambda`.
    definition: Term,
    name: Name,
    variable: Term,
    constant: Term,
}

#[derive(Clone, Default)]
pub(super) struct Captures {
    /// The `lambda`s that assumptions equate with something.
    definitions: Vec<Term>,
    captures: Vec<Capture>,
    /// For each variable that has been looked for in the definitions, how many of them there were.
    searched: FxHashMap<Term, usize>,
}

/// `lambda` applied to the variables, without the body.
fn binder(kernel: &Kernel, abstraction: Term) -> Option<Term> {
    kernel.terms.children(abstraction).map(|(binder, _)| binder)
}

impl Captures {
    pub(super) fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// Notes the right side of an assumed equation, which is lasting.
    pub(super) fn note_definition(&mut self, kernel: &Kernel, lambda: Option<Term>, right: Term) {
        if kernel.abstraction(right).is_some_and(|abstraction| Some(abstraction.binder) == lambda) {
            self.definitions.push(right);
        }
    }

    /// Notes that an anchor fixes a variable that has the name and the sort of a constant.
    pub(super) fn note_variable(
        &mut self,
        kernel: &mut Kernel,
        name: Name,
        variable: Term,
        constant: Term,
    ) -> Bounded<()> {
        kernel.commit();
        let searched = self.searched.insert(variable, self.definitions.len()).unwrap_or(0);
        for &definition in &self.definitions[searched..] {
            // A term that was made before the constant cannot contain it.
            let parts = kernel.terms.subterms(&[definition], |part| part >= constant);
            kernel.charge(16 * parts.len() as u64)?;
            if parts.contains(&constant) {
                self.captures.push(Capture { definition, name, variable, constant });
            }
        }
        Ok(())
    }

    /// If the anchor that was just read fixes the parameters of a definition, names mean that one's constants in it.
    pub(super) fn enter(&self, env: &mut Env, entries: &[AnchorEntry]) {
        for capture in &self.captures {
            let parameters = env.kernel.abstraction(capture.definition).expect("it is a `lambda`").variables;
            // cvc5 lists each variable twice: once with its sort, and once as its own value.
            let is_own = entries.iter().all(|entry| !entry.is_assignment() && parameters.contains(&entry.variable));
            if is_own && !entries.is_empty() && env.symbols.meaning(capture.name) == Some(capture.variable) {
                env.symbols.bind(capture.name, capture.constant);
            }
        }
    }

    /// The term with the constants of each definition in the `lambda`s that have its parameters.
    #[inline]
    pub(super) fn release(&self, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
        if self.captures.is_empty() { Ok(term) } else { self.release_parts(kernel, term) }
    }

    #[cold]
    fn release_parts(&self, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
        let mut parts = kernel.terms.subterms(&[term], |part| kernel.terms.has_variable(part));
        kernel.charge((16 + self.captures.len() as u64) * parts.len() as u64)?;
        // A term is made after its children.
        parts.sort_unstable();
        let mut released = FxHashMap::default();
        for part in parts {
            let Some((left, right)) = kernel.terms.children(part) else { continue };
            let [new_left, new_right] = [left, right].map(|child| released.get(&child).copied().unwrap_or(child));
            let mut new = part;
            if (new_left, new_right) != (left, right) {
                new = kernel.terms.pair(kernel.terms.kind(part), new_left, new_right);
            }
            for capture in &self.captures {
                if binder(kernel, capture.definition) == Some(left) {
                    new = kernel.substitute(new, &[(capture.variable, capture.constant)])?;
                }
            }
            released.insert(part, new);
        }
        Ok(released.get(&term).copied().unwrap_or(term))
    }
}
