//! Which signature a file is a part of, and what is read before it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::library::{File, Language, Library};
use super::names::{Kind, binder};
use crate::tools::rule_tests::header;
use crate::trusted::eunoia::Source;
use crate::trusted::formats::bundled_signature;
use crate::{Format, Options};

/// The folders, from a file's own upwards, in which to look for one that includes it, and the files to try in each.
const FOLDERS: usize = 3;
const MOST_CANDIDATES: usize = 100;
/// The names that are looked at to tell whether a file uses a bundled one.
const MOST_USES: usize = 1000;

pub(super) struct Setting {
    /// They load the whole signature: the one that the file is in, or that its tests are of.
    pub(super) options: Options,
    pub(super) format: Format,
}

/// How loading the signature comes to a file.
pub(super) struct Route {
    /// The roots that are loaded whole before that. For a file of tests, these are all.
    pub(super) roots: usize,
    /// The files that are then open, outermost first, each with the position of the include that leads on.
    pub(super) includers: Vec<(Arc<File>, usize)>,
}

impl Setting {
    /// `given` are the options of the command line, with canonical paths.
    pub(super) fn of(file: &Arc<File>, given: &Options, library: &mut Library) -> Setting {
        let source = &*file.source;
        let mut options = given.clone();
        let (subject, tests) = match file.language {
            Language::Tests => {
                (library.beside(source, "eo").or_else(|| library.beside(source, "rare")), Some(file.clone()))
            }
            _ => (Some(file.clone()), library.beside(source, "test")),
        };
        let stated = tests.and_then(|tests| stated_format(&tests));
        let mut formats = vec![stated.or(given.format).unwrap_or(Format::Cpc)];
        if let Some(folder) = bundled_folder(source) {
            options = Options { signatures: Vec::new(), bundled_from: folder, dialect: Default::default(), ..options };
            if file.language != Language::Tests {
                formats.extend([Format::Cpc, Format::Alethe, Format::Resolute, Format::Smmt]);
            }
        }
        let with_format = |format| Setting { options: Options { format: Some(format), ..options.clone() }, format };
        let mut setting = with_format(formats[0]);
        let Some(subject) = subject else { return setting };
        for candidate in formats.into_iter().map(with_format) {
            if library.closure(&candidate.roots(), candidate.folder()).iter().any(|own| own.0 == *subject.source) {
                return candidate;
            }
        }
        let root = outermost_includer(&subject.source, setting.folder(), library);
        let path = PathBuf::from(root.to_string());
        if setting.options.signatures.is_empty() && stands_alone(&root, library) {
            setting.options.signatures = vec![path];
            setting.options.with.clear();
        } else if matches!(root, Source::File(_)) {
            setting.options.with.push(path);
        }
        setting
    }

    /// The folder that stands in for the bundled files.
    pub(super) fn folder(&self) -> Option<&Path> {
        self.options.bundled_from.as_deref()
    }

    /// The files that are loaded, in order: the signature's, and then the additions.
    pub(super) fn roots(&self) -> Vec<Source> {
        let mut roots = Vec::new();
        if let Some(path) = bundled_signature(self.format).filter(|_| self.options.signatures.is_empty()) {
            roots.push(Source::Bundled(path.into()).located(self.folder()));
        }
        for path in self.options.signatures.iter().chain(&self.options.with) {
            roots.push(Source::File(PathBuf::new()).sibling(&path.to_string_lossy()).located(self.folder()));
        }
        roots
    }

    /// The options and format that load only the first roots, and whether the next is an addition.
    pub(super) fn first(&self, roots: usize) -> (Options, Format, bool) {
        let mut options = self.options.clone();
        let own = self.roots().len() - options.with.len();
        options.with.truncate(roots.saturating_sub(own));
        options.signatures.truncate(roots);
        // Eunoia is the format that has no bundled signature.
        (options, if roots == 0 { Format::Eunoia } else { self.format }, roots >= own)
    }

    pub(super) fn route(&self, target: &Source, library: &mut Library) -> Route {
        let roots = self.roots();
        let mut seen = FxHashSet::default();
        for (position, root) in roots.iter().enumerate() {
            // The open files, each with the number of its includes that have been followed.
            let mut open: Vec<(Arc<File>, usize)> = Vec::new();
            let mut next = Some(root.clone());
            while let Some(source) = next.take() {
                if source == *target {
                    let place = |(file, count): (Arc<File>, usize)| (file.clone(), file.includes[count - 1].position);
                    let mut includers: Vec<_> = open.into_iter().map(place).collect();
                    // A file of explanations is read after the rules that it is about.
                    let explains = |(file, at): &(Arc<File>, usize)| {
                        file.commands[*at].root().items().any(|item| item.source() == ":on-failure")
                    };
                    return match includers.iter().rposition(explains) {
                        Some(last) => Route { roots: roots.len(), includers: includers.split_off(last + 1) },
                        None => Route { roots: position, includers },
                    };
                }
                if seen.insert(source.clone()) {
                    open.extend(library.get(&source).map(|file| (file, 0)));
                }
                while open.pop_if(|(file, count)| *count == file.includes.len()).is_some() {}
                if let Some((file, count)) = open.last_mut() {
                    next = Some(file.includes[*count].target(self.folder()));
                    *count += 1;
                }
            }
        }
        Route { roots: roots.len(), includers: Vec::new() }
    }
}

/// The format of a file of tests.
pub(super) fn stated_format(file: &File) -> Option<Format> {
    if file.language != Language::Tests {
        return None;
    }
    let first = file.commands.iter().take_while(|command| command.root().head().starts_with("test-"));
    header(first.map(|command| command.root().source()).collect::<String>().as_bytes(), "").ok()
}

/// For one of the bundled files, the copy of them that it is in: `None` for those in the binary.
fn bundled_folder(source: &Source) -> Option<Option<PathBuf>> {
    let Source::File(path) = source else { return Some(None) };
    let is_copy = |folder: &&Path| folder.join("smtlib/all.eo").is_file() && folder.join("cpc/cpc.eo").is_file();
    Some(Some(path.ancestors().skip(1).find(is_copy)?.to_owned()))
}

/// Of the files nearby that include this one, directly or not, the one that includes most; or else the file itself.
fn outermost_includer(source: &Source, bundled: Option<&Path>, library: &mut Library) -> Source {
    let mut best = (source.clone(), library.closure(std::slice::from_ref(source), bundled).len());
    let Source::File(path) = source else { return best.0 };
    for entries in path.ancestors().skip(1).take(FOLDERS).filter_map(|folder| folder.read_dir().ok()) {
        let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "eo"));
        paths.sort();
        for path in paths.into_iter().take(MOST_CANDIDATES) {
            let candidate = Source::File(path).absolute();
            let closure = library.closure(std::slice::from_ref(&candidate), bundled);
            if closure.len() > best.1 && closure.iter().any(|own| own.0 == *source) {
                best = (candidate, closure.len());
            }
        }
    }
    best.0
}

/// Whether the file and those that it includes have no need of a bundled signature. They declare a symbol of SMT-LIB
/// themselves, which no addition has to; or they declare other symbols, and use nothing that is bundled.
fn stands_alone(root: &Source, library: &mut Library) -> bool {
    let mut files = |root: Source| -> Vec<Arc<File>> {
        library.closure(&[root], None).into_iter().filter_map(|own| own.1).collect()
    };
    let symbols = |files: &[Arc<File>]| -> FxHashSet<String> {
        let all = files.iter().flat_map(|file| file.definitions());
        all.filter(|own| matches!(own.kind, Kind::Constant | Kind::Sort)).map(|own| own.name().to_owned()).collect()
    };
    let theories = symbols(&files(Source::Bundled("smtlib/all.eo".into())));
    let (bundled, own): (Vec<_>, Vec<_>) =
        files(root.clone()).into_iter().partition(|file| matches!(*file.source, Source::Bundled(_)));
    let declared = symbols(&own);
    if declared.is_empty() || !declared.is_disjoint(&theories) {
        return !declared.is_empty();
    }
    let defined: FxHashSet<String> =
        own.iter().flat_map(|file| file.definitions()).map(|own| own.name().to_owned()).collect();
    // Programs and internal symbols are known by their first character.
    let is_borrowed = |name: &str| (theories.contains(name) || name.starts_with(['$', '@'])) && !defined.contains(name);
    let parts = own.iter().flat_map(|file| &file.commands).flat_map(|command| command.parts());
    let mut uses = parts.filter(|part| part.name().is_some_and(is_borrowed)).take(MOST_USES);
    bundled.is_empty() && uses.all(|part| binder(part).is_some())
}
