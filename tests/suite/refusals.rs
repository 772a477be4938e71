//! Problems that have two readings or none. Each is refused with its cause, and has a twin that is read.

use kanon::{ErrorKind, Verdict};

use crate::support::check;

/// Each row is a problem with `{refused~read}` in it, and a part of the message for the first of the two.
fn assert_refused(rows: &[(&str, &str)]) {
    let mut faults = Vec::new();
    for (template, cause) in rows {
        let (before, rest) = template.split_once('{').unwrap();
        let (choices, after) = rest.split_once('}').unwrap();
        let (refused, read) = choices.split_once('~').unwrap();
        let report =
            |middle| check("x.cpc", "(assume a false)", Some(&format!("{before}{middle}{after}\n(assert false)")));
        match report(refused).error {
            Some(error) if error.kind() == ErrorKind::Input && error.to_string().contains(cause) => {}
            other => faults.push(format!("{template}: the first gives {:?}", other.map(|error| error.to_string()))),
        }
        if let Some(error) = report(read).error {
            faults.push(format!("{template}: the twin gives {error}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn tokens_are_those_that_all_solvers_cut_alike() {
    assert_refused(&[
        ("; a{\r~\r\n}(assert true)", "carriage return"),
        ("; a\r{b~ ; b}", "carriage return"),
        ("(set-info :a {#| |~|#|})", "`#` must start"),
        ("(set-info :a {b'c~2001-02-03})", "only in a string"),
        ("(declare-const {é~|é|} Int)", "only in a string"),
        ("(echo {\x0c~\t}\"a\")", "only in a string"),
        ("(set-info :a {|b\\|~\"b\\\"})", "backslash"),
        ("(declare-const |a{\0~\n}b| Int)", "control character"),
        ("(set-info {:|a|~:a})", "keyword"),
        ("(declare-const {-1x~|-1x|} Int)", "number at the start"),
        ("(declare-const |-1| Int) (assert (= 0 {-1~|-1|}))", "also spells"),
        ("(declare-const {/2~/3} Real) (assert (= 0.0 1/2))", "also spells"),
        ("(declare-const |v#b1| (_ BitVec 1)) (assert (= #b1 {v#b1~|v#b1|}))", "unknown symbol `v`"),
        ("(declare-fun |!| (Bool) Bool) (assert {(|!| true)~(! true :a)})", "reserved word"),
    ]);
}

#[test]
fn a_name_hides_other_meanings_whether_it_fits_or_not() {
    assert_refused(&[
        ("(declare-fun {int.log2~f} (Bool) Int) (assert (= 0 (int.log2 1)))", "type"),
        ("(declare-fun f (Int) Int) (assert (let (({f~g} 1)) (= 0 (f 1))))", "function"),
        ("(declare-const {const~c} Int) (assert (= 0 (select ((as const (Array Int Int)) 0) 0)))", "function"),
        ("(declare-fun repeat ({(_ BitVec 1)~Int}) Int) (assert (= #b1 ((_ repeat 1) #b1)))", "ambiguous"),
        ("(declare-datatype D ((c))) (assert (forall (({c~x} D)) ((_ is c) c)))", "no index"),
        ("(declare-datatype D ((c))) (declare-fun {is-c~is-d} (D) Bool) (assert (is-c c))", "ambiguous"),
        ("(set-logic {HO_ALL~HO_UF}) (assert (forall ((abs (-> Bool Bool))) (abs true)))", "ambiguous"),
        ("(declare-datatype D ((abs{ (s Int)~}))) (assert (= (abs 1) (abs 2)))", "ambiguous"),
        (
            "(set-logic {ALL~QF_DTLRA}) (declare-datatype D ((sin (s Real)))) (assert (= (sin 1.0) (sin 2.0)))",
            "ambiguous",
        ),
        ("(set-logic {QF_UFLIA~QF_UF}) (declare-fun abs (Bool) Bool)", "problem's logic"),
        ("(assert (= 0 ({int.log2~abs} 1))) (declare-const int.log2 Int)", "before it gets"),
        ("(set-logic {ALL~QF_LIA}) (define-sort Real () Int)", "already a sort"),
        ("(declare-sort U 0) ({declare-sort U 1~declare-const U U})", "already a sort"),
        ("(declare-sort U 0) (define-sort S ({U~V}) U)", "already a sort"),
        ("(set-logic {ALL~QF_UF}) (define-sort Float32 () Bool)", "already a sort"),
        ("(set-logic {ALL~QF_UF}) (define-sort Set (X) Bool)", "already a sort to cvc5"),
        ("(set-logic {HO_UF~UF}) (define-sort -> (X Y) Bool)", "already a sort to cvc5"),
        ("(declare-datatype Tuple {(par (X) ((u)))~((u))})", "already a sort to cvc5"),
        ("(set-logic QF_UFLIA) (define-sort {Nullable~Option} (X) Bool)", "already a sort to cvc5"),
        ("(set-logic {QF_DTLRA~QF_DT}) (declare-datatype D ((abs (v Bool)))) (assert (v (abs true)))", "cvc5 applies"),
        ("(set-logic {UFIRDL~UFLIRA})", "a numeral is a real to z3"),
        ("(declare-fun root-obj (Int Int) Real) (assert (= 0.0 {(root-obj 1 1)~1.0}))", "reserved word"),
        (
            "(set-logic {QF_FPDT~QF_DT}) (declare-datatype D ((c (bvnot Bool)))) (assert (bvnot (c true)))",
            "cvc5 applies",
        ),
        (
            "(set-logic QF_DTLIA) (declare-datatype D ((c (piand Bool) (s Bool)))) (assert ({piand~s} (c true true)))",
            "cvc5 applies",
        ),
        ("(set-logic {QF_UFALIA~QF_UFLIA}) (define-sort Array (I E) Bool)", "already a sort"),
        ("(set-logic {QF_UFFS~QF_UFSLIA}) (define-sort Set (X) Bool)", "already a sort to cvc5"),
        (
            "(set-logic {QF_DTALIA~QF_DTLIA}) (declare-datatype D ((c (select Bool)))) (assert (select (c true)))",
            "cvc5 applies",
        ),
        ("(set-logic HO_ALL) (declare-fun f (Int) Bool) (assert (let (({@~g} f)) (@ f 0)))", "cvc5 applies"),
        ("(define-sort S ({bool~X}) Int)", "already a sort to z3"),
        ("(define-funs-rec ((c () Int) (|-1| () Int)) ({-1~|-1|} 5))", "also spells"),
        ("(define-funs-rec ((c () Real) ({/2~/3} () Real)) (1/2 5.0))", "also spells"),
        ("(define-sort S ({Unicode~X}) Bool)", "already a sort to z3"),
        ("(define-sort F (X) Bool) (declare-const x {(_ F 3)~(F Int)})", "unknown symbol `F`"),
        ("(define-sort BitVec (X) Bool) (declare-const x (_ BitVec 1)) (assert {x~(= x #b1)})", "wrong type"),
        ("(assert (= #b1 (as (_ bv1 1) (_ BitVec {2~1}))))", "wrong type"),
        ("(declare-datatype D (par (X {X~Y}) ((c (s X)))))", "twice"),
        ("(define-fun f ((x Int) ({x~y} Int)) Int x)", "twice"),
    ]);
}

#[test]
fn an_overloaded_name_fits_in_one_way() {
    assert_refused(&[
        ("(declare-const k Int) (declare-const k Real) (assert (= 0 {k~(as k Int)}))", "ambiguous"),
        ("(declare-const k Int) (declare-fun k (Int) Int) (assert (= 0 {k~(k 0)}))", "ambiguous"),
        ("(declare-fun f (Int) Int) (declare-fun f (Int) Real) (assert (= 0 ({f~(as f Int)} 0)))", "ambiguous"),
        ("(declare-fun f (Real Int) Bool) (declare-fun f (Real Real) Bool) (assert (f {1~1.0} 1))", "ambiguous"),
        ("(declare-fun f (Int {Int~String}) Bool) (declare-fun f (Real Real) Bool) (assert (f 0.5 1))", "ambiguous"),
        ("(define-fun f ((x {Real~Bool})) Bool true) (declare-fun f (Int) Bool) (assert (f 1))", "ambiguous"),
        ("(declare-datatype D ((c (s Int)))) (declare-fun s ({D~Int}) Int)", "already declared"),
    ]);
}

#[test]
fn a_symbol_has_its_arguments_and_its_indices() {
    assert_refused(&[
        ("(set-logic HO_ALL) (assert (= (str.at \"a\"{) (str.at \"b\")~ 0) \"a\"}))", "cannot take 1 argument"),
        ("(set-logic HO_ALL) (declare-fun f (Bool) Bool) (assert (= f {not~f}))", "cannot take 0 arguments"),
        ("(set-logic {ALL~HO_ALL}) (declare-fun f (Int Int) Int) (assert (= (f 1) (f 2)))", "higher-order"),
        ("(assert ({=>~and} true))", "cannot take 1 argument"),
        ("(assert {(true)~true})", "needs an argument"),
        ("(assert (= #b1 ({extract 0 0~(_ extract 0 0)} #b1)))", "is indexed"),
        ("(assert (= #b1 ((_ extract 0{) 0~ 0)} #b1)))", "2 of them"),
        ("(assert (= 2 ({(_ + 1)~+ 1} 1)))", "takes no indices"),
        ("(assert (str.in_re \"\" ((_ re.^ {-1~1}) re.all)))", "numerals as indices"),
        ("(assert ((_ divisible {0~2}) 1))", "above 0"),
        ("(assert (= 0 (ubv_to_int (_ bv0 {0~1}))))", "above 0"),
        ("(declare-const v (_ BitVec {0~1}))", "above 0"),
        ("(declare-const v ({~_ }BitVec 1))", "`_` before"),
        ("(declare-const t (Tuple{~ Int}))", "only with arguments"),
        ("{~(declare-sort @Char 0)} (declare-const c @Char)", "unknown symbol"),
    ]);
}

#[test]
fn names_of_terms_and_patterns_are_well_formed() {
    assert_refused(&[
        ("(declare-const p Int) (assert (! true :named {p~q}))", "already in use"),
        ("(assert (! true :named p)) (declare-const {p~q} Int)", "already in use"),
        ("(push 1) (assert (! true :named p)) {~(pop 1)} (assert (! true :named p))", "already in use"),
        ("(assert (forall ((x Bool)) (! {x~true} :named p)))", "out of its binder"),
        ("(assert (forall ((x Int)) (! true :pattern ({(! x :named p)~x}))))", "only in an assertion"),
        ("(get-value ({(! 1 :named p)~1}))", "only in an assertion"),
        ("(assert (! true {:lblpos~:qid} a))", "label"),
        ("(declare-datatype D ((c (s Int) (t Int)))) (assert (match (c 0 1) (((c x {x~y}) true))))", "twice"),
        ("(declare-datatype D ((c (s Int)))) (assert (match (c 0) (({c~x} true))))", "each field"),
        ("(declare-datatype D ((c (s Bool)))) (assert (match (c true) (((c _) {_~true}))))", "no term"),
        ("(declare-datatype D ((c))) (assert (match {0~c} ((x true))))", "datatype"),
    ]);
}

#[test]
fn commands_mean_the_same_to_all_solvers() {
    assert_refused(&[
        ("(declare-const tuple Int) ({reset-assertions~reset}) (assert (= (tuple 1) (tuple 1)))", "still in scope"),
        ("(declare-sort U 0) (reset-assertions) (declare-sort {U~V} 0)", "still in scope"),
        (
            "(set-option :global-decls {true~false}) (push) (declare-sort U 0) (pop) (declare-sort U 0)",
            "still in scope",
        ),
        (
            "(push) {(set-option :global-declarations true)~} (declare-sort U 0) (pop) (declare-sort U 0)",
            "still in scope",
        ),
        ("(set-logic ALL) {~(reset)} (set-logic QF_LRA)", "only once"),
        ("({declare-sort U 0~set-info :a b}) (set-logic QF_LRA)", "only once"),
        ("(push 1{ 1~})", "one number"),
        ("(reset-assertions{ 1~})", "(reset-assertions)"),
        ("(set-option :dt-cyclic {false~true})", "changes what"),
        ("(set-option :numeral-as-real {true~false})", "changes what"),
        ("(set-option :rewriter.hi_div0 {false~true})", "changes what"),
        ("(set-option :strings-alpha-card {256~196608})", "changes what"),
    ]);
}

#[test]
fn a_datatype_recurs_strictly_positively() {
    let cause = "strictly positive";
    assert_refused(&[
        ("(declare-datatype D ((c) (d (s (-> {D Int~Int D})))))", cause),
        ("(declare-datatype D ((c) (d (s (Array {D Int~Int D})))))", cause),
        ("(declare-datatype D ((c) (d (s (-> (-> {D~Int} Bool) Bool)))))", cause),
        ("(declare-datatype D ((c) (d (s (Seq (Tuple Int {(Array (Set D) Int)~(Set D)}))))))", cause),
        ("(define-sort P (X Y) (-> X Y)) (declare-datatype D ((c) (d (s (P {D Int~Int D})))))", cause),
        ("(declare-sort F 1) (declare-datatype D ((c) (d (s (F {(-> D Int)~D})))))", cause),
        ("(declare-datatypes ((D 0) (E 0)) (((c) (d (s E))) ((e (t (Array {D~Int} D))))))", cause),
        (
            "(declare-datatype P (par (X Y) ((p (f (-> X Y)))))) (declare-datatype D ((c) (d (s (P {D Int~Int D})))))",
            cause,
        ),
        ("(declare-datatype N (par (X) ((c (v X)) (d (s (N (-> {(N X)~X} Bool)))))))", cause),
        (
            "(declare-datatypes ((D 0) (P 2))
               (((c) (d (s (P Int D)))) (par (X Y) ((p (f (-> X Int))) (q (g (P {Y X~X Y})))))))",
            cause,
        ),
        ("(declare-datatype P (par (X) ((p (f X))))) (declare-datatype D ((d (s ({P~Seq} D)))))", "no finite value"),
    ]);
}

#[test]
fn a_global_definition_outlives_its_level() {
    let problem = "(set-option :global-declarations true) (push 1) (define-fun-rec f ((x Int)) Int (f x)) (pop 1)";
    let proof = "(assume a (forall ((x Int)) (= (f x) (f x)))) (assume b false)";
    assert_eq!(check("x.cpc", proof, Some(&format!("{problem} (assert false)"))).verdict, Verdict::Valid);
}

#[test]
fn a_proof_applies_the_problem_s_own_function_before_a_theory_s() {
    let problem = "(declare-fun int.log2 (Real) Bool) (assert (int.log2 1)) (assert (not (int.log2 1)))";
    let proof = "(assume a (int.log2 1)) (assume b (not (int.log2 1))) (step c (cl) :rule resolution :premises (a b))";
    assert_eq!(check("x.alethe", proof, Some(problem)).verdict, Verdict::Valid);
}

#[test]
fn a_parametric_constructor_builds_one_instance() {
    let rows = [
        "(declare-const e (E {Real~Bool}))",
        "(declare-const e (E Real)) ({define-sort I ()~declare-const i} (E Int))",
        "(declare-const e (E Real)) (push 1) (declare-const i (E Int)) {(pop 1)~}",
        "(declare-const e (E Real)) {~(declare-const i (E Int))} (push 1) (pop 1)",
        "(declare-datatype F (par (T) ((c (s (E {T~Bool})))))) (declare-const f (F Real))",
        "(define-sort S (X) Bool) (declare-const s (S (E {Real~Bool})))",
        "(define-sort S (X) Bool) (define-sort U (X) (S (E {X~Bool}))) (declare-const u (U Real))",
        "(assert (forall ((r Real)) (! true :pattern (({(as a (E Real))~+ r} r)))))",
    ];
    for row in rows {
        let problem = format!("(declare-datatype E (par (T) ((a (x T))))) {row} (assert (< 0 (x (a 1))))");
        assert_refused(&[(&problem, "another instance")]);
    }
    assert_refused(&[
        (
            "(declare-datatype P (par (T) ((p (default T))))) {~(declare-const i (P Int))} (assert (= 1 (default (p 1))))",
            "z3 applies",
        ),
        (
            "(declare-datatype P (par (T) ((rem (a T) (b T)) (p (c T) (d T))))) (assert (= 1 (a ({rem~p} 1 2))))",
            "z3 applies",
        ),
        (
            "(declare-datatype P (par (T) ((p (f T) (g Real))))) (declare-const r (P Real)) (declare-const i (P Int))
             (assert (= r (p 0.5 {1~1.0})))",
            "another instance",
        ),
        (
            "(declare-datatype L (par (T) ((leaf (v T)) (node (next (L T)))))) {(declare-const l (L Real))~}
             (assert (= 1 (v (leaf 1))))",
            "another instance",
        ),
    ]);
}

#[test]
fn z3_finds_no_binder_and_no_array_where_smtlib_has_none() {
    let extraction = "(= #b0 ((_ extract 0 0) #b00))";
    assert_refused(&[
        ("(assert (! true {~:a}))", "an attribute"),
        (&format!("(declare-const extract {{(Set (_ BitVec 2))~Int}}) (assert {extraction})"), "ambiguous"),
        (
            &format!(
                "(set-logic HO_ALL) (declare-const extract {{(-> (_ BitVec 2) Int Int)~Int}}) (assert {extraction})"
            ),
            "ambiguous",
        ),
    ]);
}
