//! LRAT, in text and in binary. Each step goes to the checker as it is read.

use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::{ClausalError, ClauseId, Encoding, Formula, Hint, Lit, Progress, Scanner, Stop, Variables, poll};

/// A line of a proof, with the file's own clause numbers.
#[derive(Default)]
pub struct LratRecord {
    /// The number of the clause added; `None` for a deletion.
    pub number: Option<i64>,
    pub clause: Vec<Lit>,
    /// The hints, or the clauses deleted.
    pub named: Vec<i64>,
}

impl LratRecord {
    /// Overwrites this record with the next one.
    pub fn read(&mut self, scanner: &mut Scanner, variables: &mut Variables) -> Result<(), ClausalError> {
        let encoding = scanner.encoding;
        self.number = match encoding {
            Encoding::Text => {
                let number = scanner.number()?;
                if scanner.accept(b"d") { None } else { Some(number) }
            }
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

/// Has a checker take every step of a proof. Returns the number of steps too.
pub(super) fn check(
    bytes: &[u8],
    formula: &Formula,
    variables: &mut Variables,
    stop: Stop,
) -> Result<(Checker, usize), ClausalError> {
    let mut checker = Checker::new(formula.clauses.iter().map(Some));
    // What the file calls each of the checker's clauses, and the reverse for those that are live.
    let mut numbers: Vec<i64> = (1..).take(formula.clauses.len()).collect();
    let mut live: FxHashMap<i64, ClauseId> = numbers.iter().copied().zip(formula.ids()).collect();
    let mut scanner = Scanner::proof(bytes);
    let mut record = LratRecord::default();
    let mut hints = Vec::new();
    while scanner.has_record() {
        let position = scanner.position();
        match record.read(&mut scanner, variables) {
            // A solver may be stopped, or go on talking, once it has its refutation.
            Err(_) if numbers.len() > formula.len() && checker.has_empty_clause() => break,
            outcome => outcome?,
        }
        let Some(number) = record.number else {
            for number in &record.named {
                if let Some(id) = live.remove(number) {
                    checker.delete(id);
                }
            }
            continue;
        };
        let done = Some((bytes.len() - scanner.rest().len(), bytes.len()));
        poll(&|progress| stop(Progress { done, ..progress }), numbers.len())?;
        let invalid = |message| ClausalError::in_proof(Some(position), format!("step {number}: {message}"));
        hints.clear();
        for &hint in &record.named {
            let id = live.get(&hint.abs()).ok_or_else(|| invalid(format!("hint {hint} names no live clause")))?;
            hints.push(Hint::new(*id, hint < 0));
        }
        if numbers.len() >= ClauseId::LIMIT {
            return Err(ClausalError::TooLarge);
        } else if live.insert(number, ClauseId::new(numbers.len())).is_some() {
            return Err(invalid("a live clause has this number already".to_owned()));
        }
        numbers.push(number);
        checker.add(&record.clause, &hints).map_err(|flaw| invalid(flaw.describe(|id| numbers[id.index()])))?;
    }
    Ok((checker, numbers.len() - formula.len()))
}
