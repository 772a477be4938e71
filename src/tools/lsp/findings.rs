//! What the server has to say of a file. A finding belongs to a command, and moves with it until that is edited.

use std::sync::Arc;

use lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString};
use rustc_hash::FxHashMap;

use super::commands::{Command, Part};
use super::library::{File, LARGEST, MOST_COMMANDS};
use super::text::{Encoding, Span};
use crate::tools::display::printable;
use crate::trusted::error::Error;
use crate::trusted::eunoia::Source;
use crate::trusted::syntax::Location;

pub(super) const MOST_FINDINGS: usize = 200;

#[derive(Clone)]
pub(super) struct Finding {
    pub(super) source: Arc<Source>,
    pub(super) command: Arc<Command>,
    /// As it was when the command was read.
    pub(super) span: Span,
    pub(super) severity: DiagnosticSeverity,
    pub(super) code: Option<&'static str>,
    pub(super) message: String,
}

impl Finding {
    /// An error, at the command's name.
    pub(super) fn new(file: &File, command: &Arc<Command>, message: String) -> Finding {
        Finding::at(file.source.clone(), command, message)
    }

    pub(super) fn at(source: Arc<Source>, command: &Arc<Command>, message: String) -> Finding {
        let span = mark(command.root());
        let severity = DiagnosticSeverity::ERROR;
        Finding { source, command: command.clone(), span, severity, code: None, message }
    }

    /// An error of a command. If its place is elsewhere, the message says where.
    pub(super) fn of_error(file: &File, command: &Arc<Command>, error: &Error) -> Finding {
        let mut finding = Finding::new(file, command, wording(error));
        if let Some(place) = error.location()
            && !finding.place(place)
        {
            finding.message = format!("{}: {}", printable(&place.to_string()), finding.message);
        }
        finding
    }

    /// Moves it to a place, if that is in its command.
    pub(super) fn place(&mut self, place: &Location) -> bool {
        let offset = self.command.offset_of(place).filter(|&offset| offset >= self.command.start());
        let Some(offset) = offset.filter(|_| place.file == self.source.to_string()) else { return false };
        self.span = self.command.part_from(offset).map_or(offset..offset, mark);
        true
    }

    pub(super) fn warning(self) -> Finding {
        Finding { severity: DiagnosticSeverity::WARNING, ..self }
    }

    pub(super) fn coded(self, code: &'static str) -> Finding {
        Finding { code: Some(code), ..self }
    }
}

/// What to underline for an expression. For a whole command, that is its name.
fn mark(part: Part<'_>) -> Span {
    let name = part.item(1).filter(|name| !name.is_list()).or(part.item(0));
    name.filter(|_| part.index == 0).unwrap_or(part).span()
}

/// An error's message and notes, without its place.
pub(super) fn wording(error: &Error) -> String {
    let notes = error.notes().iter().map(|note| format!("\n{}: {}", note.label, printable(&note.text)));
    printable(error.message()) + &notes.collect::<String>()
}

/// The findings whose commands are still in the file, where they are now.
pub(super) fn diagnostics<'a>(
    file: &File,
    findings: impl Iterator<Item = &'a Finding>,
    encoding: Encoding,
) -> Vec<Diagnostic> {
    let plain = Diagnostic { source: Some("kanon".into()), ..Diagnostic::default() };
    if file.is_too_large {
        let message = format!("a file of over {} MB or {MOST_COMMANDS} commands is not looked into", LARGEST >> 20);
        return vec![Diagnostic { message, severity: Some(DiagnosticSeverity::WARNING), ..plain }];
    }
    let mut by_text: Option<FxHashMap<&str, usize>> = None;
    let mut diagnostics = Vec::new();
    for finding in findings.filter(|finding| finding.source == file.source) {
        let old = finding.command.start();
        let text = finding.command.root().source();
        let mut start = Some(old);
        let here = file.position_at(old).map(|position| &file.commands[position]);
        if !here.is_some_and(|here| here.start() == old && here.root().source() == text) {
            let starts = || file.commands.iter().map(|own| (own.root().source(), own.start())).collect();
            start = by_text.get_or_insert_with(starts).get(text).copied();
        }
        let Some(start) = start else { continue };
        diagnostics.push(Diagnostic {
            range: file.text.range(start + finding.span.start - old..start + finding.span.end - old, encoding),
            severity: Some(finding.severity),
            code: finding.code.map(|code| NumberOrString::String(code.into())),
            message: finding.message.clone(),
            ..plain.clone()
        });
    }
    diagnostics
}
