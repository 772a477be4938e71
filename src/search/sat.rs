//! Answers the trusted folder's propositional questions, with a refutation that uses few lemmas.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Phases;
use crate::trusted::clausal::{self, Error, Formula, Outcome, Priority, SatSolver, Stop};
use crate::trusted::{OracleOptions, Trim};

pub(crate) struct Trimming {
    priority: Priority,
    rounds: usize,
    phases: Arc<Phases>,
}

impl Trimming {
    pub(crate) fn new(options: &OracleOptions, phases: Arc<Phases>) -> Trimming {
        Trimming { priority: options.trim.into(), rounds: options.trim_rounds, phases }
    }
}

impl SatSolver for Trimming {
    fn solve(&self, formula: &Formula, stop: Stop<'_>) -> Result<Outcome, Error> {
        let start = Instant::now();
        let outcome = clausal::solve(formula, self.priority, self.rounds, stop);
        self.phases.add("solving and trimming", 1, start.elapsed());
        if let Ok(Outcome::Refuted { lemmas, .. }) = &outcome
            && lemmas[0] > 0
        {
            self.phases.add("lemmas before trimming", lemmas[0], Duration::ZERO);
            for (round, &count) in lemmas.iter().enumerate().skip(1) {
                self.phases.add(&format!("lemmas after round {round}"), count, Duration::ZERO);
            }
        }
        outcome
    }
}

impl From<Trim> for Priority {
    fn from(trim: Trim) -> Priority {
        match trim {
            Trim::TheoryLast => Priority::TheoryLast,
            Trim::CoreFirst => Priority::CoreFirst,
        }
    }
}
