//! Notes what the check makes of each step.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::derived::Derived;
use super::outline::{Origin, Outline, RuleName, Status, Text};
use super::terms::{Node, Terms};
use crate::Format;
use crate::search::notation::Printer;
use crate::tools::locked;
use crate::trusted::error::Result;
use crate::trusted::eunoia::Rules;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::holes::{HoleProver, Justification, OpenHoles};
use crate::trusted::kernel::{Kernel, RuleId, Step, Term};
use crate::trusted::proof::StepObserver;

/// One step that a rule was applied to.
struct Applied {
    /// The first, if it takes two.
    rule: RuleId,
    holds: bool,
    time: Duration,
    formulas: Option<Formulas>,
}

/// Those of a CPC step.
struct Formulas {
    premises: Vec<Node>,
    arguments: Vec<Node>,
    conclusion: Option<Node>,
}

/// Steps go by their places in the text.
#[derive(Default)]
pub(super) struct Recording {
    applied: FxHashMap<usize, Applied>,
    /// The holes that the oracle was asked about.
    justified: Vec<(usize, Justification)>,
    /// The lasting clause of each step of RESOLUTE.
    pub(super) clauses: Vec<(usize, Term)>,
    pub(super) terms: Terms,
    derived: Derived,
    /// That of the one term which a proof in RESOLUTE is.
    origin: Option<Origin>,
    /// Of the step at hand.
    formulas: Option<Formulas>,
    since: Option<Instant>,
}

pub(super) struct Recorder {
    format: Format,
    text: Arc<Text>,
    recording: Mutex<Recording>,
}

impl Recorder {
    pub(super) fn new(format: Format, text: Arc<Text>) -> Recorder {
        Recorder { format, text, recording: Mutex::default() }
    }

    pub(super) fn finish(&self) -> Recording {
        std::mem::take(&mut locked(&self.recording))
    }

    /// A location is quick to find only in the order of the text, and RESOLUTE's steps come in another.
    fn place(&self, recording: &mut Recording, step: Site<'_>) -> Option<usize> {
        if self.format != Format::Resolute {
            return self.text.offset(&step.command.location());
        }
        if recording.origin.is_none() {
            recording.origin = self.text.origin(step.command.chunk().items().next()?);
        }
        Some(recording.origin?.span(step.command).start)
    }
}

impl StepObserver for Recorder {
    fn before(&self, kernel: &mut Kernel, _: Site<'_>, _: RuleId, step: &Step<'_>) {
        let recording = &mut *locked(&self.recording);
        // A step of Alethe states its clause, and RESOLUTE's are shown in a notation of their own.
        if matches!(self.format, Format::Cpc | Format::Eunoia) {
            recording.formulas = Some(Formulas {
                premises: recording.nodes(kernel, step.premises.iter().map(|premise| premise.formula())),
                arguments: recording.nodes(kernel, step.arguments.iter().copied()),
                conclusion: recording.nodes(kernel, step.conclusion).pop(),
            });
        }
        recording.since = Some(Instant::now());
    }

    fn after(&self, kernel: &mut Kernel, site: Site<'_>, rule: RuleId, _: &Step<'_>, conclusion: Option<Term>) {
        let recording = &mut *locked(&self.recording);
        let time = recording.since.take().map_or(Duration::ZERO, |since| since.elapsed());
        let mut formulas = recording.formulas.take();
        let Some(place) = self.place(recording, site) else { return };
        // After a failure the kernel is left alone, since the message is made from the state that it is in.
        if let Some(conclusion) = conclusion {
            if let Some(formulas) = &mut formulas {
                formulas.conclusion = recording.nodes(kernel, [conclusion]).pop();
            } else if self.format == Format::Resolute {
                kernel.commit();
                recording.clauses.push((place, conclusion));
            }
        }
        let holds = conclusion.is_some();
        let applied = recording.applied.entry(place).or_insert(Applied { rule, holds, time: Duration::ZERO, formulas });
        applied.holds &= holds;
        applied.time += time;
    }
}

impl Recording {
    fn nodes(&mut self, kernel: &mut Kernel, terms: impl IntoIterator<Item = Term>) -> Vec<Node> {
        let mut printer = Printer::brief(kernel);
        let node = |term| self.derived.node(&mut self.terms, term, |term| printer.layout(term));
        let nodes = terms.into_iter().map(node).collect();
        self.derived.forget_young(&kernel.terms);
        nodes
    }

    pub(super) fn annotate(mut self, outline: &mut Outline, rules: &Rules) {
        for position in 0..outline.steps.len() {
            let Some(applied) = self.applied.remove(&outline.steps[position].span.start) else { continue };
            let written = &outline.rules[outline.steps[position].rule].written;
            let name = &rules.info(applied.rule).name;
            if name != written {
                let both = RuleName { written: written.clone(), inner: Some(name.clone()) };
                outline.steps[position].rule = outline.rule(both);
            }
            let (earlier, later) = outline.steps.split_at_mut(position);
            let step = &mut later[0];
            step.status = if applied.holds { Status::Holds } else { Status::Unchecked };
            step.nanoseconds = applied.time.as_nanos() as u64;
            let Some(Formulas { premises, arguments, conclusion }) = applied.formulas else { continue };
            step.formula = conclusion;
            step.arguments = arguments;
            // So an assumption is spelled like what is derived from it, and a step with two meanings has the one used.
            if step.cited == Some(premises.len()) {
                for (&premise, formula) in step.premises.iter().zip(premises) {
                    earlier[premise].formula = Some(formula);
                }
            }
        }
        for (place, justification) in self.justified {
            let Some(&position) = outline.starts.get(&place) else { continue };
            let step = &mut outline.steps[position];
            // The report has the last word on which holes are still open.
            step.status = if justification == Justification::Unused { Status::Unused } else { Status::Filled };
            if let (Justification::Propositional(used), Some(cited)) = (justification, step.cited) {
                step.idle = (0..cited).filter(|&number| used.get(number) == Some(&false)).collect();
            }
        }
    }
}

/// Notes what each hole needs, and then leaves it to the provers.
pub(super) struct Filling<'a> {
    pub(super) recorder: &'a Recorder,
    pub(super) provers: &'a dyn HoleProver,
}

impl HoleProver for Filling<'_> {
    fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()> {
        for (obligation, justification) in holes.all() {
            if let Some(place) = self.recorder.text.offset(&holes.step(obligation).location) {
                locked(&self.recorder.recording).justified.push((place, justification.clone()));
            }
        }
        self.provers.prove(holes)
    }
}
