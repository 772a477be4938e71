//! Arrays and finite sets.

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator};
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::Sort;

pub(super) const OPERATORS: &[Operator] = &[
    operator("select", 2, |c| if let Value::Map(map) = c.any(0)? { map.get(&c.any(1)?) } else { None }),
    operator("store", 3, |c| {
        let Value::Map(map) = c.any(0)? else { return None };
        let entries = [&[(c.plain(1)?, c.plain(2)?)], &map.exceptions[..]].concat();
        array(c, map.default.clone(), entries)
    }),
    operator("const", 2, |c| c.plain(1).and_then(|value| array(c, value, Vec::new()))),
    operator("eqrange", 4, |c| {
        let (Value::Map(a), Value::Map(b), Sort::Int) = (c.any(0)?, c.any(1)?, c.sort_of(2)?) else { return None };
        let (low, high) = (c.number(2)?.to_i64()?, c.number(3)?.to_i64()?);
        let mut keys = (low..=high).map(|key| Value::Number(key.into()));
        (high.saturating_sub(low) < 100).then(|| keys.all(|key| a.get(&key) == b.get(&key)).into())
    }),
    operator("set.empty", 1, |_| Some(Value::set(Vec::new()))),
    operator("set.singleton", 1, |c| Some(Value::set(vec![c.plain(0)?]))),
    operator("set.insert", 2, |c| {
        let (Sort::Set(element), mut members) = (c.sort()?, c.set(1)?.to_vec()) else { return None };
        let inserted = if c.type_of(0)? == element { vec![c.arguments[0]] } else { c.list(0)? };
        for term in inserted {
            let fits = c.evaluator.world.type_of(term) == Some(element);
            members.push(c.evaluator.value(term).filter(|value| fits && value.is_plain())?);
        }
        Some(Value::set(members))
    }),
    operator("set.union", 2, |c| Some(Value::set([c.set(0)?, c.set(1)?].concat()))),
    operator("set.inter", 2, |c| Some(Value::set(those(c, true)?))),
    operator("set.minus", 2, |c| Some(Value::set(those(c, false)?))),
    operator("set.subset", 2, |c| Some(those(c, false)?.is_empty().into())),
    operator("set.filter", 2, |c| {
        let Value::Map(test) = c.any(0)? else { return None };
        Some(Value::set(c.set(1)?.iter().filter(|member| test.get(member) == Some(true.into())).cloned().collect()))
    }),
    operator("set.member", 2, |c| Some(c.set(1)?.contains(&c.plain(0)?).into())),
    operator("set.is_empty", 1, |c| Some(c.set(0)?.is_empty().into())),
    operator("set.is_singleton", 1, |c| Some((c.set(0)?.len() == 1).into())),
    operator("set.card", 1, |c| Value::integer(c.set(0)?.len())),
    operator("set.choose", 1, |c| {
        let (members, key) = (c.set(0)?, (c.plain(0)?, c.type_of(0)?));
        let any = c.unspecified(Unknown::Term(c.head), &[key])?;
        Some(members.first().filter(|_| !members.contains(&any)).cloned().unwrap_or(any))
    }),
];

fn array(call: &mut Call<'_, '_>, default: Value, entries: Vec<(Value, Value)>) -> Option<Value> {
    let Sort::Map(index, _) = call.sort()? else { return None };
    Value::map(call.domain(index).as_deref(), default, entries)
}

/// The members of the first set that are, or are not, in the second.
fn those(call: &mut Call<'_, '_>, inside: bool) -> Option<Vec<Value>> {
    let (first, second) = (call.set(0)?, call.set(1)?);
    Some(first.iter().filter(|member| second.contains(member) == inside).cloned().collect())
}
