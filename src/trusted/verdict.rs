//! The verdict. This file is the only place where a check becomes `valid`.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::clausal::Conclusion;
use super::error::{Error, Result};
use super::eunoia::messages::Notes;
use super::kernel::Certificate;
use super::proof::{Hole, Proof};

/// What is known of a proof after checking it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The proof is a refutation, and every step holds but for lemmas that it does not need.
    Valid,
    /// As `Valid`, but it rests on holes.
    Incomplete,
    /// A step, a type or the syntax is wrong, or nothing is refuted.
    Invalid,
    /// A file could not be read, the signature is broken, or a limit was reached.
    Undecided,
}

impl Verdict {
    /// What an error says of a proof.
    pub(crate) fn of_error(error: &Error) -> Verdict {
        if error.is_decisive() { Verdict::Invalid } else { Verdict::Undecided }
    }

    /// The exit code of `kanon check`.
    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Valid => 0,
            Verdict::Invalid => 1,
            Verdict::Undecided => 2,
            Verdict::Incomplete => 3,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Valid => "valid",
            Verdict::Incomplete => "incomplete",
            Verdict::Invalid => "invalid",
            Verdict::Undecided => "undecided",
        })
    }
}

/// What `valid` needs. Only the kernel can make the one, and only the LRAT checker the other.
pub(super) enum Evidence {
    Kernel(Certificate),
    Lrat(#[allow(dead_code, reason = "to have it is the evidence")] Conclusion),
}

/// What came of a check.
pub(crate) struct Outcome {
    verdict: Verdict,
    pub(crate) steps: u64,
    pub(crate) skipped: u64,
    pub(crate) assumptions: u64,
    /// The holes that are still open.
    pub(crate) holes: Vec<Hole>,
    /// In the order found.
    pub(crate) errors: Vec<Error>,
    pub(crate) notes: Notes,
}

impl Outcome {
    /// Ends a check. There is no evidence if a step was skipped after a failure.
    pub(super) fn of(proof: &mut Proof, evidence: Result<Option<Evidence>>) -> Outcome {
        let holes: Vec<Hole> = proof.env.kernel.open_holes().map(|number| proof.holes[number].clone()).collect();
        let mut errors = std::mem::take(&mut proof.failures);
        let evidence = evidence.unwrap_or_else(|error| {
            errors.push(error);
            None
        });
        let verdict = match (errors.first(), evidence) {
            (Some(error), _) => Verdict::of_error(error),
            (None, Some(_)) if holes.is_empty() => Verdict::Valid,
            (None, Some(_)) => Verdict::Incomplete,
            (None, None) => {
                errors.push(Error::input("nothing failed, and yet the kernel does not certify the proof"));
                Verdict::Undecided
            }
        };
        let notes = std::mem::take(&mut proof.env.notes);
        Outcome {
            verdict,
            steps: proof.steps,
            skipped: proof.skipped,
            assumptions: proof.assumptions,
            holes,
            errors,
            notes,
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        self.verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::kernel::{Discharge, Step, Term};
    use crate::trusted::{Format, Signature};

    fn verdict(proof: &mut Proof) -> Verdict {
        let evidence = proof.env.kernel.certify(false).map(Evidence::Kernel);
        Outcome::of(proof, Ok(evidence)).verdict()
    }

    #[test]
    fn no_error_is_not_enough() {
        let mut proof = Signature::bundled(Format::Eunoia).proof;
        assert_eq!(verdict(&mut proof), Verdict::Undecided);
        proof.env.kernel.assert(Term::FALSE).unwrap();
        assert_eq!(verdict(&mut proof), Verdict::Valid);
        let conclusion = Some(Term::TRUE);
        let step =
            Step { premises: &[], arguments: &[], conclusion, context: Term::NIL, discharge: Discharge::Nothing };
        proof.env.kernel.take_unchecked(step).unwrap();
        assert_eq!(verdict(&mut proof), Verdict::Undecided);
    }
}
