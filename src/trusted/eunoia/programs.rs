//! The command `program`.

use super::constants::{read_parameters, unbound};
use super::terms::{read_term, read_type};
use super::{Env, list, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Bindings, Case, Kind, Term};
use crate::trusted::syntax::{Items, Sexp};

pub(super) fn declare_program(env: &mut Env, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    let form = || Error::expected(command, "(program NAME (PARAMETERS) :signature (TYPES) TYPE (CASES))");
    let mut next = || items.next().ok_or_else(form);
    let (name, parameters, keyword, domains, range) = (next()?, next()?, next()?, next()?, next()?);
    let cases = items.next();
    if keyword.source() != b":signature" || items.next().is_some() {
        return Err(form());
    }
    let (key, earlier) = (symbol(name)?, env.symbols.meanings_in(env.symbols.layer, symbol(name)?).next());
    let program = env.scoped(|env| {
        let parameters = read_parameters(env, parameters, false)?;
        let signature = program_signature(env, domains, range)?;
        let earlier =
            earlier.or(env.symbols.meaning(key).filter(|&p| env.kernel.program(p).is_some_and(|p| p.cases.is_none())));
        let program = match earlier {
            Some(earlier) => forward_declared(env, name, earlier, signature)?,
            None => env.kernel.declare_program(&name.text(), signature),
        };
        if earlier.is_none() {
            env.symbols.bind(key, program);
        }
        if let Some(cases) = cases {
            let cases = list(cases)?.map(|case| read_case(env, program, case)).collect::<Result<_>>()?;
            env.kernel.define_program(program, cases);
        }
        env.rules.note_program(program, Some(signature), &parameters, command);
        Ok(program)
    })?;
    if env.symbols.meaning(key) != Some(program) {
        env.symbols.bind(key, program);
    }
    Ok(())
}

fn program_signature(env: &mut Env, domains: Sexp<'_>, range: Sexp<'_>) -> Result<Term> {
    let mut types = Vec::new();
    for domain in list(domains)? {
        types.push(if domain.head() == b"eo::quote" {
            let [_, parameter] = parts(domain, "(eo::quote PARAMETER)")?;
            let quoted =
                Some(read_term(env, parameter)?).filter(|&term| env.kernel.terms.kind(term) == Kind::Parameter);
            let quoted = quoted.ok_or_else(|| Error::expected(parameter, "a parameter"))?;
            env.kernel.terms.pair(Kind::Quote, quoted, Term::UNIT)
        } else {
            read_type(env, domain, false)?
        });
    }
    if types.is_empty() {
        return Err(Error::malformed(domains, "a program needs an argument"));
    }
    types.push(read_type(env, range, true)?);
    Ok(env.kernel.terms.tuple(&types))
}

/// The earlier meaning of the name, if it is a program without cases, of this signature up to its parameters' names.
fn forward_declared(env: &mut Env, name: Sexp<'_>, earlier: Term, signature: Term) -> Result<Term> {
    let Some(declared) = env.kernel.program(earlier).filter(|program| program.cases.is_none()).map(|p| p.signature)
    else {
        return Err(Error::malformed(name, format!("`{}` is already defined", name.text())));
    };
    let terms = &env.kernel.terms;
    let renaming: Bindings = terms.parameters(&[declared]).into_iter().zip(terms.parameters(&[signature])).collect();
    if env.kernel.instantiate(declared, renaming)? != signature {
        return Err(Error::malformed(name, format!("`{}` was declared with another signature", name.text())));
    }
    Ok(earlier)
}

fn read_case(env: &mut Env, program: Term, at: Sexp<'_>) -> Result<Case> {
    let [call, result] = parts(at, "a call and its result")?;
    let (call_term, result) = (read_term(env, call)?, read_term(env, result)?);
    let arguments = env.kernel.terms.split(Kind::Call, call_term).filter(|&(callee, _)| callee == program);
    let patterns: Vec<Term> = arguments.into_iter().flat_map(|call| env.kernel.terms.tuple_items(call.1)).collect();
    if env.kernel.program(program).is_none_or(|program| program.arity != patterns.len()) {
        return Err(Error::expected(call, "a call of this program, with all its arguments"));
    }
    check_case(env, at, &patterns, result)?;
    Ok(Case { patterns, result })
}

/// Patterns compute nothing, and bind every parameter of the result.
pub(super) fn check_case(env: &mut Env, at: Sexp<'_>, patterns: &[Term], result: Term) -> Result<()> {
    if let Some(&pattern) = patterns.iter().find(|&&pattern| env.kernel.terms.is_stuck(pattern)) {
        return Err(Error::malformed(at, "a pattern cannot have a call in it").note("pattern", env.show(pattern)));
    }
    match unbound(env, patterns, result) {
        Some(parameter) => {
            Err(Error::malformed(at, format!("no pattern binds the parameter `{}`", env.show(parameter))))
        }
        None => Ok(()),
    }
}
