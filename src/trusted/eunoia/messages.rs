//! The wording of messages is left to code outside this folder. Whatever it says is an error, and so never a `valid`.

use super::{Builder, Rules, Symbols};
use crate::trusted::error::Error;
use crate::trusted::kernel::{Kernel, Rejection, RuleId, Step, Term};
use crate::trusted::syntax::{Location, Sexp};

const MOST_WARNINGS: usize = 20;

/// Where a step is written.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub(crate) command: Sexp<'a>,
    pub(crate) name: Option<Sexp<'a>>,
}

/// A step that its rule has refused.
#[derive(Clone, Copy)]
pub(crate) struct FailedStep<'a> {
    pub(crate) site: Site<'a>,
    pub(crate) rule: RuleId,
    pub(crate) step: Step<'a>,
    pub(crate) rejection: Rejection,
}

pub(crate) trait Messages: Send + Sync {
    /// A term, cut down to fit a message.
    fn show(&self, kernel: &mut Kernel, term: Term) -> String;

    /// Why the kernel refuses a term, or a step by a rule.
    fn rejection(&self, kernel: &mut Kernel, rules: &Rules, why: Rejection, step: Option<(Site<'_>, RuleId)>) -> Error;

    /// Adds the innermost call that keeps the term from evaluating.
    fn stuck(&self, kernel: &mut Kernel, rules: &Rules, error: Error, term: Term) -> Error;

    /// Adds two terms, and the place where they first differ.
    fn contrast(&self, kernel: &mut Kernel, error: Error, expected: Term, found: Term) -> Error;

    /// Adds the assertion that is most like the formula.
    fn nearest(&self, kernel: &mut Kernel, error: Error, assertions: &[(Term, Location)], formula: Term) -> Error;

    fn unknown_symbol(&self, at: Sexp<'_>) -> Error;

    fn unknown_rule(&self, rules: &Rules, name: &str) -> Error;

    /// Adds the step's inputs to its error, and what the signature has to say of the failure.
    fn failed_step(&self, _builder: Builder<'_>, _rules: &Rules, error: Error, _failed: FailedStep<'_>) -> Error {
        error
    }

    /// Adds the symbol that is most like this unknown one.
    fn nearest_symbol(&self, _symbols: &Symbols, error: Error, _name: &str) -> Error {
        error
    }

    /// What the solver says of a hole.
    fn stated_reason(&self, _site: Site<'_>, _rule: &str) -> Option<String> {
        None
    }
}

/// What a check has to say besides its verdict.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// What the verdict rests on besides the problem and the bundled signature. None is ever left out.
    pub(crate) trusted: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) echoes: Vec<String>,
}

impl Notes {
    pub(crate) fn warn(&mut self, warning: String) {
        match self.warnings.len() {
            ..MOST_WARNINGS => self.warnings.push(warning),
            MOST_WARNINGS => self.warnings.push("further warnings are left out".into()),
            _ => {}
        }
    }

    /// Whether a warning would still be kept, and so is worth wording.
    pub(in crate::trusted) fn takes_warnings(&self) -> bool {
        self.warnings.len() <= MOST_WARNINGS
    }
}

/// Says as little as it can, for the tests of this folder.
#[cfg(test)]
pub(in crate::trusted) struct Terse;

#[cfg(test)]
impl Messages for Terse {
    fn show(&self, _: &mut Kernel, term: Term) -> String {
        format!("{term:?}")
    }

    fn rejection(&self, _: &mut Kernel, _: &Rules, why: Rejection, _: Option<(Site<'_>, RuleId)>) -> Error {
        Error::new(crate::trusted::ErrorKind::Rejected, format!("{why:?}"))
    }

    fn stuck(&self, _: &mut Kernel, _: &Rules, error: Error, _: Term) -> Error {
        error
    }

    fn contrast(&self, _: &mut Kernel, error: Error, _: Term, _: Term) -> Error {
        error
    }

    fn nearest(&self, _: &mut Kernel, error: Error, _: &[(Term, Location)], _: Term) -> Error {
        error
    }

    fn unknown_symbol(&self, at: Sexp<'_>) -> Error {
        Error::malformed(at, "unknown symbol")
    }

    fn unknown_rule(&self, _: &Rules, name: &str) -> Error {
        Error::new(crate::trusted::ErrorKind::Malformed, name)
    }
}
