//! Terms as Z3 prints them. Its own symbols are written with the signature's; a formula that has another is one atom.
//!
//! A wrong reading only changes which formula a step claims.

use rustc_hash::FxHashMap;

use crate::search::notation::is_declared;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, symbol};
use crate::trusted::holes::symbol as theory_symbol;
use crate::trusted::kernel::{Kind, Number, Term, Value as Literal};
use crate::trusted::smtlib::{TermReader, negation};
use crate::trusted::syntax::{Enclosure, Items, Name, Reader, Sexp};

/// The symbol of a formula that is not read. Nothing is known of its value.
pub(super) const UNREAD: &str = "@const";

/// Z3's symbols, each with what it means. `z0` is its first index or argument, and `zero` the vector 0 of that one's width.
const MEANINGS: [(&str, &str); 25] = [
    ("iff", "(= z0 z1)"),
    ("implies", "(=> z0 z1)"),
    ("if", "(ite z0 z1 z2)"),
    ("xor3", "(xor (xor z0 z1) z2)"),
    ("carry", "(or (and z0 z1) (and z0 z2) (and z1 z2))"),
    ("rem", "(ite (>= z1 0) (mod z0 z1) (- (mod z0 z1)))"),
    ("div0", "(div z0 0)"),
    ("idiv0", "(div z0 0)"),
    ("mod0", "(mod z0 0)"),
    ("/0", "(/ z0 0.0)"),
    ("array-ext", "(@array_deq_diff z1 z2)"),
    ("bit2bool", "(@bit z0 z1)"),
    ("bv2int", "(ubv_to_int z0)"),
    ("bvudiv_i", "(bvudiv z0 z1)"),
    ("bvurem_i", "(bvurem z0 z1)"),
    ("bvsdiv_i", "(bvsdiv z0 z1)"),
    ("bvsrem_i", "(bvsrem z0 z1)"),
    ("bvsmod_i", "(bvsmod z0 z1)"),
    ("bvudiv0", "(bvudiv z0 zero)"),
    ("bvurem0", "(bvurem z0 zero)"),
    ("bvsdiv0", "(bvsdiv z0 zero)"),
    ("bvsrem0", "(bvsrem z0 zero)"),
    ("bvsmod0", "(bvsmod z0 zero)"),
    ("bvumul_noovfl", "(not (bvumulo z0 z1))"),
    ("bit2bv", "(ite z0 #b1 #b0)"),
];

/// What a text stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Term(Term),
    /// By its position.
    Step(usize),
    /// A term that the signature cannot state. It has the same number wherever it occurs.
    Unread(usize),
}

impl Value {
    pub(super) fn term(self) -> Option<Term> {
        if let Value::Term(term) = self { Some(term) } else { None }
    }
}

pub(super) struct Terms<'e> {
    env: &'e mut Env,
    reader: &'e mut TermReader,
    unread: FxHashMap<(Vec<u8>, Vec<Value>), usize>,
    equals: Term,
    negate: Option<Term>,
    divide: Term,
}

impl<'e> Terms<'e> {
    pub(super) fn new(env: &'e mut Env, reader: &'e mut TermReader) -> Terms<'e> {
        // Z3 writes every real with a point.
        reader.real_numerals = false;
        let [equals, divide] = ["=", "/"].map(|name| theory_symbol(&env.symbols, name));
        let negate = negation(&env.kernel, &env.symbols);
        Terms { env, reader, unread: FxHashMap::default(), equals, negate, divide }
    }

    pub(super) fn is_known(&self, name: Name) -> bool {
        self.env.symbols.meaning(name).is_some() || self.reader.named.get(name).is_some()
    }

    /// A symbol that Z3 has made is a variable, which no binder of Z3 can have. `None` if it is the problem's.
    pub(super) fn declare(&mut self, name: Sexp<'_>, domains: Items<'_>, range: Sexp<'_>) -> Result<Option<Value>> {
        let key = symbol(name)?;
        if self.env.symbols.meanings_in(Layer::Proof, key).next().is_some() || self.reader.named.get(key).is_some() {
            return Ok(None);
        }
        let sorts: Result<Vec<Term>> = domains.chain([range]).map(|sort| self.reader.sort(self.env, sort)).collect();
        let Some((range, domains)) = sorts.as_deref().ok().and_then(<[Term]>::split_last) else {
            return Ok(Some(self.unread(name, &[])));
        };
        let sort = self.env.kernel.terms.arrows(domains, *range);
        let variable = self.env.kernel.terms.variable(&[b"|", name.bytes()].concat(), sort);
        self.env.kernel.commit();
        self.env.symbols.bind(key, variable);
        Ok(Some(Value::Term(variable)))
    }

    pub(super) fn variable(&mut self, name: Sexp<'_>, sort: Sexp<'_>) -> Result<Term> {
        let sort = self.reader.sort(self.env, sort)?;
        Ok(self.env.kernel.terms.variable(name.bytes(), sort))
    }

    pub(super) fn atom(&mut self, at: Sexp<'_>) -> Result<Value> {
        self.reader.term(self.env, at).map(Value::Term)
    }

    /// The value as a formula.
    pub(super) fn formula(&mut self, at: Sexp<'_>, value: Value) -> Result<Term> {
        let formula = match value {
            Value::Term(term) => term,
            Value::Unread(number) => {
                let number = self.env.kernel.terms.integer(number as i64);
                self.env.kernel.application(theory_symbol(&self.env.symbols, UNREAD), &[number, Term::BOOL])?
            }
            Value::Step(_) => return Err(Error::expected(at, "a formula, and not a step")),
        };
        if self.env.kernel.type_of(formula)? != Some(Term::BOOL) {
            return Err(Error::expected(at, "a formula"));
        }
        self.env.kernel.commit();
        Ok(formula)
    }

    /// The operands are the variables and the body. Around a step, a `lambda` only says which variables are free in it.
    pub(super) fn abstraction(&mut self, word: Sexp<'_>, operands: &[Value]) -> Result<Value> {
        let (&body, variables) = operands.split_last().expect("a binder has a body");
        if word.source() == b"lambda" {
            return Ok(if let Value::Step(_) = body { body } else { self.unread(word, operands) });
        }
        let variables: Vec<Term> = variables.iter().filter_map(|variable| variable.term()).collect();
        let body = self.formula(word, body)?;
        let binder = theory_symbol(&self.env.symbols, &word.text());
        TermReader::abstraction(self.env, word, binder, &variables, body).map(Value::Term)
    }

    pub(super) fn application(&mut self, head: Sexp<'_>, operands: &[Value]) -> Result<Value> {
        let mut arguments = Vec::with_capacity(operands.len());
        for (position, &operand) in operands.iter().enumerate() {
            match operand {
                Value::Term(term) => arguments.push(term),
                Value::Unread(_) if !self.takes_formula(head, position, operands)? => {
                    return Ok(self.unread(head, operands));
                }
                _ => arguments.push(self.formula(head, operand)?),
            }
        }
        let term = match self.own_application(head, &arguments) {
            Ok(None) => self.reader.application(self.env, head, &arguments),
            Ok(Some(term)) => Ok(term),
            Err(error) => Err(error),
        };
        match term {
            Ok(term) => Ok(Value::Term(self.folded(term))),
            Err(error) if error.kind() == crate::ErrorKind::Limit => Err(error),
            Err(_) => Ok(self.unread(head, operands)),
        }
    }

    fn takes_formula(&mut self, head: Sexp<'_>, position: usize, operands: &[Value]) -> Result<bool> {
        Ok(match (head.source(), operands.iter().find_map(|operand| operand.term())) {
            (b"not" | b"and" | b"or" | b"=>" | b"xor" | b"~" | b"iff", _) => true,
            (b"ite", _) if position == 0 => true,
            (b"=", Some(other)) => self.env.kernel.type_of(other)? == Some(Term::BOOL),
            _ => false,
        })
    }

    fn unread(&mut self, head: Sexp<'_>, operands: &[Value]) -> Value {
        let count = self.unread.len();
        Value::Unread(*self.unread.entry((head.source().to_vec(), operands.to_vec())).or_insert(count))
    }

    /// Z3 prints a number that is negative or a fraction as an application.
    fn folded(&mut self, term: Term) -> Term {
        let terms = &mut self.env.kernel.terms;
        let negated = self.negate.and_then(|negate| terms.unary(negate, term)).and_then(|operand| terms.value(operand));
        let quotient = terms.binary(self.divide, term).map(|(a, b)| (terms.value(a), terms.value(b)));
        let value = match (negated, quotient) {
            (Some(Literal::Integer(number)), _) => Literal::Integer(-number),
            (Some(Literal::Rational(number)), _) => Literal::Rational(-number),
            (_, Some((Some(Literal::Rational(a)), Some(Literal::Rational(b))))) => match b.reciprocal() {
                Some(inverse) => Literal::Rational(a * &inverse),
                None => return term,
            },
            _ => return term,
        };
        terms.literal(value)
    }

    /// `None` unless the head is a symbol that only Z3 has, or writes so.
    fn own_application(&mut self, head: Sexp<'_>, arguments: &[Term]) -> Result<Option<Term>> {
        let mut indices = head.list().unwrap_or(head.alone());
        indices.eat(b"_");
        let Some(word) = indices.next().filter(|word| word.name().is_some()) else { return Ok(None) };
        match (word.bytes(), indices.peek(), arguments) {
            (b"is", Some(index), &[tested]) if index.list().is_some() => return self.tester(index, tested).map(Some),
            (b"Char", Some(code), []) => {
                let code = code.text().parse().ok().filter(|&code| code < crate::trusted::kernel::CODE_POINTS);
                return Ok(code.map(|code| self.character(code)));
            }
            (b"seq.unit", None, &[element]) if self.code_of(element).is_some() => return Ok(self.code_of(element)),
            _ if self.is_known(symbol(word)?) => return Ok(None),
            (b"~", None, &[a, b]) => {
                let equation = self.env.kernel.terms.apply2(self.equals, a, b);
                return Ok(self.env.kernel.type_of(equation)?.map(|_| equation));
            }
            (b"mkbv", None, [_, ..]) => {
                let bits = self.env.kernel.application(theory_symbol(&self.env.symbols, "@from_bools"), arguments)?;
                return Ok(self.env.kernel.type_of(bits)?.map(|_| bits));
            }
            _ => {}
        }
        let Some(&(_, meaning)) = MEANINGS.iter().find(|(name, _)| name.as_bytes() == word.bytes()) else {
            return Ok(None);
        };
        let indices = indices.map(|index| self.reader.term(self.env, index)).collect::<Result<Vec<_>>>()?;
        self.fill(meaning, &[&indices[..], arguments].concat()).map(Some)
    }

    /// A character is no term of the logic. It is kept as the string that has only it, under a mark for `seq.unit`.
    fn character(&mut self, code: u32) -> Term {
        let terms = &mut self.env.kernel.terms;
        let string = terms.literal(Literal::String([code].into()));
        terms.list(&[string])
    }

    fn code_of(&self, character: Term) -> Option<Term> {
        self.env.kernel.terms.binary(Term::CONS, character).map(|(string, _)| string)
    }

    /// `((_ is (cons (Int List) List)) t)`.
    fn tester(&mut self, declaration: Sexp<'_>, tested: Term) -> Result<Term> {
        let name = String::from_utf8_lossy(declaration.head());
        self.fill(&format!("((_ is {name}) z0)"), &[tested])
    }

    /// The term of a text in which the signature's names have their own meaning.
    fn fill(&mut self, text: &str, arguments: &[Term]) -> Result<Term> {
        let chunks = Reader::new(text.as_bytes(), "", &self.env.symbols.names, Enclosure::Kept);
        let chunks = chunks.collect::<std::result::Result<Vec<_>, _>>()?;
        let at = chunks.iter().find_map(|chunk| chunk.items().next()).expect("the text is a term");
        let scope = self.env.symbols.mark();
        for (position, &argument) in arguments.iter().enumerate() {
            let name = self.env.symbols.names.intern(&format!("z{position}"));
            self.env.symbols.bind(name, argument);
        }
        if let Some(zero) = arguments.first().map(|&first| self.zero_like(first)).transpose()?.flatten() {
            let name = self.env.symbols.names.intern("zero");
            self.env.symbols.bind(name, zero);
        }
        let term = self.reader.term(self.env, at);
        self.env.symbols.undo(scope);
        term
    }

    fn zero_like(&mut self, vector: Term) -> Result<Option<Term>> {
        let Some(sort) = self.env.kernel.type_of(vector)? else { return Ok(None) };
        let Some((head, width)) = self.env.kernel.terms.split(Kind::Apply, sort) else { return Ok(None) };
        let width = self
            .env
            .kernel
            .terms
            .as_integer(width)
            .and_then(Number::to_i64)
            .and_then(|width| u32::try_from(width).ok());
        let width = width.filter(|_| !is_declared(&self.env.builder(), head));
        Ok(width.map(|width| self.env.kernel.terms.literal(Literal::Binary(width, Number::ZERO))))
    }
}
