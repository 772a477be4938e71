//! Turns a refutation into resolution steps, and proves the axioms that it uses.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::clauses::{Clauses, Learned, Origin};
use crate::search::lemmas::axiom::{Axiom, Prover};
use crate::search::lemmas::calculi::{Calculus, Clause, Session};
use crate::search::lemmas::{Attempt, Unproved};
use crate::trusted::clausal::Lit;
use crate::trusted::holes::{Connective, Gate, Literal};
use crate::trusted::kernel::Term;

/// The clause that the refutation leaves, which has at most the target; and the prover to credit.
pub(super) fn replay(
    session: &mut Session<'_, '_>,
    calculus: &dyn Calculus,
    clauses: &Clauses,
    learned: &[Learned],
    claim: Term,
) -> Attempt<(Clause, Prover)> {
    let given = clauses.all.len();
    let stated = |id: usize| id.checked_sub(given).map_or_else(|| &clauses.all[id].0, |step| &learned[step].clause);
    // What is proved of a clause may lack some of its literals, and may have the target.
    let (mut proved, mut prover) = (vec![None::<Clause>; given + learned.len()], Prover::Propositional);
    let lost = || Unproved::undecided("the SAT solver's hints reach no conflict");
    for (derived, hints) in steps(clauses, learned) {
        let mut falsified: FxHashSet<Lit> = stated(derived).iter().copied().collect();
        let mut trail = Vec::new();
        for &id in hints {
            let unit = stated(id).iter().copied().find(|lit| !falsified.contains(lit));
            trail.push((id, unit.map(|unit| clauses.literal(unit))));
            let Some(unit) = unit else { break };
            falsified.insert(!unit);
        }
        // The units that deny the members of the claim are resolved last. If only these are left, there is no need.
        let weakening = calculus.weakening_rule().filter(|_| derived + 1 == proved.len());
        let denial = |id: usize, unit: Option<Literal>| weakening.and(unit).and(member_gate(clauses, id, claim));
        trail.sort_by_key(|&(id, unit)| denial(id, unit).is_none());
        let mut is_subclause = None;
        let (mut first, mut chain, mut literals) = (None, Vec::new(), Vec::new());
        let mut present = FxHashSet::<Literal>::default();
        for (id, unit) in trail.into_iter().rev() {
            if let Some(gate) = denial(id, unit)
                && *is_subclause.get_or_insert_with(|| has_members_only(session, gate, &present))
            {
                break;
            } else if unit.is_some_and(|unit| !present.remove(&!unit)) {
                continue;
            }
            let clause = match (proved[id].take(), clauses.all.get(id)) {
                (Some(clause), _) => clause,
                (_, Some((_, Origin::Line(line, credited)))) => {
                    prover = prover.max(*credited);
                    let literals = calculus.literals(session, session.steps.formula(*line));
                    session.normalize(calculus, Clause { line: *line, literals })?
                }
                (_, Some((_, Origin::Axiom(axiom)))) => {
                    prover = prover.max(axiom.prover());
                    calculus.axiom(session, axiom).and_then(|clause| session.normalize(calculus, clause))?
                }
                _ => return Err(lost()),
            };
            match unit.filter(|unit| clause.literals.contains(unit)) {
                Some(unit) => chain.push((!unit, clause.line)),
                // This clause is false already, so the chain can start with it.
                None => {
                    (first, chain, literals, present) = (Some(clause.line), Vec::new(), Vec::new(), Default::default())
                }
            }
            literals
                .extend(clause.literals.iter().filter(|&&literal| Some(literal) != unit && present.insert(literal)));
            proved[id] = Some(clause);
        }
        literals.retain(|literal| present.remove(literal));
        let mut resolvent = session.resolve(calculus, first.ok_or_else(lost)?, &chain, literals)?;
        if let (Some(rule), Some(true)) = (weakening, is_subclause) {
            let line = session.steps.derive(rule, &[resolvent.line], &[claim])?;
            resolvent = Clause { line, literals: vec![Literal::yes(claim)] };
        }
        proved[derived] = Some(resolvent);
    }
    Ok((proved.pop().flatten().ok_or_else(lost)?, prover))
}

/// The gate of the claim, if that is a disjunction, and this clause says that it follows from one member.
fn member_gate(clauses: &Clauses, id: usize, claim: Term) -> Option<&Gate> {
    let (_, Origin::Axiom(Axiom::Gate(gate, position))) = clauses.all.get(id)? else { return None };
    (gate.output == claim && gate.connective == Connective::Or && *position < gate.inputs.len()).then_some(gate)
}

/// Whether there are several literals, and each is an input of the gate.
fn has_members_only(session: &mut Session<'_, '_>, gate: &Gate, literals: &FxHashSet<Literal>) -> bool {
    let members: FxHashSet<Term> = gate.inputs.iter().copied().collect();
    literals.len() > 1 && literals.iter().all(|&literal| members.contains(&session.formula(literal)))
}

/// The hints of the refutation's clauses, and of the earlier ones that it needs, by their positions.
fn steps<'a>(clauses: &'a Clauses, learned: &'a [Learned]) -> BTreeMap<usize, &'a [usize]> {
    let mut steps: BTreeMap<_, _> = (clauses.all.len()..).zip(learned.iter().map(|step| &step.hints[..])).collect();
    let mut pending: Vec<usize> = learned.iter().flat_map(|step| &step.hints).copied().collect();
    while let Some(id) = pending.pop() {
        if let Some((_, Origin::Conflict(hints))) = clauses.all.get(id)
            && steps.insert(id, hints).is_none()
        {
            pending.extend(hints);
        }
    }
    steps
}
