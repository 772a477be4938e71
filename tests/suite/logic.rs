//! Only the formulas of the signature's logic become facts.

use std::path::PathBuf;

use fastrand::Rng;
use kanon::{Checker, ErrorKind, Input, Options, Report, Verdict};

use crate::support::{Folder, check};

/// What the generated terms are made of.
const SYMBOLS: &str = "
    (declare-sort Box 1) (declare-datatype Pair (par (A) ((pair (first A) (second A)))))
    (declare-datatype Shape ((dot) (line (length Int))))
    (declare-const p Bool) (declare-const shape Shape) (declare-const row (Tuple Int Int))
    (declare-const h (-> (BitVec 1) (BitVec 1))) (declare-const k (-> Int Int))
    (declare-parameterized-const some ((S Type :implicit)) S)
    (declare-parameterized-const indexed ((i Int :opaque)) Int)";

const PROBLEM: &str = "(declare-const q Bool) (assert q) (check-sat)";

fn pick(random: &mut Rng, choices: &[&str]) -> String {
    choices[random.usize(..choices.len())].to_owned()
}

/// A type around `core`, which is a sort just if `core` is one.
fn type_around(random: &mut Rng, core: &str) -> String {
    let mut ty = core.to_owned();
    for _ in 0..random.usize(..3) {
        let shapes = [
            "(Set #)",
            "(Seq #)",
            "(Array # Int)",
            "(Array Int #)",
            "(-> # Bool)",
            "(-> Int #)",
            "(Tuple Int #)",
            "(Box #)",
            "(Pair #)",
        ];
        ty = pick(random, &shapes).replace('#', &ty);
    }
    ty
}

/// A term with a hole `#`, and what makes it one of the logic and what does not.
fn term_and_fillings(random: &mut Rng) -> (String, String, String) {
    if random.bool() {
        let ty = type_around(random, "#");
        let terms = ["(eo::var \"v\" #)", "(as some #)", "(as set.empty (Set #))", "(exists ((v (Set #))) p)"];
        let wrong = [
            "Type",
            "@List",
            "(BitVec (eo::var \"n\" Int))",
            "(BitVec (+ 1 1))",
            "(BitVec -1)",
            "(_ Tuple Int Int)",
            "(@purify Int)",
            "(ite true Int Real)",
            "(eo::var \"S\" Type)",
        ];
        return (pick(random, &terms).replace('#', &ty), "(BitVec 2)".into(), pick(random, &wrong));
    }
    let (term, right, wrong) = [
        ("(ite p # h)", "h", "bvneg"),
        ("(ite p # k)", "k", "@purify"),
        ("(ite p # k)", "(ite p k k)", "(ite p @purify k)"),
        ("(ite p # (ite p 0))", "(ite p 1)", "@purify"),
        ("(ite p # k)", "k", "indexed"),
        ("#", "(indexed 0)", "(_ indexed 0)"),
        ("(= # #)", "0", "Int"),
        ("(= # #)", "0", "(@list 0)"),
        ("(distinct # #)", "0", "Real"),
        ("(set.singleton #)", "0", "@list.nil"),
        ("(_ tuple 0 #)", "(tuple 1 2)", "row"),
        ("#", "(is dot shape)", "(_ is dot shape)"),
        ("#", "(tuple.select 0 row)", "(_ tuple.select 0 row)"),
        ("#", "(update length shape 0)", "(_ update length shape 0)"),
        ("#", "(as some Int)", "(_ some Int)"),
        ("(eo::var # Int)", "\"v\"", "(str.from_int 1)"),
    ][random.usize(..16)];
    (term.into(), right.into(), wrong.into())
}

/// A formula of the logic, and its twin that is well-typed in Eunoia and is none.
fn twins(random: &mut Rng) -> [String; 2] {
    let (term, right, wrong) = term_and_fillings(random);
    let mut formula =
        pick(random, &["(= # #)", "(distinct # #)", "(set.is_empty (set.singleton #))"]).replace('#', &term);
    for _ in 0..random.usize(..4) {
        let contexts = [
            "(not ?)",
            "(and p ?)",
            "(=> ? p)",
            "(= 0 (ite ? 1 2))",
            "(forall ((x Int)) ?)",
            "(_ (lambda ((x Int)) ?) 0)",
            "(distinct p ?)",
            "(= 0 (@quantifiers_skolemize (forall ((x Int)) ?) 0))",
            "(= 0 (indexed (ite ? 1 2)))",
            "(tuple.select 1 (tuple 0 ?))",
        ];
        formula = pick(random, &contexts).replace('?', &formula);
    }
    [formula.replace('#', &right), formula.replace('#', &wrong)]
}

/// Every way in which a front end makes a fact of the formula `#`: its format, the proof, and whether it has a problem.
const ROUTES: [(&str, &str, bool); 11] = [
    ("cpc", "(assume a #)", false),
    ("cpc", "(assume-push a #) (step-pop b :rule drop :premises (a))", true),
    ("cpc", "(step a :rule refl :args (#))", true),
    ("cpc", "(step a :rule trust :args (#))", true),
    ("cpc", "(step a # :rule unknown)", true),
    ("cpc", "(step a :rule claim :args (#))", true),
    ("alethe", "(step a (cl (= # #)) :rule refl)", true),
    ("alethe", "(anchor :step a) (assume b #) (step a (cl q) :rule hole)", true),
    ("alethe", "(anchor :step a :args ((:= y #))) (step b (cl q) :rule hole) (step a (cl q) :rule hole)", true),
    ("resolute", "(refl #)", true),
    ("resolute", "(oracle (+ #))", true),
];

/// Rules whose conclusions leave the formula out, so that only the hypothesis or the claim has it.
const RULES: &str = "
    (declare-rule drop ((F Bool)) :assumption F :premises (F) :conclusion true)
    (declare-rule claim ((F Bool)) :args (F) :requires (((kanon::justify F) true)) :conclusion true)";

/// The bundled signatures as they were before they declared a logic.
fn without_logic(folder: &Folder) -> PathBuf {
    assert_eq!(folder.kanon("export bare").code, 0);
    folder.write("bare/smtlib/logic.eo", "");
    for file in ["bare/cpc/cpc.eo", "bare/cpc/older/symbols.eo", "bare/alethe/alethe.eo", "bare/resolute/symbols.eo"] {
        let text = folder.read(file);
        folder.write(
            file,
            text.lines().filter(|line| !line.starts_with("(declare-logic")).collect::<Vec<_>>().join("\n"),
        );
    }
    folder.path("bare")
}

#[test]
fn no_front_end_makes_a_fact_of_what_is_only_well_typed() {
    const CASES: usize = 150;
    let mut random = Rng::with_seed(14);
    let all: Vec<[String; 2]> = (0..CASES).map(|_| twins(&mut random)).collect();
    // A name of the signature brings any term into any format.
    let mut signature = format!("{SYMBOLS} {RULES}\n");
    for (number, [right, wrong]) in all.iter().enumerate() {
        signature +=
            &format!("(define right{number} () {right} :type Bool)\n(define wrong{number} () {wrong} :type Bool)\n");
    }
    let folder = Folder::with(&[("terms.eo", &signature)]);
    let mut options = Options::default();
    options.with = vec![folder.path("terms.eo")];
    options.fragment = true;
    options.allow_unknown = true;
    options.oracle.no_oracle = true;
    let restricted = Checker::new(options.clone());
    options.bundled_from = Some(without_logic(&folder));
    let unrestricted = Checker::new(options);

    for (number, [right, wrong]) in all.iter().enumerate() {
        for (format, proof, has_problem) in ROUTES {
            let error = |checker: &Checker, twin: &str| {
                let input = Input::bytes(&format!("x.{format}"), proof.replace('#', &format!("{twin}{number}")));
                checker.check(input, has_problem.then(|| Input::bytes("x.smt2", PROBLEM))).error
            };
            assert_eq!(error(&restricted, "right"), None, "{proof} {right}");
            assert_eq!(error(&unrestricted, "wrong"), None, "{proof} {wrong}");
            let refusal = error(&restricted, "wrong").unwrap_or_else(|| panic!("{proof} {wrong}")).to_string();
            assert!(refusal.contains("no formula of the logic") || refusal.contains("kanon::justify"), "{refusal}");
        }
    }
}

fn fragment(commands: &str, problem: Option<&str>) -> Report {
    let mut options = Options::default();
    options.fragment = true;
    kanon::check(&options, Input::bytes("x.cpc", commands), problem.map(|text| Input::bytes("x.smt2", text)))
}

#[test]
fn a_proofs_own_constants_have_sorts() {
    for (commands, verdict) in [
        ("(declare-sort T 1) (declare-const c (T Int)) (step a :rule refl :args (c))", Verdict::Valid),
        ("(declare-const T (-> Int Type)) (declare-const c (T 1)) (step a :rule refl :args (c))", Verdict::Invalid),
        ("(declare-const g (-> @List Bool)) (step a :rule refl :args ((g (@list 1))))", Verdict::Invalid),
        ("(declare-const g (-> Type Bool)) (step a :rule refl :args ((g Int)))", Verdict::Invalid),
        ("(declare-const c (BitVec (eo::len (+))))", Verdict::Invalid),
        ("(step a :rule refl :args ((and)))", Verdict::Valid),
        ("(step a :rule refl :args ((@const 0 Int)))", Verdict::Valid),
        ("(step a :rule refl :args ((@const 0 @List)))", Verdict::Invalid),
    ] {
        assert_eq!(fragment(commands, Some(PROBLEM)).verdict, verdict, "{commands}");
    }
}

#[test]
fn a_refused_formula_leaves_no_trace() {
    let mut options = Options::default();
    options.keep_going = true;
    let proof = "(define t () (not (= Int Int))) (step a :rule refl :args (t)) (step b :rule refl :args (t))";
    let report = kanon::check(&options, Input::bytes("x.cpc", proof), None);
    assert_eq!(report.further_errors[0].step(), Some("b"));
}

#[test]
fn a_file_of_rules_need_not_mention_the_logic() {
    let symbols = "(include \"kanon:smtlib/all.eo\")
        (declare-const Form Type) (declare-const Float (-> Int Int Type)) (declare-const Holds (-> Form Bool))
        (declare-const f Form) (declare-const x (Float 8 24)) (declare-const any (-> @List Bool))
        (declare-const inhabited (-> Type Bool)) (declare-const most (-> @List Bool Bool) :binder @list)";
    for (formula, verdict) in [
        ("(and (Holds f) (= x x) (any (@list f x)) (inhabited Form) (most ((y Int)) (= y y)))", Verdict::Valid),
        ("(any (@list Form))", Verdict::Invalid),
        ("(any (eo::var \"l\" @List))", Verdict::Invalid),
        ("(inhabited @List)", Verdict::Invalid),
        ("(inhabited (Float 8 (+ 1 1)))", Verdict::Invalid),
        ("(_ most (@list 1) true)", Verdict::Invalid),
    ] {
        assert_eq!(check("x.eo", &format!("{symbols} (assume a {formula})"), None).verdict, verdict, "{formula}");
    }
}

#[test]
fn a_signature_declares_its_own_logic() {
    let symbols = "(declare-const U Type) (declare-const Syntax Type) (declare-const u U) (declare-const s Syntax)
        (declare-parameterized-const P ((T Type :implicit)) (-> T Bool))
        (declare-parameterized-const Q ((T Type :implicit)) (-> T Bool))";
    let logic = "(declare-logic :sorts (U) :symbols ((Q symbol)))";
    for (commands, verdict) in [
        ("(assume a (P s)) (assume b (Q (P u)))", Verdict::Valid),
        ("# (assume a (P u)) (assume b (Q s)) (assume c (Q P))", Verdict::Valid),
        ("# (assume a (P s))", Verdict::Invalid),
        ("# (assume a (P P))", Verdict::Invalid),
        ("# (assume a (Q (P u)))", Verdict::Invalid),
        ("# (assume a (eo::requires u s true))", Verdict::Invalid),
        ("(declare-logic :sorts (u))", Verdict::Invalid),
        ("(declare-logic :sorts (eo::List))", Verdict::Invalid),
        ("(declare-logic :symbols (U))", Verdict::Invalid),
        ("(declare-logic :symbols ((Q name)))", Verdict::Invalid),
        ("(declare-const V (-> U Type)) (declare-logic :sorts ((V term)))", Verdict::Invalid),
        ("(declare-logic :sorts)", Verdict::Invalid),
    ] {
        let text = format!("{symbols} {}", commands.replace('#', logic));
        assert_eq!(check("x.eo", &text, None).verdict, verdict, "{commands}");
    }
}

#[test]
fn a_note_says_when_formulas_were_not_restricted() {
    let folder = Folder::with(&[("x.cpc", "(assume a false)"), ("x.smt2", "(assert false)")]);
    without_logic(&folder);
    for (words, noted) in [("--bundled-from bare x.cpc x.smt2", true), ("x.cpc x.smt2", false)] {
        let run = folder.kanon(&format!("check {words}"));
        assert_eq!((run.code, run.stderr.contains("were not restricted")), (0, noted), "{run:?}");
    }
}

#[test]
fn a_variable_is_an_atom_even_without_a_logic() {
    let problem = "(assert (forall ((x Int)) (forall ((y Int)) (= y y)))) (check-sat)";
    let proof = |first: &str| {
        format!(
            "(define u () (eo::var (str.from_int {first}) Int)) (define v () (eo::var (str.from_int -2) Int))
             (assume a (forall (@list u) (forall (@list v) (= u v))))"
        )
    };
    let folder = Folder::with(&[("x.smt2", problem), ("x.cpc", &proof("(- 2)"))]);
    without_logic(&folder);
    let run = folder.kanon("check --fragment --bundled-from bare x.cpc x.smt2");
    assert!(run.code == 1 && run.stderr.contains("not an assertion"), "{run:?}");
}

#[test]
fn an_assumption_of_the_problem_has_no_free_variable() {
    let problem = "(assert (forall ((x Int)) (= x x))) (check-sat)";
    let error = fragment("(assume a (forall ((x Int)) (= x (@var \"y\" Int))))", Some(problem)).error.unwrap();
    assert_eq!((error.kind(), error.message().contains("free variable `y`")), (ErrorKind::Rejected, true));
}

/// The reader renames the inner `x`, which would capture what `y` stands for.
#[test]
fn a_name_that_the_reader_invents_cannot_be_read_or_spelled() {
    let problem = "(define-fun d () Bool (forall ((x Int)) (let ((y x)) (exists ((x Int)) (< y x))))) (check-sat)";
    let inner = "(program $inner ((xs @List) (v Int) (F Bool)) :signature (Bool) Int
        ((($inner (forall xs (exists (@list v) F))) v)))";
    let folder = Folder::with(&[("x.smt2", problem), ("inner.eo", inner)]);
    for (claim, code) in [
        ("(eo::is_var ($inner d))", 0),
        ("(eo::is_ok (eo::nameof ($inner d)))", 1),
        ("(eo::eq ($inner d) (@var \"x'\" Int))", 1),
        ("(eo::eq ($inner d) (@var \"x|\" Int))", 1),
    ] {
        folder.write("x.cpc", format!("(define holds () {claim} :is_eq true)"));
        assert_eq!(folder.kanon("check --fragment --with inner.eo x.cpc x.smt2").code, code, "{claim}");
    }
}
