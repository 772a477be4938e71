//! Writes terms as a proof would, with their sugar back on.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::smtlib::decimal;
use crate::trusted::kernel::{Attribute, Kernel, Kind, Number, Term, Value};
use crate::trusted::syntax::needs_quotes;

/// The characters, depth and items of one list, past which a term in a message is cut.
const BRIEF: (usize, usize, usize) = (400, 7, 16);

pub(crate) struct Printer<'a> {
    kernel: &'a mut Kernel,
    /// Whether the text must read back, in a proof, as the same term. Otherwise it is brief.
    exact: bool,
    /// Subterms to write as these names.
    pub(crate) names: FxHashMap<Term, String>,
    /// The levels of a term that are written out in spite of their names.
    pub(crate) unfolded: usize,
}

pub(crate) enum Piece {
    Text(String),
    Term(Term),
    List(Vec<Piece>),
}

fn text(text: &str) -> Piece {
    Piece::Text(text.to_owned())
}

/// A symbol, between bars if it needs them.
pub(crate) fn quoted(name: &str) -> String {
    let internal = name.starts_with("eo::") || name.starts_with("kanon::");
    if !internal && needs_quotes(name) { format!("|{name}|") } else { name.to_owned() }
}

impl<'a> Printer<'a> {
    pub(crate) fn brief(kernel: &'a mut Kernel) -> Printer<'a> {
        Printer { kernel, exact: false, names: FxHashMap::default(), unfolded: 0 }
    }

    pub(crate) fn exact(kernel: &'a mut Kernel) -> Printer<'a> {
        Printer { exact: true, ..Printer::brief(kernel) }
    }

    pub(crate) fn print(&mut self, root: Term) -> String {
        let (mut out, mut open) = (String::new(), vec![vec![self.layout(root)].into_iter().enumerate()]);
        while let Some(items) = open.last_mut() {
            let Some((position, mut piece)) = items.next() else {
                open.pop();
                out.extend((!open.is_empty()).then_some(')'));
                continue;
            };
            out.extend((position > 0).then_some(' '));
            if !self.exact && (out.len() > BRIEF.0 || position > BRIEF.2) {
                *items = Vec::new().into_iter().enumerate();
                piece = text("...");
            }
            if let Piece::Term(term) = piece {
                piece = match self.names.get(&term) {
                    Some(name) if open.len() > self.unfolded => Piece::Text(name.clone()),
                    _ => self.layout(term),
                };
            }
            match piece {
                Piece::Text(word) if !self.exact && word.len() > BRIEF.0 => {
                    out.extend(word.chars().take(BRIEF.0).chain("...".chars()))
                }
                Piece::Text(word) => out.push_str(&word),
                Piece::List(items) if self.exact || open.len() <= BRIEF.1 => {
                    out.push('(');
                    open.push(items.into_iter().enumerate());
                }
                _ => out.push_str("..."),
            }
        }
        out
    }

    /// Whether the term would be too long to read without sharing.
    pub(crate) fn is_large(&self, term: Term) -> bool {
        let mut pending = vec![term];
        let visit = || {
            pending
                .pop()
                .map(|term| pending.extend(self.kernel.terms.children(term).into_iter().flat_map(<[Term; 2]>::from)))
        };
        std::iter::from_fn(visit).nth(100_000).is_some()
    }

    /// `define` commands for the compound subterms that these terms use more than once, which then go by their names.
    pub(crate) fn share(&mut self, roots: &[Term], prefix: &str) -> String {
        let (mut uses, mut pending) =
            (FxHashMap::<Term, u32>::default(), roots.iter().map(|&t| Piece::Term(t)).collect::<Vec<_>>());
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Term(term) if self.kernel.terms.kind(term).is_compound() && !self.names.contains_key(&term) => {
                    let first = *uses.entry(term).and_modify(|count| *count += 1).or_insert(1) == 1;
                    pending.extend(first.then(|| self.layout(term)));
                }
                Piece::List(items) => pending.extend(items),
                _ => {}
            }
        }
        let mut shared: Vec<Term> = uses.into_iter().filter(|&(_, count)| count > 1).map(|(term, _)| term).collect();
        shared.sort_unstable();
        let mut out = String::new();
        for term in shared {
            let name = format!("{prefix}{}", self.names.len() + 1);
            let _ = writeln!(out, "(define {name} () {})", self.print(term));
            self.names.insert(term, name);
        }
        out
    }

    /// The outermost level of a term's text.
    pub(crate) fn layout(&mut self, term: Term) -> Piece {
        let terms = &self.kernel.terms;
        let list = |head: Piece, items: &[Term]| {
            Piece::List([head].into_iter().chain(items.iter().map(|&t| Piece::Term(t))).collect())
        };
        let Some((left, right)) = terms.children(term) else {
            return match (terms.value(term), self.kernel.name(term).unwrap_or_default()) {
                // Only a signature has such a literal, and it is not the rational of the same value.
                (Some(value @ Value::Decimal(number)), _) if !self.exact => {
                    let sign = if number.is_negative() { "-" } else { "" };
                    let size = if number.is_negative() { -number } else { number.clone() };
                    Piece::Text(decimal(&size).map_or_else(|| literal(value), |digits| format!("{sign}{digits}")))
                }
                (Some(value), _) => Piece::Text(literal(value)),
                (None, name) if term <= Term::CONS => text(name),
                (None, name) => Piece::Text(quoted(name)),
            };
        };
        match (terms.kind(term), self.variable_name(term)) {
            (Kind::Variable, Some(name)) if !self.exact => {
                Piece::Text(quoted(&String::from_utf8_lossy(&name.iter().map(|&code| code as u8).collect::<Vec<_>>())))
            }
            (Kind::Variable, Some(name)) => Piece::List(vec![
                text("eo::var"),
                Piece::Text(literal(&Value::String(name.into()))),
                Piece::Term(right),
            ]),
            (Kind::Variable, None) => list(text("eo::var"), &[left, right]),
            (Kind::Quote, _) => list(text("eo::quote"), &[left]),
            (Kind::Macro, _) => list(text("eo::lambda"), &[left, right]),
            (Kind::Tuple, _) => list(Piece::Term(left), &terms.tuple_items(right).collect::<Vec<_>>()),
            (Kind::Call, _) => list(Piece::Term(left), &terms.tuple_items(right).collect::<Vec<_>>()),
            (Kind::Arrow, _) => {
                let ranges = std::iter::successors(Some(term), |&ty| terms.split(Kind::Arrow, ty).map(|arrow| arrow.1));
                list(
                    text("->"),
                    &ranges.map(|ty| terms.split(Kind::Arrow, ty).map_or(ty, |arrow| arrow.0)).collect::<Vec<_>>(),
                )
            }
            (Kind::Opaque, _) if self.kernel.is_ambiguous(left) => list(text("as"), &[left, right]),
            _ => {
                let (head, arguments) = self.application(term);
                match head {
                    Some(head) => self.with_binders(term).unwrap_or_else(|| list(self.head(head), &arguments)),
                    None => list(text("_"), &arguments),
                }
            }
        }
    }

    /// The code points of a variable's name, followed by those of its tag if it has one.
    fn variable_name(&self, variable: Term) -> Option<Vec<u32>> {
        let terms = &self.kernel.terms;
        let codes = |string: Term| match terms.value(string) {
            Some(Value::String(codes)) => Some(codes.to_vec()),
            _ => None,
        };
        match terms.name_and_tag(variable) {
            Some((name, tag)) => Some([codes(name)?, codes(tag)?].concat()),
            None => codes(terms.split(Kind::Variable, variable)?.0),
        }
    }

    fn head(&self, head: Term) -> Piece {
        if head == Term::CONS && !self.exact { text("@list") } else { Piece::Term(head) }
    }

    /// `(forall ((x Int)) body)`, which is for people only: a proof's variables need no binder to be written.
    fn with_binders(&self, term: Term) -> Option<Piece> {
        let abstraction = self.kernel.abstraction(term).filter(|a| !self.exact && !a.variables.is_empty())?;
        let typed = |&x: &Term| Some(Piece::List(vec![Piece::Term(x), Piece::Term(self.kernel.terms.children(x)?.1)]));
        let variables = Piece::List(abstraction.variables.iter().filter_map(typed).collect());
        Some(Piece::List(vec![Piece::Term(abstraction.binder), variables, Piece::Term(abstraction.body)]))
    }

    /// The head and arguments that elaborate to this application. With no head, the items of `(_ ...)`.
    fn application(&mut self, term: Term) -> (Option<Term>, Vec<Term>) {
        let (head, arguments) = self.kernel.terms.spine(term);
        let sugared = match (self.kernel.attribute(head), &arguments[..]) {
            (Attribute::List { collapse, .. }, [_, _]) => {
                self.elements(head, term).filter(|all| !collapse || all.len() > 1)
            }
            (Attribute::ArgumentList(cons), &[list]) => {
                self.elements(cons, list).or((!self.exact).then(|| arguments.clone()))
            }
            (Attribute::Associative { .. } | Attribute::Chainable(_) | Attribute::Pairwise(_), [_, _]) => {
                Some(arguments)
            }
            (Attribute::Opaque(count), _) if self.opaque_count(term) == count as usize => Some(arguments),
            (
                Attribute::None
                | Attribute::Binder(_)
                | Attribute::Datatype(_)
                | Attribute::Constructor { ambiguous: false, .. },
                _,
            ) if !self.kernel.terms.kind(head).is_compound() => Some(arguments),
            _ => None,
        };
        if let Some(arguments) = sugared {
            return (Some(head), arguments);
        }
        let (mut items, mut function) = (Vec::new(), term);
        while let Some((head, argument)) = self.kernel.terms.split(Kind::Apply, function) {
            items.push(argument);
            function = head;
        }
        if function == term {
            return (Some(head), self.kernel.terms.spine(term).1);
        }
        items.push(function);
        items.reverse();
        (None, items)
    }

    fn opaque_count(&self, term: Term) -> usize {
        let terms = &self.kernel.terms;
        let is_application = |term: &Term| matches!(terms.kind(*term), Kind::Apply | Kind::Opaque);
        let heads = std::iter::successors(Some(term), |&term| terms.children(term).map(|(head, _)| head))
            .take_while(is_application);
        heads.filter(|&term| terms.kind(term) == Kind::Opaque).count()
    }

    /// The elements of a non-empty list of `f` that ends in its terminator or, in a pattern, in a `:list` parameter.
    fn elements(&mut self, f: Term, mut list: Term) -> Option<Vec<Term>> {
        let Attribute::List { left, .. } = self.kernel.attribute(f) else { return None };
        let mut elements = Vec::new();
        while let Some((a, b)) = self.kernel.terms.binary(f, list) {
            elements.push(if left { b } else { a });
            list = if left { a } else { b };
        }
        let open = self.kernel.attribute(list) == Attribute::Segment;
        elements.extend(open.then_some(list));
        if left {
            elements.reverse();
        }
        (open || self.kernel.nil_for_element(f, *elements.first()?) == Ok(Some(list))).then_some(elements)
    }
}

/// A literal as Eunoia reads it.
pub(crate) fn literal(value: &Value) -> String {
    let digits = |number: &Number, radix: u32, count: u32| {
        let digits = number.numerator().to_str_radix(radix);
        "0".repeat((count as usize).saturating_sub(digits.len())) + &digits
    };
    match value {
        Value::Integer(number) => number.to_string(),
        Value::Rational(number) | Value::Decimal(number) => format!("{}/{}", number.numerator(), number.denominator()),
        Value::Hexadecimal(0, _) => "(eo::extract #x0 1 0)".into(),
        Value::Binary(0, _) => "(eo::to_bin 0 0)".into(),
        Value::Hexadecimal(width, number) if width % 4 == 0 => format!("#x{}", digits(number, 16, width / 4)),
        Value::Binary(width, number) | Value::Hexadecimal(width, number) => format!("#b{}", digits(number, 2, *width)),
        Value::String(codes) => {
            let character = |&code: &u32| match u8::try_from(code) {
                Ok(b'"') => "\"\"".to_owned(),
                Ok(byte @ b' '..=b'~') if byte != b'\\' => char::from(byte).to_string(),
                _ => format!("\\u{{{code:x}}}"),
            };
            format!("\"{}\"", codes.iter().map(character).collect::<String>())
        }
    }
}
