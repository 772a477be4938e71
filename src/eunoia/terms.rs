//! Reads Eunoia's terms, without recursion.

use super::{Env, Numerals, list, literal, parts, symbol};
use crate::error::{Error, Result};
use crate::kernel::{Attribute, Kernel, Kind, Term, Value};
use crate::syntax::{Items, Mark, Sexp};

/// Heads that are syntax rather than functions.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Arrow,
    Apply,
    Annotate,
    Select,
    Variable,
}

const FORMS: [(&str, Form); 5] = [
    ("->", Form::Arrow),
    ("_", Form::Apply),
    ("as", Form::Annotate),
    ("eo::as", Form::Select),
    ("eo::var", Form::Variable),
];

/// The placeholders that the names of the forms are bound to.
#[derive(Clone)]
pub(super) struct Forms([Term; FORMS.len()]);

impl Forms {
    pub(super) fn declare(kernel: &mut Kernel) -> Forms {
        Forms(FORMS.map(|(name, _)| kernel.declare(name, Term::ANY)))
    }

    pub(super) fn terms(&self) -> [Term; FORMS.len()] {
        self.0
    }

    #[inline]
    fn of(&self, term: Term) -> Option<Form> {
        FORMS.get(term.index().wrapping_sub(self.0[0].index())).map(|&(_, form)| form)
    }
}

/// A list whose items are being read. Its operands so far are those from `base` on.
struct Frame<'a> {
    whole: Sexp<'a>,
    rest: Items<'a>,
    base: usize,
    stage: Stage<'a>,
}

#[derive(Clone, Copy)]
enum Stage<'a> {
    /// The head and the arguments. The bindings since the mark end with them.
    Arguments(Option<Mark>),
    /// The second halves of the pairs in this list, for a `let` or for this binder.
    Pairs(Sexp<'a>, Option<Term>),
    /// The one term that is the result.
    Body(Mark),
}

impl Env {
    #[inline]
    pub(crate) fn term(&mut self, at: Sexp<'_>) -> Result<Term> {
        if at.list().is_none() {
            return self.atom(at);
        }
        let (mark, mut operands) = (self.mark(), std::mem::take(&mut self.operands));
        let outcome = self.compound(at, &mut operands);
        operands.clear();
        self.operands = operands;
        outcome.inspect_err(|_| self.undo(mark))
    }

    /// A term that must have this type.
    pub(crate) fn term_of_type(&mut self, at: Sexp<'_>, expected: Term) -> Result<Term> {
        let term = self.term(at)?;
        self.expect_type(at, term, expected).map(|()| term)
    }

    /// A type. It may have calls that wait for its parameters only if `computed`.
    pub(super) fn ty(&mut self, at: Sexp<'_>, computed: bool) -> Result<Term> {
        let ty = self.term_of_type(at, Term::TYPE)?;
        match (self.kernel.terms.is_stuck(ty), self.kernel.terms.is_ground(ty)) {
            (true, true) => Err(self.stuck(Error::malformed(at, "this type does not evaluate"), ty)),
            (true, false) if !computed => Err(Error::malformed(at, "a type cannot be computed here")),
            _ => Ok(ty),
        }
    }

    #[inline]
    fn resolve(&self, at: Sexp<'_>) -> Result<Term> {
        self.meaning(symbol(at)?).ok_or_else(|| Env::unknown_symbol(at))
    }

    #[inline]
    fn atom(&mut self, at: Sexp<'_>) -> Result<Term> {
        if at.name().is_none() {
            let (proof, settings) = (!self.in_signature, self.settings);
            let normalize = Numerals {
                integers: proof && settings.normalize_numerals,
                decimals: proof && settings.normalize_decimals,
                hexadecimals: proof && settings.normalize_hexadecimals,
            };
            return literal(&mut self.kernel, at, normalize);
        }
        let term = self.resolve(at)?;
        if self.forms.of(term).is_some() || self.kernel.terms.kind(term) == Kind::Operator {
            return Err(Error::malformed(at, format!("`{}` needs its arguments", at.text())));
        }
        Ok(term)
    }

    fn compound(&mut self, root: Sexp<'_>, operands: &mut Vec<Term>) -> Result<Term> {
        let (mut outer, mut frame) = (Vec::new(), self.open(root, operands)?);
        loop {
            if let Some(mut item) = frame.rest.next() {
                if let Stage::Pairs(..) = frame.stage {
                    [_, item] = parts(item, "a name and a term")?;
                }
                if item.list().is_some() {
                    let inner = self.open(item, operands)?;
                    outer.push(std::mem::replace(&mut frame, inner));
                } else {
                    operands.push(self.atom(item)?);
                }
                continue;
            }
            let (term, mark) = match frame.stage {
                Stage::Pairs(pairs, binder) => {
                    self.bind_pairs(&mut frame, pairs, binder, operands).map_err(|error| error.at(pairs))?;
                    continue;
                }
                Stage::Body(mark) => (operands[frame.base], Some(mark)),
                Stage::Arguments(mark) => {
                    let term = self.application(frame.whole, operands[frame.base], &operands[frame.base + 1..]);
                    (term.map_err(|error| error.at(frame.whole))?, mark)
                }
            };
            if let Some(mark) = mark {
                self.undo(mark);
            }
            let Some(parent) = outer.pop() else { return Ok(term) };
            operands.truncate(frame.base);
            operands.push(term);
            frame = parent;
        }
    }

    #[inline]
    fn open<'a>(&mut self, whole: Sexp<'a>, operands: &mut Vec<Term>) -> Result<Frame<'a>> {
        let (mut rest, base) = (list(whole)?, operands.len());
        let head = rest.peek().ok_or_else(|| Error::expected(whole, "a term"))?;
        let mut stage = Stage::Arguments(None);
        match head.source() {
            word if word == b"eo::define" || word == b"let" && !self.in_signature && self.settings.parse_let => {
                let [_, pairs, _] = parts(whole, "bindings and one term after this word")?;
                (rest, stage) = (list(pairs)?, Stage::Pairs(pairs, None));
            }
            b"!" => {
                rest.next();
                rest = rest.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?.alone();
                stage = Stage::Body(self.mark());
            }
            _ if head.list().is_some() => {
                if !matches!(head.head(), b"_" | b"as") {
                    return Err(Error::expected(
                        head,
                        "a symbol, `(_ ...)` or `(as ...)` as the head of an application",
                    ));
                }
            }
            _ => {
                let function = self.resolve(head)?;
                rest.next();
                match rest
                    .peek()
                    .filter(|pairs| pairs.head().starts_with(b"("))
                    .map(|p| (p, self.kernel.attribute(function)))
                {
                    Some((pairs, Attribute::Binder(_) | Attribute::LetBinder { .. })) => {
                        (rest, stage) = (list(pairs)?, Stage::Pairs(pairs, Some(function)));
                    }
                    _ => operands.push(function),
                }
            }
        }
        Ok(Frame { whole, rest, base, stage })
    }

    /// Binds the names of a `let` or a binder, whose terms or types have been read, and goes on to what follows them.
    fn bind_pairs(
        &mut self,
        frame: &mut Frame<'_>,
        pairs: Sexp<'_>,
        binder: Option<Term>,
        operands: &mut Vec<Term>,
    ) -> Result<()> {
        let (mark, attribute) = (self.mark(), binder.map(|binder| self.kernel.attribute(binder)));
        for (pair, operand) in list(pairs)?.zip(&mut operands[frame.base..]) {
            let [name, value] = parts(pair, "a name and a term")?;
            let mut meaning = *operand;
            if let Some(Attribute::LetBinder { pair, .. }) = attribute {
                let ty = self.type_of(value, *operand)?;
                meaning = self.kernel.terms.variable(name.bytes(), ty);
                *operand = self.kernel.application(pair, &[meaning, *operand])?;
            } else if attribute.is_some() {
                self.expect_type(value, *operand, Term::TYPE)?;
                meaning = self.kernel.terms.variable(name.bytes(), *operand);
                *operand = meaning;
            }
            self.bind(symbol(name)?, meaning);
        }
        let bound = match attribute {
            Some(Attribute::Binder(cons) | Attribute::LetBinder { list: cons, .. }) => {
                Some(self.kernel.application(cons, &operands[frame.base..])?)
            }
            _ => None,
        };
        operands.truncate(frame.base);
        operands.extend(binder.into_iter().chain(bound));
        frame.stage = if binder.is_some() { Stage::Arguments(Some(mark)) } else { Stage::Body(mark) };
        frame.rest = list(frame.whole)?;
        frame.rest.nth(1);
        Ok(())
    }

    #[inline]
    fn application(&mut self, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
        self.kernel.charge(8 * arguments.len() as u64)?;
        if let Some(form) = self.forms.of(head) {
            return self.form(whole, form, arguments);
        }
        // A terminator that depends on the elements has a parameter of the signature, which a proof must not get.
        let has_empty_list = || match self.kernel.attribute(head) {
            Attribute::List { nil, .. } => self.in_signature || self.kernel.terms.is_value(nil),
            _ => false,
        };
        if arguments.is_empty() && !has_empty_list() {
            return Err(Error::malformed(whole, "an application needs an argument"));
        }
        let term = self.overloaded(whole, head, arguments)?;
        if self.numerals_adapt
            && !self.in_signature
            && arguments.iter().any(|&argument| self.kernel.terms.as_integer(argument).is_some())
        {
            return self.with_rationals(whole, head, arguments, term);
        }
        Ok(term)
    }

    /// Of several meanings of the head's name, the latest that is well-typed is meant, and failing that the latest.
    #[inline]
    fn overloaded(&mut self, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
        let name = whole.list().and_then(|mut items| items.next()).and_then(Sexp::name);
        if let Some(name) = name.filter(|&name| self.meanings(name).nth(1).is_some()) {
            for position in 0.. {
                let Some(meaning) = self.meanings(name).nth(position) else { break };
                self.kernel.charge(position as u64)?;
                let term = self.kernel.application(meaning, arguments)?;
                if self.kernel.type_of(term)?.is_some() {
                    return Ok(term);
                }
            }
        }
        Ok(self.kernel.application(head, arguments)?)
    }

    /// The application `term`, with rationals for its numerals if only that makes it well-typed.
    fn with_rationals(&mut self, whole: Sexp<'_>, head: Term, arguments: &[Term], term: Term) -> Result<Term> {
        if self.kernel.type_of(term)?.is_some() {
            return Ok(term);
        }
        let terms = &mut self.kernel.terms;
        let rational = |&argument: &Term| {
            terms.as_integer(argument).cloned().map_or(argument, |n| terms.literal(Value::Rational(n)))
        };
        let rationals: Vec<Term> = arguments.iter().map(rational).collect();
        let adapted = self.overloaded(whole, head, &rationals)?;
        Ok(if self.kernel.type_of(adapted)?.is_some() { adapted } else { term })
    }

    fn form(&mut self, whole: Sexp<'_>, form: Form, arguments: &[Term]) -> Result<Term> {
        let kernel = &mut self.kernel;
        match (form, arguments) {
            (Form::Arrow, [domains @ .., range]) => Ok(kernel.terms.arrows(domains, *range)),
            (Form::Apply, &[head, only]) if kernel.terms.kind(head) == Kind::Program => Ok(kernel.call(head, &[only])?),
            (Form::Apply, [head, rest @ ..]) => Ok(kernel.terms.apply_all(*head, rest)),
            (Form::Variable, &[name, ty]) => Ok(kernel.terms.pair(Kind::Variable, name, ty)),
            (Form::Annotate | Form::Select, &[latest, ty]) => {
                let name = whole.list().and_then(|mut items| items.nth(1)).and_then(Sexp::name);
                let meanings = name.map_or(vec![latest], |name| self.meanings(name).collect());
                let ambiguous =
                    meanings.iter().find(|&&meaning| form == Form::Annotate && self.kernel.is_ambiguous(meaning));
                match ambiguous {
                    Some(&symbol) => Ok(self.kernel.terms.pair(Kind::Opaque, symbol, ty)),
                    None => self.select(&meanings, ty)?.ok_or_else(|| {
                        Error::new(crate::ErrorKind::Type, "no meaning of this symbol has this type").at(whole)
                    }),
                }
            }
            _ => Err(Error::malformed(whole, "wrong number of arguments")),
        }
    }

    /// The first of the symbols that can be used at this type.
    fn select(&mut self, symbols: &[Term], ty: Term) -> Result<Option<Term>> {
        let (domains, range) = self.kernel.domains_and_range(ty);
        let samples: Vec<Term> = domains.into_iter().map(|domain| self.kernel.declare("_", domain)).collect();
        for &symbol in symbols {
            let sample = if samples.is_empty() { symbol } else { self.kernel.application(symbol, &samples)? };
            if self.kernel.type_of(sample)? == Some(range) {
                return Ok(Some(symbol));
            }
        }
        Ok(None)
    }
}
