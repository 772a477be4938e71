//! Answers the trusted folder's propositional questions: with the steps of a clausal proof, or of a refutation that uses
//! few lemmas.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Phases;
use super::clausal::{self, Error, Format, Outcome, Priority};
use crate::trusted::clausal::{
    ClausalProof, DratSearch, Formula, NamedText, SatAnswer, SatSolver, StepChecker, Stop, Variables, Wording,
};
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

impl DratSearch for Trimming {
    fn offer_steps(
        &self,
        mut proof: ClausalProof,
        variables: Variables,
        checker: &mut StepChecker<'_>,
        stop: Stop<'_>,
    ) -> Result<usize, Error> {
        let start = proof.file.peek(1 << 16).map_err(Error::Unread)?;
        // What is no clausal proof goes to the DRAT reader, which says where it stops making sense.
        if proof.is_lrat.unwrap_or_else(|| matches!(clausal::sniff(start), Some((Format::Lrat, _)))) {
            clausal::offer_lrat(proof, variables, checker, stop)
        } else {
            clausal::offer_drat(proof, variables, checker, stop)
        }
    }

    fn wording<'a>(
        &self,
        formula: NamedText<'a, '_>,
        proof: NamedText<'a, '_>,
    ) -> crate::trusted::error::Result<Wording<'a>> {
        Ok(Box::new(clausal::explainer([formula.name, proof.name, ""], formula.text, proof.text)?))
    }
}

impl SatSolver for Trimming {
    fn solve(&self, formula: &Formula, stop: Stop<'_>) -> Result<SatAnswer, Error> {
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
        Ok(match outcome? {
            Outcome::Satisfiable(values) => SatAnswer::Satisfiable(values),
            Outcome::Refuted { refutation, .. } => SatAnswer::Unsatisfiable(refutation.steps),
        })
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
