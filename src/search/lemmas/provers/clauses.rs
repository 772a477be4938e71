//! The clauses of one search, and what unit propagation makes of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::words::Words;
use crate::trusted::clausal::{Formula, Lit};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Line, Literal};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) enum Origin {
    Premise(Line),
    Axiom(Axiom),
}

/// A clause, and earlier ones that become units in turn once it is false. The last of those becomes false.
pub(super) struct Learned {
    pub(super) clause: Vec<Lit>,
    pub(super) hints: Vec<usize>,
}

#[derive(Default)]
struct Variable {
    value: Option<bool>,
    /// Whether [`Clauses::unopened`] has given it out.
    opened: bool,
    /// The clauses that have it.
    occurrences: Vec<usize>,
}

/// The target is the literal to be proved. It is taken to be false: a clause here stands for itself or the target.
#[derive(Default)]
pub(super) struct Clauses {
    target: Option<Lit>,
    pub(super) all: Vec<(Vec<Lit>, Origin)>,
    axioms: FxHashSet<Axiom>,
    atoms: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    variables: Vec<Variable>,
    /// The clauses that fixed a variable, in order, and those that may do so next.
    reasons: Vec<usize>,
    waiting: std::collections::VecDeque<usize>,
    /// The variables that were fixed and may not be opened yet.
    fresh: Vec<usize>,
}

impl Clauses {
    pub(super) fn new(target: Option<Literal>) -> Clauses {
        let mut clauses = Clauses::default();
        clauses.target = target.map(|target| clauses.number(target));
        clauses.target.into_iter().for_each(|target| clauses.fix(!target));
        clauses
    }

    fn number(&mut self, literal: Literal) -> Lit {
        let variable = *self.numbers.entry(literal.atom).or_insert(self.atoms.len());
        if variable == self.atoms.len() {
            self.atoms.push(literal.atom);
            self.variables.push(Variable::default());
        }
        Lit::new(variable, literal.positive)
    }

    pub(super) fn literal(&self, lit: Lit) -> Literal {
        Literal { atom: self.atoms[lit.variable()], positive: lit.is_positive() }
    }

    pub(super) fn add(&mut self, kernel: &Kernel, words: &Words, literals: &[Literal], origin: Origin) {
        let mut clause: Vec<Lit> = literals.iter().map(|&l| self.number(words.connectives.strip(kernel, l))).collect();
        clause.retain(|&lit| Some(lit) != self.target);
        clause.sort_unstable_by_key(|lit| (lit.variable(), lit.is_positive()));
        clause.dedup();
        let is_true = clause.iter().any(|&lit| Some(!lit) == self.target) || clause.windows(2).any(|w| w[0] == !w[1]);
        if !is_true {
            clause.iter().for_each(|lit| self.variables[lit.variable()].occurrences.push(self.all.len()));
            self.waiting.push_back(self.all.len());
            self.all.push((clause, origin));
        }
    }

    /// Returns whether the axiom is new.
    pub(super) fn add_axiom(&mut self, builder: &mut Builder<'_>, words: &Words, axiom: Axiom) -> Bounded<bool> {
        // A gate is opened only once.
        if !matches!(axiom, Axiom::Gate(..)) && !self.axioms.insert(axiom.clone()) {
            return Ok(false);
        }
        let literals = axiom.clause(builder, words)?;
        self.add(builder.kernel, words, &literals, Origin::Axiom(axiom));
        Ok(true)
    }

    fn fix(&mut self, lit: Lit) {
        let variable = &mut self.variables[lit.variable()];
        variable.value = Some(lit.is_positive());
        self.waiting.extend(&variable.occurrences);
        self.fresh.push(lit.variable());
    }

    /// Fixes what the clauses force. On a conflict, gives the derivation of the empty clause.
    pub(super) fn propagate(&mut self) -> Option<Learned> {
        while let Some(position) = self.waiting.pop_front() {
            let value = |lit: &Lit| self.variables[lit.variable()].value.map(|value| value == lit.is_positive());
            let mut open = self.all[position].0.iter().filter(|lit| value(lit) != Some(false));
            match (open.next(), open.next()) {
                (None, _) => {
                    return Some(Learned { clause: Vec::new(), hints: [&self.reasons[..], &[position]].concat() });
                }
                (Some(&unit), None) if value(&unit).is_none() => {
                    self.reasons.push(position);
                    self.fix(unit);
                }
                _ => {}
            }
        }
        None
    }

    /// The atoms that were not given out before: those that are fixed, or else all.
    pub(super) fn unopened(&mut self, all: bool) -> Vec<Term> {
        let mut numbers = std::mem::take(&mut self.fresh);
        numbers.extend((0..self.atoms.len()).take_while(|_| all));
        numbers.retain(|&number| !std::mem::replace(&mut self.variables[number].opened, true));
        numbers.into_iter().map(|number| self.atoms[number]).collect()
    }

    /// The literals that propagation has fixed.
    pub(super) fn fixed(&self) -> Vec<Literal> {
        let literal = |(&atom, variable): (&Term, &Variable)| variable.value.map(|positive| Literal { atom, positive });
        self.atoms.iter().zip(&self.variables).filter_map(literal).collect()
    }

    /// A literal for every atom, given the SAT solver's values.
    pub(super) fn completed(&self, values: &[bool]) -> Vec<Literal> {
        let value = |number: usize| self.variables[number].value.unwrap_or(values.get(number) == Some(&true));
        self.atoms.iter().enumerate().map(|(number, &atom)| Literal { atom, positive: value(number) }).collect()
    }

    pub(super) fn formula(&self) -> Formula {
        let mut formula = Formula::default();
        for (clause, _) in &self.all {
            formula.add(clause, false);
        }
        formula
    }
}
