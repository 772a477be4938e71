//! The files of SAT solvers as people have them, and the formats that are not read.

use std::io::{Read, Write};
use std::process::Command;

use kanon::Verdict::{Invalid, Undecided, Valid};
use kanon::{Input, Options, Report};

use crate::support::Folder;

/// Every clause over two variables.
const CLAUSES: &str = "1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";
const SQUARE: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";
const SATISFIABLE: &str = "p cnf 3 2\n1 2 0\n1 -2 0\n";

/// Refutations of the square.
const PROOFS: [(&str, &[u8]); 4] = [
    ("x.drat", b"1 0\n0\n"),
    ("x.lrat", b"5 1 0 1 2 0\n6 0 5 3 4 0\n"),
    ("x.drat", b"a\x02\0a\0"),
    ("x.lrat", b"a\x0a\x02\0\x02\x04\0a\x0c\0\x0a\x06\x08\0"),
];

/// Three pigeons in two holes.
const PIGEONS: &str = "p cnf 6 9\n1 2 0 3 4 0 5 6 0 -1 -3 0 -1 -5 0 -3 -5 0 -2 -4 0 -2 -6 0 -4 -6 0\n";

fn check_with(options: &Options, name: &str, proof: impl AsRef<[u8]>, formula: impl AsRef<[u8]>) -> Report {
    kanon::check(options, Input::bytes(name, proof.as_ref()), Some(Input::bytes("x.cnf", formula.as_ref())))
}

fn check(name: &str, proof: impl AsRef<[u8]>, formula: impl AsRef<[u8]>) -> Report {
    check_with(&Options::default(), name, proof, formula)
}

fn bzip2(text: &str) -> Vec<u8> {
    let mut packed = Vec::new();
    bzip2::read::BzEncoder::new(text.as_bytes(), bzip2::Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

fn lz4(text: &str) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn legacy_lz4(text: &str) -> Vec<u8> {
    let block = lz4_flex::block::compress(text.as_bytes());
    [&b"\x02\x21\x4c\x18"[..], &(block.len() as u32).to_le_bytes(), &block].concat()
}

#[test]
fn bzip2_and_lz4_are_read_stream_after_stream() {
    let (head, tail) = SQUARE.split_at(17);
    let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0no".to_vec();
    for parts in [
        vec![bzip2(head), bzip2(""), bzip2(tail)],
        vec![lz4(head), lz4(""), lz4(tail)],
        vec![legacy_lz4(head), legacy_lz4(tail)],
        vec![legacy_lz4(head), legacy_lz4(tail)[4..].to_vec()],
        vec![skippable.clone(), legacy_lz4(head), skippable, lz4(tail)],
    ] {
        let report = check("x.drat", "1 0\n0\n", parts.concat());
        assert_eq!((report.error, report.notes), (None, Vec::new()));
    }
}

#[test]
fn a_compressed_file_that_is_cut_decides_nothing() {
    for (packed, magic) in [(bzip2("1 0\n0\n"), 4), (lz4("1 0\n0\n"), 4), (legacy_lz4("1 0\n0\n"), 5)] {
        assert_eq!(check("x.drat", &packed, SQUARE).verdict, Valid);
        for length in magic..packed.len() {
            assert_eq!(check("x.drat", &packed[..length], SQUARE).verdict, Undecided, "{length} of {packed:?}");
        }
    }
}

#[test]
fn an_empty_block_does_not_end_a_frame_of_lz4() {
    let stored = |text: &str| [&(text.len() as u32 | 1 << 31).to_le_bytes(), text.as_bytes()].concat();
    let header = |size: Option<usize>| {
        let info = lz4_flex::frame::FrameInfo::new().content_size(size.map(|size| size as u64));
        let mut encoder = lz4_flex::frame::FrameEncoder::with_frame_info(info, Vec::new());
        encoder.write_all(&vec![b' '; size.unwrap_or(1)]).unwrap();
        encoder.finish().unwrap()[..if size.is_some() { 15 } else { 7 }].to_vec()
    };
    for empty in [stored(""), vec![1, 0, 0, 0, 0]] {
        for (nothing, start) in [(header(None), header(None)), (header(Some(0)), header(Some(6)))] {
            let blocks = [empty.clone(), stored("1 0\n"), empty.clone(), stored("0\n"), empty.clone()].concat();
            let cut = [nothing, vec![0; 4], start, blocks].concat();
            assert_eq!(check("x.drat", &cut, SQUARE).verdict, Undecided);
            assert_eq!(check("x.drat", [cut, vec![0; 4]].concat(), SQUARE).verdict, Valid);
        }
    }
}

#[test]
fn an_extension_outranks_a_guess_but_not_the_syntax() {
    let wrapped = "5 1 0\n1 2 0\n6 0\n5 3 4 0\n";
    assert_eq!(check("x.lrat.bz2", bzip2(wrapped), SQUARE).format, Some(kanon::Format::Lrat));
    assert_eq!(check("x.drat.lz4", lz4("2 0 1 0\n"), SQUARE).format, Some(kanon::Format::Drat));
    assert_eq!(check("x.drat", "4 d 0\n5 1 0 1 2 0\n6 0 5 3 4 0\n", SQUARE).format, Some(kanon::Format::Lrat));
    assert_eq!(check("x.drat", PROOFS[3].1, SQUARE).verdict, Valid);
    let error = check("x.lrat", "1 2 0\n1 0\n", SQUARE).error.unwrap();
    assert!(error.to_string().contains("--format drat"), "{error}");

    let folder = Folder::with(&[("x.lrat", wrapped)]);
    folder.write("x.cnf.lz4", lz4(SQUARE));
    assert_eq!(folder.kanon("check x.lrat").code, 0);
}

#[test]
fn what_a_solver_prints_around_a_refutation_does_no_harm() {
    let heads = ["", "c banner\nc\n", "o proof DRUP\n", "==[ Search ]==\n| 2 variables |\n", "s UNSATISFIABLE\n"];
    let tails =
        ["", "s UNSATISFIABLE\nc bye\n", "v 0\n", "UNSAT", "d 1 2", "7 -", "a\x0e\u{80}", "0 restarts\n", "\0\0"];
    for (name, proof) in PROOFS {
        for (head, tail) in heads.iter().flat_map(|head| tails.map(|tail| (head, tail))) {
            let whole = [head.as_bytes(), proof, tail.as_bytes()].concat();
            for name in [name, "out"] {
                assert_eq!(check(name, &whole, SQUARE).error, None, "{name} {}", whole.escape_ascii());
                let weaker = SQUARE.replace("-1 -2 0", "-1 2 0");
                assert_eq!(check(name, &whole, weaker).verdict, Invalid, "{name} {}", whole.escape_ascii());
            }
        }
    }
    assert_eq!(check("out", b"a\x02\x04\0c restart\na\x02\0a\0", SQUARE).verdict, Valid);
    assert_eq!(check("out", "c first\r1 0\r0\r", SQUARE).verdict, Valid);
    assert_eq!(check("x.drat", "1 2 0\nx\n1 0\n0\n", SQUARE).verdict, Invalid);
    assert_eq!(check("x.lrat", "5 1 0 1 2 0\n6 0 5 3 4", SQUARE).verdict, Invalid);
}

#[test]
fn a_faulty_formula_is_read_only_where_every_reading_has_the_clauses() {
    // The verdicts on a right proof and on a wrong one, and what is said.
    for (formula, right, wrong, said) in [
        (CLAUSES.to_owned(), Valid, Invalid, "no header"),
        (format!("p cnf 1 4\n{CLAUSES}"), Valid, Invalid, "variable 2 is beyond"),
        (format!("c old\n{SQUARE}").replace('\n', "\r"), Valid, Invalid, "CR alone"),
        (SQUARE.replace("-1 -2 0", "-1 -2"), Valid, Invalid, "does not end in 0"),
        (format!("{SQUARE}\x1a"), Valid, Invalid, "text after the last clause"),
        (format!("p cnf 2 5\n{CLAUSES}"), Valid, Undecided, "promises 5"),
        (format!("{SQUARE}%\n1 0\n"), Valid, Undecided, "after `%`"),
        (format!("p cnf 2 3\n{CLAUSES}"), Undecided, Undecided, "header's 3 clauses"),
        (format!("{SQUARE}0\n"), Undecided, Undecided, "header's 4 clauses"),
        (SQUARE.replace("-1 -2 0\n", "-1 -2"), Undecided, Undecided, "cut short"),
        (SQUARE.replace("-1 -2 0", "-1 -2").replace("2 4", "2 5"), Undecided, Undecided, "cut short"),
        (SQUARE.replace("-1 -2 0", "%\n-1 -2 0"), Undecided, Undecided, "promises 4"),
        (SQUARE.replace("-1 -2 0", "-1 -2\n%\n3 0"), Undecided, Undecided, "found `%`"),
        (SQUARE.replace("-1 -2 0", "c note\r3\n-1 -2 0"), Undecided, Undecided, "lone CR"),
        (SQUARE.replace("-1 -2 0", "p cnf 2 1\n-1 -2 0"), Undecided, Undecided, "found `p`"),
        (SQUARE.replace("cnf", "wcnf"), Undecided, Undecided, "expected `cnf`"),
    ] {
        for (name, proof) in PROOFS {
            let report = check(name, proof, &formula);
            assert_eq!(report.verdict, right, "{formula}");
            assert!(format!("{:?} {:?}", report.notes, report.error).contains(said), "{report:?}");
        }
        assert_eq!(check("x.drat", "0\n", &formula).verdict, wrong, "{formula}");
    }
    assert!(check("x.drat", "1 0\n", format!("{SQUARE}%\n0\n")).notes.is_empty());
}

#[test]
fn every_lemma_of_a_fragment_is_checked() {
    let mut options = Options::default();
    options.fragment = true;
    for (name, proof, expected) in [
        ("x.drat", "", Valid),
        ("x.drat", "1 0\nd 1 2 0\n3 -2 0\n-3 2 0\n", Valid),
        ("x.drat", "-1 3 0\n-3 0\n", Invalid),
        ("x.drat", "3 2 0\n-3 2 0\n-3 -2 0\n3 -2 0\n", Invalid),
        ("x.drat", "-1 2 0\n-1 -2 0\nd -1 -2 0\n", Invalid),
        ("x.drat", "d 1 2 0\nd 1 -2 0\n-1 0\n", Valid),
        ("x.drat", "1 0\n3", Invalid),
        ("x.lrat", "3 1 0 1 2 0\n4 3 -2 0 0\n", Valid),
        ("x.lrat", "3 1 0 1 0\n4 3 0 0\n5 -3 0 0\n", Invalid),
        ("x.lrat", "3 -1 0 0\n", Invalid),
        ("x.lrat", "3 1 0 1 2 0\n4 3", Invalid),
    ] {
        assert_eq!(check_with(&options, name, proof, SATISFIABLE).verdict, expected, "{proof}");
        assert_eq!(check(name, proof, SATISFIABLE).verdict, Invalid, "{proof}");
    }
    let idle = "3 0\n-3 4 0\n-4 5 0\n-5 6 0\n-6 -3 7 0\n";
    assert_eq!(check_with(&options, "x.drat", idle, SATISFIABLE).verdict, Valid);
    let may_lack_a_clause = SATISFIABLE.replace("3 2", "3 3");
    assert_eq!(check_with(&options, "x.drat", "3 0\n", may_lack_a_clause).verdict, Undecided);
}

#[test]
fn the_modes_of_drat_trim_print_its_words() {
    let folder = Folder::with(&[
        ("square.cnf", SQUARE),
        ("sat.cnf", SATISFIABLE),
        ("unit.drat", "1 0\n"),
        ("wrong.drat", "-1 0\n"),
        ("rat.drat", "3 0\n"),
        ("freed.drat", "d 1 2 0\n1 0\n"),
        ("model.drat", "1 0\nd 1 2 0\nd 1 -2 0\nd 1 0\n"),
        ("square.drat", "d 1 2 0\nd 1 -2 0\nd -1 2 0\nd -1 -2 0\n"),
        ("x.frat", ""),
        ("hinted", "5 1 0 1 2 0\n6 0 5 3 4 0\n"),
    ]);
    for (words, last, code) in [
        ("sat.cnf unit.drat", "s NOT VERIFIED", 1),
        ("sat.cnf unit.drat -f", "s DERIVATION", 1),
        ("sat.cnf wrong.drat -f", "s NOT VERIFIED", 1),
        ("sat.cnf rat.drat -f", "s DERIVATION", 1),
        ("sat.cnf rat.drat -f -U", "s NOT VERIFIED", 1),
        ("square.cnf unit.drat -f -f -t 5 -t 0 -U -O -R", "s VERIFIED", 0),
        ("square.cnf unit.drat -f -L out.lrat", "s VERIFIED", 0),
        ("square.cnf freed.drat", "s NOT VERIFIED", 1),
        ("square.cnf freed.drat -p", "s VERIFIED", 0),
        ("sat.cnf model.drat -S", "s VERIFIED", 0),
        ("sat.cnf unit.drat -S", "s VERIFIED", 0),
        ("sat.cnf wrong.drat -S", "s NOT VERIFIED", 1),
        ("square.cnf square.drat -S", "s NOT VERIFIED", 1),
        ("square.cnf x.frat", "", 2),
        ("square.cnf hinted", "", 2),
        ("square.cnf unit.drat -D", "s VERIFIED", 0),
    ] {
        let run = folder.kanon(&format!("drat-trim {words}"));
        assert_eq!((run.stdout.lines().last().unwrap_or(""), run.code), (last, code), "{words}: {run:?}");
    }
    assert_eq!(folder.kanon("check out.lrat square.cnf").code, 0);
    assert!(!folder.path("unit.drat").exists());
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let refused = |report: Report, name: &str| {
        assert_eq!(report.verdict, Undecided, "{name}: {report:?}");
        assert!(report.error.unwrap().message().contains(&format!("format {name}")), "{name}");
    };
    for (extension, name) in [("dpr", "PR"), ("lpr.gz", "LPR"), ("lsr", "LSR"), ("frat", "FRAT"), ("pbp", "VeriPB")] {
        refused(check(&format!("x.{extension}"), "0\n", SQUARE), name);
    }
    for (proof, name) in [
        (&b"c banner\no 1 1 2 0\n"[..], "FRAT"),
        (b"o\x02\x0a\x04\0o\x04\x02\0", "FRAT"),
        (b"a 5 1 0 l 1 2 0\n", "FRAT"),
        (b"pseudo-Boolean proof version 2.0\nf 4\nrup 1 x1 >= 1 ;\n", "VeriPB"),
        (b"pseudo-Boolean proof version 1.2\nf 4 0\n", "VeriPB"),
        (b"i 1 2 0\nq 0\n", "IDRUP"),
    ] {
        refused(check("x.drat", proof, SQUARE), name);
        refused(check("out", proof, SQUARE), name);
    }
    let atoms: String = (0..5000).map(|number| format!("(declare-fun p{number} () Bool)\n")).collect();
    for (proof, name) in [
        ("unsat\n(\n(define cvc.p (var 0 Bool))\n(check (# a (holds cvc.p) a)))", "LFSC"),
        ("unsat\n(check (% p (term Bool) (: (holds cln) p)))", "LFSC"),
        ("unsat\n(set .c1 (input :conclusion (false)))", "veriT 2016"),
        (&format!("{atoms}(assume p1)\n(assume (not p1))\n(declare-fun rup () Proof)\n(infer rup)"), "Z3 clause log"),
    ] {
        for file in ["out", "x.alethe", "x.cpc"] {
            refused(crate::support::check(file, proof, Some("(assert false)")), name);
        }
    }
}

#[test]
fn a_step_is_taken_for_pr_or_sr_only_if_its_witness_holds() {
    let formula = "p cnf 4 6\n1 2 0 3 4 0 -1 -3 0 -2 -4 0 -1 -2 0 -3 -4 0\n";
    for (name, proof, said) in [
        ("x.drat", "-1 -1 2 3 -4 0\n0\n", Some("format PR")),
        ("x.drat", "-1 -1 2 -1 3 4 4 3 0\n0\n", Some("format SR")),
        ("x.lrat", "7 -1 -1 2 3 -4 0 0\n8 0 7 0\n", Some("format LPR")),
        ("x.drat", "-1 -1 2 0\n0\n", None),
        ("x.drat", "1 2 1 3 0\n0\n", None),
        ("x.lrat", "7 -1 -1 3 0 0\n8 0 7 0\n", None),
    ] {
        let report = check(name, proof, formula);
        assert_eq!(report.verdict, if said.is_some() { Undecided } else { Invalid }, "{proof}");
        assert!(report.error.unwrap().message().contains(said.unwrap_or("")), "{proof}");
    }
    assert_eq!(check("x.drat", "-1 -1 -1 0\n0\n", PIGEONS).verdict, Valid);
}

#[cfg(unix)]
#[test]
fn the_environment_does_not_reach_the_sat_solver() {
    let folder = Folder::with(&[("x.cnf", PIGEONS), ("x.drat", "1 2 0\n")]);
    let run = |variables: &[(&str, &str)]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
        command.args(["drat-trim", "x.cnf", "x.drat", "-S"]).current_dir(folder.path(""));
        command.envs(variables.iter().copied()).output().unwrap()
    };
    let plain = run(&[]);
    assert!(String::from_utf8_lossy(&plain.stderr).contains("unsatisfiable"));
    for name in ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE", "CADICAL_API_TRACE"] {
        assert_eq!(run(&[(name, "trace")]), plain);
    }
    assert!(!folder.path("trace").exists());
}
