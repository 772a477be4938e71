//! `kanon batch` and `kanon report`.

use std::collections::BTreeMap;

use crate::support::Folder;

const PROBLEM: &str = "(assert false) (check-sat)";

fn library() -> Folder {
    Folder::with(&[
        ("lib/right.cpc", "(assume a false)"),
        ("lib/right.smt2", PROBLEM),
        ("lib/deep/holey.smt2.cpc", "(step a :rule trust :args (false))"),
        ("lib/deep/holey.smt2", PROBLEM),
        ("lib/=wrong.CPC", "(assume a (not true))"),
        ("lib/=wrong.smt2", PROBLEM),
        ("lib/huge.cpc", "(define a () (eo::pow 2 4000000000))"),
        ("lib/unit.drat", "0\n"),
        ("lib/unit.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
        ("lib/notes.txt", "no proof"),
    ])
}

/// Each proof's verdict. No proof may be there twice.
fn verdicts(report: &str) -> Vec<(String, String)> {
    let field = |line: &str, key: &str| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()[key].as_str().unwrap().to_owned()
    };
    let all: BTreeMap<_, _> = report.lines().map(|line| (field(line, "proof"), field(line, "verdict"))).collect();
    assert_eq!(all.len(), report.lines().count());
    all.into_iter().collect()
}

fn expected() -> Vec<(String, String)> {
    let all = [
        ("=wrong.CPC", "invalid"),
        ("deep/holey.smt2.cpc", "incomplete"),
        ("huge.cpc", "undecided"),
        ("right.cpc", "valid"),
        ("unit.drat", "valid"),
    ];
    all.map(|(proof, verdict)| (format!("lib/{proof}"), verdict.to_owned())).into()
}

#[test]
fn a_folder_is_paired_checked_and_summed_up() {
    let folder = library();
    let run = folder.kanon("batch lib --report all.jsonl");
    assert_eq!((run.code, verdicts(&folder.read("all.jsonl"))), (1, expected()));
    let has_row =
        |words: &[&str]| run.stdout.lines().any(|line| line.split_whitespace().collect::<Vec<_>>().starts_with(words));
    assert!(has_row(&["valid", "2"]) && has_row(&["total", "5"]) && has_row(&["1", "1", "trust"]), "{}", run.stdout);
    assert_eq!(folder.kanon("batch lib --report all.jsonl").code, 2, "a report is never overwritten");
}

#[test]
fn added_rules_do_not_disturb_clausal_proofs_and_a_broken_signature_stops_the_batch() {
    let folder = library();
    folder.write("own.eo", "(declare-rule own ((A Bool)) :premises ((not (not A))) :conclusion A)");
    assert_eq!(verdicts(&folder.kanon("batch lib --with own.eo --report -").stdout), expected());
    let run = folder.kanon("batch lib --signature own.eo --report -");
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
}

#[test]
fn problems_can_be_listed_or_lie_elsewhere() {
    let folder = library();
    folder.write("list", "# A comment.\nlib/right.cpc\nlib/deep/holey.smt2.cpc\tlib/right.smt2\n");
    assert_eq!(folder.kanon("batch --list list").code, 3);
    folder.write("other/holey.smt2", "(assert broken)");
    assert_eq!(folder.kanon("batch lib/deep --problems other").code, 2);
}

#[test]
fn resuming_loses_and_repeats_nothing_wherever_the_kill_came() {
    let folder = library();
    let whole = folder.kanon("batch lib --report -").stdout;
    let first = whole.find('\n').unwrap();
    for length in [0, 1, first - 1, first, first + 1, first + 30, whole.len()] {
        folder.write("cut.jsonl", &whole[..length]);
        folder.kanon("batch ./lib --report cut.jsonl --resume");
        let resumed = folder.read("cut.jsonl");
        assert_eq!(verdicts(&resumed), expected());
        assert!(length < first || resumed.starts_with(&whole[..first]), "the first proof was checked again");
    }
}

#[test]
fn shards_merge_into_the_whole() {
    let folder = library();
    for shards in [[0, 1, 2], [1, 2, 3]] {
        let all = shards.map(|shard| folder.kanon(&format!("batch lib --shard {shard}/3 --report -")).stdout);
        assert_eq!(verdicts(&all.concat()), expected());
        all.iter().zip(["a", "b", "c"]).for_each(|(report, name)| folder.write(name, report));
    }
    assert_eq!(verdicts(&folder.kanon("report a b c a --out -").stdout), expected());
}

/// A line as version 1 writes it, which every later version must read.
const VERSION_1: &str = r#"{"version":1,"proof":"=a,b.cpc","problem":null,"verdict":"invalid","format":"cpc","steps":2,"holes":{"trust":1},"error":{"kind":"rejected","message":"no","location":{"file":"a","line":1,"column":1},"source":"(step)","step":"@p1","rule":"symm","notes":[{"label":"found","text":"p"}]},"seconds":0.5}"#;

#[test]
fn a_stored_report_opens_and_its_text_stays_text_in_csv() {
    let folder = Folder::with(&[
        ("old", VERSION_1),
        ("new", &VERSION_1.replace(":1,\"proof", ":3,\"proof")),
        ("junk", "junk\n"),
    ]);
    let csv = folder.kanon("report old --csv -").stdout;
    assert_eq!(csv.lines().nth(1), Some("\"'=a,b.cpc\",,invalid,cpc,2,1,0.500000,no,'@p1,symm"));
    assert!(folder.kanon("report new").stderr.contains("later version"));
    assert_eq!([folder.kanon("report junk").code, folder.kanon("report old --csv new").code], [2, 2]);
}
