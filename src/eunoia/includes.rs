//! Loads files: at once, or when a proof first names one of their rules.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::source::Identity;
use super::{Env, Layer, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::syntax::{Enclosure, Items, Reader, Sexp};

const DEEPEST: usize = 200;

#[derive(Clone, Default)]
pub(super) struct Includes {
    /// The files that were begun. None is read twice, so a cycle ends.
    begun: FxHashSet<Identity>,
    /// The files being read, outermost first.
    open: Vec<Source>,
    waiting: Vec<Arc<Waiting>>,
    /// Whether such a file is being read, perhaps in the middle of a step.
    late: bool,
    /// A folder to read in place of the bundled files.
    folder: Option<PathBuf>,
}

struct Waiting {
    source: Source,
    /// The word after each `(declare-rule`, between spaces. It is a hint: a rule not found by it loads every file.
    rules: Vec<u8>,
}

impl Env {
    pub(crate) fn replace_bundled_by(&mut self, folder: Option<PathBuf>) {
        self.includes.folder = folder;
    }

    fn locate(&self, source: Source) -> Source {
        match (&self.includes.folder, source) {
            (Some(folder), Source::Bundled(path)) => Source::File(folder.join(path)),
            (_, source) => source,
        }
    }

    /// Makes this the file that includes are relative to, and one that is not included again.
    pub(crate) fn begin_file(&mut self, source: Source) {
        self.includes.begun.insert(source.identity());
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

    pub(crate) fn has_read(&self, source: &Source) -> bool {
        self.includes.begun.contains(&source.identity())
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
        if !self.includes.begun.insert(source.identity()) {
            return Ok(());
        }
        let mut reader = Reader::new(source.open()?, &source.to_string(), &self.names, Enclosure::Kept).sparing();
        self.includes.open.push(source);
        let mut read = || {
            for chunk in &mut reader {
                for command in chunk?.items() {
                    if command.head() == b"exit" {
                        return Ok(());
                    } else if self.includes.late && !only_declares(command) {
                        return Err(Error::malformed(command, "a file that is included on demand can only declare"));
                    }
                    run(self, command).map_err(|error| error.at(command))?;
                }
            }
            Ok(())
        };
        let outcome = read();
        self.includes.open.pop();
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
            let text = source.read()?;
            if memchr::memmem::find(&text, b":on-demand").is_none() {
                let mut rules = vec![b' '];
                for at in memchr::memmem::find_iter(&text, b"(declare-rule ") {
                    rules.extend(text[at + 14..].iter().take_while(|byte| !byte.is_ascii_whitespace()).chain(b" "));
                }
                self.includes.waiting.push(Arc::new(Waiting { source, rules }));
                return Ok(());
            }
        }
        self.load(source)
    }

    pub(super) fn load_file_of_rule(&mut self, name: &str) -> Result<()> {
        let word = format!(" {name} ");
        let finder = memchr::memmem::Finder::new(&word);
        self.load_waiting(|waiting| finder.find(&waiting.rules).is_some())
    }

    /// Loads every file that was included on demand.
    pub(crate) fn load_everything(&mut self) -> Result<()> {
        self.load_waiting(|_| true)
    }

    fn load_waiting(&mut self, wanted: impl Fn(&Waiting) -> bool) -> Result<()> {
        let was = std::mem::replace(&mut self.layer, Layer::Signature);
        let (mut outcome, late) = (Ok(()), std::mem::replace(&mut self.includes.late, true));
        while let Some(position) = self.includes.waiting.iter().position(|file| outcome.is_ok() && wanted(file)) {
            let source = self.includes.waiting.remove(position).source.clone();
            outcome = self.load(source);
        }
        (self.layer, self.includes.late) = (was, late);
        outcome
    }
}

fn only_declares(command: Sexp<'_>) -> bool {
    command.head().starts_with(b"declare-") || matches!(command.head(), b"define" | b"program" | b"include")
}
