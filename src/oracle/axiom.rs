//! The valid clauses that provers ask for. Each calculus knows how to prove them with its own rules.

use super::smtlib::{Shape, shape};
use super::trusted::{Gate, Literal};
use super::words::Words;
use crate::eunoia::Env;
use crate::kernel::{Bounded, Number, Term};

/// The provers, in ascending order. A proof is credited to the last one that it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prover {
    Propositional,
    Equality,
    Arrays,
    Arithmetic,
    BitVectors,
}

impl Prover {
    pub(super) fn name(self) -> &'static str {
        ["propositional reasoning", "equality", "arrays", "linear arithmetic", "bit-blasting"][self as usize]
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Axiom {
    /// The gate's clause at this position.
    Gate(Gate, usize),
    /// `t = t`.
    Reflexive(Term),
    /// `a = b` implies `b = a`.
    Symmetric(Term, Term),
    /// If each term equals the next, the first equals the last.
    Transitive(Vec<Term>),
    /// Two applications of one function are equal if their arguments are.
    Congruent(Term, Term),
    /// An `ite` equals its first branch (`true`) or its second (`false`) if its condition has that value.
    Branch(Term, bool),
    /// An application of `distinct` equals this conjunction of disequalities.
    Distinct(Term, Term),
    /// Two literals of one sort differ.
    Different(Term, Term),
    /// `(@purify t)`, given first, equals `t`.
    Name(Term, Term),
    /// `(store a i v)` has `v` at `i`.
    Write(Term),
    /// `(store a i v)` and `a` agree at this index, unless it is `i`.
    Read(Term, Term),
    /// Two arrays are equal if they agree at their witness, which is given last.
    Extensional(Term, Term, Term),
    /// These comparisons and equations cannot all hold. Written as upper bounds on zero and multiplied by these
    /// integers, which are negative for equations only, they add up to a false statement about constants.
    Farkas(Vec<(Literal, Number)>),
    /// `a <= b` and `b <= a` imply `a = b`.
    Antisymmetric(Term, Term),
    /// An integer term is at most the first numeral or at least the second, which is its successor.
    Split(Term, Term, Term),
    /// A formula about bit-vectors equals this circuit.
    Blast(Term, Term),
}

/// The arguments of an application, without its indices.
pub(super) fn arguments(env: &mut Env, term: Term) -> Bounded<Vec<Term>> {
    Ok(if let Shape::Application { arguments, .. } = shape(env, term)? { arguments } else { Vec::new() })
}

/// The three arguments of an `ite` or a `store`.
pub(super) fn triple(env: &Env, term: Term) -> [Term; 3] {
    env.kernel.terms.spine(term).1.try_into().unwrap_or([term; 3])
}

impl Axiom {
    pub(super) fn prover(&self) -> Prover {
        match self {
            Axiom::Gate(..) => Prover::Propositional,
            Axiom::Write(_) | Axiom::Read(..) | Axiom::Extensional(..) => Prover::Arrays,
            Axiom::Farkas(_) | Axiom::Antisymmetric(..) | Axiom::Split(..) => Prover::Arithmetic,
            Axiom::Blast(..) => Prover::BitVectors,
            _ => Prover::Equality,
        }
    }

    /// The clause. What it concludes comes after what it supposes.
    pub(super) fn clause(&self, env: &mut Env, words: &Words) -> Bounded<Vec<Literal>> {
        let equal = |env: &mut Env, a: Term, b: Term| Literal::yes(words.equation(&mut env.kernel.terms, a, b));
        let read = |env: &mut Env, array: Term, index: Term| env.kernel.terms.apply2(words.select, array, index);
        Ok(match *self {
            Axiom::Gate(ref gate, position) => gate.clause(position),
            Axiom::Reflexive(term) => vec![equal(env, term, term)],
            Axiom::Symmetric(a, b) => vec![!equal(env, a, b), equal(env, b, a)],
            Axiom::Transitive(ref chain) => {
                let links: Vec<Literal> = chain.windows(2).map(|link| !equal(env, link[0], link[1])).collect();
                [links, vec![equal(env, chain[0], chain[chain.len() - 1])]].concat()
            }
            Axiom::Congruent(a, b) => {
                let pairs = arguments(env, a)?.into_iter().zip(arguments(env, b)?);
                [pairs.map(|(x, y)| !equal(env, x, y)).collect(), vec![equal(env, a, b)]].concat()
            }
            Axiom::Branch(ite, first) => {
                let [test, a, b] = triple(env, ite);
                vec![Literal { atom: test, positive: !first }, equal(env, ite, if first { a } else { b })]
            }
            Axiom::Distinct(a, b) | Axiom::Name(a, b) | Axiom::Blast(a, b) => vec![equal(env, a, b)],
            Axiom::Different(a, b) => vec![!equal(env, a, b)],
            Axiom::Write(store) => {
                let [_, index, value] = triple(env, store);
                let written = read(env, store, index);
                vec![equal(env, written, value)]
            }
            Axiom::Read(store, index) => {
                let [array, written, _] = triple(env, store);
                let (after, before) = (read(env, store, index), read(env, array, index));
                vec![equal(env, written, index), equal(env, after, before)]
            }
            Axiom::Extensional(a, b, witness) => {
                let (left, right) = (read(env, a, witness), read(env, b, witness));
                vec![equal(env, a, b), !equal(env, left, right)]
            }
            Axiom::Farkas(ref bounds) => bounds.iter().map(|&(bound, _)| !bound).collect(),
            Axiom::Antisymmetric(a, b) => {
                let [below, above] = [(a, b), (b, a)].map(|(x, y)| env.kernel.terms.apply2(words.at_most, x, y));
                vec![Literal::no(below), Literal::no(above), equal(env, a, b)]
            }
            Axiom::Split(term, low, high) => [(words.at_least, high), (words.at_most, low)]
                .map(|(relation, bound)| Literal::yes(env.kernel.terms.apply2(relation, term, bound)))
                .to_vec(),
        })
    }
}
