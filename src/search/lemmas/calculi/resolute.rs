//! RESOLUTE, whose facts are `or`-lists of signed literals, and whose one rule of inference is binary resolution.

use super::{Calculus, Clause, Link, Session, resolute_laws};
use crate::search::lemmas::axiom::{Axiom, triple};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::{Attempt, Unproved};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Connective, Gate, Line, Literal};
use crate::trusted::kernel::{Number, Term};

pub(super) struct Resolute;

/// A step with no premises.
pub(super) fn axiom(session: &mut Session<'_, '_>, rule: &'static str, arguments: &[Term]) -> Attempt<Line> {
    session.steps.derive(rule, &[], arguments)
}

fn resolve(session: &mut Session<'_, '_>, first: Line, chain: &[Link]) -> Attempt<Line> {
    chain.iter().try_fold(first, |line, &(pivot, next)| {
        session.steps.derive("res", &if pivot.positive { [line, next] } else { [next, line] }, &[pivot.atom])
    })
}

impl Calculus for Resolute {
    /// `- t` is written `(not t)`, and `+ t` is written `(and t)`.
    fn literals(&self, session: &mut Session<'_, '_>, fact: Term) -> Vec<Literal> {
        let (terms, words) = (&session.steps.kernel().terms, session.words);
        let literal = |signed: Term| match terms.binary(words.and, signed) {
            Some((atom, _)) => Literal::yes(atom),
            None => Literal::no(terms.unary(words.not, signed).unwrap_or(signed)),
        };
        terms.elements(words.or, fact).map(literal).collect()
    }

    fn target(&self, _: &mut Session<'_, '_>, claim: Term) -> Option<Literal> {
        (claim != Term::FALSE).then_some(Literal::yes(claim))
    }

    /// Takes the claim, which is proved as one atom, apart into its literals.
    fn conclude(&self, session: &mut Session<'_, '_>, clause: Clause, claim: Term) -> Attempt<Line> {
        if clause.literals.is_empty() {
            return Ok(clause.line);
        }
        let (mut chain, zero) = (vec![(Literal::yes(claim), axiom(session, "or-", &[claim])?)], session.index(0));
        for signed in session.steps.kernel().terms.elements(session.words.or, claim).collect::<Vec<_>>() {
            let line = match session.negated(signed) {
                Some(_) => axiom(session, "not-", &[signed])?,
                None => axiom(session, "and-", &[zero, signed])?,
            };
            chain.push((Literal::yes(signed), line));
        }
        resolve(session, clause.line, &chain)
    }

    fn resolve(&self, session: &mut Session<'_, '_>, first: Line, chain: &[Link], _: &[Literal]) -> Attempt<Line> {
        resolve(session, first, chain)
    }

    fn defines_exists(&self) -> bool {
        false
    }

    fn merges_negation(&self) -> bool {
        false
    }

    fn unnegate(&self, session: &mut Session<'_, '_>, literal: Literal, _: Term) -> Attempt<Link> {
        Ok((literal, axiom(session, if literal.positive { "not-" } else { "not+" }, &[literal.atom])?))
    }

    fn axiom(&self, session: &mut Session<'_, '_>, wanted: &Axiom) -> Attempt<Clause> {
        let (words, literals) = (session.words, wanted.clause(&mut session.steps.builder(), session.words)?);
        let line = match *wanted {
            Axiom::Gate(ref gate, position) => tseitin(session, gate, position)?,
            Axiom::Instance(own, ref terms) => {
                let terms = session.terms().list(terms);
                axiom(session, if own.is_universal { "forall-" } else { "exists+" }, &[terms, own.formula])?
            }
            Axiom::Witness(own) => {
                axiom(session, if own.is_universal { "forall+" } else { "exists-" }, &[own.formula])?
            }
            Axiom::Reflexive(term) => axiom(session, "refl", &[term])?,
            Axiom::Symmetric(a, b) => axiom(session, "symm", &[b, a])?,
            Axiom::Transitive(ref chain) => axiom(session, "trans", chain)?,
            Axiom::Congruent(a, b) => axiom(session, "cong", &[a, b])?,
            Axiom::Branch(ite, first) => axiom(session, if first { "ite1" } else { "ite2" }, &[ite])?,
            Axiom::Write(store) => {
                let parts = triple(&session.steps.builder(), store);
                axiom(session, "selectstore1", &parts)?
            }
            Axiom::Read(store, index) => {
                let [array, written, value] = triple(&session.steps.builder(), store);
                axiom(session, "selectstore2", &[array, written, value, index])?
            }
            Axiom::Extensional(a, b, _) => axiom(session, "extdiff", &[a, b])?,
            Axiom::Farkas(ref sum) => farkas(session, sum)?,
            Axiom::Antisymmetric(a, b) => {
                let (cases, mut chain) = (axiom(session, "trichotomy", &[a, b])?, Vec::new());
                for ((low, high), bound) in [(b, a), (a, b)].into_iter().zip(&literals) {
                    let less = Literal::yes(session.terms().apply2(words.less, low, high));
                    chain.push((less, farkas(session, &[(less, Number::ONE), (!*bound, Number::ONE)])?));
                }
                resolve(session, cases, &chain)?
            }
            Axiom::Split(term, low, high) => {
                let above = Literal::yes(session.terms().apply2(words.at_most, high, term));
                let (cases, turned) =
                    (axiom(session, "total-int", &[term, low])?, turn(session, !literals[0], above.atom)?);
                resolve(session, cases, &[(above, turned)])?
            }
            _ => {
                return Err(Unproved::undecided("its proof needs an axiom that no built-in prover writes in RESOLUTE"));
            }
        };
        Ok(Clause { line, literals })
    }

    fn law(&self, session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
        resolute_laws::derive(session, law)
    }

    fn witness(&self, builder: &mut Builder<'_>, a: Term, b: Term) -> Option<Term> {
        builder.symbols.theory_symbol("@diff").map(|witness| builder.kernel.terms.apply2(witness, a, b))
    }
}

fn tseitin(session: &mut Session<'_, '_>, gate: &Gate, position: usize) -> Attempt<Line> {
    let (output, inputs, index) = (gate.output, &gate.inputs, session.index(position));
    match gate.connective {
        Connective::Or if inputs.is_empty() => axiom(session, "false-", &[]),
        Connective::And if inputs.is_empty() => axiom(session, "true+", &[]),
        Connective::Or if position < inputs.len() => axiom(session, "or+", &[index, output]),
        Connective::And if position < inputs.len() => axiom(session, "and-", &[index, output]),
        Connective::Or => axiom(session, "or-", &[output]),
        Connective::And => axiom(session, "and+", &[output]),
        Connective::Implies if position == 0 => axiom(session, "=>-", &[output]),
        Connective::Implies => {
            let index = session.index(position - 1);
            axiom(session, "=>+", &[index, output])
        }
        Connective::Equivalent => axiom(session, ["=-2", "=-1", "=+1", "=+2"][position], &[output]),
        Connective::Xor => {
            let [a, b, both] = [&inputs[..1], &inputs[1..], inputs].map(|list| session.terms().list(list));
            let lists = [[a, b, both], [both, a, b], [both, b, a], [both, a, b]][position];
            axiom(session, if position == 1 { "xor-" } else { "xor+" }, &lists)
        }
        Connective::Ite => {
            let (branch, equation) = (position % 2, session.equation(output, inputs[1 + position % 2]));
            let chosen = axiom(session, ["ite1", "ite2"][branch], &[output])?;
            let same = axiom(session, ["=-2", "=-1"][position / 2], &[equation])?;
            resolve(session, chosen, &[(Literal::yes(equation), same)])
        }
    }
}

/// That a literal of `>` or `>=` implies the same of `converse`, which is its atom with the sides exchanged.
fn turn(session: &mut Session<'_, '_>, literal: Literal, converse: Term) -> Attempt<Line> {
    let (definition, equation) = (axiom(session, "expand", &[literal.atom])?, session.equation(literal.atom, converse));
    let same = axiom(session, if literal.positive { "=-2" } else { "=-1" }, &[equation])?;
    resolve(session, definition, &[(Literal::yes(equation), same)])
}

/// The rule takes positive multiples of atoms of `<`, `<=` and `=`. Any other literal is replaced by one it implies.
fn farkas(session: &mut Session<'_, '_>, sum: &[(Literal, Number)]) -> Attempt<Line> {
    let (words, mut arguments, mut chain) = (session.words, Vec::new(), Vec::new());
    for (literal, factor) in sum {
        let (mut literal, mut links) = (*literal, Vec::new());
        let Some((mut relation, mut a, mut b)) = words.relation(session.terms(), literal.atom) else { continue };
        if relation == words.greater || relation == words.at_least {
            (relation, a, b) = (if relation == words.greater { words.less } else { words.at_most }, b, a);
            let converse = Literal { atom: session.terms().apply2(relation, a, b), ..literal };
            links.push((!converse, turn(session, literal, converse.atom)?));
            literal = converse;
        }
        if !literal.positive || factor.is_negative() {
            let (rule, relation, sides) = match relation {
                _ if relation == words.equals => ("symm", words.equals, [b, a]),
                _ if relation == words.less => ("total", words.at_most, [b, a]),
                _ => ("total", words.less, [a, b]),
            };
            literal = Literal::yes(session.terms().apply2(relation, b, a));
            links.push((!literal, axiom(session, rule, &sides)?));
        }
        let size = if factor.is_negative() { -factor } else { factor.clone() };
        arguments.extend([session.number(words.int, &size), literal.atom]);
        chain.extend(links.into_iter().rev());
    }
    let contradiction = axiom(session, "farkas", &arguments)?;
    resolve(session, contradiction, &chain)
}
