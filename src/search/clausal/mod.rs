//! Finds steps for the LRAT checker: in an LRAT or DRAT proof, or with a SAT solver. Nothing that it returns is
//! checked yet, except by [`DratFiles`].
//!
//! | module | job |
//! | --- | --- |
//! | `scan`, `windows`, `lrat`, `drat` | reads a proof as it streams |
//! | `sniff`, `wording` | tells DRAT from LRAT, and words what is wrong with a file |
//! | `passes`, `forward`, `backward`, `lanes`, `trace` | finds the core of a DRAT proof, and its hints |
//! | `propagator`, `live`, `tiers`, `copies`, `packed` | the clauses, as the passes keep them |
//! | `witnesses` | tells the formats with stronger steps from both |
//! | `solve`, `satisfy` | runs CaDiCaL; follows a proof of satisfiability |
//! | `refutation`, `trim`, `write` | the result, and its files |

mod backward;
mod copies;
mod drat;
mod forward;
mod lanes;
mod live;
mod lrat;
mod packed;
mod passes;
pub(super) mod propagator;
mod refutation;
mod satisfy;
mod scan;
mod sniff;
mod solve;
#[cfg(test)]
mod tests;
mod tiers;
mod trace;
mod trim;
mod windows;
mod witnesses;
mod wording;
mod write;

use drat::{Dialect, read_drat};
pub(crate) use drat::{Drat, read_with_lemmas};
pub(crate) use lrat::offer_lrat;
pub(crate) use passes::{Mode, NoTheory, Priority, Theory, offer_drat, refute};
pub(crate) use refutation::Refutation;
pub(crate) use scan::ProofScanner;
pub(crate) use sniff::{Format, format_of, sniff, starts_with_record};
pub(crate) use solve::{Outcome, TRACE_VARIABLES, solve};
pub(crate) use trim::{Count, DratFiles, Summary, Trimmed};
use witnesses::refuse_stronger;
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
