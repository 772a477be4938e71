//! The operators on lists whose end is unknown: cell by cell up to the bound, or else by a lemma about the whole.

use super::Recursion;
use super::lemmas::Lemma;
use super::path::{Category, Path, Run, Stop};
use crate::trusted::kernel::{Attribute, Bindings, Term};

const MOST_REPEATS: usize = 16;

/// An `f`-list, as far as it is known.
pub(super) struct List {
    pub(super) f: Term,
    pub(super) nil: Term,
    pub(super) elements: Vec<Term>,
    /// The rest, unless it is known to be the terminator.
    pub(super) tail: Option<Term>,
    pub(super) whole: Term,
}

impl Path<'_> {
    /// The terminator of the `f`-lists of this type. `position` is that of the argument of `f` that has the type.
    fn nil(&mut self, f: Term, position: usize, ty: impl FnOnce(&mut Self) -> Run<Term>) -> Run<Term> {
        let Attribute::List { nil, .. } = self.world.kernel.attribute(f) else { return Err(Stop::Stuck) };
        if self.world.kernel.terms.is_ground(nil) {
            return Ok(nil);
        }
        let ty = ty(self)?;
        let declared = self.world.kernel.type_of(f)?.ok_or(Stop::Stuck)?;
        let domain = *self.world.kernel.domains_and_range(declared).0.get(position).ok_or(Stop::Stuck)?;
        let mut frame = Bindings::default();
        let domain = self.evaluate(domain, &mut frame)?;
        self.require(domain, ty)?;
        self.evaluate(nil, &mut frame)
    }

    /// A term that must be an `f`-list. Under a bound it is followed to its end if it `is_read`.
    pub(super) fn list(&mut self, f: Term, whole: Term, is_read: bool) -> Run<List> {
        let nil = self.nil(f, 1, |path| path.type_of(whole))?;
        self.list_with(f, nil, whole, is_read)
    }

    fn list_with(&mut self, f: Term, nil: Term, whole: Term, is_read: bool) -> Run<List> {
        let mut list = List { f, nil, elements: Vec::new(), tail: None, whole };
        let mut rest = whole;
        let mut guessed = 0;
        loop {
            rest = self.resolve(rest);
            let is_open = self.is_open(rest) && rest != self.resolve(nil);
            let most = self.recursion.rounds().filter(|_| is_read).unwrap_or(0);
            if is_open && most == 0 {
                // It might be no list.
                self.expect_free()?;
                list.tail = Some(rest);
                return Ok(list);
            }
            let wild = self.state.unknowns.len();
            let (element, next) = (self.fresh(), self.fresh());
            let cell = self.world.kernel.terms.apply2(f, element, next);
            if !self.decide(&[cell], &[rest], wild, false)? {
                return self.require(rest, nil).map(|()| list);
            }
            guessed += usize::from(is_open);
            if guessed > most {
                return Err(Stop::Cut);
            }
            list.elements.push(self.resolve(element));
            rest = next;
        }
    }

    pub(super) fn list_operator(&mut self, callee: Term, name: &str, arguments: &[Term]) -> Run<Term> {
        let is_on_lists = matches!(name, "eo::nil" | "eo::cons") || name.contains("::list_");
        let (true, &[f, first, ref others @ ..]) = (is_on_lists, arguments) else {
            return self.other_operator(callee, name, arguments);
        };
        match self.world.kernel.attribute(f) {
            Attribute::List { left: false, .. } => {}
            _ => return self.opaque(callee, arguments),
        }
        match (name, others) {
            ("eo::nil", []) => self.nil(f, 0, |_| Ok(first)),
            ("eo::cons", &[rest]) => {
                let nil = self.nil(f, 0, |path| path.type_of(first))?;
                self.list_with(f, nil, rest, false)?;
                Ok(self.world.kernel.terms.apply2(f, first, rest))
            }
            ("eo::list_concat", &[second]) => self.concatenate(callee, f, first, second),
            ("eo::list_singleton_elim", []) => self.without_singleton(callee, f, first),
            ("eo::list_singleton_intro", []) => self.as_list(f, first),
            ("eo::list_repeat", &[count]) if self.recursion.rounds().is_some() => self.repeated(f, first, count),
            ("eo::list_repeat", _) => self.opaque(callee, arguments),
            _ => {
                let list = self.list(f, first, true)?;
                match list.tail {
                    None => self.read_list(callee, name, &list, arguments),
                    Some(_) => self.by_lemma(callee, name, &list, arguments),
                }
            }
        }
    }

    fn repeated(&mut self, f: Term, element: Term, count: Term) -> Run<Term> {
        let known = self.world.kernel.terms.as_integer(count).and_then(|count| usize::try_from(count.to_i64()?).ok());
        let count = match known.filter(|&count| count <= MOST_REPEATS) {
            Some(count) => count,
            None => {
                self.require_natural(count)?;
                let most = self.recursion.rounds().unwrap_or(0) as i64;
                let small: Vec<Term> = (0..=most).map(|number| self.world.kernel.terms.integer(number)).collect();
                self.position(&small, count)?.ok_or(Stop::Cut)?
            }
        };
        let nil = self.nil(f, 0, |path| path.type_of(element))?;
        Ok(self.world.kernel.terms.prepend(f, &vec![element; count], nil))
    }

    fn concatenate(&mut self, callee: Term, f: Term, first: Term, second: Term) -> Run<Term> {
        let is_monoid = self.ground.is_monoid(self.world, f);
        let list = self.list(f, first, true)?;
        self.list_with(f, list.nil, second, false)?;
        let mut rest = second;
        if let Some(tail) = list.tail {
            rest = if self.resolve(second) == self.resolve(list.nil) {
                tail
            } else {
                self.opaque(callee, &[f, tail, second])?
            };
            if is_monoid && rest != tail {
                let joined = self.world.kernel.terms.apply2(f, tail, second);
                self.state
                    .lemmas
                    .extend([Lemma::Equal { typed: rest, other: joined }, Lemma::Equal { typed: joined, other: rest }]);
            }
        }
        Ok(self.world.kernel.terms.prepend(f, &list.elements, rest))
    }

    fn without_singleton(&mut self, callee: Term, f: Term, whole: Term) -> Run<Term> {
        let list = self.list(f, whole, false)?;
        let is_in_doubt = list.tail.is_some() && list.elements.len() < 2;
        if is_in_doubt && self.recursion == Recursion::ByContract && self.ground.is_monoid(self.world, f) {
            // A well-typed list of one element has that one's value.
            if self.is_typed(whole) || self.either()? {
                let sort = self.type_of(whole)?;
                let result = self.opaque(callee, &[f, whole])?;
                self.require_sort(result, sort)?;
                self.state.lemmas.push(Lemma::Equal { typed: result, other: whole });
                return Ok(result);
            }
            self.state.ill_typed.push(whole);
        }
        let wild = self.state.unknowns.len();
        let only = self.fresh();
        let singleton = self.world.kernel.terms.apply2(f, only, list.nil);
        Ok(if self.decide(&[singleton], &[whole], wild, false)? { only } else { whole })
    }

    fn as_list(&mut self, f: Term, term: Term) -> Run<Term> {
        match self.certainly(|path| path.list(f, term, false)) {
            Ok(_) => return Ok(term),
            Err(Stop::Undetermined) if self.either()? => return self.list(f, term, false).map(|_| term),
            Err(Stop::Undetermined | Stop::Stuck) => {}
            Err(other) => return Err(other),
        }
        let nil = self.nil(f, 0, |path| path.type_of(term))?;
        Ok(self.world.kernel.terms.apply2(f, term, nil))
    }

    /// The position of the first of the terms that is this one.
    fn position(&mut self, terms: &[Term], wanted: Term) -> Run<Option<usize>> {
        for (position, &term) in terms.iter().enumerate() {
            if self.equal(term, wanted)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// An operator on a list whose elements are all known.
    fn read_list(&mut self, callee: Term, name: &str, list: &List, arguments: &[Term]) -> Run<Term> {
        let mut kept = list.elements.clone();
        match (name, &arguments[2..]) {
            ("eo::list_len", []) => return Ok(self.world.kernel.terms.integer(kept.len() as i64)),
            ("eo::list_nth", &[index]) => {
                let indices: Vec<Term> = (0..kept.len()).map(|i| self.world.kernel.terms.integer(i as i64)).collect();
                return Ok(kept[self.position(&indices, index)?.ok_or(Stop::Stuck)?]);
            }
            ("eo::list_find", &[wanted]) => {
                let position = self.position(&kept, wanted)?.map_or(-1, |position| position as i64);
                return Ok(self.world.kernel.terms.integer(position));
            }
            ("eo::list_rev", []) => kept.reverse(),
            ("eo::list_erase" | "eo::list_erase_all", &[unwanted]) => {
                let mut from = 0;
                while let Some(position) = self.position(&kept[from..], unwanted)? {
                    from += position;
                    kept.remove(from);
                    if name == "eo::list_erase" {
                        break;
                    }
                }
            }
            ("eo::list_setof", []) => {
                kept.clear();
                for &element in &list.elements {
                    if self.position(&kept, element)?.is_none() {
                        kept.push(element);
                    }
                }
            }
            _ if self.is_junction(list.f) => return self.by_lemma(callee, name, list, arguments),
            (
                "eo::list_diff" | "eo::list_inter" | "eo::list_minclude" | "eo::list_meq" | "kanon::list_subset",
                &[other],
            ) => {
                let other = self.list_with(list.f, list.nil, other, true)?;
                if other.tail.is_none() {
                    return self.compare_lists(name, list, &other);
                }
                return self.by_lemma(callee, name, list, arguments);
            }
            _ => return self.by_lemma(callee, name, list, arguments),
        }
        Ok(self.world.kernel.terms.prepend(list.f, &kept, list.nil))
    }

    fn compare_lists(&mut self, name: &str, first: &List, second: &List) -> Run<Term> {
        let mut unmatched = second.elements.clone();
        let (mut common, mut own) = (Vec::new(), Vec::new());
        for &element in &first.elements {
            match self.position(&unmatched, element)? {
                Some(_) if name == "kanon::list_subset" => {}
                Some(position) => common.push(unmatched.remove(position)),
                None => own.push(element),
            }
        }
        let terms = &mut self.world.kernel.terms;
        Ok(match name {
            "eo::list_diff" => terms.prepend(first.f, &own, first.nil),
            "eo::list_inter" => terms.prepend(first.f, &common, first.nil),
            "eo::list_meq" => (own.is_empty() && unmatched.is_empty()).into(),
            "eo::list_minclude" if self.ground.includes_larger_first => unmatched.is_empty().into(),
            _ => own.is_empty().into(),
        })
    }

    /// The length of a list whose end is unknown.
    pub(super) fn open_length(&mut self, callee: Term, list: &List, tail: Term) -> Run<Term> {
        let known = self.world.kernel.terms.integer(list.elements.len() as i64);
        if self.equal(tail, list.nil)? {
            return Ok(known);
        }
        let further = self.opaque(callee, &[list.f, tail])?;
        self.literal(further, &[Category::Integer])?;
        let zero = self.world.kernel.terms.integer(0);
        let is_positive = self.operate("eo::gt", &[further, zero])?;
        self.require(is_positive, Term::TRUE)?;
        self.operate("eo::add", &[further, known])
    }
}
