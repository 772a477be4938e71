//! Sorts. They share Eunoia's one table of names with functions, and are told from them by their types.

use super::required;
use crate::error::{Error, Result};
use crate::eunoia::{Env, Numerals, literal, symbol};
use crate::kernel::{Kind, Term};
use crate::syntax::{Items, Sexp, Shape};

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
    for meaning in env.meanings(symbol(at)?).collect::<Vec<_>>() {
        if meaning != Term::TYPE && meaning != Term::LIST && is_sort(env, meaning)? {
            return Ok(meaning);
        }
    }
    Err(Env::unknown_symbol(at))
}

/// Whether a name that has a meaning of its own here is taken for a sort.
fn is_declared(env: &mut Env, at: Sexp<'_>) -> bool {
    named(env, at).is_ok()
}

pub(crate) fn sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
    // Each open list: its head, what is left of it, and where its arguments start.
    let (mut open, mut operands) = (Vec::<(Sexp<'_>, Items<'_>, usize)>::new(), Vec::new());
    let mut next = root;
    loop {
        if let Some(mut items) = next.list() {
            items.eat(b"_");
            open.push((items.next().ok_or_else(|| Error::expected(next, "a sort"))?, items, operands.len()));
        } else if next.shape() == Shape::Numeral && next.source()[0] != b'-' {
            operands.push(literal(&mut env.kernel, next, Numerals::default())?);
        } else {
            operands.push(named(env, next)?);
        }
        next = loop {
            let Some((head, items, base)) = open.last_mut() else {
                return env.expect_type(root, operands[0], Term::TYPE).map(|()| operands[0]);
            };
            if let Some(item) = items.next() {
                break item;
            }
            let sort = match (head.source(), &operands[*base..]) {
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
