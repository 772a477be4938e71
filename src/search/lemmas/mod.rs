//! Looks for proofs of holes: by built-in provers, and then by an SMT solver.
//!
//! | module | job |
//! | --- | --- |
//! | `fill` | who is asked to prove what |
//! | `provers`, `axiom`, `law`, `linear`, `words` | the search for a lemma's proof |
//! | `calculi` | that proof in each format's rules, which the kernel checks |
//! | `solver` | the text of queries, and the external solver, whose proofs are checked |

mod axiom;
pub(crate) mod calculi;
mod fill;
mod law;
mod linear;
pub(crate) mod provers;
pub(crate) mod solver;
pub(crate) mod words;

use std::time::{Duration, Instant};

pub(crate) use fill::Provers;
pub(crate) use solver::process;

use crate::trusted::Options;
use crate::trusted::holes::{Attempt, Unproved};

/// What was found, or nothing if it could not be. Only an error that ends the check is passed on.
fn optional<T>(attempt: Attempt<T>) -> Attempt<Option<T>> {
    match attempt {
        Ok(found) => Ok(Some(found)),
        Err(Unproved::Undecided(_)) => Ok(None),
        Err(other) => Err(other),
    }
}

/// When a prover that starts now gives up on a goal.
pub(crate) fn patience(options: &Options) -> Option<Instant> {
    Instant::now().checked_add(options.oracle.lemma_timeout.unwrap_or(Duration::from_secs(20)))
}
