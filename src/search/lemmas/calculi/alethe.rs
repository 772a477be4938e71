//! Alethe, whose facts are `or`-lists and whose axioms are mostly rules with no premises.

use super::blast::{Ground, blast};
use super::{Calculus, Clause, Link, Session, alethe_laws};
use crate::search::lemmas::axiom::{Axiom, triple};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::{Attempt, Unproved};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Connective, Gate, Line, Literal, symbol};
use crate::trusted::kernel::{Number, Term};

/// The rule that blasts each operator, by Carcara's name if it has one. That of variables takes any other vector.
const CIRCUITS: [(&str, &str); 16] = [
    ("bvnot", "bitblast_not"),
    ("bvand", "bitblast_and"),
    ("bvor", "bitblast_or"),
    ("bvxor", "bitblast_xor"),
    ("bvxnor", "bitblast_xnor"),
    ("bvneg", "bitblast_neg"),
    ("bvadd", "bitblast_add"),
    ("bvmul", "bitblast_mult"),
    ("=", "bitblast_equal"),
    ("bvcomp", "bitblast_comp"),
    ("bvult", "bitblast_ult"),
    ("bvule", "bv_bitblast_step_bvule"),
    ("bvslt", "bitblast_slt"),
    ("extract", "bitblast_extract"),
    ("concat", "bitblast_concat"),
    ("sign_extend", "bitblast_sign_extend"),
];
const VARIABLE: &str = "bitblast_var";

pub(super) struct Alethe;

/// A step that concludes these literals.
pub(super) fn step(
    session: &mut Session<'_, '_>,
    rule: &'static str,
    premises: &[Line],
    arguments: &[Term],
    literals: &[Literal],
) -> Attempt<Line> {
    let clause = session.clause(literals);
    session.steps.state(rule, premises, arguments, clause)
}

impl Calculus for Alethe {
    fn literals(&self, session: &mut Session<'_, '_>, fact: Term) -> Vec<Literal> {
        session.steps.kernel().terms.elements(session.words.or, fact).map(Literal::yes).collect()
    }

    /// A clause of several literals is also the disjunction from which the rule `or` gets it.
    fn target(&self, session: &mut Session<'_, '_>, claim: Term) -> Option<Literal> {
        match self.literals(session, claim)[..] {
            [] => None,
            [only] if !session.is_double_negation(only.atom) => Some(only),
            _ => Some(Literal::yes(claim)),
        }
    }

    fn conclude(&self, session: &mut Session<'_, '_>, clause: Clause, claim: Term) -> Attempt<Line> {
        let (mut line, derived) = (clause.line, session.clause(&clause.literals));
        if session.steps.formula(line) != derived {
            line = session.steps.state("contraction", &[line], &[], derived)?;
        }
        match clause.literals.is_empty() {
            _ if derived == claim => Ok(line),
            true => session.steps.state("weakening", &[line], &[], claim),
            false => session.steps.state("or", &[line], &[], claim),
        }
    }

    fn repeat(&self, session: &mut Session<'_, '_>, line: Line) -> Attempt<Line> {
        session.steps.state("reordering", &[line], &[], session.steps.formula(line))
    }

    fn resolve(&self, session: &mut Session<'_, '_>, first: Line, chain: &[Link], result: &[Literal]) -> Attempt<Line> {
        let premises: Vec<Line> = [first].into_iter().chain(chain.iter().map(|link| link.1)).collect();
        step(session, "resolution", &premises, &[], result)
    }

    fn unnegate(&self, session: &mut Session<'_, '_>, literal: Literal, inner: Term) -> Attempt<Link> {
        let twice = session.formula(literal);
        Ok((Literal::yes(twice), step(session, "not_not", &[], &[], &[Literal::no(twice), Literal::yes(inner)])?))
    }

    fn axiom(&self, session: &mut Session<'_, '_>, axiom: &Axiom) -> Attempt<Clause> {
        let (words, literals) = (session.words, axiom.clause(&mut session.steps.builder(), session.words)?);
        let (rule, arguments) = match *axiom {
            Axiom::Gate(ref gate, position) => tseitin(session, gate, position),
            Axiom::Dual(..) => ("connective_def", Vec::new()),
            Axiom::Witness(_) => ("forall_witness", Vec::new()),
            Axiom::Instance(_, ref terms) => {
                let disjunction = Literal::yes(session.clause(&literals));
                let unit = step(session, "forall_inst", &[], terms, &[disjunction])?;
                return Ok(Clause { line: step(session, "or", &[unit], &[], &literals)?, literals });
            }
            Axiom::Reflexive(_) => ("eq_reflexive", Vec::new()),
            Axiom::Transitive(_) => ("eq_transitive", Vec::new()),
            Axiom::Congruent(..) => ("eq_congruent", Vec::new()),
            Axiom::Distinct(..) => ("distinct_elim", Vec::new()),
            Axiom::Write(_) => ("arrays_idx", Vec::new()),
            Axiom::Split(..) => ("la_generic", vec![session.number(words.int, &Number::ONE); 2]),
            Axiom::Farkas(ref sum) => {
                // The rule adds lower bounds, so an equation counts the other way round.
                let coefficient = |(literal, factor): &(Literal, Number)| {
                    let is_equation = session.terms().binary(words.equals, literal.atom).is_some();
                    session.number(words.int, &if is_equation { -factor } else { factor.clone() })
                };
                ("la_generic", sum.iter().map(coefficient).collect())
            }
            Axiom::Symmetric(_, b) => {
                let same = Literal::yes(session.equation(b, b));
                let chain = step(session, "eq_transitive", &[], &[], &[!same, literals[0], literals[1]])?;
                let reflexive = step(session, "eq_reflexive", &[], &[], &[same])?;
                return session.resolve(self, chain, &[(!same, reflexive)], literals);
            }
            Axiom::Antisymmetric(..) => {
                let literals = vec![literals[2], literals[0], literals[1]];
                let disjunction = Literal::yes(session.clause(&literals));
                let unit = step(session, "la_disequality", &[], &[], &[disjunction])?;
                return Ok(Clause { line: step(session, "or", &[unit], &[], &literals)?, literals });
            }
            Axiom::Blast(atom, _) => return Ok(Clause { line: blast(session, atom, VARIABLE, equate)?, literals }),
            Axiom::Read(..) => return subproof(session, "arrays_row", &literals),
            Axiom::Extensional(..) => return subproof(session, "arrays_ext", &literals),
            Axiom::Branch(ite, first) => {
                let both = branches(session, ite)?;
                return Ok(Clause {
                    line: step(session, if first { "ite2" } else { "ite1" }, &[both], &[], &literals)?,
                    literals,
                });
            }
            Axiom::Different(..) => {
                let never = Literal::yes(Term::FALSE);
                let value = Literal::yes(session.equation(literals[0].atom, Term::FALSE));
                let evaluated = step(session, "evaluate", &[], &[], &[value])?;
                let implied = step(session, "equiv1", &[evaluated], &[], &[literals[0], never])?;
                let denied = step(session, "false", &[], &[], &[!never])?;
                return session.resolve(self, implied, &[(never, denied)], literals);
            }
            Axiom::Name(..) => {
                return Err(Unproved::undecided("its proof needs an axiom that no built-in prover writes in Alethe"));
            }
        };
        Ok(Clause { line: step(session, rule, &[], &arguments, &literals)?, literals })
    }

    fn law(&self, session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
        alethe_laws::derive(session, law)
    }

    fn blasting_rule(&self) -> Option<&'static str> {
        Some(VARIABLE)
    }

    fn witness(&self, builder: &mut Builder<'_>, a: Term, b: Term) -> Option<Term> {
        let [array, select, equals, not, or, choice] =
            ["Array", "select", "=", "not", "or", "choice"].map(|name| symbol(builder.symbols, name));
        let (sort, terms) = (builder.kernel.type_of(a).ok()??, &mut builder.kernel.terms);
        let index = terms.variable(b"x", terms.binary(array, sort)?.0);
        let [left, right] = [a, b].map(|side| terms.apply2(select, side, index));
        let [same, agree] = [(a, b), (left, right)].map(|(x, y)| terms.apply2(equals, x, y));
        let differ = terms.apply(not, agree);
        let (variables, body) = (terms.list(&[index]), terms.prepend(or, &[same, differ], Term::FALSE));
        Some(terms.apply2(choice, variables, body))
    }
}

fn equate(session: &mut Session<'_, '_>, a: Term, b: Term, ground: Ground<'_>) -> Attempt<Line> {
    let (equation, kernel) = ([Literal::yes(session.equation(a, b))], session.steps.kernel());
    let (rule, premises) = match &ground {
        Ground::Congruence(equations) => ("cong", *equations),
        Ground::Chain(equations) => ("trans", &equations[..]),
        Ground::Circuit(None) if kernel.terms.value(a).is_some() => ("bitblast_const", &[][..]),
        Ground::Circuit(operator) => {
            let name = operator.and_then(|operator| kernel.name(operator));
            (CIRCUITS.iter().find(|entry| Some(entry.0) == name).map_or(VARIABLE, |entry| entry.1), &[][..])
        }
    };
    step(session, rule, premises, &[], &equation)
}

/// A clause of two literals, by a rule that derives the second from the negation of the first.
fn subproof(session: &mut Session<'_, '_>, rule: &'static str, literals: &[Literal]) -> Attempt<Clause> {
    let assumed = session.clause(&[!literals[0]]);
    let assumed = session.steps.suppose(assumed)?;
    let derived = step(session, rule, &[assumed], &[], &literals[1..])?;
    let literals = vec![Literal::no(session.formula(!literals[0])), literals[1]];
    let clause = session.clause(&literals);
    Ok(Clause { line: session.steps.discharge("subproof", derived, Some(clause))?, literals })
}

fn tseitin(session: &mut Session<'_, '_>, gate: &Gate, position: usize) -> (&'static str, Vec<Term>) {
    let rule = match gate.connective {
        Connective::Or if gate.inputs.is_empty() => "false",
        Connective::And if gate.inputs.is_empty() => "true",
        Connective::Or if position < gate.inputs.len() => return ("or_neg", vec![session.index(position)]),
        Connective::And if position < gate.inputs.len() => return ("and_pos", vec![session.index(position)]),
        Connective::Or => "or_pos",
        Connective::And => "and_neg",
        Connective::Implies => ["implies_pos", "implies_neg1", "implies_neg2"][position],
        Connective::Equivalent => ["equiv_pos2", "equiv_pos1", "equiv_neg2", "equiv_neg1"][position],
        Connective::Xor => ["xor_pos1", "xor_pos2", "xor_neg2", "xor_neg1"][position],
        Connective::Ite => ["ite_pos2", "ite_pos1", "ite_neg2", "ite_neg1"][position],
    };
    (rule, Vec::new())
}

/// The unit `(ite c (= t a) (= t b))`, for `t` the term `(ite c a b)`. `ite_intro` adds it to a formula that has `t`.
fn branches(session: &mut Session<'_, '_>, ite: Term) -> Attempt<Line> {
    let ([test, a, b], words) = (triple(&session.steps.builder(), ite), session.words);
    let [same, first, second] = [ite, a, b].map(|side| session.equation(ite, side));
    let both = session.terms().apply_all(words.ite, &[test, first, second]);
    let extended = session.terms().prepend(words.and, &[same, both], Term::TRUE);
    let [equivalence, same, extended] = [session.equation(same, extended), same, extended].map(Literal::yes);
    let introduced = step(session, "ite_intro", &[], &[], &[equivalence])?;
    let implied = step(session, "equiv1", &[introduced], &[], &[!same, extended])?;
    let reflexive = step(session, "eq_reflexive", &[], &[], &[same])?;
    let (conjunction, index) =
        (step(session, "resolution", &[implied, reflexive], &[], &[extended])?, session.index(1));
    step(session, "and", &[conjunction], &[index], &[Literal::yes(both)])
}
