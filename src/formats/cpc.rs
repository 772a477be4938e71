//! CPC, and Eunoia files in general. Held against a problem, a proof may add nothing that could change its meaning.

use std::path::{Path, PathBuf};

use super::smtlib::{Definitions, Problem, Style};
use super::{Job, for_each_command};
use crate::error::{Error, Result};
use crate::eunoia::{Env, Layer, Source, count, list, parts, symbol};
use crate::input::Opened;
use crate::kernel::Term;
use crate::syntax::{Mark, Sexp};

pub(crate) const STYLE: Style = Style { definitions: Definitions::Lambdas, keep_lets: false, symmetric: false };

pub(super) fn check(env: &mut Env, mut job: Job<'_>, is_signature: bool) -> Result<()> {
    env.begin_file(Source::File(job.proof.path.clone().unwrap_or_default()));
    env.forget_refutation();
    if let Some(mut problem) = job.problem.take() {
        env.forget_proofs();
        let mut problem = Problem::read(env, &mut problem, STYLE, job.options)?;
        problem.export_names(env);
        env.numerals_adapt = true;
        let declared = env.mark();
        for_each_command(env, &mut job, |env, command| guarded(env, &mut problem, declared, command))?;
    } else {
        env.in_signature = is_signature;
        let mut included = Vec::new();
        for_each_command(env, &mut job, |env, command| match command.head() {
            b"include" if !is_signature => {
                let source = env.named_file(list(command)?.nth(1).unwrap_or(command))?;
                let absent = matches!(&source, Source::File(path) if !path.exists());
                if env.has_read(&source) || absent && names_cpc(&source) {
                    return Ok(());
                }
                included.push(source.to_string());
                env.command(command)
            }
            _ => env.command(command),
        })?;
        note_trust(env, &included, is_signature);
    }
    env.finish_script(job.fragment)
}

fn note_trust(env: &mut Env, included: &[String], is_signature: bool) {
    let counted =
        |count: usize, what: &str| (count > 0).then(|| format!("{count} {what}{}", if count == 1 { "" } else { "s" }));
    let assumptions = if env.has_reference() { 0 } else { env.ledger.assumptions as usize };
    let rules = env.rules().iter().filter(|rule| rule.own).count();
    let mut trusted: Vec<String> = counted(assumptions, "assumption").into_iter().collect();
    trusted.extend(counted(rules, "rule").map(|rules| format!("{rules} of its own")));
    trusted.extend(included.iter().map(|file| format!("the file {file}")));
    if !trusted.is_empty() || !is_signature && !env.has_reference() {
        trusted.push("its declarations".into());
        env.ledger.warn(format!("no problem was given, so the proof is trusted for {}", trusted.join(", ")));
    }
}

fn names_cpc(source: &Source) -> bool {
    matches!(source, Source::File(path) if path.file_name().is_some_and(|name| name == "Cpc.eo" || name == "CpcExpert.eo"))
}

/// The file that a proof's first command includes.
pub(crate) fn first_include(proof: &mut Opened) -> Result<Option<Source>> {
    let folder = proof.path.as_deref().and_then(Path::parent).map_or(PathBuf::new(), Path::to_owned);
    let mut words =
        super::detect::words(proof.peek(1 << 16)?).filter(|word| !matches!(*word, b"(" | b"unsat" | b"success"));
    Ok(match (words.next(), words.next()) {
        (Some(b"include"), Some([b'"', path @ .., b'"'])) => {
            Some(folder.join(&*String::from_utf8_lossy(path))).filter(|path| path.is_file()).map(Source::File)
        }
        _ => None,
    })
}

/// One command of a proof that has a problem, whose names were bound before `declared`.
fn guarded(env: &mut Env, problem: &mut Problem, declared: Mark, command: Sexp<'_>) -> Result<()> {
    match command.head() {
        b"step" | b"step-pop" | b"assume-push" | b"echo" => env.command(command),
        b"assume" => env.assume(command, |env, at, formula| problem.admit(env, at, formula)),
        b"define" => define(env, problem, declared, command),
        b"declare-const" => {
            let [_, name, sort] =
                parts(command, "(declare-const NAME SORT): a proof of a problem brings no attribute")?;
            let ty = env.sort(sort)?;
            declare(env, declared, name, ty)
        }
        b"declare-sort" => {
            let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
            let ty = env.sort_type(arity, count(arity)?)?;
            declare(env, declared, name, ty)
        }
        b"declare-datatype" | b"declare-datatypes" => env.repeat_datatypes(command),
        b"include" => match env.named_file(parts::<2>(command, "(include FILE)")?[1])? {
            source if env.has_read(&source) || names_cpc(&source) => Ok(()),
            _ => Err(Error::rejected(
                command,
                "a proof of a problem cannot include a file: give it with --with or --signature",
            )),
        },
        _ => Err(Error::rejected(command, "a proof of a problem can only declare, define, assume and take steps")),
    }
}

/// Repeats one of the problem's declarations, or declares a name that the problem does not have.
fn declare(env: &mut Env, declared: Mark, name: Sexp<'_>, ty: Term) -> Result<()> {
    let key = symbol(name)?;
    let originals: Vec<Term> = env.meanings_before(declared, key).collect();
    for &original in &originals {
        if env.kernel.type_of(original)? == Some(ty) {
            env.kernel.commit();
            if env.meaning(key) != Some(original) {
                env.bind(key, original);
            }
            return Ok(());
        }
    }
    let Some(&original) = originals.first() else { return env.declare(name, ty).map(drop) };
    let expected = env.type_of(name, original)?;
    Err(env.contrast(
        Error::rejected(name, format!("the problem declares `{}` with another sort", name.text())),
        expected,
        ty,
    ))
}

/// Repeats one of the problem's definitions, or defines a fresh name.
fn define(env: &mut Env, problem: &mut Problem, declared: Mark, command: Sexp<'_>) -> Result<()> {
    let mut items = list(command)?;
    items.next();
    let (name, term) = env.definition(command, items)?;
    let key = symbol(name)?;
    if let Some(earlier) = env.meaning(key).filter(|&earlier| earlier != term) {
        let originals: Vec<Term> = env.meanings_before(declared, key).collect();
        let mut repeated = false;
        for &original in &originals {
            repeated = repeated || problem.equivalent(env, original, term)?;
        }
        if !repeated {
            let owner = match env.meanings_in(Layer::Proof, key).next() {
                _ if !originals.is_empty() => "the problem",
                Some(_) => "the proof",
                None => "the signature",
            };
            let error = Error::rejected(command, format!("{owner} already gives `{}` another meaning", name.text()));
            return Err(env.contrast(error, earlier, term));
        }
    }
    env.bind(key, term);
    Ok(())
}
