//! The types of terms, as Eunoia defines them.
//!
//! A term's type is cached in the store only once its children's are, so a term with a cached type is well-typed
//! throughout.

use rustc_hash::FxHashMap;

use super::operators::Yields;
use super::term::category;
use super::{Attribute, Bindings, Bounded, CATEGORIES, Kernel, Kind, Store, Term};

/// Why a term whose children have types has none.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TypeFault {
    NotAFunction {
        head: Term,
        ty: Term,
    },
    Argument {
        argument: Term,
        expected: Term,
        found: Term,
    },
    /// The type has a call that does not evaluate.
    Stuck(Term),
    Arity,
    Variable,
    /// The argument is a binder without its body.
    Binder,
}

type Typing = Result<Term, TypeFault>;

const INSTANCES: usize = 1 << 10;

/// An entry of the cache of instances. Its terms are lasting. It is either the range of a function type at an argument
/// (at its type, unless the domain is quoted), or the terminator of a symbol at a type. A symbol is no function type,
/// so the two never meet.
#[derive(Clone, Copy)]
struct Instance {
    of: Term,
    at: Term,
    result: Term,
}

#[derive(Clone)]
pub(super) struct Types {
    /// For each literal category, its type in terms of `eo::self`. `ANY` until it is declared.
    literals: [Term; CATEGORIES.len()],
    /// Direct-mapped. An empty entry is of `NONE`, which is never asked for.
    instances: Box<[Instance; INSTANCES]>,
    /// A buffer for the terms that wait for the type of a child.
    pending: Vec<Term>,
    /// The ill-typed terms that this command has met, so that each level of a deep one is not walked again.
    faults: FxHashMap<Term, (Term, TypeFault)>,
}

impl Default for Types {
    fn default() -> Types {
        Types {
            literals: [Term::ANY; CATEGORIES.len()],
            instances: Box::new([Instance { of: Term::NONE, at: Term::NONE, result: Term::NONE }; INSTANCES]),
            pending: Vec::new(),
            faults: FxHashMap::default(),
        }
    }
}

impl Types {
    #[inline]
    pub(super) fn forget_faults(&mut self) {
        if !self.faults.is_empty() {
            self.faults = FxHashMap::default();
        }
    }
}

impl Store {
    /// Finds and caches the type in the commonest case by far: a function that is not polymorphic is applied to an
    /// argument that is no function, and the types of both are cached.
    #[inline(always)]
    pub(super) fn type_if_plain(&mut self, term: Term) -> Option<Term> {
        let (head, argument) = self.split(Kind::Apply, term)?;
        let found = self.cached_type(argument)?;
        let ty = self.cached_type(head)?;
        let (domain, range) = self.split(Kind::Arrow, ty)?;
        if domain != found || !self.is_value(ty) || self.kind(found) == Kind::Arrow {
            return None;
        }
        self.cache_type(term, range);
        self.class_if_plain(term, head, argument);
        Some(range)
    }

    #[inline]
    fn untyped_child(&self, term: Term) -> Option<Term> {
        let (left, right) = self.children(term)?;
        if self.cached_type(left).is_none() {
            Some(left)
        } else if self.cached_type(right).is_none() {
            Some(right)
        } else {
            None
        }
    }
}

impl Kernel {
    /// Sets the type of a category of literals, unless it has another.
    pub(in crate::trusted) fn set_literal_type(&mut self, category: usize, ty: Term) -> bool {
        self.terms.commit();
        let slot = &mut self.types.literals[category];
        let free = *slot == Term::ANY || *slot == ty;
        if free {
            *slot = ty;
        }
        free
    }

    /// The type of a term, if it is well-typed.
    #[inline]
    pub(crate) fn type_of(&mut self, term: Term) -> Bounded<Option<Term>> {
        match self.terms.cached_type(term) {
            None => Ok(self.infer(term)?.ok()),
            cached => Ok(cached),
        }
    }

    /// The type of a term, or an innermost ill-typed subterm and its fault.
    pub(crate) fn infer(&mut self, term: Term) -> Bounded<Result<Term, (Term, TypeFault)>> {
        let mut pending = std::mem::take(&mut self.types.pending);
        let mut next = term;
        let outcome = loop {
            let ty = if let Some(range) = self.terms.type_if_plain(next) {
                range
            } else if let Some(ty) = self.terms.cached_type(next) {
                // Only a symbol can have been declared with a stuck type.
                if self.terms.has_failed(ty) {
                    break Err((next, TypeFault::Stuck(ty)));
                }
                ty
            } else if !self.types.faults.is_empty()
                && let Some(&fault) = self.types.faults.get(&next)
            {
                break Err(fault);
            } else if let Some(child) = self.terms.untyped_child(next) {
                pending.push(next);
                next = child;
                continue;
            } else {
                let ty = match self.type_from_children(next)? {
                    Ok(ty) if self.terms.has_failed(ty) => break Err((next, TypeFault::Stuck(ty))),
                    Ok(ty) => ty,
                    Err(fault) => break Err((next, fault)),
                };
                self.terms.cache_type(next, ty);
                ty
            };
            let Some(parent) = pending.pop() else { break Ok(ty) };
            next = parent;
        };
        if let Err(fault) = outcome {
            for parent in pending.drain(..) {
                self.types.faults.insert(parent, fault);
            }
        }
        self.types.pending = pending;
        Ok(outcome)
    }

    /// The type of a symbol, or of a part of a term whose children have been typed.
    #[inline]
    pub(super) fn known_type(&self, term: Term) -> Term {
        self.terms.cached_type(term).expect("parts are typed before the whole")
    }

    #[inline]
    fn type_from_children(&mut self, term: Term) -> Bounded<Typing> {
        if let Some(value) = self.terms.value(term) {
            return self.literal_type(value.category(), term).map(Ok);
        }
        let (left, right) = self.terms.children(term).expect("a symbol has its type from the start");
        Ok(match self.terms.kind(term) {
            Kind::Apply | Kind::Opaque => self.application_type(left, right)?,
            Kind::Call => self.call_type(left, right)?,
            Kind::Arrow => Ok(Term::TYPE),
            Kind::Variable => {
                let is_named = self.terms.name_and_tag(term).is_some()
                    || self.known_type(left) == self.literal_type(category::STRING, left)?;
                if is_named && self.known_type(right) == Term::TYPE { Ok(right) } else { Err(TypeFault::Variable) }
            }
            Kind::Macro => {
                let domains: Vec<Term> = self.terms.tuple_items(left).map(|p| self.known_type(p)).collect();
                Ok(self.terms.arrows(&domains, self.known_type(right)))
            }
            // A tuple or a quote.
            _ => Ok(Term::ANY),
        })
    }

    fn literal_type(&mut self, category: usize, literal: Term) -> Bounded<Term> {
        match self.types.literals[category] {
            ty if self.terms.is_value(ty) => Ok(ty),
            ty => self.instantiate(ty, Bindings::from_iter([(Term::SELF, literal)])),
        }
    }

    #[inline]
    fn application_type(&mut self, head: Term, argument: Term) -> Bounded<Typing> {
        let ty = self.known_type(head);
        let found = self.known_type(argument);
        let Some((domain, range)) = self.terms.split(Kind::Arrow, ty) else {
            return Ok(Err(TypeFault::NotAFunction { head, ty }));
        };
        if self.terms.kind(found) == Kind::Arrow && self.lacks_body(argument) {
            return Ok(Err(TypeFault::Binder));
        }
        if domain == found && self.terms.is_ground(domain) {
            return Ok(Ok(range));
        }
        let key = if self.terms.kind(domain) == Kind::Quote { argument } else { found };
        if let Some(range) = self.cached_instance(ty, key) {
            return Ok(Ok(range));
        }
        let mut bindings = Bindings::default();
        if let Err(fault) = self.bind_argument(domain, argument, &mut bindings) {
            return Ok(Err(fault));
        }
        let range = self.instantiate(range, bindings)?;
        self.cache_instance(ty, key, range);
        Ok(Ok(range))
    }

    /// Whether this is a binder without its body. It is no function of the body's value, so it must not pass for one.
    fn lacks_body(&self, term: Term) -> bool {
        let head = self.terms.split(Kind::Apply, term).map_or(term, |(head, _)| head);
        matches!(self.attribute(head), Attribute::Binder(_))
    }

    /// Matches a domain against the type of an argument. A quoted domain also binds the argument itself.
    fn bind_argument(&self, domain: Term, argument: Term, bindings: &mut Bindings) -> Result<(), TypeFault> {
        let found = self.known_type(argument);
        let expected = match self.terms.split(Kind::Quote, domain) {
            Some((parameter, _)) => {
                bindings.insert(parameter, argument);
                // Evaluation may have put another term in the parameter's place. If that has no type, nothing fits.
                self.terms.cached_type(parameter).unwrap_or(Term::ANY)
            }
            None => domain,
        };
        if self.terms.matches(expected, found, bindings) {
            Ok(())
        } else {
            Err(TypeFault::Argument { argument, expected, found })
        }
    }

    fn call_type(&mut self, callee: Term, arguments: Term) -> Bounded<Typing> {
        let arguments: Vec<Term> = self.terms.tuple_items(arguments).collect();
        if let Some(operator) = self.operator(callee) {
            return Ok(match operator.yields {
                _ if arguments.len() != operator.arity => Err(TypeFault::Arity),
                Yields::Fixed(ty) => Ok(ty),
                Yields::TypeOf(position) => Ok(self.known_type(arguments[position])),
                Yields::Argument(position) => Ok(arguments[position]),
                Yields::Literal(category) => Ok(self.literal_type(category, Term::ANY)?),
                Yields::Range => Ok(self.domains_and_range(self.known_type(arguments[0])).1),
            });
        }
        let signature: Vec<Term> = self.terms.tuple_items(self.known_type(callee)).collect();
        if signature.len() != arguments.len() + 1 {
            return Ok(Err(TypeFault::Arity));
        }
        let mut bindings = Bindings::default();
        for (&domain, &argument) in signature.iter().zip(&arguments) {
            if let Err(fault) = self.bind_argument(domain, argument, &mut bindings) {
                return Ok(Err(fault));
            }
        }
        self.instantiate(signature[arguments.len()], bindings).map(Ok)
    }

    /// `a`, `b`, ... and `range` of `(-> a b ... range)`, looking through `eo::requires`.
    pub(crate) fn domains_and_range(&self, mut ty: Term) -> (Vec<Term>, Term) {
        let mut domains = Vec::new();
        while let Some((domain, range)) = self.terms.split(Kind::Arrow, ty) {
            domains.push(domain);
            ty = range;
            while let Some((callee, arguments)) = self.terms.split(Kind::Call, ty)
                && callee == self.requires()
                && let Some(guarded) = self.terms.tuple_items(arguments).last()
            {
                ty = guarded;
            }
        }
        (domains, ty)
    }

    #[inline]
    pub(super) fn cached_instance(&self, of: Term, at: Term) -> Option<Term> {
        let entry = &self.types.instances[slot(of, at)];
        if entry.of == of && entry.at == at { Some(entry.result) } else { None }
    }

    /// A result that failed is left out: the program that it calls may yet be defined.
    pub(super) fn cache_instance(&mut self, of: Term, at: Term, result: Term) {
        let terms = &self.terms;
        if !terms.has_failed(result) && terms.is_lasting(of) && terms.is_lasting(at) && terms.is_lasting(result) {
            self.types.instances[slot(of, at)] = Instance { of, at, result };
        }
    }
}

#[inline]
fn slot(a: Term, b: Term) -> usize {
    (a.0.wrapping_mul(0x9e37_79b1).wrapping_add(b.0).wrapping_mul(0x85eb_ca6b) >> 22) as usize % INSTANCES
}
