//! Writes the pages. Each is one file: its markup, style and scripts from `page/`, and its data as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::outline::Step;
use super::rules::Rulebook;
use super::terms::Terms;
use super::{View, errors};
use crate::tools::batch::Record;
use crate::{Error, Format, Verdict};

const FRAME: &str = include_str!("page/frame.html");
const STYLE: &str = include_str!("page/style.css");
const COMMON: &str = include_str!("page/common.js");
const PROOF_SCRIPTS: [&str; 5] = [
    COMMON,
    include_str!("page/terms.js"),
    include_str!("page/formula.js"),
    include_str!("page/step.js"),
    include_str!("page/proof.js"),
];

/// `Proof` in `page/step.js` says the same.
#[derive(Serialize)]
struct ProofData<'a> {
    file: &'a str,
    problem: Option<&'a str>,
    format: Format,
    verdict: Verdict,
    seconds: f64,
    notes: &'a [String],
    failures: Vec<Failure<'a>>,
    conclusion: Option<usize>,
    steps: &'a [Step],
    terms: &'a Terms,
    #[serde(flatten)]
    rulebook: Rulebook,
}

#[derive(Serialize)]
struct Failure<'a> {
    step: Option<usize>,
    error: &'a Error,
}

pub(crate) fn write_proof_page(view: &View, out: &mut dyn Write) -> io::Result<()> {
    let View { report, outline, .. } = view;
    let data = ProofData {
        file: &outline.text.name,
        problem: view.problem.as_deref(),
        format: view.format,
        verdict: report.verdict,
        seconds: report.seconds,
        notes: &report.notes,
        failures: view.failures.iter().zip(errors(report)).map(|(&step, error)| Failure { step, error }).collect(),
        conclusion: outline.conclusion,
        steps: &outline.steps,
        terms: &outline.terms,
        rulebook: match &view.sandbox {
            Some(sandbox) => Rulebook::of_signature(outline, sandbox),
            None => Rulebook::of_z3(outline),
        },
    };
    write_page(out, include_str!("page/proof.html"), &PROOF_SCRIPTS, &data)
}

pub(crate) fn write_batch_page(records: &[Record], out: &mut dyn Write) -> io::Result<()> {
    let records: Vec<Record> = records.iter().map(Record::without_digests).collect();
    write_page(out, include_str!("page/batch.html"), &[COMMON, include_str!("page/batch.js")], &records)
}

/// Input gets into a page only as the data, and the scripts put it into the document only as text.
fn write_page(out: &mut dyn Write, body: &str, scripts: &[&str], data: &impl Serialize) -> io::Result<()> {
    for line in FRAME.lines() {
        match line.trim() {
            "<!-- style -->" => writeln!(out, "<style>\n{STYLE}</style>")?,
            "<!-- body -->" => out.write_all(body.as_bytes())?,
            "<!-- data -->" => {
                // JSON has a `<` only inside a string. Without one, nothing can end the element or start a comment.
                let json = serde_json::to_string(data)?.replace('<', "\\u003c");
                writeln!(out, "<script id=\"data\" type=\"application/json\">{json}</script>")?;
            }
            "<!-- scripts -->" => writeln!(out, "<script type=\"module\">\n{}</script>", scripts.join("\n"))?,
            _ => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}
