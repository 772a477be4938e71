//! The assertion stack: `push`, `pop`, the two resets, and the options that bear on a problem's meaning.

use super::Problem;
use super::vocabulary::Vocabulary;
use crate::error::{Error, Result};
use crate::eunoia::{Env, list};
use crate::syntax::{Mark, Sexp};

/// A state to return to.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    symbols: Mark,
    named: Mark,
    vocabulary: Mark,
    definitions: usize,
    assertions: usize,
}

impl Level {
    /// The state before any command.
    pub(super) fn first(env: &Env) -> Level {
        Level { symbols: env.mark(), ..Level::default() }
    }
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
        let level = Level {
            symbols: env.mark(),
            named: self.reader.named.mark(),
            vocabulary: self.reader.vocabulary.mark(),
            definitions: self.definitions.len(),
            assertions: self.assertions.len(),
        };
        if count > 0 {
            self.levels.push((level, count));
        }
    }

    pub(super) fn pop(&mut self, env: &mut Env, command: Sexp<'_>, mut count: u32) -> Result<()> {
        while count > 0 {
            let [_, .., (level, opened)] = self.levels[..] else {
                return Err(Error::malformed(command, "there is no `push` for this `pop`"));
            };
            self.levels.pop();
            self.return_to(env, level, self.lifetime)?;
            self.push(env, opened.saturating_sub(count));
            count = count.saturating_sub(opened);
        }
        Ok(())
    }

    /// z3 keeps the declarations, even those that are not global.
    pub(super) fn reset_assertions(&mut self, env: &mut Env) -> Result<()> {
        let lifetime = if self.lifetime == Lifetime::Global { Lifetime::Global } else { Lifetime::Disputed };
        self.levels.truncate(1);
        self.return_to(env, self.levels[0].0, lifetime)
    }

    pub(super) fn reset(&mut self, env: &mut Env) -> Result<()> {
        self.levels.truncate(1);
        self.return_to(env, self.levels[0].0, Lifetime::Scoped)?;
        self.reader.vocabulary = Vocabulary::new();
        self.reader.real_numerals = false;
        self.logic = None;
        self.begun = false;
        // SMT-LIB resets the options too. z3 and cvc5 keep this one.
        if self.lifetime == Lifetime::Global {
            self.lifetime = Lifetime::Disputed;
        }
        Ok(())
    }

    fn return_to(&mut self, env: &mut Env, level: Level, lifetime: Lifetime) -> Result<()> {
        self.assertions.truncate(level.assertions);
        if lifetime == Lifetime::Global {
            for definition in &self.definitions[level.definitions..] {
                env.kernel.charge(8)?;
                self.assertions.push(env, definition.equation, definition.location.clone());
            }
        } else {
            env.undo(level.symbols);
            self.reader.named.undo(level.named);
            self.reader.vocabulary.undo(level.vocabulary, lifetime == Lifetime::Scoped);
            self.definitions.truncate(level.definitions);
        }
        Ok(())
    }
}
