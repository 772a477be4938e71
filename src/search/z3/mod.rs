//! Translates Z3's proof terms to CPC. Only the check of that text can give `valid`.
//!
//! | file | job |
//! | --- | --- |
//! | `proof`, `terms` | reads the steps, and Z3's own symbols |
//! | `script` | the commands of CPC, and their text |
//! | `translator` | the order of the steps, hypotheses, and what becomes of a step that fails |
//! | `assertions` | finds the assertion that Z3 has read otherwise |
//! | `direct`, `equations`, `quantifiers` | the steps that need no search |
//! | `definitions` | skolem functions and names |
//! | `oracle` | the other steps |

mod assertions;
mod definitions;
mod direct;
mod equations;
mod oracle;
mod proof;
mod quantifiers;
mod script;
mod terms;
mod translator;

use super::Phases;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::formats::{Job, cpc};
use crate::trusted::input::Opened;
use crate::trusted::smtlib::Problem;
use crate::trusted::syntax::{Enclosure, Reader};
use crate::trusted::{Hole, Options, Sandbox};
use translator::Translator;

/// Which rules a translation may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    /// Any of the signature.
    Bundled,
    /// Only cvc5's. The text also repeats the problem's declarations, as cvc5 does.
    Portable,
}

pub(crate) struct Translation {
    pub(crate) text: Vec<u8>,
    /// The steps of Z3 that the refutation needs, and how many of them are assertions.
    pub(crate) steps: u64,
    pub(crate) assertions: u64,
    /// The name of each hole of the text, with the step of Z3 that it stands for, and why that is not proved.
    pub(crate) holes: Vec<(String, Hole, String)>,
    /// Under `--keep-going`, the steps that are wrong.
    pub(crate) failures: Vec<Error>,
}

/// The job's problem is not read, but this one.
pub(crate) fn translate(
    env: &mut Sandbox,
    job: Job<'_>,
    mut problem: Opened,
    rules: Rules,
    phases: &Phases,
) -> Result<Translation> {
    let Job { options, proof: mut file, deadline, .. }: Job<'_> = job;
    env.kernel.budget.deadline = deadline;
    let signature_end = env.kernel.terms.len();
    let mut problem = Problem::read(env, &mut problem, cpc::STYLE, options)?;
    let reader = Reader::new(file.take_stream(), &file.name, &env.symbols.names, Enclosure::Kept).within(file.memory);
    let chunks = reader.collect::<std::result::Result<Vec<_>, _>>()?;
    let Some(proof) = proof::read(env, &mut problem.reader, chunks.iter().flat_map(|chunk| chunk.items()))? else {
        return Err(Error::new(ErrorKind::Rejected, format!("there is no proof in {}", file.name)));
    };
    let mut translator = Translator::new(env, problem, &proof, options, rules, phases);
    translator.run()?;
    translator.finish(signature_end)
}

/// The options under which the translation is checked. Its holes have been tried, so only a solver can do more.
pub(crate) fn options_for_translation(options: &Options) -> Options {
    let mut own = options.clone();
    own.oracle.fill_holes = options.oracle.solver.is_some();
    own.oracle.no_builtin_provers = true;
    own
}
