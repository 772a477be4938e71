//! Bit-vectors of any width, as the integers below a power of two. That power is an uninterpreted function, of which the
//! solver is told what holds between the exponents that occur.

use super::{Application, Encoder, SmtSort, Written, fill, template};
use crate::trusted::kernel::Term;

/// `{P}` is two to the width of the first vector, `{w}` the first's width, and `{s0}` and
/// `{s1}` are signed values.
const VALUES: [(&str, &str); 30] = [
    ("bvnot", "(- {P} 1 {0})"),
    ("bvneg", "(ite (= {0} 0) 0 (- {P} {0}))"),
    ("bvadd", "(ite (< (+ {0} {1}) {P}) (+ {0} {1}) (- (+ {0} {1}) {P}))"),
    ("bvsub", "(ite (< {0} {1}) (+ {P} (- {0} {1})) (- {0} {1}))"),
    ("bvmul", "(ite (< (* {0} {1}) {P}) (* {0} {1}) (mod (* {0} {1}) {P}))"),
    ("bvudiv", "(ite (= {1} 0) (- {P} 1) (div {0} {1}))"),
    ("bvurem", "(ite (= {1} 0) {0} (mod {0} {1}))"),
    ("bvult", "(< {0} {1})"),
    ("bvule", "(<= {0} {1})"),
    ("bvugt", "(> {0} {1})"),
    ("bvuge", "(>= {0} {1})"),
    ("bvslt", "(< {s0} {s1})"),
    ("bvsle", "(<= {s0} {s1})"),
    ("bvsgt", "(> {s0} {s1})"),
    ("bvsge", "(>= {s0} {s1})"),
    ("bvultbv", "(ite (< {0} {1}) 1 0)"),
    ("bvsltbv", "(ite (< {s0} {s1}) 1 0)"),
    ("bvredor", "(ite (= {0} 0) 0 1)"),
    ("bvredand", "(ite (= {0} (- {P} 1)) 1 0)"),
    ("bvnego", "(= (* 2 {0}) {P})"),
    ("bvuaddo", "(>= (+ {0} {1}) {P})"),
    ("bvusubo", "(< {0} {1})"),
    ("bvumulo", "(>= (* {0} {1}) {P})"),
    ("bvsaddo", "(or (>= (* 2 (+ {s0} {s1})) {P}) (< (* 2 (+ {s0} {s1})) (- {P})))"),
    ("bvssubo", "(or (>= (* 2 (- {s0} {s1})) {P}) (< (* 2 (- {s0} {s1})) (- {P})))"),
    ("bvsdivo", "(and (= (* 2 {0}) {P}) (= {s1} (- 1)))"),
    ("ubv_to_int bv2nat", "{0}"),
    ("sbv_to_int", "{s0}"),
    ("@bvsize", "{w}"),
    ("bvite", "(ite (= {0} 0) {2} {1})"),
];

#[derive(Default)]
pub(super) struct Vectors {
    pub(super) occur: bool,
    /// The equations between vectors, each with its width.
    pub(super) equations: Vec<(Term, Term, Term)>,
    exponents: Vec<String>,
    /// Whether a value is known by its digits, and not as a number.
    pub(super) needs_digits: bool,
}

impl Encoder<'_> {
    /// Two to this power, which is 0 for a negative exponent.
    pub(super) fn power(&mut self, exponent: &str) -> String {
        if let Ok(small @ 0..63) = exponent.parse::<u32>() {
            if !self.vectors.exponents.iter().any(|own| own == exponent) {
                self.vectors.exponents.push(exponent.to_owned());
            }
            return (1u64 << small).to_string();
        }
        let power = self.uninterpreted("power", &[(exponent.to_owned(), "Int")], "Int");
        if !self.vectors.exponents.iter().any(|own| own == exponent) {
            self.vectors.exponents.push(exponent.to_owned());
            let small = if self.numerals.is_some() { 17 } else { 3 };
            let table: String =
                (0..small).map(|n| format!(" (=> (= {exponent} {n}) (= {power} {}))", 1u64 << n)).collect();
            self.axioms.push(format!("(and (ite (< {exponent} 0) (= {power} 0) (> {power} {exponent})){table})"));
        }
        power
    }

    /// Rounded down, and 0 for a number that is not positive.
    pub(super) fn logarithm(&mut self, number: &str) -> String {
        let logarithm = self.uninterpreted("logarithm", &[(number.to_owned(), "Int")], "Int");
        let power = self.power(&logarithm);
        self.axioms.push(format!(
            "(ite (> {number} 0) (and (>= {logarithm} 0) (<= {power} {number}) (< {number} (* 2 {power}))) (= {logarithm} 0))"
        ));
        logarithm
    }

    pub(super) fn width(&mut self, vector: Term) -> Written {
        match self.sort_of(vector)? {
            SmtSort::Vector(width) => self.value(width),
            _ => Err(self.unsupported("as a vector", vector)),
        }
    }

    pub(super) fn note_vector(&mut self, value: &str, width: Term) -> Written<()> {
        self.vectors.occur = true;
        if self.numerals.is_none() {
            let width = self.value(width)?;
            let power = self.power(&width);
            self.axioms.push(format!("(and (<= 0 {value}) (< {value} {power}))"));
        } else if self.number(width)? == 0 {
            // One digit stands for none.
            self.axioms.push(format!("(= {value} #b0)"));
        }
        Ok(())
    }

    fn signed(&mut self, vector: Term) -> Written {
        let width = self.width(vector)?;
        let power = self.power(&width);
        Ok(fill("(ite (< (* 2 {0}) {1}) {0} (- {0} {1}))", &[self.value(vector)?, power]))
    }

    pub(super) fn vector_as_integer(&mut self, call: &Application) -> Written<Option<String>> {
        let arguments = &call.arguments[..];
        let result_width = if let SmtSort::Vector(width) = call.sort { self.value(width)? } else { "0".to_owned() };
        let text = match (call.name.as_str(), arguments) {
            ("@bv", &[number, _]) | ("int_to_bv" | "int2bv" | "nat2bv", &[_, number]) => {
                let values = [self.value(number)?, self.power(&result_width)];
                fill("(ite (and (<= 0 {0}) (< {0} {1})) {0} (ite (= {0} (- 1)) (- {1} 1) (mod {0} {1})))", &values)
            }
            ("bvcomp", &[a, b]) => format!("(ite {} 1 0)", self.equation(a, b)?),
            ("zero_extend", &[_, vector]) => self.by_digits_too(|this| this.value(vector))?,
            ("sign_extend", &[_, vector]) => self.by_digits_too(|this| {
                Ok(fill("(ite (< {0} 0) (+ {0} {1}) {0})", &[this.signed(vector)?, this.power(&result_width)]))
            })?,
            ("concat", &[high, low]) => self.by_digits_too(|this| {
                let width = this.width(low)?;
                Ok(fill("(+ (* {0} {2}) {1})", &[this.value(high)?, this.value(low)?, this.power(&width)]))
            })?,
            ("@bit", &[position, vector]) => {
                let position = self.value(position)?;
                self.by_digits_too(|this| this.digit(vector, &position))?
            }
            (name, _) => match template(&VALUES, name) {
                Some(text) => self.with_vectors(text, arguments)?,
                None => return self.by_digits(call),
            },
        };
        Ok(Some(text))
    }

    fn by_digits_too(&mut self, value: impl FnOnce(&mut Self) -> Written) -> Written {
        self.vectors.needs_digits = true;
        value(self)
    }

    fn with_vectors(&mut self, text: &str, arguments: &[Term]) -> Written {
        let width = self.width(arguments[0])?;
        let mut text = text.replace("{w}", &width).replace("{P}", &self.power(&width));
        for (position, &argument) in arguments.iter().enumerate() {
            let key = format!("{{s{position}}}");
            if text.contains(&key) {
                text = text.replace(&key, &self.signed(argument)?);
            }
        }
        Ok(fill(&text, &self.values(arguments)?))
    }

    /// Says how the powers that occur are related, and what equations mean for digits.
    pub(super) fn finish_vectors(&mut self) -> Written<()> {
        if self.numerals.is_none() && self.vectors.needs_digits {
            self.compare_digits()?;
        }
        let exponents = self.vectors.exponents.clone();
        let powers: Vec<String> = exponents.iter().map(|exponent| self.power(exponent)).collect();
        for (a, p) in exponents.iter().zip(&powers) {
            for (b, q) in exponents.iter().zip(&powers) {
                if a != b && (a.parse::<u32>().is_err() || b.parse::<u32>().is_err()) {
                    self.axioms.push(format!(
                        "(=> (<= 0 {a}) (and (=> (< {a} {b}) (<= (* 2 {p}) {q})) (=> (= (+ {a} 1) {b}) (= (* 2 {p}) {q})) \
                         (=> (= {a} {b}) (= {p} {q}))))"
                    ));
                }
            }
        }
        Ok(())
    }
}
