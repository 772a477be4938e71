//! Terms in SMT-LIB's notation, for queries and for Alethe.

use rustc_hash::FxHashMap;

use crate::search::notation::Printer;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::symbol;
use crate::trusted::kernel::{Attribute, Bounded, Kind, Number, Term, Value};

/// The signature's symbols whose first arguments are indices though they are not opaque, and how many.
const INDEXED: [(&str, usize); 12] = [
    ("BitVec", 1),
    ("extract", 2),
    ("repeat", 1),
    ("zero_extend", 1),
    ("sign_extend", 1),
    ("rotate_left", 1),
    ("rotate_right", 1),
    ("int_to_bv", 1),
    ("@bit", 1),
    ("divisible", 1),
    ("re.loop", 2),
    ("re.^", 1),
];

/// What is written for the symbols that only cvc5's proofs have, or that not every solver knows. `{0}` is the first
/// argument.
const PORTABLE: &[(&str, &str)] = &[
    ("div_total", "(ite (= {1} 0) 0 (div {0} {1}))"),
    ("mod_total", "(ite (= {1} 0) {0} (mod {0} {1}))"),
    ("/_total", "(ite (= {1} (- {1} {1})) 0.0 (/ {0} {1}))"),
    ("@div_by_zero", "(/ {0} 0.0)"),
    ("@int_div_by_zero", "(div {0} 0)"),
    ("@mod_by_zero", "(mod {0} 0)"),
    ("@bv", "((_ int2bv {1}) {0})"),
    ("int_to_bv", "((_ int2bv {0}) {1})"),
    ("ubv_to_int", "(bv2nat {0})"),
    ("bvite", "(ite (= {0} #b1) {1} {2})"),
    ("bvultbv", "(ite (bvult {0} {1}) #b1 #b0)"),
    ("bvsltbv", "(ite (bvslt {0} {1}) #b1 #b0)"),
    ("@purify", "{0}"),
    ("is", "((_ is {0}) {1})"),
    ("update", "((_ update {0}) {1} {2})"),
];

/// The template that any solver reads, for a symbol that needs one.
pub(crate) fn portable(name: &str) -> Option<&'static str> {
    PORTABLE.iter().find(|(own, _)| *own == name).map(|&(_, template)| template)
}

/// A term or a sort as SMT-LIB sees it.
pub(crate) enum Shape {
    /// A literal, a symbol or a variable.
    Leaf,
    /// `head` is a symbol or a variable. The one index of an ambiguous symbol is the sort that `as` gives it.
    Application {
        head: Term,
        indices: Vec<Term>,
        arguments: Vec<Term>,
    },
    Binder {
        binder: Term,
        variables: Vec<Term>,
        body: Term,
    },
    /// Something that SMT-LIB has no notation for.
    Other,
}

/// Whether this is a symbol that a problem or a proof declared.
pub(crate) fn is_declared(builder: &Builder<'_>, symbol: Term) -> bool {
    let name = builder.kernel.name(symbol).filter(|_| builder.kernel.terms.kind(symbol) == Kind::Constant);
    name.is_some_and(|name| builder.symbols.inner_meanings(name).all(|own| own != symbol))
}

pub(crate) fn shape(builder: &mut Builder<'_>, term: Term) -> Bounded<Shape> {
    let kernel = &mut *builder.kernel;
    if let Some(bound) = kernel.abstraction(term) {
        return Ok(Shape::Binder { binder: bound.binder, variables: bound.variables, body: bound.body });
    }
    let (head, mut arguments) = kernel.terms.spine(term);
    let mut indices = 0;
    match (kernel.terms.kind(head), kernel.attribute(head), &arguments[..]) {
        (Kind::Constant | Kind::Variable | Kind::Literal, _, []) => return Ok(Shape::Leaf),
        (_, Attribute::List { left: false, .. }, &[first, _]) => {
            let end = kernel.terms.end(head, term);
            let improper = (kernel.nil_for_element(head, first)? != Some(end)).then_some(end);
            arguments = kernel.terms.elements(head, term).chain(improper).collect();
        }
        (_, Attribute::ArgumentList(cons), &[list]) if kernel.terms.end(cons, list) == Term::NIL => {
            arguments = kernel.terms.elements(cons, list).collect();
        }
        (_, Attribute::List { .. } | Attribute::ArgumentList(_) | Attribute::Binder(_), _) => return Ok(Shape::Other),
        (_, Attribute::Opaque(count), _) => indices = count as usize,
        (Kind::Constant, ..) if kernel.is_ambiguous(head) => indices = 1,
        (Kind::Constant | Kind::Variable, ..) => {
            let indexed =
                INDEXED.iter().find(|entry| Some(entry.0) == builder.kernel.name(head) && !is_declared(builder, head));
            indices = indexed.map_or(0, |entry| entry.1);
        }
        _ => return Ok(Shape::Other),
    }
    let rest = arguments.split_off(indices.min(arguments.len()));
    Ok(Shape::Application { head, indices: arguments, arguments: rest })
}

enum Piece {
    Text(String),
    Term(Term),
    /// A sort or an index, which is never `:named`.
    Sort(Term),
}

fn text(text: &str) -> Piece {
    Piece::Text(text.to_owned())
}

fn list(items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    [text("(")].into_iter().chain(items).chain([text(")")]).collect()
}

/// Writes well-typed terms and sorts.
#[derive(Default)]
pub(crate) struct Writer {
    /// Terms to write as these names. Any other symbol or variable goes by its own.
    pub(crate) names: FxHashMap<Term, String>,
    /// With a prefix, the text is for a proof: it reads back as the very same term, and each closed application is
    /// `:named` where it first occurs, unless the prefix is empty. Without one, it is for a solver, and only means
    /// the same.
    pub(crate) prefix: Option<String>,
}

impl Writer {
    pub(crate) fn term(&mut self, builder: &mut Builder<'_>, term: Term) -> Bounded<Option<String>> {
        self.write(builder, Piece::Term(term))
    }

    pub(crate) fn sort(&mut self, builder: &mut Builder<'_>, sort: Term) -> Bounded<Option<String>> {
        self.write(builder, Piece::Sort(sort))
    }

    /// The text, unless SMT-LIB has none.
    fn write(&mut self, builder: &mut Builder<'_>, root: Piece) -> Bounded<Option<String>> {
        let (mut out, mut pending) = (String::new(), vec![root]);
        while let Some(piece) = pending.pop() {
            builder.kernel.charge(32)?;
            let mut pieces = match piece {
                Piece::Text(word) => {
                    out.extend((word != ")" && !out.is_empty() && !out.ends_with('(')).then_some(' '));
                    out.push_str(&word);
                    continue;
                }
                Piece::Term(term) | Piece::Sort(term) if self.names.contains_key(&term) => {
                    vec![text(&self.names[&term])]
                }
                Piece::Sort(sort) if sort == symbol(builder.symbols, "String") => vec![text("String")],
                Piece::Term(term) | Piece::Sort(term) => {
                    let Some(pieces) = self.layout(builder, term, matches!(piece, Piece::Sort(_)))? else {
                        return Ok(None);
                    };
                    pieces
                }
            };
            if let (Piece::Term(term), Some(prefix)) = (piece, &self.prefix)
                && !prefix.is_empty()
                && pieces.len() > 4
                && builder.kernel.free_variables(term)?.is_empty()
            {
                let name = format!("{prefix}{}", self.names.len());
                pieces = list([text("!")].into_iter().chain(pieces).chain([text(":named"), text(&name)]));
                self.names.insert(term, name);
            }
            pending.extend(pieces.into_iter().rev());
        }
        Ok(Some(out))
    }

    fn layout(&self, builder: &mut Builder<'_>, term: Term, is_sort: bool) -> Bounded<Option<Vec<Piece>>> {
        let (head, indices, arguments) = match shape(builder, term)? {
            Shape::Application { head, indices, arguments } => (head, indices, arguments),
            Shape::Leaf => return Ok(Some(vec![Piece::Text(self.leaf(builder, term))])),
            Shape::Other => return Ok(None),
            Shape::Binder { binder, variables, body } => {
                let sort = |x: Term| Piece::Sort(builder.kernel.terms.children(x).map_or(x, |parts| parts.1));
                let sorted = list(variables.iter().flat_map(|&x| list([Piece::Term(x), sort(x)])));
                return Ok(Some(list([Piece::Term(binder)].into_iter().chain(sorted).chain([Piece::Term(body)]))));
            }
        };
        let is_identity = |builder: &Builder<'_>| {
            ["and", "or", "+", "*", "@purify"].iter().any(|name| symbol(builder.symbols, name) == head)
        };
        let function = match (&indices[..], &arguments[..]) {
            (_, &[only]) if self.prefix.is_none() && is_identity(builder) => {
                return Ok(Some(vec![Piece::Term(only)]));
            }
            (&[at], &[vector]) if self.prefix.is_none() && head == symbol(builder.symbols, "@bit") => {
                let extract = list([text("_ extract"), Piece::Sort(at), Piece::Sort(at)]);
                let bit = list(extract.into_iter().chain([Piece::Term(vector)]));
                return Ok(Some(list([text("= #b1")].into_iter().chain(bit))));
            }
            (_, &[function, values]) if head == symbol(builder.symbols, "@let") => {
                let Some(bound) = builder.kernel.abstraction(function) else { return Ok(None) };
                let pairs = bound.variables.iter().zip(builder.kernel.terms.elements(Term::CONS, values));
                let bindings = list(pairs.flat_map(|(&x, value)| list([Piece::Term(x), Piece::Term(value)])));
                return Ok(Some(list([text("let")].into_iter().chain(bindings).chain([Piece::Term(bound.body)]))));
            }
            ([], _) => vec![Piece::Term(head)],
            _ => {
                let word = if builder.kernel.is_ambiguous(head) { "as" } else { "_" };
                list([text(word), Piece::Term(head)].into_iter().chain(indices.into_iter().map(Piece::Sort)))
            }
        };
        let pieces =
            arguments.iter().map(|&argument| if is_sort { Piece::Sort(argument) } else { Piece::Term(argument) });
        Ok(Some(if arguments.is_empty() { function } else { list(function.into_iter().chain(pieces)) }))
    }

    fn leaf(&self, builder: &mut Builder<'_>, term: Term) -> String {
        let (number, real) = match builder.kernel.terms.value(term) {
            Some(Value::Integer(number)) => (number.clone(), false),
            Some(Value::Rational(number) | Value::Decimal(number)) => (number.clone(), true),
            None if builder.kernel.terms.kind(term) == Kind::Variable => {
                return Printer::brief(builder.kernel).print(term);
            }
            _ => return Printer::exact(builder.kernel).print(term),
        };
        let size = if number.is_negative() { -&number } else { number.clone() };
        let plain = if real { decimal(&size) } else { Some(size.to_string()) };
        match (plain, number.is_negative()) {
            (Some(plain), false) => plain,
            _ if self.prefix.is_some() => Printer::exact(builder.kernel).print(term),
            (plain, negative) => {
                let size = plain.unwrap_or_else(|| format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()));
                if negative { format!("(- {size})") } else { size }
            }
        }
    }
}

/// A number that is not negative, if it has few enough decimal places.
pub(super) fn decimal(number: &Number) -> Option<String> {
    let scaled = std::iter::successors(Some(number.clone()), |scaled| Some(scaled * &Number::from(10)));
    let (places, scaled) = scaled.enumerate().take(100).skip(1).find(|(_, scaled)| scaled.is_integer())?;
    let digits = format!("{:0>1$}", scaled.to_string(), places + 1);
    Some(format!("{}.{}", &digits[..digits.len() - places], &digits[digits.len() - places..]))
}
