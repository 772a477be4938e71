//! Equality up to the names of bound variables and the order of a symmetric operator's arguments. Rules, the Alethe
//! front end and the matching of assumptions all decide it by `nameless` and then `oriented`.

use rustc_hash::FxHashMap;

use super::{Operator, Yields, truth};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) const OPERATORS: &[Operator] =
    &[Operator::new("kanon::symmetric_equal", 3, Yields::BOOL, |k, a| truth(k.symmetric_equal(a[0], a[1], a[2])?))];

impl Kernel {
    /// Whether two terms differ only in the names of bound variables and in the order of the arguments of `f`.
    pub(crate) fn symmetric_equal(&mut self, f: Term, a: Term, b: Term) -> Bounded<bool> {
        if a == b {
            return Ok(true);
        }
        let a = self.nameless(a)?;
        let b = self.nameless(b)?;
        let mut done = FxHashMap::default();
        Ok(a == b || self.oriented(f, a, &mut done)? == self.oriented(f, b, &mut done)?)
    }

    /// The term with the two arguments of each application of `f` in one order. `done` has the results so far.
    pub(crate) fn oriented(&mut self, f: Term, term: Term, done: &mut FxHashMap<Term, Term>) -> Bounded<Term> {
        self.rewrite(term, done, |kernel, term| {
            Ok(match kernel.terms.binary(f, term) {
                Some((a, b)) if a > b => kernel.terms.apply2(f, b, a),
                _ => term,
            })
        })
    }
}
