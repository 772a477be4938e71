//! Verification conditions: a query that is unsatisfiable only if all of a rule's steps are right, at the sorts,
//! widths, indices and lengths of lists that it names.

mod enumerate;
mod query;
mod unfold;

pub(super) use query::query;

use super::instance::{Claim, Form};
use super::script::type_of;
use super::semantics::World;
use crate::trusted::kernel::{Attribute, Term};
use enumerate::Enumeration;
use unfold::Stop;

/// The widest bit-vectors to try, as far down as the number of cases demands.
const WIDTHS: [i64; 3] = [4, 3, 2];

/// Steps whose constants stand for any terms, and in words which steps they cover. Or else why there are none.
pub(super) fn cases(world: &mut World, forms: &[Form], sorts: &[Term]) -> Result<(Vec<Claim>, String), String> {
    let mut shapes = Vec::new();
    let reason = |stop: Stop| if let Stop::Unsupported(reason) = stop { reason } else { String::new() };
    for form in forms {
        if form.rule.context.is_some() || form.rule.assumption.is_some() {
            return Err("it depends on the step's surroundings".into());
        }
        let patterns = form.inputs.iter().map(|&(_, pattern)| pattern).collect();
        let found = unfold::shapes(&mut world.kernel, form.program, patterns).map_err(reason)?;
        shapes.extend(found.into_iter().map(|shape| (form, shape)));
    }
    let roots: Vec<Term> = shapes.iter().flat_map(|(_, s)| s.inputs.iter().copied().chain([s.conclusion])).collect();
    let binds = |&term: &Term| matches!(world.kernel.attribute(term), Attribute::Binder(_));
    if world.kernel.terms.subterms(&roots, |_| true).iter().any(binds) {
        return Err("it has a binder".into());
    }
    for widest in WIDTHS {
        let mut enumeration = Enumeration::new(world, sorts, widest);
        match shapes.iter().try_for_each(|(form, shape)| enumeration.add(form, shape)) {
            Ok(()) => return enumeration.finish().ok_or_else(|| "it has no step at the sorts that are tried".into()),
            Err(stop) if !enumeration.is_exhausted() => return Err(reason(stop)),
            Err(_) => {}
        }
    }
    Err(reason(Stop::too_large()))
}
