//! Checks a proof's steps on several threads.
//!
//! The threads take turns at the commands. A worker checks the steps whose turn it has, and sends a [`Voucher`] for
//! each that holds and is no hole. The main thread checks every step for which it gets none, so it finds each failure
//! and each hole, in order, as if it were alone. It also checks every assumption and the scope of every premise.
//!
//! A voucher has the fingerprint of its step's premises, hypotheses, context and clause, and the main thread's kernel
//! takes it only for a step with the same. So `valid` does not rest on the threads reading the proof alike. They do,
//! since a worker starts with a copy of the main thread's state and runs every command, and that makes vouchers fit.
//!
//! A worker takes the other threads' steps unchecked. That is sound since a voucher only says that a clause follows
//! from its premises: the main thread has its own facts for those.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::FrontEnd;
use super::timing::{ThreadEstimate, Threads};
use crate::trusted::error::Result;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::kernel::{Fact, Step, Voucher};
use crate::trusted::proof::Proof;
use crate::trusted::syntax::{Chunk, Sexp};

/// The batches that workers may be ahead.
const LEAD: usize = 8;
const STACK_BYTES: usize = 64 << 20;

/// What a thread does with the step that it has just read.
pub(super) enum StepMode {
    Check,
    /// Checks it, and notes how long that took.
    Time(Duration),
    /// The main thread takes it on a worker's voucher, which it uses up.
    Accept(Option<Voucher>),
    /// A worker takes it unchecked, since it is another's turn.
    Skip,
    /// A worker checks it, and leaves a voucher here if it holds and is no hole. If it fails, it is taken unchecked.
    Vouch(Option<Voucher>),
}

impl StepMode {
    #[inline]
    pub(super) fn carry_out(
        &mut self,
        proof: &mut Proof,
        site: Site<'_>,
        step: Step<'_>,
        check: impl FnOnce(&mut Proof) -> Result<Option<Fact>>,
    ) -> Result<Option<Fact>> {
        match self {
            StepMode::Check => check(proof),
            StepMode::Time(spent) => {
                let start = Instant::now();
                let fact = check(proof)?;
                *spent = start.elapsed();
                Ok(fact)
            }
            StepMode::Accept(voucher) => {
                let voucher = voucher.take().expect("a command is at most one step");
                match proof.env.kernel.take_vouched(step, voucher) {
                    Ok(Some(fact)) => {
                        proof.steps += 1;
                        Ok(Some(fact))
                    }
                    Ok(None) => check(proof),
                    Err(rejection) => Err(proof.env.explain(rejection)),
                }
            }
            StepMode::Skip => proof.skip_step(site, step),
            StepMode::Vouch(voucher) => {
                proof.explains = false;
                let before = proof.env.kernel.tally(&step);
                let Ok(fact) = check(proof) else { return proof.skip_step(site, step) };
                *voucher = proof.env.kernel.vouch(before);
                Ok(fact)
            }
        }
    }
}

/// The commands of a chunk, less those that the main thread ran before there were workers.
#[derive(Clone)]
struct CommandBatch {
    chunk: Arc<Chunk>,
    already_run: usize,
}

impl CommandBatch {
    fn commands(&self) -> impl Iterator<Item = Sexp<'_>> {
        self.chunk.items().skip(self.already_run)
    }
}

/// The main thread's ends of the channels to a worker.
struct Worker {
    batches: Sender<CommandBatch>,
    /// One for each command whose turn the worker has.
    answers: Receiver<Option<Voucher>>,
}

impl Worker {
    /// Starts the worker that has the commands number `own_turn`, `own_turn + threads`, ... from here on.
    fn start(proof: &Proof, front_end: &FrontEnd, own_turn: usize, threads: usize) -> Worker {
        let mut front_end = FrontEnd { checks_assumptions: false, ..front_end.clone() };
        let mut proof = Proof::new(proof.env.clone());
        // Holes and the oracle are left to the main thread.
        proof.env.kernel.holes = Default::default();
        proof.env.kernel.oracle.refuter = None;
        let (batch_sender, batches) = channel::<CommandBatch>();
        let (answer_sender, answers) = channel();
        let work = move || {
            let mut turns = (0..threads).cycle();
            for batch in batches {
                for (command, turn) in batch.commands().zip(&mut turns) {
                    let mut mode = if turn == own_turn { StepMode::Vouch(None) } else { StepMode::Skip };
                    if front_end.command(&mut proof, command, &mut mode).is_err() {
                        return;
                    }
                    if let StepMode::Vouch(answer) = mode
                        && answer_sender.send(answer).is_err()
                    {
                        return;
                    }
                }
            }
        };
        // A thread that cannot start is like one that has ended.
        let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        Worker { batches: batch_sender, answers }
    }
}

/// Runs every command of a proof: alone at first, and with workers once they seem to pay.
pub(super) fn run(
    proof: &mut Proof,
    front_end: &mut FrontEnd,
    mut chunks: impl Iterator<Item = Result<Chunk>>,
    allowed: Threads,
) -> Result<()> {
    let mut estimate = ThreadEstimate::new(allowed, Instant::now());
    while let Some(chunk) = chunks.next() {
        let chunk = Arc::new(chunk?);
        for (position, command) in chunk.items().enumerate() {
            let mut mode =
                if estimate.wants_time_of(position) { StepMode::Time(Duration::ZERO) } else { StepMode::Check };
            front_end.command(proof, command, &mut mode)?;
            let StepMode::Time(spent) = mode else { continue };
            let threads = estimate.threads(spent, Instant::now());
            if threads > 1 {
                let first = CommandBatch { chunk: chunk.clone(), already_run: position + 1 };
                let others = chunks.map(|chunk| Ok(CommandBatch { chunk: Arc::new(chunk?), already_run: 0 }));
                return run_with_workers(proof, front_end, std::iter::once(Ok(first)).chain(others), threads);
            }
        }
    }
    Ok(())
}

fn run_with_workers(
    proof: &mut Proof,
    front_end: &mut FrontEnd,
    batches: impl Iterator<Item = Result<CommandBatch>>,
    threads: usize,
) -> Result<()> {
    proof.env.kernel.prepare_copies();
    // The last turn is the main thread's own.
    let workers: Vec<Worker> = (0..threads - 1).map(|turn| Worker::start(proof, front_end, turn, threads)).collect();
    let mut turns = (0..threads).cycle();
    let mut batches = batches.fuse();
    // What the workers have been sent and this thread has yet to run. An error in reading waits for its place here.
    let mut ahead: VecDeque<Result<CommandBatch>> = VecDeque::new();
    loop {
        while ahead.len() < LEAD
            && ahead.back().is_none_or(Result::is_ok)
            && let Some(next) = batches.next()
        {
            if let Ok(batch) = &next {
                for worker in &workers {
                    // This fails only if the worker has ended.
                    let _ = worker.batches.send(batch.clone());
                }
            }
            ahead.push_back(next);
        }
        let Some(batch) = ahead.pop_front() else { return Ok(()) };
        for (command, turn) in batch?.commands().zip(&mut turns) {
            let mut mode = StepMode::Check;
            if let Some(worker) = workers.get(turn)
                && let Ok(Some(voucher)) = worker.answers.recv()
            {
                mode = StepMode::Accept(Some(voucher));
            }
            front_end.command(proof, command, &mut mode)?;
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
