//! The ways to weaken a program or a form of a rule. Definitions are unfolded by now, so each use of one is changed alone.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::search::notation::Printer;
use crate::trusted::kernel::{Attribute, Case, Kernel, Kind, Rule, RuleInput, Store, Term};

/// The parts of one pattern that are looked at. With sharing, a short text can have very many.
const MOST_PARTS: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Weakening {
    /// A requirement around a rule's conclusion is dropped.
    Requirement,
    /// Any other `eo::requires` is dropped.
    Guard,
    /// An operand of `eo::and` is dropped.
    Conjunct,
    /// A comparison is turned round, or holds of equals too.
    Comparison,
    /// One occurrence of a repeated parameter matches anything.
    Repeat,
    /// A part of a pattern that has no parameter matches anything.
    Literal,
    /// The head of an application in a pattern matches anything.
    Head,
    /// A premise matches anything.
    Premise,
}

/// The part of a declaration's text that a mutant changes.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Case(usize),
    Input(RuleInput),
    Requirement(usize),
    /// Something inside a rule's requirements or its conclusion.
    Result,
}

pub(super) struct Mutant {
    pub(super) kind: Weakening,
    pub(super) part: Part,
    /// What is changed, in full.
    pub(super) change: String,
    /// What a test that rejects it is about.
    pub(super) gist: String,
    /// The case that is changed, and its position.
    case: Case,
    position: usize,
}

impl Mutant {
    pub(super) fn cases(&self, original: &[Case]) -> Vec<Case> {
        let mut cases = original.to_vec();
        cases[self.position] = self.case.clone();
        cases
    }
}

/// The mutants of a program's cases, or of the one case of this form of a rule. Their terms are lasting.
///
/// The order depends only on the declaration's text. Small changes come first, since a test for one often rejects a
/// larger one too.
pub(super) fn of(kernel: &mut Kernel, cases: &[Case], rule: Option<&Rule>) -> Vec<Mutant> {
    let inputs: Vec<RuleInput> = rule.iter().flat_map(|rule| rule.inputs()).map(|(input, _)| input).collect();
    let mut mutants = Vec::new();
    for (position, case) in cases.iter().enumerate() {
        let inputs = rule.map(|_| &inputs[..]);
        let mut mutator = Mutator { kernel, case, position, inputs, mutants: &mut mutants };
        mutator.widen_patterns();
        mutator.weaken_result();
        mutator.drop_premises();
    }
    kernel.commit();
    mutants
}

struct Mutator<'a> {
    kernel: &'a mut Kernel,
    case: &'a Case,
    position: usize,
    /// What each pattern is for, if the case is a rule's.
    inputs: Option<&'a [RuleInput]>,
    mutants: &'a mut Vec<Mutant>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

/// A part of a pattern, with the terms around it, outermost first, and the side that it is on in each.
#[derive(Clone)]
struct Place {
    term: Term,
    around: Vec<(Term, Side)>,
}

impl Place {
    fn child(&self, term: Term, side: Side) -> Place {
        Place { term, around: [&self.around[..], &[(self.term, side)]].concat() }
    }

    /// The terms around it that apply it to arguments, innermost first.
    fn applications(&self, terms: &Store) -> Vec<Term> {
        let applies = |&&(parent, side): &&(Term, Side)| side == Side::Left && is_application(terms, parent);
        self.around.iter().rev().take_while(applies).map(|&(parent, _)| parent).collect()
    }

    /// The whole pattern with another term here.
    fn fill(&self, terms: &mut Store, mut term: Term) -> Term {
        for &(parent, side) in self.around.iter().rev() {
            let kind = terms.kind(parent);
            let (left, right) = terms.children(parent).expect("a term around another is compound");
            term = if side == Side::Left { terms.pair(kind, term, right) } else { terms.pair(kind, left, term) };
        }
        term
    }
}

impl Mutator<'_> {
    fn show(&mut self, term: Term) -> String {
        Printer::brief(self.kernel).print(term)
    }

    fn widen_patterns(&mut self) {
        let mut seen = FxHashSet::default();
        // The result keeps the first occurrence of a parameter. Were that in a premise, freeing an argument would do no harm.
        let mut order: Vec<usize> = (0..self.case.patterns.len()).collect();
        if let Some(inputs) = self.inputs {
            order.sort_by_key(|&argument| !matches!(inputs[argument], RuleInput::Argument(_) | RuleInput::Arguments));
        }
        for argument in order {
            let mut pending = vec![Place { term: self.case.patterns[argument], around: Vec::new() }];
            for _ in 0..MOST_PARTS {
                let Some(place) = pending.pop() else { break };
                let terms = &self.kernel.terms;
                let is_applied = !place.applications(terms).is_empty();
                let kind = match terms.children(place.term) {
                    Some((left, right)) if is_applied || !terms.is_ground(place.term) => {
                        pending.extend([place.child(right, Side::Right), place.child(left, Side::Left)]);
                        continue;
                    }
                    _ if !terms.is_ground(place.term) && seen.insert(place.term) => continue,
                    _ if !terms.is_ground(place.term) => Weakening::Repeat,
                    _ if !is_applied => Weakening::Literal,
                    _ if self.is_structure(&place) => continue,
                    _ => Weakening::Head,
                };
                self.widen(kind, argument, &place);
            }
        }
    }

    /// Whether a head only makes a cell of an `eo::List`, or a later cell of another list: it is not written.
    fn is_structure(&self, head: &Place) -> bool {
        let is_list = matches!(self.kernel.attribute(head.term), Attribute::List { left: false, .. });
        let is_later = matches!(head.around[..], [.., (cell, Side::Right), _, _]
            if is_list && self.kernel.terms.binary(head.term, cell).is_some());
        head.term == Term::CONS || is_later
    }

    fn drop_premises(&mut self) {
        for (argument, input) in self.inputs.unwrap_or_default().iter().enumerate() {
            let pattern = self.case.patterns[argument];
            let terms = &self.kernel.terms;
            let is_premise = matches!(input, RuleInput::Premise(_) | RuleInput::Premises | RuleInput::Assumption);
            if is_premise && !terms.is_ground(pattern) && terms.children(pattern).is_some() {
                self.widen(Weakening::Premise, argument, &Place { term: pattern, around: Vec::new() });
            }
        }
    }

    /// Has a new parameter match at this place, unless the result needs one that is bound only there.
    fn widen(&mut self, kind: Weakening, argument: usize, place: &Place) {
        let ty = if kind == Weakening::Premise { Term::BOOL } else { self.type_at(place) };
        let anything = self.kernel.parameter("?", ty);
        let old = self.case.patterns[argument];
        let new = place.fill(&mut self.kernel.terms, anything);
        let input = self.inputs.map(|inputs| inputs[argument]);
        let mut case = self.case.clone();
        case.patterns[argument] = new;
        if input == Some(RuleInput::Conclusion) {
            case.result = new;
            for requirement in requirements(self.kernel, self.case.result).into_iter().rev() {
                let operands = operands(&self.kernel.terms, requirement);
                case.result = self.kernel.unevaluated(self.kernel.requires(), &[operands[0], operands[1], case.result]);
            }
        }
        let bound = self.kernel.terms.parameters(&case.patterns);
        if !self.kernel.terms.parameters(&[case.result]).iter().all(|parameter| bound.contains(parameter)) {
            return;
        }
        let freed = self.show(place.term);
        let gist = match kind {
            Weakening::Repeat => format!("two terms for {freed}"),
            Weakening::Head => format!("another symbol for {freed}"),
            _ => format!("another term for {freed}"),
        };
        let change = format!("widens {} to {}", self.show(old), self.show(new));
        let part = input.map_or(Part::Case(self.position), Part::Input);
        self.mutants.push(Mutant { kind, part, change, gist, case, position: self.position });
    }

    /// The type of what the search should try at a place.
    fn type_at(&mut self, place: &Place) -> Term {
        let applications = place.applications(&self.kernel.terms);
        let Some(&whole) = applications.last() else { return self.type_of(place.term) };
        let arguments = self.kernel.terms.spine(whole).1;
        let domains: Vec<Term> = arguments.into_iter().map(|argument| self.type_of(argument)).collect();
        let range = self.type_of(whole);
        self.kernel.terms.arrows(&domains, range)
    }

    fn type_of(&mut self, term: Term) -> Term {
        match self.kernel.type_of(term) {
            Ok(Some(ty)) if !self.kernel.terms.is_stuck(ty) => ty,
            _ => self.kernel.parameter("?", Term::TYPE),
        }
    }

    fn weaken_result(&mut self) {
        let terms = &self.kernel.terms;
        let outer = if self.inputs.is_some() { requirements(self.kernel, self.case.result) } else { Vec::new() };
        let mut calls = terms.subterms(&[self.case.result], |term| terms.is_stuck(term));
        calls.retain(|&term| terms.split(Kind::Call, term).is_some_and(|call| terms.kind(call.0) == Kind::Operator));
        for call in calls.into_iter().rev() {
            let terms = &self.kernel.terms;
            let has_call = |&requirement: &Term| {
                requirement == call || terms.subterms(&operands(terms, requirement)[..2], |_| true).contains(&call)
            };
            let part = match (self.inputs, outer.iter().position(has_call)) {
                (None, _) => Part::Case(self.position),
                (_, Some(position)) => Part::Requirement(position),
                (_, None) => Part::Result,
            };
            for (mut kind, new, change) in self.weaker_calls(call) {
                if outer.contains(&call) {
                    kind = Weakening::Requirement;
                }
                let result = replace(&mut self.kernel.terms, self.case.result, call, new);
                let case = Case { patterns: self.case.patterns.clone(), result };
                let gist = match change.strip_prefix("drops ") {
                    Some(condition) => format!("without {condition}"),
                    None => format!("against {}", self.show(call)),
                };
                self.mutants.push(Mutant { kind, part, change, gist, case, position: self.position });
            }
        }
    }

    /// What can stand for the call of an operator, with the words for that.
    fn weaker_calls(&mut self, call: Term) -> Vec<(Weakening, Term, String)> {
        let operands = operands(&self.kernel.terms, call);
        let operator = operator_name(self.kernel, call).unwrap_or_default().to_owned();
        let turned = match (operator.as_str(), &operands[..]) {
            ("eo::requires", &[left, right, rest]) => {
                return vec![(Weakening::Guard, rest, format!("drops ({} {})", self.show(left), self.show(right)))];
            }
            ("eo::and", &[left, right]) => {
                let mut weaker = Vec::new();
                for (dropped, kept) in [(left, right), (right, left)] {
                    // A conjunction inside is taken apart by itself.
                    if operator_name(self.kernel, dropped) != Some("eo::and") {
                        weaker.push((Weakening::Conjunct, kept, format!("drops {}", self.show(dropped))));
                    }
                }
                return weaker;
            }
            ("eo::gt" | "eo::cmp" | "eo::list_minclude" | "kanon::list_subset", &[ref first @ .., left, right]) => {
                self.call(&operator, &[first, &[right, left]].concat())
            }
            ("eo::is_neg", &[number]) => {
                let opposite = self.call("eo::neg", &[number]);
                self.call(&operator, &[opposite])
            }
            _ => return Vec::new(),
        };
        let shown = self.show(call);
        let mut weaker = vec![(Weakening::Comparison, turned, format!("turns {shown} round"))];
        if matches!(operator.as_str(), "eo::gt" | "eo::is_neg") {
            let lax = self.call("eo::not", &[turned]);
            weaker.insert(0, (Weakening::Comparison, lax, format!("makes {shown} true at equality")));
        }
        weaker
    }

    fn call(&mut self, operator: &str, arguments: &[Term]) -> Term {
        self.kernel.unevaluated(self.kernel.operator_named(operator), arguments)
    }
}

fn is_application(terms: &Store, term: Term) -> bool {
    matches!(terms.kind(term), Kind::Apply | Kind::Opaque)
}

fn operator_name(kernel: &Kernel, call: Term) -> Option<&str> {
    kernel.name(kernel.terms.split(Kind::Call, call)?.0)
}

fn operands(terms: &Store, call: Term) -> Vec<Term> {
    terms.split(Kind::Call, call).map_or(Vec::new(), |(_, all)| terms.tuple_items(all).collect())
}

/// The calls of `eo::requires` that are wrapped round a conclusion, outermost first.
fn requirements(kernel: &Kernel, mut result: Term) -> Vec<Term> {
    let mut calls = Vec::new();
    while operator_name(kernel, result) == Some("eo::requires")
        && let [_, _, rest] = operands(&kernel.terms, result)[..]
    {
        calls.push(result);
        result = rest;
    }
    calls
}

/// The term with one of its calls replaced. Nothing is evaluated.
fn replace(terms: &mut Store, root: Term, old: Term, new: Term) -> Term {
    let mut parts = terms.subterms(&[root], |term| term != old && terms.is_stuck(term));
    parts.sort_unstable();
    let mut changed = FxHashMap::from_iter([(old, new)]);
    for part in parts {
        if let Some((left, right)) = terms.children(part) {
            let [left, right] = [left, right].map(|child| changed.get(&child).copied().unwrap_or(child));
            changed.insert(part, terms.pair(terms.kind(part), left, right));
        }
    }
    changed[&root]
}
