//! Reads Eunoia's terms, without recursion.

use super::{Env, Numerals, list, literal, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, Kernel, Kind, Term, Value};
use crate::trusted::syntax::{Items, Mark, Sexp};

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

#[inline]
pub(crate) fn read_term(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    if at.list().is_none() {
        return read_atom(env, at);
    }
    let (mark, mut operands) = (env.symbols.mark(), std::mem::take(&mut env.operands));
    let outcome = read_compound(env, at, &mut operands);
    operands.clear();
    env.operands = operands;
    outcome.inspect_err(|_| env.symbols.undo(mark))
}

/// The terms of a list that may be absent.
pub(crate) fn read_terms(env: &mut Env, at: Option<Sexp<'_>>) -> Result<Vec<Term>> {
    at.map(list).transpose()?.into_iter().flatten().map(|item| read_term(env, item)).collect()
}

/// A term that must have this type.
pub(crate) fn read_term_of_type(env: &mut Env, at: Sexp<'_>, expected: Term) -> Result<Term> {
    let term = read_term(env, at)?;
    env.expect_type(at, term, expected).map(|()| term)
}

/// A type. It may have calls that wait for its parameters only if `computed`.
pub(super) fn read_type(env: &mut Env, at: Sexp<'_>, computed: bool) -> Result<Term> {
    let ty = read_term_of_type(env, at, Term::TYPE)?;
    match (env.kernel.terms.is_stuck(ty), env.kernel.terms.is_ground(ty)) {
        (true, true) => Err(env.stuck(Error::malformed(at, "this type does not evaluate"), ty)),
        (true, false) if !computed => Err(Error::malformed(at, "a type cannot be computed here")),
        _ => Ok(ty),
    }
}

#[inline]
fn resolve(env: &Env, at: Sexp<'_>) -> Result<Term> {
    env.symbols.meaning(symbol(at)?).ok_or_else(|| env.messages.unknown_symbol(at))
}

#[inline]
fn read_atom(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    if at.name().is_none() {
        let (proof, settings) = (!env.in_signature, env.settings);
        let normalize = Numerals {
            integers: proof && settings.normalize_numerals,
            decimals: proof && settings.normalize_decimals,
            hexadecimals: proof && settings.normalize_hexadecimals,
        };
        return literal(&mut env.kernel, at, normalize);
    }
    let term = resolve(env, at)?;
    if env.forms.of(term).is_some() || env.kernel.terms.kind(term) == Kind::Operator {
        return Err(Error::malformed(at, format!("`{}` needs its arguments", at.text())));
    }
    Ok(term)
}

fn read_compound(env: &mut Env, root: Sexp<'_>, operands: &mut Vec<Term>) -> Result<Term> {
    let (mut outer, mut frame) = (Vec::new(), open_list(env, root, operands)?);
    loop {
        if let Some(mut item) = frame.rest.next() {
            if let Stage::Pairs(..) = frame.stage {
                [_, item] = parts(item, "a name and a term")?;
            }
            if item.list().is_some() {
                let inner = open_list(env, item, operands)?;
                outer.push(std::mem::replace(&mut frame, inner));
            } else {
                operands.push(read_atom(env, item)?);
            }
            continue;
        }
        let (term, mark) = match frame.stage {
            Stage::Pairs(pairs, binder) => {
                bind_pairs(env, &mut frame, pairs, binder, operands).map_err(|error| error.at(pairs))?;
                continue;
            }
            Stage::Body(mark) => (operands[frame.base], Some(mark)),
            Stage::Arguments(mark) => {
                let term = read_application(env, frame.whole, operands[frame.base], &operands[frame.base + 1..]);
                (term.map_err(|error| error.at(frame.whole))?, mark)
            }
        };
        if let Some(mark) = mark {
            env.symbols.undo(mark);
        }
        let Some(parent) = outer.pop() else { return Ok(term) };
        operands.truncate(frame.base);
        operands.push(term);
        frame = parent;
    }
}

#[inline]
fn open_list<'a>(env: &mut Env, whole: Sexp<'a>, operands: &mut Vec<Term>) -> Result<Frame<'a>> {
    let (mut rest, base) = (list(whole)?, operands.len());
    let head = rest.peek().ok_or_else(|| Error::expected(whole, "a term"))?;
    let mut stage = Stage::Arguments(None);
    match head.source() {
        word if word == b"eo::define" || word == b"let" && !env.in_signature && env.settings.parse_let => {
            let [_, pairs, _] = parts(whole, "bindings and one term after this word")?;
            (rest, stage) = (list(pairs)?, Stage::Pairs(pairs, None));
        }
        b"!" => {
            rest.next();
            rest = rest.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?.alone();
            stage = Stage::Body(env.symbols.mark());
        }
        _ if head.list().is_some() => {
            if !matches!(head.head(), b"_" | b"as") {
                return Err(Error::expected(head, "a symbol, `(_ ...)` or `(as ...)` as the head of an application"));
            }
        }
        _ => {
            let function = resolve(env, head)?;
            rest.next();
            match rest
                .peek()
                .filter(|pairs| pairs.head().starts_with(b"("))
                .map(|p| (p, env.kernel.attribute(function)))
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
    env: &mut Env,
    frame: &mut Frame<'_>,
    pairs: Sexp<'_>,
    binder: Option<Term>,
    operands: &mut Vec<Term>,
) -> Result<()> {
    let (mark, attribute) = (env.symbols.mark(), binder.map(|binder| env.kernel.attribute(binder)));
    for (pair, operand) in list(pairs)?.zip(&mut operands[frame.base..]) {
        let [name, value] = parts(pair, "a name and a term")?;
        let mut meaning = *operand;
        if let Some(Attribute::LetBinder { pair, .. }) = attribute {
            let ty = env.type_of(value, *operand)?;
            meaning = env.kernel.terms.variable(name.bytes(), ty);
            *operand = env.kernel.application(pair, &[meaning, *operand])?;
        } else if attribute.is_some() {
            env.expect_type(value, *operand, Term::TYPE)?;
            meaning = env.kernel.terms.variable(name.bytes(), *operand);
            *operand = meaning;
        }
        env.symbols.bind(symbol(name)?, meaning);
    }
    let bound = match attribute {
        Some(Attribute::Binder(cons) | Attribute::LetBinder { list: cons, .. }) => {
            Some(env.kernel.application(cons, &operands[frame.base..])?)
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
fn read_application(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
    env.kernel.charge(8 * arguments.len() as u64)?;
    if let Some(form) = env.forms.of(head) {
        return read_form(env, whole, form, arguments);
    }
    // A terminator that depends on the elements has a parameter of the signature, which a proof must not get.
    let has_empty_list = || match env.kernel.attribute(head) {
        Attribute::List { nil, .. } => env.in_signature || env.kernel.terms.is_value(nil),
        _ => false,
    };
    if arguments.is_empty() && !has_empty_list() {
        return Err(Error::malformed(whole, "an application needs an argument"));
    }
    let term = overloaded(env, whole, head, arguments)?;
    if env.numerals_adapt
        && !env.in_signature
        && arguments.iter().any(|&argument| env.kernel.terms.as_integer(argument).is_some())
    {
        return with_rationals(env, whole, head, arguments, term);
    }
    Ok(term)
}

/// Of several meanings of the head's name, the latest that is well-typed is meant, and failing that the latest.
#[inline]
fn overloaded(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
    let name = whole.list().and_then(|mut items| items.next()).and_then(Sexp::name);
    if let Some(name) = name.filter(|&name| env.symbols.meanings(name).nth(1).is_some()) {
        for position in 0.. {
            let Some(meaning) = env.symbols.meanings(name).nth(position) else { break };
            env.kernel.charge(position as u64)?;
            let term = env.kernel.application(meaning, arguments)?;
            if env.kernel.type_of(term)?.is_some() {
                return Ok(term);
            }
        }
    }
    Ok(env.kernel.application(head, arguments)?)
}

/// The application `term`, with rationals for its numerals if only that makes it well-typed.
fn with_rationals(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term], term: Term) -> Result<Term> {
    if env.kernel.type_of(term)?.is_some() {
        return Ok(term);
    }
    let terms = &mut env.kernel.terms;
    let rational =
        |&argument: &Term| terms.as_integer(argument).cloned().map_or(argument, |n| terms.literal(Value::Rational(n)));
    let rationals: Vec<Term> = arguments.iter().map(rational).collect();
    let adapted = overloaded(env, whole, head, &rationals)?;
    Ok(if env.kernel.type_of(adapted)?.is_some() { adapted } else { term })
}

fn read_form(env: &mut Env, whole: Sexp<'_>, form: Form, arguments: &[Term]) -> Result<Term> {
    let kernel = &mut env.kernel;
    match (form, arguments) {
        (Form::Arrow, [domains @ .., range]) => Ok(kernel.terms.arrows(domains, *range)),
        (Form::Apply, &[head, only]) if kernel.terms.kind(head) == Kind::Program => Ok(kernel.call(head, &[only])?),
        (Form::Apply, [head, rest @ ..]) => Ok(kernel.terms.apply_all(*head, rest)),
        (Form::Variable, &[name, ty]) => Ok(kernel.terms.pair(Kind::Variable, name, ty)),
        (Form::Annotate | Form::Select, &[latest, ty]) => {
            let name = whole.list().and_then(|mut items| items.nth(1)).and_then(Sexp::name);
            let meanings = name.map_or(vec![latest], |name| env.symbols.meanings(name).collect());
            let ambiguous =
                meanings.iter().find(|&&meaning| form == Form::Annotate && env.kernel.is_ambiguous(meaning));
            match ambiguous {
                Some(&symbol) => Ok(env.kernel.terms.pair(Kind::Opaque, symbol, ty)),
                None => select_meaning(env, &meanings, ty)?.ok_or_else(|| {
                    Error::new(crate::trusted::ErrorKind::Type, "no meaning of this symbol has this type").at(whole)
                }),
            }
        }
        _ => Err(Error::malformed(whole, "wrong number of arguments")),
    }
}

/// The first of the symbols that can be used at this type.
fn select_meaning(env: &mut Env, symbols: &[Term], ty: Term) -> Result<Option<Term>> {
    let (domains, range) = env.kernel.domains_and_range(ty);
    let samples: Vec<Term> = domains.into_iter().map(|domain| env.kernel.declare("_", domain)).collect();
    for &symbol in symbols {
        let sample = if samples.is_empty() { symbol } else { env.kernel.application(symbol, &samples)? };
        if env.kernel.type_of(sample)? == Some(range) {
            return Ok(Some(symbol));
        }
    }
    Ok(None)
}
