//! The symbols of `vocabulary.eo`, and the terms for the arguments of a line.

use std::collections::BTreeMap;

use super::gnf::{Argument, Capacity, Edge, Problem};
use crate::trusted::clausal::Lit;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Store, Term};

pub(super) struct Vocabulary {
    pub int_sort: Term,
    pub graph_sort: Term,
    pub vector_sort: Term,
    pub not: Term,
    pub or: Term,
    pub atom: Term,
    pub variable: Term,
    pub auxiliary: Term,
    pub input: Term,
    pub gate: Term,
    /// The output, then the inputs.
    pub pins: [Term; 4],
    pub bits: Term,
    pub no_bits: Term,
    pub arc: Term,
    pub find_flow: Term,
    pub find_cut: Term,
    edge: Term,
    vertex: Term,
    graph: Term,
}

impl Vocabulary {
    pub fn of(env: &Env) -> Result<Vocabulary> {
        let symbol = |name: &str| {
            env.symbols.theory_symbol(name).ok_or_else(|| {
                Error::new(ErrorKind::Signature, format!("the signature does not declare `{name}`"))
                    .note("note", "one for monotonic theories includes smmt/vocabulary.eo")
            })
        };
        Ok(Vocabulary {
            int_sort: symbol("Int")?,
            graph_sort: symbol("Graph")?,
            vector_sort: symbol("Vector")?,
            not: symbol("not")?,
            or: symbol("or")?,
            atom: symbol("atom")?,
            variable: symbol("variable")?,
            auxiliary: symbol("auxiliary")?,
            input: symbol("input")?,
            gate: symbol("gate")?,
            pins: [symbol("pin.out")?, symbol("pin.x")?, symbol("pin.y")?, symbol("pin.z")?],
            bits: symbol("bits")?,
            no_bits: symbol("no_bits")?,
            arc: symbol("arc")?,
            find_flow: symbol("find_flow")?,
            find_cut: symbol("find_cut")?,
            edge: symbol("edge")?,
            vertex: symbol("vertex")?,
            graph: symbol("graph")?,
        })
    }

    /// The term for an argument, in the definition of the atom or, unless `positive`, of its negation.
    pub fn argument(&self, terms: &mut Store, problem: &Problem, argument: Argument, positive: bool) -> Term {
        match argument {
            Argument::Atom if positive => self.atom,
            Argument::Atom => terms.apply(self.not, self.atom),
            Argument::Number(number) => terms.integer(number as i64),
            Argument::Vector(id) => self.vector(terms, &problem.vectors[&id]),
            Argument::Graph(id) => self.graph(terms, problem, &problem.graphs[&id]),
        }
    }

    fn variable(&self, terms: &mut Store, variable: Lit) -> Term {
        let number = terms.integer(variable.variable() as i64);
        terms.apply(self.variable, number)
    }

    fn vector(&self, terms: &mut Store, bits: &[Lit]) -> Term {
        let bits: Vec<Term> = bits.iter().map(|&bit| self.variable(terms, bit)).collect();
        terms.prepend(self.bits, &bits, self.no_bits)
    }

    fn constant(&self, terms: &mut Store, value: u64) -> Term {
        let places = (0..u64::BITS - value.leading_zeros()).rev();
        places.fold(self.no_bits, |higher, place| terms.apply2(self.bits, (value >> place & 1 == 1).into(), higher))
    }

    fn graph(&self, terms: &mut Store, problem: &Problem, edges: &[Edge]) -> Term {
        // For each vertex, the lists of the edges that enter and leave it.
        let mut ends: BTreeMap<u64, [Term; 2]> = BTreeMap::new();
        let mut all = Term::NIL;
        for (number, edge) in edges.iter().enumerate().rev() {
            let [number, from, to] = [number as u64, edge.from, edge.to].map(|number| terms.integer(number as i64));
            let enabled = self.variable(terms, edge.enabled);
            let capacity = match edge.capacity {
                Capacity::Constant(value) => self.constant(terms, value),
                Capacity::Vector(id) => self.vector(terms, &problem.vectors[&id]),
            };
            let term = terms.apply_all(self.edge, &[number, from, to, enabled, capacity]);
            all = terms.apply2(Term::CONS, term, all);
            for (side, vertex) in [edge.to, edge.from].into_iter().enumerate() {
                let list = &mut ends.entry(vertex).or_insert([Term::NIL; 2])[side];
                *list = terms.apply2(Term::CONS, term, *list);
            }
        }
        let vertices = ends.into_iter().rfold(Term::NIL, |later, (vertex, [entering, leaving])| {
            let number = terms.integer(vertex as i64);
            let vertex = terms.apply_all(self.vertex, &[number, entering, leaving]);
            terms.apply2(Term::CONS, vertex, later)
        });
        terms.apply2(self.graph, all, vertices)
    }
}
