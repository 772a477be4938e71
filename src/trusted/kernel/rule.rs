//! Rules, and the formula that a rule gives for a step's inputs.

use std::sync::Arc;

use super::symbol::ProgramId;
use super::{Bindings, Bounded, Breach, Case, Fact, Kernel, Kind, Limit, Term, TypeFault};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct RuleId(u32);

impl RuleId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) enum Premises {
    Each(Vec<Term>),
    /// One pattern for all the premises, joined by an operator.
    Joined {
        pattern: Term,
        operator: Term,
    },
}

#[derive(Clone)]
pub(crate) enum Arguments {
    Each(Vec<Term>),
    /// One pattern for the `eo::List` of all the arguments.
    Listed(Term),
}

/// One form of a rule: patterns for a step's inputs, and what it then concludes.
#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) name: Arc<str>,
    pub(crate) context: Option<Term>,
    pub(crate) assumption: Option<Term>,
    pub(crate) premises: Premises,
    pub(crate) arguments: Arguments,
    /// The pattern for the conclusion, if the step must state it.
    pub(crate) stated: Option<Term>,
    /// The conclusion, inside its requirements.
    pub(crate) conclusion: Term,
    /// Whether a step of it is a hole.
    pub(crate) sorry: bool,
    /// Whether it is tried only if no earlier form applies.
    pub(crate) is_fallback: bool,
}

/// One of the things that a step gives its rule.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum RuleInput {
    Context,
    Assumption,
    Premise(usize),
    Premises,
    Argument(usize),
    Arguments,
    Conclusion,
}

impl Rule {
    /// The patterns, in the order in which they are matched.
    pub(crate) fn inputs(&self) -> Vec<(RuleInput, Term)> {
        let mut inputs = Vec::new();
        if let Some(pattern) = self.context {
            inputs.push((RuleInput::Context, pattern));
        }
        if let Some(pattern) = self.assumption {
            inputs.push((RuleInput::Assumption, pattern));
        }
        match &self.premises {
            Premises::Each(each) => inputs.extend(each.iter().enumerate().map(|(i, &p)| (RuleInput::Premise(i), p))),
            Premises::Joined { pattern, .. } => inputs.push((RuleInput::Premises, *pattern)),
        }
        match &self.arguments {
            Arguments::Each(each) => inputs.extend(each.iter().enumerate().map(|(i, &p)| (RuleInput::Argument(i), p))),
            Arguments::Listed(pattern) => inputs.push((RuleInput::Arguments, *pattern)),
        }
        if let Some(pattern) = self.stated {
            inputs.push((RuleInput::Conclusion, pattern));
        }
        inputs
    }
}

/// Whether a step closes the innermost scope, and how the rule's `:assumption` sees that scope's assumptions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Discharge {
    Nothing,
    /// There must be exactly one.
    One,
    /// As an `eo::List`.
    All,
}

#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) premises: &'a [Fact],
    pub(crate) arguments: &'a [Term],
    pub(crate) conclusion: Option<Term>,
    /// What the format says of the step's surroundings, for rules with `:context`.
    pub(crate) context: Term,
    pub(crate) discharge: Discharge,
}

/// Why a step does not hold, or was not decided.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rejection {
    Limit(Limit),
    /// The premise at this position is of a scope that is closed.
    OutOfScope(usize),
    /// The rule discharges an assumption and the step does not, or the other way round.
    Discharge {
        by_rule: bool,
    },
    NoScope,
    Count {
        of: RuleInput,
        expected: usize,
        found: usize,
    },
    Unstated,
    /// The rule makes a hole, where none is allowed.
    Sorry,
    /// `expected` has the values that earlier inputs gave its parameters.
    Mismatch {
        input: RuleInput,
        expected: Term,
        found: Term,
    },
    Stuck(Term),
    IllTyped(Term, TypeFault),
    WrongType {
        term: Term,
        expected: Term,
        found: Term,
    },
    OutsideLogic(Breach),
    Conclusion {
        derived: Term,
        stated: Term,
    },
}

impl From<Limit> for Rejection {
    fn from(limit: Limit) -> Rejection {
        Rejection::Limit(limit)
    }
}

impl Rejection {
    /// How far the step got, to choose among the rejections by a rule's forms.
    fn progress(&self) -> u8 {
        match self {
            Rejection::Discharge { .. } | Rejection::Count { .. } | Rejection::Unstated => 0,
            Rejection::Mismatch { .. } => 1,
            _ => 2,
        }
    }
}

/// A form of a rule, and the program with one case that applies it.
#[derive(Clone)]
struct RuleForm {
    rule: Arc<Rule>,
    program: ProgramId,
}

#[derive(Clone, Default)]
pub(super) struct RuleForms {
    /// For each rule, its forms in the order in which they are tried.
    by_rule: Vec<Vec<RuleForm>>,
    /// A buffer for the inputs of the step at hand.
    inputs: Vec<Term>,
    /// Whether two forms gave the last step different conclusions.
    have_disagreed: bool,
}

/// What a rule gives for a step.
#[derive(Clone, Copy)]
pub(super) struct Derived {
    pub(super) formula: Term,
    /// Whether the form that gave it is a hole.
    pub(super) sorry: bool,
}

impl Kernel {
    /// Adds a rule, or a further form of one, and gives the program that applies it too.
    /// Every parameter of the conclusion must be in a pattern.
    pub(in crate::trusted) fn declare_rule(&mut self, rule: Rule, form_of: Option<RuleId>) -> (RuleId, Term) {
        let patterns: Vec<Term> = rule.inputs().into_iter().map(|(_, pattern)| pattern).collect();
        let signature = self.terms.tuple(&vec![Term::ANY; patterns.len() + 1]);
        let program = self.declare_program(&rule.name, signature);
        self.define_program(program, vec![Case { patterns, result: rule.conclusion }]);
        let id = form_of.unwrap_or_else(|| {
            self.forms.by_rule.push(Vec::new());
            RuleId(self.forms.by_rule.len() as u32 - 1)
        });
        let form = RuleForm { rule: Arc::new(rule), program: self.program_id(program).expect("it was just declared") };
        self.forms.by_rule[id.index()].push(form);
        (id, program)
    }

    pub(crate) fn forms(&self, rule: RuleId) -> impl Iterator<Item = &Arc<Rule>> {
        self.forms.by_rule[rule.index()].iter().map(|form| &form.rule)
    }

    /// Whether this program is the one that applies a rule.
    pub(crate) fn is_rule(&self, program: Term) -> bool {
        self.program(program).is_some_and(|p| self.terms.tuple_items(p.signature).last() == Some(Term::ANY))
    }

    /// What every fact has passed: it is well-typed, Boolean, and a formula of the logic.
    #[inline]
    pub(crate) fn check_formula(&mut self, term: Term) -> Result<(), Rejection> {
        let typing = match self.terms.cached_type(term) {
            Some(ty) => Ok(ty),
            None => self.infer(term)?,
        };
        match typing {
            Ok(Term::BOOL) => self.check_logic(term).map_err(Rejection::OutsideLogic),
            Ok(found) => Err(Rejection::WrongType { term, expected: Term::BOOL, found }),
            Err((culprit, fault)) => Err(Rejection::IllTyped(culprit, fault)),
        }
    }

    /// The conclusion by the first form that applies. Where a step of the proof states none and the forms disagree, each is
    /// derived, so any may be taken: it is the one with the fewest subterms that the proof has not mentioned yet.
    #[inline]
    pub(super) fn derive(&mut self, id: RuleId, step: &Step<'_>) -> Result<Derived, Rejection> {
        let mut inputs = std::mem::take(&mut self.forms.inputs);
        self.forms.have_disagreed = false;
        let mut best = self.derive_by_form(id, 0, step, &mut inputs);
        for form in 1..self.forms.by_rule[id.index()].len() {
            let is_fallback = self.forms.by_rule[id.index()][form].rule.is_fallback;
            match best {
                Ok(_) if step.conclusion.is_some() || !self.oracle.is_in_step() => break,
                Ok(_) if is_fallback => continue,
                Err(Rejection::Limit(_)) => break,
                _ => {}
            }
            let next = self.derive_by_form(id, form, step, &mut inputs);
            let is_better = match (best, next) {
                (_, Err(Rejection::Limit(_))) | (Err(_), Ok(_)) => true,
                (Ok(old), Ok(new)) if old.formula != new.formula => {
                    self.forms.have_disagreed = true;
                    self.young_subterms(new.formula) < self.young_subterms(old.formula)
                }
                // A fallback's rejection would only confuse, unless the step has the inputs of no usual form.
                (Err(old), Err(_)) if is_fallback && old.progress() > 0 => false,
                (Err(old), Err(new)) => new.progress() > old.progress(),
                (Ok(_), _) => false,
            };
            if is_better {
                best = next;
            }
        }
        self.forms.inputs = inputs;
        best
    }

    #[inline]
    pub(in crate::trusted) fn forms_have_disagreed(&self) -> bool {
        self.forms.have_disagreed
    }

    /// The conclusion by each form that applies and is no hole.
    pub(super) fn derive_by_each_form(&mut self, id: RuleId, step: &Step<'_>) -> Bounded<Vec<Term>> {
        let mut formulas = Vec::new();
        for form in 0..self.forms.by_rule[id.index()].len() {
            if !formulas.is_empty() && self.forms.by_rule[id.index()][form].rule.is_fallback {
                continue;
            }
            match self.derive_by_form(id, form, step, &mut Vec::new()) {
                Ok(Derived { formula, sorry: false }) => formulas.push(formula),
                Err(Rejection::Limit(limit)) => return Err(limit),
                _ => {}
            }
        }
        Ok(formulas)
    }

    fn young_subterms(&self, term: Term) -> usize {
        self.terms.subterms(&[term], |part| !self.terms.is_lasting(part)).len()
    }

    fn derive_by_form(
        &mut self,
        id: RuleId,
        form: usize,
        step: &Step<'_>,
        inputs: &mut Vec<Term>,
    ) -> Result<Derived, Rejection> {
        self.gather(id, form, step, inputs)?;
        let RuleForm { program, ref rule } = self.forms.by_rule[id.index()][form];
        let sorry = rule.sorry;
        let derived = self.run(program, inputs)?;
        if !self.terms.is_value(derived) {
            let RuleForm { program, rule } = self.forms.by_rule[id.index()][form].clone();
            let callee = self.terms.split(Kind::Call, derived).and_then(|(callee, _)| self.program_id(callee));
            if callee == Some(program) {
                self.match_inputs(&rule, inputs)?;
            }
            return Err(Rejection::Stuck(derived));
        }
        if let Some(stated) = step.conclusion
            && stated != derived
        {
            return Err(Rejection::Conclusion { derived, stated });
        }
        self.check_formula(derived)?;
        Ok(Derived { formula: derived, sorry })
    }

    /// What the step gives for each of the [`Rule::inputs`] of one form of a rule, if it gives as many.
    pub(crate) fn inputs_of(&mut self, id: RuleId, form: usize, step: &Step<'_>) -> Option<Vec<Term>> {
        let mut inputs = Vec::new();
        self.gather(id, form, step, &mut inputs).ok()?;
        Some(inputs)
    }

    /// Lists what the step gives for each of [`Rule::inputs`].
    #[inline]
    fn gather(&mut self, id: RuleId, form: usize, step: &Step<'_>, inputs: &mut Vec<Term>) -> Result<(), Rejection> {
        let rule = &*self.forms.by_rule[id.index()][form].rule;
        check_counts(rule, step)?;
        let is_listed = matches!(rule.arguments, Arguments::Listed(_));
        let is_stated = rule.stated.is_some();
        inputs.clear();
        if rule.context.is_some() {
            inputs.push(step.context);
        }
        if step.discharge != Discharge::Nothing {
            let hypotheses = self.facts.innermost_hypotheses().ok_or(Rejection::NoScope)?;
            inputs.push(match (step.discharge, hypotheses) {
                (Discharge::All, all) => self.terms.list(all),
                (_, &[only]) => only,
                (_, all) => return Err(Rejection::Count { of: RuleInput::Assumption, expected: 1, found: all.len() }),
            });
        }
        let first = inputs.len();
        inputs.extend(step.premises.iter().map(|premise| premise.formula()));
        if let Premises::Joined { operator, .. } = rule.premises {
            let all = self.application(operator, &inputs[first..])?;
            inputs.truncate(first);
            inputs.push(all);
        }
        if is_listed {
            inputs.push(self.terms.list(step.arguments));
        } else {
            inputs.extend_from_slice(step.arguments);
        }
        if is_stated {
            inputs.push(step.conclusion.expect("the counts were checked"));
        }
        Ok(())
    }

    /// Finds the input that kept a rule from applying.
    #[cold]
    fn match_inputs(&mut self, rule: &Rule, inputs: &[Term]) -> Result<(), Rejection> {
        let mut bindings = Bindings::default();
        for ((input, pattern), &found) in rule.inputs().into_iter().zip(inputs) {
            let earlier = bindings.clone();
            if self.terms.is_stuck(found) {
                return Err(Rejection::Stuck(found));
            }
            if !self.terms.is_ground(found) || !self.terms.matches(pattern, found, &mut bindings) {
                return Err(Rejection::Mismatch { input, expected: self.instantiate(pattern, earlier)?, found });
            }
        }
        Ok(())
    }
}

/// Checks that the step gives each input that the rule has.
#[inline]
fn check_counts(rule: &Rule, step: &Step<'_>) -> Result<(), Rejection> {
    if let Premises::Each(each) = &rule.premises
        && each.len() != step.premises.len()
    {
        return Err(Rejection::Count { of: RuleInput::Premises, expected: each.len(), found: step.premises.len() });
    }
    if let Arguments::Each(each) = &rule.arguments
        && each.len() != step.arguments.len()
    {
        return Err(Rejection::Count { of: RuleInput::Arguments, expected: each.len(), found: step.arguments.len() });
    }
    if rule.stated.is_some() && step.conclusion.is_none() {
        return Err(Rejection::Unstated);
    }
    if rule.assumption.is_some() != (step.discharge != Discharge::Nothing) {
        return Err(Rejection::Discharge { by_rule: rule.assumption.is_some() });
    }
    Ok(())
}
