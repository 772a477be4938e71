//! Writes CPC that Ethos reads too. cvc5's log needs two repairs for that: it declares a symbol late, and it writes
//! a real as a numeral.

use std::io::Write;

use rustc_hash::FxHashMap;

use super::{Scribe, Steps, attribute};
use crate::search::notation::Printer;
use crate::trusted::eunoia::Env;
use crate::trusted::eunoia::read_term;
use crate::trusted::holes::Attempt;
use crate::trusted::holes::Entry;
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Sexp, Shape};

#[derive(Default)]
pub(super) struct Cpc {
    /// Whether the proof has a problem, so that a name never changes its meaning.
    guarded: bool,
    declarations: Vec<u8>,
    commands: Vec<u8>,
    /// The terms that are defined outside every scope.
    names: FxHashMap<Term, String>,
    depth: usize,
}

impl Cpc {
    pub(super) fn new(guarded: bool) -> Cpc {
        Cpc { guarded, ..Cpc::default() }
    }

    fn printing<T>(&mut self, env: &mut Env, print: impl FnOnce(&mut Printer<'_>) -> T) -> T {
        let mut printer = Printer::exact(&mut env.kernel);
        printer.names = std::mem::take(&mut self.names);
        let printed = print(&mut printer);
        self.names = printer.names;
        printed
    }

    /// A term as it was read, if it is an application with a numeral in it. Otherwise as it was written.
    fn reprint(&mut self, env: &mut Env, at: Sexp<'_>) -> Vec<u8> {
        let has_numeral = at.list().is_some() && at.descendants().any(|part| part.shape() == Shape::Numeral);
        match has_numeral.then(|| read_term(env, at).ok()).flatten() {
            Some(term) => self.printing(env, |printer| printer.print(term)).into_bytes(),
            None => at.source().to_vec(),
        }
    }

    fn repaired(&mut self, env: &mut Env, command: Sexp<'_>) -> Vec<u8> {
        let items: Vec<Sexp<'_>> = command.list().into_iter().flatten().collect();
        let mut parts = Vec::new();
        for (position, &item) in items.iter().enumerate() {
            parts.push(match position.checked_sub(1).map(|before| items[before].source()) {
                Some(b":args") => {
                    let arguments: Vec<Vec<u8>> =
                        item.list().into_iter().flatten().map(|at| self.reprint(env, at)).collect();
                    [b"(", &arguments.join(&b' ')[..], b")"].concat()
                }
                Some(b":premises") => item.source().to_vec(),
                _ => self.reprint(env, item),
            });
        }
        [b"(", &parts.join(&b' ')[..], b")"].concat()
    }
}

fn name_or_text(printer: &mut Printer<'_>, term: Term) -> String {
    printer.names.get(&term).cloned().unwrap_or_else(|| printer.print(term))
}

impl Scribe for Cpc {
    fn keep(&mut self, env: &mut Env, command: Sexp<'_>) {
        let (head, definition) =
            (command.head(), command.exactly().filter(|[_, _, parameters, _]| parameters.source() == b"()"));
        let is_plain = self.guarded && self.depth == 0;
        let has_terms =
            matches!(head, b"step" | b"assume" | b"assume-push") || head == b"define" && definition.is_some();
        let text = if is_plain && has_terms { self.repaired(env, command) } else { command.source().to_vec() };
        // A declaration that uses a defined name stays after the definition.
        let is_defined = |part: Sexp<'_>| part.source().starts_with(b"@t");
        let is_early =
            is_plain && (head == b"include" || head.starts_with(b"declare-") && !command.descendants().any(is_defined));
        let out = if is_early { &mut self.declarations } else { &mut self.commands };
        out.extend(text.into_iter().chain(*b"\n"));
        match (head, definition) {
            (b"define", Some([_, name, _, body])) if is_plain && body.list().is_some() => {
                let meaning = name.name().and_then(|name| env.symbols.meaning(name));
                self.names.extend(meaning.map(|term| (term, String::from_utf8_lossy(name.source()).into_owned())));
            }
            (b"assume-push" | b"push", _) => self.depth += 1,
            (b"step-pop" | b"pop", _) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }

    fn write(&mut self, env: &mut Env, steps: &Steps, fresh: &str) -> Attempt<()> {
        let written = |(formula, entry): &(Term, Entry)| match entry {
            Entry::Premise => Vec::new(),
            Entry::Supposed => vec![*formula],
            Entry::Step { arguments, .. } => arguments.clone(),
        };
        let roots: Vec<Term> = steps.lines.iter().flat_map(written).collect();
        let outside = (self.depth > 0).then(|| self.names.clone());
        let (mut out, rules) = (std::mem::take(&mut self.commands), env.rules.all().to_vec());
        self.printing(env, |printer| {
            out.extend(printer.share(&roots, &format!("{fresh}t")).bytes());
            for ((formula, entry), name) in steps.lines.iter().zip(&steps.names) {
                let _ = match entry {
                    Entry::Premise => Ok(()),
                    Entry::Supposed => writeln!(out, "(assume-push {name} {})", name_or_text(printer, *formula)),
                    Entry::Step { rule, premises, arguments, discharges } => {
                        let arguments =
                            attribute("args", arguments.iter().map(|&term| name_or_text(printer, term)).collect());
                        let (word, premises) =
                            (if *discharges { "step-pop" } else { "step" }, steps.premises(premises));
                        let stated = if *formula == Term::FALSE { " false" } else { "" };
                        writeln!(out, "({word} {name}{stated} :rule {}{premises}{arguments})", rules[rule.index()].name)
                    }
                };
            }
        });
        self.commands = out;
        outside.into_iter().for_each(|names| self.names = names);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        [self.declarations, self.commands].concat()
    }
}
