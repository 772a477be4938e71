//! The built-in operators: Eunoia's `eo::` ones and the general `kanon::` ones.

mod binders;
mod clause_sets;
mod clauses;
mod generic;
mod lists;
mod literals;
mod multisets;
mod polynomials;
mod propagation;
mod scratch;
mod symmetry;

pub(super) use scratch::Scratch;

use super::store::STUCK;
use super::{Bounded, Kernel, Kind, Term};

pub(super) const MOST_ARGUMENTS: usize = 8;

/// An operator's result; `None` if it is stuck.
pub(crate) type Outcome = Bounded<Option<Term>>;

pub(crate) struct Operator {
    pub(crate) name: &'static str,
    pub(super) arity: usize,
    /// Whether `(f a b c)` may be written for `(f (f a b) c)`.
    pub(super) associative: bool,
    needs: Needs,
    pub(super) yields: Yields,
    /// Gets exactly `arity` arguments, each as `needs` says.
    evaluate: fn(&mut Kernel, &[Term]) -> Outcome,
}

/// What every argument must be for an operator to run.
#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    Ground,
    /// Ground, with no branch left out, so that two such terms are the same exactly when their indices are.
    Whole,
    Value,
}

/// The type of a call that is not evaluated.
#[derive(Clone, Copy)]
pub(crate) enum Yields {
    Fixed(Term),
    /// That of the argument at this position.
    TypeOf(usize),
    /// The argument at this position.
    Argument(usize),
    /// That of a category of literals.
    Literal(usize),
    /// The range of the first argument.
    Range,
}

impl Yields {
    pub(crate) const BOOL: Yields = Yields::Fixed(Term::BOOL);
    pub(crate) const LIST: Yields = Yields::Fixed(Term::LIST);
    const INTEGER: Yields = Yields::Literal(0);
    const RATIONAL: Yields = Yields::Literal(1);
    const BINARY: Yields = Yields::Literal(3);
    const STRING: Yields = Yields::Literal(5);
}

impl Operator {
    /// An operator that runs when all its arguments are values.
    pub(crate) const fn new(
        name: &'static str,
        arity: usize,
        yields: Yields,
        evaluate: fn(&mut Kernel, &[Term]) -> Outcome,
    ) -> Operator {
        assert!(arity <= MOST_ARGUMENTS);
        Operator { name, arity, associative: false, needs: Needs::Value, yields, evaluate }
    }

    const fn needing(self, needs: Needs) -> Operator {
        Operator { needs, ..self }
    }

    /// The same, running on stuck arguments too.
    const fn lenient(self) -> Operator {
        self.needing(Needs::Ground)
    }

    /// The same, for an operator that compares the elements of lists.
    const fn comparing(self) -> Operator {
        self.needing(Needs::Whole)
    }

    const fn associative(self) -> Operator {
        Operator { associative: true, ..self }
    }
}

/// `eo::ite` and `eo::requires` come first.
pub(super) fn all() -> impl Iterator<Item = &'static Operator> {
    let tables = [
        generic::OPERATORS,
        literals::OPERATORS,
        lists::OPERATORS,
        multisets::OPERATORS,
        clauses::OPERATORS,
        clause_sets::OPERATORS,
        propagation::OPERATORS,
        binders::OPERATORS,
        symmetry::OPERATORS,
        polynomials::OPERATORS,
    ];
    tables.into_iter().flatten()
}

impl Kernel {
    /// Adds an operator and gives its term.
    pub(in crate::trusted) fn install(&mut self, operator: &'static Operator) -> Term {
        let term = self.terms.symbol(Kind::Operator, self.operators.len(), STUCK, Term::ANY);
        self.operators.push(operator);
        self.operator_terms.push(term);
        term
    }

    pub(crate) fn operators(&self) -> impl Iterator<Item = (&'static str, Term)> {
        self.operators.iter().map(|operator| operator.name).zip(self.operator_terms.iter().copied())
    }

    pub(crate) fn operator_named(&self, name: &str) -> Term {
        self.operators().find(|&(other, _)| other == name).map_or(Term::NONE, |(_, term)| term)
    }

    #[inline]
    pub(crate) fn ite(&self) -> Term {
        self.operator_terms[0]
    }

    #[inline]
    pub(crate) fn requires(&self) -> Term {
        self.operator_terms[1]
    }

    #[inline]
    pub(super) fn operator(&self, term: Term) -> Option<&'static Operator> {
        let node = self.terms.node(term);
        (node.kind == Kind::Operator).then(|| self.operators[node.left.index()])
    }

    #[inline]
    pub(super) fn operate(&mut self, operator: Term, arguments: &[Term]) -> Outcome {
        let Some(operator) = self.operator(operator).filter(|o| o.arity == arguments.len()) else { return Ok(None) };
        let ready = match operator.needs {
            Needs::Nothing => true,
            Needs::Ground => arguments.iter().all(|&argument| self.terms.is_ground(argument)),
            Needs::Whole => {
                arguments.iter().all(|&argument| self.terms.is_ground(argument) && !self.terms.is_partial(argument))
            }
            Needs::Value => arguments.iter().all(|&argument| self.terms.is_value(argument)),
        };
        if ready { (operator.evaluate)(self, arguments) } else { Ok(None) }
    }
}

/// The content of an `Option`. Without one, the operator is stuck.
macro_rules! or_stuck {
    ($option:expr) => {
        match $option {
            Some(content) => content,
            None => return Ok(None),
        }
    };
}
pub(crate) use or_stuck;

fn truth(holds: bool) -> Outcome {
    Ok(Some(holds.into()))
}
