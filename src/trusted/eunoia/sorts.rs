//! What the declarations of Eunoia and of SMT-LIB share: sort constructors, `define-sort`, and the sort of a function.

use super::constants::{declare_symbol, make_macro};
use super::terms::read_term_of_type;
use super::{Env, count, list, parts, symbol};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Sexp;

/// The most arguments of a sort.
const LARGEST_ARITY: u32 = 1 << 16;

/// Reads a sort in the notation of the file at hand.
pub(in crate::trusted) type SortReader = fn(&mut Env, Sexp<'_>) -> Result<Term>;

/// A sort, or any other type, in Eunoia's notation. It may have calls that wait for its parameters.
pub(crate) fn read_sort(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    let ty = read_term_of_type(env, at, Term::TYPE)?;
    if env.kernel.terms.is_stuck(ty) && env.kernel.terms.is_ground(ty) {
        return Err(env.stuck(Error::malformed(at, "this type does not evaluate"), ty));
    }
    Ok(ty)
}

/// The type of a sort constructor with this many arguments.
pub(in crate::trusted) fn sort_type(env: &mut Env, at: Sexp<'_>, arity: u32) -> Result<Term> {
    if arity > LARGEST_ARITY {
        return Err(Error::new(ErrorKind::Limit, format!("a sort has more than {LARGEST_ARITY} arguments")).at(at));
    }
    Ok(env.kernel.terms.arrows(&vec![Term::TYPE; arity as usize], Term::TYPE))
}

/// The sort of a function from these sorts to that one.
pub(in crate::trusted) fn function_sort<'a>(
    env: &mut Env,
    domains: impl IntoIterator<Item = Sexp<'a>>,
    range: Sexp<'_>,
    sort_reader: SortReader,
) -> Result<Term> {
    let domains = domains.into_iter().map(|domain| sort_reader(env, domain)).collect::<Result<Vec<_>>>()?;
    let range = sort_reader(env, range)?;
    Ok(env.kernel.terms.arrows(&domains, range))
}

pub(super) fn declare_sort(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
    let ty = sort_type(env, arity, count(arity)?)?;
    declare_symbol(env, name, ty)?;
    Ok(())
}

/// The name and the type that `(declare-type NAME (Type ...))` gives, as cvc5 1.2 declares a sort.
pub(in crate::trusted) fn older_sort_type<'a>(env: &mut Env, command: Sexp<'a>) -> Result<(Sexp<'a>, Term)> {
    let [_, name, arguments] = parts(command, "(declare-type NAME (Type ...))")?;
    if let Some(other) = list(arguments)?.find(|argument| argument.source() != b"Type") {
        return Err(Error::expected(other, "`Type`"));
    }
    let arity = u32::try_from(list(arguments)?.count()).unwrap_or(u32::MAX);
    Ok((name, sort_type(env, arguments, arity)?))
}

/// Makes the name a macro.
pub(in crate::trusted) fn define_sort(env: &mut Env, command: Sexp<'_>, sort_reader: SortReader) -> Result<()> {
    let [_, name, names, body] = parts(command, "(define-sort NAME (NAMES) SORT)")?;
    let sort = env.scoped(|env| {
        let parameters = sort_parameters(env, list(names)?);
        bind_all(env, list(names)?, &parameters)?;
        let body = sort_reader(env, body)?;
        Ok(make_macro(env, &parameters, body))
    })?;
    env.type_of(command, sort)?;
    env.kernel.commit();
    env.symbols.bind(symbol(name)?, sort);
    Ok(())
}

/// A new parameter of the type `Type` for each name.
pub(super) fn sort_parameters<'a>(env: &mut Env, names: impl IntoIterator<Item = Sexp<'a>>) -> Vec<Term> {
    names.into_iter().map(|name| env.kernel.parameter(&name.text(), Term::TYPE)).collect()
}

pub(super) fn bind_all<'a>(env: &mut Env, names: impl IntoIterator<Item = Sexp<'a>>, terms: &[Term]) -> Result<()> {
    for (name, &term) in names.into_iter().zip(terms) {
        env.symbols.bind(symbol(name)?, term);
    }
    Ok(())
}
