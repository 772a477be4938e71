//! The built-in provers, in each format.

use kanon::{Checker, Input, Options, Report, Verdict};

use super::{problem, with_hole};
use crate::support::Folder;

const FORMATS: [&str; 3] = ["cpc", "alethe", "resolute"];

/// Valid formulas, each with the nearest one that is not.
pub const PAIRS: &[(&str, &str)] = &[
    ("(or p (not p))", "(or p (not q))"),
    ("(not (not (=> false p)))", "(not (not (=> true p)))"),
    ("(= (xor p q) (ite p (not q) q))", "(= (xor p q) (ite p q (not q)))"),
    ("(=> (and (= a b) (= c b)) (= (f c) (f a)))", "(=> (and (= a b) (= c c)) (= (f c) (f a)))"),
    ("(=> (and (= (f a) a) (P (f (f a)))) (P a))", "(=> (and (= (f (f a)) a) (P (f a))) (P a))"),
    ("(or (= (h p) (h q)) (= (h q) (h r)) (= (h p) (h r)))", "(or (= (h p) (h q)) (= (h q) (h r)))"),
    ("(or (= (ite p a b) a) (= b (ite p a b)))", "(or (= (ite p a b) a) p)"),
    ("(=> (and (< u v) (>= (* 2.0 u) (+ v 1.0))) (> u 1.0))", "(=> (and (<= u v) (>= (* 2.0 u) (+ v 1.0))) (> u 1.0))"),
    ("(or (= u v) (< u v) (> u v))", "(or (< u v) (> u v))"),
    ("(=> (= (/ u 2.0) v) (= (- u v) v))", "(=> (= (/ u 2.0) v) (= (- v u) v))"),
    ("(= (< x y) (not (>= x y)))", "(= (< x y) (not (> x y)))"),
    ("(or (< x 1) (> (* 2 x) 1))", "(or (< u 1.0) (> (* 2.0 u) 2.0))"),
    ("(or (<= x (- 3)) (>= x (- 2)))", "(or (<= u (- 3.0)) (>= u (- 2.0)))"),
    ("(not (and (= x (* 2 y)) (= x (+ (* 2 z) 1))))", "(not (and (= x (* 2 y)) (= x (+ (* 3 z) 1))))"),
    ("(=> (and (< 0.0 (to_real x)) (= u (to_real x))) (>= u 1.0))", "(=> (< 0.0 (to_real x)) (> (to_real x) 1.0))"),
    ("(=> (and (<= x y) (< y (+ x 1))) (<= (g x) (g y)))", "(=> (<= x y) (<= (g x) (g y)))"),
    ("(= (select (store A x a) x) a)", "(= (select (store A x a) y) a)"),
    (
        "(=> (< x y) (= (select (store A x a) y) (select A y)))",
        "(=> (<= x y) (= (select (store A x a) y) (select A y)))",
    ),
    ("(= (store A x (select A x)) A)", "(or (= A B) (not (= (select A x) (select B x))))"),
    ("(=> (distinct a b c) (not (= c a)))", "(=> (distinct a b c) (not (= c (f a))))"),
    ("(or (distinct x y 0) (= x y) (<= x 0) (<= y 0))", "(or (distinct x y 0) (= x y) (<= x 0))"),
    ("(= x (+ (* 3 (div x 3)) (mod x 3)))", "(= x (* 3 (div x 3)))"),
    ("(< (mod x (- 3)) 3)", "(< (mod x (- 3)) 2)"),
    ("(= (mod (- (- 4) x) 2) (mod x 2))", "(= (mod (- (- 3) x) 2) (mod x 2))"),
    ("(= (div (- 2) 3) (- 1))", "(= (div (- 2) 3) 0)"),
    ("(and (>= (abs x) x) (>= (abs u) (- u)))", "(> (abs u) (- u))"),
    ("(< (- u 1.0) (to_real (to_int u)))", "(< (to_real (to_int u)) u)"),
    ("(=> (is_int u) (is_int (+ u 1.0)))", "(=> (is_int u) (is_int (+ u 0.5)))"),
    ("(=> ((_ divisible 4) x) ((_ divisible 2) x))", "(=> ((_ divisible 2) x) ((_ divisible 4) x))"),
    (
        "(= (select (store ((as const (Array Int U)) a) x b) (+ x 1)) a)",
        "(= (select (store ((as const (Array Int U)) a) x b) y) a)",
    ),
    ("(= (head (cons x l)) x)", "(= (head nil) x)"),
    ("(=> (= (cons x k) (cons y l)) (and (<= x y) (= k l)))", "(=> (= (cons x k) (cons y l)) (= k nil))"),
    ("(=> (= l nil) (not (= l (cons x k))))", "(=> (= k nil) (not (= l (cons x k))))"),
    ("(or ((_ is nil) l) (= l (cons (head l) (tail l))))", "(= l (cons (head l) (tail l)))"),
    ("(not (and (= l (cons x k)) (= k (cons y l))))", "(not (and (= l (cons x k)) (= k (cons y nil))))"),
    ("(or (= d e) (= d red) (= e red))", "(or (= d e) (= d red))"),
    ("(or (= w (box d p)) (= w (box d (not p))) (not (= (colour w) d)))", "(or (= w (box d p)) (= w (box d (not p))))"),
];

/// Valid formulas about which a model proves nothing, each with a false one, and the formats that prove them.
pub const ONE_SIDED: &[(&str, &str, &[&str])] = &[
    ("(= (* (+ x y) (- x y)) (- (* x x) (* y y)))", "(= (* (+ x y) (- x y)) (+ (* x x) (* y y)))", &FORMATS),
    ("(=> (< (* x y) z) (<= (+ (* y x) 1) z))", "(=> (< (* x y) z) (<= (+ (* y x) 2) z))", &FORMATS),
    ("(=> (and (< 1 x) (< x 3)) (= (* x y) (+ y y)))", "(=> (and (< 0 x) (< x 3)) (= (* x y) (+ y y)))", &FORMATS),
    ("(or (= y 0) (and (<= 0 (mod x y)) (< (mod x y) (abs y))))", "(<= 0 (mod x y))", &FORMATS),
    ("(or (= v 0.0) (= (* (/ u v) v) u))", "(= (* (/ u v) v) u)", &FORMATS),
    (
        "(=> (= (store ((as const (Array Int U)) a) x c) ((as const (Array Int U)) b)) (= a b))",
        "(not (= (store ((as const (Array Int U)) a) x c) ((as const (Array Int U)) b)))",
        &FORMATS,
    ),
    ("(< (ubv_to_int m) 16)", "(< (ubv_to_int m) 15)", &FORMATS),
    ("(< (sbv_to_int m) 8)", "(< (sbv_to_int m) 7)", &FORMATS),
    ("(= (bvsub (bvadd m n) n) m)", "(= (bvsub (bvadd m n) m) m)", &["resolute"]),
    ("(= (bvashr m #b0000) m)", "(= (bvashr m #b0001) m)", &["resolute"]),
    ("(=> (= s \"ab\") (= (str.len s) 2))", "(=> (= s \"ab\") (= (str.len s) 3))", &["cpc", "alethe"]),
    (
        "(not (and (= s \"a\") (= s (str.at \"ab\" 1))))",
        "(not (and (= s \"a\") (= s (str.at \"ab\" 0))))",
        &["cpc", "alethe"],
    ),
    ("(str.in_re \"b\" (re.range \"a\" \"c\"))", "(str.in_re \"d\" (re.range \"a\" \"c\"))", &["cpc", "alethe"]),
];

/// The same as [`PAIRS`], for the formats that have circuits.
pub const VECTORS: &[(&str, &str)] = &[
    ("(= (bvsdiv m #b0001) m)", "(= (bvsdiv m m) #b0001)"),
    ("(=> (bvsge m #b0000) (bvsge (bvsrem m n) #b0000))", "(=> (bvsge n #b0000) (bvsge (bvsrem m n) #b0000))"),
    ("(=> (bvsgt n #b0000) (bvsge (bvsmod m n) #b0000))", "(=> (bvsgt m #b0000) (bvsge (bvsmod m n) #b0000))"),
    ("(= ((_ rotate_left 5) m) ((_ rotate_right 3) m))", "(= ((_ rotate_left 1) m) ((_ rotate_right 1) m))"),
    ("(= ((_ rotate_left 4) m) ((_ rotate_right 0) m))", "(= ((_ rotate_left 4) m) ((_ rotate_right 2) m))"),
    ("(= ((_ repeat 2) m) (concat m ((_ repeat 1) m)))", "(= ((_ repeat 2) m) (concat m n))"),
    ("(= (bvcomp m n) (ite (= n m) #b1 #b0))", "(= (bvcomp m n) (ite (bvuge n m) #b1 #b0))"),
    ("(= (bvuaddo m n) (bvugt m (bvadd m n)))", "(= (bvsaddo m n) (bvugt m (bvadd m n)))"),
    ("(= (bvusubo m n) (bvult m n))", "(= (bvssubo m n) (bvslt m n))"),
    ("(=> (bvsdivo m n) (bvnego m))", "(=> (bvsdivo m n) (bvnego n))"),
    ("(bvule (bvredand m) (bvredor m))", "(bvule (bvredor m) (bvredand m))"),
];

/// Rewrites that CPC proves with no search, each with the most steps that this takes and with a false neighbour.
const REWRITES: &[(&str, usize, &str)] = &[
    ("(= (f a) (f a))", 1, "(= (f a) (f b))"),
    ("(= (not (not p)) p)", 1, "(= (not (not p)) q)"),
    ("(= (= a b) (= b a))", 1, "(= (= a b) (= b c))"),
    ("(= (ite false a b) b)", 1, "(= (ite false a b) a)"),
    ("(= (mod 7 4) 3)", 1, "(= (mod 7 4) 1)"),
    ("(= (* 2 (- 3)) (- 6))", 4, "(= (* 2 (- 3)) 6)"),
    ("(= (- x (* 2 y) x) (* (- 2) y))", 1, "(= (- x (* 2 y) x) (* 2 y))"),
    ("(= (or (or p false) q p) (or q p))", 1, "(= (or (or p true) q p) (or q p))"),
    ("(= (and p false q) false)", 1, "(= (and p true q) false)"),
    ("(= (bvadd m m) (bvmul #b0010 m))", 1, "(= (bvadd m m) (bvmul #b0011 m))"),
    ("(= (<= (* 2 x) (+ y 2)) (<= (- (* 4 x) (* 2 y)) 4))", 2, "(= (<= x y) (<= (- x) (- y)))"),
    ("(= (= u v) (= (- v u) 0.0))", 2, "(= (= u v) (= (- v u) 1.0))"),
    ("(= (<= (- y x) (- 1)) (>= (- x y) 1))", 4, "(= (<= (- y x) (- 1)) (> (- x y) 1))"),
    ("(= (> u v) (not (<= u v)))", 5, "(= (> u v) (not (< u v)))"),
    ("(= (<= u (+ u 1.0)) true)", 4, "(= (<= u (+ u 1.0)) false)"),
];

fn filler() -> Checker {
    let mut options = Options::default();
    options.oracle.fill_holes = true;
    Checker::new(options)
}

fn fill(checker: &Checker, format: &str, formula: &str) -> Report {
    let (problem, proof) = with_hole(format, formula);
    checker.check(Input::bytes(&format!("proof.{format}"), proof), Some(Input::bytes("problem.smt2", problem)))
}

#[test]
fn a_valid_hole_is_filled_and_a_false_one_is_refuted() {
    let checker = filler();
    for (format, (right, wrong)) in FORMATS.iter().flat_map(|format| PAIRS.iter().map(move |pair| (format, pair))) {
        let report = fill(&checker, format, right);
        assert_eq!(report.verdict, Verdict::Valid, "{format} {right}: {:?} {:?}", report.notes, report.error);
        let report = fill(&checker, format, wrong);
        // Alethe's witness of two arrays is a `choice`, about which a model proves nothing.
        if *format == "alethe" && wrong.contains("(= A B)") {
            assert_eq!(report.verdict, Verdict::Incomplete);
        } else {
            let message = report.error.as_ref().map(kanon::Error::message);
            assert!(message.is_some_and(|m| m.ends_with("is a false lemma")), "{format} {wrong}: {report:?}");
        }
    }
}

#[test]
fn bit_vectors_are_blasted() {
    let checker = filler();
    for (formula, verdict) in [
        ("(= (bvadd m n) (bvadd (bvxor m n) (bvshl (bvand m n) #b0001)))", Verdict::Valid),
        ("(=> (= m n) (not (bvult (ite p m n) n)))", Verdict::Valid),
        ("(bvule (bvurem m n) m)", Verdict::Valid),
        ("(bvule (bvudiv m n) m)", Verdict::Invalid),
    ] {
        for format in ["cpc", "alethe"] {
            let report = fill(&checker, format, formula);
            assert_eq!(report.verdict, verdict, "{format} {formula}: {report:?}");
        }
    }
}

#[test]
fn operators_with_no_circuit_are_written_by_others() {
    let checker = filler();
    let products = [("(=> (bvumulo m n) (bvugt m #b0001))", "(=> (bvsmulo m n) (bvsgt m #b0001))")];
    for (format, pairs) in [("cpc", VECTORS), ("alethe", VECTORS), ("cpc", &products)] {
        for (right, wrong) in pairs {
            for (formula, verdict) in [(right, Verdict::Valid), (wrong, Verdict::Invalid)] {
                let report = fill(&checker, format, formula);
                assert_eq!(report.verdict, verdict, "{format} {formula}: {report:?}");
            }
        }
    }
}

#[test]
fn a_lemma_with_a_symbol_that_is_known_in_part_is_proved_or_left_open() {
    let checker = filler();
    for &(right, wrong, formats) in ONE_SIDED {
        for format in formats {
            let report = fill(&checker, format, right);
            assert_eq!(report.verdict, Verdict::Valid, "{format} {right}: {report:?}");
            let report = fill(&checker, format, wrong);
            assert_eq!(report.verdict, Verdict::Incomplete, "{format} {wrong}: {report:?}");
        }
    }
}

/// The steps that `kanon elaborate` writes for a formula in CPC.
fn steps_for(formula: &str) -> usize {
    let (problem, proof) = with_hole("cpc", formula);
    let folder = Folder::with(&[("p.cpc", &proof), ("p.smt2", &problem)]);
    let run = folder.kanon("elaborate p.cpc p.smt2 -o full.cpc");
    assert_eq!(run.code, 0, "{formula}: {run:?}");
    // One step is the proof's own.
    folder.read("full.cpc").matches("(step").count() - 1
}

#[test]
fn common_rewrites_take_a_few_steps() {
    let checker = filler();
    for &(right, most, wrong) in REWRITES {
        assert!(steps_for(right) <= most, "{right}: {}", steps_for(right));
        assert_eq!(fill(&checker, "cpc", wrong).verdict, Verdict::Invalid, "{wrong}");
    }
}

#[test]
fn a_shared_subterm_is_opened_only_if_the_lemma_rests_on_it() {
    let rewrite = |shared: &str| format!("(= (=> {shared} q) (or (not {shared}) q))");
    let large = "(and (< (div x 3) (abs y)) (xor r (= (ite r a b) (select (store A x c) y))))";
    assert_eq!(steps_for(&rewrite(large)), steps_for(&rewrite("p")));
    for format in FORMATS {
        let report = fill(&filler(), format, "(= (or (and p (< x x)) q) (and (not (and p (< x x))) q))");
        assert_eq!(report.verdict, Verdict::Valid, "{format}: {report:?}");
    }
}

#[test]
fn a_free_variable_is_like_a_declared_symbol() {
    let variables = r#"(define F () (@var "F" (-> Int Int))) (define X () (@var "X" Int))
                       (define M () (@var "M" (BitVec 4)))"#;
    for (formula, code) in [
        ("(=> (and (<= X y) (<= y X)) (= (F X) (F y)))", 0),
        ("(=> (<= X y) (= (F X) (F y)))", 1),
        ("(bvule (bvand M m) M)", 0),
        ("(bvule (bvor M m) M)", 1),
    ] {
        let proof = format!("{variables} (step l :rule trust :args ({formula}))");
        let folder = Folder::with(&[("p.cpc", &proof), ("p.smt2", &problem(&[]))]);
        let run = folder.kanon("check --fill-holes --fragment p.cpc p.smt2");
        assert_eq!(run.code, code, "{formula}: {run:?}");
        assert_eq!(run.stderr.contains("is a false lemma"), code == 1, "{run:?}");
    }
}

#[test]
fn what_no_prover_understands_stays_a_hole() {
    let checker = filler();
    let formulas = ["(>= (* x x) 0)", "(>= (str.len s) 0)", "(= (div x 0) x)", "(= (/ u 0.0) 0.0)"];
    for (format, formula) in FORMATS.iter().flat_map(|format| formulas.map(|formula| (format, formula))) {
        let report = fill(&checker, format, formula);
        assert_eq!((report.verdict, report.holes.len()), (Verdict::Incomplete, 1), "{format} {formula}");
        assert!(report.notes[0].contains("no built-in prover decides"), "{:?}", report.notes);
    }
}

#[test]
fn a_hole_is_proved_from_its_premises_and_no_others() {
    let proof = |premises: &str| {
        format!(
            "(assume h1 (< x y)) (assume h2 (< y z)) (assume h3 (not (< x z)))
             (step l :rule trust :premises ({premises}) :args ((< x z))) (step e :rule contra :premises (l h3))"
        )
    };
    let problem = problem(&["(< x y)", "(< y z)", "(not (< x z))"]);
    let folder = Folder::with(&[("both.cpc", &proof("h1 h2")), ("one.cpc", &proof("h1")), ("p.smt2", &problem)]);
    assert_eq!(folder.kanon("check both.cpc p.smt2").code, 3);
    assert_eq!(folder.kanon("check --fill-holes both.cpc p.smt2").code, 0);
    let run = folder.kanon("check --fill-holes one.cpc p.smt2");
    assert!(run.code == 1 && run.stderr.contains("step l does not follow from its premises"), "{run:?}");
}

#[test]
fn a_hole_in_a_scope_may_rest_on_the_scope() {
    let scoped = "(assume-push h p) (step l :rule trust :args (p)) (step-pop s :rule scope :premises (l))";
    let escaping = "(assume-push h p) (step-pop s p :rule unknown :premises (h))";
    let folder = Folder::with(&[("scoped.cpc", scoped), ("escaping.cpc", escaping), ("p.smt2", &problem(&[]))]);
    assert_eq!(folder.kanon("check --fill-holes --fragment scoped.cpc p.smt2").code, 3);
    assert_eq!(folder.kanon("check --fill-holes --fragment --allow-unknown escaping.cpc p.smt2").code, 3);
}

#[test]
fn a_lemma_stays_open_unless_the_signature_has_the_rules_of_its_proof() {
    let files = ["scopes", "resolution", "tseitin", "clausify", "booleans"];
    let base: String = files.map(|file| format!("(include \"kanon:cpc/core/{file}.eo\")")).concat();
    let base = format!("(include \"kanon:smtlib/all.eo\") {base}");
    let symm = "(declare-rule symm ((S Type) (a S) (b S)) :premises ((= a b)) :conclusion (= b a)";
    let (problem, proof) = with_hole("cpc", "(=> (= a b) (= b a))");
    let folder = Folder::with(&[("p.cpc", &proof), ("p.smt2", &problem)]);
    for (rule, code, note) in
        [(format!("{symm})"), 0, ""), (format!("{symm} :sorry)"), 3, "itself a hole"), (String::new(), 3, "lacks")]
    {
        folder.write("own.eo", format!("{base} {rule}"));
        let run = folder.kanon("check --fill-holes --signature own.eo p.cpc p.smt2");
        assert!(run.code == code && run.stderr.contains(note), "{run:?}");
    }
}

/// Two nearly parallel strips cross in a long thin rhombus, whose integer points a test can count.
#[test]
fn a_thin_region_that_lies_askew_is_decided() {
    let checker = filler();
    let mut verdicts = Vec::new();
    for (a, b, width) in
        [(273_000_i64, 245_000, 999), (283_000, 245_000, 999), (31_000, 17_000, 99), (31_000, 17_000, 1_500)]
    {
        let determinant = (a + 1) * (b + 1) - a * b;
        let is_point = |first: i64, second: i64| {
            ((b + 1) * second - b * first) % determinant == 0 && (a * second - (a + 1) * first) % determinant == 0
        };
        let has_point = (0..=width).any(|first| (1..=width + 1).any(|second| is_point(first, second)));
        let first = format!("(- (* {a} x) (* {} y))", b + 1);
        let second = format!("(- (* {} x) (* {b} y))", a + 1);
        let lemma =
            format!("(not (and (<= 0 {first}) (<= {first} {width}) (< 0 {second}) (<= {second} {})))", width + 1);
        let report = fill(&checker, FORMATS[verdicts.len() % 3], &lemma);
        assert_eq!(report.verdict, if has_point { Verdict::Invalid } else { Verdict::Valid }, "{lemma}: {report:?}");
        verdicts.push(report.verdict);
    }
    assert!(verdicts.contains(&Verdict::Valid) && verdicts.contains(&Verdict::Invalid));
}

/// No two sides of a triangle are parallel, so none of its directions has two bounds of its own.
#[test]
fn a_thin_triangle_is_decided() {
    let [a, b, c, d] = [70_001_i64, 50_000, 21_002, 15_001];
    let determinant = b * c - a * d;
    let is_point = |&(first, second): &(i64, i64)| {
        (b * second - d * first) % determinant == 0 && (a * second - c * first) % determinant == 0
    };
    let pairs = (1..1_000).flat_map(|first| (1..1_000).map(move |second| (first, second)));
    let least = pairs.filter(is_point).map(|(first, second)| first + second).min().unwrap();
    assert!(least < 1_000);
    let first = format!("(- (* {a} x) (* {b} y))");
    let second = format!("(- (* {c} x) (* {d} y))");
    for (limit, verdict) in [(least, Verdict::Valid), (least + 1, Verdict::Invalid)] {
        let lemma = format!("(=> (and (> {first} 0) (> {second} 0)) (>= (+ {first} {second}) {limit}))");
        assert_eq!(fill(&filler(), "cpc", &lemma).verdict, verdict, "{lemma}");
    }
}

/// The unknowns are bounded, so the test can try every point.
#[test]
fn integer_lemmas_are_decided_as_by_enumeration() {
    let (checker, mut random, mut valid) = (filler(), fastrand::Rng::with_seed(3), 0);
    let number = |n: i32| if n < 0 { format!("(- {})", -n) } else { n.to_string() };
    for round in 0..150 {
        let rows: Vec<([i32; 3], &str)> = (0..3)
            .map(|_| {
                (
                    [0; 3].map(|_| random.i32(-4..=4)),
                    ["<", "<=", "=", ">", ">=", "distinct"][random.usize(..5 + usize::from(round % 3 < 2))],
                )
            })
            .collect();
        let holds = |x: i32, y: i32, &([a, b, c], relation): &([i32; 3], &str)| match (a * x + b * y).cmp(&c) {
            std::cmp::Ordering::Less => matches!(relation, "<" | "<=" | "distinct"),
            std::cmp::Ordering::Equal => relation.contains('='),
            std::cmp::Ordering::Greater => matches!(relation, ">" | ">=" | "distinct"),
        };
        let satisfiable = (0..4).any(|x| (0..4).any(|y| rows.iter().all(|row| holds(x, y, row))));
        let text = |(numbers, relation): &([i32; 3], &str)| {
            let [a, b, c] = numbers.map(number);
            format!("({relation} (+ (* {a} x) (* {b} y)) {c})")
        };
        let lemma = format!(
            "(not (and (<= 0 x) (< x 4) (<= 0 y) (< y 4) {}))",
            rows.iter().map(text).collect::<Vec<_>>().join(" ")
        );
        let report = fill(&checker, FORMATS[round % 3], &lemma);
        assert_eq!(report.verdict, if satisfiable { Verdict::Invalid } else { Verdict::Valid }, "{lemma}: {report:?}");
        valid += usize::from(!satisfiable);
    }
    assert!((30..140).contains(&valid), "{valid}");
}
