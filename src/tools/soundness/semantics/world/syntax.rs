//! The sorts and symbols that a signature has of its own, for a calculus.

use rustc_hash::FxHashSet;

use super::{Meaning, World};
use crate::trusted::kernel::{Attribute, Kind, Term};

/// The sort constructors that make sorts with values, though perhaps not at all arguments.
const KNOWN_CONSTRUCTORS: [&str; 5] = ["BitVec", "Seq", "Set", "Array", "Tuple"];

impl World {
    /// Whether this is a sort of the signature whose terms have no values. It may have parameters.
    pub(crate) fn is_syntax(&mut self, ty: Term) -> bool {
        let head = self.kernel.terms.spine(ty).0;
        self.sort(ty).is_none()
            && self.kernel.terms.kind(head) == Kind::Constant
            && ![Term::TYPE, Term::LIST, Term::ANY].contains(&head)
            && !self.is_own(head)
            && !matches!(self.kernel.attribute(head), Attribute::Datatype(_))
            && self.kernel.name(head).is_some_and(|name| !KNOWN_CONSTRUCTORS.contains(&name))
    }

    /// Whether this is a symbol whose applications have values, and nothing says which.
    pub(crate) fn lacks_meaning(&mut self, symbol: Term) -> bool {
        let is_symbol =
            self.kernel.terms.kind(symbol) == Kind::Constant && ![Term::TRUE, Term::FALSE].contains(&symbol);
        if !is_symbol || !matches!(self.meaning(symbol), Meaning::None) {
            return false;
        }
        let Some(profile) = self.profile(symbol) else { return false };
        ![Term::TYPE, Term::LIST, Term::ANY].contains(&profile.range) && !self.is_syntax(profile.range)
    }

    /// Whether this symbol lacks a meaning, the meaning of some syntax uses it, and no rule does. The model chooses it.
    pub(crate) fn is_valuation(&mut self, symbol: Term) -> bool {
        if self.valuations.is_none() {
            self.valuations = Some(self.find_valuations());
        }
        self.valuations.as_ref().is_some_and(|all| all.contains(&symbol))
    }

    fn find_valuations(&mut self) -> Vec<Term> {
        let mut found = Vec::new();
        for program in self.definitions.values().copied().collect::<Vec<_>>() {
            let mentioned = self.mentioned(vec![program]);
            if mentioned.iter().any(|&term| self.type_of(term).is_some_and(|ty| self.is_syntax(ty))) {
                found.extend(mentioned.into_iter().filter(|&term| self.lacks_meaning(term)));
            }
        }
        if !found.is_empty() {
            let in_rules: FxHashSet<Term> = self.mentioned(self.rules.clone()).into_iter().collect();
            found.retain(|symbol| !in_rules.contains(symbol));
        }
        found
    }

    /// Whether this program gives the head of the application its meaning.
    pub(crate) fn defines(&mut self, program: Term, application: Term) -> bool {
        let head = self.kernel.terms.spine(application).0;
        matches!(self.meaning(head), Meaning::Program { program: own, .. } if own == program)
    }

    /// The subterms of the roots, of the programs that they can call, and of their parameters' types.
    pub(crate) fn mentioned(&mut self, mut roots: Vec<Term>) -> Vec<Term> {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        while !roots.is_empty() {
            let found = self.kernel.terms.subterms(&std::mem::take(&mut roots), |term| seen.insert(term));
            for &term in &found {
                let cases = self.kernel.program(term).and_then(|program| program.cases.clone());
                for case in cases.iter().flat_map(|cases| cases.iter()) {
                    roots.extend(case.patterns.iter().chain([&case.result]));
                }
                if self.kernel.terms.kind(term) == Kind::Parameter {
                    roots.extend(self.type_of(term));
                }
            }
            all.extend(found);
        }
        all
    }

    /// The same, and what the meanings of the symbols among them mention.
    pub(crate) fn mentioned_with_meanings(&mut self, mut roots: Vec<Term>) -> Vec<Term> {
        loop {
            let all = self.mentioned(roots.clone());
            let count = roots.len();
            for &term in &all {
                if let Meaning::Program { program, .. } = self.meaning(term)
                    && !roots.contains(&program)
                {
                    roots.push(program);
                }
            }
            if roots.len() == count {
                return all;
            }
        }
    }
}
