//! Compiles a program, on its first call, to tests on numbered slots and code for a stack machine.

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
    Pair(Kind),
    Unary(Term),
    Binary(Term),
    /// An operator, with its arity.
    Operate(Term, u32),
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
    /// The head that the selecting argument must have, or `NONE`.
    pub(super) head: Term,
    pub(super) tests: Range<u32>,
    /// The slots of shared subterms, which start empty.
    pub(super) shared: Range<Slot>,
    pub(super) start: Address,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Compiled {
    pub(super) cases: (u32, u32),
    pub(super) arity: u32,
    pub(super) slots: u32,
    /// The argument whose head rules out most cases, if that is worth a look.
    pub(super) selector: Option<Slot>,
    /// Whether a case makes several calls. Only then can a DAG be walked as a tree, so only then are results kept.
    pub(super) memoize: bool,
    pub(super) ready: bool,
}

#[derive(Clone, Default)]
pub(super) struct Code {
    pub(super) programs: Vec<Compiled>,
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
    #[cold]
    pub(super) fn compile(&mut self, id: ProgramId) -> Compiled {
        let program = &self.programs[id.0 as usize];
        let arity = program.arity as u32;
        let Some(cases) = program.cases.clone() else { return Compiled { arity, slots: arity, ..Compiled::default() } };
        let head_at = |case: &Case, slot: Slot| {
            Some(head(&self.terms, case.patterns[slot as usize]))
                .filter(|&h| h != Term::NONE && self.terms.is_ground(h))
        };
        let selective = |slot: &Slot| cases.iter().filter_map(|case| head_at(case, *slot)).count();
        let selector = (0..arity).rev().max_by_key(selective).filter(|slot| selective(slot) > 3);
        let heads: Vec<_> = cases.iter().map(|case| selector.and_then(|slot| head_at(case, slot))).collect();

        let mut code = std::mem::take(&mut self.code);
        let first = code.cases.len() as u32;
        let (mut slots, mut memoize) = (arity, false);
        for (case, head) in cases.iter().zip(heads) {
            let mut compiler =
                Compiler { kernel: self, code: &mut code, slots: Default::default(), free: arity, calls: 0 };
            let compiled = compiler.case(case, head.unwrap_or(Term::NONE));
            memoize |= compiler.calls > 1;
            slots = slots.max(compiled.shared.end);
            code.cases.push(compiled);
        }
        let compiled =
            Compiled { cases: (first, code.cases.len() as u32), arity, slots, selector, memoize, ready: true };
        code.programs.resize(self.programs.len(), Compiled::default());
        code.programs[id.0 as usize] = compiled;
        self.code = code;
        compiled
    }
}

struct Compiler<'a> {
    kernel: &'a Kernel,
    code: &'a mut Code,
    /// Where the tests left each part of the patterns.
    slots: FxHashMap<Term, Slot>,
    free: Slot,
    calls: usize,
}

enum Task {
    /// Code that pushes the term's value. With `true`, the program returns that value.
    Value(Term, bool),
    Emit(Instruction),
    /// Emits an instruction whose targets are still unknown.
    Open(Instruction),
    /// Ends the first branch of the open `Branch`.
    Otherwise(bool),
    /// Gives the open instructions of one `Branch` or `Require` their end.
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
            let (test, parts) = match self.form(pattern) {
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
    fn form(&self, term: Term) -> Option<(Instruction, Vec<Term>)> {
        let terms = &self.kernel.terms;
        let ((left, right), kind) = (terms.children(term)?, terms.kind(term));
        if kind == Kind::Call {
            let arguments: Vec<Term> = terms.tuple_items(right).collect();
            if let Some(id) = self.kernel.program_id(left) {
                if self.kernel.programs[id.0 as usize].arity == arguments.len() {
                    return Some((Instruction::Call(id), arguments));
                }
            } else if self.kernel.operator(left).is_some_and(|operator| operator.arity == arguments.len()) {
                return Some((Instruction::Operate(left, arguments.len() as u32), arguments));
            }
        }
        Some(match terms.split(Kind::Apply, left) {
            _ if kind == Kind::Apply && terms.is_value(left) && !terms.kind(left).is_compound() => {
                (Instruction::Unary(left), vec![right])
            }
            Some((f, first)) if kind == Kind::Apply && terms.is_value(f) => {
                (Instruction::Binary(f), vec![first, right])
            }
            _ => (Instruction::Pair(kind), vec![left, right]),
        })
    }

    fn needs_code(&self, term: Term) -> bool {
        let terms = &self.kernel.terms;
        terms.kind(term).is_compound() && !terms.is_value(term) && !self.slots.contains_key(&term)
    }

    /// The subterms that are used more than once, children first. Each is evaluated when first needed.
    fn shared_subterms(&self, root: Term) -> Vec<Term> {
        let (mut uses, mut pending) = (FxHashMap::<Term, u32>::default(), vec![root]);
        while let Some(term) = pending.pop() {
            if self.needs_code(term) && *uses.entry(term).and_modify(|count| *count += 1).or_insert(1) == 1 {
                pending.extend(self.form(term).into_iter().flat_map(|(_, parts)| parts));
            }
        }
        let mut shared: Vec<Term> = uses.into_iter().filter(|&(_, count)| count > 1).map(|(term, _)| term).collect();
        shared.sort_unstable();
        shared
    }

    fn body(&mut self, root: Term, last: bool, shared: &FxHashMap<Term, Instruction>) -> Address {
        let start = self.code.instructions.len() as Address;
        let (mut tasks, mut open) = (vec![Task::Value(root, last)], Vec::new());
        while let Some(task) = tasks.pop() {
            let here = self.code.instructions.len();
            match task {
                Task::Value(term, last) => match (self.slots.get(&term), shared.get(&term)) {
                    (Some(&slot), _) => self.code.instructions.push(Instruction::Load(slot)),
                    (_, Some(&force)) => self.code.instructions.push(force),
                    _ => self.plan(term, last, &mut tasks),
                },
                Task::Emit(instruction) => self.code.instructions.push(instruction),
                Task::Open(instruction) => {
                    open.push(here);
                    self.code.instructions.push(instruction);
                }
                Task::Otherwise(last) => {
                    self.code.instructions.push(if last { Instruction::Return } else { Instruction::Jump(0) });
                    if let Some(Instruction::Branch { otherwise, .. }) =
                        open.last().map(|&at| &mut self.code.instructions[at])
                    {
                        *otherwise = here as Address + 1;
                    }
                }
                Task::Close => self.close(open.pop().unwrap_or(here)),
            }
        }
        start
    }

    fn close(&mut self, at: usize) {
        let instructions = &mut self.code.instructions;
        let here = instructions.len() as Address;
        match &mut instructions[at] {
            Instruction::Require { end, .. } => *end = here,
            Instruction::Branch { otherwise, end } => {
                *end = here;
                let first_branch_end = *otherwise as usize - 1;
                if let Instruction::Jump(target) = &mut instructions[first_branch_end] {
                    *target = here;
                }
            }
            _ => {}
        }
    }

    /// Adds the tasks for one term, the last first.
    fn plan(&mut self, term: Term, last: bool, tasks: &mut Vec<Task>) {
        let Some((instruction, parts)) = self.form(term).filter(|_| self.needs_code(term)) else {
            return tasks.push(Task::Emit(Instruction::Constant(term)));
        };
        match (instruction, &parts[..]) {
            (Instruction::Operate(operator, _), &[condition, yes, no]) if operator == self.kernel.ite() => tasks
                .extend([
                    Task::Close,
                    Task::Value(no, last),
                    Task::Otherwise(last),
                    Task::Value(yes, last),
                    Task::Open(Instruction::Branch { otherwise: 0, end: 0 }),
                    Task::Value(condition, false),
                ]),
            (Instruction::Operate(operator, _), &[a, b, result]) if operator == self.kernel.requires() => {
                tasks.extend([
                    Task::Close,
                    Task::Value(result, last),
                    Task::Open(Instruction::Require { end: 0, source: a }),
                    Task::Value(b, false),
                    Task::Value(a, false),
                ])
            }
            _ => {
                self.calls += usize::from(matches!(instruction, Instruction::Call(_)));
                tasks.push(Task::Emit(match instruction {
                    Instruction::Call(program) if last => Instruction::TailCall(program),
                    other => other,
                }));
                tasks.extend(parts.iter().rev().map(|&part| Task::Value(part, false)));
            }
        }
    }
}
