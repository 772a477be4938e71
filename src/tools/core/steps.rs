//! Which step of a CPC or Alethe proof cites which. The text tells that. The check adds the formulas of the
//! assumptions, and the premises that a trimmed step does without.

use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::Assumption;
use super::{Place, ProblemNames, place};
use crate::tools::commands::{attribute, item, own_name, premises};
use crate::tools::locked;
use crate::trusted::error::Result;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::holes::{HoleProver, Justification, OpenHoles};
use crate::trusted::kernel::{Kernel, RuleId, Step, Term};
use crate::trusted::proof::StepObserver;
use crate::trusted::syntax::{Enclosure, Location, Mark, Name, Names, Reader, Scopes, Sexp};
use crate::trusted::{Format, Sandbox};

/// A step, a hypothesis or an assumption.
#[derive(Default)]
struct Node {
    /// In the order written. One that the step does without is `None`.
    premises: Vec<Option<usize>>,
    /// The last node of the Alethe subproof that it closes.
    subproof: Option<usize>,
    /// Its name, if it is an assumption.
    assumed: Option<Box<[u8]>>,
    /// That of an assumption, once a step has cited it.
    formula: Option<Term>,
}

/// What an `assume-push` or an `anchor` opens.
struct Scope {
    before: Mark,
    /// The step that closes an anchor.
    step: Option<Name>,
    last: Option<usize>,
}

pub(super) struct Graph {
    format: Format,
    file: String,
    /// In the order of the proof, so a premise comes before its step.
    nodes: Vec<Node>,
    steps: FxHashMap<Place, usize>,
    /// The last step that concludes `false` outside every scope.
    refutation: Option<usize>,
}

impl Graph {
    /// A fault in the text is left for the check to report.
    pub(super) fn read(format: Format, file: &str, text: &[u8], problem_names: &mut ProblemNames) -> Graph {
        let mut graph =
            Graph { format, file: file.to_owned(), nodes: Vec::new(), steps: FxHashMap::default(), refutation: None };
        let mut names = Scopes::default();
        let mut scopes = Vec::new();
        for chunk in Reader::new(text, file, &Names::default(), Enclosure::Dropped).flatten() {
            for command in chunk.items() {
                graph.add(command, &mut names, &mut scopes);
                note_names(command, problem_names);
            }
        }
        graph
    }

    fn add(&mut self, command: Sexp<'_>, names: &mut Scopes<usize>, scopes: &mut Vec<Scope>) {
        let mut node = Node::default();
        match command.head() {
            b"anchor" => {
                let step = attribute(command, b":step").and_then(Sexp::name);
                return scopes.push(Scope { before: names.mark(), step, last: None });
            }
            b"assume-push" => scopes.push(Scope { before: names.mark(), step: None, last: None }),
            b"assume" if self.format == Format::Alethe && !scopes.is_empty() => {}
            b"assume" => node.assumed = item(command, 1).map(|name| name.bytes().into()),
            word @ (b"step" | b"step-pop") => {
                // An Alethe step is read after its subproof has ended, and `step-pop` before.
                if let Some(anchor) = scopes.pop_if(|scope| scope.step.is_some() && scope.step == own_name(command)) {
                    names.undo(anchor.before);
                    node.subproof = anchor.last;
                }
                node.premises = premises(command).map(|name| names.get(name.name()?).copied()).collect();
                if let Some(scope) = scopes.pop_if(|_| word == b"step-pop") {
                    names.undo(scope.before);
                }
                self.steps.insert(place(&command.location()), self.nodes.len());
            }
            _ => return,
        }
        if let Some(name) = own_name(command) {
            names.bind(name, self.nodes.len());
        }
        if let Some(scope) = scopes.last_mut() {
            scope.last = Some(self.nodes.len());
        }
        self.nodes.push(node);
    }

    fn step_at(&self, location: &Location) -> Option<usize> {
        if location.file == self.file { self.steps.get(&place(location)).copied() } else { None }
    }

    /// Takes the formulas of a step's premises, each with whether the step needs it. The written ones come last.
    fn cite(&mut self, step: usize, premises: &[(Term, bool)]) {
        let Some(unwritten) = premises.len().checked_sub(self.nodes[step].premises.len()) else { return };
        for (position, &(formula, is_needed)) in premises[unwritten..].iter().enumerate() {
            let Some(premise) = self.nodes[step].premises[position] else { continue };
            if self.nodes[premise].assumed.is_some() {
                self.nodes[premise].formula.get_or_insert(formula);
            }
            if !is_needed {
                self.nodes[step].premises[position] = None;
            }
        }
    }

    /// Those that the refutation depends on, or all if that was not seen: a step by an unknown rule is not.
    pub(super) fn needed_assumptions(&self, sandbox: &Sandbox) -> Vec<Assumption> {
        let mut is_needed = vec![self.refutation.is_none(); self.nodes.len()];
        if let Some(refutation) = self.refutation {
            is_needed[refutation] = true;
        }
        let mut assumptions = Vec::new();
        for (position, node) in self.nodes.iter().enumerate().rev() {
            if !is_needed[position] {
                continue;
            }
            for &premise in node.premises.iter().chain([&node.subproof]).flatten() {
                is_needed[premise] = true;
            }
            if let Some(name) = &node.assumed {
                let formula = node.formula.or_else(|| sandbox.formula_named(sandbox.symbols.names.intern(name)));
                assumptions.push(formula.map_or(Assumption::Unknown, Assumption::Certain));
            }
        }
        assumptions
    }
}

/// The names of steps are not those of terms, and what the proof defines it does not need from the problem.
fn note_names(command: Sexp<'_>, names: &mut ProblemNames) {
    let Some(mut items) = command.list().filter(|_| !names.unused.is_empty()) else { return };
    if let Some(name) = items.nth(1)
        && command.head().starts_with(b"define")
    {
        names.unused.remove(name.bytes());
    }
    while let Some(item) = items.next() {
        match item.source() {
            b":rule" | b":premises" | b":discharge" => _ = items.next(),
            _ => names.note(item),
        }
    }
}

impl StepObserver for Mutex<Graph> {
    fn after(&self, kernel: &mut Kernel, site: Site<'_>, _: RuleId, step: &Step<'_>, conclusion: Option<Term>) {
        let mut graph = locked(self);
        let Some(node) = graph.step_at(&site.command.location()) else { return };
        let mut premises: Vec<(Term, bool)> = step.premises.iter().map(|premise| (premise.formula(), true)).collect();
        if conclusion == Some(Term::FALSE) {
            if let Some(core) = kernel.confirmed_core() {
                keep_only(&mut premises, core);
            }
            if kernel.depth() == 0 {
                graph.refutation = Some(node);
            }
        }
        graph.cite(node, &premises);
    }
}

/// Marks the first premise with each formula of the core as needed, and no other, if the core is made of premises.
fn keep_only(premises: &mut [(Term, bool)], core: &[Term]) {
    let mut missing: FxHashSet<Term> = core.iter().copied().collect();
    for (formula, is_needed) in premises.iter_mut() {
        *is_needed = missing.remove(formula);
    }
    if !missing.is_empty() {
        premises.iter_mut().for_each(|(_, is_needed)| *is_needed = true);
    }
}

/// Lets a prover try, and notes which premises each hole needs.
pub(super) struct Recorder<'a> {
    pub(super) prover: &'a dyn HoleProver,
    pub(super) graph: &'a Mutex<Graph>,
}

impl HoleProver for Recorder<'_> {
    fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()> {
        self.prover.prove(holes)?;
        let mut graph = locked(self.graph);
        for (obligation, justification) in holes.all() {
            let Some(step) = graph.step_at(&holes.step(obligation).location) else { continue };
            let formulas = obligation.premises.iter().copied();
            let premises: Vec<(Term, bool)> = match justification {
                Justification::Propositional(used) => formulas.zip(used.iter().copied()).collect(),
                Justification::Unused | Justification::Goals(_) => formulas.map(|formula| (formula, true)).collect(),
            };
            graph.cite(step, &premises);
        }
        Ok(())
    }
}
