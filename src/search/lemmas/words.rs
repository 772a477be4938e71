//! The signature's symbols that the provers interpret.

use crate::search::notation::is_declared;
use crate::trusted::Format;
use crate::trusted::eunoia::{Builder, Layer};
use crate::trusted::holes::{Connectives, Literal, symbol};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Kind, Number, Store, Term, Value};
use crate::trusted::smtlib::negation;

/// A symbol that the signature lacks is one that no term has.
pub(crate) struct Words {
    pub(super) connectives: Connectives,
    /// Whether the format has negative literals. SMT-LIB has not.
    negative_literals: bool,
    pub(super) not: Term,
    pub(super) or: Term,
    pub(super) and: Term,
    pub(super) equals: Term,
    pub(super) distinct: Term,
    pub(super) ite: Term,
    pub(super) purify: Term,

    pub(super) int: Term,
    pub(super) real: Term,
    pub(super) less: Term,
    pub(super) at_most: Term,
    pub(super) greater: Term,
    pub(super) at_least: Term,
    pub(super) plus: Term,
    pub(super) minus: Term,
    pub(super) negate: Term,
    pub(super) times: Term,
    pub(super) divide: [Term; 2],
    pub(super) to_real: Term,

    pub(super) array: Term,
    pub(super) select: Term,
    pub(super) store: Term,
    pub(super) constant_array: Term,
    pub(super) tester: Term,
    pub(super) int_to_bv: Term,
    pub(super) bit_vector: Term,
    pub(super) bit: Term,
}

impl Words {
    pub(crate) fn of(builder: &Builder<'_>, format: Format) -> Words {
        let word = |name| symbol(builder.symbols, name);
        let mut minus = builder.symbols.meanings_in(Layer::Signature, builder.symbols.names.intern("-"));
        Words {
            connectives: Connectives::of(builder.symbols),
            negative_literals: !matches!(format, Format::Alethe | Format::Resolute),
            not: word("not"),
            or: word("or"),
            and: word("and"),
            equals: word("="),
            distinct: word("distinct"),
            ite: word("ite"),
            purify: word("@purify"),
            int: word("Int"),
            real: word("Real"),
            less: word("<"),
            at_most: word("<="),
            greater: word(">"),
            at_least: word(">="),
            plus: word("+"),
            minus: minus.find(|&f| builder.kernel.attribute(f) != Attribute::None).unwrap_or(Term::ANY),
            negate: negation(builder.kernel, builder.symbols).unwrap_or(Term::ANY),
            times: word("*"),
            divide: [word("/"), word("/_total")],
            to_real: word("to_real"),
            array: word("Array"),
            select: word("select"),
            store: word("store"),
            constant_array: word("const"),
            tester: word("is"),
            int_to_bv: word("int_to_bv"),
            bit_vector: word("BitVec"),
            bit: word("@bit"),
        }
    }

    pub(super) fn formula(&self, terms: &mut Store, literal: Literal) -> Term {
        if literal.positive { literal.atom } else { terms.apply(self.not, literal.atom) }
    }

    /// The `or`-list of the literals.
    pub(super) fn clause(&self, terms: &mut Store, literals: &[Literal]) -> Term {
        let formulas: Vec<Term> = literals.iter().map(|&literal| self.formula(terms, literal)).collect();
        terms.prepend(self.or, &formulas, Term::FALSE)
    }

    pub(super) fn equation(&self, terms: &mut Store, a: Term, b: Term) -> Term {
        terms.apply2(self.equals, a, b)
    }

    /// The relation and the sides of an equation or a comparison.
    pub(super) fn relation(&self, terms: &Store, atom: Term) -> Option<(Term, Term, Term)> {
        let relations = [self.equals, self.less, self.at_most, self.greater, self.at_least];
        relations.into_iter().find_map(|relation| terms.binary(relation, atom).map(|(a, b)| (relation, a, b)))
    }

    pub(super) fn is_numeric(&self, sort: Term) -> bool {
        sort == self.int || sort == self.real
    }

    pub(super) fn is_bit_vector(&self, terms: &Store, sort: Term) -> bool {
        terms.unary(self.bit_vector, sort).is_some()
    }

    /// The number, of the sort Int or else Real, as the format writes it.
    pub(super) fn number(&self, terms: &mut Store, sort: Term, number: &Number) -> Term {
        let negated = number.is_negative() && !self.negative_literals;
        let value = if negated { -number } else { number.clone() };
        let literal = terms.literal(if sort == self.int { Value::Integer(value) } else { Value::Rational(value) });
        if negated { terms.apply(self.negate, literal) } else { literal }
    }
}

/// Whether a theory leaves the meaning of this symbol open: it is a variable, or was declared by a problem or a proof.
pub(super) fn is_free(builder: &Builder<'_>, symbol: Term) -> bool {
    builder.kernel.terms.kind(symbol) == Kind::Variable || is_declared(builder, symbol)
}

/// The name of the signature's symbol at the head of a term, and its indices and arguments. With any other head the
/// name is empty.
pub(super) fn operation(builder: &Builder<'_>, term: Term) -> (String, Vec<Term>) {
    let (head, operands) = builder.kernel.terms.spine(term);
    let name = builder.kernel.name(head).filter(|_| !is_declared(builder, head));
    (name.unwrap_or_default().to_owned(), operands)
}

/// The sort of a term that is known to be well-typed.
pub(super) fn sort_of(kernel: &mut Kernel, term: Term) -> Bounded<Term> {
    Ok(kernel.type_of(term)?.unwrap_or(Term::BOOL))
}
