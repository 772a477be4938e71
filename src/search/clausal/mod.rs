//! Finds hints for the LRAT checker: from a DRAT proof, or with a SAT solver. Nothing that it returns is checked yet,
//! except by [`DratFiles`].
//!
//! | module | job |
//! | --- | --- |
//! | `drat`, `sniff`, `wording` | reads DRAT, tells it from LRAT, and words what is wrong with a file |
//! | `passes`, `forward`, `backward`, `propagator` | finds the core of a proof, and its hints |
//! | `witnesses` | tells the formats with stronger steps from both |
//! | `solve`, `satisfy` | runs CaDiCaL; follows a proof of satisfiability |
//! | `refutation`, `trim`, `write` | the result, and its files |

mod backward;
mod drat;
mod forward;
mod passes;
pub(super) mod propagator;
mod refutation;
mod satisfy;
mod sniff;
mod solve;
#[cfg(test)]
mod tests;
mod trim;
mod witnesses;
mod wording;
mod write;

pub(crate) use drat::{Dialect, Drat, read_drat};
pub(crate) use passes::{Mode, NoTheory, Priority, Theory, refute};
pub(crate) use refutation::Refutation;
pub(crate) use sniff::{Format, format_of, sniff, starts_with_record};
pub(crate) use solve::{Outcome, TRACE_VARIABLES, solve};
pub(crate) use trim::{Count, DratFiles, Summary, Trimmed};
pub(crate) use witnesses::refuse_stronger;
pub(crate) use wording::{explainer, has_header};
pub(crate) use write::{number_in_file, write_joined};

pub(crate) use crate::trusted::clausal::ClausalError as Error;
use crate::trusted::clausal::{ClauseId, Encoding, FilePosition, FlatLists, Formula, Hint, Lit, Stop, Variables, poll};

/// The literals of a clause in order, each once.
fn as_set(clause: &[Lit]) -> Vec<Lit> {
    let mut set = clause.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}
