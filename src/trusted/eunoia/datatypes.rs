//! `declare-datatype` and `declare-datatypes`, for Eunoia and for SMT-LIB.
//!
//! Outside a signature, a datatype must have a model, and no constructor or selector twice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{ambiguous_type, declare_symbol, unbound_parameter};
use super::sorts::{SortReader, bind_all, read_sort, sort_parameters, sort_type};
use super::well_founded::{find_negative_recursion, have_finite_values};
use super::{Env, count, list, name_and_rest, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Attribute, Term};
use crate::trusted::syntax::{Items, Name, Sexp};

#[derive(Clone, Default)]
pub(super) struct Datatypes {
    pub(super) by_sort: FxHashMap<Term, Datatype>,
    /// The parameters that reach a place that is not strictly positive.
    pub(super) negative_parameters: FxHashSet<Term>,
}

#[derive(Clone)]
pub(super) struct Datatype {
    pub(super) parameters: Vec<Term>,
    pub(super) constructors: Vec<Constructor>,
    /// The constructors and selectors, with their names.
    members: Vec<(Name, Term)>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Constructor {
    name: MemberName,
    selectors: Vec<MemberName>,
    /// The sort of each selector's result.
    pub(super) fields: Vec<Term>,
}

#[derive(Clone, PartialEq)]
struct MemberName {
    key: Name,
    text: String,
}

impl MemberName {
    fn read(at: Sexp<'_>) -> Result<MemberName> {
        Ok(MemberName { key: symbol(at)?, text: at.text().into_owned() })
    }
}

/// One datatype as it is written.
pub(in crate::trusted) struct DatatypeSyntax<'a> {
    pub(in crate::trusted) name: Sexp<'a>,
    pub(in crate::trusted) parameters: Vec<Sexp<'a>>,
    pub(in crate::trusted) constructors: Items<'a>,
}

impl<'a> DatatypeSyntax<'a> {
    /// Those of one command.
    pub(in crate::trusted) fn all(command: Sexp<'a>) -> Result<Vec<DatatypeSyntax<'a>>> {
        let [word, heads, bodies] = parts(command, "the datatypes' names, then their constructors")?;
        if word.source() == b"declare-datatype" {
            return Ok(vec![DatatypeSyntax::one(heads, bodies)?]);
        }
        let heads = list(heads)?;
        let bodies = list(bodies)?;
        if heads.clone().count() != bodies.clone().count() || heads.peek().is_none() {
            return Err(Error::expected(command, "one list of constructors for each datatype"));
        }
        let mut all = Vec::new();
        for (head, body) in heads.zip(bodies) {
            let [name, arity] = parts(head, "a name and an arity")?;
            let datatype = DatatypeSyntax::one(name, body)?;
            if count(arity)? as usize != datatype.parameters.len() {
                return Err(Error::malformed(head, "the arity is not the number of the datatype's parameters"));
            }
            all.push(datatype);
        }
        Ok(all)
    }

    fn one(name: Sexp<'a>, body: Sexp<'a>) -> Result<DatatypeSyntax<'a>> {
        if body.head() != b"par" {
            return Ok(DatatypeSyntax { name, parameters: Vec::new(), constructors: list(body)? });
        }
        let [_, parameters, constructors] = parts(body, "(par (NAMES) (CONSTRUCTORS))")?;
        Ok(DatatypeSyntax { name, parameters: list(parameters)?.collect(), constructors: list(constructors)? })
    }
}

/// Declares the sorts, constructors and selectors.
pub(in crate::trusted) fn declare_datatypes(env: &mut Env, command: Sexp<'_>, sort_reader: SortReader) -> Result<()> {
    let all = DatatypeSyntax::all(command)?;
    let mut sorts = Vec::new();
    for datatype in &all {
        let ty = sort_type(env, datatype.name, datatype.parameters.len() as u32)?;
        sorts.push(declare_symbol(env, datatype.name, ty)?);
    }
    for (datatype, &sort) in all.iter().zip(&sorts) {
        let parameters = sort_parameters(env, datatype.parameters.iter().copied());
        let constructors = env.scoped(|env| read_constructors(env, datatype, &parameters, sort_reader))?;
        let members = declare_members(env, sort, &parameters, &constructors);
        env.datatypes.by_sort.insert(sort, Datatype { parameters, constructors, members });
    }
    // This also notes the negative parameters of a signature's datatype, which a problem's may use.
    if let Some(sort) = find_negative_recursion(env, &sorts)?
        && !env.in_signature
    {
        let message = format!("the datatype `{}` recurs in a place that is not strictly positive", env.show(sort));
        let note = "it cannot be left of `->`, an array's index, or an argument of a sort that may put it there";
        return Err(Error::malformed(command, message).note("note", note));
    }
    if !env.in_signature && !have_finite_values(env, &sorts)? {
        return Err(Error::malformed(command, "a datatype here has no finite value"));
    }
    bind_members(env, &sorts);
    Ok(())
}

/// Accepts a declaration only if it says again what an earlier one said.
pub(in crate::trusted) fn repeat_datatypes(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let differs =
        |at: Sexp<'_>| Error::rejected(command, format!("the problem does not declare `{}` like this", at.text()));
    let all = DatatypeSyntax::all(command)?;
    let mut sorts = Vec::new();
    for datatype in &all {
        let name = symbol(datatype.name)?;
        let Some(sort) = env.symbols.meanings(name).find(|sort| env.datatypes.by_sort.contains_key(sort)) else {
            return Err(differs(datatype.name));
        };
        sorts.push(sort);
    }
    for (datatype, sort) in all.iter().zip(&sorts) {
        let parameters = env.datatypes.by_sort[sort].parameters.clone();
        if parameters.len() != datatype.parameters.len() {
            return Err(differs(datatype.name));
        }
        let constructors = env.scoped(|env| read_constructors(env, datatype, &parameters, read_sort))?;
        if constructors != env.datatypes.by_sort[sort].constructors {
            return Err(differs(datatype.name));
        }
    }
    bind_members(env, &sorts);
    Ok(())
}

/// Makes each constructor and selector of these datatypes the latest meaning of its name.
fn bind_members(env: &mut Env, sorts: &[Term]) {
    for sort in sorts {
        for &(name, member) in &env.datatypes.by_sort[sort].members {
            if env.symbols.meaning(name) != Some(member) {
                env.symbols.bind(name, member);
            }
        }
    }
}

/// Binds the datatype's parameters to these terms, and reads its constructors.
fn read_constructors(
    env: &mut Env,
    datatype: &DatatypeSyntax<'_>,
    parameters: &[Term],
    sort_reader: SortReader,
) -> Result<Vec<Constructor>> {
    bind_all(env, datatype.parameters.iter().copied(), parameters)?;
    let mut constructors = Vec::new();
    let mut constructor_names = FxHashSet::default();
    let mut selector_names = FxHashSet::default();
    for at in datatype.constructors.clone() {
        let (name, fields) = name_and_rest(at, "a constructor")?;
        let mut constructor = Constructor { name: MemberName::read(name)?, selectors: Vec::new(), fields: Vec::new() };
        let mut is_new = constructor_names.insert(constructor.name.key);
        for field in fields {
            let [selector, sort] = parts(field, "a selector and its sort")?;
            let selector = MemberName::read(selector)?;
            is_new &= selector_names.insert(selector.key);
            constructor.selectors.push(selector);
            constructor.fields.push(sort_reader(env, sort)?);
        }
        if !is_new && !env.in_signature {
            return Err(Error::malformed(at, "a datatype cannot have a constructor or a selector twice"));
        }
        constructors.push(constructor);
    }
    Ok(constructors)
}

/// Makes the constants for a datatype's constructors and selectors, and gives them with their names.
fn declare_members(env: &mut Env, sort: Term, parameters: &[Term], constructors: &[Constructor]) -> Vec<(Name, Term)> {
    let instance = env.kernel.terms.apply_all(sort, parameters);
    let mut members = Vec::new();
    let mut constants = Vec::new();
    for constructor in constructors {
        let mut selectors = Vec::new();
        for (name, &field) in constructor.selectors.iter().zip(&constructor.fields) {
            let ty = env.kernel.terms.arrows(&[instance], field);
            let selector = env.kernel.declare(&name.text, ty);
            selectors.push(selector);
            members.push((name.key, selector));
        }
        let mut ty = env.kernel.terms.arrows(&constructor.fields, instance);
        let ambiguous = unbound_parameter(env, &constructor.fields, instance).is_some();
        if ambiguous {
            ty = ambiguous_type(env, instance, ty);
        }
        let constant = env.kernel.declare(&constructor.name.text, ty);
        let selectors = env.kernel.terms.list(&selectors);
        env.kernel.set_attribute(constant, Attribute::Constructor { selectors, ambiguous });
        members.push((constructor.name.key, constant));
        constants.push(constant);
    }
    let constants = env.kernel.terms.list(&constants);
    env.kernel.set_attribute(sort, Attribute::Datatype(constants));
    members
}
