//! `kanon eval`, `kanon rules` and `kanon export`: looking into a signature.

use std::path::PathBuf;

use super::arguments::{LimitArguments, SignatureArguments};
use super::output::{create_folder, say, warn, write_file};
use super::soundness::read_record;
use crate::search::notation::Printer;
use crate::tools::checker;
use crate::tools::display::printable;
use crate::tools::library::written_at;
use crate::tools::observe::{Calls, call_tree};
use crate::tools::soundness::Record;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::BUNDLED;
use crate::trusted::eunoia::{find_rule, read_term};
use crate::trusted::kernel::RuleId;
use crate::trusted::syntax::{Enclosure, Reader, Sexp};
use crate::{Format, Options};

fn load(options: &Options) -> Result<Sandbox> {
    checker::whole_signature(options, options.format.unwrap_or(Format::Cpc))
}

#[derive(clap::Args)]
pub(super) struct Eval {
    /// A term in Eunoia's notation, after any commands that it needs
    #[arg(allow_negative_numbers = true)]
    term: String,
    /// List the program calls
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

impl Eval {
    pub(super) fn run(self) -> Result<u8> {
        let mut env = load(&self.limits.enforce(self.signature))?;
        let reader = Reader::new(self.term.as_bytes(), "<term>", &env.symbols.names, Enclosure::Kept);
        let chunks = reader.collect::<std::result::Result<Vec<_>, _>>()?;
        let mut items: Vec<Sexp<'_>> = chunks.iter().flat_map(|chunk| chunk.items()).collect();
        let at = items.pop().ok_or_else(|| Error::input("there is no term"))?;
        items.into_iter().try_for_each(|command| env.command(command))?;
        let calls = self.trace.then(|| Calls::record(&mut env.kernel, 10_000));
        let term = read_term(&mut env, at)?;
        if let Some(calls) = calls {
            let events = calls.finish(&mut env.kernel);
            call_tree(&mut env.kernel, &events).iter().for_each(|line| warn(printable(line)));
        }
        if !env.kernel.terms.is_value(term) {
            warn(env.stuck(Error::rejected(at, "the term is stuck"), term));
            return Ok(1);
        }
        let mut printer = Printer::exact(&mut env.kernel);
        let shared = if printer.is_large(term) { printer.share(&[term], "@shared") } else { String::new() };
        say(shared + &printer.print(term));
        Ok(0)
    }
}

#[derive(clap::Args)]
pub(super) struct Rules {
    /// The rule to show in full. Without one, all are listed
    name: Option<String>,
    /// Take the rules' status from this record of `kanon soundness` [default: that of the bundled signature]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Rules {
    pub(super) fn run(self) -> Result<u8> {
        let options = self.signature.options();
        let record = match &self.record {
            Some(path) => Some(read_record(path)?),
            None if options.signatures.is_empty() => Some(Record::bundled(options.format.unwrap_or(Format::Cpc))?),
            None => None,
        };
        let statuses = |env: &Sandbox, rules: &[RuleId]| {
            record.as_ref().map_or(Vec::new(), |record| record.statuses(env, options.format, rules))
        };
        let mut env = load(&options)?;
        let Some(name) = self.name else {
            let mut rules = env.rules.all().to_vec();
            rules.sort_by(|a, b| a.name.cmp(&b.name));
            let statuses = statuses(&env, &rules.iter().map(|rule| rule.id).collect::<Vec<_>>());
            for (position, rule) in rules.iter().enumerate() {
                let status = statuses.get(position).map_or(String::new(), |(word, _)| format!("{word:8} "));
                let comment = rule.comment.lines().collect::<Vec<_>>().join(" ");
                say(printable(format!("{:32} {status}{comment}", rule.name).trim_end()));
            }
            return Ok(0);
        };
        let rule = find_rule(&mut env, &name)?.ok_or_else(|| env.messages.unknown_rule(&env.rules, &name))?;
        let is_form = |program| env.kernel.is_rule(program) && env.kernel.name(program) == Some(&name);
        for form in env.rules.declarations().iter().filter(|declaration| is_form(declaration.program)) {
            say(printable(&format!("; {}", form.location)));
            written_at(&form.location)?.lines().for_each(|line| say(printable(&line.replace('\t', "  "))));
        }
        for (status, detail) in statuses(&env, &[rule]) {
            say(printable(&format!("; {status}: {detail}")));
        }
        Ok(0)
    }
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// The folder to write them to; use it with --bundled-from
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Overwrite files that were changed
    #[arg(long)]
    force: bool,
}

impl Export {
    pub(super) fn run(self) -> Result<u8> {
        let files = || BUNDLED.iter().map(|(name, text)| (self.folder.join(name), text.as_bytes()));
        let changed =
            |(path, text): &(PathBuf, &[u8])| !self.force && std::fs::read(path).is_ok_and(|old| old != *text);
        if let Some((path, _)) = files().find(changed) {
            return Err(Error::new(
                ErrorKind::Input,
                format!("{} differs from the bundled file: --force overwrites it", path.display()),
            ));
        }
        for (path, text) in files() {
            create_folder(path.parent().unwrap_or(&self.folder))?;
            write_file(&path, |out| out.write_all(text))?;
        }
        say(format!("wrote {} files to {}", BUNDLED.len(), self.folder.display()));
        Ok(0)
    }
}
