//! Expands the `let`s and the applied `lambda`s of an assumption, as those of the problem were when it was read.
//!
//! The assumption is asserted if its expansion is an assertion, so the two must mean the same. A `let` is the term
//! `(@let (lambda VARIABLES BODY) VALUES)`. Its body is visited with each variable bound to the expansion of its value.
//! Every other binder gets new variables, so that it captures nothing in those values.

use rustc_hash::FxHashMap;

use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Bounded, Kernel, Kind, Term};

/// A term can be too deep for recursion, so what is left to do is on a stack.
enum ExpansionTask {
    /// Adds the expansion of this term to the results.
    Visit(Term),
    /// Replaces the last two results by a term of this kind, with them as its children.
    Join(Kind),
    /// Binds the variables of this abstraction to the last results, which it removes, and visits its body.
    Enter(Term),
    /// Returns to the scope outside an abstraction, and to the length that the trail had there.
    Leave { scope: usize, trail: usize },
    /// Notes the last result as the expansion of this term.
    Remember(Term),
}

/// A `lambda` with just as many arguments as it has variables.
struct Redex {
    function: Term,
    arguments: Vec<Term>,
}

struct Expander {
    lambda: Term,
    let_symbol: Option<Term>,
    /// What each variable stands for. One that is not here stands for itself.
    values: FxHashMap<Term, Term>,
    /// Each variable that is bound here, with what it stood for before.
    trail: Vec<(Term, Term)>,
    /// The number of the current scope. Each entry into an abstraction has its own, so it determines `values`.
    scope: usize,
    last_scope: usize,
    /// The expansions so far, by scope and term.
    expansions: FxHashMap<(usize, Term), Term>,
    tasks: Vec<ExpansionTask>,
    results: Vec<Term>,
}

/// A lasting term that means the same, but may have other bound variables.
pub(crate) fn expand(env: &mut Env, term: Term) -> Bounded<Term> {
    let Some(lambda) = env.symbols.theory_symbol("lambda") else { return Ok(term) };
    let kernel = &mut env.kernel;
    let parts = kernel.terms.subterms(&[term], |part| kernel.terms.has_variable(part));
    if !parts.into_iter().any(|part| kernel.terms.unary(lambda, part).is_some()) {
        return Ok(term);
    }
    let mut expander = Expander {
        lambda,
        let_symbol: env.symbols.theory_symbol("@let"),
        values: FxHashMap::default(),
        trail: Vec::new(),
        scope: 0,
        last_scope: 0,
        expansions: FxHashMap::default(),
        tasks: vec![ExpansionTask::Visit(term)],
        results: Vec::new(),
    };
    while let Some(task) = expander.tasks.pop() {
        kernel.charge(32)?;
        expander.run(kernel, task)?;
    }
    kernel.commit();
    let [expansion] = expander.results[..] else { panic!("a visit leaves one result") };
    Ok(expansion)
}

impl Expander {
    fn run(&mut self, kernel: &mut Kernel, task: ExpansionTask) -> Bounded<()> {
        match task {
            ExpansionTask::Visit(term) => self.visit(kernel, term)?,
            ExpansionTask::Join(kind) => {
                let right = self.results.pop().expect("both children were visited");
                let left = self.results.pop().expect("both children were visited");
                self.results.push(kernel.terms.pair(kind, left, right));
            }
            ExpansionTask::Enter(term) => self.enter(kernel, term),
            ExpansionTask::Leave { scope, trail } => {
                self.scope = scope;
                for (variable, earlier) in self.trail.drain(trail..).rev() {
                    self.values.insert(variable, earlier);
                }
            }
            ExpansionTask::Remember(term) => {
                let expansion = *self.results.last().expect("the term was visited");
                self.expansions.insert((self.scope, term), expansion);
            }
        }
        Ok(())
    }

    fn value(&self, variable: Term) -> Term {
        self.values.get(&variable).copied().unwrap_or(variable)
    }

    fn visit(&mut self, kernel: &mut Kernel, term: Term) -> Bounded<()> {
        if !kernel.terms.has_variable(term) {
            self.results.push(term);
        } else if kernel.terms.kind(term) == Kind::Variable {
            self.results.push(self.value(term));
        } else if let Some(&expansion) = self.expansions.get(&(self.scope, term)) {
            self.results.push(expansion);
        } else {
            self.tasks.push(ExpansionTask::Remember(term));
            self.visit_compound(kernel, term)?;
        }
        Ok(())
    }

    fn visit_compound(&mut self, kernel: &mut Kernel, term: Term) -> Bounded<()> {
        use ExpansionTask::{Enter, Join, Visit};
        if let Some(Redex { function, arguments }) = self.redex(kernel, term)? {
            self.tasks.push(Enter(function));
            self.tasks.extend(arguments.into_iter().rev().map(Visit));
        } else if let Some(abstraction) = kernel.abstraction(term) {
            // A new variable is tagged with the number of bindings around it. So it differs from every free variable of
            // the values that are put under its binder. No other code makes a variable with such a tag.
            let name = kernel.terms.string(b"x");
            let mut variables = Vec::new();
            for (level, &old) in (self.trail.len()..).zip(&abstraction.variables) {
                let sort = kernel.terms.type_of_variable(old);
                variables.push(kernel.terms.tagged_variable(name, &format!("@{level}"), sort));
            }
            let list = kernel.terms.list(&variables);
            self.results.push(kernel.terms.apply(abstraction.binder, list));
            self.results.extend(variables);
            self.tasks.extend([Join(Kind::Apply), Enter(term)]);
        } else {
            let (left, right) = kernel.terms.children(term).expect("the term has a variable, and is not one");
            self.tasks.extend([Join(kernel.terms.kind(term)), Visit(right), Visit(left)]);
        }
        Ok(())
    }

    fn enter(&mut self, kernel: &Kernel, term: Term) {
        let abstraction = kernel.abstraction(term).expect("only an abstraction is entered");
        self.tasks.push(ExpansionTask::Leave { scope: self.scope, trail: self.trail.len() });
        self.tasks.push(ExpansionTask::Visit(abstraction.body));
        let first = self.results.len() - abstraction.variables.len();
        for (&variable, &value) in abstraction.variables.iter().zip(&self.results[first..]) {
            self.trail.push((variable, self.value(variable)));
            self.values.insert(variable, value);
        }
        self.results.truncate(first);
        self.last_scope += 1;
        self.scope = self.last_scope;
    }

    /// The redex that a `let` or an applied `lambda` is.
    fn redex(&self, kernel: &mut Kernel, term: Term) -> Bounded<Option<Redex>> {
        let (head, parts) = kernel.terms.spine(term);
        let redex = if Some(head) == self.let_symbol && parts.len() == 2 {
            Redex { function: parts[0], arguments: kernel.terms.elements(Term::CONS, parts[1]).collect() }
        } else if head == self.lambda && parts.len() > 2 {
            // The first two parts are the variables and the body.
            Redex { function: kernel.terms.apply_all(head, &parts[..2]), arguments: parts[2..].to_vec() }
        } else {
            kernel.charge(parts.len() as u64)?;
            return Ok(None);
        };
        let Some(abstraction) = kernel.abstraction(redex.function) else { return Ok(None) };
        let fits = abstraction.binder == self.lambda && abstraction.variables.len() == redex.arguments.len();
        Ok(if fits { Some(redex) } else { None })
    }
}
