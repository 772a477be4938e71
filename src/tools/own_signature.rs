//! Decides whether the files that a CPC proof starts by including replace the bundled signature, or add to it.

use std::path::{Path, PathBuf};

use super::checker::{default_trimming, signature};
use super::detect::words;
use super::explain::Explanations;
use crate::trusted::error::{ErrorKind, Result};
use crate::trusted::eunoia::Source;
use crate::trusted::formats::{Job, cpc};
use crate::trusted::input::Opened;
use crate::trusted::{Format, Options, Signature};

/// The signature that the proof brings, if that is honoured and is not meant to add to the bundled one.
pub(super) fn own_signature(job: &mut Job<'_>) -> Result<Option<Signature>> {
    let options = job.options;
    if job.format != Format::Cpc || job.problem.is_some() || !options.signatures.is_empty() {
        return Ok(None);
    }
    let paths = first_includes(&mut job.proof)?;
    let Some(first) = paths.first() else { return Ok(None) };
    let must_stand = options.strict_includes || cpc::names_cpc(&Source::File(first.clone()));
    let mut standing = None;
    for count in 1..=paths.len() {
        match Signature::load_included(options, &paths[..count], &Explanations, default_trimming()) {
            Ok(own) if must_stand || own.declares("=") => return Ok(Some(own)),
            Ok(own) => standing = Some(own),
            Err(error) if must_stand || error.kind() != ErrorKind::Signature => return Err(error),
            // The proof's `include` reads it again beside the bundled signature, and fails if it is broken.
            Err(_) => return Ok(None),
        }
    }
    let added = Options { with: paths, ..options.clone() };
    Ok(if signature(&added, Format::Cpc).is_ok() { None } else { standing })
}

/// The files that a proof includes before any command but `set-option` and `echo`, up to one that does not exist.
fn first_includes(proof: &mut Opened) -> Result<Vec<PathBuf>> {
    let folder = proof.path.as_deref().and_then(Path::parent).map_or(PathBuf::new(), Path::to_owned);
    let mut words = words(proof.peek(1 << 16)?);
    let mut paths = Vec::new();
    while let Some(word) = words.next() {
        match (word, words.clone().next()) {
            (b"include", Some([b'"', name @ .., b'"'])) => {
                let path = folder.join(&*String::from_utf8_lossy(name));
                if !path.is_file() {
                    break;
                }
                paths.push(path);
                words.next();
            }
            (b"set-option" | b"echo", _) => _ = words.find(|&word| word == b")"),
            (b"(" | b")" | b"unsat" | b"success", _) => {}
            _ => break,
        }
    }
    Ok(paths)
}
