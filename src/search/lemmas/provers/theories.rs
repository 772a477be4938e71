//! Asks the theories in turn for axioms against an assignment, the cheapest and the most decisive first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clauses;
use super::equality::{Graph, Node, NodeId};
use super::{arithmetic, arrays};
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::calculi::Calculus;
use crate::search::lemmas::linear::Forms;
use crate::search::lemmas::words::Words;
use crate::search::notation::is_declared;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::Derivation;
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Attribute, Bounded, Term};

enum Stage {
    Congruence,
    Tightening,
    Definitions,
    Reads { all: bool },
    Disequalities,
    SharedEquations,
    Branching,
    Guesses,
    Quantifiers,
}

/// What is asked of any assignment, and what only of a total one, since it needs case splits.
const PARTIAL: [Stage; 5] =
    [Stage::Congruence, Stage::Tightening, Stage::Definitions, Stage::Reads { all: false }, Stage::Disequalities];
const TOTAL: [Stage; 5] =
    [Stage::SharedEquations, Stage::Branching, Stage::Guesses, Stage::Reads { all: true }, Stage::Quantifiers];

pub(super) struct Theories<'a> {
    pub(super) words: &'a Words,
    pub(super) calculus: &'a dyn Calculus,
    pub(super) forms: Forms,
    /// The terms of the last assignment, with its equations and its disequalities.
    pub(super) graph: Graph,
    pub(super) apart: Vec<(NodeId, NodeId)>,
    /// The terms whose definitions were looked for.
    pub(super) defined: FxHashSet<Term>,
    pub(super) witnesses: FxHashSet<Term>,
    /// The atoms about bit-vectors, and one of them that is neither a circuit nor a bit of a constant or an `ite`.
    pub(super) blasted: FxHashSet<Term>,
    pub(super) unblasted: Option<Term>,
    /// The axioms about quantifiers so far.
    pub(super) instances: FxHashSet<Axiom>,
}

impl<'a> Theories<'a> {
    pub(super) fn new(words: &'a Words, calculus: &'a dyn Calculus) -> Theories<'a> {
        let (forms, graph, apart, defined, witnesses, blasted, unblasted, instances) = Default::default();
        Theories { words, calculus, forms, graph, apart, defined, witnesses, blasted, unblasted, instances }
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
        let builder = &mut steps.builder();
        let mut add = |builder: &mut Builder<'_>, axioms: Vec<Axiom>| -> Bounded<bool> {
            axioms.into_iter().try_fold(false, |any, axiom| Ok(clauses.add_axiom(builder, words, axiom)? | any))
        };
        // Congruence gives the shorter proof of a chain of equations. With no equation it seldom has anything to say.
        let has_equation =
            assignment.iter().any(|literal| builder.kernel.terms.binary(words.equals, literal.atom).is_some());
        if has_equation && self.close(builder, assignment).and_then(|axioms| add(builder, axioms))? {
            return Ok(true);
        }
        let model = match arithmetic::check(builder.kernel, words, &mut self.forms, assignment)? {
            Ok(model) => model,
            Err(conflict) => return Ok(add(builder, vec![conflict])?),
        };
        for stage in PARTIAL.iter().skip(usize::from(has_equation)).chain(TOTAL.iter().filter(|_| total)) {
            let builder = &mut steps.builder();
            let axioms = match stage {
                Stage::Congruence => self.close(builder, assignment)?,
                Stage::Tightening => model.tightenings(builder.kernel, words)?,
                Stage::Definitions => [self.definitions(builder)?, self.circuits(steps, assignment)?].concat(),
                Stage::Reads { all } => arrays::reads(&self.graph, words, *all),
                Stage::Disequalities => model.orderings(),
                Stage::SharedEquations => self.shared_equations(builder, &model)?,
                Stage::Branching => model.branch(builder.kernel, words)?.into_iter().collect(),
                Stage::Quantifiers => self.quantifiers(builder, assignment)?,
                Stage::Guesses => [self.extensions(builder), self.candidates(builder, &model)?].concat(),
            };
            if add(&mut steps.builder(), axioms)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Closes the assignment's equations under congruence, and explains an equation that contradicts it.
    fn close(&mut self, builder: &mut Builder<'_>, assignment: &[Literal]) -> Bounded<Vec<Axiom>> {
        let (mut graph, mut predicates) = (Graph::default(), Vec::new());
        self.apart.clear();
        for &Literal { atom, positive } in assignment {
            if let Some((a, b)) = builder.kernel.terms.binary(self.words.equals, atom) {
                let (a, b) = (graph.insert(builder, a)?, graph.insert(builder, b)?);
                if positive { graph.equate(a, b) } else { self.apart.push((a, b)) }
            } else if self.words.connectives.gate(builder.kernel, atom)?.is_none() {
                predicates.push((graph.insert(builder, atom)?, Term::from(positive)));
            }
        }
        self.graph = graph;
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
