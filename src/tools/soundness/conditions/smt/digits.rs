//! Bit-vectors of any width, by their binary digits: two that differ do so at some position, and there the bitwise and the
//! moving operators say which digits of their operands count. That is linear, whatever the widths.

use super::{Application, Encoder, SmtSort, Written, fill, template};
use crate::trusted::kernel::Term;

/// A digit of the result, from the operands' at the same position.
const BITWISE: [(&str, &str); 7] = [
    ("bvnot", "(not {0})"),
    ("bvand", "(and {0} {1})"),
    ("bvor", "(or {0} {1})"),
    ("bvxor", "(xor {0} {1})"),
    ("bvnand", "(not (and {0} {1}))"),
    ("bvnor", "(not (or {0} {1}))"),
    ("bvxnor", "(= {0} {1})"),
];

/// What is true of the value `{r}` of an operator that is otherwise known by its digits.
const LAWS: [(&str, &str); 5] = [
    ("bvand", "(and (<= {r} {0}) (<= {r} {1}) (=> (= {1} {max}) (= {r} {0})) (=> (= {0} {max}) (= {r} {1})))"),
    ("bvor", "(and (>= {r} {0}) (>= {r} {1}) (<= {r} (+ {0} {1})))"),
    ("bvxor", "(and (<= {r} (+ {0} {1})) (<= {0} (+ {r} {1})) (<= {1} (+ {r} {0})) (= (= {r} 0) (= {0} {1})))"),
    ("bvlshr", "(and (<= {r} {0}) (=> (= {1} 0) (= {r} {0})))"),
    ("bvshl bvashr", "(and (=> (= {1} 0) (= {r} {0})) (=> (= {0} 0) (= {r} 0)))"),
];

const MOVING: &str = "extract rotate_left rotate_right repeat @from_bools";

impl Encoder<'_> {
    /// The value of an operator that has no linear definition as a number.
    pub(super) fn by_digits(&mut self, call: &Application) -> Written<Option<String>> {
        let name = call.name.as_str();
        let is_known =
            template(&BITWISE, name).or(template(&LAWS, name)).is_some() || MOVING.split(' ').any(|own| own == name);
        let (true, &SmtSort::Vector(width)) = (is_known, &call.sort) else { return Ok(None) };
        self.vectors.needs_digits = true;
        let subject = call.arguments[call.arguments.len() - 1];
        let values = self.values(&call.arguments)?;
        let own_width = self.width(subject)?;
        let mut typed: Vec<(String, &str)> = values.iter().map(|value| (value.clone(), "Int")).collect();
        if name == "@from_bools" {
            return Ok(Some(fill("(+ (ite {0} 1 0) (* 2 {1}))", &values)));
        }
        typed.push((own_width.clone(), "Int"));
        let result = self.uninterpreted(name, &typed, "Int");
        let width = self.value(width)?;
        let largest = format!("(- {} 1)", self.power(&width));
        let law = match name {
            "extract" => {
                let [half, whole] = [&values[0], &own_width].map(|exponent| self.power(exponent));
                let low = self.power(&values[1]);
                let span = self.power(&width);
                format!(
                    "(and (=> (= {{1}} {{0}} (- {own_width} 1)) (= {{r}} (ite (< {{2}} {half}) 0 1))) \
                     (=> (and (= {{1}} 0) (< {{2}} {span})) (= {{r}} {{2}})) (=> (= {{1}} 0) (= {{r}} (mod {{2}} {span}))) \
                     (=> (= {{0}} (- {own_width} 1)) (and (= (= {{r}} 0) (< {{2}} {low})) (<= {span} {whole}))))"
                )
            }
            _ => template(&LAWS, name).unwrap_or("true").to_owned(),
        };
        self.axioms.push(fill(&law, &values).replace("{r}", &result).replace("{max}", &largest));
        Ok(Some(result))
    }

    /// A digit of a number, in two's complement.
    fn digit_of_number(&mut self, number: &str, position: &str, width: &str) -> String {
        let digit = self.uninterpreted("digit", &[(number.to_owned(), "Int"), (position.to_owned(), "Int")], "Bool");
        let power = self.power(width);
        self.axioms.push(format!(
            "(=> (and (<= 0 {position}) (< {position} {width})) (and (=> (= {number} 0) (not {digit})) \
             (=> (= {number} 1) (= {digit} (= {position} 0))) (=> (or (= {number} (- 1)) (= {number} (- {power} 1))) {digit}) \
             (=> (and (= {position} (- {width} 1)) (<= 0 {number}) (< {number} {power})) (= {digit} (>= (* 2 {number}) {power})))))"
        ));
        digit
    }

    /// The digit at a position, if that is below the vector's width and not negative.
    pub(super) fn digit(&mut self, vector: Term, position: &str) -> Written {
        let position = &self.shared(position.to_owned(), "Int");
        let width = self.width(vector)?;
        let value = self.value(vector)?;
        let own = self.digit_of_number(&value, position, &width);
        let Some(call) = self.application(vector)? else { return Ok(own) };
        let Some(defined) = self.digit_by_operands(&call, position, &width)? else { return Ok(own) };
        self.axioms.push(format!("(=> (and (<= 0 {position}) (< {position} {width})) (= {own} {defined}))"));
        Ok(own)
    }

    fn digit_by_operands(&mut self, call: &Application, k: &str, width: &str) -> Written<Option<String>> {
        if let Some(text) = template(&BITWISE, &call.name) {
            let digits = call.arguments.iter().map(|&operand| self.digit(operand, k)).collect::<Written<Vec<_>>>()?;
            return Ok(Some(fill(text, &digits)));
        }
        Ok(Some(match (call.name.as_str(), &call.arguments[..]) {
            ("@bv", &[number, _]) | ("int_to_bv" | "int2bv" | "nat2bv", &[_, number]) => {
                self.value(number).map(|number| self.digit_of_number(&number, k, width))?
            }
            ("ite", &[test, a, b]) => {
                format!("(ite {} {} {})", self.value(test)?, self.digit(a, k)?, self.digit(b, k)?)
            }
            ("bvite", &[test, a, b]) => {
                format!("(ite (= {} 0) {} {})", self.value(test)?, self.digit(b, k)?, self.digit(a, k)?)
            }
            ("concat", &[high, low]) => {
                let cut = self.width(low)?;
                format!("(ite (< {k} {cut}) {} {})", self.digit(low, k)?, self.digit(high, &format!("(- {k} {cut})"))?)
            }
            ("extract", &[_, low, vector]) => {
                self.value(low).and_then(|low| self.digit(vector, &format!("(+ {k} {low})")))?
            }
            ("zero_extend", &[_, vector]) => {
                format!("(and (< {k} {}) {})", self.width(vector)?, self.digit(vector, k)?)
            }
            ("sign_extend", &[_, vector]) => {
                let own = self.width(vector)?;
                let copied = self.digit(vector, &format!("(ite (< {k} {own}) {k} (- {own} 1))"))?;
                format!("(and (> {own} 0) {copied})")
            }
            ("repeat", &[_, vector]) => {
                let own = self.width(vector)?;
                self.digit(vector, &format!("(ite (< {k} {own}) {k} (ite (= {own} 1) 0 (mod {k} {own})))"))?
            }
            ("rotate_left" | "rotate_right", &[places, vector]) => {
                let places = format!("(mod {} {width})", self.value(places)?);
                let moved = if call.name == "rotate_left" {
                    format!("(+ {k} (- {width} {places}))")
                } else {
                    format!("(+ {k} {places})")
                };
                self.digit(vector, &format!("(ite (< {moved} {width}) {moved} (- {moved} {width}))"))?
            }
            ("bvshl", &[vector, by]) => {
                let by = self.value(by)?;
                format!("(and (>= {k} {by}) {})", self.digit(vector, &format!("(- {k} {by})"))?)
            }
            ("bvlshr", &[vector, by]) => {
                let source = format!("(+ {k} {})", self.value(by)?);
                format!("(and (< {source} {width}) {})", self.digit(vector, &source)?)
            }
            ("bvashr", &[vector, by]) => {
                let source = format!("(+ {k} {})", self.value(by)?);
                self.digit(vector, &format!("(ite (< {source} {width}) {source} (- {width} 1))"))?
            }
            _ => return Ok(None),
        }))
    }

    /// For each equation, a position where its sides differ if they do. The others are looked at there too.
    pub(super) fn compare_digits(&mut self) -> Written<()> {
        let mut equations = self.vectors.equations.clone();
        equations.dedup();
        let positions: Vec<String> =
            (0..equations.len()).map(|i| self.uninterpreted(&format!("position {i}"), &[], "Int")).collect();
        for (&(a, b, width), own) in equations.iter().zip(&positions) {
            let width = self.value(width)?;
            let equal = fill("(= {0} {1})", &self.values(&[a, b])?);
            for position in positions.iter().filter(|&position| position == own || positions.len() <= 5) {
                let digits = [self.digit(a, position)?, self.digit(b, position)?];
                if position == own {
                    let differ = fill("(distinct {0} {1})", &digits);
                    self.axioms.push(format!("(or {equal} (and (<= 0 {own}) (< {own} {width}) {differ}))"));
                }
            }
        }
        Ok(())
    }
}
