//! Sequences and strings, with the skolems of cvc5 that describe a replacement or a conversion.

use std::ops::Range;

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator, skolem};
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::value::Value;
use crate::trusted::kernel::{CODE_POINTS, Number};

pub(super) const OPERATORS: &[Operator] = &[
    operator("seq.empty", 1, |_| join(&[])),
    operator("seq.unit", 1, |c| join(&[&[c.plain(0)?]])),
    operator("str.++ seq.++", 2, |c| join(&[&c.sequence(0)?, &c.sequence(1)?])),
    operator("str.len seq.len", 1, |c| Value::integer(c.sequence(0)?.len())),
    operator("str.at seq.at", 2, |c| {
        let all = c.sequence(0)?;
        join(&[slice(&all, c.offset_in(1, all.len())?, 1)])
    }),
    operator("str.substr seq.extract", 3, |c| {
        let all = c.sequence(0)?;
        let rest = slice(&all, c.offset_in(1, all.len())?, all.len() as i64);
        join(&[if rest.is_empty() { rest } else { slice(rest, 0, c.offset_in(2, rest.len())?) }])
    }),
    operator("str.update seq.update", 3, |c| {
        let (all, start, new) = (c.sequence(0)?, c.offset(1)?, c.sequence(2)?);
        let length = slice(&all, start, new.len() as i64).len();
        let start = if length == 0 { 0 } else { start as usize };
        join(&[&all[..start], &new[..length], &all[start + length..]])
    }),
    operator("str.rev seq.rev", 1, |c| Some(Value::Sequence(c.sequence(0)?.iter().rev().cloned().collect()))),
    operator("seq.nth", 2, |c| {
        let keys = [(c.plain(0)?, c.type_of(0)?), (c.plain(1)?, c.type_of(1)?)];
        let inside = slice(&c.sequence(0)?, c.offset(1)?, 1).first().cloned();
        inside.or_else(|| c.unspecified(Unknown::Term(c.head), &keys))
    }),
    operator("str.prefixof seq.prefixof", 2, |c| Some(c.sequence(1)?.starts_with(&c.sequence(0)?).into())),
    operator("str.suffixof seq.suffixof", 2, |c| Some(c.sequence(1)?.ends_with(&c.sequence(0)?).into())),
    operator("str.contains seq.contains", 2, |c| {
        Some(first_match(&c.sequence(0)?, &c.any(1)?, 0, 0)?.is_some().into())
    }),
    operator("str.indexof seq.indexof str.indexof_re", 3, |c| {
        let all = c.sequence(0)?;
        let pattern = c.any(1)?;
        let start = usize::try_from(c.offset_in(2, all.len())?).unwrap_or(usize::MAX);
        Value::integer(first_match(&all, &pattern, start, 0)?.map_or(-1, |found| found.start as i64))
    }),
    operator("str.replace seq.replace str.replace_re", 3, |c| {
        let all = c.sequence(0)?;
        replace(&all, 0, first_match(&all, &c.any(1)?, 0, 0)?.as_slice(), &c.sequence(2)?)
    }),
    operator("str.replace_all seq.replace_all str.replace_re_all", 3, |c| replaced_after(c, 0)),
    operator("str.<", 2, |c| Some((c.text(0)? < c.text(1)?).into())),
    operator("str.<=", 2, |c| Some((c.text(0)? <= c.text(1)?).into())),
    operator("str.is_digit", 1, |c| c.text(0).map(|text| (text.len() == 1 && decimal(&text).is_some()).into())),
    operator("str.to_code", 1, |c| Value::integer(if let [code] = c.text(0)?[..] { code.into() } else { -1i64 })),
    operator("str.from_code", 1, |c| Some(Value::text(c.integer(0)?.to_u32().filter(|&code| code < CODE_POINTS)))),
    operator("str.to_int", 1, |c| {
        c.text(0).map(|text| decimal(&text).filter(|_| !text.is_empty()).unwrap_or((-1).into()).into())
    }),
    operator("str.from_int", 1, |c| Some(Value::text(digits(&c.integer(0)?)))),
    operator("str.to_upper", 1, |c| change_case(c, u8::to_ascii_uppercase)),
    operator("str.to_lower", 1, |c| change_case(c, u8::to_ascii_lowercase)),
    skolem("@strings_stoi_result", 2, |c| Some(decimal(c.text(0)?.get(..c.natural(1)? as usize)?)?.into())),
    skolem("@strings_itos_result", 2, |c| Some(decimal(digits(&c.integer(0)?).get(..c.natural(1)? as usize)?)?.into())),
    skolem("@strings_num_occur @strings_num_occur_re", 2, |c| Value::integer(matches(c)?.len())),
    skolem("@strings_occur_index @strings_occur_index_re", 3, |c| {
        Value::integer(end_of(&matches(c)?, c.natural(2)? as usize)?)
    }),
    skolem("@strings_replace_all_result @strings_replace_re_all_result", 4, |c| {
        c.natural(3).and_then(|skipped| replaced_after(c, skipped as usize))
    }),
    skolem("@strings_replace_all_result", 2, |c| {
        let (skipped, (head, arguments)) = (c.natural(1)?, c.evaluator.world.kernel.terms.spine(c.arguments[0]));
        let replaces = matches!(c.evaluator.world.kernel.name(head)?, "str.replace_all" | "str.replace_re_all");
        let mut inner = Call { evaluator: c.evaluator, head, arguments: &arguments, ty: c.ty };
        if replaces && arguments.len() == 3 { replaced_after(&mut inner, skipped as usize) } else { None }
    }),
];

fn join(parts: &[&[Value]]) -> Option<Value> {
    Some(Value::Sequence(parts.concat().into()))
}

fn slice(all: &[Value], start: i64, length: i64) -> &[Value] {
    let rest = usize::try_from(start).ok().and_then(|start| all.get(start..)).unwrap_or_default();
    &rest[..rest.len().min(length.max(0) as usize)]
}

/// The leftmost and then shortest match of a word or a language, from a position on and of a length at least.
fn first_match(all: &[Value], pattern: &Value, from: usize, shortest: usize) -> Option<Option<Range<usize>>> {
    for start in from..=all.len() {
        let lengths = match pattern {
            Value::Sequence(word) => all[start..].starts_with(word).then_some(word.len()).into_iter().collect(),
            Value::Language(language) => language.prefixes(&join(&[&all[start..]])?.codes()?)?,
            _ => return None,
        };
        if let Some(length) = lengths.into_iter().find(|&length| length >= shortest) {
            return Some(Some(start..start + length));
        }
    }
    Some(None)
}

/// The matches of the second argument in the first that replacing all of them replaces.
fn matches(call: &mut Call<'_, '_>) -> Option<Vec<Range<usize>>> {
    let (all, pattern, mut found) = (call.sequence(0)?, call.any(1)?, Vec::new());
    while let Some(next) = first_match(&all, &pattern, end_of(&found, found.len())?, 1)? {
        found.push(next);
    }
    Some(found)
}

/// Where the first `count` matches end.
fn end_of(matches: &[Range<usize>], count: usize) -> Option<usize> {
    Some(matches.get(..count)?.last().map_or(0, |last| last.end))
}

/// What replacing all matches makes of the part after the first few.
fn replaced_after(call: &mut Call<'_, '_>, skipped: usize) -> Option<Value> {
    let found = matches(call)?;
    replace(&call.sequence(0)?, end_of(&found, skipped)?, &found[skipped..], &call.sequence(2)?)
}

fn replace(all: &[Value], mut from: usize, matches: &[Range<usize>], new: &[Value]) -> Option<Value> {
    let mut parts = Vec::new();
    for found in matches {
        parts.extend([&all[from..found.start], new]);
        from = found.end;
    }
    parts.push(&all[from..]);
    join(&parts)
}

/// The number that the characters spell, if all are digits.
pub(super) fn decimal(text: &[u32]) -> Option<Number> {
    let digit = |code: u32| Some(Number::from(i64::from(char::from_u32(code)?.to_digit(10)?)));
    text.iter().try_fold(Number::from(0), |number, &code| Some(&(&number * &10.into()) + &digit(code)?))
}

/// None for a negative integer.
fn digits(integer: &Number) -> Vec<u32> {
    if integer.is_negative() { Vec::new() } else { integer.to_string().bytes().map(u32::from).collect() }
}

fn change_case(call: &mut Call<'_, '_>, change: fn(&u8) -> u8) -> Option<Value> {
    Some(Value::text(
        call.text(0)?.into_iter().map(|code| u8::try_from(code).map_or(code, |byte| change(&byte).into())),
    ))
}
