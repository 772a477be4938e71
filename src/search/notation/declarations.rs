//! Declarations of sorts and functions, for the start of a query.

use rustc_hash::FxHashSet;

use super::{Printer, Writer};
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Kernel, Kind, Term, or_stuck};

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

/// Eunoia's declarations of the sorts from the index `first` on, and of such constants in these terms.
pub(crate) fn declare_all(kernel: &mut Kernel, roots: &[Term], first: usize) -> Bounded<String> {
    let (mut sorts, mut datatypes, mut constants) = (Vec::new(), Vec::new(), Vec::new());
    let mut members = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    while !pending.is_empty() {
        for symbol in kernel.terms.subterms(&std::mem::take(&mut pending), |part| seen.insert(part)) {
            let is_own = symbol.index() >= first && kernel.terms.kind(symbol) == Kind::Constant;
            let Some(ty) = kernel.type_of(symbol)?.filter(|_| is_own) else { continue };
            let constructors = kernel.constructors(symbol);
            let own: Vec<Term> =
                constructors.iter().flat_map(|&c| kernel.selectors(c)).chain(constructors.clone()).collect();
            match kernel.domains_and_range(ty).1 {
                Term::TYPE if own.is_empty() => sorts.push(symbol),
                Term::TYPE => datatypes.push(symbol),
                _ => constants.push((symbol, ty)),
            }
            members.extend(own.iter().copied());
            pending.extend(own.into_iter().chain([ty]));
        }
    }
    let write = |kernel: &mut Kernel, term| Ok(Some(Printer::exact(kernel).print(term)));
    let mut text = declare_sorts(kernel, &sorts, &datatypes, write)?.unwrap_or_default();
    constants.sort_unstable();
    for (constant, ty) in constants.into_iter().filter(|(constant, _)| !members.contains(constant)) {
        let mut printer = Printer::exact(kernel);
        text += &format!("(declare-const {} {})\n", printer.print(constant), printer.print(ty));
    }
    Ok(text)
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
