//! Terms as a proof writes them, with each name of a shared term replaced by that term.

use rustc_hash::FxHashMap;

use super::terms::{Node, Terms};
use crate::tools::commands::{attribute, item, source};
use crate::trusted::syntax::{Mark, Name, Scopes, Sexp};

#[derive(Default)]
pub(super) struct Written {
    /// What `define` and `let` bind.
    pub(super) scopes: Scopes<Node>,
    /// What `:named` binds, which no scope ends.
    named: FxHashMap<Name, Node>,
    /// Whether `let` is a binder of the logic, and no mere way to share.
    pub(super) keeps_lets: bool,
}

enum Task<'a> {
    Read(Sexp<'a>),
    /// Makes a list of the results from this one on.
    Close(Sexp<'a>, usize),
    /// Binds these names to the last results.
    Bind(Vec<Sexp<'a>>),
    /// Gives the last result this name.
    Name(Sexp<'a>),
    Undo(Mark),
}

/// The names and values of `((NAME VALUE) ...)`.
pub(super) fn pairs(bindings: Sexp<'_>) -> Option<Vec<[Sexp<'_>; 2]>> {
    bindings.list()?.map(Sexp::exactly).collect()
}

impl Written {
    pub(super) fn bind(&mut self, terms: &mut Terms, name: Sexp<'_>, node: Node) {
        if let Some(key) = name.name() {
            self.scopes.bind(key, node);
            terms.name(node, &source(name));
        }
    }

    pub(super) fn term(&mut self, terms: &mut Terms, root: Sexp<'_>) -> Node {
        self.term_but(terms, root, |_, _| false)
    }

    /// `takes` is shown each list with its items. One that it takes is no term, and is not stored.
    pub(super) fn term_but(
        &mut self,
        terms: &mut Terms,
        root: Sexp<'_>,
        mut takes: impl FnMut(Sexp<'_>, &[Node]) -> bool,
    ) -> Node {
        let mut tasks = vec![Task::Read(root)];
        let mut results = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Read(at) if at.list().is_some() => self.open(terms, at, results.len(), &mut tasks),
                Task::Read(at) => {
                    let meaning = at.name().and_then(|name| self.scopes.get(name).or_else(|| self.named.get(&name)));
                    results.push(meaning.copied().unwrap_or_else(|| terms.atom(&source(at))));
                }
                Task::Close(at, base) => {
                    let node = if takes(at, &results[base..]) { Node::EMPTY } else { terms.list(&results[base..]) };
                    results.truncate(base);
                    results.push(node);
                }
                Task::Bind(names) => {
                    let values = results.split_off(results.len() - names.len());
                    for (name, value) in names.into_iter().zip(values) {
                        self.bind(terms, name, value);
                    }
                }
                Task::Name(name) => {
                    let node = *results.last().expect("the term has been read");
                    self.named.extend(name.name().map(|key| (key, node)));
                    terms.name(node, &source(name));
                }
                Task::Undo(mark) => self.scopes.undo(mark),
            }
        }
        results[0]
    }

    /// Leaves the tasks that give a list its one result.
    fn open<'a>(&mut self, terms: &mut Terms, whole: Sexp<'a>, base: usize, tasks: &mut Vec<Task<'a>>) {
        let scope = || whole.exactly().and_then(|[_, bindings, body]| Some((pairs(bindings)?, body)));
        match whole.head() {
            b"let" if !self.keeps_lets => {
                if let Some((bindings, body)) = scope() {
                    tasks.push(Task::Undo(self.scopes.mark()));
                    tasks.push(Task::Read(body));
                    tasks.push(Task::Bind(bindings.iter().map(|&[name, _]| name).collect()));
                    tasks.extend(bindings.iter().rev().map(|&[_, value]| Task::Read(value)));
                    return;
                }
            }
            b"!" => {
                if let (Some(term), Some(name)) = (item(whole, 1), attribute(whole, b":named")) {
                    tasks.extend([Task::Name(name), Task::Read(term)]);
                    return;
                }
            }
            // A variable hides the term that has its name.
            b"forall" | b"exists" | b"lambda" | b"choice" | b"choose" => {
                tasks.push(Task::Undo(self.scopes.mark()));
                let variables = item(whole, 1).and_then(|list| pairs(list).or_else(|| Some(vec![list.exactly()?])));
                for [name, _] in variables.unwrap_or_default() {
                    let variable = terms.atom(&source(name));
                    self.bind(terms, name, variable);
                }
            }
            _ => {}
        }
        tasks.push(Task::Close(whole, base));
        let first = tasks.len();
        tasks.extend(whole.list().into_iter().flatten().map(Task::Read));
        tasks[first..].reverse();
    }
}
