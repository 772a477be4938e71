//! Free variables, capture-avoiding substitution, and equality up to the names of bound variables.
//!
//! A variable is an atom: nothing is looked for or replaced in its name or its type. Where a binder lists a variable
//! twice, the later one binds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scratch::VariableInfo;
use super::{Evaluated, Operator, Yields, named, or_stuck, truth};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Kind, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("kanon::free_vars", 1, Yields::LIST, |k, a| {
        k.free_variables(a[0]).map(|all| Some(k.terms.list(&all)))
    }),
    Operator::new("kanon::substitute", 3, Yields::FIRST, substitute),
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

/// Which bound variables get new names.
#[derive(Clone, Copy, PartialEq)]
enum Renaming {
    /// Those that would capture a replacement.
    AvoidCapture,
    /// All: each becomes the height of its binder and its position there.
    ByPosition,
}

/// A term under some replacements. These are a tuple, with each variable followed by what replaces it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Closure {
    replacements: Term,
    term: Term,
}

enum Rebuild {
    /// Pushes the image of a term.
    Visit(Closure),
    /// Joins the last two images into that of a term.
    Join(Closure),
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
        Ok(self.variable_info(term)?.free.to_vec())
    }

    fn cached_variable_info(&self, term: Term) -> Option<&VariableInfo> {
        let cache =
            if self.terms.is_lasting(term) { &self.scratch.lasting_variables } else { &self.scratch.young_variables };
        cache.by_term.get(&term)
    }

    /// Works through the abstractions inside the term, innermost first, and caches what it finds for each.
    fn variable_info(&mut self, root: Term) -> Bounded<VariableInfo> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.cached_variable_info(term).is_some() {
                pending.pop();
            } else if let Some(info) = self.collect_variables(term, &mut pending)? {
                let scratch = &mut self.scratch;
                let cache = if self.terms.is_lasting(term) {
                    &mut scratch.lasting_variables
                } else {
                    &mut scratch.young_variables
                };
                cache.bytes += 64 + size_of_val(&info.free[..]);
                cache.by_term.insert(term, info);
            }
        }
        Ok(self.cached_variable_info(root).expect("the root was the last to be cached").clone())
    }

    /// The variables of a term, if those of the abstractions in it are cached. Otherwise these become `pending`.
    fn collect_variables(&mut self, term: Term, pending: &mut Vec<Term>) -> Bounded<Option<VariableInfo>> {
        let waiting = pending.len();
        // The bound variables count as seen, and so are never found free.
        let mut seen = FxHashSet::default();
        let mut body = term;
        if let Some(abstraction) = self.abstraction(term) {
            seen.extend(abstraction.variables);
            body = abstraction.body;
        }
        let mut walk = vec![body];
        let mut free = Vec::new();
        let mut height = 0;
        let mut work = 0;
        while let Some(next) = walk.pop() {
            work += 16;
            if !self.terms.has_variable(next) || !seen.insert(next) {
                continue;
            }
            if self.terms.kind(next) == Kind::Variable {
                free.push(next);
            } else if let Some(inner) = self.cached_variable_info(next) {
                walk.extend(inner.free.iter().rev());
                height = height.max(inner.height);
            } else if self.abstraction(next).is_none() {
                let (left, right) = self.terms.children(next).expect("a term that has a variable is compound");
                walk.extend([right, left]);
            } else {
                pending.push(next);
            }
        }
        self.charge(work)?;
        if pending.len() > waiting {
            return Ok(None);
        }
        Ok(Some(VariableInfo { free: free.into(), height: height + u32::from(body != term) }))
    }

    /// Replaces free variables all at once, renaming the bound ones that would capture a replacement.
    pub(crate) fn substitute(&mut self, term: Term, replacements: &[(Term, Term)]) -> Bounded<Term> {
        self.rebuild(term, replacements, Renaming::AvoidCapture)
    }

    /// The name for one of a binder's variables. One that has no tag, or is listed twice, stays. A tagged `x` becomes
    /// the first of `x`, `x` tagged `'`, `x` tagged `''` ... that is neither `taken` nor another of the binder's. So
    /// its name depends on what it would capture now, and not on the term's past.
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
        self.rebuild(term, &[], Renaming::ByPosition)
    }

    /// Replaces free variables, and renames bound ones.
    fn rebuild(&mut self, root: Term, replacements: &[(Term, Term)], renaming: Renaming) -> Bounded<Term> {
        let mut done = FxHashMap::default();
        let mut tasks = vec![Rebuild::Visit(self.closure(root, replacements, &mut done))];
        let mut images = Vec::new();
        while let Some(task) = tasks.pop() {
            self.charge(16)?;
            let closure = match task {
                Rebuild::Visit(closure) => closure,
                Rebuild::Join(closure) => {
                    let right = images.pop().expect("each child leaves its image");
                    let left = images.pop().expect("each child leaves its image");
                    let image = self.terms.pair(self.terms.kind(closure.term), left, right);
                    done.insert(closure, image);
                    images.push(image);
                    continue;
                }
            };
            let term = closure.term;
            let part = |term: Term| Closure { term, ..closure };
            if !self.terms.has_variable(term) {
                images.push(term);
            } else if let Some(&image) = done.get(&closure) {
                images.push(image);
            } else if self.terms.kind(term) == Kind::Variable {
                images.push(term);
            } else if let Some(Abstraction { binder, cons, list, variables, body }) = self.abstraction(term) {
                let info = self.variable_info(term)?;
                let mut inside = Vec::new();
                for &free in info.free.iter() {
                    if let Some(&image) = done.get(&part(free))
                        && image != free
                    {
                        inside.push((free, image));
                    }
                }
                if inside.is_empty() && renaming == Renaming::AvoidCapture {
                    images.push(term);
                    continue;
                }
                self.charge(16 * info.free.len() as u64)?;
                let renamed = match renaming {
                    Renaming::AvoidCapture => self.avoid_capture(&variables, &info.free, &inside)?,
                    Renaming::ByPosition => self.by_position(&variables, info.height),
                };
                let list = self.terms.prepend(cons, &renamed, self.terms.end(cons, list));
                images.push(self.terms.apply(binder, list));
                inside.extend(variables.into_iter().zip(renamed));
                tasks.extend([Rebuild::Join(closure), Rebuild::Visit(self.closure(body, &inside, &mut done))]);
            } else {
                let (left, right) = self.terms.children(term).expect("a term that has a variable is compound");
                tasks.extend([Rebuild::Join(closure), Rebuild::Visit(part(right)), Rebuild::Visit(part(left))]);
            }
        }
        Ok(images.pop().expect("the root leaves its image"))
    }

    /// The term under these replacements, which are entered as done. Of two for one variable the later wins.
    fn closure(&mut self, term: Term, pairs: &[(Term, Term)], done: &mut FxHashMap<Closure, Term>) -> Closure {
        let flat: Vec<Term> = pairs.iter().flat_map(|&(old, new)| [old, new]).collect();
        let replacements = self.terms.tuple(&flat);
        for &(old, new) in pairs {
            done.insert(Closure { replacements, term: old }, new);
        }
        Closure { replacements, term }
    }

    /// Stand-ins for a binder's variables. No text can write one, and a binder inside this one is of a lesser height.
    fn by_position(&mut self, bound: &[Term], height: u32) -> Vec<Term> {
        let mut stand_ins = Vec::with_capacity(bound.len());
        for (position, &variable) in bound.iter().enumerate() {
            let place = self.terms.integer(i64::from(height) << 32 | position as i64);
            stand_ins.push(self.terms.pair(Kind::Quote, place, self.terms.type_of_variable(variable)));
        }
        stand_ins
    }

    /// A binder's variables, renamed so that none is free in a replacement. `free` are those of the abstraction.
    fn avoid_capture(&mut self, bound: &[Term], free: &[Term], replacements: &[(Term, Term)]) -> Bounded<Vec<Term>> {
        let mut incoming = FxHashSet::default();
        for &(_, replacement) in replacements {
            incoming.extend(self.free_variables(replacement)?);
        }
        let stays_free = |x: Term| free.contains(&x) && replacements.iter().all(|&(replaced, _)| replaced != x);
        let mut renamed = bound.to_vec();
        for position in 0..renamed.len() {
            let mut variable = self.plainest(&renamed, position, |x| incoming.contains(&x) || stays_free(x))?;
            let mut is_taken = incoming.contains(&variable);
            while is_taken {
                self.charge((renamed.len() + free.len()) as u64)?;
                variable = self.primed(variable)?;
                is_taken = incoming.contains(&variable) || free.contains(&variable) || renamed.contains(&variable);
            }
            renamed[position] = variable;
        }
        Ok(renamed)
    }

    /// The variable with `'` added to its name. A name that is no string literal is replaced by `'`.
    fn primed(&mut self, variable: Term) -> Bounded<Term> {
        let (name, ty) = self.terms.split(Kind::Variable, variable).expect("a binder lists variables");
        let mut characters = Vec::new();
        if let Some(Value::String(old)) = self.terms.value(name) {
            characters.extend_from_slice(old);
        }
        self.charge(characters.len() as u64)?;
        characters.push(u32::from(b'\''));
        let name = self.terms.literal(Value::String(characters.into()));
        Ok(self.terms.pair(Kind::Variable, name, ty))
    }
}

fn substitute(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [term, variables, values] = named(arguments);
    let variables = or_stuck!(kernel.unpack_list(variables)?);
    let values = or_stuck!(kernel.unpack_list(values)?);
    let are_distinct = variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
    if !are_distinct || variables.len() != values.len() {
        return Ok(None);
    }
    let replacements: Vec<(Term, Term)> = variables.into_iter().zip(values).collect();
    for &(variable, value) in &replacements {
        let (_, ty) = or_stuck!(kernel.terms.split(Kind::Variable, variable));
        if kernel.type_of(value)? != Some(ty) {
            return Ok(None);
        }
    }
    kernel.substitute(term, &replacements).map(Some)
}
