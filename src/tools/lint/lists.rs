//! The lint `list`: a parameter that is the last element of a list in a pattern, and seems meant for the rest of it.

use super::Linter;
use crate::trusted::error::Result;
use crate::trusted::kernel::{Attribute, Case, Kernel, Kind, Term};

/// The names that say of a parameter that it is the rest of a list.
const RESTS: [&str; 6] = ["rest", "tail", "others", "more", "remaining", "args"];

impl Linter<'_> {
    pub(super) fn forgotten_list(&mut self, case: &Case) -> Result<()> {
        for (position, &whole) in case.patterns.iter().enumerate() {
            let mut tails = Vec::new();
            for pattern in self.env.kernel.terms.subterms(&[whole], |part| !self.env.kernel.terms.is_ground(part)) {
                let kernel = &mut self.env.kernel;
                let f = kernel.terms.spine(pattern).0;
                let (Attribute::List { left: false, .. }, Some((_, tail))) =
                    (kernel.attribute(f), kernel.terms.binary(f, pattern))
                else {
                    continue;
                };
                let is_tail = tails.contains(&pattern);
                tails.push(tail);
                let elements: Vec<Term> = kernel.terms.elements(f, pattern).collect();
                let &[first, .., last] = &elements[..] else { continue };
                let is_closed = kernel.terms.is_ground(kernel.terms.end(f, pattern));
                if is_tail || !is_closed || kernel.terms.kind(last) != Kind::Parameter {
                    continue;
                }
                let own = kernel.type_of(last)?;
                let has_type_of_list =
                    f != Term::CONS && own == kernel.type_of(pattern)? && own != kernel.type_of(first)?;
                let recurses_on = |element| recurses(kernel, self.declaration.program, case, position, element);
                let is_suspect = if pattern == whole && (has_type_of_list || recurses_on(last) && !recurses_on(first)) {
                    true
                } else {
                    // The members of an `eo::List` are often lists themselves.
                    let may_be_member =
                        f == Term::CONS && own == Some(Term::LIST) && !kernel.is_rule(self.declaration.program);
                    let seems_a_rest =
                        |element| is_named_as_rest(kernel, element) || is_used_as_list(kernel, f, case, element);
                    !may_be_member && seems_a_rest(last) && !seems_a_rest(first)
                };
                if is_suspect {
                    let [last, pattern] = [last, pattern].map(|term| self.env.show(term));
                    self.report("list", format!("{last} is one element in {pattern}: should it be declared :list?"));
                }
            }
        }
        Ok(())
    }
}

/// Each call in the case's result, with its arguments.
fn calls(kernel: &Kernel, case: &Case) -> Vec<(Term, Vec<Term>)> {
    let terms = &kernel.terms;
    let parts = terms.subterms(&[case.result], |part| !terms.is_value(part));
    let calls = parts.into_iter().filter_map(|part| terms.split(Kind::Call, part));
    calls.map(|(callee, arguments)| (callee, terms.tuple_items(arguments).collect())).collect()
}

/// Whether the program calls itself with the element in the place of the list.
fn recurses(kernel: &Kernel, program: Term, case: &Case, position: usize, element: Term) -> bool {
    calls(kernel, case)
        .iter()
        .any(|(callee, arguments)| *callee == program && arguments.get(position) == Some(&element))
}

/// Whether the name is a word for the rest, or a plural such as `xs`, `Fs` or `literals`.
fn is_named_as_rest(kernel: &Kernel, parameter: Term) -> bool {
    let name = kernel.name(parameter).unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    let is_plural =
        name.len() > 1 && name.ends_with('s') && !["ss", "us", "is", "hs"].iter().any(|end| name.ends_with(end));
    kernel.terms.kind(parameter) == Kind::Parameter && (is_plural || RESTS.contains(&name.as_str()))
}

/// Whether the result gives the parameter to an operator on `f`-lists, to a program that walks them, or ends one in it.
fn is_used_as_list(kernel: &Kernel, f: Term, case: &Case, parameter: Term) -> bool {
    let terms = &kernel.terms;
    let is_walked = calls(kernel, case).iter().any(|(callee, arguments)| {
        let Some(position) = arguments.iter().position(|&argument| argument == parameter) else { return false };
        match kernel.program(*callee).and_then(|program| program.cases.as_ref()) {
            Some(cases) => cases.iter().all(|own| walks(kernel, f, own.patterns.get(position).copied())),
            None => arguments[0] == f && position == usize::from(kernel.name(*callee) == Some("eo::cons")) + 1,
        }
    });
    let parts = terms.subterms(&[case.result], |part| !terms.is_value(part));
    is_walked || parts.into_iter().any(|part| terms.binary(f, part).is_some_and(|(_, tail)| tail == parameter))
}

/// Whether a pattern takes an `f`-list apart, or is a constant, as its terminator is.
fn walks(kernel: &Kernel, f: Term, pattern: Option<Term>) -> bool {
    pattern.is_some_and(|pattern| kernel.terms.binary(f, pattern).is_some() || kernel.terms.is_ground(pattern))
}
