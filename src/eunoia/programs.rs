//! The command `program`.

use super::{Env, list, parts, symbol};
use crate::error::{Error, Result};
use crate::kernel::{Bindings, Case, Kind, Term};
use crate::syntax::{Items, Sexp};

impl Env {
    pub(super) fn program(&mut self, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
        let form = || Error::expected(command, "(program NAME (PARAMETERS) :signature (TYPES) TYPE (CASES))");
        let mut next = || items.next().ok_or_else(form);
        let (name, parameters, keyword, domains, range) = (next()?, next()?, next()?, next()?, next()?);
        let cases = items.next();
        if keyword.source() != b":signature" || items.next().is_some() {
            return Err(form());
        }
        let (key, earlier) = (symbol(name)?, self.meanings_in(self.layer, symbol(name)?).next());
        let program = self.scoped(|env| {
            let parameters = env.parameters(parameters, false)?;
            let signature = env.program_signature(domains, range)?;
            let earlier =
                earlier.or(env.meaning(key).filter(|&p| env.kernel.program(p).is_some_and(|p| p.cases.is_none())));
            let program = match earlier {
                Some(earlier) => env.forward_declared(name, earlier, signature)?,
                None => env.kernel.declare_program(&name.text(), signature),
            };
            if earlier.is_none() {
                env.bind(key, program);
            }
            if let Some(cases) = cases {
                let cases = list(cases)?.map(|case| env.case(program, case)).collect::<Result<_>>()?;
                env.kernel.define_program(program, cases);
            }
            env.rules.note_program(program, Some(signature), &parameters, command);
            Ok(program)
        })?;
        if self.meaning(key) != Some(program) {
            self.bind(key, program);
        }
        Ok(())
    }

    fn program_signature(&mut self, domains: Sexp<'_>, range: Sexp<'_>) -> Result<Term> {
        let mut types = Vec::new();
        for domain in list(domains)? {
            types.push(if domain.head() == b"eo::quote" {
                let [_, parameter] = parts(domain, "(eo::quote PARAMETER)")?;
                let quoted =
                    Some(self.term(parameter)?).filter(|&term| self.kernel.terms.kind(term) == Kind::Parameter);
                let quoted = quoted.ok_or_else(|| Error::expected(parameter, "a parameter"))?;
                self.kernel.terms.pair(Kind::Quote, quoted, Term::UNIT)
            } else {
                self.ty(domain, false)?
            });
        }
        if types.is_empty() {
            return Err(Error::malformed(domains, "a program needs an argument"));
        }
        types.push(self.ty(range, true)?);
        Ok(self.kernel.terms.tuple(&types))
    }

    /// The earlier meaning of the name, if it is a program without cases, of this signature up to its parameters' names.
    fn forward_declared(&mut self, name: Sexp<'_>, earlier: Term, signature: Term) -> Result<Term> {
        let Some(declared) =
            self.kernel.program(earlier).filter(|program| program.cases.is_none()).map(|p| p.signature)
        else {
            return Err(Error::malformed(name, format!("`{}` is already defined", name.text())));
        };
        let terms = &self.kernel.terms;
        let renaming: Bindings =
            terms.parameters(&[declared]).into_iter().zip(terms.parameters(&[signature])).collect();
        if self.kernel.instantiate(declared, renaming)? != signature {
            return Err(Error::malformed(name, format!("`{}` was declared with another signature", name.text())));
        }
        Ok(earlier)
    }

    fn case(&mut self, program: Term, at: Sexp<'_>) -> Result<Case> {
        let [call, result] = parts(at, "a call and its result")?;
        let (call_term, result) = (self.term(call)?, self.term(result)?);
        let arguments = self.kernel.terms.split(Kind::Call, call_term).filter(|&(callee, _)| callee == program);
        let patterns: Vec<Term> =
            arguments.into_iter().flat_map(|call| self.kernel.terms.tuple_items(call.1)).collect();
        if self.kernel.program(program).is_none_or(|program| program.arity != patterns.len()) {
            return Err(Error::expected(call, "a call of this program, with all its arguments"));
        }
        self.check_case(at, &patterns, result)?;
        Ok(Case { patterns, result })
    }

    /// Patterns compute nothing, and bind every parameter of the result.
    pub(super) fn check_case(&mut self, at: Sexp<'_>, patterns: &[Term], result: Term) -> Result<()> {
        if let Some(&pattern) = patterns.iter().find(|&&pattern| self.kernel.terms.is_stuck(pattern)) {
            return Err(Error::malformed(at, "a pattern cannot have a call in it").note("pattern", self.show(pattern)));
        }
        match self.unbound(patterns, result) {
            Some(parameter) => {
                Err(Error::malformed(at, format!("no pattern binds the parameter `{}`", self.show(parameter))))
            }
            None => Ok(()),
        }
    }
}
