//! The commands of a problem, up to the `check-sat` that a proof answers.

use super::assertions::Assertions;
use super::declarations::Definition;
use super::levels::{Level, Lifetime};
use super::logic::Logic;
use super::reference::normalized;
use super::vocabulary::expect_no_naming;
use super::{Style, TermReader};
use crate::trusted::Options;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::read_term_of_type;
use crate::trusted::eunoia::{Env, count, list, parts};
use crate::trusted::input::Opened;
use crate::trusted::kernel::Term;
use crate::trusted::stream::problem_chunks;
use crate::trusted::syntax::Chunk;
use crate::trusted::syntax::Sexp;

/// How a problem's terms and declarations are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    SmtLib,
    /// As under Eunoia's `reference`. The normalizer is applied to assertions and assumptions before they are compared.
    Eunoia {
        normalizer: Option<Term>,
    },
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub(super) notation: Notation,
    /// Reads terms as the problem's logic has them, with its `:named` terms.
    pub(crate) reader: TermReader,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) logic: Option<String>,
    pub(super) assertions: Assertions,
    /// The state before any command, and then that at each open `push`, with the number of levels that it opened.
    pub(super) levels: Vec<(Level, u32)>,
    pub(super) lifetime: Lifetime,
    /// Whether there has been a command after which solvers no longer take a logic.
    pub(super) begun: bool,
}

impl Problem {
    /// A problem with no commands yet.
    pub(crate) fn new(env: &Env, style: Style) -> Problem {
        let reader = TermReader::new(env, style);
        let assertions = Assertions::new(reader.theory, style.symmetric);
        Problem {
            notation: Notation::SmtLib,
            reader,
            definitions: Vec::new(),
            logic: None,
            assertions,
            levels: vec![(Level::first(env), 0)],
            lifetime: Lifetime::Scoped,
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

    pub(super) fn read_to_query(
        &mut self,
        env: &mut Env,
        chunks: impl Iterator<Item = Result<Chunk>>,
        name: &str,
        query: Option<usize>,
    ) -> Result<()> {
        let (wanted, mut queries, mut empty) = (query.unwrap_or(1), 0, true);
        'file: for chunk in chunks {
            for command in chunk?.items() {
                empty = false;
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
                    _ => {}
                }
            }
        }
        match query {
            _ if empty && self.notation == Notation::SmtLib => {
                Err(Error::input(format!("the problem {name} is empty")))
            }
            Some(wanted) => {
                Err(Error::input(format!("there is no query {wanted}: {name} has {queries}, counted from 1")))
            }
            None => Ok(()),
        }
    }

    /// Reads a query. If it is the `wanted` one, its assumptions become assertions.
    fn query(&mut self, env: &mut Env, command: Sexp<'_>, wanted: bool) -> Result<()> {
        self.begun = true;
        if command.head() == b"check-sat" {
            return parts::<1>(command, "(check-sat)").map(drop);
        }
        self.reader.vocabulary.check_disputed(env, command)?;
        let [_, assumptions] = parts(command, "(check-sat-assuming (FORMULAS))")?;
        for at in list(assumptions)? {
            if wanted {
                self.assert(env, at)?;
            } else if self.notation == Notation::SmtLib {
                // It may have a `:named` term.
                self.reader.term(env, at)?;
            }
        }
        Ok(())
    }

    /// Any command but a query.
    pub(crate) fn command(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        match command.head() {
            b"set-logic" => self.set_logic(command),
            b"set-option" => self.set_option(command),
            b"set-info" | b"echo" => Ok(()),
            b"reset" => parts::<1>(command, "(reset)").and_then(|_| self.reset(env)),
            word if word.starts_with(b"get-") || word == b"declare-pool" => expect_no_naming(command),
            _ => self.change_assertions(env, command),
        }
    }

    /// A command that bears on the assertions, or on the names that they can use.
    fn change_assertions(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        self.begun = true;
        self.reader.vocabulary.check_disputed(env, command)?;
        match command.head() {
            b"assert" => self.assert(env, parts::<2>(command, "(assert FORMULA)")?[1])?,
            b"push" => self.push(env, levels(command)?),
            b"pop" => self.pop(env, command, levels(command)?)?,
            b"reset-assertions" => {
                parts::<1>(command, "(reset-assertions)").and_then(|_| self.reset_assertions(env))?
            }
            _ if self.notation != Notation::SmtLib => self.declare_in_eunoia(env, command)?,
            b"declare-const" | b"declare-fun" => self.declare_function(env, command)?,
            b"declare-sort" => self.declare_sort(env, command)?,
            b"define-sort" => self.define_sort(env, command)?,
            b"declare-datatype" | b"declare-datatypes" => self.declare_datatypes(env, command)?,
            b"define-const" | b"define-fun" => self.define(env, command)?,
            b"define-fun-rec" | b"define-funs-rec" => self.define_recursively(env, command)?,
            b"step" | b"assume" | b"anchor" => {
                return Err(Error::input("this is a proof, not a problem: the proof comes first"));
            }
            _ => {
                let word = command.list().and_then(|mut items| items.next());
                return Err(word.map_or_else(
                    || Error::expected(command, "a command of SMT-LIB"),
                    |word| unknown_command(env, word),
                ));
            }
        }
        env.kernel.commit();
        Ok(())
    }

    fn set_logic(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, name] = parts(command, "(set-logic NAME)")?;
        if self.logic.is_some() || self.begun {
            return Err(Error::malformed(command, "the logic can be set only once, and before it is used"));
        }
        let logic = Logic::named(&name.text());
        self.reader.real_numerals = logic.numerals_are_reals();
        self.reader.vocabulary.logic = logic;
        self.logic = Some(name.text().into_owned());
        Ok(())
    }

    fn assert(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<()> {
        let formula = match self.notation {
            Notation::SmtLib => self.reader.term_of_sort(env, at, Term::BOOL)?,
            Notation::Eunoia { .. } => read_term_of_type(env, at, Term::BOOL)?,
        };
        self.add_assertion(env, at, formula)
    }

    /// Every assertion comes through here, also the equation of a definition.
    pub(super) fn add_assertion(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        if let Notation::Eunoia { normalizer } = self.notation {
            let formula = normalized(env, normalizer, formula)?;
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

    /// Makes the `:named` terms visible to a proof in Eunoia's notation.
    pub(crate) fn export_names(&self, env: &mut Env) {
        self.reader.named.iter().for_each(|(name, &term)| env.symbols.bind(name, term));
    }

    /// The assertions in force.
    pub(crate) fn assertions(&self) -> Vec<Term> {
        self.assertions.formulas()
    }

    /// Fails unless the formula is an assertion in force, up to what a solver's parser does.
    pub(crate) fn admit(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        let Notation::Eunoia { normalizer } = self.notation else { return self.assertions.admit(env, at, formula) };
        if self.assertions.has(normalized(env, normalizer, formula)?) {
            return Ok(());
        }
        Err(Error::rejected(at, "this assumption is not an assertion of the reference"))
    }

    /// Whether two terms are the same up to what a solver's parser does.
    pub(crate) fn equivalent(&mut self, env: &mut Env, a: Term, b: Term) -> Result<bool> {
        Ok(a == b || self.assertions.canonical(env, a)? == self.assertions.canonical(env, b)?)
    }
}

/// How many levels a `push` or `pop` is for. Solvers take none for one.
fn levels(command: Sexp<'_>) -> Result<u32> {
    match command.exactly::<1>() {
        Some(_) => Ok(1),
        None => count(parts::<2>(command, "one number of levels")?[1]),
    }
}

fn unknown_command(env: &Env, word: Sexp<'_>) -> Error {
    let theory = Some(env.messages.unknown_symbol(word)).filter(|error| !error.is_decisive());
    theory.unwrap_or_else(|| Error::malformed(word, format!("`{}` is not a command of SMT-LIB 2.6", word.excerpt())))
}
