//! DIMACS CNF.

use rustc_hash::FxHashMap;

use super::{Variables, scanner::Scanner};
use crate::clausal::{ClauseId, Error, File, Formula, Lit};

/// Reads a formula. Its header must agree with its clauses: tools differ on what the file means otherwise.
pub fn read_dimacs(bytes: &[u8], variables: &mut Variables) -> Result<Formula, Error> {
    let mut scanner = Scanner::text(bytes, File::Formula);
    let (greatest, count) = header(&mut scanner)?.ok_or_else(|| scanner.expected("the header `p cnf`"))?;
    let mut formula = Formula::default();
    let mut clause = Vec::new();
    for read in 0..count {
        if is_at_end(&mut scanner) {
            return Err(scanner.error(format!("the header promises {count} clauses, but there are {read}")));
        } else if read >= ClauseId::LIMIT as u64 {
            return Err(Error::TooLarge);
        }
        clause.clear();
        while let Some(number) = scanner.item()? {
            if number.unsigned_abs() > greatest {
                return Err(scanner.error(format!("literal {number} is beyond the header's {greatest} variables")));
            }
            clause.push(variables.literal(number));
        }
        formula.add(&clause);
    }
    if !is_at_end(&mut scanner) {
        return Err(scanner.expected(&format!("the end of the file after the header's {count} clauses")));
    }
    Ok(formula)
}

/// Marks as lemmas the clauses of `formula` that `bytes` lists, with or without a header.
pub fn mark_lemmas(bytes: &[u8], variables: &mut Variables, formula: &mut Formula) -> Result<(), Error> {
    let as_set = |mut clause: Vec<Lit>| {
        clause.sort_unstable();
        clause.dedup();
        clause
    };
    let mut copies: FxHashMap<Vec<Lit>, Vec<ClauseId>> = FxHashMap::default();
    for id in formula.ids() {
        copies.entry(as_set(formula.clause(id).to_vec())).or_default().push(id);
    }
    let mut scanner = Scanner::text(bytes, File::Lemmas);
    header(&mut scanner)?;
    while !is_at_end(&mut scanner) {
        let mut clause = Vec::new();
        scanner.clause(variables, &mut clause)?;
        let ids = copies.get_mut(&as_set(clause)).ok_or_else(|| scanner.error("the formula has no such clause"))?;
        for id in ids.drain(..) {
            formula.lemmas[id.index()] = true;
        }
    }
    Ok(())
}

/// The greatest variable and the number of clauses, if a header comes next.
fn header(scanner: &mut Scanner) -> Result<Option<(u64, u64)>, Error> {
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
    Ok(Some((count()?, count()?)))
}

/// The files of SATLIB end at a `%`.
fn is_at_end(scanner: &mut Scanner) -> bool {
    matches!(scanner.peek(), None | Some(b'%'))
}
