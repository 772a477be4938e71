//! Every file that a signature could load, read once. Checks get these bytes, whatever becomes of the files.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::hexadecimal;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{BUNDLED, Source};
use crate::trusted::syntax::{Enclosure, Reader};
use crate::{Input, Options};

/// The most bytes of one file. A device may have no end.
const LARGEST: u64 = 1 << 28;

pub(super) struct Snapshot {
    /// It depends on the files' contents and order, and not on where they are.
    pub(super) digest: String,
    files: HashMap<PathBuf, Arc<[u8]>>,
}

impl Snapshot {
    pub(super) fn take(options: &Options) -> Result<Snapshot> {
        let mut hasher = Sha256::new();
        let folder = options.bundled_from.as_deref();
        let mut pending = Vec::new();
        for (position, path) in options.signatures.iter().chain(&options.with).enumerate() {
            match Source::named(path) {
                Source::File(path) => pending.push(path),
                Source::Bundled(name) => add(&mut hasher, format!("{position} {name}")),
            }
        }
        add(&mut hasher, format!("{} {} {}", options.signatures.len(), options.with.len(), folder.is_some()));
        // Any signature can include a bundled file, and a solver's proofs are checked with them.
        for (name, text) in BUNDLED {
            add(&mut hasher, name);
            match folder {
                Some(folder) => pending.push(folder.join(name)),
                None => add(&mut hasher, text),
            }
        }
        pending.reverse();

        let mut files = HashMap::new();
        let mut searched = HashSet::new();
        while let Some(path) = pending.pop() {
            if !files.contains_key(&path)
                && let Some(bytes) = read(&path)?
            {
                files.insert(path.clone(), bytes);
            }
            let Some(bytes) = files.get(&path) else {
                // It is for the check to complain, if it needs the file.
                hasher.update([0]);
                continue;
            };
            hasher.update([1]);
            add(&mut hasher, bytes);
            // Includes are relative to the folder of a link, not to that of its target.
            let own_folder = path.with_file_name(".").canonicalize().ok();
            if searched.insert((own_folder, path.file_name().map(ToOwned::to_owned))) {
                pending.extend(named_files(&path, bytes.clone(), folder).into_iter().rev());
            }
        }
        Ok(Snapshot { digest: hexadecimal(hasher), files })
    }

    pub(super) fn bytes(&self, path: &Path) -> Option<Arc<[u8]>> {
        self.files.get(path).cloned()
    }
}

/// With its length, so that no two lists of texts run together into the same bytes.
fn add(hasher: &mut Sha256, text: impl AsRef<[u8]>) {
    hasher.update((text.as_ref().len() as u64).to_le_bytes());
    hasher.update(text);
}

fn read(path: &Path) -> Result<Option<Arc<[u8]>>> {
    let mut bytes = Vec::new();
    if File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes)).is_err() {
        return Ok(None);
    }
    if bytes.len() as u64 > LARGEST {
        return Err(Error::new(ErrorKind::Limit, format!("{} is too large for a signature", path.display())));
    }
    Ok(Some(bytes.into()))
}

/// The files on disk that a file includes or refers to, up to its first fault of syntax.
fn named_files(path: &Path, bytes: Arc<[u8]>, bundled_from: Option<&Path>) -> Vec<PathBuf> {
    let mut named = Vec::new();
    let Ok(mut text) = Input::reader("", Cursor::new(bytes)).open() else { return named };
    let own = Source::File(path.to_owned());
    for chunk in Reader::new(text.take_stream(), "", &Default::default(), Enclosure::Kept).map_while(|chunk| chunk.ok())
    {
        for command in chunk.items().filter(|command| matches!(command.head(), b"include" | b"reference")) {
            if let Some(name) = command.list().and_then(|mut items| items.nth(1)?.string())
                && let Source::File(path) = own.sibling(&name).located(bundled_from)
            {
                named.push(path);
            }
        }
    }
    named
}
