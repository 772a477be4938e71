//! Which instance of a parametric datatype a constructor without `as` builds.
//!
//! By SMT-LIB it is the one that fits the arguments. z3 looks first among the instances that it has made, and converts
//! between `Int` and `Real` to fit one. So `(some 1)` has two readings if z3 may have `(Option Real)`, and may lack
//! `(Option Int)`.

use super::TheorySymbols;
use super::sorts::is_sort;
use crate::trusted::error::Result;
use crate::trusted::eunoia::{Env, Layer};
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::syntax::{Mark, Sexp};

/// Notes a sort that z3 has, with its parts, from here to the end of the assertion level.
pub(super) fn note_certain(env: &mut Env, sort: Term) {
    let terms = &env.kernel.terms;
    if terms.children(sort).is_none() {
        return;
    }
    for part in terms.subterms(&[sort], |part| !is_certain(env, part)) {
        if terms.kind(part) == Kind::Apply {
            env.instances.insert(part, Some(env.symbols.mark()));
        }
    }
}

/// Notes a sort that z3 may have, whatever its parameters come to stand for.
pub(super) fn note_possible(env: &mut Env, sort: Term) {
    env.instances.entry(sort).or_default();
}

/// Notes text that Kanon skips and z3 reads. If it has one of the problem's sorts, z3 may have any instance.
pub(super) fn note_skipped(env: &mut Env, text: Sexp<'_>) -> Result<()> {
    for name in text.descendants().filter_map(Sexp::name) {
        for meaning in env.symbols.meanings_in(Layer::Proof, name).collect::<Vec<_>>() {
            if is_sort(env, meaning)? {
                note_possible(env, Term::ANY);
            }
        }
    }
    Ok(())
}

/// Ends an assertion level that began at this mark.
pub(super) fn doubt_since(env: &mut Env, start: Mark) {
    for certain in env.instances.values_mut() {
        certain.take_if(|mark| mark.position() >= start.position());
    }
}

pub(super) fn is_certain(env: &Env, instance: Term) -> bool {
    matches!(env.instances.get(&instance), Some(Some(_)))
}

/// Whether z3 may take an instance that differs from this one only in `Int` and `Real`. It does not if it has this one,
/// unless an argument was `converted` to fit that too.
pub(super) fn has_rival(env: &mut Env, theory: &TheorySymbols, instance: Term, converted: bool) -> Result<bool> {
    if !converted && is_certain(env, instance) {
        return Ok(false);
    }
    env.kernel.charge(32 * env.instances.len() as u64)?;
    let terms = &env.kernel.terms;
    let (head, arguments) = terms.spine(instance);
    let is_number = |sort: Term| [theory.int, theory.real].contains(&Some(sort));
    if env.instances.contains_key(&Term::ANY) {
        return Ok(arguments.into_iter().any(is_number));
    }
    for &other in env.instances.keys() {
        let (other_head, others) = terms.spine(other);
        // Where a datatype recurs with its own parameters, it makes no further instance.
        if other_head != head || others.len() != arguments.len() || env.datatype_parameters(head) == Some(&others[..]) {
            continue;
        }
        let mut differs = false;
        let mut fits = true;
        for (&own, &theirs) in arguments.iter().zip(&others) {
            let is_open = !terms.is_ground(theirs);
            let converts = own != theirs && is_number(own) && (is_number(theirs) || is_open);
            differs |= converts;
            fits &= converts || is_open || own == theirs;
        }
        if differs && fits {
            return Ok(true);
        }
    }
    Ok(false)
}
