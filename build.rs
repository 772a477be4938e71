//! Embeds the `.eo` files under `signatures/` as a table of paths and texts, and chooses how the C++ library is linked.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn collect(folder: &Path, prefix: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{name}/"), files)?;
        } else if name.ends_with(".eo") {
            files.push(name);
        }
    }
    Ok(())
}

/// Has the `kanon` command linked to the C++ library's archive, where the system has one. Loading the shared library
/// takes a tenth of the time of a small proof. The linker takes the archive from a folder with no shared library.
fn prefer_static_cpp(out: &Path) -> Option<()> {
    let target = env::var("TARGET").ok()?;
    let own_tools = ["CXX", "CXXSTDLIB", "RUSTC_LINKER"].iter().any(|name| env::var_os(name).is_some());
    if own_tools || !target.ends_with("linux-gnu") || env::var("HOST").ok()? != target {
        return None;
    }
    let archive = Command::new("c++").arg("-print-file-name=libstdc++.a").output().ok()?.stdout;
    fs::copy(str::from_utf8(&archive).ok()?.trim(), out.join("libstdc++.a")).ok()?;
    println!("cargo::rustc-link-arg-bins=-L{}", out.to_str()?);
    Some(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=signatures");
    let mut files = Vec::new();
    collect(Path::new("signatures"), "", &mut files)?;
    files.sort();
    let row = |name: &String| {
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/signatures/\", {name:?}))),\n")
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    prefer_static_cpp(&out);
    fs::write(out.join("signatures.rs"), format!("&[{}]", files.iter().map(row).collect::<String>()))
}
