//! A digest of a rule and of all that it calls.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::proving::contracts;
use super::semantics::MEANING_PREFIX;
use crate::Format;
use crate::trusted::Sandbox;
use crate::trusted::kernel::{Attribute, Kernel, Kind, Premises, RuleId, Term, Value};

/// Part of each digest. It must change whenever a mistake in the prover is mended.
const PROVER: &str = "1";

/// That of each rule. It depends on all that a proof of the rule reads, and on no comment, place or name of a parameter.
pub(super) fn digests(env: &Sandbox, format: Format, rules: &[RuleId]) -> FxHashMap<RuleId, String> {
    let kernel = &env.kernel;
    let meanings = env.rules.declarations().iter().filter_map(|declaration| {
        Some((kernel.name(declaration.program)?.strip_prefix(MEANING_PREFIX)?, declaration.program))
    });
    let mut walk = Walk {
        kernel: kernel.clone(),
        contracts: contracts(env),
        meanings: meanings.map(|(name, program)| (name.to_owned(), program)).collect(),
        numbers: FxHashMap::default(),
        order: Vec::new(),
        hasher: Sha256::new(),
    };
    rules.iter().map(|&rule| (rule, digest(env, format, &mut walk, rule))).collect()
}

fn digest(env: &Sandbox, format: Format, walk: &mut Walk, rule: RuleId) -> String {
    walk.hasher.update(PROVER);
    for form in env.kernel.forms(rule).filter(|form| !form.sorry) {
        let inputs = form.inputs();
        let is_scoped = form.assumption.is_some() && !matches!(format, Format::Alethe | Format::Resolute);
        walk.hasher.update(format!("{:?} {is_scoped}", inputs.iter().map(|own| own.0).collect::<Vec<_>>()));
        let operator = if let Premises::Joined { operator, .. } = form.premises { Some(operator) } else { None };
        walk.mention(&inputs.iter().map(|own| own.1).chain(operator).chain([form.conclusion]).collect::<Vec<_>>());
    }
    let values =
        [Value::Integer(2.into()), Value::Rational(2.into()), Value::Binary(3, 2.into()), Value::String([97].into())];
    let literals = values.map(|value| walk.kernel.terms.literal(value));
    let sorts = literals.map(|literal| walk.kernel.type_of(literal).ok().flatten().unwrap_or(Term::UNIT));
    walk.mention(&sorts);
    walk.finish()
}

/// Hashes the graph of terms, in which a term is known by when it was first met.
struct Walk {
    kernel: Kernel,
    contracts: FxHashMap<Term, Term>,
    meanings: FxHashMap<String, Term>,
    numbers: FxHashMap<Term, usize>,
    order: Vec<Term>,
    hasher: Sha256,
}

impl Walk {
    fn mention(&mut self, terms: &[Term]) {
        for &term in terms {
            let number = *self.numbers.entry(term).or_insert(self.order.len());
            if number == self.order.len() {
                self.order.push(term);
            }
            self.hasher.update(format!("{number} "));
        }
        self.hasher.update(";");
    }

    fn finish(&mut self) -> String {
        let mut position = 0;
        while let Some(&term) = self.order.get(position) {
            self.describe(term);
            position += 1;
        }
        self.numbers.clear();
        self.order.clear();
        self.kernel.commit();
        self.hasher.finalize_reset()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn describe(&mut self, term: Term) {
        let kind = self.kernel.terms.kind(term);
        let name =
            self.kernel.name(term).filter(|_| matches!(kind, Kind::Constant | Kind::Operator)).unwrap_or_default();
        let mut parts: Vec<Term> =
            self.meanings.get(name).into_iter().chain(self.contracts.get(&term)).copied().collect();
        self.hasher.update(format!("{kind:?} {name:?} {:?} ", self.kernel.terms.value(term)));
        if name == "eo::list_minclude" {
            let one = self.kernel.terms.list(&[Term::TRUE]);
            parts.extend(self.kernel.call(term, &[Term::CONS, one, Term::NIL]));
        }
        if let Some(program) = self.kernel.program(term) {
            for case in program.cases.iter().flat_map(|cases| cases.iter()) {
                parts.extend(case.patterns.iter().chain([&case.result, &Term::UNIT]));
            }
        } else if let Some((left, right)) = self.kernel.terms.children(term) {
            parts.extend([left, right]);
        } else {
            parts.extend(self.kernel.type_of(term).ok().flatten());
        }
        let attribute = self.kernel.attribute(term);
        match attribute {
            Attribute::List { left, collapse, nil } => parts.extend([left.into(), collapse.into(), nil]),
            Attribute::Associative { left } => parts.push(left.into()),
            Attribute::Datatype(other)
            | Attribute::Chainable(other)
            | Attribute::Constructor { selectors: other, .. } => {
                parts.push(other);
            }
            Attribute::Opaque(count) => self.hasher.update(count.to_le_bytes()),
            _ => {}
        }
        self.hasher.update(format!("{:?}", std::mem::discriminant(&attribute)));
        self.mention(&parts);
    }
}
