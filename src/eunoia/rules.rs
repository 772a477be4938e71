//! The command `declare-rule`, and the names of rules.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Env, Layer, list, parts, symbol};
use crate::error::{Error, Result};
use crate::kernel::{Arguments, Premises, Rule, RuleId, Term};
use crate::syntax::{Comment, Items, Location, Name, Sexp};

/// What is known of a rule beyond its meaning.
pub(crate) struct RuleInfo {
    pub(crate) id: RuleId,
    pub(crate) name: String,
    pub(crate) location: Location,
    pub(crate) comment: Comment,
    /// Whether the proof declared it.
    pub(crate) own: bool,
}

#[derive(Clone, Default)]
pub(super) struct Rules {
    named: [FxHashMap<Name, RuleId>; 2],
    /// Indexed by rule.
    infos: Vec<Arc<RuleInfo>>,
    /// Indexed by rule: whether no file that waits has a further form of it.
    complete: Vec<bool>,
    /// Each declaration of a program or of a form of a rule: its program, its parameters, and its place.
    declarations: Vec<Arc<Declaration>>,
}

pub(crate) struct Declaration {
    pub(crate) program: Term,
    pub(crate) parameters: Vec<Term>,
    /// A program's signature as it is written here. An earlier declaration has its own parameters.
    pub(crate) signature: Option<Term>,
    pub(crate) location: Location,
}

impl Rules {
    /// Notes that another file waits, which may add to any rule.
    pub(super) fn expect_more_forms(&mut self) {
        self.complete.clear();
    }

    pub(super) fn note_program(
        &mut self,
        program: Term,
        signature: Option<Term>,
        parameters: &[super::constants::Parameter],
        at: Sexp<'_>,
    ) {
        let parameters = parameters.iter().map(|parameter| parameter.term).collect();
        self.declarations.push(Arc::new(Declaration { program, parameters, signature, location: at.location() }));
    }
}

impl Env {
    /// The rules that are loaded, in the order declared.
    pub(crate) fn rules(&self) -> &[Arc<RuleInfo>] {
        &self.rules.infos
    }

    /// The declarations of programs and of forms of rules that are loaded, in order.
    pub(crate) fn declarations(&self) -> &[Arc<Declaration>] {
        &self.rules.declarations
    }

    #[inline]
    fn loaded_rule(&self, name: Name) -> Option<RuleId> {
        self.rules.named[Layer::Proof as usize]
            .get(&name)
            .or(self.rules.named[Layer::Signature as usize].get(&name))
            .copied()
    }

    #[inline]
    fn complete_rule(&self, name: Name) -> Option<RuleId> {
        self.loaded_rule(name).filter(|rule| self.rules.complete.get(rule.index()) == Some(&true))
    }

    /// The rule of this name with all its forms, loading their files if need be.
    pub(crate) fn find_rule(&mut self, name: &str) -> Result<Option<RuleId>> {
        let key = self.names.intern(name);
        if let Some(rule) = self.complete_rule(key) {
            return Ok(Some(rule));
        }
        if !self.rules.named[Layer::Proof as usize].contains_key(&key) {
            self.load_files_of_rule(name)?;
        }
        if self.loaded_rule(key).is_none() {
            self.load_everything()?;
        }
        let found = self.loaded_rule(key);
        if let Some(rule) = found {
            self.rules.complete.resize(self.rules.infos.len(), false);
            self.rules.complete[rule.index()] = true;
        }
        Ok(found)
    }

    /// The rule that a step names, if there is one.
    #[inline]
    pub(crate) fn rule_at(&mut self, name: Sexp<'_>) -> Result<Option<RuleId>> {
        match self.complete_rule(symbol(name)?) {
            None if name.text().contains(char::REPLACEMENT_CHARACTER) => {
                // The text has lost bytes of the name, and could be that of another rule.
                self.load_everything()?;
                Ok(self.loaded_rule(symbol(name)?))
            }
            None => self.find_rule(&name.text()),
            found => Ok(found),
        }
    }

    #[cold]
    pub(crate) fn unknown_rule(&self, name: &str) -> Error {
        let error = Error::new(crate::ErrorKind::Malformed, format!("unknown rule `{name}`")).by_rule(name);
        let short: String = name.chars().take(100).collect();
        let farthest = 2 + short.len() / 3;
        let near = self.rules().iter().filter(|rule| rule.name.len().abs_diff(short.len()) <= farthest);
        let distances = near.map(|rule| (strsim::osa_distance(&short, &rule.name), &rule.name));
        match distances.min().filter(|&(distance, _)| distance <= farthest) {
            Some((_, nearest)) => error.note("help", format!("the nearest rule is `{nearest}`")),
            None => error,
        }
    }

    pub(super) fn declare_rule(&mut self, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
        let (name, parameters) =
            items.next().zip(items.next()).ok_or_else(|| Error::expected(command, "a name and parameters"))?;
        if self.kernel.depth() > 0 && self.layer == Layer::Proof {
            return Err(Error::malformed(command, "a rule cannot be declared under a local assumption"));
        }
        let (parameters, mut rule) =
            self.scoped(|env| Ok((env.parameters(parameters, false)?, env.rule(command, &name.text(), &mut items)?)))?;
        let mut alternative = false;
        while let Some(keyword) = items.next() {
            match keyword.source() {
                b":sorry" => rule.sorry = true,
                b":alternative" => alternative = true,
                // Skipping one of these would leave a rule that says more than its author meant.
                b":context" | b":assumption" | b":premises" | b":premise-list" | b":args" | b":arg-list"
                | b":requires" => {
                    return Err(Error::malformed(keyword, "this must come before the conclusion"));
                }
                _ => self.skip_attribute(keyword, &mut items)?,
            }
        }
        let patterns: Vec<Term> = rule.inputs().into_iter().map(|(_, pattern)| pattern).collect();
        self.check_case(command, &patterns, rule.conclusion)?;
        if patterns.is_empty() && !self.kernel.terms.is_value(rule.conclusion) {
            return Err(self.stuck(Error::malformed(command, "this rule can never apply"), rule.conclusion));
        }
        let key = symbol(name)?;
        let earlier = self.rules.named[self.layer as usize].get(&key).copied();
        if let Some(earlier) = earlier.filter(|_| !alternative) {
            let error = Error::malformed(name, format!("the rule `{}` is already declared", name.text()));
            return Err(error.note("declared at", self.rules.infos[earlier.index()].location.to_string()));
        }
        let (id, program) = self.kernel.declare_rule(rule, earlier);
        self.rules.note_program(program, None, &parameters, command);
        if earlier.is_none() {
            let (name, own) = (name.text().into_owned(), self.layer == Layer::Proof);
            self.rules.infos.push(Arc::new(RuleInfo {
                id,
                name,
                location: command.location(),
                comment: command.comment(),
                own,
            }));
            self.rules.named[self.layer as usize].insert(key, id);
        }
        Ok(())
    }

    fn rule(&mut self, command: Sexp<'_>, name: &str, items: &mut Items<'_>) -> Result<Rule> {
        let missing = || Error::expected(command, "a value after each of the rule's keywords");
        let mut after = |word: &[u8]| items.eat(word).then(|| items.value().ok_or_else(missing)).transpose();
        let (context, assumption, each) = (after(b":context")?, after(b":assumption")?, after(b":premises")?);
        let joined = if each.is_none() && items.eat(b":premise-list") {
            Some(items.value().zip(items.value()).ok_or_else(missing)?)
        } else {
            None
        };
        let mut after = |word: &[u8]| items.eat(word).then(|| items.value().ok_or_else(missing)).transpose();
        let arguments = after(b":args")?;
        let listed = if arguments.is_none() { after(b":arg-list")? } else { None };
        let (requirements, computed) = (after(b":requires")?, after(b":conclusion")?);
        let stated = if computed.is_none() { after(b":conclusion-explicit")? } else { None };
        let conclusion = computed.or(stated).ok_or_else(|| {
            let order =
                ":assumption, :premises, :args, :requires and :conclusion, in this order and the last for certain";
            Error::expected(items.peek().unwrap_or(command), order)
        })?;

        let premises = match joined {
            Some((pattern, operator)) => {
                Premises::Joined { pattern: self.term(pattern)?, operator: self.term(operator)? }
            }
            None => Premises::Each(self.terms(each)?),
        };
        let arguments = match listed {
            Some(pattern) => Arguments::Listed(self.term(pattern)?),
            None => Arguments::Each(self.terms(arguments)?),
        };
        let context = context.map(|at| self.term(at)).transpose()?;
        let assumption = assumption.map(|at| self.term(at)).transpose()?;
        let mut conclusion = self.term(conclusion)?;
        let stated = stated.map(|_| conclusion);
        for requirement in
            requirements.map(list).transpose()?.into_iter().flatten().collect::<Vec<_>>().into_iter().rev()
        {
            let [left, right] = parts(requirement, "two terms that must be the same")?;
            let (left, right) = (self.term(left)?, self.term(right)?);
            conclusion = self.kernel.call(self.kernel.requires(), &[left, right, conclusion])?;
        }
        Ok(Rule { name: name.into(), context, assumption, premises, arguments, stated, conclusion, sorry: false })
    }

    /// The terms of a list that may be absent.
    pub(crate) fn terms(&mut self, at: Option<Sexp<'_>>) -> Result<Vec<Term>> {
        at.map(list).transpose()?.into_iter().flatten().map(|item| self.term(item)).collect()
    }
}
