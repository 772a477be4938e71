//! `define-fun` and `declare-fun` around a subproof.
//!
//! Each makes a new constant, unlike every other of that name, after its body is read. So a definition cannot be
//! recursive or say anything of the problem's symbols, and it stays harmless once a clause carries it out of its scope.

use rustc_hash::FxHashMap;

use super::FrontEnd;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list, parts, symbol};
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::smtlib::{Problem, TermReader, required, sort};
use crate::trusted::syntax::{Mark, Sexp};

pub(super) struct Functions {
    /// The end of the problem's names.
    declared: Mark,
    /// For each defined function, its `lambda`, or its body if it has no parameters. All are lasting.
    meanings: FxHashMap<Term, Term>,
}

impl Functions {
    pub(super) fn new(env: &mut Env, problem: &Problem, at: Sexp<'_>) -> Result<Functions> {
        let mut meanings = FxHashMap::default();
        for definition in &problem.definitions {
            meanings.insert(definition.function, lambda(env, at, &definition.variables, definition.body)?);
        }
        Ok(Functions { declared: env.symbols.mark(), meanings })
    }

    /// What a rule with `:context` receives: `(@list f meaning)` if the first argument applies a defined function.
    #[inline]
    pub(super) fn context(&self, env: &mut Env, arguments: &[Term]) -> Term {
        let Some(&first) = arguments.first().filter(|_| !self.meanings.is_empty()) else { return Term::NIL };
        let terms = &mut env.kernel.terms;
        let heads = std::iter::successors(Some(first), |&term| terms.split(Kind::Apply, term).map(|(head, _)| head));
        let head = heads.last().unwrap_or(first);
        self.meanings.get(&head).map_or(Term::NIL, |&meaning| terms.list(&[head, meaning]))
    }
}

fn lambda(env: &mut Env, at: Sexp<'_>, variables: &[Term], body: Term) -> Result<Term> {
    if variables.is_empty() {
        return Ok(body);
    }
    TermReader::abstraction(env, at, required(env, at, "lambda")?, variables, body)
}

impl FrontEnd<'_> {
    /// Binds the function of a `define-fun` or `declare-fun`, unless that repeats one of the problem's.
    pub(super) fn introduce(&mut self, command: Sexp<'_>) -> Result<()> {
        // A declaration makes every young term lasting.
        self.bindings.sweep(&mut self.proof.env);
        let (name, ty, meaning) = match command.head() {
            b"declare-fun" => self.declaration(command).map(|(name, ty)| (name, ty, None))?,
            b"define-fun" => {
                let (name, meaning) = self.definition(command)?;
                (name, self.proof.env.type_of(command, meaning)?, Some(meaning))
            }
            _ => return Err(Error::expected(command, "`define-fun` or `declare-fun` in front of a subproof")),
        };
        let function = match self.original(name, ty, meaning)? {
            Some(original) => original,
            None => {
                let function = self.proof.env.kernel.declare(&name.text(), ty);
                self.functions.meanings.extend(meaning.map(|meaning| (function, meaning)));
                function
            }
        };
        self.bindings.bind_term(&mut self.proof.env, symbol(name)?, function);
        Ok(())
    }

    /// The name and the type.
    fn declaration<'s>(&mut self, command: Sexp<'s>) -> Result<(Sexp<'s>, Term)> {
        let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
        let domains = list(domains)?.map(|domain| sort(&mut self.proof.env, domain)).collect::<Result<Vec<_>>>()?;
        let range = sort(&mut self.proof.env, range)?;
        Ok((name, self.proof.env.kernel.terms.arrows(&domains, range)))
    }

    /// The name and the meaning. SMTInterpol leaves out the sort of the result.
    fn definition<'s>(&mut self, command: Sexp<'s>) -> Result<(Sexp<'s>, Term)> {
        let (name, parameters, range, body) = match (command.exactly(), command.exactly()) {
            (Some([_, name, parameters, body]), _) => (name, parameters, None, body),
            (_, Some([_, name, parameters, range, body])) => (name, parameters, Some(range), body),
            _ => return Err(Error::expected(command, "(define-fun NAME (PARAMETERS) TERM)")),
        };
        let (env, reader) = (&mut *&mut self.proof.env, &mut self.problem.reader);
        let scope = reader.scope(env);
        let variables = reader.bind_variables(env, parameters)?;
        let body = match range.map(|range| sort(env, range)).transpose()? {
            Some(range) => reader.term_of_sort(env, body, range)?,
            None => reader.term(env, body)?,
        };
        reader.leave(env, scope);
        let meaning = lambda(env, command, &variables, body)?;
        // A fact holds for all values of its free variables, and a constant cannot equal a variable for all of them.
        if let Some(&free) = env.kernel.free_variables(meaning)?.first() {
            return Err(Error::rejected(
                command,
                format!("the variable `{}` is free in this definition", env.show(free)),
            ));
        }
        Ok((name, meaning))
    }

    /// The problem's function that a command repeats, or `None` if the problem has no function of this name.
    fn original(&mut self, name: Sexp<'_>, ty: Term, meaning: Option<Term>) -> Result<Option<Term>> {
        let key = symbol(name)?;
        let mut taken = self.problem.reader.named.get(key).is_some();
        for original in self.proof.env.symbols.meanings_before(self.functions.declared, key).collect::<Vec<_>>() {
            let declared = self.proof.env.type_of(name, original)?;
            let same_meaning = match (meaning, self.functions.meanings.get(&original)) {
                (Some(new), Some(&old)) => self.problem.equivalent(&mut self.proof.env, old, new)?,
                (new, old) => new.is_none() && old.is_none(),
            };
            if declared == ty && same_meaning {
                return Ok(Some(original));
            }
            taken |= self.proof.env.kernel.domains_and_range(declared).1 != Term::TYPE;
        }
        if taken {
            return Err(Error::rejected(name, format!("the problem already gives `{}` another meaning", name.text())));
        }
        Ok(None)
    }
}
