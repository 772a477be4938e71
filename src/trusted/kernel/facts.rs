//! Facts and their scopes. This file is the only source of a [`Fact`] and of a [`Certificate`].
//!
//! | a fact is | made by | and then |
//! | --- | --- | --- |
//! | an assertion of the problem | `assert` | is believed: the front end has matched it |
//! | a hypothesis | `suppose` | holds in its scope, and goes to the rule that closes that |
//! | the conclusion of a rule | `apply`, `apply_outright`, `apply_each_form` | is a hole if the rule says so |
//! | the conclusion of no rule | `take_as_hole` | is a hole |
//! | checked by another thread | `take_vouched` | needs that thread's [`Voucher`] for this very step |
//! | not checked at all | `take_unchecked` | there is no certificate any more |
//! | the literal of a unit clause | `only_literal` | is as good as the clause |

use std::num::NonZeroU32;

use super::rule::Derived;
use super::{Bounded, Discharge, Kernel, Rejection, RuleId, Step, Store, Term};

/// A formula that was assumed or derived. It can be a premise while its scope is open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    formula: Term,
    /// The depth and the serial number of the innermost scope that was open when it was made.
    depth: u32,
    scope: NonZeroU32,
    /// 0 if the formula is lasting. Otherwise the generation of young terms that it is in.
    generation: u32,
}

impl Fact {
    #[inline]
    pub(crate) fn formula(self) -> Term {
        self.formula
    }
}

/// Shows that every fact was checked, up to the holes that the kernel has counted, and that the proof refutes if it must.
pub(in crate::trusted) struct Certificate(());

/// Shows that a copy of the kernel has checked the step with this fingerprint, and that it is no hole.
pub(in crate::trusted) struct Voucher(u64);

/// A step that is about to be checked, and how many facts the kernel has so far derived by rules, made holes of, and
/// left unchecked.
#[derive(Clone, Copy)]
pub(in crate::trusted) struct Tally {
    fingerprint: u64,
    derived: u64,
    holes: usize,
    unchecked: u64,
}

#[derive(Clone, Copy)]
struct Scope {
    /// No other scope has it.
    serial: NonZeroU32,
    first_hypothesis: usize,
}

#[derive(Clone)]
pub(super) struct Facts {
    /// The open scopes. The outermost never closes.
    scopes: Vec<Scope>,
    last_serial: NonZeroU32,
    hypotheses: Vec<Term>,
    /// It grows with each sweep.
    generation: u32,
    derived: u64,
    unchecked: u64,
    /// Whether `false` has been a fact outside every scope.
    is_refuted: bool,
}

impl Default for Facts {
    fn default() -> Facts {
        Facts {
            scopes: vec![Scope { serial: NonZeroU32::MIN, first_hypothesis: 0 }],
            last_serial: NonZeroU32::MIN,
            hypotheses: Vec::new(),
            generation: 1,
            derived: 0,
            unchecked: 0,
            is_refuted: false,
        }
    }
}

impl Facts {
    /// The hypotheses of the innermost scope, unless that is the outermost.
    #[inline]
    pub(super) fn innermost_hypotheses(&self) -> Option<&[Term]> {
        let [_, .., innermost] = self.scopes[..] else { return None };
        Some(&self.hypotheses[innermost.first_hypothesis..])
    }

    /// Whether no sweep has dropped the fact's formula.
    #[inline]
    fn is_current(&self, fact: &Fact) -> bool {
        fact.generation == 0 || fact.generation == self.generation
    }

    pub(super) fn roots(&self, facts: &[Fact]) -> impl Iterator<Item = Term> {
        facts.iter().filter(|fact| self.is_current(fact)).map(|fact| fact.formula)
    }

    pub(super) fn after_sweep(&mut self, terms: &Store, floor: usize, facts: &mut [Fact]) {
        for fact in facts {
            if self.is_current(fact) {
                fact.formula = terms.moved(floor, fact.formula);
                fact.generation = 0;
            }
        }
        // 0 is for lasting formulas.
        self.generation = self.generation.wrapping_add(1).max(1);
    }
}

impl Kernel {
    /// The number of open scopes.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.facts.scopes.len() - 1
    }

    pub(in crate::trusted) fn open_scope(&mut self) {
        let facts = &mut self.facts;
        facts.last_serial = facts.last_serial.checked_add(1).expect("a proof has fewer than 2^32 scopes");
        facts.scopes.push(Scope { serial: facts.last_serial, first_hypothesis: facts.hypotheses.len() });
    }

    /// Closes the innermost scope, whose facts are then of no more use.
    pub(in crate::trusted) fn close_scope(&mut self) {
        let [_, .., innermost] = self.facts.scopes[..] else { panic!("the outermost scope never closes") };
        self.facts.scopes.pop();
        self.facts.hypotheses.truncate(innermost.first_hypothesis);
    }

    /// Whether the fact can be a premise here.
    #[inline]
    pub(in crate::trusted) fn holds(&self, fact: &Fact) -> bool {
        let scope = self.facts.scopes.get(fact.depth as usize);
        scope.is_some_and(|scope| scope.serial == fact.scope) && self.facts.is_current(fact)
    }

    /// Takes an assertion of the problem. The fact of a young formula must be passed to the next [`Kernel::sweep`],
    /// here and below.
    pub(in crate::trusted) fn assert(&mut self, formula: Term) -> Result<Fact, Rejection> {
        self.check_formula(formula)?;
        Ok(self.conclude(formula, Discharge::Nothing))
    }

    /// Takes a hypothesis, which the step that closes the innermost scope discharges.
    pub(in crate::trusted) fn suppose(&mut self, formula: Term) -> Result<Fact, Rejection> {
        if self.depth() == 0 {
            return Err(Rejection::NoScope);
        }
        self.check_formula(formula)?;
        self.commit();
        self.facts.hypotheses.push(formula);
        Ok(self.conclude(formula, Discharge::Nothing))
    }

    /// Checks a step of the proof. It is a hole if its rule is one, or makes a claim.
    #[inline]
    pub(in crate::trusted) fn apply(&mut self, rule: RuleId, step: Step<'_>) -> Result<Fact, Rejection> {
        self.check_scope(step.premises)?;
        self.oracle.begin_step();
        let outcome = self.derive(rule, &step);
        let is_plain = !self.oracle.was_asked() && matches!(outcome, Ok(Derived { sorry: false, .. }));
        let formula = if is_plain {
            self.oracle.end_step();
            self.holes.mark_used(step.premises);
            outcome?.formula
        } else {
            self.account_for_holes(rule, step, outcome)?
        };
        self.facts.derived += 1;
        Ok(self.conclude(formula, step.discharge))
    }

    /// Checks a step that fills a hole, and so can neither be one nor make a claim.
    pub(in crate::trusted) fn apply_outright(&mut self, rule: RuleId, step: Step<'_>) -> Result<Fact, Rejection> {
        assert!(!self.oracle.is_in_step(), "only a step of the proof can make a claim");
        self.check_scope(step.premises)?;
        match self.derive(rule, &step)? {
            Derived { sorry: true, .. } => Err(Rejection::Sorry),
            Derived { formula, .. } => Ok(self.conclude(formula, step.discharge)),
        }
    }

    /// What each form of the rule gives for the step, without a hole or a claim. If the step discharges, the facts are
    /// of the scope around the innermost, which stays open.
    pub(in crate::trusted) fn apply_each_form(&mut self, rule: RuleId, step: Step<'_>) -> Bounded<Vec<Fact>> {
        assert!(!self.oracle.is_in_step(), "only a step of the proof can make a claim");
        if self.check_scope(step.premises).is_err() {
            return Ok(Vec::new());
        }
        self.holes.mark_used(step.premises);
        let mut facts = Vec::new();
        for formula in self.derive_by_each_form(rule, &step)? {
            facts.push(self.fact_at(formula, self.depth() - usize::from(step.discharge != Discharge::Nothing)));
        }
        Ok(facts)
    }

    /// Takes the stated conclusion of a step that has no rule.
    pub(in crate::trusted) fn take_as_hole(&mut self, step: Step<'_>) -> Result<Fact, Rejection> {
        self.check_scope(step.premises)?;
        let formula = self.stated_formula(step)?;
        self.open_hole(step, formula);
        Ok(self.conclude(formula, step.discharge))
    }

    /// Takes the stated conclusion of a step that another thread has checked, unless the voucher is for another step.
    pub(in crate::trusted) fn take_vouched(
        &mut self,
        step: Step<'_>,
        voucher: Voucher,
    ) -> Result<Option<Fact>, Rejection> {
        self.check_scope(step.premises)?;
        if self.fingerprint(&step) != voucher.0 {
            return Ok(None);
        }
        let formula = self.stated_formula(step)?;
        self.holes.mark_used(step.premises);
        Ok(Some(self.conclude(formula, step.discharge)))
    }

    /// Takes the stated conclusion of a step, only to go on reading. The step's scope closes even if it states none.
    pub(in crate::trusted) fn take_unchecked(&mut self, step: Step<'_>) -> Result<Fact, Rejection> {
        self.facts.unchecked += 1;
        self.holes.mark_used(step.premises);
        if step.discharge != Discharge::Nothing && self.depth() > 0 {
            self.close_scope();
        }
        let formula = self.stated_formula(step)?;
        Ok(self.conclude(formula, Discharge::Nothing))
    }

    /// From `(or p false)`, the fact `p`. Any other fact stays. The caller names the symbol that is disjunction.
    pub(in crate::trusted) fn only_literal(&mut self, or: Term, clause: Fact) -> Result<Fact, Rejection> {
        self.check_scope(&[clause])?;
        self.holes.mark_used(&[clause]);
        let Some((literal, Term::FALSE)) = self.terms.binary(or, clause.formula) else { return Ok(clause) };
        self.check_formula(literal)?;
        Ok(self.conclude(literal, Discharge::Nothing))
    }

    #[inline]
    fn check_scope(&self, premises: &[Fact]) -> Result<(), Rejection> {
        match premises.iter().position(|premise| !self.holds(premise)) {
            Some(position) => Err(Rejection::OutOfScope(position)),
            None => Ok(()),
        }
    }

    fn stated_formula(&mut self, step: Step<'_>) -> Result<Term, Rejection> {
        let formula = step.conclusion.ok_or(Rejection::Unstated)?;
        self.check_formula(formula)?;
        Ok(formula)
    }

    /// Makes a fact of a formula that has passed `check_formula`.
    #[inline]
    fn conclude(&mut self, formula: Term, discharge: Discharge) -> Fact {
        if discharge != Discharge::Nothing {
            self.close_scope();
        }
        self.fact_at(formula, self.depth())
    }

    #[inline]
    fn fact_at(&mut self, formula: Term, depth: usize) -> Fact {
        self.facts.is_refuted |= formula == Term::FALSE && depth == 0;
        let generation = if self.terms.is_lasting(formula) { 0 } else { self.facts.generation };
        Fact { formula, depth: depth as u32, scope: self.facts.scopes[depth].serial, generation }
    }

    pub(in crate::trusted) fn tally(&mut self, step: &Step<'_>) -> Tally {
        let fingerprint = self.fingerprint(step);
        Tally { fingerprint, derived: self.facts.derived, holes: self.hole_count(), unchecked: self.facts.unchecked }
    }

    /// A voucher for the tally's step, if since then this kernel has applied a rule, and has taken nothing on trust.
    pub(in crate::trusted) fn vouch(&self, before: Tally) -> Option<Voucher> {
        let is_checked = self.facts.derived > before.derived
            && self.hole_count() == before.holes
            && self.facts.unchecked == before.unchecked;
        is_checked.then_some(Voucher(before.fingerprint))
    }

    /// Whether `false` has been a fact outside every scope.
    pub(in crate::trusted) fn is_refuted(&self) -> bool {
        self.facts.is_refuted
    }

    /// What has been derived so far, as by a signature's own steps, does not make a proof a refutation.
    pub(in crate::trusted) fn forget_refutation(&mut self) {
        self.facts.is_refuted = false;
    }

    /// A certificate, if no fact is unchecked and no scope is open. Only a `fragment` need not be a refutation.
    pub(in crate::trusted) fn certify(&self, fragment: bool) -> Option<Certificate> {
        let is_sound = self.facts.unchecked == 0 && self.depth() == 0;
        (is_sound && (fragment || self.facts.is_refuted)).then_some(Certificate(()))
    }
}

#[cfg(test)]
mod tests;
