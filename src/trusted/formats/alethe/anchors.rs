//! Opens and closes subproofs. Each of an anchor's entries goes both to the kernel, as a hypothesis, and to `context`.

use rustc_hash::FxHashSet;

use super::FrontEnd;
use super::context::AnchorEntry;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list, parts, symbol};
use crate::trusted::kernel::{Fact, Kind, Term};
use crate::trusted::smtlib::sort;
use crate::trusted::syntax::{Items, Mark, Name, Sexp};

/// An open subproof.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    /// The name of the step that closes it.
    pub(super) step: Name,
    /// The ends of the names outside it.
    symbols: Mark,
    facts: Mark,
    /// The number of its `assume`s.
    pub(super) assumptions: usize,
    /// The fact of its last step or assumption.
    pub(super) last: Option<Fact>,
}

impl FrontEnd {
    pub(super) fn anchor(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let malformed = || Error::expected(command, "(anchor :step NAME), or with `:args (VARIABLES AND ASSIGNMENTS)`");
        let mut items = list(command)?;
        items.next();
        if !items.eat(b":step") {
            return Err(malformed());
        }
        let step = symbol(items.next().ok_or_else(malformed)?)?;
        let arguments = if items.eat(b":args") { Some(list(items.next().ok_or_else(malformed)?)?) } else { None };
        if items.next().is_some() {
            return Err(malformed());
        }
        let anchor = Anchor { step, symbols: env.symbols.mark(), facts: self.facts.mark(), assumptions: 0, last: None };
        self.anchors.push(anchor);
        let mut entries = match arguments {
            Some(arguments) => self.entries(env, arguments)?,
            None => Vec::new(),
        };
        self.captures.enter(env, &entries);
        self.sides.enter(&mut env.kernel, &self.context, &mut entries)?;
        env.kernel.open_scope();
        for entry in &entries {
            let hypothesis = env.kernel.terms.apply2(self.equals, entry.variable, entry.value);
            env.kernel.suppose(hypothesis).map_err(|rejection| env.explain(rejection))?;
        }
        Ok(self.context.enter(&mut env.kernel, &entries)?)
    }

    /// Reads each `(x S)`, `(:= x t)` or `(:= (x S) t)`, and binds the names.
    fn entries(&mut self, env: &mut Env, arguments: Items<'_>) -> Result<Vec<AnchorEntry>> {
        let mut entries = Vec::new();
        let mut postponed = Vec::new();
        for argument in arguments {
            if argument.head() != b":=" {
                let [name, of] = parts(argument, "a name and a sort, or (:= NAME TERM)")?;
                let of = sort(env, of)?;
                let variable = self.problem.reader.bind_variable(env, name, of)?;
                if self.captures.has_definitions()
                    && let Some(constant) = self.constant(env, symbol(name)?, of)?
                {
                    self.captures.note_variable(&mut env.kernel, symbol(name)?, variable, constant)?;
                }
                entries.push(AnchorEntry::fixed(variable));
                continue;
            }
            let [_, target, value] = parts(argument, "(:= NAME TERM)")?;
            let (name, value) = match target.exactly() {
                Some([name, of]) => (name, self.value_of_sort(env, value, of, &mut entries)?),
                None => (target, self.problem.reader.term(env, value)?),
            };
            let key = symbol(name)?;
            let of = env.type_of(argument, value)?;
            let hidden_constant = self.constant(env, key, of)?;
            let had_meaning = env.symbols.meaning(key).is_some();
            let mark = env.symbols.mark();
            let variable = self.problem.reader.bind_variable(env, name, of)?;
            entries.push(AnchorEntry { variable, value, hidden_constant });
            // The bindings of a `let` are parallel, so a name that has a meaning keeps it for the other values.
            if had_meaning {
                env.symbols.undo(mark);
                postponed.push((key, variable));
            }
        }
        for (key, variable) in postponed {
            env.symbols.bind(key, variable);
        }
        Ok(entries)
    }

    /// What the problem means by this name, if that has this sort.
    fn constant(&self, env: &mut Env, name: Name, of: Term) -> Result<Option<Term>> {
        let Some(constant) = env.symbols.meanings_before(self.declared, name).next() else { return Ok(None) };
        Ok(if env.kernel.type_of(constant)? == Some(of) { Some(constant) } else { None })
    }

    /// Reads the `t` of `(:= (x S) t)`. If that is a variable which the anchor should have fixed, it gets an entry.
    fn value_of_sort(
        &mut self,
        env: &mut Env,
        value: Sexp<'_>,
        of: Sexp<'_>,
        entries: &mut Vec<AnchorEntry>,
    ) -> Result<Term> {
        let reader = &mut self.problem.reader;
        let of = sort(env, of)?;
        if let Some(key) = value.name()
            && reader.named.get(key).is_none()
        {
            // Some versions of veriT do not list the variable that another is renamed to.
            if env.symbols.meaning(key).is_none() {
                entries.push(AnchorEntry::fixed(reader.bind_variable(env, value, of)?));
            }
            // cvc5 may list one name with two sorts.
            let terms = &env.kernel.terms;
            for meaning in env.symbols.meanings(key).take(entries.len()) {
                if terms.kind(meaning) == Kind::Variable && terms.type_of_variable(meaning) == of {
                    return Ok(meaning);
                }
            }
        }
        reader.term_of_sort(env, value, of)
    }

    /// Ends the names and the context of the innermost subproof, and gives any last fact. Its scope in the kernel stays
    /// open for the step that closes it.
    pub(super) fn leave(
        &mut self,
        env: &mut Env,
        command: Sexp<'_>,
        step: Sexp<'_>,
        discharged: Option<Items<'_>>,
    ) -> Result<Option<Fact>> {
        let anchor = *self.anchors.last().expect("the step closes an anchor");
        // The rule gets every assumption, whatever `:discharge` says. Still, if that lists any, it must list them all.
        if let Some(names) = discharged {
            let mut distinct = FxHashSet::default();
            for name in names {
                distinct.insert(self.local_assumption(env, step, name)?);
            }
            if !distinct.is_empty() && distinct.len() < anchor.assumptions {
                return Err(Error::rejected(command, "an assumption of the subproof is not discharged"));
            }
        }
        self.anchors.pop();
        env.symbols.undo(anchor.symbols);
        self.facts.undo(anchor.facts);
        self.context.leave();
        self.sides.leave();
        Ok(anchor.last)
    }

    /// The assumption of the innermost subproof that a name in the `:discharge` of its closing step means.
    fn local_assumption(&self, env: &Env, step: Sexp<'_>, name: Sexp<'_>) -> Result<Name> {
        let depth = self.anchors.len();
        let is_local = |key| self.facts.get(key).is_some_and(|named| named.is_assumption && named.depth == depth);
        if let Some(key) = name.name()
            && is_local(key)
        {
            return Ok(key);
        }
        // veriT writes `h1` for `t7.h1`.
        let prefixed = env.symbols.names.intern(&format!("{}.{}", step.text(), name.text()));
        if is_local(prefixed) {
            return Ok(prefixed);
        }
        Err(Error::rejected(name, format!("`{}` is no assumption of this subproof", name.text())))
    }
}
