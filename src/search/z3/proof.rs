//! Reads what Z3 prints for `get-proof`: declarations, and one term whose `let`s name terms and steps.

use rustc_hash::FxHashMap;

use super::terms::{Terms, Value};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list, parts, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::smtlib::TermReader;
use crate::trusted::stream::is_solver_talk;
use crate::trusted::syntax::{Items, Mark, Scopes, Sexp, Shape};

/// What a step is to the translation. The rest is told from its formulas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Asserted,
    Hypothesis,
    /// It discharges every hypothesis of its premise.
    Lemma,
    /// It has only a premise, whose variables are bound by the step that cites it.
    Binding,
    /// It says what a skolem function or a name is.
    Defining,
    /// Its indices are the terms for a quantifier's variables.
    Instance,
    /// It holds by its form, or is wrong.
    Structural,
    /// It holds in the theories, perhaps for a reason that no prover finds.
    Theory,
    /// Nothing says that it must follow from its premises.
    Unknown,
}

const KINDS: [(Kind, &str); 8] = [
    (Kind::Asserted, "asserted goal"),
    (Kind::Hypothesis, "hypothesis"),
    (Kind::Lemma, "lemma"),
    (Kind::Binding, "proof-bind"),
    (Kind::Defining, "sk intro-def apply-def"),
    (Kind::Instance, "quant-inst"),
    (
        Kind::Structural,
        "mp mp~ refl symm trans trans* monotonicity quant-intro and-elim not-or-elim unit-resolution iff-true iff-false \
         iff~ true-axiom def-axiom nnf-pos nnf-neg",
    ),
    (Kind::Theory, "rewrite rewrite* th-lemma commutativity distributivity der elim-unused pull-quant push-quant"),
];

pub(crate) struct Step<'a> {
    pub(crate) kind: Kind,
    pub(crate) at: Sexp<'a>,
    pub(crate) rule: Sexp<'a>,
    /// What a `let` calls it.
    pub(crate) name: Option<Sexp<'a>>,
    /// The positions of earlier steps.
    pub(crate) premises: Vec<usize>,
    /// The terms of an instance.
    pub(super) terms: Vec<Term>,
    pub(super) conclusion: Term,
    /// Whether it rests on a hypothesis.
    pub(super) is_open: bool,
}

impl Step<'_> {
    /// The words after the rule's name, as `arith farkas` in `(_ th-lemma arith farkas 1 2)`.
    pub(super) fn stated_reason(&self) -> Option<String> {
        let words: Vec<_> = self.indices().take_while(|index| index.name().is_some()).map(Sexp::text).collect();
        if words.is_empty() { None } else { Some(words.join(" ")) }
    }
}

pub(crate) struct Proof<'a> {
    pub(crate) steps: Vec<Step<'a>>,
    pub(crate) root: usize,
    /// The command that has them all.
    pub(crate) whole: Sexp<'a>,
    /// The variables that stand for the symbols that Z3 declares.
    pub(super) declared: Vec<Term>,
    /// Whether a bound variable hides a name. Z3 renames nothing, so it may then have printed another term than it means.
    pub(super) has_shadowing: bool,
}

impl<'a> Step<'a> {
    /// What follows the rule's name in `(_ th-lemma arith farkas 1 2)`.
    pub(super) fn indices(&self) -> impl Iterator<Item = Sexp<'a>> + use<'a> {
        let head = self.at.list().and_then(|mut items| items.next());
        head.and_then(Sexp::list).into_iter().flatten().skip(2)
    }
}

/// What may stand at a place. A problem can call a function `mp` or `lemma`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Step,
    Term,
    /// The body of a `lambda`.
    Either,
}

/// A list whose items are being read. Its operands so far are those from `base` on.
struct Open<'a> {
    whole: Sexp<'a>,
    rest: Items<'a>,
    base: usize,
    construct: Construct<'a>,
}

enum Construct<'a> {
    LetValues {
        bindings: Sexp<'a>,
        body: Sexp<'a>,
        expected: Expected,
    },
    /// The body of a `let`, or the term in an annotation.
    Body {
        scope: Mark,
        expected: Expected,
    },
    /// The variables, and the body.
    Binder {
        word: Sexp<'a>,
        scope: Mark,
    },
    Application {
        head: Sexp<'a>,
    },
    /// The terms of an instance, after which come these items.
    Indices {
        rule: Sexp<'a>,
        items: Items<'a>,
    },
    /// So many such terms, the premises, and the conclusion.
    Step {
        rule: Sexp<'a>,
        kind: Kind,
        terms: usize,
    },
}

struct Reading<'a, 'e> {
    terms: Terms<'e>,
    kinds: FxHashMap<&'static [u8], Kind>,
    names: Scopes<Value>,
    operands: Vec<Value>,
    steps: Vec<Step<'a>>,
    declared: Vec<Term>,
    has_shadowing: bool,
}

/// `None` if there is no `proof` among the commands, which may be in one list.
pub(super) fn read<'a>(
    env: &mut Env,
    reader: &mut TermReader,
    items: impl Iterator<Item = Sexp<'a>>,
) -> Result<Option<Proof<'a>>> {
    let names = |&(kind, names): &(Kind, &'static str)| names.split(' ').map(move |name| (name.as_bytes(), kind));
    let mut reading = Reading {
        terms: Terms::new(env, reader),
        kinds: KINDS.iter().flat_map(names).collect(),
        names: Scopes::default(),
        operands: Vec::new(),
        steps: Vec::new(),
        declared: Vec::new(),
        has_shadowing: false,
    };
    let unwrapped = |item: Sexp<'a>| item.list().filter(|_| item.head().starts_with(b"(")).unwrap_or(item.alone());
    let mut found = None;
    for command in items.flat_map(unwrapped) {
        match command.head() {
            b"" | b"error" if is_solver_talk(command)? => {}
            _ if found.is_some() => return Err(Error::malformed(command, "the proof goes on after its `proof`")),
            b"set-logic" | b"define-funs-rec" | b"define-fun-rec" => {}
            b"declare-fun" => reading.declare(command)?,
            b"proof" => match reading.value(parts::<2>(command, "(proof STEP)")?[1])? {
                Value::Step(root) => found = Some((root, command)),
                _ => return Err(Error::expected(command, "a step")),
            },
            _ => return Err(Error::expected(command, "`set-logic`, `declare-fun` or `proof`")),
        }
    }
    let Reading { steps, declared, has_shadowing, .. } = reading;
    Ok(found.map(|(root, whole)| Proof { steps, root, whole, declared, has_shadowing }))
}

impl<'a> Reading<'a, '_> {
    fn declare(&mut self, command: Sexp<'a>) -> Result<()> {
        let [_, name, domains, range] = parts(command, "(declare-fun NAME (SORTS) SORT)")?;
        match self.terms.declare(name, list(domains)?, range)? {
            Some(Value::Term(variable)) => self.declared.push(variable),
            Some(unread) => self.names.bind(symbol(name)?, unread),
            None => {}
        }
        Ok(())
    }

    fn value(&mut self, root: Sexp<'a>) -> Result<Value> {
        let scope = self.names.mark();
        let construct = Construct::Body { scope, expected: Expected::Step };
        let mut open = Open { whole: root, rest: root.alone(), base: 0, construct };
        let mut outer = Vec::new();
        loop {
            if let Some(item) = open.rest.next() {
                let (item, expected) = next_item(&open, item)?;
                if item.list().is_some() {
                    let inner = self.open(item, expected)?;
                    outer.push(std::mem::replace(&mut open, inner));
                } else {
                    let value = self.atom(item)?;
                    self.operands.push(value);
                }
                continue;
            }
            let Some(value) = self.close(&mut open).map_err(|error| error.at(open.whole))? else { continue };
            let Some(parent) = outer.pop() else { return Ok(value) };
            self.operands.truncate(open.base);
            self.operands.push(value);
            open = parent;
        }
    }

    fn atom(&mut self, at: Sexp<'a>) -> Result<Value> {
        match at.name().or(at.name_of_negative()).and_then(|name| self.names.get(name)) {
            Some(&value) => Ok(value),
            None => self.terms.atom(at),
        }
    }

    fn open(&mut self, whole: Sexp<'a>, expected: Expected) -> Result<Open<'a>> {
        let base = self.operands.len();
        let open = |rest, construct| Ok(Open { whole, rest, base, construct });
        let mut items = list(whole)?;
        let head = items.next().ok_or_else(|| Error::expected(whole, "a term or a step"))?;
        let scope = self.names.mark();
        let has_variables = items.peek().is_some_and(|first| first.head().starts_with(b"("));
        match head.source() {
            b"let" => {
                let [_, bindings, body] = parts(whole, "(let (BINDINGS) TERM)")?;
                return open(list(bindings)?, Construct::LetValues { bindings, body, expected });
            }
            b"!" => {
                let term = items.value().ok_or_else(|| Error::expected(whole, "a term to annotate"))?;
                return open(term.alone(), Construct::Body { scope, expected });
            }
            b"forall" | b"exists" | b"lambda" if has_variables => {
                let [_, variables, body] = parts(whole, "(BINDER (VARIABLES) BODY)")?;
                list(variables)?.try_for_each(|entry| self.bind_variable(entry))?;
                return open(body.alone(), Construct::Binder { word: head, scope });
            }
            // Z3 prints each `distinct` so.
            b"and"
                if items.clone().exactly().is_some_and(|[a, b]| a.head() == b"distinct" && b.source() == b"true") =>
            {
                return open(items.next().expect("there are two").alone(), Construct::Body { scope, expected });
            }
            b"_" | b"as" => {
                items.by_ref().last();
                return open(items, Construct::Application { head: whole });
            }
            _ => {}
        }
        let mut indices = head.list().unwrap_or(head.alone());
        indices.eat(b"_");
        let rule = indices.next().unwrap_or(head);
        let kind = (expected != Expected::Term).then(|| self.kinds.get(rule.bytes()).copied()).flatten();
        match kind {
            Some(Kind::Instance) => open(indices, Construct::Indices { rule, items }),
            Some(kind) => open(items, Construct::Step { rule, kind, terms: 0 }),
            None if expected == Expected::Step => open(items, Construct::Step { rule, kind: Kind::Unknown, terms: 0 }),
            None => open(items, Construct::Application { head }),
        }
    }

    fn bind_variable(&mut self, entry: Sexp<'a>) -> Result<()> {
        let [name, sort] = parts(entry, "a name and a sort")?;
        let key = name.name_of_negative().map_or_else(|| symbol(name), Ok)?;
        self.has_shadowing |= self.names.get(key).is_some() || self.terms.is_known(key);
        let variable = Value::Term(self.terms.variable(name, sort)?);
        self.names.bind(key, variable);
        self.operands.push(variable);
        Ok(())
    }

    /// The value of a list whose `rest` has been read, or `None` if that now has more to read.
    fn close(&mut self, open: &mut Open<'a>) -> Result<Option<Value>> {
        let own = &self.operands[open.base..];
        Ok(Some(match open.construct {
            Construct::LetValues { bindings, body, expected } => {
                open.construct = Construct::Body { scope: self.names.mark(), expected };
                open.rest = body.alone();
                for (binding, &value) in list(bindings)?.zip(own) {
                    let [name, _] = parts(binding, "a name and a term")?;
                    self.names.bind(symbol(name)?, value);
                    if let Value::Step(position) = value {
                        self.steps[position].name.get_or_insert(name);
                    }
                }
                self.operands.truncate(open.base);
                return Ok(None);
            }
            Construct::Body { scope, .. } => {
                self.names.undo(scope);
                own[0]
            }
            Construct::Binder { word, scope } => {
                self.names.undo(scope);
                self.terms.abstraction(word, own)?
            }
            Construct::Application { head } => self.terms.application(head, own)?,
            Construct::Indices { rule, ref items } => {
                open.rest = items.clone();
                open.construct = Construct::Step { rule, kind: Kind::Instance, terms: own.len() };
                return Ok(None);
            }
            Construct::Step { kind: Kind::Binding, .. } => match *own {
                [step @ Value::Step(_)] => step,
                _ => return Err(Error::expected(open.whole, "one step under a `lambda`")),
            },
            Construct::Step { rule, kind, terms } => self.step(open, rule, kind, terms)?,
        }))
    }

    fn step(&mut self, open: &Open<'a>, rule: Sexp<'a>, kind: Kind, terms: usize) -> Result<Value> {
        let (indices, rest) = self.operands[open.base..].split_at(terms);
        let (&last, cited) = rest.split_last().ok_or_else(|| Error::expected(open.whole, "a conclusion"))?;
        let position = |value: &Value| if let Value::Step(position) = *value { Some(position) } else { None };
        let premises: Option<Vec<usize>> = cited.iter().map(position).collect();
        let mut premises = premises.ok_or_else(|| Error::expected(open.whole, "steps, and then one formula"))?;
        // It may discharge hypotheses, as the steps of Z3's string solver do.
        if kind == Kind::Unknown {
            premises.retain(|&premise| !self.steps[premise].is_open);
        }
        let rests_on_open = kind != Kind::Lemma && premises.iter().any(|&premise| self.steps[premise].is_open);
        self.steps.push(Step {
            kind,
            at: open.whole,
            rule,
            name: None,
            premises,
            terms: indices.iter().filter_map(|value| value.term()).collect(),
            conclusion: self.terms.formula(open.whole, last)?,
            is_open: kind == Kind::Hypothesis || rests_on_open,
        });
        Ok(Value::Step(self.steps.len() - 1))
    }
}

/// What is to be read of the item that was just taken from a list, and as what.
fn next_item<'a>(open: &Open<'a>, item: Sexp<'a>) -> Result<(Sexp<'a>, Expected)> {
    Ok(match open.construct {
        Construct::LetValues { .. } => {
            let [name, value] = parts(item, "a name and a term")?;
            let is_step = name.shape() == Shape::Symbol && name.bytes().starts_with(b"@");
            (value, if is_step { Expected::Step } else { Expected::Term })
        }
        Construct::Body { expected, .. } => (item, expected),
        Construct::Binder { word, .. } if word.source() == b"lambda" => (item, Expected::Either),
        Construct::Step { kind, .. } if kind == Kind::Binding || open.rest.peek().is_some() => (item, Expected::Step),
        _ => (item, Expected::Term),
    })
}
