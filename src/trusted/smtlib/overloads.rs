//! What a name means in a proof: whichever of its meanings fits best.
//!
//! This only chooses which formula a step claims, so no verdict rests on the choice. Each result is well-sorted.

use super::TermReader;
use super::application::{Distance, Reading, annotated, is_function, misfit};
use super::sorts::is_sort;
use crate::trusted::error::Result;
use crate::trusted::eunoia::{Env, Layer, symbol};
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::syntax::{Name, Sexp};

impl TermReader {
    /// The meaning of a name at this position among all its meanings: bound or declared, `:named`, or a theory's.
    #[inline]
    fn candidate(&self, env: &Env, at: Sexp<'_>, name: Name, position: usize) -> Option<Term> {
        let latest = env.symbols.meanings_in(Layer::Proof, name).next();
        match latest {
            Some(_) if position == 0 => return latest,
            // A bound variable hides all else. Declarations overload.
            Some(latest) if env.kernel.terms.kind(latest) == Kind::Variable => return None,
            _ => {}
        }
        let named = self.named.get(name).copied();
        if position == 0 && named.is_some() {
            return named;
        }
        let theory =
            env.symbols.meanings_in(Layer::Signature, name).filter(|&meaning| self.is_public(env, at, meaning));
        env.symbols.meanings_in(Layer::Proof, name).chain(named).chain(theory).nth(position)
    }

    /// The latest meaning of a name that is a `function`, or that is none. Failing that, the latest of the other kind.
    #[inline]
    pub(super) fn best_meaning(&self, env: &mut Env, at: Sexp<'_>, name: Name, function: bool) -> Result<Term> {
        let mut other = None;
        for position in 0.. {
            let Some(term) = self.candidate(env, at, name, position) else { break };
            if is_sort(env, term)? {
                continue;
            }
            if is_function(env, term)? == function || env.symbols.is_bound_since(self.outside, name) {
                return Ok(term);
            }
            env.kernel.charge(position as u64)?;
            other.get_or_insert(term);
        }
        other.ok_or_else(|| env.messages.unknown_symbol(at))
    }

    /// The application of the name's meaning that fits best, and that has this sort if one is given.
    #[inline]
    pub(super) fn best_application(
        &mut self,
        env: &mut Env,
        at: Sexp<'_>,
        arguments: &[Term],
        sort: Option<Term>,
    ) -> Result<Term> {
        let name = symbol(at)?;
        let mut best: Option<(Distance, Reading)> = None;
        let mut failed = None;
        for position in 0.. {
            let Some(meaning) = self.candidate(env, at, name, position) else { break };
            // What the problem has under this name comes before a theory's symbol, even if it needs a conversion.
            if best.is_some_and(|(distance, _)| !distance.partial)
                && position == env.symbols.meanings_in(Layer::Proof, name).count()
            {
                break;
            }
            let function = annotated(env, meaning, sort);
            env.kernel.charge(position as u64)?;
            let reading = match self.fit(env, function, arguments)? {
                Ok(reading) => reading,
                Err(term) => {
                    failed.get_or_insert(term);
                    continue;
                }
            };
            let ty = match env.kernel.type_of(reading.term)? {
                Some(ty) if ty != Term::TYPE && sort.is_none_or(|sort| sort == ty) => ty,
                _ => {
                    failed.get_or_insert(reading.term);
                    continue;
                }
            };
            let distance = Distance { partial: env.kernel.terms.kind(ty) == Kind::Arrow, converted: reading.converted };
            if best.is_none_or(|(nearest, _)| distance < nearest) {
                best = Some((distance, reading));
            }
            if distance == Distance::default() || position == 0 && env.symbols.is_bound_since(self.outside, name) {
                break;
            }
        }
        if let Some((_, reading)) = best {
            return self.flat(env, reading, arguments);
        }
        if let Some(term) = failed {
            return Err(misfit(env, at, term, sort));
        }
        self.undeclared(env, at, arguments, at.source() == b"@")
    }
}
