//! What a solver is given to read. The checker never sees it: that gets the problem as the user wrote it.

use std::sync::Arc;

use super::solver::{Kind, Solver};
use crate::tools::commands::item;
use crate::tools::script::{Script, commands_of, is_query, is_talk};
use crate::trusted::error::{Error, Result};
use crate::trusted::syntax::Sexp;

/// The options that start so change what a solver prints, or have it check its own work.
const OUTPUT_OPTIONS: [&str; 11] = [
    ":produce-",
    ":proof",
    ":print-",
    ":dump-",
    ":check-",
    ":output",
    ":regular-output-channel",
    ":diagnostic-output-channel",
    ":verbos",
    ":incremental",
    ":interactive",
];

/// A problem, and the queries of it that are to be answered.
#[derive(Clone)]
pub(super) struct Inputs {
    problem: Problem,
    pub(super) queries: Vec<usize>,
}

#[derive(Clone)]
enum Problem {
    Dimacs(Arc<[u8]>),
    Smt(Arc<Script>),
}

impl Inputs {
    pub(super) fn of_dimacs(text: Vec<u8>) -> Inputs {
        Inputs { problem: Problem::Dimacs(text.into()), queries: vec![1] }
    }

    /// A script with no query has one at its end.
    pub(super) fn of_script(name: &str, text: &[u8], wanted: Option<usize>) -> Result<Inputs> {
        let script = Script::read(name, text);
        let count = script.commands().filter(|&command| is_query(command)).count();
        if let Some(fault) = script.fault()
            && wanted.is_none_or(|wanted| wanted > count)
        {
            return Err(fault.clone());
        }
        if let Some(stray) = script.commands().find(|command| command.list().is_none()) {
            return Err(Error::input("expected a command of SMT-LIB, or the header of a DIMACS problem").at(stray));
        }
        let queries = match wanted {
            _ if script.commands().next().is_none() => {
                return Err(Error::input(format!("the problem {name} is empty")));
            }
            Some(wanted) if wanted > count => {
                return Err(Error::input(format!("there is no query {wanted}: {name} has {count}, counted from 1")));
            }
            Some(wanted) => vec![wanted],
            None => (1..=count.max(1)).collect(),
        };
        Ok(Inputs { problem: Problem::Smt(Arc::new(script)), queries })
    }

    pub(super) fn is_dimacs(&self) -> bool {
        matches!(self.problem, Problem::Dimacs(_))
    }

    /// Whether the solver is called once for each query. veriT has no levels, a reset may drop a solver's options, and
    /// SMTInterpol may use a query's assumptions in the proof of a later one.
    pub(super) fn is_split_for(&self, solver: &Solver) -> bool {
        let Problem::Smt(script) = &self.problem else { return true };
        let is_troublesome = |command: Sexp<'_>| match command.head() {
            b"reset" | b"reset-assertions" => true,
            b"check-sat-assuming" => solver.kind == Kind::SmtInterpol,
            _ => false,
        };
        self.queries.len() == 1 || solver.kind == Kind::VeriT || script.commands().any(is_troublesome)
    }

    /// The text for one query, or for all.
    pub(super) fn text(&self, solver: &Solver, query: Option<usize>) -> Vec<u8> {
        let script = match &self.problem {
            Problem::Dimacs(text) => return text.to_vec(),
            Problem::Smt(script) => script,
        };
        let (prelude, request) = solver.requests();
        let mut lines = Lines { text: prelude.into(), line: 1 };
        if let Some(query) = query {
            for (written, command) in commands_of(&script.at_query(query), Default::default()) {
                lines.add(written, &command);
            }
            lines.text.extend(format!("\n(check-sat){request}").bytes());
        } else {
            for command in script.commands() {
                lines.add(command, command.source());
                if is_query(command) {
                    lines.text.extend(request.bytes());
                }
            }
        }
        lines.text.extend(b"\n(exit)\n");
        lines.text
    }
}

/// Commands in the lines that they have in the problem, so that a solver's message points there.
struct Lines {
    text: Vec<u8>,
    line: u64,
}

impl Lines {
    fn add(&mut self, written: Sexp<'_>, command: &[u8]) {
        if is_talk(written) || is_output_option(written) {
            return;
        }
        let breaks = written.location().line.saturating_sub(self.line);
        self.text.resize(self.text.len() + breaks as usize, b'\n');
        self.text.extend(command);
        self.line += breaks + memchr::memchr_iter(b'\n', command).count() as u64;
    }
}

fn is_output_option(command: Sexp<'_>) -> bool {
    let is_for_output = |option: Sexp<'_>| OUTPUT_OPTIONS.iter().any(|start| option.text().starts_with(start));
    command.head() == b"set-option" && item(command, 1).is_some_and(is_for_output)
}
