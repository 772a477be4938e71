//! The commands of a problem that declare or define a name.
//!
//! A definition asserts its equation, and nothing else.

use super::names::NameOrigin;
use super::sorts::{problem_sort, strict_sort};
use super::{Definitions, Problem, TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{
    DatatypeSyntax, Env, Layer, count, declare_datatypes, declare_symbol, define_sort, function_sort, list,
    name_and_rest, parts, sort_type, symbol,
};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Location, Sexp};

/// A function with a body. Under `Definitions::Symbols`, and if it is recursive, `function` is a constant.
#[derive(Clone)]
pub(in crate::trusted) struct FunctionDefinition {
    pub(in crate::trusted) function: Term,
    pub(in crate::trusted) variables: Vec<Term>,
    pub(in crate::trusted) body: Term,
    /// What it asserts, and where.
    pub(super) equation: Term,
    pub(super) location: Location,
}

/// A function's definition as it is written. That of a constant need have no list of parameters.
#[derive(Clone, Copy)]
struct FunctionSyntax<'a> {
    name: Sexp<'a>,
    parameters: Option<Sexp<'a>>,
    range: Sexp<'a>,
    body: Sexp<'a>,
}

impl Problem {
    pub(super) fn declare_sort(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let (name, arity) = if let Some([_, name]) = command.exactly() {
            (name, 0)
        } else {
            let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
            (name, count(arity)?)
        };
        self.reader.names.introduce(env, name, NameOrigin::Sort)?;
        let ty = sort_type(env, command, arity)?;
        declare_symbol(env, name, ty).map(drop)
    }

    pub(super) fn define_sort(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let [_, name, parameters, _] = parts(command, "(define-sort NAME (NAMES) SORT)")?;
        self.reader.names.check_sort_parameters(name, list(parameters)?)?;
        self.reader.names.introduce(env, name, NameOrigin::Sort)?;
        define_sort(env, command, strict_sort)
    }

    pub(super) fn declare_datatypes(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let names = &mut self.reader.names;
        let datatypes = DatatypeSyntax::all(command)?;
        for datatype in &datatypes {
            names.introduce(env, datatype.name, NameOrigin::Sort)?;
        }
        for datatype in datatypes {
            names.check_sort_parameters(datatype.name, datatype.parameters.iter().copied())?;
            for constructor in datatype.constructors {
                let (name, fields) = name_and_rest(constructor, "a constructor")?;
                names.introduce_member(env, name)?;
                for field in fields {
                    let [selector, _] = parts(field, "a selector and its sort")?;
                    names.introduce_member(env, selector)?;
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
            (name, function_sort(env, list(domains)?, range, problem_sort)?)
        };
        self.introduce(env, name, ty, NameOrigin::Declared)?;
        declare_symbol(env, name, ty).map(drop)
    }

    /// A name can have several meanings, but only one of each type.
    fn introduce(&mut self, env: &mut Env, name: Sexp<'_>, ty: Term, origin: NameOrigin) -> Result<()> {
        for earlier in env.symbols.meanings_in(Layer::Proof, symbol(name)?).collect::<Vec<_>>() {
            env.kernel.charge(8)?;
            if env.kernel.type_of(earlier)? == Some(ty) {
                return Err(Error::malformed(name, format!("`{}` is already declared", name.text())));
            }
        }
        self.reader.names.introduce(env, name, origin)
    }

    /// The variables, and the body as a term of the sort.
    pub(in crate::trusted) fn function_body(
        &mut self,
        env: &mut Env,
        parameters: Option<Sexp<'_>>,
        range: Sexp<'_>,
        body: Sexp<'_>,
    ) -> Result<(Vec<Term>, Term)> {
        let scope = self.reader.scope(env);
        let mut read = || {
            let variables = match parameters {
                Some(parameters) => self.reader.bind_variables(env, parameters)?,
                None => Vec::new(),
            };
            let range = self.reader.sort(env, range)?;
            Ok((variables, self.reader.term_of_sort(env, body, range)?))
        };
        let outcome = read();
        self.reader.leave(env, scope);
        outcome
    }

    /// `define-const` or `define-fun`.
    pub(super) fn define(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        const FORM: &str = "a name, a function's parameters, a sort and a term";
        let written = if command.head() == b"define-const" {
            let [_, name, range, body] = parts(command, FORM)?;
            FunctionSyntax { name, parameters: None, range, body }
        } else {
            let [_, name, parameters, range, body] = parts(command, FORM)?;
            FunctionSyntax { name, parameters: Some(parameters), range, body }
        };
        self.define_plainly(env, command, written)
    }

    /// Gives the name its meaning after its body is read, and asserts that it equals its `lambda`.
    fn define_plainly(&mut self, env: &mut Env, command: Sexp<'_>, written: FunctionSyntax<'_>) -> Result<()> {
        let (mut variables, mut body) = self.function_body(env, written.parameters, written.range, written.body)?;
        // cvc5 gives a function whose result is a function that one's parameters too.
        if self.reader.style.definitions == Definitions::Lambdas {
            let sort = env.type_of(command, body)?;
            let name = env.kernel.terms.string(b"x");
            for (position, domain) in env.kernel.domains_and_range(sort).0.into_iter().enumerate() {
                let variable = env.kernel.terms.tagged_variable(name, &format!("parameter {position}"), domain);
                variables.push(variable);
                body = env.kernel.terms.apply(body, variable);
            }
        }
        let meaning = quantify(env, command, "lambda", &variables, body)?;
        let ty = env.type_of(command, meaning)?;
        self.introduce(env, written.name, ty, NameOrigin::Defined)?;
        let function = if self.reader.style.definitions == Definitions::Symbols {
            declare_symbol(env, written.name, ty)?
        } else {
            env.symbols.bind(symbol(written.name)?, meaning);
            meaning
        };
        let equals = required(env, command, "=")?;
        let equation = env.kernel.terms.apply2(equals, function, meaning);
        self.add_assertion(env, command, equation)?;
        self.definitions.push(FunctionDefinition { function, variables, body, equation, location: command.location() });
        Ok(())
    }

    /// Declares the functions, and asserts each to equal its body for all arguments.
    pub(super) fn define_recursively(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let all = recursive_functions(command)?;
        let names = all.iter().map(|written| symbol(written.name)).collect::<Result<Vec<_>>>()?;
        // A number such as `-1` or `1/2` can spell such a name, which is refused only once the name is declared.
        let has_numeric_name = all.iter().any(|written| matches!(written.name.bytes(), [b'-' | b'/', b'0'..=b'9', ..]));
        let mut recursive = Vec::new();
        for written in all {
            // cvc5 takes a constant whose body mentions none of these names for an ordinary definition.
            if self.reader.style.definitions == Definitions::Lambdas
                && written.parameters.is_none()
                && !has_numeric_name
                && !written.body.descendants().filter_map(Sexp::name).any(|name| names.contains(&name))
            {
                self.define_plainly(env, command, written)?;
            } else {
                recursive.push(written);
            }
        }
        let mut functions = Vec::new();
        for written in &recursive {
            let mut domains = Vec::new();
            if let Some(parameters) = written.parameters {
                for entry in list(parameters)? {
                    let [_, sort] = parts(entry, "a name and a sort")?;
                    domains.push(sort);
                }
            }
            let ty = function_sort(env, domains, written.range, problem_sort)?;
            self.introduce(env, written.name, ty, NameOrigin::Defined)?;
            functions.push(declare_symbol(env, written.name, ty)?);
        }
        for (written, function) in recursive.into_iter().zip(functions) {
            let (variables, body) = self.function_body(env, written.parameters, written.range, written.body)?;
            let equals = required(env, command, "=")?;
            let call = env.kernel.terms.apply_all(function, &variables);
            let equation = env.kernel.terms.apply2(equals, call, body);
            let equation = quantify(env, command, "forall", &variables, equation)?;
            self.add_assertion(env, command, equation)?;
            let location = command.location();
            self.definitions.push(FunctionDefinition { function, variables, body, equation, location });
        }
        Ok(())
    }
}

/// The functions of `define-fun-rec` or `define-funs-rec`.
fn recursive_functions<'a>(command: Sexp<'a>) -> Result<Vec<FunctionSyntax<'a>>> {
    const FORM: &str = "a name, parameters, a sort and a body for each function";
    let function = |[name, parameters, range]: [Sexp<'a>; 3], body| {
        let parameters = if parameters.exactly::<0>().is_some() { None } else { Some(parameters) };
        FunctionSyntax { name, parameters, range, body }
    };
    if command.head() == b"define-fun-rec" {
        let [_, name, parameters, range, body] = parts(command, FORM)?;
        return Ok(vec![function([name, parameters, range], body)]);
    }
    let [_, heads, bodies] = parts(command, FORM)?;
    if list(heads)?.count() != list(bodies)?.count() {
        return Err(Error::expected(command, FORM));
    }
    let mut all = Vec::new();
    for (head, body) in list(heads)?.zip(list(bodies)?) {
        all.push(function(parts(head, "a name, parameters and a sort")?, body));
    }
    Ok(all)
}

/// The body under the signature's binder of this name, or alone if there are no variables.
fn quantify(env: &mut Env, at: Sexp<'_>, binder: &str, variables: &[Term], body: Term) -> Result<Term> {
    if variables.is_empty() {
        Ok(body)
    } else {
        TermReader::abstraction(env, at, required(env, at, binder)?, variables, body)
    }
}
