//! The types of terms with unknowns, by the signature's own declarations. To ask for one makes it a condition of the path
//! that the term is well-typed. The declared types of a rule's parameters play no part, as they play none in a check.

use super::path::{Category, Path, Run, Stop};
use crate::trusted::kernel::{Bindings, Kind, Term};

impl Path<'_> {
    pub(super) fn type_of(&mut self, term: Term) -> Run<Term> {
        let term = self.resolve(term);
        let ty = match self.state.types.get(&term) {
            Some(&ty) => ty,
            None => self.infer(term)?,
        };
        let ty = self.resolve(ty);
        // The logic has only numerals for widths.
        if let Some(width) = self.ground.width_of(self.world, ty) {
            self.require_natural(width)?;
        }
        self.state.types.insert(term, ty);
        Ok(ty)
    }

    pub(super) fn require_sort(&mut self, term: Term, sort: Term) -> Run<()> {
        let own = self.type_of(term)?;
        self.require(own, sort)
    }

    /// Whether the term is well-typed in every step on the path.
    pub(super) fn is_typed(&mut self, term: Term) -> bool {
        self.certainly(|path| path.type_of(term)).is_ok()
    }

    fn infer(&mut self, term: Term) -> Run<Term> {
        if let Some(category) = self.category(term) {
            let sort = self.ground.literal_sort(category).ok_or(Stop::Stuck)?;
            let terms = &mut self.world.kernel.terms;
            return Ok(if let Category::Binary(width) = category {
                terms.apply(terms.spine(sort).0, width)
            } else {
                sort
            });
        } else if let Some(unknown) = self.unknown(term) {
            if let Some(sort) = unknown.sort {
                return Ok(sort);
            }
            self.expect_own(term)?;
            let sort = self.fresh();
            self.unknown_mut(term).sort = Some(sort);
            return Ok(sort);
        }
        let terms = &self.world.kernel.terms;
        match (terms.kind(term), terms.children(term)) {
            (Kind::Arrow, _) => Ok(Term::TYPE),
            (Kind::Variable, Some((_, sort))) => self.require_sort(sort, Term::TYPE).map(|()| sort),
            _ => {
                let (head, arguments) = terms.spine(term);
                self.type_of_application(head, &arguments)
            }
        }
    }

    fn type_of_application(&mut self, head: Term, arguments: &[Term]) -> Run<Term> {
        let mut frame = Bindings::default();
        let mut rest = arguments;
        let mut ty;
        if self.world.kernel.terms.is_value(head) && !self.world.kernel.terms.kind(head).is_compound() {
            ty = self.world.kernel.type_of(head)?.ok_or(Stop::Stuck)?;
            while let [argument, later @ ..] = rest {
                ty = self.declared_arrow(ty, &mut frame)?;
                let Some((domain, range)) = self.world.kernel.terms.split(Kind::Arrow, ty) else { break };
                self.fit(domain, *argument, &mut frame)?;
                ty = range;
                rest = later;
            }
            ty = self.instance(ty, &mut frame)?;
        } else {
            self.state.has_function_head |= self.unknown(head).is_some();
            ty = self.type_of(head)?;
        }
        for &argument in rest {
            let wild = self.state.unknowns.len();
            let (domain, range) = (self.fresh(), self.fresh());
            let arrow = self.world.kernel.terms.pair(Kind::Arrow, domain, range);
            if !self.decide(&[arrow], &[ty], wild, true)? {
                return Err(Stop::Stuck);
            }
            self.require_sort(argument, domain)?;
            // Only a binder or the like takes a list.
            if self.unknown(head).is_some() && self.resolve(domain) == Term::LIST {
                return Err(Stop::Cut);
            }
            ty = range;
        }
        Ok(ty)
    }

    /// A declared type, after the requirements or the annotation in front of its next arrow.
    fn declared_arrow(&mut self, mut ty: Term, frame: &mut Bindings) -> Run<Term> {
        while let Some((callee, tuple)) = self.world.kernel.terms.split(Kind::Call, ty)
            && callee == self.world.kernel.requires()
            && let [a, b, guarded] = self.world.kernel.terms.tuple_items(tuple).collect::<Vec<_>>()[..]
        {
            let sides = self.evaluate_all(&[a, b], frame)?;
            self.require(sides[0], sides[1])?;
            ty = guarded;
        }
        Ok(ty)
    }

    /// Matches a declared domain against the argument's type.
    fn fit(&mut self, domain: Term, argument: Term, frame: &mut Bindings) -> Run<()> {
        let mut expected = domain;
        if let Some((parameter, _)) = self.world.kernel.terms.split(Kind::Quote, domain) {
            frame.insert(parameter, argument);
            expected = self.world.kernel.type_of(parameter)?.ok_or(Stop::Stuck)?;
        }
        let found = self.type_of(argument)?;
        let expected = self.evaluate(expected, frame)?;
        self.require(expected, found)
    }

    /// What is left of a declared type. That of a symbol which lacks arguments may be any.
    fn instance(&mut self, ty: Term, frame: &mut Bindings) -> Run<Term> {
        let terms = &self.world.kernel.terms;
        let lacks_values = terms.parameters(&[ty]).iter().any(|parameter| !frame.contains_key(parameter));
        if lacks_values && terms.kind(ty) == Kind::Arrow {
            self.state.has_function_head = true;
            return Ok(self.fresh());
        }
        self.evaluate(ty, frame)
    }
}
