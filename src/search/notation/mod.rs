//! Terms as text, for people and for solvers.

mod declarations;
mod eunoia;
mod number;
mod smtlib;

pub(crate) use declarations::{declare_all, declare_sorts};
pub(crate) use eunoia::{Printer, quoted};
pub(crate) use smtlib::{Shape, Writer, is_declared, portable, shape};
