//! The operators on literals that are unknown. Each result is a new unknown, which the solver is told the meaning of.

use super::path::{Call, Category, Path, Run, Stop};
use crate::trusted::kernel::Term;

/// Stands for a width that is not known yet.
const BINARY: Category = Category::Binary(Term::UNIT);
const NUMBERS: [Category; 2] = [Category::Integer, Category::Rational];
const NUMBERS_AND_VECTORS: [Category; 3] = [Category::Integer, Category::Rational, BINARY];
const SEQUENCES: [Category; 2] = [Category::String, BINARY];

impl Path<'_> {
    /// Whether an open unknown could be such a literal, by its sort and by the earlier choices.
    fn may_be(&mut self, unknown: Term, category: Category) -> bool {
        let known = *self.unknown_mut(unknown);
        let sort = known.sort.map(|sort| self.resolve(sort));
        let head = |sort: Term| self.world.kernel.terms.spine(sort).0;
        let sort = sort.filter(|&sort| self.unknown(head(sort)).is_none());
        let fits =
            sort.is_none_or(|sort| self.ground.literal_sort(category).is_some_and(|own| head(own) == head(sort)));
        fits && known.excluded & category.bit() == 0
    }

    fn make_literal(&mut self, unknown: Term, category: Category) -> Run<Category> {
        self.expect_own(unknown)?;
        let category = if category == BINARY { Category::Binary(self.fresh_natural()) } else { category };
        let known = self.unknown_mut(unknown);
        known.category = Some(category);
        if let Some(sort) = known.sort.take() {
            self.require_sort(unknown, sort)?;
        }
        Ok(category)
    }

    pub(super) fn is_literal(&mut self, term: Term, category: Category) -> Run<bool> {
        if !self.is_open(term) {
            return Ok(self.category(term).is_some_and(|own| own.is_like(category)));
        } else if !self.may_be(term, category) {
            return Ok(false);
        } else if self.either()? {
            return self.make_literal(term, category).map(|_| true);
        }
        self.unknown_mut(term).excluded |= category.bit();
        Ok(false)
    }

    /// The category of a term that must be a literal of one of these.
    pub(super) fn literal(&mut self, term: Term, categories: &[Category]) -> Run<Category> {
        let term = self.resolve(term);
        if self.world.kernel.terms.value(term).is_some() && self.category(term).is_none() {
            return Err(Stop::Unsupported("it computes with a decimal or a hexadecimal literal".into()));
        } else if !self.is_open(term) {
            let own = self.category(term).filter(|own| categories.iter().any(|other| other.is_like(*own)));
            return own.ok_or(Stop::Stuck);
        }
        let possible: Vec<Category> =
            categories.iter().copied().filter(|&category| self.may_be(term, category)).collect();
        let chosen = possible[self.choose(possible.len())?];
        self.make_literal(term, chosen)
    }

    /// The same for two terms of one category. Vectors get one width if they `must` have it.
    fn literals(&mut self, a: Term, b: Term, categories: &[Category], must: bool) -> Run<(Category, Category)> {
        let is_swapped = self.is_open(a) && !self.is_open(b);
        let (known, other) = if is_swapped { (b, a) } else { (a, b) };
        let first = self.literal(known, categories)?;
        let second = self.literal(other, &[if first.is_like(BINARY) { BINARY } else { first }])?;
        if let (Category::Binary(v), Category::Binary(w), true) = (first, second, must) {
            self.require(v, w)?;
        }
        Ok(if is_swapped { (second, first) } else { (first, second) })
    }

    fn is_natural(&mut self, term: Term) -> bool {
        let term = self.resolve(term);
        match self.world.kernel.terms.as_integer(term) {
            Some(number) => !number.is_negative(),
            None => self.unknown(term).is_some_and(|unknown| unknown.is_natural),
        }
    }

    pub(super) fn require_natural(&mut self, term: Term) -> Run<()> {
        self.literal(term, &[Category::Integer])?;
        let term = self.resolve(term);
        if self.is_natural(term) {
            return Ok(());
        } else if self.unknown(term).is_none() {
            return Err(Stop::Stuck);
        }
        self.expect_own(term)?;
        self.unknown_mut(term).is_natural = true;
        Ok(())
    }

    /// The result of an operator that the solver knows.
    fn compute(&mut self, callee: Term, arguments: &[Term], category: Category) -> Term {
        self.recall(callee, arguments, true).unwrap_or_else(|| {
            let result = self.fresh_literal(category);
            self.state.computed.push(Call { callee, arguments: arguments.to_vec(), result });
            result
        })
    }

    fn compare(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        if let Some(result) = self.recall(callee, arguments, true) {
            return Ok(result);
        }
        let result = self.either()?.into();
        self.state.computed.push(Call { callee, arguments: arguments.to_vec(), result });
        Ok(result)
    }

    pub(super) fn operate(&mut self, name: &str, arguments: &[Term]) -> Run<Term> {
        self.call(self.world.kernel.operator_named(name), arguments)
    }

    fn require_nonzero(&mut self, term: Term, category: Category) -> Run<()> {
        let mut zero = self.world.kernel.terms.integer(0);
        if category == Category::Rational {
            zero = self.operate("eo::to_q", &[zero])?;
        }
        if self.equal(term, zero)? { Err(Stop::Stuck) } else { Ok(()) }
    }

    /// `None` if this is no operator on literals.
    pub(super) fn literal_operator(&mut self, callee: Term, name: &str, arguments: &[Term]) -> Run<Option<Term>> {
        let category = match (name, arguments) {
            ("eo::not" | "eo::and" | "eo::or" | "eo::xor", _) => return self.bitwise(callee, arguments).map(Some),
            ("eo::gt" | "eo::is_neg", _) => return self.order(callee, arguments).map(Some),
            ("eo::add", &[zero, other] | &[other, zero]) if zero == self.world.kernel.terms.integer(0) => {
                return self.literal(other, &[Category::Integer]).map(|_| Some(other));
            }
            ("eo::add" | "eo::mul", &[a, b]) => {
                let (category, _) = self.literals(a, b, &NUMBERS_AND_VECTORS, true)?;
                let result = self.compute(callee, arguments, category);
                let result = self.resolve(result);
                if self.is_natural(a) && self.is_natural(b) && self.unknown(result).is_some() {
                    self.unknown_mut(result).is_natural = true;
                }
                return Ok(Some(result));
            }
            ("eo::neg", &[a]) => self.literal(a, &NUMBERS_AND_VECTORS)?,
            ("eo::zdiv" | "eo::zmod", &[a, b]) => {
                let (category, _) = self.literals(a, b, &[Category::Integer, BINARY], true)?;
                if category == Category::Integer {
                    self.require_nonzero(b, category)?;
                }
                category
            }
            ("eo::qdiv", &[a, b]) => {
                let (category, _) = self.literals(a, b, &NUMBERS, true)?;
                self.require_nonzero(b, category).map(|()| Category::Rational)?
            }
            ("eo::pow", &[base, exponent]) => {
                // A very large one is stuck.
                self.expect_free()?;
                self.require_natural(exponent)?;
                self.literal(base, &NUMBERS)?
            }
            ("eo::log", &[base, value]) => {
                self.literal(value, &NUMBERS)?;
                self.literal(base, &[Category::Integer])?
            }
            ("eo::to_q", &[a]) => self.literal(a, &NUMBERS).map(|_| Category::Rational)?,
            ("eo::to_z", &[a]) => {
                match self.literal(a, &[Category::Integer, Category::Rational, BINARY, Category::String])? {
                    Category::Integer => return Ok(Some(a)),
                    Category::String => self.require_length_one(a).map(|()| Category::Integer)?,
                    _ => Category::Integer,
                }
            }
            ("eo::to_bin", &[width, value]) => {
                self.require_natural(width)?;
                self.literal(value, &[Category::Integer, BINARY]).map(|_| Category::Binary(width))?
            }
            _ => return self.sequence_operator(callee, name, arguments),
        };
        Ok(Some(self.compute(callee, arguments, category)))
    }

    fn require_length_one(&mut self, string: Term) -> Run<()> {
        let length = self.operate("eo::len", &[string])?;
        let one = self.world.kernel.terms.integer(1);
        self.require(length, one)
    }

    fn sequence_operator(&mut self, callee: Term, name: &str, arguments: &[Term]) -> Run<Option<Term>> {
        let category = match (name, arguments) {
            ("eo::len", &[a]) => match self.literal(a, &SEQUENCES)? {
                Category::Binary(width) => return Ok(Some(width)),
                _ => Category::Integer,
            },
            ("eo::concat", &[a, b]) => match self.literals(a, b, &SEQUENCES, false)? {
                (Category::Binary(v), Category::Binary(w)) => Category::Binary(self.operate("eo::add", &[v, w])?),
                _ => Category::String,
            },
            ("eo::extract", &[whole, from, to]) => {
                self.literals(from, to, &[Category::Integer], true)?;
                match self.literal(whole, &SEQUENCES)? {
                    Category::Binary(_) => Category::Binary(self.fresh_natural()),
                    _ => Category::String,
                }
            }
            ("eo::find", &[a, b]) => self.literals(a, b, &[Category::String], true).map(|_| Category::Integer)?,
            ("eo::to_str", &[a]) => match self.literal(a, &[Category::String, Category::Integer])? {
                Category::String => return Ok(Some(a)),
                _ if self.recall(callee, arguments, true).is_some() => Category::String,
                _ => {
                    self.expect_free()?;
                    let result = self.compute(callee, arguments, Category::String);
                    return self.require_length_one(result).map(|()| Some(result));
                }
            },
            _ => return Ok(None),
        };
        Ok(Some(self.compute(callee, arguments, category)))
    }

    fn bitwise(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        let is_truth = |argument: &Term| matches!(*argument, Term::TRUE | Term::FALSE);
        if arguments.iter().any(is_truth) || !self.is_literal(arguments[0], BINARY)? {
            let truths =
                arguments.iter().map(|&argument| self.truth(argument).map(Term::from)).collect::<Run<Vec<_>>>()?;
            return self.call(callee, &truths);
        }
        let (category, _) = self.literals(arguments[0], arguments[arguments.len() - 1], &[BINARY], true)?;
        Ok(self.compute(callee, arguments, category))
    }

    fn order(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        let is_negative = |path: &Self, term| path.world.kernel.terms.as_integer(term).is_some_and(|n| n.is_negative());
        match *arguments {
            [a] if self.is_natural(a) => return Ok(Term::FALSE),
            [a] => _ = self.literal(a, &NUMBERS)?,
            [a, b] if self.is_natural(a) && is_negative(self, b) => return Ok(Term::TRUE),
            [a, b] => _ = self.literals(a, b, &NUMBERS_AND_VECTORS, false)?,
            _ => return Err(Stop::Stuck),
        }
        self.compare(callee, arguments)
    }
}
