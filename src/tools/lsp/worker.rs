//! The threads that evaluate, so that the thread that answers never does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::document::{Basis, Document};
use super::library::{File, Library};
use super::names::Scope;
use crate::Options;
use crate::tools::checker;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::files::Files;

/// Room for the search, whose recursion is bounded.
const STACK: usize = 64 << 20;
/// The time to load a signature, or to go through a file, and the memory of one checker.
const TIME: Duration = Duration::from_secs(20);
const MEMORY: usize = 256 << 20;

type Task<S> = Box<dyn FnOnce(&mut S) + Send>;

/// A thread that does tasks in turn, with a state that lasts between them.
pub(super) struct Worker<S>(mpsc::Sender<Task<S>>);

impl<S: Default + 'static> Worker<S> {
    pub(super) fn start() -> Result<Worker<S>> {
        let (sender, tasks) = mpsc::channel::<Task<S>>();
        let work = move || {
            let mut state = S::default();
            for task in tasks {
                // The panic has been printed. It costs one task, and whatever the state had saved.
                if catch_unwind(AssertUnwindSafe(|| task(&mut state))).is_err() {
                    state = S::default();
                }
            }
        };
        std::thread::Builder::new().stack_size(STACK).spawn(work).map_err(Error::no_thread)?;
        Ok(Worker(sender))
    }

    pub(super) fn give(&self, task: impl FnOnce(&mut S) + Send + 'static) {
        self.0.send(Box::new(task)).expect("a worker outlives its tasks' panics");
    }
}

/// Calls its job off when it is dropped.
pub(super) struct Ticket(Arc<AtomicBool>);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A file and all that it rests on, as they were at one moment.
#[derive(Clone)]
pub(super) struct Job {
    pub(super) file: Arc<File>,
    pub(super) basis: Arc<Basis>,
    pub(super) scopes: im::Vector<Scope>,
    files: Files,
    is_off: Arc<AtomicBool>,
}

impl Job {
    pub(super) fn new(document: &Document, library: &Library) -> Job {
        Job {
            file: document.file.clone(),
            basis: document.basis.clone(),
            scopes: document.scopes.clone(),
            files: library.snapshot(),
            is_off: Arc::default(),
        }
    }

    pub(super) fn ticket(&self) -> Ticket {
        Ticket(self.is_off.clone())
    }

    pub(super) fn is_off(&self) -> bool {
        self.is_off.load(Ordering::Relaxed)
    }

    /// The options with the job's files and limits.
    pub(super) fn complete(&self, options: Options) -> Options {
        Options { files: self.files.clone(), timeout: Some(TIME), max_memory: Some(MEMORY), ..options }
    }

    /// Gives the same to a checker that an earlier job has made.
    pub(super) fn supply(&self, env: &mut Sandbox) {
        env.read_through(self.files.clone());
        env.kernel.budget.deadline = Some(Instant::now() + TIME);
    }

    pub(super) fn whole_signature(&self) -> Result<Sandbox> {
        checker::whole_signature(&self.complete(self.basis.setting.options.clone()), self.basis.setting.format)
    }
}
