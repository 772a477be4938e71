//! The operators on lists as sequences. A left-associative list is read from its outermost element inwards.

use super::scratch::IndexedList;
use super::{Evaluated, Operator, Yields, named, or_stuck};
use crate::trusted::kernel::sugar::ListPart;
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Number, Store, Term};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::nil", 2, Yields::Argument(1), |k, a| k.nil_of_type(a[0], a[1], ListPart::Element)).lenient(),
    Operator::new("eo::cons", 3, Yields::SECOND, cons).lenient(),
    Operator::new("eo::list_len", 2, Yields::INTEGER, length).lenient(),
    Operator::new("eo::list_concat", 3, Yields::SECOND, concatenate).lenient(),
    Operator::new("eo::list_nth", 3, Yields::SECOND, nth).lenient(),
    Operator::new("eo::list_find", 3, Yields::INTEGER, find).comparing(),
    Operator::new("eo::list_rev", 2, Yields::SECOND, reverse).lenient(),
    Operator::new("eo::list_repeat", 3, Yields::Range, repeat).lenient(),
    Operator::new("eo::list_singleton_elim", 2, Yields::SECOND, singleton_elim).lenient(),
    Operator::new("eo::list_singleton_intro", 2, Yields::SECOND, singleton_intro).lenient(),
    Operator::new("kanon::list_sort", 2, Yields::SECOND, sort),
];

/// The lists of one operator with one terminator.
#[derive(Clone, Copy)]
pub(super) struct ListType {
    f: Term,
    left: bool,
    pub(super) nil: Term,
}

impl ListType {
    /// The outermost element and the rest.
    #[inline]
    pub(super) fn open(self, terms: &Store, list: Term) -> Option<(Term, Term)> {
        terms.binary(self.f, list).map(|(a, b)| if self.left { (b, a) } else { (a, b) })
    }

    /// Each element, with the rest of the list after it.
    #[inline]
    pub(super) fn cells(self, terms: &Store, list: Term) -> impl Iterator<Item = (Term, Term)> {
        std::iter::successors(self.open(terms, list), move |&(_, rest)| self.open(terms, rest))
    }

    #[inline]
    pub(super) fn elements(self, terms: &Store, list: Term) -> impl Iterator<Item = Term> {
        self.cells(terms, list).map(|(element, _)| element)
    }

    #[inline]
    fn cons(self, terms: &mut Store, element: Term, rest: Term) -> Term {
        if self.left { terms.apply2(self.f, rest, element) } else { terms.apply2(self.f, element, rest) }
    }
}

impl Kernel {
    /// The lists of `f` that go with a term.
    #[inline]
    pub(super) fn list_type(&mut self, f: Term, term: Term, part: ListPart) -> Bounded<Option<ListType>> {
        let Attribute::List { left, .. } = self.attribute(f) else { return Ok(None) };
        Ok(self.nil_for(f, term, part)?.map(|nil| ListType { f, left, nil }))
    }

    #[inline]
    pub(super) fn is_list(&mut self, lists: ListType, term: Term) -> Bounded<bool> {
        if !lists.left {
            return Ok(self.terms.end(lists.f, term) == lists.nil);
        }
        let mut length = 0;
        let mut end = term;
        while let Some((_, rest)) = lists.open(&self.terms, end) {
            length += 1;
            end = rest;
        }
        self.charge(length)?;
        Ok(end == lists.nil)
    }

    /// The lists of `f`, if all these terms are among them.
    #[inline]
    pub(super) fn lists_of(&mut self, f: Term, terms: &[Term]) -> Bounded<Option<ListType>> {
        let lists = or_stuck!(self.list_type(f, terms[0], ListPart::Whole)?);
        for &term in terms {
            if !self.is_list(lists, term)? {
                return Ok(None);
            }
        }
        Ok(Some(lists))
    }

    /// The elements of an `eo::List`, in a buffer to be recycled.
    pub(super) fn unpack_list(&mut self, list: Term) -> Bounded<Option<Vec<Term>>> {
        let lists = or_stuck!(self.lists_of(Term::CONS, &[list])?);
        self.unpack(lists, list).map(Some)
    }

    /// The elements, in a buffer to be recycled.
    #[inline]
    pub(super) fn unpack(&mut self, lists: ListType, list: Term) -> Bounded<Vec<Term>> {
        let mut elements = self.scratch.buffer();
        let mut rest = list;
        while let Some((element, tail)) = lists.open(&self.terms, rest) {
            elements.push(element);
            rest = tail;
        }
        self.charge(2 * elements.len() as u64)?;
        Ok(elements)
    }

    /// The elements before `tail`. The buffer is recycled.
    #[inline]
    pub(super) fn pack(&mut self, lists: ListType, elements: Vec<Term>, tail: Term) -> Evaluated {
        self.charge_terms(2 * elements.len() as u64)?;
        let list = elements.iter().rfold(tail, |rest, &element| lists.cons(&mut self.terms, element, rest));
        self.scratch.recycle(elements);
        Ok(Some(list))
    }
}

fn cons(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, element, list] = named(arguments);
    let lists = or_stuck!(kernel.list_type(f, element, ListPart::Element)?);
    if !kernel.is_list(lists, list)? {
        return Ok(None);
    }
    Ok(Some(lists.cons(&mut kernel.terms, element, list)))
}

fn length(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list] = named(arguments);
    let length = or_stuck!(kernel.lists_of(f, &[list])?).cells(&kernel.terms, list).count();
    kernel.charge(2 * length as u64)?;
    Ok(Some(kernel.terms.integer(length as i64)))
}

fn concatenate(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, first, second] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[first, second])?);
    let (outer, inner) = if lists.left { (second, first) } else { (first, second) };
    if inner == lists.nil {
        return Ok(Some(outer));
    }
    let elements = kernel.unpack(lists, outer)?;
    kernel.pack(lists, elements, inner)
}

/// How far a list is walked before it is worth an index.
const NEAR: usize = 64;

/// A lasting list that is looked into far is kept as an array, since the next call will likely ask about it too.
fn indexed(kernel: &mut Kernel, lists: ListType, list: Term) -> Bounded<&mut IndexedList> {
    let indexed = match kernel.scratch.indexed.take() {
        Some(indexed) if indexed.f == lists.f && indexed.list == list => indexed,
        _ => IndexedList::new(lists.f, list, kernel.unpack(lists, list)?),
    };
    Ok(kernel.scratch.indexed.insert(indexed))
}

fn nth(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list, position] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    let position = or_stuck!(kernel.terms.as_integer(position).and_then(Number::to_u32)) as usize;
    if position >= NEAR && kernel.terms.is_lasting(list) {
        return Ok(indexed(kernel, lists, list)?.elements.get(position).copied());
    }
    let mut rest = list;
    for _ in 0..position {
        kernel.charge(2)?;
        (_, rest) = or_stuck!(lists.open(&kernel.terms, rest));
    }
    Ok(lists.open(&kernel.terms, rest).map(|(element, _)| element))
}

fn find(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list, wanted] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    let mut rest = list;
    let mut visited = 0;
    let position = loop {
        if visited == NEAR && kernel.terms.is_lasting(list) && kernel.scratch.is_searched_often(list) {
            break indexed(kernel, lists, list)?.position(wanted);
        }
        let Some((element, tail)) = lists.open(&kernel.terms, rest) else { break None };
        if element == wanted {
            break Some(visited);
        }
        visited += 1;
        rest = tail;
    };
    kernel.charge(2 * visited as u64)?;
    Ok(Some(kernel.terms.integer(position.map_or(-1, |position| position as i64))))
}

fn reverse(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    let mut elements = kernel.unpack(lists, list)?;
    elements.reverse();
    kernel.pack(lists, elements, lists.nil)
}

fn sort(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    let mut elements = kernel.unpack(lists, list)?;
    for &element in &elements {
        kernel.rank(element)?;
    }
    elements.sort_unstable_by_key(|&element| kernel.scratch.known_rank(element));
    kernel.pack(lists, elements, lists.nil)
}

fn repeat(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, element, count] = named(arguments);
    let lists = or_stuck!(kernel.list_type(f, element, ListPart::Element)?);
    let count = or_stuck!(kernel.terms.as_integer(count).and_then(Number::to_u32));
    kernel.charge_terms(2 * u64::from(count))?;
    Ok(Some((0..count).fold(lists.nil, |rest, _| lists.cons(&mut kernel.terms, element, rest))))
}

fn singleton_elim(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    Ok(Some(match lists.open(&kernel.terms, list) {
        Some((only, rest)) if rest == lists.nil => only,
        _ => list,
    }))
}

fn singleton_intro(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, term] = named(arguments);
    if kernel.lists_of(f, &[term])?.is_some() {
        return Ok(Some(term));
    }
    let lists = or_stuck!(kernel.list_type(f, term, ListPart::Element)?);
    Ok(Some(if kernel.is_list(lists, term)? { term } else { lists.cons(&mut kernel.terms, term, lists.nil) }))
}
