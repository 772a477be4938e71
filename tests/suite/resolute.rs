//! The RESOLUTE front end: syntax, scoping, options and depth. Its axioms have rule tests beside their signature.

use fastrand::Rng;
use kanon::{Input, Options, Report, Verdict};

use crate::support::{Folder, assert_operator_is_plain, check, kanon};

const SYMBOLS: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun f (U) U)
    (declare-const p Bool) (declare-const q Bool)";
const CONTRADICTION: &str = "(assert p) (assert (not p))";
/// Proves `(- p)` from the second of those assertions.
const NOT_P: &str = "(res (not p) (assume (not p)) (not- (not p)))";

fn problem(assertions: &str) -> String {
    format!("{SYMBOLS} {assertions} (check-sat)")
}

fn report(proof: &str, assertions: &str) -> Report {
    check("proof.resolute", proof, Some(&problem(assertions)))
}

fn report_with(proof: &str, assertions: &str, set: impl FnOnce(&mut Options)) -> Report {
    let mut options = Options::default();
    set(&mut options);
    kanon::check(
        &options,
        Input::bytes("proof.resolute", proof),
        Some(Input::bytes("problem.smt2", problem(assertions))),
    )
}

#[track_caller]
fn assert_valid(proof: &str, assertions: &str) {
    let report = report(proof, assertions);
    assert_eq!((report.verdict, &report.notes[..]), (Verdict::Valid, &[][..]), "{:?}", report.error);
}

#[track_caller]
fn assert_invalid(proof: &str, assertions: &str, reason: &str) {
    let report = report(proof, assertions);
    assert_eq!(report.verdict, Verdict::Invalid, "{proof}");
    let message = report.error.unwrap().to_string();
    assert!(message.contains(reason), "{message}");
}

/// The empty clause, from a proof of `(+ formula)` and the assertion of its negation.
fn refute(formula: &str, proof: &str) -> String {
    format!("(res {formula} {proof} (res (not {formula}) (assume (not {formula})) (not- (not {formula}))))")
}

/// A proof of `(+ p)` inside so many scopes that the reader cuts it, with `inside` and `after` around their ends.
fn in_long_scopes(inside: &str, after: &str) -> String {
    let scope = |n: usize| {
        let (term, clause) = (format!("(t{n} (f t{}))", n - 1), format!("(c{n} (! c{} :proves (+ p)))", n - 1));
        format!("(let ({term}) ((define-fun g{n} () t{n}) (let-proof ({clause})\n")
    };
    let scopes: String = (1..=4000).map(scope).collect();
    format!("(! (let ((t0 a) (r p)) (let-proof ((c0 (assume p))) {scopes} {inside} {})) {after})", ")))".repeat(4000))
}

#[test]
fn a_long_proof_means_the_same_in_pieces_as_whole() {
    let refutation = refute("r", "c4000");
    let cases = [
        (in_long_scopes(&refutation, ":proves () :rup :source (let ((x a)) x)"), ""),
        (in_long_scopes(&refutation, ":proves (+ q)"), ""),
        (in_long_scopes("c4000", ":proves (+ p)"), "nothing is refuted"),
        (in_long_scopes("c4000", ":proves ()"), "not the clause that the subproof proves"),
        (in_long_scopes(&refutation, ":proves (+ r)"), "unknown symbol `r`"),
        (in_long_scopes(&refutation, ":proves"), "expected a clause"),
        (in_long_scopes(&refutation, ":a b c"), "expected an attribute"),
        (in_long_scopes(&format!("{refutation} c1"), ""), "expected"),
        (in_long_scopes(&refute("q", "(assume q)"), ""), "not an assertion"),
        (in_long_scopes(&refutation, "") + ")", "closes nothing"),
        (in_long_scopes(&refutation, "").trim_end_matches(')').to_owned(), "the file ends"),
    ];
    for (proof, reason) in cases {
        // Statistics need the whole term.
        let [whole, alone, threaded] = [(true, 1), (false, 1), (false, 2)]
            .map(|(stats, jobs)| report_with(&proof, CONTRADICTION, |own| (own.stats, own.jobs) = (stats, Some(jobs))));
        assert_eq!(alone.error, threaded.error);
        for report in [whole, alone] {
            let message = report.error.map(|error| error.to_string()).unwrap_or_default();
            assert_eq!(report.verdict, if reason.is_empty() { Verdict::Valid } else { Verdict::Invalid }, "{message}");
            assert!(message.contains(reason), "{reason}: {message}");
        }
    }
}

#[test]
fn a_long_proof_is_checked_in_less_memory_than_its_text() {
    let scope = format!("(let-proof ((c (! (assume p) :source ({}))))\n", "a ".repeat(1000));
    let proof = format!("{}{}{}", scope.repeat(2000), refute("p", "c"), ")".repeat(2000));
    let within = |stats| report_with(&proof, CONTRADICTION, |own| (own.stats, own.max_memory) = (stats, Some(3 << 20)));
    assert_eq!((within(false).verdict, within(true).verdict), (Verdict::Valid, Verdict::Undecided));
}

#[test]
fn a_rule_that_leaves_a_literal_without_a_sign_is_told_so() {
    let folder = Folder::with(&[
        ("bare.eo", "(declare-rule bare ((p Bool)) :args (p) :conclusion (or ($neg p) p))"),
        ("bare.test", "(test-format resolute) (declare-const p Bool) (accept \"t\" (! (bare p) :proves (- p + p)))"),
    ]);
    let run = folder.kanon("test --with bare.eo bare.test");
    assert!(run.code == 1 && (run.stdout + &run.stderr).contains("left p outside `$pos`"));
    let run = folder.kanon("lint bare.eo");
    assert!(run.stderr.contains("give --format resolute"), "{}", run.stderr);
}

#[test]
fn the_examples_are_valid() {
    for name in ["swap", "extended", "symmetry"] {
        let run = kanon(&format!("check examples/resolute/{name}.resolute examples/resolute/{name}.smt2"));
        assert_eq!((run.code, &*run.stdout, &*run.stderr), (0, "valid\n", ""), "{name}");
    }
}

#[test]
fn the_format_is_told_and_the_problem_found() {
    let proof = format!("success\nunsat\n((define-fun g () a) {})\n(exit)", refute("p", "(assume p)"));
    let folder = Folder::with(&[("x.out", &proof), ("x.smt2", &problem(CONTRADICTION)), ("alone.out", &proof)]);
    assert_eq!(folder.kanon("check x.out").code, 0);
    assert_eq!(folder.kanon("check alone.out").code, 2);
}

#[test]
fn a_file_holds_one_proof_of_the_empty_clause() {
    assert_invalid("unsat", CONTRADICTION, "there is no proof");
    assert_invalid("sat", CONTRADICTION, "answered `sat`");
    assert_invalid(NOT_P, CONTRADICTION, "nothing is refuted");
    assert_invalid("(assume false)", "(assert false)", "nothing is refuted");
    assert_invalid(&(refute("p", "(assume p)") + NOT_P), CONTRADICTION, "nothing is refuted");
    assert_eq!(report_with(NOT_P, CONTRADICTION, |options| options.fragment = true).verdict, Verdict::Valid);
}

#[test]
fn malformed_proofs_are_invalid() {
    for proof in [
        "()",
        "(res p (assume p))",
        "(res (assume p))",
        "(res p 1 2)",
        "(assume)",
        "(let ((x)) true+)",
        "(let-proof (C) C)",
        "(let-proof ((1 true+)) true+)",
        "(!)",
        "(! true+ :proves)",
        "(! true+ :proves (+))",
        "(! true+ :proves (false))",
        "(! true+ :input a b)",
        "((define-fun g) true+)",
        "((refine-fun p () true) true+)",
        "(forall- ((x)) p)",
        "(dt-acyclic a [I@0)",
    ] {
        assert_eq!(
            report_with(proof, CONTRADICTION, |options| options.fragment = true).verdict,
            Verdict::Invalid,
            "{proof}"
        );
    }
}

#[test]
fn an_assumption_is_an_assertion_as_written() {
    assert_invalid(&refute("p", "(assume p)"), "(assert (not p))", "not an assertion");
    assert_invalid(&refute("p", "(assume p)"), "(push 1) (assert p) (pop 1) (assert (not p))", "not an assertion");
    assert_invalid(
        &format!("(let ((q p)) {})", refute("p", "(assume q)")),
        "(assert q) (assert (not p))",
        "not an assertion",
    );
    let named = "(let ((n (! p :named n))) (res n (assume n) (res (= n p) (del! n) (=-2 (= n p)))))";
    assert_valid(&refute("p", named), "(assert (! p :named n)) (assert (not p))");
}

#[test]
fn without_integers_a_numeral_is_real_and_is_still_no_decimal() {
    let problem = "(set-logic QF_LRA) (declare-const x Real) (assert (< (+ x 1) x))";
    let verdict = |assumed: &str, denied: &str| {
        let proof = format!("(res {assumed} (assume {assumed}) (farkas 1 {denied}))");
        check("proof.resolute", &proof, Some(problem)).verdict
    };
    assert_eq!(verdict("(< (+ x 1) x)", "(< (+ x 1) x)"), Verdict::Valid);
    assert_eq!(verdict("(< (+ x 1.0) x)", "(< (+ x 1.0) x)"), Verdict::Valid);
    assert_eq!(verdict("(< (+ x 1) x)", "(< (+ x 1.0) x)"), Verdict::Invalid);
}

#[test]
fn a_name_hides_another_only_in_the_body_and_ends_with_its_scope() {
    let unknown = "nor is a proof `C` in scope";
    assert_invalid("(let-proof ((C C)) C)", CONTRADICTION, unknown);
    assert_invalid("(let-proof ((D C) (C true+)) D)", CONTRADICTION, unknown);
    assert_valid(&format!("(let-proof ((C (assume p)) (D C)) (res p D {NOT_P}))"), CONTRADICTION);
    assert_valid(&format!("(let-proof ((C (assume p))) (let-proof ((C {NOT_P}) (D C)) (res p D C)))"), CONTRADICTION);
    assert_valid("(let ((s p) (n (not s))) (res s (assume s) (res n (assume n) (not- n))))", CONTRADICTION);
    assert_invalid("(res p (let-proof ((C (assume p))) C) C)", CONTRADICTION, unknown);
    assert_invalid("(res p (let ((t p)) (assume t)) (not- t))", CONTRADICTION, "unknown symbol `t`");
    assert_invalid("(res p ((declare-fun t () Bool) true+) (not- t))", CONTRADICTION, "unknown symbol `t`");
    assert_valid(&format!("(let-proof ((C {NOT_P})) (res p (let-proof ((C (assume p))) C) C))"), CONTRADICTION);
    assert_valid(&format!("(let ((p q) (q p)) {})", refute("q", "(assume q)")), CONTRADICTION);
}

#[test]
fn a_subproof_that_is_not_needed_is_checked() {
    let proof = format!("(let-proof ((idle (and- 0 (or p q)))) {})", refute("p", "(assume p)"));
    assert_eq!(report(&proof, CONTRADICTION).error.unwrap().step(), Some("idle"));
}

#[test]
fn a_proof_repeats_the_problems_functions_or_brings_fresh_ones() {
    let around = |command: &str| format!("({command} {})", refute("p", "(assume p)"));
    let assertions = "(define-fun g ((x U)) U (f x)) (assert p) (assert (not p)) (assert (! q :named n))";
    for command in ["(declare-fun p () Bool)", "(define-fun g ((y U)) U (f y))", "(declare-fun U (U) U)"] {
        assert_valid(&around(command), assertions);
    }
    for command in [
        "(declare-fun f (U) Bool)",
        "(define-fun f ((x U)) x)",
        "(define-fun g ((x U)) x)",
        "(declare-fun g (U) U)",
        "(define-fun n () false)",
    ] {
        assert_invalid(&around(command), assertions, "the problem already gives");
    }
    assert_invalid(&around("(define-fun liar () (not liar))"), assertions, "unknown symbol `liar`");
    assert_invalid(&around("(define-fun h () Bool a)"), assertions, "wrong type");
}

#[test]
fn a_function_of_the_proof_is_not_the_theorys() {
    let proof = "((define-fun false () true) (res false (res true true+ (res (= false true) (expand false)
        (=-1 (= false true)))) false-))";
    assert_invalid(proof, "", "nothing is refuted");
}

#[test]
fn proves_has_each_literal_of_the_clause() {
    let claiming = |clause: &str| refute("p", &format!("(! (assume p) :input :proves {clause})"));
    assert_valid(&claiming("(+ p + p)"), CONTRADICTION);
    assert_valid(&claiming("(p)"), CONTRADICTION);
    assert_valid(&claiming("(+ p + q)"), CONTRADICTION);
    for clause in ["()", "(- p)", "(+ q)", "(q)"] {
        assert_invalid(&claiming(clause), CONTRADICTION, "not the clause that the subproof proves");
    }
}

#[test]
fn a_missing_pivot_is_a_warning() {
    let report = report(&format!("(res q {} {})", refute("p", "(assume p)"), refute("p", "(assume p)")), CONTRADICTION);
    assert_eq!(report.verdict, Verdict::Valid);
    let first = "proof.resolute:1:1: the first premise lacks the pivot (+ q)";
    assert_eq!(report.notes, [first, "proof.resolute:1:1: the second premise lacks the pivot (- q)"]);
}

/// Checks a fragment under the bundled signature and these rules.
fn report_with_rules(rules: &str, proof: &str, assertions: &str) -> Report {
    let folder = Folder::with(&[("rules.eo", rules)]);
    report_with(proof, assertions, |options| {
        options.with = vec![folder.path("rules.eo")];
        options.fragment = true;
    })
}

#[test]
fn only_a_rule_that_marks_its_pivot_gets_the_warning() {
    let warnings = |parameter: &str, atom: &str| {
        let rule = format!(
            "(declare-rule first (({parameter} Bool) (C Bool) (D Bool)) :premises (C D) :args ({parameter}) :conclusion C)"
        );
        let report = report_with_rules(&rule, &format!("(first {atom} (assume p) {NOT_P})"), CONTRADICTION);
        assert_eq!(report.verdict, Verdict::Valid, "{:?}", report.error);
        report.notes.iter().filter(|note| note.contains("lacks the pivot")).count()
    };
    assert_eq!(warnings("pivot", "q"), 0);
    assert_eq!(warnings("$pivot", "q"), 2);
    assert_eq!(warnings("$pivot", "p"), 0);
}

#[test]
fn an_attribute_changes_only_an_argument_that_the_rule_wants_annotated() {
    let rules = "(declare-rule plain ((t Bool)) :args (t) :conclusion (or ($pos t) ($neg t)))
        (declare-rule strip ((t Bool)) :args ((@annotated t)) :conclusion (or ($pos (@annotated t)) ($neg t)))";
    for (step, clause, verdict) in [
        ("(not- (not p) :why x)", "(- (not p) - p)", Verdict::Valid),
        ("(not- p :why x)", "(- (not p) - p)", Verdict::Valid),
        ("(not- p :why x)", "(- (not (! p :why x)) - (! p :why x))", Verdict::Invalid),
        ("(res p (assume p) (not- (not p)) :why x)", "(- (not p))", Verdict::Valid),
        ("(plain p :why x)", "(+ p - p)", Verdict::Valid),
        ("(del! p :named n)", "(+ (= (! p :why x) p))", Verdict::Valid),
        ("(strip p :why x)", "(+ (! p :why x) - p)", Verdict::Valid),
        ("(strip (! p :why x))", "(+ (! p :why x) - p)", Verdict::Valid),
        ("(strip p)", "(+ (! p :why x) - p)", Verdict::Invalid),
    ] {
        let report = report_with_rules(rules, &format!("(! {step} :proves {clause})"), CONTRADICTION);
        assert_eq!(report.verdict, verdict, "{step}: {:?}", report.error);
    }
}

#[test]
fn an_address_is_the_first_argument_of_the_step_around_for_any_rule() {
    let rules = "(declare-rule deny ((t Bool)) :args (t) :conclusion (or ($neg t) ($pos t)))";
    let verdict = |proof: &str| report_with_rules(rules, proof, CONTRADICTION).verdict;
    assert_eq!(verdict("(! (res p (assume p) (deny [I@7f)) :proves (+ p))"), Verdict::Valid);
    assert_eq!(verdict("(res p (deny [I@7f) (assume p))"), Verdict::Invalid);
    assert_eq!(verdict("(deny [I@7f)"), Verdict::Invalid);
}

/// An earlier release has no `$pivot`, and the same `del!` and `dt-acyclic`.
#[test]
fn a_signature_without_a_marked_pivot_checks_the_same_proofs() {
    let assertions = "(declare-datatype L ((nil) (wrap (rest L)))) (declare-const l L) (assert (= (wrap l) l))";
    let proof = "(let-proof ((A (! (del! p :named n) :proves (+ (= (! p :why x) p))))
                             (B (! (not- p :why x) :proves (- (not p) - p))))
        (let ((cycle (= (wrap l) l))) (res cycle (assume cycle) (dt-acyclic (wrap l) [I@7f))))";
    let folder = Folder::with(&[("p.smt2", &problem(assertions)), ("p.resolute", proof)]);
    assert_eq!(folder.kanon("export earlier").code, 0);
    let marked = folder.read("earlier/resolute/resolute.eo");
    assert!(marked.contains(":args ($pivot)"));
    folder.write("earlier/resolute/resolute.eo", marked.replace("$pivot", "pivot"));
    for option in ["--bundled-from earlier", "--signature earlier/resolute/resolute.eo"] {
        let run = folder.kanon(&format!("check {option} p.resolute p.smt2"));
        assert_eq!((run.code, run.stderr.contains("pivot")), (0, false), "{}", run.stderr);
    }
}

#[test]
fn an_oracle_and_an_allowed_rule_are_holes() {
    assert_eq!(report(&refute("p", "(oracle (+ p) :why)"), "(assert (not p))").verdict, Verdict::Incomplete);
    assert_eq!(report(&refute("p", "(oracle + p :why)"), "(assert (not p))").verdict, Verdict::Incomplete);
    assert_invalid(&refute("p", "(oracle + p - q)"), "(assert (not p))", "nothing is refuted");
    let allow = |options: &mut Options| options.allow = vec!["guess".into()];
    let claimed = refute("p", "(! (guess 1) :proves (+ p))");
    assert_invalid(&claimed, CONTRADICTION, "unknown rule `guess`");
    assert_eq!(report_with(&claimed, CONTRADICTION, allow).verdict, Verdict::Incomplete);
    assert_eq!(report_with(&refute("p", "(guess 1)"), CONTRADICTION, allow).verdict, Verdict::Invalid);
}

#[test]
fn keep_going_finds_each_failure_once() {
    let proof = "(res p (! (res q (and- 0 q) (assume q)) :proves (+ p)) (! (assume p) :proves (- p)))";
    let report = report_with(proof, CONTRADICTION, |options| options.keep_going = true);
    assert_eq!((report.verdict, report.further_errors.len()), (Verdict::Invalid, 2));
    let unknown = report_with("(and- 0 q)", CONTRADICTION, |options| options.keep_going = true);
    assert_eq!((unknown.verdict, unknown.further_errors.len()), (Verdict::Invalid, 0));
}

#[test]
fn rules_come_from_the_signature() {
    let bundled = concat!(env!("CARGO_MANIFEST_DIR"), "/signatures/resolute");
    let folder = Folder::with(&[
        ("no-res.eo", &format!("(include \"{bundled}/booleans.eo\")")),
        ("clash.eo", "(declare-rule clash ((t Bool)) :premises ((or (and t)) (or (and (not t)))) :conclusion false)"),
        ("p.smt2", &problem(CONTRADICTION)),
        ("res.resolute", &refute("p", "(assume p)")),
        ("clash.resolute", "(let ((t p)) (clash (assume t) (assume (not t))))"),
    ]);
    assert!(folder.kanon("check --signature no-res.eo res.resolute p.smt2").stderr.contains("unknown rule `res`"));
    assert_eq!(folder.kanon("check clash.resolute p.smt2").code, 1);
    assert_eq!(folder.kanon("check --with clash.eo clash.resolute p.smt2").code, 0);
}

#[test]
fn a_proof_can_be_a_million_deep() {
    const DEPTH: usize = 1_000_000;
    let opening = "(let-proof ((C C)) (let ((t t)) (! (res t (assume t) (let-proof ((D C)) ".repeat(DEPTH / 5);
    let nested = format!("{opening}(res t (assume t) D){}", ")):input)))".repeat(DEPTH / 5));
    let report = report(&format!("(let ((t p)) (let-proof ((C {NOT_P})) {nested}))"), CONTRADICTION);
    assert_eq!(report.verdict, Verdict::Valid, "{:?}", report.error);
}

/// Each link makes new terms and clauses, so many sweeps pass while names and waiting premises refer to young ones.
#[test]
fn terms_and_clauses_outlive_sweeps() {
    const LINKS: usize = 20_000;
    let link = "(let ((s t) (t (f t))) (let-proof ((C (res (= s s) C (cong t t)))) (res (= s s) (refl s) ";
    let end = "(res (= t t) C (oracle (- (= t t))))";
    let proof = format!("(let ((t a)) (let-proof ((C (refl a))) {}{end}{}))", link.repeat(LINKS), ")))".repeat(LINKS));
    assert_eq!(report(&proof, "").verdict, Verdict::Incomplete);
    assert_invalid(&proof.replace("(oracle (- (= t t)))", "(oracle (- (= t s)))"), "", "nothing is refuted");
}

/// Replaces a word or a whole list by another from the same text, or removes it.
fn mutate(random: &mut Rng, text: &str) -> String {
    let (mut spans, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, character) in text.char_indices() {
        if character.is_whitespace() || "()".contains(character) {
            spans.extend(word.take().map(|start| start..at));
        }
        match character {
            '(' => open.push(at),
            ')' => spans.extend(open.pop().map(|start| start..at + 1)),
            _ if !character.is_whitespace() => word = word.or(Some(at)),
            _ => {}
        }
    }
    let Some(target) = random.choice(&spans) else { return text.into() };
    let is_list = |span: &std::ops::Range<usize>| text[span.clone()].starts_with('(');
    let alike: Vec<_> = spans.iter().filter(|span| is_list(span) == is_list(target)).collect();
    let new = if random.usize(..8) == 0 { "" } else { &text[alike[random.usize(..alike.len())].clone()] };
    format!("{}{new}{}", &text[..target.start], &text[target.end..])
}

/// The text without comments, and with its `:proves` made attributes of no meaning, so that only the rules judge.
fn bare(proof: &str) -> String {
    proof.lines().filter(|line| !line.starts_with(';')).collect::<Vec<_>>().join("\n").replace(":proves", ":remark")
}

#[test]
fn no_mutant_refutes_a_satisfiable_problem() {
    let (checker, mut random) = (kanon::Checker::new(Options::default()), Rng::with_seed(5));
    // Each example, and a change to its problem and its proof alike that makes the problem satisfiable.
    for (name, old, new) in
        [("swap", "(> ", "(>= "), ("extended", "(=> a b c)", "(=> a c b)"), ("symmetry", "(+ x y)", "(- x y)")]
    {
        let read = |extension: &str| {
            std::fs::read_to_string(format!("{}/examples/resolute/{name}.{extension}", env!("CARGO_MANIFEST_DIR")))
                .unwrap()
        };
        let (proof, problem) = (bare(&read("resolute")), read("smt2"));
        let run = |proof: &str, problem: &str| {
            checker.check(Input::bytes("proof.resolute", proof), Some(Input::bytes("problem.smt2", problem)))
        };
        assert_eq!(run(&proof, &problem).verdict, Verdict::Valid);
        let (proof, problem) = (proof.replace(old, new), problem.replace(old, new));
        for _ in 0..300 {
            let mutant = (0..random.usize(..4)).fold(proof.clone(), |text, _| mutate(&mut random, &text));
            assert_eq!(run(&mutant, &problem).verdict, Verdict::Invalid, "{mutant}");
        }
    }
}

#[test]
fn list_merge_is_as_defined() {
    let literal = |random: &mut Rng| ["p", "q", "(not p)", "(not q)", "(or p q)", "false"][random.usize(..6)];
    let clause = |random: &mut Rng| match random.usize(..12) {
        0 => "(_ or p q)".into(),
        1 => "false".into(),
        _ => format!("(or {})", (0..random.usize(1..7)).map(|_| literal(random)).collect::<Vec<_>>().join(" ")),
    };
    assert_operator_is_plain(
        "clause_sets.eo",
        "(declare-const p Bool) (declare-const q Bool)",
        "list_merge",
        |random| format!("or {} {} {} {}", clause(random), literal(random), clause(random), literal(random)),
    );
}

#[test]
fn resolve_signed_is_as_defined() {
    const LITERALS: [&str; 7] = ["(and p)", "(not p)", "(and q)", "(not q)", "(not (not p))", "(and p q)", "p"];
    let literal = |random: &mut Rng| {
        let choices = if random.bool() { 4 } else { 7 };
        LITERALS[random.usize(..choices)]
    };
    let clause = |random: &mut Rng| match random.usize(..30) {
        0 => "(_ or (and p) (not p))".into(),
        1 => "false".into(),
        _ => format!("(or {})", (0..random.usize(1..9)).map(|_| literal(random)).collect::<Vec<_>>().join(" ")),
    };
    let list =
        |items: Vec<String>| items.iter().rfold("@list.nil".into(), |rest, item| format!("(_ @list {item} {rest})"));
    let arguments = |random: &mut Rng| {
        let links = random.usize(..4);
        let clauses = list((0..links + usize::from(random.usize(..20) > 0)).map(|_| clause(random)).collect());
        format!("or and not {clauses} {}", list((0..links).map(|_| literal(random).into()).collect()))
    };
    assert_operator_is_plain(
        "clause_sets.eo",
        "(declare-const p Bool) (declare-const q Bool)",
        "resolve_signed",
        arguments,
    );
}

/// A nest of resolutions over holes, in which some pivots are missing. `x` is an atom that scopes rebind.
fn random_nest(random: &mut Rng, size: usize) -> String {
    let atom = |random: &mut Rng| ["p", "q", "x", "(= a b)", "(= (f a) b)"][random.usize(..5)];
    if size == 0 && random.bool() {
        return "c".into();
    } else if size == 0 {
        let literals = (0..random.usize(4..25)).map(|_| format!("{} {} ", ["+", "-"][random.usize(..2)], atom(random)));
        return format!("(oracle ({}))", literals.collect::<String>());
    }
    let first = [0, size - 1, random.usize(..size)][random.usize(..3)];
    let step =
        format!("(res {} {} {})", atom(random), random_nest(random, first), random_nest(random, size - 1 - first));
    match random.usize(..8) {
        0 => format!("(let ((x {})) {step})", atom(random)),
        1 => format!("(let-proof ((c {})) {step})", random_nest(random, 0)),
        _ => step,
    }
}

#[test]
fn a_nest_of_resolutions_proves_at_once_what_it_does_step_by_step() {
    let mut random = Rng::with_seed(3);
    let mut warned = 0;
    for _ in 0..300 {
        let size = random.usize(1..7);
        let nest = random_nest(&mut random, size);
        let proof = format!("(let ((x p)) (let-proof ((c (oracle (+ p - p + q - q)))) (! {nest} :proves (+ p - q))))");
        // Statistics are of single steps.
        let [single, chained] = [true, false].map(|stats| {
            let mut report = report_with(&proof, "", |options| (options.stats, options.fragment) = (stats, true));
            report.notes.sort();
            // The lists of literals are in the order in which their atoms were made.
            let mut words: Vec<String> = format!("{:?}", report.error).split([' ', '(', ')']).map(Into::into).collect();
            words.sort();
            (report.verdict, report.steps, report.notes, report.holes, words)
        });
        assert_eq!(single, chained, "{proof}");
        warned += usize::from(single.2.iter().any(|note| note.contains("lacks the pivot")));
    }
    assert!((30..270).contains(&warned), "{warned}");
}

#[test]
fn a_nest_of_resolutions_waits_through_sweeps() {
    // The atoms of the waiting steps are made just for them, and each second premise makes terms that are dropped.
    let term = |n: usize| format!("(= a {}a{})", "(f ".repeat(n % 7), ")".repeat(n % 7));
    let mut proof = format!(
        "{}(oracle (+ {}))",
        (0..6000).rev().map(|n| format!("(res {} ", term(n))).collect::<String>(),
        term(0)
    );
    for n in 0..6000 {
        proof += &format!(" (res p (assume p) (oracle (- p - {} + {}))))", term(n), term(n + 1));
    }
    let claim = |n| format!("(! {proof} :proves (+ {}))", term(n));
    let verdict = |n| {
        let report = report_with(&claim(n), "(assert p)", |options| options.fragment = true);
        assert!(!report.notes.concat().contains("lacks the pivot"));
        report.verdict
    };
    assert_eq!((verdict(6000), verdict(5999)), (Verdict::Incomplete, Verdict::Invalid));
}

#[test]
fn a_long_nest_that_lacks_a_pivot_frees_its_clauses() {
    let mut order: Vec<usize> = (0..2000).collect();
    let declarations: String = order.iter().map(|n| format!("(declare-const p{n} Bool)")).collect();
    let clause: String = order.iter().map(|n| format!("+ p{n} ")).collect();
    Rng::with_seed(1).shuffle(&mut order);
    let pivots: String = order.iter().rev().map(|n| format!("(res p{n} ")).collect();
    let units: String = order.iter().map(|n| format!("(oracle (- p{n})))")).collect();
    let proof = format!("(res q {pivots} (oracle ({clause})) {units} (oracle ()))");
    let report = report_with(&proof, &declarations, |options| options.max_memory = Some(12 << 20));
    assert_eq!((report.verdict, report.notes.len()), (Verdict::Incomplete, 2), "{:?}", report.error);
}

#[test]
fn an_allowed_rule_finds_its_clause_however_far_that_is() {
    let proof = format!("(let ((x p)) (! (magic {}) :proves ()))", "p ".repeat(100_000));
    assert_eq!(report_with(&proof, "", |options| options.allow = vec!["magic".into()]).verdict, Verdict::Incomplete);
}

#[test]
fn the_first_fault_is_reported() {
    assert_invalid("(res p (res a (assume p) (assume p)) (assume q))", CONTRADICTION, "(res a");
    assert_invalid("(! (assume p) :proves (+ q) :proves (- p))", CONTRADICTION, "(+ q)");
}
