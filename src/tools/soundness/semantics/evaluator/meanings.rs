//! The meanings that programs give, also to the formulas of a calculus with sorts of its own.
//!
//! A term of such a sort is *syntax*: it has no value, and reaches a program as it is written. An *atom* is a constant
//! of such a sort that the signature does not declare. Where a program has no case for an atom, the model chooses.

use super::{DEEPEST, Evaluator, spine};
use crate::tools::soundness::semantics::value::Value;
use crate::tools::soundness::semantics::world::Meaning;
use crate::trusted::kernel::{Kind, Term};

impl Evaluator<'_> {
    /// The value of what a user's program makes of an application, whose arguments are literals where they can be.
    pub(super) fn unfold(&mut self, program: Term, term: Term, ty: Term) -> Option<Value> {
        let application = self.with_written_arguments(term)?;
        let result = self.expansion(program, application, ty)?;
        if result == application { self.valuation(application) } else { self.value(result) }
    }

    /// The value of an application that the model chooses for each way to write its arguments.
    pub(super) fn valuation(&mut self, term: Term) -> Option<Value> {
        let application = self.with_written_arguments(term)?;
        let arguments = self.world.kernel.terms.spine(application).1;
        let ty = self.world.type_of(term)?;
        let is_function = self.world.kernel.terms.kind(ty) == Kind::Arrow;
        if is_function || !arguments.into_iter().all(|argument| self.is_canonical(argument)) {
            return None;
        }
        self.uninterpreted(application)
    }

    fn expansion(&mut self, program: Term, application: Term, ty: Term) -> Option<Term> {
        let result = self.world.kernel.call(program, &[application]).ok()?;
        let arguments = self.world.kernel.terms.spine(application).1;
        let has_syntax = arguments.into_iter().any(|argument| self.is_syntax(argument));
        let result = if has_syntax { self.completed(result)? } else { result };
        (self.world.kernel.terms.is_value(result) && self.world.type_of(result) == Some(ty)).then_some(result)
    }

    fn is_syntax(&mut self, term: Term) -> bool {
        self.world.type_of(term).is_some_and(|ty| self.world.is_syntax(ty))
    }

    /// Whether it is made of literals and syntax alone, so that two such terms that differ can differ in a model.
    fn is_canonical(&mut self, term: Term) -> bool {
        let terms = &self.world.kernel.terms;
        if term == Term::TRUE || term == Term::FALSE || terms.value(term).is_some() {
            return true;
        }
        let (head, arguments) = terms.spine(term);
        terms.kind(head) == Kind::Constant
            && self.is_syntax(term)
            && arguments.into_iter().all(|argument| self.is_canonical(argument))
    }

    fn with_written_arguments(&mut self, term: Term) -> Option<Term> {
        let (mut application, arguments) = spine(&self.world.kernel, term);
        // A constructor that is given a variable may bind it.
        let is_unbound = |&(_, argument): &(Kind, Term)| {
            self.world.kernel.terms.kind(argument) == Kind::Variable
                && self.bound.iter().all(|(variable, _)| *variable != argument)
        };
        let has_variable = arguments.iter().any(is_unbound);
        if self.world.kernel.abstraction(term).is_some() || has_variable && self.is_syntax(term) {
            return Some(term);
        }
        for (kind, argument) in arguments {
            let written = self.nested(|this| this.written(argument))?;
            application = self.world.kernel.terms.pair(kind, application, written);
        }
        Some(application)
    }

    /// The term's value as a term, or else the term. Syntax is written with constructors and atoms alone.
    fn written(&mut self, term: Term) -> Option<Term> {
        let Some(ty) = self.world.type_of(term) else { return Some(term) };
        if !self.world.is_syntax(ty) {
            return Some(self.value(term).and_then(|value| self.world.term(&value, ty)).unwrap_or(term));
        }
        let (head, arguments) = self.world.kernel.terms.spine(term);
        match (self.world.meaning(head), self.world.kernel.name(head), &arguments[..]) {
            (Meaning::None | Meaning::Uninterpreted, Some(_), _) => self.with_written_arguments(term),
            (Meaning::Program { program, .. }, ..) => {
                let application = self.with_written_arguments(term)?;
                let result = self.expansion(program, application, ty)?;
                self.written_again(result)
            }
            (Meaning::Operator { .. }, Some("ite"), &[condition, yes, no]) => {
                let branch = if self.truth(condition)? { yes } else { no };
                self.written_again(branch)
            }
            _ => None,
        }
    }

    fn written_again(&mut self, term: Term) -> Option<Term> {
        self.nested(|this| this.written(term))
    }

    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < DEEPEST)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Goes on with an evaluation that is stuck on atoms.
    fn completed(&mut self, term: Term) -> Option<Term> {
        let terms = &self.world.kernel.terms;
        if terms.is_value(term) {
            return Some(term);
        }
        let kind = terms.kind(term);
        let (left, right) = terms.children(term)?;
        self.nested(|this| {
            if kind == Kind::Call {
                return this.completed_call(left, this.world.kernel.terms.tuple_items(right).collect());
            }
            let left = this.completed(left)?;
            let right = this.completed(right)?;
            Some(this.world.kernel.terms.pair(kind, left, right))
        })
    }

    fn completed_call(&mut self, callee: Term, mut arguments: Vec<Term>) -> Option<Term> {
        if let &[condition, yes, no] = &arguments[..]
            && callee == self.world.kernel.ite()
        {
            return match self.completed(condition)? {
                Term::TRUE => self.completed(yes),
                Term::FALSE => self.completed(no),
                _ => None,
            };
        }
        for argument in &mut arguments {
            *argument = self.completed(*argument)?;
        }
        let result = self.world.kernel.call(callee, &arguments).ok()?;
        if result != self.world.kernel.unevaluated(callee, &arguments) {
            return self.completed(result);
        }
        let signature = self.world.kernel.program(callee)?.signature;
        let mut ty = self.world.kernel.terms.tuple_items(signature).last()?;
        let mut unknown = result;
        if let &[application] = &arguments[..]
            && self.world.defines(callee, application)
        {
            ty = self.world.type_of(application)?;
            unknown = application;
            arguments = self.world.kernel.terms.spine(application).1;
        }
        // With a second piece of syntax, the case that is missing may be one for that.
        let (syntax, others): (Vec<Term>, Vec<Term>) = arguments.iter().partition(|&&part| self.is_syntax(part));
        let &[atom] = &syntax[..] else { return None };
        let is_atom = self.world.is_own(self.world.kernel.terms.spine(atom).0);
        if !is_atom || !others.into_iter().chain([atom]).all(|part| self.is_canonical(part)) {
            return None;
        }
        let value = self.model.value(self.world, super::Unknown::Term(unknown), ty)?;
        self.world.term(&value, ty)
    }
}
