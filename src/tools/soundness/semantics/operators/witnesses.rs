//! Skolems and choice: symbols that stand for some value with a property, if there is one, and else for any.
//!
//! A model does not fix these. Their rules do, by what they derive, so a rule is at fault only under every reading.

use super::strings;
use crate::tools::soundness::semantics::evaluator::{Call, Case, Choice, Operator, witness};
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::Sort;
use crate::trusted::kernel::Term;

pub(super) const OPERATORS: &[Operator] = &[
    witness("choice", 2, |c| {
        let variables = c.variables(0).filter(|variables| variables.len() == 1)?;
        example(c, &variables, c.arguments[1], true)?.pop()?
    }),
    witness("@quantifiers_skolemize", 2, |c| {
        let kernel = &c.evaluator.world.kernel;
        let formula = kernel.abstraction(c.arguments[0]).filter(|a| kernel.name(a.binder) == Some("forall"))?;
        let position = c.natural(1)? as usize;
        example(c, &formula.variables, formula.body, false)?.get(position)?.clone()
    }),
    witness("@array_deq_diff", 2, array_difference),
    witness("@sets_deq_diff", 2, |c| {
        let (a, b) = (c.set(0)?, c.set(1)?);
        c.one_of(a.iter().chain(b.iter()).filter(|member| a.contains(member) != b.contains(member)).cloned())
    }),
    witness("@strings_deq_diff", 2, |c| {
        let (a, b) = (c.sequence(0)?, c.sequence(1)?);
        c.one_of((0..a.len()).filter(|&i| a.len() == b.len() && a[i] != b[i]).filter_map(Value::integer))
    }),
    witness("@strings_stoi_non_digit", 1, |c| {
        let text = c.text(0)?;
        c.one_of((0..text.len()).filter(|&i| strings::decimal(&text[i..=i]).is_none()).filter_map(Value::integer))
    }),
    witness("@witness_string_length", 3, |c| {
        let element = match c.sort()? {
            Sort::Sequence(element) => c.evaluator.cases_of(element)?.into_iter().flatten().next()?,
            Sort::String => Value::Element('a'.into()),
            _ => return None,
        };
        let sample = Value::Sequence(vec![element; c.natural(1).filter(|&length| length < 100)? as usize].into());
        c.pick(vec![vec![Some(sample)], vec![None]]).pop()?
    }),
    witness("@re_unfold_pos_component", 3, component),
];

impl Call<'_, '_> {
    /// One of at least one candidate.
    fn pick(&mut self, candidates: Vec<Case>) -> Case {
        if self.evaluator.splits.is_some() {
            return self.evaluator.supposed_witness(self.head, self.arguments, candidates);
        }
        let choices = &mut self.evaluator.reading.0;
        let earlier = choices.iter().position(|choice| choice.symbol == self.head && choice.candidates == candidates);
        let position = earlier.unwrap_or_else(|| {
            choices.push(Choice { symbol: self.head, candidates, chosen: 0 });
            choices.len() - 1
        });
        choices[position].candidates[choices[position].chosen].clone()
    }

    /// One of the values, or any value of the result's type if there is none.
    fn one_of(&mut self, values: impl Iterator<Item = Value>) -> Option<Value> {
        let mut candidates: Vec<Option<Value>> = values.map(Some).collect();
        if candidates.is_empty() {
            candidates = self.evaluator.cases_of(self.ty)?;
        }
        self.pick(candidates.into_iter().map(|value| vec![value.filter(Value::is_plain)]).collect()).pop()?
    }
}

/// Values of the variables that give the formula this truth value.
fn example(call: &mut Call<'_, '_>, variables: &[Term], formula: Term, truth: bool) -> Option<Case> {
    let cases = call.evaluator.cases(variables)?;
    let outcome = |case: &Case| call.evaluator.under(variables, case.clone(), |e| e.truth(formula));
    let outcomes: Vec<Option<bool>> = cases.iter().map(outcome).collect();
    let found = outcomes.contains(&Some(truth));
    let fitting = cases.into_iter().zip(&outcomes).filter(|(_, outcome)| !found || **outcome == Some(truth));
    let definite = |(case, _): (Case, _)| case.into_iter().map(|value| value.filter(Value::is_plain)).collect();
    let mut candidates: Vec<Case> = fitting.map(definite).collect();
    if outcomes.contains(&None) {
        candidates.truncate(if found { usize::MAX } else { 0 });
        candidates.push(vec![None; variables.len()]);
    }
    Some(call.pick(candidates))
}

fn array_difference(call: &mut Call<'_, '_>) -> Option<Value> {
    let (Value::Map(a), Value::Map(b)) = (call.any(0)?, call.any(1)?) else { return None };
    let mut keys = call.evaluator.cases_of(call.ty)?;
    keys.extend(a.exceptions.iter().chain(&b.exceptions).map(|(key, _)| Some(key.clone())));
    let differs = |key: &Option<Value>| match key.as_ref().filter(|key| key.is_plain()) {
        Some(key) => a.get(key) != b.get(key),
        None => a.default != b.default,
    };
    keys.retain(|key| a == b || differs(key));
    call.pick(keys.into_iter().map(|key| vec![key.filter(Value::is_plain)]).collect()).pop()?
}

/// One piece of a split of a string into a word for each factor of a concatenation.
fn component(call: &mut Call<'_, '_>) -> Option<Value> {
    let (text, position) = (call.text(0).filter(|text| text.len() <= 8)?, call.natural(2)? as usize);
    let kernel = &call.evaluator.world.kernel;
    let is_concatenation = kernel.name(kernel.terms.spine(call.arguments[1]).0) == Some("re.++");
    let mut splits: Vec<(usize, Case)> = vec![(0, Vec::new())];
    for factor in call.operands(1).filter(|_| is_concatenation)? {
        let Value::Language(language) = call.evaluator.value(factor)? else { return None };
        let mut longer = Vec::new();
        for (start, pieces) in &splits {
            for end in language.prefixes(&text[*start..])?.into_iter().map(|length| start + length) {
                longer.push((end, [&pieces[..], &[Some(Value::text(text[*start..end].iter().copied()))]].concat()));
            }
        }
        splits = Some(longer).filter(|splits| splits.len() <= 256)?;
    }
    let whole: Vec<Case> = splits.into_iter().filter(|(end, _)| *end == text.len()).map(|split| split.1).collect();
    if whole.is_empty() { None } else { call.pick(whole).get(position)?.clone() }
}
