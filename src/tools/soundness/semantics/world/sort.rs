//! What types mean, and the values of those that have few.

use std::rc::Rc;

use super::World;
use crate::tools::soundness::semantics::value::{LARGEST_DOMAIN, Value, WIDEST};
use crate::trusted::kernel::{self, Attribute, Bindings, Kind, Term};

/// How deeply sorts may be nested.
const DEEPEST: u32 = 8;

/// A type that has values. Its parts are types again.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
    Bits(u32),
    Char,
    String,
    Language,
    Uninterpreted,
    Sequence(Term),
    Set(Term),
    /// An array or a function.
    Map(Term, Term),
    /// A datatype or a tuple.
    Data,
}

/// A constructor of one datatype, with the types of its fields.
pub(crate) struct Constructor {
    /// A tuple has none.
    pub(crate) symbol: Option<Term>,
    pub(crate) fields: Vec<Term>,
}

impl World {
    pub(crate) fn sort(&mut self, ty: Term) -> Option<Sort> {
        self.sort_within(ty, DEEPEST)
    }

    fn sort_within(&mut self, ty: Term, depth: u32) -> Option<Sort> {
        if let Some(&sort) = self.sorts.get(&ty) {
            return sort;
        }
        let sort = self.read_sort(ty, depth.checked_sub(1)?);
        if self.kernel.terms.is_lasting(ty) && depth == DEEPEST {
            self.sorts.insert(ty, sort);
        }
        sort
    }

    fn read_sort(&mut self, ty: Term, depth: u32) -> Option<Sort> {
        let (head, arguments) = self.kernel.terms.spine(ty);
        let arrow = self.kernel.terms.split(Kind::Arrow, ty);
        let sort = match (arrow, self.kernel.name(head), &arguments[..]) {
            _ if !self.kernel.terms.is_value(ty) => return None,
            (Some((domain, range)), ..) => Sort::Map(domain, range),
            _ if matches!(self.kernel.attribute(head), Attribute::Datatype(_)) => Sort::Data,
            _ if self.is_own(head) => Sort::Uninterpreted,
            (_, Some("BitVec"), &[width]) => {
                return self.kernel.terms.as_integer(width)?.to_u32().filter(|&width| width <= WIDEST).map(Sort::Bits);
            }
            (_, Some("Bool"), []) => Sort::Bool,
            (_, Some("Int"), []) => Sort::Int,
            (_, Some("Real"), []) => Sort::Real,
            (_, Some("Char" | "@Char"), []) => Sort::Char,
            (_, Some("String"), []) => Sort::String,
            (_, Some("RegLan"), []) => Sort::Language,
            (_, Some("Seq"), &[element]) => Sort::Sequence(element),
            (_, Some("Set"), &[element]) => Sort::Set(element),
            (_, Some("Array"), &[index, element]) => Sort::Map(index, element),
            (_, Some("UnitTuple"), []) => Sort::Data,
            (_, Some("Tuple"), &[_, rest]) if self.is_tuple(rest) => Sort::Data,
            _ => return None,
        };
        // A function's further arguments are not nested in it.
        let (domains, range) = self.kernel.domains_and_range(ty);
        let parts = if arrow.is_some() { [domains, vec![range]].concat() } else { arguments };
        for part in parts {
            self.sort_within(part, depth).filter(|&part| part != Sort::Language)?;
        }
        let is_string = matches!(sort, Sort::Sequence(element) if self.sort(element) == Some(Sort::Char));
        let is_type = self.type_of(ty) == Some(Term::TYPE);
        is_type.then_some(if is_string { Sort::String } else { sort })
    }

    pub(crate) fn is_tuple(&self, ty: Term) -> bool {
        let head = self.kernel.terms.spine(ty).0;
        !self.is_own(head) && matches!(self.kernel.name(head), Some("Tuple" | "UnitTuple"))
    }

    /// The constructors of a datatype. A tuple has one, whose fields are its first component and the rest.
    pub(crate) fn constructors(&mut self, ty: Term) -> Option<Vec<Constructor>> {
        let (head, arguments) = self.kernel.terms.spine(ty);
        let Attribute::Datatype(list) = self.kernel.attribute(head) else {
            return self.is_tuple(ty).then(|| vec![Constructor { symbol: None, fields: arguments }]);
        };
        let symbols: Vec<Term> = self.kernel.terms.elements(Term::CONS, list).collect();
        let constructor = |symbol: Term| {
            let (profile, mut parameters) = (self.profile(symbol)?, Bindings::default());
            self.kernel.terms.matches(profile.range, ty, &mut parameters).then_some(())?;
            let fields = profile.domains.iter().map(|&field| self.kernel.instantiate(field, parameters.clone()).ok());
            Some(Constructor { symbol: Some(symbol), fields: fields.collect::<Option<_>>()? })
        };
        symbols.into_iter().map(constructor).collect()
    }

    /// All the values of a type, where each uninterpreted sort has `size`. `None` if there are too many.
    pub(crate) fn domain(&mut self, ty: Term, size: u32) -> Option<Rc<[Value]>> {
        self.domain_outside(ty, size, &mut Vec::new())
    }

    /// A type that is part of itself, or of too long a chain, is infinite.
    fn domain_outside(&mut self, ty: Term, size: u32, enclosing: &mut Vec<Term>) -> Option<Rc<[Value]>> {
        if let Some(domain) = self.domains.get(&(ty, size)) {
            return domain.clone();
        } else if enclosing.contains(&ty) || enclosing.len() > LARGEST_DOMAIN {
            return None;
        }
        enclosing.push(ty);
        let domain = self.enumerate(ty, size, enclosing).filter(|all| all.len() <= LARGEST_DOMAIN).map(Rc::from);
        enclosing.pop();
        if self.kernel.terms.is_lasting(ty) {
            self.domains.insert((ty, size), domain.clone());
        }
        domain
    }

    fn enumerate(&mut self, ty: Term, size: u32, enclosing: &mut Vec<Term>) -> Option<Vec<Value>> {
        match self.sort(ty)? {
            Sort::Bool => Some(vec![false.into(), true.into()]),
            Sort::Bits(width @ ..=5) => Some((0..1 << width).map(|bits| Value::Bits(width, bits.into())).collect()),
            Sort::Uninterpreted => Some((0..size).map(Value::Element).collect()),
            Sort::Set(element) => {
                let elements = self.domain_outside(element, size, enclosing)?;
                let choices =
                    product(elements.iter().map(|element| vec![None, Some(element.clone())]), LARGEST_DOMAIN)?;
                Some(choices.into_iter().map(|members| Value::set(members.into_iter().flatten().collect())).collect())
            }
            Sort::Map(key, value) => {
                let values = self.domain_outside(value, size, enclosing)?;
                let keys = self.domain_outside(key, size, enclosing);
                let listed = if values.len() == 1 { &[][..] } else { keys.as_deref()? };
                let tables = product(listed.iter().map(|_| values.to_vec()), LARGEST_DOMAIN)?;
                let entries = |table: Vec<Value>| listed.iter().cloned().zip(table).collect();
                tables.into_iter().map(|table| Value::map(keys.as_deref(), values[0].clone(), entries(table))).collect()
            }
            Sort::Data => {
                let mut all = Vec::new();
                for (index, constructor) in self.constructors(ty)?.into_iter().enumerate() {
                    let fields = constructor.fields.iter().map(|&field| self.domain_outside(field, size, enclosing));
                    let fields: Vec<Vec<Value>> = fields.map(|all| Some(all?.to_vec())).collect::<Option<_>>()?;
                    all.extend(product(fields, LARGEST_DOMAIN)?.into_iter().map(|row| Value::Data(index, row.into())));
                }
                Some(all).filter(|all| !all.is_empty())
            }
            _ => None,
        }
    }

    /// The term of literals and constructors for a value, if there is one.
    pub(crate) fn term(&mut self, value: &Value, ty: Term) -> Option<Term> {
        let Value::Data(index, fields) = value else { return self.literal(value, ty) };
        let constructor = self.constructors(ty)?.swap_remove(*index);
        let mut term = constructor.symbol?;
        for (field, &field_type) in fields.iter().zip(&constructor.fields) {
            let argument = self.term(field, field_type)?;
            term = self.kernel.terms.apply(term, argument);
        }
        (self.type_of(term) == Some(ty)).then_some(term)
    }

    /// The literal of this type for a value, if there is one.
    pub(crate) fn literal(&mut self, value: &Value, ty: Term) -> Option<Term> {
        let literal = match (value, self.sort(ty)?) {
            (&Value::Bool(truth), _) => return Some(truth.into()),
            (Value::Number(number), Sort::Int) if number.is_integer() => kernel::Value::Integer(number.clone()),
            (Value::Number(number), Sort::Real) => kernel::Value::Rational(number.clone()),
            (Value::Bits(width, number), _) => kernel::Value::Binary(*width, number.clone()),
            (_, Sort::String) => kernel::Value::String(value.codes()?.into()),
            _ => return None,
        };
        let literal = self.kernel.terms.literal(literal);
        (self.type_of(literal) == Some(ty)).then_some(literal)
    }
}

/// Every way to take one item from each column, unless there are more than `most`.
pub(crate) fn product<T: Clone>(columns: impl IntoIterator<Item = Vec<T>>, most: usize) -> Option<Vec<Vec<T>>> {
    columns.into_iter().try_fold(vec![Vec::new()], |rows: Vec<Vec<T>>, column| {
        let extend = |row: &Vec<T>| column.iter().map(|item| [row, std::slice::from_ref(item)].concat()).collect();
        (rows.len() * column.len() <= most).then(|| rows.iter().flat_map::<Vec<_>, _>(extend).collect())
    })
}
