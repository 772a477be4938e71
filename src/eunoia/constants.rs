//! The commands that declare constants, sorts and macros.

use super::{Env, count, list, parts, symbol};
use crate::error::{Error, Result};
use crate::kernel::{Attribute, CATEGORIES, Case, Kind, Term};
use crate::syntax::{Items, Name, Sexp};

/// The most arguments of a sort.
const LARGEST_ARITY: u32 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub(super) term: Term,
    name: Name,
    implicit: bool,
    opaque: bool,
}

impl Env {
    /// Reads and binds `((name type attributes...) ...)`. Only a constant or a macro has `explicit` arguments.
    pub(super) fn parameters(&mut self, at: Sexp<'_>, explicit: bool) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::new();
        for entry in list(at)? {
            let mut items = list(entry)?;
            let (name, ty) =
                items.next().zip(items.next()).ok_or_else(|| Error::expected(entry, "a name and a type"))?;
            let ty = self.ty(ty, false)?;
            let term = self.kernel.parameter(&name.text(), ty);
            let mut parameter = Parameter { term, name: symbol(name)?, implicit: false, opaque: false };
            self.bind(parameter.name, term);
            while let Some(keyword) = items.next() {
                match keyword.source() {
                    b":list" => self.kernel.set_attribute(term, Attribute::Segment),
                    b":implicit" if explicit => parameter.implicit = true,
                    b":opaque" if explicit => parameter.opaque = true,
                    b":implicit" | b":opaque" => {
                        return Err(Error::malformed(keyword, "this attribute has no use here"));
                    }
                    _ => self.skip_attribute(keyword, &mut items)?,
                }
            }
            parameters.push(parameter);
        }
        Ok(parameters)
    }

    pub(super) fn skip_attribute(&mut self, keyword: Sexp<'_>, items: &mut Items<'_>) -> Result<()> {
        if !keyword.source().starts_with(b":") {
            return Err(Error::expected(keyword, "an attribute"));
        }
        items.value();
        self.ledger.warn(format!("{}: the attribute {} is ignored", keyword.location(), keyword.text()));
        Ok(())
    }

    /// `declare-const` and `declare-parameterized-const`, after their first word.
    pub(super) fn declare_constant(
        &mut self,
        command: Sexp<'_>,
        mut items: Items<'_>,
        parameterized: bool,
    ) -> Result<()> {
        let mut next = || items.next().ok_or_else(|| Error::expected(command, "a name and a type"));
        let (name, parameters, range) = (next()?, parameterized.then(&mut next).transpose()?, next()?);
        let (ty, attribute) = self.scoped(|env| {
            let parameters = parameters.map_or(Ok(Vec::new()), |at| env.parameters(at, true))?;
            let (range, attribute) = (env.ty(range, true)?, env.constant_attribute(items)?);
            if parameterized {
                env.dependent_type(command, &parameters, range, attribute)
            } else {
                Ok((range, attribute))
            }
        })?;
        let constant = self.kernel.declare(&name.text(), ty);
        self.kernel.set_attribute(constant, attribute);
        self.infer_positions(command, constant, ty)?;
        self.bind(symbol(name)?, constant);
        Ok(())
    }

    fn constant_attribute(&mut self, mut items: Items<'_>) -> Result<Attribute> {
        let mut found = Attribute::None;
        while let Some(keyword) = items.next() {
            let mut value = || items.value().ok_or_else(|| Error::expected(keyword, "a term after this attribute"));
            let word = keyword.source();
            let left = word.starts_with(b":left");
            let attribute = match word {
                b":left-assoc" | b":right-assoc" => Attribute::Associative { left },
                b":left-assoc-nil" | b":right-assoc-nil" => {
                    Attribute::List { left, collapse: false, nil: self.term(value()?)? }
                }
                b":left-assoc-non-singleton-nil" | b":right-assoc-non-singleton-nil" => {
                    Attribute::List { left, collapse: true, nil: self.term(value()?)? }
                }
                b":chainable" => Attribute::Chainable(self.term(value()?)?),
                b":pairwise" => Attribute::Pairwise(self.term(value()?)?),
                b":arg-list" => Attribute::ArgumentList(self.term(value()?)?),
                b":binder" => Attribute::Binder(self.term(value()?)?),
                b":let-binder" => {
                    let [pair, list] = parts(value()?, "the constructors of a pair and of a list")?;
                    Attribute::LetBinder { pair: self.term(pair)?, list: self.term(list)? }
                }
                _ => {
                    self.skip_attribute(keyword, &mut items)?;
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
        &mut self,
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
            let own = self.type_of(at, parameter.term)?;
            let terms = &mut self.kernel.terms;
            let needed = terms.parameters(&[ty]).contains(&parameter.term);
            let domain = if needed { terms.pair(Kind::Quote, parameter.term, Term::UNIT) } else { own };
            ty = terms.pair(Kind::Arrow, domain, ty);
            inferable.push(own);
        }
        let (domains, result) = self.kernel.domains_and_range(ty);
        inferable.extend(domains);
        let ambiguous = self.unbound(&inferable, result).is_some();
        match (given, opaque, ambiguous) {
            (_, 0, false) => Ok((ty, given)),
            (Attribute::None, _, false) => Ok((ty, Attribute::Opaque(opaque as u32))),
            (Attribute::None, 0, true) => Ok((self.annotated_type(result, ty), Attribute::Ambiguous)),
            _ => Err(Error::malformed(at, "an attribute, opaque arguments and an ambiguous result exclude each other")),
        }
    }

    /// A parameter of the term that none of the patterns has.
    pub(super) fn unbound(&self, patterns: &[Term], term: Term) -> Option<Term> {
        let mut bound = self.kernel.terms.parameters(patterns);
        bound.sort_unstable();
        self.kernel.terms.parameters(&[term]).into_iter().find(|parameter| bound.binary_search(parameter).is_err())
    }

    /// The type of an ambiguous symbol: a function from an instance of `result` to that instance of `ty`.
    pub(super) fn annotated_type(&mut self, result: Term, ty: Term) -> Term {
        let kernel = &mut self.kernel;
        let signature = kernel.terms.tuple(&[Term::TYPE, Term::TYPE]);
        let instance = kernel.declare_program("as", signature);
        kernel.define_program(instance, vec![Case { patterns: vec![result], result: ty }]);
        let annotation = kernel.parameter("T", Term::TYPE);
        let (domain, range) =
            (kernel.terms.pair(Kind::Quote, annotation, Term::UNIT), kernel.unevaluated(instance, &[annotation]));
        kernel.terms.pair(Kind::Arrow, domain, range)
    }

    /// The type of a sort with this many arguments.
    pub(crate) fn sort_type(&mut self, at: Sexp<'_>, arity: u32) -> Result<Term> {
        if arity > LARGEST_ARITY {
            return Err(
                Error::new(crate::ErrorKind::Limit, format!("a sort has more than {LARGEST_ARITY} arguments")).at(at)
            );
        }
        Ok(self.kernel.terms.arrows(&vec![Term::TYPE; arity as usize], Term::TYPE))
    }

    pub(super) fn declare_sort(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
        let ty = self.sort_type(arity, count(arity)?)?;
        self.declare(name, ty).map(drop)
    }

    /// A new constant, bound to its name.
    pub(crate) fn declare(&mut self, name: Sexp<'_>, ty: Term) -> Result<Term> {
        let (key, constant) = (symbol(name)?, self.kernel.declare(&name.text(), ty));
        self.bind(key, constant);
        Ok(constant)
    }

    pub(super) fn declare_literals(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, category, ty] = parts(command, "(declare-consts CATEGORY TYPE)")?;
        let ty = self.scoped(|env| {
            env.bind(env.names.intern("eo::self"), Term::SELF);
            env.ty(ty, true)
        })?;
        match CATEGORIES.iter().position(|name| name.as_bytes() == category.source()) {
            Some(category) if self.kernel.set_literal_type(category, ty) => Ok(()),
            Some(_) => Err(Error::malformed(command, "these literals already have another type")),
            None if category.source() == b"<boolean>" => Ok(()),
            None => Err(Error::expected(category, &format!("one of {}", CATEGORIES.join(" ")))),
        }
    }

    /// The name and the lasting meaning of `(define name parameters body attributes...)`, after its first word.
    pub(crate) fn definition<'a>(&mut self, command: Sexp<'a>, mut items: Items<'a>) -> Result<(Sexp<'a>, Term)> {
        let mut next = || items.next().ok_or_else(|| Error::expected(command, "(define NAME (PARAMETERS) TERM)"));
        let (name, parameters, body) = (next()?, next()?, next()?);
        let term = self.scoped(|env| {
            let mark = env.mark();
            let mut parameters = env.parameters(parameters, true)?;
            // A call does not bind the implicit parameters, so the body must not see them.
            parameters.retain(|parameter| !parameter.implicit);
            env.undo(mark);
            parameters.iter().for_each(|parameter| env.bind(parameter.name, parameter.term));
            let body = env.term(body)?;
            let term = env.abstract_over(&parameters.iter().map(|parameter| parameter.term).collect::<Vec<_>>(), body);
            while let Some(keyword) = items.next() {
                match (keyword.source(), items.peek()) {
                    (b":type", Some(ty)) => env.term(ty).and_then(|ty| env.expect_type(command, term, ty))?,
                    (b":is_eq", Some(other)) => {
                        let other = env.term(other)?;
                        if other != term {
                            return Err(env.contrast(
                                Error::rejected(command, "the terms are not the same"),
                                other,
                                term,
                            ));
                        }
                    }
                    _ => env.skip_attribute(keyword, &mut items.clone())?,
                }
                items.value();
            }
            Ok(term)
        })?;
        self.kernel.commit();
        Ok((name, term))
    }

    /// The macro with these parameters, or the body if there are none.
    pub(crate) fn abstract_over(&mut self, parameters: &[Term], body: Term) -> Term {
        if parameters.is_empty() {
            return body;
        }
        let parameters = self.kernel.terms.tuple(parameters);
        self.kernel.terms.pair(Kind::Macro, parameters, body)
    }
}
