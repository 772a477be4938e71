//! Calls the programs by which a signature explains a failure, and words their results.
//!
//! `$explain.NAME` gets the inputs of the rule, program or operator `NAME`. It gives an `eo::List` of lines. A line is a
//! list of a label, which is a string, and then of strings, terms and lists of terms.

use super::terms::StepTerms;
use crate::trusted::error::Note;
use crate::trusted::eunoia::Rules;
use crate::trusted::kernel::{Kernel, Kind, Term, Value};

pub(in crate::tools) const EXPLAIN_PREFIX: &str = "$explain.";

/// The program that gives the items of a line for a premise or a conclusion, in the format's own notation.
const FACT_NOTATION: &str = "$explain_fact";

const MOST_LINES: usize = 12;
/// The characters of a list of terms, and of a line, past which the rest is only counted.
const LONGEST_LIST: usize = 300;
const LONGEST_LINE: usize = 600;

pub(super) struct Explainer<'a> {
    pub(super) terms: StepTerms<'a>,
    rules: &'a Rules,
    /// What went wrong in an explanation, for its author.
    pub(super) fault: Option<String>,
}

impl<'a> Explainer<'a> {
    pub(super) fn new(terms: StepTerms<'a>, rules: &'a Rules) -> Explainer<'a> {
        Explainer { terms, rules, fault: None }
    }

    /// The latest program of this name.
    fn program(&self, name: &str) -> Option<Term> {
        let kernel = &*self.terms.kernel;
        let mut programs = self.rules.declarations().iter().map(|declaration| declaration.program);
        programs.rfind(|&program| kernel.name(program) == Some(name) && !kernel.is_rule(program))
    }

    /// The program that explains the rule, program or operator of this name.
    pub(super) fn explanation_of(&self, name: &str) -> Option<Term> {
        self.program(&format!("{EXPLAIN_PREFIX}{name}"))
    }

    /// The elements of the list that a program gives. There are none if it has no case for these arguments.
    fn run(&mut self, program: Term, arguments: &[Term]) -> Vec<Term> {
        let kernel = &mut *self.terms.kernel;
        let call = kernel.unevaluated(program, arguments);
        let fault = match kernel.run_program(program, arguments) {
            Ok(Some(result)) if kernel.terms.is_value(result) => match elements(kernel, result) {
                Some(elements) => return elements,
                None => "gives no list".to_owned(),
            },
            Ok(Some(result)) if result != call => {
                let stuck = super::innermost_call(kernel, result);
                format!("is stuck at {}", super::show(kernel, stuck))
            }
            Ok(_) => return Vec::new(),
            Err(_) => "takes more time or memory than an explanation may".to_owned(),
        };
        self.fault.get_or_insert(format!("{} {fault}", kernel.name(program).unwrap_or_default()));
        Vec::new()
    }

    /// The lines that an explanation gives for these inputs.
    pub(super) fn lines(&mut self, program: Term, inputs: &[Term]) -> Vec<Note> {
        let mut notes = Vec::new();
        for line in self.run(program, inputs) {
            let kernel = &*self.terms.kernel;
            let items = elements(kernel, line).unwrap_or(vec![line]);
            // A line that would list no term has nothing to say.
            let Some((&first, rest)) = items.split_first().filter(|_| !items.contains(&Term::NIL)) else { continue };
            let Some(label) = words(kernel, first) else {
                let name = kernel.name(program).unwrap_or_default();
                self.fault.get_or_insert(format!(
                    "{name} gives a line that does not start with a label: write (@list (@list \"label\" ...))"
                ));
                return Vec::new();
            };
            let text = self.sentence(rest);
            notes.push(Note { label: label.chars().take(LONGEST_LIST).collect(), text });
            if notes.len() == MOST_LINES {
                break;
            }
        }
        notes
    }

    /// A premise or a conclusion, as its format writes it.
    pub(super) fn fact(&mut self, formula: Term) -> String {
        let items = self.program(FACT_NOTATION).map(|program| self.run(program, &[formula])).unwrap_or_default();
        if items.is_empty() { self.terms.show(formula) } else { self.sentence(&items) }
    }

    fn sentence(&mut self, items: &[Term]) -> String {
        let mut text = String::new();
        for &item in items {
            if text.len() > LONGEST_LINE {
                text.push_str(" ...");
                break;
            }
            let piece = match (words(self.terms.kernel, item), elements(self.terms.kernel, item)) {
                (Some(words), _) => words.chars().take(LONGEST_LINE).collect(),
                (None, Some(terms)) => self.listing(&terms),
                (None, None) => self.terms.show(item),
            };
            if !text.is_empty() && !text.ends_with('(') && !piece.starts_with([',', ':', ')']) {
                text.push(' ');
            }
            text.push_str(&piece);
        }
        text
    }

    pub(super) fn listing(&mut self, terms: &[Term]) -> String {
        let mut text = String::new();
        for (position, &term) in terms.iter().enumerate() {
            if text.len() > LONGEST_LIST {
                return format!("{text} and {} more", terms.len() - position);
            }
            text += if position == 0 { "" } else { ", " };
            text += &self.terms.show(term);
        }
        text
    }
}

fn elements(kernel: &Kernel, list: Term) -> Option<Vec<Term>> {
    let terms = &kernel.terms;
    (terms.end(Term::CONS, list) == Term::NIL).then(|| terms.elements(Term::CONS, list).collect())
}

fn words(kernel: &Kernel, term: Term) -> Option<String> {
    let Some(Value::String(codes)) = kernel.terms.value(term) else { return None };
    Some(codes.iter().filter_map(|&code| char::from_u32(code)).collect())
}

/// The program or operator that a term calls, with the arguments.
pub(super) fn call(kernel: &Kernel, term: Term) -> Option<(String, Vec<Term>)> {
    let (callee, arguments) = kernel.terms.split(Kind::Call, term)?;
    Some((kernel.name(callee)?.to_owned(), kernel.terms.tuple_items(arguments).collect()))
}
