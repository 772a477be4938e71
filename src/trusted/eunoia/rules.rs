//! The command `declare-rule`, and the names of rules.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::constants::{read_parameters, skip_attribute};
use super::on_demand::{load_everything, load_files_of_rule};
use super::programs::check_case;
use super::terms::{read_term, read_terms};
use super::{Env, Layer, list, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Arguments, Premises, Rule, RuleId, Term};
use crate::trusted::syntax::{Comment, Items, Location, Name, Sexp};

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
pub(crate) struct Rules {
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

impl Rules {
    /// The rules that are loaded, in the order declared.
    pub(crate) fn all(&self) -> &[Arc<RuleInfo>] {
        &self.infos
    }

    pub(crate) fn info(&self, rule: RuleId) -> &RuleInfo {
        &self.infos[rule.index()]
    }

    /// The declarations of programs and of forms of rules that are loaded, in order.
    pub(crate) fn declarations(&self) -> &[Arc<Declaration>] {
        &self.declarations
    }

    #[inline]
    fn loaded(&self, name: Name) -> Option<RuleId> {
        self.named[Layer::Proof as usize].get(&name).or(self.named[Layer::Signature as usize].get(&name)).copied()
    }

    #[inline]
    fn complete(&self, name: Name) -> Option<RuleId> {
        self.loaded(name).filter(|rule| self.complete.get(rule.index()) == Some(&true))
    }
}

/// The rule of this name with all its forms, loading their files if need be.
pub(crate) fn find_rule(env: &mut Env, name: &str) -> Result<Option<RuleId>> {
    let key = env.symbols.names.intern(name);
    if let Some(rule) = env.rules.complete(key) {
        return Ok(Some(rule));
    }
    if !env.rules.named[Layer::Proof as usize].contains_key(&key) {
        load_files_of_rule(env, name)?;
    }
    if env.rules.loaded(key).is_none() {
        load_everything(env)?;
    }
    let found = env.rules.loaded(key);
    if let Some(rule) = found {
        env.rules.complete.resize(env.rules.infos.len(), false);
        env.rules.complete[rule.index()] = true;
    }
    Ok(found)
}

/// The rule that a step names, if there is one.
#[inline]
pub(crate) fn rule_at(env: &mut Env, name: Sexp<'_>) -> Result<Option<RuleId>> {
    match env.rules.complete(symbol(name)?) {
        None if name.text().contains(char::REPLACEMENT_CHARACTER) => {
            // The text has lost bytes of the name, and could be that of another rule.
            load_everything(env)?;
            Ok(env.rules.loaded(symbol(name)?))
        }
        None => find_rule(env, &name.text()),
        found => Ok(found),
    }
}

pub(super) fn declare_rule(env: &mut Env, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    let (name, parameters) =
        items.next().zip(items.next()).ok_or_else(|| Error::expected(command, "a name and parameters"))?;
    if env.kernel.depth() > 0 && env.symbols.layer == Layer::Proof {
        return Err(Error::malformed(command, "a rule cannot be declared under a local assumption"));
    }
    let (parameters, mut rule) = env.scoped(|env| {
        Ok((read_parameters(env, parameters, false)?, read_rule(env, command, &name.text(), &mut items)?))
    })?;
    let mut alternative = false;
    while let Some(keyword) = items.next() {
        match keyword.source() {
            b":sorry" => rule.sorry = true,
            b":alternative" => alternative = true,
            // Skipping one of these would leave a rule that says more than its author meant.
            b":context" | b":assumption" | b":premises" | b":premise-list" | b":args" | b":arg-list" | b":requires" => {
                return Err(Error::malformed(keyword, "this must come before the conclusion"));
            }
            _ => skip_attribute(env, keyword, &mut items)?,
        }
    }
    let patterns: Vec<Term> = rule.inputs().into_iter().map(|(_, pattern)| pattern).collect();
    check_case(env, command, &patterns, rule.conclusion)?;
    if patterns.is_empty() && !env.kernel.terms.is_value(rule.conclusion) {
        return Err(env.stuck(Error::malformed(command, "this rule can never apply"), rule.conclusion));
    }
    let key = symbol(name)?;
    let earlier = env.rules.named[env.symbols.layer as usize].get(&key).copied();
    if let Some(earlier) = earlier.filter(|_| !alternative) {
        let error = Error::malformed(name, format!("the rule `{}` is already declared", name.text()));
        return Err(error.note("declared at", env.rules.infos[earlier.index()].location.to_string()));
    }
    let (id, program) = env.kernel.declare_rule(rule, earlier);
    env.rules.note_program(program, None, &parameters, command);
    if earlier.is_none() {
        let (name, own) = (name.text().into_owned(), env.symbols.layer == Layer::Proof);
        env.rules.infos.push(Arc::new(RuleInfo {
            id,
            name,
            location: command.location(),
            comment: command.comment(),
            own,
        }));
        env.rules.named[env.symbols.layer as usize].insert(key, id);
    }
    Ok(())
}

fn read_rule(env: &mut Env, command: Sexp<'_>, name: &str, items: &mut Items<'_>) -> Result<Rule> {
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
        let order = ":assumption, :premises, :args, :requires and :conclusion, in this order and the last for certain";
        Error::expected(items.peek().unwrap_or(command), order)
    })?;

    let premises = match joined {
        Some((pattern, operator)) => {
            Premises::Joined { pattern: read_term(env, pattern)?, operator: read_term(env, operator)? }
        }
        None => Premises::Each(read_terms(env, each)?),
    };
    let arguments = match listed {
        Some(pattern) => Arguments::Listed(read_term(env, pattern)?),
        None => Arguments::Each(read_terms(env, arguments)?),
    };
    let context = context.map(|at| read_term(env, at)).transpose()?;
    let assumption = assumption.map(|at| read_term(env, at)).transpose()?;
    let mut conclusion = read_term(env, conclusion)?;
    let stated = stated.map(|_| conclusion);
    for requirement in requirements.map(list).transpose()?.into_iter().flatten().collect::<Vec<_>>().into_iter().rev() {
        let [left, right] = parts(requirement, "two terms that must be the same")?;
        let (left, right) = (read_term(env, left)?, read_term(env, right)?);
        conclusion = env.kernel.call(env.kernel.requires(), &[left, right, conclusion])?;
    }
    Ok(Rule { name: name.into(), context, assumption, premises, arguments, stated, conclusion, sorry: false })
}
