//! The arguments of a step. `(a b)` can be an application or a list of terms, and only the rule can tell which.

use super::FrontEnd;
use crate::trusted::error::Result;
use crate::trusted::eunoia::{Env, list, parts};
use crate::trusted::kernel::{Arguments, Premises, RuleId, Term};
use crate::trusted::smtlib::sort;
use crate::trusted::syntax::{Items, Sexp};

/// How a rule's steps are written: the clause if it is stated, then the arguments, the subproofs and any attributes.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) rule: RuleId,
    pub(super) stated: bool,
    pub(super) premises: usize,
    /// For each number of arguments, a bit for each position at which a form with that many has the type `eo::List`.
    lists: [u8; 8],
}

/// A step's arguments: the first `count` of its items.
pub(super) struct Written<'s> {
    pub(super) items: Items<'s>,
    pub(super) count: usize,
    /// The first argument of the step that this one is the last premise of.
    pub(super) pivot: Option<Sexp<'s>>,
}

impl Layout {
    pub(super) fn of(env: &mut Env, rule: RuleId) -> Result<Layout> {
        let mut layout = Layout { rule, stated: false, premises: 0, lists: [0; 8] };
        for form in env.kernel.forms(rule).cloned().collect::<Vec<_>>() {
            layout.stated |= form.stated.is_some();
            if let Premises::Each(premises) = &form.premises {
                layout.premises = layout.premises.max(premises.len());
            }
            if let Arguments::Each(patterns) = &form.arguments
                && let Some(lists) = layout.lists.get_mut(patterns.len())
            {
                for (position, &pattern) in patterns.iter().enumerate() {
                    *lists |= u8::from(env.kernel.type_of(pattern)? == Some(Term::LIST)) << position;
                }
            }
        }
        Ok(layout)
    }

    fn takes_list_at(self, position: usize, count: usize) -> bool {
        self.lists.get(count).is_some_and(|lists| lists >> position & 1 == 1)
    }
}

impl FrontEnd<'_> {
    /// Reads a step's arguments into `self.arguments`.
    #[inline]
    pub(super) fn read_arguments(&mut self, layout: Layout, written: Written<'_>) -> Result<()> {
        let Written { items, count, pivot } = written;
        self.arguments.clear();
        let read = |(position, item): (usize, Sexp<'_>)| -> Result<()> {
            let term = match item.list() {
                Some(elements) if layout.takes_list_at(position, count) => {
                    let terms = elements.map(|element| self.term(element)).collect::<Result<Vec<_>>>()?;
                    self.proof.env.kernel.terms.list(&terms)
                }
                // SMTInterpol prints a list of positions as the address of a Java array. The pivot can make up for it.
                None if item.source().starts_with(b"[I@") => self.term(pivot.unwrap_or(item))?,
                _ => self.term(item)?,
            };
            self.arguments.push(term);
            Ok(())
        };
        let Err(error) = items.clone().take(count).enumerate().try_for_each(read) else { return Ok(()) };
        let Some([bindings, body]) = items.exactly().filter(|_| error.is_decisive() && layout.takes_list_at(0, 2))
        else {
            return Err(error);
        };
        let scope = self.problem.reader.scope(&mut self.proof.env);
        let opened = self.opened_binder(bindings, body);
        self.problem.reader.leave(&mut self.proof.env, scope);
        self.arguments = opened.map_err(|_| error)?;
        Ok(())
    }

    /// The spelling of 2022. `((x S) ...) F` gives the list of variables and the body. `((x t) ...) F` gives these two,
    /// and then the list of the terms.
    fn opened_binder(&mut self, bindings: Sexp<'_>, body: Sexp<'_>) -> Result<Vec<Term>> {
        let entries = list(bindings)?.map(|entry| parts(entry, "a name, and a sort or a term"));
        let entries: Vec<[Sexp<'_>; 2]> = entries.collect::<Result<_>>()?;
        let (sorts, values) =
            match entries.iter().map(|&[_, of]| sort(&mut self.proof.env, of)).collect::<Result<Vec<_>>>() {
                Ok(sorts) => (sorts, None),
                Err(_) => {
                    let values = entries.iter().map(|&[_, value]| self.term(value)).collect::<Result<Vec<_>>>()?;
                    let sorts =
                        values.iter().map(|&value| self.proof.env.type_of(bindings, value)).collect::<Result<_>>()?;
                    (sorts, Some(self.proof.env.kernel.terms.list(&values)))
                }
            };
        let bind =
            |(&[name, _], of): (&[Sexp<'_>; 2], Term)| self.problem.reader.bind_variable(&mut self.proof.env, name, of);
        let variables = entries.iter().zip(sorts).map(bind).collect::<Result<Vec<_>>>()?;
        Ok([self.proof.env.kernel.terms.list(&variables), self.term(body)?].into_iter().chain(values).collect())
    }
}
