//! MonoSAT's certificates: DRAT with theory lemmas, for a GNF problem.
//!
//! | file | what it decides | trusted |
//! | --- | --- | --- |
//! | `gnf`, `vocabulary`, `definition` | the clauses that the signature gives for a line | yes |
//! | `bound` | whether an assignment is a witness, and what it then proves | yes |
//! | `theory` | the axioms from which the LRAT checker derives a lemma | yes |
//! | `witness`, `network`, `support`, `gaps` | which witness or lemma to try | no |

mod bound;
mod definition;
mod gaps;
mod gnf;
mod network;
mod support;
#[cfg(test)]
mod tests;
mod theory;
mod vocabulary;
mod witness;

use std::io::Write;
use std::path::Path;

use self::gaps::Explainer;
use self::gnf::Problem;
use self::support::Support;
use self::theory::Theory;
use self::vocabulary::Vocabulary;
use super::{Job, dimacs};
use crate::trusted::clausal::{self, Dialect, Lit, Prover, Refutation};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::files::{expect_regular, sibling};
use crate::trusted::input::Opened;
use crate::trusted::proof::Proof;

/// How much of a problem is searched for a line that DIMACS has not.
const SAMPLE: usize = 1 << 26;

/// A certificate that holds.
struct Checked {
    problem: Problem,
    /// How many of the variables are the problem's own.
    own: usize,
    refutation: Refutation,
    /// It has derived the refutation's theory lemmas.
    prover: Prover,
}

pub(in crate::trusted) fn check(
    proof: &mut Proof,
    job: Job<'_>,
    files: Option<&std::sync::Mutex<(Vec<u8>, Vec<u8>)>>,
) -> Result<clausal::Refuted> {
    let checked = run(&mut proof.env, job)?;
    proof.steps = checked.refutation.steps().len() as u64;
    proof.assumptions = checked.problem.formula.ids().len() as u64;
    if let Some(files) = files {
        let (cnf, drat) = &mut *files.lock().expect("no other thread has it");
        elaborate(checked, cnf, drat)?;
    }
    Ok(clausal::Refuted(()))
}

/// Checks a certificate, and writes it without theories: the problem's clauses with the definitions and bounds that
/// were used, and a DRAT refutation of those.
fn elaborate(checked: Checked, cnf: &mut dyn Write, drat: &mut dyn Write) -> Result<()> {
    let Checked { problem: Problem { variables, formula, .. }, own, refutation, prover } = checked;
    let greatest = (0..own).map(|variable| variables.number(Lit::new(variable, true))).max().unwrap_or(0);
    if greatest > i64::from(i32::MAX) {
        return Err(Error::input(format!("variable {greatest} is too great for other checkers to read")));
    }
    let name = |literal: Lit| match literal.variable().checked_sub(own) {
        None => variables.number(literal),
        Some(new) => (greatest + 1 + new as i64) * if literal.is_positive() { 1 } else { -1 },
    };
    clausal::write_joined((&formula, &refutation), &prover, &name, cnf, drat)
        .map_err(|error| Error::input(format!("cannot write the result: {error}")))
}

fn run(env: &mut Env, mut job: Job<'_>) -> Result<Checked> {
    let gnf = job.needed_problem(env, &["gnf"])?;
    let (names, path) = ([gnf.name.clone(), job.proof.name.clone()], job.proof.path.clone());
    let (gnf, certificate) = (gnf.read_all()?, job.proof.read_all()?);
    let located = dimacs::explainer([&names[0], &names[1], ""], &gnf, &certificate)?;
    let vocabulary = Vocabulary::of(env)?;
    let mut problem = Problem::read(env, &vocabulary, &names[0], &gnf)?;
    let own = problem.variables.count();
    let beside = |extension| path.as_deref().and_then(|proof| sibling(proof, &[extension]));
    if let Some((path, text)) = beside("ecnf").and_then(|path| advice(env, &path).map(|text| (path, text))) {
        problem.extend(env, &vocabulary, &path.to_string_lossy(), &text);
    }
    let witnesses = match &job.options.witnesses {
        Some(path) => env.loader.files.read(path)?,
        None => beside("support").and_then(|path| advice(env, &path)).unwrap_or_default(),
    };
    let proof = clausal::read_drat(&certificate, Dialect::Theory, &mut problem.variables).map_err(&located)?;
    drop((gnf, certificate));

    let budget = env.kernel.budget.clone();
    let stop = |_| budget.is_late();
    let theory = Theory::new(env, &vocabulary, &problem, Support::read(witnesses), &stop)?;
    let mut explainer = Explainer::new(theory, job.options.no_trim);
    let refutation = explainer.refute(&proof)?.map_err(located)?;
    let Theory { prover, proved, .. } = explainer.theory;
    if !refutation.theory_lemmas().iter().all(|lemma| proved.contains(lemma)) {
        return Err(Error::new(ErrorKind::Rejected, "the trimmed proof has a theory lemma that was not derived"));
    }
    Ok(Checked { problem, own, refutation, prover })
}

/// The content of a file that lies beside the proof. The check can do without it.
fn advice(env: &mut Env, path: &Path) -> Option<Vec<u8>> {
    let text = expect_regular(path).and_then(|()| env.loader.files.read(path));
    text.map_err(|error| env.notes.warn(error.message().to_owned())).ok()
}

/// Whether a problem that is no S-expression is GNF rather than plain DIMACS.
pub(crate) fn is_gnf(problem: &mut Opened) -> Result<bool> {
    Ok(problem.extension() == "gnf" || gnf::has_theory_line(problem.peek(SAMPLE)?))
}

/// Whether a GNF file lies beside this proof.
pub(crate) fn has_sibling(proof: &Opened) -> bool {
    let beside = |extension| proof.path.as_deref().and_then(|path| sibling(path, &[extension])).is_some();
    beside("gnf") && (proof.extension() == "proof" || !beside("cnf") && proof.extension() == "drat")
}

/// For work on no file in particular.
impl From<clausal::Error> for Error {
    fn from(error: clausal::Error) -> Error {
        dimacs::explain(error, ["the problem", "the proof", ""])
    }
}
