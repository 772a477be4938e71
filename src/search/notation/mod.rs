//! Terms as text, for people and for solvers.

mod eunoia;
mod smtlib;

pub(crate) use eunoia::Printer;
pub(crate) use smtlib::{Shape, Writer, is_declared, shape};
