//! An assumption that is taken for an assertion has its value, by an evaluator of the test's own.

use fastrand::Rng;
use kanon::{Checker, Input, Options, Verdict};

/// Arithmetic over the integers `i` and `j` and the real `x`. No operator can tell an integer from the real of its value.
#[derive(Clone)]
enum Number {
    Literal(i64),
    Name(usize),
    /// `+`, `*` or `-`, which with one operand negates.
    Applied(char, Vec<Number>),
    /// `(f n)`, of an integer.
    Called(Box<Number>),
}

const NAMES: [&str; 3] = ["i", "j", "x"];
const RELATIONS: [&str; 4] = ["<", "<=", ">", ">="];

impl Number {
    fn random(random: &mut Rng, depth: u32, names: usize) -> Number {
        match random.u32(..2 + 2 * depth.min(2)) {
            0 => Number::Literal(random.i64(0..4)),
            1 => Number::Name(random.usize(..names)),
            2 => Number::Called(Box::new(Number::random(random, depth - 1, 2))),
            _ => {
                let operator = ['+', '*', '-'][random.usize(..3)];
                let count = random.usize(if operator == '-' { 1 } else { 2 }..4);
                Number::Applied(operator, (0..count).map(|_| Number::random(random, depth - 1, names)).collect())
            }
        }
    }

    fn is_integer(&self) -> bool {
        match self {
            Number::Name(name) => *name < 2,
            Number::Applied(_, operands) => operands.iter().all(Number::is_integer),
            _ => true,
        }
    }

    /// The value where `f` is the function that the problem asserts it to be.
    fn value(&self, model: [i64; 3]) -> i128 {
        match self {
            Number::Literal(value) => i128::from(*value),
            Number::Name(name) => i128::from(model[*name]),
            Number::Called(argument) => argument.value(model) + 1,
            Number::Applied('-', operands) if operands.len() == 1 => -operands[0].value(model),
            Number::Applied(operator, operands) => {
                let combine = |a, b| {
                    if *operator == '+' {
                        a + b
                    } else if *operator == '*' {
                        a * b
                    } else {
                        a - b
                    }
                };
                operands.iter().map(|operand| operand.value(model)).reduce(combine).unwrap()
            }
        }
    }

    /// As a problem has it, with no conversion.
    fn plain(&self) -> String {
        match self {
            Number::Literal(value) => value.to_string(),
            Number::Name(name) => NAMES[*name].to_owned(),
            Number::Called(argument) => format!("(f {})", argument.plain()),
            Number::Applied(operator, operands) => {
                format!("({operator} {})", operands.iter().map(Number::plain).collect::<Vec<_>>().join(" "))
            }
        }
    }

    /// As a real, with each conversion at a random depth.
    fn real(&self, random: &mut Rng) -> String {
        match self {
            Number::Literal(value) if random.bool() => format!("{value}/1"),
            Number::Applied(operator, operands) if !self.is_integer() || random.bool() => {
                let operands: Vec<String> = operands.iter().map(|operand| operand.real(random)).collect();
                format!("({operator} {})", operands.join(" "))
            }
            _ if self.is_integer() => format!("(to_real {})", self.plain()),
            _ => self.plain(),
        }
    }

    /// Changes one literal, name, operator or order of operands.
    fn mutate(&mut self, random: &mut Rng) {
        match self {
            Number::Literal(value) => *value += 1,
            Number::Name(name) => *name = usize::from(*name == 0),
            Number::Called(argument) if random.bool() => argument.mutate(random),
            Number::Called(argument) => *self = (**argument).clone(),
            Number::Applied(operator, operands) => match random.u32(..4) {
                0 if operands.len() > 1 => *operator = if *operator == '+' { '-' } else { '+' },
                1 => operands.reverse(),
                _ => {
                    let position = random.usize(..operands.len());
                    operands[position].mutate(random);
                }
            },
        }
    }
}

/// The verdict on a proof that has these commands, of a problem that has those.
fn verdict(checker: &Checker, problem: &str, proof: &str) -> Verdict {
    let problem = format!(
        "(set-logic HO_ALL) (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-fun f (Int) Int)
         (assert false) {problem} (check-sat)"
    );
    checker
        .check(Input::bytes("x.cpc", format!("{proof} (assume z false)")), Some(Input::bytes("x.smt2", problem)))
        .verdict
}

const EQUATION: &str = "(assert (= f (lambda ((n Int)) (+ n 1))))";

#[test]
fn conversions_may_stand_anywhere_and_nothing_else_may_differ() {
    let checker = Checker::new(Options::default());
    let mut random = Rng::with_seed(16);
    let mut refused = 0;
    for _ in 0..300 {
        let relation = RELATIONS[random.usize(..4)];
        let sides = [3, 3].map(|depth| Number::random(&mut random, depth, 3));
        let problem = format!("{EQUATION} (assert ({relation} {} {}))", sides[0].plain(), sides[1].plain());
        let head = if random.bool() { "(define f () (lambda ((m Int)) (+ m 1)))" } else { "" };
        let mut proof = |relation: &str, [left, right]: &[Number; 2]| {
            format!("{head} (assume a ({relation} {} {}))", left.real(&mut random), right.real(&mut random))
        };
        let right = proof(relation, &sides);
        let turned = proof(if relation == "<" { "<=" } else { "<" }, &sides);
        assert_eq!(verdict(&checker, &problem, &right), Verdict::Valid, "{problem} {right}");
        assert_eq!(verdict(&checker, &problem, &turned), Verdict::Invalid, "{problem} {turned}");
        let mut changed = sides.clone();
        changed[0].mutate(&mut Rng::with_seed(refused));
        let wrong = proof(relation, &changed);
        if [[2, 3, 5], [-7, 4, 1], [0, -3, 6]].iter().any(|&model| changed[0].value(model) != sides[0].value(model)) {
            assert_eq!(verdict(&checker, &problem, &wrong), Verdict::Invalid, "{problem} {wrong}");
            refused += 1;
        }
    }
    assert!(refused > 150, "{refused}");
}

#[test]
fn a_real_that_is_no_integer_stays_a_real() {
    let checker = Checker::new(Options::default());
    for (assertion, assumption) in
        [("(< 0.5 i)", "(< 0 i)"), ("(< (/ i 2) j)", "(< (div i 2) j)"), ("(< x i)", "(< (to_int x) i)")]
    {
        assert_eq!(
            verdict(&checker, &format!("(assert {assertion})"), &format!("(assume a {assumption})")),
            Verdict::Invalid
        );
    }
}

#[test]
fn a_function_is_defined_only_as_the_lambda_that_it_is_asserted_to_be() {
    let checker = Checker::new(Options::default());
    let define = "(define f () (lambda ((n Int)) (+ n 1)))";
    let equation = "(= f (lambda ((n Int)) (+ n 1)))";
    let other = "(declare-fun g (Int) Int) (assert (= g (lambda ((n Int)) (f (f n))))) (assert (< (g 0) 0))";
    let both = format!("{define} (define g () (lambda ((k Int)) (f (f k)))) (assume a (< (g 0) 0))");
    assert_eq!(verdict(&checker, &format!("{EQUATION} {other}"), &both), Verdict::Valid);
    for (problem, proof) in [
        (String::new(), define),
        (format!("(assert (not {equation}))"), define),
        (format!("(assert (or {equation} true))"), define),
        (format!("(push 1) {EQUATION} (pop 1)"), define),
        (format!("(declare-fun g (Int) Int) {}", EQUATION.replace("= f", "= g")), define),
        (EQUATION.to_owned(), "(define f () (lambda ((n Int)) (+ n 2)))"),
        (EQUATION.to_owned(), "(define f () (lambda ((m Int)) (+ (@var \"n\" Int) 1)))"),
        ("(assert (= i 1))".to_owned(), "(define i () 1)"),
        (format!("{EQUATION} (assert (< (f i) 0))"), &format!("{define} (assume a (< (f j) 0))")),
    ] {
        assert_eq!(verdict(&checker, &problem, proof), Verdict::Invalid, "{problem} {proof}");
    }
}

#[test]
fn a_definition_of_a_function_sort_gets_further_parameters() {
    let checker = Checker::new(Options::default());
    let problem = "(declare-fun h (Int Int) Int) (define-fun g ((x Int)) (-> Int Int) (h x))";
    let code = |body: &str| {
        verdict(&checker, problem, &format!("(define g () (lambda ((a Int) (b Int)) {body}))")).exit_code()
    };
    assert_eq!(["(h a b)", "(h b a)", "(h b b)"].map(code), [0, 1, 1]);
}

/// Each case gives its own number, so the chain of `ite`s shows which one a constructor gets.
#[test]
fn a_match_tests_its_cases_in_order() {
    let checker = Checker::new(Options::default());
    let mut random = Rng::with_seed(5);
    for _ in 0..200 {
        let cases: Vec<&str> = (0..random.usize(1..6)).map(|_| ["a", "b", "c", "any"][random.usize(..4)]).collect();
        let written: String = cases.iter().enumerate().map(|(number, case)| format!("({case} {number})")).collect();
        let problem =
            format!("(declare-datatype E ((a) (b) (c))) (declare-const e E) (assert (= i (match e ({written}))))");
        let mut chain = (cases.len() - 1).to_string();
        for (number, case) in cases.iter().enumerate().rev().skip(1) {
            let test = if *case == "any" { "true".to_owned() } else { format!("(is {case} e)") };
            chain = format!("(ite {test} {number} {chain})");
        }
        let is_exhaustive = cases.contains(&"any") || ["a", "b", "c"].iter().all(|name| cases.contains(name));
        let expected = if is_exhaustive { Verdict::Valid } else { Verdict::Undecided };
        assert_eq!(verdict(&checker, &problem, &format!("(assume a (= i {chain}))")), expected, "{written}");
    }
}

#[test]
fn a_sort_and_a_function_may_share_a_name() {
    let checker = Checker::new(Options::default());
    let problem = "(declare-const A Bool) (declare-sort A 0) (declare-datatype Box ((Box (item A)))) (declare-const Set Int)
        (declare-const b Box) (declare-const s (Set A)) (assert (forall ((y A)) (=> A (= b (Box y)) (= Set (set.card s)))))";
    let head = "(declare-const A Bool) (declare-sort A 0) (declare-datatypes ((Box 0)) (((Box (item A)))))
        (declare-const b Box) (declare-const s (Set A)) (define y () (@var \"y\" A))";
    let code = |first: &str| {
        let formula = format!("(forall (@list y) (=> {first} (= b (Box y)) (= Set (set.card s))))");
        verdict(&checker, problem, &format!("{head} (assume a {formula})")).exit_code()
    };
    assert_eq!(["A", "(not A)", "(= Box Box)"].map(code), [0, 1, 1]);
}

#[test]
fn a_sort_parameter_may_be_declared_and_not_used() {
    let checker = Checker::new(Options::default());
    assert_eq!(verdict(&checker, "(declare-sort-parameter T)", ""), Verdict::Valid);
    let problem = "(declare-sort-parameter T) (declare-const t T) (assert false)";
    let report = crate::support::check("x.cpc", "(assume a false)", Some(problem));
    assert!(report.verdict == Verdict::Undecided && report.error.unwrap().to_string().contains("sort parameter"));
}
