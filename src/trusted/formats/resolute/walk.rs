//! Visits every subproof of a proof term once, premises first.
//!
//! A proof is as deep as it is long, so what is left to do is on a stack of tasks. A `Prove` task, together with those
//! that it leaves, adds exactly one result and leaves the names as they were.

use super::arguments::{StepLayout, WrittenStep};
use super::bindings::BindingsMark;
use super::chains::Link;
use super::clauses::ClauseLiteral;
use super::{FrontEnd, SubproofResult};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{find_rule, list, parts, rule_at, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Items, Name, Sexp, Shape};

enum ProofTask<'s> {
    /// Adds the clause of a subproof to the results. The site has the name that a `let-proof` gives it.
    Prove(Site<'s>),
    /// Applies a rule to the step's first `count` items, and to the last results. The first of those is yet to be
    /// resolved by the last links, if any are `waiting`.
    Apply { site: Site<'s>, layout: StepLayout, count: usize, waiting: usize },
    /// Proves the entries of a `let-proof` that are left, and binds each name at once if it `hides_nothing`.
    ProveEach { entries: Items<'s>, hides_nothing: bool },
    /// Binds a name to the last result.
    Bind(Name),
    /// Binds all the names of a `let-proof` to the last results.
    BindAll { entries: Items<'s> },
    /// Ends the scope of a `let`, a `let-proof` or a function.
    EndScope(BindingsMark),
    /// Compares the last result with the clause of a `:proves`.
    Compare { site: Site<'s>, claim: Sexp<'s> },
}

struct ProofWalk<'c, 'a, 's> {
    front_end: &'c mut FrontEnd<'a>,
    tasks: Vec<ProofTask<'s>>,
    /// The memory that the piece's text and tokens take.
    text_bytes: usize,
    /// Buffers for the names and the terms of the `let` or `let-proof` at hand.
    names: Vec<Name>,
    terms: Vec<Term>,
    /// The step of each link.
    sites: Vec<Site<'s>>,
}

impl FrontEnd<'_> {
    /// Checks every subproof, and adds the clause of the whole to the results.
    pub(super) fn prove(&mut self, proof: Sexp<'_>) -> Result<()> {
        let mut walk = ProofWalk::new(self, proof);
        walk.tasks.push(ProofTask::Prove(Site { command: proof, name: None }));
        walk.finish()
    }

    /// Makes the bindings of a `let`, a `let-proof` or a function, whose body is yet to be read.
    pub(super) fn enter(&mut self, head: Sexp<'_>) -> Result<()> {
        let mut walk = ProofWalk::new(self, head);
        walk.account()?;
        let (first, mut rest) = head_and_items(head)?;
        let outcome = match rest.next() {
            Some(bindings) if first.source() == b"let" => walk.bind_terms(bindings),
            Some(bindings) => walk.plan_bindings(bindings),
            None => walk.front_end.introduce(first),
        };
        outcome.map_err(|error| error.at(head))?;
        walk.finish()
    }
}

impl<'c, 'a, 's> ProofWalk<'c, 'a, 's> {
    fn new(front_end: &'c mut FrontEnd<'a>, text: Sexp<'s>) -> Self {
        let text_bytes = text.chunk().bytes();
        ProofWalk { front_end, tasks: Vec::new(), text_bytes, names: Vec::new(), terms: Vec::new(), sites: Vec::new() }
    }

    fn finish(mut self) -> Result<()> {
        while let Some(task) = self.tasks.pop() {
            self.account()?;
            self.run(task)?;
        }
        Ok(())
    }

    /// Frees the terms that are of no more use, and minds the limits.
    #[inline]
    fn account(&mut self) -> Result<()> {
        let FrontEnd { proof, bindings, .. } = self.front_end;
        bindings.between_steps(&mut proof.env);
        proof.charge_command(|| self.text_bytes + size_of_val(&self.tasks[..]) + bindings.bytes())
    }

    #[inline]
    fn run(&mut self, task: ProofTask<'s>) -> Result<()> {
        let front_end = &mut *self.front_end;
        match task {
            ProofTask::Prove(site) => self.open(site).map_err(|error| error.at(site.command))?,
            ProofTask::Apply { site, layout, count: 1, waiting } if layout.chain.is_some() => {
                self.run_chain(site, layout, waiting)?
            }
            ProofTask::Apply { site, layout, count, .. } => {
                let parent = match self.tasks.last() {
                    Some(ProofTask::Apply { site, .. }) => Some(site.command),
                    _ => None,
                };
                let (_, items) = head_and_items(site.command)?;
                let written = WrittenStep { items, count, parent };
                let proved = front_end.apply(site, layout, written).map_err(|error| error.at(site.command))?;
                front_end.bindings.push_result(proved);
            }
            ProofTask::ProveEach { mut entries, hides_nothing } => {
                let Some(entry) = entries.next() else { return Ok(()) };
                let [name, command] = binding(entry)?;
                self.tasks.push(ProofTask::ProveEach { entries, hides_nothing });
                if hides_nothing {
                    self.tasks.push(ProofTask::Bind(symbol(name)?));
                }
                self.tasks.push(ProofTask::Prove(Site { command, name: Some(name) }));
            }
            ProofTask::Bind(name) => front_end.bindings.bind_result(name),
            ProofTask::BindAll { entries } => {
                self.names.clear();
                for entry in entries {
                    let [name, _] = binding(entry)?;
                    self.names.push(symbol(name)?);
                }
                front_end.bindings.bind_results(&self.names);
            }
            ProofTask::EndScope(mark) => front_end.bindings.undo(&mut front_end.proof.env, mark),
            ProofTask::Compare { site, claim } => {
                let proved = front_end.bindings.pop_result();
                let proved = front_end.compare(site, claim, proved)?;
                front_end.bindings.push_result(proved);
            }
        }
        Ok(())
    }

    /// Takes a resolution of the last two results, and each further one that has the resolvent for a premise.
    fn run_chain(&mut self, mut site: Site<'s>, layout: StepLayout, mut links: usize) -> Result<()> {
        let known = |result: SubproofResult| result.expect("only a check that goes on after a failure lacks a clause");
        let front_end = &mut *self.front_end;
        let mut premise = known(front_end.bindings.pop_result());
        let first = known(front_end.bindings.pop_result());
        let mut positive = true;
        loop {
            let at = list(site.command)?.nth(1).expect("the step's items were counted");
            let atom = front_end.term(at).map_err(|error| error.at(site.command))?;
            front_end.bindings.push_link(Link { premise, pivot: ClauseLiteral { positive, atom } });
            self.sites.push(site);
            links += 1;
            // This step is going to fail, which must come before the failures of later ones.
            if front_end.proof.env.kernel.type_of(atom)? != Some(Term::BOOL) {
                break;
            }
            if let Some(&ProofTask::EndScope(mark)) = self.tasks.last() {
                front_end.bindings.undo(&mut front_end.proof.env, mark);
                self.tasks.pop();
            }
            match self.tasks[..] {
                [.., ProofTask::Apply { site: next, layout: own, count: 1, waiting: 0 }] if own.rule == layout.rule => {
                    (site, premise, positive) = (next, known(front_end.bindings.pop_result()), false);
                    self.tasks.pop();
                }
                // Of two premises, the one with the longer text goes on as a chain.
                [.., ProofTask::Apply { layout: own, count: 1, ref mut waiting, .. }, ProofTask::Prove(second)]
                    if own.rule == layout.rule && second.command.source().len() < site.command.source().len() =>
                {
                    *waiting = links;
                    front_end.bindings.push_result(Some(first));
                    return Ok(());
                }
                _ => break,
            }
        }
        let start = self.sites.len() - links;
        let proved = front_end.resolve(layout, first, &self.sites[start..])?;
        self.sites.truncate(start);
        front_end.bindings.drop_links(links);
        front_end.bindings.push_result(proved);
        Ok(())
    }

    /// Gives a leaf its result, or leaves the tasks that will give a compound subproof its own.
    fn open(&mut self, site: Site<'s>) -> Result<()> {
        let front_end = &mut *self.front_end;
        if let Some(name) = site.command.name()
            && let Some(proved) = front_end.bindings.cite(name)
        {
            front_end.bindings.push_result(proved);
            return Ok(());
        }
        let (head, items) = head_and_items(site.command)?;
        match head.source() {
            b"assume" => {
                let proved = front_end.assume(site)?;
                front_end.bindings.push_result(proved);
                Ok(())
            }
            b"let" => {
                let [_, bindings, body] = parts(site.command, "(let (BINDINGS) PROOF)")?;
                self.begin_scope(site, body);
                self.bind_terms(bindings)
            }
            b"let-proof" => {
                let [_, bindings, body] = parts(site.command, "(let-proof (BINDINGS) PROOF)")?;
                self.begin_scope(site, body);
                self.plan_bindings(bindings)
            }
            b"!" => self.open_annotation(site, items),
            _ if head.list().is_some() => {
                let [command, body] = parts(site.command, "a function's definition or declaration, and a subproof")?;
                self.begin_scope(site, body);
                self.front_end.introduce(command)
            }
            _ => self.open_step(site, head, items),
        }
    }

    /// Leaves the tasks that prove the body of a scope, and then undo what is bound from here on.
    fn begin_scope(&mut self, site: Site<'s>, body: Sexp<'s>) {
        // Of scopes that end together, the outermost undoes the bindings of all.
        if !matches!(self.tasks.last(), Some(ProofTask::EndScope(_))) {
            self.tasks.push(ProofTask::EndScope(self.front_end.bindings.mark(&self.front_end.proof.env)));
        }
        self.tasks.push(ProofTask::Prove(Site { command: body, ..site }));
    }

    /// As in SMT-LIB, a name hides an outer one only in the body. As in SMTInterpol's checker, the values after it see a
    /// name that hides nothing.
    fn bind_terms(&mut self, bindings: Sexp<'s>) -> Result<()> {
        let front_end = &mut *self.front_end;
        self.names.clear();
        self.terms.clear();
        for entry in list(bindings)? {
            let [name, value] = binding(entry)?;
            let name = symbol(name)?;
            let term = front_end.term(value)?;
            let env = &mut front_end.proof.env;
            if env.symbols.meaning(name).is_none() && front_end.problem.reader.named.get(name).is_none() {
                front_end.bindings.bind_term(env, name, term);
            } else {
                self.names.push(name);
                self.terms.push(term);
            }
        }
        for (&name, &term) in self.names.iter().zip(&self.terms) {
            front_end.bindings.bind_term(&mut front_end.proof.env, name, term);
        }
        Ok(())
    }

    /// Leaves the tasks that prove and bind the entries of a `let-proof`.
    fn plan_bindings(&mut self, bindings: Sexp<'s>) -> Result<()> {
        let entries = list(bindings)?;
        let mut hides_nothing = true;
        for entry in entries.clone() {
            hides_nothing &= self.front_end.bindings.cite(symbol(binding(entry)?[0])?).is_none();
        }
        if !hides_nothing {
            self.tasks.push(ProofTask::BindAll { entries: entries.clone() });
        }
        self.tasks.push(ProofTask::ProveEach { entries, hides_nothing });
        Ok(())
    }

    fn open_annotation(&mut self, site: Site<'s>, mut items: Items<'s>) -> Result<()> {
        let body = items.value().ok_or_else(|| Error::expected(site.command, "a proof to annotate"))?;
        let first = self.tasks.len();
        while let Some(keyword) = next_keyword(&mut items)? {
            let value = items.value();
            if keyword.source() == b":proves" {
                let claim = value.ok_or_else(|| Error::expected(keyword, "a clause"))?;
                self.tasks.push(ProofTask::Compare { site, claim });
            }
        }
        self.tasks[first..].reverse();
        self.tasks.push(ProofTask::Prove(Site { command: body, ..site }));
        Ok(())
    }

    /// The step's subproofs are the last of its items before any attributes.
    fn open_step(&mut self, site: Site<'s>, head: Sexp<'s>, items: Items<'s>) -> Result<()> {
        let Some(layout) = self.layout(head)? else { return self.open_unknown(site, head) };
        let mut rest = items.clone();
        let mut before_attributes = 0_usize;
        while rest.value().is_some() {
            before_attributes += 1;
        }
        while next_keyword(&mut rest)?.is_some() {
            rest.value();
        }
        let Some(count) = before_attributes.checked_sub(layout.premises) else {
            let message = format!("`{}` needs {} subproofs", head.text(), layout.premises);
            return Err(Error::malformed(site.command, message));
        };
        self.tasks.push(ProofTask::Apply { site, layout, count, waiting: 0 });
        let first = self.tasks.len();
        for command in items.skip(count).take(layout.premises) {
            self.tasks.push(ProofTask::Prove(Site { command, name: None }));
        }
        self.tasks[first..].reverse();
        Ok(())
    }

    /// A step whose rule is unknown. Its subproofs cannot be told from its arguments, so it has no premises.
    #[cold]
    fn open_unknown(&mut self, site: Site<'s>, head: Sexp<'s>) -> Result<()> {
        let claim = match self.tasks.last() {
            Some(&ProofTask::Compare { claim, .. }) => Some(claim),
            _ => None,
        };
        let proved = self.front_end.without_rule(site, head, claim).map_err(|error| match site.command.list() {
            None => error.note("note", format!("nor is a proof `{}` in scope here", head.text())),
            Some(_) => error,
        })?;
        self.front_end.bindings.push_result(proved);
        Ok(())
    }

    /// The layout of the rule with this name, if there is one.
    fn layout(&mut self, head: Sexp<'_>) -> Result<Option<StepLayout>> {
        let name = head.name().ok_or_else(|| Error::expected(head, "a proof"))?;
        if let Some(&layout) = self.front_end.layouts.get(&name) {
            return Ok(Some(layout));
        }
        let env = &mut self.front_end.proof.env;
        let Some(rule) = rule_at(env, head)? else { return Ok(None) };
        let mut layout = StepLayout::of(env, rule)?;
        if self.front_end.takes_chains && layout.has_pivot && layout.premises == 2 {
            layout.chain = find_rule(env, &format!("{}*", head.text()))?;
        }
        self.front_end.layouts.insert(name, layout);
        Ok(Some(layout))
    }
}

/// An axiom without arguments needs no parentheses.
fn head_and_items(proof: Sexp<'_>) -> Result<(Sexp<'_>, Items<'_>)> {
    let mut items = proof.list().unwrap_or(proof.alone());
    let head = items.next().ok_or_else(|| Error::expected(proof, "a proof"))?;
    Ok((head, items))
}

fn binding(entry: Sexp<'_>) -> Result<[Sexp<'_>; 2]> {
    parts(entry, "a name and its value")
}

/// The keyword of the next attribute, if the items have not ended.
#[inline]
fn next_keyword<'s>(items: &mut Items<'s>) -> Result<Option<Sexp<'s>>> {
    match items.next() {
        Some(item) if item.shape() != Shape::Keyword => Err(Error::expected(item, "an attribute")),
        keyword => Ok(keyword),
    }
}
