//! Real steps, to start mutation from. Each is kept as text, since it is read in another copy of the signature.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::instance::Instance;
use super::script::{Notation, Script};
use crate::tools::checker;
use crate::tools::folders::files_under;
use crate::tools::locked;
use crate::tools::rule_tests::Suite;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::count;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::read_term;
use crate::trusted::files::extension;
use crate::trusted::kernel::{Kernel, RuleId, Step};
use crate::trusted::proof::StepObserver;
use crate::trusted::syntax::{Enclosure, Reader, Sexp};
use crate::{Format, Input, Options};

const MOST_FOR_A_RULE: usize = 40;
const MOST_SUBTERMS: usize = 400;

/// For each rule, scripts that end in `(seed FORM INPUT...)`. Forms that are holes are not counted.
pub(super) type Seeds = FxHashMap<RuleId, Vec<String>>;

/// The steps, right or wrong, of these proofs and files of tests. A folder stands for the tests in it.
pub(super) fn collect(
    signature: &Sandbox,
    notation: &Notation,
    options: &Options,
    format: Format,
    paths: &[PathBuf],
) -> Result<Seeds> {
    let collector = Arc::new(Collector { notation: notation.clone(), seeds: Mutex::default() });
    let mut env = signature.clone();
    env.observe_steps(collector.clone());
    let options = Options { fragment: true, jobs: Some(1), format: Some(format), ..options.clone() };
    let mut tests = Suite::in_signature(&options, format, env.clone());
    for path in paths {
        for file in files_under(path)? {
            let outcome = match extension(&file.to_string_lossy()).as_str() {
                "test" => tests.run(&file),
                _ if file == *path => read_proof(env.fork(), &options, &file),
                _ => Ok(()),
            };
            outcome.map_err(|error| error.blame(ErrorKind::Input))?;
        }
    }
    Ok(std::mem::take(&mut locked(&collector.seeds)))
}

fn read_proof(mut env: Sandbox, options: &Options, path: &Path) -> Result<()> {
    env.keep_going();
    env.run(checker::open(options, Input::file(path), None)?)
}

struct Collector {
    notation: Notation,
    seeds: Mutex<Seeds>,
}

impl StepObserver for Collector {
    fn before(&self, kernel: &mut Kernel, _: Site<'_>, rule: RuleId, step: &Step<'_>) {
        record(kernel, &self.notation, rule, step, locked(&self.seeds).entry(rule).or_default());
    }
}

fn record(kernel: &mut Kernel, notation: &Notation, rule: RuleId, step: &Step<'_>, seeds: &mut Vec<String>) {
    let tested: Vec<usize> = kernel.forms(rule).enumerate().filter(|(_, form)| !form.sorry).map(|(i, _)| i).collect();
    for (form, declared) in tested.into_iter().enumerate() {
        let Some(inputs) = kernel.inputs_of(rule, declared, step).filter(|_| seeds.len() < MOST_FOR_A_RULE) else {
            continue;
        };
        let mut left = 0..MOST_SUBTERMS;
        kernel.terms.subterms(&inputs, |_| left.next().is_some());
        if !left.is_empty() {
            let script = Script::new(kernel, notation, &inputs);
            let seed = format!("{}(seed {form} {})", script.preamble, script.show_all(kernel, &inputs));
            if !seeds.contains(&seed) {
                seeds.push(seed);
            }
        }
    }
}

/// Runs a script, and gives its seed if it has one.
pub(super) fn read(env: &mut Sandbox, script: &str) -> Result<Option<Instance>> {
    let mut seed = None;
    for chunk in Reader::new(script.as_bytes(), "seed", &env.symbols.names.clone(), Enclosure::Kept) {
        for command in chunk?.items() {
            match command.head() {
                b"seed" => seed = Some(instance(env, command)?),
                _ => env.command(command)?,
            }
        }
    }
    Ok(seed)
}

fn instance(env: &mut Sandbox, command: Sexp<'_>) -> Result<Instance> {
    let mut items = command.list().into_iter().flatten().skip(1);
    let form = count(items.next().ok_or_else(|| Error::expected(command, "a form"))?)? as usize;
    let inputs = items.map(|item| read_term(env, item)).collect::<Result<_>>()?;
    env.kernel.commit();
    Ok(Instance { form, inputs, general: true })
}
