//! `define-fun` and `declare-fun` around a subproof.
//!
//! Each makes a new constant, unlike every other of that name, after its body is read. So a definition cannot be
//! recursive or say anything of the problem's symbols, and it stays harmless once a clause carries it out of its scope.
//! Rules believe the `:context` that pairs a function with its meaning, so a meaning must be closed and never change.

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

/// What a `define-fun` or a `declare-fun` says.
#[derive(Clone, Copy)]
struct WrittenFunction<'s> {
    name: Sexp<'s>,
    ty: Term,
    /// `None` if it is only declared.
    meaning: Option<Term>,
}

impl Functions {
    pub(super) fn new(env: &mut Env, problem: &Problem, at: Sexp<'_>) -> Result<Functions> {
        let mut meanings = FxHashMap::default();
        for definition in &problem.definitions {
            meanings.insert(definition.function, lambda(env, at, &definition.variables, definition.body)?);
        }
        Ok(Functions { declared: env.symbols.mark(), meanings })
    }

    /// What a rule with `:context` receives: `(@list f meaning)` if the first argument applies a defined function `f`,
    /// and otherwise the empty list.
    #[inline]
    pub(super) fn context(&self, env: &mut Env, arguments: &[Term]) -> Term {
        if self.meanings.is_empty() || arguments.is_empty() {
            return Term::NIL;
        }
        let mut head = arguments[0];
        while let Some((function, _)) = env.kernel.terms.split(Kind::Apply, head) {
            head = function;
        }
        match self.meanings.get(&head) {
            Some(&meaning) => env.kernel.terms.list(&[head, meaning]),
            None => Term::NIL,
        }
    }
}

fn lambda(env: &mut Env, at: Sexp<'_>, variables: &[Term], body: Term) -> Result<Term> {
    if variables.is_empty() {
        return Ok(body);
    }
    TermReader::abstraction(env, at, required(env, at, "lambda")?, variables, body)
}

impl FrontEnd<'_> {
    /// Binds the name of a `define-fun` or `declare-fun`: to the problem's function if it repeats one, or to a new one.
    pub(super) fn introduce(&mut self, command: Sexp<'_>) -> Result<()> {
        // A declaration makes every young term lasting, so those that are of no more use are freed first.
        self.bindings.sweep(&mut self.proof.env);
        let written = match command.head() {
            b"declare-fun" => self.declaration(command)?,
            b"define-fun" => self.definition(command)?,
            _ => return Err(Error::expected(command, "`define-fun` or `declare-fun` in front of a subproof")),
        };
        let function = match self.original(written)? {
            Some(original) => original,
            None => {
                let function = self.proof.env.kernel.declare(&written.name.text(), written.ty);
                if let Some(meaning) = written.meaning {
                    self.functions.meanings.insert(function, meaning);
                }
                function
            }
        };
        self.bindings.bind_term(&mut self.proof.env, symbol(written.name)?, function);
        Ok(())
    }

    fn declaration<'s>(&mut self, command: Sexp<'s>) -> Result<WrittenFunction<'s>> {
        let env = &mut self.proof.env;
        let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
        let domains = list(domains)?.map(|domain| sort(env, domain)).collect::<Result<Vec<_>>>()?;
        let range = sort(env, range)?;
        Ok(WrittenFunction { name, ty: env.kernel.terms.arrows(&domains, range), meaning: None })
    }

    /// SMTInterpol leaves out the sort of the result.
    fn definition<'s>(&mut self, command: Sexp<'s>) -> Result<WrittenFunction<'s>> {
        let (name, parameters, range, body) = if let Some([_, name, parameters, body]) = command.exactly() {
            (name, parameters, None, body)
        } else if let Some([_, name, parameters, range, body]) = command.exactly() {
            (name, parameters, Some(range), body)
        } else {
            return Err(Error::expected(command, "(define-fun NAME (PARAMETERS) TERM)"));
        };
        let env = &mut self.proof.env;
        let reader = &mut self.problem.reader;
        let scope = reader.scope(env);
        let variables = reader.bind_variables(env, parameters)?;
        let body = match range {
            Some(range) => {
                let range = sort(env, range)?;
                reader.term_of_sort(env, body, range)?
            }
            None => reader.term(env, body)?,
        };
        reader.leave(env, scope);
        let meaning = lambda(env, command, &variables, body)?;
        // A fact holds for all values of its free variables, and a constant cannot equal a variable for all of them.
        if let Some(&free) = env.kernel.free_variables(meaning)?.first() {
            let message = format!("the variable `{}` is free in this definition", env.show(free));
            return Err(Error::rejected(command, message));
        }
        Ok(WrittenFunction { name, ty: env.type_of(command, meaning)?, meaning: Some(meaning) })
    }

    /// The problem's function that a command repeats, or `None` if the problem has no function of this name.
    fn original(&mut self, WrittenFunction { name, ty, meaning }: WrittenFunction<'_>) -> Result<Option<Term>> {
        let env = &mut self.proof.env;
        let key = symbol(name)?;
        let mut is_taken = self.problem.reader.named.get(key).is_some();
        for original in env.symbols.meanings_before(self.functions.declared, key).collect::<Vec<_>>() {
            let original_type = env.type_of(name, original)?;
            let has_same_meaning = match (meaning, self.functions.meanings.get(&original)) {
                (Some(new), Some(&old)) => self.problem.equivalent(env, old, new)?,
                (None, None) => true,
                _ => false,
            };
            if original_type == ty && has_same_meaning {
                return Ok(Some(original));
            }
            // A function may have the name of a sort.
            let (_, range) = env.kernel.domains_and_range(original_type);
            is_taken |= range != Term::TYPE;
        }
        if is_taken {
            return Err(Error::rejected(name, format!("the problem already gives `{}` another meaning", name.text())));
        }
        Ok(None)
    }
}
