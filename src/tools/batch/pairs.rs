//! Finds proofs, and the problem of each.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::place::place;
use crate::tools::detect::detect;
use crate::tools::digest::path_of_bytes;
use crate::tools::folders::files_under;
use crate::trusted::error::{Error, Result};
use crate::trusted::files::extension;
use crate::trusted::files::{expect_regular, is_taken, sibling};
use crate::trusted::input::Input;
use crate::{Format, Options};

/// The extensions of the proofs in a folder.
const PROOFS: [&str; 8] = ["cpc", "alethe", "resolute", "z3", "drat", "drup", "lrat", "proof"];

#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) proof: PathBuf,
    pub(crate) problem: Option<PathBuf>,
    /// Why the proof is not to be checked at all.
    pub(super) fault: Option<Error>,
    /// What was assumed in choosing the problem.
    pub(super) note: Option<String>,
    /// The other problems that the report has for this proof, and that are its problem no longer.
    pub(super) replaces: Vec<Option<String>>,
}

impl Pair {
    fn new(proof: &Path, problem: Option<PathBuf>) -> Pair {
        Pair { proof: proof.to_owned(), problem, fault: None, note: None, replaces: Vec::new() }
    }
}

/// Every `of`-th proof. Both 0 to `of - 1` and 1 to `of` name each shard once.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    index: usize,
    of: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Shard, Self::Err> {
        let numbers =
            text.split_once('/').and_then(|(index, of)| index.parse::<usize>().ok().zip(of.parse::<usize>().ok()));
        let (index, of) =
            numbers.filter(|&(index, of)| of > 0 && index <= of).ok_or("expected I/N, with I at most N")?;
        Ok(Shard { index: index % of, of })
    }
}

/// The proofs in the folders and files and in the list, largest first. With `problems`, a proof's problem is looked for
/// at the place under that folder where the proof is under its own.
pub(crate) fn pairs(
    options: &Options,
    paths: &[PathBuf],
    list: Option<Input>,
    problems: Option<&Path>,
    shard: Option<Shard>,
) -> Result<Vec<Pair>> {
    if let Some(folder) = problems {
        folder.read_dir().map_err(|error| Error::unreadable(format!("the folder {}", folder.display()), &error))?;
    }
    let mut all = Vec::new();
    for path in paths {
        path.metadata().map_err(|error| Error::unreadable(path.display(), &error))?;
        for file in files_under(path)? {
            if file == *path {
                all.push(pair(options, &file, None, problems));
            } else if PROOFS.contains(&extension(&file.to_string_lossy()).as_str()) {
                let found = pair(options, &file, file.strip_prefix(path).ok(), problems);
                all.push(Pair { fault: expect_regular(&file).err().or(found.fault), ..found });
            }
        }
    }
    let text = list.map(Input::read_all).transpose()?.unwrap_or_default();
    for line in text.split(|&byte| byte == b'\n') {
        if line.trim_ascii().is_empty() || line.trim_ascii().starts_with(b"#") {
            continue;
        }
        all.push(match entry(line.strip_suffix(b"\r").unwrap_or(line)) {
            (proof, None) => pair(options, &proof, None, problems),
            (proof, problem) => Pair::new(&proof, problem),
        });
    }
    if all.is_empty() {
        let known = PROOFS.join(" .");
        return Err(Error::input(format!("no proof was found: in a folder, a proof ends in one of .{known}")));
    }
    all.sort_by(|a, b| (&a.proof, &a.problem).cmp(&(&b.proof, &b.problem)));
    let mut seen = HashSet::new();
    all.retain(|pair| seen.insert(pair.key()));
    let Shard { index, of } = shard.unwrap_or(Shard { index: 0, of: 1 });
    let mut own: Vec<Pair> = all.into_iter().skip((index + of - 1) % of).step_by(of).collect();
    own.sort_by_cached_key(|pair| std::cmp::Reverse(pair.proof.metadata().map_or(0, |metadata| metadata.len())));
    Ok(own)
}

/// The proof on a line of a list, and the problem if the line has one.
fn entry(line: &[u8]) -> (PathBuf, Option<PathBuf>) {
    // Space around a name is dropped, unless it is part of the name.
    let path = |bytes: &[u8]| {
        let exact = path_of_bytes(bytes);
        if is_taken(&exact) { exact } else { path_of_bytes(bytes.trim_ascii()) }
    };
    let trimmed = line.trim_ascii();
    let text = if trimmed.contains(&b'\t') && !line.starts_with(b"\t") { line } else { trimmed };
    let mut gap = text.iter().position(|&byte| byte == b'\t');
    if gap.is_none() && !is_taken(&path(line)) {
        gap = text.iter().position(|&byte| byte == b' ');
    }
    match gap {
        Some(gap) => (path(&text[..gap]), Some(path(&text[gap + 1..]))),
        None => (path(line), None),
    }
}

/// A proof with the problem that is found for it. `relative` is its place in the folder that was given, if one was.
fn pair(options: &Options, proof: &Path, relative: Option<&Path>, problems: Option<&Path>) -> Pair {
    let extensions = problem_extensions(options, proof);
    let mut pair = Pair::new(proof, None);
    let stands_alone = options.format.is_none() && options.signatures.is_empty();
    match problems {
        // As under `kanon check`, such a file has no signature in which a problem could be read.
        None if stands_alone && extension(&proof.to_string_lossy()) == "eo" => {}
        None => pair.problem = sibling(proof, extensions),
        Some(folder) => match place(proof, relative, folder, extensions) {
            Ok((problem, note)) => {
                pair.problem = Some(problem);
                pair.note = note;
            }
            Err(error) => pair.fault = Some(error),
        },
    }
    if let Some(problem) = &pair.problem {
        pair.fault = expect_regular(problem).err();
    }
    pair
}

/// The extensions that a proof's problem can have, the likeliest first.
fn problem_extensions(options: &Options, proof: &Path) -> &'static [&'static str] {
    let extension = extension(&proof.to_string_lossy());
    let format = match (options.format, extension.as_str()) {
        (Some(format), _) => Some(format),
        (None, "cpc" | "alethe" | "resolute" | "z3" | "eo") => Some(Format::Cpc),
        // A pipe can be read only once.
        (None, _) if !proof.is_file() => None,
        (None, _) => Input::file(proof).open().and_then(|mut file| detect(&mut file, None, None)).ok(),
    };
    let is_certain =
        options.format.is_some() || matches!(extension.as_str(), "cpc" | "alethe" | "resolute" | "z3" | "eo");
    match format {
        Some(Format::Smmt) => &["gnf"],
        Some(Format::Drat | Format::Lrat) if is_certain => &["cnf"],
        Some(Format::Drat | Format::Lrat) if extension == "proof" => &["gnf", "cnf"],
        Some(Format::Drat | Format::Lrat) => &["cnf", "gnf"],
        Some(_) if is_certain => &["smt2", "smt_in"],
        // Content that tells nothing is taken for CPC.
        Some(_) => &["smt2", "smt_in", "gnf", "cnf"],
        None => &["gnf", "smt2", "smt_in", "cnf"],
    }
}
