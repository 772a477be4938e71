//! Keeps apart terms that mean the same and are written differently, for a format whose rules tell them apart.
//!
//! A signature asks for this by declaring all the symbols of [`Marks`]. Their meaning is the signature's to give.

use super::TermReader;
use crate::trusted::error::Result;
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Attribute, Kind, Term};

#[derive(Clone, Copy)]
pub(crate) struct Marks {
    /// `(@flat f (@list a b c))` is `(f a b c)`, where that abbreviates binary applications.
    flat: Term,
    /// Around a term with attributes, a use of a `:named` term, and the `ite`s of a `match`.
    pub(super) annotated: Term,
    pub(super) named: Term,
    pub(super) matched: Term,
}

impl Marks {
    pub(super) fn of(env: &Env) -> Option<Marks> {
        let [flat, annotated, named, matched] =
            ["@flat", "@annotated", "@named", "@match"].map(|name| env.symbols.theory_symbol(name));
        Some(Marks { flat: flat?, annotated: annotated?, named: named?, matched: matched? })
    }
}

impl TermReader {
    /// The term under one of the marks, if the signature has them.
    #[inline]
    pub(super) fn marked(&self, env: &mut Env, mark: fn(Marks) -> Term, term: Term) -> Term {
        self.theory.marks.map_or(term, |marks| env.kernel.terms.apply(mark(marks), term))
    }

    /// The flat form of the application `term`, if it has more than two arguments and the signature gives that a type.
    #[inline]
    pub(super) fn flat(&self, env: &mut Env, function: Term, arguments: &[Term], term: Term) -> Result<Term> {
        let abbreviates =
            || matches!(env.kernel.attribute(function), Attribute::Associative { .. } | Attribute::Chainable(_));
        let Some(marks) = self.theory.marks.filter(|_| arguments.len() > 2 && abbreviates()) else { return Ok(term) };
        let reals = arguments.iter().map(|&argument| self.as_real(env, argument)).collect::<Result<Vec<_>>>()?;
        for operands in [arguments, &reals] {
            let (head, list) =
                (env.kernel.terms.pair(Kind::Opaque, marks.flat, function), env.kernel.terms.list(operands));
            let flat = env.kernel.terms.apply(head, list);
            if env.kernel.type_of(flat)?.is_some() {
                return Ok(flat);
            }
        }
        Ok(term)
    }

    /// The name and the tag, which may be empty, of the variable that is written so. SMTInterpol renames a bound `x` to
    /// `.1.x` for as long as it would capture, and that is `x` with the tag `.1`.
    pub(super) fn name_and_tag<'a>(&self, written: &'a [u8]) -> (&'a [u8], String) {
        let digits = written.iter().skip(1).take_while(|byte| byte.is_ascii_digit()).count();
        match written.split_at_checked(digits + 1) {
            Some((tag @ [b'.', _, ..], [b'.', name @ ..])) if self.theory.marks.is_some() => {
                (name, String::from_utf8_lossy(tag).into_owned())
            }
            _ => (written, String::new()),
        }
    }
}
