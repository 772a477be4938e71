//! Gives the holes of a term values, so that it is well-typed.
//!
//! A *wanted* type is a hint. It may have parameters and calls, which stand for anything.

use super::Generator;
use super::vocabulary::result_type;
use crate::tools::soundness::semantics::{Profile, Sort, spine};
use crate::trusted::kernel::{Attribute, Bindings, Kind, Term};

impl Generator<'_> {
    /// The term as a value. `size` bounds the depth of what is invented.
    pub(super) fn fill(&mut self, term: Term, wanted: Term, size: u32) -> Option<Term> {
        let term = self.resolve(term);
        let terms = &self.world.kernel.terms;
        let (kind, children) = (terms.kind(term), terms.children(term));
        if terms.is_value(term) {
            return Some(term);
        }
        self.spend()?;
        if let Some(hole) = self.hole(term) {
            let value = self.invent(hole, wanted, size)?;
            if self.holes[hole].value.is_none() {
                self.assign(hole, value);
            }
            return self.fill(term, wanted, size);
        }
        let (left, right) = children?;
        if !matches!(kind, Kind::Apply | Kind::Opaque | Kind::Call) {
            let first = if kind == Kind::Arrow { Term::TYPE } else { Term::ANY };
            let (left, right) = (self.fill(left, first, size)?, self.fill(right, Term::TYPE, size)?);
            return Some(self.world.kernel.terms.pair(kind, left, right));
        }
        let mark = self.trail.len();
        let mut random = true;
        self.retry(3, |this| {
            let filled = match kind {
                _ if !random => None,
                Kind::Call => this.fill_call(left, right, wanted, size),
                _ => this.fill_application(term, wanted, size),
            };
            random = this.trail.len() > mark;
            filled.filter(|&filled| !random || this.has_type(filled, wanted))
        })
    }

    pub(super) fn has_type(&mut self, term: Term, wanted: Term) -> bool {
        !self.world.kernel.terms.is_value(wanted) || self.world.type_of(term) == Some(wanted)
    }

    fn fill_call(&mut self, callee: Term, arguments: Term, wanted: Term, size: u32) -> Option<Term> {
        let kernel = &self.world.kernel;
        let mut arguments: Vec<Term> = kernel.terms.tuple_items(arguments).collect();
        let name = self.vocabulary.operator(callee);
        let mut types: Vec<Term> = match kernel.program(callee) {
            Some(program) => kernel.terms.tuple_items(program.signature).collect(),
            None => vec![Term::ANY; arguments.len()],
        };
        // The parts of a list have the type of the whole, if its terminator has.
        if matches!(name, "eo::list_concat" | "eo::list_singleton_elim" | "eo::list_rev") {
            let operator = self.resolve(arguments[0]);
            let uniform = self.world.profile(operator).is_some_and(|p| p.domains.get(1) == p.domains.first());
            types[1..].fill(if uniform { wanted } else { Term::ANY });
        }
        for position in (0..arguments.len()).rev() {
            let lenient = matches!(name, "eo::is_ok" | "eo::is_eq");
            let filled = self.fill(arguments[position], types[position], size);
            arguments[position] = filled.or_else(|| lenient.then(|| self.settle(arguments[position]))?)?;
            if name == "eo::list_concat" && position == 2 && types[1] == wanted {
                let operator = self.resolve(arguments[0]);
                let uniform = self.world.profile(operator).is_some_and(|p| p.domains.get(1) == p.domains.first());
                types[1] = self.world.type_of(arguments[2]).filter(|_| uniform).unwrap_or(types[1]);
            }
        }
        let kernel = &mut self.world.kernel;
        kernel.call(callee, &arguments).ok().filter(|&result| kernel.terms.is_value(result))
    }

    /// The head and arguments of an application whose head may be a hole with a value.
    fn resolved_spine(&mut self, mut term: Term) -> Option<(Term, Vec<(Kind, Term)>)> {
        let mut all = Vec::new();
        loop {
            self.spend()?;
            let (head, arguments) = spine(&self.world.kernel, term);
            all.splice(0..0, arguments);
            term = self.resolve(head);
            if term == head {
                return Some((head, all));
            }
        }
    }

    fn fill_application(&mut self, term: Term, wanted: Term, size: u32) -> Option<Term> {
        let (head, mut arguments) = self.resolved_spine(term)?;
        if let Some(hole) = self.hole(head) {
            let function = self.invent_head(hole, &arguments, wanted)?;
            self.bind(hole, function);
            return self.fill_application(term, wanted, size);
        }
        let head = self.fill(head, Term::ANY, size)?;
        let Profile { annotated, mut domains, range } = self.world.profile(head)?;
        let mut guess = Bindings::default();
        if annotated && let Some(&(_, annotation)) = arguments.first() {
            if arguments.len() == domains.len() + 1 && self.world.kernel.terms.is_value(wanted) {
                self.retry(1, |this| this.unify(annotation, wanted));
            }
            let instance = self.fill(annotation, Term::TYPE, size)?;
            self.fit(range, instance, &mut guess);
            domains.insert(0, Term::TYPE);
        }
        domains.resize(domains.len().max(arguments.len()), Term::ANY);
        self.prepare(head, &arguments, &mut domains, wanted)?;

        // What is known comes first, then what has a shape, and last the bare holes, indices after their operands.
        let mut order = Vec::new();
        for (position, (_, argument)) in arguments.iter_mut().enumerate() {
            *argument = self.settle(*argument)?;
            let terms = &self.world.kernel.terms;
            let is_index = terms.kind(domains[position]) == Kind::Quote && range != Term::TYPE;
            let rank = if terms.is_value(*argument) { 0 } else { 1 + usize::from(self.hole(*argument).is_some()) };
            order.push((rank + usize::from(rank == 2 && is_index), position));
        }
        order.sort_unstable();
        let mut aimed = arguments.len() != domains.len();
        for (rank, position) in order {
            if rank > 0 && !std::mem::replace(&mut aimed, true) {
                self.fit(range, wanted, &mut guess);
            }
            let (argument, domain) = (arguments[position], domains[position]);
            let value = if range == Term::TYPE {
                self.fill_sort_argument(head, argument.1, domain)?
            } else {
                self.fill_argument(argument, domain, &guess, size)?
            };
            arguments[position].1 = value;
            let ty = self.world.type_of(value)?;
            match self.world.kernel.terms.split(Kind::Quote, domain) {
                Some((parameter, _)) => drop(guess.insert(parameter, value)),
                None => drop(self.fit(domain, ty, &mut guess)),
            }
        }
        let terms = &mut self.world.kernel.terms;
        let application = arguments.iter().fold(head, |f, &(kind, argument)| terms.pair(kind, f, argument));
        let ty = self.world.type_of(application)?;
        self.earlier.push((application, ty));
        Some(application)
    }

    /// Says what the head's type does not say of its arguments.
    fn prepare(&mut self, head: Term, arguments: &[(Kind, Term)], domains: &mut [Term], wanted: Term) -> Option<()> {
        if let Some(allowed) = self.vocabulary.restricted.get(&head).filter(|sorts| !sorts.contains(&self.theme.sort)) {
            self.theme.sort = *self.world.rng.choice(allowed)?;
        }
        match (self.world.kernel.attribute(head), arguments) {
            (Attribute::Binder(_), &[(_, list), _]) => {
                let chosen = self.world.profile(head).is_some_and(|p| p.range != Term::BOOL) && wanted != Term::BOOL;
                let sort = Some(wanted).filter(|&ty| chosen && self.world.sort(ty).is_some());
                self.fill_variables(list, sort)?;
                if self.world.kernel.name(head) != Some("lambda") {
                    domains[1] = Term::BOOL;
                }
            }
            (Attribute::List { left: false, .. }, &[_, (_, tail)]) => self.expect_list(tail, head),
            (Attribute::ArgumentList(cons), &[(_, list)]) => self.expect_list(list, cons),
            (_, &[(_, symbol), _, ..]) if matches!(self.world.kernel.name(head), Some("is" | "update")) => {
                self.prepare_datatype(symbol, domains)
            }
            _ => {}
        }
        Some(())
    }

    /// For a tester or an updater: a constructor or a selector, and the sorts that go with it.
    fn prepare_datatype(&mut self, symbol: Term, domains: &mut [Term]) {
        let symbol = self.resolve(symbol);
        let Some(hole) = self.hole(symbol) else {
            let (profile, is_tester) = (self.world.profile(symbol), domains.len() == 2);
            let ty = profile
                .and_then(|profile| if is_tester { Some(profile.range) } else { profile.domains.first().copied() });
            domains[1] = ty.unwrap_or(domains[1]);
            return;
        };
        let mut choose = || {
            let is_data = self.world.sort(self.theme.sort) == Some(Sort::Data);
            let ty = if is_data { self.theme.sort } else { *self.world.rng.choice(&self.vocabulary.datatypes)? };
            let constructors = self.world.constructors(ty)?;
            let constructor = self.world.rng.choice(constructors)?;
            let symbol = constructor.symbol.or_else(|| self.vocabulary.named(self.world, "tuple"))?;
            domains[1] = ty;
            let Some(new) = domains.get_mut(2) else { return Some(symbol) };
            let fields: Vec<(Term, Term)> =
                self.world.kernel.selectors(symbol).into_iter().zip(constructor.fields).collect();
            let (selector, field) = self.world.rng.choice(fields)?;
            *new = field;
            Some(selector)
        };
        if let Some(symbol) = choose() {
            self.bind(hole, symbol);
        }
    }

    fn fill_argument(&mut self, (kind, term): (Kind, Term), domain: Term, guess: &Bindings, size: u32) -> Option<Term> {
        if self.world.kernel.terms.is_value(term) {
            return Some(term);
        }
        let quoted = self.world.kernel.terms.split(Kind::Quote, domain).map(|(parameter, _)| parameter);
        let domain = quoted.map_or(Some(domain), |parameter| self.world.type_of(parameter))?;
        let wanted =
            if domain == Term::ANY { domain } else { self.world.kernel.instantiate(domain, guess.clone()).ok()? };
        let free = self.hole(self.resolve(term)).filter(|&hole| self.holes[hole].definition.is_none());
        let is_index = (quoted.is_some() || kind == Kind::Opaque) && self.world.sort(wanted) == Some(Sort::Int);
        if let Some(hole) = free.filter(|_| is_index && self.chance(95)) {
            let index = quoted.and_then(|parameter| guess.get(&parameter).copied()).unwrap_or_else(|| self.index());
            self.bind(hole, index);
        }
        self.fill(term, wanted, size)
    }

    /// A width, or the sort of some elements.
    fn fill_sort_argument(&mut self, constructor: Term, term: Term, domain: Term) -> Option<Term> {
        let domain = self.world.kernel.terms.split(Kind::Quote, domain).map_or(domain, |_| Term::TYPE);
        if let Some(hole) = self.hole(self.resolve(term)) {
            let value = match domain {
                _ if self.world.kernel.name(constructor) == Some("Seq") => self.theme.element,
                Term::TYPE => return self.fill(term, domain, 0),
                _ => self.width(),
            };
            self.bind(hole, value);
        }
        self.fill(term, domain, 0)
    }

    /// Whether a type may be an instance of a pattern. It guesses the pattern's parameters on the way.
    pub(super) fn fit(&mut self, pattern: Term, ty: Term, guess: &mut Bindings) -> bool {
        let kernel = &self.world.kernel;
        let (pattern, terms) = (result_type(kernel, pattern), &kernel.terms);
        match (terms.kind(pattern), terms.children(pattern).zip(terms.children(ty))) {
            _ if pattern == Term::ANY || matches!(terms.kind(ty), Kind::Parameter | Kind::Call) || ty == Term::ANY => {
                true
            }
            _ if terms.is_value(pattern) && terms.is_value(ty) => pattern == ty,
            (Kind::Parameter, _) => !terms.is_value(ty) || *guess.entry(pattern).or_insert(ty) == ty,
            (Kind::Call, _) => {
                self.solve_width(pattern, ty, guess);
                true
            }
            (kind, Some(((p, q), (a, b)))) if kind == terms.kind(ty) => self.fit(p, a, guess) && self.fit(q, b, guess),
            _ => false,
        }
    }

    /// Guesses the integers from which a call computes this width.
    fn solve_width(&mut self, call: Term, width: Term, guess: &mut Bindings) -> Option<()> {
        let total = self.world.kernel.terms.as_integer(width)?.to_i64().filter(|total| (0..1000).contains(total))?;
        let mut open = self.world.kernel.terms.parameters(&[call]);
        open.retain(|parameter| !guess.contains_key(parameter));
        for _ in 0..if open.is_empty() { 0 } else { 12 } {
            let mut attempt = guess.clone();
            let part = self.world.rng.i64(0..=total);
            for &parameter in &open {
                let choices = [0, 1, part, total - part, total - 1, total, total + part - 1, total + part + 1];
                let value = choices[self.world.rng.usize(..choices.len())];
                attempt.insert(parameter, self.world.kernel.terms.integer(value));
            }
            if self.world.kernel.instantiate(call, attempt.clone()).ok()? == width {
                *guess = attempt;
                break;
            }
        }
        Some(())
    }
}
