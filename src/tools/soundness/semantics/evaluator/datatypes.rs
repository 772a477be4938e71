//! Constructors and selectors.

use std::rc::Rc;

use super::Call;
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::value::Value;

pub(crate) fn data(call: &mut Call<'_, '_>, position: usize) -> Option<(usize, Rc<[Value]>)> {
    if let Value::Data(index, fields) = call.any(position)? { Some((index, fields)) } else { None }
}

/// The last arguments are the fields.
pub(crate) fn construct(call: &mut Call<'_, '_>, index: usize, fields: usize) -> Option<Value> {
    let count = call.arguments.len();
    Some(Value::Data(index, (count - fields..count).map(|position| call.plain(position)).collect::<Option<_>>()?))
}

pub(crate) fn select(call: &mut Call<'_, '_>, constructor: usize, field: usize) -> Option<Value> {
    let (index, fields) = data(call, 0)?;
    if index == constructor {
        return fields.get(field).cloned();
    }
    let key = (Value::Data(index, fields), call.type_of(0)?);
    call.unspecified(Unknown::Term(call.head), &[key])
}
