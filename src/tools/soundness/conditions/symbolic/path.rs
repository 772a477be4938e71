//! One path through a rule: the unknowns that stand for its inputs, and what the choices so far say of them.
//!
//! A path is run from its start each time, with its choices given. Whatever is left out of its conditions only lets it
//! stand for more steps, so a proof for all paths is one for all steps.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lemmas::Lemma;
use super::{Ground, Recursion};
use crate::tools::soundness::semantics::World;
use crate::trusted::kernel::{Kind, Limit, Term, Value};

/// Why a path ends without a result.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) enum Stop {
    /// The rule does not apply, or no step takes this path.
    Stuck,
    /// The path is longer than the bound.
    Cut,
    /// Under [`Path::certainly`]: the result depends on a further choice.
    Undetermined,
    /// No condition can be written, for this reason.
    Unsupported(String),
}

pub(super) type Run<T> = Result<T, Stop>;

impl From<Limit> for Stop {
    fn from(_: Limit) -> Stop {
        Stop::too_large()
    }
}

impl Stop {
    pub(crate) fn too_large() -> Stop {
        Stop::Unsupported("it has too many cases".into())
    }
}

/// The kinds of literal that front ends make.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Category {
    Integer,
    Rational,
    /// With its width.
    Binary(Term),
    String,
}

impl Category {
    pub(super) fn is_like(self, other: Category) -> bool {
        self.bit() == other.bit()
    }

    /// Its place in a set of categories.
    pub(super) fn bit(self) -> u8 {
        match self {
            Category::Integer => 1,
            Category::Rational => 2,
            Category::Binary(_) => 4,
            Category::String => 8,
        }
    }
}

/// What is known of a term that could be any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Unknown {
    pub(super) binding: Option<Term>,
    /// If it is a literal.
    pub(crate) category: Option<Category>,
    /// The kinds of literal that it is not.
    pub(super) excluded: u8,
    /// Whether it is a numeral that is not negative.
    pub(crate) is_natural: bool,
    /// If it is well-typed.
    pub(super) sort: Option<Term>,
}

/// That a program or an operator has this result on these arguments.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) callee: Term,
    pub(crate) arguments: Vec<Term>,
    pub(crate) result: Term,
}

/// That no values of the `wild` unknowns make the two lists the same.
#[derive(Clone)]
pub(super) struct Mismatch {
    pub(super) left: Rc<[Term]>,
    pub(super) right: Rc<[Term]>,
    pub(super) wild: std::ops::Range<usize>,
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) unknowns: Vec<Unknown>,
    /// Calls of operators on literals, whose meaning the solver is told.
    pub(super) computed: Vec<Call>,
    /// Calls of which only their lemmas and contracts are known.
    pub(super) opaque: Vec<Call>,
    pub(super) lemmas: Vec<Lemma>,
    pub(super) mismatches: Vec<Mismatch>,
    pub(super) ill_typed: Vec<Term>,
    pub(super) types: FxHashMap<Term, Term>,
    /// How often an unknown has been bound.
    pub(super) bound: usize,
    /// Whether an unknown has been taken for a function, though it might be a binder or be polymorphic.
    pub(super) has_function_head: bool,
    /// Whether one has been taken to be no application, by a program with many cases that has called itself.
    pub(super) has_plain_operand: bool,
}

pub(super) struct Path<'a> {
    pub(super) world: &'a mut World,
    pub(super) ground: &'a mut Ground,
    pub(super) recursion: Recursion,
    /// The programs whose contracts may be used, and those that were.
    pub(super) contracts: &'a FxHashMap<Term, Term>,
    pub(super) used: BTreeSet<Term>,
    /// Each choice that is given or was made, and the number of its options.
    pub(super) choices: Vec<(usize, usize)>,
    pub(super) taken: usize,
    /// How often an option other than the last was chosen, as when a test succeeds.
    pub(super) findings: usize,
    /// Under [`Path::certainly`], the unknowns from before it, of which nothing more may be said.
    pub(super) frozen: Option<usize>,
    /// The programs that are running, each with the choices taken before it.
    pub(super) running: Vec<(Term, usize)>,
    pub(super) state: State,
    /// The comparisons that this path and the later ones may still make.
    pub(super) effort: &'a mut usize,
}

impl Path<'_> {
    /// One of so many options.
    pub(super) fn choose(&mut self, options: usize) -> Run<usize> {
        match options {
            0 => return Err(Stop::Stuck),
            1 => return Ok(0),
            _ => self.expect_free()?,
        }
        if self.taken == self.choices.len() {
            self.choices.push((0, options));
        }
        let (chosen, _) = self.choices[self.taken];
        self.taken += 1;
        self.findings += usize::from(chosen + 1 < options);
        if matches!(self.recursion, Recursion::Sized(most) if self.findings > most) {
            Err(Stop::Cut)
        } else {
            Ok(chosen)
        }
    }

    pub(super) fn either(&mut self) -> Run<bool> {
        Ok(self.choose(2)? == 0)
    }

    /// Comes before anything that adds a condition.
    pub(super) fn expect_free(&self) -> Run<()> {
        if self.frozen.is_some() { Err(Stop::Undetermined) } else { Ok(()) }
    }

    /// What `run` gives for every step on the path, if it needs no choice and no further condition.
    pub(super) fn certainly<T>(&mut self, run: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        let before = self.state.clone();
        let outer = self.frozen.replace(before.unknowns.len());
        let depth = self.running.len();
        let outcome = run(self);
        self.frozen = outer;
        if outcome.is_err() {
            self.state = before;
            self.running.truncate(depth);
        }
        outcome
    }

    pub(super) fn fresh(&mut self) -> Term {
        self.state.unknowns.push(Unknown::default());
        self.ground.unknown(self.world, self.state.unknowns.len() - 1)
    }

    pub(super) fn fresh_literal(&mut self, category: Category) -> Term {
        let term = self.fresh();
        self.unknown_mut(term).category = Some(category);
        term
    }

    pub(super) fn fresh_natural(&mut self) -> Term {
        let term = self.fresh_literal(Category::Integer);
        self.unknown_mut(term).is_natural = true;
        term
    }

    /// What is known of a resolved term, if it is an unknown.
    pub(super) fn unknown(&self, term: Term) -> Option<&Unknown> {
        self.state.unknowns.get(*self.ground.numbers.get(&term)?)
    }

    pub(super) fn unknown_mut(&mut self, term: Term) -> &mut Unknown {
        &mut self.state.unknowns[self.ground.numbers[&term]]
    }

    /// Whether a resolved term is an unknown that need not be a literal.
    pub(super) fn is_open(&self, term: Term) -> bool {
        self.unknown(term).is_some_and(|unknown| unknown.category.is_none())
    }

    /// Comes before anything is added to what is known of this unknown.
    pub(super) fn expect_own(&self, unknown: Term) -> Run<()> {
        if self.frozen.is_some_and(|count| self.ground.numbers[&unknown] < count) {
            Err(Stop::Undetermined)
        } else {
            Ok(())
        }
    }

    /// The term, or what it is bound to.
    fn shallow(&self, mut term: Term) -> Term {
        while let Some(binding) = self.unknown(term).and_then(|unknown| unknown.binding) {
            term = binding;
        }
        term
    }

    /// The term with every bound unknown replaced.
    pub(super) fn resolve(&mut self, term: Term) -> Term {
        self.resolve_among(term, &mut FxHashMap::default())
    }

    fn resolve_among(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        let term = self.shallow(term);
        let terms = &self.world.kernel.terms;
        let (false, Some((left, right))) = (terms.is_ground(term), terms.children(term)) else { return term };
        if let Some(&resolved) = done.get(&term) {
            return resolved;
        }
        let kind = terms.kind(term);
        let left = self.resolve_among(left, done);
        let right = self.resolve_among(right, done);
        let resolved = self.world.kernel.terms.pair(kind, left, right);
        done.insert(term, resolved);
        resolved
    }

    pub(super) fn resolve_all(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.resolve(term)).collect()
    }

    /// The kind of literal that a resolved term is known to be.
    pub(super) fn category(&mut self, term: Term) -> Option<Category> {
        match self.world.kernel.terms.value(term) {
            Some(Value::Integer(_)) => Some(Category::Integer),
            Some(Value::Rational(_)) => Some(Category::Rational),
            Some(&Value::Binary(width, _)) => Some(Category::Binary(self.world.kernel.terms.integer(width.into()))),
            Some(Value::String(_)) => Some(Category::String),
            Some(_) => None,
            None => self.unknown(term)?.category,
        }
    }

    /// Makes the pairs the same, and gives the unknowns that this binds. After `None`, the state must be restored.
    pub(super) fn unify(&mut self, left: &[Term], right: &[Term]) -> Option<Vec<Term>> {
        let mut pending: Vec<(Term, Term)> = left.iter().copied().zip(right.iter().copied()).rev().collect();
        let mut bound = Vec::new();
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.shallow(a), self.shallow(b));
            if a == b {
                continue;
            }
            // The less that is known of an unknown and the later it was made, the sooner it gives way.
            let rank = |term: Term| self.unknown(term).map(|_| (self.is_open(term), self.ground.numbers[&term]));
            let (unknown, value) = if rank(a) > rank(b) { (a, b) } else { (b, a) };
            if self.unknown(unknown).is_some() {
                self.bind(unknown, value, &mut pending)?;
                bound.push(unknown);
                continue;
            }
            let terms = &self.world.kernel.terms;
            let ((a_left, a_right), (b_left, b_right)) = terms.children(a).zip(terms.split(terms.kind(a), b))?;
            pending.extend([(a_right, b_right), (a_left, b_left)]);
        }
        Some(bound)
    }

    fn bind(&mut self, unknown: Term, value: Term, pending: &mut Vec<(Term, Term)>) -> Option<()> {
        let value = self.resolve(value);
        let known = *self.unknown(unknown)?;
        let category = self.category(value);
        let terms = &self.world.kernel.terms;
        if terms.subterms(&[value], |part| !terms.is_ground(part)).contains(&unknown) {
            return None;
        }
        let is_negative = terms.as_integer(value).is_some_and(|number| number.is_negative());
        let is_excluded = category.is_some_and(|own| known.excluded & own.bit() != 0);
        if is_excluded || known.is_natural && is_negative {
            return None;
        }
        match (known.category, category) {
            (Some(Category::Binary(a)), Some(Category::Binary(b))) => pending.push((a, b)),
            (Some(own), other) if other != Some(own) => return None,
            _ => {}
        }
        if self.unknown(value).is_some() {
            let heir = self.unknown_mut(value);
            heir.is_natural |= known.is_natural;
            heir.excluded |= known.excluded;
        }
        self.unknown_mut(unknown).binding = Some(value);
        Some(())
    }

    /// Chooses whether the lists are the same for some values of the unknowns from the number `wild` on.
    /// If they `must` be, the other choice is left out.
    pub(super) fn decide(&mut self, left: &[Term], right: &[Term], wild: usize, must: bool) -> Run<bool> {
        *self.effort = self.effort.checked_sub(1 + self.state.mismatches.len() / 4).ok_or_else(Stop::too_large)?;
        let before = self.state.unknowns.clone();
        let Some(bound) = self.unify(left, right) else {
            self.state.unknowns = before;
            return Ok(false);
        };
        let older: Vec<Term> = bound.iter().copied().filter(|unknown| self.ground.numbers[unknown] < wild).collect();
        if !older.is_empty() && self.is_contradictory() {
            self.state.unknowns = before;
            return Ok(false);
        }
        if !older.is_empty() && !must && !self.either()? {
            let mismatch = Mismatch { left: left.into(), right: right.into(), wild: wild..before.len() };
            self.state.mismatches.push(mismatch);
            self.state.unknowns = before;
            return Ok(false);
        }
        for unknown in bound {
            self.expect_own(unknown)?;
            self.state.bound += usize::from(self.ground.numbers[&unknown] < wild);
            if let Some(sort) = self.state.unknowns[self.ground.numbers[&unknown]].sort {
                self.require_sort(unknown, sort)?;
            }
        }
        Ok(true)
    }

    pub(super) fn equal(&mut self, a: Term, b: Term) -> Run<bool> {
        self.decide(&[a], &[b], self.state.unknowns.len(), false)
    }

    pub(super) fn require(&mut self, a: Term, b: Term) -> Run<()> {
        if self.decide(&[a], &[b], self.state.unknowns.len(), true)? { Ok(()) } else { Err(Stop::Stuck) }
    }

    /// Whether two lists that were chosen to differ are the same after all.
    pub(super) fn is_contradictory(&mut self) -> bool {
        let mismatches = std::mem::take(&mut self.state.mismatches);
        let found = mismatches.iter().any(|mismatch| self.residue(mismatch).is_some_and(|pairs| pairs.is_empty()));
        self.state.mismatches = mismatches;
        found
    }

    /// Pairs of literals, of which one must differ. `None` if the lists can also differ otherwise.
    pub(super) fn residue(&mut self, mismatch: &Mismatch) -> Option<Vec<(Term, Term)>> {
        let mut pending: Vec<(Term, Term)> =
            mismatch.left.iter().copied().zip(mismatch.right.iter().copied()).collect();
        let mut values = FxHashMap::default();
        let mut pairs = Vec::new();
        while let Some((pattern, term)) = pending.pop() {
            let (pattern, term) = (self.shallow(pattern), self.shallow(term));
            if pattern == term {
                continue;
            }
            if self.ground.numbers.get(&pattern).is_some_and(|number| mismatch.wild.contains(number)) {
                let earlier = *values.entry(pattern).or_insert(term);
                pending.push((earlier, term));
            } else if let (Some(a), Some(b)) = (self.category(pattern), self.category(term)) {
                let is_same_width = match (a, b) {
                    (Category::Binary(a), Category::Binary(b)) => self.shallow(a) == self.shallow(b),
                    _ => a == b,
                };
                if !is_same_width || self.unknown(pattern).or(self.unknown(term)).is_none() {
                    return None;
                }
                pairs.push((pattern, term));
            } else {
                let terms = &self.world.kernel.terms;
                let ((a, b), (c, d)) = terms.children(pattern).zip(terms.split(terms.kind(pattern), term))?;
                pending.extend([(a, c), (b, d)]);
            }
        }
        Some(pairs)
    }

    /// The name of a symbol of the signature, or of an operator.
    pub(super) fn name(&self, symbol: Term) -> &str {
        let kind = self.world.kernel.terms.kind(symbol);
        if matches!(kind, Kind::Constant | Kind::Operator) {
            self.world.kernel.name(symbol).unwrap_or_default()
        } else {
            ""
        }
    }
}
