//! Regular expressions.

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator};
use crate::tools::soundness::semantics::regex::Regex;
use crate::tools::soundness::semantics::value::Value;
use crate::trusted::kernel::CODE_POINTS;

pub(super) const OPERATORS: &[Operator] = &[
    operator("re.none", 0, |_| Regex::none().into()),
    operator("re.all", 0, |_| Regex::none().complement().into()),
    operator("re.allchar", 0, |_| Regex::Range(0, CODE_POINTS - 1).into()),
    operator("str.to_re", 1, |c| Regex::word(&c.text(0)?).into()),
    operator("re.range", 2, |c| match (&c.text(0)?[..], &c.text(1)?[..]) {
        (&[low], &[high]) if low <= high => Regex::Range(low, high).into(),
        _ => Regex::none().into(),
    }),
    operator("re.union", 2, |c| Regex::union([c.language(0)?, c.language(1)?]).into()),
    operator("re.inter", 2, |c| c.language(0)?.minus(c.language(1)?.complement()).into()),
    operator("re.diff", 2, |c| c.language(0)?.minus(c.language(1)?).into()),
    operator("re.++", 2, |c| c.language(0)?.then(c.language(1)?).into()),
    operator("re.comp", 1, |c| c.language(0)?.complement().into()),
    operator("re.opt", 1, |c| c.language(0)?.repeat(0, Some(1)).into()),
    operator("re.*", 1, |c| c.language(0)?.repeat(0, None).into()),
    operator("re.+", 1, |c| c.language(0)?.repeat(1, None).into()),
    operator("re.^", 2, |c| between(c, 0, 1)),
    operator("re.loop", 3, |c| between(c, 1, 2)),
    operator("str.in_re", 2, |c| {
        let text = c.text(0)?;
        Some(c.language(1)?.prefixes(&text)?.contains(&text.len()).into())
    }),
];

fn between(call: &mut Call<'_, '_>, most: usize, body: usize) -> Option<Value> {
    call.language(body)?.repeat(call.natural(0)?, Some(call.natural(most)?)).into()
}
