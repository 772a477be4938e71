//! The steps of a proof, and their places in its text.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::terms::{Node, Terms};
use crate::trusted::syntax::{Location, Sexp};

/// A proof's text. A place in it is the offset of a byte.
pub(super) struct Text {
    pub(super) name: String,
    pub(super) bytes: Arc<[u8]>,
    line_starts: Vec<usize>,
}

impl Text {
    pub(super) fn new(name: &str, bytes: Arc<[u8]>) -> Text {
        let line_starts = [0].into_iter().chain(memchr::memchr_iter(b'\n', &bytes).map(|at| at + 1)).collect();
        Text { name: name.to_owned(), bytes, line_starts }
    }

    /// `None` for a place in another file.
    pub(super) fn offset(&self, location: &Location) -> Option<usize> {
        let start = self.line_starts.get((location.line as usize).checked_sub(1)?)?;
        (location.file == self.name).then(|| start + (location.column as usize).saturating_sub(1))
    }

    /// What tells the place of each part of this expression, in constant time.
    pub(super) fn origin(&self, whole: Sexp<'_>) -> Option<Origin> {
        Some(Origin { address: whole.source().as_ptr().addr(), offset: self.offset(&whole.location())? })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    address: usize,
    offset: usize,
}

impl Origin {
    pub(super) fn span(self, part: Sexp<'_>) -> Range<usize> {
        let start = self.offset + (part.source().as_ptr().addr() - self.address);
        start..start + part.source().len()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Assumption,
    /// An assumption that a later step discharges.
    Hypothesis,
    Holds,
    Fails,
    Hole,
    /// A hole that the oracle has proved.
    Filled,
    /// A lemma of a skeleton that nothing rests on, and so is not proved.
    Unused,
    Unchecked,
}

#[derive(Serialize)]
pub(super) struct Step {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    /// A position in [`Outline::rules`].
    pub(super) rule: usize,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) status: Status,
    /// Earlier steps: those that it cites, and then what it takes from the scope that it closes.
    pub(super) premises: Vec<usize>,
    #[serde(rename = "args", skip_serializing_if = "Vec::is_empty")]
    pub(super) arguments: Vec<Node>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) formula: Option<Node>,
    #[serde(rename = "ns")]
    pub(super) nanoseconds: u64,
    /// Whether the conclusion rests on it.
    pub(super) core: bool,
    #[serde(skip)]
    pub(super) span: Range<usize>,
    /// How many of the premises it cites; `None` if it also cites a name that no step has.
    #[serde(skip)]
    pub(super) cited: Option<usize>,
    /// The positions, among its premises and in order, of those that it is known to hold without.
    #[serde(skip)]
    pub(super) idle: Vec<usize>,
    #[serde(skip)]
    pub(super) is_local: bool,
}

impl Step {
    /// A step without a name goes by its place.
    pub(super) fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("{}:{}", self.line, self.column))
    }
}

/// A rule as a step names it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RuleName {
    pub(super) written: String,
    /// The rule that the step's first argument names, as in Alethe's named rewrites.
    pub(super) inner: Option<String>,
}

impl RuleName {
    pub(super) fn label(&self) -> String {
        match &self.inner {
            Some(inner) => format!("{} {inner}", self.written),
            None => self.written.clone(),
        }
    }
}

pub(super) struct Outline {
    pub(super) text: Arc<Text>,
    pub(super) steps: Vec<Step>,
    pub(super) terms: Terms,
    pub(super) rules: Vec<RuleName>,
    pub(super) conclusion: Option<usize>,
    rule_positions: FxHashMap<RuleName, usize>,
    /// The step that starts at each place, or that a claim there is about.
    pub(super) starts: FxHashMap<usize, usize>,
}

impl Outline {
    pub(super) fn new(text: Arc<Text>) -> Outline {
        Outline {
            text,
            steps: Vec::new(),
            terms: Terms::default(),
            rules: Vec::new(),
            conclusion: None,
            rule_positions: FxHashMap::default(),
            starts: FxHashMap::default(),
        }
    }

    pub(super) fn rule(&mut self, name: RuleName) -> usize {
        *self.rule_positions.entry(name).or_insert_with_key(|name| {
            self.rules.push(name.clone());
            self.rules.len() - 1
        })
    }

    /// Adds a step that is not checked, and of which nothing more is known yet.
    pub(super) fn add(&mut self, span: Range<usize>, name: Option<Sexp<'_>>, rule: Sexp<'_>) -> &mut Step {
        let line = self.text.line_starts.partition_point(|&start| start <= span.start);
        let rule = self.rule(RuleName { written: rule.text().into_owned(), inner: None });
        self.starts.insert(span.start, self.steps.len());
        self.steps.push(Step {
            name: name.map(|name| name.text().into_owned()),
            rule,
            line,
            column: span.start - self.text.line_starts[line - 1] + 1,
            status: Status::Unchecked,
            premises: Vec::new(),
            arguments: Vec::new(),
            formula: None,
            nanoseconds: 0,
            core: false,
            span,
            cited: None,
            idle: Vec::new(),
            is_local: false,
        });
        self.steps.last_mut().expect("it was just added")
    }

    pub(super) fn step_at(&self, location: &Location) -> Option<usize> {
        self.starts.get(&self.text.offset(location)?).copied()
    }

    /// The innermost step that has this place. A step comes after those inside it.
    pub(super) fn step_around(&self, location: &Location) -> Option<usize> {
        let offset = self.text.offset(location)?;
        self.step_at(location).or_else(|| self.steps.iter().position(|step| step.span.contains(&offset)))
    }

    pub(super) fn mark_core(&mut self) {
        let mut pending = Vec::from_iter(self.conclusion);
        while let Some(position) = pending.pop() {
            let step = &mut self.steps[position];
            if step.core || step.status == Status::Unused {
                continue;
            }
            step.core = true;
            for (number, &premise) in step.premises.iter().enumerate() {
                if step.idle.binary_search(&number).is_err() {
                    pending.push(premise);
                }
            }
        }
    }
}
