//! Finds hints for the LRAT checker: from a DRAT proof, or with a SAT solver. Nothing that it returns is checked yet,
//! except by [`trim`].
//!
//! | module | job |
//! | --- | --- |
//! | `drat`, `sniff`, `wording` | reads DRAT, tells it from LRAT, and words what is wrong with a file |
//! | `passes`, `forward`, `backward`, `propagator` | finds the core of a proof, and its hints |
//! | `solve` | runs CaDiCaL |
//! | `refutation`, `trim`, `write` | the result, and its files |

mod backward;
mod drat;
mod forward;
mod passes;
pub(super) mod propagator;
mod refutation;
mod sniff;
mod solve;
#[cfg(test)]
mod tests;
mod trim;
mod wording;
mod write;

pub(crate) use drat::{Dialect, Drat, read_drat};
pub(crate) use passes::{NoTheory, Priority, Theory, refute};
pub(crate) use refutation::Refutation;
pub(crate) use sniff::{Format, sniff};
pub(crate) use solve::{Outcome, solve};
pub(crate) use trim::{Count, Summary, Trimmed, trim};
pub(crate) use wording::{explainer, has_header};
pub(crate) use write::{number_in_file, write_joined};

pub(crate) use crate::trusted::clausal::ClausalError as Error;
use crate::trusted::clausal::{ClauseId, Encoding, FilePosition, FlatLists, Formula, Hint, Lit, Stop, Variables, poll};
