//! The search for a model of a monotonic definition, with every input at least as great as the assumptions allow.
//! It is not trusted: it can only change a [`Trial`], which decides whether that is a model.

use super::bound::{Ceiling, Trial};
use super::definition::{ATOM, Definition, Input, Role, TRUE};
use super::network::{Arc, Search};
use super::support::Triple;
use crate::trusted::clausal::{self, Formula, Lit, Outcome, Priority, Stop};
use crate::trusted::error::Result;

/// The greatest value that the assumptions allow these bits of the problem, or more.
pub(super) type Greatest<'a> = &'a mut dyn FnMut(&[Lit]) -> Result<u64>;

/// A monotonic definition, and what it takes to find its models.
pub(super) struct Finder {
    trial: Trial,
    positive: bool,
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
    fn of(&mut self, inputs: &[Input], input: usize, greatest: Greatest) -> Result<u64> {
        if let Some(ceiling) = self.known[input] {
            return Ok(ceiling);
        }
        self.asked.push(input);
        Ok(*self.known[input].insert(greatest(&inputs[input].bits)?))
    }

    /// The value of a constant, or of a literal of an input that is at its ceiling.
    #[inline]
    fn holds(&mut self, definition: &Definition, literal: Lit, greatest: Greatest) -> Result<bool> {
        let Role::Input(input) = definition.roles[literal.variable()] else { return Ok(literal == TRUE) };
        let place = literal.variable() - definition.inputs[input as usize].copy.start;
        Ok((self.of(&definition.inputs, input as usize, greatest)? >> place & 1 == 1) == literal.is_positive())
    }
}

impl Finder {
    /// For the definition of an atom or, unless `positive`, of its negation.
    pub fn new(definition: Definition, positive: bool) -> Finder {
        let mut is_outside = vec![true; definition.inputs.len()];
        let arcs = definition.network.iter().flat_map(|network| &network.arcs);
        for literal in arcs.flat_map(|arc| arc.capacity.iter().chain([&arc.enabled])) {
            if let Role::Input(input) = definition.roles[literal.variable()] {
                is_outside[input as usize] = false;
            }
        }
        Finder {
            ceilings: Ceilings { known: vec![None; is_outside.len()], asked: Vec::new() },
            outside: (0..is_outside.len()).filter(|&input| is_outside[input]).collect(),
            trial: Trial::new(definition, positive),
            positive,
            search: Search::default(),
        }
    }

    pub fn definition(&self) -> &Definition {
        self.trial.definition()
    }

    /// A bound whose ceilings the assumptions respect. It tries the witness `given` first.
    pub fn find(&mut self, given: Option<&[Triple]>, greatest: Greatest, stop: Stop) -> Result<Option<Vec<Ceiling>>> {
        self.ceilings.asked.drain(..).for_each(|input| self.ceilings.known[input] = None);
        let has_network = self.definition().network.is_some();
        for triples in given.filter(|_| has_network).map(Some).into_iter().chain([None]) {
            self.trial.reset();
            self.advise(triples, greatest)?;
            if self.repair(greatest)? {
                return Ok(self.trial.bound());
            }
        }
        // If a best flow or cut is no witness, there is none, and a solver could take long to show that.
        if has_network { Ok(None) } else { self.solve(stop) }
    }

    fn advise(&mut self, triples: Option<&[Triple]>, greatest: Greatest) -> Result<()> {
        let definition = self.trial.definition();
        let Some(network) = &definition.network else { return Ok(()) };
        let mut capacity = |arc: &Arc| {
            let mut holds = |literal| self.ceilings.holds(definition, literal, greatest);
            let bits = if holds(arc.enabled)? { &arc.capacity[..] } else { &[] };
            bits.iter().try_rfold(0, |higher, &bit| Ok(higher << 1 | u64::from(holds(bit)?)))
        };
        for literal in network.witness(&mut self.search, triples, &mut capacity)? {
            self.trial.set(literal);
        }
        Ok(())
    }

    /// Lowers an input to its ceiling. Returns whether that changed it.
    fn lower(&mut self, input: usize, greatest: Greatest) -> Result<bool> {
        let inputs = &self.trial.definition().inputs;
        let (ceiling, mut changed) = (self.ceilings.of(inputs, input, greatest)?, false);
        for (place, bit) in inputs[input].copy.clone().enumerate() {
            let literal = Lit::new(bit, ceiling >> place & 1 == 1);
            changed |= !self.trial.holds(literal);
            self.trial.set(literal);
        }
        Ok(changed)
    }

    /// Mends false clauses in order: by lowering an input, or else by making the first literal true, if it is a gate
    /// or a positive auxiliary variable. That finds the least model of a Horn definition, and evaluates circuits.
    /// Inputs that no false clause has stay where they are, and so out of the bound.
    fn repair(&mut self, greatest: Greatest) -> Result<bool> {
        // Gates that contradict themselves would go on for ever.
        'mend: for _ in 0..16 * self.definition().roles.len() {
            let Some(id) = self.trial.false_clause() else { return Ok(true) };
            for index in 0..self.definition().clauses.clause(id).len() {
                let literal = self.definition().clauses.clause(id)[index];
                if let Role::Input(input) = self.definition().roles[literal.variable()]
                    && self.lower(input as usize, greatest)?
                {
                    continue 'mend;
                }
            }
            let first = self.definition().clauses.clause(id).first().copied().unwrap_or(TRUE);
            let role = self.definition().roles[first.variable()];
            if self.definition().is_of_gate[id.index()] || role == Role::Auxiliary && first.is_positive() {
                self.trial.set(first);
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
    fn solve(&mut self, stop: Stop) -> Result<Option<Vec<Ceiling>>> {
        let definition = self.trial.definition();
        let mut formula: Formula = definition.clauses.clone();
        formula.add(&[if self.positive { !ATOM } else { ATOM }]);
        for literal in definition.inputs.iter().flat_map(|input| input.copy.clone()).map(|bit| Lit::new(bit, true)) {
            formula.add(&[if self.trial.holds(literal) { literal } else { !literal }]);
        }
        let Outcome::Satisfiable(values) = clausal::solve(&formula, Priority::CoreFirst, 1, stop)? else {
            return Ok(None);
        };
        values.into_iter().enumerate().for_each(|(variable, value)| self.trial.set(Lit::new(variable, value)));
        Ok(self.trial.bound())
    }
}
