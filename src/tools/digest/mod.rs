//! SHA-256 digests of what a verdict is about. They identify a check, and have no part in it.
//!
//! | file | job |
//! | --- | --- |
//! | `log` | digests each file of one check as the check reads it |
//! | `signature` | reads the signature's files once, for all checks |
//! | `spelling` | writes any path as text, and reads it back |

mod log;
mod signature;
mod spelling;

pub(crate) use spelling::{path_of_bytes, spell, unspell};

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use self::log::Log;
use self::signature::Snapshot;
use crate::Options;
use crate::trusted::error::Result;

pub(crate) const KANON_VERSION: &str = env!("CARGO_PKG_VERSION");

/// The digests of one check, in hexadecimal. That of a file is of its bytes as stored, so `sha256sum` gives the same.
/// A file has none if it could not be read, or if it is a stream that the check did not read to its end.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Digests {
    proof: Option<String>,
    problem: Option<String>,
    signature: String,
    options: String,
    /// Every other file that the check read, or looked for in vain.
    files: Vec<OtherFile>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct OtherFile {
    path: String,
    digest: Option<String>,
}

impl Digests {
    /// Whether this is one of the other files.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        self.files.iter().any(|file| file.path == spell(path))
    }
}

/// What all checks under the same options have in common.
pub(crate) struct Basis {
    signature: Snapshot,
    options: String,
}

impl Basis {
    pub(crate) fn new(options: &Options) -> Result<Arc<Basis>> {
        Ok(Arc::new(Basis { signature: Snapshot::take(options)?, options: of_options(options) }))
    }

    /// The log for one check.
    pub(crate) fn log(self: &Arc<Basis>) -> Arc<Log> {
        Arc::new(Log::new(self.clone()))
    }

    /// Whether a check of these files would have the same digests now.
    pub(crate) fn still_gives(&self, digests: &Digests, proof: &Path, problem: Option<&Path>) -> bool {
        let is_unchanged = |path: &Path, digest: &Option<String>| match digest {
            Some(_) => of_file(path) == *digest,
            None => !path.exists(),
        };
        digests.signature == self.signature.digest
            && digests.options == self.options
            && problem.map_or(digests.problem.is_none(), |problem| is_unchanged(problem, &digests.problem))
            && digests.files.iter().all(|file| is_unchanged(&unspell(&file.path), &file.digest))
            && digests.proof.is_some()
            && is_unchanged(proof, &digests.proof)
    }
}

fn of_options(options: &Options) -> String {
    // No field is left unnamed, so that a new one cannot be forgotten here.
    let Options {
        signatures: _,
        with: _,
        bundled_from: _,
        keep_going: _,
        stats: _,
        trace: _,
        jobs: _,
        files: _,
        // Only `kanon carcara` sets it, which has no digests.
        excuse_allowed: _,
        dialect,
        format,
        fragment,
        query,
        allow,
        allow_unknown,
        timeout,
        max_memory,
        max_work,
        oracle,
        witnesses,
        no_trim,
        settings,
        strict_includes,
    } = options;
    let allow: std::collections::BTreeSet<_> = allow.iter().collect();
    let reading = (dialect, format, fragment, query, allow, allow_unknown, settings, strict_includes);
    let proving = (timeout, max_memory, max_work, oracle, witnesses, no_trim);
    hexadecimal(Sha256::new_with_prefix(format!("{reading:?} {proving:?}")))
}

/// The digest of a regular file.
fn of_file(path: &Path) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let mut hasher = Sha256::new();
    absorb(&mut hasher, &mut File::open(path).ok()?).ok()?;
    Some(hexadecimal(hasher))
}

fn absorb(hasher: &mut Sha256, stream: &mut dyn Read) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match stream.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(length) => hasher.update(&buffer[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

fn hexadecimal(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
