//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use kanon::{Input, Options, Report};

/// What a run of the binary did.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A folder for one test's files, removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the binary in this folder, with these words.
    pub fn kanon(&self, words: &str) -> Run {
        run_in(self.0.path(), words)
    }
}

/// Runs the binary in the project's root, with these words.
pub fn kanon(words: &str) -> Run {
    run_in(Path::new(env!("CARGO_MANIFEST_DIR")), words)
}

fn run_in(folder: &Path, words: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
    command.args(words.split_whitespace()).current_dir(folder).env_remove("KANON_SIGNATURES").stdin(Stdio::null());
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run {
        code: output.status.code().expect("killed by a signal"),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

pub fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The lines of a report.
pub fn records(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Checks a proof with the default options. The name's extension is a hint at the format.
pub fn check(name: &str, proof: &str, problem: Option<&str>) -> Report {
    kanon::check(&Options::default(), Input::bytes(name, proof), problem.map(|text| Input::bytes("problem.smt2", text)))
}

/// Holds `kanon::NAME` to `$plain_NAME` of a file in `tests/operators`: on each call both are stuck, or they are equal.
pub fn assert_operator_is_plain(
    file: &str,
    symbols: &str,
    name: &str,
    mut arguments: impl FnMut(&mut fastrand::Rng) -> String,
) {
    let mut random = fastrand::Rng::with_seed(7);
    let mut text = format!(
        "(include \"{}/tests/operators/{file}\") {symbols} (declare-const stuck Bool)\n",
        env!("CARGO_MANIFEST_DIR")
    );
    let mut results = String::new();
    for number in 0..500 {
        let arguments = arguments(&mut random);
        let [native, plain] = ["kanon::", "$plain_"]
            .map(|prefix| format!("(eo::define ((r ({prefix}{name} {arguments}))) (eo::ite (eo::is_ok r) r stuck))"));
        text += &format!("(define r{number} () {native} :is_eq {plain})\n");
        results += &format!(" r{number}");
    }
    // The arguments must bring out more than one result besides being stuck.
    let distinct = format!("(eo::list_setof eo::List::cons (eo::List::cons stuck {results}))");
    text += &format!("(define varied () (eo::gt (eo::list_len eo::List::cons {distinct}) 2) :is_eq true)");
    if let Some(error) = check("operators.eo", &text, None).error {
        panic!(
            "{error}\n{}",
            error.location().and_then(|at| text.lines().nth(at.line as usize - 1)).unwrap_or_default()
        );
    }
}
