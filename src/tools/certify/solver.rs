//! The solvers that `certify` knows: how each is told, and the flags that make it print a proof.

use std::io;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::search::lemmas::process::{self, Ending};
use crate::trusted::Format;
use crate::trusted::error::{Error, ErrorKind, Result};

/// The time that a program has to print its version. Java may be slow to start.
const PATIENCE: Duration = Duration::from_secs(20);
/// The first release of cvc5 whose proofs are read.
const OLDEST_CVC5: [u32; 3] = [1, 2, 1];
/// cvc5's symmetry breaking has no proof, and adds formulas that do not follow.
const NO_SYMMETRY: &str = "--no-symmetry-breaker";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Cvc5,
    Z3,
    VeriT,
    SmtInterpol,
    Cadical,
}

impl Kind {
    /// In the order in which they are looked for.
    const ALL: [Kind; 5] = [Kind::Cvc5, Kind::Z3, Kind::VeriT, Kind::SmtInterpol, Kind::Cadical];

    pub(super) fn name(self) -> &'static str {
        match self {
            Kind::Cvc5 => "cvc5",
            Kind::Z3 => "Z3",
            Kind::VeriT => "veriT",
            Kind::SmtInterpol => "SMTInterpol",
            Kind::Cadical => "CaDiCaL",
        }
    }

    fn program(self) -> String {
        if self == Kind::VeriT { self.name().to_owned() } else { self.name().to_ascii_lowercase() }
    }
}

#[derive(Clone, Serialize)]
pub(crate) struct Solver {
    #[serde(skip)]
    pub(super) kind: Kind,
    pub(crate) name: &'static str,
    pub(crate) version: Option<String>,
    pub(crate) command: String,
}

/// How far a route has the holes of its proofs filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filling {
    Nothing,
    BuiltIn,
    /// The proof is a skeleton, which is worth nothing unless the built-in provers close it.
    Lemmas,
    /// What the built-in provers leave goes to the solver.
    Solver,
}

/// One way to get a proof from a solver.
#[derive(Clone)]
pub(super) struct Route {
    pub(super) format: Format,
    pub(super) flags: Vec<&'static str>,
    pub(super) filling: Filling,
}

impl Route {
    /// A route of cvc5 to try if this one leaves holes. In its safe mode it uses no method that lacks proofs, and may not
    /// find the answer. That mode takes few other options.
    pub(super) fn safer(&self) -> Option<Route> {
        let mut safer = self.clone();
        *safer.flags.iter_mut().find(|flag| **flag == NO_SYMMETRY)? = "--safe-mode=safe";
        Some(safer)
    }
}

impl Solver {
    /// The solver that the command runs, or else the first on PATH that reads this kind of problem.
    pub(super) fn find(command: Option<&str>, is_dimacs: bool, deadline: Option<Instant>) -> Result<Solver> {
        if let Some(command) = command {
            let solver = Solver::identify(command, is_dimacs, deadline)?;
            return solver.ok_or_else(|| Error::input(format!("cannot run the solver `{command}`: it is not found")));
        }
        let kinds = Kind::ALL.into_iter().filter(|&kind| (kind == Kind::Cadical) == is_dimacs);
        let programs: Vec<String> = kinds.map(Kind::program).collect();
        let mut error = Error::input(format!("there is no solver to run: looked on PATH for {}", programs.join(", ")));
        for program in &programs {
            match Solver::identify(program, is_dimacs, deadline) {
                Ok(Some(solver)) => return Ok(solver),
                Ok(None) => {}
                Err(late) if late.kind() == ErrorKind::Limit => return Err(late),
                Err(unfit) => error = error.note("note", unfit.message()),
            }
        }
        Err(error.note("help", "name one with --solver COMMAND"))
    }

    /// `None` if there is no such program.
    fn identify(command: &str, is_dimacs: bool, deadline: Option<Instant>) -> Result<Option<Solver>> {
        let Some(text) = printed(command, "--version", deadline)? else { return Ok(None) };
        let Some((kind, version)) = recognize(&text) else {
            let line = text.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or("nothing");
            return Err(Error::input(format!("`{command}` is none of cvc5, Z3, veriT, SMTInterpol and CaDiCaL"))
                .note("--version prints", line.chars().take(200).collect::<String>()));
        };
        let name = kind.name();
        if is_dimacs && kind != Kind::Cadical {
            return Err(Error::input(format!("a DIMACS problem takes CaDiCaL, and `{command}` is {name}")));
        }
        if !is_dimacs && kind == Kind::Cadical {
            return Err(Error::input(format!("`{command}` is taken for CaDiCaL, which reads only DIMACS problems")));
        }
        if kind == Kind::Cvc5
            && let Some(version) = &version
            && version.split(['.', '-']).map_while(|number| number.parse::<u32>().ok()).lt(OLDEST_CVC5)
        {
            return Err(Error::input(format!("`{command}` is cvc5 {version}, and proofs are read from 1.2.1 on")));
        }
        Ok(Some(Solver { kind, name, version, command: command.to_owned() }))
    }

    /// The routes in the order in which to try them. They give the `wanted` format, or else the solver's cheapest.
    pub(super) fn routes(
        &self,
        wanted: Option<Format>,
        is_incremental: bool,
        deadline: Option<Instant>,
    ) -> Result<Vec<Route>> {
        let route = |format, flags: &[&'static str], filling| Route { format, flags: flags.to_vec(), filling };
        let mut routes = match self.kind {
            Kind::Cvc5 => cvc5_routes(is_incremental),
            Kind::Z3 => vec![route(Format::Z3, &["-smt2", "-in"], Filling::Nothing)],
            Kind::VeriT => {
                let quiet = ["--input=smtlib2", "--disable-banner", "--disable-print-success"];
                let proof = ["--proof=-", "--proof-with-sharing", "--proof-prune", "--proof-merge"];
                vec![route(Format::Alethe, &[&quiet[..], &proof].concat(), Filling::BuiltIn)]
            }
            Kind::SmtInterpol => vec![route(Format::Resolute, &["-q", "-no-success", "-smt2"], Filling::BuiltIn)],
            Kind::Cadical => cadical_routes(&printed(&self.command, "--help", deadline)?.unwrap_or_default()),
        };
        let format = wanted.unwrap_or(routes[0].format);
        routes.retain(|route| route.format == format);
        if routes.is_empty() {
            return Err(Error::input(format!("`{}` prints no proof in the format of --format", self.command)));
        }
        Ok(routes)
    }

    /// What goes before a script, and after each of its queries, for a solver that has no flag for proofs.
    pub(super) fn requests(&self) -> (&'static str, &'static str) {
        match self.kind {
            Kind::Z3 => ("(set-option :produce-proofs true)", "(get-proof)"),
            Kind::SmtInterpol => ("(set-option :produce-proofs true)(set-option :proof-level lowlevel)", "(get-proof)"),
            Kind::Cvc5 | Kind::VeriT | Kind::Cadical => ("", ""),
        }
    }

    /// Whether a run that has gone well may end with this exit code. Z3 has 1 if it has refused a command, as it does
    /// `get-proof` after `sat`.
    pub(super) fn may_exit_with(&self, code: i32, has_refused: bool) -> bool {
        code == 0 || matches!((self.kind, code, has_refused), (Kind::Cadical, 10 | 20, _) | (Kind::Z3, 1, true))
    }
}

/// The log of lemmas comes first, since a full proof costs cvc5 several times as much. It has no log of an incremental
/// script.
fn cvc5_routes(is_incremental: bool) -> Vec<Route> {
    let route = |format, own: &[&'static str], filling| {
        let mut flags = vec!["--lang=smt2", "--proof-granularity=dsl-rewrite", NO_SYMMETRY];
        flags.extend(own);
        if is_incremental {
            flags.push("--incremental");
        }
        Route { format, flags, filling }
    };
    let mut routes = Vec::new();
    if !is_incremental {
        routes.push(route(Format::Cpc, &["--produce-proofs", "--proof-log", "--proof-mode=pp-only"], Filling::Lemmas));
    }
    routes.push(route(Format::Cpc, &["--dump-proofs"], Filling::Solver));
    routes.push(route(Format::Alethe, &["--dump-proofs", "--proof-format-mode=alethe"], Filling::Solver));
    routes
}

/// Its help tells whether it has LRAT, and whether it was built with messages to turn off. It reads standard input, and
/// writes the proof to standard output.
fn cadical_routes(help: &str) -> Vec<Route> {
    let mut flags = vec!["-n", "-", "-"];
    if help.contains("--quiet") {
        flags.insert(0, "-q");
    }
    let mut routes = Vec::new();
    if help.contains("--lrat") {
        routes.push(Route {
            format: Format::Lrat,
            flags: [&["--lrat"], &flags[..]].concat(),
            filling: Filling::Nothing,
        });
    }
    routes.push(Route { format: Format::Drat, flags, filling: Filling::Nothing });
    routes
}

/// What a command prints on both its outputs when it has this flag alone. `None` if there is no such program.
fn printed(command: &str, flag: &str, deadline: Option<Instant>) -> Result<Option<String>> {
    if command.trim().is_empty() {
        return Err(Error::input("the command of --solver is empty"));
    }
    let own = Instant::now() + PATIENCE;
    let is_last = deadline.is_some_and(|deadline| deadline < own);
    let output = match process::run(command, &[flag], "", if is_last { deadline } else { Some(own) }) {
        Ok(output) => output,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        Err(error) => return Err(Error::input(format!("cannot run the solver `{command}`: {error}"))),
    };
    match output.ending {
        Ending::Late if is_last => {
            Err(Error::new(ErrorKind::Limit, format!("the time limit is reached: `{command} {flag}` did not end")))
        }
        Ending::Late | Ending::Flooded => Err(Error::input(format!("`{command} {flag}` did not end, and was stopped"))),
        Ending::Exited(_) => {
            let [stdout, stderr] = [&output.stdout, &output.stderr].map(|text| &text[..text.len().min(1 << 16)]);
            Ok(Some(String::from_utf8_lossy(&[stdout, b"\n", stderr].concat()).into_owned()))
        }
    }
}

/// The first solver that the text names, and its version. Later lines may name its libraries.
///
/// CaDiCaL prints only its version, and SMTInterpol, which knows only `-version`, prints its usage.
fn recognize(text: &str) -> Option<(Kind, Option<String>)> {
    let is_version = |word: &str| {
        let is_dotted = word.starts_with(|first: char| first.is_ascii_digit()) && word.contains('.');
        is_dotted || word.strip_prefix("sc").is_some_and(|year| year.parse::<u32>().is_ok())
    };
    for line in text.lines() {
        let words: Vec<&str> = line.split([' ', '\t', ',', ':']).filter(|word| !word.is_empty()).collect();
        let named = |word: &&str| Kind::ALL.into_iter().find(|kind| word.eq_ignore_ascii_case(kind.name()));
        let version = words.iter().find(|word| is_version(word)).map(|&word| word.to_owned());
        match words.iter().find_map(named) {
            Some(kind) if version.is_some() || kind == Kind::SmtInterpol => return Some((kind, version)),
            None if version.is_some() && words.len() == 1 => return Some((Kind::Cadical, version)),
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_is_told_by_its_version() {
        for (text, expected) in [
            ("This is cvc5 version 1.2.1 [git tag 1.2.1]\n\n  CaDiCaL 2.1.3 is linked", Some(("cvc5", Some("1.2.1")))),
            ("a warning\ncvc5 1.3.4", Some(("cvc5", Some("1.3.4")))),
            ("Z3 version 4.8.12 - 64 bit", Some(("Z3", Some("4.8.12")))),
            ("This is veriT, version 2021.06-rmx", Some(("veriT", Some("2021.06-rmx")))),
            ("\nUSAGE: smtinterpol [OPTION]... [INPUTFILE]", Some(("SMTInterpol", None))),
            ("sc2021", Some(("CaDiCaL", Some("sc2021")))),
            ("2.1.3", Some(("CaDiCaL", Some("2.1.3")))),
            ("Yices 2.6.4", None),
            ("ModuleNotFoundError: No module named cvc5", None),
            ("", None),
        ] {
            let found = recognize(text);
            assert_eq!(found.as_ref().map(|(kind, version)| (kind.name(), version.as_deref())), expected, "{text}");
        }
    }
}
