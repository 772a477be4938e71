//! Runs the program of a line, and reads its result as clauses over variables of their own.
//!
//! A [`GnfDefinition`] comes only from here, and nothing changes it afterwards but for its advice.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arguments::ArgumentBuilder;
use super::gnf::{Gnf, Statement, WIDEST};
use super::vocabulary::GnfSymbols;
use crate::trusted::clausal::{Formula, Lit};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Kind, Limit, Store, Term};

/// The most clauses of one definition.
const MOST_CLAUSES: usize = 1 << 26;

/// What a variable of a definition stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum VariableKind {
    /// The constant `true`, which only advice mentions.
    True,
    Atom,
    /// This variable of the problem itself.
    Shared(Lit),
    /// A bit of the input with this number.
    Input(u32),
    Auxiliary,
    Gate,
}

/// The copy of a vector of the problem. The defined literal is monotonic in its value.
pub(crate) struct MonotonicInput {
    /// The literals of the problem, lowest bit first.
    pub bits: Vec<Lit>,
    /// The variables of the copy.
    pub copy: Range<usize>,
}

/// A network in which a search may look for a witness. No verdict rests on it.
pub(crate) struct Advice {
    /// Whether the witness is a cut, and not a flow.
    pub is_cut: bool,
    pub source: u64,
    pub target: u64,
    pub arcs: Vec<AdvisedArc>,
}

/// An arc, over the literals of its definition.
pub(crate) struct AdvisedArc {
    pub from: u64,
    pub to: u64,
    pub enabled: Lit,
    pub capacity: Box<[Lit]>,
    pub witness: Box<[Lit]>,
}

/// Clauses that are satisfiable for every input, and force a literal exactly when it holds.
pub(crate) struct GnfDefinition<'a> {
    statement: &'a Statement,
    /// Whether the literal is the statement's atom, and not its negation.
    is_positive: bool,
    /// Whether the signature gave a clause, be it one that is always true. If not, it has left this side undefined.
    is_defined: bool,
    /// Those of a gate come after those of its inputs, and before any that uses it.
    clauses: Formula,
    /// By variable.
    kinds: Vec<VariableKind>,
    inputs: Vec<MonotonicInput>,
    /// By clause: whether it is one of those that define a gate, which is then its first literal. For a search only.
    pub is_of_gate: Vec<bool>,
    pub advice: Option<Advice>,
}

pub(crate) const TRUE: Lit = Lit::new(0, true);
pub(crate) const ATOM: Lit = Lit::new(1, true);

impl<'a> GnfDefinition<'a> {
    /// The definition of a line's atom or, unless `is_positive`, of its negation.
    pub(super) fn of(
        env: &mut Env,
        symbols: &GnfSymbols,
        gnf: &Gnf,
        statement: &'a Statement,
        is_positive: bool,
    ) -> Result<Self> {
        let mut builder = ArgumentBuilder { terms: &mut env.kernel.terms, symbols, gnf };
        let arguments: Vec<Term> =
            statement.arguments.iter().map(|&given| builder.argument(given, is_positive)).collect();
        let result = env.kernel.call(statement.program, &arguments)?;
        if !env.kernel.terms.is_value(result) {
            let error = Error::input("the signature has no definition for this line");
            return Err(env.stuck(error.located(statement.location.clone()), result));
        }
        let reader = DefinitionReader {
            terms: &env.kernel.terms,
            symbols,
            problem_variables: gnf.variables.count(),
            literals: vec![None; env.kernel.terms.len()],
            inputs: FxHashMap::default(),
            gates: FxHashMap::default(),
            clause: Vec::new(),
            definition: GnfDefinition {
                statement,
                is_positive,
                is_defined: false,
                clauses: Formula::default(),
                is_of_gate: Vec::new(),
                kinds: vec![VariableKind::True, VariableKind::Atom],
                inputs: Vec::new(),
                advice: None,
            },
        };
        let outcome = reader.read(result).map_err(|fault| match fault {
            BadDefinition::Size => Error::from(Limit::Memory),
            BadDefinition::Not(what, term) => {
                Error::new(ErrorKind::Signature, format!("expected {what} in a definition"))
                    .note("found", env.show(term))
            }
        });
        env.kernel.sweep(&mut [], &mut []);
        outcome.map_err(|error| error.located(statement.location.clone()))
    }

    /// Whether it defines a literal, and reads the problem through monotonic inputs alone. There may be none.
    pub fn is_monotonic(&self) -> bool {
        let shares = self.kinds.iter().any(|kind| matches!(kind, VariableKind::Shared(_)));
        self.is_defined && self.atom().is_some() && !shares
    }

    /// The atom in the problem. A constraint has none.
    pub fn atom(&self) -> Option<Lit> {
        self.statement.atom
    }

    pub fn is_positive(&self) -> bool {
        self.is_positive
    }

    #[inline]
    pub fn clauses(&self) -> &Formula {
        &self.clauses
    }

    #[inline]
    pub fn kinds(&self) -> &[VariableKind] {
        &self.kinds
    }

    #[inline]
    pub fn inputs(&self) -> &[MonotonicInput] {
        &self.inputs
    }
}

/// What comes of reading a term as a literal.
enum LiteralOf {
    Known(Lit),
    /// This operand has to be read first.
    Needs(Term),
}

enum BadDefinition {
    /// The term is not what was expected.
    Not(&'static str, Term),
    Size,
}

type OrBad<T> = std::result::Result<T, BadDefinition>;

/// The clauses of a gate, over variables that number its pins.
type GateClauses = Rc<[Vec<Lit>]>;

struct DefinitionReader<'a, 'env> {
    terms: &'env Store,
    symbols: &'env GnfSymbols,
    problem_variables: usize,
    /// By term.
    literals: Vec<Option<Lit>>,
    /// The number of the input for each vector.
    inputs: FxHashMap<Term, usize>,
    /// By the term that lists them.
    gates: FxHashMap<Term, GateClauses>,
    clause: Vec<Lit>,
    definition: GnfDefinition<'a>,
}

impl<'a> DefinitionReader<'a, '_> {
    fn read(mut self, result: Term) -> OrBad<GnfDefinition<'a>> {
        let terms = self.terms;
        let symbols = self.symbols;
        let mut pending = vec![result];
        let mut arcs = Vec::new();
        while let Some(item) = pending.pop() {
            if let Some((first, rest)) = terms.binary(Term::CONS, item) {
                pending.extend([rest, first]);
            } else if terms.end(symbols.or, item) == Term::FALSE {
                let literals = terms.elements(symbols.or, item).map(|term| self.literal(term));
                let literals = literals.collect::<OrBad<Vec<Lit>>>()?;
                self.add(literals.into_iter(), false)?;
                self.definition.is_defined = true;
            } else if let Some([from, to, enabled, capacity, witness]) = self.arguments(symbols.arc, item) {
                arcs.push(AdvisedArc {
                    capacity: self.vector(capacity)?,
                    witness: self.vector(witness)?,
                    from: self.number(from)?,
                    to: self.number(to)?,
                    enabled: self.literal(enabled)?,
                });
            } else if let Some((source, target)) = terms.binary(symbols.find_flow, item) {
                self.advise(false, source, target)?;
            } else if let Some((source, target)) = terms.binary(symbols.find_cut, item) {
                self.advise(true, source, target)?;
            } else if item != Term::NIL {
                return Err(BadDefinition::Not("a clause, advice or a list", item));
            }
        }
        if let Some(advice) = &mut self.definition.advice {
            advice.arcs = arcs;
        }
        Ok(self.definition)
    }

    fn advise(&mut self, is_cut: bool, source: Term, target: Term) -> OrBad<()> {
        let source = self.number(source)?;
        let target = self.number(target)?;
        self.definition.advice = Some(Advice { is_cut, source, target, arcs: Vec::new() });
        Ok(())
    }

    /// The arguments, if the term applies `head` to `N`.
    fn arguments<const N: usize>(&self, head: Term, mut term: Term) -> Option<[Term; N]> {
        let mut arguments = [term; N];
        for argument in arguments.iter_mut().rev() {
            (term, *argument) = self.terms.split(Kind::Apply, term)?;
        }
        (term == head).then_some(arguments)
    }

    fn number(&self, term: Term) -> OrBad<u64> {
        if let Some(integer) = self.terms.as_integer(term)
            && let Some(number @ 0..) = integer.to_i64()
        {
            return Ok(number as u64);
        }
        Err(BadDefinition::Not("a natural number", term))
    }

    /// The elements of a list of `cons` that ends in `nil`.
    fn list(&self, [cons, nil]: [Term; 2], what: &'static str, term: Term) -> OrBad<Vec<Term>> {
        if self.terms.end(cons, term) != nil {
            return Err(BadDefinition::Not(what, term));
        }
        Ok(self.terms.elements(cons, term).collect())
    }

    fn bits(&self, term: Term) -> OrBad<Vec<Term>> {
        const WHAT: &str = "a vector of at most 64 bits";
        let bits = self.list([self.symbols.bits, self.symbols.no_bits], WHAT, term)?;
        if bits.len() > WIDEST { Err(BadDefinition::Not(WHAT, term)) } else { Ok(bits) }
    }

    fn vector(&mut self, term: Term) -> OrBad<Box<[Lit]>> {
        self.bits(term)?.into_iter().map(|bit| self.literal(bit)).collect()
    }

    /// Adds a clause, without its constants.
    fn add(&mut self, literals: impl Iterator<Item = Lit>, is_of_gate: bool) -> OrBad<()> {
        self.clause.clear();
        self.clause.extend(literals.filter(|&literal| literal != !TRUE));
        if !self.clause.contains(&TRUE) {
            self.definition.clauses.add(&self.clause, false);
            self.definition.is_of_gate.push(is_of_gate);
        }
        if self.definition.clauses.len() > MOST_CLAUSES { Err(BadDefinition::Size) } else { Ok(()) }
    }

    fn variable(&mut self, kind: VariableKind) -> Lit {
        self.definition.kinds.push(kind);
        Lit::new(self.definition.kinds.len() - 1, true)
    }

    /// The literal for a term. A gate that is new brings its clauses, after those of the gates under it.
    fn literal(&mut self, root: Term) -> OrBad<Lit> {
        let mut term = root;
        let mut waiting = Vec::new();
        loop {
            let outcome = match self.literals[term.index()] {
                Some(literal) => LiteralOf::Known(literal),
                None => self.new_literal(term)?,
            };
            match outcome {
                LiteralOf::Needs(operand) => {
                    waiting.push(term);
                    term = operand;
                }
                LiteralOf::Known(literal) => {
                    self.literals[term.index()] = Some(literal);
                    let Some(parent) = waiting.pop() else { return Ok(literal) };
                    term = parent;
                }
            }
        }
    }

    /// Reads a term that has no literal yet.
    fn new_literal(&mut self, term: Term) -> OrBad<LiteralOf> {
        let terms = self.terms;
        let symbols = self.symbols;
        if let Some(operand) = terms.unary(symbols.not, term) {
            let Some(literal) = self.literals[operand.index()] else { return Ok(LiteralOf::Needs(operand)) };
            return Ok(LiteralOf::Known(!literal));
        }
        if let Some([clauses, x, y, z]) = self.arguments(symbols.gate, term) {
            let Some(first) = self.literals[x.index()] else { return Ok(LiteralOf::Needs(x)) };
            let Some(second) = self.literals[y.index()] else { return Ok(LiteralOf::Needs(y)) };
            let Some(third) = self.literals[z.index()] else { return Ok(LiteralOf::Needs(z)) };
            return Ok(LiteralOf::Known(self.gate(clauses, [first, second, third])?));
        }
        Ok(LiteralOf::Known(match term {
            Term::TRUE => TRUE,
            Term::FALSE => !TRUE,
            _ if term == symbols.atom => ATOM,
            _ if terms.binary(symbols.auxiliary, term).is_some() => self.variable(VariableKind::Auxiliary),
            _ => match terms.binary(symbols.input, term) {
                Some((vector, place)) => self.input_bit(vector, place)?,
                None => self.variable(VariableKind::Shared(self.problem_literal(term)?)),
            },
        }))
    }

    fn problem_literal(&self, term: Term) -> OrBad<Lit> {
        let negated = self.terms.unary(self.symbols.not, term);
        if let Some(number) = self.terms.unary(self.symbols.variable, negated.unwrap_or(term))
            && let Ok(variable) = self.number(number)
            && variable < self.problem_variables as u64
        {
            return Ok(Lit::new(variable as usize, negated.is_none()));
        }
        Err(BadDefinition::Not("a literal", term))
    }

    /// The variable for a bit of the copy of a vector. The first mention of a vector makes its copy.
    fn input_bit(&mut self, vector: Term, place: Term) -> OrBad<Lit> {
        let number = *self.inputs.entry(vector).or_insert(self.definition.inputs.len());
        if number == self.definition.inputs.len() {
            let bits =
                self.bits(vector)?.into_iter().map(|bit| self.problem_literal(bit)).collect::<OrBad<Vec<_>>>()?;
            let GnfDefinition { kinds, inputs, .. } = &mut self.definition;
            let copy = kinds.len()..kinds.len() + bits.len();
            kinds.resize(copy.end, VariableKind::Input(number as u32));
            inputs.push(MonotonicInput { bits, copy });
        }
        let variable = self.definition.inputs[number].copy.clone().nth(self.number(place)? as usize);
        variable.map(|variable| Lit::new(variable, true)).ok_or(BadDefinition::Not("the place of a bit", place))
    }

    fn gate(&mut self, clauses: Term, [x, y, z]: [Lit; 3]) -> OrBad<Lit> {
        let gate_clauses = self.gate_clauses(clauses)?;
        let pins = [self.variable(VariableKind::Gate), x, y, z];
        for clause in gate_clauses.iter() {
            self.add(clause.iter().map(|pin| pins[pin.variable()].with_sign_of(*pin)), true)?;
        }
        Ok(pins[0])
    }

    fn gate_clauses(&mut self, clauses: Term) -> OrBad<GateClauses> {
        if let Some(gate_clauses) = self.gates.get(&clauses) {
            return Ok(Rc::clone(gate_clauses));
        }
        let pin = |term: Term| {
            let negated = self.terms.unary(self.symbols.not, term);
            let number = self.symbols.pins.iter().position(|&pin| pin == negated.unwrap_or(term));
            number.map(|number| Lit::new(number, negated.is_none())).ok_or(BadDefinition::Not("a pin", term))
        };
        let clause = |term| self.list([self.symbols.or, Term::FALSE], "a clause", term)?.into_iter().map(pin).collect();
        let gate_clauses: GateClauses =
            self.list([Term::CONS, Term::NIL], "a list", clauses)?.into_iter().map(clause).collect::<OrBad<_>>()?;
        self.gates.insert(clauses, Rc::clone(&gate_clauses));
        Ok(gate_clauses)
    }
}
