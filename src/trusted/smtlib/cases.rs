//! Testers, selectors as indices, and `match`, which is read as a chain of `ite`s over testers and selectors.

use super::application::ill_typed;
use super::terms::{Frame, Stage};
use super::vocabulary::expect_distinct;
use super::{TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, parts, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Name, Sexp};

/// The constructors of a term's datatype, without `as`.
fn constructors(env: &mut Env, at: Sexp<'_>, term: Term) -> Result<Vec<Term>> {
    let ty = env.type_of(at, term)?;
    Ok(env.kernel.constructors(env.kernel.terms.spine(ty).0))
}

pub(super) fn constructor(env: &mut Env, at: Sexp<'_>, name: &[u8], of: Term) -> Result<Option<Term>> {
    let (all, key, text) = (constructors(env, at, of)?, env.symbols.names.intern(name), String::from_utf8_lossy(name));
    // A `let` can give a constructor another's name.
    Ok(env.symbols.meanings(key).find(|&symbol| all.contains(&symbol) && env.kernel.name(symbol) == Some(&text)))
}

impl TermReader {
    /// `((_ is name) tested)`.
    pub(super) fn tester(&mut self, env: &mut Env, at: Sexp<'_>, name: &[u8], tested: Term) -> Result<Term> {
        let unknown = || Error::malformed(at, "this names no constructor of the term's sort");
        let (constructor, is) = (constructor(env, at, name, tested)?.ok_or_else(unknown)?, required(env, at, "is")?);
        self.apply(env, is, &[constructor, tested])?.map_err(|term| ill_typed(env, at, term))
    }

    /// The index of `(_ update name)`: the selector of that name in the datatype of the `updated` term.
    pub(super) fn selector(&self, env: &mut Env, at: Sexp<'_>, name: Name, updated: Option<Term>) -> Result<Term> {
        if let Some(updated) = updated {
            for constructor in constructors(env, at, updated)? {
                for selector in env.kernel.selectors(constructor) {
                    if env.kernel.name(selector) == Some(&at.text())
                        && env.symbols.meanings(name).any(|x| x == selector)
                    {
                        return Ok(selector);
                    }
                }
            }
        }
        if self.in_problem() && !self.own_meanings(env, name)?.is_empty() {
            return Err(Error::expected(at, "a numeral, or a selector of the term's sort"));
        }
        self.symbol(env, at, name, true)
    }

    /// Goes on to the next case, or ends the `match`. Its operands are the matched term, then a test and a body per case.
    pub(super) fn next_case(
        &mut self,
        env: &mut Env,
        frame: &mut Frame<'_>,
        operands: &mut Vec<Term>,
    ) -> Result<Option<Term>> {
        let (at, matched) = (frame.whole, operands[frame.base]);
        let Stage::Match(cases, scope) = &mut frame.stage else { return Ok(None) };
        self.leave(env, *scope);
        if let Some(case) = cases.next() {
            let [pattern, body] = parts(case, "a pattern and a term")?;
            operands.push(self.bind_pattern(env, pattern, matched)?);
            frame.rest = body.alone();
            return Ok(None);
        }
        // The cases after one that matches everything are dead, and the last that counts needs no test.
        let (mut live, all) = (Vec::<(Term, Term)>::new(), constructors(env, at, matched)?.len());
        for case in operands[frame.base + 1..].chunks(2) {
            if live.iter().all(|&(test, _)| test != Term::TRUE && test != case[0]) && live.len() < all.max(1) {
                live.push((case[0], case[1]));
            }
        }
        let complete = live.len() == all || live.last().is_some_and(|&(test, _)| test == Term::TRUE);
        if self.theory.marks.is_some() {
            // Kept as written, a case that repeats a constructor is tested too, in vain.
            let cases = operands[frame.base + 1..].chunks(2).map(|case| (case[0], case[1])).collect::<Vec<_>>();
            live = cases.split_inclusive(|&(test, _)| test == Term::TRUE).next().unwrap_or_default().to_vec();
        }
        let (_, mut term) =
            live.pop().filter(|_| complete).ok_or_else(|| Error::malformed(at, "this `match` lacks a case"))?;
        for (test, body) in live.into_iter().rev() {
            let ite = required(env, at, "ite")?;
            term = self.apply(env, ite, &[test, body, term])?.map_err(|term| ill_typed(env, at, term))?;
        }
        Ok(Some(self.marked(env, |marks| marks.matched, term)))
    }

    /// Binds the names of a pattern to the parts of the matched term, and gives the pattern's test.
    fn bind_pattern(&mut self, env: &mut Env, pattern: Sexp<'_>, matched: Term) -> Result<Term> {
        let mut names = pattern.list().unwrap_or(pattern.alone());
        let head = names.next().ok_or_else(|| Error::expected(pattern, "a pattern"))?;
        let selectors = constructor(env, pattern, head.bytes(), matched)?.map(|c| env.kernel.selectors(c));
        if self.in_problem() {
            if constructors(env, pattern, matched)?.is_empty() {
                return Err(Error::malformed(pattern, "only a term of a datatype can be matched"));
            }
            if selectors.as_ref().is_some_and(|selectors| selectors.len() != names.clone().count()) {
                return Err(Error::expected(pattern, "one name for each field of the constructor"));
            }
            expect_distinct(names.clone().filter(|name| name.source() != b"_"))?;
        }
        match selectors.filter(|selectors| selectors.len() == names.clone().count()) {
            Some(selectors) => {
                for (name, selector) in names.zip(selectors) {
                    let field = env.kernel.terms.apply(selector, matched);
                    self.bind_value(env, symbol(name)?, field)?;
                }
                self.tester(env, pattern, head.bytes(), matched)
            }
            None => self.bind_value(env, symbol(pattern)?, matched).map(|()| Term::TRUE),
        }
    }
}
