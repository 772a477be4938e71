//! Sorts. They share Eunoia's one table of names with functions, and are told from them by their types.
//!
//! Each is read without recursion, and has the type `Type`.

use super::indices::{is_natural, is_positive};
use super::{instances, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, Normalization, read_literal, symbol};
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::syntax::{Items, Sexp};

/// Whether the term is a sort, or a function to sorts.
#[inline]
pub(in crate::trusted) fn is_sort(env: &mut Env, term: Term) -> Result<bool> {
    let Some(mut ty) = env.kernel.type_of(term)? else { return Ok(false) };
    while let Some((_, range)) = env.kernel.terms.split(Kind::Arrow, ty) {
        ty = range;
    }
    Ok(ty == Term::TYPE)
}

/// The latest meaning of a name that is a sort or makes one. Only a theory has sorts with indices.
fn find_sort(env: &mut Env, at: Sexp<'_>, has_indices: bool) -> Result<Option<Term>> {
    let name = symbol(at)?;
    let meanings: Vec<Term> = if has_indices {
        env.symbols.meanings_in(Layer::Signature, name).collect()
    } else {
        env.symbols.meanings(name).collect()
    };
    for meaning in meanings {
        if meaning != Term::TYPE && meaning != Term::LIST && is_sort(env, meaning)? {
            return Ok(Some(meaning));
        }
    }
    Ok(None)
}

fn named_sort(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    find_sort(env, at, false)?.ok_or_else(|| env.messages.unknown_symbol(at))
}

/// A sort in a problem, outside the body of `define-sort`.
pub(super) fn problem_sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
    let sort = strict_sort(env, root)?;
    instances::note_certain(env, sort);
    Ok(sort)
}

/// A sort in a problem. It has no name that is private to the signature, and numerals only as its indices.
pub(super) fn strict_sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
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
            let meaning = named_sort(env, part)?;
            if !env.symbols.meanings_in(Layer::Proof, name).any(|own| own == meaning) {
                return Err(env.messages.unknown_symbol(part));
            }
        }
    }
    read_sort(env, root, instances::note_possible)
}

/// Whether the signature's symbol of this name is for solvers and rules, and not for problems.
#[inline]
pub(super) fn is_internal(name: &[u8]) -> bool {
    matches!(name, [b'@' | b'$', ..]) || name.starts_with(b"eo::")
}

/// A list whose items are being read. Its arguments so far are those from `base` on.
struct OpenSort<'a> {
    head: Sexp<'a>,
    has_indices: bool,
    rest: Items<'a>,
    base: usize,
}

/// A sort in a proof.
pub(in crate::trusted) fn sort(env: &mut Env, root: Sexp<'_>) -> Result<Term> {
    read_sort(env, root, |_, _| {})
}

/// `visit` gets the sort that each list stands for.
fn read_sort(env: &mut Env, root: Sexp<'_>, visit: fn(&mut Env, Term)) -> Result<Term> {
    let mut open = Vec::new();
    let mut operands = Vec::new();
    let mut next = root;
    loop {
        if let Some(mut rest) = next.list() {
            let has_indices = rest.eat(b"_");
            let head = rest.next().ok_or_else(|| Error::expected(next, "a sort"))?;
            open.push(OpenSort { head, has_indices, rest, base: operands.len() });
        } else if is_natural(next) {
            operands.push(read_literal(&mut env.kernel, next, Normalization::default())?);
        } else {
            operands.push(named_sort(env, next)?);
        }
        // Closes the lists that end here.
        next = loop {
            let Some(innermost) = open.last_mut() else {
                env.expect_type(root, operands[0], Term::TYPE)?;
                return Ok(operands[0]);
            };
            if let Some(item) = innermost.rest.next() {
                break item;
            }
            let sort = apply_sort(env, innermost, &operands[innermost.base..])?;
            visit(env, sort);
            operands.truncate(innermost.base);
            operands.push(sort);
            open.pop();
        };
    }
}

/// `->` and `Relation` are cvc5's, unless a sort has been given that name.
fn apply_sort(env: &mut Env, list: &OpenSort<'_>, arguments: &[Term]) -> Result<Term> {
    let head = list.head;
    if let Some(constructor) = find_sort(env, head, list.has_indices)? {
        return Ok(env.kernel.application(constructor, arguments)?);
    }
    match (head.source(), arguments) {
        (b"->", [domains @ .., range]) if !list.has_indices => Ok(env.kernel.terms.arrows(domains, *range)),
        (b"Relation", columns) if !list.has_indices => {
            let row = env.kernel.application(required(env, head, "Tuple")?, columns)?;
            Ok(env.kernel.application(required(env, head, "Set")?, &[row])?)
        }
        _ => Err(env.messages.unknown_symbol(head)),
    }
}
