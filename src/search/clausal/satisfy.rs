//! Proofs of satisfiability, which drat-trim checks under `-S`: any clause may be added, and only a redundant one deleted.
//!
//! The proof is undone from a model of the clauses that it leaves. A deleted clause that is false when it comes back is
//! mended by flipping one of its literals, which is possible if it is RAT on that. The result is a model of the formula.

use rustc_hash::FxHashMap;

use super::drat::Action;
use super::{Drat, Error, Formula, Lit, Mode, Outcome, Priority, Stop, as_set, poll, solve};

/// Checks that a proof leads to a model of the formula. `variables` is a bound on those of both.
pub fn satisfy(formula: &Formula, proof: &Drat, variables: usize, mode: Mode, stop: Stop) -> Result<(), Error> {
    if let Some(fault) = &proof.fault {
        return Err(fault.clone());
    }
    let lists: Vec<Vec<Lit>> = (0..proof.actions.len()).map(|list| proof.clause(list).collect()).collect();
    let mut clauses = Clauses { all: Vec::new(), is_live: Vec::new(), occurrences: vec![Vec::new(); 2 * variables] };
    let mut copies: FxHashMap<Vec<Lit>, Vec<usize>> = FxHashMap::default();
    for clause in formula.clauses.iter() {
        copies.entry(as_set(clause)).or_default().push(clauses.add(clause));
    }
    // Each record that has an effect, with the index of its clause.
    let mut changes = Vec::new();
    for (record, (action, list)) in proof.records().enumerate() {
        poll(stop, record)?;
        let clause = lists[list].as_slice();
        let copies = copies.entry(as_set(clause)).or_default();
        if action != Action::Delete {
            let index = clauses.add(clause);
            copies.push(index);
            changes.push((record, action, index));
        } else if !mode.ignores_deletions
            && let Some(index) = copies.pop()
        {
            clauses.is_live[index] = false;
            changes.push((record, action, index));
        }
    }
    let mut model = clauses.solve(stop)?;
    model.resize(variables, false);
    for (record, action, index) in changes.into_iter().rev() {
        poll(stop, record)?;
        clauses.is_live[index] = action == Action::Delete;
        if clauses.is_live[index] && !clauses.mend(index, &mut model) {
            let message = "the deleted clause is RAT on none of its literals";
            return Err(Error::in_proof(proof.position(record), message));
        }
    }
    if !formula.clauses.iter().all(|clause| is_true(clause, &model)) {
        return Err(Error::Search("the model that the proof leads to does not satisfy the formula".into()));
    }
    Ok(())
}

fn is_true(clause: &[Lit], model: &[bool]) -> bool {
    clause.iter().any(|literal| model[literal.variable()] == literal.is_positive())
}

struct Clauses<'a> {
    all: Vec<&'a [Lit]>,
    is_live: Vec<bool>,
    /// By literal: the indices of the clauses that hold it.
    occurrences: Vec<Vec<usize>>,
}

impl<'a> Clauses<'a> {
    fn add(&mut self, clause: &'a [Lit]) -> usize {
        for literal in clause {
            self.occurrences[literal.index()].push(self.all.len());
        }
        self.all.push(clause);
        self.is_live.push(true);
        self.all.len() - 1
    }

    /// A model of the live clauses.
    fn solve(&self, stop: Stop) -> Result<Vec<bool>, Error> {
        let mut left = Formula::default();
        for index in (0..self.all.len()).filter(|&index| self.is_live[index]) {
            left.add(self.all[index], false);
        }
        match solve(&left, Priority::CoreFirst, 1, stop)? {
            Outcome::Satisfiable(model) => Ok(model),
            Outcome::Refuted { .. } => {
                Err(Error::in_proof(None, "the clauses that the proof leaves are unsatisfiable"))
            }
        }
    }

    /// Makes a clause true, if need be by a flip that keeps the live clauses true. Returns whether that is possible.
    fn mend(&self, index: usize, model: &mut [bool]) -> bool {
        if is_true(self.all[index], model) {
            return true;
        }
        for &literal in self.all[index] {
            model[literal.variable()] ^= true;
            let others = &self.occurrences[(!literal).index()];
            if others.iter().all(|&other| !self.is_live[other] || is_true(self.all[other], model)) {
                return true;
            }
            model[literal.variable()] ^= true;
        }
        false
    }
}
