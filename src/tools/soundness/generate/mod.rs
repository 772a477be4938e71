//! Makes inputs for a rule. Nothing here is trusted: the kernel has the last word on every instance.
//!
//! The rule's parameters start as *holes*. `narrow` runs its side conditions backwards, which gives holes the shapes
//! that some case matches and computes what a requirement determines. `fill` and `invent` then complete them by type.

mod fill;
mod invent;
mod long;
mod mutate;
mod narrow;
mod theme;
mod vocabulary;

pub(super) use mutate::replace;
pub(super) use theme::Theme;
pub(super) use vocabulary::Vocabulary;

use super::instance::{Form, equation};
use super::semantics::World;
use crate::trusted::kernel::{Bindings, Kind, Premises, RuleInput, Term};

/// The steps of one attempt. It also bounds the depth of recursion.
const FUEL: u32 = 3000;
/// How many calls deep a symbol is at least looked for.
const AIMING_DEPTH: u32 = 2;

#[derive(Clone, Copy)]
struct Hole {
    value: Option<Term>,
    /// The declared type of the parameter, which may have holes. The kernel does not enforce it.
    declared: Term,
    /// The operator whose list it is expected to be.
    list: Option<Term>,
    /// What a premise equates it with.
    definition: Option<Term>,
}

/// One attempt at an instance.
pub(super) struct Generator<'a> {
    world: &'a mut World,
    vocabulary: &'a mut Vocabulary,
    theme: Theme,
    holes: Vec<Hole>,
    /// The holes that have a value, in the order in which they got it.
    trail: Vec<usize>,
    /// The terms made so far, with their types, and the variables bound so far.
    earlier: Vec<(Term, Term)>,
    variables: Vec<Term>,
    /// Lists under a binder, which may still have holes.
    binder_lists: Vec<Term>,
    length: long::Length,
    /// A symbol that the step should have.
    aim: Option<Term>,
    fuel: u32,
}

impl<'a> Generator<'a> {
    pub(super) fn new(world: &'a mut World, vocabulary: &'a mut Vocabulary, theme: Theme) -> Generator<'a> {
        let (holes, trail, earlier, variables, binder_lists, length) = Default::default();
        let fuel = if theme.length > 0 { 3 * FUEL } else { FUEL };
        Generator { world, vocabulary, theme, holes, trail, earlier, variables, binder_lists, length, aim: None, fuel }
    }

    /// Makes it prefer the cases of programs that can lead to this symbol.
    pub(super) fn aim_at(&mut self, symbol: Term) {
        self.aim = Some(symbol);
        self.theme.depth = self.theme.depth.max(AIMING_DEPTH);
    }

    /// A term for each input of the form, given values for some of its parameters.
    pub(super) fn inputs(&mut self, form: &Form, mut frame: Bindings) -> Option<Vec<Term>> {
        let given: Vec<Term> = form.parameters.iter().filter_map(|parameter| frame.get(parameter).copied()).collect();
        self.remember_parts(&given);
        let mut inputs = Vec::new();
        for &(input, pattern) in &form.inputs {
            let term = self.narrow(pattern, &mut frame, None, 0)?;
            match (input, &form.rule.premises) {
                (RuleInput::Context, _) if form.conventions.is_cpc() || self.chance(60) => {
                    _ = self.unify(term, Term::NIL)
                }
                (RuleInput::Premise(_), _) => self.define(term),
                (RuleInput::Premises, &Premises::Joined { operator, .. }) => self.expect_list(term, operator),
                _ => {}
            }
            inputs.push(term);
        }
        self.bind_variables();
        let conclusion = self.narrow(form.rule.conclusion, &mut frame, None, self.theme.depth)?;
        self.fill(conclusion, Term::BOOL, self.theme.size)?;
        let wanted = |input| if matches!(input, RuleInput::Premise(_)) { Term::BOOL } else { Term::ANY };
        let filled = |(term, &(input, _))| self.fill(term, wanted(input), self.theme.size);
        inputs.into_iter().zip(&form.inputs).map(filled).collect()
    }

    /// Notes that a premise `(= w e)` is met by making the hole w what e is.
    fn define(&mut self, premise: Term) {
        let Some((left, right)) = equation(self.world, premise) else { return };
        match (self.hole(left), self.hole(right)) {
            (Some(hole), None) => self.holes[hole].definition = Some(right),
            (None, Some(hole)) => self.holes[hole].definition = Some(left),
            _ => {}
        }
    }

    fn expect_list(&mut self, term: Term, operator: Term) {
        if let Some(hole) = self.hole(self.resolve(term)) {
            self.holes[hole].list = Some(operator);
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.world.rng.u32(..100) < percent
    }

    fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    fn new_hole(&mut self, declared: Term) -> Option<Term> {
        let term = *self.vocabulary.holes.get(self.holes.len())?;
        self.holes.push(Hole { value: None, declared, list: None, definition: None });
        Some(term)
    }

    /// The number of the hole that this term is.
    fn hole(&self, term: Term) -> Option<usize> {
        term.index().checked_sub(self.vocabulary.holes[0].index()).filter(|&hole| hole < self.holes.len())
    }

    fn bind(&mut self, hole: usize, value: Term) {
        self.holes[hole].value = Some(value);
        self.trail.push(hole);
    }

    /// The term, or what it stands for if it is a hole with a value.
    fn resolve(&self, mut term: Term) -> Term {
        while let Some(value) = self.hole(term).and_then(|hole| self.holes[hole].value) {
            term = value;
        }
        term
    }

    /// The term with every value in place of its hole, and its calls evaluated where they can be.
    fn settle(&mut self, term: Term) -> Option<Term> {
        let term = self.resolve(term);
        let terms = &self.world.kernel.terms;
        let (kind, false, Some((left, right))) = (terms.kind(term), terms.is_value(term), terms.children(term)) else {
            return Some(term);
        };
        self.spend()?;
        let (left, right) = (self.settle(left)?, self.settle(right)?);
        let kernel = &mut self.world.kernel;
        if kind == Kind::Call && kernel.terms.is_ground(right) {
            let arguments: Vec<Term> = kernel.terms.tuple_items(right).collect();
            return kernel.call(left, &arguments).ok();
        }
        Some(kernel.terms.pair(kind, left, right))
    }

    /// The first success in some tries. A try that fails leaves no hole with a new value.
    fn retry<T>(&mut self, tries: u32, mut attempt: impl FnMut(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.trail.len();
        (0..tries).find_map(|_| {
            self.spend()?;
            let outcome = attempt(self);
            if outcome.is_none() {
                self.trail.drain(mark..).for_each(|hole| self.holes[hole].value = None);
            }
            outcome
        })
    }
}
