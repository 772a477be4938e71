//! What a proof has beyond the numbers of a formula: banners, a solver's lines, and long lists to be read fast.

use super::{Encoding, Error, Lit, Variables};
use crate::trusted::clausal::{FileKind, Scanner};

pub(crate) trait ProofScanner<'a> {
    /// Starts at the first record. A binary one starts with a tag and ends with a zero byte, which no text holds.
    fn proof(bytes: &'a [u8]) -> Self;

    /// Whether a proof goes on. The lines `c`, `s` and `v` that a solver prints between its records are passed first.
    fn has_record(&mut self) -> bool;

    /// Gives `each` the numbers up to the 0 that ends a list.
    fn list(&mut self, each: impl FnMut(i64)) -> Result<(), Error>;

    /// Reads a clause onto the end of `literals`.
    #[inline]
    fn clause(&mut self, variables: &mut Variables, literals: &mut Vec<Lit>) -> Result<(), Error> {
        self.list(|number| literals.push(variables.literal(number)))
    }
}

impl<'a> ProofScanner<'a> for Scanner<'a> {
    fn proof(bytes: &'a [u8]) -> Self {
        let mut scanner = Self::text(bytes, FileKind::Proof);
        while let Some(byte) = scanner.peek() {
            if matches!(byte, b'a' | b'd' | b't') && memchr::memchr(0, scanner.rest()).is_some() {
                scanner.encoding = Encoding::Binary;
                scanner.line_end = b'\n';
                return scanner;
            } else if !is_banner(scanner.rest_of_line()) {
                return scanner;
            }
            scanner.skip(scanner.rest_of_line().len());
        }
        // Without a record, the text is no banner.
        Self::text(bytes, FileKind::Proof)
    }

    #[inline]
    fn has_record(&mut self) -> bool {
        while let Some(byte) = self.peek() {
            if !matches!(byte, b'c' | b's' | b'v') || !pass_solver_line(self) {
                return true;
            }
        }
        false
    }

    #[inline]
    fn list(&mut self, mut each: impl FnMut(i64)) -> Result<(), Error> {
        loop {
            let (length, has_ended) = match self.encoding {
                Encoding::Text => short_numbers(self.rest(), short_decimal, &mut each),
                Encoding::Binary => short_numbers(self.rest(), short_binary, &mut each),
            };
            self.skip(length);
            if has_ended {
                return Ok(());
            } else if self.peek().is_none() {
                return Err(self.expected("the 0 that ends the list"));
            }
            match self.number()? {
                0 => return Ok(()),
                number => each(number),
            }
        }
    }
}

/// Reads on while `short` knows the next number, as it does nearly all. Returns the bytes read, and whether a 0 came.
#[inline(always)]
fn short_numbers(
    bytes: &[u8],
    short: impl Fn(&[u8; 16]) -> Option<(i64, usize)>,
    each: &mut impl FnMut(i64),
) -> (usize, bool) {
    let mut at = 0;
    while let Some(window) = bytes[at..].first_chunk()
        && let Some((number, length)) = short(window)
    {
        at += length;
        if number == 0 {
            return (at, true);
        }
        each(number);
    }
    (at, false)
}

/// A number of up to eight digits after one space, and the length of both. All digits are read at once.
#[inline(always)]
fn short_decimal(window: &[u8; 16]) -> Option<(i64, usize)> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let is_negative = window[1] == b'-';
    let start = 1 + usize::from(is_negative);
    let values = u64::from_le_bytes(*window[start..].first_chunk()?) ^ (0x30 * EACH_BYTE);
    // The top bit is set in the first byte that is above 9.
    let others = (values | values.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE);
    let digits = others.trailing_zeros() as usize / 8;
    if window[0] != b' ' || digits == 0 || !matches!(window[start + digits], b' ' | b'\n') {
        return None;
    }
    let singles = values << (64 - 8 * digits);
    let pairs = (singles * 10 + (singles >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let magnitude = ((fours & 0xffff) * 10_000 + (fours >> 32)) as i64;
    signed(is_negative, magnitude, start + digits)
}

/// A number of up to four bytes, and its length.
#[inline(always)]
fn short_binary(window: &[u8; 16]) -> Option<(i64, usize)> {
    let word = u32::from_le_bytes(*window.first_chunk()?);
    let last_bytes = !word & 0x8080_8080;
    if last_bytes == 0 {
        return None;
    }
    let own = word & (last_bytes ^ (last_bytes - 1));
    let code = own & 0x7f | (own & 0x7f00) >> 1 | (own & 0x7f_0000) >> 2 | (own & 0x7f00_0000) >> 3;
    signed(code & 1 == 1, i64::from(code >> 1), last_bytes.trailing_zeros() as usize / 8 + 1)
}

/// Minus zero is left to the scanner, which refuses it.
#[inline(always)]
fn signed(is_negative: bool, magnitude: i64, length: usize) -> Option<(i64, usize)> {
    let number = std::hint::select_unpredictable(is_negative, -magnitude, magnitude);
    if magnitude == 0 && is_negative { None } else { Some((number, length)) }
}

/// Whether a line before the first record of a proof is a solver's banner or a header, such as `o proof DRUP`. A record
/// with a tag of another format is neither, nor is the start of a formula or of an S-expression.
fn is_banner(line: &[u8]) -> bool {
    if matches!(line, [b'(' | b';' | b'0'..=b'9', ..]) {
        return false;
    }
    let is_number = |word: &[u8]| word.strip_prefix(b"-").unwrap_or(word).first().is_some_and(u8::is_ascii_digit);
    let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [] | [b"d", ..] | [b"p", b"cnf", ..] => false,
        [_, ref numbers @ .., b"0"] if numbers.iter().all(|word| is_number(word)) => false,
        [first, ..] => !is_number(first) && line.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace()),
    }
}

#[cold]
fn pass_solver_line(scanner: &mut Scanner) -> bool {
    let line = scanner.rest_of_line();
    let is_solver_line = scanner.word().len() == 1 && !line.contains(&0);
    if is_solver_line {
        // In text, `peek` passes the end of the line, and counts it.
        let end = usize::from(scanner.encoding == Encoding::Binary);
        scanner.skip((line.len() + end).min(scanner.rest().len()));
    }
    is_solver_line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_has_the_numbers_that_the_scanner_reads_one_by_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut whole = 0;
        for round in 0..20_000 {
            let (encoding, alphabet): (_, &[u8]) = match round % 2 {
                0 => (Encoding::Text, b"      --0123456789999999\n\t:/\xb9"),
                _ => (Encoding::Binary, b"\0\x01\x02\x03\x7f\x80\x81\xff\xfe"),
            };
            let mut bytes: Vec<u8> =
                (0..random.usize(..30)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            bytes.extend(b" 0 \0                ");
            let mut fast = Scanner::text(&bytes, FileKind::Proof);
            fast.encoding = encoding;
            let mut slow = fast.clone();
            let expected: Result<Vec<_>, _> =
                std::iter::repeat_with(|| slow.number()).take_while(|number| *number != Ok(0)).collect();
            let mut found = Vec::new();
            whole += usize::from(expected.is_ok());
            assert_eq!(fast.list(|number| found.push(number)).map(|()| found), expected, "{}", bytes.escape_ascii());
            assert_eq!(fast.rest(), slow.rest());
        }
        assert!(whole > 5000, "{whole}");
    }
}
