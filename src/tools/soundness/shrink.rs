//! Makes a counterexample small, by replacing its subterms with simpler ones for as long as it stays one.

use super::generate::{Theme, replace};
use super::instance::{Claim, Instance};
use super::judge::{self, Outcome};
use super::search::{Counterexample, Search};
use super::semantics::{Model, Sort, Value, World};
use crate::trusted::kernel::{self, Attribute, Bindings, Kind, Term};

/// The most replacements that are tried.
const MOST_TRIES: u32 = 4000;
const MODELS: u32 = 40;

impl Search {
    pub(super) fn shrink(&mut self, mut best: Counterexample) -> Counterexample {
        let (theme, mut tries) = (Theme::plain(&mut self.world, &self.vocabulary), 0..MOST_TRIES);
        'smaller: loop {
            self.world.kernel.commit();
            let weight = self.weight(&best.claim);
            let terms = &self.world.kernel.terms;
            let mut parts = terms.subterms(&best.instance.inputs, |_| true);
            let names: Vec<Term> =
                parts.iter().filter_map(|&part| Some(terms.split(Kind::Variable, part)?.0)).collect();
            parts.retain(|part| !names.contains(part));
            for old in parts {
                for new in self.simpler(old) {
                    if tries.next().is_none() {
                        break 'smaller;
                    }
                    let terms = &mut self.world.kernel.terms;
                    let inputs = best
                        .instance
                        .inputs
                        .iter()
                        .map(|&input| replace(terms, input, Bindings::from_iter([(old, new)])))
                        .collect();
                    let changed = Instance { inputs, ..best.instance };
                    for instance in [self.recompute(&changed, theme), Some(changed)].into_iter().flatten() {
                        if let Some(smaller) = self.refute(instance, &best, weight) {
                            best = smaller;
                            continue 'smaller;
                        }
                    }
                    self.world.kernel.sweep(&mut []);
                }
            }
            break;
        }
        let claim = &best.claim;
        let refutes = |world: &mut World, model: &mut Model| judge::outcome(world, claim, model) == Outcome::Refuted;
        shrink_model(&mut self.world, &mut best.model, &claim.terms(), MODELS, refutes);
        best
    }

    fn refute(&mut self, instance: Instance, earlier: &Counterexample, weight: u64) -> Option<Counterexample> {
        let claim = self.forms[instance.form].claim(&mut self.world, &instance)?;
        let mut model = Some(earlier.model.clone()).filter(|_| self.weight(&claim) < weight)?;
        if judge::outcome(&mut self.world, &claim, &mut model) != Outcome::Refuted {
            model = Some(judge::search(&mut self.world, &claim, MODELS)).filter(|f| f.0 == Outcome::Refuted)?.1;
        }
        Some(Counterexample { instance, claim, model })
    }

    /// How hard the step is to read. What a solver cannot read counts most: an open list, an unknown language.
    pub(super) fn weight(&mut self, claim: &Claim) -> u64 {
        let kernel = &mut self.world.kernel;
        let subterms = kernel.terms.subterms(&claim.terms(), |_| true);
        let weigh = |term: Term| {
            let (head, arguments) = kernel.terms.spine(term);
            match (kernel.terms.value(term), kernel.attribute(head), &arguments[..]) {
                (Some(kernel::Value::String(codes)), ..) => 2 + codes.len() as u64,
                (Some(value), ..) => {
                    let bits = value.number().map_or(0, |number| number.bits() + u64::from(number.is_negative()));
                    2 + bits + u64::from(value.width().unwrap_or(0))
                }
                (None, Attribute::List { left: false, .. }, &[first, _]) => {
                    let ends = kernel.nil_for_element(head, first) == Ok(Some(kernel.terms.end(head, term)));
                    if ends { 6 } else { 30 }
                }
                _ if term == Term::TRUE || term == Term::FALSE => 1,
                _ if kernel.terms.kind(term) == Kind::Constant => 2,
                _ => 6,
            }
        };
        let written: u64 = subterms.iter().copied().map(weigh).sum();
        let world = &mut self.world;
        let is_language = |&term: &Term| {
            world.is_own(term) && world.type_of(term).and_then(|ty| world.sort(ty)) == Some(Sort::Language)
        };
        written + 30 * subterms.into_iter().filter(is_language).count() as u64
    }

    /// Terms of the same type that may do in place of this one: its value, its parts, the least values, a constant.
    pub(super) fn simpler(&mut self, term: Term) -> Vec<Term> {
        let world = &mut self.world;
        let Some(ty) = world.type_of(term) else { return Vec::new() };
        let mut all = world.kernel.terms.subterms(&[term], |_| true);
        all.retain(|&part| world.type_of(part) == Some(ty));
        all.truncate(8);
        all.reverse();
        all.splice(0..0, world.fold(term));
        let values = match world.sort(ty) {
            Some(Sort::Bool) => vec![false.into(), true.into()],
            Some(Sort::Int | Sort::Real) => [0, 1, -1, 2].map(|n| Value::Number(n.into())).into(),
            Some(Sort::Bits(width @ 1..)) => [0, 1].map(|n| Value::Bits(width, n.into())).into(),
            Some(Sort::String) => vec![Value::text([]), Value::text(['a'.into()])],
            _ => Vec::new(),
        };
        all.extend(values.iter().filter_map(|value| world.literal(value, ty)));
        let has_constants = world.sort(ty).is_some() || self.vocabulary.is_syntax(world, ty);
        if world.sort(ty) == Some(Sort::Language) {
            all.extend(
                ["re.none", "re.all", "re.allchar"].iter().filter_map(|name| self.vocabulary.named(world, name)),
            );
            let empty = world.kernel.terms.literal(kernel::Value::String([].into()));
            all.extend(self.vocabulary.named(world, "str.to_re").map(|word| world.kernel.terms.apply(word, empty)));
        } else if has_constants && world.kernel.terms.kind(term).is_compound() {
            all.push(self.vocabulary.constant(world, ty));
        }
        all.retain(|&other| other != term);
        world.kernel.commit();
        all
    }
}

/// Drops what a refutation of these terms does not ask of the model, and makes each value short in some tries.
pub(super) fn shrink_model(
    world: &mut World,
    best: &mut Model,
    terms: &[Term],
    tries: u32,
    refutes: impl Fn(&mut World, &mut Model) -> bool,
) {
    let length = |value: &Value| format!("{value:?}").len();
    for position in (0..best.entries.len()).rev() {
        for _ in 0..tries {
            let mut model = best.clone();
            let old = model.entries.remove(position);
            let count = model.entries.len();
            let refutes = refutes(world, &mut model);
            match &model.entries[count..] {
                [] if refutes => {
                    *best = model;
                    break;
                }
                [new] if refutes && new.unknown == old.unknown && length(&new.value) < length(&old.value) => {
                    best.entries[position] = new.clone();
                }
                _ => {}
            }
        }
    }
    let parts = world.kernel.terms.subterms(terms, |_| true);
    let types: Vec<Term> = parts.into_iter().filter_map(|part| world.type_of(part)).collect();
    let mut sorts = world.kernel.terms.subterms(&types, |_| true).into_iter();
    if !sorts.any(|ty| matches!(world.sort(ty), Some(Sort::Uninterpreted | Sort::Data))) {
        best.size = None;
    }
}
