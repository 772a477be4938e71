//! Likely mistakes in a signature. Eunoia type-checks neither programs nor rules, so they would otherwise go unseen.

mod lists;

use rustc_hash::{FxHashMap, FxHashSet};

use super::display::counted;
use super::explain::{EXPLAIN_PREFIX, nearest, untyped_literals};
use super::library;
use super::soundness::CONTRACT_PREFIX;
use crate::trusted::error::Result;
use crate::trusted::eunoia::{Declaration, Env};
use crate::trusted::kernel::{Bindings, Case, Kind, Term, TypeFault};
use crate::trusted::syntax::Location;

pub(crate) struct Finding {
    pub(crate) location: Location,
    /// The name of the check.
    pub(crate) check: &'static str,
    pub(crate) message: String,
}

/// The findings in the declarations from the `first` on.
pub(crate) fn lint(env: &mut Env, first: usize) -> Result<Vec<Finding>> {
    let (declarations, mut findings) = (env.rules.declarations()[first..].to_vec(), Vec::new());
    // A forward declaration has a later one of the same program.
    let last: FxHashMap<Term, usize> = declarations.iter().enumerate().map(|(at, d)| (d.program, at)).collect();
    for (_, declaration) in declarations.iter().enumerate().filter(|(at, d)| last[&d.program] == *at) {
        Linter { env, declaration, findings: &mut findings }.run()?;
        env.kernel.commit();
    }
    drop_allowed(&mut findings);
    Ok(findings)
}

/// Drops each finding whose declaration has a comment `; lint allows CHECK: REASON` inside it.
fn drop_allowed(findings: &mut Vec<Finding>) {
    findings.retain(|finding| {
        let allowance = format!("; lint allows {}:", finding.check);
        let gives_reason = |line: &str| line.split_once(&allowance).is_some_and(|(_, why)| !why.trim().is_empty());
        !library::written_at(&finding.location).is_ok_and(|text| text.lines().any(gives_reason))
    });
}

struct Linter<'a> {
    env: &'a mut Env,
    declaration: &'a Declaration,
    findings: &'a mut Vec<Finding>,
}

impl Linter<'_> {
    fn report(&mut self, check: &'static str, message: String) {
        let message = format!("{}: {message}", self.env.kernel.name(self.declaration.program).unwrap_or_default());
        if self.findings.iter().rev().take(50).all(|earlier| earlier.message != message) {
            self.findings.push(Finding { location: self.declaration.location.clone(), check, message });
        }
    }

    fn run(&mut self) -> Result<()> {
        let Some(program) = self.env.kernel.program(self.declaration.program).cloned() else { return Ok(()) };
        let Some(cases) = program.cases else {
            self.report("undefined", "it is declared, and never given cases".into());
            return Ok(());
        };
        self.unused_parameters(self.declaration.signature.unwrap_or(program.signature), &cases)?;
        self.idle_explanation(&program.name, program.arity);
        self.idle_contract(&program.name);
        for (position, case) in cases.iter().enumerate() {
            let roots: Vec<Term> = case.patterns.iter().copied().chain([case.result]).collect();
            for advice in untyped_literals(&mut self.env.kernel, &roots) {
                self.report("literal", advice);
            }
            let subsumes = |earlier: &Case| {
                let mut bindings = Bindings::default();
                earlier
                    .patterns
                    .iter()
                    .zip(&case.patterns)
                    .all(|(&p, &q)| self.env.kernel.terms.matches(p, q, &mut bindings))
            };
            if let Some(earlier) = cases[..position].iter().position(subsumes) {
                self.report(
                    "unreachable",
                    format!("case {} matches only what case {} has taken", position + 1, earlier + 1),
                );
            }
            self.types(program.signature, case, position + 1)?;
            self.forgotten_list(case)?;
            if self.env.kernel.is_rule(program.term) {
                self.unchecked_sorts(case)?;
            }
        }
        Ok(())
    }

    /// A program `$explain.NAME` that nothing would call.
    fn idle_explanation(&mut self, own_name: &str, arity: usize) {
        let Some(name) = own_name.strip_prefix(EXPLAIN_PREFIX) else { return };
        let kernel = &self.env.kernel;
        if kernel.operators().any(|(operator, _)| operator == name) {
            return;
        }
        let programs = || self.env.rules.declarations().iter().filter_map(|other| kernel.program(other.program));
        let arities: Vec<usize> = programs().filter(|other| &*other.name == name).map(|other| other.arity).collect();
        let message = match (arities.first(), nearest(name, programs().map(|other| &*other.name))) {
            _ if arities.contains(&arity) => return,
            (Some(needed), _) => format!("it takes {}, and {name} has {needed}", counted(arity, "input")),
            (None, Some(near)) => format!("there is no rule or program {name}; the nearest is {near}"),
            (None, None) => format!("there is no rule or program {name}"),
        };
        self.report("explanation", message);
    }

    /// A program `$contract.NAME` that no proof would use.
    fn idle_contract(&mut self, own_name: &str) {
        let Some(name) = own_name.strip_prefix(CONTRACT_PREFIX) else { return };
        let kernel = &self.env.kernel;
        let earlier =
            self.env.rules.declarations().iter().take_while(|other| other.program != self.declaration.program);
        let names =
            earlier.filter(|other| !kernel.is_rule(other.program)).filter_map(|other| kernel.name(other.program));
        let message = match nearest(name, names) {
            Some(near) if near == name => return,
            Some(near) => format!("no program {name} comes before it; the nearest is {near}"),
            None => format!("no program {name} comes before it"),
        };
        self.report("contract", message);
    }

    fn unused_parameters(&mut self, signature: Term, cases: &[Case]) -> Result<()> {
        let mut roots: Vec<Term> =
            cases.iter().flat_map(|case| case.patterns.iter().copied()).chain([signature]).collect();
        for &parameter in &self.declaration.parameters {
            roots.extend(self.env.kernel.type_of(parameter)?);
        }
        let used = self.env.kernel.terms.parameters(&roots);
        for &parameter in self.declaration.parameters.iter().filter(|parameter| !used.contains(parameter)) {
            let name = self.env.show(parameter);
            self.report("unused", format!("the parameter {name} is never used"));
        }
        Ok(())
    }

    /// The terms that a body can return, looking through `eo::ite` and `eo::requires`.
    fn results(&self, body: Term) -> Vec<Term> {
        let (kernel, mut seen) = (&self.env.kernel, FxHashSet::default());
        let (mut pending, mut results) = (vec![body], Vec::new());
        while let Some(term) = pending.pop() {
            match kernel.terms.split(Kind::Call, term) {
                _ if !seen.insert(term) => {}
                Some((callee, rest)) if callee == kernel.ite() => {
                    pending.extend(kernel.terms.tuple_items(rest).skip(1))
                }
                Some((callee, rest)) if callee == kernel.requires() => {
                    pending.extend(kernel.terms.tuple_items(rest).skip(2))
                }
                _ => results.push(term),
            }
        }
        results
    }

    /// Reports only clashes between types that have no parameter, which no instance can mend.
    fn types(&mut self, signature: Term, case: &Case, number: usize) -> Result<()> {
        let roots: Vec<Term> = case.patterns.iter().copied().chain([case.result]).collect();
        let mut all = self.env.kernel.terms.subterms(&roots, |_| true);
        all.sort_unstable();
        // For each subterm whose type is known, a term of that type without calls.
        let (mut models, mut demands) = (FxHashMap::default(), Vec::new());
        for term in all {
            if let Some(model) = self.model(term, &models, &mut demands, number)? {
                models.insert(term, model);
            }
        }
        let mut declared: Vec<Term> = self.env.kernel.terms.tuple_items(signature).collect();
        let range = declared.pop().filter(|&range| range != Term::ANY).unwrap_or(Term::BOOL);
        demands.extend(case.patterns.iter().copied().zip(declared));
        demands.extend(self.results(case.result).into_iter().map(|result| (result, range)));
        for (term, expected) in demands {
            if let Some(found) = models.get(&term).map_or(Ok(None), |&model| self.env.kernel.type_of(model))? {
                self.clash(term, expected, found, number);
            }
        }
        Ok(())
    }

    fn clash(&mut self, term: Term, expected: Term, found: Term, number: usize) {
        let terms = &self.env.kernel.terms;
        if expected != found && terms.is_value(expected) && terms.is_value(found) {
            let [term, expected, found] = [term, expected, found].map(|term| self.env.show(term));
            self.report(
                "ill-typed",
                format!("in case {number}, {term} has the type {found} where {expected} is needed"),
            );
        }
    }

    fn model(
        &mut self,
        term: Term,
        models: &FxHashMap<Term, Term>,
        demands: &mut Vec<(Term, Term)>,
        number: usize,
    ) -> Result<Option<Term>> {
        let kernel = &mut self.env.kernel;
        let (Some((left, right)), kind) = (kernel.terms.children(term), kernel.terms.kind(term)) else {
            let fixed =
                kernel.terms.is_value(term) || kernel.type_of(term)?.is_some_and(|ty| kernel.terms.is_value(ty));
            return Ok(fixed.then_some(term));
        };
        let ty = match (kind, models.get(&left), models.get(&right)) {
            (Kind::Call, ..) => kernel.program(left).map(|program| program.signature).and_then(|signature| {
                let mut declared: Vec<Term> = kernel.terms.tuple_items(signature).collect();
                let range = declared.pop();
                demands.extend(kernel.terms.tuple_items(right).zip(declared));
                range
            }),
            (Kind::Apply | Kind::Opaque, Some(&head), Some(&argument)) => {
                let model = kernel.terms.pair(kind, head, argument);
                match kernel.infer(model)? {
                    Ok(_) => return Ok(Some(model)),
                    Err((_, TypeFault::Argument { expected, found, .. })) => self.clash(right, expected, found, number),
                    Err(_) => {}
                }
                return Ok(None);
            }
            (Kind::Apply, Some(&head), None) => {
                kernel.type_of(head)?.and_then(|ty| kernel.terms.split(Kind::Arrow, ty)).map(|a| a.1)
            }
            _ => None,
        };
        Ok(ty.filter(|&ty| kernel.terms.is_value(ty)).map(|ty| kernel.parameter("_", ty)))
    }

    /// A rule whose parameters of one sort can all have another, with nothing to stop that.
    fn unchecked_sorts(&mut self, case: &Case) -> Result<()> {
        let (results, kernel) = (self.results(case.result), &mut self.env.kernel);
        let parameters = kernel.terms.parameters(&case.patterns);
        let sorts: Vec<Term> =
            parameters.iter().map(|&p| Ok(kernel.type_of(p)?.unwrap_or(Term::ANY))).collect::<Result<_>>()?;
        let calls = kernel.terms.subterms(&[case.result], |term| kernel.terms.is_stuck(term));
        // Filling in a terminator asks for a type without checking it, and a requirement's last argument is no check.
        let (nil, type_of) = (kernel.operator_named("eo::nil"), kernel.operator_named("eo::typeof"));
        let calls: Vec<(Term, Term)> =
            calls.into_iter().filter_map(|term| kernel.terms.split(Kind::Call, term)).collect();
        let examined =
            calls.iter().filter(|call| ![nil, type_of].contains(&call.0)).flat_map(|&(callee, arguments)| {
                kernel.terms.tuple_items(arguments).take(if callee == kernel.requires() { 2 } else { usize::MAX })
            });
        let examined = kernel.terms.parameters(&examined.collect::<Vec<_>>());
        let numeric = ["Int", "Real"].map(|name| self.env.symbols.theory_symbol(name));
        let others: Vec<Term> =
            numeric.into_iter().flatten().chain([self.env.kernel.declare("any sort", Term::TYPE)]).collect();
        for sort in sorts.iter().copied().collect::<std::collections::BTreeSet<_>>() {
            let own: Vec<Term> =
                parameters.iter().zip(&sorts).filter(|(_, of)| **of == sort).map(|(&p, _)| p).collect();
            if !self.env.kernel.terms.is_value(sort)
                || [Term::TYPE, Term::LIST].contains(&sort)
                || own.iter().any(|p| examined.contains(p))
            {
                continue;
            }
            for &other in others.iter().filter(|&&other| other != sort) {
                if self.applies_at(case, &results, &own, other)? {
                    let names: Vec<String> = own.iter().map(|&parameter| self.env.show(parameter)).collect();
                    let (sort, other) = (self.env.show(sort), self.env.kernel.name(other).unwrap_or_default());
                    self.report(
                        "sort",
                        format!("nothing checks that {} is {sort}: the rule also applies at {other}", names.join(", ")),
                    );
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether the inputs and a conclusion that mentions them stay well-typed when these parameters have this sort.
    fn applies_at(&mut self, case: &Case, results: &[Term], parameters: &[Term], sort: Term) -> Result<bool> {
        let kernel = &mut self.env.kernel;
        let bindings: Bindings = parameters.iter().map(|&parameter| (parameter, kernel.declare("_", sort))).collect();
        if !kernel.terms.parameters(results).iter().any(|parameter| parameters.contains(parameter)) {
            return Ok(false);
        }
        for (&term, is_result) in case.patterns.iter().map(|p| (p, false)).chain(results.iter().map(|r| (r, true))) {
            let instance = kernel.instantiate(term, bindings.clone())?;
            if kernel.type_of(instance)?.is_none_or(|ty| is_result && ty != Term::BOOL) {
                return Ok(false);
            }
            // A type that waits for another parameter, as a binder's does for its variables, may yet refuse the sort.
            for part in kernel.terms.subterms(&[instance], |_| true) {
                if let Some(ty) = kernel.type_of(part)?
                    && let Some((_, arguments)) = kernel.terms.split(Kind::Call, ty)
                    && kernel.terms.tuple_items(arguments).any(|argument| argument == sort)
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
