//! Runs compiled programs on an explicit stack.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::budget::{MOST_FRAMES, MOST_NESTING};
use super::compile::{Address, Compiled, Instruction, Test, head};
use super::operators::MOST_ARGUMENTS;
use super::symbol::ProgramId;
use super::{Bounded, Kernel, Limit, Store, Term};

/// Is told of each call of a program, for statistics and traces.
pub(crate) trait CallObserver: Send + Sync {
    fn enter(&self, program: Term, arguments: &[Term]);

    /// The innermost call ends. It has no result of its own if it goes on as the next call.
    fn leave(&self, result: Option<Term>);
}

#[derive(Clone, Default)]
pub(super) struct Machine {
    /// The slots and operands of all calls under way. An evaluation has it to itself.
    stack: Vec<Term>,
    frames: Vec<Frame>,
    /// Records of a program, its result (`NONE` until known) and its arguments, found through `memo`.
    records: Vec<Term>,
    memo: HashTable<(u32, u32)>,
    /// The records that wait for the result of a call under way.
    waiting: Vec<u32>,
    /// Calls that got stuck, each with the program that made it and, for a requirement, its source or else `NONE`.
    stuck: Vec<(Term, ProgramId, Term)>,
    nesting: u32,
}

/// What a caller goes on with.
#[derive(Clone, Copy)]
struct Frame {
    program: ProgramId,
    address: Address,
    base: u32,
    /// How many records were waiting when it began.
    waiting: u32,
}

/// How a call begins.
enum Entry {
    Case(Address),
    Result(Term),
}

impl Machine {
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.nesting == 0
    }

    pub(super) fn bytes(&self) -> usize {
        4 * (self.stack.capacity() + self.records.len()) + 16 * (self.frames.len() + self.memo.len())
    }

    /// Drops the remembered results, unless an evaluation needs them.
    #[inline]
    pub(super) fn forget(&mut self) {
        if self.is_idle() {
            self.stuck.clear();
            if !self.records.is_empty() {
                self.records.clear();
                // Clearing costs the capacity, so one large step must not leave the table large.
                if self.memo.capacity() > 4096 && self.memo.len() < self.memo.capacity() / 64 {
                    self.memo = HashTable::new();
                }
                self.memo.clear();
            }
        }
    }

    /// The result of an earlier call with these arguments. If there was none, this one is recorded as waiting.
    #[inline]
    fn recall(&mut self, program: ProgramId, arguments: &[Term]) -> Bounded<Option<Term>> {
        let mut hasher = FxHasher::default();
        hasher.write_u32(program.0);
        arguments.iter().for_each(|argument| hasher.write_u32(argument.0));
        let short = hasher.finish() as u32;
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        let records = &self.records;
        let same = |&(hash, at): &(u32, u32)| {
            let record = &records[at as usize..];
            hash == short && record[0].0 == program.0 && record[2..].iter().zip(arguments).all(|(a, b)| a == b)
        };
        if let Some(&(_, at)) = self.memo.find(spread(short), same) {
            return Some(records[at as usize + 1]).filter(|&result| result != Term::NONE).map(Some).ok_or(Limit::Loop);
        }
        let at = u32::try_from(records.len()).map_err(|_| Limit::Memory)?;
        self.records.extend([Term(program.0), Term::NONE]);
        self.records.extend_from_slice(arguments);
        self.memo.insert_unique(spread(short), (short, at), |entry| spread(entry.0));
        self.waiting.push(at);
        Ok(None)
    }
}

impl Kernel {
    /// Runs an evaluation that may itself start others.
    #[inline]
    pub(super) fn nested<T>(&mut self, evaluation: impl FnOnce(&mut Kernel) -> Bounded<T>) -> Bounded<T> {
        if self.machine.nesting >= MOST_NESTING {
            return Err(Limit::Nesting);
        }
        self.machine.nesting += 1;
        let outcome = evaluation(self);
        self.machine.nesting -= 1;
        outcome
    }

    /// The calls that got stuck in this command. Each has the program that made it, and a requirement has its first
    /// argument as that program writes it.
    pub(crate) fn stuck_calls(&self) -> impl Iterator<Item = (Term, Term, Option<Term>)> {
        self.machine.stuck.iter().map(|&(call, maker, source)| {
            (call, self.programs[maker.0 as usize].term, (source != Term::NONE).then_some(source))
        })
    }

    /// Like [`Kernel::call`], but a program that is stuck gives what is left of its body. `None` for any other callee.
    pub(crate) fn run_program(&mut self, callee: Term, arguments: &[Term]) -> Bounded<Option<Term>> {
        self.program_id(callee).map(|program| self.run(program, arguments)).transpose()
    }

    /// The result of a program, which is stuck if the call has none.
    pub(super) fn run(&mut self, program: ProgramId, arguments: &[Term]) -> Bounded<Term> {
        let definition = &self.programs[program.0 as usize];
        if definition.arity != arguments.len() {
            return Ok(self.unevaluated(definition.term, arguments));
        }
        let mut stack = std::mem::take(&mut self.machine.stack);
        let (frames, waiting) = (self.machine.frames.len(), self.machine.waiting.len());
        stack.clear();
        stack.extend_from_slice(arguments);
        let outcome = self.nested(|kernel| kernel.execute(program, &mut stack));
        self.machine.stack = stack;
        if outcome.is_err() {
            self.machine.frames.truncate(frames);
            self.machine.waiting.truncate(waiting);
            self.machine.memo.clear();
        }
        outcome
    }

    fn execute(&mut self, program: ProgramId, stack: &mut Vec<Term>) -> Bounded<Term> {
        let bottom = self.machine.frames.len();
        let mut frame = Frame { program, address: 0, base: 0, waiting: self.machine.waiting.len() as u32 };
        let mut entry = self.enter(program, program, stack, 0)?;
        loop {
            let result = match entry {
                Entry::Result(result) => result,
                Entry::Case(address) => {
                    frame.address = address;
                    match self.interpret(&mut frame, stack)? {
                        Instruction::Call(callee) => {
                            if self.machine.frames.len() >= MOST_FRAMES || stack.len() >= 1 << 28 {
                                return Err(Limit::Frames);
                            }
                            self.machine.frames.push(frame);
                            let (caller, base) = (frame.program, stack.len() - self.arity(callee));
                            let waiting = self.machine.waiting.len() as u32;
                            frame = Frame { program: callee, address: 0, base: base as u32, waiting };
                            entry = self.enter(caller, callee, stack, base)?;
                            continue;
                        }
                        Instruction::TailCall(callee) => {
                            let (base, arity) = (frame.base as usize, self.arity(callee));
                            let first = stack.len() - arity;
                            (0..arity).for_each(|slot| stack[base + slot] = stack[first + slot]);
                            stack.truncate(base + arity);
                            if let Some(observer) = &self.observer {
                                observer.leave(None);
                            }
                            entry = self.enter(std::mem::replace(&mut frame.program, callee), callee, stack, base)?;
                            continue;
                        }
                        _ => pop(stack),
                    }
                }
            };
            if let Some(observer) = &self.observer {
                observer.leave(Some(result));
            }
            let machine = &mut self.machine;
            while machine.waiting.len() > frame.waiting as usize {
                let record = machine.waiting.pop().unwrap_or_default();
                machine.records[record as usize + 1] = result;
            }
            if machine.frames.len() == bottom {
                return Ok(result);
            }
            stack.truncate(frame.base as usize);
            stack.push(result);
            frame = machine.frames.pop().unwrap_or(frame);
            entry = Entry::Case(frame.address);
        }
    }

    #[inline]
    fn arity(&self, program: ProgramId) -> usize {
        self.programs[program.0 as usize].arity
    }

    /// Begins a call whose arguments are on the stack from `base`.
    #[inline(always)]
    fn enter(&mut self, caller: ProgramId, program: ProgramId, stack: &mut Vec<Term>, base: usize) -> Bounded<Entry> {
        self.charge(16)?;
        let compiled = match self.code.programs.get(program.0 as usize) {
            Some(compiled) if compiled.ready => *compiled,
            _ => self.compile(program),
        };
        if let Some(observer) = &self.observer {
            observer.enter(self.programs[program.0 as usize].term, &stack[base..]);
        }
        if stack[base..].iter().all(|&argument| self.terms.is_value(argument)) {
            if compiled.memoize {
                self.charge(32)?;
                if let Some(result) = self.machine.recall(program, &stack[base..])? {
                    return Ok(Entry::Result(result));
                }
            }
            stack.resize(base + compiled.slots as usize, Term::NONE);
            if let Some(address) = self.select(&compiled, &mut stack[base..]) {
                return Ok(Entry::Case(address));
            }
        }
        let callee = self.programs[program.0 as usize].term;
        Ok(Entry::Result(self.stuck(caller, callee, &stack[base..base + compiled.arity as usize])))
    }

    /// The code of the first case that matches, with its parameters in their slots.
    #[inline(always)]
    fn select(&self, compiled: &Compiled, slots: &mut [Term]) -> Option<Address> {
        let found = compiled.selector.map_or(Term::NONE, |slot| head(&self.terms, slots[slot as usize]));
        for case in &self.code.cases[compiled.cases.0 as usize..compiled.cases.1 as usize] {
            if case.head != found && case.head != Term::NONE {
                continue;
            }
            let tests = &self.code.tests[case.tests.start as usize..case.tests.end as usize];
            if tests.iter().all(|&test| passes(&self.terms, test, slots)) {
                case.shared.clone().for_each(|slot| slots[slot as usize] = Term::NONE);
                return Some(case.start);
            }
        }
        None
    }

    /// Runs the frame's code up to a call or a return, and gives that instruction.
    #[inline(always)]
    fn interpret(&mut self, frame: &mut Frame, stack: &mut Vec<Term>) -> Bounded<Instruction> {
        let (mut address, base) = (frame.address, frame.base as usize);
        loop {
            let instruction = self.code.instructions[address as usize];
            address += 1;
            let value = match instruction {
                Instruction::Constant(term) => term,
                Instruction::Load(slot) => stack[base + slot as usize],
                Instruction::Pair(kind) => {
                    let (right, left) = (pop(stack), pop(stack));
                    self.terms.pair(kind, left, right)
                }
                Instruction::Unary(f) => self.terms.apply(f, pop(stack)),
                Instruction::Binary(f) => {
                    let (second, first) = (pop(stack), pop(stack));
                    self.terms.apply2(f, first, second)
                }
                Instruction::Operate(operator, arity) => {
                    let mut arguments = [Term::NONE; MOST_ARGUMENTS];
                    let arguments = &mut arguments[..arity as usize];
                    arguments.iter_mut().rev().for_each(|argument| *argument = pop(stack));
                    match self.operate(operator, arguments)? {
                        Some(result) => result,
                        None => self.stuck(frame.program, operator, arguments),
                    }
                }
                Instruction::Branch { otherwise, end } => match pop(stack) {
                    Term::TRUE => continue,
                    Term::FALSE => {
                        address = otherwise;
                        continue;
                    }
                    condition => {
                        address = end;
                        self.stuck(frame.program, self.ite(), &[condition, Term::SKIPPED, Term::SKIPPED])
                    }
                },
                Instruction::Require { end, source } => {
                    let (second, first) = (pop(stack), pop(stack));
                    if first == second && self.terms.is_value(first) {
                        continue;
                    }
                    address = end;
                    let call = self.stuck(frame.program, self.requires(), &[first, second, Term::SKIPPED]);
                    self.machine
                        .stuck
                        .last_mut()
                        .filter(|last| last.0 == call)
                        .into_iter()
                        .for_each(|last| last.2 = source);
                    call
                }
                Instruction::Jump(target) => {
                    address = target;
                    continue;
                }
                Instruction::Force { slot, start } => match stack[base + slot as usize] {
                    Term::NONE => Term(std::mem::replace(&mut address, start)),
                    known => known,
                },
                Instruction::Resume(slot) => {
                    let value = pop(stack);
                    address = pop(stack).0;
                    stack[base + slot as usize] = value;
                    value
                }
                Instruction::Call(_) | Instruction::TailCall(_) | Instruction::Return => {
                    frame.address = address;
                    return Ok(instruction);
                }
            };
            stack.push(value);
        }
    }

    #[inline(never)]
    fn stuck(&mut self, caller: ProgramId, callee: Term, arguments: &[Term]) -> Term {
        let call = self.unevaluated(callee, arguments);
        if self.machine.stuck.len() < 1 << 20 {
            self.machine.stuck.push((call, caller, Term::NONE));
        }
        call
    }
}

/// Compiled code never pops more than it pushed; were it to, `NONE` is stuck and open, and proves nothing.
#[inline(always)]
fn pop(stack: &mut Vec<Term>) -> Term {
    stack.pop().unwrap_or(Term::NONE)
}

#[inline(always)]
fn passes(terms: &Store, test: Test, slots: &mut [Term]) -> bool {
    let (parts, to) = match test {
        Test::Is { slot, term } => return slots[slot as usize] == term,
        Test::Same { slot, other } => return slots[slot as usize] == slots[other as usize],
        Test::Unary { slot, f, to } => {
            return terms.unary(f, slots[slot as usize]).map(|argument| slots[to as usize] = argument).is_some();
        }
        Test::Split { slot, kind, to } => (terms.split(kind, slots[slot as usize]), to as usize),
        Test::Binary { slot, f, to } => (terms.binary(f, slots[slot as usize]), to as usize),
    };
    parts.map(|parts| (slots[to], slots[to + 1]) = parts).is_some()
}
