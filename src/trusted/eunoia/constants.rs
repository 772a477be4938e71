//! The commands that declare constants, sorts and macros.

use super::logic::infer_positions;
use super::terms::{read_term, read_type};
use super::{Env, count, list, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, CATEGORIES, Case, Kind, Term};
use crate::trusted::syntax::{Items, Name, Sexp};

/// The most arguments of a sort.
const LARGEST_ARITY: u32 = 1 << 16;

#[derive(Clone, Copy)]
pub(in crate::trusted) struct Parameter {
    pub(in crate::trusted) term: Term,
    name: Name,
    implicit: bool,
    opaque: bool,
}

/// Reads and binds `((name type attributes...) ...)`. Only a constant or a macro has `explicit` arguments.
pub(in crate::trusted) fn read_parameters(env: &mut Env, at: Sexp<'_>, explicit: bool) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    for entry in list(at)? {
        let mut items = list(entry)?;
        let (name, ty) = items.next().zip(items.next()).ok_or_else(|| Error::expected(entry, "a name and a type"))?;
        let ty = read_type(env, ty, false)?;
        let term = env.kernel.parameter(&name.text(), ty);
        let mut parameter = Parameter { term, name: symbol(name)?, implicit: false, opaque: false };
        env.symbols.bind(parameter.name, term);
        while let Some(keyword) = items.next() {
            match keyword.source() {
                b":list" => env.kernel.set_attribute(term, Attribute::Segment),
                b":implicit" if explicit => parameter.implicit = true,
                b":opaque" if explicit => parameter.opaque = true,
                b":implicit" | b":opaque" => {
                    return Err(Error::malformed(keyword, "this attribute has no use here"));
                }
                _ => skip_attribute(env, keyword, &mut items)?,
            }
        }
        parameters.push(parameter);
    }
    Ok(parameters)
}

pub(super) fn skip_attribute(env: &mut Env, keyword: Sexp<'_>, items: &mut Items<'_>) -> Result<()> {
    if !keyword.source().starts_with(b":") {
        return Err(Error::expected(keyword, "an attribute"));
    }
    items.value();
    env.notes.warn(format!("{}: the attribute {} is ignored", keyword.location(), keyword.text()));
    Ok(())
}

/// `declare-const` and `declare-parameterized-const`, after their first word.
pub(super) fn declare_constant(
    env: &mut Env,
    command: Sexp<'_>,
    mut items: Items<'_>,
    parameterized: bool,
) -> Result<()> {
    let mut next = || items.next().ok_or_else(|| Error::expected(command, "a name and a type"));
    let (name, parameters, range) = (next()?, parameterized.then(&mut next).transpose()?, next()?);
    let (ty, attribute) = env.scoped(|env| {
        let parameters = parameters.map_or(Ok(Vec::new()), |at| read_parameters(env, at, true))?;
        let (range, attribute) = (read_type(env, range, true)?, constant_attribute(env, items)?);
        if parameterized { dependent_type(env, command, &parameters, range, attribute) } else { Ok((range, attribute)) }
    })?;
    let constant = env.kernel.declare(&name.text(), ty);
    env.kernel.set_attribute(constant, attribute);
    infer_positions(env, command, constant, ty)?;
    env.symbols.bind(symbol(name)?, constant);
    Ok(())
}

fn constant_attribute(env: &mut Env, mut items: Items<'_>) -> Result<Attribute> {
    let mut found = Attribute::None;
    while let Some(keyword) = items.next() {
        let mut value = || items.value().ok_or_else(|| Error::expected(keyword, "a term after this attribute"));
        let word = keyword.source();
        let left = word.starts_with(b":left");
        let attribute = match word {
            b":left-assoc" | b":right-assoc" => Attribute::Associative { left },
            b":left-assoc-nil" | b":right-assoc-nil" => {
                Attribute::List { left, collapse: false, nil: read_term(env, value()?)? }
            }
            b":left-assoc-non-singleton-nil" | b":right-assoc-non-singleton-nil" => {
                Attribute::List { left, collapse: true, nil: read_term(env, value()?)? }
            }
            b":chainable" => Attribute::Chainable(read_term(env, value()?)?),
            b":pairwise" => Attribute::Pairwise(read_term(env, value()?)?),
            b":arg-list" => Attribute::ArgumentList(read_term(env, value()?)?),
            b":binder" => Attribute::Binder(read_term(env, value()?)?),
            b":let-binder" => {
                let [pair, list] = parts(value()?, "the constructors of a pair and of a list")?;
                Attribute::LetBinder { pair: read_term(env, pair)?, list: read_term(env, list)? }
            }
            _ => {
                skip_attribute(env, keyword, &mut items)?;
                continue;
            }
        };
        if std::mem::replace(&mut found, attribute) != Attribute::None {
            return Err(Error::malformed(keyword, "a symbol can be applied in only one way"));
        }
    }
    Ok(found)
}

/// The type of a constant with these parameters, and its attribute once `:opaque` and ambiguity are counted.
fn dependent_type(
    env: &mut Env,
    at: Sexp<'_>,
    all: &[Parameter],
    range: Term,
    given: Attribute,
) -> Result<(Term, Attribute)> {
    let explicit: Vec<&Parameter> = all.iter().filter(|parameter| !parameter.implicit).collect();
    let opaque = explicit.iter().take_while(|parameter| parameter.opaque).count();
    if explicit[opaque..].iter().any(|parameter| parameter.opaque) {
        return Err(Error::malformed(at, "opaque arguments must come first"));
    }
    let (mut ty, mut inferable) = (range, Vec::new());
    for parameter in explicit.into_iter().rev() {
        let own = env.type_of(at, parameter.term)?;
        let terms = &mut env.kernel.terms;
        let needed = terms.parameters(&[ty]).contains(&parameter.term);
        let domain = if needed { terms.pair(Kind::Quote, parameter.term, Term::UNIT) } else { own };
        ty = terms.pair(Kind::Arrow, domain, ty);
        inferable.push(own);
    }
    let (domains, result) = env.kernel.domains_and_range(ty);
    inferable.extend(domains);
    let ambiguous = unbound(env, &inferable, result).is_some();
    match (given, opaque, ambiguous) {
        (_, 0, false) => Ok((ty, given)),
        (Attribute::None, _, false) => Ok((ty, Attribute::Opaque(opaque as u32))),
        (Attribute::None, 0, true) => Ok((annotated_type(env, result, ty), Attribute::Ambiguous)),
        _ => Err(Error::malformed(at, "an attribute, opaque arguments and an ambiguous result exclude each other")),
    }
}

/// A parameter of the term that none of the patterns has.
pub(super) fn unbound(env: &Env, patterns: &[Term], term: Term) -> Option<Term> {
    let mut bound = env.kernel.terms.parameters(patterns);
    bound.sort_unstable();
    env.kernel.terms.parameters(&[term]).into_iter().find(|parameter| bound.binary_search(parameter).is_err())
}

/// The type of an ambiguous symbol: a function from an instance of `result` to that instance of `ty`.
pub(super) fn annotated_type(env: &mut Env, result: Term, ty: Term) -> Term {
    let kernel = &mut env.kernel;
    let signature = kernel.terms.tuple(&[Term::TYPE, Term::TYPE]);
    let instance = kernel.declare_program("as", signature);
    kernel.define_program(instance, vec![Case { patterns: vec![result], result: ty }]);
    let annotation = kernel.parameter("T", Term::TYPE);
    let (domain, range) =
        (kernel.terms.pair(Kind::Quote, annotation, Term::UNIT), kernel.unevaluated(instance, &[annotation]));
    kernel.terms.pair(Kind::Arrow, domain, range)
}

/// The type of a sort with this many arguments.
pub(crate) fn sort_type(env: &mut Env, at: Sexp<'_>, arity: u32) -> Result<Term> {
    if arity > LARGEST_ARITY {
        return Err(Error::new(
            crate::trusted::ErrorKind::Limit,
            format!("a sort has more than {LARGEST_ARITY} arguments"),
        )
        .at(at));
    }
    Ok(env.kernel.terms.arrows(&vec![Term::TYPE; arity as usize], Term::TYPE))
}

pub(super) fn declare_sort(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
    let ty = sort_type(env, arity, count(arity)?)?;
    declare_symbol(env, name, ty).map(drop)
}

pub(crate) fn define_sort(env: &mut Env, command: Sexp<'_>, sort_reader: super::datatypes::SortReader) -> Result<()> {
    let [_, name, parameters, body] = parts(command, "(define-sort NAME (NAMES) SORT)")?;
    let sort = env.scoped(|env| {
        let mut all = Vec::new();
        for parameter in list(parameters)? {
            let term = env.kernel.parameter(&parameter.text(), Term::TYPE);
            env.symbols.bind(symbol(parameter)?, term);
            all.push(term);
        }
        let body = sort_reader(env, body)?;
        Ok(abstract_over(env, &all, body))
    })?;
    env.type_of(command, sort)?;
    env.kernel.commit();
    env.symbols.bind(symbol(name)?, sort);
    Ok(())
}

/// A new constant, bound to its name.
pub(crate) fn declare_symbol(env: &mut Env, name: Sexp<'_>, ty: Term) -> Result<Term> {
    let (key, constant) = (symbol(name)?, env.kernel.declare(&name.text(), ty));
    env.symbols.bind(key, constant);
    Ok(constant)
}

pub(super) fn declare_literals(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let [_, category, ty] = parts(command, "(declare-consts CATEGORY TYPE)")?;
    let ty = env.scoped(|env| {
        env.symbols.bind(env.symbols.names.intern("eo::self"), Term::SELF);
        read_type(env, ty, true)
    })?;
    match CATEGORIES.iter().position(|name| name.as_bytes() == category.source()) {
        Some(category) if env.kernel.set_literal_type(category, ty) => Ok(()),
        Some(_) => Err(Error::malformed(command, "these literals already have another type")),
        None if category.source() == b"<boolean>" => Ok(()),
        None => Err(Error::expected(category, &format!("one of {}", CATEGORIES.join(" ")))),
    }
}

/// The name and the lasting meaning of `(define name parameters body attributes...)`, after its first word.
pub(crate) fn read_definition<'a>(env: &mut Env, command: Sexp<'a>, mut items: Items<'a>) -> Result<(Sexp<'a>, Term)> {
    let mut next = || items.next().ok_or_else(|| Error::expected(command, "(define NAME (PARAMETERS) TERM)"));
    let (name, parameters, body) = (next()?, next()?, next()?);
    let term = env.scoped(|env| {
        let mark = env.symbols.mark();
        let mut parameters = read_parameters(env, parameters, true)?;
        // A call does not bind the implicit parameters, so the body must not see them.
        parameters.retain(|parameter| !parameter.implicit);
        env.symbols.undo(mark);
        parameters.iter().for_each(|parameter| env.symbols.bind(parameter.name, parameter.term));
        let body = read_term(env, body)?;
        let term = abstract_over(env, &parameters.iter().map(|parameter| parameter.term).collect::<Vec<_>>(), body);
        while let Some(keyword) = items.next() {
            match (keyword.source(), items.peek()) {
                (b":type", Some(ty)) => read_term(env, ty).and_then(|ty| env.expect_type(command, term, ty))?,
                (b":is_eq", Some(other)) => {
                    let other = read_term(env, other)?;
                    if other != term {
                        return Err(env.contrast(Error::rejected(command, "the terms are not the same"), other, term));
                    }
                }
                _ => skip_attribute(env, keyword, &mut items.clone())?,
            }
            items.value();
        }
        Ok(term)
    })?;
    env.kernel.commit();
    Ok((name, term))
}

/// The macro with these parameters, or the body if there are none.
pub(crate) fn abstract_over(env: &mut Env, parameters: &[Term], body: Term) -> Term {
    if parameters.is_empty() {
        return body;
    }
    let parameters = env.kernel.terms.tuple(parameters);
    env.kernel.terms.pair(Kind::Macro, parameters, body)
}
