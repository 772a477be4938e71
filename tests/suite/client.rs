//! An editor, as far as the tests and the benchmark of `kanon lsp` need one.

use std::io::{BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

pub struct Client {
    server: Child,
    input: ChildStdin,
    messages: Receiver<Message>,
    /// Numbers the requests, and the versions of files.
    count: i32,
    pub capabilities: Value,
    /// The last that was published for each URI.
    pub diagnostics: FxHashMap<String, Value>,
    pub log: Vec<String>,
}

pub fn uri(path: &Path) -> String {
    const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'#').add(b'?');
    format!("file://{}", utf8_percent_encode(path.to_str().unwrap(), ESCAPED))
}

/// The position, in UTF-16, of the `^` in a piece of the text; without one, that of the piece's start.
pub fn position(text: &str, piece: &str) -> Value {
    let start = text.find(&piece.replace('^', "")).unwrap_or_else(|| panic!("no {piece} in the text"));
    let before = &text[..start + piece.find('^').unwrap_or(0)];
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": character })
}

impl Client {
    /// Starts a server with these flags, which keeps its copies of bundled files in `cache`.
    pub fn start(cache: &Path, flags: &str, capabilities: Value) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
        command.arg("lsp").args(flags.split_whitespace()).current_dir(cache);
        command.env("XDG_CACHE_HOME", cache).env_remove("KANON_SIGNATURES");
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input = server.stdin.take().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(message);
            }
        });
        let diagnostics = FxHashMap::default();
        let mut client =
            Client { server, input, messages, count: 0, capabilities: Value::Null, diagnostics, log: Vec::new() };
        let answer = client.request("initialize", json!({ "capabilities": capabilities }));
        client.capabilities = answer.unwrap()["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    fn send(&mut self, message: Message) {
        let mut bytes = Vec::new();
        message.write(&mut bytes).unwrap();
        self.write(&bytes);
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters).into());
    }

    fn receive(&mut self) -> Message {
        let message = self.messages.recv_timeout(Duration::from_secs(120));
        let message = message.unwrap_or_else(|error| panic!("{error}: {:?} {:?}", self.log, self.diagnostics));
        if let Message::Notification(Notification { method, params }) = &message {
            if method == "window/logMessage" {
                self.log.push(params["message"].as_str().unwrap().to_owned());
            } else {
                self.diagnostics.insert(params["uri"].as_str().unwrap().to_owned(), params.clone());
            }
        }
        message
    }

    pub fn wait(&mut self, is_done: impl Fn(&Client) -> bool) {
        while !is_done(self) {
            self.receive();
        }
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        self.count += 1;
        self.send(Request::new(self.count.into(), method.into(), parameters).into());
        loop {
            if let Message::Response(response) = self.receive() {
                assert_eq!(response.id, self.count.into());
                return response.response_result;
            }
        }
    }

    /// A request of `textDocument/`, with the parameters of every kind.
    pub fn ask(&mut self, method: &str, uri: &str, position: &Value) -> Result<Value, ResponseError> {
        let mut parameters = json!({ "textDocument": { "uri": uri }, "position": position });
        parameters["options"] = json!({ "tabSize": 2, "insertSpaces": true });
        if method == "references" {
            parameters["context"] = json!({ "includeDeclaration": true });
        }
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// Gives the diagnostics of the text.
    pub fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.count += 1;
        let document = json!({ "uri": uri, "languageId": "eunoia", "version": self.count, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.checked(uri)
    }

    /// Replaces a range, or with `null` the whole text, and gives the diagnostics.
    pub fn change(&mut self, uri: &str, range: Value, text: &str) -> Vec<Value> {
        self.count += 1;
        let document = json!({ "uri": uri, "version": self.count });
        let changes = json!([{ "range": range, "text": text }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.checked(uri)
    }

    fn checked(&mut self, uri: &str) -> Vec<Value> {
        self.wait(|client| client.diagnostics.get(uri).is_some_and(|last| last["version"] == client.count));
        self.shown(uri)
    }

    pub fn shown(&self, uri: &str) -> Vec<Value> {
        self.diagnostics.get(uri).map_or(Vec::new(), |last| last["diagnostics"].as_array().unwrap().clone())
    }

    /// Gives the exit code.
    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
