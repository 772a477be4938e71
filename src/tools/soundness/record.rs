//! What has been proved of rules, each under a digest of the rule and of all that it calls.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::conditions::Proof;
use super::digest::digests;
use crate::Format;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::RuleId;
use crate::trusted::syntax::Location;

const VERSION: u32 = 1;

/// One line of a record.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    version: u32,
    pub(crate) rule: String,
    digest: String,
    /// `proved`, `bounded` or `unproved`.
    result: String,
    /// The bound, or why there is no proof.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    detail: String,
    /// For what is not proved: the number of solvers that were tried, and the seconds of each.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    effort: Option<(usize, f64)>,
}

impl Entry {
    pub(crate) fn new(rule: &str, digest: String, proof: &Proof, effort: (usize, f64)) -> Entry {
        let (result, detail, effort) = match proof {
            Proof::Proved => ("proved", "", None),
            Proof::Bounded(bound) => ("bounded", bound.as_str(), Some(effort)),
            Proof::Unproved(reason) => ("unproved", reason.as_str(), Some(effort)),
        };
        Entry { version: VERSION, rule: rule.to_owned(), digest, result: result.into(), detail: detail.into(), effort }
    }

    pub(crate) fn proof(&self) -> Proof {
        match self.result.as_str() {
            "proved" => Proof::Proved,
            "bounded" => Proof::Bounded(self.detail.clone()),
            _ => Proof::Unproved(self.detail.clone()),
        }
    }

    /// Whether so many solvers with so many seconds can be expected to do no better.
    pub(crate) fn settles(&self, (solvers, seconds): (usize, f64)) -> bool {
        self.effort.is_none_or(|effort| effort.0 >= solvers && effort.1 >= seconds)
    }
}

/// The entry of each rule.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Record(BTreeMap<String, Entry>);

impl Record {
    pub(crate) fn read(name: &str, text: &str) -> Result<Record> {
        let mut record = Record::default();
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
            let broken = |reason: String| Error::input(reason).located(Location::new(name, number, 1));
            match serde_json::from_str::<Entry>(line) {
                Ok(entry) if entry.version <= VERSION => record.insert(entry),
                Ok(_) => return Err(broken("this record is by a later version of Kanon".into())),
                Err(error) => return Err(broken(format!("this is no line of a record of proofs: {error}"))),
            }
        }
        Ok(record)
    }

    /// That of the bundled signature.
    pub(crate) fn bundled(format: Format) -> Result<Record> {
        let text = match format {
            Format::Alethe => include_str!("../../../signatures/alethe/proofs.jsonl"),
            Format::Resolute => include_str!("../../../signatures/resolute/proofs.jsonl"),
            _ => include_str!("../../../signatures/cpc/proofs.jsonl"),
        };
        Record::read("proofs.jsonl", text)
    }

    /// The entry of a rule, unless that has changed since.
    pub(crate) fn get(&self, rule: &str, digest: &str) -> Option<&Entry> {
        self.0.get(rule).filter(|entry| entry.digest == digest)
    }

    pub(crate) fn insert(&mut self, entry: Entry) {
        self.0.insert(entry.rule.clone(), entry);
    }

    pub(crate) fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.0.retain(|rule, _| is_kept(rule));
    }

    /// For each rule, a word for what is known of it, and what that covers or why it is no more.
    pub(crate) fn statuses(
        &self,
        env: &Sandbox,
        format: Option<Format>,
        rules: &[RuleId],
    ) -> Vec<(&'static str, String)> {
        let digests = digests(env, format.unwrap_or(Format::Cpc), rules);
        let status = |rule: &RuleId| match self.get(&env.rules.info(*rule).name, &digests[rule]).map(Entry::proof) {
            _ if env.kernel.forms(*rule).all(|form| form.sorry) => ("hole", "its steps are not checked".into()),
            Some(Proof::Proved) => ("proved", "every step".into()),
            Some(Proof::Bounded(bound)) => ("bounded", bound),
            Some(Proof::Unproved(reason)) => ("unproved", reason),
            None => ("unknown", "the record has no entry for the rule as it is now".into()),
        };
        rules.iter().map(status).collect()
    }

    pub(crate) fn text(&self) -> String {
        self.0.values().map(|entry| serde_json::to_string(entry).unwrap_or_default() + "\n").collect()
    }
}
