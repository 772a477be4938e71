//! Takes the steps in order. Those under a hypothesis are taken in the scope of each lemma that discharges it.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::assertions::Assertions;
use super::proof::{Kind, Proof, Step};
use super::script::{Fact, Script, mismatch};
use super::terms::{UNREAD, unread_atom};
use super::{Rules, Translation};
use crate::search::Phases;
use crate::search::lemmas::patience;
use crate::search::lemmas::words::Words;
use crate::search::notation::{Printer, Writer};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::holes::{Attempt, Unproved, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::smtlib::Problem;
use crate::trusted::syntax::Location;
use crate::trusted::{Format, Hole, Options, Sandbox};

/// The premises that a message shows.
const SHOWN: usize = 8;

pub(super) struct Translator<'a> {
    pub(super) script: Script<'a>,
    pub(super) proof: &'a Proof<'a>,
    pub(super) options: &'a Options,
    pub(super) rules: Rules,
    pub(super) phases: &'a Phases,
    pub(super) words: Words,
    pub(super) assertions: Assertions,
    /// The declared symbols with their values, in the order of their scopes; and for each the fact that says so.
    pub(super) definitions: Vec<(Term, Term)>,
    pub(super) defined: FxHashMap<Term, Fact>,
    /// What was tried with no premise, and can be cited anywhere.
    pub(super) lemmas: FxHashMap<Term, Attempt<Fact>>,
    /// When the provers give up on the step at hand, once they have begun.
    deadline: Option<Option<Instant>>,
    /// By step. That of an open one is of the last lemma that rests on it.
    facts: Vec<Option<Fact>>,
    /// Each with its step, and the reason.
    holes: Vec<(Fact, usize, String)>,
    failures: Vec<Error>,
    /// By step, the time that it took. It is empty unless somebody watches.
    pub(super) times: Vec<Option<Duration>>,
    /// The end of the last step that was timed.
    since: Instant,
}

impl<'a> Translator<'a> {
    pub(super) fn new(
        env: &'a mut Sandbox,
        problem: Problem,
        proof: &'a Proof<'a>,
        options: &'a Options,
        rules: Rules,
        phases: &'a Phases,
    ) -> Translator<'a> {
        Translator {
            words: Words::of(&env.builder(), Format::Cpc),
            script: Script::new(env),
            proof,
            options,
            rules,
            phases,
            assertions: Assertions::new(problem),
            definitions: Vec::new(),
            defined: FxHashMap::default(),
            lemmas: FxHashMap::default(),
            deadline: None,
            facts: vec![None; proof.steps.len()],
            holes: Vec::new(),
            failures: Vec::new(),
            times: Vec::new(),
            since: Instant::now(),
        }
    }

    pub(super) fn run(&mut self) -> Result<()> {
        let root = &self.proof.steps[self.proof.root];
        if root.is_open {
            return Err(self.error(root, "the proof rests on a hypothesis that no lemma discharges"));
        } else if root.conclusion != Term::FALSE && !self.options.fragment {
            return Err(self.error(root, "nothing is refuted: the last step does not conclude `false`"));
        }
        let needed = self.below(self.proof.root, |_| true);
        self.define(&needed).map_err(|failure| self.unable(failure))?;
        self.since = Instant::now();
        for position in needed.into_iter().filter(|&position| !self.proof.steps[position].is_open) {
            self.take(position)?;
            self.script.keep();
        }
        let last = self.facts[self.proof.root].expect("the root was taken");
        self.undefine(last).map_err(|failure| self.unable(failure))
    }

    /// The positions, in order, of a step and of those that it rests on through steps that are `entered`.
    fn below(&self, root: usize, is_entered: impl Fn(&Step<'_>) -> bool) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = vec![root];
        while let Some(position) = pending.pop() {
            let step = &self.proof.steps[position];
            if is_entered(step) && seen.insert(position) {
                found.push(position);
                pending.extend(&step.premises);
            }
        }
        found.sort_unstable();
        found
    }

    fn premises(&self, step: &Step<'_>) -> Vec<Fact> {
        step.premises.iter().filter_map(|&premise| self.facts[premise]).collect()
    }

    fn take(&mut self, position: usize) -> Result<()> {
        let step = &self.proof.steps[position];
        self.script.env.kernel.commit();
        self.deadline = None;
        let premises = if step.kind == Kind::Lemma { Vec::new() } else { self.premises(step) };
        let outcome = self.attempt(|this| match step.kind {
            Kind::Asserted => this.asserted(step),
            Kind::Lemma => this.lemma(step),
            Kind::Defining => this.defining(step.conclusion),
            Kind::Instance => this.instance(step),
            Kind::Structural => this.structural(&premises, step.conclusion),
            _ => this.by_oracle(step, &premises),
        });
        self.facts[position] = Some(match outcome {
            Ok(fact) => fact,
            Err(failure) => self.fail(position, &premises, failure)?,
        });
        if let Some(time) = self.times.get_mut(position) {
            let start = std::mem::replace(&mut self.since, Instant::now());
            *time.get_or_insert_default() += self.since - start;
        }
        Ok(())
    }

    /// Takes back the steps of what fails.
    pub(super) fn attempt(&mut self, derive: impl FnOnce(&mut Self) -> Attempt<Fact>) -> Attempt<Fact> {
        let mark = self.script.mark();
        let outcome = derive(self);
        if outcome.is_err() {
            self.script.undo(mark);
        }
        outcome
    }

    /// `None` if it fails in a way that another attempt may not.
    pub(super) fn maybe(&mut self, derive: impl FnOnce(&mut Self) -> Attempt<Fact>) -> Attempt<Option<Fact>> {
        match self.attempt(derive) {
            Ok(fact) => Ok(Some(fact)),
            Err(fatal @ Unproved::Fatal(_)) => Err(fatal),
            Err(_) => Ok(None),
        }
    }

    pub(super) fn deadline(&mut self) -> Option<Instant> {
        *self.deadline.get_or_insert_with(|| patience(self.options))
    }

    pub(super) fn is_late(&self) -> bool {
        self.deadline.flatten().is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Supposes that the clause is false, which gives each hypothesis.
    fn lemma(&mut self, lemma: &Step<'_>) -> Attempt<Fact> {
        let &[premise] = &lemma.premises[..] else { return Err(Unproved::False("it needs one premise".into())) };
        let denial = self.script.complement(lemma.conclusion);
        let denial = self.script.suppose(denial);
        let literals: FxHashMap<Term, usize> = self.script.literals(lemma.conclusion).into_iter().zip(0..).collect();
        let mut hypotheses: FxHashMap<Term, Fact> = [(denial.formula, denial)].into_iter().collect();
        for position in self.below(premise, |step| step.is_open) {
            let step = &self.proof.steps[position];
            if step.kind != Kind::Hypothesis {
                self.take(position)?;
                continue;
            }
            let fact = match hypotheses.get(&step.conclusion) {
                Some(&known) => known,
                None => self.hypothesis(step.conclusion, denial, &literals)?,
            };
            hypotheses.insert(step.conclusion, fact);
            self.facts[position] = Some(fact);
        }
        let last = self.facts[premise].expect("it comes before the lemma");
        if last.formula != Term::FALSE {
            return Err(Unproved::False("its premise is not `false`".into()));
        }
        let denied = self.script.deny(last)?;
        if denied.formula == lemma.conclusion { Ok(denied) } else { self.script.derive("not_not_elim", &[denied], &[]) }
    }

    fn hypothesis(&mut self, formula: Term, denial: Fact, literals: &FxHashMap<Term, usize>) -> Attempt<Fact> {
        let opposites = [Some(self.script.not(formula)), self.script.negated(formula)];
        if let Some(&position) = opposites.iter().flatten().find_map(|opposite| literals.get(opposite))
            && let Some(fact) = self.maybe(|this| this.member_of_denial(denial, position, formula))?
        {
            return Ok(fact);
        }
        self.search(&[denial], formula).map_err(|failure| match failure {
            Unproved::Fatal(_) => failure,
            _ => Unproved::False(format!("it does not discharge the hypothesis {}", self.show(formula))),
        })
    }

    /// The formula, which is the complement of the member at this position of a false disjunction.
    pub(super) fn member_of_denial(&mut self, denial: Fact, position: usize, formula: Term) -> Attempt<Fact> {
        let index = self.script.terms().integer(position as i64);
        let mut fact = self.script.derive("not_or_elim", &[denial], &[index])?;
        if fact.formula != formula {
            fact = self.script.derive("not_not_elim", &[fact], &[])?;
        }
        if fact.formula == formula { Ok(fact) } else { Err(mismatch()) }
    }

    /// A step that is not proved is an error or a hole.
    fn fail(&mut self, position: usize, premises: &[Fact], failure: Unproved) -> Result<Fact> {
        let step = &self.proof.steps[position];
        let formulas: Vec<Term> = premises.iter().map(|premise| premise.formula).chain([step.conclusion]).collect();
        let doubt = self.doubt(step, &formulas);
        let has_form = !matches!(step.kind, Kind::Theory | Kind::Unknown) && !self.is_late();
        let (is_wrong, why) = match failure {
            Unproved::Fatal(error) => return Err(error),
            Unproved::False(why) => (step.kind != Kind::Unknown, why),
            Unproved::Undecided(why) => (has_form && !why.contains("the signature lacks"), why),
        };
        let is_refutable = step.kind != Kind::Unknown && doubt.is_none();
        let hole = self.hole(premises, step.conclusion, is_refutable).map_err(|failure| self.unable(failure))?;
        if !is_wrong || doubt.is_some() {
            self.holes.push((hole, position, doubt.map_or(why, str::to_owned)));
            return Ok(hole);
        }
        let error = self.wrong(step, &formulas, why);
        if !self.options.keep_going {
            return Err(error);
        }
        self.failures.push(error);
        Ok(hole)
    }

    /// A premise about an unknown atom keeps `--solver` from calling the hole false.
    fn hole(&mut self, premises: &[Fact], claim: Term, is_refutable: bool) -> Attempt<Fact> {
        let mut premises = premises.to_vec();
        if !is_refutable {
            let atom = unread_atom(self.script.env, 0)?;
            premises.push(self.script.derive("refl", &[], &[atom])?);
        }
        self.script.derive("trust", &premises, &[claim])
    }

    /// Why these formulas may not be what Z3 means.
    fn doubt(&self, step: &Step<'_>, formulas: &[Term]) -> Option<&'static str> {
        let terms = &self.script.env.kernel.terms;
        let parts = terms.subterms(formulas, |_| true);
        if parts.contains(&symbol(&self.script.env.symbols, UNREAD)) {
            Some("it has a symbol of Z3 that is not read")
        } else if step.kind == Kind::Structural
            && step.premises.is_empty()
            && parts.iter().any(|&part| self.is_undefined(part))
        {
            Some("it may be the definition of a symbol that Z3 has made")
        } else if self.proof.has_shadowing && formulas.iter().any(|&formula| terms.has_variable(formula)) {
            Some("a bound variable hides a name, so Z3 may have printed another formula than it means")
        } else {
            None
        }
    }

    /// The formulas are the premises and the conclusion.
    fn wrong(&mut self, step: &Step<'_>, formulas: &[Term], why: String) -> Error {
        let fault = match step.kind {
            Kind::Asserted => "is not an assertion of the problem",
            Kind::Theory | Kind::Instance if step.premises.is_empty() => "is false",
            Kind::Defining => "does not define a new symbol",
            _ => "does not follow from its premises",
        };
        let mut error = self.error(step, &format!("the conclusion of this `{}` {fault}", step.rule.text()));
        for (&premise, &formula) in step.premises.iter().zip(&formulas[..formulas.len() - 1]).take(SHOWN) {
            let cited = &self.proof.steps[premise];
            error = error.note(format!("premise {}", cited.name.unwrap_or(cited.rule).text()), self.show(formula));
        }
        error = error.note("conclusion", self.show(step.conclusion));
        if why.is_empty() { error } else { error.note("note", why) }
    }

    fn error(&self, step: &Step<'_>, message: &str) -> Error {
        let error = Error::rejected(step.at, message).by_rule(step.rule.text());
        step.name.into_iter().fold(error, |error, name| error.in_step(name.text()))
    }

    fn show(&mut self, formula: Term) -> String {
        let mut writer = Writer::default();
        for &variable in &self.proof.declared {
            writer
                .names
                .insert(variable, Printer::brief(&mut self.script.env.kernel).print(variable).replace(['|', '\\'], ""));
        }
        let is_short = !Printer::brief(&mut self.script.env.kernel).is_large(formula);
        let text = is_short.then(|| writer.term(&mut self.script.env.builder(), formula).ok().flatten()).flatten();
        text.filter(|text| text.len() < 1000)
            .unwrap_or_else(|| Printer::brief(&mut self.script.env.kernel).print(formula))
    }

    /// For a failure that is no fault of the proof.
    fn unable(&self, failure: Unproved) -> Error {
        match failure {
            Unproved::Fatal(error) => error,
            Unproved::Undecided(why) | Unproved::False(why) => {
                Error::new(ErrorKind::Signature, "the signature cannot state a proof of Z3").note("note", why)
            }
        }
    }

    pub(super) fn finish(mut self, signature_end: usize) -> Result<Translation> {
        let steps = &self.proof.steps;
        let taken = || steps.iter().zip(&self.facts).filter(|(_, fact)| fact.is_some());
        let assertions = taken().filter(|(step, _)| step.kind == Kind::Asserted).count() as u64;
        let count = taken().count() as u64;
        let mut places = Places::new(self.proof);
        self.holes.sort_by_key(|&(_, position, _)| steps[position].at.place());
        let hole = |(fact, position, why): (Fact, usize, String)| {
            let step = &steps[position];
            let name = step.name.map(|name| name.text().into_owned());
            let rule = step.rule.text().into_owned();
            (fact.name(), Hole { step: name, rule, location: places.of(step), reason: step.stated_reason() }, why)
        };
        Ok(Translation {
            holes: self.holes.into_iter().map(hole).collect(),
            text: self.script.text((self.rules == Rules::Portable).then_some(signature_end))?,
            steps: count - assertions,
            assertions,
            failures: self.failures,
        })
    }
}

/// Finds where steps are, in one pass over the text.
struct Places<'a> {
    text: &'a [u8],
    offset: usize,
    location: Location,
}

impl<'a> Places<'a> {
    fn new(proof: &Proof<'a>) -> Places<'a> {
        Places { text: proof.whole.source(), offset: 0, location: proof.whole.location() }
    }

    /// The step must not start before the last one.
    fn of(&mut self, step: &Step<'_>) -> Location {
        let offset = step.at.source().as_ptr().addr() - self.text.as_ptr().addr();
        for &byte in &self.text[self.offset..offset] {
            if byte == b'\n' {
                self.location.line += 1;
                self.location.column = 1;
            } else {
                self.location.column += 1;
            }
        }
        self.offset = offset;
        self.location.clone()
    }
}
