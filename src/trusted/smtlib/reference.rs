//! The problem that Eunoia's `reference` command names. Its commands are those of any problem, and its terms and
//! declarations are in Eunoia's notation, as Ethos reads them for any signature.

use super::{Definitions, Problem, Style};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{
    Env, Source, declare, declare_symbol, define_sort, function_sort, list, make_macro, named_file, parts,
    read_parameters, read_sort, read_term, read_term_of_type, symbol,
};
use crate::trusted::kernel::{Attribute, Term};
use crate::trusted::syntax::{Enclosure, Reader, Sexp};

#[derive(Clone, Copy)]
pub(super) struct Reference {
    /// A program that is applied to assertions and to assumptions before they are compared.
    normalizer: Option<Term>,
}

impl Reference {
    /// The formula as it is compared.
    pub(super) fn normalized(self, env: &mut Env, formula: Term) -> Result<Term> {
        match self.normalizer {
            Some(normalizer) => Ok(env.kernel.application(normalizer, &[formula])?),
            None => Ok(formula),
        }
    }
}

/// A reference reads no term of SMT-LIB, so any style would do.
const STYLE: Style = Style { definitions: Definitions::Symbols, keep_lets: false, symmetric: false };

impl Problem {
    /// Reads the file of `(reference "path" NORMALIZER)`, and leaves in force what is at the query of this number, or
    /// else at its last.
    pub(in crate::trusted) fn read_reference(
        env: &mut Env,
        command: Sexp<'_>,
        mut query: Option<usize>,
    ) -> Result<Problem> {
        let mut items = list(command)?;
        let source = named_file(env, items.nth(1).unwrap_or(command))?;
        let mut note = format!("only the assumptions after its `reference` command are held against {source}");
        if query.is_none()
            && let count @ 2.. = count_queries(env, &source).map_err(|error| error.blame(ErrorKind::Input))?
        {
            query = Some(count);
            note += &format!(", at the last of its {count} queries");
        }
        let mut normalizer = None;
        if let Some(written) = items.next() {
            normalizer = Some(read_term(env, written)?);
            note += &format!(", and the normalizer {} is taken on trust", written.excerpt());
        }
        env.notes.trusted.push(note);
        env.kernel.commit();

        let mut problem = Problem { reference: Some(Reference { normalizer }), ..Problem::new(env, STYLE) };
        let name = source.to_string();
        let reader = Reader::new(source.open(&env.loader.files)?, &name, &env.symbols.names, Enclosure::Kept);
        let was_in_signature = std::mem::replace(&mut env.in_signature, false);
        let outcome = problem.read_to_query(env, reader.map(|chunk| Ok(chunk?)), &name, query);
        env.in_signature = was_in_signature;
        outcome.map_err(|error| error.blame(ErrorKind::Input))?;
        Ok(problem)
    }

    /// Runs a declaration or a definition.
    pub(super) fn declare_in_eunoia(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        match command.head() {
            b"declare-fun" => {
                let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
                let ty = function_sort(env, list(domains)?, range, read_sort)?;
                declare_symbol(env, name, ty)?;
            }
            b"define-const" => {
                let [_, name, sort, body] = parts(command, "(define-const NAME SORT TERM)")?;
                let sort = read_sort(env, sort)?;
                let term = read_term_of_type(env, body, sort)?;
                env.symbols.bind(symbol(name)?, term);
            }
            b"define-fun" => self.define_in_eunoia(env, command)?,
            b"define-sort" => define_sort(env, command, read_sort)?,
            b"declare-const" | b"declare-sort" | b"declare-datatype" | b"declare-datatypes" => {
                declare(env, command)?;
            }
            _ => return Err(Error::expected(command, "a command that a reference can have")),
        }
        Ok(())
    }

    /// A macro under `:reference-define-fun`. Otherwise a constant, and the assertion that it equals its `lambda`.
    fn define_in_eunoia(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let [_, name, parameters, range, body] = parts(command, "(define-fun NAME (PARAMETERS) SORT TERM)")?;
        let is_macro = env.settings.reference_macros;
        let mut bound = Vec::new();
        let mut domains = Vec::new();
        let mut meaning = env.scoped(|env| {
            for (mut term, entry) in read_parameters(env, parameters)?.into_iter().zip(list(parameters)?) {
                let ty = env.type_of(entry, term)?;
                if !is_macro {
                    let [name, _] = parts(entry, "a name and a sort")?;
                    term = env.kernel.terms.variable(name.bytes(), ty);
                    env.symbols.bind(symbol(name)?, term);
                }
                bound.push(term);
                domains.push(ty);
            }
            let range = read_sort(env, range)?;
            read_term_of_type(env, body, range)
        })?;
        if is_macro {
            let definition = make_macro(env, &bound, meaning);
            env.symbols.bind(symbol(name)?, definition);
            return Ok(());
        }
        let range = env.type_of(command, meaning)?;
        let equals = needed(env, command, "=")?;
        if !bound.is_empty() {
            let lambda = needed(env, command, "lambda")?;
            let Attribute::Binder(cons) = env.kernel.attribute(lambda) else {
                return Err(Error::malformed(command, "`define-fun` needs `lambda` to be a binder"));
            };
            let variables = env.kernel.application(cons, &bound)?;
            meaning = env.kernel.terms.apply2(lambda, variables, meaning);
        }
        let ty = env.kernel.terms.arrows(&domains, range);
        let function = declare_symbol(env, name, ty)?;
        let equation = env.kernel.application(equals, &[function, meaning])?;
        self.add_assertion(env, command, equation)
    }
}

fn count_queries(env: &Env, source: &Source) -> Result<usize> {
    let mut count = 0;
    for chunk in Reader::new(source.open(&env.loader.files)?, &source.to_string(), &env.symbols.names, Enclosure::Kept)
    {
        for command in chunk?.items() {
            match command.head() {
                b"check-sat" | b"check-sat-assuming" => count += 1,
                b"exit" => return Ok(count),
                _ => {}
            }
        }
    }
    Ok(count)
}

/// Unlike a theory's symbol, this may be one that the proof has declared.
fn needed(env: &Env, command: Sexp<'_>, name: &str) -> Result<Term> {
    let meaning = env.symbols.meaning(env.symbols.names.intern(name));
    meaning.ok_or_else(|| Error::malformed(command, format!("`define-fun` needs a symbol `{name}`")))
}
