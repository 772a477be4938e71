//! The search for steps that are wrong together: each is right under some reading of a skolem, or of a symbol that has
//! no meaning, and in one model no reading makes them all right.
//!
//! There is one search for each such symbol, among the rules that are linked to it by such symbols.

mod explore;
mod refute;
mod shrink;

use std::hash::BuildHasher;
use std::time::Instant;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::generate::Vocabulary;
use super::instance::Instance;
use super::script::Script;
use super::search::Search;
use super::semantics::{Meaning, World};
use super::{Bench, Budget, Finding, Verdict, seeds};
use crate::tools::pool;
use crate::trusted::error::Result;
use crate::trusted::kernel::{RuleId, Term};
use explore::{Derivation, Explorer, Step};

/// The searches together get at most this many times the budget of the rules that they are for.
const SHARE: usize = 4;
/// An attempt makes several steps, and counts as this many.
const STEPS_IN_AN_ATTEMPT: u64 = 2;
/// The attempts after which a symbol is given up that no step has had. Programs mention many such.
const PATIENCE: u64 = 1000;

/// Steps that cannot all be right.
#[derive(Clone)]
pub(crate) struct Conflict {
    /// The rule of each step. One step is enough if it is wrong under every reading by itself.
    pub(crate) rules: Vec<RuleId>,
    /// The steps and, in comments, their model.
    pub(crate) fragment: String,
}

impl Conflict {
    /// Whether this one tells more. Several steps show what the search of one rule cannot, and then the fewer the better.
    fn is_better_than(&self, other: &Conflict) -> bool {
        is_better(self.rules.len(), other.rules.len())
    }
}

impl Finding {
    /// A rule in a conflict is unsound. A counterexample of its own stays.
    pub(crate) fn or_conflict(mut self, conflict: Option<&Conflict>) -> Finding {
        if let Some(conflict) = conflict
            && !matches!(self.verdict, Verdict::Unsound { .. })
        {
            self.verdict = Verdict::Unsound { fragment: conflict.fragment.clone(), query: None };
            self.untested_forms.clear();
        }
        self
    }
}

fn is_better(steps: usize, other: usize) -> bool {
    steps > 1 && (other == 1 || steps < other)
}

/// For each rule, the symbols that link it to others, sorted.
type Links = Vec<(RuleId, Vec<Term>)>;

/// What is searched around one symbol.
struct Group {
    symbol: Term,
    rules: Vec<RuleId>,
}

impl Bench {
    /// For those of the rules that are in a conflict with any rules of the signature, one such. `budget` is that of a
    /// rule, and `stack` the room that a thread needs.
    pub(crate) fn conflicts(
        &self,
        rules: &[RuleId],
        budget: Budget,
        seed: u64,
        threads: usize,
        stack: usize,
    ) -> Result<FxHashMap<RuleId, Conflict>> {
        let groups = self.groups(rules);
        let budget = budget.share((SHARE * rules.len()).min(groups.len()), groups.len());
        let mut found = vec![Vec::new(); groups.len()];
        let explore = |group: &Group| self.explore(group, rules, budget, seed);
        pool::run(&groups, threads, stack, explore, |position, conflicts| {
            found[position] = conflicts;
            Ok(())
        })?;
        let mut best = FxHashMap::<RuleId, Conflict>::default();
        for conflict in found.iter().flatten() {
            for rule in conflict.rules.iter().filter(|rule| rules.contains(rule)) {
                if best.get(rule).is_none_or(|other| conflict.is_better_than(other)) {
                    best.insert(*rule, conflict.clone());
                }
            }
        }
        Ok(best)
    }

    fn groups(&self, wanted: &[RuleId]) -> Vec<Group> {
        let mut world = self.world(&mut self.env.fork(), 0);
        let mut links_of = |rule: RuleId| {
            let programs = self.forms(&world, rule).iter().map(|form| form.program).collect();
            (rule, links(&mut world, programs))
        };
        let mut all: Links = wanted.iter().map(|&rule| links_of(rule)).collect();
        let mut symbols: Vec<Term> = all.iter().flat_map(|(_, symbols)| symbols.clone()).collect();
        symbols.sort_unstable();
        symbols.dedup();
        if !symbols.is_empty() {
            let others = self.env.rules.all().iter().map(|rule| rule.id).filter(|rule| !wanted.contains(rule));
            all.extend(others.map(links_of));
        }
        all.retain(|(_, symbols)| !symbols.is_empty());
        all.sort_unstable_by_key(|(rule, _)| rule.index());
        all.dedup();
        symbols.into_iter().map(|symbol| Group { symbol, rules: linked_rules(&all, symbol) }).collect()
    }

    fn explorer(&self, group: &Group, seed: u64) -> (Explorer, Vec<RuleId>) {
        let mut env = self.env.fork();
        let seeds: Vec<Vec<Instance>> = group.rules.iter().map(|&rule| self.seeds_of(&mut env, rule)).collect();
        let mut world = self.world(&mut env, seed ^ FxBuildHasher.hash_one(self.env.kernel.name(group.symbol)));
        let (mut forms, mut owners, mut instances) = (Vec::new(), Vec::new(), Vec::new());
        for (&rule, seeds) in group.rules.iter().zip(seeds) {
            instances.extend(seeds.into_iter().map(|seed| Instance { form: forms.len() + seed.form, ..seed }));
            forms.extend(self.forms(&world, rule));
            owners.resize(forms.len(), rule);
        }
        let links = forms.iter().map(|form| links(&mut world, vec![form.program])).collect();
        let vocabulary = Vocabulary::new(&mut world, &forms, self.symbols.clone(), self.sorts.clone());
        (Explorer::new(Search::new(world, forms, vocabulary), group.symbol, links, instances), owners)
    }

    fn explore(&self, group: &Group, wanted: &[RuleId], budget: Budget, seed: u64) -> Vec<Conflict> {
        let (mut explorer, owners) = self.explorer(group, seed);
        let wanted: Vec<RuleId> = group.rules.iter().copied().filter(|rule| wanted.contains(rule)).collect();
        // For each rule that is in a conflict, the number of steps of the best.
        let mut lengths = FxHashMap::<RuleId, usize>::default();
        let mut conflicts = Vec::new();
        let start = Instant::now();
        for attempt in 0.. {
            let is_hopeless = attempt >= PATIENCE && conflicts.is_empty() && !explorer.has_met_symbol();
            let is_done = wanted.iter().all(|rule| lengths.get(rule).is_some_and(|&length| length > 1));
            if is_hopeless || is_done || budget.is_spent(attempt * STEPS_IN_AN_ATTEMPT, start) {
                break;
            }
            let Some(mut found) = explorer.attempt() else { continue };
            explorer.drop_steps(&mut found);
            let rules: Vec<RuleId> = found.steps.iter().map(|step| owners[step.instance.form]).collect();
            let is_news = |rule: &&RuleId| {
                wanted.contains(rule) && lengths.get(rule).is_none_or(|&length| is_better(rules.len(), length))
            };
            let improved: Vec<RuleId> = rules.iter().filter(is_news).copied().collect();
            if improved.is_empty() {
                continue;
            }
            let found = explorer.shrink(found);
            let fragment = self.derivation(&mut explorer.search, &found);
            // It counts only if a proof can take these steps.
            if seeds::read(&mut self.env.fork(), &fragment).is_ok() {
                lengths.extend(improved.into_iter().map(|rule| (rule, rules.len())));
                conflicts.push(Conflict { rules, fragment });
            }
        }
        conflicts
    }

    fn derivation(&self, search: &mut Search, found: &Derivation) -> String {
        let world = &mut search.world;
        let terms = explore::terms(&found.steps);
        let script = Script::new(&mut world.kernel, &self.notation, &terms);
        let ordered = in_order_of_use(&found.steps);
        let steps: Vec<_> = ordered.iter().map(|step| (&search.forms[step.instance.form], &step.claim)).collect();
        let steps = script.derivation(&mut world.kernel, &steps);
        let mut symbols = world.kernel.terms.subterms(&terms, |_| true);
        symbols.retain(|&symbol| is_link(world, symbol));
        symbols.sort_unstable();
        let names: Vec<String> = symbols.iter().filter_map(|&s| Some(format!("`{}`", world.kernel.name(s)?))).collect();
        let readings = match names.len() {
            0 => "Under every reading".to_owned(),
            _ => format!("Under every reading of {}", names.join(", ").replace('\n', " ")),
        };
        let subject = if found.steps.len() == 1 { "the step" } else { "one of the steps" };
        let model = super::model_comment(world, &script, &found.model);
        format!("{steps}; {readings}, {subject} has true premises and a false conclusion{model}")
    }
}

/// The symbols that the programs mention, and that are open to readings or mean something that is.
fn links(world: &mut World, programs: Vec<Term>) -> Vec<Term> {
    let mut symbols = world.mentioned_with_meanings(programs);
    symbols.retain(|&symbol| is_link(world, symbol));
    symbols.sort_unstable();
    symbols
}

fn is_link(world: &mut World, symbol: Term) -> bool {
    let is_open = |world: &mut World, symbol| world.is_open_to_readings(symbol) && !world.is_valuation(symbol);
    match world.meaning(symbol) {
        Meaning::Program { program, .. } => {
            world.mentioned_with_meanings(vec![program]).into_iter().any(|other| is_open(world, other))
        }
        _ => is_open(world, symbol),
    }
}

/// The rules that have the symbol, those that share a symbol with them, and so on.
fn linked_rules(all: &Links, symbol: Term) -> Vec<RuleId> {
    let mut symbols = FxHashSet::from_iter([symbol]);
    loop {
        let linked: Vec<_> = all.iter().filter(|(_, own)| own.iter().any(|own| symbols.contains(own))).collect();
        let count = symbols.len();
        symbols.extend(linked.iter().flat_map(|(_, own)| own));
        if symbols.len() == count {
            return linked.into_iter().map(|&(rule, _)| rule).collect();
        }
    }
}

/// The steps, each if possible after those that conclude its premises.
fn in_order_of_use(steps: &[Step]) -> Vec<&Step> {
    let mut waiting: Vec<&Step> = steps.iter().collect();
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let is_ready =
            |step: &&Step| waiting.iter().all(|other| !step.claim.premises.contains(&other.claim.conclusion));
        ordered.push(waiting.remove(waiting.iter().position(is_ready).unwrap_or(0)));
    }
    ordered
}
