//! The commands of a problem, up to the `check-sat` that a proof answers.
//!
//! The assertions that are left are those in force at that query. Each is a closed formula, except under `reference`.

use rustc_hash::FxHashSet;

use super::assertions::Assertions;
use super::declarations::FunctionDefinition;
use super::levels::{AssertionLevel, Lifetime, Push};
use super::logic::SmtLogic;
use super::names::skip;
use super::reference::Reference;
use super::{Style, TermReader, is_sort};
use crate::trusted::Options;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{Env, count, echo, list, parts, read_term_of_type};
use crate::trusted::input::Opened;
use crate::trusted::kernel::Term;
use crate::trusted::stream::problem_chunks;
use crate::trusted::syntax::{Chunk, Name, Sexp};

#[derive(Clone)]
pub(crate) struct Problem {
    /// Set if a `reference` command has named the problem, whose terms are then in Eunoia's notation.
    pub(super) reference: Option<Reference>,
    /// Reads terms as the problem's logic has them, with its `:named` terms.
    pub(crate) reader: TermReader,
    pub(in crate::trusted) definitions: Vec<FunctionDefinition>,
    pub(in crate::trusted) logic: Option<String>,
    pub(super) assertions: Assertions,
    /// The state before any command.
    pub(super) start: AssertionLevel,
    pub(super) pushes: Vec<Push>,
    pub(super) lifetime: Lifetime,
    /// The names of SMT-LIB 2.7's `declare-sort-parameter`. As for the solvers, they get no meaning.
    pub(super) sort_parameters: Vec<String>,
    /// Whether there has been a command after which solvers no longer take a logic.
    pub(super) begun: bool,
}

impl Problem {
    /// A problem with no commands yet.
    pub(crate) fn new(env: &Env, style: Style) -> Problem {
        let reader = TermReader::new(env, style);
        let assertions = Assertions::new(reader.theory, style.symmetric);
        Problem {
            reference: None,
            reader,
            definitions: Vec::new(),
            logic: None,
            assertions,
            start: AssertionLevel::first(env),
            pushes: Vec::new(),
            lifetime: Lifetime::Scoped,
            sort_parameters: Vec::new(),
            begun: false,
        }
    }

    /// Reads a file, and leaves in force what is at its query. A fault in it decides nothing about the proof.
    pub(crate) fn read(env: &mut Env, input: &mut Opened, style: Style, options: &Options) -> Result<Problem> {
        let mut problem = Problem::new(env, style);
        let chunks = problem_chunks(input, &env.symbols.names, || options.threads())?;
        let outcome = problem.read_to_query(env, chunks, &input.name, options.query);
        outcome.map_err(|error| error.blame(ErrorKind::Input))?;
        problem.reader.internal_symbols = true;
        Ok(problem)
    }

    /// Runs the commands up to the query of this number. With no number, there can be at most one query.
    pub(super) fn read_to_query(
        &mut self,
        env: &mut Env,
        chunks: impl Iterator<Item = Result<Chunk>>,
        name: &str,
        query: Option<usize>,
    ) -> Result<()> {
        let wanted = query.unwrap_or(1);
        let mut queries = 0;
        let mut is_empty = true;
        'file: for chunk in chunks {
            for command in chunk?.items() {
                is_empty = false;
                match command.head() {
                    b"exit" => {
                        parts::<1>(command, "(exit)")?;
                        break 'file;
                    }
                    b"check-sat" | b"check-sat-assuming" => {
                        queries += 1;
                        if queries > wanted {
                            return Err(Error::input(
                                "the problem has several queries: say with --query N which one the proof answers",
                            )
                            .at(command));
                        }
                        self.query(env, command, queries == wanted).map_err(|error| error.at(command))?;
                        if query == Some(queries) {
                            return Ok(());
                        }
                    }
                    _ if queries < wanted => self.command(env, command).map_err(|error| error.at(command))?,
                    // A reference's `echo` is shown also after the query.
                    b"echo" if self.reference.is_some() => echo(env, command)?,
                    _ => {}
                }
            }
        }
        if is_empty && self.reference.is_none() {
            return Err(Error::input(format!("the problem {name} is empty")));
        }
        if query.is_some() {
            return Err(Error::input(format!("there is no query {wanted}: {name} has {queries}, counted from 1")));
        }
        Ok(())
    }

    /// Reads a query. If it is the `wanted` one, its assumptions become assertions.
    fn query(&mut self, env: &mut Env, command: Sexp<'_>, wanted: bool) -> Result<()> {
        self.begun = true;
        if command.head() == b"check-sat" {
            return parts::<1>(command, "(check-sat)").map(drop);
        }
        self.reader.names.check_disputed(env, command)?;
        let [_, assumptions] = parts(command, "(check-sat-assuming (FORMULAS))")?;
        for at in list(assumptions)? {
            if wanted {
                self.assert(env, at)?;
            } else if self.reference.is_none() {
                // It may have a `:named` term.
                self.reader.term(env, at)?;
            }
        }
        Ok(())
    }

    /// Any command but a query.
    pub(crate) fn command(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        match command.head() {
            // Eunoia's notation has no logics, and none of the solvers' options.
            b"set-logic" | b"set-option" if self.reference.is_some() => Ok(()),
            b"echo" if self.reference.is_some() => echo(env, command),
            b"set-logic" => self.set_logic(command),
            b"set-option" => self.set_option(command),
            b"set-info" | b"echo" => Ok(()),
            b"reset" => {
                parts::<1>(command, "(reset)")?;
                self.reset(env)
            }
            word if word.starts_with(b"get-") || word == b"declare-pool" => skip(env, command),
            _ => self.change_assertions(env, command).map_err(|error| self.note_sort_parameter(error)),
        }
    }

    fn note_sort_parameter(&self, error: Error) -> Error {
        if self.sort_parameters.iter().any(|name| error.excerpt().map(|at| at.trim_matches('|')) == Some(name)) {
            return error.note("note", "this is a sort parameter, and polymorphic declarations and terms are not read");
        }
        error
    }

    /// A command that bears on the assertions, or on the names that they can use.
    fn change_assertions(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        self.begun = true;
        self.reader.names.check_disputed(env, command)?;
        match command.head() {
            b"assert" => self.assert(env, parts::<2>(command, "(assert FORMULA)")?[1])?,
            b"push" => self.push(env, level_count(command)?),
            b"pop" => self.pop(env, command, level_count(command)?)?,
            b"reset-assertions" => {
                parts::<1>(command, "(reset-assertions)")?;
                self.reset_assertions(env)?;
            }
            _ if self.reference.is_some() => self.declare_in_eunoia(env, command)?,
            b"declare-const" | b"declare-fun" => self.declare_function(env, command)?,
            b"declare-sort" => self.declare_sort(env, command)?,
            b"declare-sort-parameter" => {
                let [_, name] = parts(command, "(declare-sort-parameter NAME)")?;
                self.sort_parameters.push(name.text().into_owned());
            }
            b"define-sort" => self.define_sort(env, command)?,
            b"declare-datatype" | b"declare-datatypes" => self.declare_datatypes(env, command)?,
            b"define-const" | b"define-fun" => self.define(env, command)?,
            b"define-fun-rec" | b"define-funs-rec" => self.define_recursively(env, command)?,
            b"step" | b"assume" | b"anchor" => {
                return Err(Error::input("this is a proof, not a problem: the proof comes first"));
            }
            _ => return Err(unknown_command(env, command)),
        }
        env.kernel.commit();
        Ok(())
    }

    fn set_logic(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, name] = parts(command, "(set-logic NAME)")?;
        if self.logic.is_some() || self.begun {
            return Err(Error::malformed(command, "the logic can be set only once, and before it is used"));
        }
        let logic = SmtLogic::named(&name.text());
        // z3 takes a numeral for a real in any logic that has one of these in its name.
        if !logic.numerals_are_reals() && ["LRA", "NRA", "RDL"].iter().any(|part| name.text().contains(part)) {
            return Err(Error::malformed(name, "in this logic a numeral is a real to z3, and an integer to cvc5"));
        }
        self.reader.real_numerals = logic.numerals_are_reals();
        self.reader.names.logic = logic;
        self.logic = Some(name.text().into_owned());
        Ok(())
    }

    fn assert(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<()> {
        let formula = match self.reference {
            Some(_) => read_term_of_type(env, at, Term::BOOL)?,
            None => self.reader.term_of_sort(env, at, Term::BOOL)?,
        };
        self.add_assertion(env, at, formula)
    }

    /// Every assertion comes through here, also the equation of a definition.
    pub(super) fn add_assertion(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        if let Some(reference) = self.reference {
            let formula = reference.normalized(env, formula)?;
            self.assertions.push(env, formula, at.location());
            return Ok(());
        }
        if let Err(rejection) = env.kernel.check_formula(formula) {
            return Err(env.explain(rejection).at(at));
        }
        if let Some(&free) = env.kernel.free_variables(formula)?.first() {
            return Err(Error::malformed(at, format!("`{}` is outside its binder", env.show(free))));
        }
        self.assertions.push(env, formula, at.location());
        Ok(())
    }

    /// Makes the names fit for a proof in Eunoia's notation: it sees the `:named` terms, and a term before a sort.
    pub(in crate::trusted) fn export_names(&self, env: &mut Env) -> Result<()> {
        for (name, &term) in self.reader.named.iter() {
            env.symbols.bind(name, term);
        }
        let overloaded: FxHashSet<Name> = env.symbols.overloaded().collect();
        env.has_overloads = !overloaded.is_empty();
        for name in overloaded {
            if let [latest, next] = env.symbols.meanings(name).take(2).collect::<Vec<_>>()[..]
                && is_sort(env, latest)?
                && !is_sort(env, next)?
            {
                env.symbols.bind(name, next);
            }
        }
        Ok(())
    }

    /// The assertions in force.
    pub(crate) fn assertions(&self) -> Vec<Term> {
        self.assertions.formulas()
    }

    /// Fails unless the formula is `true` or an assertion in force, up to what a solver's parser does.
    pub(crate) fn admit(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        let Some(reference) = self.reference else { return self.assertions.admit(env, at, formula) };
        if self.assertions.has(reference.normalized(env, formula)?) {
            return Ok(());
        }
        Err(Error::rejected(at, "this assumption is not an assertion of the reference"))
    }

    /// Whether a term of the problem and another are the same up to what a solver's parser does.
    pub(in crate::trusted) fn equivalent(&mut self, env: &mut Env, original: Term, term: Term) -> Result<bool> {
        self.assertions.is_written_as(env, original, term)
    }

    /// Lets a proof write a `lambda` for a function, if the problem asserts that they are equal.
    pub(in crate::trusted) fn inline(&mut self, env: &mut Env, function: Term, lambda: Term) -> Result<bool> {
        self.assertions.inline(env, function, lambda)
    }
}

/// How many levels a `push` or `pop` is for. Solvers take none for one.
fn level_count(command: Sexp<'_>) -> Result<u32> {
    match command.exactly::<1>() {
        Some(_) => Ok(1),
        None => count(parts::<2>(command, "one number of levels")?[1]),
    }
}

fn unknown_command(env: &Env, command: Sexp<'_>) -> Error {
    let Some(word) = command.list().and_then(|items| items.peek()) else {
        return Error::expected(command, "a command of SMT-LIB");
    };
    let error = env.messages.unknown_symbol(word);
    // An error that decides nothing says that the word is of a theory that Kanon does not read.
    if !error.is_decisive() {
        return error;
    }
    Error::malformed(word, format!("`{}` is not a command of SMT-LIB", word.excerpt()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::formats::cpc::STYLE;
    use crate::trusted::syntax::{Enclosure, Reader};
    use crate::trusted::{Format, Signature};

    /// The reader refuses every text that would get this far.
    #[test]
    fn only_a_closed_formula_is_asserted() {
        let mut env = Signature::bundled(Format::Cpc).proof.env;
        let mut problem = Problem::new(&env, STYLE);
        let text = br#"(eo::var "x" Bool) (= eo::List::nil eo::List::nil) true"#;
        let reader = Reader::new(Box::new(&text[..]), "test", &env.symbols.names, Enclosure::Kept);
        let mut accepted = Vec::new();
        for chunk in reader {
            for at in chunk.map_err(Error::from).unwrap().items() {
                let formula = read_term_of_type(&mut env, at, Term::BOOL).unwrap();
                accepted.push(problem.add_assertion(&mut env, at, formula).is_ok());
            }
        }
        assert_eq!(accepted, [false, false, true]);
        assert_eq!(problem.assertions(), [Term::TRUE]);
    }
}
