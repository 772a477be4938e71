//! `kanon lint`.

use std::path::{Path, PathBuf};

use super::arguments::{LimitArguments, SignatureArguments};
use super::output::say;
use crate::tools::checker;
use crate::tools::display::{counted, printable};
use crate::trusted::error::Result;
use crate::trusted::eunoia::{BUNDLED, Source};
use crate::trusted::formats::bundled_signature;
use crate::{Format, Options};

#[derive(clap::Args)]
pub(super) struct Lint {
    /// Files to lint, read as by --with. With none of either, the whole signature is linted. A file of the
    /// bundled signatures, or of a copy of them, is linted in its place there
    files: Vec<PathBuf>,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

impl Lint {
    pub(super) fn run(self) -> Result<u8> {
        let mut options = self.limits.enforce(self.signature);
        options.with.extend(self.files);
        let chosen = take_bundled_files(&mut options);
        let format = options.format.unwrap_or(Format::Cpc);
        // All of a signature is loaded before the first file is added to it.
        let mut first = 0;
        if options.signatures.is_empty() && !options.with.is_empty() && chosen.is_empty() {
            let before = checker::whole_signature(&Options { with: Vec::new(), ..options.clone() }, format)?;
            first = before.rules.declarations().len();
        }
        let mut signature = checker::whole_signature_with_explanations(&options, format)?;
        let mut findings = crate::tools::lint::lint(&mut signature, first)?;
        let entry = bundled_signature(format).unwrap_or_default();
        if !chosen.is_empty() && !chosen.iter().any(|name| name == entry) {
            let is_given = |file: &str| options.with.iter().any(|path| Path::new(file) == path);
            findings.retain(|finding| is_given(&finding.location.file));
        }
        for finding in &findings {
            say(printable(&format!("{}: warning[{}]: {}", finding.location, finding.check, finding.message)));
        }
        say(counted(findings.len(), "warning"));
        Ok(u8::from(!findings.is_empty()))
    }
}

/// The names of the files of `--with` that are bundled, or are in a copy of the bundled files. Such a file cannot be added
/// to the signature that it is a part of, so the options are made to name that signature.
fn take_bundled_files(options: &mut Options) -> Vec<String> {
    let mut names = Vec::new();
    if !options.signatures.is_empty() {
        return names;
    }
    for path in &mut options.with {
        match Source::named(path) {
            Source::Bundled(name) => {
                if let Some(folder) = &options.bundled_from {
                    *path = folder.join(&name);
                }
                names.push(name);
            }
            Source::File(file) => {
                if let Some((folder, name)) = place_in_copy(&file) {
                    *path = options.bundled_from.insert(folder).join(name);
                    names.push(name.to_owned());
                }
            }
        }
    }
    if let (Some(name), None) = (names.first(), options.format) {
        let is_in_folder = |format: &Format| {
            let folder = bundled_signature(*format).and_then(|entry| entry.split('/').next());
            name.trim_end_matches(".eo").split('/').any(|part| Some(part) == folder)
        };
        options.format = [Format::Alethe, Format::Resolute, Format::Smmt].into_iter().find(is_in_folder);
    }
    names
}

/// The folder of the copy that has this file, and the file's bundled name.
fn place_in_copy(file: &Path) -> Option<(PathBuf, &'static str)> {
    let entry = bundled_signature(Format::Cpc)?;
    for path in [file.to_owned(), file.canonicalize().ok()?] {
        for (name, _) in BUNDLED.iter().filter(|(name, _)| path.ends_with(name)) {
            let folder = path.ancestors().nth(name.split('/').count())?;
            if folder.join(entry).is_file() {
                return Some((folder.to_owned(), name));
            }
        }
    }
    None
}
