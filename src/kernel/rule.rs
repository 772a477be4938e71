//! Rules, local assumptions and facts.

use std::sync::Arc;

use super::symbol::ProgramId;
use super::{Bindings, Breach, Case, Kernel, Kind, Limit, Store, Term, TypeFault};

/// A formula that was assumed or derived. It can be a premise while its scope is open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    formula: Term,
    /// The depth and the serial number of the innermost scope that was open when it was made.
    depth: u32,
    scope: u32,
    /// 0 if the formula is lasting. Otherwise the generation of young terms that it is in.
    generation: u32,
}

impl Fact {
    #[inline]
    pub(crate) fn formula(self) -> Term {
        self.formula
    }
}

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
}

/// One of the things that a step gives its rule.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Input {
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
    pub(crate) fn inputs(&self) -> Vec<(Input, Term)> {
        let mut inputs = Vec::new();
        inputs.extend(self.context.map(|pattern| (Input::Context, pattern)));
        inputs.extend(self.assumption.map(|pattern| (Input::Assumption, pattern)));
        match &self.premises {
            Premises::Each(each) => inputs.extend(each.iter().enumerate().map(|(i, &p)| (Input::Premise(i), p))),
            Premises::Joined { pattern, .. } => inputs.push((Input::Premises, *pattern)),
        }
        match &self.arguments {
            Arguments::Each(each) => inputs.extend(each.iter().enumerate().map(|(i, &p)| (Input::Argument(i), p))),
            Arguments::Listed(pattern) => inputs.push((Input::Arguments, *pattern)),
        }
        inputs.extend(self.stated.map(|pattern| (Input::Conclusion, pattern)));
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
        of: Input,
        expected: usize,
        found: usize,
    },
    Unstated,
    /// `expected` has the values that earlier inputs gave its parameters.
    Mismatch {
        input: Input,
        expected: Term,
        found: Term,
    },
    Stuck(Term),
    IllTyped(Term, TypeFault),
    NotAFormula {
        term: Term,
        ty: Term,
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

#[derive(Clone)]
struct Form {
    rule: Arc<Rule>,
    program: ProgramId,
}

#[derive(Clone)]
pub(super) struct Proof {
    /// For each rule, its forms in the order in which they are tried.
    rules: Vec<Vec<Form>>,
    /// The open scopes: each one's serial number, and where its assumptions start. The outermost never closes.
    scopes: Vec<(u32, usize)>,
    opened: u32,
    assumptions: Vec<Term>,
    generation: u32,
    holes: u64,
    inputs: Vec<Term>,
}

impl Default for Proof {
    fn default() -> Proof {
        let (rules, assumptions, inputs) = Default::default();
        Proof { rules, scopes: vec![(0, 0)], opened: 0, assumptions, generation: 1, holes: 0, inputs }
    }
}

impl Proof {
    #[inline]
    fn is_current(&self, fact: &Fact) -> bool {
        fact.generation == 0 || fact.generation == self.generation
    }

    pub(super) fn roots(&self, facts: &[Fact]) -> impl Iterator<Item = Term> {
        facts.iter().filter(|fact| self.is_current(fact)).map(|fact| fact.formula)
    }

    pub(super) fn after_sweep(&mut self, terms: &Store, floor: usize, facts: &mut [Fact]) {
        for fact in facts.iter_mut().filter(|fact| self.is_current(fact)) {
            (fact.formula, fact.generation) = (terms.moved(floor, fact.formula), 0);
        }
        self.generation = self.generation.checked_add(1).unwrap_or(1);
    }
}

impl Kernel {
    /// Adds a rule, or a further form of one, and gives the program that applies it too.
    /// Every parameter of the conclusion must be in a pattern.
    pub(crate) fn declare_rule(&mut self, rule: Rule, form_of: Option<RuleId>) -> (RuleId, Term) {
        let patterns: Vec<Term> = rule.inputs().into_iter().map(|(_, pattern)| pattern).collect();
        let signature = self.terms.tuple(&vec![Term::ANY; patterns.len() + 1]);
        let program = self.declare_program(&rule.name, signature);
        self.define_program(program, vec![Case { patterns, result: rule.conclusion }]);
        let id = form_of.unwrap_or(RuleId(self.proof.rules.len() as u32));
        self.proof.rules.resize(self.proof.rules.len().max(id.index() + 1), Vec::new());
        let form = Form { rule: Arc::new(rule), program: ProgramId(self.programs.len() as u32 - 1) };
        self.proof.rules[id.index()].push(form);
        (id, program)
    }

    pub(crate) fn forms(&self, rule: RuleId) -> impl Iterator<Item = &Arc<Rule>> {
        self.proof.rules[rule.index()].iter().map(|form| &form.rule)
    }

    /// Whether this program is the one that applies a rule.
    pub(crate) fn is_rule(&self, program: Term) -> bool {
        self.program(program).and_then(|p| self.terms.tuple_items(p.signature).last()) == Some(Term::ANY)
    }

    /// The number of steps so far that were holes.
    pub(crate) fn holes(&self) -> u64 {
        self.proof.holes
    }

    /// The number of open scopes.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.proof.scopes.len() - 1
    }

    pub(crate) fn open_scope(&mut self) {
        self.proof.opened += 1;
        self.proof.scopes.push((self.proof.opened, self.proof.assumptions.len()));
    }

    /// Closes the innermost scope, whose facts are then of no more use.
    pub(crate) fn close_scope(&mut self) {
        if let [_, .., (_, start)] = self.proof.scopes[..] {
            self.proof.scopes.pop();
            self.proof.assumptions.truncate(start);
        }
    }

    /// Takes a formula on the caller's word, until the innermost scope closes.
    pub(crate) fn assume(&mut self, formula: Term) -> Result<Fact, Rejection> {
        self.check_formula(formula)?;
        self.commit();
        Ok(self.fact(formula))
    }

    /// The same, with a young fact: pass it to the next [`Kernel::sweep`] to keep it.
    pub(crate) fn assume_young(&mut self, formula: Term) -> Result<Fact, Rejection> {
        self.check_formula(formula).map(|()| self.fact(formula))
    }

    /// Assumes a formula, which the step that closes the innermost scope discharges.
    pub(crate) fn suppose(&mut self, formula: Term) -> Result<Fact, Rejection> {
        let fact = self.assume(formula)?;
        self.proof.assumptions.push(formula);
        Ok(fact)
    }

    /// Whether the fact can be a premise here.
    #[inline]
    pub(crate) fn holds(&self, fact: &Fact) -> bool {
        let scope = self.proof.scopes.get(fact.depth as usize);
        scope.is_some_and(|scope| scope.0 == fact.scope) && self.proof.is_current(fact)
    }

    /// Checks a step. The fact is young: pass it to the next [`Kernel::sweep`] to keep it.
    pub(crate) fn apply(&mut self, rule: RuleId, step: Step<'_>) -> Result<Fact, Rejection> {
        if let Some(position) = step.premises.iter().position(|premise| !self.holds(premise)) {
            return Err(Rejection::OutOfScope(position));
        }
        let mut inputs = std::mem::take(&mut self.proof.inputs);
        let outcome = self.derive_by_any_form(rule, &step, &mut inputs);
        self.proof.inputs = inputs;
        let (formula, form) = outcome?;
        self.proof.holes += u64::from(self.proof.rules[rule.index()][form].rule.sorry);
        if step.discharge != Discharge::Nothing {
            self.close_scope();
        }
        Ok(self.fact(formula))
    }

    /// The conclusion by the first form that applies. Where the step states none and the forms disagree, each is
    /// derived, so any may be taken: it is the one with the fewest subterms that the proof has not mentioned yet.
    #[inline]
    fn derive_by_any_form(
        &mut self,
        id: RuleId,
        step: &Step<'_>,
        inputs: &mut Vec<Term>,
    ) -> Result<(Term, usize), Rejection> {
        let mut best = self.derive(id, 0, step, inputs).map(|formula| (formula, 0));
        for form in 1..self.proof.rules[id.index()].len() {
            match best {
                Ok((formula, _)) if step.conclusion.is_some() || self.terms.is_lasting(formula) => break,
                Err(Rejection::Limit(_)) => break,
                _ => {}
            }
            let next = self.derive(id, form, step, inputs);
            let novelty = |formula: Term| self.terms.subterms(&[formula], |term| !self.terms.is_lasting(term)).len();
            best = match (best, next) {
                (_, Err(limit @ Rejection::Limit(_))) => Err(limit),
                (Ok((old, _)), Ok(new)) if old != new && novelty(new) < novelty(old) => Ok((new, form)),
                (Err(_), Ok(new)) => Ok((new, form)),
                (Err(old), Err(new)) if new.progress() > old.progress() => Err(new),
                _ => best,
            };
        }
        best
    }

    #[inline]
    fn fact(&self, formula: Term) -> Fact {
        let generation = if self.terms.is_lasting(formula) { 0 } else { self.proof.generation };
        Fact { formula, depth: self.depth() as u32, scope: self.proof.scopes[self.depth()].0, generation }
    }

    /// What every fact has passed: it is well-typed, Boolean, and a formula of the logic.
    #[inline]
    pub(crate) fn check_formula(&mut self, term: Term) -> Result<(), Rejection> {
        match self.terms.cached_type(term).map_or_else(|| self.infer(term), |ty| Ok(Ok(ty)))? {
            Ok(Term::BOOL) => self.check_logic(term).map_err(Rejection::OutsideLogic),
            Ok(ty) => Err(Rejection::NotAFormula { term, ty }),
            Err((culprit, fault)) => Err(Rejection::IllTyped(culprit, fault)),
        }
    }

    fn derive(&mut self, id: RuleId, form: usize, step: &Step<'_>, inputs: &mut Vec<Term>) -> Result<Term, Rejection> {
        self.gather(id, form, step, inputs)?;
        let program = self.proof.rules[id.index()][form].program;
        let derived = self.run(program, inputs)?;
        if !self.terms.is_value(derived) {
            let unmatched =
                self.terms.split(Kind::Call, derived).is_some_and(|c| self.program_id(c.0) == Some(program));
            let rule = self.proof.rules[id.index()][form].rule.clone();
            return Err(
                if unmatched { self.mismatch(&rule, inputs)? } else { None }.unwrap_or(Rejection::Stuck(derived))
            );
        }
        if let Some(stated) = step.conclusion.filter(|&stated| stated != derived) {
            return Err(Rejection::Conclusion { derived, stated });
        }
        self.check_formula(derived)?;
        Ok(derived)
    }

    /// What the step gives for each of the [`Rule::inputs`] of one form of a rule, if it gives as many.
    pub(crate) fn inputs_of(&mut self, id: RuleId, form: usize, step: &Step<'_>) -> Option<Vec<Term>> {
        let mut inputs = Vec::new();
        self.gather(id, form, step, &mut inputs).ok().map(|()| inputs)
    }

    /// Lists what the step gives for each of [`Rule::inputs`].
    #[inline]
    fn gather(&mut self, id: RuleId, form: usize, step: &Step<'_>, inputs: &mut Vec<Term>) -> Result<(), Rejection> {
        let rule = &*self.proof.rules[id.index()][form].rule;
        let count = |of: Input, expected: usize, found: usize| {
            if expected == found { Ok(()) } else { Err(Rejection::Count { of, expected, found }) }
        };
        let joined = match &rule.premises {
            Premises::Each(each) => count(Input::Premises, each.len(), step.premises.len()).map(|()| None)?,
            Premises::Joined { operator, .. } => Some(*operator),
        };
        let listed = match &rule.arguments {
            Arguments::Each(each) => count(Input::Arguments, each.len(), step.arguments.len()).map(|()| false)?,
            Arguments::Listed(_) => true,
        };
        let stated = rule.stated.map(|_| step.conclusion.ok_or(Rejection::Unstated)).transpose()?;
        if rule.assumption.is_some() != (step.discharge != Discharge::Nothing) {
            return Err(Rejection::Discharge { by_rule: rule.assumption.is_some() });
        }
        inputs.clear();
        inputs.extend(rule.context.map(|_| step.context));
        if step.discharge != Discharge::Nothing {
            let [_, .., (_, start)] = self.proof.scopes[..] else { return Err(Rejection::NoScope) };
            inputs.push(match (step.discharge, &self.proof.assumptions[start..]) {
                (Discharge::All, all) => self.terms.list(all),
                (_, &[only]) => only,
                (_, all) => return Err(Rejection::Count { of: Input::Assumption, expected: 1, found: all.len() }),
            });
        }
        let first = inputs.len();
        inputs.extend(step.premises.iter().map(|premise| premise.formula));
        if let Some(operator) = joined {
            let all = self.application(operator, &inputs[first..])?;
            inputs.truncate(first);
            inputs.push(all);
        }
        if listed {
            inputs.push(self.terms.list(step.arguments));
        } else {
            inputs.extend_from_slice(step.arguments);
        }
        inputs.extend(stated);
        Ok(())
    }

    #[cold]
    fn mismatch(&mut self, rule: &Rule, inputs: &[Term]) -> Result<Option<Rejection>, Limit> {
        let mut bindings = Bindings::default();
        for ((input, pattern), &found) in rule.inputs().into_iter().zip(inputs) {
            let earlier = bindings.clone();
            if self.terms.is_stuck(found) {
                return Ok(Some(Rejection::Stuck(found)));
            } else if !self.terms.is_ground(found) || !self.terms.matches(pattern, found, &mut bindings) {
                return Ok(Some(Rejection::Mismatch { input, expected: self.instantiate(pattern, earlier)?, found }));
            }
        }
        Ok(None)
    }
}
