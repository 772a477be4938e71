//! The command `declare-rule`, and the names of rules.
//!
//! Each `:alternative` or `:fallback` adds a form to a rule. A step fails only once all the forms are loaded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::constants::{read_parameters, skip_attribute};
use super::on_demand::{load_everything, load_fallbacks, load_files_of_rule};
use super::programs::check_case;
use super::terms::{read_term, read_terms};
use super::{Env, Layer, list, parts, symbol, take};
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
    /// For each layer, the rule of each name.
    named: [FxHashMap<Name, RuleId>; 2],
    /// Indexed by rule.
    infos: Vec<Arc<RuleInfo>>,
    /// Indexed by rule: whether no file that waits has a further form of it.
    complete: Vec<bool>,
    declarations: Vec<Arc<Declaration>>,
    /// How many rules, from the first, the file being read may give a further form without saying so.
    repeatable: usize,
}

/// A program, or a form of a rule, as one command declares it.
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

    /// Lets what is read next repeat the rules so far, or ends that.
    pub(in crate::trusted) fn allow_repeats(&mut self, is_allowed: bool) {
        self.repeatable = if is_allowed { self.infos.len() } else { 0 };
    }

    pub(super) fn note_program(&mut self, program: Term, signature: Option<Term>, parameters: Vec<Term>, at: Sexp<'_>) {
        self.declarations.push(Arc::new(Declaration { program, parameters, signature, location: at.location() }));
    }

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

    /// The rule of this name, if it is known to have all its forms.
    #[inline]
    fn complete(&self, name: Name) -> Option<RuleId> {
        let rule = self.loaded(name)?;
        if self.complete.get(rule.index()) == Some(&true) { Some(rule) } else { None }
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
        load_fallbacks(env, name)?;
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
    let key = symbol(name)?;
    if let Some(rule) = env.rules.complete(key) {
        return Ok(Some(rule));
    }
    if name.text().contains(char::REPLACEMENT_CHARACTER) {
        // The text has lost bytes of the name, and could be that of another rule.
        load_everything(env)?;
        return Ok(env.rules.loaded(key));
    }
    find_rule(env, &name.text())
}

/// `declare-rule`, after its first word.
pub(super) fn declare_rule(env: &mut Env, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    let [name, parameters] = take(&mut items, command, "a name and parameters")?;
    let layer = env.symbols.layer;
    if env.kernel.depth() > 0 && layer == Layer::Proof {
        return Err(Error::malformed(command, "a rule cannot be declared under a local assumption"));
    }
    let (parameters, mut rule) = env.scoped(|env| {
        let parameters = read_parameters(env, parameters)?;
        Ok((parameters, read_rule(env, command, &name.text(), &mut items)?))
    })?;
    let mut is_alternative = false;
    while let Some(keyword) = items.next() {
        match keyword.source() {
            b":sorry" => rule.sorry = true,
            b":alternative" => is_alternative = true,
            b":fallback" => rule.is_fallback = true,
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
    let earlier = env.rules.named[layer as usize].get(&key).copied();
    if let Some(earlier) = earlier
        && !is_alternative
        && !rule.is_fallback
    {
        let place = env.rules.info(earlier).location.to_string();
        let message = format!("the rule `{}` is already declared", name.text());
        if earlier.index() >= env.rules.repeatable {
            return Err(Error::malformed(name, message).note("declared at", place));
        }
        env.notes.warn(format!("{}: {message} at {place}, so a step may use either form", name.location()));
    }
    let (id, program) = env.kernel.declare_rule(rule, earlier);
    env.rules.note_program(program, None, parameters, command);
    if earlier.is_none() {
        env.rules.infos.push(Arc::new(RuleInfo {
            id,
            name: name.text().into_owned(),
            location: command.location(),
            comment: command.comment(),
            own: layer == Layer::Proof,
        }));
        env.rules.named[layer as usize].insert(key, id);
    }
    Ok(())
}

/// Reads a rule's parts up to its conclusion. They come in one order, and of two ways to give a part only one is used.
fn read_rule(env: &mut Env, command: Sexp<'_>, name: &str, items: &mut Items<'_>) -> Result<Rule> {
    let mut context = None;
    let mut assumption = None;
    let mut premises = Premises::Each(Vec::new());
    let mut arguments = Arguments::Each(Vec::new());
    if items.eat(b":context") {
        context = Some(read_term(env, value(command, items)?)?);
    }
    if items.eat(b":assumption") {
        assumption = Some(read_term(env, value(command, items)?)?);
    }
    if items.eat(b":premises") {
        premises = Premises::Each(read_terms(env, Some(value(command, items)?))?);
    } else if items.eat(b":premise-list") {
        let pattern = read_term(env, value(command, items)?)?;
        let operator = read_term(env, value(command, items)?)?;
        premises = Premises::Joined { pattern, operator };
    }
    if items.eat(b":args") {
        arguments = Arguments::Each(read_terms(env, Some(value(command, items)?))?);
    } else if items.eat(b":arg-list") {
        arguments = Arguments::Listed(read_term(env, value(command, items)?)?);
    }
    let mut requirements = Vec::new();
    if items.eat(b":requires") {
        requirements.extend(list(value(command, items)?)?);
    }
    let is_stated = items.eat(b":conclusion-explicit");
    if !is_stated && !items.eat(b":conclusion") {
        let order = ":assumption, :premises, :args, :requires and :conclusion, in this order and the last for certain";
        return Err(Error::expected(items.peek().unwrap_or(command), order));
    }
    let mut conclusion = read_term(env, value(command, items)?)?;
    let stated = if is_stated { Some(conclusion) } else { None };
    // Each requirement becomes an `eo::requires` around the conclusion, the first outermost.
    for requirement in requirements.into_iter().rev() {
        let [left, right] = parts(requirement, "two terms that must be the same")?;
        let left = read_term(env, left)?;
        let right = read_term(env, right)?;
        conclusion = env.kernel.call(env.kernel.requires(), &[left, right, conclusion])?;
    }
    let name = name.into();
    Ok(Rule { name, context, assumption, premises, arguments, stated, conclusion, sorry: false, is_fallback: false })
}

fn value<'a>(command: Sexp<'_>, items: &mut Items<'a>) -> Result<Sexp<'a>> {
    items.value().ok_or_else(|| Error::expected(command, "a value after each of the rule's keywords"))
}
