//! `kanon soundness`, and the tutorial.

use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, Run, kanon, project_file};

/// The lines of a fixture, without its comments.
fn entries(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

fn lines(run: &Run) -> Vec<Value> {
    assert!(run.code < 2, "{run:?}");
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// What is found of the rule `r`, added to the bundled signature.
fn finding(rules: &str, flags: &str) -> Value {
    let folder = Folder::with(&[("r.eo", rules)]);
    lines(&folder.kanon(&format!("soundness --with r.eo --attempts 2000 --json {flags} r"))).remove(0)
}

/// The result, had the rule not been held against others.
fn result_alone(line: &Value) -> &str {
    match line.get("derivation") {
        Some(derivation) if *derivation == line["counterexample"] && line["instances"] == 0 => "untested",
        Some(derivation) if *derivation == line["counterexample"] => "tested",
        _ => line["result"].as_str().unwrap(),
    }
}

#[test]
fn the_evaluator_decides_what_it_can_and_nothing_else() {
    let text = project_file("tests/soundness/formulas.txt");
    let formulas: Vec<(&str, &str)> = entries(&text).iter().map(|line| line.split_once(' ').unwrap()).collect();
    let mut rules = "(declare-datatypes ((Stack 0)) (((empty) (push (top Int) (rest Stack)))))\n".to_owned();
    let mut names = String::new();
    for (i, (_, formula)) in formulas.iter().enumerate() {
        rules += &format!("(declare-rule yes{i} () :conclusion {formula})\n");
        rules += &format!("(declare-rule no{i} () :conclusion (not {formula}))\n");
        names += &format!(" yes{i} no{i}");
    }
    let folder = Folder::with(&[("formulas.eo", &rules)]);
    let found = lines(&folder.kanon(&format!("soundness --with formulas.eo --attempts 50 --json{names}")));
    assert_eq!(found.len(), 2 * formulas.len());
    for ((kind, formula), pair) in formulas.iter().zip(found.chunks(2)) {
        let expected = match *kind {
            "true" => ["tested", "unsound"],
            "open" => ["unsound", "unsound"],
            "reading" => ["tested", "tested"],
            _ => ["untested", "untested"],
        };
        assert_eq!([result_alone(&pair[0]), result_alone(&pair[1])], expected, "{formula}");
    }
}

#[test]
fn nine_in_ten_seeded_flaws_are_found() {
    let (text, folder) = (project_file("tests/soundness/flaws.txt"), Folder::with(&[]));
    assert_eq!(folder.kanon("export signatures").code, 0);
    let (flaws, mut missed) = (entries(&text), Vec::new());
    for flaw in flaws.chunks(3) {
        let [format, rule, file] = flaw[0].split(' ').collect::<Vec<_>>()[..] else { panic!("{flaw:?}") };
        let (file, old, new) = (format!("signatures/{file}"), &flaw[1][2..], flaw[2][1..].trim_start());
        let original = folder.read(&file);
        assert!(original.contains(old), "{file} no longer has {old}");
        folder.write(&file, original.replacen(old, new, 1));
        let flags = format!("--bundled-from signatures --format {format} --attempts 8000 --out wrong");
        let run = folder.kanon(&format!("soundness {flags} {rule}"));
        assert!(run.code < 2, "{run:?}");
        missed.extend((run.code == 0).then_some(flaw));
        // Only the flaw lets the step pass. CPC cannot close a subproof of Alethe.
        let check = format!("check --fragment --signature signatures/{format}/{format}.eo wrong/{rule}.cpc");
        let replays = run.code == 1 && rule != "subproof";
        assert!(!replays || folder.kanon(&check).code == 0, "{run:?}");
        folder.write(&file, original);
        assert!(!replays || folder.kanon(&check).code == 1, "{run:?}");
    }
    assert!(flaws.len() >= 3 * 50 && missed.len() * 10 <= flaws.len() / 3, "{missed:#?}");
}

#[test]
fn a_run_by_attempts_does_not_depend_on_threads() {
    let run = |flags: &str| kanon(&format!("soundness --attempts 200 --json {flags} symm evaluate trans")).stdout;
    assert_eq!(run("--jobs 1"), run("--jobs 3"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn what_is_untested_has_a_reason() {
    let reason = |rules: &str| finding(rules, "")["reason"].as_str().unwrap().to_owned();
    let unknown = "(declare-const odd (-> Int Bool)) (declare-rule r ((n Int)) :args (n) :conclusion (odd n))";
    assert!(reason(unknown).contains("`$meaning.odd`"));
    assert!(reason("(declare-rule r ((F Bool)) :args (F) :conclusion F :sorry)").contains("holes"));
    assert!(reason("(declare-rule r ((F Bool)) :args (F) :requires ((F (not F))) :conclusion F)").contains("no step"));
    let vacuous = "(declare-rule r ((F Bool)) :premises (false) :args (F) :conclusion (not F))";
    assert!(reason(vacuous).contains("no model"));
}

#[test]
fn a_program_that_never_ends_costs_only_its_attempts() {
    let rules = "(program $up ((n Int)) :signature (Int) Bool ((($up n) ($up (eo::add n 1)))))
                 (declare-const loop (-> Int Bool))
                 (program $meaning.loop ((n Int)) :signature (Bool) Bool ((($meaning.loop (loop n)) (loop (+ n 1)))))
                 (declare-rule r ((n Int)) :args (n) :conclusion (eo::ite (eo::is_neg n) ($up n) (loop n)))";
    let folder = Folder::with(&[("r.eo", rules)]);
    let found = lines(&folder.kanon("soundness --with r.eo --attempts 20 --json --emit-smt smt r"));
    assert_eq!(found[0]["result"], "untested");
}

#[test]
fn a_meaning_may_compute_with_literals() {
    let odd = "(declare-const odd (-> Int Bool))
               (program $meaning.odd ((n Int)) :signature (Bool) Bool
                 ((($meaning.odd (odd n)) (eo::eq (eo::zmod n 2) 1))))";
    let rule = |step| format!("{odd} (declare-rule r ((n Int)) :premises ((odd n)) :conclusion (odd (+ n {step})))");
    assert_eq!(finding(&rule(2), "")["result"], "tested");
    assert_eq!(finding(&rule(3), "")["result"], "unsound");
}

#[test]
fn only_an_assumption_keeps_a_variable_from_being_general() {
    let rule = |context: &str, requires: &str| {
        let parameters = "(open @List) (S Type) (x S) (F Bool)";
        let inputs = format!("{context} :premises (F) :args (x) {requires}");
        format!("(declare-rule r ({parameters}) {inputs} :conclusion (forall (@list x) F))")
    };
    assert_eq!(finding(&rule("", ""), "")["result"], "unsound");
    assert_eq!(finding(&rule(":context open", ":requires ((open @list.nil))"), "")["result"], "tested");
}

#[test]
fn a_real_step_opens_a_rule_that_guessing_cannot() {
    let rule = "(declare-rule r ((key Int) (F Bool))
                  :args (key F) :requires (((eo::mul key key) 1524155677489)) :conclusion F)";
    let folder = Folder::with(&[
        ("r.eo", rule),
        ("proof.cpc", "(declare-const p Bool) (step s :rule r :args (1234567 (= p p)))"),
        ("tests/r.test", "(accept r :args (1234567 true))"),
    ]);
    let result =
        |from| lines(&folder.kanon(&format!("soundness --with r.eo --attempts 300 --json {from} r"))).remove(0);
    assert_eq!(result("")["result"], "untested");
    for from in ["--from proof.cpc", "--from tests"] {
        assert!(result(from)["counterexample"].as_str().unwrap().contains("(1234567 false)"));
    }
}

#[test]
fn a_rule_s_name_is_no_path() {
    let folder = Folder::with(&[("r.eo", "(declare-rule |../a b| () :conclusion false)")]);
    assert_eq!(folder.kanon("soundness --signature r.eo --out wrong").code, 1);
    assert_eq!(folder.kanon("check --signature r.eo wrong/..%2Fa%20b.cpc").code, 0);
}

#[test]
fn bad_arguments_are_errors() {
    for words in ["no_such_rule", "--from no-such-file refl", "--attempts 1 --solver no-such-solver refl"] {
        assert_eq!(kanon(&format!("soundness {words}")).code, 2, "{words}");
    }
}

/// Each file that the tutorial shows is the example's, each command prints what it shows but for the counts, and each
/// counterexample that it shows is a step of the rule. Which one is found depends on the bundled symbols.
#[test]
fn the_tutorial_is_true() {
    let (tutorial, folder) = (project_file("docs/tutorial.md"), Folder::with(&[]));
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/tutorial");
    for file in std::fs::read_dir(example).unwrap().map(Result::unwrap) {
        let text = std::fs::read_to_string(file.path()).unwrap();
        assert!(tutorial.contains(&text), "{file:?}");
        folder.write(&file.file_name().to_string_lossy(), text);
    }
    let split = |text: &str| {
        let (step, verdicts): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with(' '));
        let verdicts = verdicts
            .iter()
            .map(|line| line.split_once(": ").filter(|_| line.ends_with("instances")).map_or(*line, |cut| cut.0));
        (step.join("\n"), verdicts.map(str::to_owned).collect::<Vec<_>>())
    };
    let blocks = tutorial.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let commands: Vec<&str> = blocks.flat_map(|block| block.split("$ kanon ").skip(1)).collect();
    assert!(commands.len() >= 8);
    for (command, shown) in commands.iter().map(|text| text.split_once('\n').unwrap()) {
        let (step, verdicts) = split(shown);
        let untimed = command.replacen("soundness", "soundness --attempts 2000", 1);
        assert_eq!(split(&folder.kanon(&untimed).stdout).1, verdicts, "{command}");
        if !step.is_empty() {
            folder.write("shown.cpc", step);
            let rules = command.split(' ').skip_while(|word| *word != "--with").nth(1).unwrap();
            assert_eq!(folder.kanon(&format!("check --fragment --with {rules} shown.cpc")).code, 0, "{command}");
        }
    }
}
