//! Cuts one step out of a large proof, or draws the steps that lead to it.

mod alethe;
mod cpc;

use rustc_hash::FxHashMap;

use super::commands::{attribute, is_assumption, is_step, item, own_name, premises};
use crate::Format;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::formats::Job;
use crate::trusted::stream::chunks;
use crate::trusted::syntax::{Chunk, Enclosure, Name, Sexp};

/// The commands of a proof up to the chosen step, which is the last, and those after it.
struct Split<'a> {
    before: &'a [Sexp<'a>],
    step: Sexp<'a>,
    after: &'a [Sexp<'a>],
}

/// A file that `check --fragment` reads, with only this step to check. With `dot`, a Graphviz graph.
pub(crate) fn slice(env: &mut Sandbox, mut job: Job<'_>, step: &str, dot: bool) -> Result<String> {
    let format = job.format;
    if !matches!(format, Format::Cpc | Format::Eunoia | Format::Alethe) {
        return Err(Error::input("only CPC and Alethe proofs have named steps"));
    }
    let all: Vec<Chunk> =
        chunks(&mut job.proof, &env.symbols.names, Enclosure::Dropped, || 1)?.collect::<Result<_>>()?;
    let commands: Vec<Sexp<'_>> = all.iter().flat_map(Chunk::items).filter(|item| item.list().is_some()).collect();
    let name = env.symbols.names.intern(step);
    let position = commands.iter().position(|&command| is_step(command) && own_name(command) == Some(name));
    let position = position.ok_or_else(|| Error::input(format!("there is no step {step} in {}", job.proof.name)))?;
    let split = Split { before: &commands[..position], step: commands[position], after: &commands[position + 1..] };
    match format {
        _ if dot => Ok(graph(&commands[..=position])),
        Format::Alethe => Ok(alethe::slice(&split)),
        _ => cpc::slice(env, &split, job.proof.path.unwrap_or_default(), format == Format::Eunoia),
    }
}

/// The last command, and all that it depends on.
fn graph(commands: &[Sexp<'_>]) -> String {
    let (mut latest, mut needs) = (FxHashMap::<Name, usize>::default(), Vec::new());
    let mut scopes = Vec::<(Option<Name>, Vec<usize>)>::new();
    for (position, &command) in commands.iter().enumerate() {
        let mut own: Vec<usize> =
            premises(command).filter_map(|premise| latest.get(&premise.name()?).copied()).collect();
        let closes_anchor =
            is_step(command) && scopes.last().is_some_and(|(step, _)| step.is_some() && *step == own_name(command));
        match command.head() {
            b"anchor" => scopes.push((attribute(command, b":step").and_then(Sexp::name), Vec::new())),
            b"assume-push" => scopes.push((None, vec![position])),
            b"assume" => {
                scopes.last_mut().filter(|scope| scope.0.is_some()).into_iter().for_each(|scope| scope.1.push(position))
            }
            word if word == b"step-pop" || closes_anchor => {
                own.extend(
                    scopes.pop().into_iter().flat_map(|scope| scope.1).chain(closes_anchor.then(|| position - 1)),
                );
            }
            _ => {}
        }
        latest.extend(
            own_name(command).filter(|_| is_step(command) || is_assumption(command)).map(|name| (name, position)),
        );
        own.sort_unstable();
        own.dedup();
        needs.push(own);
    }
    let escaped = |text: &str| {
        crate::tools::display::printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let (mut wanted, mut lines) = (vec![false; commands.len()], Vec::new());
    for (position, &command) in commands.iter().enumerate().rev() {
        if wanted[position] || position + 1 == commands.len() {
            needs[position].iter().for_each(|&premise| wanted[premise] = true);
            lines.extend(needs[position].iter().map(|premise| format!("  n{premise} -> n{position};")));
            let [name, rule] = [item(command, 1), attribute(command, b":rule").or(item(command, 0))]
                .map(|word| word.map_or(String::new(), |word| escaped(&word.text())));
            let shape = if is_step(command) { "box" } else { "ellipse" };
            lines.push(format!(
                "  n{position} [shape={shape}, label=\"{name}\\n{rule}\", tooltip=\"{}\"];",
                escaped(&command.excerpt())
            ));
        }
    }
    lines.reverse();
    format!("digraph proof {{\n{}\n}}\n", lines.join("\n"))
}
