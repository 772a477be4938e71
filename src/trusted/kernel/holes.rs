//! Counts the holes, and notes what would fill each and which lemmas are used.
//!
//! A *hole* is a step that is taken on trust. A *lemma* is a hole without premises that may yet be proved.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::Derived;
use super::{Discharge, Fact, Kernel, Rejection, RuleId, Step, Term};

/// What fills a hole: a derivation of each claim from the premises. Its terms are lasting.
#[derive(Clone)]
pub(crate) struct Obligation {
    /// The number of the hole.
    pub(crate) hole: usize,
    pub(crate) premises: Vec<Term>,
    pub(crate) claims: Vec<Term>,
    pub(crate) conclusion: Term,
    /// Whether the step has no premises.
    pub(crate) is_lemma: bool,
    /// Whether the step is inside a scope.
    pub(crate) is_local: bool,
}

/// The most that any step has made of a lemma.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::trusted) enum LemmaUse {
    Uncited,
    /// It is a premise of a step that holds without it.
    OutsideCore,
    Needed,
}

#[derive(Clone, Default)]
pub(in crate::trusted) struct Holes {
    /// By number.
    is_open: Vec<bool>,
    pub(in crate::trusted) obligations: Vec<Obligation>,
    /// By the lemma's conclusion.
    lemmas: FxHashMap<Term, LemmaUse>,
    /// Whether every hole gets an obligation, and not only one that makes a claim.
    pub(in crate::trusted) fill_all: bool,
    /// Whether a step has been shown to hold without the lemmas outside its core.
    pub(in crate::trusted) is_skeleton: bool,
}

impl Holes {
    /// Notes that something rests on these facts.
    #[inline]
    pub(in crate::trusted) fn mark_used(&mut self, facts: &[Fact]) {
        if !self.lemmas.is_empty() {
            for fact in facts {
                self.note_use(fact.formula(), LemmaUse::Needed);
            }
        }
    }

    pub(in crate::trusted) fn note_use(&mut self, formula: Term, new: LemmaUse) {
        if let Some(most) = self.lemmas.get_mut(&formula) {
            *most = new.max(*most);
        }
    }

    pub(in crate::trusted) fn is_lemma(&self, formula: Term) -> bool {
        self.lemmas.contains_key(&formula)
    }

    pub(in crate::trusted) fn use_of(&self, lemma: Term) -> Option<LemmaUse> {
        self.lemmas.get(&lemma).copied()
    }

    /// Strikes off a hole whose obligation is met, or that nothing rests on.
    pub(in crate::trusted) fn close(&mut self, hole: usize) {
        self.is_open[hole] = false;
    }
}

impl Kernel {
    /// The number of holes so far, open or not.
    #[inline]
    pub(in crate::trusted) fn hole_count(&self) -> usize {
        self.holes.is_open.len()
    }

    pub(in crate::trusted) fn open_holes(&self) -> impl Iterator<Item = usize> {
        (0..self.hole_count()).filter(|&hole| self.holes.is_open[hole])
    }

    /// Ends a step that failed, is a hole, or asked the oracle, and gives its conclusion.
    #[cold]
    pub(super) fn account_for_holes(
        &mut self,
        rule: RuleId,
        step: Step<'_>,
        outcome: Result<Derived, Rejection>,
    ) -> Result<Term, Rejection> {
        let mut needed = None;
        if let Ok(Derived { formula, sorry: false }) = outcome {
            needed = self.premises_in_core(rule, step, formula);
        }
        let claims = self.oracle.end_step();
        if !claims.is_empty() {
            // This also forgets the results of programs, so that a later step cannot reuse one without its claims.
            self.commit();
        }
        let Derived { formula, sorry } = outcome?;
        if sorry {
            self.open_hole(step, formula);
            return Ok(formula);
        }
        self.holes.is_skeleton |= needed.is_some();
        self.oracle.is_core_confirmed = needed.is_some();
        for premise in step.premises {
            self.holes.note_use(premise.formula(), LemmaUse::OutsideCore);
        }
        self.holes.mark_used(needed.as_deref().unwrap_or(step.premises));
        if !claims.is_empty() {
            self.holes.is_open.push(true);
            self.add_obligation(step, formula, Vec::new(), claims);
        }
        Ok(formula)
    }

    /// The premises less the lemmas outside the core, if the rule gives the same conclusion from those alone.
    /// So the oracle only suggests what a step does not rest on, and the rule decides.
    fn premises_in_core(&mut self, rule: RuleId, step: Step<'_>, formula: Term) -> Option<Vec<Fact>> {
        let core: FxHashSet<Term> = self.oracle.core()?.iter().copied().collect();
        if step.discharge != Discharge::Nothing {
            return None;
        }
        let mut premises = step.premises.to_vec();
        premises.retain(|premise| core.contains(&premise.formula()) || !self.holes.is_lemma(premise.formula()));
        match self.derive(rule, &Step { premises: &premises, conclusion: Some(formula), ..step }) {
            Ok(Derived { sorry: false, .. }) => Some(premises),
            _ => None,
        }
    }

    /// Counts a step that nothing has checked. One that closes a scope is never filled: its premises held only inside.
    pub(super) fn open_hole(&mut self, step: Step<'_>, conclusion: Term) {
        self.holes.is_open.push(true);
        if self.holes.fill_all && step.discharge == Discharge::Nothing {
            // Which of the premises are used is for whatever fills it to say.
            let premises = step.premises.iter().map(|premise| premise.formula()).collect();
            self.add_obligation(step, conclusion, premises, vec![conclusion]);
        } else {
            self.holes.mark_used(step.premises);
        }
    }

    /// Gives the last hole an obligation.
    fn add_obligation(&mut self, step: Step<'_>, conclusion: Term, premises: Vec<Term>, claims: Vec<Term>) {
        self.commit();
        let is_lemma = step.premises.is_empty();
        if is_lemma {
            self.holes.lemmas.entry(conclusion).or_insert(LemmaUse::Uncited);
        }
        let hole = self.hole_count() - 1;
        let is_local = self.depth() > usize::from(step.discharge != Discharge::Nothing);
        self.holes.obligations.push(Obligation { hole, premises, claims, conclusion, is_lemma, is_local });
    }
}
