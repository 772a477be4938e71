//! The searches' rows of `--stats`.

use std::sync::Mutex;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::trusted::syntax::locked;

/// How much one rule, program or phase was used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Usage {
    /// Its name.
    pub name: String,
    /// Its steps or calls.
    pub count: u64,
    /// The time in it. A rule's includes its programs', and a program's does not include those that it calls.
    pub seconds: f64,
}

impl Usage {
    pub(crate) fn new(name: impl Into<String>, count: u64, time: Duration) -> Usage {
        Usage { name: name.into(), count, seconds: time.as_secs_f64() }
    }
}

/// Totals by name, in order of first mention.
#[derive(Default)]
pub(crate) struct Phases(Mutex<Vec<Usage>>);

impl Phases {
    pub(crate) fn add(&self, name: &str, count: usize, time: Duration) {
        let mut rows = locked(&self.0);
        match rows.iter_mut().find(|row| row.name == name) {
            Some(row) => (row.count, row.seconds) = (row.count + count as u64, row.seconds + time.as_secs_f64()),
            None => rows.push(Usage::new(name, count as u64, time)),
        }
    }

    pub(crate) fn take(&self) -> Vec<Usage> {
        std::mem::take(&mut locked(&self.0))
    }
}
