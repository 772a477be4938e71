//! The Boolean structure of formulas, as clauses. Each clause of a gate must be a tautology once its output is read
//! as the formula that it stands for.

use rustc_hash::FxHashMap;

use super::symbol;
use crate::trusted::eunoia::Symbols;
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Term};

/// A formula, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Literal {
    pub(crate) atom: Term,
    pub(crate) positive: bool,
}

impl Literal {
    pub(crate) fn yes(atom: Term) -> Literal {
        Literal { atom, positive: true }
    }

    pub(crate) fn no(atom: Term) -> Literal {
        Literal { atom, positive: false }
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Connective {
    Or,
    And,
    Implies,
    Equivalent,
    Xor,
    Ite,
}

/// The names of negation and then of the connectives, in the order of the roles that `kanon::core` takes.
const NAMES: [&str; 7] = ["not", "or", "and", "=>", "=", "xor", "ite"];
const ORDER: [Connective; 6] =
    [Connective::Or, Connective::And, Connective::Implies, Connective::Equivalent, Connective::Xor, Connective::Ite];

/// The symbols that are read as Boolean operators. A formula with any other head is an atom.
pub(crate) struct Connectives {
    negations: Vec<Term>,
    others: FxHashMap<Term, Connective>,
}

/// A connective applied to formulas. `false` is the `Or`, and `true` the `And`, of none.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Gate {
    pub(crate) output: Term,
    pub(crate) connective: Connective,
    pub(crate) inputs: Vec<Term>,
}

impl Connectives {
    pub(super) fn new(roles: &[Vec<Term>]) -> Connectives {
        assert_eq!(roles.len(), NAMES.len(), "there is a list of symbols for each connective");
        let mut others = FxHashMap::default();
        for (symbols, connective) in roles[1..].iter().zip(ORDER) {
            others.extend(symbols.iter().map(|&symbol| (symbol, connective)));
        }
        Connectives { negations: roles[0].clone(), others }
    }

    /// Those that the signature has under SMT-LIB's names.
    pub(crate) fn of(symbols: &Symbols) -> Connectives {
        Connectives::new(&NAMES.map(|name| vec![symbol(symbols, name)]))
    }

    /// The same literal, with an atom that is no negation.
    pub(crate) fn strip(&self, kernel: &Kernel, mut literal: Literal) -> Literal {
        while let Some(atom) = self.negations.iter().find_map(|&not| kernel.terms.unary(not, literal.atom)) {
            literal = Literal { atom, positive: !literal.positive };
        }
        literal
    }

    /// The formula as a gate, unless it is an atom.
    pub(crate) fn gate(&self, kernel: &mut Kernel, output: Term) -> Bounded<Option<Gate>> {
        let (head, mut inputs) = kernel.terms.spine(output);
        let connective = match (output, self.others.get(&head), &inputs[..]) {
            (Term::FALSE, ..) => Connective::Or,
            (Term::TRUE, ..) => Connective::And,
            (_, Some(&junction @ (Connective::Or | Connective::And)), [_, _]) => {
                let end = kernel.terms.end(head, output);
                if matches!(kernel.attribute(head), Attribute::List { .. }) {
                    if end != Term::from(junction == Connective::And) {
                        return Ok(None);
                    }
                    inputs = kernel.terms.elements(head, output).collect();
                }
                junction
            }
            (_, Some(Connective::Equivalent), &[side, _]) if kernel.type_of(side)? == Some(Term::BOOL) => {
                Connective::Equivalent
            }
            (_, Some(&binary @ (Connective::Implies | Connective::Xor)), [_, _]) => binary,
            (_, Some(Connective::Ite), [_, _, _]) => Connective::Ite,
            _ => return Ok(None),
        };
        kernel.charge(8 + inputs.len() as u64)?;
        Ok(Some(Gate { output, connective, inputs }))
    }
}

impl Gate {
    /// How many clauses tie the output to the inputs.
    pub(crate) fn clause_count(&self) -> usize {
        match self.connective {
            Connective::Or | Connective::And => self.inputs.len() + 1,
            Connective::Implies => 3,
            Connective::Equivalent | Connective::Xor | Connective::Ite => 4,
        }
    }

    /// One of those clauses. A junction has one for each input, and then the one with them all.
    pub(crate) fn clause(&self, position: usize) -> Vec<Literal> {
        // 1 is the output, 2 is the first input, and so on. A negative number is the negation.
        let table: &[&[i8]] = match self.connective {
            Connective::Or | Connective::And => {
                let literal = |atom: &Term| Literal { atom: *atom, positive: self.connective == Connective::Or };
                return match self.inputs.get(position) {
                    Some(input) => vec![literal(&self.output), !literal(input)],
                    None => [!literal(&self.output)].into_iter().chain(self.inputs.iter().map(literal)).collect(),
                };
            }
            Connective::Implies => &[&[-1, -2, 3], &[1, 2], &[1, -3]],
            Connective::Equivalent => &[&[-1, -2, 3], &[-1, 2, -3], &[1, 2, 3], &[1, -2, -3]],
            Connective::Xor => &[&[-1, 2, 3], &[-1, -2, -3], &[1, -2, 3], &[1, 2, -3]],
            Connective::Ite => &[&[-1, -2, 3], &[-1, 2, 4], &[1, -2, -3], &[1, 2, -4]],
        };
        let atom = |number: i8| match number.unsigned_abs() {
            1 => self.output,
            input => self.inputs[usize::from(input) - 2],
        };
        table[position].iter().map(|&number| Literal { atom: atom(number), positive: number > 0 }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gates_clauses_hold_exactly_when_its_output_has_the_right_value() {
        type Meaning = fn(&[bool]) -> bool;
        let atoms = [Term::TYPE, Term::BOOL, Term::LIST, Term::NIL];
        let cases: [(Connective, usize, Meaning); 8] = [
            (Connective::Or, 0, |_| false),
            (Connective::And, 0, |_| true),
            (Connective::Or, 3, |v| v[1] | v[2] | v[3]),
            (Connective::And, 3, |v| v[1] & v[2] & v[3]),
            (Connective::Implies, 2, |v| !v[1] | v[2]),
            (Connective::Equivalent, 2, |v| v[1] == v[2]),
            (Connective::Xor, 2, |v| v[1] != v[2]),
            (Connective::Ite, 3, |v| if v[1] { v[2] } else { v[3] }),
        ];
        for (connective, arity, meaning) in cases {
            let gate = Gate { output: atoms[0], connective, inputs: atoms[1..=arity].to_vec() };
            for bits in 0..16 {
                let values = [0, 1, 2, 3].map(|place| bits >> place & 1 == 1);
                let holds = |l: &Literal| values[atoms.iter().position(|&atom| atom == l.atom).unwrap()] == l.positive;
                let all = (0..gate.clause_count()).all(|position| gate.clause(position).iter().any(holds));
                assert_eq!(all, values[0] == meaning(&values), "{connective:?} {values:?}");
            }
        }
    }
}
