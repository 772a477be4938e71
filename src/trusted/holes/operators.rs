//! The operators through which a signature reaches the oracle. Each gives `true` or a core only where the LRAT checker
//! has shown it, or else leaves a claim, which makes the step a hole. `false` and being stuck only mean "not shown".

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::trusted::kernel::{Bounded, Evaluated, Kernel, Operator, Term, Value, Yields, or_stuck};

pub(in crate::trusted) const OPERATORS: &[Operator] = &[
    Operator::new("kanon::core", 2, Yields::LIST, core),
    Operator::new("kanon::refute", 2, Yields::BOOL, refute),
    Operator::new("kanon::refuted_by", 5, Yields::BOOL, refuted_by),
    Operator::new("kanon::justify", 1, Yields::BOOL, justify),
];

/// The elements of a term that is a list.
fn items(kernel: &Kernel, list: Term) -> Option<Vec<Term>> {
    if kernel.terms.end(Term::CONS, list) != Term::NIL {
        return None;
    }
    Some(kernel.terms.elements(Term::CONS, list).collect())
}

fn is_formula(kernel: &mut Kernel, term: Term) -> Bounded<bool> {
    Ok(kernel.type_of(term)? == Some(Term::BOOL) && kernel.is_term(term)?)
}

/// Leaves a claim for the step to answer for. Outside a step there is no one to do so, and the call is stuck.
fn claim(kernel: &mut Kernel, formula: Term, result: Term) -> Evaluated {
    if kernel.oracle.claim(formula) { Ok(Some(result)) } else { Ok(None) }
}

fn justify(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    if !is_formula(kernel, arguments[0])? {
        return Ok(None);
    }
    claim(kernel, arguments[0], Term::TRUE)
}

/// The list of the formulas in a core, or `false` if they are satisfiable.
fn find_core(kernel: &mut Kernel, roles: Term, list: Term) -> Evaluated {
    let mut symbols = Vec::new();
    for role in or_stuck!(items(kernel, roles)) {
        symbols.push(or_stuck!(items(kernel, role)));
    }
    if symbols.len() != 7 {
        return Ok(None);
    }
    let formulas = or_stuck!(items(kernel, list));
    for &formula in &formulas {
        if !is_formula(kernel, formula)? {
            return Ok(None);
        }
    }
    let Some(refuter) = kernel.oracle.refuter.clone() else { return claim(kernel, Term::FALSE, list) };
    let given: FxHashSet<Term> = formulas.iter().copied().collect();
    let core = match kernel.oracle.known_core(roles) {
        Some(core) if core.iter().all(|formula| given.contains(formula)) => core.to_vec(),
        _ => match refuter.core(kernel, &symbols, &formulas)? {
            Ok(core) => core,
            Err(why) => {
                kernel.oracle.remark = Some(why);
                return Ok(Some(Term::FALSE));
            }
        },
    };
    let list = kernel.terms.list(&core);
    kernel.oracle.remember_core(roles, core);
    Ok(Some(list))
}

fn core(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    Ok(find_core(kernel, arguments[0], arguments[1])?.filter(|&core| core != Term::FALSE))
}

fn refute(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    Ok(find_core(kernel, arguments[0], arguments[1])?.map(|core| Term::from(core != Term::FALSE)))
}

/// Takes `or`, `not`, the atoms, the clauses, and the name of a file with a DRAT or LRAT refutation of those.
fn refuted_by(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    // Only a rule reads a file, and not a term that a proof writes.
    if !kernel.oracle.is_in_step() {
        return Ok(None);
    }
    let Some(Value::String(file)) = kernel.terms.value(arguments[4]) else { return Ok(None) };
    let file: String = or_stuck!(file.iter().map(|&code| char::from_u32(code)).collect());
    let atoms = or_stuck!(items(kernel, arguments[2]));
    let clauses = or_stuck!(items(kernel, arguments[3]));
    for &formula in atoms.iter().chain(&clauses) {
        if !is_formula(kernel, formula)? {
            return Ok(None);
        }
    }
    let dimacs = or_stuck!(dimacs(kernel, [arguments[0], arguments[1]], &atoms, &clauses)?);
    let Some(refuter) = kernel.oracle.refuter.clone() else { return claim(kernel, Term::FALSE, Term::TRUE) };
    match refuter.check_file(kernel, &dimacs, &file)? {
        Ok(()) => Ok(Some(Term::TRUE)),
        Err(why) => {
            kernel.oracle.remark = Some(why);
            Ok(Some(Term::FALSE))
        }
    }
}

/// The clauses, with each atom numbered by its place in the list. A formula that is no `or`-list is a unit.
fn dimacs(kernel: &mut Kernel, [or, not]: [Term; 2], atoms: &[Term], clauses: &[Term]) -> Bounded<Option<String>> {
    let numbers: FxHashMap<Term, usize> = atoms.iter().copied().zip(1..).collect();
    let mut text = format!("p cnf {} {}\n", atoms.len(), clauses.len());
    for &clause in clauses {
        let is_list = kernel.terms.end(or, clause) == Term::FALSE && !numbers.contains_key(&clause);
        let literals = if is_list { kernel.terms.elements(or, clause).collect() } else { vec![clause] };
        kernel.charge(8 * literals.len() as u64)?;
        for literal in literals {
            let (sign, atom) = match kernel.terms.unary(not, literal) {
                Some(atom) => ("-", atom),
                None => ("", literal),
            };
            let number = or_stuck!(numbers.get(&atom));
            write!(text, "{sign}{number} ").expect("a string takes any text");
        }
        text.push_str("0\n");
    }
    Ok(Some(text))
}
