//! Testers, selectors as indices, and `match`, which is read as a chain of `ite`s over testers and selectors.
//!
//! A `match` must cover every constructor, since its last case gets no test.

use super::names::expect_distinct;
use super::{TermReader, required};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, name_and_rest, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Name, Sexp};

/// One case of a `match`. A pattern that matches everything has the test `true`.
#[derive(Clone, Copy)]
struct MatchCase {
    test: Term,
    body: Term,
}

/// The constructors of a term's datatype, without `as`. A term of another sort has none.
fn constructors(env: &mut Env, at: Sexp<'_>, term: Term) -> Result<Vec<Term>> {
    let sort = env.type_of(at, term)?;
    let (datatype, _) = env.kernel.terms.spine(sort);
    Ok(env.kernel.constructors(datatype))
}

/// The constructor of this name in the term's datatype.
pub(super) fn constructor(env: &mut Env, at: Sexp<'_>, name: &[u8], term: Term) -> Result<Option<Term>> {
    let all = constructors(env, at, term)?;
    let text = String::from_utf8_lossy(name);
    let mut meanings = env.symbols.meanings(env.symbols.names.intern(name));
    // A `let` can give a constructor another's name.
    Ok(meanings.find(|&symbol| all.contains(&symbol) && env.kernel.name(symbol) == Some(&text)))
}

impl TermReader {
    /// `((_ is name) tested)`.
    pub(super) fn tester(&self, env: &mut Env, at: Sexp<'_>, name: &[u8], tested: Term) -> Result<Term> {
        let Some(constructor) = constructor(env, at, name, tested)? else {
            return Err(Error::malformed(at, "this names no constructor of the term's sort"));
        };
        if self.in_problem() && self.names.logic.higher_order {
            let namesake = env.symbols.names.intern(&format!("is-{}", String::from_utf8_lossy(name)));
            if !self.own_meanings(env, namesake)?.is_empty() {
                return Err(Error::malformed(
                    at,
                    "this is ambiguous: the problem has a function with the tester's name",
                ));
            }
        }
        let is = required(env, at, "is")?;
        self.apply(env, at, is, &[constructor, tested])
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
        self.best_meaning(env, at, name, true)
    }

    /// The term of a `match`. Its operands are the matched term, and then a test and a body for each case.
    pub(super) fn close_match(&self, env: &mut Env, at: Sexp<'_>, operands: &[Term]) -> Result<Term> {
        let constructor_count = constructors(env, at, operands[0])?.len();
        let mut cases: Vec<MatchCase> = Vec::new();
        let mut tested_count = 0;
        let mut is_exhaustive = false;
        for pair in operands[1..].chunks_exact(2) {
            let case = MatchCase { test: pair[0], body: pair[1] };
            if cases.iter().all(|earlier| earlier.test != case.test) {
                tested_count += 1;
                is_exhaustive |= case.test == Term::TRUE || tested_count == constructor_count;
            }
            // Solvers also test a case that is never reached. Only SMTInterpol stops at one that matches everything.
            cases.push(case);
            if case.test == Term::TRUE && self.theory.wrappers.is_some() {
                break;
            }
        }
        if !is_exhaustive {
            return Err(Error::malformed(at, "this `match` lacks a case"));
        }
        let mut term = cases.pop().expect("an exhaustive `match` has a case").body;
        for case in cases.into_iter().rev() {
            let ite = required(env, at, "ite")?;
            term = self.apply(env, at, ite, &[case.test, case.body, term])?;
        }
        Ok(self.wrapped(env, |wrappers| wrappers.matched, term))
    }

    /// Binds the names of a pattern to the parts of the matched term, and gives the pattern's test.
    pub(super) fn bind_pattern(&mut self, env: &mut Env, pattern: Sexp<'_>, matched: Term) -> Result<Term> {
        let (head, names) = name_and_rest(pattern, "a pattern")?;
        let count = names.clone().count();
        let selectors = constructor(env, pattern, head.bytes(), matched)?.map(|found| env.kernel.selectors(found));
        if self.in_problem() {
            if constructors(env, pattern, matched)?.is_empty() {
                return Err(Error::malformed(pattern, "only a term of a datatype can be matched"));
            }
            if selectors.as_ref().is_some_and(|selectors| selectors.len() != count) {
                return Err(Error::expected(pattern, "one name for each field of the constructor"));
            }
            expect_distinct(names.clone().filter(|name| name.source() != b"_"))?;
        }
        if let Some(selectors) = selectors
            && selectors.len() == count
        {
            for (name, selector) in names.zip(selectors) {
                let field = env.kernel.terms.apply(selector, matched);
                self.bind_value(env, symbol(name)?, field)?;
            }
            return self.tester(env, pattern, head.bytes(), matched);
        }
        self.bind_value(env, symbol(pattern)?, matched)?;
        Ok(Term::TRUE)
    }
}
