//! The term that a text of Eunoia stands for. Terms are read without recursion, and need not be well-typed.
//!
//! A name that a term binds is unbound again when the term ends, also if it ends in an error.

use super::{Env, Normalization, list, namesakes, parts, read_literal, read_sort, symbol};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::kernel::{Attribute, Kernel, Kind, Term, Value};
use crate::trusted::syntax::{Items, Mark, Name, Sexp};

/// Heads that are syntax rather than functions.
#[derive(Clone, Copy, PartialEq)]
enum SpecialForm {
    Arrow,
    Apply,
    Annotate,
    Select,
    Variable,
}

const SPECIAL_FORMS: [(&str, SpecialForm); 5] = [
    ("->", SpecialForm::Arrow),
    ("_", SpecialForm::Apply),
    ("as", SpecialForm::Annotate),
    ("eo::as", SpecialForm::Select),
    ("eo::var", SpecialForm::Variable),
];

#[derive(Clone)]
pub(super) struct SpecialForms {
    /// The constants that the forms' names are bound to. They are declared in a row, so their indices are consecutive.
    pub(super) placeholders: [Term; SPECIAL_FORMS.len()],
}

impl SpecialForms {
    pub(super) fn declare(kernel: &mut Kernel) -> SpecialForms {
        let placeholders = SPECIAL_FORMS.map(|(name, _)| kernel.declare(name, Term::ANY));
        assert!(placeholders.is_sorted_by(|a, b| a.index() + 1 == b.index()), "a declaration makes one term");
        SpecialForms { placeholders }
    }

    #[inline]
    fn of(&self, term: Term) -> Option<SpecialForm> {
        let &(_, form) = SPECIAL_FORMS.get(term.index().wrapping_sub(self.placeholders[0].index()))?;
        Some(form)
    }
}

/// A list whose items are being read. Its operands so far are those from `base` on.
struct OpenList<'a> {
    whole: Sexp<'a>,
    rest: Items<'a>,
    base: usize,
    operands_are: ReadOperands<'a>,
}

/// What the operands of an open list are. The bindings since a `Mark` end with the list.
#[derive(Clone, Copy)]
enum ReadOperands<'a> {
    /// A head and its arguments.
    Application(Option<Mark>),
    /// The second halves of the pairs that follow a binder, or else a `let`.
    Pairs { pairs: Sexp<'a>, binder: Option<Term> },
    /// The one term that is the result.
    Body(Mark),
}

#[inline]
pub(crate) fn read_term(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    if at.list().is_none() {
        return read_atom(env, at);
    }
    let mark = env.symbols.mark();
    let mut operands = std::mem::take(&mut env.operands);
    let outcome = read_compound(env, at, &mut operands);
    operands.clear();
    env.operands = operands;
    if outcome.is_err() {
        env.symbols.undo(mark);
    }
    outcome
}

/// The terms of a list that may be absent.
pub(crate) fn read_terms(env: &mut Env, at: Option<Sexp<'_>>) -> Result<Vec<Term>> {
    match at {
        Some(at) => list(at)?.map(|item| read_term(env, item)).collect(),
        None => Ok(Vec::new()),
    }
}

/// A term that must have this type.
pub(in crate::trusted) fn read_term_of_type(env: &mut Env, at: Sexp<'_>, expected: Term) -> Result<Term> {
    let mut term = read_term(env, at)?;
    if env.sees_overloads() {
        term = namesakes::of_type(env, at, term, expected)?;
    }
    env.expect_type(at, term, expected)?;
    Ok(term)
}

/// A type with no call in it.
pub(super) fn read_uncomputed_type(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    let ty = read_sort(env, at)?;
    if env.kernel.terms.is_stuck(ty) {
        return Err(Error::malformed(at, "a type cannot be computed here"));
    }
    Ok(ty)
}

#[inline]
fn latest_meaning(env: &Env, at: Sexp<'_>) -> Result<Term> {
    let unknown = || env.messages.nearest_symbol(&env.symbols, env.messages.unknown_symbol(at), &at.text());
    env.symbols.meaning(symbol(at)?).ok_or_else(unknown)
}

#[inline]
fn read_atom(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    if at.name().is_none() {
        let mut normalize = Normalization::default();
        if !env.in_signature {
            normalize.integers = env.settings.normalize_numerals;
            normalize.decimals = env.settings.normalize_decimals;
            normalize.hexadecimals = env.settings.normalize_hexadecimals;
        }
        return read_literal(&mut env.kernel, at, normalize);
    }
    let term = latest_meaning(env, at)?;
    if env.special_forms.of(term).is_some() || env.kernel.terms.kind(term) == Kind::Operator {
        return Err(Error::malformed(at, format!("`{}` needs its arguments", at.text())));
    }
    Ok(term)
}

fn read_compound(env: &mut Env, root: Sexp<'_>, operands: &mut Vec<Term>) -> Result<Term> {
    let mut outer = Vec::new();
    let mut open = open_list(env, root, operands)?;
    loop {
        if let Some(mut item) = open.rest.next() {
            if let ReadOperands::Pairs { .. } = open.operands_are {
                [_, item] = parts(item, "a name and a term")?;
            }
            if item.list().is_some() {
                let inner = open_list(env, item, operands)?;
                outer.push(std::mem::replace(&mut open, inner));
            } else {
                operands.push(read_atom(env, item)?);
            }
            continue;
        }
        let term = match open.operands_are {
            ReadOperands::Pairs { pairs, binder } => {
                bind_pairs(env, &mut open, pairs, binder, operands).map_err(|error| error.at(pairs))?;
                continue;
            }
            ReadOperands::Body(mark) => {
                env.symbols.undo(mark);
                operands[open.base]
            }
            ReadOperands::Application(mark) => {
                let head = operands[open.base];
                if env.sees_overloads() && env.special_forms.of(head) == Some(SpecialForm::Arrow) {
                    namesakes::as_sorts(env, open.whole, &mut operands[open.base + 1..])?;
                }
                let arguments = &operands[open.base + 1..];
                let mut term = read_application(env, open.whole, head, arguments);
                if env.sees_overloads()
                    && let Ok(first) = term
                {
                    let apply = |env: &mut Env, others: &[Term]| read_application(env, open.whole, head, others);
                    term = namesakes::well_typed(env, open.whole, first, arguments, apply);
                }
                if let Some(mark) = mark {
                    env.symbols.undo(mark);
                }
                term.map_err(|error| error.at(open.whole))?
            }
        };
        let Some(parent) = outer.pop() else { return Ok(term) };
        operands.truncate(open.base);
        operands.push(term);
        open = parent;
    }
}

/// Tells from a list's head which of its items are read next, and as what.
#[inline]
fn open_list<'a>(env: &mut Env, whole: Sexp<'a>, operands: &mut Vec<Term>) -> Result<OpenList<'a>> {
    let base = operands.len();
    let open = |rest, operands_are| Ok(OpenList { whole, rest, base, operands_are });
    let mut items = list(whole)?;
    let head = items.next().ok_or_else(|| Error::expected(whole, "a term"))?;
    let word = head.source();
    if word == b"eo::define" || word == b"let" && !env.in_signature && env.settings.parse_let {
        let [_, pairs, _] = parts(whole, "bindings and one term after this word")?;
        return open(list(pairs)?, ReadOperands::Pairs { pairs, binder: None });
    }
    if word == b"!" {
        let annotated = items.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?;
        return open(annotated.alone(), ReadOperands::Body(env.symbols.mark()));
    }
    if head.list().is_some() {
        if !matches!(head.head(), b"_" | b"as") {
            return Err(Error::expected(head, "a symbol, `(_ ...)` or `(as ...)` as the head of an application"));
        }
        return open(list(whole)?, ReadOperands::Application(None));
    }
    let function = latest_meaning(env, head)?;
    if let Some(pairs) = items.peek()
        && pairs.head().starts_with(b"(")
        && let Attribute::Binder(_) | Attribute::LetBinder { .. } = env.kernel.attribute(function)
    {
        return open(list(pairs)?, ReadOperands::Pairs { pairs, binder: Some(function) });
    }
    operands.push(function);
    open(items, ReadOperands::Application(None))
}

/// Binds the names of a `let` or a binder, whose terms or types have been read, and goes on to what follows them.
fn bind_pairs(
    env: &mut Env,
    open: &mut OpenList<'_>,
    pairs: Sexp<'_>,
    binder: Option<Term>,
    operands: &mut Vec<Term>,
) -> Result<()> {
    let mark = env.symbols.mark();
    let attribute = binder.map(|binder| env.kernel.attribute(binder));
    for (pair, operand) in list(pairs)?.zip(&mut operands[open.base..]) {
        let [name, value] = parts(pair, "a name and a term")?;
        let mut meaning = *operand;
        if let Some(Attribute::LetBinder { pair, .. }) = attribute {
            let ty = env.type_of(value, *operand)?;
            meaning = env.kernel.terms.variable(name.bytes(), ty);
            *operand = env.kernel.application(pair, &[meaning, *operand])?;
        } else if binder.is_some() {
            if env.sees_overloads() {
                *operand = namesakes::of_type(env, value, *operand, Term::TYPE)?;
            }
            env.expect_type(value, *operand, Term::TYPE)?;
            meaning = env.kernel.terms.variable(name.bytes(), *operand);
            *operand = meaning;
        }
        env.symbols.bind(symbol(name)?, meaning);
    }
    if let Some(binder) = binder {
        let (Attribute::Binder(cons) | Attribute::LetBinder { list: cons, .. }) = env.kernel.attribute(binder) else {
            unreachable!("only a binder is followed by pairs")
        };
        let bound = env.kernel.application(cons, &operands[open.base..])?;
        operands.truncate(open.base);
        operands.extend([binder, bound]);
        open.operands_are = ReadOperands::Application(Some(mark));
    } else {
        operands.truncate(open.base);
        open.operands_are = ReadOperands::Body(mark);
    }
    // What is left after the head and the pairs.
    open.rest = list(open.whole)?;
    open.rest.nth(1);
    Ok(())
}

#[inline]
fn read_application(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
    env.kernel.charge(8 * arguments.len() as u64)?;
    if let Some(form) = env.special_forms.of(head) {
        return read_special_form(env, whole, form, arguments);
    }
    if arguments.is_empty() && !has_empty_list(env, head) {
        return Err(Error::malformed(whole, "an application needs an argument"));
    }
    let term = apply_overloaded(env, whole, head, arguments)?;
    if env.integers_adapt && !env.in_signature && env.kernel.type_of(term)?.is_none() {
        return with_reals(env, whole, head, arguments, term);
    }
    Ok(term)
}

/// Whether `(head)` stands for the terminator of a list.
fn has_empty_list(env: &Env, head: Term) -> bool {
    let Attribute::List { nil, .. } = env.kernel.attribute(head) else { return false };
    // A terminator that depends on the elements has a parameter of the signature, which a proof must not get.
    env.in_signature || env.kernel.terms.is_value(nil)
}

/// The name at this position of a list, if a symbol is there.
#[inline]
fn name_at(whole: Sexp<'_>, position: usize) -> Option<Name> {
    whole.list()?.nth(position)?.name()
}

/// Of several meanings of the head's name, the latest that is well-typed is meant, and failing that the latest.
#[inline]
fn apply_overloaded(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term]) -> Result<Term> {
    if let Some(name) = name_at(whole, 0)
        && env.symbols.meanings(name).nth(1).is_some()
    {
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

/// The program by which a signature may say which real an integer among reals stands for.
pub(in crate::trusted) const AMONG_REALS: &str = "$among_reals";

/// The ill-typed application `term`, with reals for its integers if that makes it well-typed. Unless the signature says
/// how, only numerals are converted.
#[cold]
fn with_reals(env: &mut Env, whole: Sexp<'_>, head: Term, arguments: &[Term], term: Term) -> Result<Term> {
    let conversion = env.symbols.theory_symbol(AMONG_REALS);
    let mut reals = arguments.to_vec();
    for argument in &mut reals {
        if let Some(integer) = env.kernel.terms.as_integer(*argument).cloned() {
            *argument = env.kernel.terms.literal(Value::Rational(integer));
        } else if let Some(program) = conversion
            && env.kernel.type_of(*argument)?.is_some()
        {
            *argument = env.kernel.application(program, &[*argument])?;
        }
    }
    if reals == arguments || !reals.iter().all(|&real| env.kernel.terms.is_value(real)) {
        return Ok(term);
    }
    let adapted = apply_overloaded(env, whole, head, &reals)?;
    Ok(if env.kernel.type_of(adapted)?.is_some() { adapted } else { term })
}

fn read_special_form(env: &mut Env, whole: Sexp<'_>, form: SpecialForm, arguments: &[Term]) -> Result<Term> {
    let kernel = &mut env.kernel;
    match (form, arguments) {
        (SpecialForm::Arrow, [domains @ .., range]) => Ok(kernel.terms.arrows(domains, *range)),
        (SpecialForm::Apply, &[head, only]) if kernel.terms.kind(head) == Kind::Program => {
            Ok(kernel.call(head, &[only])?)
        }
        (SpecialForm::Apply, [head, rest @ ..]) => Ok(kernel.terms.apply_all(*head, rest)),
        (SpecialForm::Variable, &[name, ty]) => Ok(kernel.terms.pair(Kind::Variable, name, ty)),
        (SpecialForm::Annotate | SpecialForm::Select, &[latest, ty]) => {
            let meanings = match name_at(whole, 1) {
                Some(name) => env.symbols.meanings(name).collect(),
                None => vec![latest],
            };
            if form == SpecialForm::Annotate
                && let Some(&ambiguous) = meanings.iter().find(|&&meaning| env.kernel.is_ambiguous(meaning))
            {
                return Ok(env.kernel.terms.pair(Kind::Opaque, ambiguous, ty));
            }
            select_meaning(env, whole, &meanings, ty)
        }
        _ => Err(Error::malformed(whole, "wrong number of arguments")),
    }
}

/// The first of the meanings that can be used at this type.
fn select_meaning(env: &mut Env, at: Sexp<'_>, meanings: &[Term], ty: Term) -> Result<Term> {
    let (domains, range) = env.kernel.domains_and_range(ty);
    let samples: Vec<Term> = domains.into_iter().map(|domain| env.kernel.declare("_", domain)).collect();
    for &meaning in meanings {
        let sample = if samples.is_empty() { meaning } else { env.kernel.application(meaning, &samples)? };
        if env.kernel.type_of(sample)? == Some(range) {
            return Ok(meaning);
        }
    }
    Err(Error::new(ErrorKind::Type, "no meaning of this symbol has this type").at(at))
}
