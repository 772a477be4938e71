//! Has a rule proved, and the steps that a solver suspects judged.

use rustc_hash::FxHashMap;

use super::conditions::{CONTRACT_PREFIX, Ground, Proof, Prover, Solver};
use super::digest::digests;
use super::generate::Vocabulary;
use super::search::Search;
use super::semantics::{Sort, World};
use super::{Bench, Budget, Verdict};
use crate::trusted::Sandbox;
use crate::trusted::error::Result;
use crate::trusted::kernel::{RuleId, Term};

/// How often the steps of a solver's models are changed, if none is wrong as it is.
const ATTEMPTS: u64 = 300;

pub(crate) struct Attempt {
    pub(crate) proof: Proof,
    /// The queries that were proved, or else the last that was not.
    pub(crate) query: Option<String>,
    /// If a model has led to a counterexample.
    pub(crate) refutation: Option<Verdict>,
}

impl Bench {
    /// Without a solver, this only writes the query.
    pub(crate) fn prove(&self, rule: RuleId, solvers: &[Solver]) -> Result<Attempt> {
        let mut env = self.env.fork();
        let (mut world, forms) = self.prepare(&mut env, rule, 0);
        if forms.is_empty() {
            return Ok(Attempt {
                proof: Proof::Unproved("no condition: it is a hole".into()),
                query: None,
                refutation: None,
            });
        }
        let ground =
            Ground::new(&mut world, self.conventions.equality, env.symbols.theory_symbol("str.to_re"), &self.sorts);
        let any_sort = self.uninterpreted_sort(&mut world);
        let mut prover = Prover::new(&mut world, ground, solvers, contracts(&self.env), any_sort);
        let mut proof = prover.prove(&forms)?;
        let Prover { suspects, broken, query, proved, .. } = prover;
        let query = if let Proof::Unproved(_) = proof { query } else { Some(proved.join("(reset)\n")) };
        if let (Proof::Unproved(words) | Proof::Bounded(words), Some(&program)) = (&mut proof, broken.first()) {
            *words += &format!("; the contract of `{}` is not proved", world.kernel.name(program).unwrap_or_default());
        }
        let mut refutation = None;
        if !suspects.is_empty() && !matches!(proof, Proof::Proved) {
            let vocabulary = Vocabulary::new(&mut world, &forms, self.symbols.clone(), self.sorts.clone());
            let mut search = Search::new(world, forms, vocabulary);
            refutation = search.run(suspects, Budget::Attempts(ATTEMPTS), |search, found| self.confirm(search, found));
        }
        Ok(Attempt { proof, query, refutation })
    }

    fn uninterpreted_sort(&self, world: &mut World) -> Term {
        self.sorts.iter().copied().find(|&ty| world.sort(ty) == Some(Sort::Uninterpreted)).unwrap_or(Term::BOOL)
    }

    pub(crate) fn digests(&self, rules: &[RuleId]) -> FxHashMap<RuleId, String> {
        digests(&self.env, self.conventions.format, rules)
    }
}

/// By program, the contract that was declared last under its name.
pub(super) fn contracts(env: &Sandbox) -> FxHashMap<Term, Term> {
    let kernel = &env.kernel;
    let mut named = FxHashMap::default();
    let mut contracts = FxHashMap::default();
    for declaration in env.rules.declarations().iter().filter(|own| !kernel.is_rule(own.program)) {
        let name = kernel.name(declaration.program).unwrap_or_default();
        named.insert(name, declaration.program);
        if let Some(&program) = name.strip_prefix(CONTRACT_PREFIX).and_then(|subject| named.get(subject)) {
            contracts.insert(program, declaration.program);
        }
    }
    contracts
}
