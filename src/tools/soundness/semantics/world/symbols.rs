//! Which symbol means what.

use super::World;
use crate::trusted::kernel::{Attribute, Kind, Term};

/// A program of this name, followed by a symbol's, gives that symbol its meaning.
pub(crate) const MEANING_PREFIX: &str = "$meaning.";

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    None,
    /// Any value of its type.
    Uninterpreted,
    /// A built-in one, by its position among them.
    Operator {
        position: usize,
        arity: usize,
    },
    Constructor {
        index: usize,
        fields: usize,
        arity: usize,
    },
    Selector {
        constructor: usize,
        field: usize,
    },
    Program {
        program: Term,
        arity: usize,
    },
}

impl Meaning {
    pub(crate) fn arity(self) -> usize {
        match self {
            Meaning::None | Meaning::Uninterpreted => 0,
            Meaning::Selector { .. } => 1,
            Meaning::Operator { arity, .. } | Meaning::Constructor { arity, .. } | Meaning::Program { arity, .. } => {
                arity
            }
        }
    }
}

/// The declared type of a symbol, which may have parameters.
pub(crate) struct Profile {
    /// Whether the range comes first, as an opaque argument.
    pub(crate) annotated: bool,
    pub(crate) domains: Vec<Term>,
    pub(crate) range: Term,
}

impl World {
    pub(crate) fn profile(&mut self, symbol: Term) -> Option<Profile> {
        let (mut ty, annotated) = (self.type_of(symbol)?, self.kernel.is_ambiguous(symbol));
        if annotated {
            let instance = self.kernel.terms.split(Kind::Call, self.kernel.terms.children(ty)?.1)?.0;
            ty = self.kernel.program(instance)?.cases.as_ref()?.first()?.result;
        }
        let (domains, range) = self.kernel.domains_and_range(ty);
        Some(Profile { annotated, domains, range })
    }

    /// The number of arguments that a symbol takes, also if it constructs syntax.
    pub(crate) fn arity(&mut self, symbol: Term) -> usize {
        match self.meaning(symbol) {
            Meaning::None => self.profile(symbol).map_or(0, |p| p.domains.len() + usize::from(p.annotated)),
            meaning => meaning.arity(),
        }
    }

    /// How many of a symbol's first arguments are opaque.
    pub(crate) fn opaque_count(&self, symbol: Term) -> usize {
        match self.kernel.attribute(symbol) {
            Attribute::Opaque(count) => count as usize,
            _ => self.kernel.is_ambiguous(symbol).into(),
        }
    }

    /// The meaning of the head of an application.
    pub(crate) fn meaning(&mut self, head: Term) -> Meaning {
        match self.kernel.terms.kind(head) {
            Kind::Constant => {}
            Kind::Variable => return Meaning::Uninterpreted,
            _ => return Meaning::None,
        }
        if let Some(&meaning) = self.meanings.get(&head) {
            return meaning;
        }
        let meaning = self.read_meaning(head).unwrap_or(Meaning::None);
        self.meanings.insert(head, meaning);
        meaning
    }

    fn read_meaning(&mut self, symbol: Term) -> Option<Meaning> {
        let profile = self.profile(symbol)?;
        let (fields, arity) = (profile.domains.len(), profile.domains.len() + usize::from(profile.annotated));
        if let Some(index) = self.constructor_symbols(profile.range).iter().position(|&other| other == symbol) {
            return Some(Meaning::Constructor { index, fields, arity });
        }
        let constructors = profile.domains.first().map_or(Vec::new(), |&ty| self.constructor_symbols(ty));
        for (constructor, &owner) in constructors.iter().enumerate() {
            if let Some(field) = self.kernel.selectors(owner).iter().position(|&other| other == symbol) {
                return Some(Meaning::Selector { constructor, field });
            }
        }
        let name = self.kernel.name(symbol)?;
        if self.is_own(symbol) {
            return Some(Meaning::Uninterpreted);
        } else if let Some(&program) = self.definitions.get(name) {
            return Some(Meaning::Program { program, arity });
        }
        Some(Meaning::Operator { position: (self.built_in)(name, arity)?, arity })
    }

    /// The constructors of a declared datatype, whatever its arguments. Any other type has none.
    pub(crate) fn constructor_symbols(&self, ty: Term) -> Vec<Term> {
        self.kernel.constructors(self.kernel.terms.spine(ty).0)
    }
}
