//! Carries a query's assertion over to the terms of the proof, with each declared name replaced by its meaning.
//!
//! The meanings must be such that any model of the proof's terms gives a model of the query's declarations.

use rustc_hash::FxHashMap;

use crate::trusted::eunoia::{Env, Layer};
use crate::trusted::kernel::{Attribute, Bounded, Kind, Term, or_stuck};

struct Interpretation<'a> {
    query: &'a mut Env,
    /// The query's own symbols are its terms from this index on. The earlier ones are its signature's.
    first_declared: usize,
    proof: &'a mut Env,
    meanings: &'a FxHashMap<String, Term>,
    /// From terms of the query to terms of the proof.
    images: FxHashMap<Term, Term>,
    /// The query's own symbols that were met, and whose meanings are not checked yet.
    unchecked: Vec<Term>,
}

/// The image of the assertion, if the meaning of each symbol in it fits the symbol's declaration, and has no free
/// variable but the given ones.
pub(super) fn interpret(
    query: &mut Env,
    first_declared: usize,
    assertion: Term,
    proof: &mut Env,
    meanings: &FxHashMap<String, Term>,
    free: &[Term],
) -> Bounded<Option<Term>> {
    let mut interpretation =
        Interpretation { query, first_declared, proof, meanings, images: FxHashMap::default(), unchecked: Vec::new() };
    let image = or_stuck!(interpretation.image(assertion));
    while let Some(symbol) = interpretation.unchecked.pop() {
        if !interpretation.fits(symbol, free)? {
            return Ok(None);
        }
    }
    Ok(Some(image))
}

impl Interpretation<'_> {
    fn image(&mut self, root: Term) -> Option<Term> {
        let mut parts = self.query.kernel.terms.subterms(&[root], |part| !self.images.contains_key(&part));
        // Children come before their parents.
        parts.sort_unstable();
        for part in parts {
            let image = self.image_from_children(part)?;
            self.images.insert(part, image);
        }
        Some(self.images[&root])
    }

    fn image_from_children(&mut self, term: Term) -> Option<Term> {
        let terms = &self.query.kernel.terms;
        let into = &mut self.proof.kernel.terms;
        match (terms.kind(term), terms.children(term)) {
            (Kind::Literal, _) => Some(into.literal(terms.value(term)?.clone())),
            (Kind::Constant, _) => self.image_of_constant(term),
            // A variable of the query is bound in it. Its tag keeps it apart from its fellows and from the proof's.
            (Kind::Variable, Some((_, sort))) => {
                let name = into.string(b"x");
                Some(into.tagged_variable(name, &format!("?{}", term.index()), self.images[&sort]))
            }
            (kind @ (Kind::Apply | Kind::Opaque | Kind::Arrow | Kind::Tuple), Some((left, right))) => {
                Some(into.pair(kind, self.images[&left], self.images[&right]))
            }
            _ => None,
        }
    }

    fn image_of_constant(&mut self, constant: Term) -> Option<Term> {
        if constant <= Term::CONS {
            return Some(constant);
        }
        let name = self.query.kernel.name(constant)?;
        if constant.index() >= self.first_declared {
            self.unchecked.push(constant);
            return self.meanings.get(name).copied();
        }
        // Both signatures give a theory's name its meaning, and declare its overloads in the same order.
        let position = overloads(self.query, name).iter().position(|&own| own == constant)?;
        overloads(self.proof, name).get(position).copied()
    }

    /// Whether the meaning has the symbol's type, and is the same datatype or constructor if the symbol is one.
    fn fits(&mut self, symbol: Term, free: &[Term]) -> Bounded<bool> {
        let meaning = self.images[&symbol];
        let ty = self.query.kernel.type_of(symbol)?.expect("a constant has a type");
        let Some(ty) = self.image(ty) else { return Ok(false) };
        if self.proof.kernel.type_of(meaning)? != Some(ty) {
            return Ok(false);
        }
        let found = self.proof.kernel.attribute(meaning);
        Ok(match self.query.kernel.attribute(symbol) {
            Attribute::Datatype(constructors) => self.image(constructors).map(Attribute::Datatype) == Some(found),
            Attribute::Constructor { selectors, ambiguous } => {
                self.image(selectors).map(|selectors| Attribute::Constructor { selectors, ambiguous }) == Some(found)
            }
            _ if self.proof.kernel.domains_and_range(ty).1 == Term::TYPE => true,
            _ => {
                let variables = self.proof.kernel.free_variables(meaning)?;
                self.proof.kernel.is_term(meaning)? && variables.iter().all(|variable| free.contains(variable))
            }
        })
    }
}

/// The constants that a signature has under a name, in the order declared.
fn overloads(env: &Env, name: &str) -> Vec<Term> {
    let mut constants: Vec<Term> = env.symbols.meanings_in(Layer::Signature, env.symbols.names.intern(name)).collect();
    constants.retain(|&meaning| env.kernel.terms.kind(meaning) == Kind::Constant);
    constants.reverse();
    constants
}
