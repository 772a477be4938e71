//! Alethe, as veriT and cvc5 print it. docs/alethe.md says what a step means, and why that is sound.
//!
//! | file | what it reads or decides |
//! | --- | --- |
//! | `steps` | a step's clause, premises and arguments |
//! | `anchors` | a subproof's hypotheses |
//! | `context` | which variables are bound, and which outer facts that hides |
//! | `sides` | what a name means that is both assigned and in a value |
//! | `definitions` | the names that a proof may give |
//! | `expand` | the formula that an assumption with `let` stands for |
//! | `crew` | which thread checks a step |

mod anchors;
mod context;
mod crew;
mod definitions;
mod expand;
mod sides;
mod steps;

use super::smtlib::{Definitions, Problem, Style};
use super::{Job, chunks, is_solver_talk};
use crate::error::{Error, ErrorKind, Result};
use crate::eunoia::{Env, list, symbol};
use crate::kernel::{Fact, Term};
use crate::syntax::{Enclosure, Items, Mark, Scopes, Sexp};

/// How the problem is read. A proof keeps its `let`s and `lambda`s, since it has rules that remove them.
pub(crate) const STYLE: Style = Style { definitions: Definitions::Inlined, keep_lets: false, symmetric: true };

/// What a name of a step or an assumption stands for.
#[derive(Clone, Copy)]
struct Proved {
    fact: Fact,
    /// The number of anchors around it.
    depth: usize,
    assumed: bool,
}

/// What has been read of a proof.
#[derive(Clone)]
struct Proof {
    problem: Problem,
    /// The end of the problem's names.
    declared: Mark,
    or: Term,
    equals: Term,
    /// The signature's `$named_rule`: see [`Proof::names_a_rule`].
    named_rule: Option<Term>,
    facts: Scopes<Proved>,
    anchors: Vec<anchors::Anchor>,
    context: context::Context,
    sides: sides::Sides,
    /// Whether an assumption outside every subproof must be an assertion.
    guarded: bool,
    several_queries: bool,
    begun: bool,
    refuted: bool,
    exited: bool,
    /// Buffers for the step being read.
    premises: Vec<Fact>,
    terms: Vec<Term>,
}

pub(super) fn check(env: &mut Env, job: Job<'_>) -> Result<()> {
    let options = job.options;
    // Times, traces and the use of memory are those of one thread.
    let alone = options.stats || options.trace.is_some() || options.max_memory.is_some();
    check_with(env, job, crew::Size::AtMost(if alone { 1 } else { options.threads() }))
}

fn check_with(env: &mut Env, mut job: Job<'_>, size: crew::Size) -> Result<()> {
    let mut problem = job.needed_problem(env, &["smt2", "smt_in"])?;
    let problem = Problem::read(env, &mut problem, STYLE, job.options)?;
    let mut proof = Proof { several_queries: job.options.query.is_some(), ..Proof::new(env, problem)? };
    let chunks = chunks(&mut job.proof, &env.names, Enclosure::Dropped, || job.options.threads())?;
    crew::run(env, &mut proof, chunks, size)?;
    proof.finish()?;
    match (job.fragment || proof.refuted, proof.begun) {
        (true, _) => Ok(()),
        (_, true) => {
            Err(Error::new(ErrorKind::Rejected, "nothing is refuted: no step outside a subproof concludes `(cl)`"))
        }
        (_, false) => Err(Error::new(ErrorKind::Rejected, format!("there is no proof in {}", job.proof.name))),
    }
}

/// Checks the piece of proof of a rule test, whose assumptions are taken as they come.
pub(crate) fn check_piece(env: &mut Env, declarations: Problem, mut piece: Items<'_>) -> Result<()> {
    let mut proof = Proof { guarded: false, ..Proof::new(env, declarations)? };
    piece.try_for_each(|command| proof.command(env, command, &mut crew::Share::Own))
}

impl Proof {
    fn new(env: &Env, mut problem: Problem) -> Result<Proof> {
        problem.reader.style = Style { definitions: Definitions::Lambdas, keep_lets: true, ..STYLE };
        let theory = problem.reader.theory;
        let (or, equals) = theory.or.zip(theory.equals).ok_or_else(|| {
            Error::new(ErrorKind::Signature, "a signature for Alethe must declare the symbols `or` and `=`")
        })?;
        let (facts, anchors, context, sides, premises, terms) = Default::default();
        Ok(Proof {
            problem,
            declared: env.mark(),
            or,
            equals,
            named_rule: env.theory_symbol("$named_rule"),
            facts,
            anchors,
            context,
            sides,
            guarded: true,
            several_queries: false,
            begun: false,
            refuted: false,
            exited: false,
            premises,
            terms,
        })
    }

    /// Runs one item of a solver's output.
    #[inline]
    fn command(&mut self, env: &mut Env, command: Sexp<'_>, share: &mut crew::Share) -> Result<()> {
        let outcome = match command.head() {
            b"" | b"error" if is_solver_talk(command, self.several_queries)? => return Ok(()),
            _ if self.exited => Err(Error::malformed(command, "the proof goes on after `(exit)`")),
            b"step" => self.step(env, command, share),
            b"assume" => self.assume(env, command),
            b"anchor" => self.anchor(env, command),
            b"define-fun" => self.define(env, command),
            b"declare-fun" | b"declare-const" | b"declare-sort" => self.repeat_declaration(env, command),
            b"exit" => {
                self.exited = true;
                return Ok(());
            }
            _ if self.is_core(env, command) => return Ok(()),
            _ => Err(Error::expected(command, "`assume`, `step`, `anchor` or `define-fun`")),
        };
        self.begun = true;
        let held = || command.chunk().bytes() + self.facts.bytes() + self.problem.reader.named.bytes();
        outcome.and_then(|()| env.charge_command(held)).map_err(|error| error.at(command))
    }

    fn assume(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let mut items = list(command)?;
        let (name, formula) = (items.nth(1).zip(items.next()))
            .filter(|_| items.peek().is_none_or(|attribute| attribute.source().starts_with(b":")))
            .ok_or_else(|| Error::expected(command, "(assume NAME FORMULA)"))?;
        let formula = self.problem.reader.term_of_sort(env, formula, Term::BOOL)?;
        let clause = env.kernel.terms.apply2(self.or, formula, Term::FALSE);
        let fact = if self.anchors.is_empty() { env.kernel.assume(clause) } else { env.kernel.suppose(clause) };
        let fact = fact.map_err(|rejection| env.explain(rejection, None))?;
        match self.anchors.last_mut() {
            Some(anchor) => anchor.assumptions += 1,
            None if self.guarded => {
                env.ledger.assumptions += 1;
                let expanded = expand::expand(env, formula)?;
                self.problem.admit(env, command, expanded).map_err(|error| error.in_step(name.text()))?;
            }
            None => {}
        }
        self.context.constrain(&mut env.kernel, formula)?;
        self.record(name, fact, true)
    }

    /// Gives a name to a fact of the innermost subproof. It may hide a name of an outer one, as veriT's do.
    #[inline]
    fn record(&mut self, name: Sexp<'_>, fact: Fact, assumed: bool) -> Result<()> {
        let (key, depth) = (symbol(name)?, self.anchors.len());
        if self.facts.get(key).is_some_and(|earlier| earlier.depth == depth) {
            return Err(Error::malformed(name, format!("there is already a step `{}`", name.text())));
        }
        self.facts.bind(key, Proved { fact, depth, assumed });
        match self.anchors.last_mut() {
            Some(anchor) => anchor.last = Some(fact),
            None => self.refuted |= fact.formula() == Term::FALSE,
        }
        Ok(())
    }

    /// Whether this is the solver's answer to `get-unsat-core` or the like: a list of the problem's names.
    fn is_core(&self, env: &Env, item: Sexp<'_>) -> bool {
        let is_given = |key| self.problem.reader.named.get(key).is_some() || env.meaning(key).is_some();
        let is_named = |name: Sexp<'_>| name.name().is_some_and(is_given);
        (!self.begun || self.refuted) && item.list().is_some_and(|mut names| names.all(is_named))
    }

    fn finish(&self) -> Result<()> {
        match self.anchors.is_empty() {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::Rejected, "the proof ends in a subproof: no step closes an `anchor`")),
        }
    }
}
