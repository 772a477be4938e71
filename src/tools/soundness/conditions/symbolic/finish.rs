//! Ends a path: types its formulas, takes the lemmas and contracts that apply, and gives what is to be proved.

use rustc_hash::FxHashMap;

use super::lemmas::{Clause, Lemma};
use super::path::{Call, Path, Run, Stop, Unknown};
use crate::tools::soundness::instance::Form;
use crate::tools::soundness::semantics::Meaning;
use crate::trusted::kernel::{Attribute, Bindings, Kind, Premises, RuleInput, Term};

/// A meaning may lead to another for ever.
const MOST_MEANINGS: usize = 64;

/// All the steps that take one path. They are right if the hypotheses imply the conclusion.
#[derive(Default)]
pub(crate) struct Case {
    /// The form of the rule, and what it is given.
    pub(crate) form: usize,
    pub(crate) inputs: Vec<Term>,
    pub(crate) hypotheses: Vec<Clause>,
    pub(crate) equations: Vec<(Term, Term)>,
    pub(crate) conclusion: Option<Term>,
    pub(crate) computed: Vec<Call>,
    /// Of each list of pairs of literals, one pair differs.
    pub(crate) differences: Vec<Vec<(Term, Term)>>,
    /// Terms that need not be well-typed, each with its normal form as a polynomial.
    pub(crate) polynomials: Vec<(Term, Term)>,
    /// The symbols that have their role in all of those.
    pub(crate) polynomial_symbols: Vec<Term>,
    pub(crate) types: FxHashMap<Term, Term>,
    pub(crate) unknowns: FxHashMap<Term, Unknown>,
}

/// What the inputs of a step say.
#[derive(Default)]
struct Given {
    hypotheses: Vec<Clause>,
    /// The unknown end of an `eo::List` of premises.
    premise_tail: Option<Term>,
}

impl Case {
    fn formulas(&self) -> Vec<Term> {
        self.hypotheses.iter().flatten().map(|&(_, formula)| formula).chain(self.conclusion).collect()
    }

    /// The well-typed terms that it speaks of.
    pub(crate) fn roots(&self) -> Vec<Term> {
        [self.formulas(), self.equations.iter().flat_map(|&(a, b)| [a, b]).collect()].concat()
    }
}

impl Path<'_> {
    pub(super) fn run_rule(&mut self, form: &Form) -> Run<Case> {
        let mut frame = Bindings::default();
        let patterns: Vec<Term> = form.inputs.iter().map(|&(_, pattern)| pattern).collect();
        let inputs = self.evaluate_all(&patterns, &mut frame)?;
        let conclusion = self.evaluate(form.rule.conclusion, &mut frame)?;
        let given = self.given(form, &inputs)?;
        self.finish(inputs, given, conclusion)
    }

    /// The step of the induction for a contract: one round of the program, whose further calls keep their contracts.
    pub(super) fn run_contract(&mut self, program: Term, contract: Term) -> Run<Case> {
        let arity = self.world.kernel.program(program).map_or(0, |program| program.arity);
        let mut inputs: Vec<Term> = (0..arity).map(|_| self.fresh()).collect();
        let result = self.unfold(program, &inputs)?;
        inputs.push(result);
        let conclusion = self.call(contract, &inputs)?;
        self.finish(inputs, Given::default(), conclusion)
    }

    /// Every claim is taken for one assignment to the variables, and a `:context` for nothing. That is less than a format
    /// grants, and so enough for each.
    fn given(&mut self, form: &Form, inputs: &[Term]) -> Run<Given> {
        let mut given = Given::default();
        let mut assumption = None;
        for (&(input, _), &term) in form.inputs.iter().zip(inputs) {
            match (input, &form.rule.premises) {
                (RuleInput::Assumption, _) => assumption = Some(term),
                (RuleInput::Premise(_), _) => given.hypotheses.push(vec![(true, term)]),
                (RuleInput::Premises, &Premises::Joined { operator, .. }) => {
                    self.join_premises(operator, term, &mut given)?
                }
                _ => {}
            }
        }
        let Some(assumption) = assumption else { return Ok(given) };
        let mut conditions = vec![assumption];
        if !form.conventions.is_cpc() {
            let list = self.list(Term::CONS, assumption, true)?;
            if list.tail.is_some() {
                return Ok(Given::default());
            }
            conditions = list.elements;
        }
        for clause in &mut given.hypotheses {
            clause.extend(conditions.iter().map(|&condition| (false, condition)));
        }
        Ok(Given { premise_tail: None, ..given })
    }

    fn join_premises(&mut self, operator: Term, all: Term, given: &mut Given) -> Run<()> {
        let is_conjunction = self.name(operator) == "and" && self.is_junction(operator);
        if !is_conjunction && operator != Term::CONS {
            return Err(Stop::Unsupported("its premises are joined by neither `and` nor a list".into()));
        }
        let list = self.list(operator, all, false)?;
        given.hypotheses.extend(list.elements.iter().map(|&premise| vec![(true, premise)]));
        match list.tail {
            Some(tail) if is_conjunction => given.hypotheses.push(vec![(true, tail)]),
            tail => given.premise_tail = tail,
        }
        Ok(())
    }

    fn finish(&mut self, inputs: Vec<Term>, given: Given, conclusion: Term) -> Run<Case> {
        let mut case = Case { inputs, hypotheses: given.hypotheses, conclusion: Some(conclusion), ..Case::default() };
        let mut kept_contracts = Vec::new();
        // Typing binds unknowns, and a lemma makes further terms well-typed, so this goes on until neither happens.
        loop {
            let before = (self.state.bound, self.state.lemmas.len(), kept_contracts.len(), case.equations.len());
            for formula in case.formulas() {
                self.require_sort(formula, Term::BOOL)?;
            }
            for (a, b) in case.equations.clone() {
                let sort = self.type_of(a)?;
                self.require_sort(b, sort)?;
            }
            for lemma in std::mem::take(&mut self.state.lemmas) {
                if !self.take_lemma(&lemma, given.premise_tail, &mut case)? {
                    self.state.lemmas.push(lemma);
                }
            }
            self.take_contracts(&mut kept_contracts, &mut case);
            self.take_meanings(&mut case);
            if before == (self.state.bound, self.state.lemmas.len(), kept_contracts.len(), case.equations.len()) {
                break;
            }
        }
        if self.is_contradictory() || self.state.ill_typed.clone().into_iter().any(|term| self.is_typed(term)) {
            return Err(Stop::Stuck);
        }
        self.resolved(case)
    }

    /// Adds what a lemma says, and tells whether it applies.
    fn take_lemma(&mut self, lemma: &Lemma, premise_tail: Option<Term>, case: &mut Case) -> Run<bool> {
        match *lemma {
            Lemma::Equal { typed, other } if self.is_typed(typed) => {
                let sort = self.type_of(typed)?;
                self.require_sort(other, sort)?;
                case.equations.push((typed, other));
            }
            Lemma::Clause { ref typed, ref clause } if typed.iter().all(|&term| self.is_formula(term)) => {
                case.hypotheses.push(clause.clone());
            }
            Lemma::Entails { formulas, goal } => {
                let formulas = self.resolve(formulas);
                let end = self.world.kernel.terms.end(Term::CONS, formulas);
                let elements: Vec<Term> = self.world.kernel.terms.elements(Term::CONS, formulas).collect();
                let is_known = end == Term::NIL || premise_tail.is_some_and(|tail| self.resolve(tail) == end);
                if !is_known || !elements.iter().all(|&element| self.is_formula(element)) {
                    return Ok(false);
                }
                case.hypotheses
                    .push(elements.into_iter().map(|element| (false, element)).chain([(true, goal)]).collect());
            }
            Lemma::Polynomial { roles, term, normal } => {
                let symbols = self.world.kernel.terms.subterms(&[roles], |_| true);
                if case.polynomials.is_empty() {
                    case.polynomial_symbols = symbols.clone();
                }
                case.polynomial_symbols.retain(|symbol| symbols.contains(symbol));
                case.polynomials.push((term, normal));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn is_formula(&mut self, term: Term) -> bool {
        self.certainly(|path| path.require_sort(term, Term::BOOL)).is_ok()
    }

    /// Adds the contract of each call that is not `kept` yet, if it is known to be a formula.
    fn take_contracts(&mut self, kept: &mut Vec<usize>, case: &mut Case) {
        for (position, call) in self.state.opaque.clone().into_iter().enumerate() {
            let Some(&contract) = self.contracts.get(&call.callee).filter(|_| !kept.contains(&position)) else {
                continue;
            };
            let arguments = [&call.arguments[..], &[call.result]].concat();
            if let Ok(formula) = self.certainly(|path| path.call(contract, &arguments))
                && self.is_formula(formula)
            {
                kept.push(position);
                self.used.insert(call.callee);
                case.hypotheses.push(vec![(true, formula)]);
            }
        }
    }

    /// Equates each application of a symbol that has a `$meaning.` with the term that this program gives for it.
    fn take_meanings(&mut self, case: &mut Case) {
        let roots = self.resolve_all(&case.roots());
        for term in self.world.kernel.terms.subterms(&roots, |_| true) {
            let (head, arguments) = self.world.kernel.terms.spine(term);
            let meant = match self.world.meaning(head) {
                meaning if meaning.arity() != arguments.len() || case.equations.len() >= MOST_MEANINGS => continue,
                Meaning::Program { program, .. } => self.certainly(|path| path.meaning_of(program, term)).ok(),
                Meaning::Operator { .. } if self.name(head) == "@flat" => self.unflattened(arguments[0], arguments[1]),
                _ => continue,
            };
            if case.equations.iter().all(|&(other, _)| self.resolve(other) != term) {
                case.equations.extend(meant.map(|meant| (term, meant)));
            }
        }
    }

    /// The application of a symbol to a list that is known to its end.
    fn unflattened(&mut self, f: Term, list: Term) -> Option<Term> {
        let kernel = &mut self.world.kernel;
        let elements: Vec<Term> = kernel.terms.elements(Term::CONS, list).collect();
        let is_known = kernel.terms.end(Term::CONS, list) == Term::NIL
            && matches!(kernel.attribute(f), Attribute::Associative { .. } | Attribute::Chainable(_));
        let whole = is_known.then(|| kernel.application(f, &elements).ok()).flatten()?;
        self.is_typed(whole).then_some(whole)
    }

    /// The program gets values, so it must not look at how an argument is written, unless that is all its meaning.
    fn meaning_of(&mut self, program: Term, term: Term) -> Run<Term> {
        let sort = self.type_of(term)?;
        let (head, arguments) = self.world.kernel.terms.spine(term);
        let shapes: Vec<Term> = arguments.iter().map(|&argument| self.without_values(argument)).collect();
        let general = shapes.iter().fold(head, |function, &shape| self.world.kernel.terms.apply(function, shape));
        let meant = self.certainly(|path| path.call(program, &[general]))?;
        self.require(general, term)?;
        self.require_sort(meant, sort).map(|()| meant)
    }

    /// The term with a new unknown for each part whose head has a meaning.
    fn without_values(&mut self, term: Term) -> Term {
        let (head, arguments) = self.world.kernel.terms.spine(term);
        let is_syntax =
            self.world.kernel.terms.kind(head) == Kind::Constant && matches!(self.world.meaning(head), Meaning::None);
        if !is_syntax {
            return self.fresh();
        }
        arguments.into_iter().fold(head, |function, argument| {
            let shape = self.without_values(argument);
            self.world.kernel.terms.apply(function, shape)
        })
    }

    fn resolved(&mut self, mut case: Case) -> Run<Case> {
        for mismatch in self.state.mismatches.clone() {
            case.differences.extend(self.residue(&mismatch));
        }
        for Call { callee, arguments, result } in self.state.computed.clone() {
            let call = Call { callee, arguments: self.resolve_all(&arguments), result: self.resolve(result) };
            let terms = &self.world.kernel.terms;
            if !call.arguments.iter().chain([&call.result]).all(|&term| terms.is_value(term)) {
                case.computed.push(call);
            } else if self.call(callee, &call.arguments)? != call.result {
                return Err(Stop::Stuck);
            }
        }
        let pairs = case.equations.iter_mut().chain(&mut case.polynomials).chain(case.differences.iter_mut().flatten());
        let formulas = case.hypotheses.iter_mut().flatten().map(|(_, formula)| formula);
        for term in pairs.flat_map(|(a, b)| [a, b]).chain(formulas).chain(&mut case.inputs).chain(&mut case.conclusion)
        {
            *term = self.resolve(*term);
        }
        for (term, ty) in self.state.types.clone() {
            case.types.insert(self.resolve(term), self.resolve(ty));
        }
        for (number, mut unknown) in self.state.unknowns.clone().into_iter().enumerate() {
            if unknown.binding.is_none() {
                if let Some(super::Category::Binary(width)) = &mut unknown.category {
                    *width = self.resolve(*width);
                }
                case.unknowns.insert(self.ground.unknown(self.world, number), unknown);
            }
        }
        Ok(case)
    }
}
