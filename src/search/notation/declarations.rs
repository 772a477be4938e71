//! Declarations of sorts and functions, for the start of a query.

use super::Writer;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Kernel, Term, or_stuck};

/// The sorts and datatypes, as both Eunoia and SMT-LIB declare them. `write` gives the text of a sort or a symbol.
pub(crate) fn declare_sorts(
    kernel: &mut Kernel,
    sorts: &[Term],
    datatypes: &[Term],
    mut write: impl FnMut(&mut Kernel, Term) -> Bounded<Option<String>>,
) -> Bounded<Option<String>> {
    let mut heads = Vec::new();
    for &sort in sorts.iter().chain(datatypes) {
        let ty = or_stuck!(kernel.type_of(sort)?);
        heads.push(format!("{} {}", or_stuck!(write(kernel, sort)?), kernel.domains_and_range(ty).0.len()));
    }
    let (sort_heads, datatype_heads) = heads.split_at(sorts.len());
    let mut text: String = sort_heads.iter().map(|head| format!("(declare-sort {head})\n")).collect();
    let mut bodies = Vec::new();
    for &datatype in datatypes {
        let mut constructors = Vec::new();
        let mut parameters = Vec::new();
        for constructor in kernel.constructors(datatype) {
            let mut words = vec![or_stuck!(write(kernel, constructor)?)];
            for selector in kernel.selectors(constructor) {
                let ty = or_stuck!(kernel.type_of(selector)?);
                let (instance, field) = or_stuck!(kernel.terms.children(ty));
                parameters = kernel.terms.spine(instance).1;
                words.push(format!("({} {})", or_stuck!(write(kernel, selector)?), or_stuck!(write(kernel, field)?)));
            }
            constructors.push(format!("({})", words.join(" ")));
        }
        let mut names = Vec::new();
        for parameter in parameters {
            names.push(or_stuck!(write(kernel, parameter)?));
        }
        let body = format!("({})", constructors.join(" "));
        bodies.push(if names.is_empty() { body } else { format!("(par ({}) {body})", names.join(" ")) });
    }
    if !datatypes.is_empty() {
        text += &format!("(declare-datatypes (({})) ({}))\n", datatype_heads.join(") ("), bodies.join(" "));
    }
    Ok(Some(text))
}

impl Writer {
    /// The logic and the declarations of a query, unless SMT-LIB has no text for one. Each symbol must be in `names`.
    pub(crate) fn preamble(
        &mut self,
        builder: &mut Builder<'_>,
        sorts: &[Term],
        datatypes: &[Term],
        functions: &[Term],
    ) -> Bounded<Option<String>> {
        let symbols = builder.symbols;
        let write = |kernel: &mut Kernel, sort| self.sort(&mut Builder { kernel, symbols }, sort);
        let mut text =
            format!("(set-logic ALL)\n{}", or_stuck!(declare_sorts(builder.kernel, sorts, datatypes, write)?));
        for &function in functions {
            let ty = or_stuck!(builder.kernel.type_of(function)?);
            let (domains, range) = builder.kernel.domains_and_range(ty);
            let mut written = Vec::new();
            for domain in domains {
                written.push(or_stuck!(self.sort(builder, domain)?));
            }
            let range = or_stuck!(self.sort(builder, range)?);
            text += &format!("(declare-fun {} ({}) {range})\n", self.names[&function], written.join(" "));
        }
        Ok(Some(text))
    }
}
