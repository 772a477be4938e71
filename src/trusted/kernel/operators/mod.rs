//! The built-in operators: Eunoia's `eo::` ones and the general `kanon::` ones.
//!
//! An operator gives the result that Eunoia's manual or docs/operators.md defines, or is stuck. It knows no symbol of a
//! signature: those that it interprets are among its arguments.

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

pub(crate) use binders::Abstraction;

use super::store::STUCK;
use super::term::category;
use super::{Bounded, Kernel, Kind, Term};

/// An operator's result; `None` if it is stuck.
pub(in crate::trusted) type Evaluated = Bounded<Option<Term>>;

pub(in crate::trusted) struct Operator {
    pub(super) name: &'static str,
    pub(super) arity: usize,
    /// Whether `(f a b c)` may be written for `(f (f a b) c)`.
    pub(super) associative: bool,
    needs: Needs,
    pub(super) yields: Yields,
    /// Gets exactly `arity` arguments, each as `needs` says.
    evaluate: fn(&mut Kernel, &[Term]) -> Evaluated,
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
pub(in crate::trusted) enum Yields {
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
    pub(in crate::trusted) const BOOL: Yields = Yields::Fixed(Term::BOOL);
    pub(in crate::trusted) const LIST: Yields = Yields::Fixed(Term::LIST);
    const FIRST: Yields = Yields::TypeOf(0);
    const SECOND: Yields = Yields::TypeOf(1);
    const INTEGER: Yields = Yields::Literal(category::INTEGER);
    const RATIONAL: Yields = Yields::Literal(category::RATIONAL);
    const BINARY: Yields = Yields::Literal(category::BINARY);
    const STRING: Yields = Yields::Literal(category::STRING);
}

impl Operator {
    /// An operator that runs when all its arguments are values.
    pub(in crate::trusted) const fn new(
        name: &'static str,
        arity: usize,
        yields: Yields,
        evaluate: fn(&mut Kernel, &[Term]) -> Evaluated,
    ) -> Operator {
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

    /// The term of a built-in operator. The name is never one from the input.
    pub(crate) fn operator_named(&self, name: &str) -> Term {
        let (_, term) = self.operators().find(|&(other, _)| other == name).expect("the operator is built in");
        term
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
        if node.kind == Kind::Operator { Some(self.operators[node.left.index()]) } else { None }
    }

    #[inline]
    pub(super) fn operate(&mut self, operator: Term, arguments: &[Term]) -> Evaluated {
        let Some(operator) = self.operator(operator) else { return Ok(None) };
        if operator.arity != arguments.len() {
            return Ok(None);
        }
        for &argument in arguments {
            let is_ready = match operator.needs {
                Needs::Nothing => true,
                Needs::Ground => self.terms.is_ground(argument),
                Needs::Whole => self.terms.is_ground(argument) && !self.terms.is_partial(argument),
                Needs::Value => self.terms.is_value(argument),
            };
            if !is_ready {
                return Ok(None);
            }
        }
        (operator.evaluate)(self, arguments)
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

fn truth(holds: bool) -> Evaluated {
    Ok(Some(holds.into()))
}

/// An operator's arguments, to be given names.
#[inline]
fn named<const N: usize>(arguments: &[Term]) -> [Term; N] {
    arguments.try_into().expect("an operator gets as many arguments as its arity")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_operator_is_stuck_on_the_wrong_number_of_arguments() {
        let mut kernel = Kernel::new();
        for (name, operator) in kernel.operators().collect::<Vec<_>>() {
            assert_eq!(kernel.operate(operator, &[Term::TRUE; 6]), Ok(None), "{name}");
            assert_eq!(kernel.operate(operator, &[]), Ok(None), "{name}");
        }
    }

    #[test]
    fn a_branch_that_was_skipped_is_compared_with_nothing() {
        let mut kernel = Kernel::new();
        let partial = kernel.unevaluated(kernel.ite(), &[Term::NIL, Term::SKIPPED, Term::SKIPPED]);
        let list = kernel.terms.list(&[partial]);
        let find = kernel.operator_named("eo::list_find");
        assert_eq!(kernel.operate(find, &[Term::CONS, list, partial]), Ok(None));
        assert_eq!(kernel.operate(kernel.requires(), &[partial, partial, Term::TRUE]), Ok(None));
    }

    #[test]
    #[should_panic(expected = "the operator is built in")]
    fn no_term_stands_for_an_unknown_operator() {
        Kernel::new().operator_named("eo::unknown");
    }
}
