//! The search in a signature that `kanon test --mutate` has weakened.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::generate::Vocabulary;
use super::instance::{Form, Instance};
use super::script::Script;
use super::search::Search;
use super::semantics::World;
use super::{Bench, Budget, seeds};
use crate::trusted::Sandbox;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Arguments, Premises, Rule, RuleId, RuleInput, Term};

/// A step whose premises hold in some model where its conclusion does not.
pub(crate) struct WrongStep {
    pub(crate) rule: Arc<Rule>,
    pub(crate) context: Option<Term>,
    pub(crate) assumption: Option<Term>,
    pub(crate) premises: Vec<Term>,
    pub(crate) arguments: Vec<Term>,
    pub(crate) conclusion: Term,
    /// What it mentions beside the signature, and a name for each.
    pub(crate) sorts: Vec<Term>,
    pub(crate) datatypes: Vec<Term>,
    pub(crate) constants: Vec<Term>,
    pub(crate) variables: Vec<Term>,
    pub(crate) names: FxHashMap<Term, String>,
    /// Their declarations in Eunoia, a line each, and the names that these give, also to shared subterms.
    pub(crate) preamble: String,
    pub(crate) preamble_names: FxHashMap<Term, String>,
}

impl Bench {
    pub(crate) fn signature(&self) -> &Sandbox {
        &self.env
    }

    /// Drops the seeds that their rule rejects, so that adding a `reject` to the tests leaves the search as it was.
    pub(crate) fn keep_accepted_seeds(&mut self) {
        let mut env = self.env.fork();
        env.kernel.budget.work = self.work;
        for (&rule, scripts) in &mut self.seeds {
            let programs = env.rules.declarations().iter().map(|declaration| declaration.program);
            let name = Some(&*env.rules.info(rule).name);
            let own = programs.filter(|&program| env.kernel.name(program) == name && env.kernel.is_rule(program));
            let forms = env.kernel.forms(rule).zip(own).filter(|(form, _)| !form.sorry);
            let forms: Vec<Term> = forms.map(|(_, program)| program).collect();
            scripts.retain(|script| {
                let Some(seed) = read_seed(&mut env, script) else { return false };
                env.kernel.call(forms[seed.form], &seed.inputs).is_ok_and(|result| env.kernel.terms.is_value(result))
            });
        }
    }

    /// Offers `confirm` wrong steps of a rule, until it takes one. `mutant` is a fork of [`Bench::signature`] in which
    /// the program `changed` has other cases. If that is a form of the rule, no other form is searched.
    pub(crate) fn refute<T>(
        &self,
        mutant: &Sandbox,
        changed: Term,
        rule: RuleId,
        (attempts, seed): (u64, u64),
        mut confirm: impl FnMut(&mut Builder<'_>, &WrongStep) -> Option<T>,
    ) -> Option<T> {
        let mut env = mutant.fork();
        let scripts = self.seeds.get(&rule).into_iter().flatten();
        let mut seeds: Vec<Instance> = scripts.filter_map(|script| read_seed(&mut env, script)).collect();
        let (mut world, mut forms) = self.prepare(&mut env, rule, seed);
        if let Some(position) = forms.iter().position(|form| form.program == changed) {
            forms = vec![as_redefined(&world, &forms[position])?];
            seeds.retain(|seed| seed.form == position);
            seeds.iter_mut().for_each(|seed| seed.form = 0);
        }
        let vocabulary = Vocabulary::new(&mut world, &forms, self.symbols.clone(), self.sorts.clone());
        Search::new(world, forms, vocabulary).run(seeds, Budget::Attempts(attempts), |search, found| {
            let found = search.shrink(found);
            let kernel = &mut *search.world.kernel;
            let terms = found.claim.terms();
            let plain = Script::without_definitions(kernel, &self.notation, &terms);
            let script = Script::new(kernel, &self.notation, &terms);
            let step = WrongStep {
                rule: search.forms[found.instance.form].rule.clone(),
                context: found.claim.context,
                assumption: found.claim.assumption,
                premises: found.claim.premises,
                arguments: found.claim.arguments,
                conclusion: found.claim.conclusion,
                sorts: plain.sorts,
                datatypes: plain.datatypes,
                constants: plain.constants,
                variables: plain.variables,
                names: plain.names,
                preamble: script.preamble,
                preamble_names: script.names,
            };
            confirm(&mut Builder { kernel, symbols: &env.symbols }, &step)
        })
    }
}

fn read_seed(env: &mut Sandbox, script: &str) -> Option<Instance> {
    let mark = env.symbols.mark();
    let seed = seeds::read(env, script);
    env.symbols.undo(mark);
    seed.ok()?
}

/// The form with the patterns and the conclusion that its program has now.
fn as_redefined(world: &World, form: &Form) -> Option<Form> {
    let case = world.kernel.program(form.program)?.cases.as_ref()?.first()?;
    let mut rule = Rule { conclusion: case.result, ..(*form.rule).clone() };
    for (&(input, _), &pattern) in form.inputs.iter().zip(&case.patterns) {
        match (input, &mut rule.premises, &mut rule.arguments) {
            (RuleInput::Context, ..) => rule.context = Some(pattern),
            (RuleInput::Assumption, ..) => rule.assumption = Some(pattern),
            (RuleInput::Conclusion, ..) => rule.stated = Some(pattern),
            (RuleInput::Premise(position), Premises::Each(each), _)
            | (RuleInput::Argument(position), _, Arguments::Each(each)) => each[position] = pattern,
            (RuleInput::Premises, Premises::Joined { pattern: all, .. }, _)
            | (RuleInput::Arguments, _, Arguments::Listed(all)) => *all = pattern,
            _ => unreachable!("these are the rule's own inputs"),
        }
    }
    Some(Form::new(world, Arc::new(rule), form.program, form.conventions))
}
