//! Bit-vectors at given widths, in the part of SMT-LIB that every solver has.

use super::{Application, Encoder, SmtSort, Unwritten, Written, fill, template};
use crate::trusted::kernel::Term;

const STANDARD: &str = "bvnot bvneg bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem \
    bvsmod bvshl bvlshr bvashr bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvcomp";

/// `{w}` is the width of the first operand. `{u0}` and `{s0}` are that operand at twice the width.
const DERIVED: [(&str, &str); 13] = [
    ("bvultbv", "(ite (bvult {0} {1}) #b1 #b0)"),
    ("bvsltbv", "(ite (bvslt {0} {1}) #b1 #b0)"),
    ("bvredor", "(ite (= {0} (_ bv0 {w})) #b0 #b1)"),
    ("bvredand", "(ite (= (bvnot {0}) (_ bv0 {w})) #b1 #b0)"),
    ("bvite", "(ite (= {0} #b1) {1} {2})"),
    ("bvnego", "(and (= {0} (bvneg {0})) (distinct {0} (_ bv0 {w})))"),
    ("bvusubo", "(bvult {0} {1})"),
    ("bvuaddo", "(distinct (bvadd {u0} {u1}) ((_ zero_extend {w}) (bvadd {0} {1})))"),
    ("bvumulo", "(distinct (bvmul {u0} {u1}) ((_ zero_extend {w}) (bvmul {0} {1})))"),
    ("bvsaddo", "(distinct (bvadd {s0} {s1}) ((_ sign_extend {w}) (bvadd {0} {1})))"),
    ("bvssubo", "(distinct (bvsub {s0} {s1}) ((_ sign_extend {w}) (bvsub {0} {1})))"),
    ("bvsmulo", "(distinct (bvmul {s0} {s1}) ((_ sign_extend {w}) (bvmul {0} {1})))"),
    ("bvsdivo", "(and (= {0} (bvneg {0})) (distinct {0} (_ bv0 {w})) (= (bvnot {1}) (_ bv0 {w})))"),
];

impl Encoder<'_> {
    /// The value of a width or an index.
    pub(super) fn number(&mut self, term: Term) -> Written<i64> {
        match self.numerals.and_then(|numerals| numerals.value(self.world, self.ground, self.case, term)) {
            Some(number @ 0..) => Ok(number),
            Some(_) => Err(Unwritten::Outside),
            None => Err(self.unsupported("an index that is no numeral", term)),
        }
    }

    fn given_width(&mut self, vector: Term) -> Written<i64> {
        match self.sort_of(vector)? {
            SmtSort::Vector(width) => self.number(width),
            _ => Err(self.unsupported("as a vector", vector)),
        }
    }

    /// The value of a vector as a natural number.
    pub(super) fn unsigned(&mut self, vector: Term) -> Written {
        let value = self.value(vector)?;
        if self.numerals.is_none() {
            return Ok(value);
        }
        self.given_width(vector).map(|width| sum_of_digits(&value, width))
    }

    pub(super) fn vector_at_width(&mut self, call: &Application) -> Written<Option<String>> {
        let arguments = &call.arguments[..];
        let name = call.name.as_str();
        let width = if let SmtSort::Vector(width) = call.sort { self.number(width)? } else { 1 };
        let text = match (name, arguments) {
            ("@bvsize", &[vector]) => self.given_width(vector)?.to_string(),
            ("@bv" | "int_to_bv" | "int2bv" | "nat2bv" | "concat", _) if width == 0 => "#b0".to_owned(),
            ("@bv", &[number, _]) | ("int_to_bv" | "int2bv" | "nat2bv", &[_, number]) => {
                self.of_number(number, width)?
            }
            ("concat", &[other, empty] | &[empty, other]) if self.given_width(empty)? == 0 => self.value(other)?,
            ("concat", _) => fill("(concat {0} {1})", &self.values(arguments)?),
            ("@from_bools", &[bit, _]) if width == 1 => format!("(ite {} #b1 #b0)", self.value(bit)?),
            ("@from_bools", _) => fill("(concat {1} (ite {0} #b1 #b0))", &self.values(arguments)?),
            _ => return self.on_vectors(name, arguments),
        };
        Ok(Some(text))
    }

    fn of_number(&mut self, number: Term, width: i64) -> Written {
        let modulus = power(width);
        if let Some(known) =
            self.numerals.and_then(|numerals| numerals.value(self.world, self.ground, self.case, number))
        {
            return Ok(format!("(_ bv{} {width})", (known % &modulus + &modulus) % &modulus));
        }
        let number = self.value(number)?;
        let vector = self.uninterpreted("vector", &[(number.clone(), "Int")], &format!("(_ BitVec {width})"));
        self.axioms.push(format!("(= {} (mod {number} {modulus}))", sum_of_digits(&vector, width)));
        Ok(vector)
    }

    fn on_vectors(&mut self, name: &str, arguments: &[Term]) -> Written<Option<String>> {
        let indexed = ["extract", "repeat", "zero_extend", "sign_extend", "rotate_left", "rotate_right", "@bit"];
        let is_conversion = matches!(name, "ubv_to_int" | "bv2nat" | "sbv_to_int");
        let is_standard = STANDARD.split_whitespace().any(|own| own == name);
        let derived = template(&DERIVED, name);
        if !indexed.contains(&name) && !is_conversion && !is_standard && derived.is_none() {
            return Ok(None);
        }
        let indices = if indexed.contains(&name) { arguments.len() - 1 } else { 0 };
        let (indices, operands) = arguments.split_at(indices);
        let width = self.given_width(operands[0])?;
        if width == 0 && is_conversion {
            return Ok(Some("0".into()));
        } else if width == 0 {
            return Err(Unwritten::Outside);
        }
        let indices = indices.iter().map(|&index| self.number(index)).collect::<Written<Vec<_>>>()?;
        let text = match (name, derived, &indices[..]) {
            ("sbv_to_int", ..) => {
                format!("(- {} (ite (bvslt {{0}} (_ bv0 {width})) {} 0))", sum_of_digits("{0}", width), power(width))
            }
            _ if is_conversion => sum_of_digits("{0}", width),
            ("extract", _, &[high, low]) if low <= high && high < width => format!("((_ extract {high} {low}) {{0}})"),
            ("@bit", _, &[position]) if position < width => {
                format!("(= #b1 ((_ extract {position} {position}) {{0}}))")
            }
            ("extract" | "@bit", ..) | ("repeat", _, [0]) => return Err(Unwritten::Outside),
            (_, _, &[index]) => format!("((_ {name} {index}) {{0}})"),
            (_, Some(text), _) => (0..2).fold(text.to_owned(), |text, i| {
                text.replace(&format!("{{u{i}}}"), &format!("((_ zero_extend {{w}}) {{{i}}})"))
                    .replace(&format!("{{s{i}}}"), &format!("((_ sign_extend {{w}}) {{{i}}})"))
            }),
            _ if operands.len() == 1 => format!("({name} {{0}})"),
            _ => format!("({name} {{0}} {{1}})"),
        };
        Ok(Some(fill(&text.replace("{w}", &width.to_string()), &self.values(operands)?)))
    }
}

fn power(exponent: i64) -> num_bigint::BigInt {
    num_bigint::BigInt::from(1) << exponent
}

fn sum_of_digits(vector: &str, width: i64) -> String {
    let digit = |position| format!(" (ite (= #b1 ((_ extract {position} {position}) {vector})) {} 0)", power(position));
    format!("(+ 0 0{})", (0..width).map(digit).collect::<String>())
}
