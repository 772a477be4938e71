//! The commands of a problem that declare or define a name.

use super::sorts::problem_sort;
use super::vocabulary::Origin;
use super::{Definitions, Problem, TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, count, list, parts, symbol, written_datatypes};
use crate::trusted::eunoia::{declare_datatypes, declare_symbol, define_sort, sort_type};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Location, Sexp};

/// A function with a body. Under `Definitions::Symbols`, and if it is recursive, `function` is a constant.
#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) function: Term,
    pub(crate) variables: Vec<Term>,
    pub(crate) body: Term,
    /// What it asserts, and where.
    pub(super) equation: Term,
    pub(super) location: Location,
}

impl Problem {
    pub(super) fn declare_sort(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let (name, arity) = match (command.exactly(), command.exactly()) {
            (Some([_, name]), _) => (name, 0),
            (_, Some([_, name, arity])) => (name, count(arity)?),
            _ => return Err(Error::expected(command, "(declare-sort NAME ARITY)")),
        };
        self.reader.vocabulary.introduce(env, name, Origin::Sort)?;
        let ty = sort_type(env, command, arity)?;
        declare_symbol(env, name, ty).map(drop)
    }

    pub(super) fn define_sort(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let [_, name, parameters, _] = parts(command, "(define-sort NAME (NAMES) SORT)")?;
        self.reader.vocabulary.check_sort_parameters(name, list(parameters)?)?;
        self.reader.vocabulary.introduce(env, name, Origin::Sort)?;
        define_sort(env, command, problem_sort)
    }

    pub(super) fn declare_datatypes(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let vocabulary = &mut self.reader.vocabulary;
        let datatypes = written_datatypes(command)?;
        for datatype in &datatypes {
            vocabulary.introduce(env, datatype.name, Origin::Sort)?;
        }
        for datatype in datatypes {
            vocabulary.check_sort_parameters(datatype.name, datatype.parameters.iter().copied())?;
            for constructor in datatype.constructors {
                // The constructor's name, and then each selector with its sort.
                for part in constructor.list().unwrap_or(constructor.alone()) {
                    let name = part.exactly().map_or(part, |[selector, _]| selector);
                    vocabulary.introduce_member(env, name)?;
                }
            }
        }
        declare_datatypes(env, command, problem_sort)
    }

    pub(super) fn declare_function(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let (name, ty) = if command.head() == b"declare-const" {
            let [_, name, range] = parts(command, "(declare-const NAME SORT)")?;
            (name, problem_sort(env, range)?)
        } else {
            let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
            (name, function_type(env, list(domains)?, range)?)
        };
        self.introduce(env, name, ty, Origin::Declared)?;
        declare_symbol(env, name, ty).map(drop)
    }

    /// A name can have several meanings, but only one of each type.
    fn introduce(&mut self, env: &mut Env, name: Sexp<'_>, ty: Term, origin: Origin) -> Result<()> {
        for earlier in env.symbols.meanings_in(Layer::Proof, symbol(name)?).collect::<Vec<_>>() {
            env.kernel.charge(8)?;
            if env.kernel.type_of(earlier)? == Some(ty) {
                return Err(Error::malformed(name, format!("`{}` is already declared", name.text())));
            }
        }
        self.reader.vocabulary.introduce(env, name, origin)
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
            let range = self.reader.sort(env, range)?;
            Ok((variables, self.reader.term_of_sort(env, body, range)?))
        });
        self.reader.leave(env, scope);
        outcome
    }

    pub(super) fn define(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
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
        let meaning = quantify(env, command, "lambda", &variables, body)?;
        let ty = env.type_of(command, meaning)?;
        self.introduce(env, name, ty, Origin::Defined)?;
        let function = if self.reader.style.definitions == Definitions::Symbols {
            declare_symbol(env, name, ty)?
        } else {
            env.symbols.bind(symbol(name)?, meaning);
            meaning
        };
        let equals = required(env, command, "=")?;
        let equation = env.kernel.terms.apply2(equals, function, meaning);
        self.add_assertion(env, command, equation)?;
        self.definitions.push(Definition { function, variables, body, equation, location: command.location() });
        Ok(())
    }

    /// Declares the functions, and asserts each to equal its body for all arguments.
    pub(super) fn define_recursively(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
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
            self.introduce(env, name, ty, Origin::Defined)?;
            functions.push(declare_symbol(env, name, ty)?);
        }
        for (([_, parameters, range], body), function) in all.into_iter().zip(functions) {
            let (variables, body) = self.function_body(env, Some(parameters), range, body)?;
            let (equals, call) = (required(env, command, "=")?, env.kernel.terms.apply_all(function, &variables));
            let equation = env.kernel.terms.apply2(equals, call, body);
            let equation = quantify(env, command, "forall", &variables, equation)?;
            self.add_assertion(env, command, equation)?;
            self.definitions.push(Definition { function, variables, body, equation, location: command.location() });
        }
        Ok(())
    }
}

fn function_type<'a>(env: &mut Env, domains: impl Iterator<Item = Sexp<'a>>, range: Sexp<'_>) -> Result<Term> {
    let domains = domains.map(|domain| problem_sort(env, domain)).collect::<Result<Vec<_>>>()?;
    let range = problem_sort(env, range)?;
    Ok(env.kernel.terms.arrows(&domains, range))
}

fn quantify(env: &mut Env, at: Sexp<'_>, binder: &str, variables: &[Term], body: Term) -> Result<Term> {
    if variables.is_empty() {
        Ok(body)
    } else {
        TermReader::abstraction(env, at, required(env, at, binder)?, variables, body)
    }
}
