//! Writes terms as text that reads back: with a name for each constant and variable, and their declarations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::{Claim, Form};
use crate::search::notation::{Printer, declare_sorts};
use crate::trusted::kernel::{Attribute, Kernel, Kind, Term};
use crate::trusted::syntax::needs_quotes;

/// A term with more subterms than this is written with definitions for those that it repeats.
const UNSHARED: usize = 120;

/// What the signature calls some terms, and where its own terms end.
#[derive(Clone)]
pub(super) struct Notation {
    pub(super) aliases: Vec<(Term, String)>,
    pub(super) signature_end: usize,
}

pub(super) struct Script {
    pub(super) names: FxHashMap<Term, String>,
    /// The declarations and definitions that the terms need, a line each.
    pub(super) preamble: String,
    /// What is not the signature's.
    pub(super) sorts: Vec<Term>,
    pub(super) datatypes: Vec<Term>,
    pub(super) constants: Vec<Term>,
    pub(super) variables: Vec<Term>,
}

impl Script {
    pub(super) fn new(kernel: &mut Kernel, notation: &Notation, roots: &[Term]) -> Script {
        let mut script = Script::without_definitions(kernel, notation, roots);
        script.preamble = script.declarations(kernel);
        if kernel.terms.subterms(roots, |_| true).len() > UNSHARED {
            let mut printer = script.printer(kernel);
            script.preamble += &printer.share(roots, "@t");
            script.names = printer.names;
        }
        script
    }

    /// Only the names, with no preamble.
    pub(super) fn without_definitions(kernel: &mut Kernel, notation: &Notation, roots: &[Term]) -> Script {
        let names = notation.aliases.iter().cloned().collect();
        let (preamble, sorts, datatypes, constants, variables) = Default::default();
        let mut script = Script { names, preamble, sorts, datatypes, constants, variables };
        let all = needed(kernel, notation, roots);
        let is_own = |term: Term| term.index() >= notation.signature_end;
        let mut taken: FxHashSet<String> =
            all.iter().filter(|&&t| !is_own(t)).filter_map(|&t| kernel.name(t).map(str::to_owned)).collect();
        let members: Vec<Term> = all.iter().flat_map(|&term| members(kernel, term)).collect();

        for &term in &all {
            let (kind, ty) = (kernel.terms.kind(term), type_of(kernel, term));
            let (domains, range) = kernel.domains_and_range(ty);
            let written: String =
                kernel.name(term).unwrap_or_default().chars().filter(char::is_ascii_alphanumeric).collect();
            let written = if written.starts_with(char::is_alphabetic) { written } else { format!("k{written}") };
            let (group, stems): (Option<&mut Vec<Term>>, &[&str]) = match kernel.attribute(term) {
                _ if kind == Kind::Variable => (Some(&mut script.variables), &["x", "y", "z"]),
                _ if !is_own(term) || !matches!(kind, Kind::Constant | Kind::Parameter) => continue,
                Attribute::Datatype(_) => (Some(&mut script.datatypes), &[&written]),
                _ if kind == Kind::Parameter || members.contains(&term) => (None, &[&written]),
                _ if range == Term::TYPE => (Some(&mut script.sorts), &[&written]),
                _ if !domains.is_empty() => (Some(&mut script.constants), &["f", "g", "h"]),
                _ if range == Term::BOOL => (Some(&mut script.constants), &["p", "q", "r"]),
                _ => (Some(&mut script.constants), &["a", "b", "c", "d"]),
            };
            group.into_iter().for_each(|group| group.push(term));
            let numbered = (1..).map(|number| format!("{}{number}", stems[0]));
            let name =
                stems.iter().map(|&stem| stem.to_owned()).chain(numbered).find(|name| taken.insert(name.clone()));
            script.names.extend(name.map(|name| (term, name)));
        }

        script
    }

    fn printer<'a>(&self, kernel: &'a mut Kernel) -> Printer<'a> {
        let mut printer = Printer::exact(kernel);
        printer.names.clone_from(&self.names);
        printer
    }

    pub(super) fn show(&self, kernel: &mut Kernel, term: Term) -> String {
        self.names.get(&term).cloned().unwrap_or_else(|| self.printer(kernel).print(term))
    }

    pub(super) fn show_all(&self, kernel: &mut Kernel, terms: &[Term]) -> String {
        terms.iter().map(|&term| self.show(kernel, term)).collect::<Vec<_>>().join(" ")
    }

    fn declarations(&self, kernel: &mut Kernel) -> String {
        let write = |kernel: &mut Kernel, term| Ok(Some(self.show(kernel, term)));
        // Without them the text does not read back, and is then of no use to the search.
        let mut text = declare_sorts(kernel, &self.sorts, &self.datatypes, write).ok().flatten().unwrap_or_default();
        for &constant in &self.constants {
            let ty = type_of(kernel, constant);
            text += &format!("(declare-const {} {})\n", self.names[&constant], self.show(kernel, ty));
        }
        for variable in &self.variables {
            text += &format!("(define {} () {})\n", self.names[variable], self.printer(kernel).print(*variable));
        }
        text
    }

    /// The step as a fragment of CPC. What that cannot give a rule is in a comment.
    pub(super) fn step(&self, kernel: &mut Kernel, form: &Form, claim: &Claim) -> String {
        let (mut text, is_cpc) = (self.preamble.clone(), form.conventions.is_cpc());
        let general = claim.hypotheses.iter().any(|hypothesis| is_cpc && !hypothesis.variables.is_empty());
        if general {
            text += "; Premises that are derived hold for all values of their free variables.\n";
            text += "(declare-rule @derived ((F Bool)) :args (F) :conclusion F)\n";
        }
        for (position, &premise) in claim.premises.iter().enumerate() {
            let (name, premise) = (format!("@p{}", position + 1), self.show(kernel, premise));
            text += &if general {
                format!("(step {name} :rule @derived :args ({premise}))\n")
            } else {
                format!("(assume {name} {premise})\n")
            };
        }
        let names: Vec<String> = (1..=claim.premises.len()).map(|number| format!("@p{number}")).collect();
        text + &self.commands(kernel, form, claim, "@wrong", &names)
    }

    /// Steps without free variables, as one fragment. A premise that no earlier step concludes is assumed.
    pub(super) fn derivation(&self, kernel: &mut Kernel, steps: &[(&Form, &Claim)]) -> String {
        let mut text = self.preamble.clone();
        let mut names: FxHashMap<Term, String> = FxHashMap::default();
        let mut assumed = 0;
        for (position, &(form, claim)) in steps.iter().enumerate() {
            let mut premises = Vec::new();
            for &premise in &claim.premises {
                let name = names.entry(premise).or_insert_with(|| {
                    assumed += 1;
                    text += &format!("(assume @p{assumed} {})\n", self.show(kernel, premise));
                    format!("@p{assumed}")
                });
                premises.push(name.clone());
            }
            let name = format!("@s{}", position + 1);
            text += &self.commands(kernel, form, claim, &name, &premises);
            names.insert(claim.conclusion, name);
        }
        text
    }

    /// The step itself, and the scope that it closes.
    fn commands(&self, kernel: &mut Kernel, form: &Form, claim: &Claim, name: &str, premises: &[String]) -> String {
        let mut text = String::new();
        let is_cpc = form.conventions.is_cpc();
        if let Some(context) = claim.context.filter(|&context| !is_cpc && context != Term::NIL) {
            text += &format!("; The step's context is {}.\n", self.show(kernel, context));
        }
        match claim.assumption.map(|assumption| self.show(kernel, assumption)) {
            Some(assumption) if is_cpc => text += &format!("(assume-push @a {assumption})\n"),
            Some(hypotheses) => text += &format!("; The step closes a subproof with the hypotheses {hypotheses}.\n"),
            None => {}
        }
        let command = if claim.assumption.is_some() { "step-pop" } else { "step" };
        let rule =
            if needs_quotes(&form.rule.name) { format!("|{}|", form.rule.name) } else { form.rule.name.to_string() };
        text += &format!("({command} {name} {} :rule {rule}", self.show(kernel, claim.conclusion));
        if !claim.premises.is_empty() {
            text += &format!(" :premises ({})", premises.join(" "));
        }
        if !claim.arguments.is_empty() {
            text += &format!(" :args ({})", self.show_all(kernel, &claim.arguments));
        }
        text + ")\n"
    }
}

pub(super) fn type_of(kernel: &mut Kernel, term: Term) -> Term {
    kernel.type_of(term).ok().flatten().unwrap_or(Term::ANY)
}

/// The constructors and selectors of a datatype.
pub(super) fn members(kernel: &Kernel, datatype: Term) -> Vec<Term> {
    kernel
        .constructors(datatype)
        .into_iter()
        .flat_map(|member| [vec![member], kernel.selectors(member)].concat())
        .collect()
}

/// The subterms, and those of the declarations of the symbols in them that are not the signature's.
fn needed(kernel: &mut Kernel, notation: &Notation, roots: &[Term]) -> Vec<Term> {
    let (mut roots, mut seen, mut all) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while !roots.is_empty() {
        let found = kernel.terms.subterms(&std::mem::take(&mut roots), |term| seen.insert(term));
        for &term in found.iter().filter(|term| term.index() >= notation.signature_end) {
            if kernel.terms.kind(term) == Kind::Constant {
                roots.extend([kernel.constructors(term), kernel.selectors(term)].concat());
                roots.push(type_of(kernel, term));
            } else if let Some(cases) = kernel.program(term).and_then(|program| program.cases.clone()) {
                // The type of a constructor that needs `as` is a program's result.
                roots.extend(cases.iter().map(|case| case.result));
            }
        }
        all.extend(found);
    }
    all
}
