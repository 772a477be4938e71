//! The symbols that have a built-in meaning, by theory.

mod arithmetic;
mod binders;
mod bitvectors;
mod collections;
mod datatypes;
mod languages;
mod logic;
mod strings;
mod witnesses;

use std::sync::LazyLock;

use super::evaluator::Operator;

pub(super) static OPERATORS: LazyLock<Vec<&Operator>> = LazyLock::new(|| {
    let tables = [
        logic::OPERATORS,
        binders::OPERATORS,
        arithmetic::OPERATORS,
        bitvectors::OPERATORS,
        collections::OPERATORS,
        datatypes::OPERATORS,
        strings::OPERATORS,
        languages::OPERATORS,
        witnesses::OPERATORS,
    ];
    tables.into_iter().flatten().collect()
});

/// The names that have a built-in meaning.
pub(crate) fn known_names() -> impl Iterator<Item = &'static str> {
    OPERATORS.iter().flat_map(|operator| operator.names.split(' '))
}

/// The position in [`OPERATORS`] of the one with this name and arity.
pub(super) fn position(name: &str, arity: usize) -> Option<usize> {
    OPERATORS.iter().position(|operator| operator.arity == arity && operator.names.split(' ').any(|own| own == name))
}
