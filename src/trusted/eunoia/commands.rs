//! The commands of Eunoia that declare something, and `set-option` and `echo`.

use super::constants::{declare_constant, declare_literals, declare_symbol, read_definition};
use super::datatypes::declare_datatypes;
use super::logic::declare_logic;
use super::programs::declare_program;
use super::rules::declare_rule;
use super::sorts::{declare_sort, older_sort_type, read_sort};
use super::{Env, Source, included_file, list, load, parts, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::syntax::Sexp;

/// Runs a command if it is a declaration or a definition, and tells whether it is.
pub(in crate::trusted) fn declare(env: &mut Env, command: Sexp<'_>) -> Result<bool> {
    let mut items = command.list().ok_or_else(|| Error::expected(command, "a command"))?;
    items.next();
    match command.head() {
        b"define" => {
            let (name, term) = read_definition(env, command, items)?;
            env.symbols.bind(symbol(name)?, term);
        }
        b"declare-const" | b"declare-parameterized-const" => declare_constant(env, command, items)?,
        b"declare-sort" => declare_sort(env, command)?,
        b"declare-type" => {
            let (name, ty) = older_sort_type(env, command)?;
            declare_symbol(env, name, ty)?;
        }
        b"declare-consts" => declare_literals(env, command)?,
        b"declare-datatype" | b"declare-datatypes" => declare_datatypes(env, command, read_sort)?,
        b"declare-rule" => declare_rule(env, command, items)?,
        b"declare-logic" => declare_logic(env, items)?,
        b"program" => declare_program(env, command, items)?,
        _ => return Ok(false),
    }
    env.kernel.commit();
    Ok(true)
}

/// Loads a file that adds nothing but declarations, and so can be loaded at any time.
pub(in crate::trusted) fn load_declarations(env: &mut Env, source: Source) -> Result<()> {
    load(env, source, |env, command| match command.head() {
        b"include" => match included_file(env, command)? {
            Some(source) => load_declarations(env, source),
            None => Ok(()),
        },
        b"declare-logic" if env.on_demand.is_reading => {
            Err(Error::malformed(command, "the logic cannot be declared on demand"))
        }
        _ if command.list().is_some() && declare(env, command)? => Ok(()),
        _ => Err(Error::malformed(command, "a file that is included on demand can only declare")),
    })
}

pub(in crate::trusted) fn set_option(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let [_, option, value] = parts(command, "(set-option :NAME VALUE)")?;
    let setting = match option.source() {
        b":parse-let" => Some(&mut env.settings.parse_let),
        b":normalize-dec" => Some(&mut env.settings.normalize_decimals),
        b":normalize-hex" => Some(&mut env.settings.normalize_hexadecimals),
        b":normalize-num" => Some(&mut env.settings.normalize_numerals),
        b":reference-define-fun" => Some(&mut env.settings.reference_macros),
        b":require-proof-of-false" => Some(&mut env.settings.require_false),
        _ => None,
    };
    match (setting, value.source()) {
        (Some(setting), word @ (b"true" | b"false")) => *setting = word == b"true",
        _ => env.notes.warn(format!("{}: {} is ignored", command.location(), command.excerpt())),
    }
    Ok(())
}

/// Notes the text of `(echo "text")`, for the output.
pub(in crate::trusted) fn echo(env: &mut Env, command: Sexp<'_>) -> Result<()> {
    let text = match list(command)?.nth(1) {
        Some(text) => text.string().ok_or_else(|| Error::expected(text, "a string"))?,
        None => String::new(),
    };
    env.notes.echoes.push(text);
    Ok(())
}
