use pest::Parser;

use super::tree::{Grammar, Rule};
use super::*;
use crate::trusted::eunoia::BUNDLED;
use crate::trusted::syntax::Shape;

/// Each expression's shape and text, in the order written; `None` for a text that is refused.
type Reading = Option<Vec<(Shape, Vec<u8>)>>;

fn by_reader(text: &str) -> Reading {
    let chunks = read("f", text).ok()?;
    let all = chunks.iter().flat_map(Chunk::items).flat_map(Sexp::descendants);
    Some(all.map(|item| (item.shape(), item.source().to_vec())).collect())
}

fn by_grammar(text: &str) -> Reading {
    let mut all = Vec::new();
    for pair in Grammar::parse(Rule::file, text).ok()?.flatten() {
        let shape = match pair.as_rule() {
            Rule::list => Shape::List,
            Rule::symbol => Shape::Symbol,
            Rule::keyword => Shape::Keyword,
            Rule::string => Shape::String,
            Rule::numeral => Shape::Numeral,
            Rule::rational => Shape::Rational,
            Rule::decimal => Shape::Decimal,
            Rule::binary => Shape::Binary,
            Rule::hexadecimal => Shape::Hexadecimal,
            Rule::malformed => Shape::Malformed,
            _ => continue,
        };
        all.push((shape, pair.as_str().into()));
    }
    Some(all)
}

#[test]
fn the_grammar_reads_what_the_trusted_reader_does() {
    let pieces = [
        "(", ")", "()", " ", " ", " ", "\n", "\r", "\t", "\x0c", "a", "F", "0", "1", "27", "-", "/", ".", "-1", "1/2",
        "0.5", "#", "#b", "#x", "#b10", "#xfA", ":", "\"", "\"\"", "\"s\"", "|", "|q r|", ";", "; c\n", "\\", "é",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let mut shapes = Vec::new();
    let mut refused = 0;
    for round in 0..20_000 {
        let mut text: String = (0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if round % 2 == 0 {
            text = format!("(f {text} ({text}))");
        }
        let expected = by_reader(&text);
        assert_eq!(by_grammar(&text), expected, "{text:?}");
        refused += usize::from(expected.is_none());
        for (shape, _) in expected.into_iter().flatten() {
            if !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
    }
    assert!(shapes.len() == 10 && (2000..18_000).contains(&refused), "{shapes:?} {refused}");
}

#[test]
fn the_grammar_and_the_reader_agree_on_each_character_in_each_place() {
    for character in ('\0'..='\u{a1}').chain(['\u{2028}', '\u{feff}', char::MAX]) {
        for text in ["?", "a?b", "1?2", "-?", "-1?2", ":?", "#?1", "#b?", "#x?", "\"?\"", "|?|", ";?)", "(?)"] {
            let text = text.replace('?', &character.to_string());
            assert_eq!(by_grammar(&text), by_reader(&text), "{text:?}");
        }
    }
}

/// The atoms, comments and opening parentheses, in order.
fn words(text: &str) -> Vec<&str> {
    let pairs = Grammar::parse(Rule::file, text).unwrap().flatten();
    let word = |pair: pest::iterators::Pair<'_, Rule>| match pair.as_rule() {
        Rule::file | Rule::EOI => None,
        Rule::list => Some("("),
        _ => Some(text[pair.as_span().start()..pair.as_span().end()].trim_ascii_end()),
    };
    pairs.filter_map(word).collect()
}

/// The comment above each command that starts a line.
fn descriptions(text: &str) -> Vec<Vec<String>> {
    let chunks = read("f", text).unwrap();
    chunks.iter().flat_map(Chunk::items).map(|command| command.comment().lines().collect()).collect()
}

fn random_list(random: &mut fastrand::Rng, depth: usize) -> String {
    let gaps = [" ", " ", " ", " ", " ", "", "  ", "\n", "\n ", "\n  ", "\n    ", "\n\n\n\t", " ; c \n", "\n;; d\n  "];
    let atoms = ["f", "x", ":k", "12", "\"a ; b\"", "\"a\n b\"", "|é (|", "eo::define", "$a_name_that_takes_some_room"];
    let is_flat = random.bool();
    let mut text = "(".to_owned();
    for _ in 0..random.usize(..7) {
        text += gaps[random.usize(..if is_flat { 1 } else { gaps.len() })];
        if depth > 0 && random.usize(..5) < 2 {
            text += &random_list(random, depth - 1);
        } else {
            text += atoms[random.usize(..atoms.len())];
        }
    }
    text + gaps[random.usize(..gaps.len())] + ")"
}

#[test]
fn formatting_is_idempotent_and_keeps_every_token_and_comment() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..600 {
        let mut text = String::new();
        for _ in 0..random.usize(..4) {
            text += ["", "; about\n", "  ; apart\n\n\n", "\n\n; one\n ; two\n "][random.usize(..4)];
            text += &random_list(&mut random, 5);
            text += ["\n", " ; after\n", "\n\n\n"][random.usize(..3)];
        }
        let once = format("f", &text).unwrap();
        assert_eq!(format("f", &once).unwrap(), once, "{text}");
        assert_eq!(words(&once), words(&text));
        assert_eq!(descriptions(&once), descriptions(&text), "{text}");
    }
}

#[test]
fn bundled_files_on_one_line_each_are_laid_out_within_the_width() {
    for (name, text) in BUNDLED.iter().step_by(12) {
        let chunks = read(name, text).unwrap();
        let commands = chunks.iter().flat_map(Chunk::items).map(|command| command.text().replace('\n', " "));
        let once = format(name, &commands.filter(|command| !command.contains(';')).collect::<String>()).unwrap();
        assert!(once.lines().all(|line| line.chars().count() <= 120), "{once}");
        assert_eq!(format(name, &once).unwrap(), once);
    }
}

#[test]
fn the_style() {
    for (written, formatted) in [
        ("", ""),
        ("\n\n  ( a   b(c)\"s\" )  \n\n\n\n(d) (e)", "(a b (c) \"s\")\n\n(d) (e)\n"),
        ("(r\n:a x\n      :b\ny\n)", "(r\n  :a x\n  :b\n    y)\n"),
        ("(p ()\n  (\n  ((p x) y)\n  ((p y) x)\n  )\n)", "(p ()\n  (((p x) y)\n   ((p y) x)))\n"),
        ("(d\n    (and a\n         b\n  c))", "(d\n  (and a\n       b\n       c))\n"),
        ("(d\n    (and a\n       b))", "(d\n  (and a\n    b))\n"),
        ("(d\n (let x\n (let y\n   z)))", "(d\n  (let x\n  (let y\n    z)))\n"),
        ("(d :conclusion (and a\n b))", "(d :conclusion (and a\n  b))\n"),
        ("(a   ; one  \n; two\nb ; three\n)", "(a ; one\n  ; two\n  b ; three\n  )\n"),
        ("\u{feff}(a\r\nb)\r\n", "\u{feff}(a\r\n  b)\r\n"),
    ] {
        assert_eq!(format("f", written).unwrap(), formatted);
    }
    let long = "x".repeat(60);
    assert_eq!(
        format("f", &format!("(accept r :premises ({long}) :args ({long}))")).unwrap(),
        format!("(accept r :premises ({long})\n  :args ({long}))\n")
    );
}

#[test]
fn depth_is_limited() {
    let nested = |depth: usize| "(f ".repeat(depth) + "x" + &")".repeat(depth);
    assert_eq!(format("f", &nested(DEEPEST)).unwrap().matches('(').count(), DEEPEST);
    for depth in [DEEPEST + 1, 200_000] {
        assert!(format("f", &nested(depth)).unwrap_err().message().contains("too deep to format"));
    }
}
