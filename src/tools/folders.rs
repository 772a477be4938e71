//! Lists the files that a path stands for.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::trusted::error::{Error, Result};

/// The path itself if it is no folder, and otherwise the files under it, sorted. Links to folders are not followed.
pub(crate) fn files_under(path: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    if path.is_dir() { &mut folders } else { &mut files }.push(path.to_owned());
    while let Some(folder) = folders.pop() {
        let unreadable = |error: io::Error| Error::unreadable(folder.display(), &error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if !entry.path().is_dir() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
