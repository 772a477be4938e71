//! Tells a failed step in order: its rule, what it gave the rule, and what is wrong with that.

use std::sync::Arc;

use super::programs::{Explainer, call};
use super::terms::StepTerms;
use super::{innermost_call, requirement_on, show};
use crate::trusted::error::{Error, Note};
use crate::trusted::eunoia::messages::FailedStep;
use crate::trusted::eunoia::{Builder, Rules};
use crate::trusted::kernel::{Attribute, Bindings, Kernel, Kind, Rejection, Rule, Term, Value};
use crate::trusted::syntax::Sexp;

/// The work that the explanation of one step may take, unless the check itself allows less.
const WORK: u64 = 20_000_000;
/// The most premises that are shown.
const PREMISES: usize = 8;

/// The labels of the notes that tell where evaluation got stuck. An explanation takes their place.
const MECHANICS: [&str; 8] =
    ["stuck at", "no case for", "in", "expected", "found", "difference", "only expected", "only found"];

/// A form of the step's rule, with what the step gives it.
struct Form {
    rule: Arc<Rule>,
    inputs: Vec<Term>,
    /// `None` if the inputs do not match.
    bindings: Option<Bindings>,
}

/// Rewrites the notes of the step's error. Its kind stays, whatever the signature's programs do.
pub(super) fn describe(builder: Builder<'_>, rules: &Rules, mut error: Error, failed: FailedStep<'_>) -> Error {
    let Builder { kernel, symbols } = builder;
    let budget = kernel.budget.clone();
    let observer = kernel.observer.take();
    kernel.budget.start_afresh();
    kernel.budget.work = budget.work.min(WORK);
    // Stay well away from the limit at which the whole process is ended, and the verdict lost.
    kernel.budget.memory = budget.memory.map(|most| most / 2);

    let step = failed.step;
    let mut roots: Vec<Term> = step.premises.iter().map(|premise| premise.formula()).collect();
    roots.extend(step.arguments.iter().chain(&step.conclusion));
    let mut explainer = Explainer::new(StepTerms::new(Builder { kernel: &mut *kernel, symbols }, roots), rules);
    let (mut notes, mut faults): (Vec<Note>, Vec<Note>) =
        error.notes_mut().drain(..).partition(|note| note.label == "rule");
    let comment = rules.info(failed.rule).comment.lines().collect::<Vec<_>>().join(" ");
    if !comment.is_empty() {
        notes.push(note("says", comment));
    }
    notes.extend(inputs(&mut explainer, failed));

    let forms = forms(explainer.terms.kernel, failed);
    let explanation = explanation(&mut explainer, failed.rejection, &forms);
    if explanation.is_empty() {
        parameters_of_requirement(&mut explainer, &forms, &mut faults);
    } else if matches!(failed.rejection, Rejection::Stuck(_)) {
        faults.retain(|note| !MECHANICS.contains(&note.label.as_str()));
    }
    notes.extend(faults.into_iter().chain(explanation));
    notes.extend(explainer.fault.map(|fault| note("no explanation", fault)));
    if !rules.info(failed.rule).location.file.starts_with("kanon:") {
        notes.extend(advice_to_author(kernel, failed).into_iter().map(|advice| note("help", advice)));
    }

    kernel.budget = budget;
    kernel.observer = observer;
    *error.notes_mut() = notes;
    error
}

fn note(label: impl Into<String>, text: String) -> Note {
    Note { label: label.into(), text }
}

/// The premises; and the arguments and the conclusion, unless the step's excerpt shows them as they are.
fn inputs(explainer: &mut Explainer<'_>, failed: FailedStep<'_>) -> Vec<Note> {
    let FailedStep { site, step, .. } = failed;
    let mut notes = Vec::new();
    let names = premise_names(site.command);
    for (position, premise) in step.premises.iter().enumerate().take(PREMISES) {
        // The premise that a subproof gives comes first, and is not named.
        let name = (position + names.len()).checked_sub(step.premises.len()).and_then(|at| names.get(at));
        let name = name.map_or(String::new(), |name| format!(" ({})", name.excerpt()));
        notes.push(note(format!("premise {}{name}", position + 1), explainer.fact(premise.formula())));
    }
    if step.premises.len() > PREMISES {
        notes.push(note("premises", format!("{} more", step.premises.len() - PREMISES)));
    }
    let excerpt = site.command.excerpt();
    let is_written = |explainer: &mut Explainer<'_>, term| {
        explainer.terms.kernel.terms.children(term).is_none() || excerpt.contains(&explainer.terms.show(term))
    };
    if !step.arguments.iter().all(|&argument| Some(argument) == step.conclusion || is_written(explainer, argument)) {
        notes.push(note("arguments", explainer.listing(step.arguments)));
    }
    if let Some(conclusion) = step.conclusion {
        let text = explainer.fact(conclusion);
        if !excerpt.contains(&text) {
            notes.push(note("states", text));
        }
    }
    notes
}

fn premise_names(command: Sexp<'_>) -> Vec<Sexp<'_>> {
    let mut items = command.list().into_iter().flatten().skip_while(|item| item.source() != b":premises");
    let names: Vec<Sexp<'_>> = items.nth(1).and_then(Sexp::list).into_iter().flatten().collect();
    // A rule test writes the formulas themselves.
    if command.head().starts_with(b"step") { names } else { Vec::new() }
}

fn forms(kernel: &mut Kernel, failed: FailedStep<'_>) -> Vec<Form> {
    let rules: Vec<Arc<Rule>> = kernel.forms(failed.rule).cloned().collect();
    let mut forms = Vec::new();
    for (position, rule) in rules.into_iter().enumerate() {
        let Some(inputs) = kernel.inputs_of(failed.rule, position, &failed.step) else { continue };
        let mut bindings = Bindings::default();
        let mut pairs = rule.inputs().into_iter().zip(&inputs);
        let is_match = pairs.all(|((_, pattern), &input)| kernel.terms.matches(pattern, input, &mut bindings));
        forms.push(Form { rule, inputs, bindings: is_match.then_some(bindings) });
    }
    forms
}

/// The two sides of each requirement of a form, in order.
fn requirements(kernel: &Kernel, rule: &Rule) -> Vec<(Term, Term)> {
    let mut found = Vec::new();
    let mut term = rule.conclusion;
    while let Some((callee, arguments)) = kernel.terms.split(Kind::Call, term)
        && callee == kernel.requires()
        && let [left, right, rest] = kernel.terms.tuple_items(arguments).collect::<Vec<_>>()[..]
    {
        found.push((left, right));
        term = rest;
    }
    found
}

/// The lines of the first explanation that has any: the rule's, that of the call in a requirement that fails, or that
/// of the call that is stuck.
fn explanation(explainer: &mut Explainer<'_>, rejection: Rejection, forms: &[Form]) -> Vec<Note> {
    let mut lines = Vec::new();
    for form in forms {
        if lines.is_empty()
            && let Some(program) = explainer.explanation_of(&form.rule.name)
        {
            lines = explainer.lines(program, &form.inputs);
        }
    }
    let Rejection::Stuck(stuck) = rejection else { return lines };
    // The error is that of the first form whose patterns match.
    if lines.is_empty()
        && let Some(Form { rule, bindings: Some(bindings), .. }) = forms.iter().find(|form| form.bindings.is_some())
    {
        lines = of_requirements(explainer, rule, bindings).unwrap_or_default();
    }
    if lines.is_empty()
        && let Some((name, arguments)) = call(explainer.terms.kernel, innermost_call(explainer.terms.kernel, stuck))
        && let Some(program) = explainer.explanation_of(&name)
    {
        lines = explainer.lines(program, &arguments);
    }
    lines
}

/// Evaluates only the requirements that have an explanation, since another may call a solver.
fn of_requirements(explainer: &mut Explainer<'_>, rule: &Rule, bindings: &Bindings) -> Option<Vec<Note>> {
    for (left, right) in requirements(explainer.terms.kernel, rule) {
        let Some((name, arguments)) = call(explainer.terms.kernel, left) else { continue };
        let Some(program) = explainer.explanation_of(&name) else { continue };
        let mut value = |term| explainer.terms.kernel.instantiate(term, bindings.clone()).ok();
        if value(left)? != value(right)? {
            let arguments: Vec<Term> = arguments.into_iter().map(value).collect::<Option<_>>()?;
            return Some(explainer.lines(program, &arguments));
        }
    }
    None
}

/// After the note that names a requirement of the rule, adds what its parameters stand for.
fn parameters_of_requirement(explainer: &mut Explainer<'_>, forms: &[Form], notes: &mut Vec<Note>) {
    for Form { rule, bindings, .. } in forms {
        let Some(bindings) = bindings else { continue };
        for (left, _) in requirements(explainer.terms.kernel, rule) {
            let text = requirement_on(explainer.terms.kernel, Some(left));
            let Some(position) = notes.iter().position(|note| note.text == text) else { continue };
            let mut values = Vec::new();
            for parameter in explainer.terms.kernel.terms.parameters(&[left]) {
                if let Some(&value) = bindings.get(&parameter) {
                    values.push(format!("{} is {}", explainer.terms.show(parameter), explainer.terms.show(value)));
                }
            }
            if !values.is_empty() {
                notes.insert(position + 1, note("where", values.join(", ")));
            }
            return;
        }
    }
}

/// The slips in a rule that could be the cause.
fn advice_to_author(kernel: &mut Kernel, failed: FailedStep<'_>) -> Vec<String> {
    let mut roots = Vec::new();
    for rule in kernel.forms(failed.rule) {
        roots.extend(rule.inputs().into_iter().map(|(_, pattern)| pattern).chain([rule.conclusion]));
    }
    // Such a literal may also have come from a program.
    if let Rejection::Stuck(term) | Rejection::IllTyped(term, _) | Rejection::Conclusion { derived: term, .. } =
        failed.rejection
    {
        roots.push(term);
    }
    let mut advice = untyped_literals(kernel, &roots);
    if let Rejection::Mismatch { expected, found, .. } = failed.rejection
        && let Some(parameter) = last_of_shorter_list(kernel, expected, found)
    {
        advice.push(format!("{} matches one member: declared :list, it would match the rest", show(kernel, parameter)));
    }
    advice
}

/// The parameter that a list of the pattern ends with, where the term has a longer list.
fn last_of_shorter_list(kernel: &Kernel, pattern: Term, term: Term) -> Option<Term> {
    let terms = &kernel.terms;
    let mut pending = vec![(pattern, term)];
    // A pattern is small, unless macros have made a DAG of it.
    for _ in 0..10_000 {
        let (pattern, term) = pending.pop()?;
        let f = terms.spine(pattern).0;
        if let (Some((last, end)), Some((_, rest))) = (terms.binary(f, pattern), terms.binary(f, term))
            && matches!(kernel.attribute(f), Attribute::List { left: false, .. })
            && terms.kind(last) == Kind::Parameter
            && rest != end
            && terms.end(f, rest) == end
        {
            return Some(last);
        }
        if let (Some(own), Some(other), false) =
            (terms.children(pattern), terms.children(term), terms.is_ground(pattern))
        {
            pending.extend([(own.1, other.1), (own.0, other.0)]);
        }
    }
    None
}

/// For each decimal or hexadecimal in the terms that has no type, what to write in its place.
pub(in crate::tools) fn untyped_literals(kernel: &mut Kernel, roots: &[Term]) -> Vec<String> {
    let mut advice = Vec::new();
    for term in kernel.terms.subterms(roots, |_| true) {
        let (what, meant) = match kernel.terms.value(term) {
            Some(Value::Decimal(number)) => ("decimal", Value::Rational(number.clone())),
            Some(Value::Hexadecimal(width, number)) => ("hexadecimal", Value::Binary(*width, number.clone())),
            _ => continue,
        };
        if matches!(kernel.type_of(term), Ok(None | Some(Term::ANY))) {
            let meant = kernel.terms.literal(meant);
            let [written, meant] = [term, meant].map(|literal| show(kernel, literal));
            advice.push(format!(
                "in a signature, {written} is a {what} without a type, and not a proof's {written}: write {meant}"
            ));
        }
    }
    advice
}
