//! Releases of a solver may derive different formulas by one step, and a CPC step does not say which it means. Each of
//! them is a fact, so all are kept until a later step fits only one. This file only chooses among facts.

use rustc_hash::FxHashMap;

use crate::trusted::error::Result;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::kernel::{Discharge, Fact, Kernel, RuleId, Step, Term};
use crate::trusted::proof::Proof;

/// The most choices of premises that are tried for a step.
const MOST_CHOICES: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Rivals {
    /// By the formula that a step's name stands for, the other facts that it may mean.
    by_formula: FxHashMap<Term, Vec<Fact>>,
    /// What the step at hand may conclude, if that is in doubt.
    candidates: Vec<Fact>,
}

impl Rivals {
    /// Checks a step by the first choice of its premises' meanings that the rule accepts.
    #[inline]
    pub(super) fn check_step(
        &mut self,
        proof: &mut Proof,
        site: Site<'_>,
        rule: RuleId,
        step: Step<'_>,
    ) -> Result<Option<Fact>> {
        let has_rivals = |premise: &Fact| self.by_formula.contains_key(&premise.formula());
        if !self.by_formula.is_empty() && step.premises.iter().any(has_rivals) {
            let premises = self.choose_premises(proof, rule, step)?;
            return proof.check_step(site, rule, Step { premises: &premises, ..step });
        }
        let fact = proof.check_step(site, rule, step)?;
        if proof.env.kernel.forms_have_disagreed() && step.discharge == Discharge::Nothing {
            self.candidates = proof.env.kernel.apply_each_form(rule, step)?;
        }
        Ok(fact)
    }

    #[cold]
    fn choose_premises(&mut self, proof: &mut Proof, rule: RuleId, step: Step<'_>) -> Result<Vec<Fact>> {
        let mut choices = vec![step.premises.to_vec()];
        for (position, premise) in step.premises.iter().enumerate() {
            let earlier = choices.len();
            for &rival in self.by_formula.get(&premise.formula()).into_iter().flatten() {
                for index in 0..earlier.min(MOST_CHOICES - choices.len()) {
                    let mut choice = choices[index].clone();
                    choice[position] = rival;
                    choices.push(choice);
                }
            }
        }
        loop {
            let mut chosen = None;
            for premises in &choices {
                self.candidates.extend(proof.env.kernel.apply_each_form(rule, Step { premises, ..step })?);
                if chosen.is_none() && !self.candidates.is_empty() {
                    chosen = Some(premises);
                }
            }
            if chosen.is_some() || !proof.load_fallbacks(rule)? {
                return Ok(chosen.unwrap_or(&choices[0]).clone());
            }
        }
    }

    /// Ends the step at hand, and keeps its fact and that one's rivals.
    #[inline]
    pub(super) fn sweep(&mut self, kernel: &mut Kernel, fact: &mut Option<Fact>) {
        let (Some(first), false) = (fact.as_mut(), self.candidates.is_empty()) else {
            self.candidates.clear();
            return kernel.sweep(fact.as_mut_slice(), &mut []);
        };
        let mut distinct = vec![*first];
        for candidate in self.candidates.drain(..) {
            if distinct.len() < MOST_CHOICES && distinct.iter().all(|known| known.formula() != candidate.formula()) {
                distinct.push(candidate);
            }
        }
        kernel.sweep(&mut distinct, &mut []);
        *first = distinct.remove(0);
        if !distinct.is_empty() {
            self.by_formula.insert(first.formula(), distinct);
        }
    }
}
