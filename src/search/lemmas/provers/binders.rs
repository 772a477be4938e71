//! Quantifiers. One that says that there is a value gets a witness, and one that speaks of all values is instantiated
//! with the witnesses of the same variables. That proves a rewrite under a binder, and one that moves or removes a binder.

use rustc_hash::FxHashMap;

use super::theories::Theories;
use crate::search::lemmas::axiom::{Axiom, Quantified};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Literal, symbol};
use crate::trusted::kernel::{Abstraction, Bounded, Kernel, Term};

/// The instances and witnesses of one search.
const MOST_AXIOMS: usize = 400;

impl Theories<'_> {
    pub(super) fn quantifiers(&mut self, builder: &mut Builder<'_>, assignment: &[Literal]) -> Bounded<Vec<Axiom>> {
        let [forall, exists] = ["forall", "exists"].map(|name| symbol(builder.symbols, name));
        let (mut axioms, mut general) = (Vec::new(), Vec::new());
        // Each formula that has witnesses, with those of the variables that its body has.
        let mut witnessed: Vec<(Vec<Term>, FxHashMap<Term, Term>)> = Vec::new();
        for &Literal { atom, positive } in assignment {
            let Some(bound) = builder.kernel.abstraction(atom).filter(|bound| [forall, exists].contains(&bound.binder))
            else {
                continue;
            };
            let is_universal = bound.binder == forall;
            if !is_universal && self.calculus.defines_exists() {
                let terms = &mut builder.kernel.terms;
                let [variables, body] = [terms.list(&bound.variables), terms.apply(self.words.not, bound.body)];
                let universal = terms.apply2(forall, variables, body);
                axioms.push(Axiom::Dual(atom, terms.apply(self.words.not, universal)));
            } else if positive == is_universal {
                general.push((atom, is_universal, bound));
            } else {
                let (terms, instance) = self.calculus.witnesses(builder, atom, &bound)?;
                let free = builder.kernel.free_variables(bound.body)?;
                let pairs = bound.variables.iter().copied().zip(terms).filter(|(variable, _)| free.contains(variable));
                witnessed.push((bound.variables.clone(), pairs.collect()));
                axioms.push(Axiom::Witness(Quantified { formula: atom, is_universal, instance }));
            }
        }
        for (formula, is_universal, bound) in general {
            let terms = self.instance_terms(builder.kernel, &bound, is_universal, &witnessed)?;
            // A truth value that is still open is tried both ways.
            for truth in [Term::TRUE, Term::FALSE] {
                let is_open = |term: Term| {
                    bound.variables.contains(&term) && builder.kernel.terms.type_of_variable(term) == Term::BOOL
                };
                let terms: Vec<Term> = terms.iter().map(|&term| if is_open(term) { truth } else { term }).collect();
                let replacements: Vec<(Term, Term)> =
                    bound.variables.iter().copied().zip(terms.iter().copied()).collect();
                let instance = builder.kernel.substitute(bound.body, &replacements)?;
                axioms.push(Axiom::Instance(Quantified { formula, is_universal, instance }, terms));
            }
        }
        axioms.retain(|axiom| self.instances.len() < MOST_AXIOMS && self.instances.insert(axiom.clone()));
        Ok(axioms)
    }

    /// A variable gets the witness of the same variable; or what the body equates it with; or the witness at its position.
    fn instance_terms(
        &self,
        kernel: &mut Kernel,
        bound: &Abstraction,
        is_universal: bool,
        witnessed: &[(Vec<Term>, FxHashMap<Term, Term>)],
    ) -> Bounded<Vec<Term>> {
        let variables = &bound.variables;
        let namesake = |&variable: &Term| Some((variable, *witnessed.iter().find_map(|own| own.1.get(&variable))?));
        let mut values: Vec<(Term, Term)> = variables.iter().filter_map(namesake).collect();
        for (a, b) in self.conditions(kernel, bound.body, is_universal) {
            let sides = [kernel.substitute(a, &values)?, kernel.substitute(b, &values)?];
            for (variable, value) in [(sides[0], sides[1]), (sides[1], sides[0])] {
                if variables.contains(&variable) && !kernel.free_variables(value)?.contains(&variable) {
                    for (_, earlier) in &mut values {
                        *earlier = kernel.substitute(*earlier, &[(variable, value)])?;
                    }
                    values.push((variable, value));
                    break;
                }
            }
        }
        let sorts = |list: &[Term]| list.iter().map(|&own| kernel.terms.type_of_variable(own)).collect::<Vec<_>>();
        let alike = witnessed.iter().find(|own| sorts(&own.0) == sorts(variables));
        let term = |(position, &variable): (usize, &Term)| {
            let own = values.iter().find(|pair| pair.0 == variable).map(|pair| pair.1);
            own.or_else(|| alike.and_then(|(theirs, witnesses)| witnesses.get(&theirs[position]).copied()))
                .unwrap_or(variable)
        };
        Ok(variables.iter().enumerate().map(term).collect())
    }

    /// The pairs that must be equal for the body to say anything: from a clause under `forall`, or a conjunction.
    fn conditions(&self, kernel: &Kernel, body: Term, is_universal: bool) -> Vec<(Term, Term)> {
        let junction = if is_universal { self.words.or } else { self.words.and };
        let mut members: Vec<Term> = kernel.terms.elements(junction, body).collect();
        members.push(body);
        let condition = |member| {
            let Literal { atom, positive } = self.words.connectives.strip(kernel, Literal::yes(member));
            let holds = positive != is_universal;
            kernel.terms.binary(self.words.equals, atom).filter(|_| holds).unwrap_or((atom, holds.into()))
        };
        members.into_iter().map(condition).collect()
    }
}
