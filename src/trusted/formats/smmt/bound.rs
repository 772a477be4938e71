//! Bounds: what a model of a monotonic definition proves.
//!
//! A definition forces its literal whenever that holds. So if it has a model in which the literal is false, the
//! literal does not hold at that model's inputs; and being monotonic, it holds at no smaller inputs either. The bound
//! is the clause "the literal is false, or an input exceeds its value in the model".
//!
//! Nothing is assumed about where a model comes from: every clause is checked against it. That costs only as much as
//! the model differs from a base assignment, since a clause can only become false when one of its literals does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::definition::{ATOM, Definition, Role};
use crate::trusted::clausal::{ClauseId, Lit};

/// An assignment to the variables of a monotonic definition, in which the defined literal is false.
pub(super) struct Trial {
    definition: Definition,
    /// By literal.
    is_true: Vec<bool>,
    /// The clauses that hold literal `i` are `holding[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    holding: Vec<ClauseId>,
    /// Every false clause is among these.
    suspects: BinaryHeap<Reverse<ClauseId>>,
    /// The literals made true since the base, in order. In the base, every input is as great as it can be.
    changes: Vec<Lit>,
    base_suspects: BinaryHeap<Reverse<ClauseId>>,
}

/// An input of a definition, by its number, and a value below its greatest.
pub(super) type Ceiling = (usize, u64);

impl Trial {
    /// The base for the definition of an atom or, unless `positive`, of its negation.
    pub fn new(definition: Definition, positive: bool) -> Trial {
        let clauses = &definition.clauses;
        let mut is_true = Vec::with_capacity(2 * definition.roles.len());
        for role in &definition.roles {
            let value = matches!(role, Role::True | Role::Input(_)) || *role == Role::Atom && !positive;
            is_true.extend([value, !value]);
        }
        let mut starts = vec![0; is_true.len() + 1];
        for (clause, &is_of_gate) in clauses.ids().map(|id| clauses.clause(id)).zip(&definition.is_of_gate) {
            clause.iter().for_each(|literal| starts[literal.index()] += 1);
            // Gates start with their right values, so that few clauses are false.
            if let Some(&output) = clause.first()
                && is_of_gate
                && definition.roles[output.variable()] == Role::Gate
                && !clause.iter().any(|literal| is_true[literal.index()])
            {
                is_true.swap(output.index(), (!output).index());
            }
        }
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut holding = vec![ClauseId::new(0); starts[is_true.len()]];
        let mut base_suspects = BinaryHeap::new();
        for id in clauses.ids() {
            for literal in clauses.clause(id) {
                starts[literal.index()] -= 1;
                holding[starts[literal.index()]] = id;
            }
            if !clauses.clause(id).iter().any(|literal| is_true[literal.index()]) {
                base_suspects.push(Reverse(id));
            }
        }
        Trial { definition, is_true, starts, holding, suspects: base_suspects.clone(), changes: vec![], base_suspects }
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.index()]
    }

    fn is_false(&self, id: ClauseId) -> bool {
        !self.definition.clauses.clause(id).iter().any(|&literal| self.holds(literal))
    }

    /// Goes back to the base.
    pub fn reset(&mut self) {
        for literal in self.changes.drain(..) {
            self.is_true.swap(literal.index(), (!literal).index());
        }
        self.suspects.clone_from(&self.base_suspects);
    }

    /// Makes a literal true, unless it is the atom's or a constant.
    pub fn set(&mut self, literal: Lit) {
        if self.holds(literal) || literal.variable() <= ATOM.variable() {
            return;
        }
        let falsified = (!literal).index();
        self.is_true.swap(literal.index(), falsified);
        self.changes.push(literal);
        for &id in &self.holding[self.starts[falsified]..self.starts[falsified + 1]] {
            if self.is_false(id) {
                self.suspects.push(Reverse(id));
            }
        }
    }

    /// The first clause that is false.
    pub fn false_clause(&mut self) -> Option<ClauseId> {
        while let Some(&Reverse(id)) = self.suspects.peek() {
            if self.is_false(id) {
                return Some(id);
            }
            self.suspects.pop();
        }
        None
    }

    /// If this is a model: the defined literal is false where no input exceeds its ceiling.
    pub fn bound(&mut self) -> Option<Vec<Ceiling>> {
        self.false_clause().is_none().then_some(())?;
        let Definition { roles, inputs, .. } = &self.definition;
        let lowered = self.changes.iter().filter_map(|literal| match roles[literal.variable()] {
            Role::Input(input) if !self.holds(Lit::new(literal.variable(), true)) => Some(input as usize),
            _ => None,
        });
        let value = |input: usize| {
            inputs[input].copy.clone().rfold(0, |higher, bit| higher << 1 | u64::from(self.holds(Lit::new(bit, true))))
        };
        let mut ceilings: Vec<Ceiling> = lowered.map(|input| (input, value(input))).collect();
        ceilings.sort_unstable();
        ceilings.dedup();
        Some(ceilings)
    }
}

/// Clauses that let `exceeds` be true just where `bits` is greater than `ceiling`, which is below its greatest value.
pub(super) fn exceeds(exceeds: Lit, bits: &[Lit], ceiling: u64) -> impl Iterator<Item = Vec<Lit>> {
    let is_one = move |place: usize| (ceiling + 1) >> place & 1 == 1;
    (0..bits.len()).filter(move |&place| is_one(place)).map(move |place| {
        let higher = (place + 1..bits.len()).filter(|&higher| !is_one(higher)).map(|higher| bits[higher]);
        [!exceeds, bits[place]].into_iter().chain(higher).collect()
    })
}
