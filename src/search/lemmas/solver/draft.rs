//! Writes the query for some goals. Nothing here is trusted: the text is read back, and held against the goals.
//!
//! The query has a new name for every symbol that is not SMT-LIB's, so no text of the proof is in it, and a new constant
//! for every closed term that it cannot write.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::notation::{Shape, Writer, is_declared, shape};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Goal, symbol};
use crate::trusted::kernel::{Attribute, Bounded, Kind, Term};
use crate::trusted::query::{Draft, conjunction, defining_axiom, some_goal_fails};

/// What the query must declare, in order of discovery.
#[derive(Default)]
struct Survey {
    writer: Writer,
    /// How often each term is an argument.
    uses: FxHashMap<Term, usize>,
    sorts: Vec<Term>,
    /// The constants, functions and variables, and the terms that new constants stand for.
    functions: Vec<Term>,
    /// Those terms again, until their axioms are looked for.
    hidden: Vec<Term>,
    lossy: bool,
}

/// A query, and whether nothing was lost in writing it, so that a model of it shows a goal to fail.
/// `None` if the goals have something that SMT-LIB cannot say.
pub(crate) fn draft(builder: &mut Builder<'_>, goals: &[Goal]) -> Bounded<Option<(Draft, bool)>> {
    let failure = some_goal_fails(builder, goals);
    let mut survey = Survey::default();
    if builder.kernel.type_of(failure)? != Some(Term::BOOL) || !survey.visit(builder, failure)? {
        return Ok(None);
    }
    let mut assertions = vec![failure];
    let mut witnesses = Vec::new();
    // An axiom that cannot be written is left out.
    while let Some(term) = survey.hidden.pop() {
        let Some(axiom) = defining_axiom(builder, term)? else { continue };
        let uses = survey.uses.clone();
        if builder.kernel.type_of(axiom)? == Some(Term::BOOL) && survey.visit(builder, axiom)? {
            assertions.push(axiom);
            witnesses.push(term);
        } else {
            survey.uses = uses;
        }
    }
    let assertion = conjunction(builder, &assertions);
    let Some(text) = survey.write(builder, assertion)? else { return Ok(None) };
    let meanings = survey.writer.names.into_iter().map(|(term, name)| (name, term)).collect();
    Ok(Some((Draft { text, meanings, witnesses }, !survey.lossy)))
}

/// Whether a symbol of the signature can go by its name: it is no solver's own, and is not like a new name.
fn keeps_its_name(name: &str) -> bool {
    let is_like_new = name.strip_prefix(['f', 'S', 't']).is_some_and(|rest| rest.parse::<usize>().is_ok());
    matches!(name, "@purify" | "@bit") || !name.starts_with(['@', '$']) && !name.contains(':') && !is_like_new
}

impl Survey {
    /// Names what the term needs a name for. Returns whether it can be written.
    fn visit(&mut self, builder: &mut Builder<'_>, root: Term) -> Bounded<bool> {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            builder.kernel.charge(64)?;
            if *self.uses.entry(term).and_modify(|count| *count += 1).or_insert(1) > 1
                || term == symbol(builder.symbols, "String")
            {
                continue;
            }
            let Some(ty) = builder.kernel.type_of(term)? else { return Ok(false) };
            let (domains, range) = builder.kernel.domains_and_range(ty);
            let head = builder.kernel.terms.spine(term).0;
            let is_own = builder.kernel.terms.kind(head) == Kind::Variable || is_declared(builder, head);
            let is_known = match builder.kernel.name(head) {
                // A constructor or selector of a parametric datatype has no one rank to be declared with.
                _ if is_own => {
                    let attribute = builder.kernel.attribute(head);
                    matches!(attribute, Attribute::None | Attribute::Datatype(_) | Attribute::Constructor { .. })
                        && builder.kernel.type_of(head)?.is_some_and(|ty| builder.kernel.terms.is_ground(ty))
                }
                // Without all its arguments, a theory's symbol could be read as another of that name.
                Some(name) => keeps_its_name(name) && domains.is_empty(),
                None => true,
            };
            match shape(builder, term)? {
                Shape::Leaf if is_own && is_known && range == Term::TYPE => {
                    self.name(term, 'S');
                    pending.extend(members(builder, term).into_iter().flatten().filter(|_| domains.is_empty()));
                }
                Shape::Leaf if is_own && is_known => {
                    self.name(term, 'f');
                    pending.extend(domains.into_iter().chain([range]));
                }
                Shape::Leaf if is_known => {}
                Shape::Application { indices, arguments, .. } if is_known => {
                    pending.extend(is_own.then_some(head).into_iter().chain(indices).chain(arguments));
                }
                Shape::Binder { variables, body, .. } if is_known && head != symbol(builder.symbols, "choice") => {
                    pending.extend(variables.into_iter().chain([body]));
                }
                _ if range == Term::TYPE || !builder.kernel.free_variables(term)?.is_empty() => return Ok(false),
                _ => {
                    self.name(term, 'f');
                    self.lossy = true;
                    self.hidden.push(term);
                    pending.extend(domains.into_iter().chain([range]));
                }
            }
        }
        Ok(true)
    }

    fn name(&mut self, term: Term, letter: char) {
        if !self.writer.names.contains_key(&term) {
            self.writer.names.insert(term, format!("{letter}{}", self.writer.names.len()));
            if letter == 'S' { &mut self.sorts } else { &mut self.functions }.push(term);
        }
    }

    fn write(&mut self, builder: &mut Builder<'_>, assertion: Term) -> Bounded<Option<String>> {
        let mut sorts = Vec::new();
        let mut datatypes = Vec::new();
        let mut declared = FxHashSet::default();
        for &sort in &self.sorts {
            let constructors = members(builder, sort);
            if !constructors.is_empty() && builder.kernel.type_of(sort)? == Some(Term::TYPE) {
                datatypes.push(sort);
                declared.extend(constructors.into_iter().flatten());
            } else {
                // A datatype with parameters is declared as any sort.
                self.lossy |= !constructors.is_empty();
                sorts.push(sort);
            }
        }
        self.functions.retain(|function| !declared.contains(function));
        let Some(out) = self.writer.preamble(builder, &sorts, &datatypes, &self.functions)? else { return Ok(None) };
        Ok(self.shared(builder, assertion)?.map(|assertion| format!("{out}(assert {assertion})\n(check-sat)\n")))
    }

    /// The formula, inside a `let` for each closed term that it has more than once.
    fn shared(&mut self, builder: &mut Builder<'_>, formula: Term) -> Bounded<Option<String>> {
        let mut shared: Vec<Term> = self.uses.iter().filter(|(_, count)| **count > 1).map(|(&term, _)| term).collect();
        shared.retain(|term| builder.kernel.terms.kind(*term) == Kind::Apply && !self.writer.names.contains_key(term));
        shared.sort_unstable();
        let (mut out, mut depth) = (String::new(), 0);
        for term in shared {
            if builder.kernel.type_of(term)? != Some(Term::TYPE) && builder.kernel.free_variables(term)?.is_empty() {
                let Some(text) = self.writer.term(builder, term)? else { return Ok(None) };
                depth += 1;
                let _ = writeln!(out, "(let ((t{depth} {text}))");
                self.writer.names.insert(term, format!("t{depth}"));
            }
        }
        Ok(self.writer.term(builder, formula)?.map(|text| out + &text + &")".repeat(depth)))
    }
}

/// For each constructor of a datatype: itself, and then its selectors.
fn members(builder: &Builder<'_>, sort: Term) -> Vec<Vec<Term>> {
    let with_selectors = |constructor: Term| [vec![constructor], builder.kernel.selectors(constructor)].concat();
    builder.kernel.constructors(sort).into_iter().map(with_selectors).collect()
}
