//! Compiles a program, on its first call, for the stack machine in `machine`.
//!
//! A case's patterns become tests, which pass exactly when the arguments match, and leave each parameter in a slot.
//! Its result becomes instructions that push that term's value. They skip the branch that `eo::ite` does not take,
//! and the result of an `eo::requires` that fails.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::symbol::ProgramId;
use super::{Case, Kernel, Kind, Store, Term};

/// A place in a call's frame. The arguments come first.
pub(super) type Slot = u32;
/// A position in [`Code::instructions`].
pub(super) type Address = u32;

/// One condition of a case. Those with `to` put the parts that they find in that slot and the next.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Is { slot: Slot, term: Term },
    Same { slot: Slot, other: Slot },
    Split { slot: Slot, kind: Kind, to: Slot },
    Unary { slot: Slot, f: Term, to: Slot },
    Binary { slot: Slot, f: Term, to: Slot },
}

#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Constant(Term),
    Load(Slot),
    /// This and the next five pop their operands, and push what they make of them.
    Pair(Kind),
    Unary(Term),
    Binary(Term),
    Operate {
        operator: Term,
        arity: u32,
    },
    Call(ProgramId),
    /// A call whose result is that of the running program.
    TailCall(ProgramId),
    /// Pops a condition. Goes on if it is true, to `otherwise` if false, and else to `end` with a stuck term.
    Branch {
        otherwise: Address,
        end: Address,
    },
    /// Pops two terms. Goes on if they are the same value, and else to `end` with a stuck term.
    /// `source` is the first as the program has it, for a message.
    Require {
        end: Address,
        source: Term,
    },
    Jump(Address),
    /// Pushes a shared subterm, which the code at `start` computes the first time.
    Force {
        slot: Slot,
        start: Address,
    },
    /// Ends such code: keeps the result in the slot, and returns to the address beneath it.
    Resume(Slot),
    Return,
}

#[derive(Clone)]
pub(super) struct CompiledCase {
    /// The head that the selecting argument must have, or `NONE` if any will do. It only saves tests.
    pub(super) head: Term,
    pub(super) tests: Range<u32>,
    /// The slots of shared subterms, which start empty.
    pub(super) shared: Range<Slot>,
    pub(super) start: Address,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Compiled {
    /// Its range of [`Code::cases`].
    pub(super) first_case: u32,
    pub(super) end_case: u32,
    pub(super) arity: u32,
    pub(super) slots: u32,
    /// The argument whose head rules out most cases, if that is worth a look.
    pub(super) selector: Option<Slot>,
    /// Whether a case makes several calls. Only then can a DAG be walked as a tree, so only then are results kept.
    pub(super) memoize: bool,
}

#[derive(Clone, Default)]
pub(super) struct Code {
    pub(super) programs: Vec<Option<Compiled>>,
    pub(super) cases: Vec<CompiledCase>,
    pub(super) tests: Vec<Test>,
    pub(super) instructions: Vec<Instruction>,
}

/// The function at the bottom of a short application, and `NONE` for a long one.
#[inline]
pub(super) fn head(terms: &Store, mut term: Term) -> Term {
    for _ in 0..8 {
        let node = terms.node(term);
        if !matches!(node.kind, Kind::Apply | Kind::Opaque) {
            return term;
        }
        term = node.left;
    }
    Term::NONE
}

impl Kernel {
    /// A program that is only declared has no case, and is compiled again at its next call.
    #[cold]
    pub(super) fn compile(&mut self, id: ProgramId) -> Compiled {
        let program = &self.programs[id.index()];
        let arity = program.arity as u32;
        let mut compiled = Compiled { arity, slots: arity, ..Compiled::default() };
        let Some(cases) = &program.cases else { return compiled };
        let heads_at = |slot: &Slot| cases.iter().filter(|case| self.required_head(case, *slot) != Term::NONE).count();
        compiled.selector = (0..arity).rev().max_by_key(heads_at).filter(|slot| heads_at(slot) > 3);

        let mut code = std::mem::take(&mut self.code);
        compiled.first_case = code.cases.len() as u32;
        for case in cases.iter() {
            let head = match compiled.selector {
                Some(slot) => self.required_head(case, slot),
                None => Term::NONE,
            };
            let mut compiler =
                Compiler { kernel: self, code: &mut code, slots: FxHashMap::default(), free: arity, calls: 0 };
            let case = compiler.case(case, head);
            compiled.memoize |= compiler.calls > 1;
            compiled.slots = compiled.slots.max(case.shared.end);
            code.cases.push(case);
        }
        compiled.end_case = code.cases.len() as u32;
        code.programs.resize(self.programs.len(), None);
        code.programs[id.index()] = Some(compiled);
        self.code = code;
        compiled
    }

    /// The [`head`] of every argument that matches the case's pattern, or `NONE` if they differ.
    fn required_head(&self, case: &Case, argument: Slot) -> Term {
        let head = head(&self.terms, case.patterns[argument as usize]);
        if self.terms.is_ground(head) { head } else { Term::NONE }
    }
}

/// Compiles one case.
struct Compiler<'a> {
    kernel: &'a Kernel,
    code: &'a mut Code,
    /// Where the tests left each part of the patterns.
    slots: FxHashMap<Term, Slot>,
    /// The first slot that is not in use.
    free: Slot,
    /// The number of program calls so far.
    calls: usize,
}

/// Code that is still to be emitted. In the tail position, a term's value is the result of the program.
enum Emit {
    /// Code that pushes the term's value.
    Value {
        term: Term,
        is_tail: bool,
    },
    Instruction(Instruction),
    /// A `Branch` or a `Require`, whose targets are still unknown.
    Open(Instruction),
    /// The end of the first branch of the innermost open `Branch`.
    Otherwise {
        is_tail: bool,
    },
    /// The end of the innermost open `Branch` or `Require`.
    Close,
}

impl Compiler<'_> {
    fn case(&mut self, case: &Case, head: Term) -> CompiledCase {
        let first_test = self.code.tests.len() as u32;
        self.patterns(&case.patterns);
        let tests = first_test..self.code.tests.len() as u32;
        let first_shared = self.free;
        let mut shared = FxHashMap::default();
        for term in self.shared_subterms(case.result) {
            let start = self.body(term, false, &shared);
            self.code.instructions.push(Instruction::Resume(self.free));
            shared.insert(term, Instruction::Force { slot: self.free, start });
            self.free += 1;
        }
        let start = self.body(case.result, true, &shared);
        self.code.instructions.push(Instruction::Return);
        CompiledCase { head, tests, shared: first_shared..self.free, start }
    }

    /// Emits the tests. A part that occurs again, such as a parameter, must be the same term as the first time.
    fn patterns(&mut self, patterns: &[Term]) {
        let terms = &self.kernel.terms;
        let mut pending: Vec<(Term, Slot)> = patterns.iter().copied().zip(0..patterns.len() as u32).rev().collect();
        while let Some((pattern, slot)) = pending.pop() {
            if terms.is_ground(pattern) {
                self.code.tests.push(Test::Is { slot, term: pattern });
                continue;
            }
            if let Some(&other) = self.slots.get(&pattern) {
                self.code.tests.push(Test::Same { slot, other });
                continue;
            }
            self.slots.insert(pattern, slot);
            let to = self.free;
            let (test, parts) = match self.builder(pattern) {
                Some((Instruction::Binary(f), parts)) => (Test::Binary { slot, f, to }, parts),
                Some((Instruction::Unary(f), parts)) => (Test::Unary { slot, f, to }, parts),
                Some((_, parts)) => (Test::Split { slot, kind: terms.kind(pattern), to }, parts),
                None => continue,
            };
            self.code.tests.push(test);
            self.free += parts.len() as u32;
            pending.extend(parts.into_iter().zip(to..self.free).rev());
        }
    }

    /// The instruction that builds a compound term, and the parts that it pops.
    fn builder(&self, term: Term) -> Option<(Instruction, Vec<Term>)> {
        let terms = &self.kernel.terms;
        let (left, right) = terms.children(term)?;
        let kind = terms.kind(term);
        if kind == Kind::Call {
            let arguments: Vec<Term> = terms.tuple_items(right).collect();
            let arity = arguments.len();
            if let Some(id) = self.kernel.program_id(left)
                && self.kernel.programs[id.index()].arity == arity
            {
                return Some((Instruction::Call(id), arguments));
            }
            if self.kernel.operator(left).is_some_and(|operator| operator.arity == arity) {
                return Some((Instruction::Operate { operator: left, arity: arity as u32 }, arguments));
            }
        }
        if kind == Kind::Apply {
            if terms.is_value(left) && !terms.kind(left).is_compound() {
                return Some((Instruction::Unary(left), vec![right]));
            }
            if let Some((f, first)) = terms.split(Kind::Apply, left)
                && terms.is_value(f)
            {
                return Some((Instruction::Binary(f), vec![first, right]));
            }
        }
        Some((Instruction::Pair(kind), vec![left, right]))
    }

    /// Whether the term is neither a constant nor in a slot.
    fn needs_code(&self, term: Term) -> bool {
        let terms = &self.kernel.terms;
        terms.kind(term).is_compound() && !terms.is_value(term) && !self.slots.contains_key(&term)
    }

    /// The subterms that are used more than once, children first. Each is evaluated when first needed.
    fn shared_subterms(&self, root: Term) -> Vec<Term> {
        let mut uses = FxHashMap::<Term, u32>::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if !self.needs_code(term) {
                continue;
            }
            let count = uses.entry(term).or_insert(0);
            *count += 1;
            if *count == 1 {
                let (_, parts) = self.builder(term).expect("a term that needs code is compound");
                pending.extend(parts);
            }
        }
        let mut shared: Vec<Term> = uses.into_iter().filter(|&(_, count)| count > 1).map(|(term, _)| term).collect();
        shared.sort_unstable();
        shared
    }

    /// Emits the code that pushes a term's value, and gives its address. `shared` has each shared subterm's `Force`.
    fn body(&mut self, root: Term, is_tail: bool, shared: &FxHashMap<Term, Instruction>) -> Address {
        let start = self.code.instructions.len() as Address;
        let mut tasks = vec![Emit::Value { term: root, is_tail }];
        let mut open = Vec::new();
        while let Some(task) = tasks.pop() {
            let instructions = &mut self.code.instructions;
            match task {
                Emit::Value { term, is_tail } => {
                    if let Some(&slot) = self.slots.get(&term) {
                        instructions.push(Instruction::Load(slot));
                    } else if let Some(&force) = shared.get(&term) {
                        instructions.push(force);
                    } else {
                        self.plan(term, is_tail, &mut tasks);
                    }
                }
                Emit::Instruction(instruction) => instructions.push(instruction),
                Emit::Open(instruction) => {
                    open.push(instructions.len());
                    instructions.push(instruction);
                }
                Emit::Otherwise { is_tail } => {
                    instructions.push(if is_tail { Instruction::Return } else { Instruction::Jump(0) });
                    let branch = *open.last().expect("a branch is open");
                    instructions[branch] = Instruction::Branch { otherwise: instructions.len() as Address, end: 0 };
                }
                Emit::Close => self.close(open.pop().expect("what is closed was opened")),
            }
        }
        start
    }

    /// Makes the next address the end of a `Branch` or a `Require`.
    fn close(&mut self, opened: usize) {
        let instructions = &mut self.code.instructions;
        let here = instructions.len() as Address;
        match &mut instructions[opened] {
            Instruction::Require { end, .. } => *end = here,
            Instruction::Branch { otherwise, end } => {
                *end = here;
                let first_branch_end = *otherwise as usize - 1;
                if let Instruction::Jump(target) = &mut instructions[first_branch_end] {
                    *target = here;
                }
            }
            _ => unreachable!("nothing else is opened"),
        }
    }

    /// Adds the tasks for one term, the last first.
    fn plan(&mut self, term: Term, is_tail: bool, tasks: &mut Vec<Emit>) {
        if !self.needs_code(term) {
            return tasks.push(Emit::Instruction(Instruction::Constant(term)));
        }
        let operand = |term: Term| Emit::Value { term, is_tail: false };
        let result = |term: Term| Emit::Value { term, is_tail };
        let (mut instruction, parts) = self.builder(term).expect("a term that needs code is compound");
        match (instruction, &parts[..]) {
            (Instruction::Operate { operator, .. }, &[condition, yes, no]) if operator == self.kernel.ite() => {
                let branch = Emit::Open(Instruction::Branch { otherwise: 0, end: 0 });
                return tasks.extend([
                    Emit::Close,
                    result(no),
                    Emit::Otherwise { is_tail },
                    result(yes),
                    branch,
                    operand(condition),
                ]);
            }
            (Instruction::Operate { operator, .. }, &[a, b, guarded]) if operator == self.kernel.requires() => {
                let require = Emit::Open(Instruction::Require { end: 0, source: a });
                return tasks.extend([Emit::Close, result(guarded), require, operand(b), operand(a)]);
            }
            (Instruction::Call(program), _) => {
                self.calls += 1;
                if is_tail {
                    instruction = Instruction::TailCall(program);
                }
            }
            _ => {}
        }
        tasks.push(Emit::Instruction(instruction));
        tasks.extend(parts.into_iter().rev().map(operand));
    }
}
