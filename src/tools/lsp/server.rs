//! The open files, and what is done when one is opened, edited, saved or closed.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::Notification;
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams,
    PublishDiagnosticsParams,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::from_value;

use super::check::Checks;
use super::document::Document;
use super::findings::{Finding, diagnostics};
use super::library::{File, Language, Library};
use super::meaning::Meanings;
use super::save::{Searches, run_tests};
use super::text::{Encoding, Text};
use super::uris::{Uris, canonical};
use super::worker::{Job, Ticket, Worker};
use super::{Configuration, Event, complete, log, notify};
use crate::trusted::error::Result;
use crate::trusted::eunoia::Source;

/// What is done with a file. A file has one job of each kind at a time, and the findings of the last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Check,
    Tests,
    Search,
}

/// The findings of a job, all or so far.
pub(super) struct Report {
    job: Job,
    stage: Stage,
    findings: Vec<Finding>,
    /// For the log, once the job is done.
    summary: Option<String>,
}

pub(super) struct Server {
    pub(super) configuration: Arc<Configuration>,
    pub(super) encoding: Encoding,
    /// Whether the editor takes an outline with ranges for names.
    pub(super) takes_document_symbols: bool,
    pub(super) built_in: Vec<String>,
    pub(super) library: Library,
    pub(super) uris: Uris,
    pub(super) documents: FxHashMap<Source, Document>,
    versions: FxHashMap<Source, i32>,
    /// Whether a file has changed since the open ones were last held against those that they rest on.
    pub(super) has_news: bool,
    tickets: FxHashMap<(Source, Stage), Ticket>,
    findings: FxHashMap<(Source, Stage), Vec<Finding>>,
    events: Sender<Event>,
    checker: Worker<Checks>,
    tester: Worker<()>,
    searcher: Worker<Searches>,
    pub(super) explainer: Worker<Meanings>,
}

impl Server {
    pub(super) fn new(mut configuration: Configuration, events: Sender<Event>) -> Result<Server> {
        let options = &mut configuration.options;
        options.expect_files()?;
        for path in options.signatures.iter_mut().chain(&mut options.with).chain(&mut options.bundled_from) {
            *path = canonical(path);
        }
        Ok(Server {
            configuration: Arc::new(configuration),
            encoding: Encoding::Utf16,
            takes_document_symbols: false,
            built_in: complete::built_in()?,
            library: Library::default(),
            uris: Uris::new(),
            documents: FxHashMap::default(),
            versions: FxHashMap::default(),
            has_news: false,
            tickets: FxHashMap::default(),
            findings: FxHashMap::default(),
            events,
            checker: Worker::start()?,
            tester: Worker::start()?,
            searcher: Worker::start()?,
            explainer: Worker::start()?,
        })
    }

    pub(super) fn take_notice(&mut self, Notification { method, params }: Notification) {
        let outcome = match method.as_str() {
            "textDocument/didOpen" => from_value(params).map(|params| self.open(params)),
            "textDocument/didChange" => from_value(params).map(|params| self.change(params)),
            "textDocument/didSave" => from_value(params).map(|params| self.save(params)),
            "textDocument/didClose" => from_value(params).map(|params| self.close(params)),
            "workspace/didChangeWatchedFiles" => Ok(()),
            _ => return,
        };
        self.has_news = true;
        if let Err(error) = outcome {
            log(format!("{method} is skipped: {error}"));
        }
    }

    fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        let source = self.uris.source(&opened.uri);
        // The files that rest on this one stay as they are, if it is as it was stored.
        let stored = self.library.get(&source).filter(|file| file.text.content == opened.text);
        let file = stored.unwrap_or_else(|| Arc::new(File::new(source.clone(), opened.text, None)));
        self.library.open.insert(source.clone(), file);
        self.versions.insert(source.clone(), opened.version);
        self.read_anew(&source);
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) {
        let source = self.uris.source(&params.text_document.uri);
        let Some(old) = self.library.open.get(&source).cloned() else { return };
        let mut content = old.text.content.clone();
        for change in params.content_changes {
            let Some(range) = change.range else {
                content = change.text;
                continue;
            };
            let text = Text::new(content);
            let start = text.offset(range.start, self.encoding);
            let end = text.offset(range.end, self.encoding).max(start);
            content = text.content;
            content.replace_range(start..end, &change.text);
        }
        let file = Arc::new(File::new(source.clone(), content, Some(&old)));
        self.library.open.insert(source.clone(), file.clone());
        self.versions.insert(source.clone(), params.text_document.version);
        match self.documents.get_mut(&source) {
            Some(document) if document.fits(&file) && !document.is_stale(&mut self.library) => {
                document.edit(file, &mut self.library);
                self.check(&source);
            }
            _ => self.read_anew(&source),
        }
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) {
        let source = self.uris.source(&params.text_document.uri);
        self.library.open.remove(&source);
        self.versions.remove(&source);
        self.documents.remove(&source);
        let mut stages = vec![(source.clone(), Stage::Check), (source.clone(), Stage::Search)];
        // The failures of tests last while they or their rules are open.
        let mut is_open = |extension| {
            self.library.beside(&source, extension).is_some_and(|file| self.documents.contains_key(&*file.source))
        };
        if let Source::File(path) = &source
            && !["test", "eo", "rare"].into_iter().any(&mut is_open)
        {
            stages.push((Source::File(path.with_extension("test")), Stage::Tests));
        }
        for key in stages {
            self.tickets.remove(&key);
            self.replace(key, Vec::new());
        }
        self.checker.give(move |checks| checks.forget(&source));
    }

    fn save(&mut self, params: DidSaveTextDocumentParams) {
        let source = self.uris.source(&params.text_document.uri);
        let Some(file) = self.library.open.get(&source).cloned() else { return };
        // What has been typed may have made the file part of another signature.
        self.read_anew(&source);
        let beside = self.library.beside(&source, "test");
        let dependents = self.documents.values().filter(|document| document.rests_on(&source));
        let mut tests: Vec<Arc<File>> = dependents.map(|document| document.file.clone()).collect();
        tests.retain(|file| {
            file.language == Language::Tests && beside.as_ref().is_none_or(|own| own.source != file.source)
        });
        for file in beside.iter().chain(&tests) {
            self.test(file.clone());
        }
        if file.language != Language::Tests && self.configuration.attempts > 0 {
            self.search(&source, beside);
        }
    }

    /// Reads the open files anew that rest on one that has changed.
    pub(super) fn refresh_all(&mut self) {
        self.has_news = false;
        for source in self.documents.keys().cloned().collect::<Vec<_>>() {
            self.refresh(&source);
        }
    }

    pub(super) fn refresh(&mut self, source: &Source) {
        if self.documents.get(source).is_some_and(|document| document.is_stale(&mut self.library)) {
            self.read_anew(source);
        }
    }

    fn read_anew(&mut self, source: &Source) {
        let file = self.library.open[source].clone();
        self.documents.insert(source.clone(), Document::new(file, &self.configuration.options, &mut self.library));
        self.check(source);
    }

    /// Calls off the file's last job of this kind. Gives the new one's way to report.
    fn begin(&mut self, job: &Job, stage: Stage) -> impl Fn(Vec<Finding>, Option<String>) + Send + use<> {
        self.tickets.insert(((*job.file.source).clone(), stage), job.ticket());
        let job = job.clone();
        let events = self.events.clone();
        move |findings, summary| _ = events.send(Event::Report(Report { job: job.clone(), stage, findings, summary }))
    }

    fn check(&mut self, source: &Source) {
        let job = Job::new(&self.documents[source], &self.library);
        let report = self.begin(&job, Stage::Check);
        self.checker.give(move |checks| {
            if !job.is_off() {
                report(checks.run(&job), None);
            }
        });
    }

    fn test(&mut self, file: Arc<File>) {
        let job = Job::new(&Document::new(file, &self.configuration.options, &mut self.library), &self.library);
        let report = self.begin(&job, Stage::Tests);
        self.tester.give(move |()| match run_tests(&job) {
            Ok((findings, [passed, failed])) => report(findings, Some(format!("{passed} passed, {failed} failed"))),
            Err(error) => report(Vec::new(), Some(format!("no test is run: {}", error.message()))),
        });
    }

    fn search(&mut self, source: &Source, tests: Option<Arc<File>>) {
        let job = Job::new(&self.documents[source], &self.library);
        let report = self.begin(&job, Stage::Search);
        let attempts = self.configuration.attempts;
        self.searcher.give(move |searches| {
            match searches.run(&job, tests.as_deref(), attempts, |so_far| report(so_far.to_vec(), None)) {
                Ok((findings, searched)) => {
                    let summary = format!("{searched} searched, {} unsound", findings.len());
                    report(findings, Some(summary));
                }
                Err(error) => report(Vec::new(), Some(format!("no rule is searched: {}", error.message()))),
            }
        });
    }

    pub(super) fn take_report(&mut self, Report { job, stage, findings, summary }: Report) {
        if !job.is_off() {
            self.replace(((*job.file.source).clone(), stage), findings);
            if let Some(summary) = summary {
                log(format!("{}: {summary}", job.file.source));
            }
        }
    }

    /// Replaces the findings of a job, and tells the editor of each file that this bears on.
    fn replace(&mut self, key: (Source, Stage), findings: Vec<Finding>) {
        let old = self.findings.remove(&key).unwrap_or_default();
        let mut files: FxHashSet<Source> = old.iter().chain(&findings).map(|own| (*own.source).clone()).collect();
        if key.1 == Stage::Check {
            files.insert(key.0.clone());
        }
        if !findings.is_empty() {
            self.findings.insert(key, findings);
        }
        for source in files {
            let Some(uri) = self.uris.uri(&source) else { continue };
            let mut all = Vec::new();
            if let Some(file) = self.library.get(&source) {
                all = diagnostics(&file, self.findings.values().flatten(), self.encoding);
                all.sort_by_key(|diagnostic| diagnostic.range.start);
            }
            let version = self.versions.get(&source).copied();
            notify::<PublishDiagnostics>(PublishDiagnosticsParams { uri, diagnostics: all, version });
        }
    }
}
