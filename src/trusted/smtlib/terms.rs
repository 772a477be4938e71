//! Terms with their binders, `let`s and annotations, read without recursion and type-checked as they are built.
//!
//! A `let` is parallel, and no binder captures a variable of what a `let` stands for.

use rustc_hash::FxHashSet;

use super::names::{NameOrigin, ProblemNames, expect_distinct, skip};
use super::sorts::{is_internal, problem_sort};
use super::{Style, TheorySymbols, required, sort};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, list, parts, symbol};
use crate::trusted::kernel::{Attribute, Kind, Term};
use crate::trusted::syntax::{Items, Mark, Name, Scopes, Sexp};

#[derive(Clone)]
pub(crate) struct TermReader {
    pub(in crate::trusted) style: Style,
    pub(in crate::trusted) theory: TheorySymbols,
    /// Whether the logic has reals and no integers, so that a numeral is a real.
    pub(crate) real_numerals: bool,
    /// Whether the solvers' own symbols, which start with `@`, can be used. That is so in a proof and not in a problem.
    pub(crate) internal_symbols: bool,
    /// The terms that were `:named`. They are lasting, and outlive every binder.
    pub(crate) named: Scopes<Term>,
    pub(super) names: ProblemNames,
    /// The free variables of the expanded `let`s in scope. A binder that would capture one takes another name.
    protected: FxHashSet<Term>,
    protected_in_order: Vec<Term>,
    /// A buffer for the operands of the term being read.
    operands: Vec<Term>,
    /// The names that were bound before the term being read began. Those since are its own.
    pub(super) outside: Mark,
}

/// The bindings in force at some point, to return to.
#[derive(Clone, Copy)]
pub(in crate::trusted) struct ReaderMark {
    symbols: Mark,
    protected: usize,
}

/// A list whose items are being read. Its operands so far are those from `base` on.
struct OpenTerm<'a> {
    whole: Sexp<'a>,
    rest: Items<'a>,
    base: usize,
    construct: Construct<'a>,
}

/// What an open term is, and so what its operands are. The bindings since a `scope` end with it.
enum Construct<'a> {
    /// The arguments of this identifier.
    Application { head: Sexp<'a> },
    /// A function that is no identifier, and its arguments.
    HigherOrder,
    /// The values of a `let`.
    LetValues { bindings: Sexp<'a>, body: Sexp<'a> },
    /// Those values, the variables if `let`s are kept, and the body.
    LetBody { scope: ReaderMark },
    /// The variables, and the body.
    Binder { binder: Term, scope: ReaderMark },
    /// The term that the attributes follow.
    Annotated { attributes: Items<'a> },
    /// The matched term, and then a test and a body for each case but those that are left.
    Match { cases_left: Items<'a>, scope: ReaderMark },
}

impl TermReader {
    pub(super) fn new(env: &Env, style: Style) -> TermReader {
        TermReader {
            style,
            theory: TheorySymbols::of(env),
            real_numerals: false,
            internal_symbols: false,
            named: Scopes::default(),
            names: ProblemNames::new(),
            protected: FxHashSet::default(),
            protected_in_order: Vec::new(),
            operands: Vec::new(),
            outside: Mark::default(),
        }
    }

    /// Whether the text is a problem's, which must have one meaning.
    #[inline]
    pub(super) fn in_problem(&self) -> bool {
        !self.internal_symbols
    }

    pub(crate) fn sort(&self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        if self.in_problem() { problem_sort(env, at) } else { sort(env, at) }
    }

    /// A well-typed term.
    #[inline]
    pub(crate) fn term(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        self.outside = env.symbols.mark();
        if at.list().is_none() {
            return self.atom(env, at);
        }
        let scope = self.scope(env);
        let mut operands = std::mem::take(&mut self.operands);
        let outcome = self.compound(env, at, &mut operands);
        operands.clear();
        self.operands = operands;
        if outcome.is_err() {
            self.leave(env, scope);
        }
        outcome
    }

    /// A term of this sort. An integer will do for a real.
    pub(in crate::trusted) fn term_of_sort(&mut self, env: &mut Env, at: Sexp<'_>, sort: Term) -> Result<Term> {
        let mut term = self.term(env, at)?;
        if Some(sort) == self.theory.real {
            term = self.as_real(env, term)?;
        }
        env.expect_type(at, term, sort)?;
        Ok(term)
    }

    #[inline]
    pub(in crate::trusted) fn scope(&self, env: &Env) -> ReaderMark {
        ReaderMark { symbols: env.symbols.mark(), protected: self.protected_in_order.len() }
    }

    /// Undoes the bindings since the scope began.
    #[inline]
    pub(in crate::trusted) fn leave(&mut self, env: &mut Env, scope: ReaderMark) {
        env.symbols.undo(scope.symbols);
        for variable in self.protected_in_order.drain(scope.protected..) {
            self.protected.remove(&variable);
        }
    }

    /// Binds a name as an expanded `let` does, until its scope is left.
    #[inline]
    pub(super) fn bind_value(&mut self, env: &mut Env, name: Name, value: Term) -> Result<()> {
        for variable in env.kernel.free_variables(value)? {
            if self.protected.insert(variable) {
                self.protected_in_order.push(variable);
            }
        }
        env.symbols.bind(name, value);
        Ok(())
    }

    /// Binds a name to a variable of that name, or to a tagged one if it would capture what a `let` stands for.
    pub(in crate::trusted) fn bind_variable(&mut self, env: &mut Env, name: Sexp<'_>, sort: Term) -> Result<Term> {
        let (written, mut tag) = self.name_and_tag(name.bytes());
        let written = env.kernel.terms.string(written);
        let mut variable = env.kernel.terms.pair(Kind::Variable, written, sort);
        if !tag.is_empty() {
            variable = env.kernel.terms.tagged_variable(written, &tag, sort);
        }
        while self.protected.contains(&variable) {
            env.kernel.charge(tag.len() as u64)?;
            tag += &format!("'{}", self.protected_in_order.len());
            variable = env.kernel.terms.tagged_variable(written, &tag, sort);
        }
        env.symbols.bind(symbol(name)?, variable);
        Ok(variable)
    }

    /// Binds a function's parameters `((name sort) ...)` until their scope is left.
    pub(in crate::trusted) fn bind_variables(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Vec<Term>> {
        if self.in_problem() {
            expect_distinct(list(at)?.filter_map(|entry| entry.list()?.next()))?;
        }
        self.bind_entries(env, list(at)?)
    }

    fn bind_entries(&mut self, env: &mut Env, entries: Items<'_>) -> Result<Vec<Term>> {
        let mut variables = Vec::new();
        for entry in entries {
            let [name, sort] = parts(entry, "a name and a sort")?;
            let sort = self.sort(env, sort)?;
            variables.push(self.bind_variable(env, name, sort)?);
        }
        Ok(variables)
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
        env.type_of(at, term)?;
        Ok(term)
    }

    fn compound(&mut self, env: &mut Env, root: Sexp<'_>, operands: &mut Vec<Term>) -> Result<Term> {
        let mut outer = Vec::new();
        let mut open = self.open(env, root, operands)?;
        loop {
            if let Some(mut item) = open.rest.next() {
                if let Construct::LetValues { .. } = open.construct {
                    [_, item] = parts(item, "a name and a term")?;
                }
                if item.list().is_some() {
                    let inner = self.open(env, item, operands)?;
                    outer.push(std::mem::replace(&mut open, inner));
                } else {
                    operands.push(self.atom(env, item)?);
                }
                continue;
            }
            let Some(term) = self.close(env, &mut open, operands).map_err(|error| error.at(open.whole))? else {
                continue;
            };
            let Some(parent) = outer.pop() else { return Ok(term) };
            operands.truncate(open.base);
            operands.push(term);
            open = parent;
        }
    }

    /// Tells from a list's head which of its items are read next, and as what.
    #[inline]
    fn open<'a>(&mut self, env: &mut Env, whole: Sexp<'a>, operands: &mut Vec<Term>) -> Result<OpenTerm<'a>> {
        let base = operands.len();
        let open = |rest, construct| Ok(OpenTerm { whole, rest, base, construct });
        let mut items = list(whole)?;
        let head = items.next().ok_or_else(|| Error::expected(whole, "a term"))?;
        if self.in_problem() && items.peek().is_none() {
            return Err(Error::malformed(whole, "an application needs an argument"));
        }
        match head.source() {
            b"!" => {
                let term = items.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?;
                // z3 would take `(! S)` for a sorted variable, after a function that is called `lambda`.
                if self.in_problem() && items.peek().is_none() {
                    return Err(Error::expected(whole, "an attribute"));
                }
                open(term.alone(), Construct::Annotated { attributes: items })
            }
            b"let" => {
                let [_, bindings, body] = parts(whole, "(let (BINDINGS) TERM)")?;
                open(list(bindings)?, Construct::LetValues { bindings, body })
            }
            b"match" => {
                let [_, matched, cases] = parts(whole, "(match TERM (CASES))")?;
                open(matched.alone(), Construct::Match { cases_left: list(cases)?, scope: self.scope(env) })
            }
            // The whole list is an identifier, which has no arguments.
            b"_" | b"as" => {
                items.by_ref().last();
                open(items, Construct::Application { head: whole })
            }
            _ if matches!(head.head(), b"lambda" | b"!" | b"let") => open(list(whole)?, Construct::HigherOrder),
            _ => {
                let Some((binder, [variables, body])) = self.binder(env, head, &items) else {
                    return open(items, Construct::Application { head });
                };
                let scope = self.scope(env);
                if !variables.head().starts_with(b"(") {
                    operands.extend(self.bind_entries(env, variables.alone())?);
                } else if Some(binder) == self.theory.lambda {
                    operands.extend(self.bind_variables(env, variables)?);
                } else {
                    operands.extend(self.bind_entries(env, list(variables)?)?);
                }
                open(body.alone(), Construct::Binder { binder, scope })
            }
        }
    }

    /// The binder that `head` names, its sorted variables and its body, if that is what this list is.
    /// RESOLUTE's `choose` has its one variable without a list around it.
    #[inline]
    fn binder<'a>(&self, env: &Env, head: Sexp<'a>, rest: &Items<'a>) -> Option<(Term, [Sexp<'a>; 2])> {
        if !rest.peek()?.head().starts_with(b"(") && head.source() != b"choose" {
            return None;
        }
        let name = head.name()?;
        let is_reserved = matches!(head.source(), b"forall" | b"exists");
        let binder = if is_reserved {
            env.symbols.meanings_in(Layer::Signature, name).next()?
        } else {
            env.symbols.meaning(name)?
        };
        if !matches!(env.kernel.attribute(binder), Attribute::Binder(_)) {
            return None;
        }
        if self.in_problem() && !is_reserved && (self.named.get(name).is_some() || is_internal(head.bytes())) {
            return None;
        }
        Some((binder, rest.clone().exactly()?))
    }

    /// The term of a list whose `rest` has been read, or `None` if that now has more to read.
    #[inline]
    fn close(&mut self, env: &mut Env, open: &mut OpenTerm<'_>, operands: &mut Vec<Term>) -> Result<Option<Term>> {
        let at = open.whole;
        let own = &mut operands[open.base..];
        let term = match open.construct {
            Construct::Application { head } => self.application(env, head, own)?,
            Construct::HigherOrder => self.apply(env, at, own[0], &own[1..])?,
            Construct::Annotated { ref attributes } => self.annotate(env, attributes.clone(), own[0])?,
            Construct::Binder { binder, scope } => {
                self.leave(env, scope);
                let (&mut body, variables) = own.split_last_mut().expect("a binder has a body");
                let body = TermReader::restore_names(env, variables, body)?;
                TermReader::abstraction(env, at, binder, variables, body)?
            }
            Construct::LetValues { bindings, body } => {
                open.rest = body.alone();
                open.construct = Construct::LetBody { scope: self.scope(env) };
                self.bind_let(env, bindings, operands, open.base)?;
                return Ok(None);
            }
            Construct::LetBody { scope } => {
                self.leave(env, scope);
                let (&body, bound) = own.split_last().expect("a `let` has a body");
                if self.style.keep_lets { TermReader::kept_let(env, at, bound, body)? } else { body }
            }
            Construct::Match { ref mut cases_left, scope } => {
                self.leave(env, scope);
                if let Some(case) = cases_left.next() {
                    let [pattern, body] = parts(case, "a pattern and a term")?;
                    let test = self.bind_pattern(env, pattern, own[0])?;
                    operands.push(test);
                    open.rest = body.alone();
                    return Ok(None);
                }
                self.close_match(env, at, own)?
            }
        };
        Ok(Some(term))
    }

    /// Binds the names of a `let`, whose values are the operands from `base` on.
    #[inline]
    fn bind_let(&mut self, env: &mut Env, bindings: Sexp<'_>, operands: &mut Vec<Term>, base: usize) -> Result<()> {
        for (binding, position) in list(bindings)?.zip(base..) {
            let [name, _] = parts(binding, "a name and a term")?;
            let value = operands[position];
            if self.style.keep_lets {
                let sort = env.type_of(binding, value)?;
                operands.push(self.bind_variable(env, name, sort)?);
            } else {
                self.bind_value(env, symbol(name)?, value)?;
            }
        }
        Ok(())
    }

    /// `(@let (@bind variables body) values)`. What is `bound` are the values, and then as many variables.
    fn kept_let(env: &mut Env, at: Sexp<'_>, bound: &[Term], body: Term) -> Result<Term> {
        let (values, variables) = bound.split_at(bound.len() / 2);
        let bind = required(env, at, "@bind")?;
        let head = required(env, at, "@let")?;
        let function = TermReader::abstraction(env, at, bind, variables, body)?;
        let values = env.kernel.terms.list(values);
        let term = env.kernel.terms.apply2(head, function, values);
        env.type_of(at, term)?;
        Ok(term)
    }

    /// Notes a term's `:named`. Other attributes mean nothing for a proof.
    fn annotate(&mut self, env: &mut Env, mut attributes: Items<'_>, term: Term) -> Result<Term> {
        // A proof that keeps terms as written only quotes the problem's names.
        let naming = self.theory.wrappers.is_none() || self.in_problem();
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
                (_, Some(value)) if self.in_problem() => skip(env, value)?,
                _ => {}
            }
        }
        Ok(self.wrapped(env, |wrappers| wrappers.annotated, term))
    }

    fn name_term(&mut self, env: &mut Env, name: Sexp<'_>, term: Term) -> Result<()> {
        if self.in_problem() {
            if let Some(&free) = env.kernel.free_variables(term)?.first() {
                let message = format!("a `:named` term takes `{}` out of its binder", env.show(free));
                return Err(Error::malformed(name, message));
            }
            self.names.introduce(env, name, NameOrigin::Named)?;
        }
        let meaning = self.wrapped(env, |wrappers| wrappers.named, term);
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
