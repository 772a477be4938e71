//! Expands the `let`s and the applied `lambda`s of an assumption, as those of the problem were when it was read.

use rustc_hash::FxHashMap;

use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Bounded, Kernel, Kind, Term};

enum Task {
    Visit(Term),
    /// Joins the last two results into the image of this term.
    Join(Term),
    /// Binds the variables of this abstraction to the last results, and visits its body.
    Enter(Term),
    /// Returns to the bindings of this scope, of which the trail had so many.
    Leave(usize, usize),
    /// Notes the last result as the image of this term.
    Note(Term),
}

#[derive(Default)]
struct Expander {
    values: FxHashMap<Term, Term>,
    /// What each binding hides.
    trail: Vec<(Term, Term)>,
    /// The images of terms, by scope.
    done: FxHashMap<(usize, Term), Term>,
    scope: usize,
    scopes: usize,
    tasks: Vec<Task>,
    results: Vec<Term>,
}

/// A lasting term that means the same, but may have other bound variables.
pub(super) fn expand(env: &mut Env, term: Term) -> Bounded<Term> {
    let (Some(lambda), head) = (env.symbols.theory_symbol("lambda"), env.symbols.theory_symbol("@let")) else {
        return Ok(term);
    };
    let (kernel, mut expander) = (&mut env.kernel, Expander { tasks: vec![Task::Visit(term)], ..Expander::default() });
    let parts = kernel.terms.subterms(&[term], |part| kernel.terms.has_variable(part));
    if !parts.into_iter().any(|part| kernel.terms.unary(lambda, part).is_some()) {
        return Ok(term);
    }
    while let Some(task) = expander.tasks.pop() {
        kernel.charge(32)?;
        expander.run(kernel, task, lambda, head)?;
    }
    kernel.commit();
    Ok(expander.results.pop().unwrap_or(term))
}

/// The function and the arguments of a `let`, or of a `lambda` that has just its arguments.
fn redex(kernel: &mut Kernel, term: Term, lambda: Term, head: Option<Term>) -> Bounded<Option<(Term, Vec<Term>)>> {
    let (function, arguments) = match kernel.terms.spine(term) {
        (f, parts) if Some(f) == head && parts.len() == 2 => {
            (parts[0], kernel.terms.elements(Term::CONS, parts[1]).collect())
        }
        (f, parts) if f == lambda && parts.len() > 2 => (kernel.terms.apply_all(f, &parts[..2]), parts[2..].to_vec()),
        (_, parts) => return kernel.charge(parts.len() as u64).map(|()| None),
    };
    let fits = kernel.abstraction(function).is_some_and(|a| a.binder == lambda && a.variables.len() == arguments.len());
    Ok(fits.then_some((function, arguments)))
}

impl Expander {
    fn run(&mut self, kernel: &mut Kernel, task: Task, lambda: Term, head: Option<Term>) -> Bounded<()> {
        match task {
            Task::Visit(term) if !kernel.terms.has_variable(term) => self.results.push(term),
            Task::Visit(term) if kernel.terms.kind(term) == Kind::Variable => {
                self.results.push(self.values.get(&term).copied().unwrap_or(term));
            }
            Task::Visit(term) => match self.done.get(&(self.scope, term)) {
                Some(&image) => self.results.push(image),
                None => {
                    self.tasks.push(Task::Note(term));
                    let redex = redex(kernel, term, lambda, head)?;
                    self.visit(kernel, term, redex);
                }
            },
            Task::Join(term) => {
                let [left, right] = self.results[self.results.len() - 2..] else { return Ok(()) };
                self.results.truncate(self.results.len() - 2);
                self.results.push(kernel.terms.pair(kernel.terms.kind(term), left, right));
            }
            Task::Enter(function) => {
                let Some(abstraction) = kernel.abstraction(function) else { return Ok(()) };
                self.tasks.extend([Task::Leave(self.scope, self.trail.len()), Task::Visit(abstraction.body)]);
                let values = self.results.drain(self.results.len() - abstraction.variables.len()..);
                for (variable, value) in abstraction.variables.into_iter().zip(values) {
                    self.trail.push((variable, self.values.insert(variable, value).unwrap_or(variable)));
                }
                self.scopes += 1;
                self.scope = self.scopes;
            }
            Task::Leave(scope, length) => {
                self.scope = scope;
                self.values.extend(self.trail.drain(length..).rev());
            }
            Task::Note(term) => self.done.extend(self.results.last().map(|&image| ((self.scope, term), image))),
        }
        Ok(())
    }

    fn visit(&mut self, kernel: &mut Kernel, term: Term, redex: Option<(Term, Vec<Term>)>) {
        let Some((left, right)) = kernel.terms.children(term) else { return };
        if let Some((function, arguments)) = redex {
            self.tasks.push(Task::Enter(function));
            self.tasks.extend(arguments.into_iter().rev().map(Task::Visit));
        } else if let Some(abstraction) = kernel.abstraction(term) {
            // A variable is tagged with the number of bindings around it. So it differs from every free variable of
            // the values that are put under its binder. No other code makes a variable with such a tag.
            let name = kernel.terms.string(b"x");
            let rename = |(level, &old): (usize, &Term)| {
                let sort = kernel.terms.type_of_variable(old);
                kernel.terms.tagged_variable(name, &format!("@{level}"), sort)
            };
            let variables: Vec<Term> = (self.trail.len()..).zip(&abstraction.variables).map(rename).collect();
            let list = kernel.terms.list(&variables);
            self.results.push(kernel.terms.apply(abstraction.binder, list));
            self.results.extend(variables);
            self.tasks.extend([Task::Join(term), Task::Enter(term)]);
        } else {
            self.tasks.extend([Task::Join(term), Task::Visit(right), Task::Visit(left)]);
        }
    }
}
