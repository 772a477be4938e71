//! Puts steps together that are about the same applications of a symbol, and looks for a model that refutes them.

use rustc_hash::FxHashSet;

use super::refute::{WORK, are_linked, in_order_of_doubt, is_doubtful, refutes};
use crate::tools::soundness::generate::{Generator, Theme, replace};
use crate::tools::soundness::instance::{Claim, Instance};
use crate::tools::soundness::judge::{self, Outcome};
use crate::tools::soundness::search::{Search, keep};
use crate::tools::soundness::semantics::{Model, World};
use crate::trusted::kernel::{Bindings, Term};

const MODELS: u32 = 8;
/// The numbers of steps to aim at, the more often the likelier.
const LENGTHS: [usize; 6] = [2, 2, 2, 2, 3, 4];
/// The tries at a further step, in one derivation.
const TRIES: u32 = 6;
/// The tries at a step with some symbol.
const TRIES_FOR_A_SYMBOL: u32 = 4;
/// The work for all the refutations of one derivation, until a model makes it promising.
const LITTLE_WORK: u32 = 10_000;
/// Of the models that leave the steps undecided, one in this many can make them promising.
const UNLIKELY: u32 = 40;
/// The most subterms of a step.
const LARGEST: usize = 1500;

#[derive(Clone)]
pub(super) struct Step {
    pub(super) instance: Instance,
    pub(super) claim: Claim,
    /// The applications in it of the symbols that link steps.
    applications: Vec<Term>,
}

/// Steps of which one is wrong in the model, under every reading.
pub(super) struct Derivation {
    pub(super) steps: Vec<Step>,
    pub(super) model: Model,
}

/// The search around one symbol.
pub(super) struct Explorer {
    pub(super) search: Search,
    symbol: Term,
    /// For each form, the symbols by which its steps can be linked to others.
    links: Vec<Vec<Term>>,
    all_links: FxHashSet<Term>,
    /// Instances that have the symbol. Their terms are lasting.
    pool: Vec<(Instance, Theme)>,
}

impl Explorer {
    pub(super) fn new(search: Search, symbol: Term, links: Vec<Vec<Term>>, seeds: Vec<Instance>) -> Explorer {
        let all_links = links.iter().flatten().copied().collect();
        let mut explorer = Explorer { search, symbol, links, all_links, pool: Vec::new() };
        for seed in seeds {
            if explorer.step(seed.clone()).is_some_and(|step| explorer.has(&step, symbol)) {
                let theme = Theme::draw(&mut explorer.search.world, &explorer.search.vocabulary);
                keep(&mut explorer.pool, (seed, theme), &mut explorer.search.world.rng);
            }
            explorer.search.world.kernel.sweep(&mut []);
        }
        explorer
    }

    /// Whether any step with the symbol has been made.
    pub(super) fn has_met_symbol(&self) -> bool {
        !self.pool.is_empty()
    }

    pub(super) fn attempt(&mut self) -> Option<Derivation> {
        self.search.world.kernel.sweep(&mut []);
        let theme = Theme::draw(&mut self.search.world, &self.search.vocabulary).short();
        let (first, theme) = self.first_step(theme)?;
        let mut steps = vec![first];
        let length = LENGTHS[self.search.world.rng.usize(..LENGTHS.len())];
        for _ in 0..TRIES {
            if steps.len() < length
                && let Some(step) = self.next_step(&steps, theme)
                && steps.iter().all(|other| other.claim.terms() != step.claim.terms())
            {
                steps.push(step);
            }
        }
        if let Some(model) = self.countermodel(&steps, MODELS) {
            return Some(Derivation { steps, model });
        }
        let world = &mut self.search.world;
        if self.pool.len() < 20 || world.rng.u32(..4) == 0 {
            let mut instance = steps.swap_remove(0).instance;
            world.kernel.sweep(&mut instance.inputs);
            keep(&mut self.pool, (instance, theme), &mut world.rng);
        }
        None
    }

    /// A step with the symbol: a new one, or a mutant of one from the pool.
    fn first_step(&mut self, fresh: Theme) -> Option<(Step, Theme)> {
        let Search { world, forms, vocabulary, .. } = &mut self.search;
        let (instance, theme) = match world.rng.choice(&self.pool).filter(|_| world.rng.u32(..3) == 0) {
            Some((parent, theme)) => {
                let form = &forms[parent.form];
                let values = form.values(world, &parent.inputs)?;
                let inputs = Generator::new(world, vocabulary, *theme).mutant(form, values)?;
                (Instance { inputs, ..*parent }, *theme)
            }
            None => {
                let form = self.form_with(self.symbol)?;
                (self.instance(form, Bindings::default(), self.symbol, &[], fresh)?, fresh)
            }
        };
        let step = self.step(instance)?;
        self.has(&step, self.symbol).then_some((step, theme))
    }

    /// A step that is likely to be about an application that one of the earlier ones has.
    fn next_step(&mut self, earlier: &[Step], theme: Theme) -> Option<Step> {
        let world = &mut self.search.world;
        let step = world.rng.choice(earlier)?;
        let mut targets = step.applications.clone();
        if earlier.len() == 1 && world.rng.u32(..4) > 0 {
            targets.retain(|&target| world.kernel.terms.spine(target).0 == self.symbol);
        }
        let target = world.rng.choice(targets)?;
        let head = world.kernel.terms.spine(target).0;
        let next = (0..TRIES_FOR_A_SYMBOL).find_map(|_| {
            let instance = self.instance_near(step, target, theme)?;
            self.step(instance).filter(|next| self.has(next, head))
        })?;
        if next.applications.contains(&target) || self.search.world.rng.u32(..5) == 0 {
            return Some(next);
        }
        self.aligned(&next, target, theme).or(Some(next))
    }

    /// One from the pool, or a new one of a form that mentions the target's symbol.
    fn instance_near(&mut self, step: &Step, target: Term, theme: Theme) -> Option<Instance> {
        let world = &mut self.search.world;
        let (head, arguments) = world.kernel.terms.spine(target);
        if let Some((instance, _)) = world.rng.choice(&self.pool).filter(|_| world.rng.u32(..3) == 0) {
            return Some(instance.clone());
        }
        let form = self.form_with(head)?;
        let values = self.values_for(form, step.claim.conclusion, target);
        let theme = if self.search.world.rng.bool() { theme } else { self.crossed(theme) };
        self.instance(form, values, head, &arguments, theme)
    }

    fn crossed(&mut self, theme: Theme) -> Theme {
        let fresh = Theme::draw(&mut self.search.world, &self.search.vocabulary);
        theme.crossed(fresh, &mut self.search.world).short()
    }

    fn form_with(&mut self, symbol: Term) -> Option<usize> {
        let forms: Vec<usize> = (0..self.links.len()).filter(|&form| self.links[form].contains(&symbol)).collect();
        self.search.world.rng.choice(forms)
    }

    /// Values of the form's parameters that make some part of it the earlier conclusion, or the target.
    fn values_for(&mut self, form: usize, conclusion: Term, target: Term) -> Bindings {
        let form = &self.search.forms[form];
        let World { kernel, rng, .. } = &mut self.search.world;
        let inputs: Vec<Term> = form.inputs.iter().map(|&(_, pattern)| pattern).collect();
        let parts = kernel.terms.subterms(&[&inputs[..], &[form.rule.conclusion]].concat(), |_| true);
        let pairs = inputs.iter().map(|&input| (input, conclusion)).chain(parts.iter().map(|&part| (part, target)));
        let mut found = Vec::new();
        for (pattern, term) in pairs {
            let mut values = Bindings::default();
            if kernel.terms.spine(pattern).0 == kernel.terms.spine(term).0
                && !kernel.terms.is_stuck(pattern)
                && kernel.terms.matches(pattern, term, &mut values)
            {
                found.push(values);
            }
        }
        rng.choice(found).filter(|_| rng.u32(..5) > 0).unwrap_or_default()
    }

    fn instance(
        &mut self,
        form: usize,
        values: Bindings,
        symbol: Term,
        earlier: &[Term],
        theme: Theme,
    ) -> Option<Instance> {
        let Search { world, forms, vocabulary, .. } = &mut self.search;
        let mut generator = Generator::new(world, vocabulary, theme);
        generator.aim_at(symbol);
        generator.remember_parts(earlier);
        Some(Instance { form, inputs: generator.inputs(&forms[form], values)?, general: false })
    }

    /// The step with the target's arguments in place of those of one of its own applications.
    fn aligned(&mut self, step: &Step, target: Term, theme: Theme) -> Option<Step> {
        let world = &mut self.search.world;
        let (head, wanted) = world.kernel.terms.spine(target);
        let mut own = step.applications.clone();
        own.retain(|&application| world.kernel.terms.spine(application).0 == head);
        let given = world.kernel.terms.spine(world.rng.choice(own)?).1;
        let mut images = Bindings::default();
        for (old, new) in given.into_iter().zip(wanted) {
            if old != new && world.type_of(old) == world.type_of(new) {
                images.insert(old, new);
            }
        }
        let terms = &mut world.kernel.terms;
        let inputs = step.instance.inputs.iter().map(|&input| replace(terms, input, images.clone())).collect();
        self.changed_step(Instance { inputs, ..step.instance }, theme)
    }

    /// The step for an instance that was changed, if need be with what its rule determines computed anew.
    pub(super) fn changed_step(&mut self, instance: Instance, theme: Theme) -> Option<Step> {
        if let Some(step) = self.step(instance.clone()) {
            return Some(step);
        }
        let recomputed = self.search.recompute(&instance, theme)?;
        self.step(recomputed)
    }

    /// A step that the rule accepts, that has no free variable, and that a fragment of CPC can give.
    fn step(&mut self, instance: Instance) -> Option<Step> {
        let form = &self.search.forms[instance.form];
        let world = &mut self.search.world;
        let claim = form.claim(world, &instance)?;
        let has_surroundings = claim.assumption.is_some() || claim.context.is_some_and(|context| context != Term::NIL);
        if has_surroundings && !form.conventions.is_cpc() {
            return None;
        }
        let formulas: Vec<Term> =
            claim.premises.iter().chain(&claim.assumption).copied().chain([claim.conclusion]).collect();
        for &formula in &formulas {
            if !world.kernel.free_variables(formula).ok()?.is_empty() {
                return None;
            }
        }
        let mut applications = world.kernel.terms.subterms(&formulas, |_| true);
        if applications.len() > LARGEST {
            return None;
        }
        applications.retain(|&term| {
            let (head, arguments) = world.kernel.terms.spine(term);
            self.all_links.contains(&head) && arguments.len() == world.arity(head)
        });
        Some(Step { instance, claim, applications })
    }

    fn has(&self, step: &Step, symbol: Term) -> bool {
        step.applications.iter().any(|&application| self.search.world.kernel.terms.spine(application).0 == symbol)
    }

    /// A model that refutes the steps, among some that are each a change of the one before.
    pub(super) fn countermodel(&mut self, steps: &[Step], tries: u32) -> Option<Model> {
        let world = &mut self.search.world;
        let claims = claims(steps);
        let subterms = world.kernel.terms.subterms(&terms(steps), |_| true);
        let mut model = Model::near(world, &subterms);
        let mut work = LITTLE_WORK;
        let mut was_promising = false;
        for _ in 0..tries {
            let outcomes = in_order_of_doubt(world, &claims, &mut model);
            let mut false_premise = None;
            for &(outcome, claim) in &outcomes {
                if let Outcome::Vacuous(position) = outcome {
                    false_premise = Some(claim.hypotheses[position].formula);
                }
            }
            if let Some(&(worst, _)) = outcomes.first()
                && is_doubtful(worst)
            {
                let claims: Vec<&Claim> = outcomes.iter().map(|&(_, claim)| claim).collect();
                let is_likely = worst == Outcome::Refuted || world.rng.u32(..UNLIKELY) == 0;
                if !was_promising && is_likely && are_linked(world, &claims, &mut model) {
                    was_promising = true;
                    work = if worst == Outcome::Refuted { WORK } else { WORK / 4 };
                }
                if refutes(world, &claims, &mut model, &mut work) {
                    return Some(model);
                }
            }
            if !model.was_consulted() {
                break;
            }
            if !false_premise.is_some_and(|premise| judge::repair(world, premise, &mut model)) {
                model.entries.retain(|_| world.rng.u32(..3) == 0);
            }
        }
        None
    }
}

pub(super) fn claims(steps: &[Step]) -> Vec<&Claim> {
    steps.iter().map(|step| &step.claim).collect()
}

pub(super) fn terms(steps: &[Step]) -> Vec<Term> {
    steps.iter().flat_map(|step| step.claim.terms()).collect()
}
