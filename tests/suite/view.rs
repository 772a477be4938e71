//! What `kanon view` and `kanon report --html` put into their pages, and `kanon slice --dot`.
//! `tests/browser.py` tests what the pages do with it.

use serde_json::Value;

use crate::support::{Folder, kanon, project_file, records};

const PQ: &str = "(declare-const p Bool) (declare-const q Bool) (assert (and p (not p))) (assert q) (check-sat)";

/// The data of a page.
struct Page(Value);

impl Page {
    fn read(html: &str) -> Page {
        let (_, rest) = html.split_once("type=\"application/json\">").expect("the page has data");
        Page(serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap())
    }

    fn of(name: &str, proof: &str, problem: &str) -> Page {
        let folder = Folder::with(&[(name, proof), ("x.smt2", problem)]);
        let run = folder.kanon(&format!("view {name} x.smt2 -o -"));
        let check = folder.kanon(&format!("check --json {name} x.smt2"));
        assert_eq!(run.code, check.code, "{}", run.stderr);
        let page = Page::read(&run.stdout);
        assert_eq!(page.0["failures"][0]["error"], records(&check.stdout)[0]["error"], "watching changes no message");
        page
    }

    fn term(&self, node: i64) -> String {
        let terms = &self.0["terms"];
        if node < 0 {
            return terms["atoms"][(-node - 1) as usize].as_str().unwrap().to_owned();
        }
        let mut items = Vec::new();
        let mut cell = node;
        while cell > 0 {
            items.push(self.term(terms["firsts"][cell as usize - 1].as_i64().unwrap()));
            cell -= terms["gaps"][cell as usize - 1].as_i64().unwrap();
        }
        format!("({})", items.join(" "))
    }

    fn steps(&self) -> &[Value] {
        self.0["steps"].as_array().unwrap()
    }

    fn name(&self, position: &Value) -> String {
        let step = &self.steps()[position.as_u64().unwrap() as usize];
        step["name"].as_str().map_or_else(|| format!("{}:{}", step["line"], step["column"]), str::to_owned)
    }

    fn rule(&self, step: &Value) -> &Value {
        &self.0["rules"][step["rule"].as_u64().unwrap() as usize]
    }

    /// For each step: its name, rule, premises, status and formula. One outside the core is in brackets.
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (position, step) in self.steps().iter().enumerate() {
            let premises: Vec<String> = step["premises"].as_array().unwrap().iter().map(|it| self.name(it)).collect();
            let line = format!(
                "{} {}({}) {} {}",
                self.name(&position.into()),
                self.rule(step)["name"].as_str().unwrap(),
                premises.join(" "),
                step["status"].as_str().unwrap(),
                step["formula"].as_i64().map_or("?".into(), |node| self.term(node))
            );
            lines.push(if step["core"] == true { line } else { format!("[{line}]") });
        }
        lines
    }

    fn failing(&self) -> Vec<String> {
        let failures = self.0["failures"].as_array().unwrap().iter();
        failures
            .map(|failure| if failure["step"].is_null() { "-".into() } else { self.name(&failure["step"]) })
            .collect()
    }
}

#[test]
fn a_page_has_each_step_that_the_check_counts() {
    for files in [
        "schedule.cpc examples/schedule.smt2",
        "alethe/parcel.smt2.alethe",
        "alethe/parcel-verit.alethe examples/alethe/parcel.smt2",
        "resolute/symmetry.resolute",
        "resolute/swap.resolute",
        "z3/shifts.z3",
    ] {
        let report = &records(&kanon(&format!("check --json examples/{files}")).stdout)[0];
        let page = Page::read(&kanon(&format!("view examples/{files} -o -")).stdout);
        let count = |status: &str| page.steps().iter().filter(|step| step["status"] == status).count();
        assert_eq!((&page.0["verdict"], count("unchecked")), (&report["verdict"], 0), "{files}");
        assert_eq!(report["steps"], count("holds"), "{files}");
        assert_eq!(report["assumptions"], count("assumption"), "{files}");
        let conclusion = &page.steps()[page.0["conclusion"].as_u64().unwrap() as usize];
        assert!(["false", "(cl)", "()"].contains(&&*page.term(conclusion["formula"].as_i64().unwrap())), "{files}");
        for step in page.steps().iter().filter(|step| step["status"] == "holds") {
            assert!(step["formula"].is_i64() && step["ns"].as_u64() > Some(0), "{files}: {step}");
            assert!(!page.rule(step)["forms"].as_array().unwrap().is_empty(), "{files}: {}", page.rule(step));
        }
    }
}

#[test]
fn cpc_has_derived_formulas_scopes_and_what_follows_a_failure() {
    let proof = "(define @t () (and p (not p))) (assume a @t) (assume idle q)
        (assume-push h q) (step b :rule and_elim :premises (a) :args (0)) (step-pop b :rule scope :premises (b))
        (step c :rule symm :premises (a)) (step d :rule symm :premises (c))
        (step e (not p) :rule and_elim :premises (a) :args (0))
        (step f p :rule trust :premises (b) :args (p)) (step g :rule contra :premises (f e))
        (step late :rule refl :args (p))";
    let page = Page::of("x.cpc", proof, PQ);
    assert_eq!(
        page.lines(),
        [
            "a assume() assumption (and p (not p))",
            "[idle assume() assumption q]",
            "h assume-push() hypothesis q",
            "b and_elim(a) holds p",
            "b scope(b h) holds (=> q p)",
            "[c symm(a) fails ?]",
            "[d symm(c) unchecked ?]",
            "e and_elim(a) fails (not p)",
            "f trust(b) hole p",
            "g contra(f e) holds false",
            "[late refl() holds (= p p)]",
        ]
    );
    assert_eq!(page.failing(), ["c", "e"]);
    assert_eq!(page.steps()[8]["premises"][0], 4, "a name means the step that is in scope");
}

#[test]
fn alethe_has_subproofs_and_named_terms() {
    let proof = "unsat\n(assume h (! (and p (not p)) :named both))
        (anchor :step s) (assume s.a q) (step s.b (cl p) :rule and :premises (h) :args (0))
        (step s (cl (not q) p) :rule subproof :discharge (s.a))
        (step t (cl both both) :rule reordering :premises (s)) (step u (cl) :rule hole :premises (t))";
    assert_eq!(
        Page::of("x.alethe", proof, PQ).lines(),
        [
            "h assume() assumption (and p (not p))",
            "s.a assume() hypothesis q",
            "s.b and(h) holds (cl p)",
            "s subproof(s.a s.b) holds (cl (not q) p)",
            "t reordering(s) fails (cl (and p (not p)) (and p (not p)))",
            "u hole(t) hole (cl)",
        ]
    );
}

#[test]
fn resolute_has_clauses_and_a_wrong_claim_is_at_its_step() {
    let problem = "(set-logic QF_LRA) (declare-const x Real) (assert (< x (- 0.5))) (assert (< 0.0 x)) (check-sat)";
    let proof = "(let ((low (< x (- 0.5))) (high (< 0.0 x)))\n(let-proof ((one (! (res low\n(assume low)
(farkas 1 low 1 high)) :proves (- high))))\n(res high\n(assume high) one)))";
    let page = Page::of("x.resolute", proof, problem);
    let lines = page.lines();
    assert_eq!(lines[0], "3:1 assume() assumption (+ (< x (- 0.5)))");
    assert!(lines[1].starts_with("4:1 farkas() holds (- (< x ") && lines[1].ends_with(" - (< 0.0 x))"), "{lines:?}");
    assert_eq!(lines[2], "one res(3:1 4:1) holds (- (< 0.0 x))");
    assert_eq!(lines[4], "5:1 res(6:1 one) holds ()");
    assert_eq!(Page::of("x.resolute", &proof.replace("(- high)", "(- low)"), problem).failing()[0], "one");
    for wrong in ["1 low 2", "0 low 1"] {
        assert_eq!(Page::of("x.resolute", &proof.replace("1 low 1", wrong), problem).failing()[0], "4:1");
    }
}

#[test]
fn z3_has_its_own_steps() {
    let proof = "unsat\n((proof (let (($x1 (and p (not p)))) (let ((@x2 (asserted $x1))) ; é
(let ((@x3 (mp~ @x2\n(refl (~ $x1 $x1)) $x1)))\n(unit-resolution\n(and-elim @x3 p)\n(and-elim @x3 (not p)) false))))))";
    assert_eq!(
        Page::of("x.z3", proof, PQ).lines(),
        [
            "@x2 asserted() assumption (and p (not p))",
            "4:1 refl() holds (~ (and p (not p)) (and p (not p)))",
            "@x3 mp~(@x2 4:1) holds (and p (not p))",
            "6:1 and-elim(@x3) holds p",
            "7:1 and-elim(@x3) holds (not p)",
            "5:1 unit-resolution(6:1 7:1) holds false",
        ]
    );
    assert_eq!(Page::of("x.z3", &proof.replace("(and-elim @x3 p)", "(rewrite p)"), PQ).failing()[0], "6:1");

    let problem = "(declare-const |ééé| Bool) (assert |ééé|) (check-sat)";
    let wide = "((proof (unit-resolution (asserted |ééé|) (novel (not |ééé|)) false)))";
    assert!(Page::of("x.z3", wide, problem).lines()[1].ends_with(" novel() hole (not |ééé|)"));
}

#[test]
fn a_skeleton_has_its_proved_lemmas_in_the_core_and_the_others_outside() {
    let page = Page::read(&kanon("view examples/skeleton/room.alethe -o -").stdout);
    let lemmas = page.steps()[5..8].iter().map(|step| (step["status"].as_str().unwrap(), step["core"] == true));
    assert_eq!(lemmas.collect::<Vec<_>>(), [("filled", true), ("filled", true), ("unused", false)]);
}

#[test]
fn the_steps_before_a_syntax_error_and_those_after_an_unknown_symbol_are_there() {
    let page = Page::of("x.cpc", "(assume a q) (step b :rule refl :args (undeclared)) (step c q :rule refl)", PQ);
    assert_eq!(page.lines()[1..], ["[b refl() fails ?]", "c refl() unchecked q"]);
    let page = Page::of("x.cpc", "(assume a q)\n(step b :rule refl :args (q))\n(step c :rule", PQ);
    assert_eq!((page.steps().len(), page.failing()), (2, vec!["-".to_owned()]));
    assert_eq!(Page::of("x.cpc", "(assume a p)", PQ).failing(), ["a"]);
    assert!(Page::of("x.cpc", "", PQ).steps().is_empty());
}

#[test]
fn a_page_is_as_large_as_the_graph_of_terms_and_not_as_their_text() {
    let mut proof = String::from("(declare-const @t0 Bool)");
    for level in 1..=200 {
        proof += &format!("(define @t{level} () (xor @t{0} @t{0}))", level - 1);
    }
    let deep = format!("{}@t0{}", "(not ".repeat(20_000), ")".repeat(20_000));
    let folder = Folder::with(&[("x.cpc", &format!("{proof} (step s :rule refl :args (@t200)) (assume d {deep})"))]);
    let run = folder.kanon("view --fragment x.cpc -o -");
    assert!(run.code == 0 && run.stdout.len() < 400_000, "{} {}", run.stdout.len(), run.stderr);
    assert!(folder.kanon("slice s x.cpc --dot").stdout.len() < 1000);
}

#[test]
fn a_rule_comes_with_its_comment_and_the_programs_that_it_calls() {
    let rules = "(program $inner ((F Bool)) :signature (Bool) Bool ((($inner F) F)))
        (program $outer ((F Bool)) :signature (Bool) Bool ((($outer F) ($inner F))))
        (program $idle ((F Bool)) :signature (Bool) Bool ((($idle F) F)))
        ; Says it again.\n(declare-rule again ((F Bool)) :premises (F) :conclusion ($outer F))";
    let folder = Folder::with(&[("x.eo", rules), ("x.cpc", "(assume a false) (step b :rule again :premises (a))")]);
    let page = Page::read(&folder.kanon("view x.cpc --with x.eo -o -").stdout);
    let form = &page.rule(&page.steps()[1])["forms"][0];
    assert_eq!([&form["comment"], &form["location"]], ["Says it again.", "x.eo:5:1"]);
    assert_eq!(page.0["programs"].as_object().unwrap().keys().collect::<Vec<_>>(), ["$inner", "$outer"]);
}

#[test]
fn no_text_of_a_proof_or_a_report_is_markup() {
    let name = "</script><!--<script>";
    let folder = Folder::with(&[("x.cpc", &format!("(step |{name}| :rule |{name}|)"))]);
    folder.kanon("batch x.cpc -o run.jsonl");
    for command in ["view x.cpc -o -", "report run.jsonl --html -"] {
        let html = folder.kanon(command).stdout;
        assert!(html.trim_end().ends_with("</html>") && !html.contains("<!--"), "{command}");
        assert_eq!(html.matches("</script").count(), 2, "{command}");
        assert!(Page::read(&html).0.to_string().contains(name), "{command}");
    }
}

#[test]
fn no_page_replaces_an_input_or_is_written_for_what_has_no_steps() {
    let folder = Folder::with(&[("x.cpc", "(assume a false)"), ("x.smt2", "(assert false)")]);
    folder.write("x.cnf", project_file("examples/clausal/parity.cnf"));
    folder.write("x.drat", project_file("examples/clausal/parity.drat"));
    folder.kanon("batch x.cpc -o run.jsonl");
    let before = ["x.cpc", "x.smt2", "run.jsonl"].map(|name| folder.read(name));
    for command in [
        "view x.cpc x.smt2 -o ./x.smt2",
        "view x.cpc -o x.cpc",
        "report --html run.jsonl run.jsonl",
        "view x.drat x.cnf -o x.html",
        "view absent.cpc -o x.html",
    ] {
        assert_eq!(folder.kanon(command).code, 2, "{command}");
    }
    assert_eq!(["x.cpc", "x.smt2", "run.jsonl"].map(|name| folder.read(name)), before);
    assert!(!folder.path("x.html").exists());
}

#[test]
fn a_graph_ends_at_its_depth_and_marks_the_failure() {
    let proof = "(assume h (and p (not p))) (step a (cl p) :rule and :premises (h) :args (0))
        (step b (cl (not p)) :rule and :premises (h) :args (0)) (step c (cl) :rule resolution :premises (a b))";
    let folder = Folder::with(&[("x.alethe", proof), ("x.smt2", PQ), ("apart.alethe", proof)]);
    let graph = |words: &str| folder.kanon(&format!("slice --dot {words}")).stdout;
    let whole = graph("c x.alethe");
    assert!(whole.contains(r"h: assume\n(and p (not p))") && whole.contains(r"b: and FAILS\n(cl (not p))"), "{whole}");
    assert_eq!((whole.matches("FAILS").count(), whole.matches("more").count()), (1, 0));
    let near = graph("c x.alethe --depth 1");
    assert!(near.contains("FAILS") && !near.contains("assume") && near.matches("\"1 more\"").count() == 2, "{near}");
    assert_eq!(graph("c x.alethe --depth 0").matches("shape=box").count(), 1);

    // Without the problem, the steps can be drawn but not checked.
    let run = folder.kanon("slice --dot c apart.alethe");
    assert!(run.code == 0 && run.stdout.matches("(not checked)").count() == 3 && run.stderr.contains("its problem"));

    folder.write("x.resolute", "(res p (assume p)\n(not- (not p)))");
    assert!(graph("2:1 x.resolute").contains(r"2:1: not-\n(- (not p) - p)"), "{}", graph("2:1 x.resolute"));
    assert_eq!(folder.kanon("slice c x.alethe --depth 1").code, 2);
}
