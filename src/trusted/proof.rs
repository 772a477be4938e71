//! What every format does with a step once it is read: have the kernel check it, and note a hole or a failure.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::eunoia::messages::{FailedStep, Messages, Site};
use super::eunoia::{Builder, Env, load_explanations, load_fallbacks};
use super::kernel::{Fact, Kernel, Rejection, RuleId, Step, Term};
use super::syntax::{Location, Sexp};

/// The failures of one proof that are explained in full.
const MOST_EXPLAINED: usize = 100;

/// A step that was taken on trust.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hole {
    /// The step's name, where the format has names.
    pub step: Option<String>,
    /// The step's rule.
    pub rule: String,
    /// Where the step is.
    pub location: Location,
    /// What the solver says of the step, such as the name of the lemma or the rewrite that it stands for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// Is shown each step that has a rule, for statistics and tools.
pub(crate) trait StepObserver: Send + Sync {
    fn before(&self, _kernel: &mut Kernel, _site: Site<'_>, _rule: RuleId, _step: &Step<'_>) {}

    /// A step that failed has no conclusion.
    fn after(&self, _kernel: &mut Kernel, _site: Site<'_>, _rule: RuleId, _step: &Step<'_>, _conclusion: Option<Term>) {
    }
}

/// A proof as far as it has been read.
#[derive(Clone)]
pub(super) struct Proof {
    pub(super) env: Env,
    /// Go on after a step that fails, noting it in `failures`.
    pub(super) keep_going: bool,
    /// Unknown rules that count as holes; with `allow_unknown`, all do.
    pub(super) allowed: Vec<String>,
    pub(super) allow_unknown: bool,
    /// Whether a failing step of a rule in `allowed` is a hole too, in Alethe.
    pub(super) excuse_allowed: bool,
    /// Whether the signature explains a failure. That may be only where a failure is final, and so has fixed the verdict.
    pub(super) explains: bool,
    pub(super) observers: Vec<Arc<dyn StepObserver>>,
    pub(super) steps: u64,
    pub(super) skipped: u64,
    pub(super) assumptions: u64,
    /// The step of each hole that the kernel has counted, by its number.
    pub(super) holes: Vec<Hole>,
    pub(super) failures: Vec<Error>,
}

impl Proof {
    pub(super) fn new(env: Env) -> Proof {
        Proof {
            env,
            keep_going: false,
            allowed: Vec::new(),
            allow_unknown: false,
            excuse_allowed: false,
            explains: false,
            observers: Vec::new(),
            steps: 0,
            skipped: 0,
            assumptions: 0,
            holes: Vec::new(),
            failures: Vec::new(),
        }
    }

    /// A copy that shares no table of names with this one, and whose work is counted from here.
    pub(super) fn fork(&self) -> Proof {
        let mut copy = self.clone();
        copy.env.symbols.names = self.env.symbols.names.fork();
        copy.env.kernel.budget.start_afresh();
        copy
    }

    /// Checks a step. Its fact is young: pass it to the next sweep.
    /// Only under `keep_going` is the result `None`: the step failed, and states no conclusion to go on with.
    #[inline]
    pub(super) fn check_step(&mut self, site: Site<'_>, rule: RuleId, step: Step<'_>) -> Result<Option<Fact>> {
        self.steps += 1;
        for observer in &self.observers {
            observer.before(&mut self.env.kernel, site, rule, &step);
        }
        let mut outcome = self.env.kernel.apply(rule, step);
        if outcome.is_err_and(|rejection| !matches!(rejection, Rejection::Limit(_))) && self.load_fallbacks(rule)? {
            outcome = self.env.kernel.apply(rule, step);
        }
        let Env { kernel, rules, messages, .. } = &mut self.env;
        for observer in &self.observers {
            observer.after(kernel, site, rule, &step, outcome.ok().map(Fact::formula));
        }
        match outcome {
            Ok(fact) => {
                if kernel.hole_count() > self.holes.len() {
                    self.holes.push(hole(*messages, site, &rules.info(rule).name));
                }
                Ok(Some(fact))
            }
            Err(rejection) => {
                let remark = kernel.oracle.remark.take();
                let mut error = messages.rejection(kernel, rules, rejection, Some((site, rule)));
                if let Some(remark) = remark {
                    error = error.note("oracle", remark);
                }
                if self.explains && error.is_decisive() && self.failures.len() < MOST_EXPLAINED {
                    error = self.explain(error, FailedStep { site, rule, step, rejection });
                }
                self.fail(site, error, step)
            }
        }
    }

    #[cold]
    fn explain(&mut self, mut error: Error, failed: FailedStep<'_>) -> Error {
        if let Err(fault) = load_explanations(&mut self.env) {
            error = error.note("no explanation", format!("its file does not load: {}", fault.message()));
        }
        let Env { kernel, symbols, rules, messages, .. } = &mut self.env;
        messages.failed_step(Builder { kernel, symbols }, rules, error, failed)
    }

    /// Tells whether the rule may have more forms now.
    #[cold]
    pub(super) fn load_fallbacks(&mut self, rule: RuleId) -> Result<bool> {
        let name = self.env.rules.info(rule).name.clone();
        load_fallbacks(&mut self.env, &name)
    }

    /// A step whose rule is unknown: a hole if that was allowed, and otherwise a failure.
    #[cold]
    pub(super) fn step_without_rule(&mut self, site: Site<'_>, rule: &str, step: Step<'_>) -> Result<Option<Fact>> {
        self.steps += 1;
        let unknown = || self.env.messages.unknown_rule(&self.env.rules, rule);
        if !self.allow_unknown && !self.allowed.iter().any(|allowed| allowed == rule) {
            return self.fail(site, unknown(), step);
        }
        if step.conclusion.is_none() {
            return self.fail(site, unknown().note("note", "a hole must state its conclusion"), step);
        }
        self.take_as_hole(site, rule, step)
    }

    /// Whether a step of this rule is a hole if it fails.
    #[inline]
    pub(super) fn excuses(&self, rule: Sexp<'_>) -> bool {
        self.excuse_allowed && self.allowed.iter().any(|allowed| allowed.as_bytes() == rule.bytes())
    }

    pub(super) fn take_as_hole(&mut self, site: Site<'_>, rule: &str, step: Step<'_>) -> Result<Option<Fact>> {
        match self.env.kernel.take_as_hole(step) {
            Ok(fact) => {
                self.holes.push(hole(self.env.messages, site, rule));
                Ok(Some(fact))
            }
            Err(rejection) => {
                let error = self.env.explain(rejection);
                self.fail(site, error, step)
            }
        }
    }

    /// Ends the check with the error or, under `keep_going`, notes it and goes on with the stated conclusion.
    #[cold]
    pub(super) fn fail(&mut self, site: Site<'_>, error: Error, step: Step<'_>) -> Result<Option<Fact>> {
        let mut error = error.at(site.command);
        if let Some(name) = site.name {
            error = error.in_step(name.text());
        }
        if !self.keep_going || !error.is_decisive() {
            return Err(error);
        }
        self.failures.push(error);
        Ok(self.env.kernel.take_unchecked(step).ok())
    }

    /// Takes a step's stated conclusion unchecked, if it has one. After that the kernel gives no certificate.
    pub(super) fn skip_step(&mut self, site: Site<'_>, step: Step<'_>) -> Result<Option<Fact>> {
        self.skipped += 1;
        match self.env.kernel.take_unchecked(step) {
            Ok(fact) => Ok(Some(fact)),
            Err(_) if step.conclusion.is_none() => Ok(None),
            Err(rejection) => Err(self.env.explain(rejection).at(site.command)),
        }
    }

    /// Accounts for one command, and for the memory outside the kernel: the names and notes, and what the front end
    /// has `held`.
    #[inline]
    pub(super) fn charge_command(&mut self, held: impl FnOnce() -> usize) -> Result<()> {
        let Env { kernel, symbols, notes, .. } = &mut self.env;
        if kernel.budget.memory.is_some() {
            let noted = self.holes.len() + kernel.holes.obligations.len() + notes.echoes.len();
            kernel.budget.held = held() + symbols.bytes() + 200 * noted + 1000 * self.failures.len();
        }
        Ok(kernel.charge(64)?)
    }
}

impl AsMut<Env> for Proof {
    fn as_mut(&mut self) -> &mut Env {
        &mut self.env
    }
}

#[cold]
fn hole(messages: &dyn Messages, site: Site<'_>, rule: &str) -> Hole {
    let step = site.name.map(|name| name.text().into_owned());
    Hole { step, rule: rule.to_owned(), location: site.command.location(), reason: messages.stated_reason(site, rule) }
}

#[cold]
pub(super) fn unknown_premise(at: Sexp<'_>) -> Error {
    Error::malformed(at, format!("no step `{}` is in scope here", at.text()))
}
