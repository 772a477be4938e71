//! Which instance of a parametric datatype a constructor without `as` builds.
//!
//! By SMT-LIB it is the one that fits the arguments. z3 looks first among the instances that the problem has mentioned,
//! and converts between `Int` and `Real` to fit one. So `(some 1)` has two readings if the problem has mentioned
//! `(Option Real)` and not `(Option Int)`.

use super::TheorySymbols;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Bounded, Kind, Term};
use crate::trusted::syntax::Mark;

/// The sorts in this one that apply a datatype to arguments.
fn instances_in(env: &Env, sort: Term) -> Vec<Term> {
    if !env.has_datatypes() {
        return Vec::new();
    }
    let terms = &env.kernel.terms;
    let mut parts = terms.subterms(&[sort], |_| true);
    parts.retain(|&part| terms.kind(part) == Kind::Apply && !env.kernel.constructors(terms.spine(part).0).is_empty());
    parts
}

/// Notes a sort whose instances z3 has from here to the end of the assertion level.
pub(super) fn note_written(env: &mut Env, sort: Term) {
    for instance in instances_in(env, sort) {
        env.instances.entry(instance).or_default().get_or_insert(env.symbols.mark());
    }
}

/// Notes a sort whose instances z3 may have.
pub(super) fn note_inferred(env: &mut Env, sort: Term) {
    for instance in instances_in(env, sort) {
        env.instances.entry(instance).or_default();
    }
}

/// Ends an assertion level that began at this mark.
pub(super) fn doubt_since(env: &mut Env, start: Mark) {
    for written in env.instances.values_mut() {
        written.take_if(|mark| mark.position() >= start.position());
    }
}

/// Whether z3 may lack this instance, and have one that differs from it only in `Int` and `Real`.
pub(super) fn has_rival(env: &mut Env, theory: &TheorySymbols, instance: Term) -> Bounded<bool> {
    if matches!(env.instances.get(&instance), Some(Some(_))) {
        return Ok(false);
    }
    env.kernel.charge(32 * env.instances.len() as u64)?;
    let terms = &env.kernel.terms;
    let (head, arguments) = terms.spine(instance);
    let is_number = |sort: Term| [theory.int, theory.real].contains(&Some(sort));
    let converts = |(&a, &b): (&Term, &Term)| a == b || is_number(a) && is_number(b);
    Ok(env.instances.keys().any(|&other| {
        let (other_head, others) = terms.spine(other);
        other != instance
            && other_head == head
            && others.len() == arguments.len()
            && arguments.iter().zip(&others).all(converts)
    }))
}
