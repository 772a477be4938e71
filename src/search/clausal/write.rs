//! Writers of the core, and of the trimmed proof as DRAT and as LRAT.

use std::io::{self, BufWriter, Write};

use super::{ClauseId, Encoding, Formula, Lit, Refutation, Summary, Trimmed, Variables};

/// The number that [`Variables::literal`] made `literal` from.
pub fn number_in_file(variables: &Variables, literal: Lit) -> i64 {
    let magnitude = variables.numbers[literal.variable()] as i64;
    if literal.is_positive() { magnitude } else { magnitude.wrapping_neg() }
}

impl Trimmed {
    /// The sizes before and after.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// Writes the clauses of the core, as DIMACS.
    pub fn write_core(&self, out: impl Write) -> io::Result<()> {
        let clauses = self.refutation.core.iter().map(|&id| self.formula.clause(id));
        Printer::new(out, Encoding::Text, &|literal| number_in_file(&self.variables, literal)).dimacs(clauses)
    }

    /// Writes a DRAT proof that refutes the core.
    pub fn write_drat(&self, out: impl Write, encoding: Encoding) -> io::Result<()> {
        Printer::new(out, encoding, &|literal| number_in_file(&self.variables, literal))
            .drat(&self.formula, &self.refutation)
    }

    /// Writes an LRAT proof that refutes the whole formula, by whose order it numbers the clauses.
    pub fn write_lrat(&self, out: impl Write, encoding: Encoding) -> io::Result<()> {
        let name = |literal| number_in_file(&self.variables, literal);
        let mut printer = Printer::new(out, encoding, &name);
        let mut deletions = self.refutation.unused.as_slice();
        for step in self.refutation.steps() {
            if !deletions.is_empty() {
                if encoding == Encoding::Text {
                    printer.number(step.id.number() - 1)?;
                }
                printer.tag(b'd')?;
                printer.list(deletions.iter().copied().map(ClauseId::number), b'\n')?;
            }
            printer.tag(b'a')?;
            printer.number(step.id.number())?;
            printer.clause(step.clause, b' ')?;
            let hints = step.hints.iter().map(|hint| hint.clause().number() * if hint.is_candidate() { -1 } else { 1 });
            printer.list(hints, b'\n')?;
            deletions = step.deletions;
        }
        printer.out.flush()
    }
}

/// Writes a formula with some axioms as DIMACS, and their refutation as DRAT. The theory lemmas of
/// `refutation` must be among the clauses that are `derived` from the axioms. `name` gives the number of a literal.
pub fn write_joined<'a>(
    (formula, refutation): (&'a Formula, &'a Refutation),
    [axioms, derived]: [impl Iterator<Item = &'a [Lit]> + Clone; 2],
    name: &dyn Fn(Lit) -> i64,
    cnf: impl Write,
    drat: impl Write,
) -> io::Result<()> {
    Printer::new(cnf, Encoding::Text, name).dimacs(formula.ids().map(|id| formula.clause(id)).chain(axioms.clone()))?;
    let mut printer = Printer::new(drat, Encoding::Text, name);
    // The refutation gets a copy of each lemma, to delete when it is done. All else would be in the way of RAT steps.
    let lemmas = refutation.lemmas.iter().map(Vec::as_slice);
    derived.clone().chain(lemmas).try_for_each(|clause| printer.record(b'a', clause))?;
    let unused = refutation.unused.iter().map(|&id| formula.clause(id));
    printer.delete(axioms.chain(derived).chain(unused))?;
    printer.drat(formula, refutation)
}

struct Printer<'a, W: Write> {
    out: BufWriter<W>,
    encoding: Encoding,
    name: &'a dyn Fn(Lit) -> i64,
}

impl<'a, W: Write> Printer<'a, W> {
    fn new(out: W, encoding: Encoding, name: &'a dyn Fn(Lit) -> i64) -> Self {
        Self { out: BufWriter::new(out), encoding, name }
    }

    fn dimacs<'c>(mut self, mut clauses: impl Iterator<Item = &'c [Lit]> + Clone) -> io::Result<()> {
        let greatest = clauses.clone().flatten().map(|&literal| (self.name)(literal).abs()).max();
        writeln!(self.out, "p cnf {} {}", greatest.unwrap_or(0), clauses.clone().count())?;
        clauses.try_for_each(|clause| self.clause(clause, b'\n'))?;
        self.out.flush()
    }

    fn drat(mut self, formula: &Formula, refutation: &Refutation) -> io::Result<()> {
        for step in refutation.steps() {
            self.record(b'a', step.clause)?;
            if step.clause.is_empty() {
                break;
            }
            self.delete(step.deletions.iter().map(|&id| refutation.clause(formula, id)))?;
        }
        self.out.flush()
    }

    /// Leaves the units: checkers differ on what the deletion of one means.
    fn delete<'c>(&mut self, clauses: impl Iterator<Item = &'c [Lit]>) -> io::Result<()> {
        clauses.filter(|clause| clause.len() > 1).try_for_each(|clause| self.record(b'd', clause))
    }

    fn record(&mut self, tag: u8, clause: &[Lit]) -> io::Result<()> {
        self.tag(tag)?;
        self.clause(clause, b'\n')
    }

    fn clause(&mut self, clause: &[Lit], separator: u8) -> io::Result<()> {
        self.list(clause.iter().copied().map(self.name), separator)
    }

    fn tag(&mut self, tag: u8) -> io::Result<()> {
        match self.encoding {
            Encoding::Binary => self.out.write_all(&[tag]),
            Encoding::Text if tag == b'a' => Ok(()),
            Encoding::Text => self.out.write_all(&[tag, b' ']),
        }
    }

    fn number(&mut self, number: i64) -> io::Result<()> {
        if self.encoding == Encoding::Text {
            return write!(self.out, "{number} ");
        }
        let mut code = number.unsigned_abs() << 1 | u64::from(number < 0);
        while code >= 0x80 {
            self.out.write_all(&[code as u8 | 0x80])?;
            code >>= 7;
        }
        self.out.write_all(&[code as u8])
    }

    /// Writes the numbers and a 0, which in text is followed by `separator`.
    fn list(&mut self, mut numbers: impl Iterator<Item = i64>, separator: u8) -> io::Result<()> {
        numbers.try_for_each(|number| self.number(number))?;
        match self.encoding {
            Encoding::Text => self.out.write_all(&[b'0', separator]),
            Encoding::Binary => self.out.write_all(&[0]),
        }
    }
}
