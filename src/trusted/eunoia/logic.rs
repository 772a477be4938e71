//! The command `declare-logic`, and the positions of a symbol that is declared after it. docs/logic.md has both.
//!
//! No sort constructor gets a position for a term.

use super::terms::read_term;
use super::{Env, list, name_and_rest};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, Kind, Position, Term};
use crate::trusted::syntax::{Items, Sexp};

const POSITIONS: [(&str, Position); 7] = [
    ("term", Position::Term),
    ("sort", Position::Sort),
    ("numeral", Position::Numeral),
    ("symbol", Position::Symbol),
    ("terms", Position::Terms),
    ("variables", Position::Variables),
    ("tail", Position::Tail),
];

/// `(declare-logic :sorts (ENTRIES) :symbols (ENTRIES))`, after its first word. Either part may be left out.
pub(super) fn declare_logic(env: &mut Env, mut items: Items<'_>) -> Result<()> {
    let mut sorts = Vec::new();
    while let Some(keyword) = items.next() {
        let (word @ (b":sorts" | b":symbols"), Some(entries)) = (keyword.source(), items.value()) else {
            return Err(Error::expected(keyword, "`:sorts` or `:symbols`, and a list"));
        };
        for entry in list(entries)? {
            let symbol = declare_entry(env, entry, word == b":sorts")?;
            if word == b":sorts" {
                sorts.push(symbol);
            }
        }
    }
    env.kernel.declare_logic(&sorts);
    Ok(())
}

/// Gives the constant of `NAME` or `(NAME POSITIONS)` its positions, and returns it.
fn declare_entry(env: &mut Env, entry: Sexp<'_>, makes_sorts: bool) -> Result<Term> {
    let (name, items) = name_and_rest(entry, "a symbol and its positions")?;
    let symbol = read_term(env, name)?;
    if env.kernel.terms.kind(symbol) != Kind::Constant || symbol == Term::TYPE || symbol == Term::LIST {
        return Err(Error::expected(name, "a declared constant"));
    }
    let ty = env.type_of(name, symbol)?;
    let (_, range) = env.kernel.domains_and_range(ty);
    if makes_sorts != (range == Term::TYPE) {
        return Err(Error::malformed(name, "type constructors go under `:sorts`, and all else under `:symbols`"));
    }
    let mut positions = Vec::new();
    for word in items {
        let Some(&(_, position)) = POSITIONS.iter().find(|(name, _)| name.as_bytes() == word.source()) else {
            return Err(Error::expected(word, &format!("one of {}", POSITIONS.map(|(name, _)| name).join(" "))));
        };
        // Nothing is substituted into a sort, so no sort may have a term in it.
        if makes_sorts && matches!(position, Position::Term | Position::Terms | Position::Variables) {
            return Err(Error::malformed(word, "a sort cannot have a term in it"));
        }
        positions.push(position);
    }
    env.kernel.set_positions(symbol, &positions);
    Ok(symbol)
}

/// Gives a new constant the positions that its type shows, so that a file of rules need not mention the logic.
pub(super) fn infer_positions(env: &mut Env, at: Sexp<'_>, constant: Term, ty: Term) -> Result<()> {
    if !env.kernel.has_logic() || env.kernel.is_ambiguous(constant) {
        return Ok(());
    }
    let (domains, range) = env.kernel.domains_and_range(ty);
    let is_binder = matches!(env.kernel.attribute(constant), Attribute::Binder(_));
    let mut positions = Vec::new();
    for mut domain in domains {
        if let Some((parameter, _)) = env.kernel.terms.split(Kind::Quote, domain) {
            domain = env.type_of(at, parameter)?;
        }
        positions.push(match domain {
            Term::TYPE => Position::Sort,
            _ if range == Term::TYPE => Position::Numeral,
            Term::LIST if is_binder && positions.is_empty() => Position::Variables,
            Term::LIST => Position::Terms,
            _ => Position::Term,
        });
    }
    while positions.last() == Some(&Position::Term) {
        positions.pop();
    }
    if !positions.is_empty() {
        env.kernel.set_positions(constant, &positions);
    }
    Ok(())
}
