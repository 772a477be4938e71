//! Writes to the terminal and to files. A closed pipe is no error, and no file is left half-written.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::trusted::error::{Error, Result};

/// A line on standard output.
pub(super) fn say(line: impl Display) {
    let _ = io::stdout().write_all(format!("{line}\n").as_bytes());
}

/// A line on standard error.
pub(super) fn warn<T: Display>(line: T) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(super) fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::input(format!("cannot create {}: {error}", folder.display())))
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses to write over a file that the command reads.
pub(super) fn expect_apart(written: &Path, read: &Path) -> Result<()> {
    if written.is_file() && written.canonicalize().is_ok_and(|path| read.canonicalize().is_ok_and(|it| it == path)) {
        return Err(Error::input(format!("{} is read, and would be overwritten", written.display())));
    }
    Ok(())
}

/// Writes a whole file or none of it. `-` is standard output.
pub(super) fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let through = |sink: &mut dyn Write| {
        let mut buffered = BufWriter::new(sink);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let outcome = if path == Path::new("-") {
        through(&mut io::stdout().lock())
            .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    } else if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a named pipe must not be replaced.
        std::fs::OpenOptions::new().write(true).open(path).and_then(|mut file| through(&mut file))
    } else {
        let create = |path: &Path| std::fs::File::create_new(path);
        tempfile::Builder::new().make_in(folder_of(path), create).and_then(|mut file| {
            through(file.as_file_mut())?;
            file.persist(path).map(drop).map_err(|error| error.error)
        })
    };
    outcome.map_err(|error| Error::unwritable(path.display(), &error))
}
