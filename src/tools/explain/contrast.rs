//! How two terms differ. The expected one may be a pattern.

use rustc_hash::FxHashSet;

use super::show;
use crate::tools::display::counted;
use crate::trusted::error::Error;
use crate::trusted::kernel::{Attribute, Bindings, Kernel, Kind, Term};

/// The most members of a list that a note has.
const SHOWN: usize = 8;

/// Adds the two terms, and the place where they first differ.
pub(super) fn contrast(kernel: &mut Kernel, error: Error, expected: Term, found: Term) -> Error {
    let error = error.note("expected", show(kernel, expected)).note("found", show(kernel, found));
    let mut bindings = Bindings::default();
    let mut left = expected;
    let mut right = found;
    loop {
        if let Some(lists) = Lists::of(kernel, left, right)
            && lists.differ_as_wholes(kernel)
        {
            return lists.describe(kernel, error);
        }
        let Some(inner) = differing_arguments(kernel, left, right, &mut bindings) else { break };
        (left, right) = inner;
    }
    if let Some(&first) = bindings.get(&left) {
        let [parameter, first, second] = [left, first, right].map(|term| show(kernel, term));
        return error.note("difference", format!("{parameter} cannot be both {first} and {second}"));
    }
    let mut texts = [left, right].map(|term| show(kernel, term));
    if texts[0] == texts[1] {
        texts = [left, right].map(|term| with_type(kernel, term));
    } else if left == expected {
        return error;
    }
    error.note("difference", format!("expected {}, found {}", texts[0], texts[1]))
}

fn with_type(kernel: &mut Kernel, term: Term) -> String {
    let ty = kernel.type_of(term).ok().flatten().unwrap_or(Term::ANY);
    let what = if kernel.terms.kind(term) == Kind::Variable { "variable" } else { "term" };
    format!("the {what} {} of type {}", show(kernel, term), show(kernel, ty))
}

/// The first arguments that do not match, of two applications of one head. The earlier ones add to the bindings.
fn differing_arguments(kernel: &Kernel, expected: Term, found: Term, bindings: &mut Bindings) -> Option<(Term, Term)> {
    let terms = &kernel.terms;
    let (f, left) = terms.spine(expected);
    let (g, right) = terms.spine(found);
    if left.len() != right.len() || f != g && !terms.matches(f, g, &mut bindings.clone()) {
        return None;
    }
    let mut pairs: Vec<(Term, Term)> = left.into_iter().zip(right).collect();
    // To take a long list cell by cell would be quadratic.
    if let Some(lists) = Lists::of(kernel, expected, found) {
        pairs = lists.expected.into_iter().zip(lists.found).collect();
    }
    for (a, b) in pairs {
        let mut extended = bindings.clone();
        if !terms.matches(a, b, &mut extended) {
            return Some((a, b));
        }
        *bindings = extended;
    }
    None
}

/// The members of two lists of one operator.
struct Lists {
    operator: Term,
    expected: Vec<Term>,
    found: Vec<Term>,
    is_pattern: bool,
}

impl Lists {
    /// `None` unless both end in the same terminator.
    fn of(kernel: &Kernel, expected: Term, found: Term) -> Option<Lists> {
        let terms = &kernel.terms;
        let is_list = |f: &Term| matches!(kernel.attribute(*f), Attribute::List { left: false, .. });
        let operator = [expected, found].map(|term| terms.spine(term).0).into_iter().find(is_list)?;
        if terms.end(operator, expected) != terms.end(operator, found) {
            return None;
        }
        let is_pattern = !terms.is_ground(expected);
        let [expected, found] = [expected, found].map(|list| terms.elements(operator, list).collect());
        Some(Lists { operator, expected, found, is_pattern })
    }

    /// Whether there is more to say than that one member differs.
    fn differ_as_wholes(&self, kernel: &Kernel) -> bool {
        let differs = |&(&a, &b): &(&Term, &Term)| a != b && kernel.terms.is_ground(a);
        self.expected.len() != self.found.len()
            || !self.is_pattern && self.expected.iter().zip(&self.found).filter(differs).count() > 1
    }

    fn describe(&self, kernel: &mut Kernel, mut error: Error) -> Error {
        let operator = if self.operator == Term::CONS { "the list".into() } else { show(kernel, self.operator) };
        let only = [
            ("only expected", only_in(&self.expected, &self.found)),
            ("only found", only_in(&self.found, &self.expected)),
        ];
        if self.is_pattern || only.iter().all(|(_, members)| members.is_empty()) {
            let text = if self.expected.len() == self.found.len() {
                format!("the members of {operator} are in another order")
            } else {
                format!("expected {} of {operator}, found {}", counted(self.expected.len(), "member"), self.found.len())
            };
            return error.note("difference", text);
        }
        for (label, members) in only.into_iter().filter(|(_, members)| !members.is_empty()) {
            let mut texts: Vec<String> = members.iter().take(SHOWN).map(|&member| show(kernel, member)).collect();
            if members.len() > SHOWN {
                texts.push(format!("and {} more", members.len() - SHOWN));
            }
            error = error.note(label, texts.join(", "));
        }
        error
    }
}

/// The members of one list that another lacks, each once.
fn only_in(these: &[Term], those: &[Term]) -> Vec<Term> {
    let mut seen: FxHashSet<Term> = those.iter().copied().collect();
    these.iter().copied().filter(|&member| seen.insert(member)).collect()
}
