//! Makes a derivation small: first it loses the steps that it does not need, then its terms become simpler.

use super::explore::{Derivation, Explorer, Step, claims, terms};
use super::refute::{WORK, in_order_of_doubt, is_doubtful, refutes};
use crate::tools::soundness::generate::{Theme, replace};
use crate::tools::soundness::instance::{Claim, Instance};
use crate::tools::soundness::semantics::{Model, World};
use crate::tools::soundness::shrink::shrink_model;
use crate::trusted::kernel::{Bindings, Kind, Term};

/// The most replacements that are tried.
const MOST_TRIES: u32 = 300;
const MODELS: u32 = 6;

impl Explorer {
    /// Drops each step without which the others are still refuted, in this model or another.
    pub(super) fn drop_steps(&mut self, found: &mut Derivation) {
        for position in (0..found.steps.len()).rev() {
            let mut steps = found.steps.clone();
            steps.remove(position);
            if let Some(smaller) = self.refuted(steps, &found.model) {
                *found = smaller;
            }
        }
    }

    pub(super) fn shrink(&mut self, mut best: Derivation) -> Derivation {
        let theme = Theme::plain(&mut self.search.world, &self.search.vocabulary);
        let mut tries = MOST_TRIES;
        while let Some(smaller) = self.smaller(&best, theme, &mut tries) {
            best = smaller;
        }
        let claims = claims(&best.steps);
        let refutes = |world: &mut World, model: &mut Model| is_refuted(world, &claims, model);
        shrink_model(&mut self.search.world, &mut best.model, &terms(&best.steps), MODELS, refutes);
        best
    }

    fn smaller(&mut self, best: &Derivation, theme: Theme, tries: &mut u32) -> Option<Derivation> {
        self.search.world.kernel.commit();
        let weight = self.weight(&best.steps);
        let inputs: Vec<Term> = best.steps.iter().flat_map(|step| step.instance.inputs.clone()).collect();
        let store = &self.search.world.kernel.terms;
        let mut parts = store.subterms(&inputs, |_| true);
        let names: Vec<Term> = parts.iter().filter_map(|&part| Some(store.split(Kind::Variable, part)?.0)).collect();
        parts.retain(|part| !names.contains(part));
        for old in parts {
            for new in self.search.simpler(old) {
                *tries = tries.checked_sub(1)?;
                if let Some(steps) = self.replaced(&best.steps, Bindings::from_iter([(old, new)]), theme)
                    && self.weight(&steps) < weight
                    && let Some(smaller) = self.refuted(steps, &best.model)
                    && !self.has_needless_step(&smaller)
                {
                    return Some(smaller);
                }
                self.search.world.kernel.sweep(&mut []);
            }
        }
        None
    }

    fn replaced(&mut self, steps: &[Step], images: Bindings, theme: Theme) -> Option<Vec<Step>> {
        let change = |step: &Step| {
            let store = &mut self.search.world.kernel.terms;
            let inputs = step.instance.inputs.iter().map(|&input| replace(store, input, images.clone())).collect();
            self.changed_step(Instance { inputs, ..step.instance }, theme)
        };
        steps.iter().map(change).collect()
    }

    fn has_needless_step(&mut self, found: &Derivation) -> bool {
        (0..found.steps.len()).any(|position| {
            let mut others = found.steps.clone();
            others.remove(position);
            self.refuted(others, &found.model).is_some()
        })
    }

    fn refuted(&mut self, steps: Vec<Step>, earlier: &Model) -> Option<Derivation> {
        let mut model = earlier.clone();
        if !is_refuted(&mut self.search.world, &claims(&steps), &mut model) {
            model = self.countermodel(&steps, MODELS)?;
        }
        Some(Derivation { steps, model })
    }

    fn weight(&mut self, steps: &[Step]) -> u64 {
        steps.iter().map(|step| self.search.weight(&step.claim)).sum()
    }
}

fn is_refuted(world: &mut World, claims: &[&Claim], model: &mut Model) -> bool {
    let outcomes = in_order_of_doubt(world, claims, model);
    let claims: Vec<&Claim> = outcomes.iter().map(|&(_, claim)| claim).collect();
    let mut work = WORK;
    outcomes.first().is_some_and(|&(worst, _)| is_doubtful(worst)) && refutes(world, &claims, model, &mut work)
}
