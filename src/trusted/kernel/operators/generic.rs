//! The `eo::` operators on any term: control, equality, order, types and datatypes.

use super::{Evaluated, Needs, Operator, Yields, named, or_stuck, truth};
use crate::trusted::kernel::{Attribute, Kernel, Kind, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::ite", 3, Yields::SECOND, ite).needing(Needs::Nothing),
    Operator::new("eo::requires", 3, Yields::TypeOf(2), requires).needing(Needs::Nothing),
    Operator::new("eo::is_ok", 1, Yields::BOOL, |k, a| truth(k.terms.is_value(a[0]))).lenient(),
    Operator::new("eo::is_eq", 2, Yields::BOOL, |k, a| truth(is_same_value(k, a[0], a[1]))).lenient(),
    Operator::new("eo::eq", 2, Yields::BOOL, |_, a| truth(a[0] == a[1])),
    Operator::new("eo::hash", 1, Yields::INTEGER, |k, a| k.rank(a[0]).map(|rank| Some(k.terms.integer(rank.into())))),
    Operator::new("eo::cmp", 2, Yields::BOOL, |k, a| truth(k.rank(a[0])? > k.rank(a[1])?)),
    Operator::new("eo::typeof", 1, Yields::Fixed(Term::TYPE), type_of),
    Operator::new("eo::nameof", 1, Yields::STRING, name_of).lenient(),
    Operator::new("eo::is_var", 1, Yields::BOOL, |k, a| truth(k.terms.kind(a[0]) == Kind::Variable)).lenient(),
    Operator::new("eo::is_bool", 1, Yields::BOOL, |_, a| truth(matches!(a[0], Term::TRUE | Term::FALSE))).lenient(),
    Operator::new("eo::is_z", 1, Yields::BOOL, |k, a| is(k, a, |v| matches!(v, Value::Integer(_)))).lenient(),
    Operator::new("eo::is_q", 1, Yields::BOOL, |k, a| is(k, a, |v| matches!(v, Value::Rational(_)))).lenient(),
    Operator::new("eo::is_bin", 1, Yields::BOOL, |k, a| is(k, a, |v| matches!(v, Value::Binary(..)))).lenient(),
    Operator::new("eo::is_str", 1, Yields::BOOL, |k, a| is(k, a, |v| matches!(v, Value::String(_)))).lenient(),
    Operator::new("eo::dt_constructors", 1, Yields::LIST, constructors).lenient(),
    Operator::new("eo::dt_selectors", 1, Yields::LIST, selectors).lenient(),
];

fn ite(_: &mut Kernel, arguments: &[Term]) -> Evaluated {
    Ok(match named(arguments) {
        [Term::TRUE, yes, _] => Some(yes),
        [Term::FALSE, _, no] => Some(no),
        _ => None,
    })
}

fn requires(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [a, b, guarded] = named(arguments);
    Ok(is_same_value(kernel, a, b).then_some(guarded))
}

fn is_same_value(kernel: &Kernel, a: Term, b: Term) -> bool {
    a == b && kernel.terms.is_value(a)
}

/// A polymorphic symbol has no type that a value could be.
fn type_of(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let ty = or_stuck!(kernel.type_of(arguments[0])?);
    Ok(kernel.terms.is_ground(ty).then_some(ty))
}

fn is(kernel: &Kernel, arguments: &[Term], category: fn(&Value) -> bool) -> Evaluated {
    truth(kernel.terms.value(arguments[0]).is_some_and(category))
}

/// A variable that Kanon invented has no name that a term could hold.
fn name_of(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    if kernel.terms.name_and_tag(arguments[0]).is_some() {
        return Ok(None);
    }
    Ok(kernel.terms.split(Kind::Variable, arguments[0]).map(|(name, _)| name))
}

/// The constructors of a datatype. For an instance of a parametric one, the ambiguous ones are annotated with it.
fn constructors(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let ty = arguments[0];
    let (head, _) = kernel.terms.spine(ty);
    let Attribute::Datatype(all) = kernel.attribute(head) else { return Ok(None) };
    if kernel.terms.kind(ty) == Kind::Constant {
        return Ok(Some(all));
    }
    if kernel.type_of(ty)? != Some(Term::TYPE) {
        return Ok(None);
    }
    let mut all: Vec<Term> = kernel.terms.elements(Term::CONS, all).collect();
    kernel.charge(all.len() as u64)?;
    for constructor in &mut all {
        if kernel.is_ambiguous(*constructor) {
            *constructor = kernel.terms.pair(Kind::Opaque, *constructor, ty);
        }
    }
    Ok(Some(kernel.terms.list(&all)))
}

fn selectors(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let constructor = kernel.terms.split(Kind::Opaque, arguments[0]).map_or(arguments[0], |(symbol, _)| symbol);
    let Attribute::Constructor { selectors, .. } = kernel.attribute(constructor) else { return Ok(None) };
    Ok(Some(selectors))
}
