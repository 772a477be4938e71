//! One format's signature and tests: which tests reach each program, and which rules call it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tools::locked;
use crate::tools::rule_tests::{Explanation, TestFile, WRONGLY_ACCEPTED, is_accept};
use crate::tools::soundness::Bench;
use crate::trusted::Sandbox;
use crate::trusted::error::{ErrorKind, Result};
use crate::trusted::kernel::{CallObserver, Kernel, Kind, Rule, RuleId, Term};
use crate::{Format, Options};

/// The least work that a test is allowed. A mutant gets `SLACK` times what is enough for every test, and one that needs
/// more is taken never to end.
const LEAST_WORK: u64 = 1 << 18;
const SLACK: u64 = 4;

pub(super) struct Tested {
    pub(super) format: Format,
    pub(super) bench: Bench,
    files: Vec<TestFile>,
    pub(super) explanations: Vec<Explanation>,
    /// For each program and form, the files with tests that call it, and the positions of those tests.
    reach: FxHashMap<Term, Vec<(usize, Vec<usize>)>>,
    /// For each rule that has a test, the first file with one.
    homes: FxHashMap<RuleId, usize>,
    /// Each rule with the programs that are called in the steps that it is tested to accept.
    accepting: FxHashSet<(RuleId, Term)>,
    /// The forms that are no holes, by their programs.
    pub(super) forms: FxHashMap<Term, (RuleId, Arc<Rule>)>,
    /// For each rule, those forms and the programs that they may call.
    pub(super) calls: FxHashMap<RuleId, FxHashSet<Term>>,
    /// The work that is enough for each test.
    work: u64,
}

#[derive(Default)]
struct Called(Mutex<FxHashSet<Term>>);

impl CallObserver for Called {
    fn enter(&self, program: Term, _: &[Term]) {
        locked(&self.0).insert(program);
    }

    fn leave(&self, _: Option<Term>) {}
}

impl Tested {
    /// Every test in the files must pass.
    pub(super) fn new(options: &Options, format: Format, files: Vec<TestFile>) -> Result<Tested> {
        let paths: Vec<PathBuf> = files.iter().map(|file| file.path.clone()).collect();
        let mut bench = Bench::new(&Options { format: Some(format), ..options.clone() }, &paths)?;
        bench.keep_accepted_seeds();
        let forms = forms(bench.signature());
        let mut calls = FxHashMap::<RuleId, FxHashSet<Term>>::default();
        for (&form, &(rule, _)) in &forms {
            add_callees(&bench.signature().kernel, form, calls.entry(rule).or_default());
        }
        let most = bench.signature().kernel.budget.work;
        let (explanations, reach, homes, accepting) = Default::default();
        let work = LEAST_WORK.min(most);
        let mut tested = Tested { format, bench, files, explanations, reach, homes, accepting, forms, calls, work };
        loop {
            match tested.observe_tests() {
                Err(error) if error.kind() == ErrorKind::Limit && tested.work < most => {
                    tested.work = tested.work.saturating_mul(SLACK).min(most);
                }
                outcome => return outcome.map(|()| tested),
            }
        }
    }

    fn observe_tests(&mut self) -> Result<()> {
        let called = Arc::new(Called::default());
        let mut env = self.bench.signature().clone();
        env.kernel.observer = Some(called.clone());
        env.kernel.budget.work = self.work;
        self.reach.clear();
        self.explanations.clear();
        for (number, file) in self.files.iter().enumerate() {
            let mut reach = FxHashMap::<Term, Vec<usize>>::default();
            let mut position = 0;
            let explanations = file.walk(&env, |scope, test| {
                let rules = scope.run(test).map_err(|error| error.at(test))?;
                for program in locked(&called.0).drain() {
                    reach.entry(program).or_default().push(position);
                    if is_accept(test) {
                        self.accepting.extend(rules.iter().map(|&rule| (rule, program)));
                    }
                }
                for rule in rules {
                    self.homes.entry(rule).or_insert(number);
                }
                position += 1;
                Ok(ControlFlow::Continue(()))
            })?;
            self.explanations.extend(explanations);
            for (program, tests) in reach {
                self.reach.entry(program).or_default().push((number, tests));
            }
        }
        Ok(())
    }

    /// A copy of the signature to make mutants in.
    pub(super) fn fork(&self) -> Sandbox {
        let mut env = self.bench.signature().fork();
        env.kernel.budget.work = self.work.saturating_mul(SLACK);
        env
    }

    pub(super) fn has_test(&self, rule: RuleId) -> bool {
        self.homes.contains_key(&rule)
    }

    pub(super) fn is_called_in_accepted_step(&self, rule: RuleId, program: Term) -> bool {
        self.accepting.contains(&(rule, program))
    }

    /// The file that a new test of the rule belongs in: the one beside its form, if that is given.
    pub(super) fn home(&self, rule: RuleId, declared_in: &str) -> &Path {
        let beside = Path::new(declared_in.trim_start_matches("kanon:")).with_extension("test");
        let beside = self.files.iter().position(|file| file.path.ends_with(&beside));
        &self.files[beside.or(self.homes.get(&rule).copied()).unwrap_or(0)].path
    }

    /// Whether some test fails in a signature where this program is changed.
    pub(super) fn kills(&self, mutant: &Sandbox, changed: Term) -> bool {
        self.reach.get(&changed).into_iter().flatten().any(|(file, tests)| {
            let mut tests = tests.iter().peekable();
            let mut positions = 0..;
            let outcome = self.files[*file].walk(mutant, |scope, test| {
                if tests.next_if_eq(&&positions.next().expect("the range has no end")).is_some() {
                    scope.run(test)?;
                }
                Ok(if tests.peek().is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            });
            outcome.is_err()
        })
    }

    /// Whether this is a `reject` whose step the mutant accepts, and that passes under the signature.
    pub(super) fn tells_apart(&self, mutant: &Sandbox, test: &str) -> bool {
        let file = TestFile::of_text(self.format, test);
        let run = |env| file.walk(env, |scope, test| scope.run(test).map(|_| ControlFlow::Continue(())));
        run(mutant).is_err_and(|error| error.message() == WRONGLY_ACCEPTED) && run(self.bench.signature()).is_ok()
    }
}

fn forms(env: &Sandbox) -> FxHashMap<Term, (RuleId, Arc<Rule>)> {
    let mut named = FxHashMap::<&str, Vec<Term>>::default();
    for declaration in env.rules.declarations().iter().filter(|declaration| env.kernel.is_rule(declaration.program)) {
        named.entry(env.kernel.name(declaration.program).unwrap_or_default()).or_default().push(declaration.program);
    }
    let mut forms = FxHashMap::default();
    for rule in env.rules.all() {
        for (form, &program) in env.kernel.forms(rule.id).zip(named.get(&*rule.name).into_iter().flatten()) {
            if !form.sorry {
                forms.insert(program, (rule.id, form.clone()));
            }
        }
    }
    forms
}

/// Adds a program, and all that it may call.
fn add_callees(kernel: &Kernel, program: Term, found: &mut FxHashSet<Term>) {
    let mut pending = vec![program];
    while let Some(program) = pending.pop() {
        let Some(cases) = kernel.program(program).and_then(|program| program.cases.as_ref()) else { continue };
        if found.insert(program) {
            let results: Vec<Term> = cases.iter().map(|case| case.result).collect();
            let parts = kernel.terms.subterms(&results, |term| kernel.terms.is_stuck(term));
            pending.extend(parts.into_iter().filter(|&part| kernel.terms.kind(part) == Kind::Program));
        }
    }
}
