//! Checks many proofs on all cores, and keeps a report that survives a kill.

mod pairs;
mod record;
mod summary;

pub(crate) use pairs::{Pair, Shard, pairs};
pub(crate) use record::{Journal, Record, read_records, write_csv};
pub(crate) use summary::{exit_code, summary};

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorKind, Result};
use crate::{Checker, Format, Input, Options, Report, pool};

/// As much as the main thread usually has.
const STACK: usize = 8 << 20;

/// Checks each pair, one to a thread, and gives each record to `done` as it comes. It stops if `done` fails.
pub(crate) fn run(options: Options, pairs: &[Pair], mut done: impl FnMut(Record) -> Result<()>) -> Result<()> {
    // One mistake in the user's signature must not fill a report.
    for path in &options.with {
        path.metadata().map_err(|error| Error::unreadable(path.display(), &error))?;
    }
    let (threads, is_bundled) = (options.threads().min(pairs.len()), options.signatures.is_empty());
    let checker = Checker::new(Options { jobs: Some(options.threads() / threads.max(1)), ..options });
    if !is_bundled {
        checker.signature(Format::Cpc)?;
    }
    pool::run(pairs, threads, STACK, |pair| Record::new(pair, check(&checker, pair)), |_, record| done(record))
}

fn check(checker: &Checker, pair: &Pair) -> Report {
    let check = || checker.check(Input::file(&pair.proof), pair.problem.as_ref().map(Input::file));
    catch_unwind(AssertUnwindSafe(check))
        .unwrap_or_else(|_| Report::of_error(Error::new(ErrorKind::Limit, "an internal error: please report it")))
}
