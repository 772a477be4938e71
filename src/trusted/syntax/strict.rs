//! The tokens of a problem: those that SMT-LIB, z3 and cvc5 all cut in the same places.

use super::Shape;

/// Whether a byte can be part of a simple symbol.
pub(super) const IN_SYMBOL: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric();
        byte += 1;
    }
    let others = b"~!@$%^&*_-+=<>.?/";
    let mut position = 0;
    while position < others.len() {
        table[others[position] as usize] = true;
        position += 1;
    }
    table
};

pub(super) const STRAY_BYTE: &str = "SMT-LIB allows this character only in a string, a quoted symbol or a comment";

/// What is wrong with an unquoted atom. Another malformed one, such as a date, hides no parenthesis from any solver,
/// and is refused only where it is read.
#[inline]
pub(super) fn atom_fault(atom: &[u8], shape: Shape) -> Option<&'static str> {
    match (shape, atom) {
        (Shape::Malformed, [b'#', ..]) => Some("`#` must start a binary or hexadecimal literal"),
        (Shape::Keyword, [_]) => Some("a keyword needs a name after its colon"),
        (Shape::Symbol, [b'-', b'0'..=b'9', ..]) => {
            Some("z3 reads a number at the start of this symbol and cvc5 does not: write it between bars")
        }
        _ => None,
    }
}

/// What is wrong with a string or a quoted symbol, given with its delimiters.
pub(super) fn quoted_fault(token: &[u8]) -> Option<&'static str> {
    if token[0] == b'|' && token.contains(&b'\\') {
        return Some("a quoted symbol cannot have a backslash: solvers disagree on where it ends");
    }
    if token.iter().any(|byte| byte.is_ascii_control() && !b"\t\n\r".contains(byte)) {
        return Some("a string or a quoted symbol cannot have a control character");
    }
    None
}

/// What is wrong with a comment, given up to its line feed.
pub(super) fn comment_fault(line: &[u8]) -> Option<&'static str> {
    let first_return = memchr::memchr(b'\r', line)?;
    for piece in line[first_return..].split(|&byte| byte == b'\r') {
        if !matches!(piece.trim_ascii_start(), [] | [b';', ..]) {
            return Some("a lone carriage return ends this comment in SMT-LIB, but not for z3 and cvc5");
        }
    }
    None
}
