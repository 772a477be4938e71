//! Under a bound, a datatype that is unknown is one of a few samples.

use super::path::{Path, Run, Stop};
use crate::trusted::kernel::Term;

impl Path<'_> {
    /// The constructors of an unknown sort, or the selectors of an unknown constructor.
    pub(super) fn of_sample(&mut self, callee: Term, subject: Term, is_sort: bool) -> Run<Term> {
        self.state.has_sample = true;
        if !self.is_open(subject) {
            return Err(Stop::Cut);
        }
        let mut samples = self.ground.datatypes.clone();
        if !is_sort {
            samples = samples.into_iter().flat_map(|sort| self.world.kernel.constructors(sort)).collect();
        }
        // It is the size of the samples that bounds this choice.
        let findings = std::mem::take(&mut self.findings);
        let sample = samples[self.choose(samples.len())?];
        self.findings = findings;
        self.require(subject, sample)?;
        self.call(callee, &[sample])
    }

    /// Cuts a path with a tuple or with an instance of a datatype.
    pub(super) fn expect_only_samples(&mut self) -> Run<()> {
        let types: Vec<Term> = self.state.types.values().copied().collect();
        for ty in self.resolve_all(&types) {
            let (head, arguments) = self.world.kernel.terms.spine(ty);
            let is_instance = !arguments.is_empty() && !self.world.kernel.constructors(head).is_empty();
            if is_instance || matches!(self.name(head), "Tuple" | "UnitTuple") {
                self.state.has_sample = true;
                return Err(Stop::Cut);
            }
        }
        Ok(())
    }
}
