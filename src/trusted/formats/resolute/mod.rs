//! RESOLUTE, the format of SMTInterpol: one proof term, whose leaves are assumptions and axioms.
//!
//! Why `valid` is right:
//!
//! - **Only assertions are asserted.** `FrontEnd::assume` is the one caller of `Kernel::assert`. It asserts the clause
//!   `(+ t)`, which means `t`, after the problem has admitted `t`. Every other fact is the conclusion of a rule or a
//!   hole.
//! - **No scope has to close.** The format has no hypotheses, so the kernel opens no scope. `let` and `let-proof` only
//!   name terms and facts. A function that the proof defines is a new constant: see `functions`.
//! - **The refutation** is the clause of the whole term. It must be empty, and the empty clause is the formula `false`.
//!
//! A rule is sound for any arguments and premises, so a mistake in choosing those can only refuse a proof. The one
//! input that a rule has to believe is its `:context`, which comes from `functions`.
//!
//! | file | job |
//! | --- | --- |
//! | `clauses` | the formula that stands for a clause |
//! | `steps` | turns `assume`, a rule's application and `:proves` into steps |
//! | `chains` | takes a nest of resolutions as one step |
//! | `functions` | `define-fun` and `declare-fun` |
//! | `pieces` | takes a long term as it is read |
//! | `walk` | visits the subproofs in order, without recursion |
//! | `bindings` | what names stand for, and when terms and clauses are freed |
//! | `arguments` | reads a step's arguments as its rule declares them |

mod arguments;
mod bindings;
mod chains;
mod clauses;
mod functions;
mod pieces;
mod steps;
mod walk;

use rustc_hash::FxHashMap;

use self::arguments::StepLayout;
use self::bindings::ProofBindings;
use self::clauses::ClauseSymbols;
use self::functions::Functions;
use self::pieces::{ProofPieces, is_head};
use super::Job;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::proof::Proof;
use crate::trusted::smtlib::{Definitions, Problem, Style};
use crate::trusted::stream::{is_solver_talk, term_chunks};
use crate::trusted::syntax::{IsHead, Items, Name, Sexp};

pub(crate) const STYLE: Style = Style { definitions: Definitions::Symbols, keep_lets: false, symmetric: false };

/// The clause that a subproof proves. Only after a failure under `--keep-going` can it be unknown.
type SubproofResult = Option<Fact>;

/// The state of checking one proof term.
struct FrontEnd<'a> {
    proof: &'a mut Proof,
    problem: &'a mut Problem,
    /// Whether an assumption must be an assertion. It is off only in a rule test, which gives no verdict.
    checks_assumptions: bool,
    /// Whether a nest of resolutions may be one step.
    takes_chains: bool,
    clause_symbols: ClauseSymbols,
    functions: Functions,
    bindings: ProofBindings,
    /// By the name of each rule that has been met.
    layouts: FxHashMap<Name, StepLayout>,
    /// Buffers for the step at hand.
    arguments: Vec<Term>,
    premises: Vec<Fact>,
}

impl<'a> FrontEnd<'a> {
    fn new(proof: &'a mut Proof, problem: &'a mut Problem, text: Sexp<'_>) -> Result<FrontEnd<'a>> {
        let env = &mut proof.env;
        let clause_symbols = ClauseSymbols::new(env, text)?;
        let functions = Functions::new(env, problem, text)?;
        env.kernel.commit();
        Ok(FrontEnd {
            proof,
            problem,
            checks_assumptions: true,
            takes_chains: false,
            clause_symbols,
            functions,
            bindings: ProofBindings::default(),
            layouts: FxHashMap::default(),
            arguments: Vec::new(),
            premises: Vec::new(),
        })
    }

    fn term(&mut self, at: Sexp<'_>) -> Result<Term> {
        self.problem.reader.term(&mut self.proof.env, at)
    }
}

pub(super) fn check(proof: &mut Proof, mut job: Job<'_>) -> Result<()> {
    let env = &mut proof.env;
    let mut input = job.problem.take().ok_or_else(|| job.lacks_problem())?;
    let mut problem = Problem::read(env, &mut input, STYLE, job.options)?;
    // Bit-vectors are explained by integers, so a proof about them has integers even if its problem has none.
    if problem.logic.as_ref().is_some_and(|logic| logic.contains("BV")) {
        problem.reader.real_numerals = false;
    }
    // Observers know a step by its place in the whole term. A step without a rule needs the `:proves` after it.
    let takes_unknown = proof.keep_going || proof.allow_unknown || !proof.allowed.is_empty();
    let is_head = (proof.observers.is_empty() && !takes_unknown).then_some(is_head as IsHead);
    let chunks = term_chunks(&mut job.proof, &env.symbols.names, is_head, || job.options.threads())?;
    // A user's rules may rest on the order of the literals that single steps leave.
    let is_bundled = job.options.signatures.is_empty() && job.options.with.is_empty();
    let takes_chains = is_bundled && proof.observers.is_empty() && !proof.keep_going;
    let mut unused = Some((proof, &mut problem));
    let mut term: Option<ProofPieces<'_>> = None;
    for chunk in chunks {
        for item in chunk?.items() {
            if let Some(term) = term.as_mut().filter(|term| !term.is_whole()) {
                term.take(item)?;
            } else if !is_solver_talk(item)? && item.head() != b"exit" {
                let second = || Error::malformed(item, "a proof is one term, and this is a second");
                let (proof, problem) = unused.take().ok_or_else(second)?;
                let front_end = FrontEnd { takes_chains, ..FrontEnd::new(proof, problem, item)? };
                term.insert(ProofPieces::new(front_end, item, job.is_fragment())).take(item)?;
            }
        }
    }
    if term.is_none() && !job.is_fragment() {
        return Err(Error::new(ErrorKind::Rejected, format!("there is no proof in {}", job.proof.name)));
    }
    Ok(())
}

/// Checks the piece of proof of a rule test, whose assumptions are taken as they come.
pub(in crate::trusted) fn check_piece(proof: &mut Proof, mut declarations: Problem, piece: Items<'_>) -> Result<()> {
    for text in piece {
        let mut front_end = FrontEnd::new(proof, &mut declarations, text)?;
        front_end.checks_assumptions = false;
        front_end.prove(text)?;
    }
    Ok(())
}
