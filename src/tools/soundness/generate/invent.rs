//! Random terms of a type, which are often made of earlier ones.

use super::Generator;
use super::vocabulary::Production;
use crate::tools::soundness::semantics::{Model, Sort};
use crate::trusted::kernel::{Bindings, Kind, Number, Term, Value};

impl Generator<'_> {
    /// A value for a hole.
    pub(super) fn invent(&mut self, hole: usize, wanted: Term, size: u32) -> Option<Term> {
        if let Some(definition) = self.holes[hole].definition.take() {
            let value = if self.chance(92) { self.fill(definition, wanted, size) } else { None };
            self.holes[hole].definition = Some(definition);
            if let Some(value) = value {
                return Some(self.world.fold(value).filter(|_| self.chance(95)).unwrap_or(value));
            }
        }
        if let Some(operator) = self.holes[hole].list.map(|operator| self.resolve(operator)).filter(|_| self.chance(98))
        {
            let operator = self.fill(operator, Term::ANY, 0)?;
            return self.list(operator, self.holes[hole].declared, wanted, size);
        }
        let ty = self.type_for(self.holes[hole].declared, wanted)?;
        self.term(ty, size)
    }

    /// The wanted type, completed by the declared one: or, now and then, in spite of it.
    fn type_for(&mut self, declared: Term, wanted: Term) -> Option<Term> {
        if self.world.kernel.terms.is_value(wanted) {
            return Some(wanted);
        }
        let by_declaration = |this: &mut Self| {
            let ty = this.fill(declared, Term::TYPE, 0)?;
            let ty = this.theme.swap.filter(|&(from, _)| from == ty).map_or(ty, |(_, to)| to);
            this.fit(wanted, ty, &mut Bindings::default()).then_some(ty)
        };
        let tries = u32::from(declared != Term::ANY && (declared == Term::TYPE || self.chance(98)));
        self.retry(tries, by_declaration).or_else(|| self.complete(wanted))
    }

    /// A random instance of a type with parameters.
    fn complete(&mut self, wanted: Term) -> Option<Term> {
        if self.world.kernel.terms.is_stuck(wanted) {
            return Some(self.sort());
        }
        let open = self.narrow(wanted, &mut Bindings::default(), None, 0)?;
        self.fill(open, Term::TYPE, 0)
    }

    pub(super) fn term(&mut self, ty: Term, size: u32) -> Option<Term> {
        self.spend()?;
        if ty == Term::TYPE {
            return Some(self.sort());
        }
        if let Some(constant) = self.new_constant(ty) {
            return Some(constant);
        }
        let again = if self.chance(self.theme.reuse) { self.earlier_of(ty) } else { None };
        let term = match again {
            Some(again) if size > 0 && self.chance(40) => self.variant(again).unwrap_or(again),
            Some(again) => again,
            None if ty == Term::LIST => self.any_list(size)?,
            None => {
                let tries = if size > 0 && self.chance(65) { 2 } else { 0 };
                self.retry(tries, |this| this.compound(ty, size - 1)).or_else(|| self.leaf(ty))?
            }
        };
        self.earlier.push((term, self.world.type_of(term)?));
        Some(term)
    }

    pub(super) fn earlier_of(&mut self, ty: Term) -> Option<Term> {
        let fitting: Vec<Term> =
            self.earlier.iter().filter(|earlier| earlier.1 == ty).map(|earlier| earlier.0).collect();
        self.world.rng.choice(fitting)
    }

    pub(super) fn sort(&mut self) -> Term {
        let variable = self.world.rng.choice(&self.variables).copied().filter(|_| self.chance(50));
        match variable.and_then(|variable| self.world.type_of(variable)) {
            Some(ty) => ty,
            None if self.chance(80) => self.theme.sort,
            None => self.vocabulary.any_sort(self.world),
        }
    }

    pub(super) fn width(&mut self) -> Term {
        let width = if self.chance(self.theme.other_widths) { self.world.rng.i64(1..=4) } else { self.theme.width };
        self.world.kernel.terms.integer(width)
    }

    /// A small integer, or one at the edge of a bit-vector at hand or of its range.
    pub(super) fn index(&mut self) -> Term {
        let sorts: Vec<Term> = self.earlier.iter().rev().take(6).map(|&(_, ty)| ty).collect();
        let widths = sorts.into_iter().filter_map(|ty| self.world.sort(ty));
        let widths: Vec<u32> =
            widths.filter_map(|s| if let Sort::Bits(width) = s { Some(width) } else { None }).collect();
        let rng = &mut self.world.rng;
        let width = rng.choice(widths).unwrap_or(self.theme.width as u32);
        let number = match rng.u32(..20) {
            0..6 => rng.i64(0..=width.into()).into(),
            6..10 => rng.i64(0..3).into(),
            10..14 => (i64::from(width) - rng.i64(0..2)).into(),
            14 => rng.i64(-2..0).into(),
            15..17 => rng.i64(0..2 << width.min(8)).into(),
            _ => &Number::power_of_two(width.saturating_sub(rng.u32(..2))) + &rng.i64(-1..=1).into(),
        };
        self.world.kernel.terms.literal(Value::Integer(number))
    }

    pub(super) fn leaf(&mut self, ty: Term) -> Option<Term> {
        if self.vocabulary.is_syntax(self.world, ty) {
            let constructed = if self.chance(self.theme.symbolic) { None } else { self.constructed_value(ty) };
            return constructed.or_else(|| Some(self.vocabulary.constant(self.world, ty)));
        }
        let bound: Vec<Term> = self.variables.clone();
        let bound: Vec<Term> = bound.into_iter().filter(|&variable| self.world.type_of(variable) == Some(ty)).collect();
        if !bound.is_empty() && self.chance(65) {
            return self.world.rng.choice(bound);
        } else if self.chance(self.theme.free_variables) {
            return self.variable(ty);
        }
        let sort = self.world.sort(ty)?;
        if sort == Sort::Bits(0) && !self.theme.empty_vectors {
            return None;
        }
        let value = if self.chance(self.theme.symbolic) { None } else { self.constant_value(ty, sort) };
        value.or_else(|| Some(self.vocabulary.constant(self.world, ty)))
    }

    /// A literal, or a term made of the symbols that write values.
    fn constant_value(&mut self, ty: Term, sort: Sort) -> Option<Term> {
        if let Some(literal) = self.vocabulary.literal(self.world, ty).filter(|_| self.chance(15)) {
            return Some(literal);
        } else if sort == Sort::Int && self.theme.length > 0 && self.chance(30) {
            let position = self.world.rng.i64(0..=self.theme.length as i64);
            return Some(self.world.kernel.terms.integer(position));
        } else if sort == Sort::Int && self.vocabulary.has_vectors && self.chance(60) {
            return Some(self.index());
        } else if matches!(sort, Sort::Bool | Sort::Int | Sort::Real | Sort::Bits(_) | Sort::String) {
            let recent: Vec<Term> = self.earlier.iter().rev().take(8).map(|&(term, _)| term).collect();
            let value = Model::near(self.world, &recent).draw(self.world, ty)?;
            return self.world.literal(&value, ty);
        }
        self.constructed_value(ty)
    }

    fn constructed_value(&mut self, ty: Term) -> Option<Term> {
        self.retry(2, |this| {
            let production = this.vocabulary.value_production(this.world, ty)?;
            let recursive = this.world.profile(production)?.domains.len() > 1;
            // Each level of a value costs much fuel, so that it ends.
            this.fuel = this.fuel.checked_sub(if recursive { 40 } else { 0 })?;
            this.produce(Production::Symbol(production), ty, 0)
        })
    }

    fn variable(&mut self, ty: Term) -> Option<Term> {
        self.world.sort(ty)?;
        let fixed = self.world.rng.choice(&self.vocabulary.variables).copied();
        let name = [b"x", b"x", b"y", b"y", b"z"][self.world.rng.usize(..5)];
        let fixed = fixed.filter(|&fixed| self.world.type_of(fixed) == Some(ty) && self.chance(70));
        Some(fixed.unwrap_or_else(|| self.world.kernel.terms.variable(name, ty)))
    }

    /// Makes the lists under the binders met so far lists of variables.
    pub(super) fn bind_variables(&mut self) {
        while let Some(list) = self.binder_lists.pop() {
            self.fill_variables(list, None);
        }
    }

    /// With a sort, a list that is not begun has one variable of it.
    pub(super) fn fill_variables(&mut self, whole: Term, sort: Option<Term>) -> Option<()> {
        let mut list = self.resolve(whole);
        let bound = |this: &mut Self| {
            let ty = sort.unwrap_or_else(|| if this.chance(75) { this.theme.bound } else { this.sort() });
            this.variable(ty).inspect(|&variable| this.variables.push(variable))
        };
        while let Some((element, rest)) = self.world.kernel.terms.binary(Term::CONS, list) {
            self.spend()?;
            if let Some(hole) = self.hole(self.resolve(element)) {
                let variable = bound(self)?;
                self.assign(hole, variable);
            }
            list = self.resolve(rest);
        }
        let Some(hole) = self.hole(list) else { return Some(()) };
        let more = if sort.is_some() { 0 } else { [0, 0, 0, 1, 1, 2][self.world.rng.usize(..6)] };
        let count = more + usize::from(list == self.resolve(whole) && self.chance(98));
        let variables: Vec<Term> = (0..count).map(|_| bound(self)).collect::<Option<_>>()?;
        let variables = self.world.kernel.terms.list(&variables);
        self.earlier.push((variables, Term::LIST));
        self.bind(hole, variables);
        Some(())
    }

    pub(super) fn compound(&mut self, ty: Term, size: u32) -> Option<Term> {
        if self.chance(if self.variables.is_empty() { 6 } else { 30 }) {
            let domains: Vec<Term> = (0..self.world.rng.u32(2..6) / 2).map(|_| self.sort()).collect();
            let function = self.uninterpreted(&domains, ty)?;
            return self.produce(Production::Symbol(function), ty, size);
        }
        let production = self.vocabulary.production(self.world, ty, self.theme.near)?;
        self.produce(production, ty, size)
    }

    fn uninterpreted(&mut self, domains: &[Term], range: Term) -> Option<Term> {
        let ty = self.world.kernel.terms.arrows(domains, range);
        self.world.sort(ty).map(|_| self.vocabulary.constant(self.world, ty))
    }

    fn produce(&mut self, production: Production, ty: Term, size: u32) -> Option<Term> {
        let open = match production {
            Production::Shape(pattern) => self.narrow(pattern, &mut Bindings::default(), None, 0)?,
            Production::Symbol(symbol) => {
                let taken = self.world.kernel.domains_and_range(ty).0.len();
                let profile = self.world.profile(symbol)?;
                let count = (profile.domains.len() + usize::from(profile.annotated)).checked_sub(taken)?;
                self.with_holes(symbol, count)?
            }
        };
        self.fill(open, ty, size).filter(|&term| self.has_type(term, ty))
    }

    /// The symbol applied to new holes.
    fn with_holes(&mut self, symbol: Term, count: usize) -> Option<Term> {
        let opaque = self.world.opaque_count(symbol);
        (0..count).try_fold(symbol, |function, position| {
            let (kind, hole) = (if position < opaque { Kind::Opaque } else { Kind::Apply }, self.new_hole(Term::ANY)?);
            Some(self.world.kernel.terms.pair(kind, function, hole))
        })
    }

    /// Something for a hole that is applied to these arguments: a symbol that may have more, or any function.
    pub(super) fn invent_head(&mut self, hole: usize, arguments: &[(Kind, Term)], wanted: Term) -> Option<Term> {
        let declared = self.settle(self.holes[hole].declared)?;
        let (domains, range) = self.world.kernel.domains_and_range(declared);
        let range = if domains.len() == arguments.len() { range } else { Term::ANY };
        let range = self.type_for(range, wanted)?;
        if self.chance(80) {
            for _ in 0..12 {
                let symbol = match self.vocabulary.production(self.world, range, self.theme.near)? {
                    Production::Symbol(symbol) => symbol,
                    Production::Shape(shape) => self.world.kernel.terms.spine(shape).0,
                };
                let leading = self.world.arity(symbol).checked_sub(arguments.len());
                if let Some(leading) = leading.filter(|&leading| leading >= self.world.opaque_count(symbol)) {
                    return self.with_holes(symbol, leading);
                }
            }
        }
        let mut types = Vec::new();
        for &(_, argument) in arguments {
            let argument = self.fill(argument, Term::ANY, self.theme.size)?;
            types.push(self.world.type_of(argument)?);
        }
        self.uninterpreted(&types, range)
    }

    /// A list of this operator, with its terminator.
    fn list(&mut self, operator: Term, declared: Term, wanted: Term, size: u32) -> Option<Term> {
        if operator == Term::CONS {
            return self.any_list(size);
        }
        let [element, whole] = self.world.profile(operator)?.domains[..] else { return None };
        let known = self.world.kernel.terms.is_value(wanted);
        let ty = self.type_for(declared, if known { wanted } else { whole })?;
        let mut guess = Bindings::default();
        self.fit(whole, ty, &mut guess);
        let element = self.world.kernel.instantiate(element, guess).ok()?;
        let element = if self.world.kernel.terms.is_value(element) { element } else { ty };
        let nil = self.world.kernel.call(self.vocabulary.nil, &[operator, element]).ok()?;
        let may_end = self.world.kernel.terms.is_value(nil) && self.has_type(nil, wanted);
        let is_long = self.takes_long_list();
        if may_end && (!is_long && self.chance(55) || self.world.sort(wanted) == Some(Sort::Bits(0))) {
            return Some(nil);
        }
        let wanted = if known || self.has_type(nil, ty) { ty } else { Term::ANY };
        if is_long {
            return self.long_list(operator, may_end.then_some(nil), wanted, size);
        }
        let cell = self.with_holes(operator, 2)?;
        self.fill(cell, wanted, size)
    }

    /// An `eo::List`: of one sort, or with the sorts of an earlier one.
    fn any_list(&mut self, size: u32) -> Option<Term> {
        let model = self.earlier_of(Term::LIST).filter(|_| self.chance(60));
        let types = match model {
            Some(list) => {
                let elements: Vec<Term> = self.world.kernel.terms.elements(Term::CONS, list).collect();
                elements.into_iter().map(|element| self.world.type_of(element)).collect::<Option<_>>()?
            }
            None => {
                let earlier = self.world.rng.choice(&self.earlier).map(|&(_, ty)| ty).filter(|_| self.chance(40));
                let ty = earlier.filter(|&ty| self.world.sort(ty).is_some()).unwrap_or_else(|| self.sort());
                let short = [0, 0, 1, 1, 1, 2, 2, 3][self.world.rng.usize(..8)];
                vec![ty; if self.takes_long_list() { self.theme.length } else { short }]
            }
        };
        let of_variables = self.chance(if self.vocabulary.has_binders { 35 } else { 2 });
        let element = |ty: Term| if of_variables { self.variable(ty) } else { self.term(ty, size) };
        let elements: Vec<Term> = types.into_iter().map(element).collect::<Option<_>>()?;
        self.variables.extend(elements.iter().filter(|_| of_variables));
        Some(self.world.kernel.terms.list(&elements))
    }
}
