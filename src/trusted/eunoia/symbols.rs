//! What names stand for. Nothing that a problem or a proof binds is seen by a file of the signature.

use crate::trusted::kernel::{Kernel, Term};
use crate::trusted::syntax::{Mark, Name, Names, Scopes};

/// The two sets of names. A proof sees both, its own first. A signature sees only its own, so that a file of it that is
/// loaded late means what it would have meant at the start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layer {
    Signature,
    /// The problem's names, and then the proof's.
    Proof,
}

#[derive(Clone)]
pub(crate) struct Symbols {
    pub(crate) names: Names,
    /// Where new names go.
    pub(super) layer: Layer,
    layers: [Scopes<Term>; 2],
    /// What a problem or a proof sees of the signature's layer. It is fixed when the signature ends.
    shown: Scopes<Term>,
    /// The end of the built-in names in the signature's layer.
    built_in: Mark,
}

impl Symbols {
    pub(super) fn new(kernel: &Kernel, built_in: &[Term]) -> Symbols {
        let names = Names::default();
        let mut signature = Scopes::default();
        for &term in built_in {
            signature.bind(names.intern(kernel.name(term).expect("a built-in symbol has a name")), term);
        }
        let built_in = signature.mark();
        let layers = [signature, Scopes::default()];
        Symbols { names, layer: Layer::Signature, layers, shown: Scopes::default(), built_in }
    }

    /// Every binding of the signature, in the order made.
    pub(super) fn of_signature(&self) -> &Scopes<Term> {
        &self.layers[Layer::Signature as usize]
    }

    /// Ends the signature, of whose bindings a proof is to see these.
    pub(super) fn begin_proof(&mut self, shown: Scopes<Term>) {
        self.shown = shown;
        self.layer = Layer::Proof;
    }

    pub(in crate::trusted) fn bytes(&self) -> usize {
        self.layers.iter().map(Scopes::bytes).sum()
    }

    /// Gives a name a meaning in the current layer. The term must be lasting by the next sweep.
    #[inline]
    pub(crate) fn bind(&mut self, name: Name, term: Term) {
        self.layers[self.layer as usize].bind(name, term);
    }

    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        self.layers[self.layer as usize].mark()
    }

    /// Undoes the current layer's bindings since the mark.
    #[inline]
    pub(crate) fn undo(&mut self, mark: Mark) {
        self.layers[self.layer as usize].undo(mark);
    }

    /// Undoes all the current layer's bindings that are not built in.
    pub(in crate::trusted) fn reset(&mut self) {
        self.undo(if self.layer == Layer::Signature { self.built_in } else { Mark::default() });
    }

    /// The latest meaning of a name that can be seen from here.
    #[inline]
    pub(crate) fn meaning(&self, name: Name) -> Option<Term> {
        self.layers[self.layer as usize].get(name).or_else(|| self.shown.get(name)).copied()
    }

    /// The meanings of a name that can be seen from here, latest first.
    #[inline]
    pub(crate) fn meanings(&self, name: Name) -> impl Iterator<Item = Term> {
        let sees_proof = self.layer == Layer::Proof;
        let own = self.meanings_in(Layer::Proof, name).take_while(move |_| sees_proof);
        own.chain(self.meanings_in(Layer::Signature, name))
    }

    /// Those of them that are in one layer.
    #[inline]
    pub(crate) fn meanings_in(&self, layer: Layer, name: Name) -> impl Iterator<Item = Term> {
        let from_proof = layer == Layer::Signature && self.layer == Layer::Proof;
        let scopes = if from_proof { &self.shown } else { &self.layers[layer as usize] };
        scopes.all(name).copied()
    }

    /// The names that the current layer has bound and that have several meanings, once for each binding.
    pub(in crate::trusted) fn overloaded(&self) -> impl Iterator<Item = Name> {
        let names = self.layers[self.layer as usize].iter().map(|(name, _)| name);
        names.filter(|&name| self.meanings(name).nth(1).is_some())
    }

    /// The meanings that a name had in the current layer at the mark, latest first.
    pub(in crate::trusted) fn meanings_before(&self, mark: Mark, name: Name) -> impl Iterator<Item = Term> {
        self.layers[self.layer as usize].before(mark, name).copied()
    }

    /// Whether the current layer has bound the name since the mark.
    pub(in crate::trusted) fn is_bound_since(&self, mark: Mark, name: Name) -> bool {
        self.layers[self.layer as usize].is_bound_since(mark, name)
    }

    /// What the signature last declared under this name for proofs to see, whatever a problem has made of the name.
    pub(crate) fn theory_symbol(&self, name: &str) -> Option<Term> {
        self.meanings_in(Layer::Signature, self.names.intern(name)).next()
    }

    /// The meanings of a name inside the signature, latest first. They depend on what has been loaded on demand.
    pub(crate) fn inner_meanings(&self, name: &str) -> impl Iterator<Item = Term> {
        self.of_signature().all(self.names.intern(name)).copied()
    }
}
