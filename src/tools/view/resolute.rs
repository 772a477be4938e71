//! The outline of a proof in RESOLUTE, and its clauses in the format's own notation.

use rustc_hash::FxHashMap;

use super::derived::Derived;
use super::outline::{Origin, Outline, Status};
use super::recorder::Recording;
use super::terms::Node;
use super::written::{Written, pairs};
use crate::search::notation::{Piece, Printer, Shape, shape};
use crate::tools::commands::{attribute, item};
use crate::trusted::Sandbox;
use crate::trusted::eunoia::find_rule;
use crate::trusted::kernel::{Number, Premises, Term, Value};
use crate::trusted::stream::is_solver_talk;
use crate::trusted::syntax::{Items, Mark, Name, Scopes, Sexp};

enum Task<'a> {
    /// Adds the last step of a subproof, which may have a name, to the results.
    Visit(Sexp<'a>, Option<Sexp<'a>>),
    /// Makes a step of the last results.
    Apply { whole: Sexp<'a>, name: Option<Sexp<'a>>, arguments: Vec<Sexp<'a>>, premises: usize },
    /// Binds these names to the last results.
    Bind(Vec<Sexp<'a>>),
    /// The last result is said to prove this clause.
    Claim(Sexp<'a>),
    /// Ends the names of subproofs and of terms.
    Undo(Mark, Mark),
}

struct Walk<'a, 'o> {
    outline: &'o mut Outline,
    sandbox: &'o mut Sandbox,
    origin: Origin,
    written: Written,
    subproofs: Scopes<usize>,
    /// By the name of each rule that has been met, its number of premises.
    arities: FxHashMap<Option<Name>, usize>,
    tasks: Vec<Task<'a>>,
    results: Vec<usize>,
}

pub(super) fn outline<'a>(outline: &mut Outline, sandbox: &mut Sandbox, mut items: impl Iterator<Item = Sexp<'a>>) {
    let Some(proof) = items.find(|&item| matches!(is_solver_talk(item), Ok(false))) else { return };
    let Some(origin) = outline.text.origin(proof) else { return };
    let mut walk = Walk {
        outline,
        sandbox,
        origin,
        written: Written::default(),
        subproofs: Scopes::default(),
        arities: FxHashMap::default(),
        tasks: vec![Task::Visit(proof, None)],
        results: Vec::new(),
    };
    while let Some(task) = walk.tasks.pop() {
        walk.run(task);
    }
    walk.outline.conclusion = walk.results.pop();
}

impl<'a> Walk<'a, '_> {
    fn term(&mut self, at: Sexp<'_>) -> Node {
        self.written.term(&mut self.outline.terms, at)
    }

    fn run(&mut self, task: Task<'a>) {
        match task {
            Task::Visit(whole, name) => self.visit(whole, name),
            Task::Apply { whole, name, arguments, premises } => {
                let mut arguments: Vec<Node> = arguments.into_iter().map(|at| self.term(at)).collect();
                let mut assumed = None;
                if whole.head() == b"assume" {
                    arguments.insert(0, self.outline.terms.atom("+"));
                    assumed = Some(self.outline.terms.list(&std::mem::take(&mut arguments)));
                }
                let step = self.outline.add(self.origin.span(whole), name, item(whole, 0).unwrap_or(whole));
                step.premises = self.results.split_off(self.results.len() - premises);
                step.cited = Some(premises);
                step.arguments = arguments;
                if assumed.is_some() {
                    step.status = Status::Assumption;
                    step.formula = assumed;
                }
                self.results.push(self.outline.steps.len() - 1);
            }
            Task::Bind(names) => {
                let steps = self.results.split_off(self.results.len() - names.len());
                for (name, step) in names.into_iter().zip(steps) {
                    if let Some(name) = name.name() {
                        self.subproofs.bind(name, step);
                    }
                }
            }
            Task::Claim(claim) => {
                let position = *self.results.last().expect("the subproof has been visited");
                let clause = self.term(claim);
                self.outline.steps[position].formula.get_or_insert(clause);
                self.outline.starts.insert(self.origin.span(claim).start, position);
            }
            Task::Undo(subproofs, terms) => {
                self.subproofs.undo(subproofs);
                self.written.scopes.undo(terms);
            }
        }
    }

    fn visit(&mut self, whole: Sexp<'a>, name: Option<Sexp<'a>>) {
        if let Some(&known) = whole.name().and_then(|name| self.subproofs.get(name)) {
            return self.results.push(known);
        }
        let scope = whole.exactly().and_then(|[_, bindings, body]| match whole.head() {
            b"let" | b"let-proof" => Some((pairs(bindings)?, body)),
            _ => None,
        });
        if let Some((bindings, body)) = scope {
            self.tasks.push(Task::Undo(self.subproofs.mark(), self.written.scopes.mark()));
            self.tasks.push(Task::Visit(body, name));
            return if whole.head() == b"let" { self.bind_terms(&bindings) } else { self.bind_subproofs(&bindings) };
        }
        match item(whole, 1) {
            Some(body) if whole.head() == b"!" => {
                self.tasks.extend(attribute(whole, b":proves").map(Task::Claim));
                self.tasks.push(Task::Visit(body, name));
            }
            // A function is defined or declared for the body.
            Some(body) if whole.head().starts_with(b"(") => self.tasks.push(Task::Visit(body, name)),
            _ => self.open_step(whole, name),
        }
    }

    /// As in the check, the values after it see a name that hides nothing.
    fn bind_terms(&mut self, bindings: &[[Sexp<'a>; 2]]) {
        let mut hiding = Vec::new();
        for &[name, value] in bindings {
            let node = self.term(value);
            let is_taken = |key| self.written.scopes.get(key).is_some() || self.sandbox.symbols.meaning(key).is_some();
            if name.name().is_some_and(is_taken) {
                hiding.push((name, node));
            } else {
                self.written.bind(&mut self.outline.terms, name, node);
            }
        }
        for (name, node) in hiding {
            self.written.bind(&mut self.outline.terms, name, node);
        }
    }

    fn bind_subproofs(&mut self, bindings: &[[Sexp<'a>; 2]]) {
        let hides = bindings.iter().any(|[name, _]| name.name().is_some_and(|key| self.subproofs.get(key).is_some()));
        if hides {
            self.tasks.push(Task::Bind(bindings.iter().map(|&[name, _]| name).collect()));
        }
        for &[name, subproof] in bindings.iter().rev() {
            if !hides {
                self.tasks.push(Task::Bind(vec![name]));
            }
            self.tasks.push(Task::Visit(subproof, Some(name)));
        }
    }

    /// The subproofs are the last of a step's items before any attributes. The signature says how many there are.
    fn open_step(&mut self, whole: Sexp<'a>, name: Option<Sexp<'a>>) {
        let mut items: Items<'a> = whole.list().unwrap_or(whole.alone());
        let rule = items.next().unwrap_or(whole);
        let mut arguments: Vec<Sexp<'a>> = std::iter::from_fn(|| items.value()).collect();
        let arity = *self.arities.entry(rule.name()).or_insert_with(|| arity(self.sandbox, &rule.text()));
        let subproofs = arguments.split_off(arguments.len().saturating_sub(arity));
        arguments.extend(items);
        self.tasks.push(Task::Apply { whole, name, arguments, premises: subproofs.len() });
        self.tasks.extend(subproofs.into_iter().rev().map(|subproof| Task::Visit(subproof, None)));
    }
}

fn arity(sandbox: &mut Sandbox, name: &str) -> usize {
    let Ok(Some(rule)) = find_rule(sandbox, name) else { return 0 };
    match sandbox.kernel.forms(rule).next().map(|form| &form.premises) {
        Some(Premises::Each(each)) => each.len(),
        _ => 0,
    }
}

/// Gives each step that was checked its clause, as `(+ p - q)`. The kernel has that as `(or (and p) (not q))`.
pub(super) fn add_clauses(outline: &mut Outline, sandbox: &mut Sandbox, recording: &Recording) {
    let symbols = ["or", "and", "not"].map(|name| sandbox.symbols.theory_symbol(name));
    let [Some(or), Some(and), Some(not)] = symbols else { return };
    let terms = &mut outline.terms;
    let [plus, minus] = ["+", "-"].map(|sign| terms.atom(sign));
    let mut derived = Derived::default();
    let mut tails = FxHashMap::from_iter([(Term::FALSE, Node::EMPTY)]);
    for &(place, clause) in &recording.clauses {
        let mut cells = Vec::new();
        let mut rest = clause;
        while !tails.contains_key(&rest) {
            let (literal, others) = sandbox.kernel.terms.binary(or, rest).unwrap_or((rest, Term::FALSE));
            cells.push((rest, literal));
            rest = others;
        }
        let mut list = tails[&rest];
        for (cell, literal) in cells.into_iter().rev() {
            let store = &sandbox.kernel.terms;
            let (sign, atom) = match (store.binary(and, literal), store.unary(not, literal)) {
                (Some((atom, Term::TRUE)), _) => (plus, atom),
                (_, Some(atom)) => (minus, atom),
                _ => (plus, literal),
            };
            let atom = derived.node(terms, atom, |term| smtlib_layout(sandbox, term));
            list = terms.cell(atom, list);
            list = terms.cell(sign, list);
            tails.insert(cell, list);
        }
        if let Some(&position) = outline.starts.get(&place) {
            outline.steps[position].formula = Some(list);
        }
        sandbox.kernel.commit();
    }
}

/// Numbers and indexed symbols are where SMT-LIB's notation is not Eunoia's.
fn smtlib_layout(sandbox: &mut Sandbox, term: Term) -> Piece {
    match sandbox.kernel.terms.value(term) {
        Some(Value::Integer(value)) => return number(value, ""),
        Some(Value::Rational(value) | Value::Decimal(value)) => return number(value, ".0"),
        _ => {}
    }
    match shape(&mut sandbox.builder(), term) {
        Ok(Shape::Application { head, indices, arguments }) if !indices.is_empty() => {
            let word = Piece::Text(if sandbox.kernel.is_ambiguous(head) { "as" } else { "_" }.into());
            let list = |first, others: Vec<Term>| {
                Piece::List([first].into_iter().chain(others.into_iter().map(Piece::Term)).collect())
            };
            let function = list(word, [vec![head], indices].concat());
            if arguments.is_empty() { function } else { list(function, arguments) }
        }
        _ => Printer::brief(&mut sandbox.kernel).layout(term),
    }
}

fn number(value: &Number, point: &str) -> Piece {
    let mut piece = Piece::Text(format!("{}{point}", value.numerator().magnitude()));
    if value.is_negative() {
        piece = Piece::List(vec![Piece::Text("-".into()), piece]);
    }
    if value.is_integer() {
        return piece;
    }
    Piece::List(vec![Piece::Text("/".into()), piece, Piece::Text(format!("{}{point}", value.denominator()))])
}
