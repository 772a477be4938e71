//! Runs programs and the operators of control on terms with unknowns.

use super::path::{Call, Category, Path, Run, Stop};
use crate::trusted::kernel::{Bindings, Case, Kind, Term};

/// The most programs that run at once.
const DEEPEST: usize = 120;
/// Under a bound, a program with more cases takes its argument apart only once.
const MANY_CASES: usize = 10;

impl Path<'_> {
    /// The value of a term of the signature. A parameter that the frame lacks becomes a new unknown.
    pub(super) fn evaluate(&mut self, term: Term, frame: &mut Bindings) -> Run<Term> {
        let terms = &self.world.kernel.terms;
        if let Some(&value) = frame.get(&term) {
            return Ok(value);
        } else if terms.is_value(term) {
            return Ok(term);
        }
        let value = match (terms.kind(term), terms.children(term)) {
            (Kind::Parameter, _) => self.fresh(),
            (Kind::Call, Some((callee, tuple))) => {
                let arguments: Vec<Term> = terms.tuple_items(tuple).collect();
                self.evaluate_call(callee, &arguments, frame)?
            }
            (kind @ (Kind::Apply | Kind::Opaque | Kind::Arrow | Kind::Variable), Some((left, right))) => {
                let left = self.evaluate(left, frame)?;
                let right = self.evaluate(right, frame)?;
                self.world.kernel.terms.pair(kind, left, right)
            }
            _ if term == Term::SKIPPED => return Err(Stop::Stuck),
            _ => return Err(Stop::Unsupported("it passes a program or a macro as a value".into())),
        };
        frame.insert(term, value);
        Ok(value)
    }

    pub(super) fn evaluate_all(&mut self, terms: &[Term], frame: &mut Bindings) -> Run<Vec<Term>> {
        terms.iter().map(|&term| self.evaluate(term, frame)).collect()
    }

    fn evaluate_call(&mut self, callee: Term, arguments: &[Term], frame: &mut Bindings) -> Run<Term> {
        let name = self.name(callee).to_owned();
        match (name.as_str(), arguments) {
            ("eo::ite", &[condition, yes, no]) => {
                let condition = self.evaluate(condition, frame)?;
                let branch = if self.truth(condition)? { yes } else { no };
                self.evaluate(branch, frame)
            }
            ("eo::requires", &[a, b, result]) => {
                let a = self.evaluate(a, frame)?;
                let b = self.evaluate(b, frame)?;
                self.require(a, b)?;
                self.evaluate(result, frame)
            }
            ("eo::is_ok" | "eo::is_eq" | "eo::is_z" | "eo::is_q" | "eo::is_bin" | "eo::is_str" | "eo::is_bool", _)
            | ("eo::is_var", _) => match self.unless_stuck(arguments, frame)? {
                Some(values) => self.call(callee, &values),
                None => Ok(Term::FALSE),
            },
            _ => {
                let values = self.evaluate_all(arguments, frame)?;
                self.call(callee, &values)
            }
        }
    }

    /// The values of the terms, or `None` on the paths where one is stuck. Those get no condition.
    fn unless_stuck(&mut self, terms: &[Term], frame: &mut Bindings) -> Run<Option<Vec<Term>>> {
        match self.certainly(|path| path.evaluate_all(terms, &mut frame.clone())) {
            Ok(values) => Ok(Some(values)),
            Err(Stop::Stuck) => Ok(None),
            Err(Stop::Undetermined) if !self.either()? => Ok(None),
            Err(Stop::Undetermined) => self.evaluate_all(terms, frame).map(Some),
            Err(other) => Err(other),
        }
    }

    /// Whether a term that must be `true` or `false` is the first.
    pub(super) fn truth(&mut self, term: Term) -> Run<bool> {
        if self.equal(term, Term::TRUE)? { Ok(true) } else { self.require(term, Term::FALSE).map(|()| false) }
    }

    pub(super) fn call(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        let arguments = self.resolve_all(arguments);
        if arguments.iter().all(|&argument| self.world.kernel.terms.is_value(argument)) {
            let result = self.world.kernel.call(callee, &arguments)?;
            return if self.world.kernel.terms.is_value(result) { Ok(result) } else { Err(Stop::Stuck) };
        }
        if self.world.kernel.program(callee).is_some() {
            return self.call_program(callee, &arguments);
        }
        let name = self.name(callee).to_owned();
        match (name.as_str(), &arguments[..]) {
            ("eo::is_ok", [_]) => Ok(Term::TRUE),
            ("eo::eq" | "eo::is_eq", &[a, b]) => self.equal(a, b).map(Term::from),
            ("eo::typeof", &[term]) => self.type_of(term),
            ("eo::is_bool", &[term]) => Ok((self.equal(term, Term::TRUE)? || self.equal(term, Term::FALSE)?).into()),
            ("eo::is_z", &[term]) => self.is_literal(term, Category::Integer).map(Term::from),
            ("eo::is_q", &[term]) => self.is_literal(term, Category::Rational).map(Term::from),
            ("eo::is_str", &[term]) => self.is_literal(term, Category::String).map(Term::from),
            ("eo::is_bin", &[term]) => self.is_literal(term, Category::Binary(Term::UNIT)).map(Term::from),
            ("eo::is_var", &[term]) => {
                let wild = self.state.unknowns.len();
                let (name, sort) = (self.fresh(), self.fresh());
                let variable = self.world.kernel.terms.pair(Kind::Variable, name, sort);
                self.decide(&[variable], &[term], wild, false).map(Term::from)
            }
            _ => match self.literal_operator(callee, &name, &arguments)? {
                Some(result) => Ok(result),
                None => self.list_operator(callee, &name, &arguments),
            },
        }
    }

    /// The result of an earlier call of which only that is known.
    pub(super) fn recall(&mut self, callee: Term, arguments: &[Term], is_computed: bool) -> Option<Term> {
        let calls = if is_computed { &self.state.computed } else { &self.state.opaque };
        let calls: Vec<Call> = calls.iter().filter(|call| call.callee == callee).cloned().collect();
        let arguments = self.resolve_all(arguments);
        calls.into_iter().find(|call| self.resolve_all(&call.arguments) == arguments).map(|call| call.result)
    }

    /// Some term, which is the same for the same arguments.
    pub(super) fn opaque(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        if let Some(result) = self.recall(callee, arguments, false) {
            return Ok(result);
        }
        // The call might be stuck.
        self.expect_free()?;
        let result = self.fresh();
        self.state.opaque.push(Call { callee, arguments: arguments.to_vec(), result });
        Ok(result)
    }

    fn call_program(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        if !self.ground.is_recursive(self.world, callee) {
            return self.unfold(callee, arguments);
        } else if let Some(result) = self.recall(callee, arguments, false) {
            return Ok(result);
        }
        // The rounds of the recursion so far that have needed a choice.
        let mut starts: Vec<usize> = self.running.iter().filter(|own| own.0 == callee).map(|own| own.1).collect();
        starts.push(self.taken);
        starts.dedup();
        let rounds = starts.len() - 1;
        match self.recursion.rounds() {
            Some(most) if rounds > most || starts.len() + DEEPEST / 2 < self.running.len() => Err(Stop::Cut),
            Some(_) => self.unfold(callee, arguments),
            None => match self.certainly(|path| path.select(callee, arguments)) {
                Err(Stop::Undetermined) => self.opaque(callee, arguments),
                _ if rounds > 0 || self.running.len() > DEEPEST / 2 => self.opaque(callee, arguments),
                _ => self.unfold(callee, arguments),
            },
        }
    }

    /// The result of the first case that matches.
    pub(super) fn unfold(&mut self, callee: Term, arguments: &[Term]) -> Run<Term> {
        if self.running.len() > DEEPEST {
            return Err(Stop::Unsupported("a program recurs too deeply".into()));
        }
        self.running.push((callee, self.taken));
        let (result, mut frame) = self.select(callee, arguments)?;
        let value = self.evaluate(result, &mut frame)?;
        self.running.pop();
        Ok(value)
    }

    fn select(&mut self, callee: Term, arguments: &[Term]) -> Run<(Term, Bindings)> {
        let cases = self.world.kernel.program(callee).and_then(|program| program.cases.clone()).ok_or(Stop::Stuck)?;
        let is_nested = self.running.iter().filter(|own| own.0 == callee).count() > 1;
        let is_shallow = is_nested && cases.len() > MANY_CASES && self.recursion.rounds().is_some();
        for (position, Case { patterns, result }) in cases.iter().enumerate() {
            if patterns.len() != arguments.len() {
                return Err(Stop::Stuck);
            }
            let looks_inside = |(&pattern, &argument): (&Term, &Term)| {
                self.world.kernel.terms.kind(pattern).is_compound() && self.is_open(argument)
            };
            if is_shallow && patterns.iter().zip(arguments).any(looks_inside) {
                self.state.has_plain_operand = true;
                continue;
            }
            let wild = self.state.unknowns.len();
            let mut frame = Bindings::default();
            let patterns = self.evaluate_all(patterns, &mut frame)?;
            if self.decide(&patterns, arguments, wild, position + 1 == cases.len())? {
                return Ok((*result, frame));
            }
        }
        Err(Stop::Stuck)
    }
}
