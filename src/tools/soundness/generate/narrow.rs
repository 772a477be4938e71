//! Evaluates terms that have holes, choosing at random a case or a branch and making the holes fit it.

use super::Generator;
use crate::trusted::kernel::{Attribute, Bindings, Case, Kind, Term};

impl Generator<'_> {
    /// The value of a term of a rule or program, made equal to the goal. It may have holes, and calls that wait for
    /// them. `frame` has what the term's parameters, and its subterms so far, stand for.
    pub(super) fn narrow(&mut self, term: Term, frame: &mut Bindings, goal: Option<Term>, depth: u32) -> Option<Term> {
        let result = match frame.get(&term) {
            Some(&known) => known,
            None if self.world.kernel.terms.is_value(term) || term == Term::ANY => term,
            None => {
                self.spend()?;
                let result = self.narrow_top(term, frame, goal, depth)?;
                frame.insert(term, result);
                result
            }
        };
        goal.map_or(Some(()), |goal| self.unify(result, goal)).map(|()| result)
    }

    fn narrow_top(&mut self, term: Term, frame: &mut Bindings, goal: Option<Term>, depth: u32) -> Option<Term> {
        let (kind, children) = (self.world.kernel.terms.kind(term), self.world.kernel.terms.children(term));
        let Some((left, right)) = children else {
            if kind != Kind::Parameter {
                return Some(term);
            }
            let declared = self.world.type_of(term).unwrap_or(Term::ANY);
            let declared = self.narrow(declared, frame, None, 0)?;
            return self.new_hole(declared);
        };
        if kind == Kind::Call {
            let arguments: Vec<Term> = self.world.kernel.terms.tuple_items(right).collect();
            return self.narrow_call(left, &arguments, frame, goal, depth);
        }
        let (left, right) = (self.narrow(left, frame, None, depth)?, self.narrow(right, frame, None, depth)?);
        // A hole that is applied to a list is most often a binder.
        let is_list = self.hole(right).is_some_and(|hole| self.holes[hole].declared == Term::LIST);
        self.binder_lists.extend((is_list && self.hole(left).is_some()).then_some(right));
        let kernel = &self.world.kernel;
        let operator = kernel.terms.split(Kind::Apply, left).map(|(operator, _)| operator);
        match (kernel.attribute(left), operator.map(|operator| (operator, kernel.attribute(operator)))) {
            (Attribute::Binder(_), _) => self.binder_lists.push(right),
            (Attribute::ArgumentList(cons), _) | (_, Some((cons, Attribute::List { left: false, .. }))) => {
                self.expect_list(right, cons)
            }
            _ => {}
        }
        Some(self.world.kernel.terms.pair(kind, left, right))
    }

    fn narrow_call(
        &mut self,
        callee: Term,
        arguments: &[Term],
        frame: &mut Bindings,
        goal: Option<Term>,
        depth: u32,
    ) -> Option<Term> {
        let name = self.vocabulary.operator(callee);
        let truth = goal.map(|goal| self.resolve(goal)).filter(|&goal| goal == Term::TRUE || goal == Term::FALSE);
        match (name, arguments, truth.map(|truth| truth == Term::TRUE)) {
            ("eo::ite", &[condition, yes, no], _) => {
                let first = if self.prolongs(yes) == self.prolongs(no) { self.chance(50) } else { self.prolongs(yes) };
                return [first, !first].into_iter().find_map(|side| {
                    self.tentatively(frame, |this, frame| {
                        this.narrow(condition, frame, Some(side.into()), depth)?;
                        this.narrow(if side { yes } else { no }, frame, goal, depth)
                    })
                });
            }
            ("eo::requires", &[a, b, result], _) => {
                self.equate(a, b, frame, depth)?;
                return self.narrow(result, frame, goal, depth);
            }
            ("eo::eq" | "eo::is_eq", &[a, b], Some(true)) => return self.equate(a, b, frame, depth).and(truth),
            ("eo::not", &[a], Some(wanted)) => return self.narrow(a, frame, Some((!wanted).into()), depth).and(truth),
            ("eo::and", &[a, b], Some(true)) | ("eo::or", &[a, b], Some(false)) => {
                self.narrow(a, frame, truth, depth)?;
                return self.narrow(b, frame, truth, depth);
            }
            ("eo::and" | "eo::or", &[a, b], Some(_)) => {
                let sides = if self.chance(50) { [a, b] } else { [b, a] };
                let decide = |side| self.tentatively(frame, |this, frame| this.narrow(side, frame, truth, depth));
                return sides.into_iter().find_map(decide);
            }
            _ => {}
        }
        let mut values = Vec::new();
        for &argument in arguments {
            let value = self.narrow(argument, frame, None, depth)?;
            values.push(self.settle(value)?);
        }
        if let ("eo::list_find", &[operator, list, sought]) = (name, &values[..]) {
            self.put_into_open_list(operator, list, sought);
            let elements: Vec<Term> = self.world.kernel.terms.elements(operator, list).collect();
            if let Some(element) = self.world.rng.choice(elements).filter(|_| self.chance(70)) {
                self.retry(1, |this| this.unify(sought, element));
            }
        }
        if name.starts_with("eo::list_") && !name.contains("singleton_intro") {
            let lists = if name.ends_with("concat") { 2 } else { 1 };
            values.iter().skip(1).take(lists).for_each(|&list| self.expect_list(list, values[0]));
        }
        let terms = &mut self.world.kernel.terms;
        match (name, &values[..]) {
            _ if values.iter().all(|&value| terms.is_ground(value)) => {
                let result = self.world.kernel.call(callee, &values).ok()?;
                // Some operators tell whether their argument is stuck.
                (goal.is_none() || self.world.kernel.terms.is_value(result)).then_some(result)
            }
            ("eo::cons", &[operator, element, list]) => {
                Some(terms.apply2(operator, element, list)).inspect(|_| self.expect_list(list, operator))
            }
            ("eo::list_rev", &[operator, list]) if self.hole(list).is_some() => {
                let (hole, reversed) = (self.hole(list)?, self.new_hole(self.holes[self.hole(list)?].declared)?);
                self.expect_list(reversed, operator);
                let again = self.world.kernel.unevaluated(callee, &[operator, reversed]);
                self.bind(hole, again);
                Some(reversed)
            }
            ("", _) if depth > 0 && (self.is_prolonged(callee) || self.chance(self.theme.narrowing)) => {
                self.descend(callee, &values, goal, depth)
            }
            _ => Some(self.world.kernel.unevaluated(callee, &values)),
        }
    }

    /// One try, which leaves the frame as it was if it fails.
    fn tentatively(
        &mut self,
        frame: &mut Bindings,
        mut attempt: impl FnMut(&mut Self, &mut Bindings) -> Option<Term>,
    ) -> Option<Term> {
        let mut copy = frame.clone();
        self.retry(1, |this| attempt(this, &mut copy)).inspect(|_| *frame = copy)
    }

    /// Makes two terms equal. The one without calls, if there is one, is the goal of the other.
    fn equate(&mut self, a: Term, b: Term, frame: &mut Bindings, depth: u32) -> Option<Term> {
        let (computed, given) = if self.world.kernel.terms.is_stuck(a) { (a, b) } else { (b, a) };
        let goal = self.narrow(given, frame, None, depth)?;
        self.narrow(computed, frame, Some(goal), depth)
    }

    /// The result of a program, by one of the cases that its arguments can be made to match.
    pub(super) fn enter(&mut self, program: Term, arguments: &[Term], goal: Option<Term>, depth: u32) -> Option<Term> {
        let cases = self.world.kernel.program(program)?.cases.clone()?;
        let mut possible: Vec<&Case> = Vec::new();
        for case in cases.iter() {
            let mut pairs = case.patterns.iter().zip(arguments);
            if !pairs.clone().all(|(&pattern, &argument)| self.may_match(pattern, argument)) {
                continue;
            } else if goal.is_none_or(|goal| self.may_match(case.result, self.resolve(goal))) {
                possible.push(case);
            }
            let mut bindings = Bindings::default();
            if pairs.all(|(&pattern, &argument)| self.world.kernel.terms.matches(pattern, argument, &mut bindings)) {
                break;
            }
        }
        if let Some(symbol) = self.aim.filter(|_| self.chance(70)) {
            let mut leading = possible.clone();
            leading.retain(|case| self.vocabulary.leads_to(self.world, case.result, symbol));
            if !leading.is_empty() {
                possible = leading;
            }
        }
        if self.is_prolonged(program) && possible.iter().any(|case| self.prolongs(case.result)) {
            possible.retain(|case| self.prolongs(case.result));
        }
        self.retry(possible.len().clamp(1, 3) as u32, |this| {
            let (case, mut frame) = (*this.world.rng.choice(&possible)?, Bindings::default());
            for (&pattern, &argument) in case.patterns.iter().zip(arguments) {
                this.narrow(pattern, &mut frame, Some(argument), 0)?;
            }
            this.bind_variables();
            this.narrow(case.result, &mut frame, goal, depth)
        })
    }

    fn may_match(&self, pattern: Term, term: Term) -> bool {
        let terms = &self.world.kernel.terms;
        match (terms.kind(pattern), terms.kind(term), terms.children(pattern).zip(terms.children(term))) {
            (Kind::Parameter | Kind::Call, ..) | (_, Kind::Parameter | Kind::Call, _) => true,
            _ if terms.is_value(pattern) && terms.is_value(term) => pattern == term,
            (a, b, Some(((p, q), (s, t)))) => a == b && self.may_match(p, s) && self.may_match(q, t),
            _ => pattern == term,
        }
    }

    /// Makes two terms with holes the same. A call that waits is filled at random until it has a value that fits.
    pub(super) fn unify(&mut self, a: Term, b: Term) -> Option<()> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a == b {
            return Some(());
        }
        self.spend()?;
        let terms = &self.world.kernel.terms;
        match (self.hole(a), self.hole(b), terms.kind(a), terms.kind(b)) {
            (Some(first), Some(second), ..) => self.merge(first.min(second), first.max(second)),
            (Some(hole), ..) => self.assign(hole, b),
            (_, Some(hole), ..) => self.assign(hole, a),
            (.., Kind::Call, _) => return self.force(a, b),
            (.., Kind::Call) => return self.force(b, a),
            (.., left, right) => {
                let open = left == right && !(terms.is_value(a) && terms.is_value(b));
                let ((p, q), (s, t)) = terms.children(a).zip(terms.children(b)).filter(|_| open)?;
                return self.unify(p, s).and_then(|()| self.unify(q, t));
            }
        }
        Some(())
    }

    fn merge(&mut self, older: usize, newer: usize) {
        self.bind(newer, self.vocabulary.holes[older]);
        self.holes[older].list = self.holes[older].list.or(self.holes[newer].list);
        match (self.holes[older].declared, self.holes[newer].declared) {
            (Term::ANY, declared) => self.holes[older].declared = declared,
            (a, b) => self.suggest(a, b),
        }
    }

    /// Gives a hole its value, and so the holes of its declared type theirs.
    pub(super) fn assign(&mut self, hole: usize, value: Term) {
        self.bind(hole, value);
        let (declared, terms) = (self.holes[hole].declared, &self.world.kernel.terms);
        if !terms.is_ground(declared)
            && terms.is_value(value)
            && let Some(ty) = self.world.type_of(value)
        {
            self.suggest(declared, ty);
        }
    }

    /// Unifies two types if that can be done.
    fn suggest(&mut self, a: Term, b: Term) {
        if ![a, b].iter().any(|&ty| self.world.kernel.terms.is_stuck(ty)) {
            self.retry(1, |this| this.unify(a, b));
        }
    }

    fn force(&mut self, call: Term, other: Term) -> Option<()> {
        let (callee, arguments) = self.world.kernel.terms.children(call)?;
        let first = self.world.kernel.terms.tuple_items(arguments).next()?;
        let (other, tries) = (self.settle(other)?, if self.is_open(call)? { 5 } else { 1 });
        let wanted = if self.world.kernel.terms.is_value(other) { self.world.type_of(other) } else { None };
        // A test that new constants fail is likely to need literals, or terms that are related.
        let was_generic = self.theme.is_generic;
        let mut is_first = true;
        let tries = tries + if was_generic && self.theme.length > 0 && tries > 1 { 5 } else { 0 };
        let outcome = self.retry(tries, |this| {
            this.theme.is_generic = std::mem::take(&mut is_first) && was_generic;
            let size = this.world.rng.u32(..=this.theme.size);
            match this.vocabulary.operator(callee) {
                "eo::typeof" => drop(this.fill(first, other, size)?),
                "eo::is_z" | "eo::is_q" | "eo::is_bin" | "eo::is_str" if other == Term::TRUE => {
                    let symbolic = std::mem::replace(&mut this.theme.symbolic, 0);
                    this.fill(first, Term::ANY, 0);
                    this.theme.symbolic = symbolic;
                }
                "eo::is_var" if other == Term::TRUE => {
                    let list = this.world.kernel.terms.list(&[first]);
                    this.fill_variables(list, None);
                }
                "" => {}
                _ if this.chance(70) => _ = this.relate(arguments),
                _ => {}
            }
            let value = this.fill(call, wanted.unwrap_or(Term::ANY), size)?;
            this.unify(value, other)
        });
        self.theme.is_generic = was_generic;
        outcome
    }

    /// Makes one of the last two arguments of an operator like the other, since most tests compare the two.
    fn relate(&mut self, arguments: Term) -> Option<()> {
        let [.., a, b] = self.world.kernel.terms.tuple_items(arguments).collect::<Vec<_>>()[..] else { return None };
        let first_is_open = self.is_open(a)? && (!self.is_open(b)? || self.hole(self.resolve(a)).is_some());
        let (open, given) = if first_is_open { (a, b) } else { (b, a) };
        self.retry(2, |this| {
            let given = this.fill(given, Term::ANY, this.theme.size)?;
            let related = this.related(given)?;
            this.unify(open, related)
        })
    }

    /// Whether the term has a hole without a value.
    pub(super) fn is_open(&mut self, term: Term) -> Option<bool> {
        self.settle(term).map(|settled| !self.world.kernel.terms.is_ground(settled))
    }
}
