//! The steps that prove one goal. The kernel checks each as it is made, and a prover never holds a fact.

use rustc_hash::FxHashSet;

use super::symbol;
use crate::trusted::error::Error;
use crate::trusted::eunoia::find_rule;
use crate::trusted::eunoia::{Builder, Env};
use crate::trusted::formats::add_if_open;
use crate::trusted::kernel::{Discharge, Fact, Kernel, Limit, Rejection, RuleId, Step, Term};

/// The young terms past which they are all kept, since the kernel allows one command only so many.
const MOST_YOUNG: usize = 1 << 16;

/// That a claim follows from premises. They are lasting, and are formulas as the format writes them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    pub(crate) premises: Vec<Term>,
    pub(crate) claim: Term,
}

/// Why a goal is not proved.
#[derive(Clone)]
pub(crate) enum Unproved {
    Undecided(String),
    /// It has a counterexample.
    False(String),
    /// The whole check must end.
    Fatal(Error),
}

pub(crate) type Attempt<T> = std::result::Result<T, Unproved>;

impl Unproved {
    pub(crate) fn undecided(why: impl Into<String>) -> Unproved {
        Unproved::Undecided(why.into())
    }
}

impl From<Error> for Unproved {
    fn from(error: Error) -> Unproved {
        Unproved::Fatal(error)
    }
}

impl From<Limit> for Unproved {
    fn from(limit: Limit) -> Unproved {
        match limit {
            Limit::Time | Limit::Memory | Limit::Search => Unproved::Fatal(limit.into()),
            _ => Unproved::undecided(limit.to_string()),
        }
    }
}

/// A position in a derivation. The goal's premises come first.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Line(pub(crate) usize);

/// How a line came about.
#[derive(Clone)]
pub(crate) enum Entry {
    Premise,
    Supposed,
    Step { rule: RuleId, premises: Vec<Line>, arguments: Vec<Term>, discharges: bool },
}

pub(crate) struct Derivation<'a> {
    env: &'a mut Env,
    goal: &'a Goal,
    lines: Vec<(Fact, Entry)>,
    /// The kernel's depth in the scope of the premises.
    depth: usize,
    scopes: Vec<DerivationScope>,
}

struct DerivationScope {
    /// `None` in the scope of the premises.
    hypothesis: Option<Term>,
    /// The list of the premises and hypotheses in force that have free variables: what a rule's `:context` is.
    context: Term,
}

impl<'a> Derivation<'a> {
    pub(in crate::trusted) fn begin(env: &'a mut Env, goal: &'a Goal) -> Attempt<Derivation<'a>> {
        env.kernel.open_scope();
        let depth = env.kernel.depth();
        let scopes = vec![DerivationScope { hypothesis: None, context: Term::NIL }];
        let mut derivation = Derivation { env, goal, lines: Vec::new(), depth, scopes };
        for &premise in &goal.premises {
            derivation.take(premise, Entry::Premise)?;
        }
        Ok(derivation)
    }

    pub(crate) fn builder(&mut self) -> Builder<'_> {
        self.env.builder()
    }

    pub(crate) fn kernel(&self) -> &Kernel {
        &self.env.kernel
    }

    pub(crate) fn kernel_mut(&mut self) -> &mut Kernel {
        &mut self.env.kernel
    }

    /// Whether the signature has this rule. If so, its file is now loaded.
    pub(crate) fn has_rule(&mut self, rule: &str) -> Attempt<bool> {
        Ok(find_rule(self.env, rule)?.is_some())
    }

    pub(crate) fn formula(&self, line: Line) -> Term {
        self.lines[line.0].0.formula()
    }

    /// The lines so far, in order.
    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (Term, &Entry)> {
        self.lines.iter().map(|(fact, entry)| (fact.formula(), entry))
    }

    /// Opens a scope in which the formula holds.
    pub(crate) fn suppose(&mut self, formula: Term) -> Attempt<Line> {
        self.env.kernel.open_scope();
        self.scopes.push(DerivationScope { hypothesis: Some(formula), context: self.context() });
        self.take(formula, Entry::Supposed)
    }

    /// A step whose rule computes the conclusion.
    pub(crate) fn derive(&mut self, rule: &str, premises: &[Line], arguments: &[Term]) -> Attempt<Line> {
        self.apply(rule, premises, arguments, None, Discharge::Nothing)
    }

    /// A step that states its conclusion.
    pub(crate) fn state(&mut self, rule: &str, premises: &[Line], arguments: &[Term], of: Term) -> Attempt<Line> {
        self.apply(rule, premises, arguments, Some(of), Discharge::Nothing)
    }

    /// The step that closes the scope of the last [`Derivation::suppose`]. If it states its conclusion, as in Alethe,
    /// its rule gets a list of hypotheses. The hypothesis must then be a clause: Alethe's rules take an equation for a
    /// variable that is bound anew, and here the premises may speak of it.
    pub(crate) fn discharge(&mut self, rule: &str, premise: Line, conclusion: Option<Term>) -> Attempt<Line> {
        if self.env.kernel.depth() <= self.depth {
            return Err(Unproved::undecided("a prover closed a scope that it had not opened"));
        }
        let mut discharge = Discharge::One;
        if conclusion.is_some() {
            let or = symbol(&self.env.symbols, "or");
            let hypothesis =
                self.scopes.last().and_then(|scope| scope.hypothesis).expect("the prover opened the scope");
            if self.env.kernel.terms.binary(or, hypothesis).is_none() {
                return Err(Unproved::undecided("a prover closed a subproof whose hypothesis is no clause"));
            }
            discharge = Discharge::All;
        }
        let line = self.apply(rule, &[premise], &[], conclusion, discharge)?;
        self.scopes.pop();
        Ok(line)
    }

    /// Succeeds if the line is the goal's claim, or has only some of its literals, and rests only on its premises.
    pub(crate) fn expect_claim(&self, line: Line) -> Attempt<()> {
        let fact = self.lines[line.0].0;
        let kernel = &self.env.kernel;
        let rests_on_premises = kernel.depth() == self.depth && kernel.holds(&fact);
        if rests_on_premises && (fact.formula() == self.goal.claim || self.is_subclause_of_claim(fact.formula())) {
            return Ok(());
        }
        Err(Unproved::undecided("a prover's steps end in another formula"))
    }

    fn is_subclause_of_claim(&self, clause: Term) -> bool {
        let or = symbol(&self.env.symbols, "or");
        let terms = &self.env.kernel.terms;
        let claimed: FxHashSet<Term> = terms.elements(or, self.goal.claim).collect();
        terms.end(or, clause) == Term::FALSE && terms.elements(or, clause).all(|literal| claimed.contains(&literal))
    }

    fn context(&self) -> Term {
        self.scopes.last().expect("the scope of the premises stays open").context
    }

    fn take(&mut self, formula: Term, entry: Entry) -> Attempt<Line> {
        let scope = self.scopes.last_mut().expect("the scope of the premises stays open");
        scope.context = add_if_open(self.env, scope.context, formula)?;
        let fact = self.env.kernel.suppose(formula).map_err(|rejection| self.unproved("an assumption", rejection))?;
        self.lines.push((fact, entry));
        Ok(Line(self.lines.len() - 1))
    }

    fn apply(
        &mut self,
        rule: &str,
        premises: &[Line],
        arguments: &[Term],
        conclusion: Option<Term>,
        discharge: Discharge,
    ) -> Attempt<Line> {
        let missing = || Unproved::undecided(format!("its proof needs the rule `{rule}`, which the signature lacks"));
        let id = find_rule(self.env, rule)?.ok_or_else(missing)?;
        let facts: Vec<Fact> = premises.iter().map(|line| self.lines[line.0].0).collect();
        let step = Step { premises: &facts, arguments, conclusion, context: self.context(), discharge };
        let fact = match self.env.kernel.apply_outright(id, step) {
            Ok(fact) => fact,
            Err(Rejection::Sorry) => {
                return Err(Unproved::undecided(format!("its proof needs the rule `{rule}`, which is itself a hole")));
            }
            Err(rejection) => return Err(self.unproved(&format!("the rule `{rule}`"), rejection)),
        };
        if self.env.kernel.terms.young_count() > MOST_YOUNG {
            self.env.kernel.commit();
        }
        let (premises, arguments, discharges) =
            (premises.to_vec(), arguments.to_vec(), discharge != Discharge::Nothing);
        self.lines.push((fact, Entry::Step { rule: id, premises, arguments, discharges }));
        Ok(Line(self.lines.len() - 1))
    }

    fn unproved(&mut self, what: &str, rejection: Rejection) -> Unproved {
        let Rejection::Limit(limit) = rejection else {
            let error = self.env.explain(rejection);
            return Unproved::undecided(format!("its proof fails at {what}: {}", error.message()));
        };
        limit.into()
    }
}

impl Drop for Derivation<'_> {
    fn drop(&mut self) {
        while self.env.kernel.depth() >= self.depth {
            self.env.kernel.close_scope();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::eunoia::read_term;
    use crate::trusted::syntax::{Enclosure, Reader};
    use crate::trusted::{Format, Signature};

    #[test]
    fn a_prover_cannot_bind_a_variable_of_a_premise_nor_end_in_another_formula() {
        let mut env = Signature::bundled(Format::Alethe).proof.env;
        let text = r#"(or (= X true)) (= X X) (or (= (forall ((x Bool)) x) (forall ((x Bool)) true)))"#
            .replace('X', r#"(eo::var "x" Bool)"#);
        let chunk = Reader::new(text.as_bytes(), "test", &env.symbols.names, Enclosure::Kept).next().unwrap().ok();
        let terms: Vec<Term> = chunk.unwrap().items().map(|at| read_term(&mut env, at).unwrap()).collect();
        let [premise, fixed, claim] = terms[..] else { panic!("three terms") };
        env.kernel.commit();
        let goal = Goal { premises: vec![premise], claim };
        let Ok(mut derivation) = Derivation::begin(&mut env, &goal) else { panic!("the premise is a formula") };
        assert!(derivation.expect_claim(Line(0)).is_err());
        assert!(derivation.discharge("bind", Line(0), Some(claim)).is_err());
        assert!(derivation.suppose(fixed).is_ok());
        let refusal = derivation.discharge("bind", Line(0), Some(claim));
        assert!(matches!(refusal, Err(Unproved::Undecided(why)) if why.contains("no clause")));
        let Ok(supposed) = derivation.suppose(claim) else { panic!("the claim is a formula") };
        assert!(derivation.expect_claim(supposed).is_err());
    }
}
