//! The normal form of polynomials. Two terms have the same one only if they are equal in every commutative ring in
//! which the modulus is zero and the divisors have inverses.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Evaluated, Operator, Yields, named, or_stuck};
use crate::trusted::kernel::{Bounded, Kernel, Kind, Number, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::polynomial", 3, Yields::LIST, polynomial)];

#[derive(Clone, Copy, PartialEq)]
enum RingOperation {
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Identity,
}

use RingOperation::{Add, Divide, Identity, Multiply, Negate, Subtract};

/// In the order of the operator's first argument.
const ROLES: [RingOperation; 6] = [Add, Subtract, Negate, Multiply, Divide, Identity];

#[derive(Clone)]
struct Monomial {
    /// An `eo::List`, in order of rank.
    atoms: Term,
    coefficient: Number,
}

type Polynomial = Vec<Monomial>;

struct WeightedSum {
    /// A term in the high half of each, and the position of a weight in the low one. A term may be there many times.
    terms: BinaryHeap<u64>,
    weights: Vec<Number>,
}

impl WeightedSum {
    fn of(term: Term) -> WeightedSum {
        let mut parts = WeightedSum { terms: BinaryHeap::with_capacity(32), weights: Vec::with_capacity(32) };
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
        let mut take_weight = |entry: u64| std::mem::replace(&mut self.weights[entry as u32 as usize], Number::ZERO);
        let first = self.terms.pop()?;
        let mut sum = take_weight(first);
        while let Some(&entry) = self.terms.peek()
            && entry >> 32 == first >> 32
        {
            self.terms.pop();
            sum = &sum + &take_weight(entry);
        }
        Some((Term((first >> 32) as u32), sum))
    }
}

struct Normalizer<'a> {
    kernel: &'a mut Kernel,
    roles: Vec<(Term, RingOperation)>,
    /// 0 for exact coefficients.
    modulus: Number,
    /// The normal forms of the factors and divisors so far.
    done: FxHashMap<Term, Polynomial>,
}

fn polynomial(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [groups, modulus, term] = named(arguments);
    let groups = or_stuck!(kernel.unpack_list(groups)?);
    let modulus = or_stuck!(kernel.terms.as_integer(modulus)).clone();
    if groups.len() != ROLES.len() || modulus.is_negative() {
        return Ok(None);
    }
    let mut roles = Vec::with_capacity(16);
    for (&group, role) in groups.iter().zip(ROLES) {
        or_stuck!(kernel.lists_of(Term::CONS, &[group])?);
        for symbol in kernel.terms.elements(Term::CONS, group) {
            roles.push((symbol, role));
        }
    }
    kernel.scratch.recycle(groups);
    let mut normal = or_stuck!(Normalizer { kernel, roles, modulus, done: FxHashMap::default() }.run(term)?);
    let ranks = |atoms: Term| kernel.terms.elements(Term::CONS, atoms).map(|atom| kernel.scratch.known_rank(atom));
    normal.sort_unstable_by(|a, b| ranks(a.atoms).cmp(ranks(b.atoms)));
    kernel.charge_terms(5 * normal.len() as u64)?;
    let mut list = Term::NIL;
    for Monomial { atoms, coefficient } in normal.into_iter().rev() {
        let coefficient = kernel.terms.literal(Value::Rational(coefficient));
        let monomial = kernel.terms.apply2(Term::CONS, coefficient, atoms);
        list = kernel.terms.apply2(Term::CONS, monomial, list);
    }
    Ok(Some(list))
}

impl Normalizer<'_> {
    /// Normalizes the factors and divisors that the root needs, innermost first, and then the root.
    fn run(mut self, root: Term) -> Bounded<Option<Polynomial>> {
        let mut pending = vec![root];
        loop {
            let term = *pending.last().expect("the root waits until the end");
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
    }

    /// The role of the term's head, and its first and last argument.
    fn operation(&self, term: Term) -> Option<(RingOperation, Term, Term)> {
        let (head, last) = self.kernel.terms.split(Kind::Apply, term)?;
        let binary = self.kernel.terms.split(Kind::Apply, head);
        for &(symbol, role) in &self.roles {
            if matches!(role, Negate | Identity) {
                if symbol == head {
                    return Some((role, last, last));
                }
            } else if let Some((f, first)) = binary
                && symbol == f
            {
                return Some((role, first, last));
            }
        }
        None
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
        let mut sum = WeightedSum::of(root);
        let mut monomials = Vec::with_capacity(16);
        while let Some((term, weight)) = sum.take_latest() {
            self.kernel.charge(32 + weight.cost(&weight))?;
            let Some((role, a, b)) = self.operation(term) else {
                monomials.push(match self.constant(term) {
                    Some(constant) => Monomial { atoms: Term::NIL, coefficient: self.times(&weight, &constant)? },
                    None => self.atom(term, weight)?,
                });
                continue;
            };
            match role {
                Identity => sum.add(a, weight),
                Negate => sum.add(a, -&weight),
                Add | Subtract => {
                    sum.add(b, if role == Add { weight.clone() } else { -&weight });
                    sum.add(a, weight);
                }
                Multiply => {
                    if let Some(factor) = self.constant(a) {
                        sum.add(b, self.times(&weight, &factor)?);
                    } else if let Some(factor) = self.constant(b) {
                        sum.add(a, self.times(&weight, &factor)?);
                    } else if self.are_done(&[a, b], pending) {
                        self.multiply(&weight, a, b, &mut monomials)?;
                    }
                }
                Divide if !self.are_done(&[b], pending) => {}
                Divide => match &self.done[&b][..] {
                    [Monomial { atoms: Term::NIL, coefficient }] => {
                        let factor = coefficient.reciprocal().expect("no coefficient of a normal form is zero");
                        sum.add(a, self.times(&weight, &factor)?);
                    }
                    _ => monomials.push(self.atom(term, weight)?),
                },
            }
        }
        Ok(monomials)
    }

    /// Whether the normal forms of these terms are known. Those that are not become `pending`.
    fn are_done(&self, terms: &[Term], pending: &mut Vec<Term>) -> bool {
        let before = pending.len();
        pending.extend(terms.iter().filter(|term| !self.done.contains_key(term)));
        pending.len() == before
    }

    fn atom(&mut self, term: Term, coefficient: Number) -> Bounded<Monomial> {
        self.kernel.rank(term)?;
        Ok(Monomial { atoms: self.kernel.terms.list(&[term]), coefficient })
    }

    /// Adds the weighted product of two terms that are done.
    fn multiply(&mut self, weight: &Number, a: Term, b: Term, monomials: &mut Polynomial) -> Bounded<()> {
        let left = self.done[&a].clone();
        let right = self.done[&b].clone();
        self.kernel.charge_terms(left.len() as u64 * right.len() as u64 + monomials.len() as u64 / 8)?;
        let mut factors = Vec::new();
        for first in &left {
            let scaled = self.times(weight, &first.coefficient)?;
            for second in &right {
                factors.clear();
                factors.extend(self.kernel.terms.elements(Term::CONS, first.atoms));
                factors.extend(self.kernel.terms.elements(Term::CONS, second.atoms));
                self.kernel.charge_terms(2 * factors.len() as u64)?;
                factors.sort_by_key(|&atom| self.kernel.scratch.known_rank(atom));
                let atoms = self.kernel.terms.list(&factors);
                monomials.push(Monomial { atoms, coefficient: self.times(&scaled, &second.coefficient)? });
            }
        }
        Ok(())
    }

    /// Adds up like monomials and drops those that vanish. There is no result if a fraction meets a modulus.
    fn collect(&mut self, mut monomials: Polynomial) -> Bounded<Option<Polynomial>> {
        monomials.sort_unstable_by_key(|monomial| monomial.atoms);
        let mut collected: Polynomial = Vec::with_capacity(monomials.len());
        for next in monomials {
            match collected.last_mut() {
                Some(last) if last.atoms == next.atoms => {
                    self.kernel.charge(last.coefficient.cost(&next.coefficient))?;
                    last.coefficient = &last.coefficient + &next.coefficient;
                }
                _ => collected.push(next),
            }
        }
        if !self.modulus.is_zero() {
            for Monomial { coefficient, .. } in &mut collected {
                self.kernel.charge(coefficient.cost(&self.modulus))?;
                if !coefficient.is_integer() {
                    return Ok(None);
                }
                (_, *coefficient) = coefficient.divide_euclid(&self.modulus).expect("the modulus is not zero");
            }
        }
        collected.retain(|monomial| !monomial.coefficient.is_zero());
        Ok(Some(collected))
    }
}
