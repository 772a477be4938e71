//! Digests the very bytes that one check reads, so that a file that changes meanwhile cannot borrow its verdict.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use sha2::{Digest, Sha256};

use super::{Basis, Digests, OtherFile, absorb, hexadecimal, spell};
use crate::tools::locked;
use crate::trusted::files::Stream;
use crate::trusted::files::{Files, Opener, Role};

pub(crate) struct Log {
    basis: Arc<Basis>,
    entries: Mutex<Vec<Entry>>,
}

struct Entry {
    role: Role,
    path: PathBuf,
    /// `None` for a file that could not be opened.
    reading: Option<Arc<Reading>>,
}

struct Reading {
    /// It is closed at its end.
    rest: Mutex<Option<(Stream, Sha256)>>,
    /// Whether the rest can be read without waiting for another process.
    is_regular: bool,
    digest: OnceLock<String>,
}

/// The check's end of a [`Reading`].
struct Tap(Arc<Reading>);

impl Read for Tap {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut rest = locked(&self.0.rest);
        let Some((stream, hasher)) = &mut *rest else { return Ok(0) };
        let length = stream.read(buffer)?;
        hasher.update(&buffer[..length]);
        if length == 0
            && !buffer.is_empty()
            && let Some((_, hasher)) = rest.take()
        {
            self.0.digest.get_or_init(|| hexadecimal(hasher));
        }
        Ok(length)
    }
}

impl Reading {
    /// The digest, once the check is over. A check that fails leaves the rest of a file unread.
    fn finish(&self) -> Option<String> {
        if self.is_regular
            && let Some((mut stream, mut hasher)) = locked(&self.rest).take()
        {
            return absorb(&mut hasher, &mut stream).ok().map(|()| hexadecimal(hasher));
        }
        self.digest.get().cloned()
    }
}

impl Log {
    pub(super) fn new(basis: Arc<Basis>) -> Log {
        Log { basis, entries: Mutex::default() }
    }

    pub(crate) fn files(self: &Arc<Log>) -> Files {
        Files::through(self.clone())
    }

    /// Logs a proof or a problem that is no file.
    pub(crate) fn stream(&self, stream: Stream, role: Role) -> Stream {
        self.tap(stream, role, Path::new("-"), false)
    }

    fn tap(&self, stream: Stream, role: Role, path: &Path, is_regular: bool) -> Stream {
        let rest = Mutex::new(Some((stream, Sha256::new())));
        let reading = Arc::new(Reading { rest, is_regular, digest: OnceLock::new() });
        locked(&self.entries).push(Entry { role, path: path.to_owned(), reading: Some(reading.clone()) });
        Box::new(Tap(reading))
    }

    /// Ends the log.
    pub(crate) fn digests(&self) -> Digests {
        let signature = self.basis.signature.digest.clone();
        let options = self.basis.options.clone();
        let mut digests = Digests { proof: None, problem: None, signature, options, files: Vec::new() };
        let entries = std::mem::take(&mut *locked(&self.entries));
        for Entry { role, path, reading } in entries {
            let digest = reading.and_then(|reading| reading.finish());
            match role {
                Role::Proof => digests.proof = digest,
                Role::Problem => digests.problem = digest,
                Role::Other => digests.files.push(OtherFile { path: spell(&path), digest }),
            }
        }
        digests.files.sort();
        digests.files.dedup();
        digests
    }
}

impl Opener for Log {
    fn open(&self, path: &Path, role: Role) -> io::Result<Stream> {
        if role == Role::Other
            && let Some(bytes) = self.basis.signature.bytes(path)
        {
            return Ok(Box::new(Cursor::new(bytes)));
        }
        match File::open(path) {
            Ok(file) => {
                let is_regular = file.metadata()?.is_file();
                Ok(self.tap(Box::new(file), role, path, is_regular))
            }
            Err(error) => {
                locked(&self.entries).push(Entry { role, path: path.to_owned(), reading: None });
                Err(error)
            }
        }
    }

    fn miss(&self, path: &Path) {
        locked(&self.entries).push(Entry { role: Role::Other, path: path.to_owned(), reading: None });
    }
}
