//! Small values for the widths and the indices of a case, so that SMT-LIB's own bit-vectors can state it.

use rustc_hash::FxHashMap;

use super::symbolic::{Call, Case, Category, Ground};
use crate::tools::soundness::semantics::World;
use crate::trusted::kernel::{Kind, Term};

const WIDEST: i64 = 64;
const MOST_TRIALS: usize = 60_000;

/// The symbols whose arguments but the last are indices.
const INDEXED: &str = "extract repeat zero_extend sign_extend rotate_left rotate_right @bit";

/// A value for some of the unknowns that are integers.
#[derive(Clone, Default)]
pub(super) struct Numerals(pub(super) FxHashMap<Term, i64>);

impl Numerals {
    /// The value of an integer, or 1 or 0 for that of a formula, if these values settle it.
    pub(super) fn value(&self, world: &World, ground: &Ground, case: &Case, term: Term) -> Option<i64> {
        let kernel = &world.kernel;
        if term == Term::TRUE || term == Term::FALSE {
            return Some((term == Term::TRUE).into());
        } else if let Some(number) = kernel.terms.as_integer(term) {
            return number.to_i64();
        }
        let (head, arguments) = kernel.terms.spine(term);
        if kernel.terms.kind(head) != Kind::Constant {
            return self.0.get(&term).copied();
        }
        let value = |position: usize| self.value(world, ground, case, arguments[position]);
        match (kernel.name(head)?, arguments.len()) {
            ("@bvsize", 1) => self.value(world, ground, case, ground.width_of(world, *case.types.get(&arguments[0])?)?),
            ("not", 1) => Some(1 - value(0)?),
            ("-", 1) => value(0)?.checked_neg(),
            ("int.pow2", 1) => value(0).filter(|exponent| (0..62).contains(exponent)).map(|exponent| 1 << exponent),
            (name, 2) => binary(name, value(0)?, value(1)?),
            _ => None,
        }
    }
}

fn binary(name: &str, a: i64, b: i64) -> Option<i64> {
    match name {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "mod" if b != 0 => a.checked_rem_euclid(b),
        "=" => Some((a == b).into()),
        "<" => Some((a < b).into()),
        "<=" => Some((a <= b).into()),
        ">" => Some((a > b).into()),
        ">=" => Some((a >= b).into()),
        _ => None,
    }
}

/// Lists the values that a case's conditions do not rule out.
pub(super) struct Enumeration<'a> {
    world: &'a mut World,
    ground: &'a Ground,
    case: &'a Case,
    /// The unknowns that need a value, each with whether it is a width.
    wanted: Vec<(Term, bool)>,
    widest: i64,
    trials: usize,
    found: Vec<Numerals>,
}

impl<'a> Enumeration<'a> {
    pub(super) fn new(world: &'a mut World, ground: &'a Ground, case: &'a Case, widest: i64) -> Enumeration<'a> {
        let mut wanted = Vec::new();
        let computed = case.computed.iter().flat_map(|call| call.arguments.iter().copied().chain([call.result]));
        let roots = [case.roots(), computed.collect()].concat();
        for term in world.kernel.terms.subterms(&roots, |_| true) {
            let types = world.kernel.terms.subterms(case.types.get(&term).copied().as_slice(), |_| true);
            wanted.extend(types.into_iter().filter_map(|ty| ground.width_of(world, ty)).map(|width| (width, true)));
            if let Some(Category::Binary(width)) = case.unknowns.get(&term).and_then(|unknown| unknown.category) {
                wanted.push((width, true));
            }
            let (head, arguments) = world.kernel.terms.spine(term);
            if INDEXED.split(' ').any(|name| world.kernel.name(head) == Some(name)) && case.types.contains_key(&term) {
                let indices = world.kernel.terms.parameters(&arguments[..arguments.len().saturating_sub(1)]);
                wanted.extend(indices.into_iter().map(|index| (index, false)));
            }
        }
        let is_integer = |term: &Term| {
            let sort = case.types.get(term).copied();
            case.unknowns.get(term).is_some_and(|unknown| {
                unknown.category == Some(Category::Integer)
                    || sort.is_some() && sort == ground.literal_sort(Category::Integer)
            })
        };
        // What a wanted integer is computed from is wanted too.
        let mut position = 0;
        while let Some(&(term, _)) = wanted.get(position) {
            let sources = case.computed.iter().filter(|call| call.result == term).flat_map(|call| &call.arguments);
            let new: Vec<Term> = sources.copied().filter(|source| wanted.iter().all(|own| own.0 != *source)).collect();
            wanted.extend(new.into_iter().map(|source| (source, false)));
            position += 1;
        }
        wanted.retain(|(term, _)| is_integer(term));
        wanted.sort_by_key(|&(term, is_width)| (term, !is_width));
        wanted.dedup_by_key(|own| own.0);
        wanted.sort_by_key(|&(term, is_width)| (case.computed.iter().any(|call| call.result == term), !is_width));
        Enumeration { world, ground, case, wanted, widest, trials: 0, found: Vec::new() }
    }

    /// `None` if there are too many to try.
    pub(super) fn all(mut self) -> Option<Vec<Numerals>> {
        self.extend(Numerals::default());
        (self.trials <= MOST_TRIALS).then_some(self.found)
    }

    /// Those of these values that are wanted, if they are all and fit.
    pub(super) fn given(mut self, values: &Numerals) -> Option<Numerals> {
        let wanted = self.wanted.iter().filter_map(|&(term, _)| Some((term, *values.0.get(&term)?)));
        let mut numerals = Numerals(wanted.collect());
        self.settle(&mut numerals).then_some(numerals)
    }

    fn extend(&mut self, mut numerals: Numerals) {
        self.trials += 1;
        if self.trials > MOST_TRIALS || !self.settle(&mut numerals) {
            return;
        }
        let Some(&(term, is_width)) = self.wanted.iter().find(|(term, _)| !numerals.0.contains_key(term)) else {
            return self.found.push(numerals);
        };
        for value in if is_width { 0..=self.widest } else { -1..=2 * self.widest } {
            let mut more = numerals.clone();
            more.0.insert(term, value);
            self.extend(more);
        }
    }

    /// Adds the values that follow, and tells whether the case's conditions can still hold.
    fn settle(&mut self, numerals: &mut Numerals) -> bool {
        let case = self.case;
        loop {
            let before = numerals.0.len();
            if !case.computed.iter().all(|call| self.compute(call, numerals)) {
                return false;
            }
            for clause in &case.hypotheses {
                let value = |term| numerals.value(self.world, self.ground, case, term);
                if clause.iter().all(|&(sign, atom)| value(atom) == Some((!sign).into())) {
                    return false;
                }
                // A premise may give an index its value.
                if let [(true, atom)] = clause[..]
                    && let Some((left, right)) = crate::tools::soundness::instance::equation(self.world, atom)
                    && let Some((unknown, known)) = [(left, right), (right, left)].into_iter().find(|&(side, other)| {
                        value(side).is_none() && value(other).is_some() && self.wanted.iter().any(|own| own.0 == side)
                    })
                    && let Some(number) = value(known)
                {
                    numerals.0.insert(unknown, number);
                }
            }
            if numerals.0.len() == before {
                let is_in_range = |&(term, is_width): &(Term, bool)| {
                    let least = if is_width || case.unknowns[&term].is_natural { 0 } else { -WIDEST };
                    numerals.0.get(&term).is_none_or(|value| (least..=WIDEST).contains(value))
                };
                return self.wanted.iter().all(is_in_range);
            }
        }
    }

    fn compute(&mut self, call: &Call, numerals: &mut Numerals) -> bool {
        let mut arguments = call.arguments.clone();
        for argument in &mut arguments {
            if let Some(&number) = numerals.0.get(argument) {
                *argument = self.world.kernel.terms.integer(number);
            } else if !self.world.kernel.terms.is_value(*argument) {
                return true;
            }
        }
        self.world.kernel.commit();
        let Ok(result) = self.world.kernel.call(call.callee, &arguments) else { return true };
        let Some(number) = numerals.value(self.world, self.ground, self.case, result) else { return true };
        match numerals.value(self.world, self.ground, self.case, call.result) {
            Some(expected) => expected == number,
            None => {
                if self
                    .case
                    .unknowns
                    .get(&call.result)
                    .is_some_and(|unknown| unknown.category == Some(Category::Integer))
                {
                    numerals.0.insert(call.result, number);
                }
                true
            }
        }
    }
}
