//! An application, as its operator sees it. Arguments are evaluated on demand.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Evaluator;
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::regex::Regex;
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::Sort;
use crate::trusted::kernel::{Attribute, Number, Term};

pub(crate) struct Call<'a, 'b> {
    pub(crate) evaluator: &'a mut Evaluator<'b>,
    pub(crate) head: Term,
    pub(crate) arguments: &'a [Term],
    /// The type of the result.
    pub(crate) ty: Term,
}

impl Call<'_, '_> {
    pub(crate) fn any(&mut self, position: usize) -> Option<Value> {
        let value = self.evaluator.value(self.arguments[position]);
        if let Some(Value::Language(language)) = &value
            && self.evaluator.splits.is_some()
        {
            self.evaluator.matching = self.evaluator.matching.saturating_add(3 * language.nodes().len() as u32);
        }
        value
    }

    /// A value that can be compared and stored.
    pub(crate) fn plain(&mut self, position: usize) -> Option<Value> {
        self.any(position).filter(Value::is_plain)
    }

    pub(crate) fn truth(&mut self, position: usize) -> Option<bool> {
        self.evaluator.truth(self.arguments[position])
    }

    pub(crate) fn number(&mut self, position: usize) -> Option<Number> {
        if let Value::Number(number) = self.any(position)? { Some(number) } else { None }
    }

    pub(crate) fn integer(&mut self, position: usize) -> Option<Number> {
        self.number(position).filter(Number::is_integer)
    }

    /// An integer as a position or a length: one that is out of all range is brought near, where it still is.
    pub(crate) fn offset(&mut self, position: usize) -> Option<i64> {
        self.integer(position)?.clamp((-1 << 32).into(), (1 << 32).into()).to_i64()
    }

    /// The same for a sequence of this length. Of one that is out of its range, only the side must be known.
    pub(crate) fn offset_in(&mut self, position: usize, length: usize) -> Option<i64> {
        let Value::Between(interval) = self.any(position)? else { return self.offset(position) };
        if interval.compare(&0.into()).is_some_and(Ordering::is_lt) {
            return Some(-1);
        }
        interval.compare(&(length as i64).into())?.is_gt().then_some(length as i64 + 1)
    }

    /// An index. An opaque one is part of the operator's name, so it means something only as a numeral.
    pub(crate) fn natural(&mut self, position: usize) -> Option<u32> {
        let kernel = &self.evaluator.world.kernel;
        match kernel.attribute(self.head) {
            Attribute::Opaque(count) if position < count as usize => {
                kernel.terms.as_integer(self.arguments[position])?.to_u32()
            }
            _ => self.number(position)?.to_u32(),
        }
    }

    /// The width and the unsigned value.
    pub(crate) fn bits(&mut self, position: usize) -> Option<(u32, Number)> {
        if let Value::Bits(width, number) = self.any(position)? { Some((width, number)) } else { None }
    }

    pub(crate) fn sequence(&mut self, position: usize) -> Option<Rc<[Value]>> {
        if let Value::Sequence(elements) = self.any(position)? { Some(elements) } else { None }
    }

    pub(crate) fn text(&mut self, position: usize) -> Option<Vec<u32>> {
        self.any(position)?.codes()
    }

    pub(crate) fn set(&mut self, position: usize) -> Option<Rc<[Value]>> {
        if let Value::Set(members) = self.any(position)? { Some(members) } else { None }
    }

    pub(crate) fn language(&mut self, position: usize) -> Option<Regex> {
        if let Value::Language(language) = self.any(position)? { Some(language) } else { None }
    }

    pub(crate) fn type_of(&mut self, position: usize) -> Option<Term> {
        self.evaluator.world.type_of(self.arguments[position])
    }

    pub(crate) fn sort_of(&mut self, position: usize) -> Option<Sort> {
        let ty = self.type_of(position)?;
        self.evaluator.world.sort(ty)
    }

    pub(crate) fn sort(&mut self) -> Option<Sort> {
        self.evaluator.world.sort(self.ty)
    }

    pub(crate) fn domain(&mut self, ty: Term) -> Option<Rc<[Value]>> {
        self.evaluator.model.domain(self.evaluator.world, ty)
    }

    /// The terms of an `eo::List` or a typed list. A term that has a value is none, whatever its head.
    pub(crate) fn list(&mut self, position: usize) -> Option<Vec<Term>> {
        if self.sort_of(position).is_none() { self.operands(position) } else { None }
    }

    /// The elements of an application of a variadic symbol that is written out to its end.
    pub(crate) fn operands(&mut self, position: usize) -> Option<Vec<Term>> {
        let (kernel, list) = (&mut self.evaluator.world.kernel, self.arguments[position]);
        let cons = kernel.terms.spine(list).0;
        let Attribute::List { left: false, .. } = kernel.attribute(cons) else {
            return (list == Term::NIL).then(Vec::new);
        };
        let (elements, end) = (kernel.terms.elements(cons, list).collect::<Vec<_>>(), kernel.terms.end(cons, list));
        (kernel.nil_for_element(cons, *elements.first()?).ok()? == Some(end)).then_some(elements)
    }

    /// The result where SMT-LIB leaves it open: a function of these keys and their types, which the model gives.
    pub(crate) fn unspecified(&mut self, function: Unknown, keys: &[(Value, Term)]) -> Option<Value> {
        let Evaluator { world, model, .. } = self.evaluator;
        let domains: Vec<Term> = keys.iter().map(|&(_, ty)| ty).collect();
        let ty = world.kernel.terms.arrows(&domains, self.ty);
        let table = model.value(world, function, ty)?;
        keys.iter().try_fold(table, |table, (key, _)| if let Value::Map(map) = table { map.get(key) } else { None })
    }
}
