//! The files that the server knows: as the editor has them if they are open, and otherwise as they are stored.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rustc_hash::{FxHashMap, FxHashSet};

use super::commands::{Command, split};
use super::names::{Definition, RARE_COMMANDS, definitions};
use super::text::{Text, common_prefix};
use crate::trusted::eunoia::{BUNDLED, Source};
use crate::trusted::files::{Files, Opener, Role, Stream};

/// A file with more bytes or commands is not looked into.
pub(super) const LARGEST: usize = 4 << 20;
pub(super) const MOST_COMMANDS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Eunoia,
    Rare,
    Tests,
}

/// One version of a file.
pub(super) struct File {
    pub(super) source: Arc<Source>,
    pub(super) text: Text,
    pub(super) language: Language,
    /// It then has no commands.
    pub(super) is_too_large: bool,
    pub(super) commands: Vec<Arc<Command>>,
    pub(super) includes: Vec<Include>,
}

pub(super) struct Include {
    /// That of its command.
    pub(super) position: usize,
    source: Source,
    pub(super) is_deferred: bool,
}

impl Include {
    /// `folder` may stand in for the bundled files.
    pub(super) fn target(&self, folder: Option<&Path>) -> Source {
        self.source.clone().located(folder)
    }
}

impl File {
    /// It shares with an `earlier` version the commands before the first change.
    pub(super) fn new(source: Source, content: String, earlier: Option<&File>) -> File {
        let extension = Path::new(&source.to_string()).extension().unwrap_or_default().to_ascii_lowercase();
        let mut commands = Vec::new();
        if content.len() <= LARGEST {
            let changed = earlier.map_or(0, |earlier| common_prefix(&earlier.text.content, &content));
            let earlier = earlier.map_or(&[][..], |earlier| &earlier.commands);
            commands = split(&content, extension == "test", earlier, changed, MOST_COMMANDS + 1);
        }
        let is_too_large = content.len() > LARGEST || commands.len() > MOST_COMMANDS;
        if is_too_large {
            commands.clear();
        }
        let starts_rare = commands.first().is_some_and(|first| RARE_COMMANDS.contains(&first.root().head()));
        let language = match extension.to_str() {
            Some("test") => Language::Tests,
            _ if extension == "rare" || starts_rare => Language::Rare,
            _ => Language::Eunoia,
        };
        let mut includes = Vec::new();
        for (position, command) in commands.iter().enumerate() {
            let root = command.root();
            if root.head() == "include"
                && let Some(path) = root.item(1).and_then(|path| path.string())
            {
                let is_deferred = root.item(2).is_some();
                includes.push(Include { position, source: source.sibling(&path).absolute(), is_deferred });
            }
        }
        File { source: Arc::new(source), text: Text::new(content), language, is_too_large, commands, includes }
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = Definition> {
        self.commands.iter().flat_map(|command| definitions(&self.source, command))
    }

    /// What the command at this position includes.
    pub(super) fn include_at(&self, position: usize) -> Option<&Include> {
        Some(&self.includes[self.includes.binary_search_by_key(&position, |include| include.position).ok()?])
    }

    /// The position of the last command that starts at or before an offset.
    pub(super) fn position_at(&self, offset: usize) -> Option<usize> {
        self.commands.partition_point(|command| command.start() <= offset).checked_sub(1)
    }
}

/// The time of a stored file's last change, and its length. A bundled file has none.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(super) struct Library {
    pub(super) open: FxHashMap<Source, Arc<File>>,
    stored: FxHashMap<Source, (Stamp, Arc<File>)>,
}

impl Library {
    /// The same `Arc` for as long as the file is unchanged. `None` if it cannot be read.
    pub(super) fn get(&mut self, source: &Source) -> Option<Arc<File>> {
        if let Some(file) = self.open.get(source) {
            return Some(file.clone());
        }
        let stamp = match source {
            Source::File(path) => Some(path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()?),
            Source::Bundled(_) => None,
        };
        if let Some((_, file)) = self.stored.get(source).filter(|known| known.0 == stamp) {
            return Some(file.clone());
        }
        let content = match source {
            Source::File(path) => String::from_utf8_lossy(&read(path).ok()?).into_owned(),
            Source::Bundled(path) => bundled(path)?.to_owned(),
        };
        let file = Arc::new(File::new(source.clone(), content, None));
        self.stored.insert(source.clone(), (stamp, file.clone()));
        Some(file)
    }

    /// The file of the same name with another extension.
    pub(super) fn beside(&mut self, source: &Source, extension: &str) -> Option<Arc<File>> {
        match source {
            Source::File(path) => self.get(&Source::File(path.with_extension(extension))),
            Source::Bundled(_) => None,
        }
    }

    /// These files and all that they include, each with its content if it has any.
    pub(super) fn closure(&mut self, roots: &[Source], folder: Option<&Path>) -> Vec<(Source, Option<Arc<File>>)> {
        let mut pending: Vec<Source> = roots.iter().rev().cloned().collect();
        let mut seen = FxHashSet::default();
        let mut files = Vec::new();
        while let Some(source) = pending.pop() {
            if seen.insert(source.clone()) {
                let file = self.get(&source);
                pending.extend(file.iter().flat_map(|file| &file.includes).rev().map(|own| own.target(folder)));
                files.push((source, file));
            }
        }
        files
    }

    /// Has the checker read the open files as they are now, saved or not.
    pub(super) fn snapshot(&self) -> Files {
        Files::through(Arc::new(Snapshot(self.open.clone())))
    }
}

pub(super) fn bundled(path: &str) -> Option<&'static str> {
    Some(BUNDLED[BUNDLED.binary_search_by_key(&path, |(name, _)| name).ok()?].1)
}

/// Only a regular file is read. A pipe could keep the server waiting, and its standard input is the editor.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is no regular file"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(LARGEST as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > LARGEST {
        return Err(io::Error::other(format!("the language server reads no file over {} MB", LARGEST >> 20)));
    }
    Ok(bytes)
}

struct Snapshot(FxHashMap<Source, Arc<File>>);

impl Opener for Snapshot {
    fn open(&self, path: &Path, _: Role) -> io::Result<Stream> {
        let bytes = match self.0.get(&Source::File(PathBuf::from(path)).absolute()) {
            Some(file) => file.text.content.clone().into_bytes(),
            None => read(path)?,
        };
        Ok(Box::new(Cursor::new(bytes)))
    }

    fn miss(&self, _: &Path) {}
}
