//! Connectives and equality. A connective is decided as soon as one argument decides it.

use crate::tools::soundness::semantics::evaluator::{Call, Evaluator, Operator, every, operator};
use crate::tools::soundness::semantics::interval;
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::value::Value;
use crate::trusted::kernel::Term;

pub(super) const OPERATORS: &[Operator] = &[
    operator("not", 1, |c| Some((!c.truth(0)?).into())),
    operator("and", 2, |c| Some(every((0..2).map(|i| c.truth(i)))?.into())),
    operator("or", 2, |c| Some((!every((0..2).map(|i| Some(!c.truth(i)?)))?).into())),
    operator("=>", 2, |c| Some((!every((0..2).map(|i| Some(c.truth(i)? == (i == 0))))?).into())),
    operator("xor", 2, |c| Some((c.truth(0)? != c.truth(1)?).into())),
    operator("=", 2, |c| Some(c.evaluator.equal(c.arguments[0], c.arguments[1])?.into())),
    operator("distinct", 2, |c| Some((!c.evaluator.equal(c.arguments[0], c.arguments[1])?).into())),
    operator("distinct", 1, distinct),
    operator("ite", 3, |c| match c.truth(0) {
        Some(condition) => c.any(if condition { 1 } else { 2 }),
        None => c.plain(1).filter(|value| c.plain(2).as_ref() == Some(value)),
    }),
    operator("@purify @annotated @named @match", 1, |c| c.any(0)),
    operator("@flat", 2, |c| {
        let (operands, function) = (c.list(1)?, c.arguments[0]);
        let world = &mut *c.evaluator.world;
        let written = world.kernel.application(function, &operands).ok()?;
        (world.type_of(written) == Some(c.ty)).then(|| c.evaluator.value(written))?
    }),
    operator("@0", 1, |c| c.unspecified(Unknown::Term(c.head), &[])),
    operator("@const", 2, |c| {
        let Evaluator { world, model, .. } = c.evaluator;
        let constant = world.kernel.application(c.head, c.arguments).ok()?;
        let numbered = world.kernel.terms.as_integer(c.arguments[0]).is_some();
        model.value(world, Unknown::Term(constant), c.ty).filter(|_| numbered)
    }),
];

fn distinct(call: &mut Call<'_, '_>) -> Option<Value> {
    let terms = call.list(0)?;
    let pairs = (0..terms.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    Some(every(pairs.map(|(i, j)| Some(!call.evaluator.equal(terms[i], terms[j])?)))?.into())
}

impl Evaluator<'_> {
    fn equal(&mut self, left: Term, right: Term) -> Option<bool> {
        self.equal_by_value(left, right).or_else(|| Some(self.supposed_order(left, right)?.is_eq()))
    }

    fn equal_by_value(&mut self, left: Term, right: Term) -> Option<bool> {
        let (a, b) = (self.value(left), self.value(right));
        if left == right {
            return Some(true);
        }
        match (a?, b?) {
            (Value::Language(a), Value::Language(b)) => a.is_equivalent(&b),
            (a, b) if a.is_plain() && b.is_plain() => {
                (self.world.type_of(left) == self.world.type_of(right)).then_some(a == b)
            }
            (a, b) if a.excludes(&b) || b.excludes(&a) => Some(false),
            (a, b) => Some(interval::compare(&a, &b)?.is_eq()),
        }
    }
}
