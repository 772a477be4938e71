//! Hover, definitions, references and the outline. They are told from the text, and nothing is evaluated.

use std::sync::Arc;

use lsp_types::SymbolKind;
use rustc_hash::FxHashSet;

use super::commands::{Command, Part};
use super::document::Document;
use super::library::{File, Language, Library};
use super::meaning::Question;
use super::names::{Definition, Kind, Space, binder, definitions, space_of};
use super::text::Span;
use crate::trusted::eunoia::Source;

/// The lines of a declaration, and the meanings of a name, that a hover shows.
const MOST_LINES: usize = 25;
const MOST_SHOWN: usize = 4;
/// The occurrences of a name that are looked at in one file.
const MOST_OCCURRENCES: usize = 5000;

pub(super) type Place = (Arc<Source>, Span);

/// What is under the cursor.
enum Target<'a> {
    /// The place that binds it.
    Local(Part<'a>),
    Global(Space, &'a str, Vec<Definition>),
    File(Source),
}

fn target(document: &Document, offset: usize) -> Option<(&Arc<Command>, Part<'_>, Target<'_>)> {
    let position = document.file.position_at(offset)?;
    let command = &document.file.commands[position];
    let part = command.part_at(offset)?;
    if let Some(include) = document.file.include_at(position) {
        return Some((command, part, Target::File(include.target(document.basis.setting.folder()))));
    }
    if let Some(binder) = binder(part) {
        return Some((command, part, Target::Local(binder)));
    }
    let name = part.name().filter(|_| part.index > 1)?;
    let space = space_of(part);
    let mut meanings = document.scopes[position + 1].meanings(space, name).to_vec();
    // The cases of a program, the other forms of a rule, or a name that is used too early, may be further on.
    if meanings.first().is_none_or(|latest| matches!(latest.kind, Kind::Forward | Kind::Rule)) {
        for definition in document.files().iter().flat_map(|file| definitions_of(file, space, name)) {
            let is_same = |known: &Definition| {
                known.source == definition.source && known.part().span() == definition.part().span()
            };
            if meanings.len() < MOST_OCCURRENCES && !meanings.iter().any(is_same) {
                meanings.push(definition);
            }
        }
    }
    meanings.sort_by_key(|meaning| meaning.kind == Kind::Forward);
    Some((command, part, Target::Global(space, name, meanings)))
}

fn definitions_of(file: &File, space: Space, name: &str) -> Vec<Definition> {
    let mut found = Vec::new();
    if file.text.content.contains(name) {
        found.extend(file.definitions().filter(|own| own.kind.space() == space && own.name() == name));
    }
    found
}

pub(super) fn definition(document: &Document, offset: usize) -> Vec<Place> {
    match target(document, offset) {
        Some((_, _, Target::Local(binder))) => vec![(document.file.source.clone(), binder.span())],
        Some((_, _, Target::File(source))) => vec![(Arc::new(source), 0..0)],
        Some((_, _, Target::Global(_, _, meanings))) => {
            let has_cases = meanings.iter().any(|meaning| meaning.kind == Kind::Program);
            let shown = meanings.iter().filter(|meaning| !has_cases || meaning.kind != Kind::Forward);
            shown.map(|meaning| (meaning.source.clone(), meaning.part().span())).collect()
        }
        None => Vec::new(),
    }
}

/// The uses in the signature, in the tests beside its files, and in the open files of `dependents`.
pub(super) fn references(
    document: &Document,
    offset: usize,
    with_declarations: bool,
    dependents: Vec<Arc<File>>,
    library: &mut Library,
) -> Vec<Place> {
    let (space, name, meanings) = match target(document, offset) {
        Some((command, _, Target::Local(bound))) => {
            let same = command.parts().filter(|part| part.name() == bound.name()).take(MOST_OCCURRENCES);
            let uses = same.filter(|&part| binder(part).is_some_and(|own| own.index == bound.index));
            let wanted = uses.filter(|part| with_declarations || part.index != bound.index);
            return wanted.map(|part| (document.file.source.clone(), part.span())).collect();
        }
        Some((_, _, Target::Global(space, name, meanings))) => (space, name, meanings),
        _ => return Vec::new(),
    };
    let mut files = vec![document.file.clone()];
    // What a file of tests declares is its own.
    let is_private =
        document.file.language == Language::Tests && meanings.iter().any(|own| own.source == document.file.source);
    if !is_private {
        files = document.files();
        let tests: Vec<Arc<File>> = files.iter().filter_map(|file| library.beside(&file.source, "test")).collect();
        files.extend(tests.into_iter().chain(dependents));
    }
    let mut seen = FxHashSet::default();
    let mut places = Vec::new();
    for file in files.iter().filter(|file| seen.insert(file.source.clone()) && file.text.content.contains(name)) {
        let declared = definitions_of(file, space, name);
        if file.language == Language::Tests && !declared.is_empty() && !is_private {
            continue;
        }
        let commands = file.commands.iter().filter(|command| command.text.contains(name));
        let same = commands.flat_map(|command| command.parts().skip(2)).filter(|part| part.name() == Some(name));
        for part in same.take(MOST_OCCURRENCES).filter(|&part| space_of(part) == space && binder(part).is_none()) {
            if with_declarations || declared.iter().all(|own| own.part().span() != part.span()) {
                places.push((file.source.clone(), part.span()));
            }
        }
    }
    places
}

pub(super) struct Hover {
    pub(super) span: Span,
    pub(super) markdown: String,
    /// What only the checker can add.
    pub(super) question: Option<Question>,
}

pub(super) fn hover(document: &Document, offset: usize, built_in: &[String]) -> Option<Hover> {
    let (_, part, target) = target(document, offset)?;
    let mut question = None;
    let markdown = match target {
        Target::Local(binder) => code(binder.parent()?.source()),
        Target::File(source) => format!("`{source}`"),
        Target::Global(Space::Terms, name, meanings) if meanings.is_empty() => {
            built_in.iter().find(|own| *own == name)?;
            format!("{}\n\nBuilt in.", code(name))
        }
        Target::Global(_, name, meanings) => {
            let latest = meanings.first()?;
            let has_parameters = latest.command.root().item(2).is_some_and(|list| list.item(0).is_some());
            if latest.kind == Kind::Rule {
                question = Some(Question::Status(name.to_owned()));
            } else if latest.kind == Kind::Macro && !has_parameters {
                question = Some(Question::Type(name.to_owned()));
            }
            let shown = meanings.iter().filter(|own| latest.kind != Kind::Program || own.kind != Kind::Forward);
            shown.take(MOST_SHOWN).map(describe).collect::<Vec<_>>().join("\n\n---\n\n")
        }
    };
    Some(Hover { span: part.span(), markdown, question })
}

fn describe(definition: &Definition) -> String {
    let mut text = code(&declaration(definition));
    let comment = definition.command.comment();
    if !comment.is_empty() {
        text += &format!("\n\n{comment}");
    }
    text
}

/// The command, and for a program only up to its types.
pub(super) fn declaration(definition: &Definition) -> String {
    let root = definition.command.root();
    match root.item(5) {
        Some(range) if definition.kind == Kind::Program => {
            format!("{} ...)", &root.source()[..range.span().end - root.span().start])
        }
        _ => root.source().to_owned(),
    }
}

fn code(text: &str) -> String {
    let mut lines: Vec<String> = text.lines().take(MOST_LINES + 1).map(|line| shortened(line, 200)).collect();
    if let Some(last) = lines.get_mut(MOST_LINES) {
        *last = "  ...".into();
    }
    format!("```eunoia\n{}\n```", lines.join("\n"))
}

pub(super) fn shortened(line: &str, characters: usize) -> String {
    match line.char_indices().nth(characters) {
        Some((end, _)) => format!("{} ...", &line[..end]),
        None => line.to_owned(),
    }
}

/// One line of an outline.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) word: String,
    pub(super) kind: SymbolKind,
    pub(super) whole: Span,
    pub(super) span: Span,
}

pub(super) fn outline(file: &File) -> Vec<Entry> {
    let mut entries = Vec::new();
    for command in &file.commands {
        let root = command.root();
        let mut add = |name: Part<'_>, kind| {
            let word = root.head().to_owned();
            entries.push(Entry {
                name: shortened(name.source(), 100),
                word,
                kind,
                whole: root.span(),
                span: name.span(),
            });
        };
        match (root.head(), root.item(1)) {
            ("accept" | "reject", Some(subject)) => add(subject, SymbolKind::EVENT),
            ("include", Some(path)) => add(path, SymbolKind::FILE),
            _ => {}
        }
        for definition in definitions(&file.source, command) {
            let kind = match definition.kind {
                Kind::Rule => SymbolKind::METHOD,
                Kind::Program | Kind::Forward => SymbolKind::FUNCTION,
                Kind::Macro => SymbolKind::VARIABLE,
                Kind::Constant => SymbolKind::CONSTANT,
                Kind::Sort => SymbolKind::CLASS,
                Kind::Constructor => SymbolKind::CONSTRUCTOR,
            };
            add(definition.part(), kind);
        }
    }
    entries
}
