//! The clauses that are known to hold in a problem's theory, and the four ways in which a search can go on from them.
//!
//! Invariant: every model of the problem extends, on the new variables, to a model of the known clauses.
//!
//! | method | why the invariant is kept |
//! | --- | --- |
//! | [`GnfTheory::add_definition`] | a definition is satisfiable for every input, and its own variables are new |
//! | [`GnfTheory::add_bound`] | the witness is checked against every clause of its definition |
//! | [`GnfTheory::derive`] | unit propagation implies the clause. RAT is refused: a later bound could contradict it. |
//! | [`GnfTheory::refute`] | it adds nothing. All lemmas are inputs of its checker, so RAT must respect them. |

use rustc_hash::FxHashMap;

use super::definition::{GnfDefinition, VariableKind};
use super::gnf::Gnf;
use super::vocabulary::GnfSymbols;
use super::witness::Witness;
use crate::trusted::clausal::{ClausalError, ClauseId, Consequences, Hint, Lit, LratSteps, Refuted, Stop};
use crate::trusted::error::Error;
use crate::trusted::eunoia::Env;

pub(crate) struct GnfTheory<'a> {
    env: &'a mut Env,
    symbols: &'a GnfSymbols,
    gnf: &'a Gnf,
    stop: Stop<'a>,
    known: Consequences,
    /// Neither the problem, nor a definition, nor a bound has a variable from this one on.
    variables: usize,
    /// The literal for "these bits exceed this ceiling".
    exceeding: FxHashMap<(Vec<Lit>, u64), Lit>,
    /// With the number of its steps.
    refutation: Option<(Refuted, usize)>,
}

impl<'a> GnfTheory<'a> {
    pub(super) fn new(env: &'a mut Env, symbols: &'a GnfSymbols, gnf: &'a Gnf, stop: Stop<'a>) -> Self {
        GnfTheory {
            env,
            symbols,
            gnf,
            stop,
            known: Consequences::default(),
            variables: gnf.variables.count(),
            exceeding: FxHashMap::default(),
            refutation: None,
        }
    }

    pub(crate) fn gnf(&self) -> &'a Gnf {
        self.gnf
    }

    pub(crate) fn stop(&self) -> Stop<'a> {
        self.stop
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables
    }

    pub(crate) fn clause_count(&self) -> usize {
        self.known.len()
    }

    /// A known clause. They are numbered in the order in which they came.
    pub(crate) fn clause(&self, id: ClauseId) -> &[Lit] {
        self.known.clause(id)
    }

    /// A variable that no later definition or bound will take.
    pub(crate) fn new_variable(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    /// Runs the signature for the statement with this index: to define its atom or, unless `positive`, the negation.
    pub(crate) fn definition(&mut self, statement: usize, positive: bool) -> Result<GnfDefinition<'a>, Error> {
        let statement = &self.gnf.statements[statement];
        assert!(positive || statement.atom.is_some(), "a constraint has no negation to define");
        GnfDefinition::of(self.env, self.symbols, self.gnf, statement, positive)
    }

    /// Adds the clauses of a definition, with the problem's literals for its atom and its inputs.
    pub(crate) fn add_definition(&mut self, definition: &GnfDefinition<'a>) -> Result<(), ClausalError> {
        let mut literals = Vec::with_capacity(definition.kinds().len());
        for (variable, &kind) in definition.kinds().iter().enumerate() {
            literals.push(match (kind, definition.atom()) {
                (VariableKind::Atom, Some(literal)) | (VariableKind::Shared(literal), _) => literal,
                (VariableKind::Input(input), _) => {
                    let input = &definition.inputs()[input as usize];
                    input.bits[variable - input.copy.start]
                }
                (VariableKind::Auxiliary | VariableKind::Gate, _) => self.new_variable(),
                // No clause has `true`. In a constraint, `atom` is one more auxiliary variable.
                (VariableKind::True, _) | (VariableKind::Atom, None) => self.new_variable(),
            });
        }
        let mut clause = Vec::new();
        for own in definition.clauses().clauses.iter() {
            clause.clear();
            clause.extend(own.iter().map(|&literal| literals[literal.variable()].with_sign_of(literal)));
            self.add_axiom(&mut clause)?;
        }
        Ok(())
    }

    /// If the witness is a model of its definition, adds the bound "the defined literal is false, or an input exceeds
    /// its value in the witness", as the last clause. Returns whether it did.
    pub(crate) fn add_bound(&mut self, witness: &mut Witness<'a>) -> Result<bool, ClausalError> {
        let Some(ceilings) = witness.ceilings() else { return Ok(false) };
        let definition = witness.definition();
        let atom = definition.atom().expect("a monotonic definition has an atom");
        let mut clause = vec![if definition.is_positive() { !atom } else { atom }];
        for ceiling in ceilings {
            clause.push(self.exceeds(&definition.inputs()[ceiling.input].bits, ceiling.value)?);
        }
        self.add_axiom(&mut clause)?;
        Ok(true)
    }

    /// Adds a clause that follows from the known ones by unit propagation along the hints.
    pub(crate) fn derive(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), ClausalError> {
        self.expect_room()?;
        self.known.derive(clause, hints).map_err(|flaw| {
            let reason = flaw.describe(ClauseId::number);
            ClausalError::in_proof(None, format!("the LRAT checker rejects the proof of a lemma: {reason}"))
        })
    }

    /// Checks that the steps refute the problem's clauses together with these known ones.
    pub(crate) fn refute(&mut self, lemmas: &[ClauseId], steps: &LratSteps) -> Result<(), ClausalError> {
        let lemmas: Vec<&[Lit]> = lemmas.iter().map(|&id| self.known.clause(id)).collect();
        let refuted = steps.refute(&self.gnf.formula, &lemmas, self.stop)?;
        self.refutation = Some((refuted, steps.clauses.len()));
        Ok(())
    }

    pub(super) fn into_refutation(self) -> Option<(Refuted, usize)> {
        self.refutation
    }

    /// A literal that can be true just where the bits exceed the ceiling, which is below their greatest value.
    fn exceeds(&mut self, bits: &[Lit], ceiling: u64) -> Result<Lit, ClausalError> {
        if let [bit] = *bits {
            return Ok(bit);
        }
        let key = (bits.to_vec(), ceiling);
        if let Some(&literal) = self.exceeding.get(&key) {
            return Ok(literal);
        }
        let literal = self.new_variable();
        self.exceeding.insert(key, literal);
        for mut clause in at_least(literal, bits, ceiling + 1) {
            self.add_axiom(&mut clause)?;
        }
        Ok(literal)
    }

    /// Leaves out repeated literals, which unit propagation in a search cannot have.
    fn add_axiom(&mut self, clause: &mut Vec<Lit>) -> Result<(), ClausalError> {
        self.expect_room()?;
        clause.sort_unstable();
        clause.dedup();
        self.known.add_axiom(clause);
        Ok(())
    }

    fn expect_room(&self) -> Result<(), ClausalError> {
        if self.known.len() < ClauseId::LIMIT { Ok(()) } else { Err(ClausalError::TooLarge) }
    }
}

/// The clauses for "if `condition` holds, the bits are at least `least`": where `least` has a 1, so have the bits, or
/// else they have one in a higher place where `least` has a 0.
fn at_least(condition: Lit, bits: &[Lit], least: u64) -> impl Iterator<Item = Vec<Lit>> {
    let is_one = move |place: usize| least >> place & 1 == 1;
    (0..bits.len()).filter(move |&place| is_one(place)).map(move |place| {
        let higher = (place + 1..bits.len()).filter(|&higher| !is_one(higher)).map(|higher| bits[higher]);
        [!condition, bits[place]].into_iter().chain(higher).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::super::with_theory;
    use super::*;

    /// Variable 0 enables the one edge, and variable 1 says that its head is reached.
    const EDGE: &str = "digraph 2 1 0\nedge 0 0 1 1\nreach 0 0 1 2\n2 0\n";
    const ENABLED: Lit = Lit::new(0, true);
    const REACHED: Lit = Lit::new(1, true);

    #[test]
    fn the_clauses_of_a_comparison_hold_exactly_when_it_does() {
        let [condition, bits @ ..] = [0, 1, 2, 3, 4].map(|variable| Lit::new(variable, true));
        for (least, value) in (1..16).flat_map(|least| (0..16).map(move |value| (least, value))) {
            let holds = |literal: &Lit| literal.is_positive() && value >> (literal.variable() - 1) & 1 == 1;
            assert_eq!(at_least(condition, &bits, least).all(|clause| clause.iter().any(holds)), value >= least);
        }
    }

    #[test]
    fn only_a_model_gives_a_bound() {
        with_theory(EDGE, |mut theory| {
            let definition = theory.definition(0, true).unwrap();
            let source = definition.clauses().clause(ClauseId::new(0))[0];
            let input = Lit::new(definition.inputs()[0].copy.start, true);
            let mut witness = Witness::new(definition, |_| false);
            witness.set(source);
            assert_eq!(theory.add_bound(&mut witness), Ok(false));
            assert_eq!(theory.clause_count(), 0);
            witness.set(!input);
            assert_eq!(theory.add_bound(&mut witness), Ok(true));
            assert_eq!(theory.clause(ClauseId::new(0)), [ENABLED, !REACHED]);
        });
    }

    #[test]
    #[should_panic(expected = "monotonic")]
    fn a_side_that_is_not_defined_has_no_witness() {
        with_theory(EDGE, |mut theory| drop(Witness::new(theory.definition(0, false).unwrap(), |_| false)));
    }

    #[test]
    fn a_lemma_is_not_derived_by_rat_and_nothing_is_refuted_without_steps() {
        with_theory(EDGE, |mut theory| {
            assert!(theory.derive(&[!REACHED], &[]).is_err());
            assert!(theory.refute(&[], &LratSteps::default()).is_err());
            assert!(theory.into_refutation().is_none());
        });
    }
}
