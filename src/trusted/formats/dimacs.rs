//! DRAT and LRAT proofs of DIMACS formulas. They have no rules, and `clausal` checks them.

use super::Job;
use crate::trusted::Format;
use crate::trusted::clausal::{self, ClausalError, ClausalProof, Conclusion, DratSearch, NamedText, Progress};
use crate::trusted::error::Result;
use crate::trusted::kernel::Limit;
use crate::trusted::proof::Proof;

pub(in crate::trusted) fn check(proof: &mut Proof, mut job: Job<'_>, search: &dyn DratSearch) -> Result<Conclusion> {
    let formula_file = job.problem.take().ok_or_else(|| job.lacks_problem())?;
    let formula_name = formula_file.name.clone();
    let proof_name = job.proof.name.clone();
    let is_fragment = job.is_fragment();
    let meter = job.proof.meter.clone();
    let formula = formula_file.read_all()?;
    let start = job.proof.peek(1 << 16)?;
    let wording = search
        .wording(NamedText { name: &formula_name, text: &formula }, NamedText { name: &proof_name, text: start })?;

    let budget = &proof.env.kernel.budget;
    let stop = |progress: Progress| {
        if let Some(done) = progress.done {
            meter.advance(done);
        }
        budget.is_late() || budget.memory.is_some_and(|most| formula.len() + progress.bytes > most)
    };
    let is_lrat = Some(job.format == Format::Lrat);
    let given = ClausalProof { file: job.proof, is_lrat, is_fragment, threads: job.options.threads() };
    let mut warnings = Vec::new();
    let outcome = clausal::check(given, &formula, search, &mut warnings, &stop);
    for warning in warnings {
        proof.env.notes.warn(format!("{formula_name}: {warning}"));
    }
    match outcome {
        Ok(file) => {
            proof.steps = file.steps as u64;
            proof.assumptions = file.clauses as u64;
            Ok(file.conclusion)
        }
        Err(ClausalError::Stopped) if !budget.is_late() => Err(Limit::Memory.into()),
        Err(error) => Err(wording(error)),
    }
}
