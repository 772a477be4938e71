//! Datatypes and tuples. A selector on another constructor's value is a function that the model gives.

use crate::tools::soundness::semantics::evaluator::{Call, Operator, construct, data, operator};
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::Meaning;
use crate::trusted::kernel::Kind;

pub(super) const OPERATORS: &[Operator] = &[
    operator("is", 2, test),
    operator("update", 3, update),
    operator("tuple.unit", 0, |c| construct(c, 0, 0)),
    operator("tuple", 2, |c| construct(c, 0, 2)),
    operator("tuple.select", 2, |c| components(c)?.get(c.natural(0)? as usize).cloned()),
    operator("tuple.update", 3, |c| {
        let mut all = components(c)?;
        *all.get_mut(c.natural(0)? as usize)? = c.plain(2)?;
        Some(all.into_iter().rfold(Value::Data(0, [].into()), |rest, first| Value::Data(0, [first, rest].into())))
    }),
];

fn test(call: &mut Call<'_, '_>) -> Option<Value> {
    let (tester, ty, (index, _)) = (call.arguments[0], call.type_of(1)?, data(call, 1)?);
    let constructors = call.evaluator.world.constructors(ty)?;
    let kernel = &call.evaluator.world.kernel;
    let tester = kernel.terms.split(Kind::Opaque, tester).map_or(tester, |(symbol, _)| symbol);
    let tested = constructors.iter().position(|constructor| match constructor.symbol {
        Some(symbol) => symbol == tester,
        None => kernel.name(tester) == Some(if constructor.fields.is_empty() { "tuple.unit" } else { "tuple" }),
    });
    Some((tested? == index).into())
}

/// Another constructor's value stays as it is.
fn update(call: &mut Call<'_, '_>) -> Option<Value> {
    let (selector, new_type) = (call.arguments[0], call.type_of(2)?);
    let world = &mut *call.evaluator.world;
    let Meaning::Selector { constructor, field } = world.meaning(selector) else { return None };
    let selection = world.kernel.terms.apply(selector, call.arguments[1]);
    let fits = world.type_of(selection) == Some(new_type);
    let (index, fields) = data(call, 1).filter(|_| fits)?;
    let mut fields = fields.to_vec();
    if index == constructor {
        fields[field] = call.plain(2)?;
    }
    Some(Value::Data(index, fields.into()))
}

/// The components of the second argument, a tuple.
fn components(call: &mut Call<'_, '_>) -> Option<Vec<Value>> {
    let ty = call.type_of(1)?;
    let (mut rest, mut all) = (data(call, 1).filter(|_| call.evaluator.world.is_tuple(ty))?.1, Vec::new());
    while let [first, Value::Data(_, others)] = &*rest.clone() {
        all.push(first.clone());
        rest = others.clone();
    }
    Some(all)
}
