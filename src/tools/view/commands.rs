//! The outline of a proof that is a list of commands: CPC or Alethe.

use super::outline::{Outline, Status};
use super::terms::Node;
use super::written::Written;
use crate::Format;
use crate::tools::commands::{attribute, item, own_name, premises};
use crate::trusted::syntax::{Mark, Name, Scopes, Sexp};

/// What an `assume-push` or an `anchor` opens.
struct Scope {
    /// The name of the step that closes an anchor.
    closer: Option<Name>,
    /// The ends of the names of steps and of terms outside it.
    outer_steps: Mark,
    outer_terms: Mark,
    /// The position of the first step inside it.
    first: usize,
    hypotheses: Vec<usize>,
    /// An anchor's variables and assignments.
    arguments: Vec<Node>,
}

struct Reading<'a> {
    outline: &'a mut Outline,
    written: Written,
    steps: Scopes<usize>,
    scopes: Vec<Scope>,
}

pub(super) fn outline<'a>(outline: &mut Outline, format: Format, commands: impl Iterator<Item = Sexp<'a>>) {
    let mut reading = Reading { outline, written: Written::default(), steps: Scopes::default(), scopes: Vec::new() };
    reading.written.keeps_lets = format == Format::Alethe;
    for command in commands {
        match command.head() {
            b"define" | b"define-fun" => reading.define(command),
            b"anchor" => reading.open(command),
            b"assume-push" => {
                reading.open(command);
                reading.assume(command);
            }
            b"assume" => reading.assume(command),
            b"step" | b"step-pop" => reading.step(command),
            _ => {}
        }
    }
}

/// The last refutation outside every scope, or else the last step.
pub(super) fn find_conclusion(outline: &mut Outline) {
    let clause = outline.terms.atom("cl");
    let refutations = [Some(outline.terms.atom("false")), Some(outline.terms.list(&[clause]))];
    let refutation = outline.steps.iter().rposition(|step| !step.is_local && refutations.contains(&step.formula));
    outline.conclusion = refutation.or(outline.steps.len().checked_sub(1));
}

impl Reading<'_> {
    fn term(&mut self, at: Sexp<'_>) -> Node {
        self.written.term(&mut self.outline.terms, at)
    }

    fn arguments(&mut self, command: Sexp<'_>) -> Vec<Node> {
        attribute(command, b":args").and_then(Sexp::list).into_iter().flatten().map(|at| self.term(at)).collect()
    }

    /// A definition with parameters is left as its name.
    fn define(&mut self, command: Sexp<'_>) {
        let body = item(command, if command.head() == b"define" { 3 } else { 4 });
        let (Some(name), Some(parameters), Some(body)) = (item(command, 1), item(command, 2), body) else { return };
        let node = self.term(body);
        if parameters.exactly::<0>().is_some() {
            self.written.bind(&mut self.outline.terms, name, node);
        }
    }

    fn open(&mut self, command: Sexp<'_>) {
        let scope = Scope {
            closer: attribute(command, b":step").and_then(Sexp::name),
            outer_steps: self.steps.mark(),
            outer_terms: self.written.scopes.mark(),
            first: self.outline.steps.len(),
            hypotheses: Vec::new(),
            arguments: self.arguments(command),
        };
        self.scopes.push(scope);
    }

    /// Adds a step with its name and formula, and gives its position.
    fn add(&mut self, command: Sexp<'_>, formula: Option<Node>) -> Option<usize> {
        let span = self.outline.text.origin(command)?.span(command);
        let position = self.outline.steps.len();
        let step = self.outline.add(span, item(command, 1), attribute(command, b":rule").or(item(command, 0))?);
        step.formula = formula;
        step.is_local = !self.scopes.is_empty();
        if let Some(name) = own_name(command) {
            self.steps.bind(name, position);
        }
        Some(position)
    }

    fn assume(&mut self, command: Sexp<'_>) {
        let formula = item(command, 2).map(|at| self.term(at));
        let Some(position) = self.add(command, formula) else { return };
        self.outline.steps[position].status = match self.scopes.last_mut() {
            Some(scope) if scope.closer.is_some() || command.head() == b"assume-push" => {
                scope.hypotheses.push(position);
                Status::Hypothesis
            }
            _ => Status::Assumption,
        };
    }

    fn step(&mut self, command: Sexp<'_>) {
        let closes_anchor = self.scopes.last().is_some_and(|it| it.closer.is_some() && it.closer == own_name(command));
        // The step that closes an anchor is outside it. One that discharges an `assume-push` is inside.
        let mut closed = if closes_anchor { self.close() } else { None };
        let stated = command.list().and_then(|mut items| items.nth(1).and_then(|_| items.value()));
        let formula = stated.map(|at| self.term(at));
        let mut arguments = self.arguments(command);
        let mut cited: Vec<usize> = premises(command).filter_map(|at| self.steps.get(at.name()?).copied()).collect();
        let count = (cited.len() == premises(command).count()).then_some(cited.len());
        if command.head() == b"step-pop" {
            closed = self.close();
        }
        if let Some(mut scope) = closed {
            if closes_anchor && scope.first < self.outline.steps.len() {
                scope.hypotheses.push(self.outline.steps.len() - 1);
                scope.hypotheses.dedup();
            }
            scope.hypotheses.retain(|inner| !cited.contains(inner));
            cited.append(&mut scope.hypotheses);
            arguments.append(&mut scope.arguments);
        }
        let Some(position) = self.add(command, formula) else { return };
        let step = &mut self.outline.steps[position];
        step.premises = cited;
        step.cited = count;
        step.arguments = arguments;
    }

    fn close(&mut self) -> Option<Scope> {
        let scope = self.scopes.pop()?;
        self.steps.undo(scope.outer_steps);
        self.written.scopes.undo(scope.outer_terms);
        Some(scope)
    }
}
