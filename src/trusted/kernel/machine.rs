//! Runs compiled programs on an explicit stack.
//!
//! A call gives the result of its first case that matches. It is *stuck* if none does, or if an argument is no value,
//! and then gives itself as a `Call` term. A call's part of the stack has its slots, and above them its operands.

use super::budget::{MOST_FRAMES, MOST_NESTING};
use super::compile::{Address, Compiled, Instruction, Test, head};
use super::memo::Memo;
use super::symbol::ProgramId;
use super::{Bounded, Kernel, Limit, Store, Term};

const LARGEST_STACK: usize = 1 << 26;
const MOST_STUCK_CALLS: usize = 1 << 20;

/// Is told of each call of a program, for statistics and traces.
pub(crate) trait CallObserver: Send + Sync {
    fn enter(&self, program: Term, arguments: &[Term]);

    /// The innermost call ends. It has no result of its own if it goes on as the next call.
    fn leave(&self, result: Option<Term>);
}

#[derive(Clone, Default)]
pub(super) struct Machine {
    /// A buffer for the stack. An evaluation takes it out, so that one inside it gets another.
    stack: Vec<Term>,
    callers: Vec<CallFrame>,
    memo: Memo,
    /// For messages only.
    stuck: Vec<StuckCall>,
    /// The number of evaluations under way.
    nesting: u32,
}

/// A call under way.
#[derive(Clone, Copy)]
struct CallFrame {
    program: ProgramId,
    /// Its next instruction.
    address: Address,
    /// Where its slots start in the stack.
    base: u32,
    /// How many calls were waiting in the memo when it began.
    waiting: u32,
}

#[derive(Clone, Copy)]
struct StuckCall {
    call: Term,
    caller: ProgramId,
    /// For a requirement, its first argument as the caller writes it.
    source: Option<Term>,
}

/// What the innermost call does next.
enum Control {
    Run(Address),
    Call(ProgramId),
    TailCall(ProgramId),
    Return(Term),
}

impl Machine {
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.nesting == 0
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.stack.capacity() + 16 * self.callers.len() + self.memo.bytes()
    }

    /// Drops the remembered results, unless an evaluation needs them.
    #[inline]
    pub(super) fn forget(&mut self) {
        if self.is_idle() {
            self.stuck.clear();
            self.memo.clear();
        }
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
        self.machine.stuck.iter().map(|stuck| (stuck.call, self.programs[stuck.caller.index()].term, stuck.source))
    }

    /// Like [`Kernel::call`], but a program that is stuck gives what is left of its body. `None` for any other callee.
    pub(crate) fn run_program(&mut self, callee: Term, arguments: &[Term]) -> Bounded<Option<Term>> {
        let Some(program) = self.program_id(callee) else { return Ok(None) };
        self.run(program, arguments).map(Some)
    }

    /// The result of a program, which is stuck if the call has none.
    pub(super) fn run(&mut self, program: ProgramId, arguments: &[Term]) -> Bounded<Term> {
        let definition = &self.programs[program.index()];
        if definition.arity != arguments.len() {
            return Ok(self.unevaluated(definition.term, arguments));
        }
        let callers = self.machine.callers.len();
        let waiting = self.machine.memo.waiting_count();
        let mut stack = std::mem::take(&mut self.machine.stack);
        stack.clear();
        stack.extend_from_slice(arguments);
        let outcome = self.nested(|kernel| kernel.execute(program, &mut stack));
        self.machine.stack = stack;
        if outcome.is_err() {
            self.machine.callers.truncate(callers);
            self.machine.memo.abandon(waiting);
        }
        outcome
    }

    /// Makes the call whose arguments are the stack, and all that it leads to.
    fn execute(&mut self, program: ProgramId, stack: &mut Vec<Term>) -> Bounded<Term> {
        let bottom = self.machine.callers.len();
        let mut frame = CallFrame { program, address: 0, base: 0, waiting: self.machine.memo.waiting_count() };
        let mut next = self.enter(program, program, stack, 0)?;
        loop {
            next = match next {
                Control::Run(address) => {
                    frame.address = address;
                    self.interpret(&mut frame, stack)?
                }
                Control::Call(callee) => {
                    if self.machine.callers.len() >= MOST_FRAMES || stack.len() >= LARGEST_STACK {
                        return Err(Limit::Frames);
                    }
                    self.machine.callers.push(frame);
                    let caller = frame.program;
                    let base = stack.len() - self.arity(callee);
                    let waiting = self.machine.memo.waiting_count();
                    frame = CallFrame { program: callee, address: 0, base: base as u32, waiting };
                    self.enter(caller, callee, stack, base)?
                }
                Control::TailCall(callee) => {
                    let base = frame.base as usize;
                    let arity = self.arity(callee);
                    let first = stack.len() - arity;
                    for slot in 0..arity {
                        stack[base + slot] = stack[first + slot];
                    }
                    stack.truncate(base + arity);
                    if let Some(observer) = &self.observer {
                        observer.leave(None);
                    }
                    let caller = std::mem::replace(&mut frame.program, callee);
                    self.enter(caller, callee, stack, base)?
                }
                Control::Return(result) => {
                    if let Some(observer) = &self.observer {
                        observer.leave(Some(result));
                    }
                    self.machine.memo.finish(frame.waiting, result);
                    if self.machine.callers.len() == bottom {
                        return Ok(result);
                    }
                    stack.truncate(frame.base as usize);
                    stack.push(result);
                    frame = self.machine.callers.pop().expect("a call above the bottom has a caller");
                    Control::Run(frame.address)
                }
            };
        }
    }

    #[inline]
    fn arity(&self, program: ProgramId) -> usize {
        self.programs[program.index()].arity
    }

    /// Begins a call whose arguments are on the stack from `base`.
    #[inline(always)]
    fn enter(&mut self, caller: ProgramId, program: ProgramId, stack: &mut Vec<Term>, base: usize) -> Bounded<Control> {
        self.charge(16)?;
        let compiled = match self.code.programs.get(program.index()) {
            Some(Some(compiled)) => *compiled,
            _ => self.compile(program),
        };
        if let Some(observer) = &self.observer {
            observer.enter(self.programs[program.index()].term, &stack[base..]);
        }
        if stack[base..].iter().all(|&argument| self.terms.is_value(argument)) {
            if compiled.memoize {
                self.charge(32)?;
                if let Some(result) = self.machine.memo.find_or_wait(program, &stack[base..])? {
                    return Ok(Control::Return(result));
                }
            }
            stack.resize(base + compiled.slots as usize, Term::NONE);
            if let Some(address) = self.select(&compiled, &mut stack[base..]) {
                return Ok(Control::Run(address));
            }
        }
        let callee = self.programs[program.index()].term;
        Ok(Control::Return(self.stuck(caller, callee, &stack[base..base + compiled.arity as usize], None)))
    }

    /// The code of the first case that matches, with its parameters in their slots.
    #[inline(always)]
    fn select(&self, compiled: &Compiled, slots: &mut [Term]) -> Option<Address> {
        let found = match compiled.selector {
            Some(slot) => head(&self.terms, slots[slot as usize]),
            None => Term::NONE,
        };
        'cases: for case in &self.code.cases[compiled.first_case as usize..compiled.end_case as usize] {
            if case.head != found && case.head != Term::NONE {
                continue;
            }
            for &test in &self.code.tests[case.tests.start as usize..case.tests.end as usize] {
                if !passes(&self.terms, test, slots) {
                    continue 'cases;
                }
            }
            for slot in case.shared.start..case.shared.end {
                slots[slot as usize] = Term::NONE;
            }
            return Some(case.start);
        }
        None
    }

    /// Runs the frame's code up to a call or a return.
    #[inline(always)]
    fn interpret(&mut self, frame: &mut CallFrame, stack: &mut Vec<Term>) -> Bounded<Control> {
        let base = frame.base as usize;
        loop {
            let instruction = self.code.instructions[frame.address as usize];
            frame.address += 1;
            let value = match instruction {
                Instruction::Constant(term) => term,
                Instruction::Load(slot) => stack[base + slot as usize],
                Instruction::Pair(kind) => {
                    let (left, right) = pop_two(stack);
                    self.terms.pair(kind, left, right)
                }
                Instruction::Unary(f) => self.terms.apply(f, pop(stack)),
                Instruction::Binary(f) => {
                    let (first, second) = pop_two(stack);
                    self.terms.apply2(f, first, second)
                }
                Instruction::Operate { operator, arity } => {
                    self.operate_on_stack(frame.program, operator, arity, stack)?
                }
                Instruction::Branch { otherwise, end } => match pop(stack) {
                    Term::TRUE => continue,
                    Term::FALSE => {
                        frame.address = otherwise;
                        continue;
                    }
                    condition => {
                        frame.address = end;
                        self.stuck(frame.program, self.ite(), &[condition, Term::SKIPPED, Term::SKIPPED], None)
                    }
                },
                Instruction::Require { end, source } => {
                    let (first, second) = pop_two(stack);
                    if first == second && self.terms.is_value(first) {
                        continue;
                    }
                    frame.address = end;
                    self.stuck(frame.program, self.requires(), &[first, second, Term::SKIPPED], Some(source))
                }
                Instruction::Jump(target) => {
                    frame.address = target;
                    continue;
                }
                Instruction::Force { slot, start } => match stack[base + slot as usize] {
                    // This is no term, but the address to come back to. Only `Resume` pops it.
                    Term::NONE => Term(std::mem::replace(&mut frame.address, start)),
                    known => known,
                },
                Instruction::Resume(slot) => {
                    let (address, value) = pop_two(stack);
                    frame.address = address.0;
                    stack[base + slot as usize] = value;
                    value
                }
                Instruction::Call(callee) => return Ok(Control::Call(callee)),
                Instruction::TailCall(callee) => return Ok(Control::TailCall(callee)),
                Instruction::Return => return Ok(Control::Return(pop(stack))),
            };
            stack.push(value);
        }
    }

    /// Pops an operator's arguments, and gives its result.
    #[inline(always)]
    fn operate_on_stack(
        &mut self,
        caller: ProgramId,
        operator: Term,
        arity: u32,
        stack: &mut Vec<Term>,
    ) -> Bounded<Term> {
        let first = stack.len() - arity as usize;
        let result = match self.operate(operator, &stack[first..])? {
            Some(result) => result,
            None => self.stuck(caller, operator, &stack[first..], None),
        };
        stack.truncate(first);
        Ok(result)
    }

    /// The term for a call that has no result.
    #[inline(never)]
    fn stuck(&mut self, caller: ProgramId, callee: Term, arguments: &[Term], source: Option<Term>) -> Term {
        let call = self.unevaluated(callee, arguments);
        if self.machine.stuck.len() < MOST_STUCK_CALLS {
            self.machine.stuck.push(StuckCall { call, caller, source });
        }
        call
    }
}

#[inline(always)]
fn pop(stack: &mut Vec<Term>) -> Term {
    stack.pop().expect("compiled code pops only what it pushed")
}

/// The two topmost terms, in the order in which they were pushed.
#[inline(always)]
fn pop_two(stack: &mut Vec<Term>) -> (Term, Term) {
    let second = pop(stack);
    (pop(stack), second)
}

/// Makes a test, and puts the parts that it finds in their slots.
#[inline(always)]
fn passes(terms: &Store, test: Test, slots: &mut [Term]) -> bool {
    let (parts, to) = match test {
        Test::Is { slot, term } => return slots[slot as usize] == term,
        Test::Same { slot, other } => return slots[slot as usize] == slots[other as usize],
        Test::Unary { slot, f, to } => {
            let Some(argument) = terms.unary(f, slots[slot as usize]) else { return false };
            slots[to as usize] = argument;
            return true;
        }
        Test::Split { slot, kind, to } => (terms.split(kind, slots[slot as usize]), to as usize),
        Test::Binary { slot, f, to } => (terms.binary(f, slots[slot as usize]), to as usize),
    };
    let Some((first, second)) = parts else { return false };
    slots[to] = first;
    slots[to + 1] = second;
    true
}
