//! An open file, with the names in force after each of its commands.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{File, Library};
use super::names::{Kind, Scope, definitions};
use super::setting::{Route, Setting, stated_format};
use crate::Options;
use crate::trusted::eunoia::Source;

/// The checker refuses deeper includes.
const DEEPEST_INCLUDE: usize = 200;

/// What a file rests on. An edit of the file itself leaves it as it is.
pub(super) struct Basis {
    pub(super) setting: Setting,
    pub(super) route: Route,
    /// The programs that another file of the signature gives cases.
    pub(super) programs: FxHashSet<String>,
}

pub(super) struct Document {
    pub(super) file: Arc<File>,
    pub(super) basis: Arc<Basis>,
    /// The names before each command, and last those after the file.
    pub(super) scopes: im::Vector<Scope>,
    /// The other files of the signature, as they were when they were read.
    watched: FxHashMap<Source, Option<Arc<File>>>,
}

impl Document {
    pub(super) fn new(file: Arc<File>, given: &Options, library: &mut Library) -> Document {
        let setting = Setting::of(&file, given, library);
        let route = setting.route(&file.source, library);
        let roots = setting.roots();
        let mut watched: FxHashMap<_, _> = library.closure(&roots, setting.folder()).into_iter().collect();
        watched.remove(&*file.source);
        let others = watched.values().flatten().flat_map(|file| file.definitions());
        let programs = others.filter(|own| own.kind == Kind::Program).map(|own| own.name().to_owned()).collect();
        let mut walk = Walk { scope: Scope::default(), library, folder: setting.folder() };
        for open in route.includers.iter().map(|(includer, _)| includer).chain([&file]) {
            walk.scope.included.insert((*open.source).clone());
        }
        for root in &roots[..route.roots] {
            walk.include(root.clone(), 0);
        }
        for (includer, end) in &route.includers {
            // A file cannot count on another that is included on demand.
            for position in (0..*end).filter(|&at| includer.include_at(at).is_none_or(|own| !own.is_deferred)) {
                walk.command(includer, position, 0);
            }
        }
        let scopes = im::Vector::unit(walk.scope);
        let mut document = Document { file, basis: Arc::new(Basis { setting, route, programs }), scopes, watched };
        document.read_on(library);
        document
    }

    /// Whether a new version of the file is in the same language, and its tests in the same format.
    pub(super) fn fits(&self, file: &File) -> bool {
        file.language == self.file.language && stated_format(file) == stated_format(&self.file)
    }

    /// Takes a new version of the file, and redoes what follows the first change.
    pub(super) fn edit(&mut self, file: Arc<File>, library: &mut Library) {
        self.scopes.truncate(shared_commands(&self.file, &file) + 1);
        self.file = file;
        self.read_on(library);
    }

    /// Adds the scopes that are missing.
    fn read_on(&mut self, library: &mut Library) {
        let first = self.scopes.len() - 1;
        let folder = self.basis.setting.folder();
        let mut walk = Walk { scope: self.scopes[first].clone(), library, folder };
        for position in first..self.file.commands.len() {
            walk.command(&self.file, position, 0);
            self.scopes.push_back(walk.scope.clone());
        }
        let mut new: Vec<Source> = self.file.includes.iter().map(|include| include.target(folder)).collect();
        new.retain(|source| !self.watched.contains_key(source));
        for (source, file) in library.closure(&new, folder) {
            if source != *self.file.source {
                self.watched.entry(source).or_insert(file);
            }
        }
    }

    /// Whether another file of the signature has changed.
    pub(super) fn is_stale(&self, library: &mut Library) -> bool {
        let address = |file: &Option<Arc<File>>| file.as_ref().map(Arc::as_ptr);
        self.watched.iter().any(|(source, file)| address(&library.get(source)) != address(file))
    }

    pub(super) fn rests_on(&self, source: &Source) -> bool {
        self.watched.contains_key(source)
    }

    /// The files of the signature, this one first.
    pub(super) fn files(&self) -> Vec<Arc<File>> {
        let mut files: Vec<Arc<File>> = self.watched.values().flatten().cloned().collect();
        files.sort_by_cached_key(|file| file.source.to_string());
        files.insert(0, self.file.clone());
        files
    }
}

/// How many commands, from the first, two versions of a file share.
pub(super) fn shared_commands(a: &File, b: &File) -> usize {
    a.commands.iter().zip(&b.commands).take_while(|(a, b)| Arc::ptr_eq(a, b)).count()
}

/// Collects the names of commands and of the files that they include.
struct Walk<'a> {
    scope: Scope,
    library: &'a mut Library,
    folder: Option<&'a Path>,
}

impl Walk<'_> {
    fn command(&mut self, file: &File, position: usize, depth: usize) {
        for definition in definitions(&file.source, &file.commands[position]) {
            self.scope.define(definition);
        }
        if let Some(include) = file.include_at(position) {
            self.include(include.target(self.folder), depth + 1);
        }
    }

    fn include(&mut self, source: Source, depth: usize) {
        if depth < DEEPEST_INCLUDE
            && !self.scope.included.contains(&source)
            && let Some(file) = self.library.get(&source)
        {
            self.scope.included.insert(source);
            for position in 0..file.commands.len() {
                self.command(&file, position, depth);
            }
        }
    }
}
