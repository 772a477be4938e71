//! MonoSAT's certificates: DRAT with theory lemmas, for a GNF problem.
//!
//! This folder reads the problem, and never the certificate. A search reads that, and replays it on a [`GnfTheory`].
//!
//! | file | what it decides |
//! | --- | --- |
//! | `theory` | which clauses hold in the theory, and that the problem is refuted |
//! | `witness` | whether an assignment is a witness, and which bound it then proves |
//! | `definition`, `arguments` | the clauses that the signature gives for a line |
//! | `gnf`, `vocabulary` | the clauses, graphs, vectors and lines of a file |

mod arguments;
pub(crate) mod definition;
pub(crate) mod gnf;
mod theory;
mod vocabulary;
mod witness;

use std::path::Path;

use self::gnf::Gnf;
use self::vocabulary::GnfSymbols;
use super::Job;
use crate::trusted::Options;
use crate::trusted::clausal::{Conclusion, DratSearch, NamedText, Wording};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::files::{expect_regular, sibling};
use crate::trusted::proof::Proof;
pub(crate) use theory::GnfTheory;
pub(crate) use witness::Witness;

/// Replays a certificate.
pub(crate) trait TheorySearch {
    /// Gives the theory back once [`GnfTheory::refute`] has succeeded. The lifetime, which the search cannot choose,
    /// keeps out the theory, the definitions and the witnesses of any other problem.
    fn replay<'a>(&self, theory: GnfTheory<'a>, files: SolverFiles<'_>) -> Result<GnfTheory<'a>>;
}

/// What MonoSAT wrote. No verdict rests on it.
pub(crate) struct SolverFiles<'a> {
    pub(crate) certificate: Vec<u8>,
    /// Flows and cuts. Empty if there is no such file.
    pub(crate) support: Vec<u8>,
    pub(crate) wording: Wording<'a>,
}

pub(in crate::trusted) fn check(
    proof: &mut Proof,
    mut job: Job<'_>,
    drat: &dyn DratSearch,
    search: &dyn TheorySearch,
) -> Result<Conclusion> {
    let env = &mut proof.env;
    let problem_file = job.problem.take().ok_or_else(|| job.lacks_problem())?;
    let problem_name = problem_file.name.clone();
    let proof_name = job.proof.name.clone();
    let proof_path = job.proof.path.clone();
    let text = problem_file.read_all()?;
    let certificate = job.proof.read_all()?;
    let wording = drat
        .wording(NamedText { name: &problem_name, text: &text }, NamedText { name: &proof_name, text: &certificate })?;

    let symbols = GnfSymbols::of(env)?;
    let mut gnf = Gnf::read(env, &symbols, &problem_name, &text, job.options.query)?;
    drop(text);
    note_query(env, &gnf);
    if let Some((name, text)) = read_beside(env, proof_path.as_deref(), "ecnf") {
        gnf.add_new_atoms(env, &symbols, &name, &text);
    }
    let support = match &job.options.witnesses {
        Some(path) => env.loader.files.read(path)?,
        None => read_beside(env, proof_path.as_deref(), "support").map(|(_, text)| text).unwrap_or_default(),
    };

    let budget = env.kernel.budget.clone();
    let stop = |_| budget.is_late();
    let files = SolverFiles { certificate, support, wording };
    let theory = search.replay(GnfTheory::new(env, &symbols, &gnf, &stop), files);
    let theory = theory.map_err(|error| excuse(error, &gnf, job.options))?;
    let Some((refuted, steps)) = theory.into_refutation() else {
        return Err(Error::input("nothing failed, and yet the problem is not refuted"));
    };
    proof.steps = steps as u64;
    proof.assumptions = gnf.formula.len() as u64;
    Ok(Conclusion::Refutation(refuted))
}

/// Says which question the verdict answers, where the file asks more than whether all of it is satisfiable.
fn note_query(env: &mut Env, gnf: &Gnf) {
    let Some(query) = gnf.queries.last() else { return };
    let line = query.line;
    if !query.is_last {
        env.notes
            .trusted
            .push(format!("the problem is the whole file, which goes on after the `solve` of line {line}"));
    } else if !query.assumptions.is_empty() {
        env.notes.trusted.push(format!("the problem includes the assumptions of the `solve` of line {line}"));
    } else if gnf.queries.len() > 1 {
        env.notes.trusted.push(format!("the problem is that of the `solve` of line {line}"));
    }
}

/// A certificate that fails is not blamed if it may be meant to show something else.
fn excuse(error: Error, gnf: &Gnf, options: &Options) -> Error {
    let has_other_assumptions = gnf.queries.iter().any(|query| !query.is_last && !query.assumptions.is_empty());
    if error.is_decisive() && has_other_assumptions && options.query.is_none() {
        error.blame(ErrorKind::Input).note("note", "it may answer an earlier `solve`: say which with --query")
    } else if error.is_decisive() && options.fragment {
        error.blame(ErrorKind::Input).note("note", "a certificate is checked as a refutation, also under --fragment")
    } else {
        error
    }
}

/// The name and the content of a file that lies beside the proof. The check can do without it.
fn read_beside(env: &mut Env, proof: Option<&Path>, extension: &str) -> Option<(String, Vec<u8>)> {
    let path = sibling(proof?, &[extension])?;
    match expect_regular(&path).and_then(|()| env.loader.files.read(&path)) {
        Ok(text) => Some((path.to_string_lossy().into_owned(), text)),
        Err(error) => {
            env.notes.warn(error.message().to_owned());
            None
        }
    }
}

/// Runs a test on the theory of a GNF text, under the bundled signature.
#[cfg(test)]
pub(crate) fn with_theory(text: &str, test: impl FnOnce(GnfTheory<'_>)) {
    let env = &mut crate::trusted::Signature::bundled(crate::trusted::Format::Smmt).proof.env;
    let symbols = GnfSymbols::of(env).unwrap();
    let gnf = Gnf::read(env, &symbols, "test.gnf", text.as_bytes(), None).unwrap();
    test(GnfTheory::new(env, &symbols, &gnf, &|_| false));
}
