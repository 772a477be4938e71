//! Indexed identifiers. A signature takes indices as first arguments: `(_ f i j)` applied to `a` is `(f i j a)`.
//!
//! A problem must write the indices of a symbol, and nothing else, after `_`.

use super::TermReader;
use super::application::{misfit, wrong_count};
use super::resolution::has_arity;
use super::sorts::is_sort;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, Normalization, count, list, read_literal, symbol};
use crate::trusted::kernel::{Attribute, CODE_POINTS, Number, Term, Value};
use crate::trusted::syntax::{Items, Sexp, Shape};

/// What a symbol is indexed by.
#[derive(Clone, Copy)]
pub(super) enum Indices {
    Numerals(usize),
    /// Any number of numerals.
    Positions,
    /// One numeral that is not 0.
    Positive,
    /// One constructor or selector.
    Symbol,
}

/// The indices of a symbol of the signature, which a problem cannot write as arguments. Types do not tell the two
/// apart, so this goes by the names of SMT-LIB and cvc5, and for any other symbol by its `:opaque` arguments.
#[inline]
pub(super) fn indices_of(env: &Env, name: Sexp<'_>, meaning: Term) -> Option<Indices> {
    Some(match (name.bytes(), env.kernel.attribute(meaning)) {
        (b"is" | b"update", _) => Indices::Symbol,
        (b"repeat" | b"divisible" | b"int_to_bv" | b"int2bv" | b"nat2bv" | b"iand", _) => Indices::Positive,
        (b"fp.to_ubv" | b"fp.to_sbv", _) => Indices::Positive,
        (b"zero_extend" | b"sign_extend" | b"rotate_left" | b"rotate_right" | b"re.^", _) => Indices::Numerals(1),
        (b"tuple.select" | b"tuple.update", _) => Indices::Numerals(1),
        (b"extract" | b"re.loop" | b"to_fp" | b"to_fp_unsigned", _) => Indices::Numerals(2),
        (b"+oo" | b"-oo" | b"+zero" | b"-zero" | b"NaN", _) => Indices::Numerals(2),
        (b"tuple.project" | b"rel.project" | b"rel.group" | b"rel.aggr" | b"rel.table_join", _) => Indices::Positions,
        (b"table.project" | b"table.group" | b"table.aggr" | b"table.join", _) => Indices::Positions,
        (_, Attribute::Opaque(count)) => Indices::Numerals(count as usize),
        _ => return None,
    })
}

/// Whether this is a numeral of SMT-LIB, which has no sign.
pub(super) fn is_natural(at: Sexp<'_>) -> bool {
    at.shape() == Shape::Numeral && at.source()[0] != b'-'
}

pub(super) fn is_positive(at: Sexp<'_>) -> bool {
    is_natural(at) && at.source().iter().any(|&digit| digit != b'0')
}

impl Indices {
    fn check(self, head: Sexp<'_>, mut written: Items<'_>) -> Result<()> {
        let count = written.clone().count();
        match self {
            Indices::Numerals(wanted) if count == wanted && written.all(is_natural) => Ok(()),
            Indices::Numerals(wanted) => Err(Error::expected(head, &format!("numerals as indices, {wanted} of them"))),
            Indices::Positions if written.all(is_natural) => Ok(()),
            Indices::Positions => Err(Error::expected(head, "numerals as indices")),
            Indices::Positive if count == 1 && written.all(is_positive) => Ok(()),
            Indices::Positive => Err(Error::expected(head, "one index, a numeral above 0")),
            Indices::Symbol if count == 1 && written.all(|index| index.name().is_some()) => Ok(()),
            Indices::Symbol => Err(Error::expected(head, "one index, a constructor or a selector")),
        }
    }
}

impl TermReader {
    /// `(_ name indices...)`, applied to arguments.
    pub(super) fn indexed(&mut self, env: &mut Env, head: Sexp<'_>, arguments: &[Term]) -> Result<Term> {
        let mut indices = list(head)?;
        let name = indices.nth(1).ok_or_else(|| Error::expected(head, "(_ NAME INDICES)"))?;
        if let ([b'b', b'v', digits @ ..], Some([width]), []) = (name.bytes(), indices.clone().exactly(), arguments)
            && !digits.is_empty()
            && digits.iter().all(u8::is_ascii_digit)
        {
            return self.bit_vector(env, digits, width);
        }
        if self.in_problem() {
            self.expect_unhidden(env, name, indices.clone(), arguments)?;
        }
        match (name.bytes(), indices.clone().exactly(), arguments) {
            (b"char", Some([code]), []) if code.shape() == Shape::Hexadecimal => {
                match u32::from_str_radix(&code.text()[2..], 16) {
                    Ok(code) if code < CODE_POINTS => Ok(env.kernel.terms.literal(Value::String([code].into()))),
                    _ => Err(Error::expected(head, "a code point below #x30000")),
                }
            }
            (b"is", Some([constructor]), &[tested]) => self.tester(env, head, constructor.bytes(), tested),
            _ => self.indexed_function(env, head, name, indices, arguments),
        }
    }

    /// `(_ bvDIGITS width)`.
    fn bit_vector(&self, env: &mut Env, digits: &[u8], width: Sexp<'_>) -> Result<Term> {
        if self.in_problem() && !is_positive(width) {
            return Err(Error::expected(width, "a width above 0"));
        }
        let width = count(width)?;
        env.kernel.charge_size(u64::from(width).max(4 * digits.len() as u64))?;
        env.kernel.charge((digits.len() as u64 / 19).pow(2))?;
        let value = Number::parse(digits, 10).expect("these are digits").low_bits(width);
        Ok(env.kernel.terms.literal(Value::Binary(width, value)))
    }

    /// z3 drops the indices if the problem has a function of the name that fits, and sees no bound name as an index.
    /// cvc5 does neither.
    fn expect_unhidden(&mut self, env: &mut Env, name: Sexp<'_>, indices: Items<'_>, arguments: &[Term]) -> Result<()> {
        let own = self.own_meanings(env, symbol(name)?)?;
        if self.count_applicable(env, name, &own, arguments)? > 0 {
            let message = format!("`{}` is ambiguous: the problem has its own symbol of that name", name.text());
            return Err(Error::malformed(name, message));
        }
        for index in indices {
            if index.name().is_some_and(|name| self.is_local(env, name)) {
                return Err(Error::malformed(index, format!("`{}` is bound here, so it is no index", index.text())));
            }
        }
        Ok(())
    }

    /// The latest of the signature's functions of this name that fits.
    fn indexed_function(
        &mut self,
        env: &mut Env,
        head: Sexp<'_>,
        name: Sexp<'_>,
        indices: Items<'_>,
        arguments: &[Term],
    ) -> Result<Term> {
        let mut all = Vec::new();
        for index in indices.clone() {
            all.push(match index.name() {
                Some(selector) => self.selector(env, index, selector, arguments.first().copied())?,
                None => read_literal(&mut env.kernel, index, Normalization::default())?,
            });
        }
        all.extend(arguments);
        let mut failed = None;
        for function in env.symbols.meanings_in(Layer::Signature, symbol(name)?).collect::<Vec<_>>() {
            if !self.is_public(env, name, function) {
                continue;
            }
            if self.in_problem() {
                let Some(expected) = indices_of(env, name, function) else {
                    return Err(Error::malformed(name, format!("`{}` takes no indices", name.text())));
                };
                expected.check(head, indices.clone())?;
                if !has_arity(env, function, all.len())? {
                    return Err(wrong_count(head, arguments.len()));
                }
            }
            match self.fit(env, function, &all)? {
                Ok(reading) if !is_sort(env, reading.term)? => return Ok(reading.term),
                Ok(reading) => failed = Some(reading.term),
                Err(term) => failed = Some(term),
            }
        }
        match failed {
            Some(term) => Err(misfit(env, head, term, None)),
            None => Err(env.messages.unknown_symbol(name)),
        }
    }
}
