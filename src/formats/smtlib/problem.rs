//! The commands of a problem, up to the `check-sat` that a proof answers.

use super::assertions::Assertions;
use super::{Definitions, Style, TermReader, required, sort};
use crate::Options;
use crate::error::{Error, ErrorKind, Result};
use crate::eunoia::{Env, Layer, count, list, parts, symbol};
use crate::formats::chunks;
use crate::input::Opened;
use crate::kernel::Term;
use crate::syntax::{Enclosure, Mark, Sexp};

/// A function with a body. Under `Definitions::Symbols`, and if it is recursive, `function` is a constant.
#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) function: Term,
    pub(crate) variables: Vec<Term>,
    pub(crate) body: Term,
}

#[derive(Clone)]
pub(crate) struct Problem {
    /// Reads terms as the problem's logic has them, with its `:named` terms.
    pub(crate) reader: TermReader,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) logic: Option<String>,
    assertions: Assertions,
    /// The state before any command, and then that at each open `push`, with the number of levels that it opened.
    levels: Vec<(Level, u32)>,
    global_declarations: bool,
}

#[derive(Clone, Copy)]
struct Level {
    symbols: Mark,
    named: Mark,
    definitions: usize,
    assertions: usize,
}

impl Problem {
    /// A problem with no commands yet.
    pub(crate) fn new(env: &Env, style: Style) -> Problem {
        let (reader, start) = (
            TermReader::new(env, style),
            Level { symbols: env.mark(), named: Mark::default(), definitions: 0, assertions: 0 },
        );
        let assertions = Assertions::new(reader.theory, style.symmetric);
        Problem {
            reader,
            definitions: Vec::new(),
            logic: None,
            assertions,
            levels: vec![(start, 0)],
            global_declarations: false,
        }
    }

    /// Reads a file, and leaves in force what is at its query. A fault in it decides nothing about the proof.
    pub(crate) fn read(env: &mut Env, input: &mut Opened, style: Style, options: &Options) -> Result<Problem> {
        let mut problem = Problem::new(env, style);
        problem.read_to_query(env, input, options).map_err(|error| error.blame(ErrorKind::Input))?;
        problem.reader.internal_symbols = true;
        Ok(problem)
    }

    fn read_to_query(&mut self, env: &mut Env, input: &mut Opened, options: &Options) -> Result<()> {
        let (wanted, mut queries, mut empty) = (options.query.unwrap_or(1), 0, true);
        'file: for chunk in chunks(input, &env.names, Enclosure::Kept, || options.threads())? {
            for command in chunk?.items() {
                empty = false;
                match command.head() {
                    b"exit" => break 'file,
                    word @ (b"check-sat" | b"check-sat-assuming") => {
                        queries += 1;
                        if queries > wanted {
                            return Err(Error::input(
                                "the problem has several queries: say with --query N which one the proof answers",
                            )
                            .at(command));
                        } else if queries == wanted && word == b"check-sat-assuming" {
                            list(parts::<2>(command, "(check-sat-assuming (FORMULAS))")?[1])?
                                .try_for_each(|at| self.assert(env, at))?;
                        }
                        if options.query == Some(queries) {
                            return Ok(());
                        }
                    }
                    _ if queries < wanted => self.command(env, command).map_err(|error| error.at(command))?,
                    _ => {}
                }
            }
        }
        match options.query {
            _ if empty => Err(Error::input(format!("the problem {} is empty", input.name))),
            Some(wanted) => {
                Err(Error::input(format!("there is no query {wanted}: {} has {queries}, counted from 1", input.name)))
            }
            None => Ok(()),
        }
    }

    /// Any command but a query.
    pub(crate) fn command(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let levels = || list(command)?.nth(1).map_or(Ok(1), count);
        match command.head() {
            b"assert" => self.assert(env, parts::<2>(command, "(assert FORMULA)")?[1])?,
            b"declare-const" => {
                let [_, name, range] = parts(command, "(declare-const NAME SORT)")?;
                sort(env, range).and_then(|ty| declare(env, name, ty))?;
            }
            b"declare-fun" => {
                let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
                function_type(env, list(domains)?, range).and_then(|ty| declare(env, name, ty))?;
            }
            b"declare-sort" => {
                let (name, arity) =
                    (list(command)?.nth(1).unwrap_or(command), list(command)?.nth(2).map_or(Ok(0), count)?);
                env.sort_type(command, arity).and_then(|ty| declare(env, name, ty))?;
            }
            b"define-sort" => env.define_sort(command, sort)?,
            b"declare-datatype" | b"declare-datatypes" => env.declare_datatypes(command, sort)?,
            b"define-const" | b"define-fun" => self.define(env, command)?,
            b"define-fun-rec" | b"define-funs-rec" => self.define_recursively(env, command)?,
            b"push" => self.push(env, levels()?),
            b"pop" => self.pop(env, command, levels()?)?,
            word @ (b"reset" | b"reset-assertions") => {
                if word == b"reset" {
                    (self.global_declarations, self.reader.real_numerals, self.logic) = (false, false, None);
                }
                self.levels.truncate(1);
                self.return_to(env, self.levels[0].0);
            }
            b"set-logic" => {
                let logic = parts::<2>(command, "(set-logic NAME)")?[1].text();
                self.reader.real_numerals = (logic.contains("RA") || logic.contains("RDL")) && !logic.contains('I');
                self.logic = Some(logic.into_owned());
            }
            b"set-option" => {
                if let Some([_, _, value]) =
                    command.exactly().filter(|[_, option, _]| option.source() == b":global-declarations")
                {
                    self.global_declarations = value.source() == b"true";
                }
            }
            b"set-info" | b"echo" | b"declare-pool" => {}
            word if word.starts_with(b"get-") => {}
            b"step" | b"assume" | b"anchor" => {
                return Err(Error::input("this is a proof, not a problem: the proof comes first"));
            }
            _ => {
                let word = command.list().and_then(|mut items| items.next());
                return Err(word.map_or_else(|| Error::expected(command, "a command of SMT-LIB"), unknown_command));
            }
        }
        env.kernel.commit();
        Ok(())
    }

    fn closed(&mut self, env: &mut Env, at: Sexp<'_>, term: Term) -> Result<Term> {
        match env.kernel.free_variables(term)?.first() {
            Some(&free) => {
                Err(Error::malformed(at, format!("a `:named` term takes `{}` out of its binder", env.show(free))))
            }
            None => Ok(term),
        }
    }

    fn assert(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<()> {
        let formula =
            self.reader.term_of_sort(env, at, Term::BOOL).and_then(|formula| self.closed(env, at, formula))?;
        self.assertions.push(env, formula, at.location());
        Ok(())
    }

    /// The variables, and the body as a term of the sort.
    pub(crate) fn function_body(
        &mut self,
        env: &mut Env,
        parameters: Option<Sexp<'_>>,
        range: Sexp<'_>,
        body: Sexp<'_>,
    ) -> Result<(Vec<Term>, Term)> {
        let scope = self.reader.scope(env);
        let variables = parameters.map_or(Ok(Vec::new()), |at| self.reader.bind_variables(env, at));
        let outcome = variables.and_then(|variables| {
            Ok((variables, sort(env, range).and_then(|of| self.reader.term_of_sort(env, body, of))?))
        });
        self.reader.leave(env, scope);
        outcome
    }

    fn define(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let (name, parameters, range, body) = match (command.head(), command.exactly(), command.exactly()) {
            (b"define-const", Some([_, name, range, body]), _) => (name, None, range, body),
            (b"define-fun", _, Some([_, name, parameters, range, body])) => (name, Some(parameters), range, body),
            _ => return Err(Error::expected(command, "a name, a function's parameters, a sort and a term")),
        };
        self.define_as(env, command, name, parameters, range, body)
    }

    fn define_as(
        &mut self,
        env: &mut Env,
        command: Sexp<'_>,
        name: Sexp<'_>,
        parameters: Option<Sexp<'_>>,
        range: Sexp<'_>,
        body: Sexp<'_>,
    ) -> Result<()> {
        let (variables, body) = self.function_body(env, parameters, range, body)?;
        let meaning =
            quantify(env, command, "lambda", &variables, body).and_then(|term| self.closed(env, command, term))?;
        let ty = env.type_of(command, meaning)?;
        let function = if self.reader.style.definitions == Definitions::Symbols {
            declare(env, name, ty)?
        } else {
            check_fresh(env, name, ty)?;
            env.bind(symbol(name)?, meaning);
            meaning
        };
        let equation = required(env, command, "=").map(|equals| env.kernel.terms.apply2(equals, function, meaning))?;
        self.assertions.push(env, equation, command.location());
        self.definitions.push(Definition { function, variables, body });
        Ok(())
    }

    /// Declares the functions, and asserts each to equal its body for all arguments.
    fn define_recursively(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let all: Vec<([Sexp<'_>; 3], Sexp<'_>)> = match (command.head(), command.exactly(), command.exactly()) {
            (b"define-fun-rec", Some([_, name, parameters, range, body]), _) => vec![([name, parameters, range], body)],
            (b"define-funs-rec", _, Some([_, heads, bodies])) if list(heads)?.count() == list(bodies)?.count() => {
                let head = |(head, body)| Ok((parts(head, "a name, parameters and a sort")?, body));
                list(heads)?.zip(list(bodies)?).map(head).collect::<Result<_>>()?
            }
            _ => return Err(Error::expected(command, "a name, parameters, a sort and a body for each function")),
        };
        // cvc5 takes a constant whose body mentions none of these names for an ordinary definition.
        let names: Vec<_> = all.iter().map(|([name, ..], _)| name.name()).collect();
        let (plain, all): (Vec<_>, Vec<_>) = all.into_iter().partition(|([_, parameters, _], body)| {
            let constant = parameters.exactly::<0>().is_some() && self.reader.style.definitions == Definitions::Lambdas;
            constant && !body.descendants().any(|part| part.name().is_some() && names.contains(&part.name()))
        });
        for ([name, _, range], body) in plain {
            self.define_as(env, command, name, None, range, body)?;
        }
        let mut functions = Vec::new();
        for &([name, parameters, range], _) in &all {
            let domains = list(parameters)?.map(|entry| parts(entry, "a name and a sort").map(|[_, sort]| sort));
            let ty = function_type(env, domains.collect::<Result<Vec<_>>>()?.into_iter(), range)?;
            functions.push(declare(env, name, ty)?);
        }
        for (([_, parameters, range], body), function) in all.into_iter().zip(functions) {
            let (variables, body) = self.function_body(env, Some(parameters), range, body)?;
            let (equals, call) = (required(env, command, "=")?, env.kernel.terms.apply_all(function, &variables));
            let equation = env.kernel.terms.apply2(equals, call, body);
            let formula = quantify(env, command, "forall", &variables, equation)
                .and_then(|term| self.closed(env, command, term))?;
            self.assertions.push(env, formula, command.location());
            self.definitions.push(Definition { function, variables, body });
        }
        Ok(())
    }

    fn push(&mut self, env: &Env, count: u32) {
        let (symbols, named) = (env.mark(), self.reader.named.mark());
        let level = Level { symbols, named, definitions: self.definitions.len(), assertions: self.assertions.len() };
        self.levels.extend((count > 0).then_some((level, count)));
    }

    fn pop(&mut self, env: &mut Env, command: Sexp<'_>, mut count: u32) -> Result<()> {
        while count > 0 {
            let [_, .., (level, opened)] = self.levels[..] else {
                return Err(Error::malformed(command, "there is no `push` for this `pop`"));
            };
            self.levels.pop();
            self.return_to(env, level);
            self.push(env, opened.saturating_sub(count));
            count = count.saturating_sub(opened);
        }
        Ok(())
    }

    fn return_to(&mut self, env: &mut Env, level: Level) {
        self.assertions.truncate(level.assertions);
        if !self.global_declarations {
            env.undo(level.symbols);
            self.reader.named.undo(level.named);
            self.definitions.truncate(level.definitions);
        }
    }

    /// Makes the `:named` terms visible to a proof in Eunoia's notation.
    pub(crate) fn export_names(&self, env: &mut Env) {
        self.reader.named.iter().for_each(|(name, &term)| env.bind(name, term));
    }

    /// The assertions in force.
    pub(crate) fn assertions(&self) -> Vec<Term> {
        self.assertions.formulas()
    }

    /// Fails unless the formula is an assertion in force, up to what a solver's parser does.
    pub(crate) fn admit(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        self.assertions.admit(env, at, formula)
    }

    /// Whether two terms are the same up to what a solver's parser does.
    pub(crate) fn equivalent(&mut self, env: &mut Env, a: Term, b: Term) -> Result<bool> {
        Ok(a == b || self.assertions.canonical(env, a)? == self.assertions.canonical(env, b)?)
    }
}

fn unknown_command(word: Sexp<'_>) -> Error {
    let theory = Some(Env::unknown_symbol(word)).filter(|error| !error.is_decisive());
    theory.unwrap_or_else(|| Error::malformed(word, format!("`{}` is not a command of SMT-LIB 2.6", word.excerpt())))
}

fn function_type<'a>(env: &mut Env, domains: impl Iterator<Item = Sexp<'a>>, range: Sexp<'_>) -> Result<Term> {
    let (domains, range) = (domains.map(|domain| sort(env, domain)).collect::<Result<Vec<_>>>()?, sort(env, range)?);
    Ok(env.kernel.terms.arrows(&domains, range))
}

fn quantify(env: &mut Env, at: Sexp<'_>, binder: &str, variables: &[Term], body: Term) -> Result<Term> {
    if variables.is_empty() {
        Ok(body)
    } else {
        TermReader::abstraction(env, at, required(env, at, binder)?, variables, body)
    }
}

/// A name can have several meanings, but only one of each type.
fn check_fresh(env: &mut Env, name: Sexp<'_>, ty: Term) -> Result<()> {
    for earlier in env.meanings_in(Layer::Proof, symbol(name)?).collect::<Vec<_>>() {
        env.kernel.charge(8)?;
        if env.kernel.type_of(earlier)? == Some(ty) {
            return Err(Error::malformed(name, format!("`{}` is already declared", name.text())));
        }
    }
    Ok(())
}

fn declare(env: &mut Env, name: Sexp<'_>, ty: Term) -> Result<Term> {
    check_fresh(env, name, ty).and_then(|()| env.declare(name, ty))
}
