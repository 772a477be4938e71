//! The Alethe front end, RARE files, and the operators that Alethe's rules call.

use fastrand::Rng;
use kanon::{Checker, Input, Options, Report, Verdict};

use crate::support::{Folder, Run, assert_operator_is_plain, check, kanon};

const PARCEL: &str = include_str!("../../examples/alethe/parcel.smt2");
const BY_CVC5: &str = include_str!("../../examples/alethe/parcel.smt2.alethe");
const BY_VERIT: &str = include_str!("../../examples/alethe/parcel-verit.alethe");

const SYMBOLS: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun f (U) U)
    (declare-fun R (U U) Bool) (declare-const p Bool) (declare-const q Bool)";
const END: &str = "(step end (cl) :rule hole)";

fn alethe(proof: &str, assertions: &str) -> Report {
    check("proof.alethe", proof, Some(&format!("{SYMBOLS} {assertions}")))
}

#[track_caller]
fn assert_holds(proof: &str, assertions: &str) {
    let report = alethe(&format!("{proof} {END}"), assertions);
    assert_eq!((report.verdict, report.error), (Verdict::Incomplete, None));
}

#[track_caller]
fn assert_invalid(proof: &str, assertions: &str, message: &str) {
    let report = alethe(proof, assertions);
    assert_eq!(report.verdict, Verdict::Invalid, "{:?}", report.error);
    let error = report.error.unwrap();
    assert!(error.message().contains(message), "{error}");
}

#[test]
fn both_solvers_need_no_option() {
    assert_eq!(kanon("check examples/alethe/parcel.smt2.alethe").stdout, "valid\n");
    assert_eq!(kanon("check examples/alethe/parcel-verit.alethe examples/alethe/parcel.smt2").stdout, "valid\n");
}

#[test]
fn a_refutation_is_the_empty_clause_outside_every_subproof() {
    let refutation = "(assume h1 p) (assume h2 (not p)) (step t (cl) :rule resolution :premises (h1 h2))";
    let named = "(assert (! p :named yes)) (assert (! (not p) :named no))";
    assert_eq!(alethe(&format!("unsat (yes no) {refutation} (yes no) (exit)"), named).verdict, Verdict::Valid);
    assert_invalid(&format!("(anchor :step s) {refutation}"), "", "ends in a subproof");
    let closed = format!("(anchor :step s) {refutation} (step s (cl (not p) (not (not p)) false) :rule subproof)");
    assert_invalid(&closed, "", "nothing is refuted");
    assert_invalid(&format!("{refutation} (step u (cl q) :rule true)"), named, "step u does not follow");
    assert_invalid(&format!("(assume h p) (suppose k false) {refutation}"), named, "expected `assume`");
    assert_invalid(&format!("{refutation} (assert false)"), named, "expected `assume`");
    assert_invalid("unsat", "", "there is no proof");
}

#[test]
fn a_subproof_keeps_its_steps() {
    let open = "(anchor :step s) (assume h (= a b)) (step i (cl (= b a)) :rule symm :premises (h))";
    let close = "(step s (cl (not (= a b)) (= b a)) :rule subproof :discharge (h))";
    assert_holds(&format!("{open} {close}"), "");
    assert_invalid(&format!("{open} {close} (step t (cl (= a b)) :rule symm :premises (i))"), "", "no step `i`");
    assert_invalid(&format!("{open} (step s (cl (= b a)) :rule contraction)"), "", "closes a scope");
    assert_invalid(&format!("{open} (step s (cl (= b a)) :rule hole :premises (i))"), "", "no step `i`");
    assert_invalid(&format!("{open} (step t (cl (not (= a b)) (= b a)) :rule subproof)"), "", "its rule");
    assert_invalid("(anchor :step s) (step s (cl true) :rule subproof)", "", "is empty");
    assert_invalid(&format!("{open} (step i (cl true) :rule true)"), "", "already a step `i`");
    // The closing step cannot take a premise from inside, where the assignment holds.
    let inner = "(anchor :step o :args ((x U))) (anchor :step s :args ((:= x a))) (step i (cl (= x a)) :rule refl)";
    let close = "(step s (cl (= (let ((x x)) x) a)) :rule let :premises (i))";
    assert_invalid(&format!("{inner} {close}"), "", "no step `i`");
}

#[test]
fn an_assigned_name_means_another_thing_in_a_value() {
    let renaming = "(anchor :step t :args ((y U) (z U) (:= x y) (:= y z)))";
    let refl = |left: &str, right: &str| format!("(step i (cl (= {left} {right})) :rule refl)");
    let bind = "(step t (cl (= (forall ((x U) (y U)) (R x y)) (forall ((y U) (z U)) (R y z)))) :rule bind)";
    assert_holds(&format!("{renaming} {} {bind}", refl("(R x y)", "(R y z)")), "");
    assert_holds(&format!("{renaming} {} (step t (cl p) :rule hole)", refl("(R y z)", "(R x y)")), "");
    assert_invalid(&format!("{renaming} {}", refl("(R x y)", "(R z z)")), "", "step i does not follow");
    // Here the value is a constant of the problem.
    let binding = "(anchor :step t :args ((:= x a) (:= a b)))";
    let close = "(step t (cl (= (let ((x a) (a b)) (R x a)) (R a b))) :rule let)";
    assert_holds(&format!("{binding} {} {close}", refl("(R x a)", "(R a b)")), "");
    assert_invalid(&format!("{binding} {}", refl("(R x a)", "(R b b)")), "", "step i does not follow");
}

#[test]
fn assumptions_are_assertions_up_to_lets_and_definitions() {
    let problem = "(define-fun g ((x U)) Bool (exists ((y U)) (R x y)))
        (assert (forall ((y U)) (let ((z (f y))) (and (g z) (= z a)))))";
    assert_holds("(assume h (forall ((y U)) (let ((z (f y))) (and (g z) (= a z)))))", problem);
    assert_holds("(assume h (forall ((v U)) (and (exists ((y U)) (R (f v) y)) (= (f v) a))))", problem);
    assert_holds("(assume h (= g (lambda ((x U)) (exists ((y U)) (R x y)))))", problem);
    let captured = "(assert (forall ((y U)) (exists ((y U)) (R y y))))";
    let foreign = "not an assertion";
    assert_invalid("(assume h (forall ((y U)) (let ((z y)) (exists ((y U)) (R z y)))))", captured, foreign);
    assert_invalid("(assume h (let ((a b) (b a)) (R a b)))", "(assert (R b b))", foreign);
    // A name for a term with a bound variable does not speak of the constant.
    let named = "(assume h1 (exists ((a U)) (! (R a a) :named @r))) (assume h2 @r)";
    assert_invalid(named, "(assert (exists ((a U)) (R a a))) (assert (R a a))", "free variable `a`");
}

#[test]
fn a_proof_gives_only_fresh_names() {
    assert_holds("(define-fun k ((x U)) Bool (R x x)) (assume h (k a))", "(assert (R a a))");
    assert_holds("(declare-fun f (U) U) (declare-sort U 0) (define-fun c () U a)", "(define-fun c () U a)");
    assert_invalid("(define-fun p () Bool q)", "", "another meaning");
    assert_invalid("(define-fun false () Bool true)", "", "another meaning");
    assert_invalid("(declare-const p U)", "", "does not declare");
}

#[test]
fn a_definition_keeps_its_constants_under_a_binder_of_their_name() {
    let problem = "(define-fun m ((w U)) Bool (and (R w a) false))";
    let start = "(assume d (= m (lambda ((w U)) (and (R w a) false)))) (anchor :step o :args ((a U) (:= (a U) a)))";
    let inner = "(anchor :step b :args ((w U) (:= (w U) w)))
        (step i (cl (= (and (R w a) false) false)) :rule and_simplify)
        (step b (cl (= (lambda ((w U)) (and (R w a) false)) (lambda ((w U)) false))) :rule bind)
        (step t (cl (= m (lambda ((w U)) false))) :rule trans :premises (d b))";
    let applied = "((lambda ((w U)) (and (R w a) false)) a)";
    let unfolded = format!("(step u (cl (= (m a) {applied})) :rule ho_cong :premises (d))");
    assert_holds(&format!("{start} {inner} {unfolded} (step o (cl p) :rule hole)"), problem);
    // Outside the `lambda`, both are the variable.
    let captured = format!("(step c (cl (= {applied} (and (R a a) false))) :rule beta_equiv)");
    assert_invalid(&format!("{start} {captured}"), problem, "step c does not follow");
}

#[test]
fn a_clause_is_an_argument_unless_the_problem_has_its_name() {
    let instance =
        "(step t (cl (or (not (forall ((x U)) (R x x))) (R (cl a) (cl a)))) :rule forall_inst :args ((cl a)))";
    assert_holds(instance, "(declare-fun cl (U) U)");
    assert_invalid("(step t (cl) :rule drup :args ((@d p)))", "", "expected (cl LITERALS)");
    assert_invalid("(step t (cl) :rule drup :args ((cl a)))", "", "wrong type");
}

#[test]
fn a_hole_may_have_any_arguments() {
    let hole = "(step t (cl p) :rule hole :args (\"why\" (no (! (f a) :named @fa) term)))";
    assert_holds(&format!("{hole} (step u (cl (= @fa (f a))) :rule refl)"), "");
    assert_invalid("(step t (cl true) :rule true :args (nothing))", "", "unknown symbol");
}

#[test]
fn unknown_rules_are_invalid_unless_allowed() {
    let proof =
        format!("(step t (cl p) :rule resolutoin) (step u (cl (= a b)) :rule rare_rewrite :args (\"odd\")) {END}");
    let folder = Folder::with(&[("p.alethe", &proof), ("p.smt2", SYMBOLS)]);
    assert!(folder.kanon("check p.alethe").stderr.contains("the nearest rule is `resolution`"));
    assert!(folder.kanon("check p.alethe --allow resolutoin").stderr.contains("unknown rule `odd`"));
    assert_eq!(folder.kanon("check p.alethe --allow resolutoin --allow odd").code, 3);
    assert_eq!(folder.kanon("check p.alethe --allow-unknown").code, 3);
    let by_hole = "(step u (cl (= a b)) :rule rare_rewrite :args (\"hole\"))";
    assert_eq!(alethe(&format!("{by_hole} {END}"), "").holes.len(), 2);
}

#[test]
fn the_rules_are_the_signature() {
    let symbols = format!("(include \"{}/signatures/smtlib/all.eo\")", env!("CARGO_MANIFEST_DIR"));
    let rule = "(declare-rule clash ((F Bool)) :premises ((or F) (or (not F))) :conclusion false)";
    let proof = |rule: &str| format!("(assume h1 p) (assume h2 (not p)) (step t (cl) :rule {rule} :premises (h1 h2))");
    let folder = Folder::with(&[
        ("own.eo", &format!("{symbols} {rule}")),
        ("p.smt2", "(declare-const p Bool) (assert p) (assert (not p))"),
        ("clash.alethe", &proof("clash")),
        ("resolution.alethe", &proof("resolution")),
    ]);
    assert_eq!(folder.kanon("check --signature own.eo clash.alethe p.smt2").code, 0);
    assert_eq!(folder.kanon("check --signature own.eo resolution.alethe p.smt2").code, 1);
}

const RARE: &str = "
    (define-rule my-double ((x Int)) (* 2 x) (+ x x))
    (define-cond-rule my-halve ((x Real) (y Real)) (def (twice (* 2.0 y))) (and (not (= y 0.0)) (> x (- 1.0)))
      (/ (* 2.0 x) twice) (/ x y))
    (define-rule* my-drop ((xs Bool :list) (y Bool) (zs Bool :list)) (and xs y y zs) (and xs zs) (and y _))
    (define-rule my-slice ((x ?BitVec) (i Int)) ((_ extract i i) (bvnot x)) (bvnot (extract i i x)))
    (define-rule my-floor ((x Int)) (to_int (to_real x)) x)
    (declare-rare-rule my-self ((@T Type) (x @T) (y @T)) :premises ((= x y)) :args (x y) :conclusion (= (= y x) true))";

/// The exit code for one step by a rule of [`RARE`], after holes for its premises.
fn by_rare(conclusion: &str, premises: &[&str], arguments: &str) -> i32 {
    with_rules("my.rare", RARE, conclusion, premises, arguments).code
}

/// The same under a file of this name and text.
fn with_rules(file: &str, rules: &str, conclusion: &str, premises: &[&str], arguments: &str) -> Run {
    let holes: String = premises.iter().zip(0..).map(|(f, n)| format!("(step h{n} (cl {f}) :rule hole)")).collect();
    let names: String = (0..premises.len()).map(|n| format!(" h{n}")).collect();
    let proof =
        format!("{holes} (step t (cl {conclusion}) :rule rare_rewrite :premises ({names}) :args ({arguments})) {END}");
    let problem = format!(
        "{SYMBOLS} (declare-const i Int) (declare-const u Real) (declare-const v (_ BitVec 2))
         (declare-const s String) (declare-const l (Seq U)) (declare-const e (Set U))"
    );
    Folder::with(&[(file, rules), ("p.alethe", &proof), ("p.smt2", &problem)])
        .kanon(&format!("check --with {file} p.alethe"))
}

#[test]
fn a_printed_rare_rule_keeps_the_sorts_inside_its_arguments() {
    let rule = "(declare-rule my-gap ((@T0 Type) (x Int)) :args ((- x)) :conclusion (= (< (- x) x) (< x x)))";
    let step = |x: &str| {
        let conclusion = format!("(= (< (- {x}) {x}) (< {x} {x}))");
        with_rules("rules.eo", rule, &conclusion, &[], &format!("\"my-gap\" (- {x})")).code
    };
    assert_eq!([step("i"), step("u")], [3, 1]);
}

#[test]
fn rare_files_add_rewrites() {
    assert_eq!(by_rare("(= (* 2 i) (+ i i))", &[], "\"my-double\" i"), 3);
    assert_eq!(by_rare("(= (* 2 i) (+ i 1))", &[], "\"my-double\" i"), 1);
    let (halved, conditions) = ("(= (/ (* 2/1 u) (* 2/1 u)) (/ u u))", ["(= (= u 0/1) false)", "(= (> u -1/1) true)"]);
    assert_eq!(by_rare(halved, &conditions, "\"my-halve\" u u"), 3);
    assert_eq!(by_rare(halved, &[conditions[1]; 2], "\"my-halve\" u u"), 1);
    assert_eq!(by_rare("(= (and q p p) (and p q))", &[], "\"my-drop\" (rare-list q) p rare-list"), 3);
    assert_eq!(by_rare("(= (and p p) (and p true))", &[], "\"my-drop\" rare-list p rare-list"), 3);
    assert_eq!(by_rare("(= ((_ extract 1 1) (bvnot v)) (bvnot ((_ extract 1 1) v)))", &[], "\"my-slice\" v 1"), 3);
    assert_eq!(by_rare("(= (= b a) true)", &["(= a b)"], "\"my-self\" a b"), 3);
    // The rule is well-typed for a real too, and false there.
    assert_eq!(by_rare("(= (to_int (to_real i)) i)", &[], "\"my-floor\" i"), 3);
    assert_eq!(by_rare("(= (to_int (to_real u)) u)", &[], "\"my-floor\" u"), 1);
}

#[test]
fn rare_has_names_of_its_own() {
    let rules = "(define-rule my-minus ((x ?Set)) (set.minus x x) (@set.empty_of_type (@type_of x)))
        (define-rule my-none ((x ?Seq)) (str.substr x 0 0) (@seq.empty_of_type (@type_of x)))";
    let code = |conclusion, arguments| with_rules("rewrites", rules, conclusion, &[], arguments).code;
    assert_eq!(code("(= (set.minus e e) (as set.empty (Set U)))", "\"my-minus\" e"), 3);
    assert_eq!(code("(= (set.minus e e) e)", "\"my-minus\" e"), 1);
    assert_eq!(code("(= (str.substr s 0 0) \"\")", "\"my-none\" s"), 3);
    assert_eq!(code("(= (seq.extract l 0 0) (as seq.empty (Seq U)))", "\"my-none\" l"), 3);
    let sized = "(define-cond-rule my-zero ((x ?BitVec) (n Int)) (= n (bvsize x)) (bvxor x x) (bv 0 n))";
    let by_size = with_rules("rewrites", sized, "(= (bvxor v v) (@bv 0 2))", &["(= 2 (@bvsize v))"], "\"my-zero\" v 2");
    assert_eq!(by_size.code, 3);
}

#[test]
fn rules_of_expert_theories_are_left_out() {
    let expert = "(define-rule my-odd ((x Real)) (sin (- x)) (- (sin x)))";
    let run = |rules: &str| with_rules("rewrites", rules, "(= (* 2 i) (+ i i))", &[], "\"my-double\" i");
    let alone = run(expert);
    assert!(alone.code == 2 && alone.stderr.contains("`sin` is of one of cvc5's expert theories"), "{}", alone.stderr);
    let among_others = run(&format!("{expert} {RARE}"));
    assert!(among_others.code == 3 && among_others.stderr.contains("left out"), "{}", among_others.stderr);
    assert_eq!(run("(define-rule my-double ((sec Int)) (* 2 sec) (+ sec sec))").code, 3);
}

#[test]
fn the_database_that_cvc5_prints_is_rare() {
    let printed = "(declare-rule eq-refl ((@T0 Type) (t1 @T0)) :args (t1) :conclusion (= (= t1 t1) true))
        (declare-rule my-floor ((x1 Int)) :args (x1) :conclusion (= (let ((_let_1 (to_real x1))) (to_int _let_1)) x1))
        (declare-rule my-drop ((xs1 Bool :list)) :args (xs1)
          :conclusion (= (and true true xs1) ($singleton_elim (and true xs1))))
        (declare-rule my-keep ((x1 Bool) (xs1 Bool :list)) :args (x1 xs1)
          :conclusion (= (or x1 x1 xs1) (eo::list_singleton_elim or (or x1 xs1))))
        (declare-rule my-size ((@T0 Type) (x1 (Seq @T0))) :premises ((= x1 ($seq_empty (Seq @T0)))) :args (x1 (Seq @T0))
          :conclusion (= (seq.len x1) 0))
        unsat ((assume @p1 false))";
    let code = |conclusion, arguments| with_rules("db.eo", printed, conclusion, &[], arguments).code;
    assert_eq!(code("(= (= a a) true)", "\"eq-refl\" a"), 3);
    assert_eq!(code("(= (and true true p) (and true p))", "\"my-drop\" (rare-list p)"), 3);
    assert_eq!(code("(= (or p p) p)", "\"my-keep\" p rare-list"), 3);
    // As plain Eunoia, the rule would not look at the sort.
    assert_eq!(code("(= (to_int (to_real i)) i)", "\"my-floor\" i"), 3);
    assert_eq!(code("(= (to_int (to_real u)) u)", "\"my-floor\" u"), 1);
}

#[test]
fn an_added_rule_with_a_bundled_name_is_a_further_form() {
    let turned = "(declare-rule eq-refl ((S Type) (t S)) :args (t) :conclusion (= true (= t t)))";
    let run = |rules: &str, conclusion| with_rules("my.eo", rules, conclusion, &[], "\"eq-refl\" a");
    assert_eq!(run(turned, "(= (= a a) true)").code, 3);
    assert_eq!(run(turned, "(= false (= a a))").code, 1);
    let by_own = run(turned, "(= true (= a a))");
    assert!(by_own.code == 3 && by_own.stderr.contains("either form"), "{}", by_own.stderr);
    // A file still cannot repeat a rule of its own.
    assert_eq!(run(&turned.replace("eq-refl", "mine").repeat(2), "(= (= a a) true)").code, 2);
}

#[test]
fn a_broken_rare_file_decides_nothing() {
    let (mut random, folder, mut refused) = (Rng::with_seed(3), Folder::with(&[]), 0);
    let options = |name: &str| {
        let mut options = Options::default();
        options.with.push(folder.path(name));
        options
    };
    let deep = format!("(define-rule deep ((x Bool)) {}x{} x)", "(not ".repeat(100_000), ")".repeat(100_000));
    for text in (0..40).map(|_| mutated(&mut random, RARE)).chain([deep]) {
        folder.write("my.rare", &text);
        let inputs = (Input::bytes("p.alethe", END), Input::bytes("p.smt2", SYMBOLS));
        let verdict = kanon::check(&options("my.rare"), inputs.0, Some(inputs.1)).verdict;
        assert!(matches!(verdict, Verdict::Incomplete | Verdict::Undecided), "{text}");
        refused += usize::from(verdict == Verdict::Undecided);
    }
    assert!(refused > 10);
}

/// The text with a few of its words replaced by others of it, exchanged, or left out.
fn mutated(random: &mut Rng, text: &str) -> String {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut words: Vec<&str> = spaced.split_whitespace().collect();
    let atoms: Vec<usize> = (0..words.len()).filter(|&at| !matches!(words[at], "(" | ")")).collect();
    for _ in 0..random.usize(1..4) {
        let [at, other] = [(); 2].map(|()| atoms[random.usize(..atoms.len())]);
        match random.u8(..4) {
            0 => words[at] = "",
            1 => words.swap(at, other),
            _ => words[at] = words[other],
        }
    }
    words.join(" ")
}

/// The text with some occurrences of `old` replaced: the first so many, and others by chance.
fn partly_replaced(random: &mut Rng, text: &str, old: &str, new: &str) -> String {
    let (mut parts, certain) = (text.split(old), random.usize(1..30));
    let first = parts.next().unwrap().to_owned();
    parts.zip(0..).fold(first, |all, (part, n)| all + if n < certain || random.u8(..8) > 0 { new } else { old } + part)
}

#[test]
fn no_mutant_refutes_a_satisfiable_problem() {
    // Each makes the problem satisfiable, and is made in the proof too, so that its assumptions are admitted.
    let edits = [("(< ", "(<= "), ("(<= ", "(>= "), ("(forall ", "(exists "), ("(and ", "(or "), ("(= ", "(<= ")];
    let (mut random, checker, mut reached) = (Rng::with_seed(5), Checker::new(Options::default()), 0);
    for round in 0..1500 {
        let (old, new) = edits[round % edits.len()];
        let mut proof = partly_replaced(&mut random, [BY_CVC5, BY_VERIT][round % 2], old, new);
        if random.bool() {
            proof = mutated(&mut random, &proof);
        }
        let problem = Input::bytes("p.smt2", PARCEL.replace(old, new));
        let report = checker.check(Input::bytes("p.alethe", proof.clone()), Some(problem));
        assert_eq!(report.verdict, Verdict::Invalid, "{proof}");
        reached += usize::from(report.steps > 2);
    }
    assert!(reached > 500, "only {reached} mutants got past their first steps");
}

#[test]
fn nesting_is_a_million_deep() {
    const DEPTH: usize = 1_000_000;
    let nested = |head: &str, core: &str| format!("{}{core}{}", head.repeat(DEPTH), ")".repeat(DEPTH));
    let (negated, applied) = (nested("(not ", "p"), [nested("(f ", "a"), nested("(f ", "b")]);
    assert_holds(
        &format!("(assume h {negated}) (step t (cl p) :rule resolution :premises (h))"),
        &format!("(assert {negated})"),
    );
    let congruence = format!("(step t (cl (= {} {})) :rule cong :premises (h))", applied[0], applied[1]);
    assert_holds(&format!("(assume h (= a b)) {congruence}"), "(assert (= a b))");
    assert_holds(&format!("(assume h {})", nested("(let ((p p)) ", "p")), "(assert p)");
    let (open, close) = ("(anchor :step s)".repeat(DEPTH), "(step s (cl true) :rule subproof)".repeat(DEPTH));
    assert_holds(&format!("{open} (step t (cl true) :rule true) {close}"), "");
}

#[test]
fn unit_resolvent_is_plain() {
    let clause = |random: &mut Rng, longest: usize| {
        let literals = ["p", "q", "r", "(not p)", "(not q)", "(not r)", "(not (not p))", "(or p q)", "true", "false"];
        let literals: Vec<&str> = (0..random.usize(..=longest)).map(|_| random.choice(literals).unwrap()).collect();
        match literals[..] {
            _ if random.u8(..60) == 0 => "p".into(),
            [] => "false".into(),
            _ => format!("(or {})", literals.join(" ")),
        }
    };
    let symbols = "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)";
    assert_operator_is_plain("propagation.eo", symbols, "unit_resolvent", |random| {
        let clauses: Vec<String> =
            (0..random.usize(1..7)).map(|_| clause(random, 3)).filter(|c| c != "false").collect();
        format!("or not (@list (or r p) {}) {}", clauses.join(" "), clause(random, 2))
    });
}

/// A formula, and one that differs from it in some names of variables and some orders of arguments.
fn similar(random: &mut Rng, depth: u32) -> [String; 2] {
    let name = |random: &mut Rng| {
        let [own, other] = [(); 2].map(|()| random.choice(["x", "y"]).unwrap());
        [own, if random.u8(..4) == 0 { other } else { own }]
    };
    if depth == 0 {
        return name(random).map(String::from);
    }
    let ([a, b], [c, d], [x, y]) = (similar(random, depth - 1), similar(random, (depth - 1) / 2), name(random));
    match (random.choice(["=", "=", "=>", "forall"]).unwrap(), random.u8(..3)) {
        ("forall", 0) => [format!("(forall (@list {x} y) {a})"), format!("(forall (@list {y} y) {b})")],
        ("forall", _) => [format!("(forall (@list {x}) {a})"), format!("(forall (@list {y}) {b})")],
        (f, 0) => [format!("({f} {a} {c})"), format!("({f} {d} {b})")],
        (f, _) => [format!("({f} {a} {c})"), format!("({f} {b} {d})")],
    }
}

#[test]
fn symmetric_equal_is_plain() {
    let symbols = "(define x () (eo::var \"x\" Bool)) (define y () (eo::var \"y\" Bool))";
    assert_operator_is_plain("symmetry.eo", symbols, "symmetric_equal", |random| {
        let depth = random.u32(1..4);
        format!("= {}", similar(random, depth).join(" "))
    });
}

#[test]
fn a_limit_in_the_argument_of_a_hole_is_not_taken_for_a_term_that_cannot_be_read() {
    let verdict = |width: u32| {
        let proof = format!("(step end (cl) :rule hole :args ((f junk (! (_ bv0 {width}) :named n))))");
        alethe(&proof, "").verdict
    };
    assert_eq!(verdict(8), Verdict::Incomplete);
    assert_eq!(verdict(1 << 25), Verdict::Undecided);
}

#[test]
fn a_fragment_skips_a_lemma_only_if_it_is_outside_a_core() {
    let verdict = |cited: &str, fragment: bool| {
        let proof = format!(
            "(assume h p) (assume n (not p)) (step l (cl q) :rule hole :args (\"LEMMA\"))
             (step end (cl) :rule prop_unsat :premises (h n {cited}))"
        );
        let mut options = Options::default();
        options.fragment = fragment;
        let problem = Input::bytes("x.smt2", format!("{SYMBOLS} (assert p) (assert (not p))"));
        kanon::check(&options, Input::bytes("x.alethe", proof), Some(problem)).verdict
    };
    assert_eq!([verdict("l", false), verdict("", false), verdict("l", true)], [Verdict::Valid; 3]);
    assert_eq!(verdict("", true), Verdict::Invalid);
}
