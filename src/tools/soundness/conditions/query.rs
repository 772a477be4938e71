//! Asks, in SMT-LIB, whether one of some steps is wrong.

use super::type_of;
use crate::search::notation::Writer;
use crate::tools::soundness::instance::Claim;
use crate::tools::soundness::script::{Notation, Script};
use crate::tools::soundness::semantics::{Meaning, Sort, World};
use crate::trusted::eunoia::{Builder, Symbols};
use crate::trusted::kernel::{Kind, Term};

/// The longest text of one term.
const LONGEST: usize = 1 << 20;
/// How often the meaning of a symbol may lead to another.
const DEEPEST: u32 = 8;

/// What is written for the symbols that only cvc5's proofs have, or that not every solver knows. `{0}` is the first
/// argument.
const SPELLINGS: &[(&str, &str)] = &[
    ("div_total", "(ite (= {1} 0) 0 (div {0} {1}))"),
    ("mod_total", "(ite (= {1} 0) {0} (mod {0} {1}))"),
    ("/_total", "(ite (= {1} (- {1} {1})) 0.0 (/ {0} {1}))"),
    ("@div_by_zero", "(/ {0} 0.0)"),
    ("@int_div_by_zero", "(div {0} 0)"),
    ("@mod_by_zero", "(mod {0} 0)"),
    ("@bv", "((_ int2bv {1}) {0})"),
    ("int_to_bv", "((_ int2bv {0}) {1})"),
    ("ubv_to_int", "(bv2nat {0})"),
    ("bvite", "(ite (= {0} #b1) {1} {2})"),
    ("bvultbv", "(ite (bvult {0} {1}) #b1 #b0)"),
    ("bvsltbv", "(ite (bvslt {0} {1}) #b1 #b0)"),
    ("@purify", "{0}"),
    ("is", "((_ is {0}) {1})"),
    ("update", "((_ update {0}) {1} {2})"),
];

/// Whether a solver needs the symbol's integer arguments to be numerals, though its type does not say so.
pub(super) fn takes_numerals(name: &str) -> bool {
    matches!(name, "rotate_left" | "rotate_right" | "@bit" | "divisible" | "re.loop" | "re.^" | "int.pow2" | "int.log2")
}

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
    let mut text = format!("(set-logic ALL)\n{}", script.sort_declarations(&mut speller.world.kernel));
    for &constant in script.constants.iter().chain(&script.variables) {
        let ty = type_of(&mut speller.world.kernel, constant);
        let (domains, range) = speller.world.kernel.domains_and_range(ty);
        let (domains, range) = (speller.write_all(&domains)?.join(" "), speller.write(range)?);
        text += &format!("(declare-fun {} ({domains}) {range})\n", script.names[&constant]);
    }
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
        let spelling = SPELLINGS.iter().find(|(other, _)| *other == name);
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
            (.., Some((_, spelling))) => {
                let fill = |text: String, (i, argument): (usize, &String)| text.replace(&format!("{{{i}}}"), argument);
                self.write_all(&arguments)?.iter().enumerate().fold(spelling.to_string(), fill)
            }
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
