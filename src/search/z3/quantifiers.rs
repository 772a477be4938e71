//! Instances of quantified formulas, their negations, and formulas that hold for all values of their free variables.

use super::equations::Differences;
use super::proof::Step;
use super::script::{Fact, mismatch};
use super::translator::Translator;
use crate::trusted::holes::Attempt;
use crate::trusted::kernel::Term;

impl Translator<'_> {
    /// The variables and the body, if the formula has this binder.
    pub(super) fn bound_by(&self, binder: Term, formula: Term) -> Option<(Vec<Term>, Term)> {
        let bound = self.script.env.kernel.abstraction(formula).filter(|bound| bound.binder == binder)?;
        Some((bound.variables, bound.body))
    }

    /// `(or (not (forall ...)) instance)`, where a disjunction may be written without its own `or`.
    pub(super) fn instance(&mut self, step: &Step<'_>) -> Attempt<Fact> {
        let literals = self.script.literals(step.conclusion);
        let universal = self.script.negated(literals[0]).ok_or_else(mismatch)?;
        let implication = self.instantiate(universal, &step.terms)?;
        let clause = self.script.derive("implies_elim", &[implication], &[])?;
        if clause.formula == step.conclusion {
            return Ok(clause);
        } else if literals.len() == 2
            && let Some(fact) = self.maybe(|this| this.adapt(clause, step.conclusion, &[]))?
        {
            return Ok(fact);
        }
        self.search(&[clause], step.conclusion)
    }

    /// That a universal formula implies its instance.
    pub(super) fn instantiate(&mut self, universal: Term, terms: &[Term]) -> Attempt<Fact> {
        let supposed = self.script.suppose(universal);
        let terms = self.script.terms().list(terms);
        let instance = self.script.derive("instantiate", &[supposed], &[terms])?;
        self.script.discharge(instance)
    }

    /// That an existential formula is the negation of a universal one.
    pub(super) fn dual(&mut self, existential: Term) -> Attempt<(Fact, Term)> {
        let (variables, body) = self.bound_by(self.script.symbols.exists, existential).ok_or_else(mismatch)?;
        let negation = self.script.not(body);
        let universal = self.script.binding(self.script.symbols.forall, &variables, negation);
        let denial = self.script.not(universal);
        let equation = self.script.equation(existential, denial);
        Ok((self.script.derive("exists-elim", &[], &[equation])?, universal))
    }

    /// That the negation of a quantified formula is the other quantifier, over what the negation of its body equals.
    pub(super) fn by_duality(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let (left, right) = self.script.sides(claim).ok_or_else(mismatch)?;
        let left = self.script.negated(left).ok_or_else(mismatch)?;
        let is_left = self.bound_by(self.script.symbols.exists, left).is_some();
        let (existential, universal) = if is_left { (left, right) } else { (right, left) };
        let (dual, own) = self.dual(existential)?;
        let same = self.equate(own, universal, premises, Differences::Searched)?;
        self.search(&[dual, same], claim)
    }

    /// The fact under `forall`. No hypothesis may have these variables free.
    pub(super) fn generalize(&mut self, fact: Fact, variables: &[Term]) -> Attempt<Fact> {
        let forall = self.script.symbols.forall;
        let universal = self.script.binding(forall, variables, fact.formula);
        let trivial = self.script.binding(forall, variables, Term::TRUE);
        let is_true = self.script.equation(trivial, Term::TRUE);
        let body = self.script.derive("true_intro", &[fact], &[])?;
        let links = [
            self.script.derive("cong", &[body], &[universal])?,
            self.script.derive("quant-unused-vars", &[], &[is_true])?,
        ];
        let whole = self.script.derive("trans", &links, &[])?;
        self.script.derive("true_elim", &[whole], &[])
    }
}
