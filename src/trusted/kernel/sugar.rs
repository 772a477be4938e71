//! The term that an application stands for, given the attribute of its head. Nothing is type-checked here: with
//! arguments that do not fit the attribute, the head is simply applied to them.

use super::{Attribute, Bindings, Bounded, Kernel, Kind, Term};

/// What a term is to a list. The terminator of a polymorphic symbol follows from the type of either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListPart {
    Element,
    Whole,
}

impl Kernel {
    /// `(head arguments...)`: variadic attributes are expanded, macros unfolded, and ground calls evaluated.
    pub(crate) fn application(&mut self, head: Term, arguments: &[Term]) -> Bounded<Term> {
        match self.terms.kind(head) {
            Kind::Constant => {}
            Kind::Program => return self.call(head, arguments),
            Kind::Operator => return self.operation(head, arguments),
            Kind::Macro => return self.unfold(head, arguments),
            _ => return Ok(self.terms.apply_all(head, arguments)),
        }
        Ok(match (self.attribute(head), arguments) {
            (Attribute::List { nil, .. }, []) => nil,
            (Attribute::List { left, collapse, .. }, _) => {
                return self.list_application(head, left, collapse, arguments);
            }
            (Attribute::Associative { left: true }, [first, rest @ ..]) => {
                rest.iter().fold(*first, |sum, &next| self.terms.apply2(head, sum, next))
            }
            (Attribute::Associative { left: false }, [rest @ .., last]) => self.terms.prepend(head, rest, *last),
            (Attribute::Chainable(_) | Attribute::Pairwise(_), &[a, b]) => self.terms.apply2(head, a, b),
            (Attribute::Chainable(all), [_, ..]) => {
                let links: Vec<Term> = arguments.windows(2).map(|w| self.terms.apply2(head, w[0], w[1])).collect();
                return self.nested(|kernel| kernel.application(all, &links));
            }
            (Attribute::Pairwise(all), [_, ..]) => {
                self.charge_terms((arguments.len() as u64).pow(2) * 2)?;
                let mut pairs = Vec::new();
                for (position, &first) in arguments.iter().enumerate() {
                    for &second in &arguments[position + 1..] {
                        pairs.push(self.terms.apply2(head, first, second));
                    }
                }
                return self.nested(|kernel| kernel.application(all, &pairs));
            }
            (Attribute::ArgumentList(_), &[only]) if self.is_segment(only) => self.terms.apply(head, only),
            (Attribute::ArgumentList(cons), [_, ..]) => {
                let list = self.nested(|kernel| kernel.application(cons, arguments))?;
                self.terms.apply(head, list)
            }
            (Attribute::Ambiguous, [ty, rest @ ..]) => {
                let annotated = self.terms.pair(Kind::Opaque, head, *ty);
                self.terms.apply_all(annotated, rest)
            }
            (Attribute::Opaque(count), _) if arguments.len() >= count as usize => {
                let (opaque, rest) = arguments.split_at(count as usize);
                let indexed = opaque.iter().fold(head, |f, &index| self.terms.pair(Kind::Opaque, f, index));
                self.terms.apply_all(indexed, rest)
            }
            _ => self.terms.apply_all(head, arguments),
        })
    }

    /// Whether this is a `:list` parameter.
    #[inline]
    fn is_segment(&self, term: Term) -> bool {
        !self.terms.is_ground(term) && self.attribute(term) == Attribute::Segment
    }

    fn operation(&mut self, operator: Term, arguments: &[Term]) -> Bounded<Term> {
        match arguments {
            [first, rest @ ..] if rest.len() > 1 && self.operator(operator).is_some_and(|o| o.associative) => {
                rest.iter().try_fold(*first, |sum, &next| self.call(operator, &[sum, next]))
            }
            _ => self.call(operator, arguments),
        }
    }

    fn unfold(&mut self, definition: Term, arguments: &[Term]) -> Bounded<Term> {
        let (parameters, body) = self.terms.split(Kind::Macro, definition).expect("the head is a macro");
        if self.terms.tuple_items(parameters).count() != arguments.len() {
            return Ok(self.terms.apply_all(definition, arguments));
        }
        let bindings = self.terms.tuple_items(parameters).zip(arguments.iter().copied()).collect();
        self.instantiate(body, bindings)
    }

    /// The list of these arguments, built from its terminator outwards. A `:list` parameter stands for its elements,
    /// and at the inner end for the terminator too.
    fn list_application(&mut self, f: Term, left: bool, collapse: bool, arguments: &[Term]) -> Bounded<Term> {
        let count = arguments.len();
        let outwards = |step: usize| arguments[if left { step } else { count - 1 - step }];
        let ends_in_segment = self.is_segment(outwards(0));
        let mut list = if ends_in_segment {
            outwards(0)
        } else if let Some(nil) = self.nil_for_element(f, arguments[0])? {
            nil
        } else {
            let ty = self.unevaluated(self.operator_named("eo::typeof"), &arguments[..1]);
            self.unevaluated(self.operator_named("eo::nil"), &[f, ty])
        };
        let mut elements = 0;
        for step in usize::from(ends_in_segment)..count {
            let next = outwards(step);
            let (a, b) = if left { (list, next) } else { (next, list) };
            list = if self.is_segment(next) {
                self.unevaluated(self.operator_named("eo::list_concat"), &[f, a, b])
            } else {
                elements += 1;
                self.terms.apply2(f, a, b)
            };
        }
        if collapse && elements < 2 {
            return self.call(self.operator_named("eo::list_singleton_elim"), &[f, list]);
        }
        Ok(list)
    }

    /// The terminator of the `f`-lists that this term can be an element of.
    #[inline]
    pub(crate) fn nil_for_element(&mut self, f: Term, element: Term) -> Bounded<Option<Term>> {
        self.nil_for(f, element, ListPart::Element)
    }

    /// The terminator of `f` that goes with a term.
    #[inline]
    pub(super) fn nil_for(&mut self, f: Term, term: Term, part: ListPart) -> Bounded<Option<Term>> {
        let Attribute::List { nil, .. } = self.attribute(f) else { return Ok(None) };
        if self.terms.is_ground(nil) {
            return Ok(Some(nil));
        }
        let Some(ty) = self.type_of(term)? else { return Ok(None) };
        self.nil_of_type(f, ty, part)
    }

    /// The terminator of `f` that goes with a term of this type.
    pub(super) fn nil_of_type(&mut self, f: Term, ty: Term, part: ListPart) -> Bounded<Option<Term>> {
        let Attribute::List { left, nil, .. } = self.attribute(f) else { return Ok(None) };
        if self.terms.is_ground(nil) {
            return Ok(Some(nil));
        }
        let Some((first, range)) = self.terms.split(Kind::Arrow, self.known_type(f)) else { return Ok(None) };
        let Some((second, _)) = self.terms.split(Kind::Arrow, range) else { return Ok(None) };
        // A left-associative symbol takes the list first, and a right-associative one the element.
        let domain = if left == (part == ListPart::Whole) { first } else { second };
        // The cache's key does not say which domain, so it holds only the answers for the first, which are most.
        let is_cacheable = domain == first;
        if is_cacheable && let Some(nil) = self.cached_instance(f, ty) {
            return Ok(Some(nil));
        }
        let mut bindings = Bindings::default();
        if !self.terms.is_ground(ty) || !self.terms.matches(domain, ty, &mut bindings) {
            return Ok(None);
        }
        let nil = self.instantiate(nil, bindings)?;
        if is_cacheable {
            self.cache_instance(f, ty, nil);
        }
        Ok(Some(nil))
    }
}
