//! The assertion stack: `push`, `pop`, the two resets, and the options that bear on a problem's meaning.
//!
//! An assertion ends with its level. Only the equation of a global definition stays.

use super::Problem;
use super::names::ProblemNames;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list};
use crate::trusted::syntax::{Mark, Sexp};

/// A state to return to.
#[derive(Clone, Copy, Default)]
pub(super) struct AssertionLevel {
    symbols: Mark,
    named: Mark,
    names: Mark,
    definitions: usize,
    assertions: usize,
}

impl AssertionLevel {
    /// The state before any command.
    pub(super) fn first(env: &Env) -> AssertionLevel {
        AssertionLevel { symbols: env.symbols.mark(), ..AssertionLevel::default() }
    }
}

/// A `push` that is still open.
#[derive(Clone, Copy)]
pub(super) struct Push {
    before: AssertionLevel,
    /// How many of its levels are open, at least one.
    count: u32,
}

/// How long declarations and definitions last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Scoped,
    Global,
    /// Solvers differ. Names end with their scope, and cannot be used again.
    Disputed,
}

/// Options of z3 and cvc5 that change what a problem means, each with the value that does not.
const CHANGING_OPTIONS: [(&str, Option<&str>); 6] = [
    ("dt-cyclic", Some("true")),
    ("encoding", Some("unicode")),
    ("force-logic", None),
    ("hi-div0", Some("true")),
    ("numeral-as-real", Some("false")),
    ("strings-alpha-card", Some("196608")),
];

impl Problem {
    pub(super) fn set_option(&mut self, command: Sexp<'_>) -> Result<()> {
        let option = list(command)?.nth(1).ok_or_else(|| Error::expected(command, "(set-option OPTION VALUE)"))?;
        let value = command.exactly().map(|[_, _, value]| value.source());
        // z3 puts a module before an option's name, and takes `_` for `-` and either case.
        let spelling = option.text().to_ascii_lowercase().replace('_', "-");
        let name = spelling.rsplit([':', '.']).next().expect("a split has a part");
        for (changing, harmless) in CHANGING_OPTIONS {
            if name == changing && (harmless.is_none() || value != harmless.map(str::as_bytes)) {
                return Err(Error::malformed(option, "this option changes what the problem means to one solver"));
            }
        }
        if name == "global-declarations" || name == "global-decls" {
            let wanted = match value {
                Some(b"true") => Lifetime::Global,
                Some(b"false") => Lifetime::Scoped,
                _ => Lifetime::Disputed,
            };
            // cvc5 knows only the standard's name, and z3 takes the option only at the start.
            if option.source() == b":global-declarations" && !self.begun {
                self.lifetime = wanted;
            } else if wanted != self.lifetime {
                self.lifetime = Lifetime::Disputed;
            }
        }
        Ok(())
    }

    pub(super) fn push(&mut self, env: &Env, count: u32) {
        let before = AssertionLevel {
            symbols: env.symbols.mark(),
            named: self.reader.named.mark(),
            names: self.reader.names.mark(),
            definitions: self.definitions.len(),
            assertions: self.assertions.len(),
        };
        if count > 0 {
            self.pushes.push(Push { before, count });
        }
    }

    pub(super) fn pop(&mut self, env: &mut Env, command: Sexp<'_>, mut count: u32) -> Result<()> {
        while count > 0 {
            let Some(push) = self.pushes.pop() else {
                return Err(Error::malformed(command, "there is no `push` for this `pop`"));
            };
            self.return_to(env, push.before, self.lifetime)?;
            self.push(env, push.count.saturating_sub(count));
            count = count.saturating_sub(push.count);
        }
        Ok(())
    }

    /// z3 keeps the declarations, even those that are not global.
    pub(super) fn reset_assertions(&mut self, env: &mut Env) -> Result<()> {
        let lifetime = if self.lifetime == Lifetime::Global { Lifetime::Global } else { Lifetime::Disputed };
        self.pushes.clear();
        self.return_to(env, self.start, lifetime)
    }

    pub(super) fn reset(&mut self, env: &mut Env) -> Result<()> {
        self.pushes.clear();
        self.return_to(env, self.start, Lifetime::Scoped)?;
        self.reader.names = ProblemNames::new();
        self.reader.real_numerals = false;
        self.logic = None;
        self.begun = false;
        // SMT-LIB resets the options too. z3 and cvc5 keep this one.
        if self.lifetime == Lifetime::Global {
            self.lifetime = Lifetime::Disputed;
        }
        Ok(())
    }

    fn return_to(&mut self, env: &mut Env, level: AssertionLevel, lifetime: Lifetime) -> Result<()> {
        super::instances::doubt_since(env, level.symbols);
        self.assertions.truncate(level.assertions);
        if lifetime == Lifetime::Global {
            for definition in &self.definitions[level.definitions..] {
                env.kernel.charge(8)?;
                self.assertions.push(env, definition.equation, definition.location.clone());
            }
        } else {
            env.symbols.undo(level.symbols);
            self.reader.named.undo(level.named);
            self.reader.names.undo(level.names, lifetime == Lifetime::Scoped);
            self.definitions.truncate(level.definitions);
        }
        Ok(())
    }
}
