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
        Some((self.done.load(Relaxed), self.total.load(Relaxed))).filter(|&(_, total)| total > 0)
    }
}

/// A stream whose bytes a meter counts.
pub(crate) struct Metered<R>(pub(crate) R, pub(crate) Arc<Meter>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| _ = self.1.read.fetch_add(length as u64, Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Input, Options, Verdict, check};

    /// The share of a valid proof that its meter last called checked.
    fn share(name: &str, proof: String, problem: &str) -> Option<f64> {
        let input = Input::bytes(name, proof.clone());
        let meter = input.meter();
        assert_eq!(check(&Options::default(), input, Some(Input::bytes("problem", problem))).verdict, Verdict::Valid);
        assert_eq!(meter.read(), proof.len() as u64);
        meter.checked().map(|(done, total)| done as f64 / total as f64)
    }

    #[test]
    fn formats_that_are_read_first_say_how_much_is_checked() {
        let square = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";
        let lrat: String = (5..1030).map(|number| format!("{number} 1 0 1 2 0\n")).collect();
        let both = "(declare-const p Bool) (assert p) (assert (not p)) (check-sat)";
        let resolute = "(res p (assume p) (res (not p) (assume (not p)) (not- (not p))))";
        for (name, proof, problem) in [
            ("x.drat", "1 0\n0\n".to_owned(), square),
            ("x.lrat", lrat + "2000 0 5 3 4 0\n", square),
            ("x.resolute", resolute.to_owned(), both),
        ] {
            assert!(share(name, proof, problem).is_some_and(|share| share > 0.0 && share <= 1.0), "{name}");
        }
        let alethe = "(assume a p) (assume b (not p)) (step c (cl) :rule resolution :premises (a b))";
        assert_eq!(share("x.alethe", alethe.to_owned(), both), None);
    }
}
