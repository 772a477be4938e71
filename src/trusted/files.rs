//! Finds the files that a check reads, and lets the caller stand between the check and the file system.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use crate::trusted::error::{Error, Result};

pub(crate) type Stream = Box<dyn io::Read + Send>;

pub(crate) const COMPRESSIONS: [&str; 6] = ["gz", "xz", "zst", "zstd", "bz2", "lz4"];

/// What a file is to a check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Proof,
    Problem,
    Other,
}

/// Opens files for a check, and so learns which bytes its verdict is about.
pub(crate) trait Opener: Send + Sync {
    fn open(&self, path: &Path, role: Role) -> io::Result<Stream>;

    /// The check looked for this file, and went on without it.
    fn miss(&self, path: &Path);
}

/// Where a check gets its files. By default that is the file system.
#[derive(Clone, Default)]
pub(crate) struct Files(Option<Arc<dyn Opener>>);

impl Files {
    pub(crate) fn through(opener: Arc<dyn Opener>) -> Files {
        Files(Some(opener))
    }

    pub(crate) fn open(&self, path: &Path, role: Role) -> io::Result<Stream> {
        match &self.0 {
            Some(opener) => opener.open(path, role),
            None => Ok(Box::new(fs::File::open(path)?)),
        }
    }

    pub(crate) fn miss(&self, path: &Path) {
        if let Some(opener) = &self.0 {
            opener.miss(path);
        }
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Files")
    }
}

/// Refuses a file that the user did not name, unless it is regular: a device or a pipe could keep the checker waiting.
pub(crate) fn expect_regular(path: &Path) -> Result<()> {
    match path.metadata() {
        Ok(file) if file.is_file() => Ok(()),
        Ok(_) => Err(Error::input(format!("{} is no regular file", path.display()))),
        Err(error) => Err(Error::unreadable(path.display(), &error)),
    }
}

/// Whether the name is taken, be it by a dangling link, or may be taken in a folder that cannot be searched.
pub(crate) fn is_taken(path: &Path) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
    match path.symlink_metadata() {
        Ok(_) => true,
        Err(error) => !matches!(error.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput),
    }
}

/// The problem that lies beside a proof: `x.smt2` for `x.smt2.alethe` or `x.alethe`, perhaps compressed.
/// It need not be readable, since a problem that is there must not pass for one that is not.
pub(crate) fn sibling(proof: &Path, extensions: &[&str]) -> Option<PathBuf> {
    let name = proof.to_string_lossy();
    let mut stem = proof.with_extension("");
    if uncompressed(&name) != name {
        stem.set_extension("");
    }
    let extended = |name: &OsString, extension: &str| {
        let mut name = name.clone();
        name.push(format!(".{extension}"));
        name
    };
    let stem = stem.into_os_string();
    let mut names = Vec::new();
    if extensions.contains(&extension(&stem.to_string_lossy()).as_str()) {
        names.push(stem.clone());
    }
    for extension in extensions {
        names.push(extended(&stem, extension));
        names.push(extended(&stem, &extension.to_ascii_uppercase()));
    }
    for name in names {
        let compressed = COMPRESSIONS.map(|extension| extended(&name, extension));
        for path in [name].into_iter().chain(compressed).map(PathBuf::from) {
            if path != proof && is_taken(&path) {
                return Some(path);
            }
        }
    }
    None
}

/// A name without the extension of a compression.
pub(crate) fn uncompressed(name: &str) -> &str {
    let is_compression = |extension: &str| COMPRESSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
    match name.rsplit_once('.') {
        Some((stem, extension)) if is_compression(extension) => stem,
        _ => name,
    }
}

/// A name's extension, in lower case, under that of a compression.
pub(crate) fn extension(name: &str) -> String {
    Path::new(uncompressed(name)).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
