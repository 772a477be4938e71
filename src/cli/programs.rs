//! `kanon programs`.

use super::arguments::SignatureArguments;
use super::output::say;
use crate::Format;
use crate::tools::display::printable;
use crate::tools::explain::nearest;
use crate::tools::library::{self, Definition};
use crate::trusted::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Programs {
    /// The program or macro to show in full. Without one, all are listed, file by file
    name: Option<String>,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Programs {
    pub(super) fn run(self) -> Result<u8> {
        let options = self.signature.options();
        let mut all = library::definitions(&library::roots(&options, options.format.unwrap_or(Format::Cpc)), &options)?;
        all.retain(|definition| definition.usage.is_some());
        let Some(name) = self.name else {
            list(&all);
            return Ok(0);
        };
        if all.iter().all(|definition| definition.name != name) {
            let error = Error::input(format!("there is no program or macro `{name}`"));
            return Err(match nearest(&name, all.iter().map(|definition| definition.name.as_str())) {
                Some(near) => error.note("help", format!("the nearest is `{near}`")),
                None => error,
            });
        }
        for definition in all.iter().filter(|definition| definition.name == name) {
            say(printable(&format!("; {}", definition.location)));
            let text = library::written_at(&definition.location)?;
            text.lines().for_each(|line| say(printable(&line.replace('\t', "  "))));
        }
        Ok(0)
    }
}

fn list(all: &[Definition]) {
    let mut listed: Vec<&Definition> = all.iter().filter(|definition| !definition.is_for_tools).collect();
    listed.sort_by_key(|definition| &definition.location.file);
    for file in listed.chunk_by(|a, b| a.location.file == b.location.file) {
        say(printable(&file[0].location.file));
        for (position, definition) in file.iter().enumerate() {
            // A program that is declared ahead of its cases is listed once, with the comment of either place.
            if file[..position].iter().all(|earlier| earlier.name != definition.name) {
                let own = file.iter().filter(|other| other.name == definition.name);
                say(printable(&format!("  {}", definition.usage.as_deref().unwrap_or_default())));
                if let Some(comment) = own.map(|other| &other.comment).find(|comment| !comment.is_empty()) {
                    say(printable(&format!("      {comment}")));
                }
            }
        }
    }
}
