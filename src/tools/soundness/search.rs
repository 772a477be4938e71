//! The search for a counterexample to one rule.
//!
//! Each attempt makes an instance afresh, or changes one from a pool. An instance joins the pool if it takes the rule's
//! programs somewhere new, or else now and then if its premises can hold.

use std::hash::{BuildHasher, Hash};
use std::time::Instant;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Budget;
use super::generate::{Generator, Theme, Vocabulary};
use super::instance::{Claim, Form, Instance};
use super::judge::{self, Outcome};
use super::semantics::{Model, World};
use crate::tools::observe::Calls;
use crate::trusted::kernel::{Kind, Term};

const MODELS: u32 = 10;
const POOL: usize = 200;
/// The most subterms of the inputs of an instance in the pool.
const LARGEST_PARENT: usize = 400;
/// The calls of one step that are looked at for something new.
const WATCHED_CALLS: usize = 60;

pub(super) struct Counterexample {
    pub(super) instance: Instance,
    pub(super) claim: Claim,
    pub(super) model: Model,
}

pub(super) struct Search {
    pub(super) world: World,
    pub(super) forms: Vec<Form>,
    pub(super) vocabulary: Vocabulary,
    /// The most telling outcome so far, if the rule has accepted anything.
    pub(super) best: Option<Outcome>,
    /// Fingerprints of the instances whose premises held in some model, where the conclusion was then decided.
    pub(super) decided: FxHashSet<u64>,
    /// How many of them each form has.
    pub(super) by_form: Vec<usize>,
    /// One for each form, so that a form that is easy to satisfy takes no attempts from the others.
    pools: Vec<Vec<(Instance, Theme)>>,
    /// For each form, themes that gave such an instance.
    themes: Vec<Vec<Theme>>,
    features: FxHashSet<u64>,
}

impl Search {
    pub(super) fn new(world: World, forms: Vec<Form>, vocabulary: Vocabulary) -> Search {
        let (decided, features) = Default::default();
        let pools = vec![Vec::new(); forms.len()];
        let themes = vec![Vec::new(); forms.len()];
        let by_form = vec![0; forms.len()];
        Search { world, forms, vocabulary, best: None, decided, by_form, pools, themes, features }
    }

    /// Tries the seeds, whose terms are lasting, and then searches until `confirm` takes a counterexample or the budget
    /// is spent.
    pub(super) fn run<T>(
        &mut self,
        seeds: Vec<Instance>,
        budget: Budget,
        mut confirm: impl FnMut(&mut Search, Counterexample) -> Option<T>,
    ) -> Option<T> {
        for seed in seeds {
            let theme = Theme::draw(&mut self.world, &self.vocabulary);
            self.pools[seed.form].push((seed.clone(), theme));
            if let Some(confirmed) = self.examine(seed, theme).flatten().and_then(|found| confirm(self, found)) {
                return Some(confirmed);
            }
        }
        let start = Instant::now();
        let has_choices = self.forms.iter().any(|form| !form.parameters.is_empty());
        let within = |&attempt: &u64| (has_choices || attempt < 100) && !budget.is_spent(attempt, start);
        (0..).take_while(within).find_map(|_| {
            self.world.kernel.sweep(&mut []);
            self.attempt().and_then(|found| confirm(self, found))
        })
    }

    fn attempt(&mut self) -> Option<Counterexample> {
        let (fresh, rng) = (Theme::draw(&mut self.world, &self.vocabulary), &mut self.world.rng);
        let index = rng.usize(..self.forms.len());
        let parents = &self.pools[index];
        let eagerness = (20 + 3 * parents.len() as u32).min(60);
        let parent = rng.choice(parents).filter(|_| rng.u32(..100) < eagerness);
        let proven = parent.map(|&(_, theme)| theme);
        let proven = proven.or(rng.choice(&self.themes[index]).copied().filter(|_| rng.u32(..100) < 50));
        let theme = proven.map_or(fresh, |theme| theme.crossed(fresh, &mut self.world));
        let form = &self.forms[index];
        let values = parent.and_then(|(instance, _)| form.values(&self.world, &instance.inputs));
        let mut generator = Generator::new(&mut self.world, &mut self.vocabulary, theme);
        let inputs = match values {
            Some(values) => generator.mutant(form, values),
            None => generator.inputs(form, Default::default()),
        }?;
        let general = !form.conventions.has_scopes || form.rule.context.is_some() && self.world.rng.bool();
        let instance = Instance { form: index, inputs, general };
        self.examine(instance.clone(), theme).or_else(|| {
            let recomputed = self.recompute(&instance, theme)?;
            self.examine(recomputed, theme)
        })?
    }

    /// The instance with what the rule determines computed anew, if that is anything.
    pub(super) fn recompute(&mut self, instance: &Instance, theme: Theme) -> Option<Instance> {
        let form = Some(&self.forms[instance.form]).filter(|form| !form.outputs.is_empty())?;
        let mut values = form.values(&self.world, &instance.inputs)?;
        values.retain(|parameter, _| !form.outputs.contains(parameter));
        let inputs = Generator::new(&mut self.world, &mut self.vocabulary, theme).inputs(form, values)?;
        (inputs != instance.inputs).then_some(Instance { inputs, ..*instance })
    }

    /// `None` if the rule does not accept the instance.
    fn examine(&mut self, mut instance: Instance, theme: Theme) -> Option<Option<Counterexample>> {
        let calls = Calls::record(&mut self.world.kernel, WATCHED_CALLS);
        let claim = self.forms[instance.form].claim(&mut self.world, &instance);
        let events = calls.finish(&mut self.world.kernel);
        let claim = claim?;
        let (outcome, model) = judge::search(&mut self.world, &claim, MODELS);
        let progress = self.best < Some(outcome);
        self.best = self.best.max(Some(outcome));
        if outcome == Outcome::Refuted {
            self.decided.insert(fingerprint(&self.world, &instance.inputs).0);
            return Some(Some(Counterexample { instance, claim, model }));
        }
        // The premises of a step that concludes `false` never hold.
        let decided = outcome == Outcome::Holds || outcome != Outcome::Undecided && claim.conclusion == Term::FALSE;
        let (fingerprint, size) = fingerprint(&self.world, &instance.inputs);
        let fingerprint = FxBuildHasher.hash_one((instance.form, fingerprint));
        if decided && !self.decided.insert(fingerprint) || size > LARGEST_PARENT {
            return Some(None);
        } else if decided {
            self.by_form[instance.form] += 1;
            keep(&mut self.themes[instance.form], theme, &mut self.world.rng);
        }
        let mut new = false;
        for call in events.iter().filter(|_| outcome != Outcome::Undecided) {
            let shapes: Vec<_> = call.arguments.iter().chain(&call.result).map(|&t| shape(&self.world, t)).collect();
            new |= self.features.insert(FxBuildHasher.hash_one((call.program, shapes, decided)));
        }
        // `best` tells nothing of this form once another has an instance.
        let is_promising = self.best == Some(outcome) || !self.decided.is_empty();
        let on_the_way = self.by_form[instance.form] == 0 && is_promising;
        if new || progress || (decided || on_the_way) && self.world.rng.u32(..10) == 0 {
            self.world.kernel.sweep(&mut instance.inputs);
            keep(&mut self.pools[instance.form], (instance, theme), &mut self.world.rng);
        }
        Some(None)
    }
}

/// Adds an item, in place of another if there are enough.
pub(super) fn keep<T>(items: &mut Vec<T>, item: T, rng: &mut fastrand::Rng) {
    if items.len() >= POOL {
        items.swap_remove(rng.usize(..items.len()));
    }
    items.push(item);
}

/// What a program's patterns and tests are likely to tell apart.
fn shape(world: &World, term: Term) -> impl Hash + use<> {
    let terms = &world.kernel.terms;
    let head = terms.spine(term).0;
    let symbol = (terms.kind(head) == Kind::Constant && !world.is_own(head)).then_some(head);
    let sign = terms.value(head).and_then(|value| value.number()).map(|number| number.cmp(&0.into()));
    (terms.kind(head) as u8, symbol, terms.value(head).map(std::mem::discriminant), sign, head == term)
}

/// A hash of the terms that does not depend on where they are stored, and the number of their subterms.
fn fingerprint(world: &World, roots: &[Term]) -> (u64, usize) {
    let terms = &world.kernel.terms;
    let (mut all, mut hashes) = (terms.subterms(roots, |_| true), FxHashMap::<Term, u64>::default());
    all.sort_unstable();
    for &term in &all {
        let children = terms.children(term).map(|(left, right)| (hashes[&left], hashes[&right]));
        let symbol = (children.is_none() && terms.value(term).is_none()).then_some(term);
        hashes.insert(term, FxBuildHasher.hash_one((children, symbol, terms.value(term))));
    }
    (FxBuildHasher.hash_one(roots.iter().map(|root| hashes[root]).collect::<Vec<_>>()), all.len())
}
