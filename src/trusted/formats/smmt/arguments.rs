//! The terms that a statement's program gets for its numbers: graphs, vectors, numerals and the literal to define.

use std::collections::BTreeMap;

use super::gnf::{Capacity, Edge, Gnf, GnfArgument};
use super::vocabulary::GnfSymbols;
use crate::trusted::clausal::Lit;
use crate::trusted::kernel::{Store, Term};

pub(super) struct ArgumentBuilder<'a> {
    pub(super) terms: &'a mut Store,
    pub(super) symbols: &'a GnfSymbols,
    pub(super) gnf: &'a Gnf,
}

/// The lists of the edges at a vertex.
struct Incident {
    entering: Term,
    leaving: Term,
}

impl ArgumentBuilder<'_> {
    /// The term for an argument, in the definition of the atom or, unless `positive`, of its negation.
    pub(super) fn argument(&mut self, argument: GnfArgument, positive: bool) -> Term {
        match argument {
            GnfArgument::Atom if positive => self.symbols.atom,
            GnfArgument::Atom => self.terms.apply(self.symbols.not, self.symbols.atom),
            GnfArgument::Number(number) => self.numeral(number),
            GnfArgument::Vector(name) => self.vector(&self.gnf.vectors[&name]),
            GnfArgument::Graph(name) => self.graph(&self.gnf.graphs[&name]),
        }
    }

    fn numeral(&mut self, number: u64) -> Term {
        self.terms.integer(i64::try_from(number).expect("a number of a GNF file has at most 63 bits"))
    }

    fn variable(&mut self, variable: Lit) -> Term {
        assert!(variable.is_positive(), "edges and bits are read as natural numbers");
        let number = self.numeral(variable.variable() as u64);
        self.terms.apply(self.symbols.variable, number)
    }

    fn vector(&mut self, bits: &[Lit]) -> Term {
        let bits: Vec<Term> = bits.iter().map(|&bit| self.variable(bit)).collect();
        self.terms.prepend(self.symbols.bits, &bits, self.symbols.no_bits)
    }

    fn constant(&mut self, value: u64) -> Term {
        let mut bits = self.symbols.no_bits;
        for place in (0..u64::BITS - value.leading_zeros()).rev() {
            bits = self.terms.apply2(self.symbols.bits, Term::from(value >> place & 1 == 1), bits);
        }
        bits
    }

    fn graph(&mut self, edges: &[Edge]) -> Term {
        let no_edges = || Incident { entering: Term::NIL, leaving: Term::NIL };
        let mut incident: BTreeMap<u64, Incident> = BTreeMap::new();
        let mut all_edges = Term::NIL;
        for (number, edge) in edges.iter().enumerate().rev() {
            let number = self.numeral(number as u64);
            let from = self.numeral(edge.from);
            let to = self.numeral(edge.to);
            let enabled = self.variable(edge.enabled);
            let capacity = match edge.capacity {
                Capacity::Constant(value) => self.constant(value),
                Capacity::Vector(name) => self.vector(&self.gnf.vectors[&name]),
            };
            let term = self.terms.apply_all(self.symbols.edge, &[number, from, to, enabled, capacity]);
            all_edges = self.terms.apply2(Term::CONS, term, all_edges);
            let head = incident.entry(edge.to).or_insert_with(no_edges);
            head.entering = self.terms.apply2(Term::CONS, term, head.entering);
            let tail = incident.entry(edge.from).or_insert_with(no_edges);
            tail.leaving = self.terms.apply2(Term::CONS, term, tail.leaving);
        }
        let mut vertices = Term::NIL;
        for (number, Incident { entering, leaving }) in incident.into_iter().rev() {
            let number = self.numeral(number);
            let vertex = self.terms.apply_all(self.symbols.vertex, &[number, entering, leaving]);
            vertices = self.terms.apply2(Term::CONS, vertex, vertices);
        }
        self.terms.apply2(self.symbols.graph, all_edges, vertices)
    }
}
