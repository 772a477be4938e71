//! The types of terms.

use rustc_hash::FxHashMap;

use super::operators::Yields;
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

#[derive(Clone)]
pub(super) struct Types {
    /// For each literal category, its type in terms of `eo::self`.
    literals: [Term; CATEGORIES.len()],
    /// A direct-mapped cache from two lasting terms to a third.
    instances: Box<[[Term; 3]; INSTANCES]>,
    pending: Vec<Term>,
    /// The ill-typed terms that this command has met, so that each level of a deep one is not walked again.
    faults: FxHashMap<Term, (Term, TypeFault)>,
}

impl Types {
    #[inline]
    pub(super) fn forget_faults(&mut self) {
        if !self.faults.is_empty() {
            self.faults = FxHashMap::default();
        }
    }
}

impl Default for Types {
    fn default() -> Types {
        let instances = Box::new([[Term::NONE; 3]; INSTANCES]);
        Types { literals: [Term::ANY; CATEGORIES.len()], instances, pending: Vec::new(), faults: FxHashMap::default() }
    }
}

impl Store {
    /// Finds and caches the type in the commonest case by far: a function whose fixed type is cached, applied to an
    /// argument whose plain type is.
    #[inline(always)]
    pub(super) fn type_if_plain(&mut self, term: Term) -> Option<Term> {
        let (head, argument) = self.split(Kind::Apply, term)?;
        let (found, ty) = (self.cached_type(argument)?, self.cached_type(head)?);
        let (domain, range) = self.split(Kind::Arrow, ty)?;
        (domain == found && self.is_value(ty) && self.kind(found) != Kind::Arrow).then(|| {
            self.cache_type(term, range);
            self.class_if_plain(term, head, argument);
            range
        })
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
            if let Some(&fault) = self.types.faults.get(&next) {
                break Err(fault);
            }
            while let Some(range) = self.terms.type_if_plain(next) {
                let Some(parent) = pending.pop() else {
                    self.types.pending = pending;
                    return Ok(Ok(range));
                };
                next = parent;
            }
            let untyped = |child: &Term| self.terms.cached_type(*child).is_none();
            if let Some(child) = self.terms.children(next).and_then(|(a, b)| [a, b].into_iter().find(untyped)) {
                pending.push(std::mem::replace(&mut next, child));
                continue;
            }
            let ty =
                match self.terms.cached_type(next).map_or_else(|| self.type_from_children(next), |ty| Ok(Ok(ty)))? {
                    Ok(ty) if self.terms.is_stuck(ty) && self.terms.is_ground(ty) => {
                        break Err((next, TypeFault::Stuck(ty)));
                    }
                    Ok(ty) => ty,
                    Err(fault) => break Err((next, fault)),
                };
            self.terms.cache_type(next, ty);
            let Some(parent) = pending.pop() else { break Ok(ty) };
            next = parent;
        };
        self.types.faults.extend(pending.drain(..).filter_map(|parent| Some((parent, outcome.err()?))));
        self.types.pending = pending;
        Ok(outcome)
    }

    #[inline]
    fn known_type(&self, term: Term) -> Term {
        self.terms.cached_type(term).unwrap_or(Term::ANY)
    }

    #[inline]
    fn type_from_children(&mut self, term: Term) -> Bounded<Typing> {
        let Some((left, right)) = self.terms.children(term) else {
            let category = self.terms.value(term).map(|value| value.category());
            return category.map_or(Ok(Term::ANY), |category| self.literal_type(category, term)).map(Ok);
        };
        Ok(match self.terms.kind(term) {
            Kind::Apply | Kind::Opaque => return self.application_type(left, right),
            Kind::Call => return self.call_type(left, right),
            Kind::Arrow => Ok(Term::TYPE),
            Kind::Variable => {
                let named = self.terms.name_and_tag(term).is_some()
                    || self.known_type(left) == self.literal_type(CATEGORIES.len() - 1, left)?;
                if named && self.known_type(right) == Term::TYPE { Ok(right) } else { Err(TypeFault::Variable) }
            }
            Kind::Macro => {
                let domains: Vec<Term> = self.terms.tuple_items(left).map(|p| self.known_type(p)).collect();
                Ok(self.terms.arrows(&domains, self.known_type(right)))
            }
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
        let (ty, found) = (self.known_type(head), self.known_type(argument));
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
        if let Some(range) = self.recall(ty, key) {
            return Ok(Ok(range));
        }
        let mut bindings = Bindings::default();
        if let Err(fault) = self.bind_argument(domain, argument, &mut bindings) {
            return Ok(Err(fault));
        }
        let range = self.instantiate(range, bindings)?;
        self.remember(ty, key, range);
        Ok(Ok(range))
    }

    /// Whether this is a binder without its body. It is no function of the body's value, so it must not pass for one.
    fn lacks_body(&self, term: Term) -> bool {
        let head = self.terms.split(Kind::Apply, term).map_or(term, |(head, _)| head);
        matches!(self.attribute(head), Attribute::Binder(_))
    }

    fn bind_argument(&self, domain: Term, argument: Term, bindings: &mut Bindings) -> Result<(), TypeFault> {
        let found = self.known_type(argument);
        let expected = match self.terms.split(Kind::Quote, domain) {
            Some((parameter, _)) => {
                bindings.insert(parameter, argument);
                self.known_type(parameter)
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
        let mut domains: Vec<Term> = self.terms.tuple_items(self.known_type(callee)).collect();
        let Some(range) = domains.pop().filter(|_| domains.len() == arguments.len()) else {
            return Ok(Err(TypeFault::Arity));
        };
        let mut bindings = Bindings::default();
        for (&domain, &argument) in domains.iter().zip(&arguments) {
            if let Err(fault) = self.bind_argument(domain, argument, &mut bindings) {
                return Ok(Err(fault));
            }
        }
        self.instantiate(range, bindings).map(Ok)
    }

    /// `a`, `b`, ... and `range` of `(-> a b ... range)`, looking through `eo::requires`.
    pub(crate) fn domains_and_range(&self, mut ty: Term) -> (Vec<Term>, Term) {
        let mut domains = Vec::new();
        while let Some((domain, range)) = self.terms.split(Kind::Arrow, ty) {
            domains.push(domain);
            ty = range;
            while let Some((_, arguments)) = self.terms.split(Kind::Call, ty).filter(|call| call.0 == self.requires()) {
                ty = self.terms.tuple_items(arguments).last().unwrap_or(Term::ANY);
            }
        }
        (domains, ty)
    }

    #[inline]
    pub(super) fn recall(&self, a: Term, b: Term) -> Option<Term> {
        let [first, second, result] = self.types.instances[slot(a, b)];
        ((first, second) == (a, b)).then_some(result)
    }

    pub(super) fn remember(&mut self, a: Term, b: Term, result: Term) {
        let final_result = !self.terms.is_stuck(result) || !self.terms.is_ground(result);
        if final_result && [a, b, result].iter().all(|&term| self.terms.is_lasting(term)) {
            self.types.instances[slot(a, b)] = [a, b, result];
        }
    }
}

#[inline]
fn slot(a: Term, b: Term) -> usize {
    (a.0.wrapping_mul(0x9e37_79b1).wrapping_add(b.0).wrapping_mul(0x85eb_ca6b) >> 22) as usize % INSTANCES
}
