//! Finds a proof's problem under `--problems`.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use crate::trusted::error::{Error, Result};
use crate::trusted::files::{is_taken, sibling};

/// The problem at the proof's place under `folder`, and what had to be assumed to tell that place.
/// `relative` is the place, where the proof was found in a folder that was given.
pub(super) fn place(
    proof: &Path,
    relative: Option<&Path>,
    folder: &Path,
    extensions: &[&str],
) -> Result<(PathBuf, Option<String>)> {
    let problem_at = |place: &Path| sibling(&folder.join(place), extensions);
    let missing = |place: &Path| {
        let expected = folder.join(place).with_file_name("");
        Error::input(format!("the problem of {} is not in {}", proof.display(), expected.display()))
    };
    if let Some(place) = relative {
        return problem_at(place).map(|problem| (problem, None)).ok_or_else(|| missing(place));
    }

    // Nothing says where this proof's library starts. Its place is the longest end of its path that `folder` mirrors.
    let whole = std::path::absolute(proof).map_err(|error| Error::unreadable(proof.display(), &error))?;
    let own_folder = whole.with_file_name("").canonicalize().ok();
    let is_mirrored = |place: &&PathBuf| {
        let mirror = folder.join(place).with_file_name("");
        // The proofs may lie inside `folder`, and their own folder mirrors nothing.
        problem_at(place).is_some()
            || is_taken(&mirror.components().collect::<PathBuf>()) && mirror.canonicalize().ok() != own_folder
    };
    let places = ends(&whole);
    let Some(place) = places.iter().find(is_mirrored).or(places.last()) else { return Err(missing(proof)) };
    let namesake = places.iter().filter(|other| *other != place).find_map(|other| problem_at(other));
    let ambiguous = |why: String| {
        Error::input(format!("the place of {} under {} is ambiguous: {why}", proof.display(), folder.display()))
            .note("help", "give the folder of all the proofs, or name the problem after a tab in a --list")
    };
    let Some(problem) = problem_at(place) else {
        return Err(match namesake {
            Some(other) => ambiguous(format!("{} has its name, but lies in another folder", other.display())),
            None => missing(place),
        });
    };
    let depth = place.components().count();
    for outer in proof.ancestors().skip(depth + 1) {
        let rival = outer.join(place);
        if rival.is_file() && rival.canonicalize().ok() != proof.canonicalize().ok() {
            return Err(ambiguous(format!("{} could as well be that of {}", problem.display(), rival.display())));
        }
    }
    let root = whole.ancestors().nth(depth).unwrap_or(&whole);
    let note = match namesake {
        Some(other) => format!("the problem is taken to be {}, and not {}", problem.display(), other.display()),
        None => format!("{} is taken to be laid out as {} is", folder.display(), root.display()),
    };
    Ok((problem, Some(note)))
}

/// The ends of a path that have only names, longest first.
fn ends(path: &Path) -> Vec<PathBuf> {
    let mut names: Vec<&OsStr> = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => names.push(name),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    (0..names.len()).map(|start| names[start..].iter().collect()).collect()
}
