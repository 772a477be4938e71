//! Long inputs of ordinary shapes, which take another way than short ones. Each must fit a work limit that is linear.

use fastrand::Rng;
use kanon::{Input, Options, Verdict};

fn verdict(name: &str, proof: &str, problem: &str, work: u64) -> Verdict {
    let mut options = Options::default();
    (options.fragment, options.max_work) = (true, Some(work));
    kanon::check(&options, Input::bytes(name, proof), Some(Input::bytes("x.smt2", problem))).verdict
}

fn step(text: &str, work: u64) -> Verdict {
    verdict("x.cpc", &format!("(step s {text})"), "(declare-const a Int)", work)
}

#[test]
fn many_literals_are_distinct_unless_one_comes_twice() {
    let literals: String = (0..3000).map(|n| format!("{n} ")).collect();
    let with = |last| step(&format!(":rule distinct-true :args ((= (distinct {literals} {last}) true))"), 3_000_000);
    assert_eq!([with("3000"), with("1500"), with("a")], [Verdict::Valid, Verdict::Invalid, Verdict::Invalid]);
}

#[test]
fn replacing_in_halves_is_replacing_from_left_to_right() {
    let holds = |text: &str, pattern: &str, by: &str| {
        let term = format!("(str.replace_all \"{text}\" \"{pattern}\" \"{by}\")");
        step(&format!("(= {term} \"{}\") :rule evaluate :args ({term})", text.replace(pattern, by)), 20_000_000)
    };
    let mut rng = Rng::with_seed(1);
    for round in 0..120 {
        let mut word =
            |lengths| (0..rng.usize(lengths)).map(|_| if rng.u8(..5) == 0 { 'b' } else { 'a' }).collect::<String>();
        let (text, pattern, by) = (word(0..400), word(1..2 + round % 9), word(0..3).replace('b', "c"));
        assert_eq!(holds(&text, &pattern, &by), Verdict::Valid, "{text} {pattern} {by}");
    }
    let numbers: String = (0..5000).map(|n| format!("{n} ")).collect();
    assert_eq!(holds(&numbers, " ", ", "), Verdict::Valid);
}

#[test]
fn a_long_conjunction_has_its_members_and_no_others() {
    let declarations: String = (0..=300).map(|n| format!("(declare-const p{n} Bool)")).collect();
    let members = |range: std::ops::Range<usize>| range.map(|n| format!("p{n} ")).collect::<String>();
    let (first, second) = (format!("(and {})", members(0..300)), format!("(and {})", members(1..301)));
    let problem = format!("{declarations} (assert {first}) (assert {second})");
    let steps: String = (0..300).map(|n| format!("(step t{n} (cl p{n}) :rule and :premises (a))")).collect();
    let then = |member: &str, premise: &str| {
        let last = format!("(step last (cl {member}) :rule and :premises ({premise}))");
        verdict("x.alethe", &format!("(assume a {first}) (assume b {second}) {steps} {last}"), &problem, 1_000_000)
    };
    assert_eq!([then("p299", "a"), then("p300", "b")], [Verdict::Valid; 2]);
    assert_eq!([then("p300", "a"), then("p0", "b")], [Verdict::Invalid; 2]);
}

#[test]
fn a_definition_that_passes_on_its_parameters_is_unfolded_in_their_order() {
    let problem = "(declare-fun g (Int Int) Bool) (define-fun f ((x Int) (y Int)) Bool (g x y))
        (define-fun same ((x Int) (y Int)) Bool (f x y)) (define-fun swapped ((x Int) (y Int)) Bool (f y x))
        (assert (same 1 2)) (assert (swapped 3 4))";
    let assumes = |formula| verdict("x.alethe", &format!("(assume a {formula})"), problem, 1_000_000);
    assert_eq!([assumes("(g 1 2)"), assumes("(g 4 3)")], [Verdict::Valid; 2]);
    assert_eq!([assumes("(g 2 1)"), assumes("(g 3 4)")], [Verdict::Invalid; 2]);
}
