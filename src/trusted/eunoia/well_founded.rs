//! Whether datatypes have a model: each must recur only strictly positively, and have a finite value.
//!
//! One that holds its own predicates has none, by Cantor's theorem, and neither has one without a finite value. Its
//! constructors' axioms would refute any problem. In doubt, a datatype has no model.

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
        let constructors = sorts.iter().flat_map(|sort| &env.datatypes.by_sort[sort].constructors);
        let fields = constructors.flat_map(|constructor| &constructor.fields).copied().collect();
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

/// Whether each of these mutually recursive datatypes has a finite value.
pub(super) fn have_finite_values(env: &mut Env, sorts: &[Term]) -> Result<bool> {
    // Those that are not yet known to have one.
    let mut empty: FxHashSet<Term> = sorts.iter().copied().collect();
    loop {
        let before = empty.len();
        for sort in sorts {
            let constructors = &env.datatypes.by_sort[sort].constructors;
            if constructors.iter().any(|constructor| have_values(env, &constructor.fields, &empty)) {
                empty.remove(sort);
            }
        }
        env.kernel.charge(256 * sorts.len() as u64)?;
        if empty.len() == before || empty.is_empty() {
            return Ok(empty.is_empty());
        }
    }
}

/// Whether each of these sorts has a value that needs none of an `empty` datatype.
fn have_values(env: &Env, sorts: &[Term], empty: &FxHashSet<Term>) -> bool {
    let needed = env.kernel.terms.subterms(sorts, |part| !has_empty_container(env, part, empty));
    !needed.iter().any(|part| empty.contains(part))
}

/// Whether the sort has a value whatever its arguments are, such as the empty set.
fn has_empty_container(env: &Env, sort: Term, empty: &FxHashSet<Term>) -> bool {
    let (head, _) = env.kernel.terms.spine(sort);
    if env.kernel.terms.kind(sort) != Kind::Apply || empty.contains(&head) {
        return false;
    }
    match env.datatypes.by_sort.get(&head) {
        Some(datatype) => datatype.constructors.iter().any(|constructor| constructor.fields.is_empty()),
        None => ["Seq", "Set"].iter().any(|name| env.symbols.theory_symbol(name) == Some(head)),
    }
}
