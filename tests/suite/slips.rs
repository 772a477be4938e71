//! What Kanon says of the slips that a rule's author makes.

use crate::support::{Folder, kanon};

/// What a check of the proof under these further rules writes.
fn check(rules: &str, proof: &str) -> String {
    Folder::with(&[("x.eo", rules), ("x.cpc", proof)]).kanon("check --with x.eo --fragment x.cpc").stderr
}

fn lint(rules: &str) -> String {
    Folder::with(&[("x.eo", rules)]).kanon("lint x.eo").stdout
}

fn assert_has(text: &str, parts: &[&str]) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(parts.iter().all(|part| words.contains(part)), "{parts:?} in {text}");
}

#[test]
fn a_decimal_in_a_rule_is_told_from_the_rational() {
    let rule = "(declare-rule one ((x Real)) :premises ((< x 1.0)) :conclusion (<= x 1/1))";
    let error = check(rule, "(declare-const x Real) (assume a (< x 1.0)) (step b :rule one :premises (a))");
    assert_has(&error, &["expected 1.0, found 1/1", "1.0 is a decimal without a type", "write 1/1"]);
    assert_has(&lint(rule), &["warning[literal]: one:", "write 1/1"]);
    assert!(!lint(&format!("(declare-consts <decimal> Real) {rule}")).contains("[literal]"));
}

#[test]
fn an_integer_among_reals_is_blamed_and_not_the_terminator() {
    for product in ["(* x 1)", "(* x 1 x)"] {
        let rule = format!("(declare-rule one ((x Real)) :args (x) :conclusion (= {product} x))");
        let error = check(&rule, "(declare-const x Real) (step b :rule one :args (x))");
        assert_has(&error, &["term: 1 = expected: Real = found: Int = argument of: *", "is written 1/1"]);
    }
}

#[test]
fn a_forgotten_list_in_a_premise_is_found() {
    let first = "(declare-rule first ((F Bool) (rest Bool)) :premises ((and F rest)) :conclusion F)";
    let found = lint(&format!(
        "{first}
(declare-rule inside ((F Bool) (G Bool)) :premises ((not (or F G))) :conclusion (not (eo::list_nth or G 0)))
(declare-rule pair ((F Bool) (G Bool)) :premises ((and F G)) :conclusion (and G F))
(declare-rule listed ((F Bool) (rest Bool :list)) :premises ((and F rest)) :conclusion F)"
    ));
    assert_has(&found, &["first: rest is one element in (and F rest)", "inside: G is one element", "2 warnings"]);
    let error = check(first, "(assume a (and true true false)) (step b :rule first :premises (a))");
    assert_has(&error, &["expected 2 members of and, found 3", "rest matches one member: declared :list"]);
}

#[test]
fn a_second_definition_is_told_where_the_first_is() {
    let program = |name: &str| format!("(program {name} () :signature (Int) Int ((({name} 0) 0)))\n");
    assert_has(&check(&(program("$own") + &program("$own")), ""), &["--> x.eo:2:10", "declared at: x.eo:1:1"]);
    assert_has(&check(&program("$polynomial"), ""), &["already defined", "declared at: kanon:lib/polynomial.eo:"]);
    let folder =
        Folder::with(&[("x.smt2", "(declare-const p Bool)\n(declare-const p Bool)"), ("x.cpc", "(assume a p)")]);
    assert_has(&folder.kanon("check x.cpc x.smt2").stderr, &["declared at: x.smt2:1:1"]);
}

#[test]
fn an_unknown_symbol_gets_the_nearest_one_in_scope() {
    for (term, nearest) in
        [("formla", "formula"), ("($polynomail 1)", "$polynomial"), ("(eo::list_lenn or)", "eo::list_len")]
    {
        let error = check(&format!("(declare-rule r ((formula Bool)) :args (formula) :conclusion {term})"), "");
        assert_has(&error, &[&format!("the nearest symbol is `{nearest}`")]);
    }
    assert!(!check("(define a () nothing_like_it)", "").contains("nearest"));
    let folder =
        Folder::with(&[("x.smt2", "(declare-const price Bool) (check-sat)"), ("x.alethe", "(assume a prize)")]);
    assert_has(&folder.kanon("check x.alethe x.smt2").stderr, &["the nearest symbol is `price`"]);
}

#[test]
fn a_missing_parenthesis_gets_a_guess() {
    let rules =
        "(declare-rule a ((F Bool))\n  :premises ((not F)\n  :conclusion F)\n\n(declare-rule b ()\n  :conclusion true)";
    assert_has(&check(rules, ""), &["a `)` may be missing at the end of line 2"]);
    assert_has(&check("", "(assume a (not true)\n(assume b true)"), &["a `)` may be missing at the end of line 1"]);
    for command in ["(assume b (not true)", "(step b :rule refl :args (true)"] {
        let proof = format!("(\n(assume a true)\n{command}\n(step c :rule refl :args (true))\n)");
        assert_has(&check("", &proof), &["a `)` may be missing at the end of line 3"]);
    }
    assert!(!check("", "(assume a true)\n(assume b)\n(assume c true)").contains("may be missing"));
    let folder = Folder::with(&[("x.test", "(accept refl :args (true)\n(accept refl :args (false))")]);
    assert_has(&folder.kanon("test x.test").stderr, &["a `)` may be missing at the end of line 1"]);
}

#[test]
fn the_bundled_signatures_pass_lint() {
    for file in ["signatures/cpc/cpc.eo", "kanon:alethe/alethe.eo", "--format resolute", "--format smmt"] {
        let run = kanon(&format!("lint {file}"));
        assert_eq!((run.code, run.stdout.as_str()), (0, "0 warnings\n"), "{file}: {}", run.stderr);
    }
}

#[test]
fn a_file_of_a_copy_is_linted_in_its_place() {
    let folder = Folder::with(&[]);
    folder.kanon("export copy");
    for (file, rule) in [("copy/resolute/arrays.eo", "mine"), ("copy/resolute/division.eo", "other")] {
        folder.write(file, folder.read(file) + &format!("(declare-rule {rule} ((F Bool)) :conclusion true)"));
    }
    assert_has(&folder.kanon("lint copy/resolute/arrays.eo").stdout, &["mine: the parameter F", "1 warning"]);
}

#[test]
fn a_finding_is_allowed_only_by_its_name_and_with_a_reason() {
    let rule =
        |name: &str, comment: &str| format!("(declare-rule {name} ((F Bool))\n  ; {comment}\n  :conclusion true)\n");
    let rules = rule("a", "lint allows unused: it is for later.")
        + &rule("b", "lint allows unused:")
        + &rule("c", "lint allows sort: so.");
    assert_has(&lint(&rules), &["b: the parameter", "c: the parameter", "2 warnings"]);
}

#[test]
fn lint_finds_an_explanation_that_nothing_would_call() {
    let program =
        |name: &str| format!("(program $explain.{name} () :signature (Int) @List ((($explain.{name} 0) @list.nil)))");
    let found = lint(&(program("kontra") + &program("contra") + &program("split")));
    assert_has(&found, &["the nearest is contra", "it takes 1 input, and contra has 2", "2 warnings"]);
}

#[test]
fn programs_and_macros_are_listed_with_their_comments() {
    let signature = "; Its argument.\n(program $same ((T Type) (t T)) :signature (T) T ((($same t) t)))
(program $explain.$same () :signature (Bool) Bool)\n(include \"y.eo\")";
    let folder = Folder::with(&[("x.eo", signature), ("y.eo", "(define $first ((T Type :implicit) (a T) (b T)) a)")]);
    let listed = folder.kanon("programs --signature x.eo").stdout;
    assert_eq!(listed, "x.eo\n  ($same T) -> T\n      Its argument.\ny.eo\n  ($first a b)\n");
    assert!(
        folder.kanon("programs --signature x.eo $same").stdout.starts_with("; x.eo:2:1\n; Its argument.\n(program")
    );
    assert_has(&folder.kanon("programs --signature x.eo $frist").stderr, &["the nearest is `$first`"]);
    assert_has(&kanon("programs --format alethe").stdout, &["kanon:lib/lists.eo ($has f xs x) Whether x"]);
}

#[test]
fn options_take_the_names_of_bundled_files() {
    let folder = Folder::with(&[("x.cpc", "(step a :rule refl :args (true))")]);
    let check = |flags: &str| folder.kanon(&format!("check --fragment {flags} x.cpc"));
    assert_eq!(check("--signature kanon:cpc/core/equality.eo").code, 0);
    assert_eq!(check("--signature kanon:smtlib/core.eo").code, 1);
    assert_eq!(check("--signature kanon:smtlib/core.eo --with kanon:cpc/core/equality.eo").code, 0);
    assert_has(&check("--signature kanon:absent.eo").stderr, &["there is no bundled file absent.eo"]);
    let digest = |name: &str| {
        let report = check(&format!("--json --signature kanon:smtlib/{name}.eo")).stdout;
        serde_json::from_str::<serde_json::Value>(&report).unwrap()["digests"]["signature"].clone()
    };
    assert_ne!(digest("core"), digest("arrays"));
}
