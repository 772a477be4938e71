//! Watches steps and programs run, for statistics and traces.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::locked;
use super::report::Stats;
use crate::search::Usage;
use crate::search::notation::Printer;
use crate::trusted::eunoia::Env;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::kernel::{CallObserver, Kernel, RuleId, Step, Term};
use crate::trusted::proof::StepObserver;
use crate::trusted::{Options, Signature};

const LONGEST_TRACE: usize = 10_000;

/// One call in a trace.
#[derive(Clone)]
pub(crate) struct Event {
    pub(crate) depth: usize,
    pub(crate) program: Term,
    pub(crate) arguments: Vec<Term>,
    /// `None` if its result is that of the call that follows at the same depth.
    pub(crate) result: Option<Term>,
}

/// The calls of programs.
#[derive(Default)]
pub(crate) struct Calls(Mutex<CallLog>);

#[derive(Default)]
struct CallLog {
    /// For each program, its calls and the time spent in it, not counting the programs that it called.
    totals: FxHashMap<Term, (u64, Duration)>,
    /// The first `capacity` calls.
    events: Vec<Event>,
    capacity: usize,
    /// The calls under way, each with the position of its event.
    running: Vec<(Term, usize)>,
    since: Option<Instant>,
}

impl Calls {
    /// Has the kernel's calls recorded, up to so many.
    pub(crate) fn record(kernel: &mut Kernel, capacity: usize) -> Arc<Calls> {
        let calls = Arc::new(Calls(Mutex::new(CallLog { capacity, ..CallLog::default() })));
        kernel.observer = Some(calls.clone());
        calls
    }

    /// Ends the recording.
    pub(crate) fn finish(&self, kernel: &mut Kernel) -> Vec<Event> {
        kernel.observer = None;
        std::mem::take(&mut locked(&self.0).events)
    }
}

impl CallLog {
    fn lap(&mut self) {
        let now = Instant::now();
        if let (Some(&(program, _)), Some(since)) = (self.running.last(), self.since.replace(now)) {
            self.totals.entry(program).or_default().1 += now - since;
        }
    }
}

impl CallObserver for Calls {
    fn enter(&self, program: Term, arguments: &[Term]) {
        let mut log = locked(&self.0);
        log.lap();
        log.totals.entry(program).or_default().0 += 1;
        let depth = log.running.len();
        let position = log.events.len();
        log.running.push((program, position));
        if position < log.capacity {
            log.events.push(Event { depth, program, arguments: arguments.to_vec(), result: None });
        }
    }

    fn leave(&self, result: Option<Term>) {
        let mut log = locked(&self.0);
        log.lap();
        if let Some(event) = log.running.pop().and_then(|(_, position)| log.events.get_mut(position)) {
            event.result = result;
        }
    }
}

/// One line for each call, indented by its depth.
pub(crate) fn call_tree(kernel: &mut Kernel, events: &[Event]) -> Vec<String> {
    let mut lines = Vec::new();
    for event in events {
        let call = kernel.unevaluated(event.program, &event.arguments);
        let result = match event.result {
            None => "continues as the next call".into(),
            Some(result) if kernel.terms.is_stuck(result) => "is stuck".into(),
            Some(result) => format!("= {}", Printer::brief(kernel).print(result)),
        };
        lines.push(format!("{}{} {result}", "  ".repeat(event.depth.min(40)), Printer::brief(kernel).print(call)));
    }
    lines
}

/// The steps of each rule, and their time.
#[derive(Default)]
struct RuleTimes {
    totals: Mutex<FxHashMap<RuleId, (u64, Duration)>>,
    since: Mutex<Option<Instant>>,
}

impl StepObserver for RuleTimes {
    fn before(&self, _: &mut Kernel, _: Site<'_>, _: RuleId, _: &Step<'_>) {
        *locked(&self.since) = Some(Instant::now());
    }

    fn after(&self, _: &mut Kernel, _: Site<'_>, rule: RuleId, _: &Step<'_>, _: Option<Term>) {
        let Some(since) = locked(&self.since).take() else { return };
        let mut totals = locked(&self.totals);
        let (count, time) = totals.entry(rule).or_default();
        *count += 1;
        *time += since.elapsed();
    }
}

/// The calls of one step.
struct Trace {
    step: String,
    /// What observes the calls of the other steps.
    usual: Option<Arc<Calls>>,
    recording: Mutex<Option<Arc<Calls>>>,
    lines: Mutex<Vec<String>>,
}

impl StepObserver for Trace {
    fn before(&self, kernel: &mut Kernel, site: Site<'_>, _: RuleId, _: &Step<'_>) {
        if site.name.is_some_and(|name| name.text() == self.step) {
            *locked(&self.recording) = Some(Calls::record(kernel, LONGEST_TRACE));
        }
    }

    fn after(&self, kernel: &mut Kernel, _: Site<'_>, _: RuleId, _: &Step<'_>, _: Option<Term>) {
        let Some(calls) = locked(&self.recording).take() else { return };
        let events = calls.finish(kernel);
        if let Some(usual) = &self.usual {
            kernel.observer = Some(usual.clone());
        }
        *locked(&self.lines) = call_tree(kernel, &events);
    }
}

/// Those that the options ask for.
pub(super) struct Observers {
    stats: Option<(Arc<RuleTimes>, Arc<Calls>)>,
    trace: Option<Arc<Trace>>,
}

impl Observers {
    pub(super) fn attach(signature: &mut Signature, options: &Options) -> Observers {
        let mut observers = Observers { stats: None, trace: None };
        let mut usual = None;
        if options.stats {
            let times = Arc::new(RuleTimes::default());
            let calls = Arc::new(Calls::default());
            signature.observe_steps(times.clone());
            signature.observe_calls(calls.clone());
            usual = Some(calls.clone());
            observers.stats = Some((times, calls));
        }
        if let Some(step) = options.trace.clone() {
            let trace = Arc::new(Trace { step, usual, recording: Mutex::default(), lines: Mutex::default() });
            signature.observe_steps(trace.clone());
            observers.trace = Some(trace);
        }
        observers
    }

    pub(super) fn stats(&self, env: &Env, phases: Vec<Usage>) -> Option<Stats> {
        let (times, calls) = self.stats.as_ref()?;
        let mut rules = Vec::new();
        for (&rule, &(count, time)) in locked(&times.totals).iter() {
            rules.push(Usage::new(&*env.rules.info(rule).name, count, time));
        }
        let mut programs = Vec::new();
        for (&program, &(count, time)) in &locked(&calls.0).totals {
            if !env.kernel.is_rule(program) {
                programs.push(Usage::new(env.kernel.name(program).unwrap_or_default(), count, time));
            }
        }
        for rows in [&mut rules, &mut programs] {
            rows.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        }
        Some(Stats { rules, programs, phases })
    }

    pub(super) fn trace(&self) -> Vec<String> {
        self.trace.as_ref().map_or(Vec::new(), |trace| std::mem::take(&mut locked(&trace.lines)))
    }
}
