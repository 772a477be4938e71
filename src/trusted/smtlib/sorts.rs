//! Sorts. They share Eunoia's one table of names with functions, and are told from them by their types.

use super::indices::{is_natural, is_positive};
use super::required;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, Numerals, literal, symbol};
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::syntax::{Items, Sexp};

/// Whether the term is a sort, or a function to sorts.
#[inline]
pub(super) fn is_sort(env: &mut Env, term: Term) -> Result<bool> {
    let mut ty = env.kernel.type_of(term)?.unwrap_or(Term::ANY);
    while let Some((_, range)) = env.kernel.terms.split(Kind::Arrow, ty) {
        ty = range;
    }
    Ok(ty == Term::TYPE)
}

fn named(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    let meanings = env.symbols.meanings(symbol(at)?).collect();
    first_sort(env, at, meanings)
}

/// Only a theory has sorts with indices.
fn indexed(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    let meanings = env.symbols.meanings_in(Layer::Signature, symbol(at)?).collect();
    first_sort(env, at, meanings)
}

fn first_sort(env: &mut Env, at: Sexp<'_>, meanings: Vec<Term>) -> Result<Term> {
    for meaning in meanings {
        if meaning != Term::TYPE && meaning != Term::LIST && is_sort(env, meaning)? {
            return Ok(meaning);
        }
    }
    Err(env.messages.unknown_symbol(at))
}

/// Whether a name that has a meaning of its own here is taken for a sort.
fn is_declared(env: &mut Env, at: Sexp<'_>) -> bool {
    named(env, at).is_ok()
}

/// A sort in a problem. It has no name that is private to the signature, and numerals only as its indices.
pub(super) fn problem_sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
    for part in root.descendants() {
        if let Some(mut items) = part.list() {
            let indexed = items.eat(b"_");
            items.next();
            if items.peek().is_none() {
                return Err(Error::expected(part, "a sort, which has parentheses only with arguments"));
            } else if indexed && !items.clone().all(is_positive) {
                return Err(Error::expected(part, "numerals above 0 as the indices of a sort"));
            } else if !indexed && items.any(is_natural) {
                return Err(Error::expected(part, "sorts as arguments, or `_` before a sort with indices"));
            }
        } else if let Some(name) = part.name()
            && is_internal(part.bytes())
        {
            let meaning = named(env, part)?;
            if !env.symbols.meanings_in(Layer::Proof, name).any(|own| own == meaning) {
                return Err(env.messages.unknown_symbol(part));
            }
        }
    }
    sort(env, root)
}

/// Whether the signature's symbol of this name is for solvers and rules, and not for problems.
#[inline]
pub(super) fn is_internal(name: &[u8]) -> bool {
    matches!(name, [b'@' | b'$', ..]) || name.starts_with(b"eo::")
}

pub(crate) fn sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
    // Each open list: its head, whether that has indices, what is left of it, and where its arguments start.
    let mut open = Vec::<(Sexp<'_>, bool, Items<'_>, usize)>::new();
    let mut operands = Vec::new();
    let mut next = root;
    loop {
        if let Some(mut items) = next.list() {
            let has_indices = items.eat(b"_");
            let head = items.next().ok_or_else(|| Error::expected(next, "a sort"))?;
            open.push((head, has_indices, items, operands.len()));
        } else if is_natural(next) {
            operands.push(literal(&mut env.kernel, next, Numerals::default())?);
        } else {
            operands.push(named(env, next)?);
        }
        next = loop {
            let Some((head, has_indices, items, base)) = open.last_mut() else {
                return env.expect_type(root, operands[0], Term::TYPE).map(|()| operands[0]);
            };
            if let Some(item) = items.next() {
                break item;
            }
            let sort = match (head.source(), &operands[*base..]) {
                (_, indices) if *has_indices => {
                    let constructor = indexed(env, *head)?;
                    env.kernel.application(constructor, indices)?
                }
                (b"->", [domains @ .., range]) if !is_declared(env, *head) => env.kernel.terms.arrows(domains, *range),
                (b"Relation", columns) if !is_declared(env, *head) => {
                    let row = env.kernel.application(required(env, *head, "Tuple")?, columns)?;
                    env.kernel.application(required(env, *head, "Set")?, &[row])?
                }
                (_, arguments) => named(env, *head).and_then(|head| Ok(env.kernel.application(head, arguments)?))?,
            };
            operands.truncate(*base);
            operands.push(sort);
            open.pop();
        };
    }
}
