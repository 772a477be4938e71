//! Visits a proof term, premises first. A proof is as deep as it is long, so what is left to do is on a stack of tasks.

use rustc_hash::FxHashMap;

use super::arguments::{Layout, Written};
use super::bindings::Level;
use super::{Checker, Proved};
use crate::error::{Error, Result};
use crate::eunoia::{Site, list, parts, symbol};
use crate::meter::Meter;
use crate::syntax::{Items, Name, Sexp, Shape};

enum Task<'s> {
    /// Adds the clause of a subproof to the results. The site has the name that a `let-proof` gives it.
    Prove(Site<'s>),
    /// Applies a rule to this many of its items and to the last results.
    Apply(Site<'s>, Layout, usize),
    /// Binds the names of a `let-proof` to the last results.
    Bind(Sexp<'s>),
    Leave(Level),
    /// Holds the last result against a `:proves`.
    Compare(Site<'s>, Sexp<'s>),
}

struct Walk<'c, 'a, 's> {
    checker: &'c mut Checker<'a>,
    tasks: Vec<Task<'s>>,
    layouts: FxHashMap<Name, Layout>,
    /// What the proof's text and tokens take.
    text_bytes: usize,
}

impl Checker<'_> {
    /// Checks every subproof, and gives the clause of the whole.
    pub(super) fn prove(&mut self, proof: Sexp<'_>, meter: &Meter) -> Result<Proved> {
        let tasks = vec![Task::Prove(Site { command: proof, name: None })];
        let mut walk = Walk { checker: self, tasks, layouts: FxHashMap::default(), text_bytes: proof.chunk().bytes() };
        while let Some(task) = walk.tasks.pop() {
            if let Task::Prove(site) = &task {
                meter.advance(site.command.place());
            }
            walk.run(task)?;
        }
        Ok(self.last_result())
    }

    fn last_result(&mut self) -> Proved {
        let results = &mut self.bindings.results;
        results.drain(results.len() - 1).next().flatten()
    }
}

impl<'s> Walk<'_, '_, 's> {
    fn run(&mut self, task: Task<'s>) -> Result<()> {
        let checker = &mut *self.checker;
        checker.bindings.between_steps(checker.env);
        checker.env.charge_command(|| self.text_bytes + size_of_val(&self.tasks[..]))?;
        match task {
            Task::Prove(site) => self.open(site).map_err(|error| error.at(site.command))?,
            Task::Apply(site, layout, count) => {
                let pivot = match self.tasks.last() {
                    Some(Task::Apply(parent, ..)) => head_and_items(parent.command)?.1.next(),
                    _ => None,
                };
                let proved =
                    checker.apply(site, layout, Written { items: head_and_items(site.command)?.1, count, pivot });
                checker.bindings.results.push(proved.map_err(|error| error.at(site.command))?);
            }
            Task::Bind(bindings) => {
                let names = list(bindings)?.map(|entry| symbol(binding(entry)?[0])).collect::<Result<Vec<_>>>()?;
                checker.bindings.bind_results(&names, checker.bindings.results.len() - names.len());
            }
            Task::Leave(level) => checker.bindings.leave(checker.env, level),
            Task::Compare(site, claim) => {
                let proved = checker.last_result();
                let proved = checker.compare(site, claim, proved)?;
                checker.bindings.results.push(proved);
            }
        }
        Ok(())
    }

    /// Gives a leaf its result, or leaves the tasks that will give a compound subproof its own.
    fn open(&mut self, site: Site<'s>) -> Result<()> {
        let (at, checker) = (site.command, &mut *self.checker);
        if let Some(proved) = at.name().and_then(|name| checker.bindings.cite(name)) {
            checker.bindings.results.push(proved);
            return Ok(());
        }
        let (head, items) = head_and_items(at)?;
        match head.source() {
            b"assume" => checker.assume(site).map(|proved| checker.bindings.results.push(proved)),
            b"let" => self.open_let(site),
            b"let-proof" => self.open_let_proof(site),
            b"!" => self.open_annotation(site, items),
            _ if head.list().is_some() => {
                let [command, body] = parts(at, "a function's definition or declaration, and a subproof")?;
                self.enter(site, body);
                self.checker.introduce(command)
            }
            _ => self.open_step(site, head, items),
        }
    }

    /// Leaves the tasks for the body of a scope that begins here.
    fn enter(&mut self, site: Site<'s>, body: Sexp<'s>) {
        // Scopes that end together end as the outermost does.
        if !matches!(self.tasks.last(), Some(Task::Leave(_))) {
            self.tasks.push(Task::Leave(self.checker.bindings.level(self.checker.env)));
        }
        self.tasks.push(Task::Prove(Site { command: body, ..site }));
    }

    /// Leaves the tasks that prove these subproofs, in order.
    fn prove_all(&mut self, sites: impl Iterator<Item = Result<Site<'s>>>) -> Result<()> {
        let start = self.tasks.len();
        for site in sites {
            self.tasks.push(Task::Prove(site?));
        }
        self.tasks[start..].reverse();
        Ok(())
    }

    /// As in SMT-LIB, no value sees the names that are bound beside it.
    fn open_let(&mut self, site: Site<'s>) -> Result<()> {
        let [_, bindings, body] = parts(site.command, "(let (BINDINGS) PROOF)")?;
        self.enter(site, body);
        let checker = &mut *self.checker;
        let read = |entry| binding(entry).and_then(|[name, value]| Ok((symbol(name)?, checker.term(value)?)));
        for (name, term) in list(bindings)?.map(read).collect::<Result<Vec<_>>>()? {
            checker.bindings.bind_term(checker.env, name, term);
        }
        Ok(())
    }

    fn open_let_proof(&mut self, site: Site<'s>) -> Result<()> {
        let [_, bindings, body] = parts(site.command, "(let-proof (BINDINGS) PROOF)")?;
        self.enter(site, body);
        self.tasks.push(Task::Bind(bindings));
        let named = |[name, command]: [Sexp<'s>; 2]| Site { command, name: Some(name) };
        self.prove_all(list(bindings)?.map(|entry| binding(entry).map(named)))
    }

    fn open_annotation(&mut self, site: Site<'s>, mut items: Items<'s>) -> Result<()> {
        let body = items.value().ok_or_else(|| Error::expected(site.command, "a proof to annotate"))?;
        for_each_attribute(items, |keyword, value| {
            if keyword.source() == b":proves" {
                self.tasks.push(Task::Compare(site, value.ok_or_else(|| Error::expected(keyword, "a clause"))?));
            }
            Ok(())
        })?;
        self.tasks.push(Task::Prove(Site { command: body, ..site }));
        Ok(())
    }

    fn open_step(&mut self, site: Site<'s>, head: Sexp<'s>, items: Items<'s>) -> Result<()> {
        let Some(layout) = self.layout(head)? else { return self.open_unknown(site, head) };
        let mut attributes = items.clone();
        let written = std::iter::from_fn(|| attributes.value()).count();
        for_each_attribute(attributes, |_, _| Ok(()))?;
        let count = written.checked_sub(layout.premises).ok_or_else(|| {
            Error::malformed(site.command, format!("`{}` needs {} subproofs", head.text(), layout.premises))
        })?;
        self.tasks.push(Task::Apply(site, layout, count));
        self.prove_all(items.take(written).skip(count).map(|command| Ok(Site { command, name: None })))
    }

    #[cold]
    fn open_unknown(&mut self, site: Site<'s>, head: Sexp<'s>) -> Result<()> {
        let claim = if let Some(&Task::Compare(_, claim)) = self.tasks.last() { Some(claim) } else { None };
        let proved = self.checker.without_rule(site, head, claim).map_err(|error| match site.command.list() {
            None => error.note("note", format!("nor is a proof `{}` in scope here", head.text())),
            Some(_) => error,
        })?;
        self.checker.bindings.results.push(proved);
        Ok(())
    }

    fn layout(&mut self, head: Sexp<'_>) -> Result<Option<Layout>> {
        let (name, env) = (head.name().ok_or_else(|| Error::expected(head, "a proof"))?, &mut *self.checker.env);
        if let Some(&layout) = self.layouts.get(&name) {
            return Ok(Some(layout));
        }
        let layout = env.rule_at(head)?.map(|rule| Layout::of(env, rule)).transpose()?;
        self.layouts.extend(layout.map(|layout| (name, layout)));
        Ok(layout)
    }
}

/// An axiom without arguments needs no parentheses.
fn head_and_items(proof: Sexp<'_>) -> Result<(Sexp<'_>, Items<'_>)> {
    let mut items = proof.list().unwrap_or(proof.alone());
    Ok((items.next().ok_or_else(|| Error::expected(proof, "a proof"))?, items))
}

fn binding(entry: Sexp<'_>) -> Result<[Sexp<'_>; 2]> {
    parts(entry, "a name and its value")
}

fn for_each_attribute<'s>(
    mut items: Items<'s>,
    mut visit: impl FnMut(Sexp<'s>, Option<Sexp<'s>>) -> Result<()>,
) -> Result<()> {
    while let Some(keyword) = items.next() {
        if keyword.shape() != Shape::Keyword {
            return Err(Error::expected(keyword, "an attribute"));
        }
        visit(keyword, items.value())?;
    }
    Ok(())
}
