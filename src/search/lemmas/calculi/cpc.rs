//! CPC, whose facts are formulas. An axiom's rule takes premises, so it is applied under a local assumption.

use rustc_hash::FxHashSet;

use super::blast::{Ground, blast};
use super::{Calculus, Clause, Link, Session, binders, cpc_arithmetic, cpc_laws, cpc_shortcuts};
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::{Axiom, Prover};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::operation;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Connective, Gate, Line, Literal, symbol};
use crate::trusted::kernel::{Abstraction, Attribute, Bounded, Term};

const BLAST: &str = "bv_bitblast_step";

pub(super) struct Cpc;

impl Calculus for Cpc {
    fn literals(&self, _: &mut Session<'_, '_>, fact: Term) -> Vec<Literal> {
        vec![Literal::yes(fact)]
    }

    fn target(&self, session: &mut Session<'_, '_>, claim: Term) -> Option<Literal> {
        let wrapped = session.is_double_negation(claim).then(|| session.clause(&[Literal::yes(claim)]));
        (claim != Term::FALSE).then_some(Literal::yes(wrapped.unwrap_or(claim)))
    }

    fn conclude(&self, session: &mut Session<'_, '_>, clause: Clause, claim: Term) -> Attempt<Line> {
        if session.steps.formula(clause.line) == claim {
            return Ok(clause.line);
        } else if !clause.literals.is_empty() {
            return session.steps.derive("factoring", &[clause.line], &[]);
        }
        // Anything follows from `false`.
        let implies = symbol(session.steps.builder().symbols, "=>");
        let implication = session.terms().apply2(implies, Term::FALSE, claim);
        let either = session.steps.derive("cnf_implies_neg1", &[], &[implication])?;
        let never = tseitin(session, &Gate { output: Term::FALSE, connective: Connective::Or, inputs: Vec::new() }, 0)?;
        let implied =
            self.resolve(session, either, &[(Literal::yes(Term::FALSE), never)], &[Literal::yes(implication)])?;
        session.steps.derive("modus_ponens", &[clause.line, implied], &[])
    }

    fn weakening_rule(&self) -> Option<&'static str> {
        Some("reordering")
    }

    fn repeat(&self, session: &mut Session<'_, '_>, line: Line) -> Attempt<Line> {
        let same = session.steps.derive("refl", &[], &[session.steps.formula(line)])?;
        session.steps.derive("eq_resolve", &[line, same], &[])
    }

    fn resolve(&self, session: &mut Session<'_, '_>, first: Line, chain: &[Link], result: &[Literal]) -> Attempt<Line> {
        let conclusion = if let [only] = *result { session.formula(only) } else { session.clause(result) };
        let premises: Vec<Line> = [first].into_iter().chain(chain.iter().map(|link| link.1)).collect();
        let (signs, pivots): (Vec<Term>, Vec<Term>) =
            chain.iter().map(|(l, _)| (Term::from(l.positive), l.atom)).unzip();
        let arguments = [conclusion, session.terms().list(&signs), session.terms().list(&pivots)];
        session.steps.derive("chain_m_resolution", &premises, &arguments)
    }

    fn unnegate(&self, session: &mut Session<'_, '_>, literal: Literal, inner: Term) -> Attempt<Link> {
        Ok((literal, session.steps.derive("split", &[], &[inner])?))
    }

    fn axiom(&self, session: &mut Session<'_, '_>, axiom: &Axiom) -> Attempt<Clause> {
        let literals = axiom.clause(&mut session.steps.builder(), session.words)?;
        let last = literals[literals.len() - 1].atom;
        let left = session.steps.kernel().terms.binary(session.words.equals, last).map_or(last, |sides| sides.0);
        let steps = &mut *session.steps;
        let line = match *axiom {
            Axiom::Gate(ref gate, position) => {
                // Under cvc5's own signature, resolution takes a pivot out of a clause only once.
                let (line, mut seen) = (tseitin(session, gate, position)?, FxHashSet::default());
                let is_set = literals.iter().all(|&literal| seen.insert(session.formula(literal)));
                if is_set { line } else { session.steps.derive("factoring", &[line], &[])? }
            }
            Axiom::Dual(..) => steps.derive("exists-elim", &[], &[last])?,
            Axiom::Instance(_, ref terms) => {
                let terms = session.terms().list(terms);
                return implication(session, &literals, |s, given| s.steps.derive("instantiate", given, &[terms]));
            }
            Axiom::Witness(_) => {
                return implication(session, &literals, |s, given| s.steps.derive("skolemize", given, &[]));
            }
            Axiom::Reflexive(term) => steps.derive("refl", &[], &[term])?,
            Axiom::Branch(ite, first) => {
                let both = steps.derive("ite_eq", &[], &[ite])?;
                steps.derive(if first { "ite_elim1" } else { "ite_elim2" }, &[both], &[])?
            }
            Axiom::Distinct(..) => steps.derive("distinct-elim", &[], &[last])?,
            Axiom::Different(a, b) => steps.derive("distinct_values", &[], &[a, b])?,
            Axiom::Name(name, _) => steps.derive("skolem_intro", &[], &[name])?,
            Axiom::Write(_) => steps.derive("arrays_read_over_write_1", &[], &[left])?,
            Axiom::Blast(atom, _) => blast(session, atom, BLAST, equate)?,
            Axiom::Symmetric(..) => {
                return implication(session, &literals, |s, given| s.steps.derive("symm", given, &[]));
            }
            Axiom::Transitive(_) => {
                return implication(session, &literals, |s, given| s.steps.derive("trans", given, &[]));
            }
            Axiom::Congruent(a, _) => return implication(session, &literals, |s, given| congruence(s, a, given)),
            Axiom::Read(..) => {
                return implication(session, &literals, |s, given| {
                    s.steps.derive("arrays_read_over_write", given, &[left])
                });
            }
            Axiom::Extensional(..) => {
                return implication(session, &literals, |s, given| s.steps.derive("arrays_ext", given, &[]));
            }
            Axiom::Antisymmetric(..) => return implication(session, &literals, cpc_arithmetic::antisymmetry),
            Axiom::Split(..) => return implication(session, &literals, cpc_arithmetic::tighten),
            Axiom::Farkas(ref sum) => {
                return contradiction(session, &literals, |s, given| cpc_arithmetic::farkas(s, sum, given));
            }
        };
        Ok(Clause { line, literals })
    }

    fn law(&self, session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
        cpc_laws::derive(session, law)
    }

    fn shortcut(&self, session: &mut Session<'_, '_>, given: &[Line], claim: Term) -> Attempt<Option<(Line, Prover)>> {
        cpc_shortcuts::prove(session, given, claim)
    }

    fn witnesses(&self, builder: &mut Builder<'_>, formula: Term, bound: &Abstraction) -> Bounded<binders::Witnesses> {
        binders::by_skolems(builder, formula, bound)
    }

    fn witness(&self, builder: &mut Builder<'_>, a: Term, b: Term) -> Option<Term> {
        builder.symbols.theory_symbol("@array_deq_diff").map(|witness| builder.kernel.terms.apply2(witness, a, b))
    }

    fn blasting_rule(&self) -> Option<&'static str> {
        Some(BLAST)
    }
}

fn tseitin(session: &mut Session<'_, '_>, gate: &Gate, position: usize) -> Attempt<Line> {
    let (output, index, steps) = (gate.output, session.index(position), &mut *session.steps);
    if gate.inputs.is_empty() {
        let same = steps.derive("refl", &[], &[output])?;
        return steps.derive(if output == Term::TRUE { "true_elim" } else { "false_elim" }, &[same], &[]);
    }
    let (rule, has_index) = gate_rule(gate, position);
    steps.derive(rule, &[], &[output, index][..1 + usize::from(has_index)])
}

/// The rule for a clause of a gate that has inputs, and whether it takes the position after the output.
pub(crate) fn gate_rule(gate: &Gate, position: usize) -> (&'static str, bool) {
    let rule = match gate.connective {
        Connective::Or if position < gate.inputs.len() => return ("cnf_or_neg", true),
        Connective::And if position < gate.inputs.len() => return ("cnf_and_pos", true),
        Connective::Or => "cnf_or_pos",
        Connective::And => "cnf_and_neg",
        Connective::Implies => ["cnf_implies_pos", "cnf_implies_neg1", "cnf_implies_neg2"][position],
        Connective::Equivalent => ["cnf_equiv_pos1", "cnf_equiv_pos2", "cnf_equiv_neg1", "cnf_equiv_neg2"][position],
        Connective::Xor => ["cnf_xor_pos1", "cnf_xor_pos2", "cnf_xor_neg1", "cnf_xor_neg2"][position],
        Connective::Ite => ["cnf_ite_pos1", "cnf_ite_pos2", "cnf_ite_neg1", "cnf_ite_neg2"][position],
    };
    (rule, false)
}

/// Supposes that the literals are false, and gives what `body` derives from that as an implication from their
/// conjunction. With it come that conjunction, and the literals as its negation has them.
fn supposing(
    session: &mut Session<'_, '_>,
    literals: &[Literal],
    body: impl FnOnce(&mut Session<'_, '_>, &[Line]) -> Attempt<Line>,
) -> Attempt<(Line, Term, Vec<Literal>)> {
    let (formulas, and): (Vec<Term>, _) = (literals.iter().map(|&l| session.formula(!l)).collect(), session.words.and);
    let all = if let [only] = formulas[..] { only } else { session.terms().prepend(and, &formulas, Term::TRUE) };
    let mut given = vec![session.steps.suppose(all)?];
    if formulas.len() > 1 {
        let member = |position| {
            let index = session.index(position);
            session.steps.derive("and_elim", &given, &[index])
        };
        given = (0..formulas.len()).map(member).collect::<Attempt<_>>()?;
    }
    let derived = body(session, &given)?;
    Ok((session.steps.discharge("scope", derived, None)?, all, formulas.into_iter().map(Literal::no).collect()))
}

/// The clause, if `body` derives its last literal from the negations of the others.
fn implication(
    session: &mut Session<'_, '_>,
    literals: &[Literal],
    body: impl FnOnce(&mut Session<'_, '_>, &[Line]) -> Attempt<Line>,
) -> Attempt<Clause> {
    let (others, last) = literals.split_at(literals.len() - 1);
    let (implied, all, mut literals) = supposing(session, others, body)?;
    literals.extend(last);
    let line = session.steps.derive("implies_elim", &[implied], &[])?;
    if others.len() == 1 {
        return Ok(Clause { line, literals });
    }
    let members = session.steps.derive("cnf_and_neg", &[], &[all])?;
    session.resolve(&Cpc, members, &[(Literal::yes(all), line)], literals)
}

/// The clause, if `body` derives `false` from the negations of its literals.
fn contradiction(
    session: &mut Session<'_, '_>,
    literals: &[Literal],
    body: impl FnOnce(&mut Session<'_, '_>, &[Line]) -> Attempt<Line>,
) -> Attempt<Clause> {
    let (implied, _, literals) = supposing(session, literals, body)?;
    let denied = session.steps.derive("process_scope", &[implied], &[Term::FALSE])?;
    Ok(Clause {
        line: if literals.len() > 1 { session.steps.derive("not_and", &[denied], &[])? } else { denied },
        literals,
    })
}

/// That the application equals the one with its arguments replaced by these equations.
fn congruence(session: &mut Session<'_, '_>, term: Term, equations: &[Line]) -> Attempt<Line> {
    let kernel = session.steps.kernel();
    let rule = match kernel.attribute(kernel.terms.spine(term).0) {
        Attribute::List { .. } => "nary_cong",
        Attribute::ArgumentList(_) => "pairwise_cong",
        _ => "cong",
    };
    session.steps.derive(rule, equations, &[term])
}

fn equate(session: &mut Session<'_, '_>, a: Term, b: Term, ground: Ground<'_>) -> Attempt<Line> {
    match ground {
        Ground::Congruence(equations) => congruence(session, a, equations),
        Ground::Circuit(_) => circuit_step(session, a, b),
        Ground::Chain(equations) => session.steps.derive("trans", &equations, &[]),
    }
}

/// That a term equals its circuit. cvc5's own signature blasts some operators only once they are written by others.
fn circuit_step(session: &mut Session<'_, '_>, term: Term, circuit: Term) -> Attempt<Line> {
    let (name, operands) = operation(&session.steps.builder(), term);
    let rule = match name.as_str() {
        "bvugt" => "bv-ugt-eliminate",
        "bvuge" => "bv-uge-eliminate",
        "bvsgt" => "bv-sgt-eliminate",
        "bvsge" => "bv-sge-eliminate",
        _ => {
            let equation = session.equation(term, circuit);
            return session.steps.derive(BLAST, &[], &[equation]);
        }
    };
    let turned = session.steps.derive(rule, &[], &operands)?;
    let converse = cpc_laws::right_side(session, turned)?;
    let equation = session.equation(converse, circuit);
    let blasted = session.steps.derive(BLAST, &[], &[equation])?;
    session.steps.derive("trans", &[turned, blasted], &[])
}
