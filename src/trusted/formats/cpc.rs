//! CPC, and Eunoia files in general. Held against a problem, a proof may add nothing that could change its meaning.

use super::{Job, Script, bundled_signature};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::read_definition;
use crate::trusted::eunoia::{
    AMONG_REALS, begin_file, declare_symbol, has_read, named_file, older_sort_type, read_sort, repeat_datatypes,
    sort_type,
};
use crate::trusted::eunoia::{Env, Layer, Source, count, list, parts, symbol};
use crate::trusted::files::expect_regular;
use crate::trusted::kernel::Term;
use crate::trusted::proof::Proof;
use crate::trusted::smtlib::{Definitions, Problem, Style, is_sort};
use crate::trusted::stream::{chunks, is_solver_talk};
use crate::trusted::syntax::{Enclosure, Mark, Sexp};
use crate::trusted::{Format, Options};

pub(crate) const STYLE: Style = Style { definitions: Definitions::Lambdas, keep_lets: false, symmetric: false };

pub(super) fn check(proof: &mut Proof, script: &mut Script, mut job: Job<'_>) -> Result<()> {
    let options = job.options;
    let is_fragment = job.is_fragment();
    let env = &mut proof.env;
    env.integers_adapt = job.problem.is_some() || env.symbols.theory_symbol(AMONG_REALS).is_some();
    // A proof from standard input includes files from the current folder.
    begin_file(env, Source::File(job.proof.path.clone().unwrap_or_default()));
    let command_count = if let Some(mut input) = job.problem.take() {
        script.forget_steps(env);
        let mut problem = Problem::read(env, &mut input, STYLE, options)?;
        problem.export_names(env)?;
        let declared = env.symbols.mark();
        for_each_command(proof, script, &mut job, |proof, script, command| {
            restricted_command(proof, script, options, &mut problem, declared, command)
        })?
    } else {
        check_without_problem(proof, script, &mut job)?
    };
    if command_count == 0 && !is_fragment {
        return Err(Error::new(ErrorKind::Rejected, format!("there is no proof in {}", job.proof.name)));
    }
    // A proof's `set-option` cannot take back what the user asked for.
    proof.env.settings.require_false |= options.settings.require_false;
    script.finish(&proof.env, is_fragment)
}

/// Runs and counts the commands of a proof, with or without cvc5's enclosing parentheses, up to a last `(exit)`.
fn for_each_command(
    proof: &mut Proof,
    script: &mut Script,
    job: &mut Job<'_>,
    mut run: impl FnMut(&mut Proof, &mut Script, Sexp<'_>) -> Result<()>,
) -> Result<usize> {
    let mut count = 0;
    let mut has_exited = false;
    for chunk in chunks(&mut job.proof, &proof.env.symbols.names, Enclosure::Dropped, || job.options.threads())? {
        for command in chunk?.items() {
            match command.head() {
                b"" | b"error" if is_solver_talk(command)? => {}
                _ if has_exited && proof.env.in_signature => return Ok(count),
                _ if has_exited => return Err(Error::malformed(command, "the proof goes on after `(exit)`")),
                b"exit" => has_exited = true,
                _ => {
                    count += 1;
                    run(proof, script, command)
                        .and_then(|()| proof.charge_command(|| command.chunk().bytes() + script.bytes()))
                        .map_err(|error| error.at(command))?;
                }
            }
        }
    }
    Ok(count)
}

/// Without a problem, a proof may use all of Eunoia. Gives the number of its commands.
fn check_without_problem(proof: &mut Proof, script: &mut Script, job: &mut Job<'_>) -> Result<usize> {
    let options = job.options;
    let is_signature = job.format == Format::Eunoia;
    proof.env.in_signature = is_signature;
    script.query = options.query;
    let mut included = Vec::new();
    let count = for_each_command(proof, script, job, |proof, script, command| {
        if command.head() == b"include" {
            let env = &mut proof.env;
            let source = named_file(env, list(command)?.nth(1).unwrap_or(command))?;
            let is_absent = matches!(&source, Source::File(path) if !path.exists());
            if is_absent && !is_signature && names_cpc(&source) {
                return stand_in(env, options, &source);
            }
            if !has_read(env, &source) {
                included.push(source.to_string());
            }
        }
        script.command(proof, command)
    })?;
    note_trust(&mut proof.env, proof.assumptions as usize, &included);
    if is_signature && !options.fragment {
        proof.env.notes.trusted.push("a Eunoia file is checked as a fragment, which need not refute anything".into());
    }
    Ok(count)
}

/// Says what a proof without a problem has brought along. A `reference` is no excuse: the proof chose it.
fn note_trust(env: &mut Env, assumptions: usize, included: &[String]) {
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    let mut trusted = Vec::new();
    if assumptions > 0 {
        trusted.push(format!("{assumptions} assumption{}", plural(assumptions)));
    }
    let rules = env.rules.all().iter().filter(|rule| rule.own).count();
    if rules > 0 {
        trusted.push(format!("{rules} rule{} of its own", plural(rules)));
    }
    trusted.extend(included.iter().map(|file| format!("the file {file}")));
    trusted.push("its declarations".into());
    env.notes.trusted.push(format!("no problem was given, so the proof is trusted for {}", trusted.join(", ")));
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
    let is_bundled = bundled_signature(Format::Cpc).is_some_and(|path| has_read(env, &Source::Bundled(path.into())));
    let signature = if is_bundled { "the bundled signature" } else { "the signature in use" };
    let note = format!("the proof includes {source}, which {why}: {signature} stands in for it");
    if env.notes.trusted.last() != Some(&note) {
        env.notes.trusted.push(note);
    }
    Ok(())
}

/// Whether this is one of the files that cvc5's own signature starts from.
pub(crate) fn names_cpc(source: &Source) -> bool {
    matches!(source, Source::File(path) if path.file_name().is_some_and(|name| name == "Cpc.eo" || name == "CpcExpert.eo"))
}

/// One command of a proof that has a problem, whose names were bound before `declared`.
fn restricted_command(
    proof: &mut Proof,
    script: &mut Script,
    options: &Options,
    problem: &mut Problem,
    declared: Mark,
    command: Sexp<'_>,
) -> Result<()> {
    let env = &mut proof.env;
    match command.head() {
        b"step" | b"step-pop" | b"assume-push" | b"echo" => script.command(proof, command),
        b"assume" => script.assume(proof, command, Some(problem)),
        b"define" => define(env, problem, declared, command),
        b"declare-const" => {
            let [_, name, sort] =
                parts(command, "(declare-const NAME SORT): a proof of a problem brings no attribute")?;
            let ty = read_sort(env, sort)?;
            declare(env, declared, name, ty)
        }
        b"declare-sort" => {
            let [_, name, arity] = parts(command, "(declare-sort NAME ARITY)")?;
            let ty = sort_type(env, arity, count(arity)?)?;
            declare(env, declared, name, ty)
        }
        b"declare-type" => {
            let (name, ty) = older_sort_type(env, command)?;
            declare(env, declared, name, ty)
        }
        b"declare-datatype" | b"declare-datatypes" => repeat_datatypes(env, command),
        b"include" => match named_file(env, parts::<2>(command, "(include FILE)")?[1])? {
            source if has_read(env, &source) => Ok(()),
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
    let originals: Vec<Term> = env.symbols.meanings_before(declared, key).collect();
    for &original in &originals {
        if env.kernel.type_of(original)? == Some(ty) {
            env.kernel.commit();
            if env.symbols.meaning(key) != Some(original) && !is_sort(env, original)? {
                env.symbols.bind(key, original);
            }
            return Ok(());
        }
    }
    let Some(&original) = originals.first() else { return declare_symbol(env, name, ty).map(drop) };
    let expected = env.type_of(name, original)?;
    Err(env.contrast(
        Error::rejected(name, format!("the problem declares `{}` with another sort", name.text())),
        expected,
        ty,
    ))
}

/// Defines a fresh name, or repeats one of the problem's definitions. cvc5 takes an asserted `(= f (lambda ...))` for one.
fn define(env: &mut Env, problem: &mut Problem, declared: Mark, command: Sexp<'_>) -> Result<()> {
    let mut items = list(command)?;
    items.next();
    let (name, term) = read_definition(env, command, items)?;
    let key = symbol(name)?;
    if let Some(earlier) = env.symbols.meaning(key).filter(|&earlier| earlier != term) {
        let originals: Vec<Term> = env.symbols.meanings_before(declared, key).collect();
        let mut repeated = false;
        for &original in &originals {
            repeated = repeated
                || problem.equivalent(env, original, term)?
                || problem.assertions.inline(env, original, term)?;
        }
        if !repeated {
            let owner = match env.symbols.meanings_in(Layer::Proof, key).next() {
                _ if !originals.is_empty() => "the problem",
                Some(_) => "the proof",
                None => "the signature",
            };
            let error = Error::rejected(command, format!("{owner} already gives `{}` another meaning", name.text()));
            return Err(env.contrast(error, earlier, term));
        }
    }
    env.symbols.bind(key, term);
    Ok(())
}
