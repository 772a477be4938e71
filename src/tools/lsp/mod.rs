//! The language server.
//!
//! One thread answers, from the text alone. Whatever evaluates is on a worker, under limits, and is called off when a
//! newer edit makes it useless.
//!
//! | file | job |
//! | --- | --- |
//! | `server`, `requests` | the open files and what is done when they change; the answers |
//! | `navigate`, `complete` | hover, definitions, references and the outline; completion |
//! | `check`, `save`, `meaning` | the workers' tasks: errors and lints; tests and the search; a rule's status |
//! | `worker`, `findings` | threads and their limits; diagnostics |
//! | `document`, `names` | the names after each command |
//! | `setting` | which signature a file is in |
//! | `library`, `commands`, `text`, `uris` | files, their commands, positions, and URIs |

mod check;
mod commands;
mod complete;
mod document;
mod findings;
#[cfg(any(fuzzing, test))]
pub(super) mod fuzzing;
mod library;
mod meaning;
mod names;
mod navigate;
mod requests;
mod save;
mod server;
mod setting;
mod text;
mod uris;
mod worker;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Request, Response};

use self::server::{Report, Server};
use super::soundness::Record;
use crate::Options;
use crate::trusted::error::{Error, Result};

/// The pause in typing after which the other open files are checked again.
const PAUSE: Duration = Duration::from_millis(200);

/// What the command line says.
pub(crate) struct Configuration {
    pub(crate) options: Options,
    /// The search's attempts at each rule. With 0 there is no search.
    pub(crate) attempts: u64,
    pub(crate) record: Option<Record>,
}

enum Event {
    Message(Message),
    Report(Report),
    /// The editor is gone.
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

/// Serves the editor on standard input and output. The exit code is 0 if it asked for the shutdown.
pub(crate) fn serve(configuration: Configuration) -> Result<u8> {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(configuration, sender.clone())?;
    std::thread::Builder::new().spawn(move || listen(&sender)).map_err(Error::no_thread)?;
    let mut phase = Phase::New;
    loop {
        let event = if server.has_news { events.recv_timeout(PAUSE) } else { events.recv().map_err(Into::into) };
        match event {
            Ok(Event::Message(Message::Notification(notice))) if notice.method == "exit" => break,
            Ok(Event::End) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Event::Message(Message::Request(request))) => phase = take_request(&mut server, phase, request),
            _ if phase != Phase::Running => server.has_news = false,
            Ok(Event::Message(Message::Response(_))) => {}
            Ok(Event::Message(Message::Notification(notice))) => _ = survive(|| server.take_notice(notice)),
            Ok(Event::Report(report)) => _ = survive(|| server.take_report(report)),
            Err(RecvTimeoutError::Timeout) => _ = survive(|| server.refresh_all()),
        }
    }
    Ok(u8::from(phase != Phase::ShutDown))
}

fn take_request(server: &mut Server, phase: Phase, request: Request) -> Phase {
    let id = request.id.clone();
    let refuse = |code: ErrorCode, message: &str| send(Response::new_err(id.clone(), code as i32, message.into()));
    match (phase, request.method.as_str()) {
        (Phase::New, "initialize") => {
            send(Response::new_ok(id, server.initialize(&request.params)));
            return Phase::Running;
        }
        (Phase::New, _) => refuse(ErrorCode::ServerNotInitialized, "the first request must be `initialize`"),
        (Phase::Running, "shutdown") => {
            send(Response::new_ok(id, ()));
            return Phase::ShutDown;
        }
        (Phase::Running, _) => {
            if survive(|| server.answer(request)).is_none() {
                refuse(ErrorCode::InternalError, "this is a bug in Kanon");
            }
        }
        (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has been shut down"),
    }
    phase
}

/// A bug costs one answer. The panic has been printed.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Passes on the editor's messages. One that is malformed is skipped.
fn listen(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        match Message::read(&mut input) {
            Ok(Some(message)) => _ = events.send(Event::Message(message)),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                log(format!("a message is skipped: {}", navigate::shortened(&error.to_string(), 200)));
            }
            Ok(None) | Err(_) => break,
        }
    }
    let _ = events.send(Event::End);
}

/// If the editor is gone, the thread that listens learns of it too.
fn send(message: impl Into<Message>) {
    let mut bytes = Vec::new();
    let _ = message.into().write(&mut bytes);
    let mut output = io::stdout().lock();
    let _ = output.write_all(&bytes).and_then(|()| output.flush());
}

fn notify<N: lsp_types::notification::Notification>(parameters: N::Params) {
    send(lsp_server::Notification::new(N::METHOD.into(), parameters));
}

/// A line in the editor's log.
fn log(message: String) {
    notify::<lsp_types::notification::LogMessage>(lsp_types::LogMessageParams {
        typ: lsp_types::MessageType::INFO,
        message,
    });
}
