//! A nest of resolutions as one step, which builds no clause but the last.
//!
//! The rule `R*` stands for a nest of steps by `R`. Where it does not apply, as when a pivot is missing, the steps are
//! checked one by one. So the warnings and errors are theirs.

use super::arguments::StepLayout;
use super::clauses::ClauseLiteral;
use super::steps::stating;
use super::{FrontEnd, SubproofResult};
use crate::trusted::error::Result;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::kernel::{Fact, RuleId, Step};

/// One resolution of the resolvent so far with a further premise.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) premise: Fact,
    /// What leaves the resolvent. It is positive if the resolvent is the step's first premise.
    pub(super) pivot: ClauseLiteral,
}

impl FrontEnd<'_> {
    /// Resolves a clause by the last links, which are those of these steps.
    pub(super) fn resolve(&mut self, layout: StepLayout, first: Fact, sites: &[Site<'_>]) -> Result<SubproofResult> {
        if let Some(rule) = layout.chain.filter(|_| sites.len() > 1)
            && let Some(fact) = self.resolve_at_once(rule, first, sites.len())
        {
            self.proof.steps += sites.len() as u64;
            return Ok(Some(fact));
        }
        let mut resolvent = first;
        for (position, &site) in sites.iter().enumerate() {
            if position > 0 {
                self.bindings.push_result(Some(resolvent));
                self.bindings.between_steps(&mut self.proof.env);
                resolvent = self.bindings.pop_result().expect("the resolvent was just pushed");
            }
            let Link { premise, pivot } = self.bindings.last_links(sites.len())[position];
            self.premises.clear();
            self.premises.extend(if pivot.positive { [resolvent, premise] } else { [premise, resolvent] });
            self.arguments.clear();
            self.arguments.push(pivot.atom);
            let Some(fact) = self.check(site, layout, None).map_err(|error| error.at(site.command))? else {
                return Ok(None);
            };
            resolvent = fact;
        }
        Ok(Some(resolvent))
    }

    fn resolve_at_once(&mut self, rule: RuleId, first: Fact, count: usize) -> Option<Fact> {
        let links = self.bindings.last_links(count);
        let kernel = &mut self.proof.env.kernel;
        self.premises.clear();
        self.premises.push(first);
        self.premises.extend(links.iter().map(|link| link.premise));
        self.arguments.clear();
        self.arguments.extend(links.iter().map(|link| self.clause_symbols.formula(&mut kernel.terms, link.pivot)));
        let pivots = kernel.terms.list(&self.arguments);
        kernel.holes.mark_used(&self.premises);
        kernel.apply_outright(rule, Step { premises: &self.premises, arguments: &[pivots], ..stating(None) }).ok()
    }
}
