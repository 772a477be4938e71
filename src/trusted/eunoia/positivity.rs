//! Whether datatypes recur only strictly positively. One that holds its own predicates has no model, by Cantor's
//! theorem, and its constructors' axioms would refute any problem.

use rustc_hash::FxHashSet;

use super::{Env, Layer};
use crate::trusted::error::Result;
use crate::trusted::kernel::{Kind, Term};

/// The signature's sorts whose values hold their arguments' values and nothing else of them.
const CONTAINERS: [&str; 5] = ["Seq", "Set", "Tuple", "Bag", "Nullable"];

/// Notes which parameters of these mutually recursive datatypes reach a place that is not strictly positive, and
/// gives one of the datatypes that is itself in such a place.
pub(super) fn find_negative_recursion(env: &mut Env, sorts: &[Term]) -> Result<Option<Term>> {
    loop {
        let fields = sorts.iter().flat_map(|sort| env.datatypes.by_sort[sort].fields()).collect();
        let negative = negative_parts(env, fields)?;
        let mut changed = false;
        for sort in sorts {
            for &parameter in &env.datatypes.by_sort[sort].parameters {
                if negative.contains(&parameter) {
                    changed |= env.datatypes.negative_parameters.insert(parameter);
                }
            }
        }
        if !changed {
            return Ok(sorts.iter().copied().find(|sort| negative.contains(sort)));
        }
    }
}

/// Everything that occurs in these sorts in a place that is not strictly positive, as far as is known yet.
fn negative_parts(env: &mut Env, mut pending: Vec<Term>) -> Result<FxHashSet<Term>> {
    let mut seen = FxHashSet::default();
    let mut roots = Vec::new();
    while let Some(sort) = pending.pop() {
        if !seen.insert(sort) {
            continue;
        }
        match env.kernel.terms.kind(sort) {
            Kind::Constant | Kind::Parameter => {}
            Kind::Arrow => {
                let (domain, range) = env.kernel.terms.children(sort).expect("an arrow has two sides");
                roots.push(domain);
                pending.push(range);
            }
            Kind::Apply => {
                let (head, arguments) = env.kernel.terms.spine(sort);
                pending.push(head);
                for (position, argument) in arguments.into_iter().enumerate() {
                    if is_positive_in(env, head, position) {
                        pending.push(argument);
                    } else {
                        roots.push(argument);
                    }
                }
            }
            _ => roots.push(sort),
        }
    }
    let negative = env.kernel.terms.subterms(&roots, |_| true);
    env.kernel.charge(16 * (seen.len() + negative.len()) as u64)?;
    Ok(negative.into_iter().collect())
}

/// Whether a datatype may recur through this argument of a sort constructor.
fn is_positive_in(env: &Env, head: Term, position: usize) -> bool {
    if let Some(datatype) = env.datatypes.by_sort.get(&head) {
        return datatype.parameters.get(position).is_some_and(|own| !env.datatypes.negative_parameters.contains(own));
    }
    let Some(name) = env.kernel.name(head) else { return false };
    if env.symbols.meanings_in(Layer::Signature, env.symbols.names.intern(name)).any(|meaning| meaning == head) {
        return CONTAINERS.contains(&name) || name == "Array" && position == 1;
    }
    // Nothing is known of a sort from `declare-sort`, so a model can make it ignore its arguments.
    env.kernel.terms.kind(head) == Kind::Constant
}
