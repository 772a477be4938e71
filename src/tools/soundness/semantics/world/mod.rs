//! What the sorts and symbols of one kernel mean.

mod sort;
mod symbols;
mod syntax;

pub(crate) use sort::{Sort, product};
pub(crate) use symbols::{MEANING_PREFIX, Meaning, Profile};

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::trusted::Workspace;
use crate::trusted::kernel::{Kind, Term};

/// A kernel, with what its sorts and symbols mean.
pub(crate) struct World {
    pub(crate) kernel: Workspace,
    pub(crate) rng: Rng,
    /// The terms below this index are the signature's. Later constants are uninterpreted.
    signature_end: usize,
    /// The programs that give symbols a meaning, by the symbol's name.
    definitions: FxHashMap<String, Term>,
    /// The programs that apply rules.
    rules: Vec<Term>,
    /// See [`World::is_valuation`]. They are looked for when first needed.
    valuations: Option<Vec<Term>>,
    /// Finds a built-in operator by its name and arity.
    built_in: fn(&str, usize) -> Option<usize>,
    /// These three have only lasting terms as keys.
    meanings: FxHashMap<Term, Meaning>,
    sorts: FxHashMap<Term, Option<Sort>>,
    domains: FxHashMap<(Term, u32), Option<Rc<[Value]>>>,
    /// The last symbol that was met and has no meaning.
    pub(crate) meaningless: Option<Term>,
}

impl World {
    pub(crate) fn with_operators(
        kernel: Workspace,
        signature_end: usize,
        programs: &[Term],
        seed: u64,
        built_in: fn(&str, usize) -> Option<usize>,
    ) -> World {
        let defined = |&program: &Term| Some((kernel.name(program)?.strip_prefix(MEANING_PREFIX)?.to_owned(), program));
        let definitions = programs.iter().filter_map(defined).collect();
        let (meanings, sorts, domains) = Default::default();
        let rng = Rng::with_seed(seed);
        let rules = programs.iter().copied().filter(|&program| kernel.is_rule(program)).collect();
        World {
            kernel,
            rng,
            signature_end,
            definitions,
            rules,
            valuations: None,
            built_in,
            meanings,
            sorts,
            domains,
            meaningless: None,
        }
    }

    pub(crate) fn type_of(&mut self, term: Term) -> Option<Term> {
        self.kernel.type_of(term).ok()?
    }

    /// Whether this symbol was declared after the signature.
    pub(crate) fn is_own(&self, symbol: Term) -> bool {
        symbol.index() >= self.signature_end && self.kernel.terms.kind(symbol) == Kind::Constant
    }
}
