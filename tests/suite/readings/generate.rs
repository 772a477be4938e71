//! Small problems with odd scoping, overloads and tokens. Each has one assertion, named `goal`, which says that two
//! terms differ. The terms are chosen so that they are often equal under one reading and not under another.

use fastrand::Rng;

/// A grammar: a word in capitals stands for any of its texts, and `{a~b}` for `a` or `b`.
/// `F` and `G` are two names, the same throughout a problem.
const GRAMMAR: &[(&str, &[&str])] = &[
    (
        "PROBLEM",
        &["LOGIC SCOPING", "LOGIC OVERLOADS", "LOGIC THEORY", "LOGIC TOKENS", "LOGIC DATATYPES", "COMMANDS", "NARROW"],
    ),
    ("LOGIC", &["(set-logic {ALL~HO_ALL})"]),
    // Kanon does not hold a problem to its logic, so these stay inside theirs.
    (
        "NARROW",
        &["(set-logic QF_UFLIA) INTEGRAL {~INTEGRAL~(reset-assertions)} (assert (! (distinct TERM SMALL) QUERY"],
    ),
    ("INTEGRAL", &["(define-fun {F~G} ({~(x Int)}) Int SMALL)", "(declare-fun F (Int) Int)"]),
    ("QUERY", &[":named goal)) (check-sat)"]),
    ("SMALL", &["1", "1", "2"]),
    ("NUMBER", &["1", "1.0"]),
    ("NUMERIC", &["Int", "Real"]),
    (
        "SCOPING",
        &[
            "(define-fun F () Int 1) (define-fun G ((F Int)) Int TERM) (assert (! (distinct (G 2) SMALL) QUERY",
            "DEFINITION DEFINITION (assert (! (distinct TERM SMALL) QUERY",
            "(define-fun G () Int 2) (assert (! (distinct (let ((F 1)) TERM) SMALL) QUERY",
            "(declare-fun F (Int) Int) (declare-fun h (Int) Int) (declare-const m (Array Int Int))
             (assert (! (distinct (let (({F~G} {m~h~1})) (F 1)) ({F~h} 1)) QUERY",
            "(declare-fun h (Int) Int) (assert (! (distinct (let ((F h)) (F 1)) (h 1)) QUERY",
            "(define-fun F () {Int 1~Real 1.0}) (assert (! (distinct (! 2 :named {F~G}) (+ F 1)) QUERY",
        ],
    ),
    ("DEFINITION", &["(define-fun {F~G} () Int SMALL)", "(define-fun {F~G} ((x NUMERIC)) Int SMALL)"]),
    (
        "TERM",
        &[
            "F",
            "F",
            "G",
            "SMALL",
            "(F 1)",
            "(as F Int)",
            "(let ((F TERM) ({F~G} TERM)) {F~G})",
            "(let ((G TERM)) TERM)",
        ],
    ),
    (
        "OVERLOADS",
        &[
            "RANK RANK (assert (! (distinct (F NUMBER) {(F NUMBER)~SMALL}) QUERY",
            "RANK (assert (! (distinct (F {1~4}) {0~1~2}) QUERY",
            "(declare-fun F (NUMERIC NUMERIC) Int) (declare-fun F (Real NUMERIC) Int)
             (assert (! (distinct (F NUMBER 1) (F 1.0 NUMBER)) QUERY",
            "(declare-const F {Real~Bool}) (declare-const F Int)
             (assert (! (distinct (+ 1 {F~(as F Int)} 1) (+ 1 (as F Int) 1)) QUERY",
        ],
    ),
    ("RANK", &["(declare-fun F ({NUMERIC~NUMERIC~Bool}) Int)", "(define-fun F ((x NUMERIC)) Int SMALL)"]),
    (
        "THEORY",
        &[
            "(assert (! (distinct ({-~+~*~div~abs} 1{~ 1~ 1 1}) {0~1~(- 1)}) QUERY",
            "(assert (! (distinct ({=>~xor~and~=~distinct} true{~ false~ false true}) {true~false}) QUERY",
            "(assert (! (distinct ({(_ + 1)~_ + 1~(as + Int)} 1 1) {2~3}) QUERY",
            "{~(declare-const extract Int)~(define-fun extract ((x (_ BitVec 2))) (_ BitVec 1) #b0)}
             (assert (! (distinct ({(_ extract 0 0)~(_ extract 0 0)~extract 0 0~(_ extract 0) 0} #b01) #b1) QUERY",
            "{~(declare-const bv1 Int)} (assert (! (distinct (_ {bv1~bv01~bv5} 2) #b01) QUERY",
            "(assert (! (distinct (str.len \"{a~\\u{61}~\\u0061~\\x61~\\~\"\"~\\u{30000}}\") {1~4}) QUERY",
        ],
    ),
    (
        "TOKENS",
        &[
            "{; a\r~; a\r\n~; a\r; b\n~(set-info :a |b\\|)~(set-info :a \"b\\\")~(set-info :a |;|)~\x0c}
             (assert (! (distinct 1 1) :named goal))\n(check-sat)",
            "; a{\r~\n~ }(assert (! (distinct 1 1) :named goal))\n(check-sat)",
            "(set-info :a {#| |~|#|~b}) (assert (! (distinct 1 1) :named goal)) (set-info :a {| |# b~b}) (check-sat)",
            "(define-fun {|-1|~|-1|~|/1|~G} () Int 2) (assert (! (distinct (+ 0 {-1~|-1|~1/1~01}) {2~1~(- 1)}) QUERY",
            "(define-fun v () (_ BitVec 1) #b0) (define-fun |v#b1| () (_ BitVec 1) #b0)
             (assert (! (distinct (bvor {v#b1~|v#b1|~v #b1} #b0) {#b0~#b1}) QUERY",
            "(define-fun {|!|~|G|} ((x Int)) Int 2) (assert (! (distinct ({|!|~|!|~G} 1) SMALL){~ }QUERY",
        ],
    ),
    (
        "COMMANDS",
        &[
            "OPTION LOGIC {~(push 1)} RANK DROP {~RANK} (assert (! (distinct (F 1) {0~1~(F 1.0)}) QUERY",
            "OPTION LOGIC (push{~ 1~ 2}) (assert (! (distinct 1 1) :named goal)) {DROP~(pop 0)~(pop 1 1)} (check-sat)",
            "LOGIC {(define-sort S (U) U)~(define-sort S (V) V)} {~(declare-sort V 0)} (declare-const x (S Int))
             (assert (! (distinct x x) QUERY",
        ],
    ),
    ("OPTION", &["", "", "(set-option {:global-declarations~:global-decls} {true~true~false})"]),
    ("DROP", &["(pop 1)", "(reset-assertions)", "(reset) LOGIC"]),
    (
        "DATATYPES",
        &[
            "(declare-datatype D ((c) (d (F Int)))) {~RANK} (assert (! (distinct (F {(d 1)~1}) (F {(d 1)~1})) QUERY",
            "(declare-datatype D ((c) {(F)~(F (s Int))})) (assert (! (distinct (F 1) {(F 1)~(F (- 1))~0~1}) QUERY",
            "(declare-datatype D ((c) (e))) {~(define-fun is-c ((x D)) Bool false)}
             (assert (! (distinct (let (({c~G} e)) ({is-c~(_ is c)} e)) {false~(is-c e)}) QUERY",
            "(declare-datatype D ((c) (d (s Int) (t Int)))) (declare-const k D)
             (assert (! (distinct (match k (({G~(d F G)~(d F F)~c~d} 1) (x 1))) 1) QUERY",
        ],
    ),
];

/// Plain names, and names that a theory has in some logics, for one solver, or for Kanon alone.
const NAMES: [&str; 9] = ["f", "f", "g", "|a b|", "abs", "select", "int.log2", "tuple", "repeat"];

pub fn problem(random: &mut Rng) -> String {
    let names = [NAMES[random.usize(..NAMES.len())], ["y", "y", "true", "is"][random.usize(..4)]];
    let mut text = String::new();
    expand("PROBLEM", names, random, &mut text);
    text + "\n"
}

/// Whether the goal's two terms are written alike, so that it is false under every reading.
pub fn is_trivial(problem: &str) -> bool {
    let Some((_, rest)) = problem.split_once("(distinct ") else { return false };
    let terms = rest.split(":named goal").next().unwrap().trim_end().strip_suffix(')').unwrap();
    let (first, second) = terms.split_at(terms.len() / 2);
    second.strip_prefix(' ') == Some(first)
}

fn expand(mut template: &str, names: [&str; 2], random: &mut Rng, text: &mut String) {
    while let Some(first) = template.chars().next() {
        let word = template.split(|letter: char| !letter.is_ascii_uppercase()).next().unwrap();
        let mut length = word.len().max(1);
        if let Some((_, texts)) = GRAMMAR.iter().find(|(name, _)| *name == word) {
            expand(texts[random.usize(..texts.len())], names, random, text);
        } else if word == "F" || word == "G" {
            text.push_str(names[usize::from(word == "G")]);
        } else if first == '{' && !text.ends_with("\\u") {
            let choices = choices(template);
            length = choices.iter().map(|choice| choice.len() + 1).sum::<usize>() + 1;
            expand(choices[random.usize(..choices.len())], names, random, text);
        } else {
            text.push_str(&template[..length]);
        }
        template = &template[length..];
    }
}

/// The alternatives in the braces that the template starts with.
fn choices(template: &str) -> Vec<&str> {
    let mut choices = Vec::new();
    let mut depth = 0;
    let mut start = 1;
    for (position, letter) in template.char_indices() {
        if depth == 1 && matches!(letter, '~' | '}') {
            choices.push(&template[start..position]);
            start = position + 1;
        }
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        if depth == 0 {
            break;
        }
    }
    choices
}
