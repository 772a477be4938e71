//! Runs the program of a line, and reads its result as clauses over variables of their own.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::gnf::{Problem, Statement, WIDEST};
use super::network::{Arc, Goal, Network};
use super::vocabulary::Vocabulary;
use crate::trusted::clausal::{Formula, Lit};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Kind, Limit, Store, Term};

/// The most clauses of one definition.
const MOST_CLAUSES: usize = 1 << 26;

/// What a variable of a definition stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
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
pub(super) struct Input {
    /// The literals of the problem, lowest bit first.
    pub bits: Vec<Lit>,
    /// The variables of the copy.
    pub copy: Range<usize>,
}

/// Clauses that are satisfiable for every input, and force a literal exactly when it holds.
pub(super) struct Definition {
    /// Those of a gate come after those of its inputs, and before any that uses it.
    pub clauses: Formula,
    /// By clause: whether it is one of those that define a gate, which is then its first literal.
    pub is_of_gate: Vec<bool>,
    /// By variable.
    pub roles: Vec<Role>,
    pub inputs: Vec<Input>,
    pub network: Option<Network>,
}

pub(super) const TRUE: Lit = Lit::new(0, true);
pub(super) const ATOM: Lit = Lit::new(1, true);

impl Definition {
    /// The definition of a line's atom or, unless `positive`, of its negation.
    pub fn of(
        env: &mut Env,
        vocabulary: &Vocabulary,
        problem: &Problem,
        statement: &Statement,
        positive: bool,
    ) -> Result<Definition> {
        let argument = |&argument| vocabulary.argument(&mut env.kernel.terms, problem, argument, positive);
        let arguments: Vec<Term> = statement.arguments.iter().map(argument).collect();
        let result = env.kernel.call(statement.program, &arguments)?;
        if !env.kernel.terms.is_value(result) {
            let error = Error::input("the signature has no definition for this line");
            return Err(env.stuck(error.located(statement.location.clone()), result));
        }
        let reader = Reader {
            terms: &env.kernel.terms,
            vocabulary,
            problem_variables: problem.variables.count(),
            literals: vec![None; env.kernel.terms.len()],
            inputs: FxHashMap::default(),
            templates: FxHashMap::default(),
            clause: Vec::new(),
            definition: Definition {
                clauses: Formula::default(),
                is_of_gate: Vec::new(),
                roles: vec![Role::True, Role::Atom],
                inputs: Vec::new(),
                network: None,
            },
        };
        let outcome = reader.read(result).map_err(|fault| match fault {
            Fault::Size => Error::from(Limit::Memory),
            Fault::Not(what, term) => Error::new(ErrorKind::Signature, format!("expected {what} in a definition"))
                .note("found", env.show(term)),
        });
        env.kernel.sweep(&mut [], &mut []);
        outcome.map_err(|error| error.located(statement.location.clone()))
    }

    /// Whether the clauses read the problem through monotonic inputs alone.
    pub fn is_monotonic(&self) -> bool {
        !self.inputs.is_empty() && !self.roles.iter().any(|role| matches!(role, Role::Shared(_)))
    }
}

enum Fault {
    /// The term is not what was expected.
    Not(&'static str, Term),
    Size,
}

type Read<T> = std::result::Result<T, Fault>;

/// The clauses of a gate, over variables that number its pins.
type Template = Rc<[Vec<Lit>]>;

struct Reader<'a> {
    terms: &'a Store,
    vocabulary: &'a Vocabulary,
    problem_variables: usize,
    /// By term.
    literals: Vec<Option<Lit>>,
    /// The number of the input for each vector.
    inputs: FxHashMap<Term, usize>,
    templates: FxHashMap<Term, Template>,
    clause: Vec<Lit>,
    definition: Definition,
}

impl Reader<'_> {
    fn read(mut self, result: Term) -> Read<Definition> {
        let (terms, words) = (self.terms, self.vocabulary);
        let (mut pending, mut arcs, mut goal) = (vec![result], Vec::new(), None);
        while let Some(item) = pending.pop() {
            if let Some((first, rest)) = terms.binary(Term::CONS, item) {
                pending.extend([rest, first]);
            } else if terms.end(words.or, item) == Term::FALSE {
                let literals = terms.elements(words.or, item).map(|term| self.literal(term));
                let literals = literals.collect::<Read<Vec<Lit>>>()?;
                self.add(literals.into_iter(), false)?;
            } else if let Some([from, to, enabled, capacity, witness]) = self.arguments(words.arc, item) {
                let (capacity, witness) = (self.vector(capacity)?, self.vector(witness)?);
                let (from, to, enabled) = (self.number(from)?, self.number(to)?, self.literal(enabled)?);
                arcs.push(Arc { from, to, enabled, capacity, witness });
            } else if let Some((source, target)) = terms.binary(words.find_flow, item) {
                goal = Some((Goal::Flow, self.number(source)?, self.number(target)?));
            } else if let Some((source, target)) = terms.binary(words.find_cut, item) {
                goal = Some((Goal::Cut, self.number(source)?, self.number(target)?));
            } else if item != Term::NIL {
                return Err(Fault::Not("a clause, advice or a list", item));
            }
        }
        let network = goal.map(|(goal, source, target)| Network::new(goal, source, target, arcs));
        Ok(Definition { network, ..self.definition })
    }

    /// The arguments, if the term applies `head` to `N`.
    fn arguments<const N: usize>(&self, head: Term, mut term: Term) -> Option<[Term; N]> {
        let mut arguments = [term; N];
        for argument in arguments.iter_mut().rev() {
            (term, *argument) = self.terms.split(Kind::Apply, term)?;
        }
        (term == head).then_some(arguments)
    }

    fn number(&self, term: Term) -> Read<u64> {
        let number = self.terms.as_integer(term).and_then(|number| u64::try_from(number.to_i64()?).ok());
        number.ok_or(Fault::Not("a natural number", term))
    }

    /// The elements of a list of `cons` that ends in `nil`.
    fn list(&self, [cons, nil]: [Term; 2], what: &'static str, term: Term) -> Read<Vec<Term>> {
        let is_list = self.terms.end(cons, term) == nil;
        is_list.then(|| self.terms.elements(cons, term).collect()).ok_or(Fault::Not(what, term))
    }

    fn bits(&self, term: Term) -> Read<Vec<Term>> {
        const WHAT: &str = "a vector of at most 64 bits";
        let bits = self.list([self.vocabulary.bits, self.vocabulary.no_bits], WHAT, term)?;
        if bits.len() > WIDEST { Err(Fault::Not(WHAT, term)) } else { Ok(bits) }
    }

    fn vector(&mut self, term: Term) -> Read<Box<[Lit]>> {
        self.bits(term)?.into_iter().map(|bit| self.literal(bit)).collect()
    }

    /// Adds a clause, without its constants.
    fn add(&mut self, literals: impl Iterator<Item = Lit>, is_of_gate: bool) -> Read<()> {
        self.clause.clear();
        self.clause.extend(literals.filter(|&literal| literal != !TRUE));
        if !self.clause.contains(&TRUE) {
            self.definition.clauses.add(&self.clause);
            self.definition.is_of_gate.push(is_of_gate);
        }
        if self.definition.is_of_gate.len() > MOST_CLAUSES { Err(Fault::Size) } else { Ok(()) }
    }

    fn variable(&mut self, role: Role) -> Lit {
        self.definition.roles.push(role);
        Lit::new(self.definition.roles.len() - 1, true)
    }

    /// The literal for a term. A gate that is new brings its clauses, after those of the gates under it.
    fn literal(&mut self, root: Term) -> Read<Lit> {
        let (mut term, mut waiting) = (root, Vec::new());
        loop {
            let literal =
                match self.literals[term.index()].map_or_else(|| self.new_literal(term), |known| Ok(Ok(known)))? {
                    Ok(literal) => literal,
                    Err(operand) => {
                        waiting.push(std::mem::replace(&mut term, operand));
                        continue;
                    }
                };
            self.literals[term.index()] = Some(literal);
            let Some(parent) = waiting.pop() else { return Ok(literal) };
            term = parent;
        }
    }

    /// The literal for a term that has none yet, or an operand that needs one first.
    fn new_literal(&mut self, term: Term) -> Read<std::result::Result<Lit, Term>> {
        let (terms, words) = (self.terms, self.vocabulary);
        let known = |operand: Term| self.literals[operand.index()].ok_or(operand);
        if let Some(operand) = terms.unary(words.not, term) {
            return Ok(known(operand).map(|literal| !literal));
        } else if let Some([clauses, x, y, z]) = self.arguments(words.gate, term) {
            return match (known(x), known(y), known(z)) {
                (Ok(x), Ok(y), Ok(z)) => self.gate(clauses, [x, y, z]).map(Ok),
                (x, y, z) => Ok(x.and(y).and(z)),
            };
        }
        Ok(Ok(match term {
            Term::TRUE => TRUE,
            Term::FALSE => !TRUE,
            _ if term == words.atom => ATOM,
            _ if terms.binary(words.auxiliary, term).is_some() => self.variable(Role::Auxiliary),
            _ => match terms.binary(words.input, term) {
                Some((vector, place)) => self.input_bit(vector, place)?,
                None => self.variable(Role::Shared(self.problem_literal(term)?)),
            },
        }))
    }

    fn problem_literal(&self, term: Term) -> Read<Lit> {
        let negated = self.terms.unary(self.vocabulary.not, term);
        let number = self.terms.unary(self.vocabulary.variable, negated.unwrap_or(term));
        let number = number.and_then(|number| self.number(number).ok()).filter(|&n| n < self.problem_variables as u64);
        number.map(|number| Lit::new(number as usize, negated.is_none())).ok_or(Fault::Not("a literal", term))
    }

    fn input_bit(&mut self, vector: Term, place: Term) -> Read<Lit> {
        let number = *self.inputs.entry(vector).or_insert(self.definition.inputs.len());
        if number == self.definition.inputs.len() {
            let bits = self.bits(vector)?.into_iter().map(|bit| self.problem_literal(bit)).collect::<Read<Vec<_>>>()?;
            let Definition { roles, inputs, .. } = &mut self.definition;
            let copy = roles.len()..roles.len() + bits.len();
            roles.resize(copy.end, Role::Input(number as u32));
            inputs.push(Input { bits, copy });
        }
        let variable = self.definition.inputs[number].copy.clone().nth(self.number(place)? as usize);
        variable.map(|variable| Lit::new(variable, true)).ok_or(Fault::Not("the place of a bit", place))
    }

    fn gate(&mut self, clauses: Term, [x, y, z]: [Lit; 3]) -> Read<Lit> {
        let template = self.template(clauses)?;
        let pins = [self.variable(Role::Gate), x, y, z];
        for clause in template.iter() {
            self.add(clause.iter().map(|pin| pins[pin.variable()].with_sign_of(*pin)), true)?;
        }
        Ok(pins[0])
    }

    fn template(&mut self, clauses: Term) -> Read<Template> {
        if let Some(template) = self.templates.get(&clauses) {
            return Ok(Rc::clone(template));
        }
        let pin = |term: Term| {
            let negated = self.terms.unary(self.vocabulary.not, term);
            let number = self.vocabulary.pins.iter().position(|&pin| pin == negated.unwrap_or(term));
            number.map(|number| Lit::new(number, negated.is_none())).ok_or(Fault::Not("a pin", term))
        };
        let clause =
            |term| self.list([self.vocabulary.or, Term::FALSE], "a clause", term)?.into_iter().map(pin).collect();
        let template: Template =
            self.list([Term::CONS, Term::NIL], "a list", clauses)?.into_iter().map(clause).collect::<Read<_>>()?;
        self.templates.insert(clauses, Rc::clone(&template));
        Ok(template)
    }
}
