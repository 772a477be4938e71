//! How a proof gets its problem: it is never checked against less than the user meant.

use serde_json::Value;

use crate::support::{Folder, records};

/// It holds on its own assumptions, and refutes only the first of these problems.
const PROOF: &str = "(assume h false)";
const UNSAT: &str = "(assert false) (check-sat)";
const SAT: &str = "(assert true) (check-sat)";

/// The exit code and the only record of a batch.
fn only(folder: &Folder, words: &str) -> (i32, Value) {
    let run = folder.kanon(&format!("batch {words} --report -"));
    let [record] = records(&run.stdout).try_into().expect(words);
    (run.code, record)
}

#[test]
fn a_missing_folder_or_problem_is_an_error() {
    let folder = Folder::with(&[("proofs/x.cpc", PROOF), ("problems/y.smt2", UNSAT), ("list", "proofs/x.cpc")]);
    for missing in ["absent", "list"] {
        let run = folder.kanon(&format!("batch proofs --problems {missing} --report out"));
        assert!(run.code == 2 && run.stderr.contains(missing) && !folder.path("out").exists(), "{run:?}");
    }
    for given in ["proofs", "proofs/x.cpc", "--list list"] {
        let (code, record) = only(&folder, &format!("{given} --problems problems"));
        assert_eq!((code, &record["error"]["message"]), (2, &"the problem of proofs/x.cpc is not in problems/".into()));
    }
}

#[test]
fn a_proof_given_alone_gets_the_problem_at_its_place() {
    let folder = Folder::with(&[
        ("proofs/deep/x.cpc", PROOF),
        ("problems/deep/x.smt2", SAT),
        ("problems/x.smt2", UNSAT),
        ("proofs/y.cpc", PROOF),
        ("problems/y.smt2", UNSAT),
        ("list", "proofs/deep/x.cpc\r\n"),
    ]);
    let absolute = folder.path("proofs/deep/x.cpc").display().to_string();
    for given in ["proofs/deep/x.cpc", "--list list", "proofs/../proofs/deep/x.cpc", &absolute] {
        let (code, record) = only(&folder, &format!("{given} --problems problems"));
        assert_eq!((code, &record["problem"]), (1, &"problems/deep/x.smt2".into()), "{given}");
        assert!(record["trusted"][0].as_str().unwrap().ends_with("and not problems/x.smt2"));
    }
    assert_eq!(only(&folder, "proofs/y.cpc --problems problems").0, 0);

    // The first has its folder under the problems, and the problem of the second is that of another proof.
    for proof in ["proofs/deep/y.cpc", "proofs/other/y.cpc"] {
        folder.write(proof, PROOF);
        let (code, record) = only(&folder, &format!("{proof} --problems problems"));
        assert!(code == 2 && record["error"]["message"].as_str().unwrap().contains("ambiguous"), "{record}");
    }
}

#[test]
fn the_format_picks_the_problem_and_a_signature_gets_none() {
    let folder = Folder::with(&[
        ("x.proof", "(step a false :rule none)"),
        ("x.gnf", "p cnf 1 1\n1 0\n"),
        ("x.smt2", SAT),
        ("x.eo", "(declare-const = Bool) (reference \"x.smt2\") (assume h true)"),
    ]);
    assert_eq!(only(&folder, "x.proof").1["problem"], "x.smt2");
    assert_eq!((only(&folder, "x.eo").0, folder.kanon("check x.eo").code), (0, 0));
}

#[cfg(unix)]
#[test]
fn a_problem_that_is_there_and_cannot_be_read_is_an_error() {
    let folder = Folder::with(&[("x.cpc", PROOF), ("x.alethe", "(assume h false)"), ("x.smt2.gz", UNSAT)]);
    for target in ["absent", "x.smt2", ".", "/dev/null"] {
        std::os::unix::fs::symlink(target, folder.path("x.smt2")).unwrap();
        assert_eq!(only(&folder, "x.cpc").0, 2, "{target}");
        let run = folder.kanon("check x.alethe");
        assert!(run.code == 2 && run.stderr.contains("x.smt2"), "{run:?}");
        std::fs::remove_file(folder.path("x.smt2")).unwrap();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with(&[("lib/\\xff.cpc", PROOF), ("lib/\\xff.smt2", UNSAT)]);
    let write = |name: &[u8], text| std::fs::write(folder.path("lib").join(std::ffi::OsStr::from_bytes(name)), text);
    for (name, text) in [(&b"\xff.cpc"[..], PROOF), (b"\xff.smt2", SAT), (b"\xfe.cpc", PROOF), (b"\xfe.smt2", UNSAT)] {
        write(name, text).unwrap();
    }
    folder.write("list", b"lib/\xff.cpc\nlib/\xfe.cpc\tlib/\xfe.smt2\nlib/\\xff.cpc \n");
    for given in ["lib", "--list list", "lib"] {
        assert_eq!(folder.kanon(&format!("batch {given} --report out --resume")).code, 1);
        assert_eq!(folder.read("out").lines().count(), 3, "each proof is checked once");
    }
    let merged = records(&folder.kanon("report out --out -").stdout);
    let verdicts: Vec<_> = merged.iter().map(|r| [&r["proof"], &r["verdict"]].map(|v| v.as_str().unwrap())).collect();
    assert_eq!(verdicts, [["./lib/\\xfe.cpc", "valid"], ["./lib/\\xff.cpc", "invalid"], ["lib/\\xff.cpc", "valid"]]);
}
