//! Answers the trusted folder's propositional questions: with the hints of a DRAT proof, or of a refutation that uses
//! few lemmas.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Phases;
use super::clausal::{self, Dialect, Error, Format, Mode, NoTheory, Outcome, Priority};
use crate::trusted::clausal::{
    DratSearch, Formula, LratSteps, NamedText, SatAnswer, SatSolver, Stop, Variables, Wording,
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
    /// What is no clausal proof goes to the DRAT reader, which says where it stops making sense.
    fn is_lrat(&self, proof: &[u8]) -> bool {
        matches!(clausal::sniff(proof), Some((Format::Lrat, _)))
    }

    fn find_hints(
        &self,
        proof: &[u8],
        formula: &Formula,
        variables: &mut Variables,
        is_fragment: bool,
        stop: Stop<'_>,
    ) -> Result<(LratSteps, usize), Error> {
        let proof = clausal::read_drat(proof, Dialect::Plain, variables)?;
        let mode = Mode { is_fragment, ..Mode::default() };
        let refutation = clausal::refute(formula, &proof, mode, &mut NoTheory, stop)?;
        Ok((refutation.steps, proof.additions()))
    }

    fn refuse_stronger(
        &self,
        proof: &[u8],
        is_lrat: bool,
        formula: &Formula,
        variables: &mut Variables,
        stop: Stop<'_>,
    ) -> Result<(), Error> {
        clausal::refuse_stronger(proof, is_lrat, formula, variables, stop)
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
