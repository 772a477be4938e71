//! Case splits on what the evaluator cannot tell.
//!
//! Every term has some value, whatever its symbols mean, and a symbol is a function of the values of its arguments. So
//! what is false in each of some cases that cover the values of such a *cell* is false under every reading.

use std::cmp::Ordering;

use super::{Case, Evaluator, Role, spine};
use crate::tools::soundness::semantics::interval::partition;
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::{Meaning, Sort};
use crate::trusted::kernel::{Kind, Number, Term};

/// The integers that are always a case of their own, and the most other values that are.
const SMALL: std::ops::RangeInclusive<i64> = -1..=4;
const MOST_POINTS: usize = 8;

/// Two operands that are equal have the same value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Operand {
    /// With its type.
    Value(Value, Term),
    /// A term in which no variable is bound from outside.
    Written(Term),
}

/// Something that has one value under each reading.
#[derive(Clone, PartialEq, Eq)]
enum Cell {
    /// With the type of its result.
    Application(Term, Vec<Operand>, Term),
    /// The candidate that a witness stands for.
    Witness(Term, Vec<Operand>),
    /// How two numbers compare, as -1, 0 or 1; or whether two other terms differ, as 0 or 1.
    Order(Operand, Operand),
}

#[derive(Clone)]
enum Answers {
    AnyOf(Term),
    Listed(Vec<Case>),
}

/// A cell that was met, of which nothing is supposed.
#[derive(Clone)]
pub(crate) struct Question {
    cell: Cell,
    answers: Answers,
    /// Whether it is about a symbol that is open to readings, and not about what is computed from one.
    pub(crate) is_source: bool,
}

#[derive(Default)]
pub(crate) struct Splits {
    supposed: Vec<(Cell, Case)>,
    /// Inner terms come first.
    pub(crate) questions: Vec<Question>,
}

impl Splits {
    pub(crate) fn suppose(&mut self, question: &Question, answer: Case) {
        self.supposed.push((question.cell.clone(), answer));
    }

    /// Takes the last supposition back.
    pub(crate) fn retract(&mut self) {
        self.supposed.pop();
    }

    pub(crate) fn shares_source_with(&self, other: &Splits) -> bool {
        let mut sources = self.questions.iter().filter(|question| question.is_source);
        sources.any(|source| other.questions.iter().any(|question| question.cell == source.cell))
    }

    fn ask(&mut self, question: Question) -> Option<Case> {
        if let Some((_, answer)) = self.supposed.iter().find(|(cell, _)| *cell == question.cell) {
            return Some(answer.clone());
        }
        if self.questions.iter().all(|earlier| earlier.cell != question.cell) {
            self.questions.push(question);
        }
        None
    }
}

impl Evaluator<'_> {
    /// What is supposed of a term whose value cannot be computed.
    pub(super) fn supposed(&mut self, term: Term) -> Option<Value> {
        self.splits.as_ref()?;
        let ty = self.world.type_of(term)?;
        if self.world.sort(ty)? == Sort::Language || self.world.kernel.terms.kind(ty) == Kind::Arrow {
            return None;
        }
        let (head, arguments) = spine(&self.world.kernel, term);
        if self.world.kernel.terms.kind(head) != Kind::Constant {
            return None;
        }
        let is_source = match self.world.meaning(head) {
            Meaning::Operator { position, .. } => self.operators[position].role != Role::Fixed,
            meaning => matches!(meaning, Meaning::None),
        };
        let operands = self.operands(&arguments)?;
        let is_binder = self.world.kernel.abstraction(term).is_some();
        // A connective is decided by splitting its arguments.
        let is_open_formula = |operand: &Operand| matches!(*operand, Operand::Written(part) if self.world.type_of(part) == Some(Term::BOOL));
        if !is_source && !is_binder && operands.iter().any(is_open_formula) {
            return None;
        }
        let question = Question { cell: Cell::Application(head, operands, ty), answers: Answers::AnyOf(ty), is_source };
        self.splits.as_mut()?.ask(question)?.pop()?
    }

    /// The candidate that a witness is supposed to be. Each application is free of the others.
    pub(crate) fn supposed_witness(&mut self, head: Term, arguments: &[Term], mut candidates: Vec<Case>) -> Case {
        let unknown = vec![None; candidates[0].len()];
        if candidates.iter().flatten().any(Option::is_none) {
            return unknown;
        } else if candidates.len() == 1 {
            return candidates.remove(0);
        }
        let opaque = self.world.opaque_count(head);
        let kind = |position| if position < opaque { Kind::Opaque } else { Kind::Apply };
        let arguments: Vec<(Kind, Term)> = arguments.iter().enumerate().map(|(i, &term)| (kind(i), term)).collect();
        let Some(operands) = self.operands(&arguments) else { return unknown };
        let cell = Cell::Witness(head, operands);
        let question = Question { cell, answers: Answers::Listed(candidates), is_source: true };
        self.splits.as_mut().and_then(|splits| splits.ask(question)).unwrap_or(unknown)
    }

    /// How two terms are supposed to compare. Of terms that are no numbers, it only tells whether they are equal.
    pub(crate) fn supposed_order(&mut self, left: Term, right: Term) -> Option<Ordering> {
        self.splits.as_ref()?;
        let ty = self.world.type_of(left)?;
        let signs = match self.world.sort(ty) {
            Some(Sort::Bool) => return None,
            Some(Sort::Int | Sort::Real) => -1..=1,
            _ => 0..=1,
        };
        let mut sides = [self.operand(left)?, self.operand(right)?];
        let is_swapped = sides[0] > sides[1];
        sides.sort();
        let [first, second] = sides;
        let answers = Answers::Listed(signs.map(|sign| vec![Value::integer(sign)]).collect());
        let question = Question { cell: Cell::Order(first, second), answers, is_source: false };
        let order = self.splits.as_mut()?.ask(question)?.pop()??.cmp(&Value::integer(0)?);
        Some(if is_swapped { order.reverse() } else { order })
    }

    /// An opaque argument counts as it is written, and so do all if one is a list, which may bind variables.
    fn operands(&mut self, arguments: &[(Kind, Term)]) -> Option<Vec<Operand>> {
        let may_bind = arguments.iter().any(|&(_, argument)| {
            let terms = &self.world.kernel.terms;
            let is_variable = terms.kind(argument) == Kind::Variable && self.bound.iter().all(|b| b.0 != argument);
            is_variable
                || terms.has_variable(argument)
                    && self.world.type_of(argument).and_then(|ty| self.world.sort(ty)).is_none()
        });
        let operand = |&(kind, argument): &(Kind, Term)| {
            if may_bind || kind == Kind::Opaque { self.as_written(argument) } else { self.operand(argument) }
        };
        arguments.iter().map(operand).collect()
    }

    fn operand(&mut self, term: Term) -> Option<Operand> {
        let ty = self.world.type_of(term)?;
        // A function may be given as a name, as a selector is to `update`.
        if self.world.sort(ty).is_none() || self.world.kernel.terms.kind(ty) == Kind::Arrow {
            return self.as_written(term);
        }
        match self.value(term) {
            Some(Value::Between(_) | Value::Except(_)) | None => self.as_written(term),
            Some(value) => Some(Operand::Value(value, ty)),
        }
    }

    fn as_written(&mut self, term: Term) -> Option<Operand> {
        if !self.bound.is_empty() && self.world.kernel.terms.has_variable(term) {
            let free = self.world.kernel.free_variables(term).ok()?;
            if self.bound.iter().any(|(variable, _)| free.contains(variable)) {
                return None;
            }
        }
        Some(Operand::Written(term))
    }

    /// Cases that cover all answers. Each value of one of the terms is a case of its own. The vaguest come first.
    pub(crate) fn answers(&mut self, question: &Question, terms: &[Term]) -> Vec<Case> {
        let ty = match &question.answers {
            Answers::Listed(cases) => return cases.clone(),
            Answers::AnyOf(ty) => *ty,
        };
        let values = match self.model.domain(self.world, ty) {
            Some(all) => all.to_vec(),
            None => self.cover(ty, terms),
        };
        values.into_iter().map(|value| vec![Some(value)]).collect()
    }

    fn cover(&mut self, ty: Term, terms: &[Term]) -> Vec<Value> {
        let mut known = Vec::new();
        for &term in terms {
            if self.world.type_of(term) == Some(ty) {
                known.extend(self.value(term).filter(Value::is_plain));
            }
        }
        known.sort();
        known.dedup();
        known.truncate(MOST_POINTS);
        let sort = self.world.sort(ty);
        if !matches!(sort, Some(Sort::Int | Sort::Real)) {
            return [Value::Except(known.clone().into())].into_iter().chain(known).collect();
        }
        let of_integers = sort == Some(Sort::Int);
        let mut points: Vec<Number> = if of_integers { SMALL.map(Number::from).collect() } else { vec![0.into()] };
        for value in known {
            if let Value::Number(number) = value
                && (number.is_integer() || !of_integers)
            {
                points.push(number);
            }
        }
        points.sort();
        points.dedup();
        partition(&points, of_integers)
    }
}
