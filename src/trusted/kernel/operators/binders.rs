//! Free variables, capture-avoiding substitution, and equality up to the names of bound variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scratch::Binding;
use super::{Operator, Outcome, Yields, or_stuck, truth};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Kind, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("kanon::free_vars", 1, Yields::LIST, |k, a| {
        k.free_variables(a[0]).map(|all| Some(k.terms.list(&all)))
    }),
    Operator::new("kanon::substitute", 3, Yields::TypeOf(0), substitute),
    Operator::new("kanon::alpha_equal", 2, Yields::BOOL, |k, a| {
        truth(a[0] == a[1] || k.nameless(a[0])? == k.nameless(a[1])?)
    }),
];

/// `(binder (cons variables...) body)`.
pub(crate) struct Abstraction {
    pub(crate) binder: Term,
    cons: Term,
    list: Term,
    pub(crate) variables: Vec<Term>,
    pub(crate) body: Term,
}

type Replacements = Vec<(Term, Term)>;

/// Gives the new bound variables of an abstraction, from its free variables' replacements and what is known of it.
type Renaming = fn(&mut Kernel, &Abstraction, &Replacements, &Binding) -> Bounded<Vec<Term>>;

enum Task {
    /// A term, under the replacements that a tuple stands for.
    Visit(Term, Term),
    /// Joins the last two results into the image of a term.
    Join(Term, Term),
}

impl Kernel {
    /// The parts of a binder applied to a list of variables and a body.
    pub(crate) fn abstraction(&self, term: Term) -> Option<Abstraction> {
        let (partial, body) = self.terms.split(Kind::Apply, term)?;
        let (binder, list) = self.terms.split(Kind::Apply, partial)?;
        let Attribute::Binder(cons) = self.attribute(binder) else { return None };
        let variables: Vec<Term> = self.terms.elements(cons, list).collect();
        let proper = variables.iter().all(|&variable| self.terms.kind(variable) == Kind::Variable);
        proper.then_some(Abstraction { binder, cons, list, variables, body })
    }

    /// From left to right, each once.
    pub(crate) fn free_variables(&mut self, term: Term) -> Bounded<Vec<Term>> {
        if !self.terms.has_variable(term) {
            return Ok(Vec::new());
        }
        Ok(self.binding(term)?.0.to_vec())
    }

    fn known_binding(&self, term: Term) -> Option<&Binding> {
        self.scratch.bindings[usize::from(self.terms.is_lasting(term))].get(&term)
    }

    /// Works through the abstractions inside the term, innermost first, and remembers each.
    fn binding(&mut self, root: Term) -> Bounded<Binding> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known_binding(term).is_some() {
                pending.pop();
                continue;
            }
            let (bound, body) = self.abstraction(term).map_or((Vec::new(), term), |a| (a.variables, a.body));
            let (mut seen, waiting) = (bound.into_iter().collect::<FxHashSet<Term>>(), pending.len());
            let (mut walk, mut free, mut height, mut work) = (vec![body], Vec::new(), 0, 0);
            while let Some(next) = walk.pop() {
                work += 16;
                if !self.terms.has_variable(next) || !seen.insert(next) {
                    continue;
                } else if self.terms.kind(next) == Kind::Variable {
                    free.push(next);
                } else if self.abstraction(next).is_none() {
                    walk.extend(self.terms.children(next).into_iter().flat_map(|(left, right)| [right, left]));
                } else if let Some((inside, inner_height)) = self.known_binding(next) {
                    walk.extend(inside.iter().rev());
                    height = height.max(*inner_height);
                } else {
                    pending.push(next);
                }
            }
            self.charge(work)?;
            if pending.len() == waiting {
                let generation = usize::from(self.terms.is_lasting(term));
                self.scratch.binding_bytes[generation] += 64 + size_of_val(&free[..]);
                self.scratch.bindings[generation].insert(term, (free.into(), height + u32::from(body != term)));
            }
        }
        Ok(self.known_binding(root).expect("the root was the last to be remembered").clone())
    }

    /// Replaces free variables all at once, renaming the bound ones that would capture a replacement.
    pub(crate) fn substitute(&mut self, term: Term, replacements: &[(Term, Term)]) -> Bounded<Term> {
        self.rebuild(term, replacements, None)
    }

    /// For a tagged one of a binder's variables, the first of `x`, `x` tagged `'`, `x` tagged `''` ... that is not taken,
    /// nor another's. Any other variable stays. So a name depends on what it would capture now, and not on the term's past.
    pub(crate) fn plainest(&mut self, bound: &[Term], position: usize, taken: impl Fn(Term) -> bool) -> Bounded<Term> {
        let own = bound[position];
        let is_other = |x: Term| bound.iter().enumerate().any(|(other, &y)| other != position && x == y);
        let Some((name, _)) = self.terms.name_and_tag(own) else { return Ok(own) };
        if is_other(own) {
            return Ok(own);
        }
        let ty = self.terms.type_of_variable(own);
        let mut variable = self.terms.pair(Kind::Variable, name, ty);
        let mut tag = String::new();
        while taken(variable) || is_other(variable) {
            self.charge(16 * (tag.len() + bound.len()) as u64)?;
            tag.push('\'');
            variable = self.terms.tagged_variable(name, &tag, ty);
        }
        Ok(variable)
    }

    /// A term that is the same for two terms exactly when they differ only in the names of bound variables.
    /// It is ill-typed, and only good for comparing.
    pub(crate) fn nameless(&mut self, term: Term) -> Bounded<Term> {
        let by_position: Renaming = |kernel, abstraction, _, (_, height)| {
            let places = abstraction.variables.iter().enumerate().map(|(position, &variable)| {
                let place = kernel.terms.integer(i64::from(*height) << 32 | position as i64);
                let ty = kernel.terms.type_of_variable(variable);
                kernel.terms.pair(Kind::Quote, place, ty)
            });
            Ok(places.collect())
        };
        self.rebuild(term, &[], Some(by_position))
    }

    /// Replaces free variables, and with `renaming` all bound ones.
    fn rebuild(&mut self, root: Term, replacements: &[(Term, Term)], renaming: Option<Renaming>) -> Bounded<Term> {
        let mut done = FxHashMap::default();
        let outermost = self.context(replacements, &mut done);
        let (mut tasks, mut results) = (vec![Task::Visit(outermost, root)], Vec::new());
        while let Some(task) = tasks.pop() {
            self.charge(16)?;
            let (context, term) = match task {
                Task::Visit(context, term) => (context, term),
                Task::Join(context, term) => {
                    let right = results.pop().expect("each child leaves its image");
                    let left = results.pop().expect("each child leaves its image");
                    let image = self.terms.pair(self.terms.kind(term), left, right);
                    done.insert((context, term), image);
                    results.push(image);
                    continue;
                }
            };
            let known = if self.terms.has_variable(term) { done.get(&(context, term)).copied() } else { Some(term) };
            // A variable is an atom: nothing is replaced in its name or its type.
            if known.is_some() || self.terms.kind(term) == Kind::Variable {
                results.push(known.unwrap_or(term));
                continue;
            }
            let (left, right) = self.terms.children(term).expect("a term that has a variable is compound");
            let Some(abstraction) = self.abstraction(term) else {
                tasks.extend([Task::Join(context, term), Task::Visit(context, right), Task::Visit(context, left)]);
                continue;
            };
            let binding = self.binding(term)?;
            let replaced =
                |&free: &Term| done.get(&(context, free)).filter(|&&new| new != free).map(|&new| (free, new));
            let mut inside: Replacements = binding.0.iter().filter_map(replaced).collect();
            if inside.is_empty() && renaming.is_none() {
                results.push(term);
                continue;
            }
            self.charge(16 * binding.0.len() as u64)?;
            let variables = renaming.unwrap_or(avoid_capture)(self, &abstraction, &inside, &binding)?;
            inside.extend(abstraction.variables.iter().copied().zip(variables.iter().copied()));
            let list =
                self.terms.prepend(abstraction.cons, &variables, self.terms.end(abstraction.cons, abstraction.list));
            results.push(self.terms.apply(abstraction.binder, list));
            tasks.extend([Task::Join(context, term), Task::Visit(self.context(&inside, &mut done), abstraction.body)]);
        }
        Ok(results.pop().expect("the root leaves its image"))
    }

    /// The tuple that stands for these replacements, which are entered as done. Of two for one variable the later wins.
    fn context(&mut self, replacements: &[(Term, Term)], done: &mut FxHashMap<(Term, Term), Term>) -> Term {
        let context = self.terms.tuple(&replacements.iter().flat_map(|&(old, new)| [old, new]).collect::<Vec<_>>());
        done.extend(replacements.iter().map(|&(old, new)| ((context, old), new)));
        context
    }
}

fn avoid_capture(
    kernel: &mut Kernel,
    abstraction: &Abstraction,
    inside: &Replacements,
    of: &Binding,
) -> Bounded<Vec<Term>> {
    let mut incoming = FxHashSet::default();
    for &(_, replacement) in inside {
        incoming.extend(kernel.free_variables(replacement)?);
    }
    let mut variables = abstraction.variables.clone();
    for position in 0..variables.len() {
        let stays_free = |x: Term| of.0.contains(&x) && inside.iter().all(|&(replaced, _)| replaced != x);
        let mut variable = kernel.plainest(&variables, position, |x| incoming.contains(&x) || stays_free(x))?;
        let mut taken = incoming.contains(&variable);
        while let (true, Some((name, ty))) = (taken, kernel.terms.children(variable)) {
            let old = if let Some(Value::String(name)) = kernel.terms.value(name) { &name[..] } else { &[] };
            let name = Value::String(old.iter().copied().chain([u32::from(b'\'')]).collect());
            kernel.charge((old.len() + variables.len() + of.0.len()) as u64)?;
            let name = kernel.terms.literal(name);
            variable = kernel.terms.pair(Kind::Variable, name, ty);
            taken = incoming.contains(&variable) || of.0.contains(&variable) || variables.contains(&variable);
        }
        variables[position] = variable;
    }
    Ok(variables)
}

fn substitute(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (variables, terms) =
        (or_stuck!(kernel.unpack_list(arguments[1])?), or_stuck!(kernel.unpack_list(arguments[2])?));
    let replacements: Replacements = variables.iter().copied().zip(terms.iter().copied()).collect();
    let distinct = variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
    or_stuck!((distinct && variables.len() == terms.len()).then_some(()));
    for &(variable, term) in &replacements {
        let (_, ty) = or_stuck!(kernel.terms.split(Kind::Variable, variable));
        or_stuck!(kernel.type_of(term)?.filter(|&found| found == ty));
    }
    kernel.substitute(arguments[0], &replacements).map(Some)
}
