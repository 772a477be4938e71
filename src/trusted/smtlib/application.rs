//! Identifiers, plain or qualified, and their applications.
//!
//! In a proof, a name means whatever fits best: that only chooses which formula is claimed. A problem's names go to
//! [`super::resolution`].

use super::resolution::{misfit, wrong_count};
use super::sorts::is_sort;
use super::{Definitions, TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, Numerals, literal, parts, symbol};
use crate::trusted::kernel::{Kind, Term, Value};
use crate::trusted::syntax::{Name, Sexp, Shape};

/// How far an application is from one that SMT-LIB allows. Of a name's meanings, the nearest is meant.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// It lacks arguments, as in higher-order logic.
    partial: bool,
    /// An argument had to be converted.
    adapted: bool,
}

/// A well-typed term, or else the ill-typed one.
type Typed<T> = std::result::Result<T, Term>;

pub(super) fn is_function(env: &mut Env, term: Term) -> Result<bool> {
    Ok(env.kernel.type_of(term)?.is_some_and(|ty| env.kernel.terms.kind(ty) == Kind::Arrow))
}

impl TermReader {
    /// The meaning of a name at this position among all its meanings: bound or declared, `:named`, or a theory's.
    #[inline]
    fn candidate(&self, env: &Env, at: Sexp<'_>, name: Name, position: usize) -> Option<Term> {
        if position == 0
            && let Some(own) =
                env.symbols.meanings_in(Layer::Proof, name).next().or_else(|| self.named.get(name).copied())
        {
            return Some(own);
        }
        // A bound variable hides all else. Declarations overload.
        if env
            .symbols
            .meanings_in(Layer::Proof, name)
            .next()
            .is_some_and(|first| env.kernel.terms.kind(first) == Kind::Variable)
        {
            return None;
        }
        let theory =
            env.symbols.meanings_in(Layer::Signature, name).filter(|&meaning| self.is_public(env, at, meaning));
        env.symbols.meanings_in(Layer::Proof, name).chain(self.named.get(name).copied()).chain(theory).nth(position)
    }

    #[inline]
    pub(super) fn atom(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        let mut name = at.name();
        if name.is_none() && self.in_problem() {
            self.check_literal(env, at)?;
        } else if name.is_none() {
            name = at.name_of_negative().filter(|&name| env.symbols.meaning(name).is_some());
        }
        let Some(name) = name else {
            // Where terms are kept as written, the real `1` is `(to_real 1)`, and so is not `1.0`.
            let cast = self.theory.marks.and(self.theory.to_real);
            let cast = cast.filter(|_| self.real_numerals && at.shape() == Shape::Numeral);
            let integers = self.real_numerals && cast.is_none();
            let value = literal(&mut env.kernel, at, Numerals { integers, decimals: true, hexadecimals: true })?;
            return Ok(cast.map_or(value, |cast| env.kernel.terms.apply(cast, value)));
        };
        if self.in_problem() { self.resolve_constant(env, at, name) } else { self.symbol(env, at, name, false) }
    }

    /// The latest meaning of a name that is a `function`, or that is none. Failing that, the latest of the other kind.
    #[inline]
    pub(super) fn symbol(&self, env: &mut Env, at: Sexp<'_>, name: Name, function: bool) -> Result<Term> {
        let mut other = None;
        for position in 0.. {
            let Some(term) = self.candidate(env, at, name, position) else { break };
            if is_sort(env, term)? {
                continue;
            } else if is_function(env, term)? == function || env.symbols.is_bound_since(self.outside, name) {
                return Ok(term);
            }
            env.kernel.charge(position as u64)?;
            other = other.or(Some(term));
        }
        other.ok_or_else(|| env.messages.unknown_symbol(at))
    }

    /// An identifier applied to arguments, of which there are none for `(_ bv1 8)` or `(as nil T)`.
    #[inline]
    pub(crate) fn application(&mut self, env: &mut Env, head: Sexp<'_>, arguments: &[Term]) -> Result<Term> {
        env.kernel.charge(8 * arguments.len() as u64)?;
        match head.head() {
            b"" if arguments.is_empty() => self.atom(env, head),
            b"" => self.apply_name(env, head, arguments, None),
            b"as" => self.qualified(env, head, arguments),
            b"_" => self.indexed(env, head, arguments),
            _ => Err(Error::expected(head, "an identifier")),
        }
    }

    /// The application of the name's meaning that fits best, and that has this sort if one is given.
    #[inline]
    fn apply_name(&mut self, env: &mut Env, at: Sexp<'_>, arguments: &[Term], sort: Option<Term>) -> Result<Term> {
        if self.in_problem() {
            return self.resolve(env, at, arguments, sort);
        }
        let (name, mut failed, mut best) = (symbol(at)?, None, None::<(Distance, Term, Term)>);
        for position in 0.. {
            let Some(mut function) = self.candidate(env, at, name, position) else { break };
            // What the problem has under this name comes before a theory's symbol, even if it needs a conversion.
            if best.is_some_and(|best| !best.0.partial)
                && position == env.symbols.meanings_in(Layer::Proof, name).count()
            {
                break;
            }
            if let Some(sort) = sort.filter(|_| env.kernel.is_ambiguous(function)) {
                function = env.kernel.terms.pair(Kind::Opaque, function, sort);
            }
            env.kernel.charge(position as u64)?;
            match self.fit(env, function, arguments)? {
                Ok((term, adapted)) => match env.kernel.type_of(term)? {
                    Some(ty) if ty != Term::TYPE && sort.is_none_or(|sort| sort == ty) => {
                        let distance = Distance { partial: env.kernel.terms.kind(ty) == Kind::Arrow, adapted };
                        best = best.filter(|best| best.0 <= distance).or(Some((distance, function, term)));
                        if distance == Distance::default()
                            || position == 0 && env.symbols.is_bound_since(self.outside, name)
                        {
                            break;
                        }
                    }
                    _ => failed = failed.or(Some(term)),
                },
                Err(term) => failed = failed.or(Some(term)),
            }
        }
        if let Some((_, function, term)) = best {
            return self.flat(env, function, arguments, term);
        }
        match (failed, sort, arguments) {
            (Some(term), ..) => Err(misfit(env, at, term, sort)),
            (None, _, [function, rest @ ..]) if at.source() == b"@" => {
                self.apply(env, *function, rest)?.map_err(|term| ill_typed(env, at, term))
            }
            (None, _, &[tested]) if at.text().starts_with("is-") => self.tester(env, at, &at.bytes()[3..], tested),
            _ => Err(env.messages.unknown_symbol(at)),
        }
    }

    /// The application, with integers made reals where need be.
    pub(super) fn apply(&mut self, env: &mut Env, function: Term, arguments: &[Term]) -> Result<Typed<Term>> {
        Ok(self.fit(env, function, arguments)?.map(|(term, _)| term))
    }

    /// The same, and whether an argument had to be converted.
    #[inline]
    pub(super) fn fit(&mut self, env: &mut Env, function: Term, arguments: &[Term]) -> Result<Typed<(Term, bool)>> {
        let plain = if arguments.is_empty() { function } else { env.kernel.application(function, arguments)? };
        let typed =
            if env.kernel.type_of(plain)?.is_some() { Some(plain) } else { self.adapt(env, function, arguments)? };
        let Some(term) = typed.filter(|&term| env.kernel.terms.is_value(term)) else { return Ok(Err(plain)) };
        if self.style.definitions == Definitions::Inlined && env.kernel.terms.kind(function) == Kind::Apply {
            return Ok(Ok((self.reduce(env, function, term)?, term != plain)));
        }
        Ok(Ok((term, term != plain)))
    }

    /// The application `term` of `function`, reduced if that is a `lambda` that has all its arguments.
    fn reduce(&mut self, env: &mut Env, function: Term, term: Term) -> Result<Term> {
        let Some(lambda) = env.kernel.abstraction(function).filter(|a| Some(a.binder) == self.theory.lambda) else {
            return Ok(term);
        };
        let arguments = env.kernel.terms.spine(term).1.split_off(2);
        let Some((own, rest)) = arguments.split_at_checked(lambda.variables.len()) else { return Ok(term) };
        let replacements: Vec<(Term, Term)> = lambda.variables.iter().copied().zip(own.iter().copied()).collect();
        let body = env.kernel.substitute(lambda.body, &replacements)?;
        Ok(env.kernel.terms.apply_all(body, rest))
    }

    /// What solvers make of an application that is ill-typed as it stands.
    #[cold]
    fn adapt(&mut self, env: &mut Env, function: Term, arguments: &[Term]) -> Result<Option<Term>> {
        // Reals where the function asks for one, and reals everywhere.
        let (mut asked, mut all, mut partial) = (Vec::new(), Vec::new(), function);
        for &argument in arguments {
            let domain = env
                .kernel
                .type_of(partial)?
                .and_then(|ty| env.kernel.terms.split(Kind::Arrow, ty))
                .map(|arrow| arrow.0);
            let real = self.as_real(env, argument)?;
            let chosen = if domain.is_some() && domain == self.theory.real { real } else { argument };
            partial = if domain.is_some() { env.kernel.terms.apply(partial, chosen) } else { partial };
            asked.push(chosen);
            all.push(real);
        }
        // A signature may take all but the last argument as one list, as cvc5's does for `set.insert`.
        let Some((&last, others)) = arguments.split_last() else { return Ok(None) };
        let listed = if others.is_empty() { arguments.to_vec() } else { vec![env.kernel.terms.list(others), last] };
        let takes_list = env
            .kernel
            .type_of(function)?
            .and_then(|ty| env.kernel.terms.split(Kind::Arrow, ty))
            .is_some_and(|ty| ty.0 == Term::LIST);
        for attempt in
            [asked, all].into_iter().chain(takes_list.then_some(listed)).filter(|attempt| attempt != arguments)
        {
            let term = env.kernel.application(function, &attempt)?;
            if env.kernel.type_of(term)?.is_some() {
                return Ok(Some(term));
            }
        }
        Ok(None)
    }

    /// The real that an integer term stands for. Any other term stays.
    /// Where terms are kept as written, `to_real` is applied twice, which tells this cast from a written one.
    pub(crate) fn as_real(&self, env: &mut Env, term: Term) -> Result<Term> {
        Ok(match (env.kernel.terms.as_integer(term).cloned(), self.theory.to_real) {
            (_, Some(to_real)) if self.theory.marks.is_some() && env.kernel.type_of(term)? == self.theory.int => {
                let real = env.kernel.terms.apply(to_real, term);
                env.kernel.terms.apply(to_real, real)
            }
            (Some(integer), _) => env.kernel.terms.literal(Value::Rational(integer)),
            (None, Some(to_real)) if env.kernel.type_of(term)? == self.theory.int => {
                env.kernel.terms.apply(to_real, term)
            }
            _ => term,
        })
    }

    fn qualified(&mut self, env: &mut Env, head: Sexp<'_>, arguments: &[Term]) -> Result<Term> {
        let [_, name, of] = parts(head, "(as NAME SORT)")?;
        let of = self.sort(env, of)?;
        if name.head() == b"_" {
            let term = self.indexed(env, name, arguments)?;
            env.expect_type(head, term, of)?;
            return Ok(term);
        }
        if name.bytes() != b"const" || arguments.is_empty() {
            return self.apply_name(env, name, arguments, Some(of));
        }
        // SMT-LIB has no constant arrays, so a problem may have a `const` of its own.
        if !self.own_meanings(env, symbol(name)?)?.is_empty() {
            match self.apply_name(env, name, arguments, Some(of)) {
                Err(error) if error.is_decisive() && !self.in_problem() => {}
                own => return own,
            }
        } else if self.in_problem() && arguments.len() != 1 {
            return Err(wrong_count(head, arguments.len()));
        }
        let array = required(env, head, "const").and_then(|constant| Ok(env.kernel.application(constant, &[of])?))?;
        self.apply(env, array, arguments)?.map_err(|term| ill_typed(env, head, term))
    }
}

/// The error for an application that is no term.
pub(super) fn ill_typed(env: &mut Env, at: Sexp<'_>, term: Term) -> Error {
    env.type_of(at, term).err().unwrap_or_else(|| Error::expected(at, "a function"))
}
