//! Runs a rule on unknown inputs, and splits it into cases that together cover all its steps.
//!
//! | file | job |
//! | --- | --- |
//! | `path` | unknowns, choices and unification |
//! | `programs`, `literals`, `lists` | what Eunoia computes |
//! | `lemmas` | what operators do to values, for lists of any length |
//! | `typing` | what the types of terms demand |
//! | `finish` | what is to be proved of a path |

mod finish;
mod lemmas;
mod lists;
mod literals;
mod path;
mod programs;
mod typing;

use std::collections::BTreeSet;

pub(super) use finish::Case;
pub(super) use path::{Call, Category, Stop};
use path::{Path, Run, State};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tools::soundness::instance::Form;
use crate::tools::soundness::semantics::World;
use crate::trusted::kernel::{Kernel, Term, Value};

const MOST_CASES: usize = 1500;

/// The symbols that are associative by their meaning.
const ASSOCIATIVE: &str = "and or + * bvadd bvmul bvand bvor bvxor concat str.++ re.++ re.union re.inter";

/// What becomes of a recursion over something unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    /// Its result is some term, of which only a contract or a lemma says more.
    ByContract,
    /// It is followed for so many rounds.
    Unrolled(usize),
    /// It is followed on the paths where at most so many tests of the inputs succeed.
    Sized(usize),
}

impl Recursion {
    /// The most rounds of one recursion, or elements of one list.
    fn rounds(self) -> Option<usize> {
        match self {
            Recursion::ByContract => None,
            Recursion::Unrolled(most) | Recursion::Sized(most) => Some(most),
        }
    }
}

/// The cases of a rule or of a contract.
#[derive(Default)]
pub(super) struct Cases {
    pub(super) all: Vec<Case>,
    /// Whether a path was longer than the bound, and whether one took an unknown for a function.
    pub(super) is_cut: bool,
    pub(super) has_function_head: bool,
    /// Whether one took an operand to be no application. That cuts it too.
    pub(super) has_plain_operand: bool,
    /// Whether a result was left unknown that a bound would have given.
    pub(super) is_abstract: bool,
    /// The programs whose contracts were used.
    pub(super) contracts: BTreeSet<Term>,
}

/// What all paths share.
pub(crate) struct Ground {
    /// The parameters that stand for unknowns, and the number of each.
    parameters: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    /// The types of an integer, a rational, a vector and a string, if the signature gives them one.
    literal_sorts: [Option<Term>; 4],
    /// The order of the arguments of `eo::list_minclude`.
    includes_larger_first: bool,
    equality: Option<Term>,
    /// Terms to try a terminator on.
    samples: Vec<Term>,
    recursive: FxHashMap<Term, bool>,
    monoids: FxHashMap<Term, bool>,
}

impl Ground {
    /// `word` makes a regular expression of a string.
    pub(crate) fn new(world: &mut World, equality: Option<Term>, word: Option<Term>) -> Ground {
        let values = [
            Value::Integer(2.into()),
            Value::Rational(2.into()),
            Value::Binary(3, 2.into()),
            Value::String([97].into()),
        ];
        let literals = values.map(|value| world.kernel.terms.literal(value));
        let literal_sorts = literals.map(|literal| world.type_of(literal).filter(|&sort| sort != Term::ANY));
        let mut samples =
            [&literals[..], &[Term::TRUE, Term::FALSE, world.kernel.terms.literal(Value::Binary(3, 5.into()))]]
                .concat();
        samples.extend(word.map(|word| world.kernel.terms.apply(word, literals[3])));
        let larger = world.kernel.terms.list(&[Term::TRUE]);
        let includes = world.kernel.operator_named("eo::list_minclude");
        let includes_larger_first = world.kernel.call(includes, &[Term::CONS, larger, Term::NIL]) == Ok(Term::TRUE);
        Ground {
            parameters: Vec::new(),
            numbers: FxHashMap::default(),
            literal_sorts,
            includes_larger_first,
            equality,
            samples,
            recursive: FxHashMap::default(),
            monoids: FxHashMap::default(),
        }
    }

    fn unknown(&mut self, world: &mut World, number: usize) -> Term {
        while self.parameters.len() <= number {
            let parameter = world.kernel.parameter(&format!("u{}", self.parameters.len()), Term::ANY);
            self.numbers.insert(parameter, self.parameters.len());
            self.parameters.push(parameter);
        }
        self.parameters[number]
    }

    /// That of a vector is at some width.
    pub(super) fn literal_sort(&self, category: Category) -> Option<Term> {
        self.literal_sorts[match category {
            Category::Integer => 0,
            Category::Rational => 1,
            Category::Binary(_) => 2,
            Category::String => 3,
        }]
    }

    pub(super) fn width_of(&self, world: &World, sort: Term) -> Option<Term> {
        let (head, _) = world.kernel.terms.spine(self.literal_sorts[2]?);
        world.kernel.terms.unary(head, sort)
    }

    fn is_recursive(&mut self, world: &World, program: Term) -> bool {
        *self.recursive.entry(program).or_insert_with(|| called_by(&world.kernel, &[program]).contains(&program))
    }

    /// Whether the symbol is associative, and the signature has given it its neutral element for a terminator.
    fn is_monoid(&mut self, world: &mut World, f: Term) -> bool {
        if let Some(&known) = self.monoids.get(&f) {
            return known;
        }
        let is_associative = ASSOCIATIVE.split(' ').any(|name| world.kernel.name(f) == Some(name));
        let trials: Vec<bool> =
            self.samples.iter().filter_map(|&sample| self.is_neutral_for(world, f, sample)).collect();
        let is_monoid = is_associative && !trials.is_empty() && !trials.contains(&false);
        self.monoids.insert(f, is_monoid);
        is_monoid
    }

    /// `None` if `f` does not apply to the sample.
    fn is_neutral_for(&self, world: &mut World, f: Term, sample: Term) -> Option<bool> {
        let nil = world.kernel.nil_for_element(f, sample).ok()??;
        let joined = world.kernel.terms.apply2(f, nil, sample);
        let equation = world.kernel.terms.apply2(self.equality?, joined, sample);
        world.type_of(joined)?;
        Some(world.fold(equation) == Some(Term::TRUE))
    }
}

/// Every subterm of the cases of these programs, and of those that they call.
fn called_by(kernel: &Kernel, programs: &[Term]) -> FxHashSet<Term> {
    let results = |callee: Term| {
        let cases = kernel.program(callee).and_then(|program| program.cases.as_ref());
        cases.into_iter().flat_map(|cases| cases.iter().map(|case| case.result)).collect::<Vec<_>>()
    };
    let mut pending: Vec<Term> = programs.iter().flat_map(|&program| results(program)).collect();
    let mut seen = FxHashSet::default();
    while !pending.is_empty() {
        pending = kernel.terms.subterms(&pending, |term| seen.insert(term)).into_iter().flat_map(results).collect();
    }
    seen
}

/// Runs every path of something.
pub(super) struct Explorer<'a> {
    pub(super) world: &'a mut World,
    pub(super) ground: &'a mut Ground,
    /// The contract of each program that may be taken to keep it.
    pub(super) contracts: &'a FxHashMap<Term, Term>,
    pub(super) recursion: Recursion,
    /// The comparisons that all paths together may make.
    pub(super) effort: usize,
}

impl Explorer<'_> {
    pub(super) fn form(&mut self, form: &Form, position: usize) -> Result<Cases, Stop> {
        let mut cases = Cases::default();
        self.explore(&mut cases, |path| Ok(Case { form: position, ..path.run_rule(form)? }))?;
        Ok(cases)
    }

    pub(super) fn contract(&mut self, program: Term, contract: Term) -> Result<Cases, Stop> {
        let mut cases = Cases::default();
        self.explore(&mut cases, |path| path.run_contract(program, contract))?;
        Ok(cases)
    }

    fn explore(&mut self, cases: &mut Cases, run: impl Fn(&mut Path<'_>) -> Run<Case>) -> Result<(), Stop> {
        let mut choices = Vec::new();
        let mut effort = self.effort;
        while cases.all.len() <= MOST_CASES {
            // Each path has the whole budget of work.
            self.world.kernel.commit();
            let mut path = Path {
                world: self.world,
                ground: self.ground,
                recursion: self.recursion,
                contracts: self.contracts,
                used: BTreeSet::new(),
                choices,
                taken: 0,
                findings: 0,
                frozen: None,
                running: Vec::new(),
                state: State::default(),
                effort: &mut effort,
            };
            match run(&mut path) {
                Ok(case) => cases.all.push(case),
                Err(Stop::Stuck) => {}
                Err(Stop::Cut) => cases.is_cut = true,
                Err(other) => return Err(other),
            }
            // A path that is stuck for its head's type may stand for steps too.
            cases.has_function_head |= path.state.has_function_head;
            cases.has_plain_operand |= path.state.has_plain_operand;
            cases.is_cut |= path.state.has_plain_operand;
            cases.is_abstract |= !path.state.opaque.is_empty();
            cases.contracts.append(&mut path.used);
            choices = path.choices;
            while choices.pop_if(|(chosen, options)| *chosen + 1 == *options).is_some() {}
            match choices.last_mut() {
                Some((chosen, _)) => *chosen += 1,
                None => return Ok(()),
            }
        }
        Err(Stop::too_large())
    }
}
