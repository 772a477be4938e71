//! Where a signature's file is: on disk, or in the binary.

use std::borrow::Cow;
use std::fmt;
use std::io::Cursor;
use std::path::{Component, Path, PathBuf};

use crate::trusted::error::{Error, Result};
use crate::trusted::files::Stream;
use crate::trusted::files::{Files, Role};

/// The files of `signatures/`, sorted by path.
pub(crate) const BUNDLED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/signatures.rs"));

const PREFIX: &str = "kanon:";

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Source {
    File(PathBuf),
    Bundled(String),
}

/// The same for every path to one file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum FileIdentity {
    Path(Source),
    #[cfg(unix)]
    Inode {
        device: u64,
        inode: u64,
    },
}

impl Source {
    /// The file that an option names. `kanon:` starts the path of a bundled file.
    pub(crate) fn named(path: &Path) -> Source {
        match path.to_str() {
            Some(name) if name.starts_with(PREFIX) => Source::File(PathBuf::new()).sibling(name),
            _ => Source::File(path.to_owned()),
        }
    }

    /// The file that `(include "path")` names in this one. `kanon:` starts the path of a bundled file.
    pub(crate) fn sibling(&self, path: &str) -> Source {
        let (folder, path) = match (self, path.strip_prefix(PREFIX)) {
            (_, Some(path)) => ("", path),
            (Source::Bundled(own), _) => (own.rsplit_once('/').map_or("", |(folder, _)| folder), path),
            (Source::File(own), _) => return Source::File(join(own.parent().unwrap_or(Path::new("")), path)),
        };
        let mut parts = Vec::new();
        for part in folder.split('/').chain(path.split('/')) {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        Source::Bundled(parts.join("/"))
    }

    /// The file to read in its place, if a folder replaces the bundled files.
    pub(crate) fn located(self, folder: Option<&Path>) -> Source {
        match (folder, self) {
            (Some(folder), Source::Bundled(path)) => Source::File(folder.join(path)),
            (_, source) => source,
        }
    }

    pub(super) fn identity(&self) -> FileIdentity {
        match self {
            #[cfg(unix)]
            Source::File(path) => {
                use std::os::unix::fs::MetadataExt;
                match path.metadata() {
                    Ok(file) => FileIdentity::Inode { device: file.dev(), inode: file.ino() },
                    // Opening the file reports the error.
                    Err(_) => FileIdentity::Path(self.clone()),
                }
            }
            _ => FileIdentity::Path(self.absolute()),
        }
    }

    /// The same file by its canonical path, if it exists.
    pub(crate) fn absolute(&self) -> Source {
        match self {
            Source::File(path) => Source::File(path.canonicalize().unwrap_or_else(|_| path.clone())),
            bundled => bundled.clone(),
        }
    }

    pub(crate) fn open(&self, files: &Files) -> Result<Stream> {
        match self {
            Source::File(path) => Ok(files.input(path, Role::Other).open()?.take_stream()),
            Source::Bundled(_) => Ok(Box::new(Cursor::new(self.read(files)?))),
        }
    }

    pub(super) fn read(&self, files: &Files) -> Result<Cow<'static, [u8]>> {
        match self {
            Source::File(path) => files.read(path).map(Cow::Owned),
            Source::Bundled(path) => match BUNDLED.binary_search_by_key(&path.as_str(), |(name, _)| name) {
                Ok(position) => Ok(BUNDLED[position].1.as_bytes().into()),
                Err(_) => Err(Error::input(format!("there is no bundled file {path}"))),
            },
        }
    }
}

/// The path from this folder, without the detours that would clutter a message. `..` is kept after a link.
fn join(folder: &Path, path: &str) -> PathBuf {
    let mut joined = folder.to_owned();
    for component in Path::new(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if joined.file_name().is_some() && !joined.is_symlink() => drop(joined.pop()),
            _ => joined.push(component),
        }
    }
    joined
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::File(path) => path.display().fmt(out),
            Source::Bundled(path) => write!(out, "{PREFIX}{path}"),
        }
    }
}
