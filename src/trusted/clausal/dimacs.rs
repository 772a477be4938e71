//! Which clauses a DIMACS file has.
//!
//! Readers differ on a file with a fault. One is read only as far as its clauses are there in every reading, so that
//! their refutation refutes them all.

use super::{ClausalError, ClauseId, FileKind, FilePosition, Formula, Lit, Scanner, Variables, line_end};

/// The line `p cnf VARIABLES CLAUSES`.
#[derive(Clone, Copy)]
pub struct DimacsHeader {
    variables: u64,
    clauses: u64,
}

/// A formula as it was read.
pub struct Dimacs {
    pub formula: Formula,
    /// Why it may have been meant to have more clauses.
    doubt: Option<String>,
}

impl Dimacs {
    /// Refuses a file that may lack clauses, for a check that would have to know them all.
    pub fn expect_whole(&self) -> Result<(), ClausalError> {
        self.doubt.as_ref().map_or(Ok(()), |doubt| Err(fault(None, doubt.clone())))
    }

    /// A proof that fails may be right for the clauses that the file lacks.
    pub fn blame(&self, error: ClausalError) -> ClausalError {
        match (&self.doubt, &error) {
            (Some(doubt), ClausalError::Invalid { file: FileKind::Proof, .. }) => {
                fault(None, format!("{doubt}, and the proof fails on the clauses that were read ({error})"))
            }
            _ => error,
        }
    }
}

fn fault(position: Option<FilePosition>, message: String) -> ClausalError {
    ClausalError::Invalid { file: FileKind::Formula, position, message }
}

/// Reads a formula, with a warning for each fault that it passes over.
pub fn read(bytes: &[u8], variables: &mut Variables, warnings: &mut Vec<String>) -> Result<Dimacs, ClausalError> {
    if let Some(line) = comment_with_two_ends(bytes) {
        return Err(fault(Some(FilePosition::Line(line)), TWO_ENDS.to_owned()));
    } else if line_end(bytes) == b'\r' {
        warnings.push("the lines end in CR alone".to_owned());
    }
    let mut scanner = Scanner::text(bytes, FileKind::Formula);
    let header = header(&mut scanner)?;
    if header.is_none() && !matches!(scanner.peek(), Some(b'-' | b'0'..=b'9')) {
        return Err(scanner.expected("the header `p cnf`"));
    }
    let count = header.map(|header| header.clauses);
    let mut formula = Formula::default();
    let mut clause = Vec::new();
    while count != Some(formula.len() as u64) && !is_at_end(&mut scanner) {
        if formula.len() >= ClauseId::LIMIT {
            return Err(ClausalError::TooLarge);
        }
        if !read_clause(&mut scanner, variables, &mut clause)? {
            // Only the header and the end of the line tell a forgotten 0 from a file that is cut inside a clause.
            if count != Some(formula.len() as u64 + 1) || bytes.last() != Some(&line_end(bytes)) {
                return Err(scanner.error("the last clause does not end in 0: the file may be cut short"));
            }
            warnings.push("the last clause does not end in 0".to_owned());
        } else if clause.is_empty() && header.is_none() {
            return Err(scanner.error("a file with the empty clause and without the header `p cnf` looks like a proof"));
        }
        formula.add(&clause, false);
    }
    let mut doubt = read_trailer(&mut scanner, formula.len(), warnings)?;
    let greatest = variables.numbers.iter().copied().max().unwrap_or(0);
    match header {
        None => warnings.push("there is no header `p cnf`".to_owned()),
        Some(DimacsHeader { variables, clauses }) => {
            if greatest > variables {
                warnings.push(format!("variable {greatest} is beyond the header's {variables} variables"));
            }
            if clauses > formula.len() as u64 {
                doubt = Some(format!("the header promises {clauses} clauses, but there are {}", formula.len()));
            }
        }
    }
    warnings.extend(doubt.clone());
    Ok(Dimacs { formula, doubt })
}

/// Overwrites `clause` with the next one. Returns whether a 0 ends it, and not the end of the file.
#[inline]
fn read_clause(scanner: &mut Scanner, variables: &mut Variables, clause: &mut Vec<Lit>) -> Result<bool, ClausalError> {
    clause.clear();
    while scanner.peek().is_some() {
        match scanner.number()? {
            0 => return Ok(true),
            number => clause.push(variables.literal(number)),
        }
    }
    Ok(false)
}

/// Reads what follows the `count` clauses. Returns a doubt if some readers find clauses there.
fn read_trailer(
    scanner: &mut Scanner,
    count: usize,
    warnings: &mut Vec<String>,
) -> Result<Option<String>, ClausalError> {
    let Some(first) = scanner.peek() else { return Ok(None) };
    let rest = scanner.rest();
    if first == b'%' {
        // SATLIB has a lone 0 there.
        let has_literals = rest.iter().any(|byte| matches!(byte, b'1'..=b'9'));
        return Ok(has_literals.then(|| "the numbers after `%` are not read".to_owned()));
    } else if rest.iter().any(u8::is_ascii_digit) {
        // Some readers stop here, and others read on.
        return Err(scanner.expected(&format!("the end of the file after the header's {count} clauses")));
    }
    warnings.push("the text after the last clause is not read".to_owned());
    Ok(None)
}

pub const TWO_ENDS: &str = "a lone CR in a comment: readers differ on whether the text after it counts";

/// The first line with a comment that some readers end at a CR, before more text, and others at the LF.
pub fn comment_with_two_ends(text: &[u8]) -> Option<usize> {
    let has_lone_cr = memchr::memchr_iter(b'\r', text).any(|at| text.get(at + 1) != Some(&b'\n'));
    if !has_lone_cr || line_end(text) == b'\r' {
        return None;
    }
    let hides_text = |line: &[u8]| {
        let mut hidden = line.split(|&byte| byte == b'\r').skip_while(|part| !part.contains(&b'c')).skip(1);
        hidden.any(|part| !matches!(part.trim_ascii(), [] | [b'c', ..]))
    };
    text.split(|&byte| byte == b'\n').position(hides_text).map(|index| index + 1)
}

/// Reads a header, if one comes next.
pub fn header(scanner: &mut Scanner) -> Result<Option<DimacsHeader>, ClausalError> {
    if !scanner.accept(b"p") {
        return Ok(None);
    } else if !scanner.accept_on_line(b"cnf") {
        return Err(scanner.error("expected `cnf` after `p`"));
    }
    // Some readers take the line for the header, and others its first words.
    let words = scanner.rest_of_line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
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
