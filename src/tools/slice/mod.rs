//! Cuts one step out of a large proof.

mod alethe;
mod cpc;

use super::commands::{is_step, own_name};
use crate::Format;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::formats::Job;
use crate::trusted::stream::chunks;
use crate::trusted::syntax::{Chunk, Enclosure, Sexp};

/// The commands of a proof up to the chosen step, which is the last, and those after it.
struct Split<'a> {
    before: &'a [Sexp<'a>],
    step: Sexp<'a>,
    after: &'a [Sexp<'a>],
}

/// A file that `check --fragment` reads, with only this step to check.
pub(crate) fn slice(env: &mut Sandbox, mut job: Job<'_>, step: &str) -> Result<String> {
    let format = job.format;
    if !matches!(format, Format::Cpc | Format::Eunoia | Format::Alethe) {
        return Err(Error::input("only CPC and Alethe proofs have slices"));
    }
    let all: Vec<Chunk> =
        chunks(&mut job.proof, &env.symbols.names, Enclosure::Dropped, || 1)?.collect::<Result<_>>()?;
    let commands: Vec<Sexp<'_>> = all.iter().flat_map(Chunk::items).filter(|item| item.list().is_some()).collect();
    let name = env.symbols.names.intern(step);
    let position = commands.iter().position(|&command| is_step(command) && own_name(command) == Some(name));
    let position = position.ok_or_else(|| Error::input(format!("there is no step {step} in {}", job.proof.name)))?;
    let split = Split { before: &commands[..position], step: commands[position], after: &commands[position + 1..] };
    match format {
        Format::Alethe => Ok(alethe::slice(&split)),
        _ => cpc::slice(env, &split, job.proof.path.unwrap_or_default(), format == Format::Eunoia),
    }
}
