//! The answers, in the protocol's terms.

use lsp_server::{ErrorCode, Request, RequestId, Response, ResponseError};
use lsp_types::{
    DocumentFormattingParams, DocumentSymbolParams, Location, ReferenceParams, TextDocumentPositionParams, TextEdit,
    Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::complete::complete;
use super::navigate::{self, Place};
use super::server::Server;
use super::text::{Encoding, common_prefix};
use super::worker::Job;
use super::{send, survive};
use crate::tools::layout::format;
use crate::trusted::eunoia::Source;

type Answer<T = Value> = Result<T, ResponseError>;

fn refusal(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

fn parameters<T: DeserializeOwned>(params: Value) -> Answer<T> {
    serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, error))
}

impl Server {
    pub(super) fn initialize(&mut self, params: &Value) -> Value {
        let client = &params["capabilities"];
        if client["general"]["positionEncodings"].as_array().is_some_and(|offered| offered.contains(&json!("utf-8"))) {
            self.encoding = Encoding::Utf8;
        }
        self.takes_document_symbols =
            client["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
        json!({
            "serverInfo": { "name": "kanon", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": if self.encoding == Encoding::Utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": { "includeText": false },
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "completionProvider": { "triggerCharacters": ["$", "@", ":"] },
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
            },
        })
    }

    pub(super) fn answer(&mut self, Request { id, method, params }: Request) {
        let response_result = match method.as_str() {
            "textDocument/hover" => match self.hover(&id, params).transpose() {
                Some(answer) => answer,
                None => return,
            },
            "textDocument/definition" => self.definition(params),
            "textDocument/references" => self.references(params),
            "textDocument/completion" => self.completion(params),
            "textDocument/documentSymbol" => self.outline(params),
            "textDocument/formatting" => self.formatting(params),
            _ => Err(refusal(ErrorCode::MethodNotFound, format!("{method} is not supported"))),
        };
        send(Response { id, response_result });
    }

    /// The key of an open document, which is brought up to date with the files that it rests on.
    fn open_document(&mut self, uri: &Uri) -> Answer<Source> {
        let source = self.uris.source(uri);
        if !self.documents.contains_key(&source) {
            return Err(refusal(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str())));
        }
        self.refresh(&source);
        Ok(source)
    }

    fn cursor(&mut self, params: TextDocumentPositionParams) -> Answer<(Source, usize)> {
        let source = self.open_document(&params.text_document.uri)?;
        let offset = self.documents[&source].file.text.offset(params.position, self.encoding);
        Ok((source, offset))
    }

    fn locations(&mut self, places: &[Place]) -> Value {
        let mut locations = Vec::new();
        for group in places.chunk_by(|a, b| a.0 == b.0) {
            if let Some(file) = self.library.get(&group[0].0)
                && let Some(uri) = self.uris.uri(&file.source)
            {
                let range = |place: &Place| file.text.range(place.1.clone(), self.encoding);
                locations.extend(group.iter().map(|place| Location::new(uri.clone(), range(place))));
            }
        }
        json!(locations)
    }

    /// `None` if a worker will answer.
    fn hover(&mut self, id: &RequestId, params: Value) -> Answer<Option<Value>> {
        let (source, offset) = self.cursor(parameters(params)?)?;
        let document = &self.documents[&source];
        let Some(hover) = navigate::hover(document, offset, &self.built_in) else { return Ok(Some(Value::Null)) };
        let range = document.file.text.range(hover.span, self.encoding);
        let answer = move |text: String| json!({ "contents": { "kind": "markdown", "value": text }, "range": range });
        let Some(question) = hover.question else { return Ok(Some(answer(hover.markdown))) };
        let job = Job::new(document, &self.library);
        let configuration = self.configuration.clone();
        let id = id.clone();
        self.explainer.give(move |meanings| {
            let line = survive(|| meanings.answer(job, &question, configuration.record.as_ref())).flatten();
            send(Response::new_ok(
                id,
                answer(hover.markdown + &line.map_or(String::new(), |line| format!("\n\n{line}"))),
            ));
        });
        Ok(None)
    }

    fn definition(&mut self, params: Value) -> Answer {
        let (source, offset) = self.cursor(parameters(params)?)?;
        Ok(self.locations(&navigate::definition(&self.documents[&source], offset)))
    }

    fn references(&mut self, params: Value) -> Answer {
        let ReferenceParams { text_document_position, context, .. } = parameters(params)?;
        let (source, offset) = self.cursor(text_document_position)?;
        let dependents =
            self.documents.values().filter(|other| other.rests_on(&source)).map(|other| other.file.clone());
        let document = &self.documents[&source];
        let places = navigate::references(
            document,
            offset,
            context.include_declaration,
            dependents.collect(),
            &mut self.library,
        );
        Ok(self.locations(&places))
    }

    fn completion(&mut self, params: Value) -> Answer {
        let (source, offset) = self.cursor(parameters(params)?)?;
        Ok(json!(complete(&self.documents[&source], offset, &self.built_in, self.encoding)))
    }

    fn outline(&mut self, params: Value) -> Answer {
        let uri = parameters::<DocumentSymbolParams>(params)?.text_document.uri;
        let source = self.open_document(&uri)?;
        let file = &self.documents[&source].file;
        let symbol = |entry: navigate::Entry| {
            let range = file.text.range(entry.whole, self.encoding);
            if self.takes_document_symbols {
                let name = file.text.range(entry.span, self.encoding);
                json!({ "name": entry.name, "detail": entry.word, "kind": entry.kind, "range": range, "selectionRange": name })
            } else {
                json!({ "name": entry.name, "kind": entry.kind, "location": { "uri": uri, "range": range } })
            }
        };
        Ok(navigate::outline(file).into_iter().map(symbol).collect())
    }

    /// One edit, from the first line that changes to the last.
    fn formatting(&mut self, params: Value) -> Answer {
        let source = self.open_document(&parameters::<DocumentFormattingParams>(params)?.text_document.uri)?;
        let file = &self.documents[&source].file;
        if file.is_too_large {
            return Err(refusal(ErrorCode::RequestFailed, "this file is too large to format in an editor"));
        }
        let old = &file.text.content;
        let new = format(&source.to_string(), old).map_err(|error| refusal(ErrorCode::RequestFailed, error))?;
        if new == *old {
            return Ok(json!([]));
        }
        let start = memchr::memrchr(b'\n', &old.as_bytes()[..common_prefix(old, &new)]).map_or(0, |at| at + 1);
        let last_lines = old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev());
        let kept: usize = last_lines.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum();
        let range = file.text.range(start..old.len() - kept, self.encoding);
        Ok(json!([TextEdit { range, new_text: new[start..new.len() - kept].to_owned() }]))
    }
}
