//! The names that a problem has given a meaning, and whether it may give one to another.
//!
//! A name is refused if z3, cvc5 and SMT-LIB could then disagree on what it stands for.

use rustc_hash::FxHashSet;

use super::logic::{SmtLogic, is_sort_of_z3};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, symbol};
use crate::trusted::syntax::{Mark, Name, Scopes, Sexp};

/// How a name got a meaning. Sorts have a name space of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameOrigin {
    Sort,
    /// Also a constructor or a selector.
    Declared,
    /// A constructor or a selector with the name of a theory's function, which cvc5 allows and never applies.
    Namesake,
    Defined,
    Named,
}

#[derive(Clone)]
pub(super) struct ProblemNames {
    pub(super) logic: SmtLogic,
    origins: Scopes<NameOrigin>,
    /// The names that have stood for a function of the signature.
    used_for_theory: Scopes<()>,
    /// The names that went out of scope for one solver and not for another.
    disputed: FxHashSet<Name>,
}

fn signature_has(env: &Env, name: Name) -> bool {
    env.symbols.meanings_in(Layer::Signature, name).next().is_some()
}

fn disputed(at: Sexp<'_>) -> Error {
    Error::malformed(at, format!("z3 and cvc5 disagree on whether the earlier `{}` is still in scope", at.text()))
        .note("note", "z3 keeps declarations at `reset-assertions`, and has its own rules for global declarations")
}

impl ProblemNames {
    /// Those of a problem that has set no logic, which solvers read as `ALL`.
    pub(super) fn new() -> ProblemNames {
        ProblemNames {
            logic: SmtLogic::named("ALL"),
            origins: Scopes::default(),
            used_for_theory: Scopes::default(),
            disputed: FxHashSet::default(),
        }
    }

    /// Notes that a name gets a meaning, unless that would leave it with two readings.
    pub(super) fn introduce(&mut self, env: &mut Env, at: Sexp<'_>, origin: NameOrigin) -> Result<()> {
        let name = symbol(at)?;
        let refuse = |reason: &str| Err(Error::malformed(at, format!("`{}` {reason}", at.text())));
        if self.disputed.contains(&name) {
            return Err(disputed(at));
        }
        if origin == NameOrigin::Sort {
            self.expect_no_sort(at)?;
        } else if origin != NameOrigin::Namesake && signature_has(env, name) && self.logic.has_function(&at.text()) {
            return refuse("is a symbol of the problem's logic, and cannot get another meaning");
        } else if origin != NameOrigin::Namesake && self.used_for_theory.get(name).is_some() {
            return refuse("is used as a theory's symbol before it gets this meaning");
        } else {
            for earlier in self.functions(name) {
                env.kernel.charge(1)?;
                if earlier == NameOrigin::Named || origin == NameOrigin::Named {
                    return refuse("is already in use, and a `:named` name cannot be overloaded");
                }
            }
        }
        self.origins.bind(name, origin);
        Ok(())
    }

    /// The same for a constructor or a selector.
    pub(super) fn introduce_member(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<()> {
        let namesake = self.cvc5_may_apply(env, at)? && !matches!(at.bytes(), b"true" | b"false");
        self.introduce(env, at, if namesake { NameOrigin::Namesake } else { NameOrigin::Declared })
    }

    /// Whether cvc5 may take this name at the head of a list for a theory's function, whatever else it stands for.
    pub(super) fn cvc5_may_apply(&self, env: &Env, at: Sexp<'_>) -> Result<bool> {
        Ok(self.logic.cvc5_has_function(&at.text(), signature_has(env, symbol(at)?)))
    }

    fn expect_no_sort(&self, at: Sexp<'_>) -> Result<()> {
        if self.origins.all(symbol(at)?).any(|&origin| origin == NameOrigin::Sort) || self.logic.has_sort(&at.text()) {
            return Err(Error::malformed(at, format!("`{}` is already a sort", at.text())));
        }
        Ok(())
    }

    /// Checks the parameters of the sort `name`. In SMT-LIB a parameter hides a sort of its name, and in z3 the sort
    /// hides the parameter.
    pub(super) fn check_sort_parameters<'a>(
        &self,
        name: Sexp<'_>,
        parameters: impl Iterator<Item = Sexp<'a>> + Clone,
    ) -> Result<()> {
        for parameter in parameters.clone() {
            if self.logic.cvc5_applies_sort(&name.text()) {
                return Err(Error::malformed(name, format!("`{}` is already a sort to cvc5", name.text())));
            }
            if is_sort_of_z3(&parameter.text()) {
                return Err(Error::malformed(parameter, format!("`{}` is already a sort to z3", parameter.text())));
            }
            self.expect_no_sort(parameter)?;
            if self.disputed.contains(&symbol(parameter)?) {
                return Err(disputed(parameter));
            }
        }
        expect_distinct(parameters)
    }

    /// How the name got each meaning that is no sort, latest first.
    pub(super) fn functions(&self, name: Name) -> impl Iterator<Item = NameOrigin> {
        self.origins.all(name).copied().filter(|&origin| origin != NameOrigin::Sort)
    }

    /// Notes that a name stands for a function of the signature.
    #[inline]
    pub(super) fn note_theory_use(&mut self, name: Name) {
        if self.used_for_theory.get(name).is_none() {
            self.used_for_theory.bind(name, ());
        }
    }

    pub(super) fn mark(&self) -> Mark {
        self.origins.mark()
    }

    /// Drops the names since the mark. Unless the solvers have `agreed` to that, none can get a meaning again.
    pub(super) fn undo(&mut self, mark: Mark, agreed: bool) {
        if !agreed {
            self.disputed.extend(self.origins.names_since(mark));
        }
        self.origins.undo(mark);
    }

    /// Refuses a command with a disputed name that would now be taken for a theory's. Any other is simply unknown.
    pub(super) fn check_disputed(&self, env: &Env, command: Sexp<'_>) -> Result<()> {
        if self.disputed.is_empty() {
            return Ok(());
        }
        for at in command.descendants() {
            if let Some(name) = at.name()
                && self.disputed.contains(&name)
                && (signature_has(env, name) || matches!(at.bytes(), b"@" | b"Relation" | [b'i', b's', b'-', ..]))
            {
                return Err(disputed(at));
            }
        }
        Ok(())
    }
}

/// Refuses a name that is bound twice at once.
pub(super) fn expect_distinct<'a>(names: impl Iterator<Item = Sexp<'a>>) -> Result<()> {
    let mut seen = FxHashSet::default();
    for at in names {
        if !seen.insert(symbol(at)?) {
            return Err(Error::malformed(at, format!("`{}` is bound twice here", at.text())));
        }
    }
    Ok(())
}

/// Passes over text that a solver reads. It can have no `:named`, since the solver would learn the name.
pub(super) fn skip(env: &mut Env, text: Sexp<'_>) -> Result<()> {
    if let Some(at) = text.descendants().find(|at| at.source() == b":named") {
        return Err(Error::malformed(at, "a term can be `:named` only in an assertion or a definition"));
    }
    super::instances::note_skipped(env, text)
}
