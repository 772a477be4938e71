//! Turns what the kernel found into messages.

use super::{Env, Printer, Site};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::{Breach, Event, Input, Kind, Position, Rejection, RuleId, Term, TypeFault};
use crate::syntax::Sexp;

/// How the message starts for a term that is well-typed, and yet cannot be a fact.
pub(crate) const NO_FORMULA: &str = "this is no formula of the logic";

/// Theories that no bundled signature has, by how their symbols start; a `$` ends a whole name.
const UNSUPPORTED: [(&str, &str); 9] = [
    (
        "floating point",
        "fp. fp$ to_fp FloatingPoint$ Float16$ Float32$ Float64$ Float128$ RoundingMode$ roundNearest roundToward RNE$ RTZ$",
    ),
    ("bags", "bag. bag$ Bag$ table. Table$"),
    ("separation logic", "sep. sep$ pto$ wand$ declare-heap$"),
    ("finite fields", "ff. FiniteField$"),
    ("relations", "rel."),
    (
        "extended sets",
        "set.universe$ set.complement$ set.comprehension$ set.map$ set.filter$ set.fold$ set.all$ set.some$",
    ),
    ("nullable values", "nullable. Nullable$"),
    ("bitwise operations on integers", "iand$ piand$"),
    ("transcendental functions", "exp$ sin$ cos$ tan$ csc$ sec$ cot$ arcsin$ arccos$ arctan$ sqrt$ real.pi$"),
];

fn input_name(input: Input) -> String {
    match input {
        Input::Context => "the context".into(),
        Input::Assumption => "the assumption".into(),
        Input::Premise(position) => format!("premise {}", position + 1),
        Input::Premises => "the list of premises".into(),
        Input::Argument(position) => format!("argument {}", position + 1),
        Input::Arguments => "the list of arguments".into(),
        Input::Conclusion => "the conclusion".into(),
    }
}

impl Env {
    /// A term, cut down to fit a message.
    pub(crate) fn show(&mut self, term: Term) -> String {
        Printer::brief(&mut self.kernel).print(term)
    }

    #[cold]
    pub(crate) fn unknown_symbol(at: Sexp<'_>) -> Error {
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

    #[cold]
    pub(crate) fn unknown_premise(at: Sexp<'_>) -> Error {
        Error::malformed(at, format!("no step `{}` is in scope here", at.text()))
    }

    /// The type of a term that was written at `at`.
    #[inline]
    pub(crate) fn type_of(&mut self, at: Sexp<'_>, term: Term) -> Result<Term> {
        match self.kernel.type_of(term)? {
            Some(ty) => Ok(ty),
            None => self.kernel.infer(term)?.map_err(|(culprit, fault)| self.ill_typed(culprit, fault).at(at)),
        }
    }

    pub(crate) fn expect_type(&mut self, at: Sexp<'_>, term: Term, expected: Term) -> Result<()> {
        match self.type_of(at, term)? {
            found if found == expected => Ok(()),
            found => Err(self.wrong_type(term, expected, found).at(at)),
        }
    }

    fn wrong_type(&mut self, term: Term, expected: Term, found: Term) -> Error {
        let error = Error::new(ErrorKind::Type, "a term has the wrong type").note("term", self.show(term));
        error.note("expected", self.show(expected)).note("found", self.show(found))
    }

    #[cold]
    fn ill_typed(&mut self, term: Term, fault: TypeFault) -> Error {
        let error = |message: &str| Error::new(ErrorKind::Type, message);
        let head = self.kernel.terms.spine(term).0;
        match fault {
            TypeFault::Argument { argument, expected, found } => {
                self.wrong_type(argument, expected, found).note("argument of", self.show(head))
            }
            TypeFault::NotAFunction { head, ty } => error("a term that is no function is applied")
                .note("term", self.show(head))
                .note("its type", self.show(ty)),
            TypeFault::Stuck(ty) => {
                let error = error("a term has no type").note("term", self.show(term));
                self.stuck(error, ty)
            }
            TypeFault::Arity => error("a call has the wrong number of arguments").note("term", self.show(term)),
            TypeFault::Variable => error("a variable needs a string and a type").note("term", self.show(term)),
            TypeFault::Binder => error("a binder is passed on without its body").note("term", self.show(term)),
        }
    }

    #[cold]
    fn outside_logic(&mut self, breach: Breach) -> Error {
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
        Error::new(ErrorKind::Type, format!("{NO_FORMULA}: {reason}")).note(label, self.show(part))
    }

    /// Adds the innermost call that keeps the term from evaluating.
    pub(crate) fn stuck(&mut self, error: Error, term: Term) -> Error {
        let Ok((call, maker, source)) = self.kernel.culprit(term) else { return error };
        let (callee, arguments) = self.kernel.terms.children(call).unwrap_or((call, Term::UNIT));
        let error = match self.kernel.terms.tuple_items(arguments).collect::<Vec<_>>()[..] {
            [found, expected, _] if callee == self.kernel.requires() => {
                let subject = source.map_or("a term".into(), |source| self.show(source));
                self.contrast(error.note("stuck at", format!("a requirement on {subject}")), expected, found)
            }
            _ if self.kernel.program(callee).is_some() => error.note("no case for", self.show(call)),
            _ => error.note("stuck at", self.show(call)),
        };
        let declaration = self.declarations().iter().rev().find(|declaration| Some(declaration.program) == maker);
        match declaration.filter(|declaration| !self.kernel.is_rule(declaration.program)) {
            Some(found) => error.note(
                "in",
                format!("{}, declared at {}", self.kernel.name(found.program).unwrap_or_default(), found.location),
            ),
            None => error,
        }
    }

    /// Adds two terms, and the place where they first differ. A parameter in `expected` stands for anything.
    pub(crate) fn contrast(&mut self, error: Error, expected: Term, found: Term) -> Error {
        let mut error = error.note("expected", self.show(expected)).note("found", self.show(found));
        let (mut left, mut right) = (expected, found);
        while let Some(inner) = self.differing_arguments(left, right) {
            (left, right) = inner;
        }
        let (mut a, mut b) = (self.show(left), self.show(right));
        if a == b {
            let mut exact = |term: Term| {
                let ty = self.kernel.type_of(term).ok().flatten().unwrap_or(Term::ANY);
                let what = if self.kernel.terms.kind(term) == Kind::Variable { "variable" } else { "term" };
                format!("the {what} {} of type {}", self.show(term), self.show(ty))
            };
            (a, b) = (exact(left), exact(right));
        } else if left == expected {
            return error;
        }
        error = error.note("difference", format!("expected {a}, found {b}"));
        error
    }

    fn differing_arguments(&self, expected: Term, found: Term) -> Option<(Term, Term)> {
        let terms = &self.kernel.terms;
        let ((f, left), (g, right)) = (terms.spine(expected), terms.spine(found));
        let differ = |&(a, b): &(Term, Term)| !terms.matches(a, b, &mut Default::default());
        (f == g && left.len() == right.len()).then(|| left.into_iter().zip(right).find(differ))?
    }

    /// The message for a rejection, of a step by a rule or else of an assumption.
    #[cold]
    pub(crate) fn explain(&mut self, rejection: Rejection, step: Option<(Site<'_>, RuleId)>) -> Error {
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
                let what =
                    [(Input::Premises, "premise"), (Input::Arguments, "argument")].iter().find(|entry| entry.0 == of);
                let (what, plural) = (what.map_or("assumption", |entry| entry.1), if expected == 1 { "" } else { "s" });
                failed(&format!("its rule takes {expected} {what}{plural}, not {found}"))
            }
            Rejection::Unstated => failed("its rule needs the conclusion to be stated"),
            Rejection::Mismatch { input, expected, found } => self.contrast(
                failed(&format!("{} does not have the form that its rule needs", input_name(input))),
                expected,
                found,
            ),
            Rejection::Stuck(term) => self.stuck(failed("a side condition fails"), term),
            Rejection::IllTyped(term, fault) => self.ill_typed(term, fault),
            Rejection::NotAFormula { term, ty } => self.wrong_type(term, Term::BOOL, ty),
            Rejection::OutsideLogic(breach) => self.outside_logic(breach),
            Rejection::Conclusion { derived, stated } => {
                self.contrast(failed("its rule concludes something else"), derived, stated)
            }
        };
        match step.map(|(_, rule)| &self.rules()[rule.index()]) {
            Some(rule) => {
                error.by_rule(&*rule.name).note("rule", format!("{}, declared at {}", rule.name, rule.location))
            }
            None => error,
        }
    }

    /// One line for each call, indented by its depth.
    pub(crate) fn call_tree(&mut self, events: &[Event]) -> Vec<String> {
        let line = |event: &Event| {
            let call = self.kernel.unevaluated(event.program, &event.arguments);
            let result = match event.result {
                None => "continues as the next call".into(),
                Some(result) if self.kernel.terms.is_stuck(result) => "is stuck".into(),
                Some(result) => format!("= {}", self.show(result)),
            };
            format!("{}{} {result}", "  ".repeat(event.depth.min(40)), self.show(call))
        };
        events.iter().map(line).collect()
    }
}
