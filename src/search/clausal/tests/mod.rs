//! Tests through the module's entry points.

mod long;
mod properties;
mod reading;
mod steps;
mod theory;

use super::*;
use crate::search::Trimming;
use crate::trusted::clausal::{FileKind, verify};
use crate::trusted::input::{Input, Opened};

const NEVER: Stop = &|_| false;

/// Every clause over two variables.
const SQUARE: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

type Clauses = Vec<Vec<i64>>;

fn opened(proof: &[u8]) -> Opened {
    Input::bytes("proof", proof).open().unwrap()
}

fn files(proof: &[u8], formula: &[u8], lemmas: Option<&[u8]>) -> Result<DratFiles, Error> {
    DratFiles::read(opened(proof), formula, lemmas, &mut Vec::new(), NEVER)
}

fn check(proof: &[u8], formula: &[u8], stop: Stop) -> Result<(), Error> {
    verify(opened(proof), formula, &Trimming::new(&Default::default(), Default::default()), stop)
}

fn trim(proof: &[u8], formula: &[u8], lemmas: Option<&[u8]>, priority: Priority, stop: Stop) -> Result<Trimmed, Error> {
    files(proof, formula, lemmas)?.trim(priority.into(), stop)
}

/// `valid`, or the message of the error.
fn verdict(proof: impl AsRef<[u8]>, formula: impl AsRef<[u8]>) -> String {
    check(proof.as_ref(), formula.as_ref(), NEVER).map_or_else(|error| error.to_string(), |_| "valid".to_owned())
}

fn line(numbers: &[i64]) -> String {
    numbers.iter().map(|number| format!("{number} ")).chain(["0\n".to_owned()]).collect()
}

fn dimacs(clauses: &[Vec<i64>]) -> String {
    let greatest = clauses.iter().flatten().map(|number| number.abs()).max().unwrap_or(0);
    format!("p cnf {greatest} {}\n{}", clauses.len(), clauses.iter().map(|clause| line(clause)).collect::<String>())
}

/// The literals with these numbers, where variable 0 is written 1.
fn literals(numbers: &[i64]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::new(number.unsigned_abs() as usize - 1, number > 0)).collect()
}

fn formula(clauses: &[Vec<i64>], lemmas: &[Vec<i64>]) -> Formula {
    let mut formula = Formula::default();
    lemmas.iter().for_each(|lemma| formula.add(&literals(lemma), true));
    clauses.iter().for_each(|clause| formula.add(&literals(clause), false));
    formula
}

/// One pigeon more than there are holes.
fn pigeons(holes: i64) -> Clauses {
    let sits = |pigeon, hole| pigeon * holes + hole + 1;
    let mut clauses: Clauses = (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()).collect();
    for hole in 0..holes {
        for pigeon in 0..=holes {
            clauses.extend((0..pigeon).map(|other| vec![-sits(pigeon, hole), -sits(other, hole)]));
        }
    }
    clauses
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}
