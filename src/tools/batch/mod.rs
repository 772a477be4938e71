//! Checks many proofs on all cores, and keeps a report that survives a kill.

mod pairs;
mod place;
mod record;
mod resume;
mod summary;

pub(crate) use pairs::{Pair, Shard, pairs};
pub(crate) use record::{Journal, Record, latest, read_records, write_csv};
pub(crate) use resume::Plan;
pub(crate) use summary::{exit_code, summary};

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::tools::digest::Basis;
use crate::tools::pool;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::Role;
use crate::{Checker, Format, Options, Report};

/// As much as the main thread usually has.
const STACK: usize = 8 << 20;

/// Checks each pair, one to a thread, and gives each record to `done` as it comes. It stops if `done` fails.
pub(crate) fn run(
    options: Options,
    basis: &Arc<Basis>,
    pairs: &[Pair],
    mut done: impl FnMut(Record) -> Result<()>,
) -> Result<()> {
    let threads = options.threads().min(pairs.len());
    let is_bundled = options.signatures.is_empty();
    let jobs = Some(options.threads() / threads.max(1));
    let checker = Checker::new(Options { jobs, files: basis.log().files(), ..options });
    // One mistake in the user's signature must not fill a report. A limit holds for each proof on its own.
    if !is_bundled
        && let Err(error) = checker.signature(Format::Cpc)
        && error.kind() != ErrorKind::Limit
    {
        return Err(error);
    }
    pool::run(pairs, threads, STACK, |pair| check(&checker, basis, pair), |_, record| done(record))
}

fn check(checker: &Checker, basis: &Arc<Basis>, pair: &Pair) -> Record {
    let log = basis.log();
    let check = || {
        if let Some(error) = &pair.fault {
            return Report::of_error(error.clone());
        }
        let files = log.files();
        let proof = files.input(&pair.proof, Role::Proof);
        let problem = pair.problem.as_ref().map(|path| files.input(path, Role::Problem));
        checker.check_through(files, proof, problem)
    };
    let report = catch_unwind(AssertUnwindSafe(check))
        .unwrap_or_else(|_| Report::of_error(Error::new(ErrorKind::Limit, "an internal error: please report it")));
    Record::new(pair, report, log.digests())
}
