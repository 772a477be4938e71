//! One call of a solver, whose output is taken block by block and never waited for long.

use std::io::{self, Read};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::search::lemmas::process::{LINGER, Running};

const BLOCK: usize = 1 << 16;
/// After a smaller block, the pipe is left to fill for a moment.
const SMALL_BLOCK: usize = 1 << 12;
const PAUSE: Duration = Duration::from_millis(3);
/// The blocks that a solver may be ahead of the checker.
const AHEAD: usize = 256;
/// The bytes that are kept of the end of standard error.
const LAST_WORDS: usize = 1 << 10;
const WAIT: Duration = Duration::from_millis(10);

pub(super) struct Call {
    state: State,
    blocks: Receiver<Vec<u8>>,
    stderr: Receiver<Vec<u8>>,
}

enum State {
    Running(Running),
    /// With the time of the last block. A process that has left the group can hold the pipe open.
    Exited(ExitStatus, Instant),
}

pub(super) enum Event {
    /// It is empty if nothing has come for a moment.
    Block(Vec<u8>),
    /// With the end of standard error.
    End(ExitStatus, Vec<u8>),
}

impl Call {
    pub(super) fn start(command: &str, flags: &[&str], input: Vec<u8>) -> io::Result<Call> {
        let (running, stdout, stderr) = Running::start(command, flags, input)?;
        let (sender, blocks) = mpsc::sync_channel(AHEAD);
        thread::Builder::new().spawn(move || for_each_block(stdout, |block| sender.send(block.to_vec()).is_ok()))?;
        let (sender, last_words) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut kept = Vec::new();
            for_each_block(stderr, |block| {
                kept.extend(block);
                kept.drain(..kept.len().saturating_sub(LAST_WORDS));
                true
            });
            sender.send(kept)
        })?;
        Ok(Call { state: State::Running(running), blocks, stderr: last_words })
    }

    pub(super) fn next_event(&mut self) -> io::Result<Event> {
        if let State::Running(running) = &mut self.state
            && let Some(status) = running.status()?
        {
            // This kills what the solver has left behind, and so closes the pipes.
            self.state = State::Exited(status, Instant::now());
        }
        match (self.blocks.recv_timeout(WAIT), &mut self.state) {
            (Ok(block), State::Running(_)) => return Ok(Event::Block(block)),
            (Ok(block), State::Exited(_, last)) => {
                *last = Instant::now();
                return Ok(Event::Block(block));
            }
            (Err(RecvTimeoutError::Disconnected), State::Running(_)) => thread::sleep(WAIT / 10),
            (Err(RecvTimeoutError::Timeout), State::Running(_)) => {}
            (Err(RecvTimeoutError::Timeout), State::Exited(_, last)) if last.elapsed() < LINGER => {}
            (Err(_), State::Exited(status, _)) => {
                return Ok(Event::End(*status, self.stderr.recv_timeout(LINGER).unwrap_or_default()));
            }
        }
        Ok(Event::Block(Vec::new()))
    }
}

/// Reads a pipe until it ends, or until `take` wants no more.
fn for_each_block(mut pipe: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = vec![0; BLOCK];
    loop {
        match pipe.read(&mut buffer) {
            Ok(length) if length > 0 && take(&buffer[..length]) => {
                // cvc5 writes its log a few bytes at a time. To be woken for each would add half to its time.
                if length < SMALL_BLOCK {
                    thread::sleep(PAUSE);
                }
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}
