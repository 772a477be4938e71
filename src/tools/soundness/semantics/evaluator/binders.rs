//! Quantifiers and lambdas.
//!
//! A quantifier is decided through *cases* that cover its variables' values: each value, if there are few; the integers
//! near 0 and the two rays beyond; or else some samples and a value of which nothing is known.

use super::{Call, Evaluator};
use crate::tools::soundness::semantics::interval::Interval;
use crate::tools::soundness::semantics::value::{REACH, Value};
use crate::tools::soundness::semantics::world::{Sort, product};
use crate::trusted::kernel::{Kind, Term};

const MOST_CASES: usize = 1024;
const SAMPLES: usize = 5;

/// A value for each of some variables.
pub(crate) type Case = Vec<Option<Value>>;

impl Call<'_, '_> {
    pub(crate) fn variables(&mut self, position: usize) -> Option<Vec<Term>> {
        let list = self.list(position)?;
        list.iter().all(|&term| self.evaluator.world.kernel.terms.kind(term) == Kind::Variable).then_some(list)
    }
}

impl Evaluator<'_> {
    /// Whether, for all values of the variables, the formula holds if the conditions do.
    pub(crate) fn entails(&mut self, variables: &[Term], conditions: &[Term], formula: Term) -> Option<bool> {
        let test = |evaluator: &mut Self| {
            let wanted = conditions.iter().map(|&condition| (condition, true)).chain([(formula, false)]);
            Some(!every(wanted.map(|(term, truth)| Some(evaluator.truth(term)? == truth)))?)
        };
        if variables.is_empty() { test(self) } else { self.always(variables, test) }
    }

    pub(crate) fn always(&mut self, variables: &[Term], test: impl Fn(&mut Self) -> Option<bool>) -> Option<bool> {
        every(self.cases(variables)?.into_iter().map(|case| self.under(variables, case, &test)))
    }

    pub(crate) fn under<T>(&mut self, variables: &[Term], case: Case, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, count) = (std::mem::take(&mut self.known[1]), self.bound.len());
        self.bound.extend(variables.iter().copied().zip(case));
        let result = evaluate(self);
        self.bound.truncate(count);
        self.known[1] = outer;
        result
    }

    pub(crate) fn cases(&mut self, variables: &[Term]) -> Option<Vec<Case>> {
        let mut columns = Vec::new();
        for &variable in variables {
            let ty = self.world.type_of(variable)?;
            columns.push(self.cases_of(ty)?);
        }
        let cases = product(columns, MOST_CASES).unwrap_or_else(|| vec![vec![None; variables.len()]]);
        self.fuel = self.fuel.checked_sub(cases.len() as u32)?;
        Some(cases)
    }

    pub(crate) fn cases_of(&mut self, ty: Term) -> Option<Vec<Option<Value>>> {
        if let Some(all) = self.model.domain(self.world, ty) {
            return Some(all.iter().cloned().map(Some).collect());
        } else if self.world.sort(ty)? == Sort::Int {
            let near = (0..=REACH).chain(-REACH..0).map(Value::integer);
            let rays = [Interval::value(Some(REACH.into()), None), Interval::value(None, Some((-REACH).into()))];
            return Some(near.chain(rays.map(Some)).collect());
        }
        // The samples must be the same whenever this model is asked again.
        let rng = std::mem::replace(&mut self.world.rng, fastrand::Rng::with_seed(0));
        let mut samples: Vec<Option<Value>> = (0..SAMPLES).map(|_| self.model.draw(self.world, ty)).collect();
        self.world.rng = rng;
        samples.extend(self.model.values(ty).take(SAMPLES).cloned().map(Some).chain([None]));
        samples.sort_by(|a, b| b.cmp(a));
        samples.dedup();
        Some(samples)
    }

    /// The function from the variables to the body, if each has few values.
    pub(crate) fn function(&mut self, variables: &[Term], body: Term) -> Option<Value> {
        let Some((&first, rest)) = variables.split_first() else { return self.value(body).filter(Value::is_plain) };
        let ty = self.world.type_of(first)?;
        let keys = self.model.domain(self.world, ty)?;
        self.fuel = self.fuel.checked_sub(keys.len() as u32)?;
        let entry = |key: &Value| {
            Some((key.clone(), self.under(&[first], vec![Some(key.clone())], |e| e.function(rest, body))?))
        };
        let entries: Vec<(Value, Value)> = keys.iter().map(entry).collect::<Option<_>>()?;
        Value::map(Some(&keys), entries.first()?.1.clone(), entries)
    }

    /// The value of an operator that lacks arguments.
    pub(crate) fn tabulate(&mut self, term: Term, sort: Sort) -> Option<Value> {
        let Sort::Map(domain, _) = sort else { return None };
        let terms = &mut self.world.kernel.terms;
        let variable = terms.variable(format!("@argument of {}", term.index()).as_bytes(), domain);
        let body = terms.apply(term, variable);
        self.function(&[variable], body)
    }

    /// The value of a lambda that is applied to all its arguments.
    pub(crate) fn reduce(&mut self, head: Term, arguments: &[Term]) -> Option<Value> {
        let ("lambda", [list, body, operands @ ..]) = (self.world.kernel.name(head)?, arguments) else { return None };
        let variables = Call { evaluator: self, head, arguments: &[*list], ty: Term::ANY }.variables(0)?;
        if self.world.is_own(head) || variables.len() != operands.len() {
            return None;
        }
        let case = operands.iter().map(|&operand| self.value(operand)).collect();
        self.under(&variables, case, |e| e.value(*body))
    }
}

/// The conjunction. It stops at the first that is false.
pub(crate) fn every(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return truth,
            Some(true) => {}
            None => all = None,
        }
    }
    all
}
