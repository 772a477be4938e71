//! Loads files, each once. A file that is loaded leaves no local assumption open.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::on_demand::{defer, include_on_demand, reveal};
use super::source::FileIdentity;
use super::{Env, Layer, Source, list};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::Files;
use crate::trusted::syntax::{Enclosure, Reader, Sexp};

const DEEPEST_INCLUDE: usize = 200;

#[derive(Clone, Default)]
pub(in crate::trusted) struct Loader {
    /// For each layer, the files that were begun and whose names a proof sees. None is read twice, so a cycle ends.
    pub(super) begun: [FxHashSet<FileIdentity>; 2],
    /// The files being read, outermost first.
    open: Vec<Source>,
    /// A folder to read in place of the bundled files.
    pub(in crate::trusted) bundled_from: Option<PathBuf>,
    pub(in crate::trusted) files: Files,
}

impl Loader {
    fn locate(&self, source: Source) -> Source {
        source.located(self.bundled_from.as_deref())
    }
}

/// Makes this the file that includes are relative to, and one that is not included again.
pub(crate) fn begin_file(env: &mut Env, source: Source) {
    env.loader.begun[env.symbols.layer as usize].insert(source.identity());
    env.loader.open.push(source);
}

/// The file that a command of the current one names.
pub(crate) fn named_file(env: &Env, path: Sexp<'_>) -> Result<Source> {
    let path = path.string().ok_or_else(|| Error::expected(path, "a file's name, in quotes"))?;
    let working_folder = Source::File(PathBuf::new());
    let current = env.loader.open.last().unwrap_or(&working_folder);
    match env.loader.locate(current.sibling(&path)) {
        // A proof chooses the name, and a device or a pipe could fill the memory or keep the checker waiting.
        Source::File(path) if !env.in_signature && path.metadata().is_ok_and(|file| !file.is_file()) => {
            Err(Error::input(format!("{} is no regular file", path.display())))
        }
        source => Ok(source),
    }
}

/// Whether the file's names are seen from here.
pub(in crate::trusted) fn has_read(env: &Env, source: &Source) -> bool {
    has_begun(env, &source.identity())
}

fn has_begun(env: &Env, file: &FileIdentity) -> bool {
    env.loader.begun[..=env.symbols.layer as usize].iter().any(|files| files.contains(file))
}

/// Notes that a file is included, and tells whether it must be read.
fn begin_once(env: &mut Env, file: &FileIdentity) -> bool {
    if has_begun(env, file) {
        return false;
    }
    if env.symbols.layer == Layer::Signature && env.on_demand.has_begun(file) {
        if !env.on_demand.is_reading {
            reveal(env, file.clone());
        }
        return false;
    }
    if env.on_demand.is_reading {
        env.on_demand.note_names(file.clone(), 0..0);
    } else {
        env.loader.begun[env.symbols.layer as usize].insert(file.clone());
    }
    true
}

/// Gives `run` each command of a signature's file, unless that was read before. Its names go into the current layer.
pub(in crate::trusted) fn load<C: AsMut<Env>>(
    context: &mut C,
    source: Source,
    run: impl FnMut(&mut C, Sexp<'_>) -> Result<()>,
) -> Result<()> {
    let env = context.as_mut();
    if env.loader.open.len() >= DEEPEST_INCLUDE {
        return Err(Error::new(ErrorKind::Limit, format!("includes are nested more than {DEEPEST_INCLUDE} deep")));
    }
    let source = env.loader.locate(source);
    let file = source.identity();
    if !begin_once(env, &file) {
        return Ok(());
    }
    let depth = env.kernel.depth();
    let first = env.symbols.mark().position();
    let was_in_signature = std::mem::replace(&mut env.in_signature, true);
    env.loader.open.push(source.clone());
    let outcome = read_commands(context, &source, run);
    let env = context.as_mut();
    env.loader.open.pop();
    env.in_signature = was_in_signature;
    if env.on_demand.is_reading {
        env.on_demand.note_names(file, first..env.symbols.mark().position());
    }
    outcome.map_err(|error| error.blame(ErrorKind::Signature))?;
    if env.kernel.depth() != depth {
        return Err(Error::new(ErrorKind::Signature, format!("{source} leaves a local assumption open")));
    }
    Ok(())
}

fn read_commands<C: AsMut<Env>>(
    context: &mut C,
    source: &Source,
    mut run: impl FnMut(&mut C, Sexp<'_>) -> Result<()>,
) -> Result<()> {
    let env = context.as_mut();
    let text = source.open(&env.loader.files)?;
    for chunk in Reader::new(text, &source.to_string(), &env.symbols.names, Enclosure::Kept).sparing() {
        for command in chunk?.items() {
            if command.head() == b"exit" {
                return Ok(());
            }
            run(context, command).map_err(|error| error.at(command))?;
        }
    }
    Ok(())
}

/// The file that `(include "path")` asks for now. With an attribute, it waits until it is needed.
pub(in crate::trusted) fn included_file(env: &mut Env, command: Sexp<'_>) -> Result<Option<Source>> {
    let mut items = list(command)?;
    let source = named_file(env, items.nth(1).unwrap_or(command))?;
    let on_demand = items.eat(b":on-demand") && env.symbols.layer == Layer::Signature;
    let is_deferred = items.eat(b":fallback") && env.symbols.layer == Layer::Signature;
    let on_failure = items.eat(b":on-failure") && env.symbols.layer == Layer::Signature;
    if let Some(extra) = items.next() {
        return Err(Error::expected(extra, "the end of the command"));
    }
    if env.kernel.depth() > 0 && env.symbols.layer == Layer::Proof {
        return Err(Error::malformed(command, "a file cannot be included under a local assumption"));
    }
    if on_failure {
        env.on_demand.explanations.push(source);
        return Ok(None);
    }
    if is_deferred {
        defer(env, source);
        return Ok(None);
    }
    if on_demand {
        include_on_demand(env, source)?;
        return Ok(None);
    }
    if env.on_demand.is_reading
        && let Some(own) = env.loader.open.last()
    {
        env.on_demand.note_include(own.identity(), source.identity());
    }
    Ok(Some(source))
}
