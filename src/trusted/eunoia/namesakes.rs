//! SMT-LIB keeps sorts and functions apart and overloads functions, and cvc5 prints them all by their names in Eunoia.
//! The latest meaning counts unless that is ill-typed. Whichever is taken, it is a term that a proof may write.

use super::{Env, Layer};
use crate::trusted::error::Result;
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Sexp;

/// The most readings of one list that are tried.
const MOST_READINGS: usize = 256;

impl Env {
    #[inline]
    pub(super) fn sees_overloads(&self) -> bool {
        self.has_overloads && self.symbols.layer == Layer::Proof
    }
}

fn meanings(env: &Env, at: Sexp<'_>) -> Vec<Term> {
    at.name().map_or(Vec::new(), |name| env.symbols.meanings(name).take(MOST_READINGS).collect())
}

/// The first meaning of a name that has this type. If `at` is no such name, it stays the `term` that it was read as.
#[cold]
pub(super) fn of_type(env: &mut Env, at: Sexp<'_>, term: Term, expected: Term) -> Result<Term> {
    for meaning in meanings(env, at) {
        if env.kernel.type_of(meaning)? == Some(expected) {
            return Ok(meaning);
        }
    }
    Ok(term)
}

/// The list was read as `term`. If that is ill-typed, this is the first well-typed result of `apply` on other meanings of
/// the names among its arguments.
#[cold]
pub(super) fn well_typed(
    env: &mut Env,
    whole: Sexp<'_>,
    term: Term,
    arguments: &[Term],
    apply: impl Fn(&mut Env, &[Term]) -> Result<Term>,
) -> Result<Term> {
    if env.kernel.type_of(term)?.is_some() {
        return Ok(term);
    }
    let mut readings = vec![arguments.to_vec()];
    for (position, item) in whole.list().into_iter().flatten().skip(1).take(arguments.len()).enumerate() {
        let earlier = readings.len();
        for meaning in meanings(env, item).into_iter().filter(|&meaning| meaning != arguments[position]) {
            for index in 0..earlier.min(MOST_READINGS - readings.len()) {
                let mut reading = readings[index].clone();
                reading[position] = meaning;
                let other = apply(env, &reading)?;
                if env.kernel.type_of(other)?.is_some() {
                    return Ok(other);
                }
                readings.push(reading);
            }
        }
    }
    Ok(term)
}
