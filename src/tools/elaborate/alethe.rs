//! Writes Alethe that Carcara reads too.

use std::io::Write;

use super::{Scribe, Steps, attribute};
use crate::search::notation::Writer;
use crate::trusted::eunoia::Env;
use crate::trusted::holes::{Attempt, Unproved};
use crate::trusted::holes::{Entry, Line, symbol};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Sexp;

pub(super) struct Alethe {
    out: Vec<u8>,
    writer: Writer,
}

impl Alethe {
    pub(super) fn new(env: &Env) -> Alethe {
        // These are Alethe's names for two symbols that the signature declares under CPC's.
        let names = ["@bbterm", "@bit_of"].map(|name| (symbol(&env.symbols, name), name.to_owned()));
        Alethe { out: Vec::new(), writer: Writer { names: names.into_iter().collect(), prefix: None } }
    }

    fn terms(&mut self, env: &mut Env, terms: &[Term]) -> Attempt<Vec<String>> {
        let text = |&term: &Term| {
            self.writer.term(&mut env.builder(), term)?.ok_or_else(|| Unproved::undecided("SMT-LIB cannot state it"))
        };
        terms.iter().map(text).collect()
    }

    /// The premises and arguments that a step is written with. One that rests on an inner rule names that rule, and
    /// has its arguments and the clauses of its premises.
    fn operands(
        &mut self,
        env: &mut Env,
        steps: &Steps,
        premises: &[Line],
        arguments: &[Term],
    ) -> Attempt<(Vec<Line>, Vec<String>)> {
        let first = premises.first().map(|line| &steps.lines[line.0]).filter(|line| is_inner(env, line.0));
        let Some((_, Entry::Step { rule, premises, arguments, .. })) = first else {
            return Ok((premises.to_vec(), self.terms(env, arguments)?));
        };
        let clause = |literal: &Line| match &steps.lines[literal.0].1 {
            Entry::Step { premises, .. } => premises[0],
            _ => *literal,
        };
        let name = format!("\"{}\"", env.rules.info(*rule).name);
        Ok((premises.iter().map(clause).collect(), [vec![name], self.terms(env, arguments)?].concat()))
    }

    fn steps(&mut self, env: &mut Env, steps: &Steps) -> Attempt<()> {
        let closes = |position: &usize| matches!(steps.lines[*position].1, Entry::Step { discharges: true, .. });
        // No prover nests one subproof in another.
        let mut assumption = None;
        for (position, ((clause, entry), name)) in steps.lines.iter().zip(&steps.names).enumerate() {
            if matches!(entry, Entry::Premise) || is_inner(env, *clause) {
                continue;
            }
            let literals: Vec<Term> = env.kernel.terms.elements(symbol(&env.symbols, "or"), *clause).collect();
            let literals: String = self.terms(env, &literals)?.iter().map(|literal| format!(" {literal}")).collect();
            let _ = match entry {
                Entry::Step { rule, discharges: true, .. } => {
                    let discharged = attribute("discharge", assumption.take().into_iter().collect());
                    writeln!(self.out, "(step {name} (cl{literals}) :rule {}{discharged})", env.rules.info(*rule).name)
                }
                Entry::Step { rule, premises, arguments, .. } => {
                    let (premises, arguments) = self.operands(env, steps, premises, arguments)?;
                    let (premises, arguments) = (steps.premises(&premises), attribute("args", arguments));
                    writeln!(
                        self.out,
                        "(step {name} (cl{literals}) :rule {}{premises}{arguments})",
                        env.rules.info(*rule).name
                    )
                }
                _ => {
                    let end = (position..steps.lines.len()).find(closes).unwrap_or(position);
                    assumption = Some(name.clone());
                    writeln!(self.out, "(anchor :step {})\n(assume {name}{literals})", steps.names[end])
                }
            };
        }
        Ok(())
    }
}

/// Whether a line is an equation and no clause: a premise or the conclusion of a rule that another names.
fn is_inner(env: &Env, formula: Term) -> bool {
    env.kernel.terms.binary(symbol(&env.symbols, "="), formula).is_some()
}

impl Scribe for Alethe {
    fn keep(&mut self, _: &mut Env, command: Sexp<'_>) {
        self.out.extend(command.source().iter().chain(b"\n"));
    }

    /// Later steps may use the names that a step gives to terms.
    fn salvage(&mut self, command: Sexp<'_>, fresh: &str) {
        let (mut pending, mut count) = (vec![command], 0);
        while let Some(part) = pending.pop() {
            let items: Vec<Sexp<'_>> = part.list().into_iter().flatten().collect();
            match items.windows(2).find(|pair| part.head() == b"!" && pair[0].source() == b":named") {
                Some(pair) => {
                    count += 1;
                    let [term, name] = [part, pair[1]].map(|at| String::from_utf8_lossy(at.source()));
                    let _ = writeln!(self.out, "(step {fresh}n{count} (cl (= {term} {name})) :rule eq_reflexive)");
                }
                None => pending.extend(items.into_iter().rev()),
            }
        }
    }

    fn write(&mut self, env: &mut Env, steps: &Steps, fresh: &str) -> Attempt<()> {
        let (length, prefix) = (self.out.len(), format!("{fresh}t"));
        self.writer.prefix = Some(prefix.clone());
        self.steps(env, steps).inspect_err(|_| {
            self.out.truncate(length);
            self.writer.names.retain(|_, name| !name.starts_with(&prefix));
        })
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        self.out
    }
}
