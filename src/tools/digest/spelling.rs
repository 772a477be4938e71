//! Paths as the text of a report. JSON holds only Unicode, and two files must never share a name.

use std::path::{Path, PathBuf};

/// A path without its idle `.` parts. One that is not UTF-8 is marked by such a part at its start, and has `\xNN` for
/// each odd byte and each backslash.
pub(crate) fn spell(path: &Path) -> String {
    let plain: PathBuf = path.strip_prefix(".").unwrap_or(path).components().collect();
    if let Some(text) = plain.to_str() {
        return text.to_owned();
    }
    let mut text = if plain.has_root() { "/." } else { "./" }.to_owned();
    for chunk in plain.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += &chunk.valid().replace('\\', "\\x5c");
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}

/// The path that [`spell`] wrote so.
pub(crate) fn unspell(text: &str) -> PathBuf {
    if !text.starts_with("./") && !text.starts_with("/./") {
        return text.into();
    }
    let mut pieces = text[2..].split("\\x");
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        bytes.extend(u8::from_str_radix(digits, 16));
        bytes.extend(rest.as_bytes());
    }
    path_of_bytes(&bytes)
}

#[cfg(unix)]
pub(crate) fn path_of_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub(crate) fn path_of_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn every_path_is_read_back() {
        let pieces: [&[u8]; 9] = [b"/", b".", b"a", b"\\", b"x", b"ff", b"\xff", b"\xc3", b"\xa9"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let bytes: Vec<u8> = (0..random.usize(1..7)).flat_map(|_| pieces[random.usize(..9)]).copied().collect();
            let path = path_of_bytes(&bytes);
            assert_eq!(unspell(&spell(&path)), path.strip_prefix(".").unwrap_or(&path), "{}", spell(&path));
        }
    }
}
