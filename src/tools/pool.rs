//! Shares a list of jobs among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::trusted::error::{Error, Result};

/// Works on the items on at most `threads` threads, each with `stack` bytes of stack.
/// `done` gets each result as it comes, with its item's position. The work stops if `done` fails.
pub(crate) fn run<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    stack: usize,
    work: impl Fn(&T) -> R + Sync,
    mut done: impl FnMut(usize, R) -> Result<()>,
) -> Result<()> {
    let (next, work) = (&AtomicUsize::new(0), &work);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads.min(items.len())) {
            let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let run = move || {
                positions.take_while(|&i| i < items.len()).try_for_each(|i| sender.send((i, work(&items[i]))).ok())
            };
            std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, run).map_err(Error::no_thread)?;
        }
        receiver.into_iter().try_for_each(|(position, result)| done(position, result))
    })
}
