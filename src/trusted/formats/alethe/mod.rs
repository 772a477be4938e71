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
//! | `workers` | which thread checks a step |

mod anchors;
mod context;
mod definitions;
mod expand;
mod sides;
mod steps;
mod workers;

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
    assumed: bool,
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
    anchors: Vec<anchors::Anchor>,
    context: context::Context,
    sides: sides::Sides,
    /// Whether an assumption outside every subproof must be an assertion.
    checks_assumptions: bool,
    several_queries: bool,
    begun: bool,
    exited: bool,
    /// Buffers for the step being read.
    premises: Vec<Fact>,
    terms: Vec<Term>,
}

pub(super) fn check(proof: &mut Proof, job: Job<'_>) -> Result<()> {
    // What is observed, and the use of memory, are those of one thread.
    let is_alone = !proof.observers.is_empty() || job.options.max_memory.is_some();
    let most = if is_alone { 1 } else { job.options.threads() };
    check_with(proof, job, workers::Threads::AtMost(most))
}

fn check_with(proof: &mut Proof, mut job: Job<'_>, threads: workers::Threads) -> Result<()> {
    let env = &mut proof.env;
    let mut problem = job.needed_problem(env, &["smt2", "smt_in"])?;
    let problem = Problem::read(env, &mut problem, STYLE, job.options)?;
    let mut front_end = FrontEnd { several_queries: job.options.query.is_some(), ..FrontEnd::new(env, problem)? };
    let chunks = chunks(&mut job.proof, &env.symbols.names, Enclosure::Dropped, || job.options.threads())?;
    workers::run(proof, &mut front_end, chunks, threads)?;
    let fault = if !front_end.anchors.is_empty() {
        "the proof ends in a subproof: no step closes an `anchor`".to_owned()
    } else if job.is_fragment() || proof.env.kernel.is_refuted() {
        return Ok(());
    } else if front_end.begun {
        "nothing is refuted: no step outside a subproof concludes `(cl)`".to_owned()
    } else {
        format!("there is no proof in {}", job.proof.name)
    };
    Err(Error::new(ErrorKind::Rejected, fault))
}

/// Checks the piece of proof of a rule test, whose assumptions are taken as they come.
pub(in crate::trusted) fn check_piece(proof: &mut Proof, declarations: Problem, mut piece: Items<'_>) -> Result<()> {
    let mut front_end = FrontEnd { checks_assumptions: false, ..FrontEnd::new(&proof.env, declarations)? };
    piece.try_for_each(|command| front_end.command(proof, command, &mut workers::Duty::Check))
}

impl FrontEnd {
    fn new(env: &Env, mut problem: Problem) -> Result<FrontEnd> {
        problem.reader.style = Style { definitions: Definitions::Lambdas, keep_lets: true, ..STYLE };
        let theory = problem.reader.theory;
        let (or, equals) = theory.or.zip(theory.equals).ok_or_else(|| {
            Error::new(ErrorKind::Signature, "a signature for Alethe must declare the symbols `or` and `=`")
        })?;
        let (facts, anchors, context, sides, premises, terms) = Default::default();
        Ok(FrontEnd {
            problem,
            declared: env.symbols.mark(),
            or,
            equals,
            named_rule: env.symbols.theory_symbol("$named_rule"),
            facts,
            anchors,
            context,
            sides,
            checks_assumptions: true,
            several_queries: false,
            begun: false,
            exited: false,
            premises,
            terms,
        })
    }

    /// Runs one item of a solver's output.
    #[inline]
    fn command(&mut self, proof: &mut Proof, command: Sexp<'_>, duty: &mut workers::Duty) -> Result<()> {
        let env = &mut proof.env;
        let outcome = match command.head() {
            b"" | b"error" if is_solver_talk(command, self.several_queries)? => return Ok(()),
            _ if self.exited => Err(Error::malformed(command, "the proof goes on after `(exit)`")),
            b"step" => self.step(proof, command, duty),
            b"assume" => self.assume(proof, command),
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
        outcome.and_then(|()| proof.charge_command(held)).map_err(|error| error.at(command))
    }

    fn assume(&mut self, proof: &mut Proof, command: Sexp<'_>) -> Result<()> {
        let env = &mut proof.env;
        let mut items = list(command)?;
        let (name, formula) = (items.nth(1).zip(items.next()))
            .filter(|_| items.peek().is_none_or(|attribute| attribute.source().starts_with(b":")))
            .ok_or_else(|| Error::expected(command, "(assume NAME FORMULA)"))?;
        let formula = self.problem.reader.term_of_sort(env, formula, Term::BOOL)?;
        let clause = env.kernel.terms.apply2(self.or, formula, Term::FALSE);
        env.kernel.commit();
        let fact = if self.anchors.is_empty() { env.kernel.assert(clause) } else { env.kernel.suppose(clause) };
        let fact = fact.map_err(|rejection| env.explain(rejection))?;
        match self.anchors.last_mut() {
            Some(anchor) => anchor.assumptions += 1,
            None if self.checks_assumptions => {
                proof.assumptions += 1;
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
        self.facts.bind(key, NamedFact { fact, depth, assumed });
        if let Some(anchor) = self.anchors.last_mut() {
            anchor.last = Some(fact);
        }
        Ok(())
    }

    /// Whether this is the solver's answer to `get-unsat-core` or the like: a list of the problem's names.
    fn is_core(&self, env: &Env, item: Sexp<'_>) -> bool {
        let is_given = |key| self.problem.reader.named.get(key).is_some() || env.symbols.meaning(key).is_some();
        let is_named = |name: Sexp<'_>| name.name().is_some_and(is_given);
        (!self.begun || env.kernel.is_refuted()) && item.list().is_some_and(|mut names| names.all(is_named))
    }
}
