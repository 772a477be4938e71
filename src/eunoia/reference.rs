//! The command `reference`: an SMT-LIB file read in Eunoia's own notation, for any signature.

use rustc_hash::FxHashSet;

use super::{Env, list, parts, symbol};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::{Attribute, Term};
use crate::syntax::{Items, Sexp};

#[derive(Clone, Default)]
pub(super) struct Reference {
    /// A program that is applied to assertions and to assumptions before they are compared.
    normalizer: Option<Term>,
    /// The assertions made after each `push` that is still open, and before them all.
    levels: Vec<(u32, FxHashSet<Term>)>,
}

impl Env {
    pub(super) fn read_reference(&mut self, command: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
        if self.reference.is_some() || self.kernel.depth() > 0 {
            return Err(Error::malformed(command, "there can be one reference, outside every local assumption"));
        }
        let source = self.named_file(items.next().unwrap_or(command))?;
        let written = items.next();
        let normalizer = written.map(|at| self.term(at)).transpose()?;
        let mut note = format!("only the assumptions after its `reference` command are held against {source}");
        if let Some(written) = written {
            note += &format!(", and the normalizer {} is taken on trust", written.excerpt());
        }
        self.ledger.trusted.push(note);
        self.kernel.commit();
        self.reference = Some(Reference { normalizer, levels: vec![Default::default()] });
        let was = std::mem::replace(&mut self.in_signature, false);
        let outcome = self.read_file(source, Env::reference_command);
        self.in_signature = was;
        outcome.map_err(|error| error.blame(ErrorKind::Input))
    }

    fn normalized(&mut self, formula: Term) -> Result<Term> {
        match self.reference.as_ref().and_then(|reference| reference.normalizer) {
            Some(normalizer) => Ok(self.kernel.application(normalizer, &[formula])?),
            None => Ok(formula),
        }
    }

    pub(super) fn check_against_reference(&mut self, command: Sexp<'_>, formula: Term) -> Result<()> {
        let formula = self.normalized(formula)?;
        match &self.reference {
            Some(reference) if !reference.levels.iter().any(|(_, level)| level.contains(&formula)) => {
                Err(Error::rejected(command, "this assumption is not an assertion of the reference"))
            }
            _ => Ok(()),
        }
    }

    fn assert(&mut self, formula: Term) -> Result<()> {
        let formula = self.normalized(formula)?;
        self.kernel.commit();
        if let Some((_, level)) = self.reference.as_mut().and_then(|reference| reference.levels.last_mut()) {
            level.insert(formula);
        }
        Ok(())
    }

    fn reference_command(&mut self, command: Sexp<'_>) -> Result<()> {
        match command.head() {
            b"assert" => {
                let formula = self.term_of_type(parts::<2>(command, "(assert FORMULA)")?[1], Term::BOOL)?;
                self.assert(formula)?;
            }
            b"declare-fun" => {
                let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
                let domains: Vec<Term> = list(domains)?.map(|domain| self.sort(domain)).collect::<Result<_>>()?;
                let range = self.sort(range)?;
                let ty = self.kernel.terms.arrows(&domains, range);
                self.declare(name, ty)?;
            }
            b"define-const" => {
                let [_, name, sort, body] = parts(command, "(define-const NAME SORT TERM)")?;
                let term = self.sort(sort).and_then(|sort| self.term_of_type(body, sort))?;
                self.bind(symbol(name)?, term);
            }
            b"define-fun" => self.define_function(command)?,
            b"define-sort" => self.define_sort(command, Env::sort)?,
            word @ (b"push" | b"pop") => {
                self.command(command)?;
                let mut count = list(command)?.nth(1).map_or(Ok(1), super::count)?;
                let Some(Reference { levels, .. }) = &mut self.reference else { return Ok(()) };
                while let Some((pushes, _)) = (word == b"pop" && count > 0).then(|| levels.pop()).flatten() {
                    levels.extend((pushes > count).then(|| (pushes - count, FxHashSet::default())));
                    count = count.saturating_sub(pushes);
                }
                levels.extend((count > 0).then(|| (count, FxHashSet::default())));
            }
            b"reset" => {
                self.command(command)?;
                self.reference.iter_mut().for_each(|reference| reference.levels = vec![Default::default()]);
            }
            b"declare-const" | b"declare-sort" | b"declare-datatype" | b"declare-datatypes" | b"echo" => {
                self.command(command)?
            }
            b"set-logic" | b"set-info" | b"set-option" | b"check-sat" | b"check-sat-assuming" | b"get-proof" => {}
            _ => return Err(Error::expected(command, "a command that a reference can have")),
        }
        self.kernel.commit();
        Ok(())
    }

    pub(crate) fn define_sort(&mut self, command: Sexp<'_>, read_sort: super::SortReader) -> Result<()> {
        let [_, name, parameters, body] = parts(command, "(define-sort NAME (NAMES) SORT)")?;
        let sort = self.scoped(|env| {
            let mut all = Vec::new();
            for parameter in list(parameters)? {
                let term = env.kernel.parameter(&parameter.text(), Term::TYPE);
                env.bind(symbol(parameter)?, term);
                all.push(term);
            }
            let body = read_sort(env, body)?;
            Ok(env.abstract_over(&all, body))
        })?;
        self.type_of(command, sort)?;
        self.kernel.commit();
        self.bind(symbol(name)?, sort);
        Ok(())
    }

    /// A macro under `:reference-define-fun`. Otherwise a constant, and the assertion that it equals its `lambda`.
    fn define_function(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, name, parameters, range, body] = parts(command, "(define-fun NAME (PARAMETERS) SORT TERM)")?;
        let (bound, mut body) = self.scoped(|env| {
            let mut bound: Vec<Term> =
                env.parameters(parameters, false)?.iter().map(|parameter| parameter.term).collect();
            for (term, entry) in
                bound.iter_mut().zip(list(parameters)?).filter(|_| !env.settings.reference_macros).collect::<Vec<_>>()
            {
                let ([name, _], ty) = (parts(entry, "a name and a sort")?, env.type_of(entry, *term)?);
                *term = env.kernel.terms.variable(name.bytes(), ty);
                env.bind(symbol(name)?, *term);
            }
            let range = env.sort(range)?;
            Ok((bound, env.term_of_type(body, range)?))
        })?;
        if self.settings.reference_macros {
            let definition = self.abstract_over(&bound, body);
            self.bind(symbol(name)?, definition);
            return Ok(());
        }
        let needed = |env: &Env, name: &str| {
            env.meaning(env.names.intern(name))
                .ok_or_else(|| Error::malformed(command, format!("`define-fun` needs a symbol `{name}`")))
        };
        let (mut ty, equals) = (self.type_of(command, body)?, needed(self, "=")?);
        if !bound.is_empty() {
            let lambda = needed(self, "lambda")?;
            let Attribute::Binder(cons) = self.kernel.attribute(lambda) else {
                return Err(Error::malformed(command, "`define-fun` needs `lambda` to be a binder"));
            };
            let domains: Vec<Term> =
                bound.iter().map(|&variable| self.type_of(command, variable)).collect::<Result<_>>()?;
            let variables = self.kernel.application(cons, &bound)?;
            (ty, body) = (self.kernel.terms.arrows(&domains, ty), self.kernel.terms.apply2(lambda, variables, body));
        }
        let function = self.declare(name, ty)?;
        let equation = self.kernel.application(equals, &[function, body])?;
        self.assert(equation)
    }
}
