//! DRAT, in text and in binary.

use super::{Encoding, Error, FilePosition, FlatLists, Lit, Variables};
use crate::trusted::clausal::Scanner;

/// MonoSAT writes its records in blocks, each of which ends as soon as it has more bytes than this.
const BLOCK: usize = 1 << 20;

/// What a record of a DRAT proof does with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Add,
    Delete,
    /// Adds it with no propositional justification.
    TheoryLemma,
}

/// A DRAT proof: a list of records, each a clause and an action.
#[derive(Clone, Debug, Default)]
pub struct Drat {
    pub(super) clauses: FlatLists<Lit>,
    pub(super) actions: Vec<Action>,
    /// Where each record starts in its file. Empty if there is no file.
    pub(super) positions: Vec<FilePosition>,
    /// Why the rest of the file was not read. That does no harm after a refutation.
    pub(super) fault: Option<Error>,
}

impl Drat {
    /// How many clauses it adds, theory lemmas aside.
    pub fn additions(&self) -> usize {
        self.actions.iter().filter(|&&action| action == Action::Add).count()
    }

    /// The same proof, with every clause kept to the end.
    pub fn without_deletions(&self) -> Self {
        let mut proof = Self { fault: self.fault.clone(), ..Self::default() };
        for record in (0..self.actions.len()).filter(|&record| self.actions[record] != Action::Delete) {
            proof.clauses.push(&self.clauses[record]);
            proof.actions.push(self.actions[record]);
            proof.positions.extend(self.positions.get(record));
        }
        proof
    }
}

/// Which records a DRAT proof may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Additions and deletions.
    Plain,
    /// Binary, with `t` records for theory lemmas as well, as MonoSAT writes it.
    Theory,
}

/// Reads a proof over the same `variables` as its formula, up to its first fault. It is an error if that is in the
/// first record. The content tells text from binary.
pub fn read_drat(bytes: &[u8], dialect: Dialect, variables: &mut Variables) -> Result<Drat, Error> {
    let mut scanner = Scanner::proof(bytes);
    let mut proof = Drat::default();
    let mut after_block = bytes.len();
    while scanner.has_record() {
        if dialect == Dialect::Theory && scanner.rest().len() <= after_block {
            scanner.skip(stray_bytes(scanner.rest()));
            after_block = scanner.rest().len().saturating_sub(BLOCK + 1);
        }
        let position = scanner.position();
        let start = proof.clauses.items.len();
        match read_record(&mut scanner, dialect, variables, &mut proof.clauses.items) {
            Ok(action) => {
                proof.positions.push(position);
                proof.actions.push(action);
                proof.clauses.close();
            }
            Err(fault) if proof.actions.is_empty() => return Err(fault),
            Err(fault) => {
                proof.clauses.items.truncate(start);
                proof.fault = Some(fault);
                break;
            }
        }
    }
    Ok(proof)
}

/// Reads the clause of a record onto the end of `literals`.
#[inline]
pub(super) fn read_record(
    scanner: &mut Scanner,
    dialect: Dialect,
    variables: &mut Variables,
    literals: &mut Vec<Lit>,
) -> Result<Action, Error> {
    let action = action(scanner, dialect)?;
    scanner.clause(variables, literals)?;
    Ok(action)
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
