//! Identifiers, plain or qualified, and their applications. Each is well-sorted, if need be by making integers
//! reals.
//!
//! Which meaning of a name is applied is for `resolution` to say in a problem, and for `overloads` in a proof.

use super::{Definitions, TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Normalization, parts, read_literal, symbol};
use crate::trusted::kernel::{Kind, Term, Value};
use crate::trusted::syntax::{Sexp, Shape};

/// A well-sorted application of one meaning of a name.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) function: Term,
    pub(super) term: Term,
    /// Whether the arguments had to be changed, as by making an integer a real.
    pub(super) converted: bool,
}

/// A reading, or else the application to blame.
pub(super) type Fit = std::result::Result<Reading, Term>;

/// How far a reading is from one that SMT-LIB allows. Of a name's readings, the nearest is meant.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    /// It lacks arguments, as in higher-order logic.
    pub(super) partial: bool,
    pub(super) converted: bool,
}

impl TermReader {
    /// A name or a literal.
    #[inline]
    pub(super) fn atom(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        if self.in_problem() {
            if let Some(name) = at.name() {
                return self.resolve_constant(env, at, name);
            }
            self.check_literal(env, at)?;
        } else if let Some(name) = at.name() {
            return self.best_meaning(env, at, name, false);
        } else if let Some(name) = at.name_of_negative()
            && env.symbols.meaning(name).is_some()
        {
            return self.best_meaning(env, at, name, false);
        }
        let mut normalize = Normalization { integers: self.real_numerals, decimals: true, hexadecimals: true };
        // Where terms are kept as written, the real `1` is `(to_real 1)`, and so is not `1.0`.
        if self.real_numerals
            && self.theory.wrappers.is_some()
            && at.shape() == Shape::Numeral
            && let Some(to_real) = self.theory.to_real
        {
            normalize.integers = false;
            let integer = read_literal(&mut env.kernel, at, normalize)?;
            return Ok(env.kernel.terms.apply(to_real, integer));
        }
        read_literal(&mut env.kernel, at, normalize)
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

    /// A name applied to arguments, with the sort that `as` gives the result.
    #[inline]
    fn apply_name(&mut self, env: &mut Env, at: Sexp<'_>, arguments: &[Term], sort: Option<Term>) -> Result<Term> {
        if self.in_problem() {
            self.resolve(env, at, arguments, sort)
        } else {
            self.best_application(env, at, arguments, sort)
        }
    }

    /// `(as name sort)`, applied to arguments.
    fn qualified(&mut self, env: &mut Env, head: Sexp<'_>, arguments: &[Term]) -> Result<Term> {
        let [_, name, sort] = parts(head, "(as NAME SORT)")?;
        let sort = self.sort(env, sort)?;
        if name.head() == b"_" {
            let term = self.indexed(env, name, arguments)?;
            env.expect_type(head, term, sort)?;
            return Ok(term);
        }
        if name.bytes() != b"const" || arguments.is_empty() {
            return self.apply_name(env, name, arguments, Some(sort));
        }
        // SMT-LIB has no constant arrays, so a problem may have a `const` of its own.
        if !self.own_meanings(env, symbol(name)?)?.is_empty() {
            match self.apply_name(env, name, arguments, Some(sort)) {
                Err(error) if error.is_decisive() && !self.in_problem() => {}
                own => return own,
            }
        } else if self.in_problem() && arguments.len() != 1 {
            return Err(wrong_count(head, arguments.len()));
        }
        let constant = required(env, head, "const")?;
        let constant = env.kernel.application(constant, &[sort])?;
        self.apply(env, head, constant, arguments)
    }

    /// The testers `is-C`, and cvc5's `@` if the name `is_at`. Nothing declares these.
    pub(super) fn undeclared(&self, env: &mut Env, at: Sexp<'_>, arguments: &[Term], is_at: bool) -> Result<Term> {
        match (at.bytes(), arguments) {
            (_, [function, rest @ ..]) if is_at => self.apply(env, at, *function, rest),
            ([b'i', b's', b'-', constructor @ ..], &[tested]) => self.tester(env, at, constructor, tested),
            _ => Err(env.messages.unknown_symbol(at)),
        }
    }

    /// The application of a function that must fit.
    pub(super) fn apply(&self, env: &mut Env, at: Sexp<'_>, function: Term, arguments: &[Term]) -> Result<Term> {
        match self.fit(env, function, arguments)? {
            Ok(reading) => Ok(reading.term),
            Err(term) => Err(misfit(env, at, term, None)),
        }
    }

    /// The application, with its arguments converted if only that makes it well-sorted.
    #[inline]
    pub(super) fn fit(&self, env: &mut Env, function: Term, arguments: &[Term]) -> Result<Fit> {
        let plain = if arguments.is_empty() { function } else { env.kernel.application(function, arguments)? };
        let mut term = plain;
        if env.kernel.type_of(plain)?.is_none() {
            let Some(converted) = self.convert_arguments(env, function, arguments)? else { return Ok(Err(plain)) };
            term = converted;
        }
        if !env.kernel.terms.is_value(term) {
            return Ok(Err(plain));
        }
        let converted = term != plain;
        if self.style.definitions == Definitions::Inlined && env.kernel.terms.kind(function) == Kind::Apply {
            term = self.beta_reduce(env, function, term)?;
        }
        Ok(Ok(Reading { function, term, converted }))
    }

    /// The application `term` of `function`, reduced if that is a `lambda` that has all its arguments.
    fn beta_reduce(&self, env: &mut Env, function: Term, term: Term) -> Result<Term> {
        let lambda = match env.kernel.abstraction(function) {
            Some(abstraction) if Some(abstraction.binder) == self.theory.lambda => abstraction,
            _ => return Ok(term),
        };
        // The spine starts with the `lambda`'s variables and body.
        let (_, spine) = env.kernel.terms.spine(term);
        let Some((own, rest)) = spine[2..].split_at_checked(lambda.variables.len()) else { return Ok(term) };
        if own == lambda.variables {
            // In a chain of definitions each body holds all before it. What is cached here spares the next a walk.
            env.kernel.free_variables(lambda.body)?;
            return Ok(env.kernel.terms.apply_all(lambda.body, rest));
        }
        let replacements: Vec<(Term, Term)> = lambda.variables.iter().copied().zip(own.iter().copied()).collect();
        let body = env.kernel.substitute(lambda.body, &replacements)?;
        Ok(env.kernel.terms.apply_all(body, rest))
    }

    /// What solvers make of an application that is ill-sorted as it stands.
    #[cold]
    fn convert_arguments(&self, env: &mut Env, function: Term, arguments: &[Term]) -> Result<Option<Term>> {
        let mut reals_where_asked = Vec::new();
        let mut reals_everywhere = Vec::new();
        let mut partial = function;
        for &argument in arguments {
            let domain = first_domain(env, partial)?;
            let real = self.as_real(env, argument)?;
            let chosen = if domain.is_some() && domain == self.theory.real { real } else { argument };
            if domain.is_some() {
                partial = env.kernel.terms.apply(partial, chosen);
            }
            reals_where_asked.push(chosen);
            reals_everywhere.push(real);
        }
        let mut attempts = vec![reals_where_asked, reals_everywhere];
        // A signature may take all but the last argument as one list, as cvc5's does for `set.insert`.
        if let [others @ .., last] = arguments
            && !others.is_empty()
            && first_domain(env, function)? == Some(Term::LIST)
        {
            attempts.push(vec![env.kernel.terms.list(others), *last]);
        }
        for attempt in attempts {
            if attempt != arguments {
                let term = env.kernel.application(function, &attempt)?;
                if env.kernel.type_of(term)?.is_some() {
                    return Ok(Some(term));
                }
            }
        }
        Ok(None)
    }

    /// The real that an integer term stands for. Any other term stays.
    pub(super) fn as_real(&self, env: &mut Env, term: Term) -> Result<Term> {
        let is_int = self.theory.int.is_some() && env.kernel.type_of(term)? == self.theory.int;
        let integer = env.kernel.terms.as_integer(term).cloned();
        let terms = &mut env.kernel.terms;
        Ok(match (integer, self.theory.to_real) {
            // Where terms are kept as written, `to_real` is applied twice, which tells this cast from a written one.
            (_, Some(to_real)) if is_int && self.theory.wrappers.is_some() => {
                let real = terms.apply(to_real, term);
                terms.apply(to_real, real)
            }
            (Some(integer), _) => terms.literal(Value::Rational(integer)),
            (None, Some(to_real)) if is_int => terms.apply(to_real, term),
            _ => term,
        })
    }
}

/// The type of the first argument, if the term is a function.
#[inline]
fn first_domain(env: &mut Env, term: Term) -> Result<Option<Term>> {
    let Some(ty) = env.kernel.type_of(term)? else { return Ok(None) };
    Ok(env.kernel.terms.split(Kind::Arrow, ty).map(|(domain, _)| domain))
}

#[inline]
pub(super) fn is_function(env: &mut Env, term: Term) -> Result<bool> {
    Ok(first_domain(env, term)?.is_some())
}

/// The symbol, with the sort that `as` gives it if it needs one.
#[inline]
pub(super) fn annotated(env: &mut Env, symbol: Term, sort: Option<Term>) -> Term {
    match sort {
        Some(sort) if env.kernel.is_ambiguous(symbol) => env.kernel.terms.pair(Kind::Opaque, symbol, sort),
        _ => symbol,
    }
}

pub(super) fn wrong_count(at: Sexp<'_>, count: usize) -> Error {
    let plural = if count == 1 { "" } else { "s" };
    Error::malformed(at, format!("`{}` cannot take {count} argument{plural}", at.excerpt()))
}

/// The error for an application that is ill-sorted, lacks the sort that `as` gives, or is no term.
#[cold]
pub(super) fn misfit(env: &mut Env, at: Sexp<'_>, term: Term, sort: Option<Term>) -> Error {
    let outcome = match sort {
        Some(sort) => env.expect_type(at, term, sort),
        None => env.type_of(at, term).map(drop),
    };
    match outcome {
        Err(error) => error,
        Ok(()) => Error::expected(at, "a function"),
    }
}
