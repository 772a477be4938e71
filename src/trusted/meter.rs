//! How far the check of one proof has come, for another thread to show.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub(crate) struct Meter {
    read: AtomicU64,
    done: AtomicU64,
    total: AtomicU64,
}

impl Meter {
    /// The bytes that were read, before they were decoded.
    pub(crate) fn read(&self) -> u64 {
        self.read.load(Relaxed)
    }

    /// For a format that is checked only after it is read: so many parts of so many are checked.
    #[inline]
    pub(crate) fn advance(&self, (done, total): (usize, usize)) {
        self.done.store(done as u64, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    /// What [`Meter::advance`] last said.
    pub(crate) fn checked(&self) -> Option<(u64, u64)> {
        let total = self.total.load(Relaxed);
        if total == 0 { None } else { Some((self.done.load(Relaxed), total)) }
    }
}

/// A stream whose bytes a meter counts.
pub(crate) struct Metered<R>(pub(crate) R, pub(crate) Arc<Meter>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Metered(stream, meter) = self;
        let length = stream.read(buffer)?;
        meter.read.fetch_add(length as u64, Relaxed);
        Ok(length)
    }
}
