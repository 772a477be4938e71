//! Ends the process at its limits where the checker cannot notice them itself: in a blocked read, or outside the kernel.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::trusted::kernel::Limit;
use crate::trusted::syntax::locked;
use crate::{Options, Report};

/// The time that the checker has to stop by itself, which lets it end the solvers that it started.
const GRACE: Duration = Duration::from_millis(500);

static LAST_WORD: Mutex<()> = Mutex::new(());

/// The right to print the verdict. Only one thread ever gets it: it is held until the process ends.
pub(super) fn last_word() {
    std::mem::forget(locked(&LAST_WORD));
}

/// Under `ulimit -v` an allocation can fail. Rust then says so and aborts, and this makes that exit code 2.
pub(super) fn catch_aborts() {
    let _ = signal_hook::flag::register_conditional_shutdown(
        signal_hook::consts::SIGABRT,
        2,
        Arc::new(AtomicBool::new(true)),
    );
}

pub(super) fn start(options: &Options, print: impl FnOnce(&Report) + Send + 'static) {
    let (timeout, memory, start) = (options.timeout, options.max_memory, Instant::now());
    if timeout.is_none() && memory.is_none() {
        return;
    }
    let watch = move || {
        let limit = loop {
            if timeout.is_some_and(|timeout| start.elapsed() > timeout.saturating_add(GRACE)) {
                break Limit::Time;
            } else if memory
                .is_some_and(|most| memory_stats::memory_stats().is_some_and(|used| used.physical_mem > most))
            {
                break Limit::Memory;
            }
            std::thread::sleep(Duration::from_millis(5));
        };
        last_word();
        print(&Report { seconds: start.elapsed().as_secs_f64(), ..Report::of_error(limit.into()) });
        std::process::exit(2);
    };
    let _ = std::thread::Builder::new().spawn(watch);
}
