//! The operators on lists as sequences. A left-associative list is read from its outermost element inwards.

use super::{Operator, Outcome, Yields, or_stuck};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Number, Store, Term};

pub(super) const SECOND: Yields = Yields::TypeOf(1);

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::nil", 2, Yields::Argument(1), |k, a| k.nil_of_type(a[0], a[1], false)).lenient(),
    Operator::new("eo::cons", 3, SECOND, cons).lenient(),
    Operator::new("eo::list_len", 2, Yields::INTEGER, length).lenient(),
    Operator::new("eo::list_concat", 3, SECOND, concatenate).lenient(),
    Operator::new("eo::list_nth", 3, SECOND, nth).lenient(),
    Operator::new("eo::list_find", 3, Yields::INTEGER, find).comparing(),
    Operator::new("eo::list_rev", 2, SECOND, reverse).lenient(),
    Operator::new("eo::list_repeat", 3, Yields::Range, repeat).lenient(),
    Operator::new("eo::list_singleton_elim", 2, SECOND, singleton_elim).lenient(),
    Operator::new("eo::list_singleton_intro", 2, SECOND, singleton_intro).lenient(),
    Operator::new("kanon::list_sort", 2, SECOND, sort),
];

/// The lists of one operator with one terminator.
#[derive(Clone, Copy)]
pub(super) struct Lists {
    f: Term,
    left: bool,
    pub(super) nil: Term,
}

impl Lists {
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
    /// The lists of `f` that go with a term, which is a whole list or else an element.
    #[inline]
    pub(super) fn lists(&mut self, f: Term, term: Term, whole: bool) -> Bounded<Option<Lists>> {
        let Attribute::List { left, .. } = self.attribute(f) else { return Ok(None) };
        Ok(self.nil_for(f, term, whole)?.map(|nil| Lists { f, left, nil }))
    }

    #[inline]
    pub(super) fn is_list(&mut self, lists: Lists, term: Term) -> Bounded<bool> {
        if !lists.left {
            return Ok(self.terms.end(lists.f, term) == lists.nil);
        }
        let (length, end) = lists.cells(&self.terms, term).fold((0, term), |(length, _), (_, rest)| (length + 1, rest));
        self.charge(length)?;
        Ok(end == lists.nil)
    }

    /// The lists of `f`, if all these terms are among them.
    #[inline]
    pub(super) fn lists_of(&mut self, f: Term, terms: &[Term]) -> Bounded<Option<Lists>> {
        let lists = or_stuck!(self.lists(f, terms[0], true)?);
        for &term in terms {
            or_stuck!(self.is_list(lists, term)?.then_some(()));
        }
        Ok(Some(lists))
    }

    /// The elements, in a buffer to be recycled.
    #[inline]
    pub(super) fn unpack(&mut self, lists: Lists, list: Term) -> Bounded<Vec<Term>> {
        let mut elements = self.scratch.buffer();
        elements.extend(lists.elements(&self.terms, list));
        self.charge(2 * elements.len() as u64)?;
        Ok(elements)
    }

    /// The elements before `tail`. The buffer is recycled.
    #[inline]
    pub(super) fn pack(&mut self, lists: Lists, elements: Vec<Term>, tail: Term) -> Outcome {
        self.charge_terms(2 * elements.len() as u64)?;
        let list = elements.iter().rfold(tail, |rest, &element| lists.cons(&mut self.terms, element, rest));
        self.scratch.recycle(elements);
        Ok(Some(list))
    }
}

fn cons(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists(arguments[0], arguments[1], false)?);
    Ok(kernel.is_list(lists, arguments[2])?.then(|| lists.cons(&mut kernel.terms, arguments[1], arguments[2])))
}

fn length(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let length = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?).cells(&kernel.terms, arguments[1]).count();
    kernel.charge(2 * length as u64)?;
    Ok(Some(kernel.terms.integer(length as i64)))
}

fn concatenate(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    let (outer, inner) = if lists.left { (arguments[2], arguments[1]) } else { (arguments[1], arguments[2]) };
    if inner == lists.nil {
        return Ok(Some(outer));
    }
    let elements = kernel.unpack(lists, outer)?;
    kernel.pack(lists, elements, inner)
}

fn nth(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (lists, list) = (or_stuck!(kernel.lists_of(arguments[0], &arguments[1..2])?), arguments[1]);
    let position = or_stuck!(kernel.terms.as_integer(arguments[2]).and_then(Number::to_u32)) as usize;
    let key = (lists.f, list);
    if let Some((indexed, elements)) = &kernel.scratch.indexed
        && *indexed == key
    {
        return Ok(elements.get(position).copied());
    }
    if position < 64 || !kernel.terms.is_lasting(list) {
        let found = lists.elements(&kernel.terms, list).enumerate().take(position + 1).last();
        kernel.charge(found.map_or(0, |(visited, _)| 2 * visited as u64))?;
        return Ok(found.filter(|&(at, _)| at == position).map(|(_, element)| element));
    }
    let elements = kernel.unpack(lists, list)?;
    Ok(kernel.scratch.indexed.insert((key, elements)).1.get(position).copied())
}

fn find(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..2])?);
    let mut visited = 0;
    let found = lists.elements(&kernel.terms, arguments[1]).inspect(|_| visited += 1).any(|e| e == arguments[2]);
    kernel.charge(2 * visited as u64)?;
    Ok(Some(kernel.terms.integer(if found { visited - 1 } else { -1 })))
}

fn reverse(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    let mut elements = kernel.unpack(lists, arguments[1])?;
    elements.reverse();
    kernel.pack(lists, elements, lists.nil)
}

fn sort(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    let mut elements = kernel.unpack(lists, arguments[1])?;
    elements.iter().try_for_each(|&element| kernel.rank(element).map(drop))?;
    elements.sort_unstable_by_key(|&element| kernel.scratch.known_rank(element));
    kernel.pack(lists, elements, lists.nil)
}

fn repeat(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists(arguments[0], arguments[1], false)?);
    let count = or_stuck!(kernel.terms.as_integer(arguments[2]).and_then(Number::to_u32));
    kernel.charge_terms(2 * u64::from(count))?;
    Ok(Some((0..count).fold(lists.nil, |rest, _| lists.cons(&mut kernel.terms, arguments[1], rest))))
}

fn singleton_elim(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    let only = lists.open(&kernel.terms, arguments[1]).filter(|&(_, rest)| rest == lists.nil);
    Ok(Some(only.map_or(arguments[1], |(element, _)| element)))
}

fn singleton_intro(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let term = arguments[1];
    if kernel.lists_of(arguments[0], &[term])?.is_some() {
        return Ok(Some(term));
    }
    let lists = or_stuck!(kernel.lists(arguments[0], term, false)?);
    Ok(Some(if kernel.is_list(lists, term)? { term } else { lists.cons(&mut kernel.terms, term, lists.nil) }))
}
