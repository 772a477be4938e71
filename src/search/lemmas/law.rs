//! What provers ask to be told about a term. Unlike an axiom, a law is worded in its own way by each format, so a
//! calculus derives it at once, and the provers read its clauses off the lines.

use super::axiom::Prover;
use crate::trusted::kernel::Term;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Law {
    /// What the symbol at the head of a term means, in terms of simpler ones.
    Meaning(Term),
    /// The value of a term that has no uninterpreted symbol.
    Value(Term),
    /// A constant array has its element at every index.
    ConstantRead { array: Term, index: Term },
    /// A value of a datatype passes the test for some constructor.
    Exhaustion(Term),
    /// If the term passes the test, that constructor rebuilds it from its selectors.
    Rebuilding { test: Term, term: Term, rebuilt: Term },
    /// Whether a constructed term passes a test.
    Test { test: Term, passes: bool },
    /// A selector on its own constructor gives the field.
    Selection { selection: Term, field: Term },
    /// A constructed term differs from a part that lies beneath constructors only.
    Acyclicity { whole: Term, part: Term },
}

impl Law {
    /// The term that it is about.
    pub(super) fn subject(self) -> Term {
        match self {
            Law::Meaning(term)
            | Law::Value(term)
            | Law::ConstantRead { array: term, .. }
            | Law::Exhaustion(term)
            | Law::Rebuilding { term, .. }
            | Law::Test { test: term, .. }
            | Law::Selection { selection: term, .. }
            | Law::Acyclicity { whole: term, .. } => term,
        }
    }

    pub(super) fn prover(self) -> Prover {
        match self {
            Law::Meaning(_) | Law::Value(_) => Prover::Definitions,
            Law::ConstantRead { .. } => Prover::Arrays,
            _ => Prover::Datatypes,
        }
    }
}
