//! Sets and regular languages, each as the array that says which members it has. Every solver reads that, also where the
//! set or the language is unknown. Concatenation and the star are functions with the laws of a Kleene algebra.

use super::{Application, Encoder, SmtSort, Written, fill, template};
use crate::trusted::kernel::Term;

const LANGUAGE: &str = "(Array String Bool)";

/// When `{x}` is a member.
const MEMBERSHIP: [(&str, &str); 12] = [
    ("set.empty re.none", "false"),
    ("re.all", "true"),
    ("re.allchar", "(= (str.len {x}) 1)"),
    ("set.singleton str.to_re", "(= {x} {0})"),
    ("set.insert", "(or (= {x} {0}) (select {1} {x}))"),
    ("set.union re.union", "(or (select {0} {x}) (select {1} {x}))"),
    ("set.inter re.inter", "(and (select {0} {x}) (select {1} {x}))"),
    ("set.minus re.diff", "(and (select {0} {x}) (not (select {1} {x})))"),
    ("set.filter", "(and (select {0} {x}) (select {1} {x}))"),
    ("re.comp", "(not (select {0} {x}))"),
    ("re.opt", "(or (= {x} \"\") (select {0} {x}))"),
    (
        "re.range",
        "(and (= (str.len {0}) 1) (= (str.len {1}) 1) (= (str.len {x}) 1) \
         (<= (str.to_code {0}) (str.to_code {x})) (<= (str.to_code {x}) (str.to_code {1})))",
    ),
];

/// `{E}` is the sort of the members.
const TESTS: [(&str, &str); 4] = [
    ("set.member", "(select {1} {0})"),
    ("set.subset", "(forall ((x {E})) (=> (select {0} x) (select {1} x)))"),
    ("set.is_empty", "(forall ((x {E})) (not (select {0} x)))"),
    ("set.is_singleton", "(exists ((y {E})) (forall ((x {E})) (= (select {0} x) (= x y))))"),
];

/// What is true of a function's result `{r}`.
const LAWS: [(&str, &str); 3] = [
    ("set.choose", "(forall ((x {E})) (=> (select {0} x) (select {0} {r})))"),
    ("@sets_deq_diff", "(=> (= (select {0} {r}) (select {1} {r})) (= {0} {1}))"),
    ("set.card", "(and (>= {r} 0) (= (= {r} 0) (forall ((x {E})) (not (select {0} x)))))"),
];

/// The operators of SMT-LIB's own regular expressions, which can be used where no language is unknown.
const REGULAR: &str = "re.none re.all re.allchar re.union re.inter re.diff re.++ re.comp re.opt re.* re.+";

impl Encoder<'_> {
    pub(super) fn collection(&mut self, call: &Application) -> Written<Option<String>> {
        let name = call.name.as_str();
        if self.longest.is_some() && (name.starts_with("re.") || name.starts_with("str.")) {
            return Ok(None);
        } else if name == "str.in_re" {
            let word = self.value(call.arguments[0])?;
            return self.has_word(call.arguments[1], &word).map(Some);
        } else if matches!(name, "re.++" | "re.*" | "re.+" | "re.^" | "re.loop") {
            return self.language(call);
        }
        let tables = [template(&MEMBERSHIP, name), template(&TESTS, name), template(&LAWS, name)];
        let Some(text) = tables.into_iter().flatten().next() else { return Ok(None) };
        let whole = if tables[0].is_some() {
            call.sort.clone()
        } else {
            self.sort_of(call.arguments[call.arguments.len() - 1])?
        };
        let SmtSort::Members(element) = &whole else { return Ok(None) };
        if name == "set.insert" && self.sort_of(call.arguments[0])? != **element {
            return Ok(None);
        }
        let element = self.sort_text(element)?;
        let values = if name == "set.empty" { Vec::new() } else { self.values(&call.arguments)? };
        let text = fill(text, &values).replace("{E}", &element);
        Ok(Some(if tables[0].is_some() {
            self.having(&text, &element)
        } else if tables[1].is_some() {
            text
        } else {
            let result = self.function(call)?;
            self.axioms.push(text.replace("{r}", &result));
            result
        }))
    }

    /// The set of the `{x}` with this property.
    fn having(&mut self, property: &str, element: &str) -> String {
        let set = self.uninterpreted(property, &[], &format!("(Array {element} Bool)"));
        let member = format!("(select {set} x)");
        self.axioms.push(format!(
            "(forall ((x {element})) (! (= {member} {}) :pattern ({member})))",
            property.replace("{x}", "x")
        ));
        set
    }

    /// A regular expression of SMT-LIB, if no language in it is unknown.
    fn regular(&mut self, language: Term) -> Written<Option<String>> {
        let Some(call) = self.application(language)? else { return Ok(None) };
        if call.name == "str.to_re" {
            return Ok(Some(format!("(str.to_re {})", self.value(call.arguments[0])?)));
        } else if !REGULAR.split(' ').any(|name| name == call.name) {
            return Ok(None);
        }
        let parts = call.arguments.iter().map(|&part| self.regular(part)).collect::<Written<Option<Vec<_>>>>()?;
        Ok(parts.map(|parts| if parts.is_empty() { call.name } else { format!("({} {})", call.name, parts.join(" ")) }))
    }

    fn has_word(&mut self, language: Term, word: &str) -> Written {
        if let Some(expression) = self.regular(language)? {
            return Ok(format!("(str.in_re {word} {expression})"));
        }
        let Some(call) = self.application(language)? else {
            return Ok(format!("(select {} {word})", self.value(language)?));
        };
        let mut parts = || call.arguments.iter().map(|&part| self.has_word(part, word)).collect::<Written<Vec<_>>>();
        Ok(match call.name.as_str() {
            "re.union" => fill("(or {0} {1})", &parts()?),
            "re.inter" => fill("(and {0} {1})", &parts()?),
            "re.comp" => fill("(not {0})", &parts()?),
            "re.range" => fill(template(&MEMBERSHIP, "re.range").unwrap_or_default(), &self.values(&call.arguments)?)
                .replace("{x}", word),
            _ => format!("(select {} {word})", self.value(language)?),
        })
    }

    /// The factors of a concatenation, without those that are the empty word.
    fn factors(&mut self, language: Term, factors: &mut Vec<String>) -> Written<()> {
        match self.application(language)? {
            Some(call) if call.name == "re.++" => {
                call.arguments.iter().try_for_each(|&part| self.factors(part, factors))
            }
            Some(call) if call.name == "str.to_re" && self.value(call.arguments[0])? == "\"\"" => Ok(()),
            _ => self.value(language).map(|factor| factors.push(factor)),
        }
    }

    fn product(&mut self, a: &str, b: &str) -> String {
        self.uninterpreted("product", &[(a.to_owned(), LANGUAGE), (b.to_owned(), LANGUAGE)], LANGUAGE)
    }

    fn star(&mut self, a: &str) -> String {
        self.uninterpreted("star", &[(a.to_owned(), LANGUAGE)], LANGUAGE)
    }

    fn language(&mut self, call: &Application) -> Written<Option<String>> {
        self.state_algebra();
        let body = call.arguments[call.arguments.len() - 1];
        Ok(Some(match call.name.as_str() {
            "re.++" => {
                let mut factors = Vec::new();
                call.arguments.iter().try_for_each(|&part| self.factors(part, &mut factors))?;
                let last = factors.pop().unwrap_or_else(|| self.having("(= {x} \"\")", "String"));
                factors.iter().rfold(last, |rest, factor| self.product(factor, &rest))
            }
            "re.*" => self.value(body).map(|body| self.star(&body))?,
            "re.+" => {
                let body = self.value(body)?;
                let star = self.star(&body);
                self.product(&body, &star)
            }
            _ => {
                let bounds = [call.arguments[0], call.arguments[call.arguments.len() - 2], body];
                let repeated =
                    Application { name: "re.loop".into(), arguments: bounds.to_vec(), sort: call.sort.clone() };
                let result = self.function(&repeated)?;
                let none = self.having("false", "String");
                let law = fill(
                    &format!("(=> (and (> {{0}} {{1}}) (>= {{1}} 0)) (= {result} {none}))"),
                    &self.values(&bounds)?,
                );
                self.axioms.push(law);
                result
            }
        }))
    }

    /// Laws of concatenation and the star, each for the terms that match its first side.
    fn state_algebra(&mut self) {
        if !self.name_of("algebra".into()).1 {
            return;
        }
        self.is_hard = true;
        let [zero, one, letter, all] =
            ["false", "(= {x} \"\")", "(= (str.len {x}) 1)", "true"].map(|text| self.having(text, "String"));
        let [ab, bc] = [("a", "b"), ("b", "c")].map(|(a, b)| self.product(a, b));
        let [star, other] = ["a", "b"].map(|a| self.star(a));
        let equations = [
            ("a b c", self.product(&ab, "c"), self.product("a", &bc)),
            ("a b c", self.product("a", &bc), self.product(&ab, "c")),
            ("a", self.product("a", &star), self.product(&star, "a")),
            ("a", self.product(&star, &star), star.clone()),
            ("a", self.star(&star), star.clone()),
        ];
        let bind = |names: &str| names.split(' ').map(|name| format!("({name} {LANGUAGE})")).collect::<String>();
        for (names, left, right) in equations {
            self.axioms.push(format!("(forall ({}) (! (= {left} {right}) :pattern ({left})))", bind(names)));
        }
        let sides = ["prefix", "suffix"].map(|key| {
            self.uninterpreted(key, &[("a".into(), LANGUAGE), ("b".into(), LANGUAGE), ("x".into(), "String")], "String")
        });
        let [u, v] = &sides;
        let of_product = format!(
            "(and (=> (= a {one}) (= {ab} b)) (=> (= b {one}) (= {ab} a)) (=> (or (= a {zero}) (= b {zero})) (= {ab} {zero})))"
        );
        let of_star = format!(
            "(and (select {star} \"\") (=> (or (= a {zero}) (= a {one})) (= {star} {one})) (=> (= a {letter}) (= {star} {all})))"
        );
        let split = format!("(=> (select {ab} x) (and (= x (str.++ {u} {v})) (select a {u}) (select b {v})))");
        let join = format!("(=> (and (select a y) (select b z) (= x (str.++ y z))) (select {ab} x))");
        let ends =
            format!("(=> (or (and (select a x) (select b \"\")) (and (select a \"\") (select b x))) (select {ab} x))");
        let absorbs = format!("(=> (and (select a \"\") (= {other} {all})) (= {} {all}))", self.product("a", &other));
        let two = bind("a b");
        self.axioms.extend([
            format!("(forall ({two}) (! {of_product} :pattern ({ab})))"),
            format!("(forall ({}) (! {of_star} :pattern ({star})))", bind("a")),
            format!("(forall ({two} (x String)) (! (and {split} {ends}) :pattern ((select {ab} x))))"),
            format!("(forall ({two} (x String) (y String) (z String)) (! {join} :pattern ((select {ab} x) (select a y) (select b z))))"),
            format!("(forall ({two}) (! {absorbs} :pattern ({ab} {other})))"),
            format!("(forall ({} (x String)) (! (=> (select a x) (select {star} x)) :pattern ((select {star} x))))", bind("a")),
        ]);
    }
}
