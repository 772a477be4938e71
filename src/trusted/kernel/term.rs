//! What a term is. Every compound term has two children, and equal terms are the same index.

use std::sync::Arc;

use super::Number;

/// An index into the [`Store`](super::Store).
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Term(pub(super) u32);

/// The terms that every kernel starts with.
impl Term {
    /// Marks an empty field or cache entry where an `Option` would cost space. No function gives it for a term.
    pub(super) const NONE: Term = Term(0);
    pub(crate) const TYPE: Term = Term(1);
    /// The type of what has no declared one. It matches nothing.
    pub(crate) const ANY: Term = Term(2);
    /// Stands for a branch that a stuck `eo::ite` or `eo::requires` never evaluated.
    pub(crate) const SKIPPED: Term = Term(3);
    /// The empty tuple.
    pub(crate) const UNIT: Term = Term(4);
    pub(crate) const BOOL: Term = Term(5);
    pub(crate) const TRUE: Term = Term(6);
    pub(crate) const FALSE: Term = Term(7);
    /// `eo::self`: the literal, in the type of its category.
    pub(crate) const SELF: Term = Term(8);
    /// `eo::List`, and its two constructors.
    pub(crate) const LIST: Term = Term(9);
    pub(crate) const NIL: Term = Term(10);
    pub(crate) const CONS: Term = Term(11);

    /// A dense number, for arrays indexed by term.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        if truth { Term::TRUE } else { Term::FALSE }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    /// A declared symbol.
    Constant,
    /// A pattern variable of a type, program, rule or macro.
    Parameter,
    Program,
    /// An `eo::` or `kanon::` operator.
    Operator,
    Literal,
    /// A function and one argument.
    Apply,
    /// A function and one `:opaque` argument, which patterns for `Apply` do not see.
    Opaque,
    /// A domain and a range.
    Arrow,
    /// An `eo::var`: a name and a type.
    Variable,
    /// The domain of a dependent function: a parameter and `UNIT`.
    Quote,
    /// An item and the rest of a tuple.
    Tuple,
    /// A program or operator and a tuple of arguments, not evaluated.
    Call,
    /// A tuple of parameters and a body.
    Macro,
}

impl Kind {
    #[inline]
    pub(crate) fn is_compound(self) -> bool {
        self as u8 >= Kind::Apply as u8
    }
}

/// The content of a literal.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Value {
    Integer(Number),
    Rational(Number),
    Decimal(Number),
    /// A width, and an integer below two to that width.
    Binary(u32, Number),
    Hexadecimal(u32, Number),
    /// Code points below [`CODE_POINTS`].
    String(Arc<[u32]>),
}

/// The size of SMT-LIB's alphabet.
pub(crate) const CODE_POINTS: u32 = 0x30000;

/// The categories of literals, as `declare-consts` writes them.
pub(in crate::trusted) const CATEGORIES: [&str; 6] =
    ["<numeral>", "<rational>", "<decimal>", "<binary>", "<hexadecimal>", "<string>"];

/// Positions in [`CATEGORIES`].
pub(super) mod category {
    pub(crate) const INTEGER: usize = 0;
    pub(crate) const RATIONAL: usize = 1;
    pub(crate) const DECIMAL: usize = 2;
    pub(crate) const BINARY: usize = 3;
    pub(crate) const HEXADECIMAL: usize = 4;
    pub(crate) const STRING: usize = 5;
}

impl Value {
    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        let outside = match (self, self.number().map(Number::bits)) {
            (Value::String(codes), _) => 16 + size_of_val(&codes[..]),
            (_, Some(bits @ 64..)) => 160 + bits as usize / 8,
            _ => 0,
        };
        size_of::<Value>() + outside
    }

    pub(super) fn category(&self) -> usize {
        match self {
            Value::Integer(_) => category::INTEGER,
            Value::Rational(_) => category::RATIONAL,
            Value::Decimal(_) => category::DECIMAL,
            Value::Binary(..) => category::BINARY,
            Value::Hexadecimal(..) => category::HEXADECIMAL,
            Value::String(_) => category::STRING,
        }
    }

    /// The number that it denotes; a bit-vector's is unsigned.
    #[inline]
    pub(crate) fn number(&self) -> Option<&Number> {
        match self {
            Value::Integer(n) | Value::Rational(n) | Value::Decimal(n) => Some(n),
            Value::Binary(_, n) | Value::Hexadecimal(_, n) => Some(n),
            Value::String(_) => None,
        }
    }

    pub(crate) fn width(&self) -> Option<u32> {
        if let Value::Binary(width, _) | Value::Hexadecimal(width, _) = self { Some(*width) } else { None }
    }
}
