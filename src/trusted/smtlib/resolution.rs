//! The one meaning of an identifier in a problem.
//!
//! A bound name hides everything else. A name that the problem declares or defines hides the signature's, whether it
//! fits or not. What is left must fit in just one way.

use super::application::{Distance, Fit, Reading, annotated, is_function, misfit, wrong_count};
use super::indices::indices_of;
use super::logic::is_function_of_z3;
use super::names::NameOrigin;
use super::sorts::is_sort;
use super::{TermReader, instances};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, symbol};
use crate::trusted::kernel::{Attribute, Kind, Term};
use crate::trusted::syntax::{Name, Sexp, Shape};

/// The words that z3 takes for syntax at the head of a list even between bars.
fn is_reserved(word: &[u8]) -> bool {
    matches!(word, b"_" | b"!" | b"as" | b"let" | b"match" | b"forall" | b"exists" | b"root-obj")
}

/// The sorts of the arguments that a term takes.
fn domains(env: &mut Env, at: Sexp<'_>, function: Term) -> Result<Vec<Term>> {
    let ty = env.type_of(at, function)?;
    let (domains, _) = env.kernel.domains_and_range(ty);
    Ok(domains)
}

/// Whether a function of the signature can have this many arguments. No logic applies one in part.
#[inline]
pub(super) fn has_arity(env: &mut Env, function: Term, count: usize) -> Result<bool> {
    Ok(match env.kernel.attribute(function) {
        Attribute::List { .. } | Attribute::ArgumentList(_) => count >= 1,
        Attribute::Associative { .. } | Attribute::Chainable(_) | Attribute::Pairwise(_) => count >= 2,
        _ => {
            let Some(mut ty) = env.kernel.type_of(function)? else { return Ok(false) };
            let mut arity = 0;
            while let Some((domain, range)) = env.kernel.terms.split(Kind::Arrow, ty) {
                // A signature may take all but the last argument as one list.
                if domain == Term::LIST && count > 2 {
                    return Ok(true);
                }
                arity += 1;
                ty = range;
            }
            count == arity
        }
    })
}

fn ambiguous(at: Sexp<'_>) -> Error {
    Error::malformed(at, format!("`{}` is ambiguous: more than one of its meanings could be meant here", at.text()))
}

impl TermReader {
    /// Whether the name is bound by a binder, a `let` or a pattern, or is a function's parameter.
    #[inline]
    pub(super) fn is_local(&self, env: &Env, name: Name) -> bool {
        let latest = env.symbols.meanings_in(Layer::Proof, name).next();
        env.symbols.is_bound_since(self.outside, name)
            || latest.is_some_and(|x| env.kernel.terms.kind(x) == Kind::Variable)
    }

    /// The terms that the problem has given this name, as far as they can be seen from here.
    #[inline]
    pub(super) fn own_meanings(&self, env: &mut Env, name: Name) -> Result<Vec<Term>> {
        let mut meanings = Vec::new();
        if env.symbols.meanings_in(Layer::Proof, name).next().is_some() {
            let visible = if self.is_local(env, name) { 1 } else { usize::MAX };
            meanings.extend(env.symbols.meanings_in(Layer::Proof, name).take(visible));
            env.kernel.charge(meanings.len() as u64)?;
            for position in (0..meanings.len()).rev() {
                if is_sort(env, meanings[position])? {
                    meanings.remove(position);
                }
            }
        }
        if meanings.is_empty()
            && let Some(&named) = self.named.get(name)
        {
            meanings.push(named);
        }
        Ok(meanings)
    }

    /// A name that stands alone.
    #[inline]
    pub(super) fn resolve_constant(&mut self, env: &mut Env, at: Sexp<'_>, name: Name) -> Result<Term> {
        if at.bytes() == b"_" {
            return Err(Error::malformed(at, "`_` is no term: z3 binds nothing to it in a pattern"));
        }
        // Most atoms have one meaning that is no function, and need no list of meanings.
        let latest = env.symbols.meanings_in(Layer::Proof, name).next();
        if let Some(term) = latest
            && (env.symbols.meanings_in(Layer::Proof, name).nth(1).is_none() || self.is_local(env, name))
            && let Some(ty) = env.kernel.type_of(term)?
            && ty != Term::TYPE
            && env.kernel.terms.kind(ty) != Kind::Arrow
        {
            return Ok(term);
        }
        if self.own_meanings(env, name)?.len() > 1 {
            return Err(ambiguous(at).note("help", format!("write (as {} SORT)", at.excerpt())));
        }
        self.resolve(env, at, &[], None)
    }

    /// A name applied to arguments, with the sort that `as` gives the result.
    pub(super) fn resolve(
        &mut self,
        env: &mut Env,
        at: Sexp<'_>,
        arguments: &[Term],
        sort: Option<Term>,
    ) -> Result<Term> {
        let name = symbol(at)?;
        let mut own = self.own_meanings(env, name)?;
        let namesake = self.names.functions(name).any(|origin| origin == NameOrigin::Namesake);
        if namesake && !arguments.is_empty() && !self.is_local(env, name) {
            // cvc5 applies the theory's function. So does z3, if it has one and the problem's own does not fit.
            if self.count_applicable(env, at, &own, arguments)? > 0 || !self.names.logic.has_function(&at.text()) {
                return Err(ambiguous(at).note("note", "cvc5 applies the theory's function of this name"));
            }
            own.clear();
        }
        if !own.is_empty() {
            let reading = self.own_reading(env, at, &own, arguments, sort)?;
            return self.flat(env, reading, arguments);
        }
        if let Some(reading) = self.theory_reading(env, at, arguments, sort)? {
            return self.flat(env, reading, arguments);
        }
        let is_at = at.bytes() == b"@" && arguments.len() > 1 && self.names.logic.higher_order;
        let term = self.undeclared(env, at, arguments, is_at)?;
        if let Some(sort) = sort {
            env.expect_type(at, term, sort)?;
        }
        Ok(term)
    }

    /// The application, which must also have the sort if one is given.
    #[inline]
    fn fit_sort(&self, env: &mut Env, function: Term, arguments: &[Term], sort: Option<Term>) -> Result<Fit> {
        Ok(match self.fit(env, function, arguments)? {
            Ok(reading) if sort.is_some() && env.kernel.type_of(reading.term)? != sort => Err(reading.term),
            fit => fit,
        })
    }

    /// Refuses to apply one of the problem's names where a solver would not let it hide another meaning.
    fn check_head(&self, env: &mut Env, at: Sexp<'_>, arguments: &[Term]) -> Result<()> {
        if arguments.is_empty() {
            return Ok(());
        }
        if is_reserved(at.bytes()) {
            return Err(Error::malformed(at, format!("z3 reads `{}` here as the reserved word", at.excerpt())));
        }
        if let Some(constructor) = at.bytes().strip_prefix(b"is-")
            && let &[tested] = arguments
            && super::cases::constructor(env, at, constructor, tested)?.is_some()
        {
            return Err(ambiguous(at).note("note", "it is also the tester of a constructor"));
        }
        if self.is_local(env, symbol(at)?) && self.names.cvc5_may_apply(env, at)? {
            return Err(ambiguous(at).note("note", "cvc5 applies the theory's function, though the name is bound"));
        }
        Ok(())
    }

    /// The nearest reading of the problem's own meanings of a name, if only one is that near.
    fn own_reading(
        &self,
        env: &mut Env,
        at: Sexp<'_>,
        meanings: &[Term],
        arguments: &[Term],
        sort: Option<Term>,
    ) -> Result<Reading> {
        self.check_head(env, at, arguments)?;
        let mut best: Option<(Distance, Reading)> = None;
        let mut is_tied = false;
        let mut failed = None;
        for &meaning in meanings {
            let function = annotated(env, meaning, sort);
            let reading = match self.fit_sort(env, function, arguments, sort)? {
                Ok(reading) => reading,
                Err(term) => {
                    failed.get_or_insert(term);
                    continue;
                }
            };
            let distance = Distance { partial: is_function(env, reading.term)?, converted: reading.converted };
            match best {
                Some((nearest, _)) if nearest <= distance => is_tied |= nearest == distance,
                _ => {
                    best = Some((distance, reading));
                    is_tied = false;
                }
            }
        }
        let Some((distance, reading)) = best else {
            return Err(misfit(env, at, failed.expect("a meaning either fits or fails"), sort));
        };
        if distance.partial && !arguments.is_empty() && !self.names.logic.higher_order {
            let message = format!("`{}` lacks an argument, and the logic is not higher-order", at.text());
            return Err(Error::malformed(at, message));
        }
        if is_tied || meanings.len() > 1 && self.has_rival(env, at, reading, meanings, arguments)? {
            return Err(ambiguous(at));
        }
        let ty = env.type_of(at, reading.function)?;
        if sort.is_none() && !arguments.is_empty() && !env.kernel.terms.is_ground(ty) {
            self.check_instance(env, at, reading, arguments[0])?;
        }
        Ok(reading)
    }

    /// Refuses a constructor or a selector of a parametric datatype, if z3 might apply another function.
    fn check_instance(&self, env: &mut Env, at: Sexp<'_>, reading: Reading, first: Term) -> Result<()> {
        let is_constructor = matches!(env.kernel.attribute(reading.function), Attribute::Constructor { .. });
        let instance = env.type_of(at, if is_constructor { reading.term } else { first })?;
        if !instances::is_certain(env, instance) && is_function_of_z3(&at.text()) {
            return Err(ambiguous(at).note("note", "z3 applies its own function, unless the instance is written"));
        }
        if is_constructor && instances::has_rival(env, &self.theory, instance, reading.converted)? {
            return Err(ambiguous(at).note("note", "z3 may convert between `Int` and `Real` to fit another instance"));
        }
        Ok(())
    }

    /// Whether a solver might prefer another of the meanings. All prefer a declared rank that fits exactly to one that
    /// needs a conversion. Beyond that, z3 tries definitions first, and goes by their order.
    fn has_rival(
        &self,
        env: &mut Env,
        at: Sexp<'_>,
        chosen: Reading,
        meanings: &[Term],
        arguments: &[Term],
    ) -> Result<bool> {
        // Both lists start with the latest.
        let origins = self.names.functions(symbol(at)?);
        let defined =
            origins.zip(meanings).any(|(origin, &other)| origin == NameOrigin::Defined && other != chosen.function);
        let ty = env.type_of(at, chosen.function)?;
        let mut converted = chosen.converted;
        if self.real_numerals {
            // A numeral was made a real as it was read, which a solver that takes a rank with `Int` has not done.
            for &meaning in meanings {
                converted |= domains(env, at, meaning)?.iter().any(|&domain| Some(domain) == self.theory.int);
            }
        }
        if !defined && !converted && env.kernel.terms.is_ground(ty) {
            return Ok(false);
        }
        Ok(self.count_applicable(env, at, meanings, arguments)? > 1)
    }

    /// How many of the terms z3 could apply to these arguments.
    pub(super) fn count_applicable(
        &self,
        env: &mut Env,
        at: Sexp<'_>,
        meanings: &[Term],
        arguments: &[Term],
    ) -> Result<usize> {
        let mut count = 0;
        for &meaning in meanings {
            if self.z3_could_apply(env, at, meaning, arguments)? {
                count += 1;
            }
        }
        Ok(count)
    }

    /// Whether z3 could apply the term to these arguments: it converts between `Int` and `Real` in both
    /// directions, and applies an array as if it were a function. To z3, sets and `->` are arrays too.
    fn z3_could_apply(&self, env: &mut Env, at: Sexp<'_>, function: Term, arguments: &[Term]) -> Result<bool> {
        let ty = env.type_of(at, function)?;
        let domains = domains(env, at, function)?;
        if domains.len() != arguments.len() {
            let (head, _) = env.kernel.terms.spine(ty);
            let is_array = ["Array", "Set"].iter().any(|name| env.symbols.theory_symbol(name) == Some(head));
            let may_be_curried = self.names.logic.higher_order && (1..domains.len()).contains(&arguments.len());
            return Ok(is_array || may_be_curried);
        }
        if !env.kernel.terms.is_ground(ty) {
            return Ok(self.fit(env, function, arguments)?.is_ok());
        }
        let converts = |sort: Term| [self.theory.int, self.theory.real].contains(&Some(sort));
        for (&domain, &argument) in domains.iter().zip(arguments) {
            let found = env.type_of(at, argument)?;
            if found != domain && !(converts(found) && converts(domain)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The signature's latest meaning that fits, if possible without a conversion. `None` if it has no such name.
    #[inline]
    fn theory_reading(
        &mut self,
        env: &mut Env,
        at: Sexp<'_>,
        arguments: &[Term],
        sort: Option<Term>,
    ) -> Result<Option<Reading>> {
        let name = symbol(at)?;
        let mut known = false;
        let mut best = None;
        let mut failed = None;
        for position in 0.. {
            let Some(meaning) = env.symbols.meanings_in(Layer::Signature, name).nth(position) else { break };
            if !self.is_public(env, at, meaning) || is_sort(env, meaning)? {
                continue;
            }
            if indices_of(env, at, meaning).is_some() {
                return Err(Error::malformed(at, format!("`{0}` is indexed: write (_ {0} ...)", at.text())));
            }
            known = true;
            self.names.note_theory_use(name);
            let function = annotated(env, meaning, sort);
            if !has_arity(env, function, arguments.len())? {
                continue;
            }
            match self.fit_sort(env, function, arguments, sort)? {
                Ok(reading) if !reading.converted => return Ok(Some(reading)),
                Ok(reading) => best = best.or(Some(reading)),
                Err(term) => failed = failed.or(Some(term)),
            }
        }
        match (best, failed) {
            (None, Some(term)) => Err(misfit(env, at, term, sort)),
            (None, None) if known => Err(wrong_count(at, arguments.len())),
            _ => Ok(best),
        }
    }

    /// Refuses a literal that can also be read with one of the problem's names: `-5` is a symbol in SMT-LIB, and z3
    /// reads `1/2` as `1` and `/2`.
    #[inline]
    pub(super) fn check_literal(&self, env: &mut Env, at: Sexp<'_>) -> Result<()> {
        let denominator = if at.shape() == Shape::Rational {
            let slash = at.source().iter().position(|&byte| byte == b'/').expect("a rational has a slash");
            Some(env.symbols.names.intern(&at.source()[slash..]))
        } else {
            None
        };
        for name in [at.name_of_negative(), denominator] {
            if let Some(name) = name
                && !self.own_meanings(env, name)?.is_empty()
            {
                let message = format!("`{}` is a number, but also spells a name that the problem has", at.text());
                return Err(Error::malformed(at, message));
            }
        }
        Ok(())
    }
}
