//! CPC proofs held against SMT-LIB problems.

use kanon::{ErrorKind, Input, Options, Verdict};

use crate::support::{Folder, check};

const DECLARATIONS: &str = "(declare-const p Bool) (declare-const q Bool) (declare-const i Int) (declare-const x Real)
    (declare-fun R (Int Int) Bool) (declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))
    (declare-const l (L Int))";

/// The verdict on a proof that makes this assumption, once the problem has run these commands.
fn assuming(commands: &str, formula: &str) -> Verdict {
    let problem = format!("(assert false) {DECLARATIONS} {commands} (check-sat)");
    check("x.cpc", &format!("(assume a {formula}) (assume b false)"), Some(&problem)).verdict
}

#[test]
fn an_assumption_may_differ_as_a_parser_makes_it() {
    for (commands, formula) in [
        ("(assert (< (- 5) i))", "(< -5 i)"),
        ("(assert (< (* 2 x) 1))", "(< (* 2 x) 1)"),
        ("(assert (= x (/ (- 1) 3)))", "(= x -1/3)"),
        ("(assert (< i x 2))", "(and (< (to_real i) x) (< x (to_real 2)))"),
        ("(assert (! (and (! p :named n)) :weight 1)) (assert (or n q))", "(or p q)"),
        ("(assert (and |p|))", "p"),
        ("(assert (< i i x))", "(and (< i i) (< (to_real i) x))"),
        ("(assert (< (- i 1 x) 0))", "(< (- (to_real (- i 1)) x) 0/1)"),
        ("(assert (< (+ i 1) x))", "(< (+ i 1) x)"),
        ("(assert (= (_ |bv1| 2) #b00))", "(= #b01 #b00)"),
        ("(assert (let ((p q) (q p)) (=> p q p)))", "(=> q (=> p q))"),
        (
            "(assert (= (_ bv5 4) #x5 ((_ zero_extend 1) #b101)))",
            "(and (= #b0101 #b0101) (= #b0101 (zero_extend 1 #b101)))",
        ),
        ("(assert (forall ((a Int)) (R a i)))", "(forall ((b Int)) (R b i))"),
        (
            "(define-sort M (K) (Array K K)) (assert (= ((as const (M Int)) 0) ((as const (M Int)) i)))",
            "(= (const (Array Int Int) 0) (const (Array Int Int) i))",
        ),
        ("(define-fun f ((a Int)) Bool (R a a)) (assert (f i))", "(_ (lambda ((a Int)) (R a a)) i)"),
        ("(define-fun-rec f ((a Int)) Int (f (- a 1)))", "(forall ((a Int)) (= (f a) (f (- a 1))))"),
        ("(assert (match l ((nil p) ((cons h t) (R h h)))))", "(ite (is nil l) p (R (hd l) (hd l)))"),
        ("(push 3) (pop 2) (set-info :date 2001-02-03) (assert p)", "p"),
        (
            "(assert (forall ((a Int)) (let ((b a)) (exists ((a Int)) (R a b)))))",
            "(forall ((b Int)) (exists ((a Int)) (R a b)))",
        ),
    ] {
        assert_eq!(assuming(commands, formula), Verdict::Valid, "{commands}");
    }
}

#[test]
fn an_assumption_may_differ_no_further() {
    for (commands, formula) in [
        ("(assert (and p q))", "p"),
        ("(assert (and p q))", "(and q p)"),
        ("(assert (and p q p))", "(and p (and q p))"),
        ("(assert (= i 1))", "(= 1 i)"),
        ("(assert (= x (/ 1 0)))", "(= x 0/1)"),
        ("(assert (forall ((i Int)) (R i i)))", "(forall ((a Int)) (R a i))"),
        (
            "(assert (forall ((a Int)) (let ((b a)) (exists ((a Int)) (R a b)))))",
            "(forall ((a Int)) (exists ((a Int)) (R a a)))",
        ),
        ("(declare-const |-1| Int) (assert (= i |-1|))", "(= i -1)"),
        ("(push 1) (assert p) (pop 1)", "p"),
        ("(push 3) (assert p) (pop 1)", "p"),
        ("(set-info :source |(assert p)|) ; (assert p)\n", "p"),
        ("(define-fun d () Bool p)", "p"),
    ] {
        assert_eq!(assuming(commands, formula), Verdict::Invalid, "{commands}");
    }
}

#[test]
fn a_proof_brings_nothing_of_its_own() {
    let verdict = |commands: &str| {
        let problem = format!("{DECLARATIONS} (define-const d Bool p) (assert false)");
        check("x.cpc", &format!("{commands} (assume a false)"), Some(&problem)).verdict
    };
    let repeated =
        "(include \"/absent/Cpc.eo\") (declare-const R (-> Int Int Bool)) (define d () p) (declare-const new Int)
        (declare-datatypes ((L 1)) ((par (U) ((nil) (cons (hd U) (tl (L U)))))))";
    assert_eq!(verdict(repeated), Verdict::Valid);
    for commands in [
        "(declare-const p Int)",
        "(define p () q)",
        "(define d () q)",
        "(define true () false)",
        "(define t () p) (define t () q)",
        "(declare-const f (-> Bool Bool Bool) :right-assoc-nil true)",
        "(declare-datatypes ((L 1)) ((par (T) ((cons (hd T) (tl (L T)))))))",
        "(declare-datatypes ((E 0)) (((e))))",
        "(declare-rule r () :conclusion false)",
        "(program $f () :signature (Bool) Bool)",
        "(declare-consts <decimal> Bool)",
        "(set-option :normalize-num true)",
        "(include \"rules.eo\")",
        "(reset)",
    ] {
        assert_eq!(verdict(commands), Verdict::Invalid, "{commands}");
    }
}

#[test]
fn what_a_signature_assumes_refutes_no_problem() {
    let folder = Folder::with(&[
        ("own.eo", "(assume absurd false)"),
        ("x.smt2", "(assert true)"),
        ("idle.cpc", "(assume a true)"),
        ("citing.cpc", "(step a :rule reordering :premises (absurd) :args (false))"),
    ]);
    for words in ["idle.cpc", "idle.cpc x.smt2", "citing.cpc x.smt2"] {
        assert_eq!(folder.kanon(&format!("check --with own.eo {words}")).code, 1, "{words}");
    }
}

#[test]
fn a_query_picks_the_assertions_in_force() {
    let problem =
        "(declare-const p Bool) (assert p) (check-sat) (check-sat-assuming ((not p))) (check-sat) (assert (not p))";
    let proof = "(assume a p) (assume b (not p)) (step c :rule contra :premises (a b))";
    let folder = Folder::with(&[("x.smt2", problem), ("x.cpc", proof)]);
    assert_eq!(
        [1, 2, 3, 4].map(|query| folder.kanon(&format!("check --query {query} x.cpc x.smt2")).code),
        [1, 0, 1, 2]
    );
    let run = folder.kanon("check x.cpc x.smt2");
    assert!(run.code == 2 && run.stderr.contains("--query"));
    let late = "(declare-const p Bool) (assert p) (check-sat) (assert (not p))";
    assert_eq!(check("x.cpc", proof, Some(late)).verdict, Verdict::Invalid);
}

#[test]
fn numerals_are_reals_only_in_a_logic_without_integers() {
    let verdict = |logic: &str, formula: &str| {
        let problem = format!("(set-logic {logic}) (assert false) (assert (= 1 2))");
        check("x.cpc", &format!("(assume a {formula}) (assume b false)"), Some(&problem)).verdict
    };
    assert_eq!([verdict("QF_LRA", "(= 1/1 2/1)"), verdict("QF_LIRA", "(= 1 2)")], [Verdict::Valid; 2]);
    assert_eq!([verdict("QF_LRA", "(= 1 2)"), verdict("ALL", "(= 1/1 2/1)")], [Verdict::Invalid; 2]);
}

#[test]
fn a_broken_problem_decides_nothing() {
    for commands in [
        "(assert (< p 1))",
        "(declare-const p Bool)",
        "(pop 1)",
        "(assert (@purify p))",
        "(assert (match l ((nil p))))",
        "(assert (exists ((a Int)) (! (R a a) :named n))) (assert n)",
        "(declare-datatypes ((S 0)) (((s (t S)))))",
        "(declare-datatypes ((S 0)) (((s (t (Array Int S))))))",
        "(declare-codatatypes ((S 0)) (((s (t S)))))",
        "(declare-const f (_ FloatingPoint 8 24))",
    ] {
        let report = check("x.cpc", "(assume a false)", Some(&format!("(assert false) {DECLARATIONS} {commands}")));
        assert_eq!(report.error.map(|error| error.kind()), Some(ErrorKind::Input), "{commands}");
    }
}

#[test]
fn without_a_problem_a_proof_has_its_own_includes() {
    let folder = Folder::with(&[
        ("whole.eo", "(declare-const = (-> Bool Bool Bool)) (declare-rule refl () :conclusion false)"),
        ("extra.eo", "(declare-rule absurd () :conclusion (< 1 0))"),
        ("whole.cpc", "(include \"whole.eo\") (step a :rule refl)"),
        ("numbers.eo", "(declare-const N Type) (declare-consts <numeral> N) (declare-rule r () :conclusion true)"),
        ("numbers.cpc", "(set-option :parse-let true) (include \"numbers.eo\") (step a :rule r)"),
        ("extra.cpc", "(include \"extra.eo\") (step a :rule absurd) (step b :rule true_intro :premises (a))"),
    ]);
    for name in ["whole", "numbers", "extra"] {
        let run = folder.kanon(&format!("check --fragment {name}.cpc"));
        assert!(run.code == 0 && run.stderr.contains("trust") && run.stderr.contains(&format!("{name}.eo")), "{run:?}");
    }
}

/// The problem is made satisfiable, and the proof is changed to fit it, and then at random.
#[test]
fn no_mutant_refutes_a_satisfiable_problem() {
    let (proof, problem) = (include_str!("../../examples/schedule.cpc"), include_str!("../../examples/schedule.smt2"));
    let (problem, proof) = (problem.replace("4) 8)", "4) 9)"), proof.replacen(" 8/1)", " 9/1)", 1));
    let checker = kanon::Checker::new(Options::default());
    let check =
        |proof: String| checker.check(Input::bytes("x.cpc", proof), Some(Input::bytes("x.smt2", problem.clone())));
    assert!(check(proof.clone()).steps > 0, "the assumptions must fit, or the mutants would all fail alike");
    let spaced = proof.replace('(', " ( ").replace(')', " ) ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..600 {
        let mut mutant = words.clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
            let alike =
                words.iter().cycle().skip(random.usize(..words.len())).find(|w| w.get(..2) == words[at].get(..2));
            mutant[at] = [other, alike.unwrap(), alike.unwrap(), ""][random.usize(..4)];
        }
        assert_ne!(check(mutant.join(" ")).verdict, Verdict::Valid, "{}", mutant.join(" "));
    }
}

#[test]
fn an_overloaded_name_means_what_fits_without_conversion() {
    let by_sort = "(declare-fun f (Int) Bool) (declare-fun f (Real) Bool) (assert (f 1))";
    let by_arity = "(declare-fun f (Int) Int) (declare-fun f (Int Int) Int) (assert (= (f 0) (f 1)))";
    let constant = "(declare-const f Int) (declare-fun f (Int) Int) (assert (= (as f Int) (as f Int)))";
    let bound = "(declare-const f Int) (declare-fun g (Int) Int) (assert (let ((f g)) (= f f)))";
    let arrow = "(declare-sort -> 2) (declare-const f (-> Int Bool))";
    let array = "(declare-fun const (Int) (Array Int Int)) (assert (= i (select ((as const (Array Int Int)) 0) i)))";
    for (commands, formula, verdict) in [
        (array, "(= i (select (const 0) i))", Verdict::Valid),
        (array, "(= i (select (const (Array Int Int) 0) i))", Verdict::Invalid),
        (by_sort, "(f 1)", Verdict::Valid),
        (by_sort, "(f 1/1)", Verdict::Invalid),
        (by_arity, "(= (_ (eo::as f (-> Int Int)) 0) (_ (eo::as f (-> Int Int)) 1))", Verdict::Valid),
        (by_arity, "(= (f 0) (f 1))", Verdict::Invalid),
        (constant, "(= (eo::as f Int) (eo::as f Int))", Verdict::Valid),
        (constant, "(= f f)", Verdict::Invalid),
        (bound, "(= g g)", Verdict::Valid),
        (bound, "(= f f)", Verdict::Invalid),
        (&format!("{arrow} (assert (f 1))"), "(f 1)", Verdict::Undecided),
    ] {
        assert_eq!(assuming(commands, formula), verdict, "{commands} {formula}");
    }
}
