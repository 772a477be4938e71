//! The steps that one or a few rules of CPC take, told by the form of their formulas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::script::{Fact, mismatch};
use super::translator::Translator;
use crate::search::lemmas::calculi::gate_rule;
use crate::trusted::holes::{Attempt, Connectives, Gate, Literal};
use crate::trusted::kernel::Term;

type Form<'a> = fn(&mut Translator<'a>, &[Fact], Term) -> Attempt<Fact>;

impl<'a> Translator<'a> {
    /// If no form fits, the step may still follow, as Z3 is not always strict.
    pub(super) fn structural(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        if let Some(&same) = premises.iter().find(|premise| premise.formula == claim) {
            return Ok(same);
        }
        let forms: &[Form<'a>] = match premises.len() {
            0 => &[Self::by_congruence, Self::by_gate],
            1 => &[Self::by_chain, Self::by_part, Self::by_congruence, Self::by_duality],
            _ => &[Self::by_detachment, Self::by_units, Self::by_chain, Self::by_congruence],
        };
        for form in forms {
            if let Some(fact) = self.maybe(|this| form(this, premises, claim))?.filter(|fact| fact.formula == claim) {
                return Ok(fact);
            }
        }
        if premises.is_empty() { self.valid(claim) } else { self.search(premises, claim) }
    }

    fn by_detachment(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let &[minor, major] = premises else { return Err(mismatch()) };
        let implies = self.script.symbols.implies;
        let sides = Some((minor.formula, claim));
        if self.script.sides(major.formula) == sides {
            self.script.derive("eq_resolve", premises, &[])
        } else if self.script.terms().binary(implies, major.formula) == sides {
            self.script.derive("modus_ponens", premises, &[])
        } else {
            Err(mismatch())
        }
    }

    /// A member of a conjunction or of a false disjunction, or that the premise has a truth value.
    fn by_part(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let (premise, symbols) = (premises[0], self.script.symbols);
        let negated = self.script.negated(premise.formula);
        match self.script.sides(claim) {
            Some((side, Term::TRUE)) if side == premise.formula => {
                return self.script.derive("true_intro", premises, &[]);
            }
            Some((side, Term::FALSE)) if Some(side) == negated => {
                return self.script.derive("false_intro", premises, &[]);
            }
            _ => {}
        }
        if let Some(disjunction) = negated {
            let opposites = [Some(self.script.not(claim)), self.script.negated(claim)];
            let position =
                self.script.terms().elements(symbols.or, disjunction).position(|own| opposites.contains(&Some(own)));
            return self.member_of_denial(premise, position.ok_or_else(mismatch)?, claim);
        }
        let position = self.script.terms().elements(symbols.and, premise.formula).position(|own| own == claim);
        let index = self.script.terms().integer(position.ok_or_else(mismatch)? as i64);
        self.script.derive("and_elim", premises, &[index])
    }

    /// Takes from a clause, which is the first premise, the literals that the others deny.
    pub(super) fn by_units(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let clause = premises[0];
        for &unit in &premises[1..] {
            for (a, b) in [(clause, unit), (unit, clause)] {
                if claim == Term::FALSE && self.script.negated(b.formula) == Some(a.formula) {
                    return self.script.derive("contra", &[a, b], &[]);
                }
            }
        }
        let terms = &self.script.env.kernel.terms;
        let mut left: FxHashSet<Term> = terms.elements(self.script.symbols.or, clause.formula).collect();
        if left.is_empty() {
            return Err(mismatch());
        }
        let (mut cited, mut signs, mut pivots) = (vec![clause], Vec::new(), Vec::new());
        for &unit in &premises[1..] {
            let negation = self.script.not(unit.formula);
            let ways = [
                Some((negation, Term::FALSE, unit.formula)),
                self.script.negated(unit.formula).map(|own| (own, Term::TRUE, own)),
            ];
            for (_, sign, pivot) in ways.into_iter().flatten().filter(|way| left.remove(&way.0)) {
                cited.push(unit);
                signs.push(sign);
                pivots.push(pivot);
            }
        }
        if left.contains(&Term::FALSE) && !self.script.literals(claim)[1..].contains(&Term::FALSE) {
            let never = self.script.not(Term::FALSE);
            cited.push(self.valid(never)?);
            signs.push(Term::TRUE);
            pivots.push(Term::FALSE);
        }
        self.resolve(&cited, &signs, &pivots, claim)
    }

    fn resolve(&mut self, clauses: &[Fact], signs: &[Term], pivots: &[Term], claim: Term) -> Attempt<Fact> {
        let arguments = [claim, self.script.terms().list(signs), self.script.terms().list(pivots)];
        self.script.derive("chain_m_resolution", clauses, &arguments)
    }

    /// A path of equations from one side to the other, each taken either way round.
    fn by_chain(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let (start, end) = self.script.sides(claim).ok_or_else(mismatch)?;
        let mut edges = FxHashMap::<Term, Vec<(Term, Fact)>>::default();
        for &premise in premises {
            let (a, b) = self.script.sides(premise.formula).ok_or_else(mismatch)?;
            edges.entry(a).or_default().push((b, premise));
            edges.entry(b).or_default().push((a, premise));
        }
        // From each term that reaches the end, the next one on the way.
        let mut towards = FxHashMap::default();
        let mut pending = vec![end];
        while let Some(term) = pending.pop() {
            for (other, premise) in edges.remove(&term).unwrap_or_default() {
                if other != end && !towards.contains_key(&other) {
                    towards.insert(other, (term, premise));
                    pending.push(other);
                }
            }
        }
        let mut links = Vec::new();
        let mut here = start;
        while let Some(&(next, premise)) = towards.get(&here) {
            let is_forward = self.script.sides(premise.formula) == Some((here, next));
            links.push(if is_forward { premise } else { self.script.derive("symm", &[premise], &[])? });
            here = next;
        }
        match links[..] {
            [] => Err(mismatch()),
            [only] => Ok(only),
            _ => self.script.derive("trans", &links, &[]),
        }
    }

    /// One of the clauses that tie a connective to its operands.
    fn by_gate(&mut self, _: &[Fact], claim: Term) -> Attempt<Fact> {
        let connectives = Connectives::of(&self.script.env.symbols);
        let literals = self.script.literals(claim);
        let strip = |this: &Self, literal| connectives.strip(&this.script.env.kernel, literal);
        let wanted: FxHashSet<_> = literals.iter().map(|&own| strip(self, Literal::yes(own))).collect();
        for literal in &wanted {
            let Some(gate) = connectives.gate(&mut self.script.env.kernel, literal.atom)? else { continue };
            let fits =
                |&position: &usize| gate.clause(position).into_iter().all(|own| wanted.contains(&strip(self, own)));
            if let Some(position) = (0..gate.clause_count()).find(fits).filter(|_| !gate.inputs.is_empty()) {
                let clause = self.gate_clause(&gate, position)?;
                return self.weaken(clause, claim);
            }
        }
        Err(mismatch())
    }

    fn gate_clause(&mut self, gate: &Gate, position: usize) -> Attempt<Fact> {
        let index = self.script.terms().integer(position as i64);
        let (rule, has_index) = gate_rule(gate, position);
        self.script.derive(rule, &[], &[gate.output, index][..1 + usize::from(has_index)])
    }

    /// The claim, which has the literals of the clause, but for double negations.
    fn weaken(&mut self, clause: Fact, claim: Term) -> Attempt<Fact> {
        let wanted: FxHashSet<Term> = self.script.literals(claim).into_iter().collect();
        let (mut cited, mut pivots) = (vec![clause], Vec::new());
        for literal in self.script.literals(clause.formula).into_iter().filter(|literal| !wanted.contains(literal)) {
            let negation = self.script.negated(literal).ok_or_else(mismatch)?;
            let inner = self.script.negated(negation).ok_or_else(mismatch)?;
            cited.push(self.script.derive("split", &[], &[inner])?);
            pivots.push(negation);
        }
        match pivots.len() {
            _ if clause.formula == claim => Ok(clause),
            0 => self.script.derive("reordering", &cited, &[claim]),
            count => self.resolve(&cited, &vec![Term::FALSE; count], &pivots, claim),
        }
    }
}
