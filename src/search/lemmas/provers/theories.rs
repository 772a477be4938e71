//! Asks the theories in turn for axioms against an assignment, the cheapest and the most decisive first.

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::clauses::{Clauses, Origin};
use super::datatypes;
use super::equality::{Graph, Node, NodeId};
use crate::search::lemmas::axiom::{Axiom, Prover};
use crate::search::lemmas::calculi::{Calculus, Session};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::linear::Forms;
use crate::search::lemmas::words::Words;
use crate::search::lemmas::{Attempt, optional};
use crate::search::notation::is_declared;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Derivation, Line, Literal};
use crate::trusted::kernel::{Attribute, Bounded, Term};

enum Stage {
    Congruence,
    Tightening,
    Definitions,
    Reads { all: bool },
    Datatypes { all: bool },
    Disequalities,
    SharedEquations,
    Branching,
    Guesses,
    Quantifiers,
    Values,
}

/// What is asked of any assignment, and what only of a total one, since it needs case splits.
const PARTIAL: [Stage; 6] = [
    Stage::Congruence,
    Stage::Tightening,
    Stage::Definitions,
    Stage::Reads { all: false },
    Stage::Datatypes { all: false },
    Stage::Disequalities,
];
const TOTAL: [Stage; 7] = [
    Stage::SharedEquations,
    Stage::Branching,
    Stage::Guesses,
    Stage::Reads { all: true },
    Stage::Datatypes { all: true },
    Stage::Quantifiers,
    Stage::Values,
];

enum Atom {
    Equation(NodeId, NodeId),
    Predicate(NodeId),
    Gate,
}

pub(super) struct Theories<'a> {
    pub(super) words: &'a Words,
    pub(super) calculus: &'a dyn Calculus,
    pub(super) forms: Forms,
    arithmetic: Arithmetic,
    /// The terms met so far, with the equations and the disequalities of the last assignment.
    pub(super) graph: Graph,
    pub(super) apart: Vec<(NodeId, NodeId)>,
    /// The number of nodes whose definitions were looked for, and of atoms that [`Theories::define`] has seen.
    pub(super) defined: usize,
    entered: usize,
    pub(super) witnesses: FxHashSet<Term>,
    /// The atoms that were looked at for a circuit, and those among them that are about bit-vectors.
    pub(super) examined: FxHashSet<Term>,
    pub(super) blasted: FxHashSet<Term>,
    /// The vectors that are taken bit by bit, and the atoms about vectors that have no circuit.
    pub(super) unblasted: Vec<Term>,
    /// The laws that were asked for, and whether the calculus has each.
    pub(super) laws: FxHashMap<Law, bool>,
    /// The laws that are yet to be asked for, and the lines of laws that are no clauses yet.
    pub(super) wanted: Vec<Law>,
    lines: Vec<(Line, Prover)>,
    pub(super) rounds_of_values: usize,
    pub(super) has_tried_values: bool,
    /// The axioms about quantifiers so far.
    pub(super) instances: FxHashSet<Axiom>,
}

impl<'a> Theories<'a> {
    /// They do not look into the closed terms until [`Theories::open`] is called.
    pub(super) fn new(
        words: &'a Words,
        calculus: &'a dyn Calculus,
        closed: FxHashSet<Term>,
        deadline: Option<Instant>,
    ) -> Theories<'a> {
        Theories {
            words,
            calculus,
            forms: Forms::default(),
            arithmetic: Arithmetic::until(deadline),
            graph: Graph::leaving_closed(closed),
            apart: Vec::new(),
            defined: 0,
            entered: 0,
            witnesses: FxHashSet::default(),
            examined: FxHashSet::default(),
            blasted: FxHashSet::default(),
            unblasted: Vec::new(),
            laws: FxHashMap::default(),
            wanted: Vec::new(),
            lines: Vec::new(),
            rounds_of_values: 0,
            has_tried_values: false,
            instances: FxHashSet::default(),
        }
    }

    pub(super) fn open(&mut self) {
        self.graph = Graph::default();
        self.apart.clear();
        self.defined = 0;
        self.entered = 0;
    }

    /// Whether the search has turned to a method that may never end: trying values, or taking vectors for integers.
    pub(super) fn is_open_ended(&self) -> bool {
        let is_converted = |(_, node): (NodeId, &Node)| node.head() == self.words.int_to_bv;
        self.has_tried_values || self.calculus.blasting_rule().is_none() && self.graph.nodes().any(is_converted)
    }

    /// Adds what holds of the terms in all new atoms, and returns whether there was anything. Every total assignment
    /// would need it.
    pub(super) fn define(&mut self, steps: &mut Derivation<'_>, clauses: &mut Clauses) -> Attempt<bool> {
        let atoms = clauses.atoms()[self.entered..].to_vec();
        self.entered += atoms.len();
        for &atom in &atoms {
            self.enter(&mut steps.builder(), atom)?;
        }
        let axioms = [self.definitions(steps)?, self.circuits(steps, &atoms)?].concat();
        self.add(steps, clauses, axioms)
    }

    /// Adds axioms to the clauses, and returns whether one was new. If the assignment is `total` and none is, the
    /// theories have a model of it.
    pub(super) fn extend(
        &mut self,
        steps: &mut Derivation<'_>,
        clauses: &mut Clauses,
        assignment: &[Literal],
        total: bool,
    ) -> Attempt<bool> {
        let words = self.words;
        let open: Vec<Literal> =
            assignment.iter().filter(|literal| !self.graph.is_closed(literal.atom)).copied().collect();
        // Congruence gives the shorter proof of a chain of equations. With no equation it seldom has anything to say.
        let has_equation = open.iter().any(|literal| steps.kernel().terms.binary(words.equals, literal.atom).is_some());
        if has_equation {
            let axioms = self.close(&mut steps.builder(), assignment)?;
            if self.add(steps, clauses, axioms)? {
                return Ok(true);
            }
        }
        let model = match self.arithmetic.check(steps.kernel_mut(), words, &mut self.forms, &open)? {
            Ok(model) => model,
            Err(conflicts) => return self.add(steps, clauses, conflicts),
        };
        for stage in PARTIAL.iter().skip(usize::from(has_equation)).chain(TOTAL.iter().filter(|_| total)) {
            let builder = &mut steps.builder();
            let axioms = match stage {
                // These may go on for long, which is in vain if the goal rests on what is closed.
                Stage::Branching | Stage::Quantifiers | Stage::Values if self.graph.has_closed_terms() => continue,
                Stage::Congruence => self.close(builder, assignment)?,
                Stage::Tightening => model.tightenings(builder.kernel, words)?,
                Stage::Definitions if total => continue,
                Stage::Definitions => {
                    let atoms: Vec<Term> = open.iter().map(|literal| literal.atom).collect();
                    [self.definitions(steps)?, self.circuits(steps, &atoms)?].concat()
                }
                Stage::Reads { all } => self.reads(builder, *all, total)?,
                Stage::Datatypes { all } => {
                    self.wanted.extend(datatypes::laws(builder.kernel, &self.graph, words, *all)?);
                    Vec::new()
                }
                Stage::Disequalities => model.orderings(),
                Stage::SharedEquations => self.shared_equations(builder, &model)?,
                Stage::Branching => model.branch(builder.kernel, words)?.into_iter().collect(),
                Stage::Quantifiers => self.quantifiers(builder, assignment)?,
                Stage::Guesses => {
                    let products = self.equal_products(builder, &model)?;
                    [self.extensions(builder), self.candidates(builder, &model)?, products].concat()
                }
                Stage::Values => self.at_values(builder, &model)?,
            };
            if self.add(steps, clauses, axioms)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Has a law derived, unless it was before, and returns whether the calculus has it.
    pub(super) fn invoke(&mut self, steps: &mut Derivation<'_>, law: Law) -> Attempt<bool> {
        if let Some(&holds) = self.laws.get(&law) {
            return Ok(holds);
        }
        let lines = optional(self.calculus.law(&mut Session { steps, words: self.words }, law))?.unwrap_or_default();
        self.laws.insert(law, !lines.is_empty());
        self.lines.extend(lines.iter().map(|&line| (line, law.prover())));
        Ok(!lines.is_empty())
    }

    /// Adds the axioms and the laws that are due, and returns whether one was new.
    fn add(&mut self, steps: &mut Derivation<'_>, clauses: &mut Clauses, axioms: Vec<Axiom>) -> Attempt<bool> {
        let words = self.words;
        for law in std::mem::take(&mut self.wanted) {
            self.invoke(steps, law)?;
        }
        let mut is_new = !self.lines.is_empty();
        for (line, prover) in self.lines.drain(..) {
            let fact = steps.formula(line);
            let literals = self.calculus.literals(&mut Session { steps, words }, fact);
            clauses.add(steps.kernel(), words, &literals, Origin::Line(line, prover));
        }
        for axiom in axioms {
            is_new |= clauses.add_axiom(&mut steps.builder(), words, axiom)?;
        }
        Ok(is_new)
    }

    /// What an atom is to the graph, which gets its terms.
    fn enter(&mut self, builder: &mut Builder<'_>, atom: Term) -> Bounded<Atom> {
        if !self.graph.is_closed(atom) {
            if let Some((a, b)) = builder.kernel.terms.binary(self.words.equals, atom) {
                return Ok(Atom::Equation(self.graph.insert(builder, a)?, self.graph.insert(builder, b)?));
            } else if self.words.connectives.gate(builder.kernel, atom)?.is_some() {
                return Ok(Atom::Gate);
            }
        }
        Ok(Atom::Predicate(self.graph.insert(builder, atom)?))
    }

    /// Closes the assignment's equations under congruence, and explains an equation that contradicts it.
    fn close(&mut self, builder: &mut Builder<'_>, assignment: &[Literal]) -> Bounded<Vec<Axiom>> {
        let mut equations = Vec::new();
        let mut predicates = Vec::new();
        self.apart.clear();
        for &Literal { atom, positive } in assignment {
            match self.enter(builder, atom)? {
                Atom::Equation(a, b) if positive => equations.push((a, b)),
                Atom::Equation(a, b) => self.apart.push((a, b)),
                Atom::Predicate(node) => predicates.push((node, Term::from(positive))),
                Atom::Gate => {}
            }
        }
        self.graph.equate(&equations);
        let graph = &self.graph;
        if let Some(&(a, b)) = self.apart.iter().find(|&&(a, b)| graph[a].class == graph[b].class) {
            return Ok(graph.explain(a, b));
        }
        // Arithmetic and circuits tell their own literals apart.
        let (terms, words) = (&builder.kernel.terms, self.words);
        let is_value = |node: &Node| {
            terms.value(node.term).is_some() && !words.is_numeric(node.sort) && !words.is_bit_vector(terms, node.sort)
        };
        let literals = graph.nodes().filter(|(_, node)| is_value(node)).map(|(id, node)| (id, node.term));
        let mut values = FxHashMap::default();
        for (node, value) in predicates.into_iter().chain(literals) {
            let (other, other_value) = *values.entry(graph[node].class).or_insert((node, value));
            if other_value != value {
                let different = (graph[node].sort != Term::BOOL).then_some(Axiom::Different(value, other_value));
                return Ok(graph.explain(node, other).into_iter().chain(different).collect());
            }
        }
        Ok(Vec::new())
    }
}

/// Whether the sort is one that a problem declared and that is no datatype, so that it has any number of values.
pub(super) fn is_free_sort(builder: &Builder<'_>, sort: Term) -> bool {
    let head = builder.kernel.terms.spine(sort).0;
    is_declared(builder, head) && builder.kernel.attribute(head) == Attribute::None
}
