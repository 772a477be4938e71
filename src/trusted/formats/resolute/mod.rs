//! RESOLUTE, the format of SMTInterpol: one proof term, whose leaves are assumptions and axioms.
//!
//! | file | job |
//! | --- | --- |
//! | `walk` | visits the subproofs in order, without recursion |
//! | `steps` | turns `assume`, a rule's application and `:proves` into steps |
//! | `arguments` | reads a step's arguments in the shapes that its rule declares |
//! | `clauses` | the formula that stands for a clause |
//! | `functions` | `define-fun` and `declare-fun` |
//! | `bindings` | what names stand for, and when terms and clauses are freed |

mod arguments;
mod bindings;
mod clauses;
mod functions;
mod steps;
mod walk;

use super::Job;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::proof::Proof;
use crate::trusted::smtlib::{Definitions, Problem, Style};
use crate::trusted::stream::{chunks, is_solver_talk};
use crate::trusted::syntax::{Enclosure, Items, Sexp};

pub(crate) const STYLE: Style = Style { definitions: Definitions::Symbols, keep_lets: false, symmetric: false };

/// The clause that a subproof proves. Only after a failure under `--keep-going` can it be unknown.
type Proved = Option<Fact>;

/// The state of checking one proof term.
struct FrontEnd<'a> {
    proof: &'a mut Proof,
    problem: &'a mut Problem,
    /// In a rule test, any formula can be assumed.
    is_test: bool,
    notation: clauses::Notation,
    functions: functions::Functions,
    bindings: bindings::Bindings,
    /// Those of the step at hand.
    arguments: Vec<Term>,
    premises: Vec<Fact>,
}

impl<'a> FrontEnd<'a> {
    fn new(proof: &'a mut Proof, problem: &'a mut Problem, text: Sexp<'_>, is_test: bool) -> Result<FrontEnd<'a>> {
        let env = &mut proof.env;
        let notation = clauses::Notation::new(env, text)?;
        let functions = functions::Functions::new(env, problem, text)?;
        env.kernel.commit();
        let (bindings, arguments, premises) = (bindings::Bindings::new(text), Vec::new(), Vec::new());
        Ok(FrontEnd { proof, problem, is_test, notation, functions, bindings, arguments, premises })
    }

    fn term(&mut self, at: Sexp<'_>) -> Result<Term> {
        self.problem.reader.term(&mut self.proof.env, at)
    }
}

pub(super) fn check(proof: &mut Proof, mut job: Job<'_>) -> Result<()> {
    let env = &mut proof.env;
    let mut input = job.needed_problem(env, &["smt2"])?;
    let mut problem = Problem::read(env, &mut input, STYLE, job.options)?;
    // Bit-vectors are explained by integers, so a proof about them has integers even if its problem has none.
    problem.reader.real_numerals &= !problem.logic.as_ref().is_some_and(|logic| logic.contains("BV"));
    let (meter, mut found) = (job.proof.meter.clone(), false);
    for chunk in chunks(&mut job.proof, &env.symbols.names, Enclosure::Kept, || 1)? {
        for item in chunk?.items() {
            if is_solver_talk(item, job.options.query.is_some())? || item.head() == b"exit" {
                continue;
            } else if std::mem::replace(&mut found, true) {
                return Err(Error::malformed(item, "a proof is one term, and this is a second"));
            }
            let mut front_end = FrontEnd::new(proof, &mut problem, item, false)?;
            let proved = front_end.prove(item, &meter)?;
            front_end.proof.env.kernel.holes.mark_used(proved.as_slice());
            if !job.is_fragment() {
                front_end.expect_refutation(item, proved)?;
            }
        }
    }
    if !found && !job.is_fragment() {
        return Err(Error::new(ErrorKind::Rejected, format!("there is no proof in {}", job.proof.name)));
    }
    Ok(())
}

/// Checks the piece of proof of a rule test, whose assumptions are taken as they come.
pub(in crate::trusted) fn check_piece(
    proof: &mut Proof,
    mut declarations: Problem,
    mut piece: Items<'_>,
) -> Result<()> {
    piece.try_for_each(|text| {
        FrontEnd::new(proof, &mut declarations, text, true)?.prove(text, &Default::default()).map(drop)
    })
}
