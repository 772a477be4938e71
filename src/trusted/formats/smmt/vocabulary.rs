//! The symbols of `vocabulary.eo`, in which the reader of GNF and the signature talk to each other.

use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::Term;

pub(super) struct GnfSymbols {
    pub int_sort: Term,
    pub graph_sort: Term,
    pub vector_sort: Term,
    pub not: Term,
    pub or: Term,
    pub atom: Term,
    pub variable: Term,
    pub auxiliary: Term,
    pub input: Term,
    pub gate: Term,
    /// The output, then the inputs.
    pub pins: [Term; 4],
    pub bits: Term,
    pub no_bits: Term,
    pub arc: Term,
    pub find_flow: Term,
    pub find_cut: Term,
    pub edge: Term,
    pub vertex: Term,
    pub graph: Term,
}

impl GnfSymbols {
    pub fn of(env: &Env) -> Result<GnfSymbols> {
        let symbol = |name: &str| {
            env.symbols.theory_symbol(name).ok_or_else(|| {
                Error::new(ErrorKind::Signature, format!("the signature does not declare `{name}`"))
                    .note("note", "one for monotonic theories includes smmt/vocabulary.eo")
            })
        };
        Ok(GnfSymbols {
            int_sort: symbol("Int")?,
            graph_sort: symbol("Graph")?,
            vector_sort: symbol("Vector")?,
            not: symbol("not")?,
            or: symbol("or")?,
            atom: symbol("atom")?,
            variable: symbol("variable")?,
            auxiliary: symbol("auxiliary")?,
            input: symbol("input")?,
            gate: symbol("gate")?,
            pins: [symbol("pin.out")?, symbol("pin.x")?, symbol("pin.y")?, symbol("pin.z")?],
            bits: symbol("bits")?,
            no_bits: symbol("no_bits")?,
            arc: symbol("arc")?,
            find_flow: symbol("find_flow")?,
            find_cut: symbol("find_cut")?,
            edge: symbol("edge")?,
            vertex: symbol("vertex")?,
            graph: symbol("graph")?,
        })
    }
}
