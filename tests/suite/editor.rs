//! `kanon lsp`.

use serde_json::{Value, json};

use crate::client::{Client, position, uri};
use crate::support::{Folder, project_file};

const LOGIC: &str = "; Denial.
(declare-const not (-> Bool Bool))
(declare-const and (-> Bool Bool Bool) :right-assoc-nil true)
";

const RULES: &str = "(include \"logic.eo\")

; The last conjunct.
(program $last ((F Bool) (rest Bool :list))
  :signature (Bool) Bool
  ((($last (and F)) F)
   (($last (and F rest)) ($last rest))))

(define yes () (not false))

; A conjunction gives its last conjunct.
(declare-rule last ((F Bool))
  :premises (F)
  :conclusion (eo::define ((G ($last F))) G))
";

const LOOP: &str = "(program $loop ((n Bool)) :signature (Bool) Bool ((($loop n) ($loop (eo::add n 1)))))\n";

fn start(folder: &Folder, flags: &str) -> Client {
    Client::start(&folder.path(""), flags, json!({}))
}

/// A server that has `RULES` open, and the URI of those.
fn with_rules() -> (Folder, Client, String) {
    let tests = "(declare-const p Bool)\n(accept last :premises ((and p p)) :conclusion p)\n";
    let folder = Folder::with(&[("a é/logic.eo", LOGIC), ("a é/rules.eo", RULES), ("a é/rules.test", tests)]);
    let mut client = start(&folder, "");
    let rules = uri(&folder.path("a é/rules.eo"));
    assert_eq!(client.open(&rules, RULES), [] as [Value; 0]);
    (folder, client, rules)
}

/// Each diagnostic's line, the text that it marks there, and its code or else the first line of its message.
fn marks(text: &str, diagnostics: &[Value]) -> Vec<String> {
    let mark = |diagnostic: &Value| {
        let number = |end: &str, unit: &str| diagnostic["range"][end][unit].as_u64().unwrap() as usize;
        let line: Vec<u16> = text.lines().nth(number("start", "line")).unwrap().encode_utf16().collect();
        let marked = String::from_utf16(&line[number("start", "character")..number("end", "character")]).unwrap();
        let words = diagnostic["code"].as_str().or(diagnostic["message"].as_str()).unwrap();
        format!("{} {marked}: {}", number("start", "line"), words.lines().next().unwrap())
    };
    diagnostics.iter().map(mark).collect()
}

#[track_caller]
fn assert_marks(text: &str, diagnostics: &[Value], starts: &[&str]) {
    let marks = marks(text, diagnostics);
    let fits = marks.len() == starts.len() && marks.iter().zip(starts).all(|(mark, start)| mark.starts_with(start));
    assert!(fits, "{marks:#?}");
}

/// The file's name and the line of each location.
fn places(locations: &Value) -> Vec<String> {
    let place = |location: &Value| {
        format!(
            "{}:{}",
            location["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
            location["range"]["start"]["line"]
        )
    };
    locations.as_array().unwrap().iter().map(place).collect()
}

fn hover(client: &mut Client, uri: &str, text: &str, piece: &str) -> String {
    client.ask("hover", uri, &position(text, piece)).unwrap()["contents"]["value"].as_str().unwrap().to_owned()
}

/// Saves, and waits for a line of the log that has each of these.
fn save(client: &mut Client, uri: &str, lines: &[&str]) {
    client.log.clear();
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri } }));
    client.wait(|client| client.log.len() >= lines.len());
    assert!(lines.iter().all(|line| client.log.iter().any(|own| own.contains(line))), "{:?}", client.log);
}

#[test]
fn errors_and_lints_go_on_past_broken_commands() {
    let (_folder, mut client, rules) = with_rules();
    let text = "(include \"logic.eo\")
(program $open ((F Bool)) :signature (Bool) Bool ((($open F) F))
(define |𝔸é| () (nto true))
(define echo () |𝔸é|)
(declare-rule idle ((F Bool) (G Bool)) :premises (F) :conclusion ($open F) :colour red))
(define text () \"open)
(include \"absent.eo\")
(program $later () :signature (Bool) Bool)
(program $never () :signature (Bool) Bool)
(program $later ((F Bool)) :signature (Bool) Bool ((($later F) (not F))))
(define end () (and $open absent))";
    let expected = [
        "1 $open: the next command starts before this parenthesis is closed",
        "2 nto: ",
        "4 idle: unused",
        "4 :colour: the attribute :colour is ignored",
        "4 ): this parenthesis closes nothing",
        "5 \"open): the next command starts inside this string",
        "6 \"absent.eo\": cannot read",
        "8 $never: undefined",
        "10 absent: ",
    ];
    assert_marks(text, &client.change(&rules, Value::Null, text), &expected);
    assert_marks(RULES, &client.change(&rules, Value::Null, RULES), &[]);
}

#[test]
fn edits_give_the_diagnostics_that_opening_the_result_does() {
    let folder = Folder::with(&[]);
    let mut client = start(&folder, "");
    let line = |n: usize| format!("(program $p{n} ((F Bool)) :signature (Bool) Bool ((($p{n} F) ($p{} F))))\n", n / 2);
    let mut lines: Vec<String> =
        ["(declare-const not (-> Bool Bool))\n".to_owned()].into_iter().chain((0..80).map(line)).collect();
    client.open("untitled:edited", &lines.concat());
    let mut random = fastrand::Rng::with_seed(6);
    let mut most = 0;
    for round in 0..24 {
        let at = random.usize(1..lines.len());
        let new = line(random.usize(..80));
        lines[at] = [line(at - 1), new.replacen(')', "", 1), new.replace("F)", "G)"), new][round % 4].clone();
        let range = json!({ "start": { "line": at, "character": 0 }, "end": { "line": at + 1, "character": 0 } });
        let edited = client.change("untitled:edited", range, &lines[at]);
        let opened = client.open("untitled:opened", &lines.concat());
        assert_eq!(json!(edited).to_string().replace("edited", "opened"), json!(opened).to_string());
        most = most.max(edited.len());
    }
    assert!(most > 10);
}

#[test]
fn hover_definition_and_references() {
    let (_folder, mut client, rules) = with_rules();
    let program = hover(&mut client, &rules, RULES, "(G ($la^st");
    assert!(program.contains(":signature (Bool) Bool ...)") && program.ends_with("The last conjunct."), "{program}");
    assert_eq!(
        hover(&mut client, &rules, RULES, "(^not"),
        "```eunoia\n(declare-const not (-> Bool Bool))\n```\n\nDenial."
    );
    assert_eq!(hover(&mut client, &rules, RULES, "($last rest^)"), "```eunoia\n(rest Bool :list)\n```");
    assert!(hover(&mut client, &rules, RULES, "yes").ends_with("type: `Bool`"));
    assert!(hover(&mut client, &rules, RULES, "eo::define").ends_with("Built in."));
    assert!(hover(&mut client, &rules, RULES, "rule ^last").contains("its last conjunct.\n\n**unknown**"));
    for (method, piece, expected) in [
        ("definition", "(^not", &["logic.eo:1"][..]),
        ("definition", "logic.eo", &["logic.eo:0"]),
        ("definition", "(G (^$last", &["rules.eo:3"]),
        ("definition", "($last ^F)", &["rules.eo:11"]),
        ("definition", "conjunct", &[]),
        ("references", "program ^$last", &["rules.eo:3", "rules.eo:5", "rules.eo:6", "rules.eo:6", "rules.eo:13"]),
        ("references", "last ((^F Bool))", &["rules.eo:11", "rules.eo:12", "rules.eo:13"]),
        ("references", "))) ^G", &["rules.eo:13", "rules.eo:13"]),
        ("references", "rule ^last", &["rules.eo:11", "rules.test:1"]),
        ("references", "(^and F)", &["rules.eo:5", "rules.eo:6", "logic.eo:2", "rules.test:1"]),
    ] {
        assert_eq!(places(&client.ask(method, &rules, &position(RULES, piece)).unwrap()), expected, "{method} {piece}");
    }
}

#[test]
fn a_rule_is_proved_until_it_is_edited() {
    let rule = "(declare-rule twice ((F Bool)) :premises (F) :conclusion (not (not F)))";
    let folder = Folder::with(&[("twice.eo", rule), ("solver.sh", "echo unsat")]);
    let mut prove = std::process::Command::new(env!("CARGO_BIN_EXE_kanon"));
    prove.args("soundness twice --with twice.eo --attempts 0 --record record.jsonl --solver".split(' '));
    assert!(prove.arg("sh solver.sh").current_dir(folder.path("")).output().unwrap().status.success());
    let mut client = start(&folder, "--record record.jsonl");
    let file = uri(&folder.path("twice.eo"));
    client.open(&file, rule);
    assert!(hover(&mut client, &file, rule, "twice").ends_with("**proved**: every step"));
    client.change(&file, Value::Null, &rule.replace("(not F)", "F"));
    assert!(hover(&mut client, &file, rule, "twice").contains("**unknown**: the record has no entry"));
}

#[test]
fn completion_outline_and_formatting() {
    let (_folder, mut client, rules) = with_rules();
    let names = |items: &Value, key: &str| {
        items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let outline = client.ask("documentSymbol", &rules, &Value::Null).unwrap();
    assert_eq!(names(&outline, "name"), "\"logic.eo\" $last yes last");
    assert_eq!(client.ask("formatting", &rules, &Value::Null).unwrap(), json!([]));
    client.change(&rules, Value::Null, &RULES.replace("(not false)", "( not  false\n)"));
    let range = json!({ "start": { "line": 8, "character": 0 }, "end": { "line": 10, "character": 0 } });
    let edit = json!([{ "range": range, "newText": "(define yes () (not false))\n" }]);
    assert_eq!(client.ask("formatting", &rules, &Value::Null).unwrap(), edit);
    for (typed, expected) in [
        ("(declare-r^", "declare-rule"),
        ("(declare-rule r ((F Bool)) :prem^", ":premise-list :premises"),
        ("(declare-rule r (($lax Bool)) :conclusion (not ($la^", "$lax $last"),
        ("(define d () (eo::define ((yess true)) ye^))", "yess yes"),
        ("(define d () (eo::list_rev^))", "eo::list_rev"),
        ("(define d () ($la^)) (define $late () true)", "$last"),
        ("(step s :rule ^", "last"),
        ("(define d () ; $la^\n", ""),
        ("(define d () \"$la^\"", ""),
    ] {
        let text = RULES.to_owned() + &typed.replace('^', "");
        client.change(&rules, Value::Null, &text);
        let cursor = json!({ "line": RULES.lines().count(), "character": typed.find('^') });
        assert_eq!(names(&client.ask("completion", &rules, &cursor).unwrap()["items"], "label"), expected, "{typed}");
    }
    assert!(client.ask("formatting", &rules, &Value::Null).unwrap_err().message.contains("parenthesis"));
}

#[test]
fn an_included_file_counts_as_the_editor_has_it() {
    let (folder, mut client, rules) = with_rules();
    let logic = uri(&folder.path("a é/logic.eo"));
    client.open(&logic, &LOGIC.replace("const not", "const nay"));
    client.wait(|client| !client.shown(&rules).is_empty());
    assert_marks(RULES, &client.shown(&rules), &["8 not: "]);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": logic } }));
    client.wait(|client| client.shown(&rules).is_empty());
    // A file sees what its includer has read before it, and nothing after.
    folder.write("a é/all.eo", "(include \"rules.eo\") (include \"parts/part.eo\") (define late () true)");
    let part = "(define early () yes)\n(define wrong () late)";
    folder.write("a é/parts/part.eo", part);
    assert_marks(part, &client.open(&uri(&folder.path("a é/parts/part.eo")), part), &["1 late: "]);
}

#[test]
fn an_addition_sees_the_bundled_signature_and_leads_into_it() {
    let text = project_file("tests/editor/average.eo");
    let tests = "(declare-const x Reel)\n(accept mean_betwen)\n(accept trust)";
    let folder = Folder::with(&[("average.eo", &text)]);
    let mut client = start(&folder, "");
    let own = uri(&folder.path("average.eo"));
    assert_marks(&text, &client.open(&own, &text), &[]);
    let target = client.ask("definition", &own, &position(&text, "(^and")).unwrap()[0].take();
    let copy = target["uri"].as_str().unwrap();
    let bundled = std::fs::read_to_string(copy.strip_prefix("file://").unwrap()).unwrap();
    assert_marks(
        &bundled,
        &[json!({ "range": target["range"], "code": "here" })],
        &[&format!("{} and: ", target["range"]["start"]["line"])],
    );
    assert!(client.open(copy, &bundled).iter().all(|diagnostic| diagnostic["severity"] != 1));
    assert!(
        places(&client.ask("references", copy, &target["range"]["start"]).unwrap()).contains(&"average.eo:4".into())
    );
    let test = uri(&folder.path("average.test"));
    assert_marks(tests, &client.open(&test, tests), &["0 Reel: ", "1 mean_betwen: "]);
    assert!(hover(&mut client, &test, tests, "trust").ends_with("**hole**: its steps are not checked"));
    let rare =
        "(define-rule a ((x Int)) (+ x 0) x)\n(define-rule b ((x Int)) (plus x 0) x)\n(define-rule c ((x Int)) x)";
    assert_marks(rare, &client.open(&uri(&folder.path("own.rare")), rare), &["1 plus: ", "2 c: "]);
}

#[test]
fn a_file_is_read_in_the_signature_that_it_is_written_for() {
    let clause = "(define d () (@bbterm true))";
    let folder = Folder::with(&[("a/for-alethe.test", "(test-format alethe)"), ("b/logic.eo", LOGIC)]);
    let mut client = start(&folder, "");
    let mut open = |name: &str, text: &str| marks(text, &client.open(&uri(&folder.path(name)), text));
    assert_eq!([open("a/for-alethe.eo", clause).len(), open("a/for-cpc.eo", clause).len()], [0, 1]);
    // As an addition, it would repeat a bundled rule.
    assert_eq!(open("a/whole.eo", &project_file("examples/natural-deduction/deduction.eo")), [""; 0]);
    assert_eq!(open("a/more.eo", "(declare-const odd (-> Int Bool)) (define d () (odd (+ 1 2)))"), [""; 0]);
    let expert = client.open(&uri(&folder.path("a/rewrites")), "(define-rule sine () (sin 0.0) 0.0)");
    assert_eq!(expert[0]["severity"], 2);
    let mut client = start(&folder, "--signature b/logic.eo");
    let text = "(define d () (not true))\n(define e () (or true))";
    assert_marks(text, &client.open(&uri(&folder.path("a/added.eo")), text), &["1 or: "]);
}

#[test]
fn a_save_runs_the_tests_and_the_search() {
    let (folder, mut client, rules) = with_rules();
    let tests = uri(&folder.path("a é/rules.test"));
    save(&mut client, &rules, &["1 passed, 0 failed", "1 searched, 0 unsound"]);
    save(&mut client, &rules, &["1 passed, 0 failed", "0 searched, 0 unsound"]);
    let wrong = RULES.replace("(and F)) F)", "(and F)) (not F))");
    client.change(&rules, Value::Null, &wrong);
    save(&mut client, &rules, &["0 passed, 1 failed", "1 searched, 1 unsound"]);
    let mut found = marks(&wrong, &client.shown(&rules));
    found.sort();
    assert_eq!(found, ["11 last: test", "11 last: unsound"]);
    assert!(json!(client.shown(&rules)).to_string().contains(":rule last"));
    assert_eq!(client.shown(&tests)[0]["range"]["start"]["line"], 1);
    // They move with their command, and end when it is mended.
    let moved = format!("\n{wrong}");
    assert_marks(&moved, &client.change(&rules, Value::Null, &moved), &["12 last: ", "12 last: "]);
    client.change(&rules, Value::Null, RULES);
    save(&mut client, &rules, &["1 passed, 0 failed", "0 searched, 0 unsound"]);
    assert_eq!([client.shown(&rules).len(), client.shown(&tests).len()], [0, 0]);
}

#[test]
fn a_program_that_never_ends_reaches_a_limit() {
    let rule = format!("{LOGIC}{LOOP}(declare-rule r ((n Bool)) :args (n) :conclusion ($loop n))\n");
    let folder = Folder::with(&[("loop.eo", &rule), ("loop.test", "(accept r :args (0))\n(reject r :args ())")]);
    let mut client = start(&folder, "--max-work 100000 --attempts 0");
    let file = uri(&folder.path("loop.eo"));
    let errors = |all: Vec<Value>| all.into_iter().filter(|own| own["severity"] == 1).collect::<Vec<_>>();
    let text = format!("{rule}(define x () ($loop 0))\n(define y () absent)");
    assert_marks(&text, &errors(client.open(&file, &text)), &["5 ($loop 0): one command took more work", "6 absent: "]);
    client.change(&file, Value::Null, &rule);
    save(&mut client, &file, &["1 passed, 1 failed"]);
}

#[test]
fn work_on_a_save_holds_up_no_answer() {
    let (folder, _, rules) = with_rules();
    let mut client = start(&folder, "--attempts 1000000000000");
    client.open(&rules, RULES);
    save(&mut client, &rules, &["1 passed"]);
    assert!(hover(&mut client, &rules, RULES, "rule ^last").contains("**unknown**"));
    assert_eq!(client.change(&rules, Value::Null, &format!("{RULES})")).len(), 1);
    assert_eq!(client.log.len(), 1);
    client.request("shutdown", Value::Null).unwrap();
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn no_input_ends_the_server() {
    let (_folder, mut client, rules) = with_rules();
    let deep = format!("{LOGIC}(define d () {}true{})", "(not ".repeat(5000), ")".repeat(5000));
    let cycle = "(include \"rules.eo\") (include \"/dev/stdin\") (include \".\") (include) (include 1)";
    let texts =
        ["", "(", ")", "\"", "|", "\u{feff}(é", "(()) (program) (|| \u{1} ;", cycle, &deep, &"(".repeat(50_000)];
    for text in texts {
        client.change(&rules, Value::Null, text);
        for (line, character) in [(0, 0), (0, 1), (0, 2), (0, 9), (3, 4000), (99, 99)] {
            for method in ["hover", "definition", "references", "completion"] {
                client.ask(method, &rules, &json!({ "line": line, "character": character })).unwrap();
            }
        }
        client.ask("documentSymbol", &rules, &Value::Null).unwrap();
        assert!(client.ask("formatting", &rules, &Value::Null).err().is_none_or(|error| error.code == -32803));
    }
    let huge = client.change(&rules, Value::Null, &"() ".repeat(20_001));
    assert!(huge[0]["message"].as_str().unwrap().contains("is not looked into"));
    client.write(b"Content-Length: 3\r\n\r\n{{{");
    client.notify("textDocument/didChange", json!(7));
    assert_eq!(client.request("textDocument/hover", json!([])).unwrap_err().code, -32602);
    assert_eq!(client.ask("hover", "file:///absent.eo", &position("a", "a")).unwrap_err().code, -32602);
    assert_eq!(client.request("unheard/of", Value::Null).unwrap_err().code, -32601);
    assert_eq!(client.log.len(), 2);
    assert_eq!(client.exit(), Some(1));
}

#[test]
fn positions_are_utf_16_unless_utf_8_is_offered() {
    let folder = Folder::with(&[]);
    for (offered, agreed, start) in [(json!(null), "utf-16", 16), (json!(["utf-32", "utf-8"]), "utf-8", 19)] {
        let mut client = Client::start(&folder.path(""), "", json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], agreed);
        let at = |character| json!({ "line": 3, "character": character });
        let found = client.open("untitled:1", &format!("{LOGIC}(define 𝔸é () (tru))"));
        assert_eq!(found[0]["range"], json!({ "start": at(start), "end": at(start + 3) }));
        assert_eq!(client.change("untitled:1", found[0]["range"].clone(), "not true").len(), 0);
    }
}
