//! A search that finds nothing, for checks that may rest on nothing but their own steps.

use super::clausal::{ClausalError, ClausalProof, DratSearch, Formula, NamedText, SatAnswer, SatSolver};
use super::clausal::{StepChecker, Stop, Variables, Wording};
use super::error::Error;
use super::formats::smmt::{GnfTheory, SolverFiles, TheorySearch};
use super::holes::{HoleProver, OpenHoles};

pub(super) struct NoSearch;

impl HoleProver for NoSearch {
    fn prove(&self, _: &mut OpenHoles<'_>) -> Result<(), Error> {
        Ok(())
    }
}

impl DratSearch for NoSearch {
    fn offer_steps(&self, _: ClausalProof, _: Variables, _: &mut StepChecker, _: Stop) -> Result<usize, ClausalError> {
        Err(ClausalError::Stopped)
    }

    fn wording<'a>(&self, _: NamedText<'a, '_>, _: NamedText<'a, '_>) -> Result<Wording<'a>, Error> {
        Ok(Box::new(|error| Error::input(error.to_string())))
    }
}

impl SatSolver for NoSearch {
    fn solve(&self, _: &Formula, _: Stop) -> Result<SatAnswer, ClausalError> {
        Err(ClausalError::Stopped)
    }
}

impl TheorySearch for NoSearch {
    fn replay<'a>(&self, theory: GnfTheory<'a>, _: SolverFiles<'_>) -> Result<GnfTheory<'a>, Error> {
        Ok(theory)
    }
}
