//! The parts of a proof's commands, read loosely: for tools that rewrite a proof's text, and check nothing.

use crate::trusted::syntax::{Name, Sexp};

pub(super) fn is_step(command: Sexp<'_>) -> bool {
    command.head().starts_with(b"step")
}

pub(super) fn is_assumption(command: Sexp<'_>) -> bool {
    command.head().starts_with(b"assume")
}

pub(super) fn item(command: Sexp<'_>, position: usize) -> Option<Sexp<'_>> {
    command.list()?.nth(position)
}

pub(super) fn own_name(command: Sexp<'_>) -> Option<Name> {
    item(command, 1)?.name()
}

/// The value after a keyword.
pub(super) fn attribute<'a>(command: Sexp<'a>, keyword: &[u8]) -> Option<Sexp<'a>> {
    command.list()?.skip_while(|item| item.source() != keyword).nth(1)
}

pub(super) fn premises(command: Sexp<'_>) -> impl Iterator<Item = Sexp<'_>> {
    attribute(command, b":premises").and_then(Sexp::list).into_iter().flatten()
}

pub(super) fn source(expression: Sexp<'_>) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(expression.source())
}
