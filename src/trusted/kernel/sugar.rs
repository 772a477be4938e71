//! The term that an application stands for, given the attribute of its head.

use super::{Attribute, Bindings, Bounded, Kernel, Kind, Term};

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
                let pairs = (0..arguments.len()).flat_map(|i| (i + 1..arguments.len()).map(move |j| (i, j)));
                let pairs: Vec<Term> =
                    pairs.map(|(i, j)| self.terms.apply2(head, arguments[i], arguments[j])).collect();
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

    /// Whether the symbol needs `(as symbol type)`.
    pub(crate) fn is_ambiguous(&self, symbol: Term) -> bool {
        matches!(self.attribute(symbol), Attribute::Ambiguous | Attribute::Constructor { ambiguous: true, .. })
    }

    /// The constructors of a datatype's symbol, without `as`. Any other term has none.
    pub(crate) fn constructors(&self, symbol: Term) -> Vec<Term> {
        let Attribute::Datatype(all) = self.attribute(symbol) else { return Vec::new() };
        self.terms.elements(Term::CONS, all).collect()
    }

    /// The selectors of a constructor's symbol. Any other term has none.
    pub(crate) fn selectors(&self, symbol: Term) -> Vec<Term> {
        let Attribute::Constructor { selectors, .. } = self.attribute(symbol) else { return Vec::new() };
        self.terms.elements(Term::CONS, selectors).collect()
    }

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
        match self.terms.children(definition) {
            Some((parameters, body)) if self.terms.tuple_items(parameters).count() == arguments.len() => {
                let bindings = self.terms.tuple_items(parameters).zip(arguments.iter().copied()).collect();
                self.instantiate(body, bindings)
            }
            _ => Ok(self.terms.apply_all(definition, arguments)),
        }
    }

    fn list_application(&mut self, f: Term, left: bool, collapse: bool, arguments: &[Term]) -> Bounded<Term> {
        let count = arguments.len();
        let outwards = |step: usize| arguments[if left { step } else { count - 1 - step }];
        let (mut list, first) = if self.is_segment(outwards(0)) {
            (outwards(0), 1)
        } else if let Some(nil) = self.nil_for_element(f, arguments[0])? {
            (nil, 0)
        } else {
            let ty = self.unevaluated(self.operator_named("eo::typeof"), &arguments[..1]);
            (self.unevaluated(self.operator_named("eo::nil"), &[f, ty]), 0)
        };
        let mut elements = 0;
        for next in (first..count).map(outwards) {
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
        self.nil_for(f, element, false)
    }

    /// The terminator of `f` that goes with a term, which is a whole list or else an element.
    #[inline]
    pub(super) fn nil_for(&mut self, f: Term, term: Term, whole: bool) -> Bounded<Option<Term>> {
        match self.attribute(f) {
            Attribute::List { nil, .. } if self.terms.is_ground(nil) => Ok(Some(nil)),
            Attribute::List { .. } => self.type_of(term)?.map_or(Ok(None), |ty| self.nil_of_type(f, ty, whole)),
            _ => Ok(None),
        }
    }

    /// The terminator of `f`, given the type of a whole list or else of an element.
    pub(super) fn nil_of_type(&mut self, f: Term, ty: Term, whole: bool) -> Bounded<Option<Term>> {
        let Attribute::List { left, nil, .. } = self.attribute(f) else { return Ok(None) };
        if self.terms.is_ground(nil) {
            return Ok(Some(nil));
        }
        let arrow = |ty: Term| self.terms.split(Kind::Arrow, ty);
        let Some((first, (second, _))) =
            self.terms.cached_type(f).and_then(arrow).and_then(|(a, r)| Some((a, arrow(r)?)))
        else {
            return Ok(None);
        };
        let pattern = if left == whole { first } else { second };
        // The cache holds the answers for the first domain, which are most. `f` is no arrow, so its keys are its own.
        let cacheable = pattern == first;
        if let Some(nil) = self.recall(f, ty).filter(|_| cacheable) {
            return Ok(Some(nil));
        }
        let mut bindings = Bindings::default();
        if !self.terms.is_ground(ty) || !self.terms.matches(pattern, ty, &mut bindings) {
            return Ok(None);
        }
        let nil = self.instantiate(nil, bindings)?;
        if cacheable {
            self.remember(f, ty, nil);
        }
        Ok(Some(nil))
    }
}
