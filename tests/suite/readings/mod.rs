//! Kanon's reading of a problem agrees with z3's and cvc5's, or it refuses the problem.
//!
//! Kanon decides what it has read by the oracle: the proof assumes the problem's assertion by its name, and leaves the
//! rest to a hole. `KANON_TEST_READINGS` sets the number of problems.

mod generate;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use kanon::{Checker, ErrorKind, Input, Options, Report, Verdict};

use crate::support::Folder;

const PROOF: &str = "(assume a goal) (step b (cl) :rule hole :premises (a))";

/// The causes for which Kanon refuses what the two solvers read alike, since SMT-LIB reads it otherwise.
const AGAINST_THE_STANDARD: [&str; 3] = ["a lone carriage return", "also spells a name", "is still in scope"];

#[derive(Clone, Copy, PartialEq, Debug)]
enum Answer {
    Sat,
    Unsat,
    Unknown,
    /// The solver rejected some command.
    Error,
}

fn answer(output: &str) -> Answer {
    match output.lines().last() {
        _ if output.contains("error") => Answer::Error,
        Some("sat") => Answer::Sat,
        Some("unsat") => Answer::Unsat,
        _ => Answer::Unknown,
    }
}

/// `None` if z3 is not installed. Each file is included, so that a bad token cannot swallow the next one.
fn ask_z3(folder: &Folder, files: &[PathBuf]) -> Option<Vec<Answer>> {
    let afresh = "(echo \"next\") (reset) (set-option :global-declarations false)";
    let script: Vec<String> = files.iter().map(|file| format!("(include {file:?}) {afresh}")).collect();
    folder.write("all.smt2", script.join("\n"));
    let output = Command::new("z3").arg("-t:5000").arg(folder.path("all.smt2")).output().ok()?;
    let answers: Vec<Answer> = String::from_utf8_lossy(&output.stdout).split_terminator("next\n").map(answer).collect();
    assert_eq!(answers.len(), files.len(), "{}", String::from_utf8_lossy(&output.stderr));
    Some(answers)
}

/// `None` if cvc5's Python package is not installed.
fn ask_cvc5(files: &[PathBuf]) -> Option<Vec<Answer>> {
    if !Command::new("python3").args(["-c", "import cvc5"]).output().ok()?.status.success() {
        return None;
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/readings/answers.py");
    let output = Command::new("python3").arg(script).args(files).output().unwrap();
    let answers: Vec<Answer> = String::from_utf8_lossy(&output.stdout).lines().map(answer).collect();
    assert_eq!(answers.len(), files.len(), "{}", String::from_utf8_lossy(&output.stderr));
    Some(answers)
}

/// What is wrong with Kanon's report, given the answers of the solvers that are installed.
fn fault(problem: &str, report: &Report, answers: &[Answer]) -> Option<String> {
    let agreed = |answer: Answer| answers == [answer; 2];
    let message = report.error.as_ref().map(ToString::to_string).unwrap_or_default();
    // Two readings of a name can give one answer. Only an equality that is not trivial shows that they are the same.
    let read_alike = agreed(Answer::Unsat) && !generate::is_trivial(problem);
    match report.verdict {
        Verdict::Valid if answers.contains(&Answer::Sat) => Some("refuted, though it is satisfiable".into()),
        Verdict::Valid if agreed(Answer::Error) => Some("refuted, though no solver reads it".into()),
        Verdict::Undecided if report.error.as_ref().unwrap().kind() != ErrorKind::Input => Some(message),
        Verdict::Undecided if AGAINST_THE_STANDARD.iter().any(|cause| message.contains(cause)) => None,
        Verdict::Undecided if message.contains("is ambiguous") && !read_alike => None,
        Verdict::Undecided if agreed(Answer::Sat) || agreed(Answer::Unsat) => Some(format!("refused: {message}")),
        Verdict::Invalid if agreed(Answer::Unsat) => Some(format!("read otherwise: {message}")),
        _ => None,
    }
}

#[test]
fn a_problem_is_read_as_solvers_read_it_or_refused() {
    let count = std::env::var("KANON_TEST_READINGS").map_or(300, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(14);
    let folder = Folder::with(&[]);
    let mut problems = Vec::new();
    let mut files = Vec::new();
    for number in 0..count {
        let name = format!("{number}.smt2");
        problems.push(generate::problem(&mut random));
        folder.write(&name, &problems[number]);
        files.push(folder.path(&name));
    }
    let solvers = std::thread::scope(|scope| {
        let cvc5 = scope.spawn(|| ask_cvc5(&files));
        [("z3", ask_z3(&folder, &files)), ("cvc5", cvc5.join().unwrap())]
    });
    for (name, answers) in &solvers {
        if answers.is_none() {
            // `eprintln!` would be captured, and shown only if the test failed.
            writeln!(std::io::stderr(), "{name} is not installed: the comparison with its reading is skipped").unwrap();
        }
    }
    let mut options = Options::default();
    options.oracle.fill_holes = true;
    let checker = Checker::new(options);
    let mut verdicts = Vec::new();
    let mut faults = Vec::new();
    for (number, problem) in problems.iter().enumerate() {
        let report = checker.check(Input::bytes("x.alethe", PROOF), Some(Input::bytes("x.smt2", problem.clone())));
        let answers: Vec<Answer> = solvers.iter().filter_map(|(_, all)| Some(all.as_ref()?[number])).collect();
        if let Some(fault) = fault(problem, &report, &answers) {
            faults.push(format!("{problem:?}\n    {answers:?}: {}", fault.lines().next().unwrap()));
        }
        verdicts.push(report.verdict);
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    // Without both of these the comparison would show nothing.
    for verdict in [Verdict::Valid, Verdict::Undecided] {
        let seen = verdicts.iter().filter(|&&other| other == verdict).count();
        assert!(seen >= count / 10, "only {seen} of {count} problems are {verdict:?}");
    }
}
