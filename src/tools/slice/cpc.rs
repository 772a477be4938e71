//! A CPC step with its premises as assumptions. Steps need not state conclusions, so the proof is checked up to it.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::Split;
use crate::search::notation::Printer;
use crate::tools::commands::{is_assumption, is_step, item, premises, source};
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Source};
use crate::trusted::eunoia::{begin_file, named_file};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Enclosure, Name, Reader, Sexp};

pub(super) fn slice(env: &mut Sandbox, split: &Split<'_>, path: PathBuf, is_signature: bool) -> Result<String> {
    begin_file(env, Source::File(path));
    env.in_signature = is_signature;
    env.keep_going();
    let (mut supposed, mut includes) = (Vec::new(), String::new());
    for &command in split.before {
        match command.head() {
            b"assume-push" => supposed.extend(item(command, 1)),
            b"step-pop" => drop(supposed.pop()),
            b"include" => match named_file(env, item(command, 1).unwrap_or(command))?.absolute() {
                Source::File(path) if !path.exists() => continue,
                file => includes += &format!("(include \"{}\")\n", file.to_string().replace('"', "\"\"")),
            },
            _ => {}
        }
        env.command(command).map_err(|error| error.at(command))?;
    }
    let discharged = supposed.pop().filter(|_| split.step.head() == b"step-pop");
    let (context, mut seen) = (env.context()?, FxHashSet::default());
    let mut assumptions = Vec::new();
    for name in discharged.into_iter().chain(premises(split.step)).filter(|name| seen.insert(name.name())) {
        let unknown = || {
            Error::input(format!("the premise {} failed or is not in scope, so what it says is unknown", name.text()))
        };
        let word = if assumptions.is_empty() && discharged.is_some() { "assume-push" } else { "assume" };
        assumptions.push((
            format!("{word} {}", source(name)),
            name.name().and_then(|name| env.formula_named(name)).ok_or_else(unknown)?,
        ));
    }
    // What a rule sees of the other assumptions in force.
    let open = env
        .kernel
        .terms
        .elements(Term::CONS, context)
        .zip(1..)
        .map(|(formula, n)| (format!("assume @context{n}"), formula));
    assumptions.splice(..0, open.collect::<Vec<_>>());

    let mut printer = Printer::exact(&mut env.kernel);
    let mut body = printer.share(&assumptions.iter().map(|&(_, formula)| formula).collect::<Vec<_>>(), "@shared");
    for (start, formula) in assumptions {
        body += &format!("({start} {})\n", printer.print(formula));
    }
    body += &format!("{}\n", source(split.step));
    Ok(includes + &declarations(env, split.before, &body)? + &body)
}

/// The declarations and definitions that the text needs, in their order.
fn declarations(env: &Env, commands: &[Sexp<'_>], text: &str) -> Result<String> {
    let mut needed = FxHashSet::<Name>::default();
    for chunk in Reader::new(text.as_bytes(), "the slice", &env.symbols.names, Enclosure::Kept) {
        needed.extend(chunk?.items().flat_map(Sexp::descendants).filter_map(Sexp::name));
    }
    let mut kept = Vec::new();
    for &command in commands.iter().rev().filter(|&&command| !is_step(command) && !is_assumption(command)) {
        let mut names = command.descendants().filter_map(Sexp::name).skip(1);
        let wanted = match command.head() {
            b"declare-datatype" | b"declare-datatypes" => names.any(|name| needed.contains(&name)),
            b"declare-consts" | b"set-option" => true,
            b"include" | b"reference" | b"echo" | b"push" | b"pop" | b"reset" | b"exit" => false,
            _ => names.next().is_some_and(|name| needed.contains(&name)),
        };
        if wanted {
            needed.extend(command.descendants().filter_map(Sexp::name));
            kept.push(format!("{}\n", source(command)));
        }
    }
    Ok(kept.into_iter().rev().collect())
}
