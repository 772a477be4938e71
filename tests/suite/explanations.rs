//! Failures in the words of logic: the `$explain.` programs, holes by their reasons, and text that stays text.

use insta::assert_snapshot;

use crate::support::{Folder, kanon, project_file};

/// Each note of an error on a line, with one space after its label.
fn notes(error: &str) -> Vec<String> {
    let notes = error.lines().filter_map(|line| line.strip_prefix("   = "));
    notes.map(|note| note.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_bundled_rules_say_what_is_wrong() {
    for format in ["cpc", "alethe", "resolute"] {
        let path = format!("tests/explanations/{format}.test");
        let text = project_file(&path);
        let expected: Vec<&str> = text.lines().skip(1).filter_map(|line| line.strip_prefix("; ")).collect();
        let output = kanon(&format!("test {path}")).stderr;
        let errors: Vec<&str> = output.split("error: ").skip(1).collect();
        assert_eq!(errors.len(), expected.len(), "{output}");
        for (error, line) in errors.into_iter().zip(expected) {
            assert!(notes(error).iter().any(|note| note == line), "no `{line}` in {error}");
            assert!(!error.contains("stuck at") && !error.contains("no explanation"), "{error}");
        }
    }
}

#[test]
fn a_failure_shows_the_rule_the_premises_and_the_fault() {
    let long = (0..30)
        .map(|number| format!("(< x {number})"))
        .collect::<Vec<_>>()
        .chunks(3)
        .map(|some| some.join(" "))
        .collect::<Vec<_>>();
    let parts: String =
        long.iter().enumerate().map(|(at, some)| format!("(define @t{at} () (and {some}))\n")).collect();
    let proof = format!(
        "(declare-const x Int)\n{parts}(define @long () (or @t0 @t1 @t2 @t3 @t4 @t5 @t6))\n(define @short () (not @t0))
(assume a @long)\n(assume b @short)
(step c :rule chain_m_resolution :premises (a b) :args ((or @t2 @t3 @t4 @t5 @t6) (@list true) (@list @t0)))"
    );
    let error = Folder::with(&[("x.cpc", &proof)]).kanon("check x.cpc").stderr;
    // The place of the rule changes with its file.
    let lines: Vec<&str> = error.lines().filter(|line| !line.contains("declared at")).collect();
    assert_snapshot!(lines.join("\n"));
}

const LESS: &str = "; The second numeral is the greater.
(declare-rule less ((m Int) (n Int)) :args (m n) :requires ((($below m n) true)) :conclusion (< m n))";
const BELOW: &str = "(program $below ((m Int) (n Int)) :signature (Int Int) Bool ((($below m n) (eo::gt n m))))";

/// The verdict's code and the notes of a wrong step by `less`, with these further commands beside the rule.
fn less(commands: &str, flags: &str) -> (i32, Vec<String>) {
    let folder = Folder::with(&[
        ("less.eo", &format!("{BELOW}\n{LESS}\n{commands}")),
        ("broken.eo", "(program"),
        ("x.cpc", "(step a :rule less :args (1 2))\n(step b :rule less :args (2 1))"),
    ]);
    let run = folder.kanon(&format!("check --with less.eo --fragment {flags} x.cpc"));
    (run.code, notes(&run.stderr))
}

fn explanation(subject: &str, result: &str) -> String {
    format!(
        "(program $explain.{subject} ((m Int) (n Int)) :signature (Int Int) @List ((($explain.{subject} m n) {result})))"
    )
}

#[test]
fn a_rule_or_a_requirement_of_ones_own_can_have_an_explanation() {
    let has = |notes: &[String], line: &str| notes.iter().any(|note| note.starts_with(line));
    let (_, plain) = less("", "");
    assert!(
        has(&plain, "says: The second numeral is the greater.") && has(&plain, "where: m is 2, n is 1"),
        "{plain:?}"
    );
    for subject in ["less", "$below"] {
        let lines = r#"(@list (@list "too large" m "is not below" (@list n m) ", by far") (@list "idle" @list.nil))"#;
        let (code, notes) = less(&explanation(subject, lines), "");
        assert_eq!((code, notes.last().unwrap().as_str()), (1, "too large: 2 is not below 1, 2, by far"));
        assert!(!has(&notes, "stuck at"), "{notes:?}");
    }
}

#[test]
fn a_bad_explanation_leaves_the_verdict_and_the_plain_message() {
    for (commands, complaint) in [
        (explanation("less", "($explain.less (eo::add m 1) n)"), "takes more time or memory"),
        (explanation("less", "(eo::list_nth @list @list.nil m)"), "is stuck at (eo::list_nth"),
        (explanation("less", "true"), "gives no list"),
        (explanation("less", "(@list (@list m))"), "does not start with a label"),
        ("(include \"broken.eo\" :on-failure)".into(), "does not load"),
        ("(include \"absent.eo\" :on-failure)".into(), "does not load"),
    ] {
        let (code, notes) = less(&commands, "--max-work 1000000");
        assert_eq!(code, 1, "{commands}");
        assert!(notes.iter().any(|note| note.starts_with("no explanation") && note.contains(complaint)), "{notes:?}");
        assert!(notes.iter().any(|note| note.starts_with("stuck at")), "{notes:?}");
    }
}

#[test]
fn an_accepted_step_loads_and_calls_no_explanation() {
    let rules = format!("{BELOW}\n{LESS}\n{}\n(include \"late.eo\" :on-failure)", explanation("less", "@list.nil"));
    let folder = Folder::with(&[
        ("less.eo", &rules),
        ("late.eo", "(declare-rule anything () :conclusion false)"),
        ("right.cpc", "(step a :rule less :args (1 2))"),
        ("late.cpc", "(step a :rule anything)"),
    ]);
    let run = folder.kanon("check --with less.eo --fragment --stats right.cpc");
    assert!(run.code == 0 && run.stderr.contains("$below") && !run.stderr.contains("$explain"), "{run:?}");
    assert!(folder.kanon("check --with less.eo late.cpc").stderr.contains("unknown rule"));
}

#[test]
fn holes_are_grouped_by_what_the_solver_says_of_them() {
    let folder = Folder::with(&[
        ("x.smt2", "(declare-const p Bool) (check-sat)"),
        (
            "x.cpc",
            "(define q () p)\n; trust LEMMA arith\n(step a :rule trust :args (p))\n; trusted by none\n(step b :rule trust :args (p))
; trust LEMMA arith\n(step c :rule trust :args (false))",
        ),
        (
            "x.alethe",
            "(step a (cl p) :rule hole :args (\"LEMMA\" \"UF\" p 3))\n(step b (cl) :rule hole :args (\"LEMMA\" \"UF\"))",
        ),
        ("x.resolute", "(oracle () :blast)"),
    ]);
    for (proof, group) in [
        ("x.cpc", "  2 by trust (LEMMA arith): the first is step a at x.cpc:3:1\n  1 by trust: step b at x.cpc:5:1\n"),
        ("x.alethe", "  2 by hole (LEMMA UF): the first is step a at x.alethe:1:1\n"),
        ("x.resolute", "  1 by oracle (blast): at x.resolute:1:1\n"),
    ] {
        let run = folder.kanon(&format!("check {proof} x.smt2"));
        assert!(run.code == 3 && run.stderr.contains(&format!("{group}help: --fill-holes")), "{}", run.stderr);
    }
    let filled = folder.kanon("check --fill-holes --no-builtin-provers x.cpc x.smt2").stderr;
    assert!(filled.contains("help: --solver") && !filled.contains("help: --fill-holes"), "{filled}");
    assert!(folder.kanon("check --json x.resolute x.smt2").stdout.contains("\"reason\":\"blast\""));
}

#[test]
fn hidden_characters_are_escaped_in_text_json_and_csv() {
    let name = "a\u{202e}b\u{200b}\u{fe0f}\u{1b}\u{e0041}é";
    let folder = Folder::with(&[("x.cpc", &format!("(step |{name}| :rule symm)"))]);
    let escaped = r"a\u{202e}b\u{200b}\u{fe0f}\u{1b}\u{e0041}é";
    let is_plain = |text: &str| text.chars().all(|c| matches!(c, ' '..='~' | '\n' | 'é'));
    let text = folder.kanon("check x.cpc").stderr;
    assert!(text.contains(escaped) && is_plain(&text), "{text}");
    let json = folder.kanon("check --json x.cpc").stdout;
    assert!(is_plain(&json), "{json}");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["error"]["step"], name);
    folder.kanon("batch x.cpc --report x.jsonl");
    let csv = folder.kanon("report x.jsonl --csv -").stdout;
    assert!(csv.contains(escaped) && is_plain(&csv), "{csv}");
}

#[test]
fn the_examples_of_the_manual_say_what_it_says() {
    let page = project_file("docs/explanations.md");
    let rule = project_file("examples/explained.eo");
    assert!(rule.lines().all(|line| page.contains(line)));
    let folder = Folder::with(&[
        ("x.eo", &rule),
        ("x.smt2", "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (assert (or p q r))"),
        ("x.cpc", "(assume a (or p q r)) (step b :rule widen :premises (a) :args ((or r p)))"),
        (
            "proof.alethe",
            "(step t1 (cl p q) :rule hole)\n(step t2 (cl (not p) r) :rule hole)
(step t3 (cl q) :rule resolution :premises (t1 t2) :args (p true))",
        ),
    ]);
    assert_eq!(
        notes(&folder.kanon("check --with x.eo x.cpc x.smt2").stderr).pop().unwrap(),
        "lost: the conclusion lacks q"
    );
    let error = folder.kanon("check proof.alethe x.smt2").stderr;
    assert!(
        error.lines().all(|line| line.contains("declared at") || page.contains(line)) && error.contains("left over"),
        "{error}"
    );
}
