//! Refutes formulas with the SAT solver, and tells which of them the refutation uses.
//!
//! The solver only gives hints. The LRAT checker follows them on the clauses made here, and the core is what it had.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Connective, Connectives, Literal};
use crate::trusted::clausal::{self, ClausalError, Formula, Lit, SatAnswer, SatSolver};
use crate::trusted::eunoia::messages::Messages;
use crate::trusted::files::{Files, Role};
use crate::trusted::kernel::{Bounded, Kernel, Limit, Refuter, Term};

/// The literals of an assignment that a message shows.
const SHOWN: usize = 12;

pub(in crate::trusted) struct Trimmer {
    pub(in crate::trusted) sat: Arc<dyn SatSolver>,
    pub(in crate::trusted) messages: &'static dyn Messages,
    /// What the names of DRAT and LRAT files are relative to.
    pub(in crate::trusted) folder: PathBuf,
    pub(in crate::trusted) files: Files,
}

/// Clauses that are satisfiable if the formulas are.
struct Clausification<'a> {
    connectives: &'a Connectives,
    clauses: Formula,
    /// For each of the first clauses, the position of the formula that it comes from. The rest are gates'.
    sources: Vec<usize>,
    variables: FxHashMap<Term, usize>,
    /// By variable.
    atoms: Vec<Term>,
}

impl Clausification<'_> {
    fn add(&mut self, kernel: &Kernel, clause: &[Literal], is_lemma: bool) {
        let number = |&literal: &Literal| {
            let Literal { atom, positive } = self.connectives.strip(kernel, literal);
            let variable = *self.variables.entry(atom).or_insert(self.atoms.len());
            if variable == self.atoms.len() {
                self.atoms.push(atom);
            }
            Lit::new(variable, positive)
        };
        let clause: Vec<Lit> = clause.iter().map(number).collect();
        self.clauses.add(&clause, is_lemma);
    }

    /// A conjunction is its members and a disjunction is a clause, so that a lemma is one clause and no unit.
    fn assert(&mut self, kernel: &mut Kernel, source: usize, formula: Term, is_lemma: bool) -> Bounded<()> {
        let mut pending = vec![Literal::yes(formula)];
        let mut seen = FxHashSet::default();
        while let Some(literal) = pending.pop() {
            let literal @ Literal { atom, positive } = self.connectives.strip(kernel, literal);
            let clause = match self.connectives.gate(kernel, atom)? {
                Some(gate) if matches!(gate.connective, Connective::Or | Connective::And) => {
                    let members = gate.inputs.iter().map(|&atom| Literal { atom, positive });
                    if gate.inputs.len() == 1 || positive == (gate.connective == Connective::And) {
                        pending.extend(members.filter(|&member| seen.insert(member)));
                        continue;
                    }
                    members.collect()
                }
                _ => vec![literal],
            };
            self.add(kernel, &clause, is_lemma);
            self.sources.push(source);
        }
        Ok(())
    }

    /// Adds the gate of every variable that has one, and gives the other variables.
    fn define(&mut self, kernel: &mut Kernel) -> Bounded<Vec<usize>> {
        let mut next = 0;
        let mut leaves = Vec::new();
        while let Some(&atom) = self.atoms.get(next) {
            match self.connectives.gate(kernel, atom)? {
                Some(gate) => {
                    for position in 0..gate.clause_count() {
                        self.add(kernel, &gate.clause(position), false);
                    }
                }
                None => leaves.push(next),
            }
            next += 1;
        }
        Ok(leaves)
    }
}

impl Trimmer {
    /// For each formula, whether the refutation uses it; or else why there is none. A flag marks each lemma.
    pub(super) fn trim(
        &self,
        kernel: &mut Kernel,
        connectives: &Connectives,
        formulas: &[(Term, bool)],
    ) -> Bounded<Result<Vec<bool>, String>> {
        let mut cnf = Clausification {
            connectives,
            clauses: Formula::default(),
            sources: Vec::new(),
            variables: FxHashMap::default(),
            atoms: Vec::new(),
        };
        for (source, &(formula, is_lemma)) in formulas.iter().enumerate() {
            cnf.assert(kernel, source, formula, is_lemma)?;
        }
        let leaves = cnf.define(kernel)?;
        let stop = |_| kernel.budget.is_late();
        match self.sat.solve(&cnf.clauses, &stop).map_err(limit)? {
            SatAnswer::Unsatisfiable(steps) => {
                let core = steps.core(&cnf.clauses, &stop).map_err(limit)?;
                let mut used = vec![false; formulas.len()];
                for (&source, is_in_core) in cnf.sources.iter().zip(core) {
                    used[source] |= is_in_core;
                }
                Ok(Ok(used))
            }
            SatAnswer::Satisfiable(values) => {
                let mut shown = Vec::new();
                for &leaf in leaves.iter().take(SHOWN) {
                    let value = values.get(leaf) == Some(&true);
                    shown.push(format!("{} is {value}", self.messages.show(kernel, cnf.atoms[leaf])));
                }
                if leaves.len() > SHOWN {
                    shown.push(format!("and so on for {} more", leaves.len() - SHOWN));
                }
                Ok(Err(format!("the formulas are satisfiable: {}", shown.join(", "))))
            }
        }
    }
}

/// A search that fails leaves the proof undecided.
fn limit(error: ClausalError) -> Limit {
    match error {
        ClausalError::Stopped => Limit::Time,
        ClausalError::TooLarge => Limit::Memory,
        _ => Limit::Search,
    }
}

impl Refuter for Trimmer {
    fn core(&self, kernel: &mut Kernel, roles: &[Vec<Term>], formulas: &[Term]) -> Bounded<Result<Vec<Term>, String>> {
        let marked: Vec<_> = formulas.iter().map(|f| (*f, kernel.holes.is_lemma(*f))).collect();
        let used = self.trim(kernel, &Connectives::new(roles), &marked)?;
        Ok(used.map(|used| formulas.iter().zip(used).filter_map(|(&formula, used)| used.then_some(formula)).collect()))
    }

    fn check_file(&self, kernel: &Kernel, dimacs: &str, file: &str) -> Bounded<Result<(), String>> {
        let path = self.folder.join(file);
        // A proof chooses the name, and a device or a pipe could keep the checker waiting.
        if !path.is_file() {
            self.files.miss(&path);
            return Ok(Err(format!("there is no regular file {}", path.display())));
        }
        let proof = match self.files.input(&path, Role::Other).open() {
            Ok(proof) => proof,
            Err(error) => return Ok(Err(error.message().to_owned())),
        };
        match clausal::verify(proof, dimacs.as_bytes(), &*self.sat, &|_| kernel.budget.is_late()) {
            Ok(()) => Ok(Ok(())),
            Err(error @ ClausalError::Invalid { .. }) => Ok(Err(format!("{}: {error}", path.display()))),
            Err(ClausalError::Unread(error)) => Ok(Err(error.message().to_owned())),
            Err(error) => Err(limit(error)),
        }
    }
}
