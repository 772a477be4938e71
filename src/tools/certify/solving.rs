//! The output of all the calls of a solver on one route, as one stream.
//!
//! A solver that fails ends the stream. What the checker then makes of the rest is overruled by that failure.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::answers::{Answer, Answers};
use super::call::{Call, Event};
use super::inputs::Inputs;
use super::solver::Solver;
use crate::tools::locked;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::Stream;

/// The lines of standard error that a message shows.
const SHOWN: usize = 3;

pub(super) struct Solving(Arc<Shared>);

struct Shared {
    calls: Mutex<Calls>,
    /// Set once the check is over. A thread of it that reads ahead may still have the stream.
    is_closed: AtomicBool,
}

struct Calls {
    solver: Solver,
    flags: Vec<&'static str>,
    inputs: Inputs,
    /// The query of each call that is yet to start. `None` is for all.
    waiting: VecDeque<Option<usize>>,
    current: Option<Call>,
    /// The number of answers when the current call has ended.
    due: usize,
    answers: Answers,
    copy: Option<File>,
    deadline: Option<Instant>,
    failure: Option<Error>,
}

/// What the solver has done.
pub(super) struct Solved {
    pub(super) answers: Vec<Answer>,
    /// Its first `(error ...)`.
    pub(super) complaint: Option<String>,
    pub(super) failure: Option<Error>,
    /// Its output, if that was to be copied and is whole.
    pub(super) copy: Option<File>,
}

impl Solving {
    /// Nothing is started until the stream is read.
    pub(super) fn new(
        solver: &Solver,
        flags: &[&'static str],
        inputs: &Inputs,
        copy: Option<File>,
        deadline: Option<Instant>,
    ) -> Solving {
        let waiting = if inputs.is_split_for(solver) {
            inputs.queries.iter().copied().map(Some).collect()
        } else {
            [None].into()
        };
        let calls = Calls {
            solver: solver.clone(),
            flags: flags.to_vec(),
            inputs: inputs.clone(),
            waiting,
            current: None,
            due: 0,
            answers: Answers::new(inputs.is_dimacs()),
            copy,
            deadline,
            failure: None,
        };
        Solving(Arc::new(Shared { calls: Mutex::new(calls), is_closed: AtomicBool::new(false) }))
    }

    pub(super) fn stream(&self) -> Stream {
        Box::new(Reader { shared: self.0.clone(), block: VecDeque::new() })
    }

    /// Lets the solver run to its end if `waits`, or if it has given every answer. Otherwise it is stopped.
    pub(super) fn finish(self, waits: bool) -> Solved {
        self.0.is_closed.store(true, Ordering::Relaxed);
        let mut calls = locked(&self.0.calls);
        let is_whole = waits || calls.answers.all.len() == calls.inputs.queries.len();
        while is_whole && calls.next_block().is_some() {}
        calls.stop();
        let failure = calls.failure.take();
        let copy = calls.copy.take().filter(|_| is_whole && failure.is_none());
        let mut answers = std::mem::take(&mut calls.answers);
        answers.all.truncate(calls.inputs.queries.len());
        Solved { answers: answers.all, complaint: answers.error, failure, copy }
    }
}

struct Reader {
    shared: Arc<Shared>,
    block: VecDeque<u8>,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.is_empty()
            && !self.shared.is_closed.load(Ordering::Relaxed)
            && let Some(block) = locked(&self.shared.calls).next_block()
        {
            self.block = block.into();
        }
        self.block.read(buffer)
    }
}

impl Calls {
    /// `None` at the end. It may be empty.
    fn next_block(&mut self) -> Option<Vec<u8>> {
        if self.current.is_none() && self.waiting.is_empty() {
            return None;
        }
        match self.go_on() {
            Ok(block) => Some(block),
            Err(error) => {
                self.stop();
                self.failure = Some(error);
                None
            }
        }
    }

    fn stop(&mut self) {
        self.current = None;
        self.waiting.clear();
    }

    fn go_on(&mut self) -> Result<Vec<u8>> {
        let Solver { name, command, .. } = &self.solver;
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let lack = if self.answers.all.len() < self.due { "its answer" } else { "the end of its proof" };
            let message = format!("the time limit is reached: {name} was stopped before {lack}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let unrunnable = |error: io::Error| Error::input(format!("cannot run the solver `{command}`: {error}"));
        let Some(call) = &mut self.current else {
            let query = self.waiting.pop_front().expect("a call is running or waiting");
            self.due += if query.is_some() { 1 } else { self.inputs.queries.len() };
            let text = self.inputs.text(&self.solver, query);
            self.current = Some(Call::start(command, &self.flags, text).map_err(unrunnable)?);
            return Ok(Vec::new());
        };
        let block = match call.next_event().map_err(unrunnable)? {
            Event::Block(block) => block,
            Event::End(status, stderr) => {
                self.current = None;
                self.end_call(status, &stderr)?;
                if self.waiting.is_empty() { Vec::new() } else { b"\n".to_vec() }
            }
        };
        self.answers.scan(&block);
        if self.answers.all.len() > self.due {
            return Err(Error::input(format!("{} gives more answers than there are queries", self.solver.name)));
        }
        if let Some(copy) = &mut self.copy {
            copy.write_all(&block).map_err(|error| Error::unwritable("the copy of the proof", &error))?;
        }
        Ok(block)
    }

    fn end_call(&mut self, status: ExitStatus, stderr: &[u8]) -> Result<()> {
        let name = self.solver.name;
        let is_well = status.code().is_some_and(|code| self.solver.may_exit_with(code, self.answers.has_refused));
        self.answers.end(is_well);
        let count = self.answers.all.len();
        let mut error = Error::input(match self.inputs.queries.get(count) {
            _ if !is_well => format!("{name} failed ({status})"),
            _ if count >= self.due => return Ok(()),
            Some(query) if self.inputs.queries.len() > 1 => format!("{name} ended with no answer to query {query}"),
            _ => format!("{name} ended with no answer"),
        });
        if let Some(complaint) = self.answers.error.take() {
            error = error.note("it reports", complaint);
        }
        let stderr = String::from_utf8_lossy(stderr);
        let lines: Vec<&str> = stderr.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        for &line in &lines[lines.len().saturating_sub(SHOWN)..] {
            error = error.note("it prints", line);
        }
        Err(error)
    }
}
