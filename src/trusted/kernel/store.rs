//! The hash-consed arena of terms. It keeps two things true: equal terms are one index, and children come before their
//! parents.
//!
//! New terms are *young*. [`Store::commit`] makes all of them *lasting*. [`Store::sweep`] keeps only some, and moves
//! those; any other young index is then meaningless. A lasting term never moves.
//!
//! A compound term is found from its *later child*, the one with the larger index. Most terms are the later child of
//! one parent at most, which their node points to. Other parents, and literals, are in their generation's hash table.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::logic::Class;
use super::tables::{Nursery, TermTable};
use super::{Kind, Number, Term, Value};

/// The term contains a parameter.
pub(super) const OPEN: u8 = 1;
/// The term contains a call, program or operator.
pub(super) const STUCK: u8 = 2;
/// The term contains an `eo::var`, bound or free.
const HAS_VARIABLE: u8 = 4;
/// The term contains [`Term::SKIPPED`], so it may be the same index as a term that it is not.
pub(super) const PARTIAL: u8 = 8;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The children of a compound term. A symbol has its number in `left`; a literal has its position among the values
    /// there, and its hash in `right`.
    pub(super) left: Term,
    pub(super) right: Term,
    /// For `(f a (f b ... z))`, the first tail `z` that is no such cell of `f`. Otherwise `NONE`.
    end: Term,
    /// The cached type, or `NONE`.
    ty: Term,
    pub(super) kind: Kind,
    flags: u8,
    class: Class,
    /// The first term of this one's generation whose later child this is, or `NONE`.
    parent: Term,
    /// Whether the lasting table has further terms whose later child this is.
    has_more_parents: bool,
}

impl Node {
    #[inline]
    fn new(kind: Kind, left: Term, right: Term, flags: u8) -> Node {
        Node {
            left,
            right,
            end: Term::NONE,
            ty: Term::NONE,
            kind,
            flags,
            class: Class::Unknown,
            parent: Term::NONE,
            has_more_parents: false,
        }
    }

    #[inline]
    fn hash(&self) -> u64 {
        hash(self.kind, if self.kind == Kind::Literal { Term::NONE } else { self.left }, self.right)
    }
}

#[inline]
fn hash(kind: Kind, left: Term, right: Term) -> u64 {
    let key = (u64::from(left.0) << 32 | u64::from(right.0)) ^ (kind as u64) << 60;
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

#[derive(Clone, Default)]
pub(crate) struct Store {
    nodes: Vec<Node>,
    values: Vec<Value>,
    lasting: TermTable,
    young: Nursery,
    /// The number of lasting nodes.
    floor: u32,
    /// The number of lasting values.
    value_floor: usize,
    /// The bytes of the young values, with their digits and characters.
    young_value_bytes: usize,
    /// Lasting terms whose cached type is young.
    typed: Vec<Term>,
    /// Where each young term went in the last sweep, or `NONE` if it was dropped.
    forward: Vec<Term>,
    /// A buffer for the young terms that a sweep keeps.
    survivors: Vec<Term>,
}

impl Store {
    #[inline]
    pub(super) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    /// The number of terms, which bounds every [`Term::index`].
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn young_count(&self) -> usize {
        self.nodes.len() - self.floor as usize
    }

    #[inline]
    pub(crate) fn is_lasting(&self, term: Term) -> bool {
        term.0 < self.floor
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 4) + self.values.len() * size_of::<Value>()
    }

    /// The bytes of the young terms, with their places in the nursery.
    pub(super) fn young_bytes(&self) -> usize {
        self.young_count() * (size_of::<Node>() + 24) + self.young_value_bytes
    }

    #[inline]
    pub(crate) fn kind(&self, term: Term) -> Kind {
        self.node(term).kind
    }

    /// Whether the term has no parameter.
    #[inline]
    pub(crate) fn is_ground(&self, term: Term) -> bool {
        self.node(term).flags & OPEN == 0
    }

    /// Whether the term has a call that is not evaluated.
    #[inline]
    pub(crate) fn is_stuck(&self, term: Term) -> bool {
        self.node(term).flags & STUCK != 0
    }

    /// Whether the term is ground and fully evaluated.
    #[inline]
    pub(crate) fn is_value(&self, term: Term) -> bool {
        self.node(term).flags & (OPEN | STUCK) == 0
    }

    /// Whether the term is stuck, and has no parameter whose value could change that.
    #[inline]
    pub(super) fn has_failed(&self, term: Term) -> bool {
        self.node(term).flags & (OPEN | STUCK) == STUCK
    }

    /// Whether the term has an `eo::var`, bound or free.
    #[inline]
    pub(crate) fn has_variable(&self, term: Term) -> bool {
        self.node(term).flags & HAS_VARIABLE != 0
    }

    /// Whether some branch in the term was never evaluated, and is not recorded.
    #[inline]
    pub(super) fn is_partial(&self, term: Term) -> bool {
        self.node(term).flags & PARTIAL != 0
    }

    #[inline]
    pub(super) fn class(&self, term: Term) -> Class {
        self.node(term).class
    }

    #[inline]
    pub(super) fn set_class(&mut self, term: Term, class: Class) {
        self.nodes[term.index()].class = class;
    }

    /// The children of any compound term.
    #[inline]
    pub(crate) fn children(&self, term: Term) -> Option<(Term, Term)> {
        let node = self.node(term);
        node.kind.is_compound().then_some((node.left, node.right))
    }

    /// The children of a term of this compound kind.
    #[inline]
    pub(crate) fn split(&self, kind: Kind, term: Term) -> Option<(Term, Term)> {
        let node = self.node(term);
        (node.kind == kind).then_some((node.left, node.right))
    }

    /// `a`, if the term is `(f a)`.
    #[inline]
    pub(crate) fn unary(&self, f: Term, term: Term) -> Option<Term> {
        let (head, a) = self.split(Kind::Apply, term)?;
        if head == f { Some(a) } else { None }
    }

    /// `a` and `b`, if the term is `((f a) b)`.
    #[inline]
    pub(crate) fn binary(&self, f: Term, term: Term) -> Option<(Term, Term)> {
        let (partial, b) = self.split(Kind::Apply, term)?;
        Some((self.unary(f, partial)?, b))
    }

    /// What is left of the term after all its leading cells of `f`, in constant time.
    #[inline]
    pub(crate) fn end(&self, f: Term, term: Term) -> Term {
        if self.binary(f, term).is_some() { self.node(term).end } else { term }
    }

    /// `a`, `b`, ... of `(f a (f b ...))`, whatever it ends in.
    #[inline]
    pub(crate) fn elements(&self, f: Term, mut list: Term) -> impl Iterator<Item = Term> {
        std::iter::from_fn(move || {
            let (element, rest) = self.binary(f, list)?;
            list = rest;
            Some(element)
        })
    }

    /// The head of an application and its arguments, opaque ones included, in order.
    pub(crate) fn spine(&self, mut term: Term) -> (Term, Vec<Term>) {
        let mut arguments = Vec::new();
        while let Some((head, argument)) = self.split(Kind::Apply, term).or(self.split(Kind::Opaque, term)) {
            arguments.push(argument);
            term = head;
        }
        arguments.reverse();
        (term, arguments)
    }

    pub(crate) fn tuple_items(&self, mut tuple: Term) -> impl Iterator<Item = Term> {
        std::iter::from_fn(move || {
            let (item, rest) = self.split(Kind::Tuple, tuple)?;
            tuple = rest;
            Some(item)
        })
    }

    #[inline]
    pub(crate) fn value(&self, term: Term) -> Option<&Value> {
        let node = self.node(term);
        if node.kind == Kind::Literal { Some(&self.values[node.left.index()]) } else { None }
    }

    /// The value of a numeral.
    #[inline]
    pub(crate) fn as_integer(&self, term: Term) -> Option<&Number> {
        if let Some(Value::Integer(integer)) = self.value(term) { Some(integer) } else { None }
    }

    #[inline]
    pub(super) fn cached_type(&self, term: Term) -> Option<Term> {
        let ty = self.node(term).ty;
        if ty == Term::NONE { None } else { Some(ty) }
    }

    #[inline(always)]
    pub(super) fn cache_type(&mut self, term: Term, ty: Term) {
        self.nodes[term.index()].ty = ty;
        if self.is_lasting(term) && !self.is_lasting(ty) {
            self.typed.push(term);
        }
    }

    /// A new leaf, unlike any other. It and all young terms become lasting.
    pub(super) fn symbol(&mut self, kind: Kind, number: usize, flags: u8, ty: Term) -> Term {
        self.commit();
        self.nodes.push(Node { ty, ..Node::new(kind, Term(number as u32), Term::NONE, flags) });
        self.floor += 1;
        Term(self.floor - 1)
    }

    /// The compound term of this kind, taken literally: nothing is desugared, evaluated or type-checked.
    #[inline]
    pub(crate) fn pair(&mut self, kind: Kind, left: Term, right: Term) -> Term {
        let nodes = &self.nodes;
        let is_same = |term: &Term| {
            let node = &nodes[term.index()];
            node.left == left && node.right == right && node.kind == kind
        };
        let child = Term(left.0.max(right.0));
        let later = &nodes[child.index()];
        if later.parent != Term::NONE && is_same(&later.parent) {
            return later.parent;
        }
        let hash = hash(kind, left, right);
        if later.has_more_parents
            && let Ok(term) = self.lasting.find(hash as u32, is_same)
        {
            return term;
        }
        let term = Term(nodes.len() as u32);
        if later.parent == Term::NONE && !self.is_lasting(child) {
            self.nodes[child.index()].parent = term;
        } else {
            match self.young.table.find(hash as u32, is_same) {
                Ok(term) => return term,
                Err(position) => self.young.insert(position, hash as u32, term),
            }
        }
        self.push_pair(kind, left, right);
        term
    }

    /// `(f a)`, faster where `a` was made just before, as when a list is built.
    #[inline(always)]
    pub(super) fn apply_to_newest(&mut self, f: Term, a: Term) -> Term {
        let term = Term(self.nodes.len() as u32);
        if a.0 + 1 != term.0 || self.is_lasting(a) {
            return self.apply(f, a);
        }
        // Parents come after their children, so the newest term has none yet.
        self.nodes[a.index()].parent = term;
        self.push_pair(Kind::Apply, f, a);
        term
    }

    #[inline(always)]
    fn push_pair(&mut self, kind: Kind, left: Term, right: Term) {
        assert!(kind.is_compound(), "a pair cannot pass for a symbol or a literal");
        let first = self.node(left);
        let mut flags = first.flags | self.node(right).flags;
        if kind == Kind::Variable {
            flags |= HAS_VARIABLE;
        }
        let is_cell = kind == Kind::Apply && first.kind == Kind::Apply;
        let end = if is_cell { self.end(first.left, right) } else { Term::NONE };
        self.nodes.push(Node { end, ..Node::new(kind, left, right, flags) });
    }

    /// `(f a)`.
    #[inline]
    pub(crate) fn apply(&mut self, f: Term, a: Term) -> Term {
        self.pair(Kind::Apply, f, a)
    }

    /// `((f a) b)`.
    #[inline]
    pub(crate) fn apply2(&mut self, f: Term, a: Term, b: Term) -> Term {
        let partial = self.apply(f, a);
        self.apply(partial, b)
    }

    /// `((f a) b) ...`.
    pub(crate) fn apply_all(&mut self, f: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(f, |f, &argument| self.apply(f, argument))
    }

    /// `(f a (f b ... tail))`.
    pub(crate) fn prepend(&mut self, f: Term, elements: &[Term], tail: Term) -> Term {
        elements.iter().rfold(tail, |tail, &element| self.apply2(f, element, tail))
    }

    /// An `eo::List`.
    pub(crate) fn list(&mut self, elements: &[Term]) -> Term {
        self.prepend(Term::CONS, elements, Term::NIL)
    }

    pub(in crate::trusted) fn tuple(&mut self, items: &[Term]) -> Term {
        items.iter().rfold(Term::UNIT, |rest, &item| self.pair(Kind::Tuple, item, rest))
    }

    /// `(-> a b ... range)`.
    pub(crate) fn arrows(&mut self, domains: &[Term], range: Term) -> Term {
        domains.iter().rfold(range, |range, &domain| self.pair(Kind::Arrow, domain, range))
    }

    pub(crate) fn literal(&mut self, value: Value) -> Term {
        let full = FxBuildHasher.hash_one(&value);
        let right = Term((full ^ full >> 32) as u32);
        let hash = hash(Kind::Literal, Term::NONE, right);
        let is_same = |&term: &Term| self.node(term).right == right && self.value(term) == Some(&value);
        if let Ok(term) = self.lasting.find(hash as u32, is_same) {
            return term;
        }
        let term = Term(self.nodes.len() as u32);
        match self.young.table.find(hash as u32, is_same) {
            Ok(term) => return term,
            Err(position) => self.young.insert(position, hash as u32, term),
        }
        self.nodes.push(Node::new(Kind::Literal, Term(self.values.len() as u32), right, 0));
        self.young_value_bytes += value.bytes();
        self.values.push(value);
        term
    }

    pub(crate) fn integer(&mut self, integer: i64) -> Term {
        self.literal(Value::Integer(integer.into()))
    }

    /// The string whose code points are these bytes.
    pub(crate) fn string(&mut self, bytes: &[u8]) -> Term {
        self.literal(Value::String(bytes.iter().map(|&byte| byte.into()).collect()))
    }

    /// The variable with this name and type.
    pub(crate) fn variable(&mut self, name: &[u8], ty: Term) -> Term {
        let name = self.string(name);
        self.pair(Kind::Variable, name, ty)
    }

    /// A variable that Kanon invents. Its name is a tuple of two strings, and no text can write a tuple.
    pub(in crate::trusted) fn tagged_variable(&mut self, name: Term, tag: &str, ty: Term) -> Term {
        let tag = self.string(tag.as_bytes());
        let tagged = self.tuple(&[name, tag]);
        self.pair(Kind::Variable, tagged, ty)
    }

    /// The name and the tag of a variable that Kanon invented.
    pub(crate) fn name_and_tag(&self, variable: Term) -> Option<(Term, Term)> {
        let (tagged, _) = self.split(Kind::Variable, variable)?;
        let (name, rest) = self.split(Kind::Tuple, tagged)?;
        let (tag, _) = self.split(Kind::Tuple, rest)?;
        Some((name, tag))
    }

    /// The type of a term that is known to be a variable.
    pub(crate) fn type_of_variable(&self, variable: Term) -> Term {
        self.split(Kind::Variable, variable).expect("the term is a variable").1
    }

    /// Makes the young terms lasting.
    pub(super) fn commit(&mut self) {
        if self.young_count() > 0 {
            self.settle();
        }
    }

    /// Enters each young term as a lasting one, and empties the nursery.
    fn settle(&mut self) {
        for index in self.floor..self.nodes.len() as u32 {
            let node = self.nodes[index as usize];
            if node.kind.is_compound() {
                let later = &mut self.nodes[node.left.0.max(node.right.0) as usize];
                if later.parent == Term::NONE || later.parent == Term(index) {
                    later.parent = Term(index);
                    continue;
                }
                later.has_more_parents = true;
            }
            self.lasting.add(node.hash() as u32, Term(index));
        }
        self.young.clear();
        self.typed.clear();
        self.floor = self.nodes.len() as u32;
        self.value_floor = self.values.len();
        self.young_value_bytes = 0;
    }

    /// Keeps the roots, with their subterms and types, and drops every other young term. [`Store::moved`] then tells
    /// where a term went.
    pub(super) fn sweep(&mut self, roots: impl Iterator<Item = Term>) {
        let floor = self.floor;
        self.forward.clear();
        if self.young_count() == 0 {
            return;
        }
        self.forward.resize(self.young_count(), Term::NONE);
        let mut survivors = std::mem::take(&mut self.survivors);
        let mut keep = |term: Term, survivors: &mut Vec<Term>| {
            if term.0 >= floor && self.forward[(term.0 - floor) as usize] == Term::NONE {
                self.forward[(term.0 - floor) as usize] = term;
                survivors.push(term);
            }
        };
        for root in roots {
            keep(root, &mut survivors);
        }
        for term in &self.typed {
            keep(self.nodes[term.index()].ty, &mut survivors);
        }
        let mut visited = 0;
        while visited < survivors.len() {
            let node = self.nodes[survivors[visited].index()];
            visited += 1;
            keep(node.ty, &mut survivors);
            if node.kind.is_compound() {
                keep(node.left, &mut survivors);
                keep(node.right, &mut survivors);
            }
        }
        survivors.sort_unstable();
        self.compact(&survivors);
        survivors.clear();
        self.survivors = survivors;
        self.settle();
    }

    /// Slides the survivors down in their order, so children stay before their parents.
    fn compact(&mut self, survivors: &[Term]) {
        let floor = self.floor as usize;
        for (place, term) in survivors.iter().enumerate() {
            self.forward[term.index() - floor] = Term((floor + place) as u32);
        }
        let moved = |term: Term| if term.index() < floor { term } else { self.forward[term.index() - floor] };
        let mut values = self.value_floor;
        for (place, term) in survivors.iter().enumerate() {
            let mut node = self.nodes[term.index()];
            if node.kind == Kind::Literal {
                self.values.swap(values, node.left.index());
                node.left = Term(values as u32);
                values += 1;
            } else {
                node.left = moved(node.left);
                node.right = moved(node.right);
                node.end = moved(node.end);
            }
            node.ty = moved(node.ty);
            node.parent = Term::NONE;
            self.nodes[floor + place] = node;
        }
        self.typed.sort_unstable();
        self.typed.dedup();
        for term in &self.typed {
            self.nodes[term.index()].ty = moved(self.nodes[term.index()].ty);
        }
        self.nodes.truncate(floor + survivors.len());
        self.values.truncate(values);
    }

    /// Where a term went in the last sweep, before which there were `floor` lasting terms, unless it was dropped.
    #[inline]
    pub(super) fn moved_if_kept(&self, floor: usize, term: Term) -> Option<Term> {
        if term.index() < floor {
            return Some(term);
        }
        let moved = self.forward[term.index() - floor];
        if moved == Term::NONE { None } else { Some(moved) }
    }

    /// Where a root of the last sweep went.
    #[inline]
    pub(super) fn moved(&self, floor: usize, root: Term) -> Term {
        self.moved_if_kept(floor, root).expect("a sweep keeps its roots")
    }
}

#[cfg(test)]
mod tests {
    use crate::trusted::kernel::{Kernel, Kind, Term};

    #[test]
    #[should_panic(expected = "cannot pass for a symbol")]
    fn no_symbol_is_made_as_a_pair() {
        Kernel::new().terms.pair(Kind::Constant, Term::FALSE, Term::FALSE);
    }

    #[test]
    #[should_panic(expected = "a sweep keeps its roots")]
    fn a_dropped_term_has_no_place_after_a_sweep() {
        let mut kernel = Kernel::new();
        kernel.commit();
        let floor = kernel.terms.len();
        let dropped = kernel.terms.integer(7);
        kernel.sweep(&mut [], &mut []);
        kernel.terms.moved(floor, dropped);
    }

    /// Each term goes with its text, which must tell terms apart exactly as their indices do.
    #[test]
    fn equal_terms_stay_one_index_through_commits_and_sweeps() {
        let (mut kernel, mut random) = (Kernel::new(), fastrand::Rng::with_seed(4));
        let mut known = vec![(Term::TRUE, "t".to_owned()), (Term::FALSE, "f".to_owned())];
        for _ in 0..20_000 {
            let [a, b] =
                [0, random.usize(..2) * (known.len() - 1)].map(|from| known[random.usize(from..known.len())].clone());
            let (kind, number) = ([Kind::Apply, Kind::Arrow][random.usize(..2)], random.i64(0..9));
            let new = match random.usize(..20) {
                0 => {
                    kernel.commit();
                    continue;
                }
                1 => {
                    known.retain(|(_, text)| text.len() == 1 || random.bool());
                    let mut terms: Vec<Term> = known.iter().map(|entry| entry.0).collect();
                    kernel.sweep(&mut [], &mut terms);
                    known.iter_mut().zip(terms).for_each(|(entry, term)| entry.0 = term);
                    continue;
                }
                2 => (kernel.terms.integer(number), format!("#{number}")),
                _ if a.1.len() + b.1.len() > 60 => continue,
                3..8 => (kernel.terms.apply_to_newest(a.0, b.0), format!("(Apply {} {})", a.1, b.1)),
                _ => (kernel.terms.pair(kind, a.0, b.0), format!("({kind:?} {} {})", a.1, b.1)),
            };
            assert!(known.iter().all(|old| (old.0 == new.0) == (old.1 == new.1)), "{}", new.1);
            known.extend((!known.contains(&new)).then_some(new));
        }
    }
}
