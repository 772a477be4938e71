//! Checks a proof's steps on several threads.
//!
//! Each worker has a copy of everything. It reads every command, ahead of the main thread, checks every n-th, and
//! vouches for the steps that hold outright. The main thread checks all the others itself, so it finds each failure and
//! each hole, in order, as if it were alone.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::FrontEnd;
use crate::trusted::error::Result;
use crate::trusted::kernel::{Fact, Step, Voucher};
use crate::trusted::messages::Site;
use crate::trusted::proof::Proof;
use crate::trusted::syntax::Chunk;

/// The chunks that workers may be ahead.
const LEAD: usize = 8;
/// The time over which the main thread measures what its rules cost.
const PROBE: Duration = Duration::from_millis(20);
/// One command in this many is timed. It is prime, so that no pattern of steps keeps in step with it.
const SAMPLE: usize = 7;
const STACK: usize = 64 << 20;

/// What a thread does with the step that it has just read.
pub(super) enum Duty {
    Check,
    /// Checks it, and notes how long that took.
    Time(Duration),
    /// The main thread takes it on a worker's voucher.
    Accept(Option<Voucher>),
    /// A worker takes it unchecked, since it is another's turn.
    Skip,
    /// A worker checks it, and leaves a voucher if it holds outright. If not, it takes it unchecked.
    Vouch(Option<Voucher>),
}

impl Duty {
    #[inline]
    pub(super) fn carry_out(
        &mut self,
        proof: &mut Proof,
        site: Site<'_>,
        step: Step<'_>,
        check: impl FnOnce(&mut Proof) -> Result<Option<Fact>>,
    ) -> Result<Option<Fact>> {
        match self {
            Duty::Check => check(proof),
            Duty::Time(spent) => {
                let start = Instant::now();
                let fact = check(proof)?;
                *spent = start.elapsed();
                Ok(fact)
            }
            Duty::Accept(voucher) => {
                proof.steps += 1;
                let voucher = voucher.take().expect("a command is at most one step");
                let fact = proof.env.kernel.take_vouched(step, voucher);
                fact.map(Some).map_err(|rejection| proof.env.explain(rejection))
            }
            Duty::Skip => proof.skip_step(site, step),
            Duty::Vouch(voucher) => {
                let before = proof.env.kernel.tally();
                let Ok(fact) = check(proof) else { return proof.skip_step(site, step) };
                *voucher = proof.env.kernel.vouch(before);
                Ok(fact)
            }
        }
    }
}

/// How many threads check steps.
#[derive(Clone, Copy)]
pub(super) enum Threads {
    /// As many as pay, up to so many.
    AtMost(usize),
    #[cfg(test)]
    Exactly(usize),
}

struct Worker {
    /// Each chunk, with the number of its first commands that were read before the worker began.
    work: Sender<(Arc<Chunk>, usize)>,
    /// For each command whose turn it has, its voucher if it has one.
    vouchers: Receiver<Option<Voucher>>,
}

impl Worker {
    /// Starts the worker that has the commands at `place`, `place + threads`, ... from here on. It ends when the main
    /// thread stops listening, or at a command that it cannot read. If it cannot start, it vouches for nothing.
    fn start(proof: &Proof, front_end: &FrontEnd, place: usize, threads: usize) -> Worker {
        let mut front_end = FrontEnd { checks_assumptions: false, ..front_end.clone() };
        let mut proof = Proof::new(proof.env.clone());
        // Holes and the oracle are left to the main thread.
        proof.env.kernel.holes = Default::default();
        proof.env.kernel.oracle.refuter = None;
        let (work, chunks) = channel::<(Arc<Chunk>, usize)>();
        let (answers, vouchers) = channel();
        let run = move || {
            let mut turns = (0..threads).cycle();
            for (chunk, read) in chunks {
                for (command, turn) in chunk.items().skip(read).zip(&mut turns) {
                    let mut duty = if turn == place { Duty::Vouch(None) } else { Duty::Skip };
                    front_end.command(&mut proof, command, &mut duty).ok()?;
                    if let Duty::Vouch(voucher) = duty {
                        answers.send(voucher).ok()?;
                    }
                }
            }
            Some(())
        };
        std::thread::Builder::new().stack_size(STACK).spawn(run).ok();
        Worker { work, vouchers }
    }

    fn give(&self, chunk: &Arc<Chunk>, read: usize) {
        // A worker that has ended vouches for nothing more.
        self.work.send((chunk.clone(), read)).ok();
    }
}

/// Tells from the main thread's times how many threads pay.
struct Probe {
    start: Instant,
    checking: Duration,
    /// What the last measurement asked for. Two in a row must ask, or one pause to grow a table would double the memory.
    asked: usize,
}

impl Probe {
    fn new(start: Instant) -> Probe {
        Probe { start, checking: Duration::ZERO, asked: 1 }
    }

    /// Every thread reads everything, so there are as many as leave each with half as much checking as reading.
    /// The last core is the tokenizer's, unless that leaves each with more checking than reading.
    fn threads(&mut self, timed: Duration, now: Instant, wanted: Threads) -> usize {
        self.checking += timed * SAMPLE as u32;
        let elapsed = now - self.start;
        match wanted {
            #[cfg(test)]
            Threads::Exactly(threads) => threads,
            Threads::AtMost(_) if elapsed < PROBE => 1,
            Threads::AtMost(most) => {
                let checking = std::mem::take(&mut self.checking);
                self.start = now;
                let ratio = checking.div_duration_f64(elapsed.saturating_sub(checking));
                let asked = (most - 1).min((2.0 * ratio) as usize).max(most.min(ratio as usize));
                std::mem::replace(&mut self.asked, asked).min(asked)
            }
        }
    }
}

pub(super) fn run(
    proof: &mut Proof,
    front_end: &mut FrontEnd,
    mut chunks: impl Iterator<Item = Result<Chunk>>,
    wanted: Threads,
) -> Result<()> {
    let mut probe = Probe::new(Instant::now());
    while let Some(chunk) = chunks.next() {
        let chunk = Arc::new(chunk?);
        for (position, command) in chunk.items().enumerate() {
            let timed = position % SAMPLE == 0 && !matches!(wanted, Threads::AtMost(1));
            let mut duty = if timed { Duty::Time(Duration::ZERO) } else { Duty::Check };
            front_end.command(proof, command, &mut duty)?;
            if let Duty::Time(spent) = duty
                && let threads @ 2.. = probe.threads(spent, Instant::now(), wanted)
            {
                return together(proof, front_end, (chunk.clone(), position + 1), chunks, threads);
            }
        }
    }
    Ok(())
}

/// Runs the rest of a proof: what is left of a chunk after so many commands, and then the other chunks.
fn together(
    proof: &mut Proof,
    front_end: &mut FrontEnd,
    first: (Arc<Chunk>, usize),
    chunks: impl Iterator<Item = Result<Chunk>>,
    threads: usize,
) -> Result<()> {
    let workers: Vec<Worker> = (0..threads - 1).map(|place| Worker::start(proof, front_end, place, threads)).collect();
    let mut rest = std::iter::once(Ok(first)).chain(chunks.map(|chunk| Ok((Arc::new(chunk?), 0)))).fuse();
    let (mut given, mut turns) = (VecDeque::<Result<(Arc<Chunk>, usize)>>::new(), (0..threads).cycle());
    loop {
        while given.len() < LEAD
            && given.back().is_none_or(Result::is_ok)
            && let Some(next) = rest.next()
        {
            next.iter().for_each(|(chunk, read)| workers.iter().for_each(|worker| worker.give(chunk, *read)));
            given.push_back(next);
        }
        let Some((chunk, read)) = given.pop_front().transpose()? else { return Ok(()) };
        for (command, turn) in chunk.items().skip(read).zip(&mut turns) {
            // The last turn is the main thread's own.
            let mut duty = match workers.get(turn).map(|worker| worker.vouchers.recv()) {
                Some(Ok(voucher @ Some(_))) => Duty::Accept(voucher),
                _ => Duty::Check,
            };
            front_end.command(proof, command, &mut duty)?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::formats::Job;
    use crate::trusted::verdict::Evidence;
    use crate::trusted::{Error, Format, Hole, Input, Options, Outcome, Signature, Verdict};

    /// A long proof in which a subproof, a rewrite and a hole keep coming, and in which these rounds have a wrong step.
    fn proof(wrong: &[usize], end: &str) -> String {
        let round = |n: usize| {
            let literal = if wrong.contains(&n) { "(not q)" } else { "q" };
            format!(
                "(anchor :step s{n}) (assume a (and p q)) (step t (cl {literal}) :rule and :premises (a))
                 (step s{n} (cl (not (and p q)) {literal}) :rule subproof)
                 (step r{n} (cl (= (= p p) true)) :rule rare_rewrite :args (\"eq-refl\" p))
                 (step h{n} (cl q) :rule hole) (step u{n} (cl q) :rule magic)\n"
            )
        };
        (0..600).map(round).collect::<String>() + "(step end (cl) :rule hole)" + end
    }

    fn report(text: &str, keep_going: bool, threads: usize) -> (Verdict, u64, Vec<Hole>, Vec<Error>) {
        let problem = Input::bytes("p.smt2", "(declare-const p Bool) (declare-const q Bool)").open().ok();
        let text = Input::bytes("p.alethe", text).open().unwrap();
        let job = Job { options: &Options::default(), format: Format::Alethe, proof: text, problem, deadline: None };
        let mut proof = Proof { keep_going, allowed: vec!["magic".into()], ..Signature::bundled(Format::Alethe).proof };
        let read = super::super::check_with(&mut proof, job, Threads::Exactly(threads));
        let evidence = read.map(|()| proof.env.kernel.certify(false).map(Evidence::Kernel));
        let outcome = Outcome::of(&mut proof, evidence);
        (outcome.verdict(), outcome.steps, outcome.holes, outcome.errors)
    }

    /// The most threads asked for, when the timed commands of successive measurements take these shares of the time.
    fn threads(shares: &[f64], cores: usize) -> usize {
        let start = Instant::now();
        let mut probe = Probe::new(start);
        let asked = shares
            .iter()
            .zip(1..)
            .map(|(share, round)| probe.threads(PROBE.mul_f64(*share), start + PROBE * round, Threads::AtMost(cores)));
        asked.max().unwrap().max(1)
    }

    #[test]
    fn workers_start_for_costly_rules_and_not_for_one_pause() {
        assert_eq!(threads(&[0.01, 0.12, 0.12], 2), 2);
        assert_eq!(threads(&[0.14, 0.14], 8), 8);
        assert_eq!(threads(&[0.05, 0.05, 0.05], 8), 1);
        assert_eq!(threads(&[1.0, 0.01, 1.0, 0.01], 8), 1);
    }

    #[test]
    fn the_report_does_not_depend_on_the_threads() {
        let cases = [
            (proof(&[], ""), false, Verdict::Incomplete),
            (proof(&[], "(step cut"), false, Verdict::Invalid),
            (proof(&[300, 301, 302], ""), false, Verdict::Invalid),
            (proof(&[301, 302, 599], "(step cut"), false, Verdict::Invalid),
            (proof(&[1, 2, 3, 4, 5, 598], ""), true, Verdict::Invalid),
        ];
        for (proof, keep_going, verdict) in cases {
            let alone = report(&proof, keep_going, 1);
            assert_eq!((alone.0, alone.3.len() == 6), (verdict, keep_going));
            for threads in [2, 3, 4] {
                assert_eq!(report(&proof, keep_going, threads), alone);
            }
        }
    }
}
