//! Which well-typed terms are formulas of the signature's logic. Only those can become facts.
//!
//! Eunoia has polymorphic values, types that depend on terms, and syntax as data. Rules are sound for SMT-LIB's
//! formulas, which have none of these. docs/logic.md has the grammar that this file checks, and its model.

use rustc_hash::FxHashSet;

use super::{Attribute, Bounded, Kernel, Kind, Store, Term, Value};

/// What one argument of a symbol must be.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Position {
    Term,
    Sort,
    /// A numeral that is not negative.
    Numeral,
    /// A constant, of any type.
    Symbol,
    /// A literal `eo::List` of terms.
    Terms,
    /// A literal `eo::List` of variables.
    Variables,
    /// The rest of a list of the symbol itself, which must end in its terminator.
    Tail,
}

/// What a node of the store is known to be. A term's type is a sort and a sort's is not, so no node is both.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Class {
    Unknown,
    Term,
    Sort,
}

/// Why a well-typed term is no formula of the logic.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Breach {
    /// This stands where a sort must, or is the type of a term.
    NotASort(Term),
    /// This stands where a term must, and is a call or a macro.
    NotATerm(Term),
    /// The name of this variable is no string literal.
    Name(Term),
    /// This application lacks an argument that is syntax, or is opaque in other places than its symbol is.
    Application(Term),
    /// This argument is not what its position asks for.
    Argument(Term, Position),
}

/// What the signature has declared of its logic.
#[derive(Clone, Default)]
pub(super) struct Logic {
    /// The number of terms at the first declaration. Until then, every well-typed formula is one of the logic.
    declared_at: Option<usize>,
    /// The type constructors from before that point which make sorts. Every later one does.
    sorts: FxHashSet<Term>,
    /// The nodes that the check under way has given a class. It checks each in turn, and undoes all if one fails.
    agenda: Vec<(Term, Class)>,
    /// The arguments of the application at hand, the last first, each with whether it is opaque.
    arguments: Vec<(Term, bool)>,
}

impl Store {
    /// A term applied to a term is one, if that is well-typed. Saying so while its type is found saves a second walk.
    #[inline(always)]
    pub(super) fn class_if_plain(&mut self, application: Term, function: Term, argument: Term) {
        if self.class(function) == Class::Term && self.class(argument) == Class::Term {
            self.set_class(application, Class::Term);
        }
    }
}

impl Kernel {
    /// Whether only the formulas of a logic can be facts.
    pub(crate) fn has_logic(&self) -> bool {
        self.logic.declared_at.is_some()
    }

    /// Restricts facts to a logic, if they are not yet, and adds these constants to those that make its sorts.
    pub(in crate::trusted) fn declare_logic(&mut self, sorts: &[Term]) {
        self.terms.commit();
        self.logic.declared_at.get_or_insert(self.terms.len());
        self.logic.sorts.extend(sorts);
    }

    /// Gives a constant its first positions. Any further ones are for terms, or for sorts if it makes a sort.
    /// Facts that are already made stay as they are.
    pub(in crate::trusted) fn set_positions(&mut self, symbol: Term, positions: &[Position]) {
        self.symbol_mut(symbol).positions = Some(positions.into());
    }

    /// Whether the term is well-typed, and a term of the logic.
    pub(crate) fn is_term(&mut self, term: Term) -> Bounded<bool> {
        Ok(self.type_of(term)?.is_some() && self.check_logic(term).is_ok())
    }

    /// Checks that a well-typed formula is one of the logic.
    #[inline]
    pub(super) fn check_logic(&mut self, formula: Term) -> Result<(), Breach> {
        if self.terms.class(formula) == Class::Term || !self.has_logic() {
            return Ok(());
        }
        self.require(formula, Class::Term);
        let mut next = 0;
        while let Some(&(node, class)) = self.logic.agenda.get(next) {
            let outcome = if class == Class::Term { self.check_term(node) } else { self.check_sort(node) };
            if outcome.is_err() {
                for (node, _) in self.logic.agenda.drain(..) {
                    self.terms.set_class(node, Class::Unknown);
                }
                return outcome;
            }
            next += 1;
        }
        self.logic.agenda.clear();
        Ok(())
    }

    /// Puts a node on the agenda, unless it is there or has passed before.
    #[inline]
    fn require(&mut self, node: Term, class: Class) {
        if self.terms.class(node) != class {
            self.terms.set_class(node, class);
            self.logic.agenda.push((node, class));
        }
    }

    #[inline]
    fn check_term(&mut self, term: Term) -> Result<(), Breach> {
        // Most terms apply a function that is itself a term to one argument or two. Its range is then a sort.
        if let Some((function, argument)) = self.terms.split(Kind::Apply, term) {
            let head = self.terms.split(Kind::Apply, function).map_or(function, |(head, _)| head);
            if self.terms.class(function) == Class::Term || self.terms.class(head) == Class::Term {
                self.require(function, Class::Term);
                self.require(argument, Class::Term);
                return Ok(());
            }
        }
        self.require(self.known_type(term), Class::Sort);
        // Most others, such as equations, apply a polymorphic constant to two terms.
        if let Some((function, second)) = self.terms.split(Kind::Apply, term)
            && let Some((head, first)) = self.terms.split(Kind::Apply, function)
            && self.terms.kind(head) == Kind::Constant
            && self.takes_only_terms(head)
            && !self.terms.is_value(self.known_type(head))
        {
            self.require(first, Class::Term);
            self.require(second, Class::Term);
            return Ok(());
        }
        match self.terms.kind(term) {
            Kind::Literal => Ok(()),
            Kind::Variable => self.check_name(term),
            Kind::Constant | Kind::Apply | Kind::Opaque => self.check_application(term),
            _ => Err(Breach::NotATerm(term)),
        }
    }

    fn check_name(&self, variable: Term) -> Result<(), Breach> {
        let (name, _) = self.terms.split(Kind::Variable, variable).expect("the term is a variable");
        let is_literal = matches!(self.terms.value(name), Some(Value::String(_)));
        if is_literal || self.terms.name_and_tag(variable).is_some() { Ok(()) } else { Err(Breach::Name(variable)) }
    }

    fn check_application(&mut self, term: Term) -> Result<(), Breach> {
        let head = self.take_apart(term);
        self.check_arguments(term, head, Class::Term)?;
        // A constant may be polymorphic, as the sorts around it fix the instance. One that is not, and that takes only
        // terms, is a term too: saying so lets its other applications take the short way.
        let is_plain = self.terms.is_value(self.known_type(head)) && self.takes_only_terms(head);
        if is_plain || self.terms.kind(head) != Kind::Constant {
            self.require(head, Class::Term);
        }
        Ok(())
    }

    fn check_sort(&mut self, sort: Term) -> Result<(), Breach> {
        if let Some((domain, range)) = self.terms.split(Kind::Arrow, sort) {
            self.require(domain, Class::Sort);
            self.require(range, Class::Sort);
            return Ok(());
        }
        let head = self.take_apart(sort);
        let is_later = self.logic.declared_at.is_some_and(|count| head.index() >= count);
        let makes_sorts = head == Term::BOOL || is_later || self.logic.sorts.contains(&head);
        if !makes_sorts || self.terms.kind(head) != Kind::Constant {
            return Err(Breach::NotASort(sort));
        }
        let (domains, range) = self.domains_and_range(self.known_type(head));
        if range != Term::TYPE || domains.len() != self.logic.arguments.len() {
            return Err(Breach::NotASort(sort));
        }
        self.check_arguments(sort, head, Class::Sort)
    }

    /// Gives the head of an application, and leaves its arguments in `self.logic.arguments`.
    fn take_apart(&mut self, application: Term) -> Term {
        self.logic.arguments.clear();
        let mut head = application;
        while let node = self.terms.node(head)
            && matches!(node.kind, Kind::Apply | Kind::Opaque)
        {
            self.logic.arguments.push((node.right, node.kind == Kind::Opaque));
            head = node.left;
        }
        head
    }

    #[inline]
    fn takes_only_terms(&self, head: Term) -> bool {
        self.symbol(head).is_none_or(|symbol| symbol.positions.is_none()) && self.opaque_arguments(head) == 0
    }

    #[inline]
    fn opaque_arguments(&self, head: Term) -> usize {
        match self.attribute(head) {
            Attribute::Opaque(count) => count as usize,
            _ => usize::from(self.is_ambiguous(head)),
        }
    }

    /// Holds each argument of the application that was last taken apart to its position.
    fn check_arguments(&mut self, application: Term, head: Term, class: Class) -> Result<(), Breach> {
        let declared = self.symbol(head).and_then(|symbol| symbol.positions.clone());
        let positions: &[Position] = match &declared {
            Some(positions) => positions,
            None if self.is_ambiguous(head) => &[Position::Sort],
            None => &[],
        };
        let count = self.logic.arguments.len();
        let opaque = self.opaque_arguments(head);
        if count < positions.len() || count < opaque {
            return Err(Breach::Application(application));
        }
        for index in 0..count {
            let (argument, is_opaque) = self.logic.arguments[count - 1 - index];
            if is_opaque != (index < opaque) {
                return Err(Breach::Application(application));
            }
            match positions.get(index) {
                Some(&position) if !self.fits(argument, position, head, class) => {
                    return Err(Breach::Argument(argument, position));
                }
                Some(_) => {}
                None => self.require(argument, class),
            }
        }
        Ok(())
    }

    /// Whether an argument of `head` has the form that its position asks for. Its parts go on the agenda.
    fn fits(&mut self, argument: Term, position: Position, head: Term, class: Class) -> bool {
        match position {
            Position::Term => self.require(argument, Class::Term),
            Position::Sort => self.require(argument, Class::Sort),
            Position::Numeral => return self.terms.as_integer(argument).is_some_and(|number| !number.is_negative()),
            Position::Symbol => return self.terms.kind(argument) == Kind::Constant,
            Position::Terms | Position::Variables => {
                let mut list = argument;
                while let Some((element, rest)) = self.terms.binary(Term::CONS, list) {
                    if position == Position::Variables && self.terms.kind(element) != Kind::Variable {
                        return false;
                    }
                    self.require(element, Class::Term);
                    list = rest;
                }
                return list == Term::NIL;
            }
            Position::Tail => {
                self.require(argument, class);
                let end = self.terms.end(head, argument);
                return matches!(self.attribute(head), Attribute::List { left: false, nil, .. } if nil == end);
            }
        }
        true
    }
}
