//! Proof skeletons and holes: trims lemmas to a core, and has those in it proved.
//!
//! | module | job | trusted |
//! | --- | --- | --- |
//! | `trusted` | the clauses of formulas, the reading back of queries, and which holes are settled | yes |
//! | `fill` | who is asked to prove what | no |
//! | `provers`, `axiom`, `linear`, `words` | the search for a lemma's proof | no |
//! | `calculi` | that proof in each format's rules, which the kernel checks | no |
//! | `solver`, `smtlib` | the text of queries, and the external solver, whose proofs are checked | no |
//! | `elaborate` | the proof written back with no holes | no |

mod axiom;
mod calculi;
mod elaborate;
mod fill;
mod linear;
mod options;
mod phases;
mod provers;
mod smtlib;
mod solver;
mod trusted;
mod words;

use std::path::Path;
use std::sync::Arc;

pub(crate) use elaborate::elaborate;
pub use options::{OracleOptions, Trim};
pub(crate) use smtlib::Writer;
pub(crate) use solver::process;

use crate::error::{Error, Result};
use crate::eunoia::{Debt, Env};
use crate::formats::{self, Job};
use crate::kernel::{Kernel, Limit};
use crate::{Format, Options};
use trusted::{Books, Fate, Trimmer};

/// Loads the signature of a format. A solver's proofs need CPC's, whatever the format being checked.
pub(crate) type Loader = fn(&Options, Format) -> Result<Env>;

/// Why a goal is not proved.
#[derive(Clone)]
enum Setback {
    Undecided(String),
    /// It has a counterexample.
    False(String),
    /// The whole check must end.
    Fatal(Error),
}

type Attempt<T> = std::result::Result<T, Setback>;

impl Setback {
    fn undecided(why: impl Into<String>) -> Setback {
        Setback::Undecided(why.into())
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Setback {
        Setback::Fatal(error)
    }
}

impl From<Limit> for Setback {
    fn from(limit: Limit) -> Setback {
        match limit {
            Limit::Time | Limit::Memory => Setback::Fatal(limit.into()),
            _ => Setback::undecided(limit.to_string()),
        }
    }
}

/// Adds the oracle's operators to a new kernel, with the default settings.
pub(crate) fn install(kernel: &mut Kernel) {
    for operator in trusted::OPERATORS {
        kernel.install(operator);
    }
    kernel.world.oracle = Some(Arc::new(Trimmer::default()));
}

/// Checks a proof with the oracle at hand. The holes that it fills or may skip leave the ledger.
pub(crate) fn check(env: &mut Env, format: Format, job: Job<'_>, load: Loader) -> Result<()> {
    check_and_settle(env, format, job, load).map(drop)
}

/// The same, and gives the debts with their places and what became of them.
fn check_and_settle(
    env: &mut Env,
    format: Format,
    job: Job<'_>,
    load: Loader,
) -> Result<Vec<(crate::Location, Debt, Fate)>> {
    let options = job.options;
    if options.oracle.no_oracle {
        env.kernel.world.oracle = None;
        return formats::check(env, format, job).map(|()| Vec::new());
    }
    let folder = job.proof.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
    let files = options.files.clone();
    let trimmer = Arc::new(Trimmer { options: options.oracle.clone(), folder, files, ..Trimmer::default() });
    env.kernel.world.oracle = Some(trimmer.clone());
    env.ledger.fill_holes = options.oracle.fill_holes;
    let outcome = formats::check(env, format, job).and_then(|()| {
        let mut books = Books::open(env, &trimmer)?;
        fill::fill(env, format, options, load, &mut books, &trimmer.phases)?;
        Ok(books.close(env))
    });
    env.ledger.phases.extend(trimmer.phases.take());
    outcome
}
