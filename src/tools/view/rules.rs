//! The declarations of the rules that a proof uses, and of the programs that those call.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::outline::{Outline, Text};
use crate::tools::commands::{item, own_name, source};
use crate::trusted::Sandbox;
use crate::trusted::eunoia::Source;
use crate::trusted::syntax::{Chunk, Enclosure, Names, Reader, Sexp};

/// On each line, one of Z3's rules and what it says.
const Z3_RULES: &str = include_str!("z3-rules.txt");

#[derive(Serialize)]
struct Declaration {
    location: String,
    comment: String,
    text: String,
}

#[derive(Serialize)]
struct Rule {
    name: String,
    forms: Vec<Declaration>,
}

#[derive(Serialize)]
pub(super) struct Rulebook {
    /// In the order of the outline's.
    rules: Vec<Rule>,
    programs: BTreeMap<String, Declaration>,
}

impl Declaration {
    fn of(command: Sexp<'_>) -> Declaration {
        let comment = command.comment().lines().collect::<Vec<_>>().join(" ");
        Declaration { location: command.location().to_string(), comment, text: source(command).into_owned() }
    }
}

impl Rulebook {
    pub(super) fn of_z3(outline: &Outline) -> Rulebook {
        let mut rules = Vec::new();
        for name in &outline.rules {
            let lines = Z3_RULES.lines().filter_map(|line| line.split_once(' '));
            let forms = lines.filter(|(own, _)| *own == name.written).map(|(_, meaning)| Declaration {
                location: String::new(),
                comment: meaning.trim().to_owned(),
                text: String::new(),
            });
            rules.push(Rule { name: name.label(), forms: forms.collect() });
        }
        Rulebook { rules, programs: BTreeMap::new() }
    }

    pub(super) fn of_signature(outline: &Outline, sandbox: &Sandbox) -> Rulebook {
        let declarations = sandbox.rules.declarations();
        let mut seen = FxHashSet::default();
        let files = declarations.iter().map(|it| it.location.file.as_str()).filter(|&file| seen.insert(file));
        let names = Names::default();
        let chunks: Vec<Chunk> = files.flat_map(|file| read(file, &outline.text, &names)).collect();

        let mut forms = FxHashMap::<_, Vec<Sexp<'_>>>::default();
        let mut programs = FxHashMap::default();
        for command in chunks.iter().flat_map(Chunk::items) {
            let Some(name) = own_name(command) else { continue };
            match command.head() {
                b"declare-rule" | b"declare-rare-rule" | b"define-rule" | b"define-cond-rule" | b"define-rule*" => {
                    forms.entry(name).or_default().push(command)
                }
                // Of a program that is declared ahead, the later command has the cases.
                b"program" | b"define" => drop(programs.insert(name, command)),
                _ => {}
            }
        }
        let mut book = Rulebook { rules: Vec::new(), programs: BTreeMap::new() };
        let mut pending = Vec::new();
        for name in &outline.rules {
            let own = forms.get(&names.intern(name.inner.as_ref().unwrap_or(&name.written))).map_or(&[][..], |it| it);
            book.rules.push(Rule { name: name.label(), forms: own.iter().copied().map(Declaration::of).collect() });
            pending.extend(own);
        }
        while let Some(command) = pending.pop() {
            for name in Sexp::descendants(command).filter_map(Sexp::name) {
                if let Some(program) = programs.remove(&name) {
                    let name = source(item(program, 1).expect("it has a name")).into_owned();
                    book.programs.insert(name, Declaration::of(program));
                    pending.push(program);
                }
            }
        }
        book
    }
}

/// The commands of a signature's file, as far as it can be read again. A pipe cannot.
fn read(file: &str, proof: &Text, names: &Names) -> Vec<Chunk> {
    if file == proof.name {
        return Reader::new(&proof.bytes[..], file, names, Enclosure::Dropped).map_while(Result::ok).collect();
    }
    let stream = match Source::File(PathBuf::new()).sibling(file) {
        Source::File(path) if !path.is_file() => return Vec::new(),
        source => source.open(&Default::default()),
    };
    stream.into_iter().flat_map(|text| Reader::new(text, file, names, Enclosure::Kept).map_while(Result::ok)).collect()
}
