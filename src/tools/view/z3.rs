//! The outline of a proof of Z3: its own steps, with their formulas as it prints them.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::outline::{Outline, Status};
use super::written::Written;
use crate::search::z3::{Kind, Proof};

/// A step has a time if it was translated.
pub(super) fn outline(outline: &mut Outline, proof: &Proof<'_>, times: &[Option<Duration>]) {
    let Some(origin) = outline.text.origin(proof.whole) else { return };
    // By the place of each step, its rule with any indices, and its conclusion.
    let mut parts: FxHashMap<_, _> = proof.steps.iter().map(|step| (step.at.place(), None)).collect();
    Written::default().term_but(&mut outline.terms, proof.whole, |list, items| {
        let Some(own) = parts.get_mut(&list.place()) else { return false };
        *own = items.first().copied().zip(items.last().copied());
        true
    });
    for (own, time) in proof.steps.iter().zip(times) {
        let parts = parts[&own.at.place()];
        let indices = parts.into_iter().flat_map(|(rule, _)| outline.terms.items(rule).skip(2)).collect();
        let step = outline.add(origin.span(own.at), own.name, own.rule);
        step.premises = own.premises.clone();
        step.arguments = indices;
        step.formula = parts.map(|(_, conclusion)| conclusion);
        step.nanoseconds = time.map_or(0, |time| time.as_nanos() as u64);
        step.status = match own.kind {
            Kind::Asserted => Status::Assumption,
            Kind::Hypothesis => Status::Hypothesis,
            _ if time.is_some() => Status::Holds,
            _ => Status::Unchecked,
        };
    }
    outline.conclusion = Some(proof.root);
}
