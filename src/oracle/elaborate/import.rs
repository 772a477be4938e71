//! Takes a solver's proof of one goal into that goal's derivation, for a proof in CPC.

use rustc_hash::FxHashMap;

use crate::Options;
use crate::error::Error;
use crate::eunoia::{list, parts, symbol};
use crate::kernel::Term;
use crate::oracle::trusted::{Derivation, Goal, Line};
use crate::oracle::{Attempt, Setback, solver};
use crate::syntax::{Enclosure, Name, Reader, Sexp};

/// Derives that the goal's query implies `false`.
pub(super) fn refute_query(
    derivation: &mut Derivation<'_>,
    options: &Options,
    command: &str,
    goal: &Goal,
) -> Attempt<Line> {
    let query = solver::draft(derivation.env, std::slice::from_ref(goal))?;
    let (query, _) = query.ok_or_else(|| Setback::undecided("SMT-LIB cannot state it"))?;
    let answer = solver::proof_of(options, command, &query.text, derivation.env.kernel.budget.deadline)?;
    let (mark, env) = (derivation.env.mark(), &mut *derivation.env);
    env.kernel.commit();
    query.meanings.iter().for_each(|(name, &term)| env.bind(env.names.intern(name), term));
    let line = replay(derivation, &answer);
    derivation.env.undo(mark);
    line.map_err(|setback| match setback {
        Setback::Fatal(error) if error.is_decisive() => Setback::undecided(error.message()),
        other => other,
    })
}

fn replay(derivation: &mut Derivation<'_>, answer: &[u8]) -> Attempt<Line> {
    let (mut lines, mut last, mut assumptions) = (FxHashMap::default(), None, 0);
    for chunk in Reader::new(answer, "<answer>", &derivation.env.names, Enclosure::Dropped) {
        for command in chunk.map_err(Error::from)?.items() {
            let line = match command.head() {
                b"define" => {
                    let mut items = list(command)?;
                    items.next();
                    let (name, term) = derivation.env.definition(command, items)?;
                    derivation.env.bind(symbol(name)?, term);
                    continue;
                }
                word @ (b"assume" | b"assume-push") => {
                    assumptions += usize::from(word == b"assume");
                    let formula = derivation.env.term(parts::<3>(command, "a name and a formula")?[2])?;
                    derivation.suppose(formula)?
                }
                b"step" | b"step-pop" => step(derivation, command, &lines)?,
                _ => continue,
            };
            lines.insert(list(command)?.nth(1).and_then(Sexp::name), line);
            last = Some(line);
        }
    }
    let last = last.ok_or_else(|| Setback::undecided("the solver gave no proof"))?;
    (0..assumptions).try_fold(last, |line, _| derivation.discharge("scope", line, None))
}

fn step(derivation: &mut Derivation<'_>, command: Sexp<'_>, lines: &FxHashMap<Option<Name>, Line>) -> Attempt<Line> {
    let after = |word: &[u8]| command.list().into_iter().flatten().skip_while(|item| item.source() != word).nth(1);
    let premises = after(b":premises").and_then(Sexp::list).into_iter().flatten();
    let premises: Option<Vec<Line>> = premises.map(|name| lines.get(&name.name()).copied()).collect();
    let arguments: Vec<Term> = derivation.env.terms(after(b":args"))?;
    match (after(b":rule"), premises.as_deref(), command.head()) {
        (Some(rule), Some(premises), b"step") => derivation.derive(&rule.text(), premises, &arguments),
        (Some(rule), Some(&[premise]), _) => derivation.discharge(&rule.text(), premise, None),
        _ => Err(Setback::undecided("a step of the solver's proof cannot be read")),
    }
}
