//! Runs one command of Eunoia.

use super::{Env, Layer, count, list, parts, symbol};
use crate::error::{Error, Result};
use crate::syntax::{Items, Mark, Sexp};

impl Env {
    pub(crate) fn command(&mut self, command: Sexp<'_>) -> Result<()> {
        let mut items = command.list().ok_or_else(|| Error::expected(command, "a command"))?;
        match items.next().map_or(&[][..], Sexp::source) {
            b"step" => return self.step(command, items, false),
            b"step-pop" => return self.step(command, items, true),
            b"assume" => return self.assume(command, Env::check_against_reference),
            b"assume-push" => return self.assume_push(command),
            b"define" => {
                let (name, term) = self.definition(command, items)?;
                self.bind(symbol(name)?, term);
            }
            b"declare-const" => self.declare_constant(command, items, false)?,
            b"declare-parameterized-const" => self.declare_constant(command, items, true)?,
            b"declare-sort" => self.declare_sort(command)?,
            b"declare-consts" => self.declare_literals(command)?,
            b"declare-datatype" | b"declare-datatypes" => self.declare_datatypes(command, Env::sort)?,
            b"declare-rule" => self.declare_rule(command, items)?,
            b"declare-logic" => self.declare_logic(items)?,
            b"program" => self.program(command, items)?,
            b"include" => self.include(command, items)?,
            b"reference" => self.read_reference(command, items)?,
            b"set-option" => self.set_option(command)?,
            b"echo" => self.echo(items)?,
            b"push" => self.push_names(items.next().map_or(Ok(1), count)?),
            b"pop" => self.pop_names(command, items.next().map_or(Ok(1), count)?)?,
            b"reset" => self.reset(),
            _ => return Err(Error::expected(list(command)?.next().unwrap_or(command), "a command of Eunoia")),
        }
        self.kernel.commit();
        Ok(())
    }

    fn echo(&mut self, mut items: Items<'_>) -> Result<()> {
        let text = items.next().map(|text| text.string().ok_or_else(|| Error::expected(text, "a string")));
        self.ledger.echoes.push(text.transpose()?.unwrap_or_default());
        Ok(())
    }

    fn set_option(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, option, value] = parts(command, "(set-option :NAME VALUE)")?;
        let setting = match option.source() {
            b":parse-let" => Some(&mut self.settings.parse_let),
            b":normalize-dec" => Some(&mut self.settings.normalize_decimals),
            b":normalize-hex" => Some(&mut self.settings.normalize_hexadecimals),
            b":normalize-num" => Some(&mut self.settings.normalize_numerals),
            b":reference-define-fun" => Some(&mut self.settings.reference_macros),
            b":require-proof-of-false" => Some(&mut self.settings.require_false),
            _ => None,
        };
        match (setting, value.source()) {
            (Some(setting), word @ (b"true" | b"false")) => *setting = word == b"true",
            _ => self.ledger.warn(format!("{}: {} is ignored", command.location(), command.excerpt())),
        }
        Ok(())
    }

    /// Forgets the current layer's symbols and every proof. Rules stay.
    fn reset(&mut self) {
        self.undo(if self.layer == Layer::Signature { self.built_in } else { Mark::default() });
        self.forget_proofs();
    }
}
