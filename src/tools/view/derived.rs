//! The kernel's terms, in the graph of those that are shown.

use rustc_hash::FxHashMap;

use super::terms::{Node, Terms};
use crate::search::notation::Piece;
use crate::trusted::kernel::{Store, Term};

#[derive(Default)]
pub(super) struct Derived {
    known: FxHashMap<Term, Node>,
    /// Those that may be young.
    recent: Vec<Term>,
}

enum Task {
    Add(Piece),
    /// Makes a list of the results from this one on.
    Close(usize),
    /// The last result is this term.
    Remember(Term),
}

impl Derived {
    /// `layout` gives the outermost level of a term's notation.
    pub(super) fn node(&mut self, terms: &mut Terms, root: Term, mut layout: impl FnMut(Term) -> Piece) -> Node {
        let mut tasks = vec![Task::Add(Piece::Term(root))];
        let mut results = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Add(Piece::Text(text)) => results.push(terms.atom(&text)),
                Task::Add(Piece::Term(term)) => match self.known.get(&term) {
                    Some(&node) => results.push(node),
                    None => tasks.extend([Task::Remember(term), Task::Add(layout(term))]),
                },
                Task::Add(Piece::List(items)) => {
                    tasks.push(Task::Close(results.len()));
                    tasks.extend(items.into_iter().rev().map(Task::Add));
                }
                Task::Close(base) => {
                    let list = terms.list(&results[base..]);
                    results.truncate(base);
                    results.push(list);
                }
                Task::Remember(term) => {
                    self.known.insert(term, *results.last().expect("the term has been added"));
                    self.recent.push(term);
                }
            }
        }
        results[0]
    }

    /// To be called before the next sweep, which gives the indices of young terms to others.
    pub(super) fn forget_young(&mut self, store: &Store) {
        for term in self.recent.drain(..) {
            if !store.is_lasting(term) {
                self.known.remove(&term);
            }
        }
    }
}
