//! Models: values for what SMT-LIB leaves open, drawn at random when first needed.
//!
//! Values are few and often repeated, so that different terms are often equal.

use std::rc::Rc;

use super::regex::Regex;
use super::value::Value;
use super::world::{Sort, World};
use crate::search::notation::Printer;
use crate::trusted::kernel::{CODE_POINTS, Kernel, Number, Term};

/// The nesting of a drawn value, past which only what its sort forces is added; and past which drawing fails.
const SHALLOW: u32 = 3;
const DEEPEST: u32 = 10;

/// What a model gives a value to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// A constant or a free variable; or an operator, for the arguments on which it is not specified.
    Term(Term),
    /// A function that several operators share, by its name.
    Named(&'static str),
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) unknown: Unknown,
    pub(crate) ty: Term,
    pub(crate) value: Value,
}

#[derive(Clone, Default)]
pub(crate) struct Model {
    pub(crate) entries: Vec<Entry>,
    /// The number of elements of each uninterpreted sort, once that has mattered.
    pub(crate) size: Option<u32>,
    /// Literals of the formulas at hand, with their types, to draw values near.
    hints: Rc<[(Term, Value)]>,
}

impl Model {
    /// An empty model, for formulas with these subterms.
    pub(crate) fn near(world: &mut World, subterms: &[Term]) -> Model {
        let hint = |&term: &Term| {
            let value = Value::from(world.kernel.terms.value(term)?);
            Some((world.type_of(term)?, value))
        };
        Model { hints: subterms.iter().filter_map(hint).collect(), ..Model::default() }
    }

    /// Whether anything has been asked of it.
    pub(crate) fn was_consulted(&self) -> bool {
        !self.entries.is_empty() || self.size.is_some()
    }

    pub(crate) fn clear(&mut self) {
        (self.entries, self.size) = (Vec::new(), None);
    }

    pub(super) fn value(&mut self, world: &mut World, unknown: Unknown, ty: Term) -> Option<Value> {
        if let Some(entry) = self.entries.iter().find(|entry| entry.unknown == unknown && entry.ty == ty) {
            return Some(entry.value.clone());
        }
        let value = self.draw(world, ty)?;
        self.entries.push(Entry { unknown, ty, value: value.clone() });
        Some(value)
    }

    /// Whether a function has so many arguments that a table drawn at random would ignore most, and has no value yet.
    pub(super) fn lacks_wide_function(&self, function: Term, arity: usize) -> bool {
        arity > SHALLOW as usize && self.entries.iter().all(|entry| entry.unknown != Unknown::Term(function))
    }

    /// Makes the function one that is constant but at these arguments, so that each of them matters.
    pub(super) fn single_out(&mut self, world: &mut World, function: Term, arguments: Vec<Value>) -> Option<()> {
        let ty = world.type_of(function)?;
        let (domains, range) = world.kernel.domains_and_range(ty);
        if domains.len() != arguments.len() {
            return None;
        }
        let mut elsewhere = self.draw(world, range)?;
        let mut value = (0..4).find_map(|_| self.draw(world, range).filter(|v| v.is_plain() && *v != elsewhere))?;
        for (domain, argument) in domains.into_iter().zip(arguments).rev() {
            let keys = self.domain(world, domain);
            value = Value::map(keys.as_deref(), elsewhere.clone(), vec![(argument, value)])?;
            elsewhere = Value::map(keys.as_deref(), elsewhere, Vec::new())?;
        }
        self.entries.push(Entry { unknown: Unknown::Term(function), ty, value });
        Some(())
    }

    fn size(&mut self, world: &mut World) -> u32 {
        *self.size.get_or_insert_with(|| [1, 2, 2, 2, 3, 3][world.rng.usize(..6)])
    }

    pub(super) fn domain(&mut self, world: &mut World, ty: Term) -> Option<Rc<[Value]>> {
        let (one, two) = (world.domain(ty, 1)?, world.domain(ty, 2));
        if two.is_some_and(|two| two.len() == one.len()) {
            return Some(one);
        }
        let size = self.size(world);
        world.domain(ty, size)
    }

    /// The values of a type that it and its formulas have.
    pub(super) fn values(&self, ty: Term) -> impl Iterator<Item = &Value> {
        let assigned = self.entries.iter().map(|entry| (entry.ty, &entry.value));
        let all = assigned.chain(self.hints.iter().map(|(ty, value)| (*ty, value)));
        all.filter(move |&(other, _)| other == ty).map(|(_, value)| value)
    }

    pub(crate) fn draw(&mut self, world: &mut World, ty: Term) -> Option<Value> {
        self.draw_at(world, ty, 0)
    }

    fn draw_at(&mut self, world: &mut World, ty: Term, depth: u32) -> Option<Value> {
        let sort = world.sort(ty).filter(|&sort| depth < DEEPEST && (depth == 0 || sort != Sort::Language))?;
        let known: Vec<&Value> = self.values(ty).collect();
        let known = world.rng.choice(known).cloned();
        let (rng, count) = (&mut world.rng, if depth < SHALLOW { 12 } else { 1 });
        let count = [0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 4][rng.usize(..count)];
        Some(match (sort, known, rng.u32(..20)) {
            (Sort::Bool, ..) => rng.bool().into(),
            (_, Some(known), ..6) => known,
            (_, Some(Value::Number(near)), 6..8) => (&near + &[-1, 1][rng.usize(..2)].into()).into(),
            (Sort::Real, _, 8..14) => {
                (&Number::from(rng.i64(-5..8)) * &Number::from(rng.i64(2..5)).reciprocal()?).into()
            }
            (Sort::Int, _, 19) => {
                Number::from([9, 10, 16, 48, 57, 97, CODE_POINTS.into(), -100][rng.usize(..8)]).into()
            }
            (Sort::Int | Sort::Real, ..) => {
                Number::from([-3, -2, -1, -1, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4][rng.usize(..14)]).into()
            }
            (Sort::Bits(width), _, ..10) => {
                let half = Number::power_of_two(width.saturating_sub(1));
                Value::bits(width, &(&[0.into(), half][rng.usize(..2)] + &rng.i64(-1..=1).into()))?
            }
            (Sort::Bits(width), ..) => {
                let bits =
                    (0..width.div_ceil(32)).fold(0.into(), |n: Number, _| &n.shift(32) + &rng.i64(0..1 << 32).into());
                Value::bits(width, &bits)?
            }
            (Sort::Char, ..) => Value::Element(alphabet(rng)[0].into()),
            (Sort::Uninterpreted, ..) => {
                let size = self.size(world);
                Value::Element(world.rng.u32(..size))
            }
            (_, Some(Value::Sequence(part)), 6..10) if part.len() < 8 => {
                let Value::Sequence(other) = self.draw_at(world, ty, depth + 1)? else { return None };
                Value::Sequence(if world.rng.bool() { [part, other] } else { [other, part] }.concat().into())
            }
            (Sort::String, ..) => {
                let letters = alphabet(rng);
                Value::text((0..count).map(|_| letters[rng.usize(..letters.len())].into()))
            }
            (Sort::Language, ..) => Value::Language(Regex::draw(rng, 2)),
            (Sort::Sequence(element), ..) => {
                Value::Sequence(self.draw_all(world, &vec![element; count], depth)?.into())
            }
            (Sort::Set(element), ..) => Value::set(self.draw_all(world, &vec![element; count], depth)?),
            (Sort::Map(key, value), ..) => {
                // A function of many arguments ignores most, so that its table stays small and any one can matter.
                let arity = world.kernel.domains_and_range(ty).0.len();
                if arity > SHALLOW as usize && world.rng.usize(..arity) > 0 {
                    let default = self.draw_at(world, value, depth)?;
                    return Value::map(self.domain(world, key).as_deref(), default, Vec::new());
                }
                let default = self.draw_at(world, value, depth + 1)?;
                let keys = self.draw_all(world, &vec![key; count + usize::from(depth == 0) * 2], depth)?;
                let values = self.draw_all(world, &vec![value; keys.len()], depth)?;
                Value::map(self.domain(world, key).as_deref(), default, keys.into_iter().zip(values).collect())?
            }
            (Sort::Data, ..) => {
                let constructors = world.constructors(ty)?;
                let simplest = (0..constructors.len()).min_by_key(|&index| constructors[index].fields.len())?;
                let index = if depth < SHALLOW { world.rng.usize(..constructors.len()) } else { simplest };
                Value::Data(index, self.draw_all(world, &constructors[index].fields, depth)?.into())
            }
        })
    }

    fn draw_all(&mut self, world: &mut World, types: &[Term], depth: u32) -> Option<Vec<Value>> {
        types.iter().map(|&ty| self.draw_at(world, ty, depth + 1)).collect()
    }

    /// One line for each entry. `show` writes a term.
    pub(crate) fn describe(&self, world: &mut World, show: impl Fn(&mut Kernel, Term) -> String) -> Vec<String> {
        let mut lines = Vec::new();
        for Entry { unknown, ty, value } in &self.entries {
            let name = match *unknown {
                Unknown::Named(name) => name.to_owned(),
                Unknown::Term(term) => {
                    let specified = world.meaning(term).arity() > 0;
                    show(&mut world.kernel, term) + if specified { ", where it is not specified," } else { "" }
                }
            };
            lines.push(format!("{name} = {}", describe(world, value, *ty).unwrap_or_default()));
        }
        lines.extend(self.size.map(|size| format!("the size of each uninterpreted sort is {size}")));
        lines
    }
}

/// Mostly two letters, so that strings often overlap.
fn alphabet(rng: &mut fastrand::Rng) -> &'static [u8] {
    [&b"a"[..], b"ab", b"ab", b"ba", b"ba", b"cab", b"01", b"109a", b"AZz/:"][rng.usize(..9)]
}

fn describe(world: &mut World, value: &Value, ty: Term) -> Option<String> {
    if let Some(literal) = world.literal(value, ty) {
        return Some(Printer::exact(&mut world.kernel).print(literal));
    }
    let sort = world.sort(ty)?;
    let mut all =
        |values: &[Value], ty: Term| values.iter().map(|v| describe(world, v, ty)).collect::<Option<Vec<_>>>();
    Some(match (value, sort) {
        (Value::Number(number), _) => number.to_string(),
        (Value::Sequence(elements), Sort::Sequence(ty)) => format!("[{}]", all(elements, ty)?.join(", ")),
        (Value::Set(members), Sort::Set(ty)) => format!("{{{}}}", all(members, ty)?.join(", ")),
        (Value::Language(language), _) => language.to_string(),
        (Value::Element(index), _) => format!("{}#{index}", Printer::brief(&mut world.kernel).print(ty)),
        (Value::Map(map), Sort::Map(key, value)) => {
            let mut cases = String::new();
            for (from, to) in &map.exceptions {
                cases += &format!("{} -> {}, ", describe(world, from, key)?, describe(world, to, value)?);
            }
            format!("{{{cases}_ -> {}}}", describe(world, &map.default, value)?)
        }
        (Value::Data(index, fields), _) => {
            let constructor = world.constructors(ty)?.swap_remove(*index);
            let name = constructor.symbol.and_then(|symbol| world.kernel.name(symbol));
            let mut words = vec![name.unwrap_or(if fields.is_empty() { "tuple.unit" } else { "_ tuple" }).to_owned()];
            for (field, &ty) in fields.iter().zip(&constructor.fields) {
                words.push(describe(world, field, ty)?);
            }
            if fields.is_empty() { words.concat() } else { format!("({})", words.join(" ")) }
        }
        _ => format!("{value:?}"),
    })
}
