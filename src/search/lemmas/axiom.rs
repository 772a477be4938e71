//! The valid clauses that provers ask for. Each calculus knows how to prove them with its own rules.

use super::words::Words;
use crate::search::notation::{Shape, shape};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Gate, Literal};
use crate::trusted::kernel::{Bounded, Number, Term};

/// The provers, in ascending order. A proof is credited to the last one that it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prover {
    Propositional,
    Equality,
    Definitions,
    Arrays,
    Datatypes,
    Arithmetic,
    BitVectors,
    Quantifiers,
}

impl Prover {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Prover::Propositional => "propositional reasoning",
            Prover::Equality => "equality",
            Prover::Definitions => "definitions and evaluation",
            Prover::Arrays => "arrays",
            Prover::Datatypes => "datatypes",
            Prover::Arithmetic => "linear arithmetic",
            Prover::BitVectors => "bit-blasting",
            Prover::Quantifiers => "instantiation",
        }
    }
}

/// A formula under `forall` or else `exists`, and its body with terms for the variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Quantified {
    pub(super) formula: Term,
    pub(super) is_universal: bool,
    pub(super) instance: Term,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Axiom {
    /// An existential formula equals this negation of a universal one.
    Dual(Term, Term),
    /// A universal formula implies its instance at these terms, and an existential one follows from it.
    Instance(Quantified, Vec<Term>),
    /// The other way round, for the instance at the format's witnesses.
    Witness(Quantified),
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
pub(super) fn arguments(builder: &mut Builder<'_>, term: Term) -> Bounded<Vec<Term>> {
    Ok(if let Shape::Application { arguments, .. } = shape(builder, term)? { arguments } else { Vec::new() })
}

/// The three arguments of an `ite` or a `store`.
pub(super) fn triple(builder: &Builder<'_>, term: Term) -> [Term; 3] {
    builder.kernel.terms.spine(term).1.try_into().unwrap_or([term; 3])
}

impl Axiom {
    pub(super) fn prover(&self) -> Prover {
        match self {
            Axiom::Dual(..) | Axiom::Instance(..) | Axiom::Witness(_) => Prover::Quantifiers,
            Axiom::Gate(..) => Prover::Propositional,
            Axiom::Write(_) | Axiom::Read(..) | Axiom::Extensional(..) => Prover::Arrays,
            Axiom::Farkas(_) | Axiom::Antisymmetric(..) | Axiom::Split(..) => Prover::Arithmetic,
            Axiom::Blast(..) => Prover::BitVectors,
            _ => Prover::Equality,
        }
    }

    /// The clause. What it concludes comes after what it supposes.
    pub(super) fn clause(&self, builder: &mut Builder<'_>, words: &Words) -> Bounded<Vec<Literal>> {
        let equal =
            |builder: &mut Builder<'_>, a: Term, b: Term| Literal::yes(words.equation(&mut builder.kernel.terms, a, b));
        let read = |builder: &mut Builder<'_>, array: Term, index: Term| {
            builder.kernel.terms.apply2(words.select, array, index)
        };
        Ok(match *self {
            Axiom::Dual(a, b) => vec![equal(builder, a, b)],
            Axiom::Instance(own, _) | Axiom::Witness(own) if own.is_universal == matches!(self, Axiom::Witness(_)) => {
                vec![Literal::yes(own.formula), Literal::no(own.instance)]
            }
            Axiom::Instance(own, _) | Axiom::Witness(own) => vec![Literal::no(own.formula), Literal::yes(own.instance)],
            Axiom::Gate(ref gate, position) => gate.clause(position),
            Axiom::Reflexive(term) => vec![equal(builder, term, term)],
            Axiom::Symmetric(a, b) => vec![!equal(builder, a, b), equal(builder, b, a)],
            Axiom::Transitive(ref chain) => {
                let links: Vec<Literal> = chain.windows(2).map(|link| !equal(builder, link[0], link[1])).collect();
                [links, vec![equal(builder, chain[0], chain[chain.len() - 1])]].concat()
            }
            Axiom::Congruent(a, b) => {
                let pairs = arguments(builder, a)?.into_iter().zip(arguments(builder, b)?);
                [pairs.map(|(x, y)| !equal(builder, x, y)).collect(), vec![equal(builder, a, b)]].concat()
            }
            Axiom::Branch(ite, first) => {
                let [test, a, b] = triple(builder, ite);
                vec![Literal { atom: test, positive: !first }, equal(builder, ite, if first { a } else { b })]
            }
            Axiom::Distinct(a, b) | Axiom::Name(a, b) | Axiom::Blast(a, b) => vec![equal(builder, a, b)],
            Axiom::Different(a, b) => vec![!equal(builder, a, b)],
            Axiom::Write(store) => {
                let [_, index, value] = triple(builder, store);
                let written = read(builder, store, index);
                vec![equal(builder, written, value)]
            }
            Axiom::Read(store, index) => {
                let [array, written, _] = triple(builder, store);
                let (after, before) = (read(builder, store, index), read(builder, array, index));
                vec![equal(builder, written, index), equal(builder, after, before)]
            }
            Axiom::Extensional(a, b, witness) => {
                let (left, right) = (read(builder, a, witness), read(builder, b, witness));
                vec![equal(builder, a, b), !equal(builder, left, right)]
            }
            Axiom::Farkas(ref bounds) => bounds.iter().map(|&(bound, _)| !bound).collect(),
            Axiom::Antisymmetric(a, b) => {
                let [below, above] = [(a, b), (b, a)].map(|(x, y)| builder.kernel.terms.apply2(words.at_most, x, y));
                vec![Literal::no(below), Literal::no(above), equal(builder, a, b)]
            }
            Axiom::Split(term, low, high) => [(words.at_least, high), (words.at_most, low)]
                .map(|(relation, bound)| Literal::yes(builder.kernel.terms.apply2(relation, term, bound)))
                .to_vec(),
        })
    }
}
