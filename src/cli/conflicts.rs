//! What `kanon soundness` says of a rule whose steps cannot be right together with others.

use serde::Serialize;

use crate::tools::display::printable;
use crate::tools::soundness::{Bench, Conflict};
use crate::trusted::kernel::RuleId;

/// Further fields of the rule's line.
#[derive(Serialize)]
pub(super) struct Joint {
    /// The rules of the other steps. The rule itself is among them if it has two of the steps.
    with: Vec<String>,
    pub(super) derivation: String,
}

impl Joint {
    /// `None` if the conflict is of one step.
    pub(super) fn new(bench: &Bench, rule: RuleId, conflict: &Conflict) -> Option<Joint> {
        let mut others = conflict.rules.clone();
        others.remove(others.iter().position(|&other| other == rule)?);
        let mut with: Vec<String> = others.into_iter().map(|other| bench.name(other).to_owned()).collect();
        with.sort();
        with.dedup();
        (!with.is_empty()).then(|| Joint { with, derivation: conflict.fragment.clone() })
    }

    /// What is printed below the rule's name: a counterexample of one step if there is one, and the derivation.
    pub(super) fn describe(&self, counterexample: &str) -> String {
        let indented = |text: &str| text.lines().map(|line| format!("\n    {}", printable(line))).collect::<String>();
        let together = format!("together with {}", printable(&self.with.join(", ")));
        if counterexample == self.derivation {
            format!(": {together}{}", indented(counterexample))
        } else {
            format!("{}\n  and {together}{}", indented(counterexample), indented(&self.derivation))
        }
    }
}
