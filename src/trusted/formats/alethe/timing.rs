//! Guesses how many threads pay, from the share of its time that the main thread spends in rules.
//!
//! No verdict rests on this file: `workers` gives the same report for any number of threads, started at any command.

use std::time::{Duration, Instant};

/// The time that one measurement takes.
const WINDOW: Duration = Duration::from_millis(20);
/// One command in this many is timed. It is prime, so that no pattern of steps keeps in step with it.
const SAMPLE: usize = 7;

/// How many threads may check steps.
#[derive(Clone, Copy)]
pub(super) enum Threads {
    /// As many as pay, up to so many.
    AtMost(usize),
    #[cfg(test)]
    Exactly(usize),
}

pub(super) struct ThreadEstimate {
    allowed: Threads,
    /// When this measurement began, and how much of the time since then went into rules.
    start: Instant,
    checking: Duration,
    /// What the last measurement asked for. Two in a row must ask, or one pause to grow a table would double the
    /// memory.
    asked: usize,
}

impl ThreadEstimate {
    pub(super) fn new(allowed: Threads, start: Instant) -> ThreadEstimate {
        ThreadEstimate { allowed, start, checking: Duration::ZERO, asked: 1 }
    }

    /// Whether to time the command at this position of its chunk.
    #[inline]
    pub(super) fn wants_time_of(&self, position: usize) -> bool {
        position.is_multiple_of(SAMPLE) && !matches!(self.allowed, Threads::AtMost(1))
    }

    /// Takes the time of one command's rule, and gives the number of threads to go on with.
    pub(super) fn threads(&mut self, timed: Duration, now: Instant) -> usize {
        self.checking += timed * SAMPLE as u32;
        match self.allowed {
            Threads::AtMost(_) if now - self.start < WINDOW => 1,
            Threads::AtMost(most) => self.end_measurement(now, most),
            #[cfg(test)]
            Threads::Exactly(threads) => threads,
        }
    }

    /// Every thread reads everything, so there are as many as leave each with half as much checking as reading.
    /// The last core is the tokenizer's, unless that leaves each with more checking than reading.
    fn end_measurement(&mut self, now: Instant, most: usize) -> usize {
        let reading = (now - self.start).saturating_sub(self.checking);
        let ratio = self.checking.div_duration_f64(reading);
        let sparing_a_core = (most - 1).min((2.0 * ratio) as usize);
        let on_every_core = most.min(ratio as usize);
        let asked = sparing_a_core.max(on_every_core);
        let agreed = asked.min(self.asked);
        *self = ThreadEstimate { asked, ..ThreadEstimate::new(self.allowed, now) };
        agreed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The most threads asked for, when the timed commands of successive measurements take these shares of the time.
    fn threads(shares: &[f64], cores: usize) -> usize {
        let start = Instant::now();
        let mut estimate = ThreadEstimate::new(Threads::AtMost(cores), start);
        let mut most = 1;
        for (&share, round) in shares.iter().zip(1..) {
            most = most.max(estimate.threads(WINDOW.mul_f64(share), start + WINDOW * round));
        }
        most
    }

    #[test]
    fn workers_start_for_costly_rules_and_not_for_one_pause() {
        assert_eq!(threads(&[0.01, 0.12, 0.12], 2), 2);
        assert_eq!(threads(&[0.14, 0.14], 8), 8);
        assert_eq!(threads(&[0.05, 0.05, 0.05], 8), 1);
        assert_eq!(threads(&[1.0, 0.01, 1.0, 0.01], 8), 1);
    }
}
