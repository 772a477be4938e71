//! Runs a command on some input, and leaves no process behind.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

/// The most bytes that are read of standard output, and that are kept of standard error.
const LONGEST: (u64, u64) = (1 << 30, 1 << 12);
const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// How long the pipes may stay open once every process that is known to have them has ended.
pub(crate) const LINGER: Duration = Duration::from_secs(1);

pub(crate) enum Ending {
    Exited(ExitStatus),
    Late,
    Flooded,
}

pub(crate) struct Output {
    pub(crate) ending: Ending,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

/// A process that is killed when this is dropped, with all that it has started.
pub(crate) struct Running {
    child: Child,
    /// A shell in the child's process group, which kills the group when its input ends. So the group also goes if
    /// Kanon is killed, or exits without unwinding.
    guard: Option<Child>,
}

impl Running {
    /// `command` is the path of a program, or else a program and its first arguments between spaces. No shell reads it.
    pub(crate) fn start(
        command: &str,
        flags: &[&str],
        input: Vec<u8>,
    ) -> io::Result<(Running, ChildStdout, ChildStderr)> {
        let mut words = if Path::new(command).is_file() { vec![command] } else { command.split_whitespace().collect() };
        words.extend(flags);
        let mut running = Running::spawn(Command::new(words[0]).args(&words[1..]))?;
        let Child { stdin, stdout, stderr, .. } = &mut running.child;
        let (Some(mut stdin), Some(stdout), Some(stderr)) = (stdin.take(), stdout.take(), stderr.take()) else {
            unreachable!("all three are pipes");
        };
        thread::Builder::new().spawn(move || stdin.write_all(&input))?;
        Ok((running, stdout, stderr))
    }

    /// `None` while the process runs.
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    fn spawn(command: &mut Command) -> io::Result<Running> {
        let guard = guard(command)?;
        match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => Ok(Running { child, guard }),
            Err(error) => {
                guard.into_iter().for_each(|mut guard| drop(guard.wait()));
                Err(error)
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Waiting closes the guard's input.
        let _ = self.guard.as_mut().map(Child::wait);
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(unix)]
fn guard(command: &mut Command) -> io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL 0"]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    let guard = shell.process_group(0).spawn()?;
    command.process_group(guard.id() as i32);
    Ok(Some(guard))
}

#[cfg(not(unix))]
fn guard(_: &mut Command) -> io::Result<Option<Child>> {
    Ok(None)
}

/// Waits for a command, as [`Running::start`] takes it, and gives all that it prints.
pub(crate) fn run(command: &str, flags: &[&str], input: &str, deadline: Option<Instant>) -> io::Result<Output> {
    let (mut running, stdout, stderr) = Running::start(command, flags, input.into())?;
    let stdout = collect(stdout, LONGEST.0, false)?;
    let stderr = collect(stderr, LONGEST.1, true)?;
    let mut printed = None;
    let ending = loop {
        match &printed {
            None => printed = stdout.recv_timeout(10 * POLL_INTERVAL).ok(),
            Some(_) => thread::sleep(POLL_INTERVAL),
        }
        if printed.as_ref().is_some_and(|bytes| bytes.len() as u64 == LONGEST.0) {
            break Ending::Flooded;
        } else if let Some(status) = running.status()? {
            break Ending::Exited(status);
        } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            break Ending::Late;
        }
    };
    drop(running);
    let stdout = printed.or_else(|| stdout.recv_timeout(LINGER).ok()).unwrap_or_default();
    Ok(Output { ending, stdout, stderr: stderr.recv_timeout(LINGER).unwrap_or_default() })
}

/// Reads the first bytes of a pipe on a thread of its own. With `drain`, it reads the rest too, to keep it flowing.
fn collect(mut pipe: impl Read + Send + 'static, most: u64, drain: bool) -> io::Result<mpsc::Receiver<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        let _ = pipe.by_ref().take(most).read_to_end(&mut bytes);
        let _ = sender.send(bytes);
        let _ = drain.then(|| io::copy(&mut pipe, &mut io::sink()));
    })?;
    Ok(receiver)
}
