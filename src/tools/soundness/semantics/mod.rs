//! What terms mean: an evaluator of SMT-LIB that knows symbols by their names, and reads no rule.
//!
//! Evaluation has three outcomes. `None` is a value that it cannot tell, and whatever is decided in spite of a `None`
//! holds for every value in its place.

mod evaluator;
mod interval;
mod model;
mod operators;
mod regex;
mod value;
mod world;

pub(super) use evaluator::{Case, Evaluator, Question, Reading, Splits, spine};
pub(super) use model::{Model, Unknown};
pub(super) use operators::known_names;
pub(super) use value::Value;
pub(super) use world::{MEANING_PREFIX, Meaning, Profile, Sort, World};

use crate::trusted::Workspace;
use crate::trusted::kernel::Term;

impl World {
    pub(super) fn new(kernel: Workspace, signature_end: usize, programs: &[Term], seed: u64) -> World {
        World::with_operators(kernel, signature_end, programs, seed, operators::position)
    }

    /// Whether the signature's rules say what this symbol means: it is a skolem or a witness, or has no meaning.
    pub(super) fn is_open_to_readings(&mut self, symbol: Term) -> bool {
        match self.meaning(symbol) {
            Meaning::Operator { position, .. } => operators::OPERATORS[position].role != evaluator::Role::Fixed,
            _ => self.lacks_meaning(symbol),
        }
    }

    /// The value of a term that has the same one in every model, as a literal of its type.
    pub(super) fn fold(&mut self, term: Term) -> Option<Term> {
        let (mut model, mut reading) = (Model::default(), Reading::default());
        let value = Evaluator::new(self, &mut model, &mut reading).value(term)?;
        let ty = self.type_of(term).filter(|_| !model.was_consulted() && reading.is_unique())?;
        self.literal(&value, ty)
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(world: &'a mut World, model: &'a mut Model, reading: &'a mut Reading) -> Evaluator<'a> {
        Evaluator::with_operators(&operators::OPERATORS, world, model, reading)
    }
}
