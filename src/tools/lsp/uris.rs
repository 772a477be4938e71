//! Between files and the URIs that an editor knows them by. A bundled file gets a read-only copy that it can open.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rustc_hash::{FxBuildHasher, FxHashMap};
use tempfile::TempDir;

use super::library::bundled;
use crate::trusted::eunoia::{BUNDLED, Source};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

pub(super) struct Uris {
    /// How the editor spells each file that it has named, which may be through a link.
    known: FxHashMap<Source, Uri>,
    /// The name of the folder of copies. Each version of the signatures has its own.
    name: String,
    /// That folder, from its first use; and one that stands in while the server runs, if the cache cannot be written.
    copies: Option<(PathBuf, Option<TempDir>)>,
}

impl Uris {
    pub(super) fn new() -> Uris {
        let name = format!("signatures-{:016x}", FxBuildHasher.hash_one(BUNDLED));
        Uris { known: FxHashMap::default(), name, copies: None }
    }

    pub(super) fn source(&mut self, uri: &Uri) -> Source {
        let source = match path_of(uri) {
            Some(path) => self.original(&path).unwrap_or_else(|| Source::File(canonical(&path))),
            // A buffer that is no file is known by its URI, and only the editor has its text.
            None => Source::File(uri.as_str().into()),
        };
        self.known.insert(source.clone(), uri.clone());
        source
    }

    /// The bundled file that this is a copy of.
    fn original(&self, path: &Path) -> Option<Source> {
        let folder = path.ancestors().find(|folder| folder.ends_with(&self.name))?;
        let name = path.strip_prefix(folder).ok()?.to_str()?.replace('\\', "/");
        bundled(&name)?;
        Some(Source::Bundled(name))
    }

    /// `None` if there is nothing that an editor could open.
    pub(super) fn uri(&mut self, source: &Source) -> Option<Uri> {
        if let Some(uri) = self.known.get(source) {
            return Some(uri.clone());
        }
        let path = match source {
            Source::File(path) => std::path::absolute(path).ok()?,
            Source::Bundled(name) => self.copy(name, bundled(name)?).ok()?,
        };
        let mut path = path.to_str()?.to_owned();
        if cfg!(windows) {
            path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
        }
        let uri: Uri = format!("file://{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()?;
        self.known.insert(source.clone(), uri.clone());
        Some(uri)
    }

    fn copy(&mut self, name: &str, text: &str) -> io::Result<PathBuf> {
        let copies = match self.copies.take() {
            Some(copies) => copies,
            None => self.make_folder()?,
        };
        let path = self.copies.insert(copies).0.join(name);
        if !fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            let folder = path.parent().expect("a copy is in the folder of copies");
            fs::create_dir_all(folder)?;
            let file = tempfile::NamedTempFile::new_in(folder)?;
            fs::write(&file, text)?;
            let mut permissions = file.as_file().metadata()?.permissions();
            permissions.set_readonly(true);
            file.persist(&path)?.set_permissions(permissions)?;
        }
        Ok(path)
    }

    fn make_folder(&self) -> io::Result<(PathBuf, Option<TempDir>)> {
        let given = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        if let Some(cache) = given.or_else(|| Some(env::home_dir()?.join(".cache"))) {
            let folder = cache.join("kanon").join(&self.name);
            if fs::create_dir_all(&folder).is_ok() {
                return Ok((folder, None));
            }
        }
        let temporary = tempfile::tempdir()?;
        Ok((temporary.path().join(&self.name), Some(temporary)))
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    if !uri.as_str().starts_with("file:") {
        return None;
    }
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

/// It is the same before and after a new file is first saved.
pub(super) fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
