//! A CPC proof under way. A step is added only if its rule gives a conclusion.

use std::io::Write;

use rustc_hash::FxHashMap;

use crate::search::notation::{Printer, declare_all};
use crate::trusted::Sandbox;
use crate::trusted::error::Result;
use crate::trusted::eunoia::find_rule;
use crate::trusted::holes::{Attempt, Entry, Unproved, symbol};
use crate::trusted::kernel::{Premises, RuleId, Store, Term};

/// A line of the script.
#[derive(Clone, Copy)]
pub(super) struct Fact {
    number: usize,
    pub(super) formula: Term,
}

impl Fact {
    pub(super) fn name(self) -> String {
        format!("@p{}", self.number)
    }
}

enum Command {
    Assume(Fact),
    Suppose(Fact),
    Step { fact: Fact, rule: RuleId, premises: Vec<usize>, arguments: Vec<Term>, discharges: bool },
}

/// The symbols that the translation builds terms of.
#[derive(Clone, Copy)]
pub(super) struct Symbols {
    pub(super) not: Term,
    pub(super) or: Term,
    pub(super) and: Term,
    pub(super) implies: Term,
    pub(super) equals: Term,
    pub(super) ite: Term,
    pub(super) forall: Term,
    pub(super) exists: Term,
    pub(super) lambda: Term,
}

pub(super) struct Script<'a> {
    pub(super) env: &'a mut Sandbox,
    pub(super) symbols: Symbols,
    assumptions: Vec<Command>,
    /// The commands whose facts can be cited to the end, and those since.
    kept: Vec<Command>,
    pending: Vec<Command>,
    count: usize,
    /// The hypothesis of each open scope, with the `:context` inside it; and how many of the scopes are kept.
    scopes: Vec<(Term, Term)>,
    kept_scopes: usize,
    /// The program of each rule's first form.
    rules: FxHashMap<&'static str, (RuleId, Term)>,
}

/// That the formulas of a step are not of the form that was tried.
pub(super) fn mismatch() -> Unproved {
    Unproved::Undecided(String::new())
}

impl<'a> Script<'a> {
    pub(super) fn new(env: &'a mut Sandbox) -> Script<'a> {
        let names = ["not", "or", "and", "=>", "=", "ite", "forall", "exists", "lambda"];
        let [not, or, and, implies, equals, ite, forall, exists, lambda] = names.map(|name| symbol(&env.symbols, name));
        Script {
            env,
            symbols: Symbols { not, or, and, implies, equals, ite, forall, exists, lambda },
            assumptions: Vec::new(),
            kept: Vec::new(),
            pending: Vec::new(),
            count: 0,
            scopes: Vec::new(),
            kept_scopes: 0,
            rules: FxHashMap::default(),
        }
    }

    pub(super) fn terms(&mut self) -> &mut Store {
        &mut self.env.kernel.terms
    }

    pub(super) fn not(&mut self, formula: Term) -> Term {
        self.env.kernel.terms.apply(self.symbols.not, formula)
    }

    pub(super) fn negated(&self, formula: Term) -> Option<Term> {
        self.env.kernel.terms.unary(self.symbols.not, formula)
    }

    /// The negation, or what the formula negates.
    pub(super) fn complement(&mut self, formula: Term) -> Term {
        self.negated(formula).unwrap_or_else(|| self.not(formula))
    }

    pub(super) fn equation(&mut self, a: Term, b: Term) -> Term {
        self.env.kernel.terms.apply2(self.symbols.equals, a, b)
    }

    pub(super) fn sides(&self, formula: Term) -> Option<(Term, Term)> {
        self.env.kernel.terms.binary(self.symbols.equals, formula)
    }

    /// The members of a disjunction, or else the formula alone.
    pub(super) fn literals(&self, clause: Term) -> Vec<Term> {
        let members: Vec<Term> = self.env.kernel.terms.elements(self.symbols.or, clause).collect();
        if members.is_empty() { vec![clause] } else { members }
    }

    pub(super) fn binding(&mut self, binder: Term, variables: &[Term], body: Term) -> Term {
        let variables = self.terms().list(variables);
        self.terms().apply2(binder, variables, body)
    }

    fn fact(&mut self, formula: Term) -> Fact {
        self.count += 1;
        Fact { number: self.count, formula }
    }

    pub(super) fn assume(&mut self, formula: Term) -> Fact {
        let fact = self.fact(formula);
        self.assumptions.push(Command::Assume(fact));
        fact
    }

    /// Opens a scope in which the formula holds.
    pub(super) fn suppose(&mut self, formula: Term) -> Fact {
        let mut context = self.scopes.last().map_or(Term::NIL, |scope| scope.1);
        if self.terms().has_variable(formula) {
            context = self.terms().apply2(Term::CONS, formula, context);
        }
        self.scopes.push((formula, context));
        let fact = self.fact(formula);
        self.pending.push(Command::Suppose(fact));
        fact
    }

    /// Closes the last scope: its hypothesis implies the fact.
    pub(super) fn discharge(&mut self, fact: Fact) -> Attempt<Fact> {
        let (hypothesis, _) = self.scopes.pop().expect("a scope is open");
        let implication = self.env.kernel.terms.apply2(self.symbols.implies, hypothesis, fact.formula);
        let (rule, _) = self.rule("scope")?;
        Ok(self.step(implication, rule, &[fact], &[], true))
    }

    /// Closes the last scope, in which `false` is derived: its hypothesis is false.
    pub(super) fn deny(&mut self, absurdity: Fact) -> Attempt<Fact> {
        let implication = self.discharge(absurdity)?;
        self.derive("process_scope", &[implication], &[Term::FALSE])
    }

    fn rule(&mut self, name: &'static str) -> Attempt<(RuleId, Term)> {
        if let Some(&known) = self.rules.get(name) {
            return Ok(known);
        }
        let missing = || Unproved::undecided(format!("its proof needs the rule `{name}`, which the signature lacks"));
        let id = find_rule(self.env, name)?.ok_or_else(missing)?;
        let kernel = &self.env.kernel;
        let mut programs = self.env.rules.declarations().iter().map(|declaration| declaration.program);
        let program =
            programs.find(|&own| kernel.name(own) == Some(name) && kernel.is_rule(own)).ok_or_else(missing)?;
        self.rules.insert(name, (id, program));
        Ok((id, program))
    }

    pub(super) fn derive(&mut self, rule: &'static str, premises: &[Fact], arguments: &[Term]) -> Attempt<Fact> {
        let (id, program) = self.rule(rule)?;
        let kernel = &mut self.env.kernel;
        let form = kernel.forms(id).next().expect("a rule has a form");
        let context = form.context.map(|_| self.scopes.last().map_or(Term::NIL, |scope| scope.1));
        let mut formulas: Vec<Term> = premises.iter().map(|premise| premise.formula).collect();
        if let Premises::Joined { operator, .. } = form.premises {
            formulas = vec![kernel.application(operator, &formulas)?];
        }
        let inputs = [context.as_slice(), &formulas, arguments].concat();
        let conclusion = kernel.call(program, &inputs).map_err(|limit| Unproved::Fatal(limit.into()))?;
        if !kernel.terms.is_value(conclusion) || kernel.type_of(conclusion)? != Some(Term::BOOL) {
            return Err(mismatch());
        }
        Ok(self.step(conclusion, id, premises, arguments, false))
    }

    fn step(&mut self, formula: Term, rule: RuleId, premises: &[Fact], arguments: &[Term], discharges: bool) -> Fact {
        let fact = self.fact(formula);
        let premises = premises.iter().map(|premise| premise.number).collect();
        self.pending.push(Command::Step { fact, rule, premises, arguments: arguments.to_vec(), discharges });
        fact
    }

    /// Adds the lines that a prover has derived from these premises, and gives the fact of each.
    pub(super) fn copy(&mut self, premises: &[Fact], lines: Vec<(Term, Entry)>) -> Vec<Fact> {
        let mut facts = premises.to_vec();
        for (formula, entry) in lines {
            match entry {
                Entry::Premise => {}
                Entry::Supposed => facts.push(self.suppose(formula)),
                Entry::Step { rule, premises, arguments, discharges } => {
                    let premises: Vec<Fact> = premises.iter().map(|line| facts[line.0]).collect();
                    facts.push(self.step(formula, rule, &premises, &arguments, discharges));
                    self.scopes.truncate(self.scopes.len() - usize::from(discharges));
                }
            }
        }
        facts
    }

    /// Where [`Script::undo`] returns to.
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.pending.len(), self.scopes.len())
    }

    pub(super) fn undo(&mut self, (commands, scopes): (usize, usize)) {
        self.pending.truncate(commands);
        self.scopes.truncate(scopes);
    }

    /// Makes the facts so far citable to the end. The scopes that are open stay so until then.
    pub(super) fn keep(&mut self) {
        self.kept.append(&mut self.pending);
        self.kept_scopes = self.scopes.len();
    }

    /// Puts aside what is not kept, so that the next steps come before it.
    pub(super) fn step_outside(&mut self) -> Aside {
        Aside { commands: std::mem::take(&mut self.pending), scopes: self.scopes.split_off(self.kept_scopes) }
    }

    pub(super) fn step_inside(&mut self, aside: Aside) {
        self.keep();
        self.pending = aside.commands;
        self.scopes.extend(aside.scopes);
    }

    /// The text. With `declared_from`, it declares the symbols from that index on.
    pub(super) fn text(mut self, declared_from: Option<usize>) -> Result<Vec<u8>> {
        self.keep();
        let commands = || self.assumptions.iter().chain(&self.kept);
        let mut roots = Vec::new();
        for command in commands() {
            match command {
                Command::Assume(fact) | Command::Suppose(fact) => roots.push(fact.formula),
                Command::Step { arguments, .. } => roots.extend(arguments),
            }
        }
        let rules = self.env.rules.all().to_vec();
        let mut out = match declared_from {
            Some(first) => declare_all(&mut self.env.kernel, &roots, first)?.into_bytes(),
            None => Vec::new(),
        };
        let prefix = unused_prefix(self.env, &roots);
        let mut printer = Printer::exact(&mut self.env.kernel);
        out.extend(printer.share(&roots, &prefix).bytes());
        let mut write_term = |out: &mut Vec<u8>, term: Term| match printer.names.get(&term) {
            Some(name) => out.extend(name.bytes()),
            None => out.extend(printer.print(term).bytes()),
        };
        for command in commands() {
            match command {
                Command::Assume(fact) | Command::Suppose(fact) => {
                    let word = if let Command::Assume(_) = command { "assume" } else { "assume-push" };
                    let _ = write!(out, "({word} @p{} ", fact.number);
                    write_term(&mut out, fact.formula);
                }
                Command::Step { fact, rule, premises, arguments, discharges } => {
                    let word = if *discharges { "step-pop" } else { "step" };
                    let stated = if fact.formula == Term::FALSE { " false" } else { "" };
                    let _ = write!(out, "({word} @p{}{stated} :rule {}", fact.number, rules[rule.index()].name);
                    write_list(&mut out, " :premises (", premises, |out, number| _ = write!(out, "@p{number}"));
                    write_list(&mut out, " :args (", arguments, &mut write_term);
                }
            }
            out.extend(b")\n");
        }
        Ok(out)
    }
}

/// The commands and the scopes that are not kept yet.
pub(super) struct Aside {
    commands: Vec<Command>,
    scopes: Vec<(Term, Term)>,
}

fn write_list<T: Copy>(out: &mut Vec<u8>, start: &str, items: &[T], mut write: impl FnMut(&mut Vec<u8>, T)) {
    for (position, &item) in items.iter().enumerate() {
        out.extend(if position == 0 { start } else { " " }.bytes());
        write(out, item);
    }
    out.extend(items.first().map(|_| b')'));
}

/// The start of the names of shared terms. No symbol in the terms has it.
fn unused_prefix(env: &Sandbox, roots: &[Term]) -> String {
    let all = env.kernel.terms.subterms(roots, |_| true);
    let names: Vec<&str> =
        all.iter().filter_map(|&term| env.kernel.name(term)).filter(|name| name.starts_with("@z")).collect();
    format!("@{}", "z".repeat(1 + names.iter().map(|name| name.len()).max().unwrap_or(0)))
}
