//! Which clauses a DIMACS file has.

use super::{ClausalError, ClauseId, FileKind, Formula, Scanner, Variables};

/// The line `p cnf VARIABLES CLAUSES`.
pub struct DimacsHeader {
    variables: u64,
    clauses: u64,
}

/// Reads a formula. Its header must agree with its clauses: tools differ on what the file means otherwise.
pub fn read(bytes: &[u8], variables: &mut Variables) -> Result<Formula, ClausalError> {
    let mut scanner = Scanner::text(bytes, FileKind::Formula);
    let Some(DimacsHeader { variables: greatest, clauses: count }) = header(&mut scanner)? else {
        return Err(scanner.expected("the header `p cnf`"));
    };
    let mut formula = Formula::default();
    let mut clause = Vec::new();
    for read in 0..count {
        if is_at_end(&mut scanner) {
            return Err(scanner.error(format!("the header promises {count} clauses, but there are {read}")));
        } else if read >= ClauseId::LIMIT as u64 {
            return Err(ClausalError::TooLarge);
        }
        clause.clear();
        while let Some(number) = scanner.item()? {
            if number.unsigned_abs() > greatest {
                return Err(scanner.error(format!("literal {number} is beyond the header's {greatest} variables")));
            }
            clause.push(variables.literal(number));
        }
        formula.add(&clause, false);
    }
    if !is_at_end(&mut scanner) {
        return Err(scanner.expected(&format!("the end of the file after the header's {count} clauses")));
    }
    Ok(formula)
}

/// Reads a header, if one comes next.
pub fn header(scanner: &mut Scanner) -> Result<Option<DimacsHeader>, ClausalError> {
    if !scanner.accept(b"p") {
        return Ok(None);
    } else if !scanner.accept_on_line(b"cnf") {
        return Err(scanner.error("expected `cnf` after `p`"));
    }
    // Some readers take the line for the header, and others its first words.
    let line = scanner.rest().split(|&byte| byte == b'\n').next().expect("a split has a part");
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    if words.take_while(|word| !word.starts_with(b"c")).count() != 2 {
        return Err(scanner.error("the header's line must have two counts and no more"));
    }
    let mut count = || u64::try_from(scanner.number()?).map_err(|_| scanner.error("the header has a negative count"));
    Ok(Some(DimacsHeader { variables: count()?, clauses: count()? }))
}

/// The files of SATLIB end at a `%`.
pub fn is_at_end(scanner: &mut Scanner) -> bool {
    matches!(scanner.peek(), None | Some(b'%'))
}
