//! Takes a solver's proof of one goal into that goal's derivation, for a proof in CPC.

use rustc_hash::FxHashMap;

use crate::search::lemmas::solver;
use crate::tools::commands::{attribute, own_name, premises};
use crate::trusted::error::Result;
use crate::trusted::eunoia::parts;
use crate::trusted::eunoia::{read_term, read_terms};
use crate::trusted::holes::{Attempt, Derivation, Goal, Line, Unproved};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Enclosure, Name, Reader, Sexp};
use crate::trusted::{Options, Sandbox};

/// A command of the solver's proof, with its name.
pub(super) struct Command(Option<Name>, Action);

enum Action {
    /// An `assume`, or a local one.
    Assume {
        formula: Term,
        is_local: bool,
    },
    Step {
        rule: String,
        premises: Vec<Option<Name>>,
        arguments: Vec<Term>,
        discharges: bool,
    },
}

/// The solver's proof that the goal's query is unsatisfiable, in the goal's own terms.
pub(super) fn ask(env: &mut Sandbox, options: &Options, command: &str, goal: &Goal) -> Attempt<Vec<Command>> {
    let query = solver::draft(&mut env.builder(), std::slice::from_ref(goal))?;
    let (query, _) = query.ok_or_else(|| Unproved::undecided("SMT-LIB cannot state it"))?;
    let answer = solver::proof_of(options, command, &query.text, env.kernel.budget.deadline)?;
    let mark = env.symbols.mark();
    for (name, &term) in &query.meanings {
        let name = env.symbols.names.intern(name);
        env.symbols.bind(name, term);
    }
    let commands = read(env, &answer);
    env.symbols.undo(mark);
    env.kernel.commit();
    commands.map_err(|error| if error.is_decisive() { Unproved::undecided(error.message()) } else { error.into() })
}

fn read(env: &mut Sandbox, answer: &[u8]) -> Result<Vec<Command>> {
    let mut commands = Vec::new();
    for chunk in Reader::new(answer, "<answer>", &env.symbols.names, Enclosure::Dropped) {
        for command in chunk?.items() {
            let action = match command.head() {
                b"define" => {
                    env.command(command)?;
                    continue;
                }
                word @ (b"assume" | b"assume-push") => {
                    let [_, _, formula] = parts(command, "a name and a formula")?;
                    Action::Assume { formula: read_term(env, formula)?, is_local: word == b"assume-push" }
                }
                word @ (b"step" | b"step-pop") => Action::Step {
                    rule: attribute(command, b":rule").unwrap_or(command).text().into_owned(),
                    premises: premises(command).map(Sexp::name).collect(),
                    arguments: read_terms(env, attribute(command, b":args"))?,
                    discharges: word == b"step-pop",
                },
                _ => continue,
            };
            commands.push(Command(own_name(command), action));
        }
    }
    Ok(commands)
}

/// Derives that the goal's query implies `false`.
pub(super) fn replay(derivation: &mut Derivation<'_>, commands: &[Command]) -> Attempt<Line> {
    let mut lines = FxHashMap::default();
    let mut last = None;
    let mut assumptions = 0;
    for Command(name, action) in commands {
        let line = match action {
            Action::Assume { formula, is_local } => {
                assumptions += usize::from(!is_local);
                derivation.suppose(*formula)?
            }
            Action::Step { rule, premises, arguments, discharges } => {
                let premises: Option<Vec<Line>> = premises.iter().map(|name| lines.get(name).copied()).collect();
                match (premises.as_deref(), discharges) {
                    (Some(premises), false) => derivation.derive(rule, premises, arguments)?,
                    (Some(&[premise]), true) => derivation.discharge(rule, premise, None)?,
                    _ => return Err(Unproved::undecided("a step of the solver's proof cannot be read")),
                }
            }
        };
        lines.insert(*name, line);
        last = Some(line);
    }
    let last = last.ok_or_else(|| Unproved::undecided("the solver gave no proof"))?;
    (0..assumptions).try_fold(last, |line, _| derivation.discharge("scope", line, None))
}
