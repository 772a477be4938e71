//! `declare-datatype` and `declare-datatypes`, for Eunoia and for SMT-LIB.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{annotated_type, declare_symbol, sort_type, unbound};
use super::positivity::find_negative_recursion;
use super::terms::read_type;
use super::{Env, count, list, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, Kind, Term};
use crate::trusted::syntax::{Items, Name, Sexp};

/// Reads a sort in the notation of the file at hand.
pub(crate) type SortReader = fn(&mut Env, Sexp<'_>) -> Result<Term>;

#[derive(Clone, Default)]
pub(super) struct Datatypes {
    pub(super) by_sort: FxHashMap<Term, Datatype>,
    /// The parameters that reach a place that is not strictly positive.
    pub(super) negative_parameters: FxHashSet<Term>,
}

#[derive(Clone)]
pub(super) struct Datatype {
    pub(super) parameters: Vec<Term>,
    constructors: Vec<Constructor>,
    /// The names that the declaration bound, other than the sort's.
    symbols: Vec<(Name, Term)>,
}

impl Datatype {
    /// The sorts of all its constructors' fields.
    pub(super) fn fields(&self) -> impl Iterator<Item = Term> {
        self.constructors.iter().flat_map(|constructor| &constructor.fields).map(|&(_, sort)| sort)
    }
}

#[derive(Clone, PartialEq)]
struct Constructor {
    name: (Name, String),
    fields: Vec<((Name, String), Term)>,
}

/// One datatype as it is written.
pub(crate) struct Written<'a> {
    pub(crate) name: Sexp<'a>,
    pub(crate) parameters: Vec<Sexp<'a>>,
    pub(crate) constructors: Items<'a>,
}

pub(crate) fn written(command: Sexp<'_>) -> Result<Vec<Written<'_>>> {
    let [word, names, bodies] = parts(command, "the datatypes' names, then their constructors")?;
    let single = word.source() == b"declare-datatype";
    let (names, bodies) = if single { (names.alone(), bodies.alone()) } else { (list(names)?, list(bodies)?) };
    if names.clone().count() != bodies.clone().count() || names.peek().is_none() {
        return Err(Error::expected(command, "one list of constructors for each datatype"));
    }
    let mut all = Vec::new();
    for (head, body) in names.zip(bodies) {
        let (parameters, constructors) = if body.head() == b"par" {
            let [_, parameters, constructors] = parts(body, "(par (NAMES) (CONSTRUCTORS))")?;
            (list(parameters)?.collect(), constructors)
        } else {
            (Vec::new(), body)
        };
        let name = if single {
            head
        } else {
            let [name, arity] = parts(head, "a name and an arity")?;
            if count(arity)? as usize != parameters.len() {
                return Err(Error::malformed(head, "the arity is not the number of the datatype's parameters"));
            }
            name
        };
        all.push(Written { name, parameters, constructors: list(constructors)? });
    }
    Ok(all)
}

fn spelled(at: Sexp<'_>) -> Result<(Name, String)> {
    Ok((symbol(at)?, at.text().into_owned()))
}

/// Declares the sorts, constructors and selectors. Outside a signature, each sort must recur only strictly
/// positively, and have a finite value.
pub(crate) fn declare_datatypes(env: &mut Env, command: Sexp<'_>, sort_reader: SortReader) -> Result<()> {
    let all = written(command)?;
    let mut sorts = Vec::new();
    for datatype in &all {
        let ty = sort_type(env, datatype.name, datatype.parameters.len() as u32)?;
        sorts.push(declare_symbol(env, datatype.name, ty)?);
    }
    for (datatype, &sort) in all.iter().zip(&sorts) {
        let parameters: Vec<Term> =
            datatype.parameters.iter().map(|at| env.kernel.parameter(&at.text(), Term::TYPE)).collect();
        let constructors = read_constructors(env, datatype, &parameters, sort_reader)?;
        let symbols = declare_constructors(env, sort, &parameters, &constructors);
        env.datatypes.by_sort.insert(sort, Datatype { parameters, constructors, symbols });
    }
    if let Some(sort) = find_negative_recursion(env, &sorts)?
        && !env.in_signature
    {
        let message = format!("the datatype `{}` recurs in a place that is not strictly positive", env.show(sort));
        let note = "it cannot be left of `->`, an array's index, or an argument of a sort that may put it there";
        return Err(Error::malformed(command, message).note("note", note));
    }
    if !env.in_signature && !well_founded(env, &sorts)? {
        return Err(Error::malformed(command, "a datatype here has no finite value"));
    }
    sorts.iter().for_each(|&sort| bind_constructors(env, sort));
    Ok(())
}

/// Accepts a declaration only if it says again what an earlier one said.
pub(crate) fn repeat_datatypes(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let differs =
        |at: Sexp<'_>| Error::rejected(command, format!("the problem does not declare `{}` like this", at.text()));
    let (all, mut sorts) = (written(command)?, Vec::new());
    for datatype in &all {
        let name = symbol(datatype.name)?;
        let sort = env
            .symbols
            .meanings(name)
            .find(|sort| env.datatypes.by_sort.contains_key(sort))
            .ok_or_else(|| differs(datatype.name))?;
        env.symbols.bind(name, sort);
        sorts.push(sort);
    }
    for (datatype, sort) in all.iter().zip(&sorts) {
        let parameters = env.datatypes.by_sort[sort].parameters.clone();
        if parameters.len() != datatype.parameters.len()
            || read_constructors(env, datatype, &parameters, read_sort)? != env.datatypes.by_sort[sort].constructors
        {
            return Err(differs(datatype.name));
        }
    }
    sorts.iter().for_each(|&sort| bind_constructors(env, sort));
    Ok(())
}

/// A sort in Eunoia's notation.
pub(crate) fn read_sort(env: &mut Env, at: Sexp<'_>) -> Result<Term> {
    read_type(env, at, true)
}

fn bind_constructors(env: &mut Env, sort: Term) {
    for (name, term) in env.datatypes.by_sort[&sort].symbols.clone() {
        if env.symbols.meaning(name) != Some(term) {
            env.symbols.bind(name, term);
        }
    }
}

fn read_constructors(
    env: &mut Env,
    datatype: &Written<'_>,
    parameters: &[Term],
    sort_reader: SortReader,
) -> Result<Vec<Constructor>> {
    env.scoped(|env| {
        for (&name, &parameter) in datatype.parameters.iter().zip(parameters) {
            env.symbols.bind(symbol(name)?, parameter);
        }
        let (mut constructors, mut seen) = (Vec::new(), FxHashSet::default());
        for at in datatype.constructors.clone() {
            let mut items = at.list().unwrap_or(at.alone());
            let name = spelled(items.next().ok_or_else(|| Error::expected(at, "a constructor"))?)?;
            let mut fields = Vec::new();
            for field in items {
                let [selector, sort] = parts(field, "a selector and its sort")?;
                fields.push((spelled(selector)?, sort_reader(env, sort)?));
            }
            let mut keys = fields.iter().map(|((selector, _), _)| (*selector, true)).chain([(name.0, false)]);
            if !keys.all(|key| seen.insert(key)) && !env.in_signature {
                return Err(Error::malformed(at, "a datatype cannot have a constructor or a selector twice"));
            }
            constructors.push(Constructor { name, fields });
        }
        Ok(constructors)
    })
}

fn declare_constructors(
    env: &mut Env,
    sort: Term,
    parameters: &[Term],
    constructors: &[Constructor],
) -> Vec<(Name, Term)> {
    let instance = env.kernel.terms.apply_all(sort, parameters);
    let (mut symbols, mut all) = (Vec::new(), Vec::new());
    for Constructor { name, fields } in constructors {
        let mut selectors = Vec::new();
        for ((key, text), field) in fields {
            let ty = env.kernel.terms.arrows(&[instance], *field);
            selectors.push(env.kernel.declare(text, ty));
            symbols.extend(selectors.last().map(|&selector| (*key, selector)));
        }
        let domains: Vec<Term> = fields.iter().map(|&(_, field)| field).collect();
        let (ty, ambiguous) = (env.kernel.terms.arrows(&domains, instance), unbound(env, &domains, instance).is_some());
        let ty = if ambiguous { annotated_type(env, instance, ty) } else { ty };
        let (constructor, selectors) = (env.kernel.declare(&name.1, ty), env.kernel.terms.list(&selectors));
        env.kernel.set_attribute(constructor, Attribute::Constructor { selectors, ambiguous });
        symbols.push((name.0, constructor));
        all.push(constructor);
    }
    let all = env.kernel.terms.list(&all);
    env.kernel.set_attribute(sort, Attribute::Datatype(all));
    symbols
}

/// Whether each of these mutually recursive sorts has a value. In doubt it has none.
fn well_founded(env: &mut Env, sorts: &[Term]) -> Result<bool> {
    let mut empty: FxHashSet<Term> = sorts.iter().copied().collect();
    loop {
        let (before, terms) = (empty.len(), &env.kernel.terms);
        for sort in sorts {
            let inhabited = |&(_, field): &(_, Term)| {
                let needed = terms.subterms(&[field], |part| !has_constant(env, part, &empty));
                !needed.iter().any(|part| empty.contains(part))
            };
            if env.datatypes.by_sort[sort]
                .constructors
                .iter()
                .any(|constructor| constructor.fields.iter().all(inhabited))
            {
                empty.remove(sort);
            }
        }
        env.kernel.charge(256 * sorts.len() as u64)?;
        if empty.len() == before || empty.is_empty() {
            return Ok(empty.is_empty());
        }
    }
}

/// Whether this is a container that has a value whatever its elements' sort: the empty one.
fn has_constant(env: &Env, sort: Term, empty: &FxHashSet<Term>) -> bool {
    let head = env.kernel.terms.spine(sort).0;
    let bare = |datatype: &Datatype| datatype.constructors.iter().any(|constructor| constructor.fields.is_empty());
    let collection = || ["Seq", "Set"].iter().any(|name| env.symbols.theory_symbol(name) == Some(head));
    env.kernel.terms.kind(sort) == Kind::Apply
        && !empty.contains(&head)
        && env.datatypes.by_sort.get(&head).map_or_else(collection, bare)
}
