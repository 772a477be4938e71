//! Quantifiers and lambdas.

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator};

pub(super) const OPERATORS: &[Operator] = &[
    operator("forall", 2, |c| Some(always(c, true)?.into())),
    operator("exists", 2, |c| Some((!always(c, false)?).into())),
    operator("@let", 2, |c| {
        let (head, mut arguments) = c.evaluator.world.kernel.terms.spine(c.arguments[0]);
        arguments.extend(c.list(1)?);
        c.evaluator.reduce(head, &arguments)
    }),
    operator("lambda", 2, |c| {
        let variables = c.variables(0)?;
        c.evaluator.function(&variables, c.arguments[1])
    }),
];

fn always(call: &mut Call<'_, '_>, truth: bool) -> Option<bool> {
    let variables = call.variables(0)?;
    call.evaluator.always(&variables, |evaluator| Some(evaluator.truth(call.arguments[1])? == truth))
}
