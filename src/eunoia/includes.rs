//! Loads files, each once.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::source::Identity;
use super::{Env, Layer, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::files::Files;
use crate::syntax::{Enclosure, Items, Reader, Sexp};

const DEEPEST: usize = 200;

#[derive(Clone, Default)]
pub(super) struct Includes {
    /// For each layer, the files that were begun and whose names a proof sees. None is read twice, so a cycle ends.
    pub(super) begun: [FxHashSet<Identity>; 2],
    /// The files being read, outermost first.
    open: Vec<Source>,
    /// A folder to read in place of the bundled files.
    folder: Option<PathBuf>,
    files: Files,
}

impl Env {
    pub(crate) fn replace_bundled_by(&mut self, folder: Option<PathBuf>) {
        self.includes.folder = folder;
    }

    pub(crate) fn read_through(&mut self, files: Files) {
        self.includes.files = files;
    }

    pub(crate) fn files(&self) -> &Files {
        &self.includes.files
    }

    fn locate(&self, source: Source) -> Source {
        source.located(self.includes.folder.as_deref())
    }

    /// Makes this the file that includes are relative to, and one that is not included again.
    pub(crate) fn begin_file(&mut self, source: Source) {
        self.includes.begun[self.layer as usize].insert(source.identity());
        self.includes.open.push(source);
    }

    /// The file that a command of the current one names.
    pub(crate) fn named_file(&self, path: Sexp<'_>) -> Result<Source> {
        let path = path.string().ok_or_else(|| Error::expected(path, "a file's name, in quotes"))?;
        match self.locate(self.includes.open.last().unwrap_or(&Source::File(PathBuf::new())).sibling(&path)) {
            // A proof chooses the name, and a device or a pipe could fill the memory or keep the checker waiting.
            Source::File(path) if !self.in_signature && path.metadata().is_ok_and(|file| !file.is_file()) => {
                Err(Error::input(format!("{} is no regular file", path.display())))
            }
            source => Ok(source),
        }
    }

    /// Whether the file's names are seen from here.
    pub(crate) fn has_read(&self, source: &Source) -> bool {
        self.has_begun(&source.identity())
    }

    fn has_begun(&self, file: &Identity) -> bool {
        self.includes.begun[..=self.layer as usize].iter().any(|files| files.contains(file))
    }

    /// Notes that a file is included, and tells whether it must be read.
    fn begin_once(&mut self, file: &Identity) -> bool {
        if self.has_begun(file) {
            return false;
        }
        if self.layer == Layer::Signature && self.on_demand.has_begun(file) {
            if !self.on_demand.is_reading {
                self.reveal(file.clone());
            }
            return false;
        }
        if self.on_demand.is_reading {
            self.on_demand.note_names(file.clone(), 0..0);
        } else {
            self.includes.begun[self.layer as usize].insert(file.clone());
        }
        true
    }

    /// Reads a signature into the current layer, unless it was read before.
    pub(crate) fn load(&mut self, source: Source) -> Result<()> {
        let (source, depth) = (self.locate(source), self.kernel.depth());
        let was = std::mem::replace(&mut self.in_signature, true);
        let outcome = self.read_file(source.clone(), Env::command).and_then(|()| match self.kernel.depth() == depth {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::Signature, format!("{source} leaves a local assumption open"))),
        });
        self.in_signature = was;
        outcome.map_err(|error| error.blame(ErrorKind::Signature))
    }

    pub(super) fn read_file(&mut self, source: Source, run: fn(&mut Env, Sexp<'_>) -> Result<()>) -> Result<()> {
        if self.includes.open.len() >= DEEPEST {
            return Err(Error::new(ErrorKind::Limit, format!("includes are nested more than {DEEPEST} deep")));
        }
        let file = source.identity();
        if !self.begin_once(&file) {
            return Ok(());
        }
        let first = self.mark().position();
        let text = source.open(self.files())?;
        let mut reader = Reader::new(text, &source.to_string(), &self.names, Enclosure::Kept).sparing();
        self.includes.open.push(source);
        let mut read = || {
            for chunk in &mut reader {
                for command in chunk?.items() {
                    if command.head() == b"exit" {
                        return Ok(());
                    } else if self.on_demand.is_reading && !only_declares(command) {
                        return Err(Error::malformed(command, "a file that is included on demand can only declare"));
                    } else if self.on_demand.is_reading && command.head() == b"declare-logic" {
                        return Err(Error::malformed(command, "the logic cannot be declared on demand"));
                    }
                    run(self, command).map_err(|error| error.at(command))?;
                }
            }
            Ok(())
        };
        let outcome = read();
        self.includes.open.pop();
        if self.on_demand.is_reading {
            self.on_demand.note_names(file, first..self.mark().position());
        }
        outcome
    }

    /// `(include "path")`, after its first word. With `:on-demand`, a file of rules waits until one of them is needed.
    pub(super) fn include(&mut self, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
        let source = self.named_file(items.next().unwrap_or(command))?;
        let on_demand = items.eat(b":on-demand") && self.layer == Layer::Signature;
        if let Some(extra) = items.next() {
            return Err(Error::expected(extra, "the end of the command"));
        } else if self.kernel.depth() > 0 && self.layer == Layer::Proof {
            return Err(Error::malformed(command, "a file cannot be included under a local assumption"));
        }
        if on_demand {
            return self.include_on_demand(source);
        }
        if self.on_demand.is_reading
            && let Some(own) = self.includes.open.last()
        {
            self.on_demand.note_include(own.identity(), source.identity());
        }
        self.load(source)
    }
}

fn only_declares(command: Sexp<'_>) -> bool {
    command.head().starts_with(b"declare-") || matches!(command.head(), b"define" | b"program" | b"include")
}
