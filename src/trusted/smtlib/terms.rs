//! Terms with their binders, `let`s and annotations, read without recursion and type-checked as they are built.

use rustc_hash::FxHashSet;

use super::application::ill_typed;
use super::sorts::{is_internal, problem_sort};
use super::vocabulary::{Origin, Vocabulary, expect_distinct, expect_no_naming};
use super::{Style, Theory, required, sort};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, list, parts, symbol};
use crate::trusted::kernel::{Attribute, Kind, Term};
use crate::trusted::syntax::{Items, Mark, Name, Scopes, Sexp};

#[derive(Clone)]
pub(crate) struct TermReader {
    pub(crate) style: Style,
    pub(crate) theory: Theory,
    /// Whether the logic has reals and no integers, so that a numeral is a real.
    pub(crate) real_numerals: bool,
    /// Whether the solvers' own symbols, which start with `@`, can be used. That is so in a proof and not in a problem.
    pub(crate) internal_symbols: bool,
    /// The terms that were `:named`. They are lasting, and outlive every binder.
    pub(crate) named: Scopes<Term>,
    pub(super) vocabulary: Vocabulary,
    /// The free variables of the expanded `let`s in scope. A binder that would capture one takes another name.
    exposed: FxHashSet<Term>,
    exposures: Vec<Term>,
    operands: Vec<Term>,
    /// The names that were bound before the term being read began. Those since are its own.
    pub(super) outside: Mark,
}

/// The bindings in force at some point, to return to.
#[derive(Clone, Copy)]
pub(crate) struct Scope(Mark, usize);

/// A list whose items are being read. Its operands so far are those from `base` on.
pub(super) struct Frame<'a> {
    pub(super) whole: Sexp<'a>,
    pub(super) rest: Items<'a>,
    pub(super) base: usize,
    pub(super) stage: Stage<'a>,
}

pub(super) enum Stage<'a> {
    /// The arguments of this head.
    Arguments(Sexp<'a>),
    /// A function and its arguments.
    Applied,
    /// The values of these bindings of a `let`, then its body.
    Values(Sexp<'a>, Sexp<'a>),
    Let(Scope),
    /// The body of this binder, whose variables are the operands.
    Binder(Term, Scope),
    /// The term that these attributes follow.
    Annotated(Items<'a>),
    /// The matched term, and then each case's body, with these cases left.
    Match(Items<'a>, Scope),
}

impl TermReader {
    pub(crate) fn new(env: &Env, style: Style) -> TermReader {
        let (named, exposed, exposures, operands, outside) = Default::default();
        let theory = Theory::of(env);
        TermReader {
            style,
            theory,
            real_numerals: false,
            internal_symbols: false,
            named,
            vocabulary: Vocabulary::new(),
            exposed,
            exposures,
            operands,
            outside,
        }
    }

    /// Whether the text is a problem's, which must have one meaning.
    #[inline]
    pub(super) fn in_problem(&self) -> bool {
        !self.internal_symbols
    }

    pub(super) fn sort(&self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        if self.in_problem() { problem_sort(env, at) } else { sort(env, at) }
    }

    /// A well-typed term.
    #[inline]
    pub(crate) fn term(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        self.outside = env.symbols.mark();
        if at.list().is_none() {
            return self.atom(env, at);
        }
        let (scope, mut operands) = (self.scope(env), std::mem::take(&mut self.operands));
        let outcome = self.compound(env, at, &mut operands);
        operands.clear();
        self.operands = operands;
        outcome.inspect_err(|_| self.leave(env, scope))
    }

    /// A term of this sort. An integer will do for a real.
    pub(crate) fn term_of_sort(&mut self, env: &mut Env, at: Sexp<'_>, sort: Term) -> Result<Term> {
        let mut term = self.term(env, at)?;
        if Some(sort) == self.theory.real {
            term = self.as_real(env, term)?;
        }
        env.expect_type(at, term, sort).map(|()| term)
    }

    #[inline]
    pub(crate) fn scope(&self, env: &Env) -> Scope {
        Scope(env.symbols.mark(), self.exposures.len())
    }

    #[inline]
    pub(crate) fn leave(&mut self, env: &mut Env, scope: Scope) {
        env.symbols.undo(scope.0);
        for variable in self.exposures.drain(scope.1..) {
            self.exposed.remove(&variable);
        }
    }

    /// Binds a name as an expanded `let` does, until its scope is left.
    #[inline]
    pub(crate) fn bind_value(&mut self, env: &mut Env, name: Name, value: Term) -> Result<()> {
        for variable in env.kernel.free_variables(value)? {
            self.exposures.extend(self.exposed.insert(variable).then_some(variable));
        }
        env.symbols.bind(name, value);
        Ok(())
    }

    /// Binds a name to a variable of that name, or to a tagged one if it would capture what a `let` stands for.
    pub(crate) fn bind_variable(&mut self, env: &mut Env, name: Sexp<'_>, sort: Term) -> Result<Term> {
        let (written, mut tag) = self.name_and_tag(name.bytes());
        let written = env.kernel.terms.string(written);
        let mut variable = env.kernel.terms.pair(Kind::Variable, written, sort);
        if !tag.is_empty() {
            variable = env.kernel.terms.tagged_variable(written, &tag, sort);
        }
        while self.exposed.contains(&variable) {
            env.kernel.charge(tag.len() as u64)?;
            tag += &format!("'{}", self.exposures.len());
            variable = env.kernel.terms.tagged_variable(written, &tag, sort);
        }
        env.symbols.bind(symbol(name)?, variable);
        Ok(variable)
    }

    /// Binds a function's parameters `((name sort) ...)` until their scope is left.
    pub(crate) fn bind_variables(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Vec<Term>> {
        if self.in_problem() {
            expect_distinct(list(at)?.filter_map(|entry| entry.list()?.next()))?;
        }
        self.bind_entries(env, list(at)?)
    }

    fn bind_entries(&mut self, env: &mut Env, entries: Items<'_>) -> Result<Vec<Term>> {
        let bind = |entry| {
            let [name, of] = parts(entry, "a name and a sort")?;
            self.sort(env, of).and_then(|of| self.bind_variable(env, name, of))
        };
        entries.map(bind).collect()
    }

    /// Gives bound variables their written names back where these capture nothing after all, so that a term does not
    /// depend on which of its parts a `let` stood for. The result is the body.
    fn restore_names(env: &mut Env, variables: &mut [Term], mut body: Term) -> Result<Term> {
        for position in 0..variables.len() {
            let renamed = variables[position];
            if env.kernel.terms.name_and_tag(renamed).is_some() {
                let free = env.kernel.free_variables(body)?;
                variables[position] =
                    env.kernel.plainest(variables, position, |x| x != renamed && free.contains(&x))?;
                body = env.kernel.substitute(body, &[(renamed, variables[position])])?;
            }
        }
        Ok(body)
    }

    /// `(binder variables body)`, type-checked.
    pub(crate) fn abstraction(
        env: &mut Env,
        at: Sexp<'_>,
        binder: Term,
        variables: &[Term],
        body: Term,
    ) -> Result<Term> {
        let Attribute::Binder(cons) = env.kernel.attribute(binder) else { return Err(Error::expected(at, "a binder")) };
        let variables = env.kernel.application(cons, variables)?;
        let term = env.kernel.terms.apply2(binder, variables, body);
        env.type_of(at, term).map(|_| term)
    }

    fn compound(&mut self, env: &mut Env, root: Sexp<'_>, operands: &mut Vec<Term>) -> Result<Term> {
        let (mut outer, mut frame) = (Vec::new(), self.open(env, root, operands)?);
        loop {
            if let Some(mut item) = frame.rest.next() {
                if let Stage::Values(..) = frame.stage {
                    [_, item] = parts(item, "a name and a term")?;
                }
                if item.list().is_some() {
                    let inner = self.open(env, item, operands)?;
                    outer.push(std::mem::replace(&mut frame, inner));
                } else {
                    operands.push(self.atom(env, item)?);
                }
                continue;
            }
            let Some(term) = self.close(env, &mut frame, operands).map_err(|error| error.at(frame.whole))? else {
                continue;
            };
            let Some(parent) = outer.pop() else { return Ok(term) };
            operands.truncate(frame.base);
            operands.push(term);
            frame = parent;
        }
    }

    #[inline]
    fn open<'a>(&mut self, env: &mut Env, whole: Sexp<'a>, operands: &mut Vec<Term>) -> Result<Frame<'a>> {
        let (mut items, base) = (list(whole)?, operands.len());
        let head = items.next().ok_or_else(|| Error::expected(whole, "a term"))?;
        if self.in_problem() && items.peek().is_none() {
            return Err(Error::malformed(whole, "an application needs an argument"));
        }
        let (rest, stage) = match head.source() {
            b"!" => (
                items.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?.alone(),
                Stage::Annotated(items),
            ),
            b"let" => {
                let [bindings, body] =
                    items.exactly().ok_or_else(|| Error::expected(whole, "(let (BINDINGS) TERM)"))?;
                (list(bindings)?, Stage::Values(bindings, body))
            }
            b"match" => {
                let [matched, cases] = items.exactly().ok_or_else(|| Error::expected(whole, "(match TERM (CASES))"))?;
                (matched.alone(), Stage::Match(list(cases)?, self.scope(env)))
            }
            b"_" | b"as" => {
                items.by_ref().last();
                (items, Stage::Arguments(whole))
            }
            _ if matches!(head.head(), b"lambda" | b"!" | b"let") => (list(whole)?, Stage::Applied),
            _ => match self.binder(env, head, &items) {
                Some((binder, [variables, body])) => {
                    let scope = self.scope(env);
                    if !variables.head().starts_with(b"(") {
                        operands.extend(self.bind_entries(env, variables.alone())?);
                    } else if Some(binder) == self.theory.lambda {
                        operands.extend(self.bind_variables(env, variables)?);
                    } else {
                        operands.extend(self.bind_entries(env, list(variables)?)?);
                    }
                    (body.alone(), Stage::Binder(binder, scope))
                }
                None => (items, Stage::Arguments(head)),
            },
        };
        Ok(Frame { whole, rest, base, stage })
    }

    /// The binder that `head` names, its sorted variables and its body, if that is what this list is.
    /// RESOLUTE's `choose` has its one variable without a list around it.
    #[inline]
    fn binder<'a>(&self, env: &Env, head: Sexp<'a>, rest: &Items<'a>) -> Option<(Term, [Sexp<'a>; 2])> {
        rest.peek().filter(|variables| variables.head().starts_with(b"(") || head.source() == b"choose")?;
        let reserved = matches!(head.source(), b"forall" | b"exists");
        let binder = if reserved {
            env.symbols.meanings_in(Layer::Signature, head.name()?).next()?
        } else {
            env.symbols.meaning(head.name()?)?
        };
        if !matches!(env.kernel.attribute(binder), Attribute::Binder(_)) {
            return None;
        }
        if self.in_problem() && !reserved && (self.named.get(head.name()?).is_some() || is_internal(head.bytes())) {
            return None;
        }
        Some((binder, rest.clone().exactly()?))
    }

    /// The term of a frame whose items are all read, or `None` if it has more to read now.
    #[inline]
    fn close(&mut self, env: &mut Env, frame: &mut Frame<'_>, operands: &mut Vec<Term>) -> Result<Option<Term>> {
        let own = &mut operands[frame.base..];
        let last = own.last().copied().unwrap_or(Term::ANY);
        Ok(Some(match frame.stage {
            Stage::Arguments(head) => self.application(env, head, own)?,
            Stage::Applied => self.apply(env, own[0], &own[1..])?.map_err(|term| ill_typed(env, frame.whole, term))?,
            Stage::Annotated(ref attributes) => self.annotate(env, attributes.clone(), last)?,
            Stage::Binder(binder, scope) => {
                self.leave(env, scope);
                let count = own.len() - 1;
                let body = TermReader::restore_names(env, &mut own[..count], last)?;
                TermReader::abstraction(env, frame.whole, binder, &own[..count], body)?
            }
            Stage::Values(bindings, body) => {
                (frame.rest, frame.stage) = (body.alone(), Stage::Let(self.scope(env)));
                for (binding, position) in list(bindings)?.zip(frame.base..) {
                    let ([name, _], value) = (parts(binding, "a name and a term")?, operands[position]);
                    if self.style.keep_lets {
                        let sort = env.type_of(binding, value)?;
                        operands.push(self.bind_variable(env, name, sort)?);
                    } else {
                        self.bind_value(env, symbol(name)?, value)?;
                    }
                }
                return Ok(None);
            }
            Stage::Let(scope) => {
                self.leave(env, scope);
                if !self.style.keep_lets {
                    return Ok(Some(last));
                }
                let (at, (values, variables)) = (frame.whole, own[..own.len() - 1].split_at(own.len() / 2));
                let (bind, head) = (required(env, at, "@bind")?, required(env, at, "@let")?);
                let (function, values) =
                    (TermReader::abstraction(env, at, bind, variables, last)?, env.kernel.terms.list(values));
                let term = env.kernel.terms.apply2(head, function, values);
                env.type_of(at, term).map(|_| term)?
            }
            Stage::Match(..) => return self.next_case(env, frame, operands),
        }))
    }

    /// Notes a term's `:named`. Other attributes mean nothing for a proof.
    fn annotate(&mut self, env: &mut Env, mut attributes: Items<'_>, term: Term) -> Result<Term> {
        // A proof that keeps terms as written only quotes the problem's names.
        let naming = self.theory.marks.is_none() || !self.internal_symbols;
        while let Some(keyword) = attributes.next() {
            if !keyword.source().starts_with(b":") {
                return Err(Error::expected(keyword, "an attribute"));
            }
            match (keyword.source(), attributes.value()) {
                (b":named", Some(name)) if naming => self.name_term(env, name, term)?,
                (b":named", None) if self.in_problem() => return Err(Error::expected(keyword, "a name after this")),
                (b":lblpos" | b":lblneg", _) if self.in_problem() => {
                    return Err(Error::malformed(keyword, "a label changes what its formula means to z3"));
                }
                (_, Some(value)) if self.in_problem() => expect_no_naming(value)?,
                _ => {}
            }
        }
        Ok(self.marked(env, |marks| marks.annotated, term))
    }

    fn name_term(&mut self, env: &mut Env, name: Sexp<'_>, term: Term) -> Result<()> {
        if self.in_problem() {
            if let Some(&free) = env.kernel.free_variables(term)?.first() {
                let message = format!("a `:named` term takes `{}` out of its binder", env.show(free));
                return Err(Error::malformed(name, message));
            }
            self.vocabulary.introduce(env, name, Origin::Named)?;
        }
        let meaning = self.marked(env, |marks| marks.named, term);
        env.kernel.commit();
        self.named.bind(symbol(name)?, meaning);
        Ok(())
    }

    /// Whether a proof or a problem can use what the signature binds to this name.
    /// SMTInterpol lets problems use its `@diff`.
    #[inline]
    pub(super) fn is_public(&self, env: &Env, name: Sexp<'_>, meaning: Term) -> bool {
        let private = match name.bytes() {
            b"@diff" => false,
            [b'@', ..] | b"_" | b"as" | b"->" => self.in_problem(),
            text => is_internal(text),
        };
        !private && !matches!(env.kernel.terms.kind(meaning), Kind::Program | Kind::Operator)
    }
}
