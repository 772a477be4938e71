//! The search for a model of a monotonic definition, with every input at least as great as the assumptions allow.
//! It can only change a [`Witness`], which decides whether that is a model.

use super::network::{Network, Search};
use super::support::Triple;
use crate::search::clausal::{self, Outcome, Priority};
use crate::trusted::clausal::{Formula, Lit, Stop};
use crate::trusted::error::Result;
use crate::trusted::formats::smmt::Witness;
use crate::trusted::formats::smmt::definition::{ATOM, AdvisedArc, GnfDefinition, MonotonicInput, TRUE, VariableKind};

/// The greatest value that the assumptions allow these bits of the problem, or more.
pub(super) type Greatest<'a> = &'a mut dyn FnMut(&[Lit]) -> Result<u64>;

/// A monotonic definition, and what it takes to find its models.
pub(super) struct Finder<'a> {
    pub witness: Witness<'a>,
    network: Option<Network>,
    search: Search,
    ceilings: Ceilings,
    /// The inputs that no arc has.
    outside: Vec<usize>,
}

/// The ceiling of each input, asked for when it is first needed.
struct Ceilings {
    known: Vec<Option<u64>>,
    asked: Vec<usize>,
}

impl Ceilings {
    #[inline]
    fn of(&mut self, inputs: &[MonotonicInput], input: usize, greatest: Greatest) -> Result<u64> {
        if let Some(ceiling) = self.known[input] {
            return Ok(ceiling);
        }
        self.asked.push(input);
        Ok(*self.known[input].insert(greatest(&inputs[input].bits)?))
    }

    /// The value of a constant, or of a literal of an input that is at its ceiling.
    #[inline]
    fn holds(&mut self, definition: &GnfDefinition, literal: Lit, greatest: Greatest) -> Result<bool> {
        let VariableKind::Input(input) = definition.kinds()[literal.variable()] else { return Ok(literal == TRUE) };
        let place = literal.variable() - definition.inputs()[input as usize].copy.start;
        Ok((self.of(definition.inputs(), input as usize, greatest)? >> place & 1 == 1) == literal.is_positive())
    }
}

impl<'a> Finder<'a> {
    pub fn new(mut definition: GnfDefinition<'a>) -> Self {
        let network = definition.advice.take().map(Network::new);
        let first = first_guess(&definition);
        let mut is_outside = vec![true; definition.inputs().len()];
        let arcs = network.iter().flat_map(|network| &network.arcs);
        for literal in arcs.flat_map(|arc| arc.capacity.iter().chain([&arc.enabled])) {
            if let VariableKind::Input(input) = definition.kinds()[literal.variable()] {
                is_outside[input as usize] = false;
            }
        }
        Finder {
            ceilings: Ceilings { known: vec![None; is_outside.len()], asked: Vec::new() },
            outside: (0..is_outside.len()).filter(|&input| is_outside[input]).collect(),
            witness: Witness::new(definition, |variable| first[variable]),
            network,
            search: Search::default(),
        }
    }

    #[inline]
    fn definition(&self) -> &GnfDefinition<'a> {
        self.witness.definition()
    }

    /// Whether it finds a model whose inputs the assumptions cannot exceed. It tries the witness `given` first.
    pub fn find(&mut self, given: Option<&[Triple]>, greatest: Greatest, stop: Stop) -> Result<bool> {
        self.ceilings.asked.drain(..).for_each(|input| self.ceilings.known[input] = None);
        let has_network = self.network.is_some();
        for triples in given.filter(|_| has_network).map(Some).into_iter().chain([None]) {
            self.witness.reset();
            self.advise(triples, greatest)?;
            if self.repair(greatest)? {
                return Ok(true);
            }
        }
        // If a best flow or cut is no witness, there is none, and a solver could take long to show that.
        if has_network { Ok(false) } else { self.solve(stop) }
    }

    fn advise(&mut self, triples: Option<&[Triple]>, greatest: Greatest) -> Result<()> {
        let definition = self.witness.definition();
        let Some(network) = &self.network else { return Ok(()) };
        let mut capacity = |arc: &AdvisedArc| {
            let mut holds = |literal| self.ceilings.holds(definition, literal, greatest);
            let bits = if holds(arc.enabled)? { &arc.capacity[..] } else { &[] };
            bits.iter().try_rfold(0, |higher, &bit| Ok(higher << 1 | u64::from(holds(bit)?)))
        };
        for literal in network.witness(&mut self.search, triples, &mut capacity)? {
            self.witness.set(literal);
        }
        Ok(())
    }

    /// Lowers an input to its ceiling. Returns whether that changed it.
    fn lower(&mut self, input: usize, greatest: Greatest) -> Result<bool> {
        let inputs = self.witness.definition().inputs();
        let (ceiling, mut changed) = (self.ceilings.of(inputs, input, greatest)?, false);
        for (place, bit) in inputs[input].copy.clone().enumerate() {
            let literal = Lit::new(bit, ceiling >> place & 1 == 1);
            changed |= !self.witness.holds(literal);
            self.witness.set(literal);
        }
        Ok(changed)
    }

    /// Mends false clauses in order: by lowering an input, or else by making the first literal true, if it is a gate
    /// or a positive auxiliary variable. That finds the least model of a Horn definition, and evaluates circuits.
    /// Inputs that no false clause has stay where they are, and so out of the bound.
    fn repair(&mut self, greatest: Greatest) -> Result<bool> {
        // Gates that contradict themselves would go on for ever.
        'mend: for _ in 0..16 * self.definition().kinds().len() {
            let Some(id) = self.witness.false_clause() else { return Ok(true) };
            for index in 0..self.definition().clauses().clause(id).len() {
                let literal = self.definition().clauses().clause(id)[index];
                if let VariableKind::Input(input) = self.definition().kinds()[literal.variable()]
                    && self.lower(input as usize, greatest)?
                {
                    continue 'mend;
                }
            }
            let first = self.definition().clauses().clause(id).first().copied().unwrap_or(TRUE);
            let role = self.definition().kinds()[first.variable()];
            if self.definition().is_of_gate[id.index()] || role == VariableKind::Auxiliary && first.is_positive() {
                self.witness.set(first);
                continue;
            }
            let mut changed = false;
            for index in 0..self.outside.len() {
                changed |= self.lower(self.outside[index], greatest)?;
            }
            if !changed {
                return Ok(false);
            }
        }
        Ok(false)
    }

    /// Leaves the auxiliary variables to the SAT solver, with the inputs where they are.
    fn solve(&mut self, stop: Stop) -> Result<bool> {
        let definition = self.witness.definition();
        let mut formula: Formula = definition.clauses().clone();
        formula.add(&[if definition.is_positive() { !ATOM } else { ATOM }], false);
        for literal in definition.inputs().iter().flat_map(|input| input.copy.clone()).map(|bit| Lit::new(bit, true)) {
            formula.add(&[if self.witness.holds(literal) { literal } else { !literal }], false);
        }
        let Outcome::Satisfiable(values) = clausal::solve(&formula, Priority::CoreFirst, 1, stop)? else {
            return Ok(false);
        };
        values.into_iter().enumerate().for_each(|(variable, value)| self.witness.set(Lit::new(variable, value)));
        Ok(self.witness.false_clause().is_none())
    }
}

/// By variable, a value to start from: the inputs are true and the gates have their right values, so that few clauses
/// are false.
fn first_guess(definition: &GnfDefinition<'_>) -> Vec<bool> {
    let kinds = definition.kinds();
    let mut values: Vec<bool> =
        kinds.iter().map(|kind| matches!(kind, VariableKind::True | VariableKind::Input(_))).collect();
    values[ATOM.variable()] = !definition.is_positive();
    for (clause, &is_of_gate) in definition.clauses().clauses.iter().zip(&definition.is_of_gate) {
        if is_of_gate
            && let Some(&output) = clause.first()
            && kinds[output.variable()] == VariableKind::Gate
            && !clause.iter().any(|literal| values[literal.variable()] == literal.is_positive())
        {
            values[output.variable()] = output.is_positive();
        }
    }
    values
}
