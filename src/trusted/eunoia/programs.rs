//! The command `program`. A program gets its cases at most once, so a call never changes its result.

use super::constants::{read_parameters, unbound_parameter};
use super::sorts::read_sort;
use super::terms::{read_term, read_uncomputed_type};
use super::{Env, list, parts, symbol, take};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Bindings, Case, Kind, Term};
use crate::trusted::syntax::{Items, Sexp};

/// `program`, after its first word. Without cases it only declares the program, and a later command can define it.
pub(super) fn declare_program(env: &mut Env, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    const FORM: &str = "(program NAME (PARAMETERS) :signature (TYPES) TYPE (CASES))";
    let [name, parameters, keyword, domains, range] = take(&mut items, command, FORM)?;
    let cases = items.next();
    if keyword.source() != b":signature" || items.next().is_some() {
        return Err(Error::expected(command, FORM));
    }
    let key = symbol(name)?;
    let mut earlier = env.symbols.meanings_in(env.symbols.layer, key).next();
    let program = env.scoped(|env| {
        let parameters = read_parameters(env, parameters)?;
        let signature = read_signature(env, domains, range)?;
        // A proof may hide a name of the signature, unless that is a program which still waits for its cases.
        if earlier.is_none()
            && let Some(meaning) = env.symbols.meaning(key)
            && undefined_signature(env, meaning).is_some()
        {
            earlier = Some(meaning);
        }
        let program = if let Some(earlier) = earlier {
            check_forward_declaration(env, name, earlier, signature)?;
            earlier
        } else {
            let program = env.kernel.declare_program(&name.text(), signature);
            env.symbols.bind(key, program);
            program
        };
        if let Some(cases) = cases {
            let cases = list(cases)?.map(|case| read_case(env, program, case)).collect::<Result<_>>()?;
            env.kernel.define_program(program, cases);
        }
        env.rules.note_program(program, Some(signature), parameters, command);
        Ok(program)
    })?;
    if env.symbols.meaning(key) != Some(program) {
        env.symbols.bind(key, program);
    }
    Ok(())
}

/// The tuple of the types of a program's arguments and of its result.
fn read_signature(env: &mut Env, domains: Sexp<'_>, range: Sexp<'_>) -> Result<Term> {
    let mut types = Vec::new();
    for domain in list(domains)? {
        if domain.head() == b"eo::quote" {
            let [_, parameter] = parts(domain, "(eo::quote PARAMETER)")?;
            let quoted = read_term(env, parameter)?;
            if env.kernel.terms.kind(quoted) != Kind::Parameter {
                return Err(Error::expected(parameter, "a parameter"));
            }
            types.push(env.kernel.terms.pair(Kind::Quote, quoted, Term::UNIT));
        } else {
            types.push(read_uncomputed_type(env, domain)?);
        }
    }
    if types.is_empty() {
        return Err(Error::malformed(domains, "a program needs an argument"));
    }
    types.push(read_sort(env, range)?);
    Ok(env.kernel.terms.tuple(&types))
}

/// The signature of a program that has no cases yet.
fn undefined_signature(env: &Env, term: Term) -> Option<Term> {
    match env.kernel.program(term) {
        Some(program) if program.cases.is_none() => Some(program.signature),
        _ => None,
    }
}

/// The earlier meaning of the name must be a program without cases, of this signature up to its parameters' names.
fn check_forward_declaration(env: &mut Env, name: Sexp<'_>, earlier: Term, signature: Term) -> Result<()> {
    let Some(declared) = undefined_signature(env, earlier) else {
        return Err(Error::malformed(name, format!("`{}` is already defined", name.text())));
    };
    let terms = &env.kernel.terms;
    let renaming: Bindings = terms.parameters(&[declared]).into_iter().zip(terms.parameters(&[signature])).collect();
    if env.kernel.instantiate(declared, renaming)? != signature {
        return Err(Error::malformed(name, format!("`{}` was declared with another signature", name.text())));
    }
    Ok(())
}

fn read_case(env: &mut Env, program: Term, at: Sexp<'_>) -> Result<Case> {
    let [written_call, result] = parts(at, "a call and its result")?;
    let call = read_term(env, written_call)?;
    let result = read_term(env, result)?;
    let patterns: Vec<Term> = match env.kernel.terms.split(Kind::Call, call) {
        Some((callee, arguments)) if callee == program => env.kernel.terms.tuple_items(arguments).collect(),
        _ => Vec::new(),
    };
    if patterns.len() != env.kernel.program(program).expect("the program has been declared").arity {
        return Err(Error::expected(written_call, "a call of this program, with all its arguments"));
    }
    check_case(env, at, &patterns, result)?;
    Ok(Case { patterns, result })
}

/// The patterns must compute nothing, and bind every parameter of the result.
pub(super) fn check_case(env: &mut Env, at: Sexp<'_>, patterns: &[Term], result: Term) -> Result<()> {
    if let Some(&pattern) = patterns.iter().find(|&&pattern| env.kernel.terms.is_stuck(pattern)) {
        return Err(Error::malformed(at, "a pattern cannot have a call in it").note("pattern", env.show(pattern)));
    }
    if let Some(parameter) = unbound_parameter(env, patterns, result) {
        return Err(Error::malformed(at, format!("no pattern binds the parameter `{}`", env.show(parameter))));
    }
    Ok(())
}
