//! Refutes formulas with the SAT solver, and tells which of them the checked refutation uses.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Connective, Connectives, Literal};
use crate::trusted::clausal::{self, Formula, Lit, Outcome, SatSolver};
use crate::trusted::files::Files;
use crate::trusted::kernel::{Bounded, Kernel, Limit, Refuter, Term};
use crate::trusted::messages::Messages;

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
struct Encoding<'a> {
    connectives: &'a Connectives,
    clauses: Formula,
    /// For each of the first clauses, the position of the formula that it comes from. The rest are gates'.
    sources: Vec<usize>,
    variables: FxHashMap<Term, usize>,
    atoms: Vec<Term>,
}

impl Encoding<'_> {
    fn add(&mut self, kernel: &Kernel, clause: &[Literal], lemma: bool) {
        let number = |&literal: &Literal| {
            let Literal { atom, positive } = self.connectives.strip(kernel, literal);
            let variable = *self.variables.entry(atom).or_insert(self.atoms.len());
            self.atoms.extend((variable == self.atoms.len()).then_some(atom));
            Lit::new(variable, positive)
        };
        let clause: Vec<Lit> = clause.iter().map(number).collect();
        let _ = if lemma { self.clauses.add_lemma(&clause) } else { self.clauses.add(&clause) };
    }

    /// A conjunction is its members and a disjunction is a clause, so that a lemma is one clause and no unit.
    fn assert(&mut self, kernel: &mut Kernel, source: usize, formula: Term, lemma: bool) -> Bounded<()> {
        let (mut pending, mut seen) = (vec![Literal::yes(formula)], FxHashSet::default());
        while let Some(literal) = pending.pop() {
            let literal @ Literal { atom, positive } = self.connectives.strip(kernel, literal);
            let gate = self.connectives.gate(kernel, atom)?;
            let junction = gate.filter(|gate| matches!(gate.connective, Connective::Or | Connective::And));
            let clause = match junction {
                Some(gate) => {
                    let members = gate.inputs.iter().map(|&atom| Literal { atom, positive });
                    if gate.inputs.len() == 1 || positive == (gate.connective == Connective::And) {
                        pending.extend(members.filter(|&member| seen.insert(member)));
                        continue;
                    }
                    members.collect()
                }
                None => vec![literal],
            };
            self.add(kernel, &clause, lemma);
            self.sources.push(source);
        }
        Ok(())
    }

    /// Adds the gate of every variable that has one, and gives the other variables.
    fn define(&mut self, kernel: &mut Kernel) -> Bounded<Vec<usize>> {
        let (mut next, mut leaves) = (0, Vec::new());
        while let Some(&atom) = self.atoms.get(next) {
            match self.connectives.gate(kernel, atom)? {
                Some(gate) => (0..gate.clause_count()).for_each(|at| self.add(kernel, &gate.clause(at), false)),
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
        let (clauses, sources, variables, atoms) = Default::default();
        let mut encoding = Encoding { connectives, clauses, sources, variables, atoms };
        for (source, &(formula, lemma)) in formulas.iter().enumerate() {
            encoding.assert(kernel, source, formula, lemma)?;
        }
        let leaves = encoding.define(kernel)?;
        Ok(match self.sat.solve(&encoding.clauses, &|_| kernel.budget.is_late()) {
            Ok(Outcome::Refuted { refutation, .. }) => {
                let mut used = vec![false; formulas.len()];
                let sources = refutation.core().iter().filter_map(|id| encoding.sources.get(id.index()));
                sources.for_each(|&source| used[source] = true);
                Ok(used)
            }
            Ok(Outcome::Satisfiable(values)) => {
                let value = |leaf: usize| values.get(leaf) == Some(&true);
                let mut show =
                    |&leaf: &usize| format!("{} is {}", self.messages.show(kernel, encoding.atoms[leaf]), value(leaf));
                let mut shown: Vec<String> = leaves.iter().take(SHOWN).map(&mut show).collect();
                shown.extend((leaves.len() > SHOWN).then(|| format!("and so on for {} more", leaves.len() - SHOWN)));
                Err(format!("the formulas are satisfiable: {}", shown.join(", ")))
            }
            Err(error) => return Err(limit(&error)),
        })
    }
}

fn limit(error: &clausal::Error) -> Limit {
    if *error == clausal::Error::Stopped { Limit::Time } else { Limit::Memory }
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
        let proof = match self.files.read(&path) {
            Ok(proof) => proof,
            Err(error) => return Ok(Err(error.message().to_owned())),
        };
        match clausal::check(&proof, dimacs.as_bytes(), None, &|_| kernel.budget.is_late()) {
            Ok(_) => Ok(Ok(())),
            Err(error @ clausal::Error::Invalid { .. }) => Ok(Err(format!("{}: {error}", path.display()))),
            Err(error) => Err(limit(&error)),
        }
    }
}
