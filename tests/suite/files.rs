//! Files as people and solvers save them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use kanon::{Checker, Input, Options, Verdict};

use crate::support::{Folder, check};

const PROBLEM: &str = "(declare-const p Bool)\n(assert p)\n(assert (not p))\n(check-sat)\n";
const STEPS: &str = "(assume a p)\n(assume b (not p))\n(step c false :rule contra :premises (a b))\n";

/// Every example that needs no option: its proof and its problem.
fn examples() -> Vec<(PathBuf, PathBuf)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let folders = ["", "alethe", "resolute", "clausal", "smmt"].map(|folder| std::fs::read_dir(root.join(folder)));
    let files = folders.into_iter().flatten().flatten().map(|entry| entry.unwrap().path());
    let pair = |proof: PathBuf| {
        let problem = ["smt2", "cnf", "gnf"]
            .map(|kind| proof.with_extension("").with_extension(kind))
            .into_iter()
            .find(|path| path.exists())?;
        let plain = kanon::check(&Options::default(), Input::file(&proof), Some(Input::file(&problem)));
        (plain.verdict == Verdict::Valid).then_some((proof, problem))
    };
    files.filter_map(pair).collect()
}

fn variants(bytes: &[u8], comment: &str) -> Vec<Vec<u8>> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(bytes).unwrap();
    let mut all =
        vec![gzip.finish().unwrap(), liblzma::encode_all(bytes, 0).unwrap(), zstd::encode_all(bytes, 1).unwrap()];
    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) {
        let wide =
            |order: fn(u16) -> [u8; 2]| "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(order).collect();
        all.extend(
            [text.replace('\n', "\r\n"), format!("\u{feff}{text}"), text.trim_end().into()].map(String::into_bytes),
        );
        all.extend([wide(u16::to_le_bytes), wide(u16::to_be_bytes)]);
        all.push([comment.as_bytes(), " é ".as_bytes(), b"\xff\xe9\n", bytes].concat());
    }
    all
}

#[test]
fn encodings_and_names_do_not_change_a_verdict() {
    let (checker, examples) = (Checker::new(Options::default()), examples());
    assert!(examples.len() >= 8);
    for (proof, problem) in examples {
        let comment = if problem.extension().unwrap() == "smt2" { ";" } else { "c" };
        let [proofs, problems] = [&proof, &problem].map(|path| variants(&std::fs::read(path).unwrap(), comment));
        for (number, problem_bytes) in problems.into_iter().enumerate() {
            let name =
                |path: &Path| if number % 2 == 0 { path.to_str().unwrap().to_uppercase() } else { "unnamed".into() };
            let proof_bytes = proofs[number % proofs.len()].clone();
            let report = checker
                .check(Input::bytes(&name(&proof), proof_bytes), Some(Input::bytes(&name(&problem), problem_bytes)));
            assert_eq!(report.error, None, "variant {number} of {proof:?}");
        }
    }
}

#[test]
fn quoted_symbols_are_compared_as_bytes() {
    let verdict = |in_proof: &[u8]| {
        let problem =
            b"(declare-const |\xe9| Bool) (declare-const |\xe8| Bool) (assert |\xe9|) (assert false)".to_vec();
        let proof = [b"(assume a |", in_proof, b"|) (assume b false)"].concat();
        kanon::check(&Options::default(), Input::bytes("x.cpc", proof), Some(Input::bytes("x.smt2", problem))).verdict
    };
    assert_eq!((verdict(b"\xe9"), verdict(b"\xe8")), (Verdict::Valid, Verdict::Invalid));
}

#[test]
fn solver_output_is_read_as_printed() {
    for proof in [format!("success\nunsat\n(\n{STEPS})\n(exit)\n"), format!("unsat\n({STEPS})"), STEPS.into()] {
        assert_eq!(check("out", &proof, Some(PROBLEM)).verdict, Verdict::Valid);
    }
    for (proof, cause) in [
        ("sat\n", "`sat`"),
        ("unknown\n", "`unknown`"),
        ("(error \"out of memory\")", "an error"),
        ("unsat\n", "no proof"),
        ("", "no proof"),
        (&format!("{STEPS}(exit)(assume d false)"), "after `(exit)`"),
    ] {
        let report = check("out", proof, Some(PROBLEM));
        assert_eq!(report.verdict, Verdict::Invalid);
        assert!(report.error.unwrap().message().contains(cause), "{proof}");
    }
}

#[test]
fn a_proof_that_is_cut_short_is_invalid() {
    let whole = format!("unsat\n(\n{STEPS})");
    for length in 0..whole.len() {
        assert_eq!(check("x.cpc", &whole[..length], Some(PROBLEM)).verdict, Verdict::Invalid, "{length}");
    }
}

#[test]
fn mixed_up_files_are_named() {
    let files = [
        ("x.smt2", PROBLEM),
        ("x.cpc", STEPS),
        ("empty.smt2", ""),
        ("x.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
        ("x.drat", "0\n"),
        ("empty.cnf", "\n"),
        ("empty.gnf", ""),
    ];
    let folder = Folder::with(&files);
    folder.write("cut.cpc.gz", [0x1f, 0x8b, 8, 0]);
    for (words, cause) in [
        ("check x.smt2 x.cpc", "the proof comes first"),
        ("check x.cnf x.drat", "the proof comes first"),
        ("check --format cpc x.smt2 x.cpc", "the proof comes first"),
        ("carcara check x.smt2 x.cpc", "the proof comes first"),
        ("drat-trim x.drat x.cnf", "the wrong order"),
        ("check x.cpc x.cpc", "not a problem"),
        ("check x.cpc x.cnf", "a command of SMT-LIB"),
        ("check x.cpc empty.smt2", "is empty"),
        ("check x.drat empty.cnf", "is empty"),
        ("check --format smmt x.drat empty.gnf", "is empty"),
        ("check absent.cpc", "cannot read absent.cpc"),
        ("check .", "cannot read ."),
        ("check cut.cpc.gz", "cannot read cut.cpc.gz"),
    ] {
        let run = folder.kanon(words);
        assert!(run.code == 2 && run.stderr.contains(cause), "{words}: {run:?}");
    }
    assert_eq!(folder.kanon("check x.drat").code, 0, "the formula lies beside it");
}

#[test]
fn an_empty_proof_is_named_in_every_format() {
    let formula = "p cnf 1 1\n1 0\n";
    let problems = [PROBLEM, PROBLEM, PROBLEM, formula, formula, "digraph 1 0 0\n1 0\n"];
    for (extension, problem) in ["cpc", "alethe", "resolute", "drat", "lrat", "proof"].into_iter().zip(problems) {
        let report = check(&format!("x.{extension}"), "", Some(problem));
        assert_eq!(report.verdict, Verdict::Invalid, "{extension}");
        assert!(report.error.unwrap().message().contains("there is no proof in x."), "{extension}");
    }
}

#[test]
fn a_proof_can_come_from_a_pipe_and_the_output_can_be_closed() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
    let mut child = command
        .args(["check", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    let padding = "(step r :rule refl :args (p))\n".repeat(20_000);
    write!(child.stdin.take().unwrap(), "(declare-const p Bool) {padding} {STEPS}").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}
