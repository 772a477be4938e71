//! Keeps apart terms that mean the same and are written differently, for a format whose rules tell them apart.
//!
//! A signature asks for this by declaring all the symbols of [`Wrappers`]. Their meaning is the signature's to give.

use super::TermReader;
use super::application::Reading;
use crate::trusted::error::Result;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Attribute, Kind, Term};

#[derive(Clone, Copy)]
pub(super) struct Wrappers {
    /// `(@flat f (@list a b c))` is `(f a b c)`, where that abbreviates binary applications.
    flat: Term,
    /// Around a term with attributes, a use of a `:named` term, and the `ite`s of a `match`.
    pub(super) annotated: Term,
    pub(super) named: Term,
    pub(super) matched: Term,
}

impl Wrappers {
    pub(super) fn of(env: &Env) -> Option<Wrappers> {
        let symbol = |name| env.symbols.theory_symbol(name);
        Some(Wrappers {
            flat: symbol("@flat")?,
            annotated: symbol("@annotated")?,
            named: symbol("@named")?,
            matched: symbol("@match")?,
        })
    }
}

impl TermReader {
    /// The term under one of the wrappers, if the signature has them.
    #[inline]
    pub(super) fn wrapped(&self, env: &mut Env, wrapper: fn(Wrappers) -> Term, term: Term) -> Term {
        match self.theory.wrappers {
            Some(wrappers) => env.kernel.terms.apply(wrapper(wrappers), term),
            None => term,
        }
    }

    /// The reading's term, under `@flat` if it abbreviates binary applications and the signature gives that a type.
    #[inline]
    pub(super) fn flat(&self, env: &mut Env, reading: Reading, arguments: &[Term]) -> Result<Term> {
        if let Some(wrappers) = self.theory.wrappers
            && arguments.len() > 2
            && let Attribute::Associative { .. } | Attribute::Chainable(_) = env.kernel.attribute(reading.function)
        {
            let reals = arguments.iter().map(|&argument| self.as_real(env, argument)).collect::<Result<Vec<_>>>()?;
            let head = env.kernel.terms.pair(Kind::Opaque, wrappers.flat, reading.function);
            for operands in [arguments, &reals] {
                let list = env.kernel.terms.list(operands);
                let flat = env.kernel.terms.apply(head, list);
                if env.kernel.type_of(flat)?.is_some() {
                    return Ok(flat);
                }
            }
        }
        Ok(reading.term)
    }

    /// The name and the tag, which may be empty, of the variable that is written so. SMTInterpol renames a bound `x` to
    /// `.1.x` for as long as it would capture, and that is `x` with the tag `.1`.
    pub(super) fn name_and_tag<'a>(&self, written: &'a [u8]) -> (&'a [u8], String) {
        let digits = written.iter().skip(1).take_while(|byte| byte.is_ascii_digit()).count();
        match written.split_at_checked(digits + 1) {
            Some((tag @ [b'.', _, ..], [b'.', name @ ..])) if self.theory.wrappers.is_some() => {
                (name, String::from_utf8_lossy(tag).into_owned())
            }
            _ => (written, String::new()),
        }
    }
}
