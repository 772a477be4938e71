//! Deep, endless and huge input.

use std::process::{Command, Stdio};

use kanon::{ErrorKind, Input, Options, Verdict};

use crate::support::{Folder, check};

const DEEP: usize = 1_000_000;
const NUMBERS: &str = "(declare-const Int Type) (declare-consts <numeral> Int) (declare-const s (-> Int Int))";

fn nested(open: &str, core: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), ")".repeat(depth))
}

#[test]
fn a_term_can_be_a_million_deep() {
    let deep = nested("(not ", "p", DEEP);
    let problem = format!("(declare-const p Bool) (assert (and {deep} false))");
    let proof = format!("(assume a (and {deep} false)) (step b :rule and_elim :premises (a) :args (1))");
    assert_eq!(check("x.cpc", &proof, Some(&problem)).verdict, Verdict::Valid);
    let error = check("x.cpc", &format!("(assume a (and (not {deep}) false))"), Some(&problem)).error.unwrap();
    assert!(error.to_string().len() < 3000);
}

#[test]
fn a_deep_term_can_be_ill_typed_under_overloaded_symbols() {
    let proof = format!("(assume a (= 1 {}))", nested("(- ", "true", DEEP / 10));
    assert_eq!(check("x.cpc", &proof, None).error.unwrap().kind(), ErrorKind::Type);
}

#[test]
fn scopes_and_lets_can_be_a_million_deep() {
    let rules = "(declare-rule drop ((A Bool)) :assumption A :conclusion true)";
    let scopes = format!("{rules} {} {}", "(assume-push a true)".repeat(DEEP), "(step-pop b :rule drop)".repeat(DEEP));
    assert_eq!(check("x.eo", &scopes, None).verdict, Verdict::Valid);
    let problem = format!("(assert (let ((x false)) {}))", nested("(let ((x x)) ", "x", DEEP));
    assert_eq!(check("x.cpc", "(assume a false)", Some(&problem)).verdict, Verdict::Valid);
}

#[test]
fn a_program_can_be_deep_and_call_a_million_deep() {
    let body = nested("(s ", "k", DEEP / 10);
    let text = format!(
        "{NUMBERS} (program $deep ((k Int)) :signature (Int) Int ((($deep k) {body})))
        (program $count ((k Int)) :signature (Int) Int ((($count (s k)) (eo::add 1 ($count k))) (($count k) k)))
        (define d () ($count {}) :is_eq {DEEP})",
        nested("($deep ", "0", 10)
    );
    assert_eq!(check("x.eo", &text, None).error, None);
}

#[test]
fn what_never_ends_or_is_huge_reaches_a_limit() {
    let mut options = Options::default();
    options.max_work = Some(20_000_000);
    let endless =
        |body: &str| format!("(program $f ((k Int)) :signature (Int) Int ((($f k) {body}))) (define d () ($f 2))");
    for text in [
        endless("($f k)"),
        endless("(s ($f (s k)))"),
        endless("(eo::add ($f k) ($f k))"),
        endless("($f (eo::mul k k))"),
        "(define d () (eo::pow 2 4000000000))".into(),
        "(define d () (eo::to_bin 4000000000 -1))".into(),
        "(define d () (eo::list_repeat eo::List::cons 1 4000000000))".into(),
        "(program $t () :signature (Int) Type) (declare-parameterized-const c ((k Int)) ($t k))
         (program $t ((k Int)) :signature (Int) Type ((($t k) (eo::typeof (c (s k)))))) (define d () (c 0) :type Int)"
            .into(),
    ] {
        let report = kanon::check(&options, Input::bytes("x.eo", format!("{NUMBERS} {text}")), None);
        assert_eq!(
            (report.verdict, report.error.map(|e| e.kind())),
            (Verdict::Undecided, Some(ErrorKind::Limit)),
            "{text}"
        );
    }
    let wide = check("x.cpc", "(assume a false)", Some("(assert (= (_ bv1 4000000000) (_ bv1 4000000000)))"));
    assert_eq!(wide.error.unwrap().kind(), ErrorKind::Limit);
}

#[test]
fn time_and_memory_can_be_capped() {
    let program = |body: &str| {
        format!("{NUMBERS} (program $f ((k Int)) :signature (Int) Int ((($f k) {body}))) (define d () ($f 2))")
    };
    let folder = Folder::with(&[("spin.eo", &program("($f k)")), ("grow.eo", &program("($f (s k))"))]);
    for (words, cause) in
        [("--timeout 0.1 --max-work 99999999999999 spin.eo", "time"), ("--max-memory 30M grow.eo", "memory")]
    {
        let run = folder.kanon(&format!("check {words}"));
        assert_eq!((run.code, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.contains(&format!("the {cause} limit")), "{}", run.stderr);
    }
}

#[test]
fn a_program_that_counts_for_ever_stops_by_default() {
    for body in ["($f (eo::add k 1))", "(s ($f (s k)))", "($f (eo::add k k))"] {
        let text =
            format!("{NUMBERS} (program $f ((k Int)) :signature (Int) Int ((($f k) {body}))) (define d () ($f 2))");
        let error = check("x.eo", &text, None).error.unwrap();
        assert!(error.kind() == ErrorKind::Limit && error.message().contains("384 MB"), "{body}: {error}");
    }
}

#[test]
fn the_commands_for_signatures_take_limits() {
    let rules = "(program $f ((k Int)) :signature (Int) Bool ((($f k) ($f (eo::add k 1)))))
        (declare-rule count ((k Int)) :args (k) :conclusion ($f k))";
    let folder = Folder::with(&[
        ("rule.eo", rules),
        ("call.eo", &format!("{rules} (define d () ($f 0))")),
        ("x.test", "(reject count :args (0))"),
    ]);
    for command in ["test --with rule.eo x.test", "eval --with call.eo d", "lint call.eo", "soundness --with call.eo"] {
        for (limit, cause) in [
            ("--max-work 5000000", "--max-work"),
            ("--max-memory 60M", "memory limit"),
            ("--timeout 0.05", "time limit"),
        ] {
            if command.starts_with("soundness") && cause == "time limit" {
                continue;
            }
            let run = folder.kanon(&format!("{command} {limit}"));
            assert!(run.code == 2 && run.stderr.contains(cause), "{command} {limit}: {run:?}");
        }
    }
    let run = folder.kanon("soundness --seconds 60 --timeout 0.05 refl");
    assert!(run.code == 2 && run.stderr.contains("time limit"), "{run:?}");
}

#[test]
fn the_library_counts_what_grows_outside_the_kernel() {
    let mut options = Options::default();
    options.max_memory = Some(4 << 20);
    let lines = |line: fn(usize) -> String| (0..200_000).map(line).collect::<String>();
    let binders = (0..2000).map(|n| format!("(forall ((x{n} Int)) ")).collect::<String>();
    let variables = (0..2000).map(|n| format!("x{n} ")).collect::<String>();
    for (name, proof, problem) in [
        ("names.cpc", lines(|n| format!("(step s{n} :rule refl :args (true))")), "(assert true)".into()),
        ("names.alethe", lines(|n| format!("(step s{n} (cl true) :rule true)")), "(assert true)".into()),
        ("holes.cpc", "(step s :rule trust :args (true))".repeat(30_000), "(assert true)".into()),
        ("free.cpc", "(assume a false)".into(), format!("(assert {binders}(< {variables}){})", ")".repeat(2000))),
        ("steps.drat", "3 4 5 6 0\n".repeat(200_000) + "1 0\n", "p cnf 2 4\n1 2 0 1 -2 0 -1 2 0 -1 -2 0".into()),
    ] {
        let report = kanon::check(&options, Input::bytes(name, proof), Some(Input::bytes("problem", problem)));
        assert_eq!(report.error.unwrap().message(), "the memory limit was reached", "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_leaves_a_proof_undecided() {
    let folder = Folder::with(&[(
        "grow.eo",
        &format!("{NUMBERS} (program $f ((k Int)) :signature (Int) Int ((($f k) ($f (s k))))) (define d () ($f 2))"),
    )]);
    let mut capped = Command::new("sh");
    capped.args(["-c", r#"ulimit -v 200000 && exec "$0" check "$1""#, env!("CARGO_BIN_EXE_kanon")]);
    let output = capped.arg(folder.path("grow.eo")).env_remove("RUST_BACKTRACE").output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b""[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("memory allocation"));
}

#[cfg(unix)]
#[test]
fn a_proof_cannot_include_a_device() {
    for start in ["", "(declare-const p Bool)"] {
        let error = check("x.cpc", &format!("{start} (include \"/dev/null\") (assume a false)"), None).error.unwrap();
        assert!(error.message().contains("no regular file"), "{error}");
    }
}

#[test]
fn the_time_limit_ends_a_read_that_blocks() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
    let mut child =
        command.args(["check", "--timeout", "0.1", "-"]).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(2));
}
