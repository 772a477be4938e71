//! Runs Kanon's reader over the files given, and checks nothing: the floor under the time of any check.
//! `peers.py` times it as a whole process. With no files it does nothing.

#[allow(dead_code, unused_imports, reason = "the reader is private to the library, and only a part of it is used here")]
#[path = "../src/trusted/syntax/mod.rs"]
mod syntax;

use std::fs::File;

use syntax::{Enclosure, Names, Reader};

fn main() -> Result<(), String> {
    let names = Names::default();
    for path in std::env::args().skip(1).filter(|word| !word.starts_with("--")) {
        let file = File::open(&path).map_err(|error| format!("cannot read {path}: {error}"))?;
        let mut chunks = Reader::new(file, &path, &names, Enclosure::Dropped);
        let count = chunks.try_fold(0, |count, chunk| chunk.map(|chunk| count + chunk.items().count()));
        println!("{path}: {} expressions", count.map_err(|_| format!("{path} is not a file of S-expressions"))?);
    }
    Ok(())
}
