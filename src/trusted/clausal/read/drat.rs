//! DRAT, in text and in binary.

use super::{Encoding, Variables, scanner::Scanner};
use crate::trusted::clausal::clause::Action;
use crate::trusted::clausal::{Drat, Error};

/// MonoSAT writes its records in blocks, each of which ends as soon as it has more bytes than this.
const BLOCK: usize = 1 << 20;

/// Which records a DRAT proof may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Additions and deletions.
    Plain,
    /// Binary, with `t` records for theory lemmas as well, as MonoSAT writes it.
    Theory,
}

/// Reads a proof over the same `variables` as its formula. The content tells text from binary.
pub fn read_drat(bytes: &[u8], dialect: Dialect, variables: &mut Variables) -> Result<Drat, Error> {
    let mut scanner = Scanner::proof(bytes);
    let mut proof = Drat::default();
    let mut after_block = bytes.len();
    while scanner.peek().is_some() {
        if dialect == Dialect::Theory && scanner.rest().len() <= after_block {
            scanner.skip(stray_bytes(scanner.rest()));
            after_block = scanner.rest().len().saturating_sub(BLOCK + 1);
        }
        proof.positions.push(scanner.position());
        proof.actions.push(action(&mut scanner, dialect)?);
        scanner.clause(variables, &mut proof.clauses.items)?;
        proof.clauses.close();
    }
    Ok(proof)
}

/// The length of the `t ` that some versions of MonoSAT write before a block, once for each lemma in it. Only their
/// number tells them from a lemma that starts with the literal 16.
fn stray_bytes(rest: &[u8]) -> usize {
    let lemmas = |block: &[u8]| {
        let starts = std::iter::once(0).chain(memchr::memchr_iter(0, block).map(|end| end + 1));
        starts.take_while(|&start| start <= BLOCK).filter(|&start| block.get(start) == Some(&b't')).count()
    };
    let pairs = rest.chunks(2).take_while(|pair| pair == b"t ").count();
    let mut counts = (1..=pairs).rev().take(2);
    counts.find(|&count| lemmas(&rest[2 * count..]) == count).map_or(0, |count| 2 * count)
}

fn action(scanner: &mut Scanner, dialect: Dialect) -> Result<Action, Error> {
    if scanner.accept(b"d") {
        Ok(Action::Delete)
    } else if scanner.encoding == Encoding::Text || scanner.accept(b"a") {
        Ok(Action::Add)
    } else if dialect == Dialect::Plain {
        Err(scanner.expected("`a` or `d`"))
    } else if scanner.accept(b"t") {
        Ok(Action::TheoryLemma)
    } else {
        Err(scanner.expected("`a`, `d` or `t`"))
    }
}
