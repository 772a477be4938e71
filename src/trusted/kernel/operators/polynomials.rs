//! The normal form of polynomials.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Operator, Outcome, Yields, or_stuck};
use crate::trusted::kernel::{Bounded, Kernel, Kind, Number, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::polynomial", 3, Yields::LIST, polynomial)];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Identity,
}

const ROLES: [Role; 6] = [Role::Add, Role::Subtract, Role::Negate, Role::Multiply, Role::Divide, Role::Identity];

/// Monomials: each the `eo::List` of its atoms in order of rank, with its coefficient.
type Polynomial = Vec<(Term, Number)>;

/// A sum of weighted terms.
struct Parts {
    /// A term in the high half of each, and the position of a weight in the low one. A term may be there many times.
    terms: BinaryHeap<u64>,
    weights: Vec<Number>,
}

impl Parts {
    fn of(term: Term) -> Parts {
        let mut parts = Parts { terms: BinaryHeap::with_capacity(32), weights: Vec::with_capacity(32) };
        parts.add(term, Number::ONE);
        parts
    }

    #[inline]
    fn add(&mut self, term: Term, weight: Number) {
        self.terms.push(u64::from(term.0) << 32 | self.weights.len() as u64);
        self.weights.push(weight);
    }

    /// Removes the term with the largest index, and gives it with the sum of its weights.
    #[inline]
    fn take_latest(&mut self) -> Option<(Term, Number)> {
        let mut take = |entry: u64| std::mem::replace(&mut self.weights[entry as u32 as usize], Number::ZERO);
        let (term, mut sum) = self.terms.pop().map(|entry| (entry >> 32, take(entry)))?;
        while let Some(&entry) = self.terms.peek().filter(|&&next| next >> 32 == term) {
            self.terms.pop();
            sum = &sum + &take(entry);
        }
        Some((Term(term as u32), sum))
    }
}

struct Normalizer<'a> {
    kernel: &'a mut Kernel,
    roles: Vec<(Term, Role)>,
    modulus: Number,
    /// The normal forms of the factors and divisors so far.
    done: FxHashMap<Term, Polynomial>,
}

fn polynomial(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let groups = or_stuck!(kernel.unpack_list(arguments[0])?.filter(|groups| groups.len() == ROLES.len()));
    let mut roles = Vec::with_capacity(16);
    for (&group, role) in groups.iter().zip(ROLES) {
        or_stuck!(kernel.lists_of(Term::CONS, &[group])?);
        roles.extend(kernel.terms.elements(Term::CONS, group).map(|symbol| (symbol, role)));
    }
    kernel.scratch.recycle(groups);
    let modulus = or_stuck!(kernel.terms.as_integer(arguments[1]).filter(|modulus| !modulus.is_negative())).clone();
    let mut normal = or_stuck!(Normalizer { kernel, roles, modulus, done: FxHashMap::default() }.run(arguments[2])?);
    let ranks = |atoms: Term| kernel.terms.elements(Term::CONS, atoms).map(|atom| kernel.scratch.known_rank(atom));
    normal.sort_unstable_by(|a, b| ranks(a.0).cmp(ranks(b.0)));
    kernel.charge_terms(5 * normal.len() as u64)?;
    Ok(Some(normal.into_iter().rfold(Term::NIL, |rest, (atoms, coefficient)| {
        let coefficient = kernel.terms.literal(Value::Rational(coefficient));
        let monomial = kernel.terms.apply2(Term::CONS, coefficient, atoms);
        kernel.terms.apply2(Term::CONS, monomial, rest)
    })))
}

impl Normalizer<'_> {
    fn run(mut self, root: Term) -> Bounded<Option<Polynomial>> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.done.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let monomials = self.expand(term, &mut pending)?;
            if pending.len() == waiting {
                let normal = or_stuck!(self.collect(monomials)?);
                if term == root {
                    return Ok(Some(normal));
                }
                self.done.insert(term, normal);
            }
        }
        Ok(None)
    }

    /// The role of the term's head, and its arguments. A unary one is given twice.
    fn operation(&self, term: Term) -> Option<(Role, Term, Term)> {
        let (head, last) = self.kernel.terms.split(Kind::Apply, term)?;
        let (f, first) = self.kernel.terms.split(Kind::Apply, head).unwrap_or((Term::NONE, last));
        let is_unary = |role: Role| matches!(role, Role::Negate | Role::Identity);
        let &(_, role) = self.roles.iter().find(|&&(symbol, role)| symbol == if is_unary(role) { head } else { f })?;
        Some((role, if is_unary(role) { last } else { first }, last))
    }

    fn constant(&self, term: Term) -> Option<Number> {
        self.kernel.terms.value(term)?.number().cloned()
    }

    fn times(&mut self, a: &Number, b: &Number) -> Bounded<Number> {
        self.kernel.charge(a.cost(b) + 8)?;
        self.kernel.charge_size(a.bits() + b.bits())?;
        Ok(a * b)
    }

    /// The term's monomials, not yet collected. They are incomplete if it had to ask for factors through `pending`.
    /// Coefficients flow from parents, which have the larger index, to children, so a shared sum is visited once.
    fn expand(&mut self, root: Term, pending: &mut Vec<Term>) -> Bounded<Polynomial> {
        let (mut parts, mut monomials) = (Parts::of(root), Vec::with_capacity(16));
        while let Some((term, weight)) = parts.take_latest() {
            self.kernel.charge(32 + weight.cost(&weight))?;
            let mut pass = |part: Term, weight: Number| parts.add(part, weight);
            let Some((role, a, b)) = self.operation(term) else {
                monomials.push(match self.constant(term) {
                    Some(constant) => (Term::NIL, self.times(&weight, &constant)?),
                    None => (self.atom(term)?, weight),
                });
                continue;
            };
            match role {
                Role::Identity => pass(a, weight),
                Role::Negate => pass(a, -&weight),
                Role::Add | Role::Subtract => {
                    pass(b, if role == Role::Add { weight.clone() } else { -&weight });
                    pass(a, weight);
                }
                Role::Multiply => match (self.constant(a), self.constant(b)) {
                    (Some(factor), _) => pass(b, self.times(&weight, &factor)?),
                    (_, Some(factor)) => pass(a, self.times(&weight, &factor)?),
                    _ if self.have(&[a, b], pending) => self.multiply(&weight, a, b, &mut monomials)?,
                    _ => {}
                },
                Role::Divide if !self.have(&[b], pending) => {}
                Role::Divide => match &self.done[&b][..] {
                    [(Term::NIL, divisor)] => {
                        let factor = divisor.reciprocal().unwrap_or(Number::ZERO);
                        pass(a, self.times(&weight, &factor)?);
                    }
                    _ => monomials.push((self.atom(term)?, weight)),
                },
            }
        }
        Ok(monomials)
    }

    /// Whether the normal forms of these terms are known. It asks for those that are not.
    fn have(&self, terms: &[Term], pending: &mut Vec<Term>) -> bool {
        let before = pending.len();
        pending.extend(terms.iter().filter(|term| !self.done.contains_key(term)));
        pending.len() == before
    }

    fn atom(&mut self, term: Term) -> Bounded<Term> {
        self.kernel.rank(term)?;
        Ok(self.kernel.terms.list(&[term]))
    }

    fn multiply(&mut self, weight: &Number, a: Term, b: Term, monomials: &mut Polynomial) -> Bounded<()> {
        let (left, right, mut atoms) = (self.done[&a].clone(), self.done[&b].clone(), Vec::new());
        self.kernel.charge_terms(left.len() as u64 * right.len() as u64 + monomials.len() as u64 / 8)?;
        for (first, x) in &left {
            let scaled = self.times(weight, x)?;
            for (second, y) in &right {
                atoms.clear();
                atoms.extend([first, second].iter().flat_map(|&&list| self.kernel.terms.elements(Term::CONS, list)));
                self.kernel.charge_terms(2 * atoms.len() as u64)?;
                atoms.sort_by_key(|&atom| self.kernel.scratch.known_rank(atom));
                monomials.push((self.kernel.terms.list(&atoms), self.times(&scaled, y)?));
            }
        }
        Ok(())
    }

    /// Adds up like monomials and drops those that vanish. A fraction has no remainder by a modulus.
    fn collect(&mut self, mut monomials: Polynomial) -> Bounded<Option<Polynomial>> {
        monomials.sort_unstable_by_key(|monomial| monomial.0);
        let mut collected: Polynomial = Vec::with_capacity(monomials.len());
        for (atoms, coefficient) in monomials {
            match collected.last_mut() {
                Some((last, sum)) if *last == atoms => {
                    self.kernel.charge(sum.cost(&coefficient))?;
                    *sum = &*sum + &coefficient;
                }
                _ => collected.push((atoms, coefficient)),
            }
        }
        for (_, coefficient) in collected.iter_mut().filter(|_| !self.modulus.is_zero()) {
            self.kernel.charge(coefficient.cost(&self.modulus))?;
            *coefficient = or_stuck!(coefficient.divide_euclid(&self.modulus).filter(|_| coefficient.is_integer())).1;
        }
        collected.retain(|monomial| !monomial.1.is_zero());
        Ok(Some(collected))
    }
}
