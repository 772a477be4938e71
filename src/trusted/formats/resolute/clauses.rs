//! A clause is an `or`-list of literals: `(and t)` for `+ t`, and `(not t)` for `- t`.

use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list};
use crate::trusted::kernel::{Kernel, Store, Term};
use crate::trusted::smtlib::{TermReader, required};
use crate::trusted::syntax::Sexp;

/// The most literals that a message lists.
const SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal {
    pub(super) positive: bool,
    pub(super) atom: Term,
}

/// The signature's symbols that clauses are made of.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    or: Term,
    and: Term,
    not: Term,
}

impl Notation {
    pub(super) fn new(env: &Env, at: Sexp<'_>) -> Result<Notation> {
        Ok(Notation { or: required(env, at, "or")?, and: required(env, at, "and")?, not: required(env, at, "not")? })
    }

    pub(super) fn clause(self, terms: &mut Store, literals: &[Literal]) -> Term {
        literals.iter().rfold(Term::FALSE, |rest, &literal| {
            let literal = self.formula(terms, literal);
            terms.apply2(self.or, literal, rest)
        })
    }

    #[inline]
    fn formula(self, terms: &mut Store, Literal { positive, atom }: Literal) -> Term {
        if positive { terms.apply2(self.and, atom, Term::TRUE) } else { terms.apply(self.not, atom) }
    }

    #[inline]
    pub(super) fn has(self, kernel: &mut Kernel, clause: Term, literal: Literal) -> bool {
        let formula = self.formula(&mut kernel.terms, literal);
        kernel.list_has(self.or, clause, formula)
    }

    /// Literals whose disjunction is the formula. What a user's rule left in another shape counts as a positive atom.
    #[inline]
    pub(super) fn literals(self, terms: &Store, clause: Term) -> impl Iterator<Item = Literal> {
        let end = Some(terms.end(self.or, clause)).filter(|&end| end != Term::FALSE);
        terms.elements(self.or, clause).chain(end).map(move |literal| match terms.binary(self.and, literal) {
            Some((atom, Term::TRUE)) => Literal { positive: true, atom },
            _ => match terms.unary(self.not, literal) {
                Some(atom) => Literal { positive: false, atom },
                None => Literal { positive: true, atom: literal },
            },
        })
    }
}

/// Reads `(+ p - q ...)`.
pub(super) fn read(env: &mut Env, reader: &mut TermReader, at: Sexp<'_>) -> Result<Vec<Literal>> {
    let (mut items, mut literals) = (list(at)?, Vec::new());
    while let Some(sign) = items.next() {
        let (b"+" | b"-", Some(atom)) = (sign.source(), items.next()) else {
            return Err(Error::expected(sign, "a literal: `+` or `-`, and then a formula"));
        };
        literals.push(Literal { positive: sign.source() == b"+", atom: reader.term_of_sort(env, atom, Term::BOOL)? });
    }
    Ok(literals)
}

/// The literals as a proof writes them, cut down to fit a message.
pub(super) fn show(env: &mut Env, literals: &[Literal]) -> String {
    let one = |literal: &Literal| format!("{} {}", if literal.positive { '+' } else { '-' }, env.show(literal.atom));
    let mut shown: Vec<String> = literals.iter().take(SHOWN).map(one).collect();
    shown.extend((literals.len() > SHOWN).then(|| format!("and {} more", literals.len() - SHOWN)));
    format!("({})", shown.join(" "))
}
