//! `kanon fmt`.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::output::{say, warn, write_file};
use crate::tools::display::printable;
use crate::tools::folders::files_under;
use crate::tools::layout::{LARGEST, format};
use crate::trusted::error::{Error, Result};
use crate::trusted::files::expect_regular;

#[derive(clap::Args)]
#[command(after_help = "Exit codes: 0 done, 1 a file is not formatted (--check), 2 a file cannot be formatted.")]
pub(super) struct Fmt {
    /// Files, or folders to search for .eo, .test and .rare files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write nothing, and list the files that would change
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(self) -> Result<u8> {
        let mut files = Vec::new();
        for path in &self.paths {
            let is_ours =
                |file: &Path| file.extension().is_some_and(|own| own == "eo" || own == "test" || own == "rare");
            files.extend(files_under(path)?.into_iter().filter(|file| file == path || is_ours(file)));
        }
        if files.is_empty() {
            return Err(Error::input("there is no .eo, .test or .rare file in these folders"));
        }
        let mut code = 0;
        for file in &files {
            code = code.max(self.format(file).unwrap_or_else(|error| {
                warn(error);
                2
            }));
        }
        Ok(code)
    }

    fn format(&self, path: &Path) -> Result<u8> {
        let is_piped = path == Path::new("-");
        let name = if is_piped { "<stdin>".to_owned() } else { path.display().to_string() };
        let text = if is_piped {
            read(&name, io::stdin())?
        } else {
            expect_regular(path)?;
            read(&name, fs::File::open(path).map_err(|error| Error::unreadable(&name, &error))?)?
        };
        let formatted = format(&name, &text)?;
        if self.check && formatted != text {
            let same = text.split_inclusive('\n').zip(formatted.split_inclusive('\n')).take_while(|(a, b)| a == b);
            say(printable(&format!("{name}:{}: not formatted", same.count() + 1)));
            return Ok(1);
        }
        if !self.check && is_piped {
            write_file(path, |out| out.write_all(formatted.as_bytes()))?;
        } else if formatted != text {
            rewrite(path, &formatted)?;
        }
        Ok(0)
    }
}

fn read(name: &str, input: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    input.take(LARGEST as u64 + 1).read_to_end(&mut bytes).map_err(|error| Error::unreadable(name, &error))?;
    if bytes.len() > LARGEST {
        return Err(Error::input(format!("{name} is larger than {} MB", LARGEST >> 20)));
    }
    String::from_utf8(bytes).map_err(|_| Error::input(format!("{name} is not text in UTF-8")))
}

/// Replaces the file whole. It keeps its permissions, and a link to it stays a link.
fn rewrite(path: &Path, text: &str) -> Result<()> {
    let unwritable = |error: io::Error| Error::unwritable(path.display(), &error);
    let target = path.canonicalize().map_err(unwritable)?;
    let permissions = target.metadata().map_err(unwritable)?.permissions();
    if permissions.readonly() {
        return Err(Error::input(format!("cannot write {}: it is read-only", path.display())));
    }
    write_file(&target, |out| out.write_all(text.as_bytes()))?;
    fs::set_permissions(&target, permissions).map_err(unwritable)
}
