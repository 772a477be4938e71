//! Files that wait until a proof names one of their rules. A proof never sees their names, loaded or not.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::source::FileIdentity;
use super::{Env, Layer, Source, load_declarations};
use crate::trusted::error::Result;
use crate::trusted::kernel::{DEFAULT_WORK, Term};
use crate::trusted::syntax::Scopes;

#[derive(Clone, Default)]
pub(super) struct OnDemand {
    /// In the order of their includes.
    waiting: Vec<Arc<WaitingFile>>,
    /// Whether such a file is being read, perhaps in the middle of a step.
    pub(super) is_reading: bool,
    /// The files that are not even looked into until a step fails, or names a rule that no other file has.
    deferred: Vec<Source>,
    /// The files that wait until a failure is to be explained.
    pub(super) explanations: Vec<Source>,
    /// The files that were begun on demand, and those that they were the first to include.
    begun: Arc<FxHashMap<FileIdentity, LateFile>>,
}

/// A file that was included on demand, and is not loaded yet.
struct WaitingFile {
    source: Source,
    text: Cow<'static, [u8]>,
    /// The word after each `declare-rule`, between spaces. It is a hint: a rule not found by it loads every file.
    rules: Vec<u8>,
}

/// A file that was loaded on demand.
#[derive(Clone, Default)]
struct LateFile {
    /// The positions of the bindings that were made while it was read.
    names: Range<usize>,
    includes: Vec<FileIdentity>,
}

impl OnDemand {
    pub(super) fn has_begun(&self, file: &FileIdentity) -> bool {
        self.begun.contains_key(file)
    }

    fn late(&mut self, file: FileIdentity) -> &mut LateFile {
        Arc::make_mut(&mut self.begun).entry(file).or_default()
    }

    pub(super) fn note_names(&mut self, file: FileIdentity, names: Range<usize>) {
        self.late(file).names = names;
    }

    pub(super) fn note_include(&mut self, file: FileIdentity, included: FileIdentity) {
        self.late(file).includes.push(included);
    }
}

impl WaitingFile {
    fn new(source: Source, text: Cow<'static, [u8]>) -> WaitingFile {
        const COMMAND: &[u8] = b"declare-rule";
        let mut rules = vec![b' '];
        for at in memmem::find_iter(&text, COMMAND) {
            let rest = text[at + COMMAND.len()..].trim_ascii_start();
            let rest = rest.strip_prefix(b"|").unwrap_or(rest);
            rules.extend(rest.iter().take_while(|&&byte| byte > b' ' && byte != b'(' && byte != b'|'));
            rules.push(b' ');
        }
        WaitingFile { source, text, rules }
    }
}

/// `(include "path" :on-demand)`.
pub(super) fn include_on_demand(env: &mut Env, source: Source) -> Result<()> {
    let text = source.read(&env.loader.files)?;
    // If this file includes others on demand, their rules are known only once it is read.
    if memmem::find(&text, b":on-demand").is_some() {
        return load_late(env, source);
    }
    env.on_demand.waiting.push(Arc::new(WaitingFile::new(source, text)));
    env.rules.expect_more_forms();
    Ok(())
}

/// `(include "path" :fallback)`.
pub(super) fn defer(env: &mut Env, source: Source) {
    env.on_demand.deferred.push(source);
}

fn include_deferred(env: &mut Env) -> Result<()> {
    while !env.on_demand.deferred.is_empty() {
        let source = env.on_demand.deferred.remove(0);
        include_on_demand(env, source)?;
    }
    Ok(())
}

/// Loads the files that have a form of this rule, among the first `count` that wait. Gives how many of those still
/// wait.
fn load_files_of_rule_among(env: &mut Env, name: &[u8], mut count: usize) -> Result<usize> {
    let word = [b" ", name, b" "].concat();
    let finder = memmem::Finder::new(&word);
    let has_rule = |file: &Arc<WaitingFile>| finder.find(&file.rules).is_some();
    while let Some(position) = env.on_demand.waiting[..count].iter().position(has_rule) {
        let later = count - position - 1;
        count = load_waiting(env, position)? + later;
    }
    Ok(count)
}

/// Loads the files that have a form of this rule.
pub(super) fn load_files_of_rule(env: &mut Env, name: &str) -> Result<()> {
    load_files_of_rule_among(env, name.as_bytes(), env.on_demand.waiting.len()).map(drop)
}

/// Loads the forms of this rule that were deferred, and tells whether there can have been any.
pub(in crate::trusted) fn load_fallbacks(env: &mut Env, name: &str) -> Result<bool> {
    let count = env.rules.declarations().len();
    include_deferred(env)?;
    load_files_of_rule(env, name)?;
    Ok(env.rules.declarations().len() > count)
}

/// Loads the files that were included with `:on-failure` so far.
pub(in crate::trusted) fn load_explanations(env: &mut Env) -> Result<()> {
    while let Some(source) = env.on_demand.explanations.pop() {
        load_late(env, source)?;
    }
    Ok(())
}

/// Loads every file that was included on demand.
pub(in crate::trusted) fn load_everything(env: &mut Env) -> Result<()> {
    include_deferred(env)?;
    while !env.on_demand.waiting.is_empty() {
        load_waiting(env, 0)?;
        include_deferred(env)?;
    }
    Ok(())
}

/// Loads the file at this position, and gives how many of those before it still wait.
fn load_waiting(env: &mut Env, mut position: usize) -> Result<usize> {
    let file = env.on_demand.waiting.remove(position);
    // A rule's forms are in the order of the includes, whichever rule a proof names first.
    if position > 0
        && [":alternative", ":fallback"].iter().any(|word| memmem::find(&file.text, word.as_bytes()).is_some())
    {
        for name in file.rules.split(|&byte| byte == b' ').filter(|name| !name.is_empty()) {
            position = load_files_of_rule_among(env, name, position)?;
        }
    }
    load_late(env, file.source.clone())?;
    Ok(position)
}

/// Loads a file into the signature's layer, whatever is being read now.
fn load_late(env: &mut Env, source: Source) -> Result<()> {
    // The step that happens to need the file does not pay for it.
    let budget = env.kernel.budget.clone();
    env.kernel.budget.start_afresh();
    if matches!(source, Source::Bundled(_)) {
        env.kernel.budget.work = DEFAULT_WORK;
    }
    let layer = std::mem::replace(&mut env.symbols.layer, Layer::Signature);
    let was_reading = std::mem::replace(&mut env.on_demand.is_reading, true);
    let outcome = load_declarations(env, source);
    env.on_demand.is_reading = was_reading;
    env.symbols.layer = layer;
    env.kernel.budget = budget;
    outcome
}

/// Makes a file that was read on demand, and those that it includes, count as included outright.
pub(super) fn reveal(env: &mut Env, file: FileIdentity) {
    let mut pending = vec![file];
    while let Some(file) = pending.pop() {
        if let Some(late) = env.on_demand.begun.get(&file)
            && env.loader.begun[Layer::Signature as usize].insert(file)
        {
            pending.extend_from_slice(&late.includes);
        }
    }
}

/// Loads every file and shows all their names, for the tools that look into a signature.
pub(in crate::trusted) fn reveal_everything(env: &mut Env) -> Result<()> {
    load_everything(env)?;
    env.loader.begun[Layer::Signature as usize].extend(env.on_demand.begun.keys().cloned());
    end_signature(env);
    Ok(())
}

/// What is read from here on is a problem or a proof.
pub(in crate::trusted) fn end_signature(env: &mut Env) {
    let shown = names_to_show(env);
    env.symbols.begin_proof(shown);
    env.in_signature = false;
    env.kernel.budget.start_afresh();
}

/// The signature's names, less those of the files that were only included on demand.
fn names_to_show(env: &Env) -> Scopes<Term> {
    let all = env.symbols.of_signature();
    let mut hidden = vec![false; all.mark().position()];
    // A file's range holds those of the files that it includes, so hide all first, and then show the revealed ones.
    for hide in [true, false] {
        for (file, late) in env.on_demand.begun.iter() {
            if hide || env.loader.begun[Layer::Signature as usize].contains(file) {
                // A `pop` or a `reset` may have undone some of the bindings.
                for is_hidden in hidden.iter_mut().take(late.names.end).skip(late.names.start) {
                    *is_hidden = hide;
                }
            }
        }
    }
    let mut shown = Scopes::default();
    for ((name, &term), hidden) in all.iter().zip(hidden) {
        if !hidden {
            shown.bind(name, term);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::trusted::eunoia::find_rule;
    use crate::trusted::{Format, Signature};

    /// The places of each loaded rule's forms, in order.
    fn forms(env: &Env) -> FxHashMap<String, Vec<String>> {
        let mut forms = FxHashMap::<_, Vec<_>>::default();
        for form in env.rules.declarations().iter().filter(|declaration| env.kernel.is_rule(declaration.program)) {
            forms.entry(env.kernel.name(form.program).unwrap().to_owned()).or_default().push(form.location.to_string());
        }
        forms
    }

    /// A `Checker` loads the bundled files all at once, and `check` as a proof needs them.
    #[test]
    fn the_bundled_files_mean_the_same_in_any_order() {
        for format in [Format::Cpc, Format::Alethe, Format::Resolute, Format::Smmt] {
            let mut start = Signature::bundled(format).proof.env;
            include_deferred(&mut start).unwrap();
            let mut whole = start.clone();
            load_everything(&mut whole).unwrap();
            let eager = start.symbols.of_signature().mark().position();
            let mut names = FxHashSet::default();
            for (position, (name, &term)) in whole.symbols.of_signature().iter().enumerate() {
                assert!(names.insert(name) || position < eager, "{:?} hides a name", whole.kernel.name(term));
            }
            let expected = forms(&whole);
            for position in 0..start.on_demand.waiting.len() {
                let mut env = start.clone();
                load_waiting(&mut env, position).unwrap();
                let mut programs = env.rules.declarations().iter().filter_map(|own| env.kernel.program(own.program));
                assert!(programs.all(|program| program.cases.is_some()), "a later file could define this program");
                let loaded = forms(&env);
                for name in loaded.keys() {
                    find_rule(&mut env, name).unwrap();
                }
                let completed = forms(&env);
                assert!(loaded.keys().all(|name| completed[name] == expected[name]), "{format:?} {position}");
            }
        }
    }
}
