//! Writes the terms of a failed step: in full where that is short, and otherwise with the proof's own names for their
//! deeper parts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::notation::{Printer, quoted};
use crate::trusted::eunoia::{Builder, Layer, Symbols};
use crate::trusted::kernel::{Kernel, Term};

/// The most characters of a term that is written in full.
const WIDTH: usize = 160;
/// The most levels of a longer term that are written in spite of their names.
const DEEPEST: usize = 6;

pub(super) struct StepTerms<'a> {
    pub(super) kernel: &'a mut Kernel,
    symbols: &'a Symbols,
    /// The step's premises, arguments and conclusion.
    roots: Vec<Term>,
    /// The proof's names for their subterms. To find them takes a look at every name, so it waits for a long term.
    names: Option<FxHashMap<Term, String>>,
}

impl<'a> StepTerms<'a> {
    pub(super) fn new(builder: Builder<'a>, roots: Vec<Term>) -> StepTerms<'a> {
        StepTerms { kernel: builder.kernel, symbols: builder.symbols, roots, names: None }
    }

    pub(super) fn show(&mut self, term: Term) -> String {
        let fits = |text: &str| text.len() <= WIDTH && !text.contains("...");
        let mut text = Printer::brief(self.kernel).print(term);
        if fits(&text) {
            return text;
        }
        let names = self.names.take().unwrap_or_else(|| self.shared_names());
        let mut printer = Printer::brief(self.kernel);
        printer.names = names;
        for unfolded in (1..=DEEPEST).rev() {
            printer.unfolded = unfolded;
            text = printer.print(term);
            if fits(&text) {
                break;
            }
        }
        self.names = Some(printer.names);
        text
    }

    fn shared_names(&self) -> FxHashMap<Term, String> {
        let terms = &self.kernel.terms;
        let parts: FxHashSet<Term> =
            terms.subterms(&self.roots, |part| terms.kind(part).is_compound()).into_iter().collect();
        let mut names = FxHashMap::<Term, String>::default();
        self.symbols.names.for_each(|name, spelling| {
            if let Some(term) = self.symbols.meanings_in(Layer::Proof, name).next()
                && parts.contains(&term)
            {
                // Of several names, the choice must not depend on the order of the table.
                let text = quoted(&String::from_utf8_lossy(spelling));
                if names.get(&term).is_none_or(|other| text < *other) {
                    names.insert(term, text);
                }
            }
        });
        names
    }
}
