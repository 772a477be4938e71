//! Equality up to the names of bound variables and the order of a symmetric operator's arguments.

use rustc_hash::FxHashMap;

use super::{Operator, Yields, truth};
use crate::kernel::{Bounded, Kernel, Term};

pub(super) const OPERATORS: &[Operator] =
    &[Operator::new("kanon::symmetric_equal", 3, Yields::BOOL, |k, a| truth(k.symmetric_equal(a[0], a[1], a[2])?))];

impl Kernel {
    /// Whether two terms differ only in the names of bound variables and in the order of the arguments of `f`.
    pub(crate) fn symmetric_equal(&mut self, f: Term, a: Term, b: Term) -> Bounded<bool> {
        if a == b {
            return Ok(true);
        }
        let (a, b, mut done) = (self.nameless(a)?, self.nameless(b)?, FxHashMap::default());
        Ok(a == b || orient(self, f, a, &mut done)? == orient(self, f, b, &mut done)?)
    }
}

/// The term with the two arguments of each application of `f` in one order.
fn orient(kernel: &mut Kernel, f: Term, root: Term, done: &mut FxHashMap<Term, Term>) -> Bounded<Term> {
    let mut pending = vec![root];
    while let Some(&term) = pending.last() {
        kernel.charge(16)?;
        let terms = &mut kernel.terms;
        let image = |part: Term| if terms.is_atom(part) { Some(part) } else { done.get(&part).copied() };
        let Some((left, right)) = terms.parts(term).filter(|_| !done.contains_key(&term)) else {
            pending.pop();
            continue;
        };
        let (Some(new_left), Some(new_right)) = (image(left), image(right)) else {
            pending.extend([left, right]);
            continue;
        };
        let oriented = match terms.unary(f, new_left) {
            Some(first) if first > new_right => terms.apply2(f, new_right, first),
            _ if (new_left, new_right) == (left, right) => term,
            _ => terms.pair(terms.kind(term), new_left, new_right),
        };
        done.insert(term, oriented);
    }
    Ok(done.get(&root).copied().unwrap_or(root))
}
