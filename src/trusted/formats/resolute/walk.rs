//! Visits a proof term, premises first. A proof is as deep as it is long, so what is left to do is on a stack of tasks.

use rustc_hash::FxHashMap;

use super::arguments::{Layout, Written};
use super::bindings::Level;
use super::{FrontEnd, Proved};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::rule_at;
use crate::trusted::eunoia::{list, parts, symbol};
use crate::trusted::messages::Site;
use crate::trusted::meter::Meter;
use crate::trusted::syntax::{Items, Name, Sexp, Shape};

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
    front_end: &'c mut FrontEnd<'a>,
    tasks: Vec<Task<'s>>,
    layouts: FxHashMap<Name, Layout>,
    /// What the proof's text and tokens take.
    text_bytes: usize,
}

impl FrontEnd<'_> {
    /// Checks every subproof, and gives the clause of the whole.
    pub(super) fn prove(&mut self, proof: Sexp<'_>, meter: &Meter) -> Result<Proved> {
        let tasks = vec![Task::Prove(Site { command: proof, name: None })];
        let mut walk =
            Walk { front_end: self, tasks, layouts: FxHashMap::default(), text_bytes: proof.chunk().bytes() };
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
        let front_end = &mut *self.front_end;
        front_end.bindings.between_steps(&mut front_end.proof.env);
        front_end.proof.charge_command(|| self.text_bytes + size_of_val(&self.tasks[..]))?;
        match task {
            Task::Prove(site) => self.open(site).map_err(|error| error.at(site.command))?,
            Task::Apply(site, layout, count) => {
                let pivot = match self.tasks.last() {
                    Some(Task::Apply(parent, ..)) => head_and_items(parent.command)?.1.next(),
                    _ => None,
                };
                let proved =
                    front_end.apply(site, layout, Written { items: head_and_items(site.command)?.1, count, pivot });
                front_end.bindings.results.push(proved.map_err(|error| error.at(site.command))?);
            }
            Task::Bind(bindings) => {
                let names = list(bindings)?.map(|entry| symbol(binding(entry)?[0])).collect::<Result<Vec<_>>>()?;
                front_end.bindings.bind_results(&names, front_end.bindings.results.len() - names.len());
            }
            Task::Leave(level) => front_end.bindings.leave(&mut front_end.proof.env, level),
            Task::Compare(site, claim) => {
                let proved = front_end.last_result();
                let proved = front_end.compare(site, claim, proved)?;
                front_end.bindings.results.push(proved);
            }
        }
        Ok(())
    }

    /// Gives a leaf its result, or leaves the tasks that will give a compound subproof its own.
    fn open(&mut self, site: Site<'s>) -> Result<()> {
        let (at, front_end) = (site.command, &mut *self.front_end);
        if let Some(proved) = at.name().and_then(|name| front_end.bindings.cite(name)) {
            front_end.bindings.results.push(proved);
            return Ok(());
        }
        let (head, items) = head_and_items(at)?;
        match head.source() {
            b"assume" => front_end.assume(site).map(|proved| front_end.bindings.results.push(proved)),
            b"let" => self.open_let(site),
            b"let-proof" => self.open_let_proof(site),
            b"!" => self.open_annotation(site, items),
            _ if head.list().is_some() => {
                let [command, body] = parts(at, "a function's definition or declaration, and a subproof")?;
                self.enter(site, body);
                self.front_end.introduce(command)
            }
            _ => self.open_step(site, head, items),
        }
    }

    /// Leaves the tasks for the body of a scope that begins here.
    fn enter(&mut self, site: Site<'s>, body: Sexp<'s>) {
        // Scopes that end together end as the outermost does.
        if !matches!(self.tasks.last(), Some(Task::Leave(_))) {
            self.tasks.push(Task::Leave(self.front_end.bindings.level(&mut self.front_end.proof.env)));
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
        let front_end = &mut *self.front_end;
        let read = |entry| binding(entry).and_then(|[name, value]| Ok((symbol(name)?, front_end.term(value)?)));
        for (name, term) in list(bindings)?.map(read).collect::<Result<Vec<_>>>()? {
            front_end.bindings.bind_term(&mut front_end.proof.env, name, term);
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
        let proved = self.front_end.without_rule(site, head, claim).map_err(|error| match site.command.list() {
            None => error.note("note", format!("nor is a proof `{}` in scope here", head.text())),
            Some(_) => error,
        })?;
        self.front_end.bindings.results.push(proved);
        Ok(())
    }

    fn layout(&mut self, head: Sexp<'_>) -> Result<Option<Layout>> {
        let (name, env) = (head.name().ok_or_else(|| Error::expected(head, "a proof"))?, &mut self.front_end.proof.env);
        if let Some(&layout) = self.layouts.get(&name) {
            return Ok(Some(layout));
        }
        let layout = rule_at(env, head)?.map(|rule| Layout::of(env, rule)).transpose()?;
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
