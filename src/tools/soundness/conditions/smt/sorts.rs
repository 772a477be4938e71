//! The sort in SMT-LIB of a term. One that is unknown, or of the signature's own, is uninterpreted, and so stands for all.

use std::fmt::Write;

use super::{Encoder, Unwritten, Written};
use crate::tools::soundness::conditions::symbolic::Category;
use crate::trusted::kernel::{Kind, Term};

#[derive(Clone, PartialEq, Eq, Debug)]
pub(in crate::tools::soundness::conditions) enum SmtSort {
    Bool,
    Int,
    Real,
    /// With its width.
    Vector(Term),
    String,
    Sequence(Box<SmtSort>),
    /// A regular language or a set, with the sort of its members.
    Members(Box<SmtSort>),
    /// An array or a function.
    Map(Box<SmtSort>, Box<SmtSort>),
    Uninterpreted(Term),
    /// That of a sort or a list, which is no value.
    Syntax,
}

impl Encoder<'_> {
    pub(super) fn type_of(&mut self, term: Term) -> Option<Term> {
        match (self.case.types.get(&term), self.category(term)) {
            (Some(&ty), _) => Some(ty),
            (_, Some(Category::Binary(width))) => {
                let (head, _) = self.world.kernel.terms.spine(self.ground.literal_sort(Category::Binary(width))?);
                Some(self.world.kernel.terms.apply(head, width))
            }
            (_, Some(category)) => self.ground.literal_sort(category),
            _ if self.world.kernel.terms.is_value(term) => self.world.type_of(term),
            _ => None,
        }
    }

    pub(super) fn sort_of(&mut self, term: Term) -> Written<SmtSort> {
        match self.type_of(term) {
            Some(ty) => Ok(self.sort(ty)),
            None => Err(self.unsupported("a term without a sort", term)),
        }
    }

    fn sort(&self, ty: Term) -> SmtSort {
        let kernel = &self.world.kernel;
        let part = |ty: Term| Box::new(self.sort(ty));
        let (head, arguments) = kernel.terms.spine(ty);
        let is_symbol = kernel.terms.kind(head) == Kind::Constant && kernel.constructors(head).is_empty();
        match (kernel.name(head).filter(|_| is_symbol), &arguments[..], kernel.terms.split(Kind::Arrow, ty)) {
            _ if ty == Term::TYPE || ty == Term::LIST || ty == Term::ANY => SmtSort::Syntax,
            (.., Some((domain, range))) => SmtSort::Map(part(domain), part(range)),
            (Some("Bool"), [], _) => SmtSort::Bool,
            (Some("Int"), [], _) => SmtSort::Int,
            (Some("Real"), [], _) => SmtSort::Real,
            (Some("BitVec"), &[width], _) => SmtSort::Vector(width),
            (Some("String"), [], _) => SmtSort::String,
            (Some("Seq"), &[element], _) if matches!(kernel.name(element), Some("Char" | "@Char")) => SmtSort::String,
            (Some("Seq"), &[element], _) => SmtSort::Sequence(part(element)),
            (Some("RegLan"), [], _) => SmtSort::Members(Box::new(SmtSort::String)),
            (Some("Set"), &[element], _) => SmtSort::Members(part(element)),
            (Some("Array"), &[index, element], _) => SmtSort::Map(part(index), part(element)),
            (Some("@@TypedList" | "@TList"), ..) => SmtSort::Syntax,
            _ => SmtSort::Uninterpreted(ty),
        }
    }

    pub(super) fn sort_text(&mut self, sort: &SmtSort) -> Written {
        let is_sequence = matches!(sort, SmtSort::String | SmtSort::Sequence(_));
        self.has_sequences |= is_sequence;
        if let Some(longest) = self.longest.filter(|_| is_sequence) {
            return self.word_sort(sort, longest);
        }
        Ok(match sort {
            SmtSort::Bool => "Bool".into(),
            SmtSort::Int => "Int".into(),
            SmtSort::Real => "Real".into(),
            SmtSort::Vector(width) if self.numerals.is_some() => format!("(_ BitVec {})", self.number(*width)?.max(1)),
            SmtSort::Vector(_) => "Int".into(),
            SmtSort::String => {
                self.is_hard = true;
                "String".into()
            }
            SmtSort::Sequence(element) => {
                self.is_hard = true;
                format!("(Seq {})", self.part_text(element)?)
            }
            SmtSort::Members(element) => format!("(Array {} Bool)", self.part_text(element)?),
            SmtSort::Map(key, value) => format!("(Array {} {})", self.part_text(key)?, self.part_text(value)?),
            SmtSort::Uninterpreted(ty) => {
                let (name, is_new) = self.name_of(format!("sort {ty:?}"));
                if is_new {
                    let _ = writeln!(self.declarations, "(declare-sort {name} 0)");
                }
                name
            }
            SmtSort::Syntax => return Err(Unwritten::Unsupported("it has a sort or a list for a value".into())),
        })
    }

    /// The integers are more than the vectors of a width, so they cannot stand for them inside another sort.
    pub(super) fn part_text(&mut self, sort: &SmtSort) -> Written {
        match sort {
            SmtSort::Vector(_) if self.numerals.is_none() => {
                Err(Unwritten::Unsupported("it has vectors inside another sort".into()))
            }
            _ => self.sort_text(sort),
        }
    }
}
