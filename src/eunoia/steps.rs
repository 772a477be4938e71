//! What every format does with a step once it is read: check it, count it, and note a hole or a failure.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Env;
use crate::error::{Error, Result};
use crate::kernel::{Discharge, Fact, Notes, Observer, Rejection, RuleId, Standing, Step, Term};
use crate::syntax::{Location, Sexp};

const MOST_WARNINGS: usize = 20;
const LONGEST_TRACE: usize = 10_000;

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
}

/// A hole that the oracle is to fill. Its terms are lasting.
#[derive(Clone)]
pub(crate) struct Debt {
    /// Its position among the ledger's holes.
    pub(crate) hole: usize,
    /// Whatever fills the hole derives each of `claims` from `premises`.
    pub(crate) premises: Vec<Term>,
    pub(crate) claims: Vec<Term>,
    pub(crate) conclusion: Term,
    /// Whether the step has no premises.
    pub(crate) is_lemma: bool,
    /// Whether the step is inside a scope.
    pub(crate) local: bool,
}

/// Where a step is, its conclusion, and each premise if that is in the core.
type TrimmedStep = (Location, Term, Vec<Option<Term>>);

/// How much one rule, program or phase was used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Usage {
    /// Its name.
    pub name: String,
    /// Its steps or calls.
    pub count: u64,
    /// The time in it. A rule's includes its programs', and a program's does not include those that it calls.
    pub seconds: f64,
}

impl Usage {
    pub(crate) fn new(name: impl Into<String>, count: u64, time: Duration) -> Usage {
        Usage { name: name.into(), count, seconds: time.as_secs_f64() }
    }
}

/// Where a step is written.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub(crate) command: Sexp<'a>,
    pub(crate) name: Option<Sexp<'a>>,
}

type Spectator = dyn Fn(&mut crate::kernel::Kernel, RuleId, &Step<'_>) + Send + Sync;

/// How steps are to be treated, and what came of them.
#[derive(Clone, Default)]
pub(crate) struct Ledger {
    /// Go on after a step that fails, noting it in `failures`.
    pub(crate) keep_going: bool,
    /// Unknown rules that count as holes; with `allow_unknown`, all do.
    pub(crate) allowed: Arc<[String]>,
    pub(crate) allow_unknown: bool,
    /// The step whose calls go to `trace`.
    pub(crate) traced: Option<String>,
    /// Indexed by rule, if statistics are wanted.
    pub(crate) times: Option<Vec<(u64, Duration)>>,
    /// Every hole is a debt, and not only one that `kanon::justify` made.
    pub(crate) fill_holes: bool,
    /// Is shown each step before it is checked.
    pub(crate) spectator: Option<Arc<Spectator>>,
    /// If they are wanted: the steps that called the trimmer.
    pub(crate) trimmed: Option<Vec<TrimmedStep>>,

    pub(crate) steps: u64,
    /// The rule of the step that was checked last.
    pub(crate) last_rule: Option<RuleId>,
    pub(crate) assumptions: u64,
    pub(crate) holes: Vec<Hole>,
    pub(crate) debts: Vec<Debt>,
    /// Whether a step has called the trimmer, and held with only the core's lemmas.
    pub(crate) is_skeleton: bool,
    pub(crate) failures: Vec<Error>,
    /// What a verdict rests on besides the problem and the bundled signature. None is ever left out.
    pub(crate) trusted: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) echoes: Vec<String>,
    pub(crate) trace: Vec<String>,
    /// Whatever else `--stats` should list.
    pub(crate) phases: Vec<Usage>,
}

impl Ledger {
    pub(crate) fn warn(&mut self, warning: String) {
        match self.warnings.len() {
            ..MOST_WARNINGS => self.warnings.push(warning),
            MOST_WARNINGS => self.warnings.push("further warnings are left out".into()),
            _ => {}
        }
    }

    /// Roughly, with the text of each hole and failure.
    pub(super) fn bytes(&self) -> usize {
        200 * (self.holes.len() + self.debts.len() + self.echoes.len()) + 1000 * self.failures.len()
    }

    /// Whether a warning would still be kept, and so is worth wording.
    pub(crate) fn takes_warnings(&self) -> bool {
        self.warnings.len() <= MOST_WARNINGS
    }
}

impl Env {
    /// Checks a step. Its fact is young: pass it to the next `sweep`.
    /// Only under `--keep-going` is the result `None`: the step failed, and states no conclusion to go on with.
    #[inline]
    pub(crate) fn check_step(&mut self, site: Site<'_>, rule: RuleId, step: Step<'_>) -> Result<Option<Fact>> {
        self.ledger.steps += 1;
        self.ledger.last_rule = Some(rule);
        if let Some(spectator) = &self.ledger.spectator {
            spectator(&mut self.kernel, rule, &step);
        }
        let holes = self.kernel.holes();
        let watched = self.ledger.times.is_some() || self.ledger.traced.is_some();
        self.kernel.world.notes = Some(Notes::default());
        let outcome = if watched { self.watch(site, rule, step) } else { self.kernel.apply(rule, step) };
        let sorry = self.kernel.holes() != holes;
        let asked = |notes: &Notes| !notes.claims.is_empty() || notes.core.is_some() || notes.remark.is_some();
        if sorry || outcome.is_err() || self.kernel.world.notes.as_ref().is_some_and(asked) {
            return self.settle_step(site, rule, step, outcome, sorry);
        }
        self.kernel.world.notes = None;
        self.depend_on(step.premises, Standing::Needed);
        Ok(outcome.ok())
    }

    /// The rest of [`Env::check_step`], for a step that failed, is a hole or asked the oracle.
    #[cold]
    fn settle_step(
        &mut self,
        site: Site<'_>,
        rule: RuleId,
        step: Step<'_>,
        outcome: std::result::Result<Fact, Rejection>,
        sorry: bool,
    ) -> Result<Option<Fact>> {
        let needed = outcome.ok().filter(|_| !sorry).and_then(|fact| self.without_idle_lemmas(site, rule, step, fact));
        let notes = self.kernel.world.notes.take().unwrap_or_default();
        if !notes.claims.is_empty() {
            // This also forgets the results of programs, so that a later step cannot reuse one without its claims.
            self.kernel.commit();
        }
        let fact = match outcome {
            Ok(fact) => fact,
            Err(rejection) => {
                let error = self.explain(rejection, Some((site, rule)));
                return self.fail(site, notes.remark.into_iter().fold(error, |e, why| e.note("oracle", why)), step);
            }
        };
        let info = self.rules()[rule.index()].clone();
        if sorry {
            self.note_trusted(site, &info.name, step, fact);
            return Ok(Some(fact));
        }
        self.ledger.is_skeleton |= needed.is_some();
        self.depend_on(needed.as_deref().unwrap_or(step.premises), Standing::Needed);
        if !notes.claims.is_empty() {
            self.note_hole(site, &info.name);
            self.note_debt(step, fact, Vec::new(), notes.claims);
        }
        Ok(Some(fact))
    }

    /// The premises less the lemmas outside the core, if the rule gives the same conclusion from those alone.
    /// So the trimmer only suggests what a step does not depend on, and the kernel decides.
    fn without_idle_lemmas(&mut self, site: Site<'_>, rule: RuleId, step: Step<'_>, fact: Fact) -> Option<Vec<Fact>> {
        let world = &self.kernel.world;
        let (_, core) = world.notes.as_ref()?.core.as_ref().filter(|_| step.discharge == Discharge::Nothing)?;
        let core: FxHashSet<Term> = core.iter().copied().collect();
        let stays =
            |premise: &Fact| core.contains(&premise.formula()) || !world.lemmas.contains_key(&premise.formula());
        let premises: Vec<Fact> = step.premises.iter().copied().filter(stays).collect();
        let holes = self.kernel.holes();
        self.kernel.apply(rule, Step { premises: &premises, conclusion: Some(fact.formula()), ..step }).ok()?;
        (self.kernel.holes() == holes).then_some(())?;
        if let Some(trimmed) = &mut self.ledger.trimmed {
            let used = step.premises.iter().map(|premise| Some(premise.formula()).filter(|own| core.contains(own)));
            trimmed.push((site.command.location(), fact.formula(), used.collect()));
            self.kernel.commit();
        }
        Some(premises)
    }

    /// Notes a use of facts. A front end calls this for any that it uses other than as the premises of a step.
    #[inline]
    pub(crate) fn depend_on(&mut self, premises: &[Fact], standing: Standing) {
        if !self.kernel.world.lemmas.is_empty() {
            premises.iter().for_each(|premise| self.kernel.world.raise(premise.formula(), standing));
        }
    }

    fn note_hole(&mut self, site: Site<'_>, rule: &str) {
        let step = site.name.map(|name| name.text().into_owned());
        self.ledger.holes.push(Hole { step, rule: rule.to_owned(), location: site.command.location() });
    }

    /// Notes a step that nothing has checked. One that closes a scope is never filled: its premises held only inside.
    fn note_trusted(&mut self, site: Site<'_>, rule: &str, step: Step<'_>, fact: Fact) {
        self.note_hole(site, rule);
        if self.ledger.fill_holes && step.discharge == Discharge::Nothing {
            let premises = step.premises.iter().map(|premise| premise.formula()).collect();
            self.note_debt(step, fact, premises, vec![fact.formula()]);
        } else {
            self.depend_on(step.premises, Standing::Needed);
        }
    }

    /// Makes the last hole a debt. It is for the oracle to raise the standing of the lemmas among `premises`.
    fn note_debt(&mut self, step: Step<'_>, fact: Fact, premises: Vec<Term>, claims: Vec<Term>) {
        self.kernel.commit();
        let (hole, conclusion, local) = (self.ledger.holes.len() - 1, fact.formula(), self.kernel.depth() > 0);
        let is_lemma = step.premises.is_empty();
        if is_lemma {
            self.kernel.world.lemmas.entry(conclusion).or_insert(Standing::Idle);
        }
        self.ledger.debts.push(Debt { hole, premises, claims, conclusion, is_lemma, local });
    }

    #[cold]
    fn watch(&mut self, site: Site<'_>, rule: RuleId, step: Step<'_>) -> std::result::Result<Fact, Rejection> {
        let traced = site.name.is_some_and(|name| self.ledger.traced.as_deref() == Some(&name.text()));
        let usual = traced.then(|| self.kernel.observer.replace(Observer::recording(LONGEST_TRACE)));
        let start = Instant::now();
        let outcome = self.kernel.apply(rule, step);
        if let Some(times) = &mut self.ledger.times {
            times.resize(times.len().max(rule.index() + 1), Default::default());
            times[rule.index()] = (times[rule.index()].0 + 1, times[rule.index()].1 + start.elapsed());
        }
        if let Some(observer) = usual.and_then(|usual| std::mem::replace(&mut self.kernel.observer, usual)) {
            self.ledger.trace = self.call_tree(&observer.events);
        }
        outcome
    }

    /// A step whose rule is unknown: a hole if that was allowed, and otherwise a failure.
    #[cold]
    pub(crate) fn step_without_rule(&mut self, site: Site<'_>, rule: &str, step: Step<'_>) -> Result<Option<Fact>> {
        self.ledger.steps += 1;
        let allowed = self.ledger.allow_unknown || self.ledger.allowed.iter().any(|allowed| allowed == rule);
        if !allowed {
            return self.fail(site, self.unknown_rule(rule), step);
        } else if step.conclusion.is_none() {
            return self.fail(site, self.unknown_rule(rule).note("note", "a hole must state its conclusion"), step);
        }
        if let Some(position) = step.premises.iter().position(|premise| !self.kernel.holds(premise)) {
            let error = self.explain(Rejection::OutOfScope(position), None);
            return self.fail(site, error, step);
        }
        let fact = self.take_conclusion(site, step)?;
        fact.into_iter().for_each(|fact| self.note_trusted(site, rule, step, fact));
        Ok(fact)
    }

    #[cold]
    pub(crate) fn fail(&mut self, site: Site<'_>, error: Error, step: Step<'_>) -> Result<Option<Fact>> {
        let error = error.at(site.command);
        let error = site.name.into_iter().fold(error, |error, name| error.in_step(name.text()));
        if !self.ledger.keep_going || !error.is_decisive() {
            return Err(error);
        }
        self.ledger.failures.push(error);
        self.grant(site, step).or(Ok(None))
    }

    /// Takes a step's stated conclusion unchecked. The caller has noted a failure, or has it checked elsewhere.
    pub(crate) fn grant(&mut self, site: Site<'_>, step: Step<'_>) -> Result<Option<Fact>> {
        self.depend_on(step.premises, Standing::Needed);
        self.take_conclusion(site, step)
    }

    fn take_conclusion(&mut self, site: Site<'_>, step: Step<'_>) -> Result<Option<Fact>> {
        if step.discharge != Discharge::Nothing {
            self.kernel.close_scope();
        }
        let fact = step.conclusion.map(|formula| self.kernel.assume(formula)).transpose();
        fact.map_err(|rejection| self.explain(rejection, None).at(site.command))
    }

    /// The use of each rule and of each program, most time first.
    pub(crate) fn usage(&self) -> [Vec<Usage>; 2] {
        let times = self.rules().iter().zip(self.ledger.times.iter().flatten());
        let rules =
            times.filter(|(_, used)| used.0 > 0).map(|(rule, &(count, time))| Usage::new(&*rule.name, count, time));
        let totals = self.kernel.observer.iter().flat_map(|observer| &observer.totals);
        let programs = totals.filter(|(program, _)| !self.kernel.is_rule(**program));
        let programs =
            programs.map(|(&p, &(count, time))| Usage::new(self.kernel.name(p).unwrap_or_default(), count, time));
        [rules.collect(), programs.collect()].map(|mut all: Vec<Usage>| {
            all.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
            all
        })
    }
}
