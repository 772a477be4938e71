//! The commands that declare constants, the types of literals, and macros.
//!
//! Each declaration makes a new constant, also under a name that is in use. So nothing here changes what an earlier
//! term means.

use super::logic::infer_positions;
use super::sorts::read_sort;
use super::terms::{read_term, read_uncomputed_type};
use super::{Env, list, parts, symbol, take};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, CATEGORIES, Case, Kind, Term};
use crate::trusted::syntax::{Items, Name, Sexp};

#[derive(Clone, Copy)]
struct Parameter {
    term: Term,
    name: Name,
    implicit: bool,
    opaque: bool,
}

/// Reads and binds the parameters `((name type attributes...) ...)` of a rule or a program.
pub(in crate::trusted) fn read_parameters(env: &mut Env, at: Sexp<'_>) -> Result<Vec<Term>> {
    Ok(bind_parameters(env, at, false)?.iter().map(|parameter| parameter.term).collect())
}

/// Only the parameters of a constant or a macro `are_arguments`, and so can be implicit or opaque.
fn bind_parameters(env: &mut Env, at: Sexp<'_>, are_arguments: bool) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    for entry in list(at)? {
        let mut items = list(entry)?;
        let [name, ty] = take(&mut items, entry, "a name and a type")?;
        let ty = read_uncomputed_type(env, ty)?;
        let term = env.kernel.parameter(&name.text(), ty);
        let mut parameter = Parameter { term, name: symbol(name)?, implicit: false, opaque: false };
        env.symbols.bind(parameter.name, term);
        while let Some(keyword) = items.next() {
            match keyword.source() {
                b":list" => env.kernel.set_attribute(term, Attribute::Segment),
                b":implicit" if are_arguments => parameter.implicit = true,
                b":opaque" if are_arguments => parameter.opaque = true,
                b":implicit" | b":opaque" => return Err(Error::malformed(keyword, "this attribute has no use here")),
                _ => skip_attribute(env, keyword, &mut items)?,
            }
        }
        parameters.push(parameter);
    }
    Ok(parameters)
}

/// Skips an unknown attribute and its value, with a warning.
pub(super) fn skip_attribute(env: &mut Env, keyword: Sexp<'_>, items: &mut Items<'_>) -> Result<()> {
    if !keyword.source().starts_with(b":") {
        return Err(Error::expected(keyword, "an attribute"));
    }
    items.value();
    env.notes.warn(format!("{}: the attribute {} is ignored", keyword.location(), keyword.text()));
    Ok(())
}

/// A new constant without attributes, bound to its name.
pub(in crate::trusted) fn declare_symbol(env: &mut Env, name: Sexp<'_>, ty: Term) -> Result<Term> {
    let key = symbol(name)?;
    let constant = env.kernel.declare(&name.text(), ty);
    env.symbols.bind(key, constant);
    Ok(constant)
}

/// `declare-const` or `declare-parameterized-const`, after its first word.
pub(super) fn declare_constant(env: &mut Env, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    let [name, second] = take(&mut items, command, "a name and a type")?;
    let (ty, attribute) = env.scoped(|env| {
        if command.head() == b"declare-const" {
            return Ok((read_sort(env, second)?, read_attribute(env, items)?));
        }
        let [range] = take(&mut items, command, "a name and a type")?;
        let parameters = bind_parameters(env, second, true)?;
        let range = read_sort(env, range)?;
        let attribute = read_attribute(env, items)?;
        dependent_type(env, command, &parameters, range, attribute)
    })?;
    let constant = env.kernel.declare(&name.text(), ty);
    env.kernel.set_attribute(constant, attribute);
    infer_positions(env, command, constant, ty)?;
    env.symbols.bind(symbol(name)?, constant);
    Ok(())
}

/// The one attribute, if any, that says how a constant is applied.
fn read_attribute(env: &mut Env, mut items: Items<'_>) -> Result<Attribute> {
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
        if found != Attribute::None {
            return Err(Error::malformed(keyword, "a symbol can be applied in only one way"));
        }
        found = attribute;
    }
    Ok(found)
}

/// The type of a constant with these parameters, and its attribute. That is the `written` one, unless the constant has
/// opaque arguments or is ambiguous: its arguments do not determine the type of its result.
fn dependent_type(
    env: &mut Env,
    at: Sexp<'_>,
    parameters: &[Parameter],
    range: Term,
    written: Attribute,
) -> Result<(Term, Attribute)> {
    let explicit: Vec<&Parameter> = parameters.iter().filter(|parameter| !parameter.implicit).collect();
    let opaque = explicit.iter().take_while(|parameter| parameter.opaque).count();
    if explicit[opaque..].iter().any(|parameter| parameter.opaque) {
        return Err(Error::malformed(at, "opaque arguments must come first"));
    }
    let mut ty = range;
    let mut known_from_arguments = Vec::new();
    for parameter in explicit.into_iter().rev() {
        let mut domain = env.type_of(at, parameter.term)?;
        known_from_arguments.push(domain);
        let terms = &mut env.kernel.terms;
        if terms.parameters(&[ty]).contains(&parameter.term) {
            domain = terms.pair(Kind::Quote, parameter.term, Term::UNIT);
        }
        ty = terms.pair(Kind::Arrow, domain, ty);
    }
    let (domains, result) = env.kernel.domains_and_range(ty);
    known_from_arguments.extend(domains);
    let ambiguous = unbound_parameter(env, &known_from_arguments, result).is_some();
    match (written, opaque, ambiguous) {
        (_, 0, false) => Ok((ty, written)),
        (Attribute::None, _, false) => Ok((ty, Attribute::Opaque(opaque as u32))),
        (Attribute::None, 0, true) => Ok((ambiguous_type(env, result, ty), Attribute::Ambiguous)),
        _ => Err(Error::malformed(at, "an attribute, opaque arguments and an ambiguous result exclude each other")),
    }
}

/// A parameter of the term that none of the patterns has.
pub(super) fn unbound_parameter(env: &Env, patterns: &[Term], term: Term) -> Option<Term> {
    let mut bound = env.kernel.terms.parameters(patterns);
    bound.sort_unstable();
    env.kernel.terms.parameters(&[term]).into_iter().find(|parameter| bound.binary_search(parameter).is_err())
}

/// The type of a symbol that needs `as`: a function from an instance of `result` to that instance of `ty`.
pub(super) fn ambiguous_type(env: &mut Env, result: Term, ty: Term) -> Term {
    let kernel = &mut env.kernel;
    let signature = kernel.terms.tuple(&[Term::TYPE, Term::TYPE]);
    let instance = kernel.declare_program("as", signature);
    kernel.define_program(instance, vec![Case { patterns: vec![result], result: ty }]);
    let annotation = kernel.parameter("T", Term::TYPE);
    let domain = kernel.terms.pair(Kind::Quote, annotation, Term::UNIT);
    let range = kernel.unevaluated(instance, &[annotation]);
    kernel.terms.pair(Kind::Arrow, domain, range)
}

/// `declare-consts`.
pub(super) fn declare_literals(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let [_, category, ty] = parts(command, "(declare-consts CATEGORY TYPE)")?;
    let ty = env.scoped(|env| {
        env.symbols.bind(env.symbols.names.intern("eo::self"), Term::SELF);
        read_sort(env, ty)
    })?;
    if category.source() == b"<boolean>" {
        return Ok(());
    }
    let Some(category) = CATEGORIES.iter().position(|name| name.as_bytes() == category.source()) else {
        return Err(Error::expected(category, &format!("one of {}", CATEGORIES.join(" "))));
    };
    if !env.kernel.set_literal_type(category, ty) {
        return Err(Error::malformed(command, "these literals already have another type"));
    }
    Ok(())
}

/// The name and the lasting meaning of `(define name parameters body attributes...)`, after its first word.
pub(in crate::trusted) fn read_definition<'a>(
    env: &mut Env,
    command: Sexp<'a>,
    mut items: Items<'a>,
) -> Result<(Sexp<'a>, Term)> {
    let [name, parameters, body] = take(&mut items, command, "(define NAME (PARAMETERS) TERM)")?;
    let parameters = env.scoped(|env| bind_parameters(env, parameters, true))?;
    let term = env.scoped(|env| {
        // A call does not bind the implicit parameters, so the body must not see them.
        let mut explicit = Vec::new();
        for parameter in parameters {
            if !parameter.implicit {
                env.symbols.bind(parameter.name, parameter.term);
                explicit.push(parameter.term);
            }
        }
        let body = read_term(env, body)?;
        let term = make_macro(env, &explicit, body);
        check_definition(env, command, term, items)?;
        Ok(term)
    })?;
    env.kernel.commit();
    Ok((name, term))
}

/// Checks what the attributes `:type` and `:is_eq` claim of a defined term.
fn check_definition(env: &mut Env, command: Sexp<'_>, term: Term, mut attributes: Items<'_>) -> Result<()> {
    while let Some(keyword) = attributes.next() {
        match (keyword.source(), attributes.peek()) {
            (b":type", Some(ty)) => {
                let ty = read_term(env, ty)?;
                env.expect_type(command, term, ty)?;
            }
            (b":is_eq", Some(other)) => {
                let other = read_term(env, other)?;
                if other != term {
                    return Err(env.contrast(Error::rejected(command, "the terms are not the same"), other, term));
                }
            }
            _ => skip_attribute(env, keyword, &mut attributes.clone())?,
        }
        attributes.value();
    }
    Ok(())
}

/// The macro with these parameters, or the body if there are none.
pub(in crate::trusted) fn make_macro(env: &mut Env, parameters: &[Term], body: Term) -> Term {
    if parameters.is_empty() {
        return body;
    }
    let parameters = env.kernel.terms.tuple(parameters);
    env.kernel.terms.pair(Kind::Macro, parameters, body)
}
