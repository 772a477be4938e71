//! Strings and sequences up to a length, each as that length and so many elements. Their functions become arithmetic.

use std::fmt::Write;

use super::{Application, Encoder, SmtSort, Unwritten, Written, junction};
use crate::trusted::kernel::{CODE_POINTS, Term};

/// A sequence. An element past its length is `padding`.
#[derive(Clone)]
pub(super) struct Word {
    /// The name of its sort, and with `.new` that of the constructor.
    sort: String,
    padding: String,
    pub(super) length: String,
    pub(super) elements: Vec<String>,
}

pub(super) fn all(parts: impl IntoIterator<Item = String>) -> String {
    junction("and", "true", parts.into_iter().collect())
}

pub(super) fn any(parts: impl IntoIterator<Item = String>) -> String {
    junction("or", "false", parts.into_iter().collect())
}

/// The value of the first case whose condition holds.
pub(super) fn first(cases: impl DoubleEndedIterator<Item = (String, String)>, otherwise: &str) -> String {
    cases.rfold(otherwise.to_owned(), |rest, (condition, value)| format!("(ite {condition} {value} {rest})"))
}

impl Word {
    fn at(&self, position: &str) -> String {
        first(
            self.elements.iter().enumerate().map(|(i, own)| (format!("(= {position} {i})"), own.clone())),
            &self.padding,
        )
    }

    /// One of the same sort.
    pub(super) fn like(&self, length: &str, element: impl Fn(usize) -> String) -> String {
        let elements =
            (0..self.elements.len()).map(|i| format!(" (ite (< {i} {length}) {} {})", element(i), self.padding));
        format!("({}.new {length}{})", self.sort, elements.collect::<String>())
    }

    /// Whether the other is in it at this position.
    pub(super) fn has_at(&self, other: &Word, start: usize) -> String {
        let pairs = self.elements[start..].iter().zip(&other.elements).enumerate();
        let same = pairs.map(|(i, (a, b))| format!("(=> (< {i} {}) (= {a} {b}))", other.length));
        all([format!("(<= (+ {start} {}) {})", other.length, self.length)].into_iter().chain(same))
    }

    /// With the other in place of so many elements from `start` on.
    pub(super) fn spliced(&self, start: &str, count: &str, other: &Word) -> String {
        let added = &other.length;
        self.like(&format!("(- (+ {} {added}) {count})", self.length), |i| {
            let (inside, after) =
                (other.at(&format!("(- {i} {start})")), self.at(&format!("(- (+ {i} {count}) {added})")));
            format!("(ite (< {i} {start}) {} (ite (< {i} (+ {start} {added})) {inside} {after}))", self.elements[i])
        })
    }

    fn part(&self, start: &str, count: &str) -> String {
        let rest = format!("(- {} {start})", self.length);
        let length =
            format!("(ite (and (<= 0 {start}) (< 0 {rest}) (< 0 {count})) (ite (< {count} {rest}) {count} {rest}) 0)");
        self.like(&length, |i| self.at(&format!("(+ {start} {i})")))
    }

    fn index_of(&self, other: &Word, from: &str) -> String {
        let found = |start| (format!("(and (<= 0 {from} {start}) {})", self.has_at(other, start)), start.to_string());
        first((0..=self.elements.len()).map(found), "(- 1)")
    }

    fn is_less(&self, other: &Word) -> String {
        self.elements.iter().zip(&other.elements).enumerate().rfold("false".to_owned(), |later, (i, (a, b))| {
            format!(
                "(and (< {i} {}) (or (>= {i} {}) (ite (= {a} {b}) {later} (< {a} {b}))))",
                other.length, self.length
            )
        })
    }

    fn number(&self) -> String {
        let digits =
            self.elements.iter().enumerate().map(|(i, own)| format!("(=> (< {i} {}) (<= 48 {own} 57))", self.length));
        let value = |count: usize| {
            self.elements[..count].iter().fold("0".to_owned(), |high, own| format!("(+ (* 10 {high}) (- {own} 48))"))
        };
        let values = (1..=self.elements.len()).map(|count| (format!("(= {} {count})", self.length), value(count)));
        format!("(ite {} {} (- 1))", all(digits), first(values, "(- 1)"))
    }

    /// The decimal digits of a number.
    fn digits(&self, number: &str) -> String {
        let most = self.elements.len();
        let below = |count: usize| format!("(< {number} {})", if count == 0 { 0 } else { 10usize.pow(count as u32) });
        let length = first((0..=most).map(|count| (below(count), count.to_string())), &(most + 1).to_string());
        self.like(&length, |i| {
            let digit =
                |count: usize| format!("(+ 48 (mod (div {number} {}) 10))", 10usize.pow((count - 1 - i) as u32));
            first((i + 1..=most).map(|count| (below(count), digit(count))), "0")
        })
    }

    /// With the letters from `from` on moved to start at `to`.
    fn recased(&self, from: u8, to: u8) -> String {
        self.like(&self.length, |i| {
            format!("(ite (<= {from} {0} {1}) (+ (- {0} {from}) {to}) {0})", self.elements[i], from + 25)
        })
    }
}

impl Encoder<'_> {
    /// Declares the sort if it is new.
    pub(super) fn word_sort(&mut self, sort: &SmtSort, longest: usize) -> Written {
        let element = if let SmtSort::Sequence(element) = sort { self.part_text(element)? } else { "Int".to_owned() };
        let (name, is_new) = self.name_of(format!("word {sort:?}"));
        if is_new {
            let fields: String = (0..longest).map(|i| format!(" ({name}.{i} {element})")).collect();
            let _ = writeln!(
                self.declarations,
                "(declare-datatypes (({name} 0)) ((({name}.new ({name}.length Int){fields}))))"
            );
            let _ = writeln!(self.declarations, "(declare-fun {name}.padding () {element})");
        }
        Ok(name)
    }

    /// The parts of a value of this sort.
    pub(super) fn parts(&mut self, value: &str, sort: &SmtSort) -> Written<Word> {
        let longest = self.longest.expect("only sequences up to a length have parts");
        let sort = self.word_sort(sort, longest)?;
        let value = self.shared(value.to_owned(), &sort);
        let elements = (0..longest).map(|i| format!("({sort}.{i} {value})")).collect();
        Ok(Word { padding: format!("{sort}.padding"), length: format!("({sort}.length {value})"), elements, sort })
    }

    pub(super) fn word(&mut self, term: Term) -> Written<Word> {
        let (value, sort) = (self.value(term)?, self.sort_of(term)?);
        self.parts(&value, &sort)
    }

    /// States the bound for this value.
    pub(super) fn note_word(&mut self, value: &str, sort: &SmtSort) -> Written<()> {
        let Word { length, elements, padding, .. } = self.parts(value, sort)?;
        self.axioms.push(format!("(<= 0 {length} {})", elements.len()));
        for (i, element) in elements.iter().enumerate() {
            let is_element =
                if *sort == SmtSort::String { format!("(< (- 1) {element} {CODE_POINTS})") } else { "true".into() };
            self.axioms.push(format!("(ite (< {i} {length}) {is_element} (= {element} {padding}))"));
        }
        Ok(())
    }

    pub(super) fn word_of(&mut self, codes: &[u32]) -> Written {
        let word = self.parts("any", &SmtSort::String)?;
        if codes.len() > word.elements.len() {
            return Err(Unwritten::Outside);
        }
        Ok(word.like(&codes.len().to_string(), |i| codes.get(i).unwrap_or(&0).to_string()))
    }

    /// A function that makes a sequence of something else.
    fn new_word(&mut self, name: &str, call: &Application) -> Written<Option<String>> {
        let word = self.parts("any", &call.sort)?;
        let value = if name == "empty" { String::new() } else { self.value(call.arguments[0])? };
        Ok(Some(match name {
            "empty" => word.like("0", |_| word.padding.clone()),
            "from_int" => word.digits(&value),
            "from_code" => word.like(&format!("(ite (< (- 1) {value} {CODE_POINTS}) 1 0)"), |_| value.clone()),
            _ if call.sort != SmtSort::String => word.like("1", |_| value.clone()),
            _ => return Ok(None),
        }))
    }

    pub(super) fn on_words(&mut self, call: &Application) -> Written<Option<String>> {
        let name = call.name.strip_prefix("str.").or(call.name.strip_prefix("seq.")).unwrap_or(&call.name);
        if name == call.name && name != "@strings_deq_diff" || name == "to_re" {
            return Ok(None);
        } else if matches!(name, "empty" | "from_int" | "from_code" | "unit") {
            return self.new_word(name, call);
        } else if name.ends_with("_re") || name.ends_with("_re_all") {
            return self.on_language(name, &call.arguments);
        }
        let values = self.values(&call.arguments)?;
        let mut words = Vec::new();
        for &argument in &call.arguments {
            if matches!(self.sort_of(argument)?, SmtSort::String | SmtSort::Sequence(_)) {
                words.push(self.word(argument)?);
            }
        }
        Ok(Some(match (name, &words[..], &values[..]) {
            ("len", [s], _) => s.length.clone(),
            ("++", [s, t], _) => s.spliced(&s.length, "0", t),
            ("at", [s], [_, i]) => s.part(i, "1"),
            ("substr" | "extract", [s], [_, i, count]) => s.part(i, count),
            ("slice", [s], [_, i, last]) => s.part(i, &format!("(+ 1 (- {last} {i}))")),
            ("prefixof", [t, s], _) => s.has_at(t, 0),
            ("suffixof", [t, s], _) => any((0..=s.elements.len())
                .map(|i| format!("(and (= (+ {i} {}) {}) {})", t.length, s.length, s.has_at(t, i)))),
            ("contains", [s, t], _) => any((0..=s.elements.len()).map(|i| s.has_at(t, i))),
            ("indexof", [s, t], _) => s.index_of(t, values.get(2).map_or("0", String::as_str)),
            ("replace", [s, t, u], [whole, ..]) => {
                let start = self.shared(s.index_of(t, "0"), "Int");
                format!("(ite (< {start} 0) {whole} {})", s.spliced(&start, &t.length, u))
            }
            ("replace_all", [s, t, u], _) => {
                let lengths =
                    (0..s.elements.len()).map(|i| format!("(ite {} {} 0)", s.has_at(t, i), t.length)).collect();
                self.replace_each(s, lengths, u, &call.sort)?
            }
            ("update", [s, t], [_, start, _]) => s.like(&s.length, |i| {
                let is_inside = format!("(and (<= 0 {start} {i}) (< {i} (+ {start} {})))", t.length);
                format!("(ite {is_inside} {} {})", t.at(&format!("(- {i} {start})")), s.elements[i])
            }),
            ("rev", [s], _) => s.like(&s.length, |i| s.at(&format!("(- {} {})", s.length, i + 1))),
            ("nth", [s, ..], [_, i]) if self.sort_of(call.arguments[0])? != SmtSort::String => {
                format!("(ite (< (- 1) {i} {}) {} {})", s.length, s.at(i), self.function(call)?)
            }
            ("<", [s, t], _) => s.is_less(t),
            ("<=", [s, t], _) => format!("(not {})", t.is_less(s)),
            ("is_digit", [s], _) => format!("(and (= {} 1) (<= 48 {} 57))", s.length, s.elements[0]),
            ("to_code", [s], _) => format!("(ite (= {} 1) {} (- 1))", s.length, s.elements[0]),
            ("to_int", [s], _) => s.number(),
            ("to_lower", [s], _) => s.recased(b'A', b'a'),
            ("to_upper", [s], _) => s.recased(b'a', b'A'),
            ("@strings_deq_diff", [s, t], [a, b]) => {
                let i = self.function(call)?;
                let differ = format!("(and (< (- 1) {i} {}) (distinct {} {}))", s.length, s.at(&i), t.at(&i));
                self.axioms.push(format!("(=> (and (= {} {}) (distinct {a} {b})) {differ})", s.length, t.length));
                i
            }
            _ => return Ok(None),
        }))
    }

    /// From left to right, puts `other` for each match. `lengths` has that of the match at each position, or 0.
    pub(super) fn replace_each(&mut self, whole: &Word, lengths: Vec<String>, other: &Word, sort: &SmtSort) -> Written {
        let empty = whole.like("0", |_| whole.padding.clone());
        // What becomes of the rest from each position on, the last first.
        let mut rests = vec![self.shared(empty.clone(), &whole.sort)];
        for (i, length) in lengths.into_iter().enumerate().rev() {
            let length = self.shared(length, "Int");
            let skipped =
                rests.iter().rev().zip(1..).map(|(rest, count)| (format!("(<= {length} {count})"), rest.clone()));
            let rest = self.parts(&first(skipped.collect::<Vec<_>>().into_iter(), &empty), sort)?;
            let element = self.parts(&whole.like("1", |_| whole.elements[i].clone()), sort)?;
            let [kept, replaced] = [&element, other].map(|start| rest.spliced("0", "0", start));
            let text = format!("(ite (>= {i} {}) {empty} (ite (= {length} 0) {kept} {replaced}))", whole.length);
            rests.push(self.shared(text, &whole.sort));
        }
        Ok(rests.pop().expect("there is the empty rest"))
    }
}
