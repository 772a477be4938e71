//! Case splits for the small searches that nearly all goals need. Starting the SAT solver costs more than they do.

use super::clauses::{Clauses, Origin};
use crate::trusted::clausal::Lit;
use crate::trusted::holes::Literal;

/// The conflicts in one round after which the clauses are left to the SAT solver.
const MOST_CONFLICTS: usize = 200;

pub(super) enum Cases {
    /// This clause is false with no guess.
    Refuted(usize),
    /// A literal for every atom, which makes all clauses true.
    Assignment(Vec<Literal>),
    TooMany,
}

impl Clauses {
    /// Guesses and learns from conflicts. What is learned stays, and no guess does.
    pub(super) fn split(&mut self) -> Cases {
        let mut conflicts = 0;
        // The variables are guessed from the end, where those of the last conflict are.
        let mut candidates: Vec<usize> = (0..self.variables.len()).rev().collect();
        let cases = loop {
            if let Some(conflict) = self.propagate() {
                if self.guesses.is_empty() {
                    return Cases::Refuted(conflict);
                } else if conflicts == MOST_CONFLICTS {
                    break Cases::TooMany;
                }
                conflicts += 1;
                self.learn(conflict, &mut candidates);
            } else if let Some(number) = candidates.pop() {
                if self.variables[number].value.is_none() {
                    self.guesses.push(self.trail.len());
                    self.fix(Lit::new(number, self.variables[number].phase), None);
                }
            } else {
                break Cases::Assignment(self.fixed());
            }
        };
        self.retract(0, &mut candidates);
        cases
    }

    /// Resolves a false clause until one literal of the last guess's level is left, and goes back to where that is a unit.
    fn learn(&mut self, conflict: usize, candidates: &mut Vec<usize>) {
        let level = |lit: &Lit| self.variables[lit.variable()].level;
        let last = self.guesses.len();
        let (mut latest, mut earlier): (Vec<Lit>, Vec<Lit>) =
            self.all[conflict].0.iter().partition(|lit| level(lit) == last);
        let mut hints = vec![conflict];
        for &lit in self.trail.iter().rev() {
            if latest.len() <= 1 {
                break;
            }
            let Some(position) = latest.iter().position(|&own| own == !lit) else { continue };
            let reason = self.variables[lit.variable()].reason.expect("a guess is the first literal of its level");
            latest.swap_remove(position);
            hints.push(reason);
            for other in self.all[reason].0.iter().filter(|&&other| other != lit) {
                let part = if level(other) == last { &mut latest } else { &mut earlier };
                if !part.contains(other) {
                    part.push(*other);
                }
            }
        }
        hints.reverse();
        self.retract(earlier.iter().map(level).max().unwrap_or(0), candidates);
        earlier.append(&mut latest);
        candidates.extend(earlier.iter().map(|lit| lit.variable()));
        self.push(earlier, Origin::Conflict(hints));
    }

    /// Takes back all guesses but this many, with what they forced.
    fn retract(&mut self, kept: usize, candidates: &mut Vec<usize>) {
        let Some(&length) = self.guesses.get(kept) else { return };
        for lit in self.trail.drain(length..).rev() {
            self.variables[lit.variable()].value = None;
            candidates.push(lit.variable());
        }
        self.guesses.truncate(kept);
        self.waiting.clear();
    }
}
