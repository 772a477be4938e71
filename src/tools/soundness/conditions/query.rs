//! Asks, in SMT-LIB, whether one of some steps is wrong.

use super::smt::fill;
use crate::search::notation::{Writer, portable};
use crate::tools::soundness::instance::Claim;
use crate::tools::soundness::script::{Notation, Script};
use crate::tools::soundness::semantics::{Meaning, Sort, World};
use crate::trusted::eunoia::{Builder, Symbols};
use crate::trusted::kernel::{Kind, Term};

/// The longest text of one term.
const LONGEST: usize = 1 << 20;
/// How often the meaning of a symbol may lead to another.
const DEEPEST: u32 = 8;

/// A script that is satisfiable if in one of the steps the premises can hold and the conclusion fail.
pub(crate) fn query(
    world: &mut World,
    symbols: &Symbols,
    notation: &Notation,
    claims: &[Claim],
) -> Result<String, String> {
    let roots: Vec<Term> =
        claims.iter().flat_map(|claim| claim.premises.iter().copied().chain([claim.conclusion])).collect();
    let script = Script::without_definitions(&mut world.kernel, notation, &roots);
    let mut speller = Speller { world, symbols, writer: Writer { names: script.names.clone(), prefix: None } };
    speller.spell_all(&roots, DEEPEST)?;
    let functions = [script.constants, script.variables].concat();
    let builder = &mut Builder { kernel: &mut speller.world.kernel, symbols };
    let preamble = speller.writer.preamble(builder, &script.sorts, &script.datatypes, &functions);
    let mut text = preamble.ok().flatten().ok_or("SMT-LIB cannot state it")?;
    text += "(assert (or false";
    for claim in claims {
        let premises: String =
            speller.write_all(&claim.premises)?.iter().map(|premise| format!(" {premise}")).collect();
        text += &format!("\n  (and true{premises} (not {}))", speller.write(claim.conclusion)?);
    }
    Ok(text + "))\n(check-sat)\n")
}

struct Speller<'a> {
    world: &'a mut World,
    symbols: &'a Symbols,
    writer: Writer,
}

impl Speller<'_> {
    fn write(&mut self, term: Term) -> Result<String, String> {
        let is_sort = self.world.type_of(term) == Some(Term::TYPE);
        self.world.kernel.commit();
        let builder = &mut Builder { kernel: &mut self.world.kernel, symbols: self.symbols };
        let text = if is_sort { self.writer.sort(builder, term) } else { self.writer.term(builder, term) };
        text.ok().flatten().filter(|text| text.len() <= LONGEST).ok_or_else(|| "SMT-LIB cannot state it".into())
    }

    fn write_all(&mut self, terms: &[Term]) -> Result<Vec<String>, String> {
        terms.iter().map(|&term| self.write(term)).collect()
    }

    fn spell_all(&mut self, roots: &[Term], depth: u32) -> Result<(), String> {
        let mut parts = self.world.kernel.terms.subterms(roots, |part| !self.writer.names.contains_key(&part));
        parts.sort_unstable();
        parts.into_iter().try_for_each(|part| self.spell(part, depth))
    }

    /// Gives the writer the text of a term that it would not write as solvers read it. Its parts come first.
    fn spell(&mut self, term: Term, depth: u32) -> Result<(), String> {
        let (head, arguments) = self.world.kernel.terms.spine(term);
        let meaning = self.world.meaning(head);
        if self.world.kernel.terms.kind(head) != Kind::Constant
            || self.world.is_own(head)
            || arguments.len() != meaning.arity()
        {
            return Ok(());
        }
        let name = self.world.kernel.name(head).unwrap_or_default().to_owned();
        let subject = arguments.first().and_then(|&first| self.world.type_of(first)).and_then(|ty| self.world.sort(ty));
        let is_internal = name.starts_with('@') && name != "@bit" || name.starts_with("int.");
        let folded = if is_internal { self.world.fold(term).unwrap_or(term) } else { term };
        let spelling = portable(&name);
        let text = match (meaning, name.as_str(), subject, spelling) {
            (Meaning::Program { program, .. }, ..) => {
                let meant =
                    self.world.kernel.call(program, &[term]).ok().filter(|&t| self.world.kernel.terms.is_value(t));

                let meant = meant
                    .filter(|_| depth > 0)
                    .ok_or_else(|| format!("the meaning of `{name}` is no term of SMT-LIB"))?;
                self.spell_all(&[meant], depth - 1)?;
                self.write(meant)?
            }

            _ if folded != term => self.write(folded)?,
            (.., Some(spelling)) => fill(spelling, &self.write_all(&arguments)?),
            (_, "to_real", Some(Sort::Real), _) => self.write(arguments[0])?,
            (_, _, Some(Sort::Sequence(_)), _) if name.starts_with("str.") => {
                format!("(seq.{} {})", name[4..].replace("substr", "extract"), self.write_all(&arguments)?.join(" "))
            }
            _ if name.starts_with('@') && is_internal => return Err(format!("SMT-LIB has no `{name}`")),
            _ => return Ok(()),
        };
        self.writer.names.insert(term, text);
        Ok(())
    }
}
