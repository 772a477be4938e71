//! Reads a step's arguments as its rule declares them. A rule is sound for any arguments, so a wrong reading can only
//! refuse a proof.
//!
//! | a form of the rule has | and so |
//! | --- | --- |
//! | an argument of the type `eo::List` | `(a b)` there is a list of terms, and not an application |
//! | `:args ((@annotated t))` | the step's attributes annotate its argument: `(r t :named n)` is `(r (! t :named n))` |
//! | `:args ($pivot)`, a parameter so named | there is a warning unless its premises have `+ $pivot` and `- $pivot` |

use super::FrontEnd;
use crate::trusted::error::Result;
use crate::trusted::eunoia::{Env, list, parts};
use crate::trusted::kernel::{Arguments, Premises, RuleId, Term};
use crate::trusted::smtlib::{required, sort};
use crate::trusted::syntax::{Items, Sexp};

/// How a rule's steps are written: the clause if it is stated, then the arguments, the subproofs and any attributes.
#[derive(Clone, Copy)]
pub(super) struct StepLayout {
    pub(super) rule: RuleId,
    pub(super) states_clause: bool,
    pub(super) has_pivot: bool,
    /// The rule that takes a nest of this one's steps at once, where that is wanted.
    pub(super) chain: Option<RuleId>,
    takes_attributes: bool,
    pub(super) premises: usize,
    /// Bit `i` of `lists[n]` is set if a form with `n` arguments has a list as argument `i`.
    lists: [u8; 8],
}

pub(super) struct WrittenStep<'s> {
    /// What follows the rule's name.
    pub(super) items: Items<'s>,
    /// How many of the items come before the subproofs.
    pub(super) count: usize,
    /// The step that this one is the last premise of.
    pub(super) parent: Option<Sexp<'s>>,
}

impl StepLayout {
    pub(super) fn of(env: &mut Env, rule: RuleId) -> Result<StepLayout> {
        let mut layout = StepLayout {
            rule,
            states_clause: false,
            has_pivot: false,
            chain: None,
            takes_attributes: false,
            premises: 0,
            lists: [0; 8],
        };
        for form in env.kernel.forms(rule).cloned().collect::<Vec<_>>() {
            layout.states_clause |= form.stated.is_some();
            if let Premises::Each(premises) = &form.premises {
                layout.premises = layout.premises.max(premises.len());
            }
            let Arguments::Each(patterns) = &form.arguments else { continue };
            if let [only] = patterns[..] {
                layout.has_pivot |= env.kernel.name(only) == Some("$pivot");
                if let Some(annotated) = env.symbols.theory_symbol("@annotated") {
                    layout.takes_attributes |= env.kernel.terms.unary(annotated, only).is_some();
                }
            }
            let Some(lists) = layout.lists.get_mut(patterns.len()) else { continue };
            for (position, &pattern) in patterns.iter().enumerate() {
                if env.kernel.type_of(pattern)? == Some(Term::LIST) {
                    *lists |= 1 << position;
                }
            }
        }
        Ok(layout)
    }

    fn takes_list_at(self, position: usize, count: usize) -> bool {
        self.lists.get(count).is_some_and(|lists| lists & (1 << position) != 0)
    }
}

impl FrontEnd<'_> {
    /// Reads a step's arguments into `self.arguments`.
    #[inline]
    pub(super) fn read_arguments(&mut self, layout: StepLayout, written: WrittenStep<'_>) -> Result<()> {
        if let Err(error) = self.read_each_argument(layout, &written) {
            let may_be_binder = error.is_decisive() && layout.takes_list_at(0, 2);
            let (true, Some([bindings, body])) = (may_be_binder, written.items.exactly()) else { return Err(error) };
            let scope = self.problem.reader.scope(&self.proof.env);
            let arguments = self.binder_in_parts(bindings, body);
            self.problem.reader.leave(&mut self.proof.env, scope);
            self.arguments = arguments.map_err(|_| error)?;
            return Ok(());
        }
        if layout.takes_attributes
            && let [only] = &mut self.arguments[..]
            && let Some(attribute) = written.items.clone().nth(written.count + layout.premises)
        {
            let annotated = required(&self.proof.env, attribute, "@annotated")?;
            *only = self.proof.env.kernel.terms.apply(annotated, *only);
        }
        Ok(())
    }

    #[inline]
    fn read_each_argument(&mut self, layout: StepLayout, written: &WrittenStep<'_>) -> Result<()> {
        self.arguments.clear();
        for (position, item) in written.items.clone().take(written.count).enumerate() {
            let term = if layout.takes_list_at(position, written.count)
                && let Some(elements) = item.list()
            {
                let terms = elements.map(|element| self.term(element)).collect::<Result<Vec<_>>>()?;
                self.proof.env.kernel.terms.list(&terms)
            } else if let Some(parent) = written.parent
                && item.source().starts_with(b"[I@")
            {
                // SMTInterpol prints a list of positions as the address of a Java array, which says nothing. In its
                // place the rule gets the first argument of the parent step: the atom that is about to be resolved.
                self.term(list(parent)?.nth(1).expect("the parent has this step among its items"))?
            } else {
                self.term(item)?
            };
            self.arguments.push(term);
        }
        Ok(())
    }

    /// The arguments for a quantifier in the spelling of 2022. `((x S) ...) F` gives the list of the variables and the
    /// body. `((x t) ...) F` gives these two, and then the list of the terms.
    fn binder_in_parts(&mut self, bindings: Sexp<'_>, body: Sexp<'_>) -> Result<Vec<Term>> {
        let env = &mut self.proof.env;
        let reader = &mut self.problem.reader;
        let mut entries: Vec<[Sexp<'_>; 2]> = Vec::new();
        for entry in list(bindings)? {
            entries.push(parts(entry, "a name, and a sort or a term")?);
        }
        let mut values = None;
        let sorts: Vec<Term> = match entries.iter().map(|&[_, of]| sort(env, of)).collect() {
            Ok(sorts) => sorts,
            Err(_) => {
                let terms = entries.iter().map(|&[_, value]| reader.term(env, value)).collect::<Result<Vec<_>>>()?;
                values = Some(env.kernel.terms.list(&terms));
                terms.iter().map(|&term| env.type_of(bindings, term)).collect::<Result<_>>()?
            }
        };
        let mut variables = Vec::new();
        for (&[name, _], of) in entries.iter().zip(sorts) {
            variables.push(reader.bind_variable(env, name, of)?);
        }
        let mut arguments = vec![env.kernel.terms.list(&variables), reader.term(env, body)?];
        arguments.extend(values);
        Ok(arguments)
    }
}
