//! The search for unsound rules: steps that the kernel accepts, with a model in which their premises hold and their
//! conclusion does not.
//!
//! | part | job |
//! | --- | --- |
//! | `semantics` | the value of a term in a model; it knows nothing of rules |
//! | `instance`, `judge` | what a step claims, and whether some model refutes that |
//! | `generate`, `seeds`, `search` | where steps come from |
//! | `shrink`, `script` | a counterexample that is fit to read |
//! | `derivations` | steps that are wrong only together, since they read one symbol differently |
//! | `conditions`, `proving`, `record`, `digest` | proofs by an SMT solver, and the record of them |

mod conditions;
mod derivations;
mod digest;
mod generate;
mod instance;
mod judge;
pub(crate) mod mutants;
mod proving;
mod record;
mod script;
mod search;
mod seeds;
mod semantics;
mod shrink;

use std::hash::BuildHasher;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::tools::checker;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Layer;
use crate::trusted::eunoia::read_sort;
use crate::trusted::kernel::{RuleId, Term};
use crate::trusted::syntax::{Enclosure, Reader};
use crate::{Format, Options};
pub(crate) use conditions::{CONTRACT_PREFIX, NO_BINDERS, Proof, Solver};
pub(crate) use derivations::Conflict;
use generate::Vocabulary;
use instance::{Conventions, Form, Instance};
use judge::Outcome;
pub(crate) use record::{Entry, Record};
use script::{Notation, Script};
use search::{Counterexample, Search};
use semantics::{Model, World};

/// The work that the kernel may do for one step, unless the options say.
const WORK: u64 = 1_000_000;

/// The sorts that instances are about, beside the signature's.
const OWN_SORTS: &str = "(declare-sort U 0)
    (declare-datatypes ((Colour 0)) (((red) (green) (blue))))
    (declare-datatypes ((Couple 0)) (((couple (first Bool) (second Bool)))))
    (declare-datatypes ((Tree 0)) (((leaf) (node (left Tree) (label Bool) (right Tree)) (stem (next Tree)))))
    (declare-datatypes ((Option 1)) ((par (X) ((none) (some (content X))))))";

/// The types to make terms of, the more often the likelier. Those that the signature lacks are left out.
const SORTS: &str = "Bool Bool Bool U U Int Int Int Int Real Real Real String String String RegLan
    (BitVec 1) (BitVec 2) (BitVec 3) (Seq Int) (Seq Int) (Seq Bool) (Seq (Seq Int)) (Set Int) (Set Bool) (Set (Seq Int))
    (Array Int Int) (Array Bool Bool) (Array U U) Colour Couple Tree Tree (Option Bool) (Option Int)
    (Tuple Int) (Tuple Bool Bool) UnitTuple (-> Bool Bool) (-> U U) (-> Int Bool)";

/// What each rule gets.
#[derive(Clone, Copy)]
pub(crate) enum Budget {
    Time(Duration),
    Attempts(u64),
}

impl Budget {
    fn is_spent(self, attempts: u64, start: Instant) -> bool {
        match self {
            Budget::Attempts(most) => attempts >= most,
            Budget::Time(most) => start.elapsed() >= most,
        }
    }

    pub(crate) fn times(self, factor: u32) -> Budget {
        match self {
            Budget::Attempts(most) => Budget::Attempts(most.saturating_mul(factor.into())),
            Budget::Time(most) => Budget::Time(most.saturating_mul(factor)),
        }
    }

    /// A fraction of it, of at most one.
    fn share(self, part: usize, whole: usize) -> Budget {
        let whole = whole.max(1);
        match self {
            Budget::Attempts(most) => Budget::Attempts((u128::from(most) * part as u128 / whole as u128) as u64),
            Budget::Time(most) => Budget::Time(most / whole as u32 * part as u32),
        }
    }
}

pub(crate) enum Verdict {
    /// With a fragment that shows the step and, in comments, its model; and the same as a query, if SMT-LIB can.
    Unsound {
        fragment: String,
        query: Option<String>,
    },
    Tested,
    /// With the reason.
    Untested(String),
}

pub(crate) struct Finding {
    pub(crate) verdict: Verdict,
    /// The different steps that the rule accepted, whose premises held in a model that decided the conclusion.
    pub(crate) instances: usize,
    /// Of a rule that is tested, the forms that had no such step. They count from 1, without those that are holes.
    pub(crate) untested_forms: Vec<usize>,
}

/// A signature under test. It can be shared between threads.
pub(crate) struct Bench {
    env: Sandbox,
    conventions: Conventions,
    notation: Notation,
    symbols: Vec<Term>,
    sorts: Vec<Term>,
    seeds: seeds::Seeds,
    work: u64,
}

impl Bench {
    /// Loads the signature, and takes the steps of these files as seeds.
    pub(crate) fn new(options: &Options, from: &[PathBuf]) -> Result<Bench> {
        let format = options.format.unwrap_or(Format::Cpc);
        let mut signature = checker::whole_signature(options, format)?;
        signature.kernel.commit();
        let aliases =
            ["String", "@list", "@list.nil"].map(|name| Some((signature.symbols.theory_symbol(name)?, name.into())));
        let notation =
            Notation { aliases: aliases.into_iter().flatten().collect(), signature_end: signature.kernel.terms.len() };
        let seeds = seeds::collect(&signature, &notation, options, format, from)?;
        let mut env = signature;
        let programs = env.rules.declarations().iter().filter_map(|declaration| env.kernel.name(declaration.program));
        let mut names: Vec<&str> = semantics::known_names().collect();
        names.extend(programs.filter_map(|name| name.strip_prefix(semantics::MEANING_PREFIX)));
        let mut symbols: Vec<Term> = names
            .into_iter()
            .flat_map(|name| env.symbols.meanings_in(Layer::Signature, env.symbols.names.intern(name)))
            .collect();
        let unnamed = env.symbols.mark();
        seeds::read(&mut env, OWN_SORTS)?;
        let mut sorts = Vec::new();
        for chunk in Reader::new(SORTS.as_bytes(), "sorts", &env.symbols.names.clone(), Enclosure::Kept) {
            sorts.extend(chunk?.items().filter_map(|sort| read_sort(&mut env, sort).ok()));
        }
        env.symbols.undo(unnamed);
        env.kernel.commit();
        symbols.extend(sorts.iter().flat_map(|&ty| script::members(&env.kernel, env.kernel.terms.spine(ty).0)));
        symbols.sort_unstable();
        symbols.dedup();
        let has_scopes =
            env.rules.all().iter().flat_map(|rule| env.kernel.forms(rule.id)).any(|f| f.assumption.is_some());
        let conventions = Conventions { format, has_scopes, equality: env.symbols.theory_symbol("=") };
        Ok(Bench { env, conventions, notation, symbols, sorts, seeds, work: options.max_work.unwrap_or(WORK) })
    }

    /// Keeps the limit of the options to the loading, and gives a step the work that it has by default.
    pub(crate) fn with_default_work(self) -> Bench {
        Bench { work: WORK, ..self }
    }

    /// The rules with these names, or all if there is none.
    pub(crate) fn rules(&self, names: &[String]) -> Result<Vec<RuleId>> {
        let all = self.env.rules.all();
        let named = |name: &String| {
            all.iter()
                .find(|rule| rule.name == *name)
                .ok_or_else(|| self.env.messages.unknown_rule(&self.env.rules, name))
        };
        match names {
            [] if all.is_empty() => Err(Error::input("the signature has no rule")),
            [] => Ok(all.iter().map(|rule| rule.id).collect()),
            _ => names.iter().map(|name| Ok(named(name)?.id)).collect(),
        }
    }

    pub(crate) fn name(&self, rule: RuleId) -> &str {
        &self.env.rules.info(rule).name
    }

    pub(crate) fn is_hole(&self, rule: RuleId) -> bool {
        self.env.kernel.forms(rule).all(|form| form.sorry)
    }

    /// Searches one rule. With a budget of attempts, the same seed gives the same finding.
    pub(crate) fn test(&self, rule: RuleId, budget: Budget, seed: u64) -> Finding {
        let mut env = self.env.fork();
        let seeds = self.seeds_of(&mut env, rule);
        let (mut world, forms) = self.prepare(&mut env, rule, seed);
        if forms.is_empty() {
            let verdict = Verdict::Untested("its steps are holes".into());
            return Finding { verdict, instances: 0, untested_forms: Vec::new() };
        }
        let vocabulary = Vocabulary::new(&mut world, &forms, self.symbols.clone(), self.sorts.clone());
        let mut search = Search::new(world, forms, vocabulary);
        let verdict = match search.run(seeds, budget, |search, found| self.confirm(search, found)) {
            Some(unsound) => unsound,
            None if search.decided.is_empty() => Verdict::Untested(obstacle(&search)),
            None => Verdict::Tested,
        };
        let mut untested_forms = Vec::new();
        if matches!(verdict, Verdict::Tested) {
            untested_forms.extend((1..=search.forms.len()).filter(|form| search.by_form[form - 1] == 0));
        }
        Finding { verdict, instances: search.decided.len(), untested_forms }
    }

    fn seeds_of(&self, env: &mut Sandbox, rule: RuleId) -> Vec<Instance> {
        let scripts = self.seeds.get(&rule).into_iter().flatten();
        // A step that does not read back is no seed: it may be ill-typed on purpose.
        let mut seeds: Vec<Instance> = Vec::new();
        for script in scripts {
            let mark = env.symbols.mark();
            seeds.extend(seeds::read(env, script).ok().flatten());
            env.symbols.undo(mark);
        }
        seeds
    }

    fn prepare(&self, env: &mut Sandbox, rule: RuleId, seed: u64) -> (World, Vec<Form>) {
        let world = self.world(env, seed ^ rustc_hash::FxBuildHasher.hash_one(self.name(rule)));
        let forms = self.forms(&world, rule);
        (world, forms)
    }

    fn world(&self, env: &mut Sandbox, seed: u64) -> World {
        env.kernel.budget.work = self.work;
        let programs: Vec<Term> = env.rules.declarations().iter().map(|declaration| declaration.program).collect();
        World::new(env.workspace(), self.notation.signature_end, &programs, seed)
    }

    /// Those that are no holes.
    fn forms(&self, world: &World, rule: RuleId) -> Vec<Form> {
        let kernel = &world.kernel;
        let programs = self.env.rules.declarations().iter().map(|declaration| declaration.program);
        let own = programs.filter(|&p| kernel.name(p) == Some(self.name(rule)) && kernel.is_rule(p));
        let forms = kernel.forms(rule).zip(own).filter(|(form, _)| !form.sorry);
        forms.map(|(form, program)| Form::new(world, form.clone(), program, self.conventions)).collect()
    }

    /// Shrinks a counterexample, and checks its text as a proof: it counts only if a proof can take this step.
    fn confirm(&self, search: &mut Search, found: Counterexample) -> Option<Verdict> {
        let found = search.shrink(found);
        let (fragment, claim) = (self.fragment(search, &found), &found.claim);
        if self.conventions.is_cpc() || claim.context.or(claim.assumption).is_none() {
            seeds::read(&mut self.env.fork(), &fragment).ok()?;
        }
        let plain = claim.hypotheses.iter().filter(|h| h.variables.is_empty() && h.conditions.is_empty()).count();
        let query =
            conditions::query(&mut search.world, &self.env.symbols, &self.notation, std::slice::from_ref(claim)).ok();
        let is_exact = plain == claim.hypotheses.len() && plain == claim.premises.len();
        Some(Verdict::Unsound { fragment, query: query.filter(|_| is_exact) })
    }

    fn fragment(&self, search: &mut Search, found: &Counterexample) -> String {
        let world = &mut search.world;
        let script = Script::new(&mut world.kernel, &self.notation, &found.claim.terms());
        let step = script.step(&mut world.kernel, &search.forms[found.instance.form], &found.claim);
        let premises = if found.claim.hypotheses.is_empty() { "The" } else { "The premises hold and the" };
        format!("{step}; {premises} conclusion is false{}", model_comment(world, &script, &found.model))
    }
}

/// The end of a comment's sentence, and a line of comment for each entry of the model.
fn model_comment(world: &mut World, script: &Script, model: &Model) -> String {
    let entries = model.describe(world, |kernel, term| script.show(kernel, term));
    let place = if entries.is_empty() { "." } else { " where" };
    let lines: String = entries.iter().map(|line| format!(";   {}\n", line.replace('\n', " "))).collect();
    format!("{place}\n{lines}")
}

/// Why no instance was decided.
fn obstacle(search: &Search) -> String {
    match (search.best, search.world.meaningless.and_then(|symbol| search.world.kernel.name(symbol))) {
        (None, _) => "no step was found that it accepts".into(),
        (Some(Outcome::Undecided), Some(name)) => {
            format!("`{name}` has no meaning: a program `{}{name}` can give it one", semantics::MEANING_PREFIX)
        }
        (Some(Outcome::Undecided), None) => "the evaluator decided none of the steps that it accepted".into(),
        _ => "no model was found in which its premises hold and its conclusion is decided".into(),
    }
}
