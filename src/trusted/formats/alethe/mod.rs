//! Alethe, as veriT and cvc5 print it. A clause is the `or`-list of its literals, so `(cl)` is the formula `false`.
//!
//! Why `valid` is right:
//!
//! - **Only assertions are asserted.** `FrontEnd::assume` is the one caller of `Kernel::assert`. Outside every
//!   subproof, the check ends unless the problem admits the formula. Inside one, an assumption is a hypothesis.
//! - **A subproof is a scope of the kernel.** Its `anchor` opens the scope, and supposes `x = t` for each `(:= x t)`
//!   and `x = x` for each `(x S)`. The step that the anchor names closes it. That step's rule gets all those
//!   hypotheses, the local assumptions, and the subproof's last fact. A hole gets none of them, and so claims its
//!   clause outright.
//! - **A variable that is bound again is a new one,** although it is the same term. The kernel does not know that, so
//!   `context` refuses the facts that speak of the old one. docs/alethe.md has the argument.
//! - **The refutation** is a step outside every subproof that concludes `(cl)`. No subproof may be open at the end.
//!
//! | file | what it reads or decides |
//! | --- | --- |
//! | `steps` | a step's clause, premises and arguments |
//! | `anchors` | a subproof's hypotheses |
//! | `context` | which variables are bound, and which outer facts that hides |
//! | `definitions` | the names that a proof may give |
//! | `expand` | the formula that an assumption with `let` stands for |
//! | `workers` | which thread checks a step |
//! | `sides` | what a name means that is both assigned and in a value; no verdict of `valid` rests on it |
//! | `captures` | what a name means in a definition that is used where the name is bound; nor on this |
//! | `timing` | how many threads to start; no verdict rests on it |

mod anchors;
mod captures;
mod context;
mod definitions;
pub(crate) mod expand;
mod sides;
mod steps;
mod timing;
mod workers;

use self::anchors::Anchor;
use self::captures::Captures;
use self::context::AnchorContext;
use self::sides::Sides;
use self::timing::Threads;
use self::workers::StepMode;
use super::Job;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{Env, list, symbol};
use crate::trusted::kernel::{Fact, Term};
use crate::trusted::proof::Proof;
use crate::trusted::smtlib::{Definitions, Problem, Style};
use crate::trusted::stream::{chunks, is_solver_talk};
use crate::trusted::syntax::{Enclosure, Items, Mark, Scopes, Sexp};

/// How the problem is read. A proof keeps its `let`s and `lambda`s, since it has rules that remove them.
pub(crate) const STYLE: Style = Style { definitions: Definitions::Inlined, keep_lets: false, symmetric: true };

/// What a name of a step or an assumption stands for.
#[derive(Clone, Copy)]
struct NamedFact {
    fact: Fact,
    /// The number of anchors around it.
    depth: usize,
    is_assumption: bool,
}

/// What has been read of a proof.
#[derive(Clone)]
struct FrontEnd {
    problem: Problem,
    /// The end of the problem's names.
    declared: Mark,
    or: Term,
    equals: Term,
    /// The signature's `$named_rule`: see [`FrontEnd::names_a_rule`].
    named_rule: Option<Term>,
    facts: Scopes<NamedFact>,
    /// The open subproofs, outermost first. Each has one scope of the kernel.
    anchors: Vec<Anchor>,
    context: AnchorContext,
    sides: Sides,
    captures: Captures,
    /// Whether an assumption outside every subproof must be an assertion. It is off only in a rule test and in a
    /// worker, and neither gives a verdict.
    checks_assumptions: bool,
    has_begun: bool,
    has_exited: bool,
    /// Buffers for the step being read.
    premises: Vec<Fact>,
    terms: Vec<Term>,
}

pub(super) fn check(proof: &mut Proof, job: Job<'_>) -> Result<()> {
    // Observers and the limit on memory see only one thread.
    let is_alone = !proof.observers.is_empty() || job.options.max_memory.is_some();
    let most = if is_alone { 1 } else { job.options.threads() };
    check_with(proof, job, Threads::AtMost(most))
}

fn check_with(proof: &mut Proof, mut job: Job<'_>, threads: Threads) -> Result<()> {
    let env = &mut proof.env;
    let mut input = job.problem.take().ok_or_else(|| job.lacks_problem())?;
    let problem = Problem::read(env, &mut input, STYLE, job.options)?;
    let mut front_end = FrontEnd::new(env, problem)?;
    let chunks = chunks(&mut job.proof, &env.symbols.names, Enclosure::Dropped, || job.options.threads())?;
    workers::run(proof, &mut front_end, chunks, threads)?;
    let rejected = |message: &str| Err(Error::new(ErrorKind::Rejected, message));
    if !front_end.anchors.is_empty() {
        rejected("the proof ends in a subproof: no step closes an `anchor`")
    } else if job.is_fragment() || proof.env.kernel.is_refuted() {
        Ok(())
    } else if front_end.has_begun {
        rejected("nothing is refuted: no step outside a subproof concludes `(cl)`")
    } else {
        rejected(&format!("there is no proof in {}", job.proof.name))
    }
}

/// Checks the piece of proof of a rule test, whose assumptions are taken as they come.
pub(in crate::trusted) fn check_piece(proof: &mut Proof, declarations: Problem, piece: Items<'_>) -> Result<()> {
    let mut front_end = FrontEnd::new(&proof.env, declarations)?;
    front_end.checks_assumptions = false;
    for command in piece {
        front_end.command(proof, command, &mut StepMode::Check)?;
    }
    Ok(())
}

impl FrontEnd {
    fn new(env: &Env, mut problem: Problem) -> Result<FrontEnd> {
        problem.reader.style = Style { definitions: Definitions::Lambdas, keep_lets: true, ..STYLE };
        let theory = problem.reader.theory;
        let (Some(or), Some(equals)) = (theory.or, theory.equals) else {
            return Err(Error::new(
                ErrorKind::Signature,
                "a signature for Alethe must declare the symbols `or` and `=`",
            ));
        };
        Ok(FrontEnd {
            problem,
            declared: env.symbols.mark(),
            or,
            equals,
            named_rule: env.symbols.theory_symbol("$named_rule"),
            facts: Scopes::default(),
            anchors: Vec::new(),
            context: AnchorContext::default(),
            sides: Sides::default(),
            captures: Captures::default(),
            checks_assumptions: true,
            has_begun: false,
            has_exited: false,
            premises: Vec::new(),
            terms: Vec::new(),
        })
    }

    /// Runs one item of a solver's output. After an error, nothing more may be run.
    #[inline]
    fn command(&mut self, proof: &mut Proof, command: Sexp<'_>, mode: &mut StepMode) -> Result<()> {
        let env = &mut proof.env;
        let outcome = match command.head() {
            b"" | b"error" if is_solver_talk(command)? => return Ok(()),
            _ if self.has_exited => Err(Error::malformed(command, "the proof goes on after `(exit)`")),
            b"step" => self.step(proof, command, mode),
            b"assume" => self.assume(proof, command),
            b"anchor" => self.anchor(env, command),
            b"define-fun" => self.define(env, command),
            b"declare-fun" | b"declare-const" | b"declare-sort" => self.repeat_declaration(env, command),
            b"exit" => {
                self.has_exited = true;
                return Ok(());
            }
            _ => Err(Error::expected(command, "`assume`, `step`, `anchor` or `define-fun`")),
        };
        outcome.map_err(|error| error.at(command))?;
        self.has_begun = true;
        let held = || command.chunk().bytes() + self.facts.bytes() + self.problem.reader.named.bytes();
        proof.charge_command(held).map_err(|error| error.at(command))
    }

    /// `(assume NAME FORMULA)`, perhaps with attributes. Its fact is the clause whose one literal is the formula.
    fn assume(&mut self, proof: &mut Proof, command: Sexp<'_>) -> Result<()> {
        let env = &mut proof.env;
        let malformed = || Error::expected(command, "(assume NAME FORMULA)");
        let mut items = list(command)?;
        let name = items.nth(1).ok_or_else(malformed)?;
        let formula = items.next().ok_or_else(malformed)?;
        if items.value().is_some() {
            return Err(malformed());
        }
        let formula = self.problem.reader.term_of_sort(env, formula, Term::BOOL)?;
        let clause = env.kernel.terms.apply2(self.or, formula, Term::FALSE);
        env.kernel.commit();
        let fact;
        if let Some(anchor) = self.anchors.last_mut() {
            fact = env.kernel.suppose(clause).map_err(|rejection| env.explain(rejection))?;
            anchor.assumptions += 1;
        } else {
            if self.checks_assumptions {
                env.kernel.check_formula(clause).map_err(|rejection| env.explain(rejection))?;
                proof.assumptions += 1;
                let expanded = expand::expand(env, formula)?;
                self.problem.admit(env, command, expanded).map_err(|error| error.in_step(name.text()))?;
            }
            if let Some((_, right)) = env.kernel.terms.binary(self.equals, formula) {
                self.captures.note_definition(&env.kernel, self.problem.reader.theory.lambda, right);
            }
            fact = env.kernel.assert(clause).map_err(|rejection| env.explain(rejection))?;
        }
        self.context.constrain(&mut env.kernel, formula)?;
        self.record(name, fact, true)
    }

    /// Gives a name to a fact of the innermost subproof. It may hide a name of an outer one, as veriT's do.
    #[inline]
    fn record(&mut self, name: Sexp<'_>, fact: Fact, is_assumption: bool) -> Result<()> {
        let key = symbol(name)?;
        let depth = self.anchors.len();
        if self.facts.get(key).is_some_and(|earlier| earlier.depth == depth) {
            return Err(Error::malformed(name, format!("there is already a step `{}`", name.text())));
        }
        self.facts.bind(key, NamedFact { fact, depth, is_assumption });
        if let Some(anchor) = self.anchors.last_mut() {
            anchor.last = Some(fact);
        }
        Ok(())
    }
}
