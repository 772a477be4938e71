//! The steps that the backward pass finds, last step first, and what becomes of them.

use std::mem;

use rustc_hash::FxHashMap;

use super::copies::LiteralSet;
use super::drat::Action;
use super::packed::PackedLists;
use super::passes::{Origin, Problem};
use super::{ClauseId, Error, FlatLists, Hint, Lit, Refutation, Stop, poll};
use crate::trusted::clausal::{LratSteps, StepChecker, rejected};

#[derive(Clone, Copy)]
pub struct FoundStep {
    pub id: ClauseId,
    /// The pivot of a RAT step, or the literal of a derived unit.
    pub first: Option<Lit>,
}

/// What one lane finds in one round. Each field has one entry for each step.
#[derive(Default)]
pub struct Found {
    pub steps: Vec<FoundStep>,
    pub hints: FlatLists<Hint>,
    /// The clauses that the step is the first to mark.
    pub marks: FlatLists<ClauseId>,
}

pub struct Trace<'a> {
    problem: Problem<'a>,
    /// The number of each step's clause.
    ids: Vec<ClauseId>,
    firsts: FxHashMap<ClauseId, Lit>,
    hints: PackedLists,
    /// The clauses that a step is the last to need, so that they are deleted after it.
    needed: FlatLists<ClauseId>,
    /// By number.
    is_needed: Vec<bool>,
    /// The clauses that the theory gave.
    pub lemmas: Vec<Vec<Lit>>,
}

impl<'a> Trace<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        Trace {
            problem,
            ids: Vec::new(),
            firsts: FxHashMap::default(),
            hints: PackedLists::default(),
            needed: FlatLists::default(),
            is_needed: vec![false; problem.explanation_id(0).index()],
            lemmas: Vec::new(),
        }
    }

    /// The memory that it takes, with the proof and the formula.
    pub fn bytes(&self) -> usize {
        let formula = 2 * size_of_val(&self.problem.formula.clauses.items[..]);
        formula + self.problem.proof.bytes() + self.hints.bytes() + 16 * (self.ids.len() + self.is_needed.len())
    }

    /// Adds the steps of a round.
    pub fn extend(&mut self, found: &Found) {
        for (step, &FoundStep { id, first }) in found.steps.iter().enumerate() {
            self.ids.push(id);
            self.firsts.extend(first.map(|first| (id, first)));
            self.hints.push(found.hints[step].iter().map(|hint| hint.0));
            self.needed.push(&found.marks[step]);
        }
        for id in &found.marks.items {
            self.is_needed.resize(self.is_needed.len().max(id.index() + 1), false);
            self.is_needed[id.index()] = true;
        }
    }

    /// Overwrites `clause` with that of a step.
    fn clause(&self, step: usize, set: &mut LiteralSet, clause: &mut Vec<Lit>) {
        let id = self.ids[step];
        clause.clear();
        clause.extend_from_slice(self.problem.load(id, set));
        if let Some(&first) = self.firsts.get(&id) {
            match clause.iter().position(|&literal| literal == first) {
                Some(position) => clause.swap(0, position),
                None => clause.push(first),
            }
        }
    }

    /// Gives the checker the steps of a proof without a theory, under the numbers that they have here.
    pub fn offer(&self, checker: &mut StepChecker<'_>, stop: Stop) -> Result<(), Error> {
        let (mut set, mut clause, mut hints) = (LiteralSet::default(), Vec::new(), Vec::new());
        checker.start(|id| self.is_needed[id.index()]);
        for step in (0..self.ids.len()).rev() {
            poll(stop, step)?;
            self.clause(step, &mut set, &mut clause);
            hints.clear();
            hints.extend(self.hints.get(step).map(Hint));
            checker.add(self.ids[step], &clause, &hints).map_err(|flaw| rejected(&flaw.describe(ClauseId::number)))?;
            for &id in &self.needed[step] {
                checker.delete(id);
            }
        }
        Ok(())
    }

    /// Puts the steps in order, and numbers the clauses as [`Refutation`] does.
    pub fn into_refutation(mut self) -> Refutation {
        let problem = self.problem;
        let given = mem::take(&mut self.lemmas).into_iter().enumerate();
        let given = given.map(|(index, lemma)| (problem.explanation_id(index), lemma));
        let (explanations, lemmas): (Vec<_>, _) =
            given.filter(|(id, _)| self.is_needed.get(id.index()) == Some(&true)).rev().unzip();
        let mut numbers = vec![ClauseId::new(0); self.is_needed.len()];
        for (index, id) in problem.formula.ids().chain(explanations).chain(self.ids.iter().copied().rev()).enumerate() {
            numbers[id.index()] = ClauseId::new(index);
        }
        let renumber = |hint: Hint| Hint::new(numbers[hint.clause().index()], hint.is_candidate());
        let (mut set, mut clause, mut steps) = (LiteralSet::default(), Vec::new(), LratSteps::default());
        for step in (0..self.ids.len()).rev() {
            self.clause(step, &mut set, &mut clause);
            steps.clauses.push(&clause);
            steps.hints.items.extend(self.hints.get(step).map(Hint).map(renumber));
            steps.hints.close();
            steps.deletions.items.extend(self.needed[step].iter().map(|id| numbers[id.index()]));
            steps.deletions.close();
        }
        let is_added = |id: &&ClauseId| matches!(problem.origin(**id), Origin::List(list) if problem.proof.actions[list] == Action::Add);
        let records = self.ids.iter().filter(is_added).count();
        let (core, unused) = problem.formula.ids().partition(|id| self.is_needed[id.index()]);
        Refutation { core, unused, lemmas, steps, records }
    }
}
