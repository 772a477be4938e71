//! The part of a hover that takes the whole signature: a rule's soundness status, and the type of a definition.

use std::sync::Arc;

use super::worker::Job;
use crate::tools::display::printable;
use crate::tools::soundness::Record;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::find_rule;

pub(super) enum Question {
    Status(String),
    Type(String),
}

/// The signature that was last asked about, and the record of its proofs.
#[derive(Default)]
pub(super) struct Meanings(Option<(Job, Result<(Sandbox, Record)>)>);

impl Meanings {
    /// A line of Markdown. `given` is the record of the command line.
    pub(super) fn answer(&mut self, job: Job, question: &Question, given: Option<&Record>) -> Option<String> {
        self.0.take_if(|(last, _)| !Arc::ptr_eq(&last.file, &job.file) || !Arc::ptr_eq(&last.basis, &job.basis));
        let (job, loaded) = self.0.get_or_insert_with(|| {
            let loaded = job.whole_signature().and_then(|env| Ok((env, record(&job, given)?)));
            (job, loaded)
        });
        match (question, loaded) {
            (Question::Status(name), Ok((env, record))) => {
                job.supply(env);
                let rule = find_rule(env, name).ok()??;
                let (status, detail) = record.statuses(env, Some(job.basis.setting.format), &[rule]).pop()?;
                Some(format!("**{status}**: {}", printable(&detail)))
            }
            (Question::Status(_), Err(error)) => {
                Some(format!("**unknown**: the signature does not load: {}", printable(error.message())))
            }
            (Question::Type(name), Ok((env, _))) => {
                job.supply(env);
                let [term] = env.symbols.inner_meanings(name).collect::<Vec<_>>()[..] else { return None };
                env.kernel.budget.start_afresh();
                let ty = env.kernel.type_of(term).ok()?.filter(|&ty| env.kernel.terms.is_value(ty))?;
                Some(format!("type: `{}`", printable(&env.show(ty))))
            }
            (Question::Type(_), Err(_)) => None,
        }
    }
}

/// A copy of the bundled signatures may have its own records, beside each format's first file.
fn record(job: &Job, given: Option<&Record>) -> Result<Record> {
    let setting = &job.basis.setting;
    if let Some(record) = given {
        return Ok(record.clone());
    }
    if let Some(root) = setting.roots().first().filter(|_| setting.folder().is_some())
        && let path = root.sibling("proofs.jsonl").to_string()
        && std::path::Path::new(&path).is_file()
    {
        return Record::read(&path, &std::fs::read_to_string(&path).map_err(|error| Error::unreadable(&path, &error))?);
    }
    Record::bundled(setting.format)
}
