//! An instance of a rule, and what it claims.

use std::sync::Arc;

use super::semantics::World;
use crate::Format;
use crate::trusted::kernel::{Bindings, Kind, Premises, Rule, RuleInput, Term};

/// One form of the rule under test.
pub(super) struct Form {
    pub(super) rule: Arc<Rule>,
    /// From the inputs to the conclusion.
    pub(super) program: Term,
    pub(super) inputs: Vec<(RuleInput, Term)>,
    pub(super) parameters: Vec<Term>,
    /// The parameters that a requirement or a premise determines from the others.
    pub(super) outputs: Vec<Term>,
    pub(super) conventions: Conventions,
}

/// What the inputs of a rule say, beyond its premises.
#[derive(Clone, Copy)]
pub(super) struct Conventions {
    pub(super) format: Format,
    /// Whether some rule discharges assumptions, so that a premise may hold of just some values of its variables.
    pub(super) has_scopes: bool,
    pub(super) equality: Option<Term>,
}

#[derive(Clone)]
pub(super) struct Instance {
    pub(super) form: usize,
    pub(super) inputs: Vec<Term>,
    /// Whether the premises hold of all values of their free variables. Otherwise they are assumptions in force.
    pub(super) general: bool,
}

/// That for all values of the variables, the formula holds if the conditions do.
#[derive(Clone)]
pub(super) struct Hypothesis {
    pub(super) variables: Vec<Term>,
    pub(super) conditions: Vec<Term>,
    pub(super) formula: Term,
}

/// A step that the kernel accepts. It is right if every model of the hypotheses is one of the conclusion.
#[derive(Clone)]
pub(super) struct Claim {
    pub(super) context: Option<Term>,
    pub(super) assumption: Option<Term>,
    pub(super) premises: Vec<Term>,
    pub(super) arguments: Vec<Term>,
    pub(super) conclusion: Term,
    pub(super) hypotheses: Vec<Hypothesis>,
}

impl Claim {
    pub(super) fn terms(&self) -> Vec<Term> {
        let inputs = self.context.iter().chain(&self.assumption).chain(&self.premises).chain(&self.arguments);
        inputs.copied().chain([self.conclusion]).collect()
    }
}

impl Conventions {
    /// Whether a context lists the assumptions in force that have free variables, as in CPC.
    pub(super) fn is_cpc(self) -> bool {
        !matches!(self.format, Format::Alethe | Format::Resolute)
    }
}

impl Form {
    pub(super) fn new(world: &World, rule: Arc<Rule>, program: Term, conventions: Conventions) -> Form {
        let (inputs, terms) = (rule.inputs(), &world.kernel.terms);
        let parameters = terms.parameters(&inputs.iter().map(|&(_, pattern)| pattern).collect::<Vec<_>>());
        let premises = inputs.iter().filter(|(input, _)| matches!(input, RuleInput::Premise(_)));
        let mut equations: Vec<(Term, Term)> = premises.filter_map(|&(_, premise)| equation(world, premise)).collect();
        let mut conclusion = rule.conclusion;
        while let Some((_, call)) = terms.split(Kind::Call, conclusion).filter(|call| call.0 == world.kernel.requires())
            && let &[left, right, rest] = &terms.tuple_items(call).collect::<Vec<_>>()[..]
        {
            equations.push((left, right));
            conclusion = rest;
        }
        let sides = equations.into_iter().flat_map(|(left, right)| [(left, right), (right, left)]);
        let outputs = sides.filter(|(side, other)| parameters.contains(side) && !parameters.contains(other));
        let outputs = outputs.map(|(side, _)| side).collect();
        Form { rule, program, inputs, parameters, outputs, conventions }
    }

    /// The values of the parameters, if the inputs match.
    pub(super) fn values(&self, world: &World, inputs: &[Term]) -> Option<Bindings> {
        let (mut values, mut pairs) = (Bindings::default(), self.inputs.iter().zip(inputs));
        pairs.all(|(&(_, pattern), &input)| world.kernel.terms.matches(pattern, input, &mut values)).then_some(values)
    }

    /// What the instance claims, if a proof could give these inputs and the kernel accepts them.
    pub(super) fn claim(&self, world: &mut World, instance: &Instance) -> Option<Claim> {
        let mut claim = self.step(world, &instance.inputs)?;
        let plain = |&formula: &Term| Hypothesis { variables: Vec::new(), conditions: Vec::new(), formula };
        claim.hypotheses = claim.premises.iter().map(plain).collect();
        match self.conventions.format {
            Format::Alethe => self.read_anchor(world, &mut claim)?,
            Format::Resolute => self.read_definition(world, &mut claim)?,
            _ => read_assumptions(world, &mut claim, instance.general)?,
        }
        let mut inputs = instance.inputs.clone();
        inputs.iter_mut().zip(claim.context).for_each(|(first, context)| *first = context);
        claim.conclusion = world.kernel.call(self.program, &inputs).ok()?;
        let formulas = claim.hypotheses.iter().flat_map(|h| h.conditions.iter().chain([&h.formula]));
        let is_formula = |&term: &Term| world.kernel.terms.is_value(term) && world.kernel.check_formula(term).is_ok();
        let has_only_formulas = [&claim.conclusion].into_iter().chain(formulas).all(is_formula);
        has_only_formulas.then_some(claim)
    }

    /// The inputs, sorted by what they are to a step.
    pub(super) fn step(&self, world: &mut World, inputs: &[Term]) -> Option<Claim> {
        let (context, assumption, premises, arguments, hypotheses) = Default::default();
        let mut claim = Claim { context, assumption, premises, arguments, conclusion: Term::TRUE, hypotheses };
        for (&(input, _), &term) in self.inputs.iter().zip(inputs) {
            match (input, &self.rule.premises) {
                (RuleInput::Context, _) => claim.context = Some(term),
                (RuleInput::Assumption, _) => claim.assumption = Some(term),
                (RuleInput::Premises, &Premises::Joined { operator, .. }) => {
                    claim.premises = items(world, operator, term)?
                }
                (RuleInput::Premise(_) | RuleInput::Premises, _) => claim.premises.push(term),
                (RuleInput::Argument(_), _) => claim.arguments.push(term),
                (RuleInput::Arguments, _) => claim.arguments = items(world, Term::CONS, term)?,
                (RuleInput::Conclusion, _) => claim.conclusion = term,
            }
        }
        claim.terms().into_iter().all(|term| world.type_of(term).is_some()).then_some(claim)
    }

    /// In Alethe a context is equations that hold. The first premise of a step that closes a subproof holds under its
    /// hypotheses, for all values of the variables that they fix.
    fn read_anchor(&self, world: &mut World, claim: &mut Claim) -> Option<()> {
        let assigned = |world: &World, formula: Term| {
            equation(world, formula).filter(|&(variable, _)| world.kernel.terms.kind(variable) == Kind::Variable)
        };
        let is_clause = |world: &World, clause: Term| {
            let head = world.kernel.terms.spine(clause).0;
            let end = if world.kernel.name(head) == Some("or") { world.kernel.terms.end(head, clause) } else { clause };
            end == Term::FALSE
        };
        let mut clauses = claim.premises.iter().chain([&claim.conclusion]);
        (self.rule.stated.is_none() || clauses.all(|&clause| is_clause(world, clause))).then_some(())?;
        if let Some(list) = claim.assumption {
            let last = claim.hypotheses.first_mut()?;
            last.conditions = items(world, Term::CONS, list)?;
            for &condition in &last.conditions {
                match assigned(world, condition) {
                    Some((variable, _)) => last.variables.push(variable),
                    None => is_clause(world, condition).then_some(())?,
                }
            }
        }
        let mut variables = Vec::new();
        for formula in items(world, Term::CONS, claim.context.unwrap_or(Term::NIL))? {
            variables.push(assigned(world, formula).filter(|(variable, _)| !variables.contains(variable))?.0);
            claim.hypotheses.push(Hypothesis { variables: Vec::new(), conditions: Vec::new(), formula });
        }
        Some(())
    }

    /// In RESOLUTE a context is empty, or a defined function and its meaning.
    fn read_definition(&self, world: &mut World, claim: &mut Claim) -> Option<()> {
        match items(world, Term::CONS, claim.context.unwrap_or(Term::NIL))?[..] {
            [] => {}
            [function, meaning] if world.is_own(function) && world.kernel.free_variables(meaning).ok()?.is_empty() => {
                let formula = world.kernel.terms.apply2(self.conventions.equality?, function, meaning);
                claim.hypotheses.push(Hypothesis { variables: Vec::new(), conditions: Vec::new(), formula });
            }
            _ => return None,
        }
        claim.assumption.is_none().then_some(())
    }
}

/// In CPC the premises hold under the assumption that the step discharges, and for all values of the variables that no
/// assumption in force has. A context lists those assumptions, the latest first.
fn read_assumptions(world: &mut World, claim: &mut Claim, general: bool) -> Option<()> {
    let assumed = claim.assumption.iter().chain(claim.premises.iter().rev().filter(|_| !general));
    let (mut open, mut constrained) = (Vec::new(), Vec::new());
    for &formula in assumed {
        let variables = world.kernel.free_variables(formula).ok()?;
        open.extend((!variables.is_empty()).then_some(formula));
        constrained.extend(variables);
    }
    claim.context = claim.context.map(|_| world.kernel.terms.list(&open));
    for hypothesis in &mut claim.hypotheses {
        hypothesis.conditions.extend(claim.assumption);
        hypothesis.variables = world.kernel.free_variables(hypothesis.formula).ok()?;
        hypothesis.variables.retain(|variable| !constrained.contains(variable));
    }
    Some(())
}

/// The terms that the operator joins into this list.
fn items(world: &mut World, operator: Term, list: Term) -> Option<Vec<Term>> {
    let all: Vec<Term> = world.kernel.terms.elements(operator, list).collect();
    (world.kernel.application(operator, &all) == Ok(list)).then_some(all)
}

/// The sides of `(= a b)`.
pub(super) fn equation(world: &World, formula: Term) -> Option<(Term, Term)> {
    let (partial, right) = world.kernel.terms.split(Kind::Apply, formula)?;
    let (head, left) = world.kernel.terms.split(Kind::Apply, partial)?;
    (world.kernel.name(head) == Some("=")).then_some((left, right))
}
