//! CPC, and Eunoia files in general. Held against a problem, a proof may add nothing that could change its meaning.

use std::path::{Path, PathBuf};

use super::smtlib::{Definitions, Problem, Style};
use super::{Job, bundled_signature, for_each_command};
use crate::error::{Error, Result};
use crate::eunoia::{Env, Layer, Source, count, list, parts, symbol};
use crate::files::expect_regular;
use crate::input::Opened;
use crate::kernel::Term;
use crate::syntax::{Mark, Sexp};
use crate::{Format, Options};

pub(crate) const STYLE: Style = Style { definitions: Definitions::Lambdas, keep_lets: false, symmetric: false };

pub(super) fn check(env: &mut Env, mut job: Job<'_>, is_signature: bool) -> Result<()> {
    env.begin_file(Source::File(job.proof.path.clone().unwrap_or_default()));
    env.forget_refutation();
    let options = job.options;
    if let Some(mut problem) = job.problem.take() {
        env.forget_proofs();
        let mut problem = Problem::read(env, &mut problem, STYLE, job.options)?;
        problem.export_names(env);
        env.numerals_adapt = true;
        let declared = env.mark();
        for_each_command(env, &mut job, |env, command| guarded(env, options, &mut problem, declared, command))?;
    } else {
        env.in_signature = is_signature;
        let mut included = Vec::new();
        for_each_command(env, &mut job, |env, command| match command.head() {
            b"include" => {
                let source = env.named_file(list(command)?.nth(1).unwrap_or(command))?;
                let absent = matches!(&source, Source::File(path) if !path.exists());
                if absent && !is_signature && names_cpc(&source) {
                    return stand_in(env, options, &source);
                }
                if !env.has_read(&source) {
                    included.push(source.to_string());
                }
                env.command(command)
            }
            _ => env.command(command),
        })?;
        note_trust(env, &included);
        if job.fragment && !options.fragment {
            env.ledger.trusted.push("a Eunoia file is checked as a fragment, which need not refute anything".into());
        }
    }
    // A proof's `set-option` cannot take back what the user asked for.
    env.settings.require_false |= options.settings.require_false;
    env.finish_script(job.fragment)
}

/// Says what a proof without a problem has brought along. A `reference` is no excuse: the proof chose it.
fn note_trust(env: &mut Env, included: &[String]) {
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    let mut trusted = Vec::new();
    let assumptions = env.ledger.assumptions as usize;
    if assumptions > 0 {
        trusted.push(format!("{assumptions} assumption{}", plural(assumptions)));
    }
    let rules = env.rules().iter().filter(|rule| rule.own).count();
    if rules > 0 {
        trusted.push(format!("{rules} rule{} of its own", plural(rules)));
    }
    trusted.extend(included.iter().map(|file| format!("the file {file}")));
    trusted.push("its declarations".into());
    env.ledger.trusted.push(format!("no problem was given, so the proof is trusted for {}", trusted.join(", ")));
}

/// Lets the signature in use serve for a file of cvc5's that a proof includes.
fn stand_in(env: &mut Env, options: &Options, source: &Source) -> Result<()> {
    let mut why = "is not read";
    if let Source::File(path) = source {
        if options.strict_includes {
            expect_regular(path)?;
        }
        if !path.exists() {
            options.files.miss(path);
            why = "does not exist";
        }
    }
    let is_bundled = bundled_signature(Format::Cpc).is_some_and(|path| env.has_read(&Source::Bundled(path.into())));
    let signature = if is_bundled { "the bundled signature" } else { "the signature in use" };
    let note = format!("the proof includes {source}, which {why}: {signature} stands in for it");
    if env.ledger.trusted.last() != Some(&note) {
        env.ledger.trusted.push(note);
    }
    Ok(())
}

/// Whether this is one of the files that cvc5's own signature starts from.
pub(crate) fn names_cpc(source: &Source) -> bool {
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
fn guarded(env: &mut Env, options: &Options, problem: &mut Problem, declared: Mark, command: Sexp<'_>) -> Result<()> {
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
            source if env.has_read(&source) => Ok(()),
            source if names_cpc(&source) => stand_in(env, options, &source),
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
