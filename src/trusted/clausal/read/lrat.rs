//! LRAT, in text and in binary. Each step goes to the checker as it is read.

use rustc_hash::FxHashMap;

use super::{Encoding, Variables, scanner::Scanner};
use crate::trusted::clausal::checker::Checker;
use crate::trusted::clausal::{ClauseId, Error, Formula, Hint, Lit, Status, Stop, poll};

/// A line of a proof, with the file's own clause numbers.
#[derive(Default)]
pub(super) struct Record {
    /// The number of the clause added; `None` for a deletion.
    pub number: Option<i64>,
    pub clause: Vec<Lit>,
    /// The hints, or the clauses deleted.
    pub named: Vec<i64>,
}

impl Record {
    /// Overwrites this record with the next one.
    pub fn read(&mut self, scanner: &mut Scanner, variables: &mut Variables) -> Result<(), Error> {
        let encoding = scanner.encoding;
        self.number = match encoding {
            Encoding::Text => Some(scanner.number()?).filter(|_| !scanner.accept(b"d")),
            Encoding::Binary if scanner.accept(b"d") => None,
            Encoding::Binary if scanner.accept(b"a") => Some(scanner.number()?),
            Encoding::Binary => return Err(scanner.expected("`a` or `d`")),
        };
        self.clause.clear();
        match self.number {
            Some(..=0) => return Err(scanner.error("the number of a clause must be positive")),
            Some(_) => scanner.clause(variables, &mut self.clause)?,
            None => {}
        }
        self.named.clear();
        while let Some(number) = scanner.item()? {
            self.named.push(number);
        }
        Ok(())
    }
}

/// Checks every step of a proof, and that one is the empty clause. Returns the number of steps.
pub fn check_lrat(bytes: &[u8], formula: &Formula, variables: &mut Variables, stop: Stop) -> Result<usize, Error> {
    let mut checker = Checker::new(formula.clauses.iter());
    let mut numbers: Vec<i64> = (1..).take(formula.clauses.len()).collect();
    let mut live: FxHashMap<i64, ClauseId> = numbers.iter().copied().zip(formula.ids()).collect();
    let mut scanner = Scanner::proof(bytes);
    let (mut record, mut hints) = (Record::default(), Vec::new());
    while scanner.peek().is_some() {
        let position = scanner.position();
        record.read(&mut scanner, variables)?;
        let Some(number) = record.number else {
            record.named.iter().filter_map(|number| live.remove(number)).for_each(|id| checker.delete(id));
            continue;
        };
        let done = Some((bytes.len() - scanner.rest().len(), bytes.len()));
        poll(&|status| stop(Status { done, ..status }), numbers.len())?;
        let invalid = |message| Error::in_proof(Some(position), format!("step {number}: {message}"));
        hints.clear();
        for &hint in &record.named {
            let id = live.get(&hint.abs()).ok_or_else(|| invalid(format!("hint {hint} names no live clause")))?;
            hints.push(Hint::new(*id, hint < 0));
        }
        if numbers.len() >= ClauseId::LIMIT {
            return Err(Error::TooLarge);
        } else if live.insert(number, ClauseId::new(numbers.len())).is_some() {
            return Err(invalid("a live clause has this number already".to_owned()));
        }
        numbers.push(number);
        checker.add(&record.clause, &hints).map_err(|flaw| invalid(flaw.describe(|id| numbers[id.index()])))?;
    }
    if !checker.is_refuted() {
        return Err(Error::in_proof(None, "the proof never adds the empty clause"));
    }
    Ok(numbers.len() - formula.clauses.len())
}
