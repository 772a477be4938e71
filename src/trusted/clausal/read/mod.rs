//! Readers of DIMACS, DRAT and LRAT.

mod dimacs;
mod drat;
mod lrat;
mod scanner;
mod sniff;
mod variables;

pub(super) use dimacs::{mark_lemmas, read_dimacs};
pub use drat::{Dialect, read_drat};
pub(super) use lrat::check_lrat;
pub use scanner::Encoding;
pub use sniff::{Format, sniff};
pub use variables::Variables;
