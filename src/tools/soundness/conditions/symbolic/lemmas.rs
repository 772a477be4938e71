//! What the operators on clauses and on lists of any length do to the values of terms.
//!
//! An argument need not be well-typed, and then it has no value. So a lemma waits until the path is finished, and counts
//! only if what it starts from is known to be well-typed by then.

use super::lists::List;
use super::path::{Path, Run, Stop};
use crate::trusted::kernel::Term;

#[derive(Clone)]
pub(super) enum Lemma {
    /// If the first is well-typed, the other has its sort and its value.
    Equal { typed: Term, other: Term },
    /// If these are well-typed, so are the formulas of the clause, and it holds.
    Clause { typed: Vec<Term>, clause: Clause },
    /// If the `eo::List` has only formulas, so is the goal one, and it follows from them.
    Entails { formulas: Term, goal: Term },
    /// The normal form of `kanon::polynomial` has the value of the term.
    Polynomial { roles: Term, term: Term, normal: Term },
}

/// Formulas, each with whether it is positive.
pub(crate) type Clause = Vec<(bool, Term)>;

/// The names that each role of `kanon::polynomial` may have, with the number of their arguments.
const ROLES: [(&[&str], usize); 6] =
    [(&["+"], 2), (&["-"], 2), (&["-"], 1), (&["*"], 2), (&["/", "/_total"], 2), (&["to_real"], 1)];

impl Path<'_> {
    pub(super) fn is_junction(&mut self, f: Term) -> bool {
        matches!(self.name(f), "and" | "or") && self.ground.is_monoid(self.world, f)
    }

    /// Notes that the disjunction of `parts` follows from that of `whole`, and the other way round for conjunctions.
    fn note_cover(&mut self, f: Term, typed: &[Term], whole: Term, parts: &[Term]) {
        if self.is_junction(f) {
            let sign = self.name(f) == "or";
            let clause = parts.iter().map(|&part| (sign, part)).chain([(!sign, whole)]).collect();
            self.state.lemmas.push(Lemma::Clause { typed: typed.to_vec(), clause });
        }
    }

    /// Notes that `part` is an element of the list `whole`, or a list of such.
    fn note_within(&mut self, f: Term, part: Term, whole: Term) {
        self.note_cover(f, &[whole], part, &[whole]);
    }

    fn note_same_elements(&mut self, f: Term, a: Term, b: Term) {
        for typed in [a, b] {
            self.note_cover(f, &[typed], a, &[b]);
            self.note_cover(f, &[typed], b, &[a]);
        }
    }

    /// Chooses the answer of a test, which is the same for the same arguments.
    fn test(&mut self, callee: Term, arguments: &[Term]) -> Run<bool> {
        let answer = self.opaque(callee, arguments)?;
        self.truth(answer)
    }

    /// An operator on a list of which not all is known, or need be.
    pub(super) fn by_lemma(&mut self, callee: Term, name: &str, list: &List, arguments: &[Term]) -> Run<Term> {
        let &List { f, whole, .. } = list;
        match (name, &arguments[2..], list.tail) {
            ("eo::list_len", [], Some(tail)) => return self.open_length(callee, list, tail),
            ("eo::list_meq" | "eo::list_minclude" | "kanon::list_subset", &[other], _) => {
                let holds = self.test(callee, arguments)?;
                match name {
                    _ if !holds => {}
                    "eo::list_meq" => self.note_same_elements(f, whole, other),
                    "eo::list_minclude" if self.ground.includes_larger_first => self.note_within(f, other, whole),
                    _ => self.note_within(f, whole, other),
                }
                return Ok(holds.into());
            }
            ("eo::list_erase" | "eo::list_erase_all", &[unwanted], _) => {
                return self.erased(callee, f, whole, unwanted);
            }
            ("kanon::list_merge", &[x, other, y], _) if self.is_junction(f) => {
                let erase = self.world.kernel.operator_named("eo::list_erase_all");
                let left = self.erased(erase, f, whole, x)?;
                let right = self.erased(erase, f, other, y)?;
                let merged = self.opaque(callee, arguments)?;
                let joined = self.world.kernel.terms.apply2(f, left, right);
                self.note_same_elements(f, merged, joined);
                return Ok(merged);
            }
            _ => {}
        }
        let result = self.opaque(callee, arguments)?;
        match (name, &arguments[2..]) {
            ("eo::list_nth" | "eo::list_inter", [_]) => self.note_within(f, result, whole),
            ("eo::list_find", &[wanted]) => {
                let absent = self.world.kernel.terms.integer(-1);
                if !self.equal(result, absent)? {
                    self.require_natural(result)?;
                    self.note_within(f, wanted, whole);
                }
            }
            ("eo::list_rev" | "eo::list_setof" | "kanon::list_sort", []) => self.note_same_elements(f, result, whole),
            ("eo::list_diff", &[other]) => {
                self.note_within(f, result, whole);
                self.note_cover(f, &[whole, other], whole, &[result, other]);
            }
            _ => {}
        }
        Ok(result)
    }

    /// A list without a term, which is one of its elements or is not.
    fn erased(&mut self, callee: Term, f: Term, whole: Term, unwanted: Term) -> Run<Term> {
        if self.either()? {
            return Ok(whole);
        }
        let rest = self.opaque(callee, &[f, whole, unwanted])?;
        self.note_within(f, rest, whole);
        self.note_within(f, unwanted, whole);
        self.note_cover(f, &[whole], whole, &[rest, unwanted]);
        Ok(rest)
    }

    pub(super) fn other_operator(&mut self, callee: Term, name: &str, arguments: &[Term]) -> Run<Term> {
        match (name, arguments) {
            ("kanon::resolve", &[or, not, formulas, _, _]) if self.are_connectives(or, not) => {
                self.resolvent(callee, arguments, formulas)
            }
            ("kanon::resolve_signed", &[or, and, not, formulas, _])
                if self.are_connectives(or, not) && self.is_junction(and) && self.name(and) == "and" =>
            {
                self.resolvent(callee, arguments, formulas)
            }
            ("kanon::unit_resolvent", &[or, not, formulas, goal]) if self.are_connectives(or, not) => {
                let holds = self.test(callee, arguments)?;
                if holds {
                    self.state.lemmas.push(Lemma::Entails { formulas, goal });
                }
                Ok(holds.into())
            }
            ("eo::dt_constructors" | "eo::dt_selectors", &[subject]) if self.recursion.rounds().is_some() => {
                self.of_sample(callee, subject, name == "eo::dt_constructors")
            }
            ("kanon::alpha_equal", &[a, b]) => self.alike(callee, arguments, a, b),
            ("kanon::symmetric_equal", &[f, a, b]) if self.name(f) == "=" => self.alike(callee, arguments, a, b),
            ("kanon::substitute", &[term, Term::NIL, values]) => self.require(values, Term::NIL).map(|()| term),
            ("kanon::polynomial", &[roles, modulus, term]) => {
                let normal = self.opaque(callee, arguments)?;
                if modulus == self.world.kernel.terms.integer(0) && self.are_arithmetic(roles) {
                    self.state.lemmas.push(Lemma::Polynomial { roles, term, normal });
                }
                Ok(normal)
            }
            ("eo::cmp" | "eo::hash" | "eo::nameof" | "eo::dt_constructors" | "eo::dt_selectors", _) => {
                self.opaque(callee, arguments)
            }
            ("kanon::substitute" | "kanon::free_vars" | "kanon::symmetric_equal", _) => self.opaque(callee, arguments),
            _ => Err(Stop::Unsupported(format!("nothing is known of `{name}` here"))),
        }
    }

    fn resolvent(&mut self, callee: Term, arguments: &[Term], formulas: Term) -> Run<Term> {
        let goal = self.opaque(callee, arguments)?;
        self.state.lemmas.push(Lemma::Entails { formulas, goal });
        Ok(goal)
    }

    fn alike(&mut self, callee: Term, arguments: &[Term], a: Term, b: Term) -> Run<Term> {
        let holds = a == b || self.test(callee, arguments)?;
        if holds {
            self.state.lemmas.extend([Lemma::Equal { typed: a, other: b }, Lemma::Equal { typed: b, other: a }]);
        }
        Ok(holds.into())
    }

    fn are_connectives(&mut self, or: Term, not: Term) -> bool {
        self.name(or) == "or" && self.name(not) == "not" && self.is_junction(or)
    }

    /// Whether each symbol means what its role in a polynomial says.
    fn are_arithmetic(&mut self, roles: Term) -> bool {
        let lists: Vec<Term> = self.world.kernel.terms.elements(Term::CONS, roles).collect();
        self.world.kernel.terms.is_value(roles)
            && lists.into_iter().zip(ROLES).all(|(list, (names, arity))| {
                let symbols: Vec<Term> = self.world.kernel.terms.elements(Term::CONS, list).collect();
                symbols.into_iter().all(|f| names.contains(&self.name(f)) && self.world.meaning(f).arity() == arity)
            })
    }
}
