//! The witnesses of a quantified formula, as each format's rule makes them.

use crate::trusted::eunoia::Builder;
use crate::trusted::holes::symbol;
use crate::trusted::kernel::{Abstraction, Bounded, Kind, Term};

/// Terms for the variables, and the body with them.
pub(crate) type Witnesses = (Vec<Term>, Term);

/// Each variable is chosen in turn, so that the rest of a universal formula fails or that of an existential one holds.
pub(super) fn by_choice(builder: &mut Builder<'_>, bound: &Abstraction) -> Bounded<Witnesses> {
    let [forall, choice, not] = ["forall", "choice", "not"].map(|name| symbol(builder.symbols, name));
    let kernel = &mut *builder.kernel;
    let (mut variables, mut body) = (bound.variables.clone(), bound.body);
    let mut witnesses = Vec::new();
    while !variables.is_empty() {
        let variable = variables.remove(0);
        let later = kernel.terms.list(&variables);
        let rest = if variables.is_empty() { body } else { kernel.terms.apply2(bound.binder, later, body) };
        let condition = if bound.binder == forall { kernel.terms.apply(not, rest) } else { rest };
        let list = kernel.terms.list(&[variable]);
        let witness = kernel.terms.apply2(choice, list, condition);
        witnesses.push(witness);
        body = kernel.substitute(rest, &[(variable, witness)])?;
        if let Some(inner) = kernel.abstraction(body).filter(|_| !variables.is_empty()) {
            (variables, body) = (inner.variables, inner.body);
        }
    }
    Ok((witnesses, body))
}

/// The components of CPC's counterexample to a universal formula.
pub(super) fn by_skolems(builder: &mut Builder<'_>, formula: Term, bound: &Abstraction) -> Bounded<Witnesses> {
    let terms = &mut builder.kernel.terms;
    let counterexample = terms.pair(Kind::Opaque, symbol(builder.symbols, "@quantifiers_skolemize"), formula);
    let mut replacements = Vec::new();
    for (position, &variable) in bound.variables.iter().enumerate() {
        let index = terms.integer(position as i64);
        replacements.push((variable, terms.pair(Kind::Opaque, counterexample, index)));
    }
    let instance = builder.kernel.substitute(bound.body, &replacements)?;
    Ok((replacements.into_iter().map(|(_, witness)| witness).collect(), instance))
}
