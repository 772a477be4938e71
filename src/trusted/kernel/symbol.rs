//! Declared symbols, parameters and programs. Each is a new leaf, unlike any other of the same name.
//!
//! Any code may declare a constant or a parameter, which means nothing. Only the trusted folder can give one an
//! attribute, or make a program.

use std::sync::Arc;

use super::store::{OPEN, STUCK};
use super::{Kernel, Kind, Position, Term};

/// How a symbol is applied, and what else is known of it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Attribute {
    None,
    /// `:left-assoc` or `:right-assoc`.
    Associative {
        left: bool,
    },
    /// The same with a terminator, which may have parameters. With `collapse`, a list of one is that element.
    List {
        left: bool,
        collapse: bool,
        nil: Term,
    },
    /// Each of these four has the operator that combines its parts.
    Chainable(Term),
    Pairwise(Term),
    ArgumentList(Term),
    Binder(Term),
    LetBinder {
        pair: Term,
        list: Term,
    },
    /// The number of leading opaque arguments.
    Opaque(u32),
    /// Its type is an opaque first argument, written with `as`.
    Ambiguous,
    /// With the `eo::List` of its constructors.
    Datatype(Term),
    /// With the `eo::List` of its selectors.
    Constructor {
        selectors: Term,
        ambiguous: bool,
    },
    /// A `:list` parameter.
    Segment,
}

#[derive(Clone)]
pub(super) struct Symbol {
    name: Arc<str>,
    attribute: Attribute,
    /// Its first positions in the logic, if they are declared.
    pub(super) positions: Option<Arc<[Position]>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct ProgramId(pub(super) u32);

impl ProgramId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One line of a program: a pattern for each argument, and the result.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) patterns: Vec<Term>,
    pub(crate) result: Term,
}

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) name: Arc<str>,
    pub(crate) term: Term,
    /// A tuple of the types of the arguments and then that of the result.
    pub(crate) signature: Term,
    pub(crate) arity: usize,
    /// `None` while it is only declared.
    pub(crate) cases: Option<Arc<[Case]>>,
}

impl Kernel {
    pub(super) fn new_symbol(&mut self, kind: Kind, name: &str, flags: u8, ty: Term) -> Term {
        self.symbols.push(Symbol { name: name.into(), attribute: Attribute::None, positions: None });
        self.terms.symbol(kind, self.symbols.len() - 1, flags, ty)
    }

    /// A new constant.
    pub(crate) fn declare(&mut self, name: &str, ty: Term) -> Term {
        self.new_symbol(Kind::Constant, name, 0, ty)
    }

    pub(crate) fn parameter(&mut self, name: &str, ty: Term) -> Term {
        self.new_symbol(Kind::Parameter, name, OPEN, ty)
    }

    /// A new program, with no cases yet.
    pub(in crate::trusted) fn declare_program(&mut self, name: &str, signature: Term) -> Term {
        let term = self.terms.symbol(Kind::Program, self.programs.len(), STUCK, signature);
        let arity = self.terms.tuple_items(signature).count().checked_sub(1).expect("a signature has a result");
        self.programs.push(Program { name: name.into(), term, signature, arity, cases: None });
        term
    }

    /// Gives a program its cases, each with a pattern per argument and no parameter that its patterns do not bind.
    pub(in crate::trusted) fn define_program(&mut self, program: Term, cases: Vec<Case>) {
        self.terms.commit();
        self.machine.forget();
        self.types.forget_faults();
        let id = self.program_id(program).expect("only a program is defined");
        self.programs[id.index()].cases = Some(cases.into());
        if let Some(compiled) = self.code.programs.get_mut(id.index()) {
            *compiled = None;
        }
    }

    pub(crate) fn program(&self, term: Term) -> Option<&Program> {
        self.program_id(term).map(|id| &self.programs[id.index()])
    }

    pub(super) fn program_id(&self, term: Term) -> Option<ProgramId> {
        let node = self.terms.node(term);
        (node.kind == Kind::Program).then_some(ProgramId(node.left.0))
    }

    /// The name of a constant, parameter, program or operator.
    pub(crate) fn name(&self, term: Term) -> Option<&str> {
        let node = self.terms.node(term);
        match node.kind {
            Kind::Constant | Kind::Parameter => Some(&self.symbols[node.left.index()].name),
            Kind::Program => Some(&self.programs[node.left.index()].name),
            Kind::Operator => Some(self.operators[node.left.index()].name),
            _ => None,
        }
    }

    /// What is declared of a constant or parameter.
    #[inline]
    pub(super) fn symbol(&self, term: Term) -> Option<&Symbol> {
        let node = self.terms.node(term);
        if matches!(node.kind, Kind::Constant | Kind::Parameter) {
            Some(&self.symbols[node.left.index()])
        } else {
            None
        }
    }

    pub(super) fn symbol_mut(&mut self, term: Term) -> &mut Symbol {
        assert!(self.symbol(term).is_some(), "only a constant or a parameter has attributes");
        &mut self.symbols[self.terms.node(term).left.index()]
    }

    #[inline]
    pub(crate) fn attribute(&self, term: Term) -> Attribute {
        match self.symbol(term) {
            Some(symbol) => symbol.attribute,
            None => Attribute::None,
        }
    }

    /// Sets the attribute of a constant or parameter. The terms in it become lasting.
    pub(in crate::trusted) fn set_attribute(&mut self, symbol: Term, attribute: Attribute) {
        self.terms.commit();
        self.symbol_mut(symbol).attribute = attribute;
    }

    /// Whether the symbol needs `(as symbol type)`.
    #[inline]
    pub(crate) fn is_ambiguous(&self, symbol: Term) -> bool {
        matches!(self.attribute(symbol), Attribute::Ambiguous | Attribute::Constructor { ambiguous: true, .. })
    }

    /// The constructors of a datatype's symbol, without `as`. Any other term has none.
    pub(crate) fn constructors(&self, symbol: Term) -> Vec<Term> {
        let Attribute::Datatype(all) = self.attribute(symbol) else { return Vec::new() };
        self.terms.elements(Term::CONS, all).collect()
    }

    /// The selectors of a constructor's symbol. Any other term has none.
    pub(crate) fn selectors(&self, symbol: Term) -> Vec<Term> {
        let Attribute::Constructor { selectors, .. } = self.attribute(symbol) else { return Vec::new() };
        self.terms.elements(Term::CONS, selectors).collect()
    }
}
