//! The time of each kind of answer of `kanon lsp`, from the request to the parsed reply, in every file of a signature.
//! `CPC_SIGNATURE` names cvc5's `Cpc.eo`. Without it, a copy of the bundled signature for CPC is taken.
//! It fails if an answer takes 50 ms.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/client.rs"]
mod client;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use client::{Client, uri};
use serde_json::{Value, json};

const TARGET: Duration = Duration::from_millis(50);
/// Each answer is timed so often, and counts with its median.
const ROUNDS: usize = 3;

/// The root and the files that it includes.
fn files(root: &Path) -> Vec<(PathBuf, String)> {
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        let path = path.canonicalize().expect("a file of the signature");
        if files.iter().all(|known| known.0 != path) {
            let text = std::fs::read_to_string(&path).expect("a text");
            let includes = text.lines().filter_map(|line| line.strip_prefix("(include \"")?.split('"').next());
            pending.extend(includes.map(|name| path.with_file_name(name)));
            files.push((path, text));
        }
    }
    files
}

/// The times of one round of work on a file.
fn round(client: &mut Client, uri: &str, text: &str, mut note: impl FnMut(&'static str, Duration)) {
    let mut time = |kind, work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        note(kind, start.elapsed());
    };
    time("open, to diagnostics", &mut || {
        assert!(client.open(uri, text).iter().all(|own| own["severity"] != 1), "{uri}")
    });
    let commands: Vec<(usize, &str)> = text.lines().enumerate().filter(|(_, line)| line.starts_with('(')).collect();
    let Some(&(middle, line)) = commands.get(commands.len() / 2) else { return };
    let at = |line: usize, character: usize| json!({ "line": line, "character": character });
    let edits = [("edit at the end", text.lines().count()), ("edit in the middle", middle), ("edit at the start", 0)];
    for (kind, line) in edits {
        time(kind, &mut || _ = client.change(uri, json!({ "start": at(line, 0), "end": at(line, 0) }), " "));
    }
    let name = at(middle, line.find(' ').unwrap_or(0) + 4);
    for method in ["hover", "definition", "references", "completion", "documentSymbol", "formatting"] {
        time(method, &mut || assert!(client.ask(method, uri, &name).is_ok()));
    }
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().expect("a folder");
    let root = std::env::var_os("CPC_SIGNATURE").map(PathBuf::from).unwrap_or_else(|| {
        let export = Command::new(env!("CARGO_BIN_EXE_kanon")).arg("export").arg(folder.path()).status();
        assert!(export.is_ok_and(|status| status.success()));
        folder.path().join("cpc/cpc.eo")
    });
    let files = files(&root);
    let mut client = Client::start(folder.path(), "", Value::Null);
    let start = Instant::now();
    client.open(&uri(&files[0].0), &files[0].1);
    println!("{} files; the first is open after {:.1?}", files.len(), start.elapsed());
    let mut times = BTreeMap::<_, Vec<_>>::new();
    for (path, text) in &files {
        let mut own = BTreeMap::<_, Vec<_>>::new();
        for _ in 0..ROUNDS {
            round(&mut client, &uri(path), text, |kind, time| own.entry(kind).or_default().push(time));
        }
        for (kind, mut rounds) in own {
            rounds.sort();
            times.entry(kind).or_default().push((rounds[ROUNDS / 2], path));
        }
    }
    let mut is_fast = true;
    println!("{:22} {:>10} {:>10}", "", "median", "slowest");
    for (kind, mut times) in times {
        times.sort();
        let (slowest, path) = times[times.len() - 1];
        println!("{kind:22} {:>10.1?} {slowest:>10.1?}  in {}", times[times.len() / 2].0, path.display());
        is_fast &= slowest < TARGET;
    }
    if is_fast { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
