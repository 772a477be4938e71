//! What the files of a signature define, as they write it. Nothing is evaluated, so a broken signature can be looked into.

use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::explain::EXPLAIN_PREFIX;
use crate::trusted::error::Result;
use crate::trusted::eunoia::Source;
use crate::trusted::files::{Stream, expect_regular};
use crate::trusted::formats::bundled_signature;
use crate::trusted::syntax::{Enclosure, Location, Reader, Sexp};
use crate::{Format, Options};

/// The most bytes of a file that are looked into. It may be a proof, whose verdict is waiting.
const LARGEST: u64 = 16 << 20;

/// How the names of the programs start that only Kanon's tools call.
const FOR_TOOLS: [&str; 3] = [EXPLAIN_PREFIX, "$contract.", "$meaning."];

/// A command that gives a name a meaning.
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) location: Location,
    /// The comment above it, on one line.
    pub(crate) comment: String,
    /// For a program or a macro, the form of a call.
    pub(crate) usage: Option<String>,
    /// Whether it serves explanations, proofs of rules or the like, and no rule.
    pub(crate) is_for_tools: bool,
}

/// The files that these options start a format's signature from.
pub(crate) fn roots(options: &Options, format: Format) -> Vec<Source> {
    let mut roots = Vec::new();
    if options.signatures.is_empty() {
        roots.extend(bundled_signature(format).map(|name| Source::Bundled(name.into())));
    }
    roots.extend(options.signatures.iter().chain(&options.with).map(|path| Source::named(path)));
    roots
}

/// The definitions in these files and in all that they include. Those of an included file come after the includer's.
pub(crate) fn definitions(roots: &[Source], options: &Options) -> Result<Vec<Definition>> {
    let mut found = Vec::new();
    visit_definitions(roots, options, |definition| found.push(definition))?;
    Ok(found)
}

/// Shows `visit` each of those, up to a fault in a file.
pub(super) fn visit_definitions(roots: &[Source], options: &Options, mut visit: impl FnMut(Definition)) -> Result<()> {
    let mut pending: Vec<(Source, bool)> = roots.iter().rev().map(|root| (root.clone(), false)).collect();
    let mut seen = FxHashSet::default();
    while let Some((source, on_failure)) = pending.pop() {
        let source = source.located(options.bundled_from.as_deref());
        if !seen.insert(source.absolute()) {
            continue;
        }
        let first = pending.len();
        let mut late = Vec::new();
        for chunk in Reader::new(open(&source)?, &source.to_string(), &Default::default(), Enclosure::Dropped) {
            for command in chunk?.items() {
                let Some(subject) = command.list().and_then(|mut items| items.nth(1)) else { continue };
                match (command.head(), subject.string()) {
                    (b"include", Some(path)) if command.descendants().any(|word| word.source() == b":on-failure") => {
                        late.push((source.sibling(&path), true));
                    }
                    (b"include", Some(path)) => pending.push((source.sibling(&path), on_failure)),
                    _ => definition(command, subject, on_failure).into_iter().for_each(&mut visit),
                }
            }
        }
        pending[first..].reverse();
        // These come last, so that a file which they share with a rule counts as the rule's.
        pending.splice(..0, late);
    }
    Ok(())
}

fn definition(command: Sexp<'_>, name: Sexp<'_>, on_failure: bool) -> Option<Definition> {
    let word = command.head();
    let is_definition = word == b"program" || word.starts_with(b"define") || word.starts_with(b"declare-");
    if !is_definition || word == b"declare-rule" || name.name().is_none() {
        return None;
    }
    let name = name.text().into_owned();
    Some(Definition {
        location: command.location(),
        comment: command.comment().lines().collect::<Vec<_>>().join(" "),
        usage: usage(command, &name),
        is_for_tools: on_failure || FOR_TOOLS.iter().any(|prefix| name.starts_with(prefix)),
        name,
    })
}

/// A program with the types of its arguments and its result, or a macro with its explicit parameters.
fn usage(command: Sexp<'_>, name: &str) -> Option<String> {
    let mut items = command.list()?.skip(2);
    let parameters = items.next()?.list()?;
    let call = |arguments: Vec<String>| format!("({name} {})", arguments.join(" "));
    match command.head() {
        b"program" => {
            let domains = items.nth(1)?.list()?.map(Sexp::excerpt).collect();
            Some(format!("{} -> {}", call(domains), items.next()?.excerpt()))
        }
        b"define" => {
            let explicit = parameters.filter(|own| own.descendants().all(|word| word.source() != b":implicit"));
            let names: Vec<String> = explicit.filter_map(|own| Some(own.list()?.next()?.excerpt())).collect();
            Some(if names.is_empty() { name.to_owned() } else { call(names) })
        }
        _ => None,
    }
}

/// Opens a file once more. A pipe could not be read again, and would keep the reader waiting.
pub(super) fn open(source: &Source) -> Result<Stream> {
    if let Source::File(path) = source {
        expect_regular(path)?;
    }
    Ok(Box::new(source.open(&Default::default())?.take(LARGEST)))
}

/// The command at this place, with its comment.
pub(crate) fn written_at(place: &Location) -> Result<String> {
    let text = open(&Source::named(Path::new(&place.file)))?;
    for chunk in Reader::new(text, &place.file, &Default::default(), Enclosure::Kept) {
        if let Some(command) = chunk?.items().find(|command| command.location() == *place) {
            let comment: String = command.comment().lines().map(|line| format!("; {line}\n")).collect();
            return Ok(comment + &String::from_utf8_lossy(command.source()));
        }
    }
    Ok(String::new())
}
