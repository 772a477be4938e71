//! Words what the trusted folder has found.
//!
//! | file | says |
//! | --- | --- |
//! | `contrast` | how two terms differ |
//! | `step` | what a failed step gave its rule |
//! | `programs` | what the signature's `$explain.` programs make of that |
//! | `terms` | how far the proof's shared names are unfolded |
//! | `names` | which known name is like an unknown one |
//! | `text` | what only a file's text shows: a first definition, a missing parenthesis |
//! | `holes` | what the solver says of a hole |

mod contrast;
mod holes;
mod names;
mod programs;
mod step;
mod terms;
mod text;

pub(super) use names::look_into_names;
pub(crate) use names::nearest;
pub(super) use programs::EXPLAIN_PREFIX;
pub(super) use step::untyped_literals;
pub(super) use text::look_into_files;

use rustc_hash::FxHashSet;

use crate::search::notation::Printer;
use crate::trusted::error::{Error, ErrorKind};
use crate::trusted::eunoia::messages::{FailedStep, Messages, Site};
use crate::trusted::eunoia::{Builder, Rules, Symbols};
use crate::trusted::kernel::{
    Attribute, Bounded, Breach, Kernel, Kind, Position, Rejection, RuleId, RuleInput, Term, TypeFault, Value,
};
use crate::trusted::syntax::{Location, Sexp};

/// The most subterms that are visited in search of the nearest assertion.
const SEARCH: usize = 2_000_000;

/// How the message starts for a term that is well-typed, and yet cannot be a fact.
pub(super) const NO_FORMULA: &str = "this is no formula of the logic";

/// What no bundled signature has, by how its symbols start; a `$` ends a whole name.
const UNSUPPORTED: [(&str, &str); 12] = [
    (
        "floating point",
        "fp. fp$ @fp. @fp_ to_fp FloatingPoint$ Float16$ Float32$ Float64$ Float128$ RoundingMode$ roundNearest roundToward \
         RNE$ RNA$ RTP$ RTN$ RTZ$",
    ),
    ("bags", "bag. bag$ Bag$ @bags_ table. Table$ @tables_"),
    ("separation logic", "sep. sep$ @sep_ pto$ wand$ declare-heap$"),
    ("finite fields", "ff. FiniteField$"),
    ("relations", "rel. @relations_"),
    (
        "extended sets",
        "set.universe$ set.complement$ set.comprehension$ set.map$ set.filter$ set.fold$ set.all$ set.some$ @sets_fold \
         @sets_map @sets_choose$",
    ),
    ("nullable values", "nullable. Nullable$"),
    ("bitwise operations on integers", "iand$ piand$ @bv_to_int_uf$"),
    (
        "transcendental functions",
        "exp$ sin$ cos$ tan$ csc$ sec$ cot$ arcsin$ arccos$ arctan$ arccsc$ arcsec$ arccot$ sqrt$ real.pi$ @transcendental_",
    ),
    ("algebraic numbers", "@indexed_root_predicate$ real_algebraic_number$"),
    ("cvc5's finite model finding", "fmf. @fmf-fun-sort$ @sort-infer-subsort$"),
    ("cvc5's expert symbols", "@ground_term$ @witness_inv_condition$ str.unit$ MATCH$ MATCH_CASE$ MATCH_BIND_CASE$"),
];

/// What the bundled signatures are for, and what a user can do about a rule that they lack.
const RELEASES: &str = "Kanon reads CPC and Alethe from cvc5 1.2.1 to 1.4.2, Alethe from veriT 2021.06, and RESOLUTE from \
    SMTInterpol 2.5";
const WAY_OUT: &str = "with --allow-unknown, such a step is a hole if it states its conclusion; --fill-holes then tries to \
    prove it from its premises";

fn input_name(input: RuleInput) -> String {
    match input {
        RuleInput::Context => "the context".into(),
        RuleInput::Assumption => "the assumption".into(),
        RuleInput::Premise(position) => format!("premise {}", position + 1),
        RuleInput::Premises => "the list of premises".into(),
        RuleInput::Argument(position) => format!("argument {}", position + 1),
        RuleInput::Arguments => "the list of arguments".into(),
        RuleInput::Conclusion => "the conclusion".into(),
    }
}

pub(super) struct Explanations;

impl Messages for Explanations {
    fn show(&self, kernel: &mut Kernel, term: Term) -> String {
        show(kernel, term)
    }

    fn rejection(
        &self,
        kernel: &mut Kernel,
        rules: &Rules,
        rejection: Rejection,
        step: Option<(Site<'_>, RuleId)>,
    ) -> Error {
        let name =
            step.and_then(|(site, _)| site.name).map_or("this step".into(), |name| format!("step {}", name.text()));
        let failed = |reason: &str| Error::new(ErrorKind::Rejected, format!("{name} does not follow: {reason}"));
        let error = match rejection {
            Rejection::Limit(limit) => limit.into(),
            Rejection::OutOfScope(position) => {
                failed(&format!("premise {} holds only in a scope that is closed", position + 1))
            }
            Rejection::Discharge { by_rule: true } => failed("its rule closes a scope, and the step does not"),
            Rejection::Discharge { by_rule: false } => {
                failed("it closes a scope, and its rule discharges no assumption")
            }
            Rejection::NoScope => failed("there is no scope to close"),
            Rejection::Count { of, expected, found } => {
                let what = [(RuleInput::Premises, "premise"), (RuleInput::Arguments, "argument")]
                    .iter()
                    .find(|entry| entry.0 == of);
                let (what, plural) = (what.map_or("assumption", |entry| entry.1), if expected == 1 { "" } else { "s" });
                failed(&format!("its rule takes {expected} {what}{plural}, not {found}"))
            }
            Rejection::Unstated => failed("its rule needs the conclusion to be stated"),
            Rejection::Mismatch { input, expected, found } => self.contrast(
                kernel,
                failed(&format!("{} does not have the form that its rule needs", input_name(input))),
                expected,
                found,
            ),
            Rejection::Stuck(term) => self.stuck(kernel, rules, failed("a side condition fails"), term),
            Rejection::IllTyped(term, fault) => self.ill_typed(kernel, rules, term, fault),
            Rejection::Sorry => failed("its rule is a hole"),
            Rejection::WrongType { term, expected, found } => self.wrong_type(kernel, term, expected, found),
            Rejection::OutsideLogic(breach) => self.outside_logic(kernel, breach),
            Rejection::Conclusion { derived, stated } => {
                self.contrast(kernel, failed("its rule concludes something else"), derived, stated)
            }
        };
        match step.map(|(_, rule)| rules.info(rule)) {
            Some(rule) => {
                error.by_rule(&*rule.name).note("rule", format!("{}, declared at {}", rule.name, rule.location))
            }
            None => error,
        }
    }

    fn stuck(&self, kernel: &mut Kernel, rules: &Rules, error: Error, term: Term) -> Error {
        let Ok((call, maker, source)) = culprit(kernel, term) else { return error };
        let (callee, arguments) = kernel.terms.children(call).unwrap_or((call, Term::UNIT));
        let error = match kernel.terms.tuple_items(arguments).collect::<Vec<_>>()[..] {
            [found, expected, _] if callee == kernel.requires() => {
                let error = error.note("stuck at", requirement_on(kernel, source));
                self.contrast(kernel, error, expected, found)
            }
            _ if kernel.program(callee).is_some() => error.note("no case for", self.show(kernel, call)),
            _ => error.note("stuck at", self.show(kernel, call)),
        };
        let declaration = rules.declarations().iter().rev().find(|declaration| Some(declaration.program) == maker);
        match declaration.filter(|declaration| !kernel.is_rule(declaration.program)) {
            Some(found) => error.note(
                "in",
                format!("{}, declared at {}", kernel.name(found.program).unwrap_or_default(), found.location),
            ),
            None => error,
        }
    }

    fn contrast(&self, kernel: &mut Kernel, error: Error, expected: Term, found: Term) -> Error {
        contrast::contrast(kernel, error, expected, found)
    }

    fn nearest(&self, kernel: &mut Kernel, error: Error, assertions: &[(Term, Location)], formula: Term) -> Error {
        let own: FxHashSet<Term> = kernel.terms.subterms(&[formula], |_| true).into_iter().collect();
        let mut best: Option<(f64, Term, &Location)> = None;
        let mut visited = 0;
        for (assertion, location) in assertions {
            let parts = kernel.terms.subterms(&[*assertion], |_| true);
            let common = parts.iter().filter(|part| own.contains(part)).count();
            let share = common as f64 / (parts.len() + own.len() - common) as f64;
            if best.is_none_or(|(greatest, ..)| share > greatest) {
                best = Some((share, *assertion, location));
            }
            visited += parts.len();
            if visited > SEARCH {
                break;
            }
        }
        let Some((_, nearest, location)) = best else { return error.note("note", "no assertion is in force") };
        self.contrast(kernel, error.note("nearest", format!("the assertion at {location}")), nearest, formula)
    }

    fn unknown_symbol(&self, at: Sexp<'_>) -> Error {
        let (error, whole) =
            (Error::malformed(at, format!("unknown symbol `{}`", at.text())), format!("{}$", at.text()));
        match UNSUPPORTED.iter().find(|(_, starts)| starts.split(' ').any(|start| whole.starts_with(start))) {
            Some((theory, _)) => error.blame(ErrorKind::Input).note(
                "help",
                format!("the bundled signatures do not cover {theory}: give one that does with --signature"),
            ),
            None => error,
        }
    }

    fn unknown_rule(&self, rules: &Rules, name: &str) -> Error {
        let error = Error::new(ErrorKind::Malformed, format!("unknown rule `{name}`")).by_rule(name);
        let error = match nearest(name, rules.all().iter().map(|rule| rule.name.as_str())) {
            Some(nearest) => error.note("help", format!("the nearest rule is `{nearest}`")),
            None => error,
        };
        let error = error.note("help", "a rule of your own needs its file: --with FILE");
        error.note("releases", RELEASES).note("help", WAY_OUT)
    }

    fn failed_step(&self, builder: Builder<'_>, rules: &Rules, error: Error, failed: FailedStep<'_>) -> Error {
        step::describe(builder, rules, error, failed)
    }

    fn nearest_symbol(&self, symbols: &Symbols, mut error: Error, name: &str) -> Error {
        names::suggest(&mut error, symbols, name);
        error
    }

    fn stated_reason(&self, site: Site<'_>, rule: &str) -> Option<String> {
        holes::stated_reason(site.command, rule)
    }
}

impl Explanations {
    fn wrong_type(&self, kernel: &mut Kernel, term: Term, expected: Term, found: Term) -> Error {
        let error = Error::new(ErrorKind::Type, "a term has the wrong type").note("term", self.show(kernel, term));
        error.note("expected", self.show(kernel, expected)).note("found", self.show(kernel, found))
    }

    fn ill_typed(&self, kernel: &mut Kernel, rules: &Rules, term: Term, fault: TypeFault) -> Error {
        let error = |message: &str| Error::new(ErrorKind::Type, message);
        let head = kernel.terms.spine(term).0;
        match fault {
            TypeFault::Argument { argument, expected, found } => {
                // A list is typed from its terminator, which nobody wrote, and which has the type of the first element.
                let (culprit, expected, found) = match misfit_element(kernel, term, argument) {
                    Some(element) => (element, found, expected),
                    None => (argument, expected, found),
                };
                let error = self.wrong_type(kernel, culprit, expected, found).note("argument of", show(kernel, head));
                let rational = kernel.terms.as_integer(culprit).cloned().map(Value::Rational);
                match rational.map(|value| kernel.terms.literal(value)) {
                    Some(rational) if kernel.type_of(rational) == Ok(Some(expected)) => {
                        let [number, ty] = [rational, expected].map(|term| show(kernel, term));
                        error.note("help", format!("in Eunoia, this number as a {ty} is written {number}"))
                    }
                    _ => error,
                }
            }
            TypeFault::NotAFunction { head, ty } => error("a term that is no function is applied")
                .note("term", self.show(kernel, head))
                .note("its type", self.show(kernel, ty)),
            TypeFault::Stuck(ty) => {
                let error = error("a term has no type").note("term", self.show(kernel, term));
                self.stuck(kernel, rules, error, ty)
            }
            TypeFault::Arity => error("a call has the wrong number of arguments").note("term", self.show(kernel, term)),
            TypeFault::Variable => error("a variable needs a string and a type").note("term", self.show(kernel, term)),
            TypeFault::Binder => error("a binder is passed on without its body").note("term", self.show(kernel, term)),
        }
    }

    fn outside_logic(&self, kernel: &mut Kernel, breach: Breach) -> Error {
        let (reason, label, part) = match breach {
            Breach::NotASort(ty) => ("it has a type that is no sort", "type", ty),
            Breach::NotATerm(term) => ("it has a call or a macro in place of a term", "term", term),
            Breach::Name(variable) => ("the name of a variable is no string literal", "variable", variable),
            Breach::Application(term) => ("a symbol is not applied as it is declared", "term", term),
            Breach::Argument(argument, position) => {
                let reason = match position {
                    Position::Numeral => "an index must be a numeral that is not negative",
                    Position::Symbol => "an index must be a symbol",
                    Position::Terms => "a list of terms must be written out",
                    Position::Variables => "a list of variables must be written out",
                    Position::Tail => "a list must end in its terminator",
                    Position::Term | Position::Sort => "an argument does not fit its position",
                };
                (reason, "found", argument)
            }
        };
        Error::new(ErrorKind::Type, format!("{NO_FORMULA}: {reason}")).note(label, self.show(kernel, part))
    }
}

fn show(kernel: &mut Kernel, term: Term) -> String {
    Printer::brief(kernel).print(term)
}

fn requirement_on(kernel: &mut Kernel, source: Option<Term>) -> String {
    format!("a requirement on {}", source.map_or("a term".into(), |source| show(kernel, source)))
}

/// The element of a list that does not fit the later ones and the terminator, if the fault is between those.
fn misfit_element(kernel: &mut Kernel, list: Term, rest: Term) -> Option<Term> {
    let f = kernel.terms.spine(list).0;
    let (element, tail) = kernel.terms.binary(f, list)?;
    let end = kernel.terms.end(f, tail);
    let is_terminated = matches!(kernel.attribute(f), Attribute::List { left: false, .. })
        && kernel.nil_for_element(f, end) == Ok(Some(end));
    let follows_first = kernel.nil_for_element(f, element) != Ok(Some(end));
    if tail == rest && is_terminated && follows_first { Some(element) } else { None }
}

/// The innermost call that keeps a term from being a value, and where known the program that made the call and the
/// call's first argument as that program has it.
fn culprit(kernel: &mut Kernel, term: Term) -> Bounded<(Term, Option<Term>, Option<Term>)> {
    let mut call = innermost_call(kernel, term);
    // A call that was made while reading is kept whole: run it again to see inside.
    if let Some((callee, arguments)) = kernel.terms.split(Kind::Call, call) {
        let arguments: Vec<Term> = kernel.terms.tuple_items(arguments).collect();
        if let Some(inside) = kernel.run_program(callee, &arguments)?
            && kernel.terms.is_stuck(inside)
        {
            call = innermost_call(kernel, inside);
        }
    }
    let callee = kernel.terms.children(call).map(|(callee, _)| callee);
    Ok(match kernel.stuck_calls().find(|&(stuck, maker, _)| stuck == call && Some(maker) != callee) {
        Some((_, maker, source)) => (call, Some(maker), source),
        None => (call, None, None),
    })
}

fn innermost_call(kernel: &Kernel, mut term: Term) -> Term {
    let mut call = term;
    loop {
        let parts: Vec<Term> = match kernel.terms.children(term) {
            Some((callee, arguments)) if kernel.terms.kind(term) == Kind::Call => {
                call = term;
                let evaluated = [kernel.ite(), kernel.requires()].iter().position(|&lazy| lazy == callee);
                kernel.terms.tuple_items(arguments).take(evaluated.map_or(usize::MAX, |count| count + 1)).collect()
            }
            Some((left, right)) => vec![left, right],
            None => return call,
        };
        match parts.into_iter().find(|&part| kernel.terms.is_stuck(part)) {
            Some(part) => term = part,
            None => return call,
        }
    }
}
