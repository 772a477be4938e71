//! A proof may abbreviate a term by a fresh name, and may repeat the problem's declarations and definitions. Neither
//! makes a symbol or a fact, or changes what a name means. (A `:named` term may hide an earlier one, which only
//! changes what later text stands for.)

use super::FrontEnd;
use super::expand::expand;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, count, list, parts, sort_type, symbol};
use crate::trusted::kernel::Kind;
use crate::trusted::smtlib::{Definitions, TermReader, required, sort};
use crate::trusted::syntax::Sexp;

impl FrontEnd {
    /// Abbreviates a term by a fresh name, or repeats a definition.
    pub(super) fn define(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let [_, name, parameters, range, body] = parts(command, "(define-fun NAME (PARAMETERS) SORT TERM)")?;
        let (variables, mut meaning) = self.problem.function_body(env, Some(parameters), range, body)?;
        if !variables.is_empty() {
            let lambda = required(env, command, "lambda")?;
            meaning = TermReader::abstraction(env, command, lambda, &variables, meaning)?;
            // A proof that defines a function has no steps that unfold it, so from here on the reader does that.
            self.problem.reader.style.definitions = Definitions::Inlined;
        }
        env.kernel.commit();
        let key = symbol(name)?;
        let declared = env.symbols.meanings_in(Layer::Proof, key).next();
        let abbreviated = self.problem.reader.named.get(key).copied();
        let Some(earlier) = declared.or(abbreviated).or(env.symbols.meaning(key)) else {
            self.problem.reader.named.bind(key, meaning);
            return Ok(());
        };
        let old = expand(env, earlier)?;
        let new = expand(env, meaning)?;
        if self.problem.equivalent(env, old, new)? {
            return Ok(());
        }
        let error = Error::rejected(command, format!("`{}` already has another meaning", name.text()));
        Err(env.contrast(error, earlier, meaning))
    }

    /// Checks that the problem declares a constant with this name and type.
    pub(super) fn repeat_declaration(&self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let (name, ty) = match (command.head(), command.exactly(), command.exactly()) {
            (b"declare-const", Some([_, name, range]), _) => (name, sort(env, range)?),
            (b"declare-sort", Some([_, name, arity]), _) => (name, sort_type(env, arity, count(arity)?)?),
            (b"declare-fun", _, Some([_, name, domains, range])) => {
                let domains = list(domains)?.map(|domain| sort(env, domain)).collect::<Result<Vec<_>>>()?;
                let range = sort(env, range)?;
                (name, env.kernel.terms.arrows(&domains, range))
            }
            _ => return Err(Error::expected(command, "a declaration as in the problem")),
        };
        for original in env.symbols.meanings_before(self.declared, symbol(name)?) {
            if env.kernel.terms.kind(original) == Kind::Constant && env.kernel.type_of(original)? == Some(ty) {
                return Ok(());
            }
        }
        Err(Error::rejected(command, format!("the problem does not declare `{}` so", name.text())))
    }
}
