//! The formula that stands for a clause: the `or`-list of its literals, with `(and t)` for `+ t` and `(not t)` for
//! `- t`. It is true exactly when the clause is, and the `not` of an atom is never taken for a sign.

use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Kernel, Store, Term};
use crate::trusted::smtlib::{TermReader, required};
use crate::trusted::syntax::Sexp;

/// The most literals that a message lists.
const SHOWN: usize = 8;

/// A literal: `+ atom` or `- atom`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClauseLiteral {
    pub(super) positive: bool,
    pub(super) atom: Term,
}

/// The signature's symbols that clauses are made of.
#[derive(Clone, Copy)]
pub(super) struct ClauseSymbols {
    or: Term,
    and: Term,
    not: Term,
}

impl ClauseSymbols {
    pub(super) fn new(env: &Env, at: Sexp<'_>) -> Result<ClauseSymbols> {
        let or = required(env, at, "or")?;
        let and = required(env, at, "and")?;
        let not = required(env, at, "not")?;
        Ok(ClauseSymbols { or, and, not })
    }

    pub(super) fn clause(self, terms: &mut Store, literals: &[ClauseLiteral]) -> Term {
        let mut clause = Term::FALSE;
        for &literal in literals.iter().rev() {
            let formula = self.formula(terms, literal);
            clause = terms.apply2(self.or, formula, clause);
        }
        clause
    }

    #[inline]
    pub(super) fn formula(self, terms: &mut Store, ClauseLiteral { positive, atom }: ClauseLiteral) -> Term {
        if positive { terms.apply2(self.and, atom, Term::TRUE) } else { terms.apply(self.not, atom) }
    }

    #[inline]
    pub(super) fn has(self, kernel: &mut Kernel, clause: Term, literal: ClauseLiteral) -> bool {
        let formula = self.formula(&mut kernel.terms, literal);
        kernel.list_has(self.or, clause, formula)
    }

    /// Literals whose disjunction is the formula. What a user's rule left in another shape counts as a positive atom.
    pub(super) fn literals(self, terms: &Store, clause: Term) -> Vec<ClauseLiteral> {
        let mut literals = Vec::new();
        let mut rest = clause;
        while let Some((first, others)) = terms.binary(self.or, rest) {
            literals.push(self.literal(terms, first));
            rest = others;
        }
        if rest != Term::FALSE {
            literals.push(self.literal(terms, rest));
        }
        literals
    }

    /// A member in such another shape, which no pivot can remove.
    pub(super) fn unsigned(self, terms: &Store, clause: Term) -> Option<Term> {
        let end = Some(terms.end(self.or, clause)).filter(|&end| end != Term::FALSE);
        terms.elements(self.or, clause).chain(end).find(|&member| self.literal(terms, member).atom == member)
    }

    #[inline]
    fn literal(self, terms: &Store, formula: Term) -> ClauseLiteral {
        if let Some((atom, Term::TRUE)) = terms.binary(self.and, formula) {
            ClauseLiteral { positive: true, atom }
        } else if let Some(atom) = terms.unary(self.not, formula) {
            ClauseLiteral { positive: false, atom }
        } else {
            ClauseLiteral { positive: true, atom: formula }
        }
    }
}

pub(super) fn is_sign(item: Sexp<'_>) -> bool {
    matches!(item.source(), b"+" | b"-")
}

/// Reads `+ p - q ...`. An atom without a sign is positive.
pub(super) fn read<'s>(
    env: &mut Env,
    reader: &mut TermReader,
    mut items: impl Iterator<Item = Sexp<'s>>,
) -> Result<Vec<ClauseLiteral>> {
    let mut literals = Vec::new();
    while let Some(first) = items.next() {
        let atom = if is_sign(first) { items.next() } else { Some(first) };
        let atom = atom.ok_or_else(|| Error::expected(first, "a formula after this sign"))?;
        let atom = reader.term_of_sort(env, atom, Term::BOOL)?;
        literals.push(ClauseLiteral { positive: first.source() != b"-", atom });
    }
    Ok(literals)
}

/// The literals as a proof writes them, cut down to fit a message.
pub(super) fn show(env: &mut Env, literals: &[ClauseLiteral]) -> String {
    let mut shown = Vec::new();
    for literal in literals.iter().take(SHOWN) {
        let sign = if literal.positive { '+' } else { '-' };
        shown.push(format!("{sign} {}", env.show(literal.atom)));
    }
    if literals.len() > SHOWN {
        shown.push(format!("and {} more", literals.len() - SHOWN));
    }
    format!("({})", shown.join(" "))
}
