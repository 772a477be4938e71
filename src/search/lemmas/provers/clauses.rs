//! The clauses of one search, and what unit propagation makes of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::lemmas::axiom::{Axiom, Prover};
use crate::search::lemmas::words::Words;
use crate::trusted::clausal::{Formula, Lit};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Line, Literal};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) enum Origin {
    /// A premise or a law, and the prover to credit for it.
    Line(Line, Prover),
    Axiom(Axiom),
    /// It was learned from a conflict, with hints as in [`Learned`].
    Conflict(Vec<usize>),
}

/// A clause, and earlier ones that become units in turn once it is false. The last of those becomes false.
pub(super) struct Learned {
    pub(super) clause: Vec<Lit>,
    pub(super) hints: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Variable {
    pub(super) value: Option<bool>,
    /// The value that it had last.
    pub(super) phase: bool,
    /// While it has a value: the number of guesses so far, and the clause that forced it, if one did.
    pub(super) level: usize,
    pub(super) reason: Option<usize>,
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
    pub(super) variables: Vec<Variable>,
    /// The literals that hold, in order, and the positions of those among them that are guesses.
    pub(super) trail: Vec<Lit>,
    pub(super) guesses: Vec<usize>,
    /// The clauses that may fix a variable next.
    pub(super) waiting: std::collections::VecDeque<usize>,
    /// The variables that were fixed and may not be opened yet.
    fresh: Vec<usize>,
}

impl Clauses {
    pub(super) fn new(target: Option<Literal>) -> Clauses {
        let mut clauses = Clauses::default();
        clauses.target = target.map(|target| clauses.number(target));
        clauses.target.into_iter().for_each(|target| clauses.fix(!target, None));
        clauses
    }

    fn number(&mut self, literal: Literal) -> Lit {
        let variable = *self.numbers.entry(literal.atom).or_insert(self.atoms.len());
        if variable == self.atoms.len() {
            self.atoms.push(literal.atom);
            self.variables.push(Variable::default());
            // The gate of a constant gives it its value.
            if matches!(literal.atom, Term::TRUE | Term::FALSE) {
                self.fresh.push(variable);
            }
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
            self.push(clause, origin);
        }
    }

    pub(super) fn push(&mut self, clause: Vec<Lit>, origin: Origin) {
        clause.iter().for_each(|lit| self.variables[lit.variable()].occurrences.push(self.all.len()));
        self.waiting.push_back(self.all.len());
        self.all.push((clause, origin));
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

    pub(super) fn fix(&mut self, lit: Lit, reason: Option<usize>) {
        let variable = &mut self.variables[lit.variable()];
        variable.value = Some(lit.is_positive());
        variable.phase = lit.is_positive();
        variable.level = self.guesses.len();
        variable.reason = reason;
        self.trail.push(lit);
        self.waiting.extend(&variable.occurrences);
        if !variable.opened {
            self.fresh.push(lit.variable());
        }
    }

    /// Fixes what the clauses force. On a conflict, gives the clause that is false.
    pub(super) fn propagate(&mut self) -> Option<usize> {
        while let Some(position) = self.waiting.pop_front() {
            let value = |lit: &Lit| self.variables[lit.variable()].value.map(|value| value == lit.is_positive());
            let mut open = self.all[position].0.iter().filter(|lit| value(lit) != Some(false));
            match (open.next(), open.next()) {
                (None, _) => return Some(position),
                (Some(&unit), None) if value(&unit).is_none() => self.fix(unit, Some(position)),
                _ => {}
            }
        }
        None
    }

    /// The derivation of the empty clause, from one that is false with no guess.
    pub(super) fn refutation(&self, conflict: usize) -> Learned {
        let mut needed: FxHashSet<usize> = self.all[conflict].0.iter().map(|lit| lit.variable()).collect();
        let mut hints = vec![conflict];
        for lit in self.trail.iter().rev() {
            if let Some(reason) = self.variables[lit.variable()].reason
                && needed.contains(&lit.variable())
            {
                needed.extend(self.all[reason].0.iter().map(|other| other.variable()));
                hints.push(reason);
            }
        }
        hints.reverse();
        Learned { clause: Vec::new(), hints }
    }

    pub(super) fn atoms(&self) -> &[Term] {
        &self.atoms
    }

    /// Has [`Clauses::unopened`] give an atom out once more, when it would have done so the first time.
    pub(super) fn reopen(&mut self, atom: Term) {
        let number = self.numbers[&atom];
        self.variables[number].opened = false;
        if self.variables[number].value.is_some() {
            self.fresh.push(number);
        }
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
