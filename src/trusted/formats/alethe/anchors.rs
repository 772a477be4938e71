//! Opens and closes subproofs.

use rustc_hash::FxHashSet;

use super::FrontEnd;
use super::context::Entry;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list, parts, symbol};
use crate::trusted::kernel::{Fact, Kind, Term};
use crate::trusted::messages::Site;
use crate::trusted::smtlib::sort;
use crate::trusted::syntax::{Items, Mark, Name, Sexp};

/// An open subproof.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    /// The name of the step that closes it.
    pub(super) step: Name,
    symbols: Mark,
    facts: Mark,
    /// The number of its `assume`s.
    pub(super) assumptions: usize,
    /// What its last command gave.
    pub(super) last: Option<Fact>,
}

impl FrontEnd {
    pub(super) fn anchor(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let malformed = || Error::expected(command, "(anchor :step NAME), or with `:args (VARIABLES AND ASSIGNMENTS)`");
        let mut items = list(command)?;
        items.next();
        let step = symbol(items.eat(b":step").then(|| items.next()).flatten().ok_or_else(malformed)?)?;
        let arguments = items.eat(b":args").then(|| items.next().ok_or_else(malformed).and_then(list)).transpose()?;
        if items.next().is_some() {
            return Err(malformed());
        }
        self.anchors.push(Anchor {
            step,
            symbols: env.symbols.mark(),
            facts: self.facts.mark(),
            assumptions: 0,
            last: None,
        });
        let written = self.entries(env, arguments)?;
        let (mut entries, hidden): (Vec<Entry>, Vec<Option<Term>>) = written.into_iter().unzip();
        self.sides.enter(&mut env.kernel, &self.context, &mut entries, &hidden)?;
        env.kernel.open_scope();
        for &(variable, value) in &entries {
            let hypothesis = env.kernel.terms.apply2(self.equals, variable, value);
            env.kernel.suppose(hypothesis).map_err(|rejection| env.explain(rejection))?;
        }
        Ok(self.context.enter(&mut env.kernel, &entries)?)
    }

    /// Reads each `(x S)`, `(:= x t)` or `(:= (x S) t)`, and binds the names. Each comes with any constant it hides.
    fn entries(&mut self, env: &mut Env, written: Option<Items<'_>>) -> Result<Vec<(Entry, Option<Term>)>> {
        let (reader, mut entries, mut later) = (&mut self.problem.reader, Vec::new(), Vec::new());
        for entry in written.into_iter().flatten() {
            if entry.head() != b":=" {
                let [name, of] = parts(entry, "a name and a sort, or (:= NAME TERM)")?;
                let variable = sort(env, of).and_then(|of| reader.bind_variable(env, name, of))?;
                entries.push(((variable, variable), None));
                continue;
            }
            let [_, target, value] = parts(entry, "(:= NAME TERM)")?;
            let (name, value) = match target.exactly() {
                None => (target, reader.term(env, value)?),
                Some([name, of]) => {
                    let of = sort(env, of)?;
                    let mut variable = None;
                    if let Some(key) = value.name().filter(|&key| reader.named.get(key).is_none()) {
                        // Some versions of veriT do not list the variable that another is renamed to.
                        if env.symbols.meaning(key).is_none() {
                            entries.push(reader.bind_variable(env, value, of).map(|new| ((new, new), None))?);
                        }
                        // cvc5 may list one name with two sorts.
                        let sort_of = |term: Term| env.kernel.terms.split(Kind::Variable, term).map(|parts| parts.1);
                        variable =
                            env.symbols.meanings(key).take(entries.len()).find(|&term| sort_of(term) == Some(of));
                    }
                    (name, variable.map_or_else(|| reader.term_of_sort(env, value, of), Ok)?)
                }
            };
            let (key, of, mark) = (symbol(name)?, env.type_of(entry, value)?, env.symbols.mark());
            let (earlier, declared) =
                (env.symbols.meaning(key), env.symbols.meanings_before(self.declared, key).next());
            let hidden = declared.filter(|&constant| env.kernel.type_of(constant) == Ok(Some(of)));
            let variable = reader.bind_variable(env, name, of)?;
            entries.push(((variable, value), hidden));
            // The bindings of a `let` are parallel, so a name that has a meaning keeps it for the other values.
            if earlier.is_some() {
                env.symbols.undo(mark);
                later.push((key, variable));
            }
        }
        later.into_iter().for_each(|(key, variable)| env.symbols.bind(key, variable));
        Ok(entries)
    }

    /// Ends the names and the context of the innermost subproof, and gives what its last command gave. Its scope in
    /// the kernel stays open for the step that closes it.
    pub(super) fn leave(&mut self, env: &mut Env, site: Site<'_>, discharged: Option<Items<'_>>) -> Result<Fact> {
        let depth = self.anchors.len();
        let Some(anchor @ Anchor { last: Some(last), .. }) = self.anchors.pop() else {
            return Err(Error::rejected(site.command, "the subproof that this step closes is empty"));
        };
        let own = |&key: &Name| self.facts.get(key).is_some_and(|proved| proved.assumed && proved.depth == depth);
        let mut names = Vec::new();
        for name in discharged.into_iter().flatten() {
            // veriT writes `h1` for `t7.h1`.
            let prefixed =
                || site.name.map(|step| env.symbols.names.intern(&format!("{}.{}", step.text(), name.text())));
            let foreign = || Error::rejected(name, format!("`{}` is no assumption of this subproof", name.text()));
            names.push(name.name().filter(own).or_else(|| prefixed().filter(own)).ok_or_else(foreign)?);
        }
        if !names.is_empty() && names.iter().collect::<FxHashSet<_>>().len() < anchor.assumptions {
            return Err(Error::rejected(site.command, "an assumption of the subproof is not discharged"));
        }
        env.symbols.undo(anchor.symbols);
        self.facts.undo(anchor.facts);
        self.context.leave();
        self.sides.leave();
        Ok(last)
    }
}
