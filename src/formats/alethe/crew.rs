//! Checks a proof's steps on several threads.
//!
//! Each helper has a copy of everything. It reads every command, ahead of the main thread, checks every n-th, and
//! vouches for the steps that hold outright. The main thread checks all the others itself, so it finds each failure and
//! each hole, in order, as if it were alone.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::Proof;
use crate::error::Result;
use crate::eunoia::{Env, Ledger, Site};
use crate::kernel::{Fact, Step};
use crate::syntax::Chunk;

/// The chunks that helpers may be ahead.
const LEAD: usize = 8;
/// The time over which the main thread measures what its rules cost.
const PROBE: Duration = Duration::from_millis(20);
/// One command in this many is timed. It is prime, so that no pattern of steps keeps in step with it.
const SAMPLE: usize = 7;
const STACK: usize = 64 << 20;

/// What a thread does with the step that it has just read.
pub(super) enum Share {
    /// Checks it.
    Own,
    /// Checks it, and notes how long that took.
    Timed(Duration),
    /// Takes it unchecked.
    Granted,
    /// Checks it, and notes whether it holds outright. If not, takes it unchecked.
    Trial(bool),
}

impl Share {
    #[inline]
    pub(super) fn check(
        &mut self,
        env: &mut Env,
        site: Site<'_>,
        step: Step<'_>,
        check: impl FnOnce(&mut Env) -> Result<Option<Fact>>,
    ) -> Result<Option<Fact>> {
        match self {
            Share::Own => check(env),
            Share::Timed(spent) => {
                let start = Instant::now();
                check(env).inspect(|_| *spent = start.elapsed())
            }
            Share::Granted => {
                env.ledger.steps += 1;
                env.grant(site, step)
            }
            Share::Trial(holds) => {
                let holes = env.ledger.holes.len();
                check(env).inspect(|_| *holds = env.ledger.holes.len() == holes).or_else(|_| env.grant(site, step))
            }
        }
    }
}

/// How many threads check steps.
#[derive(Clone, Copy)]
pub(super) enum Size {
    /// As many as pay, up to so many.
    AtMost(usize),
    #[cfg(test)]
    Exactly(usize),
}

struct Helper {
    /// Each chunk, with the number of its first commands that were read before the helper began.
    work: Sender<(Arc<Chunk>, usize)>,
    /// For each command of its share, whether it vouches for it.
    vouches: Receiver<bool>,
}

impl Helper {
    /// Starts the helper that has the commands at `place`, `place + threads`, ... from here on. It ends when the main
    /// thread stops listening, or at a command that it cannot read. If it cannot start, it vouches for nothing.
    fn start(env: &Env, proof: &Proof, place: usize, threads: usize) -> Helper {
        let (mut env, mut proof) = (env.clone(), Proof { guarded: false, ..proof.clone() });
        (env.ledger, env.kernel.world) = (Ledger::default(), Default::default());
        let ((work, chunks), (verdicts, vouches)) = (channel::<(Arc<Chunk>, usize)>(), channel());
        let help = move || {
            let mut turns = (0..threads).cycle();
            for (chunk, read) in chunks {
                for (command, turn) in chunk.items().skip(read).zip(&mut turns) {
                    let mut share = if turn == place { Share::Trial(false) } else { Share::Granted };
                    proof.command(&mut env, command, &mut share).ok()?;
                    if let Share::Trial(holds) = share {
                        verdicts.send(holds).ok()?;
                    }
                }
            }
            Some(())
        };
        std::thread::Builder::new().stack_size(STACK).spawn(help).ok();
        Helper { work, vouches }
    }

    fn give(&self, chunk: &Arc<Chunk>, read: usize) {
        // A helper that has ended vouches for nothing more.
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
    fn threads(&mut self, timed: Duration, now: Instant, size: Size) -> usize {
        self.checking += timed * SAMPLE as u32;
        let elapsed = now - self.start;
        match size {
            #[cfg(test)]
            Size::Exactly(threads) => threads,
            Size::AtMost(_) if elapsed < PROBE => 1,
            Size::AtMost(most) => {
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
    env: &mut Env,
    proof: &mut Proof,
    mut chunks: impl Iterator<Item = Result<Chunk>>,
    size: Size,
) -> Result<()> {
    let mut probe = Probe::new(Instant::now());
    while let Some(chunk) = chunks.next() {
        let chunk = Arc::new(chunk?);
        for (position, command) in chunk.items().enumerate() {
            let timed = position % SAMPLE == 0 && !matches!(size, Size::AtMost(1));
            let mut share = if timed { Share::Timed(Duration::ZERO) } else { Share::Own };
            proof.command(env, command, &mut share)?;
            if let Share::Timed(spent) = share
                && let threads @ 2.. = probe.threads(spent, Instant::now(), size)
            {
                return together(env, proof, (chunk.clone(), position + 1), chunks, threads);
            }
        }
    }
    Ok(())
}

/// Runs the rest of a proof: what is left of a chunk after so many commands, and then the other chunks.
fn together(
    env: &mut Env,
    proof: &mut Proof,
    first: (Arc<Chunk>, usize),
    chunks: impl Iterator<Item = Result<Chunk>>,
    threads: usize,
) -> Result<()> {
    let helpers: Vec<Helper> = (0..threads - 1).map(|place| Helper::start(env, proof, place, threads)).collect();
    let mut rest = std::iter::once(Ok(first)).chain(chunks.map(|chunk| Ok((Arc::new(chunk?), 0)))).fuse();
    let (mut given, mut turns) = (VecDeque::<Result<(Arc<Chunk>, usize)>>::new(), (0..threads).cycle());
    loop {
        while given.len() < LEAD
            && given.back().is_none_or(Result::is_ok)
            && let Some(next) = rest.next()
        {
            next.iter().for_each(|(chunk, read)| helpers.iter().for_each(|helper| helper.give(chunk, *read)));
            given.push_back(next);
        }
        let Some((chunk, read)) = given.pop_front().transpose()? else { return Ok(()) };
        for (command, turn) in chunk.items().skip(read).zip(&mut turns) {
            let vouched = helpers.get(turn).is_some_and(|helper| helper.vouches.recv() == Ok(true));
            proof.command(env, command, &mut if vouched { Share::Granted } else { Share::Own })?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Format, Input, Options, Report, Verdict, checker};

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

    fn report(proof: &str, keep_going: bool, threads: usize) -> Report {
        let options = Options { keep_going, allow: vec!["magic".into()], ..Options::default() };
        let problem = Input::bytes("p.smt2", "(declare-const p Bool) (declare-const q Bool)");
        let (_, job) = checker::open(&options, Input::bytes("p.alethe", proof), Some(problem)).unwrap();
        let mut env = checker::signature(&options, Format::Alethe).unwrap().for_proof();
        checker::prepare(&mut env, &options, Instant::now());
        let outcome = super::super::check_with(&mut env, job, Size::Exactly(threads));
        Report::of_check(&mut env, outcome)
    }

    /// The most threads asked for, when the timed commands of successive measurements take these shares of the time.
    fn threads(shares: &[f64], cores: usize) -> usize {
        let start = Instant::now();
        let mut probe = Probe::new(start);
        let asked = shares
            .iter()
            .zip(1..)
            .map(|(share, round)| probe.threads(PROBE.mul_f64(*share), start + PROBE * round, Size::AtMost(cores)));
        asked.max().unwrap().max(1)
    }

    #[test]
    fn helpers_start_for_costly_rules_and_not_for_one_pause() {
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
            assert_eq!((alone.verdict, alone.further_errors.len()), (verdict, if keep_going { 5 } else { 0 }));
            for threads in [2, 3, 4] {
                assert_eq!(report(&proof, keep_going, threads), alone);
            }
        }
    }
}
