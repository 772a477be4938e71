//! Runs a rule on terms that stand for any term, and notices wherever the result depends on which.
//!
//! It runs twice. First the stand-ins are parameters: a program that looks inside one splits the rule into *shapes*,
//! and a call that needs their sorts is left as it is. Then they are constants, and no call may look inside.

use rustc_hash::FxHashSet;

use crate::tools::soundness::generate::replace;
use crate::trusted::kernel::{Attribute, Bindings, Case, Kernel, Kind, Limit, Term};

const MOST_SHAPES: usize = 200;
/// The calls of one run, which also bounds the depth of recursion.
const FUEL: u32 = 5000;

/// The operators whose result depends only on sorts and on the cells of a list.
const UNIFORM: &str = "eo::typeof eo::nil eo::cons eo::list_concat eo::list_len eo::list_nth eo::list_rev \
                       eo::list_singleton_elim eo::list_singleton_intro";

/// Why a run gives no result.
pub(super) enum Stop {
    /// The rule does not apply.
    Stuck,
    /// No condition can be written, for this reason.
    Unsupported(String),
}

impl From<Limit> for Stop {
    fn from(_: Limit) -> Stop {
        Stop::too_large()
    }
}

impl Stop {
    pub(super) fn too_large() -> Stop {
        Stop::Unsupported("it has too many cases".into())
    }
}

/// Inputs with parameters, and what the rule concludes from them.
pub(super) struct Shape {
    pub(super) inputs: Vec<Term>,
    pub(super) conclusion: Term,
}

pub(super) struct Unfolder<'a> {
    kernel: &'a mut Kernel,
    /// The constants that are stand-ins, in the second run.
    constants: Option<&'a FxHashSet<Term>>,
    /// Values for parameters, each of which makes a shape of its own.
    refinements: Vec<Bindings>,
    fuel: u32,
}

/// Shapes that cover all the inputs that a rule's program accepts. They may overlap.
pub(super) fn shapes(kernel: &mut Kernel, program: Term, patterns: Vec<Term>) -> Result<Vec<Shape>, Stop> {
    let (mut pending, mut shapes) = (vec![patterns], Vec::new());
    for _ in 0..MOST_SHAPES {
        let Some(inputs) = pending.pop() else { return Ok(shapes) };
        let mut unfolder = Unfolder { kernel, constants: None, refinements: Vec::new(), fuel: FUEL };
        let outcome = unfolder.call_program(program, &inputs);
        for values in unfolder.refinements {
            pending.push(inputs.iter().map(|&input| substitute(kernel, input, &values)).collect());
        }
        match outcome {
            Ok(conclusion) => shapes.push(Shape { inputs, conclusion }),
            Err(Stop::Stuck) => {}
            Err(unsupported) => return Err(unsupported),
        }
    }
    Err(Stop::too_large())
}

/// The value of a term of a shape, whose parameters have these values and in which these constants are stand-ins.
pub(super) fn instance(
    kernel: &mut Kernel,
    term: Term,
    values: &Bindings,
    constants: &FxHashSet<Term>,
) -> Result<Term, Stop> {
    Unfolder { kernel, constants: Some(constants), refinements: Vec::new(), fuel: FUEL }
        .unfold(term, &mut values.clone())
}

impl Unfolder<'_> {
    fn is_stand_in(&self, term: Term) -> bool {
        self.constants.map_or(self.kernel.terms.kind(term) == Kind::Parameter, |constants| constants.contains(&term))
    }

    fn has_stand_in(&self, terms: &[Term]) -> bool {
        self.kernel.terms.subterms(terms, |_| true).into_iter().any(|part| self.is_stand_in(part))
    }

    fn unfold(&mut self, term: Term, frame: &mut Bindings) -> Result<Term, Stop> {
        let terms = &self.kernel.terms;
        let (None, false, Some((left, right))) = (frame.get(&term), terms.is_value(term), terms.children(term)) else {
            return Ok(frame.get(&term).copied().unwrap_or(term));
        };
        self.fuel = self.fuel.checked_sub(1).ok_or_else(Stop::too_large)?;
        let result = match terms.kind(term) {
            Kind::Call => self.call(term, left, &terms.tuple_items(right).collect::<Vec<_>>(), frame)?,
            kind => {
                let (left, right) = (self.unfold(left, frame)?, self.unfold(right, frame)?);
                self.kernel.terms.pair(kind, left, right)
            }
        };
        frame.insert(term, result);
        Ok(result)
    }

    fn call(&mut self, call: Term, callee: Term, arguments: &[Term], frame: &mut Bindings) -> Result<Term, Stop> {
        let name = self.kernel.name(callee).unwrap_or_default().to_owned();
        match (name.as_str(), arguments) {
            ("eo::ite", &[condition, yes, no]) => match self.unfold(condition, frame)? {
                Term::TRUE => self.unfold(yes, frame),
                Term::FALSE => self.unfold(no, frame),
                flag if self.kernel.terms.kind(flag) == Kind::Parameter => {
                    self.refinements
                        .extend([Term::TRUE, Term::FALSE].map(|truth| Bindings::from_iter([(flag, truth)])));
                    Err(Stop::Stuck)
                }
                condition if self.has_stand_in(&[condition]) => self.postpone(callee, |k| substitute(k, call, frame)),
                _ => Err(Stop::Stuck),
            },
            ("eo::requires", &[a, b, result]) => {
                let (a, b) = (self.unfold(a, frame)?, self.unfold(b, frame)?);
                if a == b && !self.kernel.terms.is_stuck(a) {
                    return self.unfold(result, frame);
                } else if self.kernel.terms.is_stuck(a) || self.kernel.terms.is_stuck(b) {
                    let result = self.unfold(result, frame)?;
                    return Ok(self.kernel.unevaluated(callee, &[a, b, result]));
                }
                let values = self.unifier(&[a], &[b]).ok_or(Stop::Stuck)?;
                self.postpone(callee, |_| call)?;
                self.refinements.push(values);
                Err(Stop::Stuck)
            }
            // These answer for a stuck argument too, so that it must not end the run.
            ("eo::is_ok" | "eo::is_eq", _) | ("eo::is_z" | "eo::is_q" | "eo::is_bin" | "eo::is_str", _) => {
                let call = substitute(self.kernel, call, frame);
                if self.has_stand_in(&[call]) {
                    return self.postpone(callee, |_| call);
                }
                Ok(self.kernel.instantiate(call, Bindings::default())?)
            }
            _ => {
                let arguments = arguments.iter().map(|&a| self.unfold(a, frame)).collect::<Result<Vec<_>, _>>()?;
                if !self.has_stand_in(&arguments) || self.constants.is_some() && self.is_uniform(&name, &arguments) {
                    let result = self.kernel.call(callee, &arguments)?;
                    return Some(result).filter(|&result| self.kernel.terms.is_value(result)).ok_or(Stop::Stuck);
                }
                self.call_program(callee, &arguments)
            }
        }
    }

    fn is_uniform(&self, name: &str, arguments: &[Term]) -> bool {
        let ends_openly = |&list: &Term| self.is_stand_in(self.kernel.terms.end(arguments[0], list));
        let lists = if name == "eo::cons" { arguments.get(2..) } else { arguments.get(1..) };
        UNIFORM.split_whitespace().any(|uniform| uniform == name) && !lists.unwrap_or_default().iter().any(ends_openly)
    }

    /// A call that is left for the second run, where it is an obstacle.
    fn postpone(&mut self, callee: Term, call: impl FnOnce(&mut Kernel) -> Term) -> Result<Term, Stop> {
        if self.constants.is_none() {
            return Ok(call(self.kernel));
        }
        let recursive = if is_recursive(self.kernel, callee) { "the recursive " } else { "" };
        Err(Stop::Unsupported(format!(
            "{recursive}`{}` looks inside a term",
            self.kernel.name(callee).unwrap_or_default()
        )))
    }

    fn call_program(&mut self, callee: Term, arguments: &[Term]) -> Result<Term, Stop> {
        let cases = self.kernel.program(callee).and_then(|program| program.cases.clone());
        let waits = arguments.iter().any(|&argument| self.kernel.terms.is_stuck(argument));
        let Some(cases) = cases.filter(|_| !waits) else {
            return self.postpone(callee, |kernel| kernel.unevaluated(callee, arguments));
        };
        for Case { patterns, result } in cases.iter() {
            let (mut frame, mut pairs) = (Bindings::default(), patterns.iter().zip(arguments));
            if pairs.all(|(&pattern, &argument)| self.kernel.terms.matches(pattern, argument, &mut frame)) {
                return self.unfold(*result, &mut frame);
            }
            let patterns = renamed(self.kernel, patterns);
            match self.unifier(&patterns, arguments) {
                None => {}
                Some(_) if self.constants.is_some() || is_recursive(self.kernel, callee) => {
                    return self.postpone(callee, |kernel| kernel.unevaluated(callee, arguments));
                }
                // The later cases are tried on all the terms, which are more than those that this one leaves.
                Some(values) => self.refinements.push(values),
            }
        }
        Err(Stop::Stuck)
    }

    /// The most general values for parameters and stand-ins that make two lists of terms the same.
    fn unifier(&mut self, left: &[Term], right: &[Term]) -> Option<Bindings> {
        let mut pending: Vec<(Term, Term)> = left.iter().copied().zip(right.iter().copied()).collect();
        let mut values = Bindings::default();
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (substitute(self.kernel, a, &values), substitute(self.kernel, b, &values));
            let terms = &self.kernel.terms;
            let is_open = |term: Term| terms.kind(term) == Kind::Parameter || self.is_stand_in(term);
            match [(a, b), (b, a)].into_iter().find(|&(open, _)| is_open(open)) {
                _ if a == b => {}
                Some((open, value)) if terms.subterms(&[value], |_| true).contains(&open) => return None,
                Some((open, value)) => {
                    let typed = terms.is_value(open) && terms.is_value(value);
                    if typed && super::type_of(self.kernel, open) != super::type_of(self.kernel, value) {
                        return None;
                    }
                    let one = Bindings::from_iter([(open, value)]);
                    values.values_mut().for_each(|earlier| *earlier = substitute(self.kernel, *earlier, &one));
                    values.insert(open, value);
                }
                None => {
                    let ((p, q), (s, t)) = terms.children(a).zip(terms.split(terms.kind(a), b))?;
                    pending.extend([(p, s), (q, t)]);
                }
            }
        }
        Some(values)
    }
}

/// The patterns with new parameters, declared alike.
fn renamed(kernel: &mut Kernel, patterns: &[Term]) -> Vec<Term> {
    let mut copies = Bindings::default();
    let own = kernel.terms.parameters(patterns);
    let types: Vec<Term> = own.iter().map(|&parameter| super::type_of(kernel, parameter)).collect();
    let mut all = [own, kernel.terms.parameters(&types)].concat();
    all.sort_unstable();
    all.dedup();
    for parameter in all {
        let (name, ty) = (kernel.name(parameter).unwrap_or_default().to_owned(), super::type_of(kernel, parameter));
        let ty = substitute(kernel, ty, &copies);
        let is_list = kernel.attribute(parameter) == Attribute::Segment;
        let copy = if is_list { kernel.list_parameter(&name, ty) } else { kernel.parameter(&name, ty) };
        copies.insert(parameter, copy);
    }
    patterns.iter().map(|&pattern| substitute(kernel, pattern, &copies)).collect()
}

fn substitute(kernel: &mut Kernel, term: Term, values: &Bindings) -> Term {
    replace(&mut kernel.terms, term, values.clone())
}

fn is_recursive(kernel: &Kernel, program: Term) -> bool {
    let results = |callee: Term| {
        let cases = kernel.program(callee).and_then(|program| program.cases.as_ref());
        cases.into_iter().flat_map(|cases| cases.iter().map(|case| case.result)).collect::<Vec<_>>()
    };
    let (mut pending, mut seen) = (results(program), FxHashSet::default());
    while !pending.is_empty() {
        pending = kernel.terms.subterms(&pending, |term| seen.insert(term)).into_iter().flat_map(results).collect();
    }
    seen.contains(&program)
}
