//! Entries for the targets in `.ci/fuzz` whose readers the public API does not reach. Each panics on a fault.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

pub use super::lsp::fuzzing::document;
use super::rule_tests::{Suite, header};
use super::{batch, checker, layout, soundness, view};
use crate::trusted::Sandbox;
use crate::trusted::error::{ErrorKind, Result};
use crate::trusted::files::{Files, Opener, Role, Stream};
use crate::trusted::syntax::{Enclosure, Names, Reader};
use crate::{Format, Input, Options};

struct Only(Vec<PathBuf>);

impl Opener for Only {
    fn open(&self, path: &Path, role: Role) -> io::Result<Stream> {
        if self.0.iter().any(|own| own == path) {
            Files::default().open(path, role)
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    fn miss(&self, _: &Path) {}
}

/// Lets a check open only the files that these options name.
pub fn confine(options: &mut Options) {
    let named = options.signatures.iter().chain(&options.with).chain(&options.witnesses);
    options.files = Files::through(Arc::new(Only(named.cloned().collect())));
}

pub(super) fn options() -> Options {
    let (max_work, max_memory) = (Some(2_000_000), Some(100 << 20));
    let mut options = Options { jobs: Some(1), max_work, max_memory, ..Options::default() };
    confine(&mut options);
    options
}

fn decode(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut opened = Input::bytes("file", bytes).open()?;
    opened.memory = Some(1 << 20);
    opened.read_all()
}

/// Decodes the bytes. Then compresses them in one of five ways: that must decode to them, and not at all if it is cut.
pub fn compressed(bytes: &[u8]) {
    drop(decode(bytes));
    // So that it has no byte-order mark.
    let text = [b";", bytes].concat();
    let mut packed = Vec::new();
    match text.len() % 5 {
        0 => bzip2::read::BzEncoder::new(&text[..], bzip2::Compression::fast()).read_to_end(&mut packed).map(drop),
        1 => flate2::read::GzEncoder::new(&text[..], flate2::Compression::fast()).read_to_end(&mut packed).map(drop),
        2 => liblzma::read::XzEncoder::new(&text[..], 0).read_to_end(&mut packed).map(drop),
        3 => zstd::stream::copy_encode(&text[..], &mut packed, 1),
        _ => {
            let mut encoder = lz4_flex::frame::FrameEncoder::new(&mut packed);
            io::copy(&mut &text[..], &mut encoder).and_then(|_| Ok(encoder.try_finish()?))
        }
    }
    .expect("compression into memory");
    assert_eq!(decode(&packed.repeat(2)), Ok(text.repeat(2)));
    let cut = 1 + bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>() % (packed.len() - 1);
    assert!(decode(&packed.repeat(2)[..packed.len() + cut]).is_err(), "a second stream of {cut} bytes passes");
}

/// Formats a text, which must work if the checker can read it. The result must be formatted already.
pub fn fmt(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let body = text.strip_prefix('\u{feff}').unwrap_or(&text);
    let is_readable = Reader::new(body.as_bytes(), "", &Names::default(), Enclosure::Kept).all(|chunk| chunk.is_ok());
    match layout::format("x.eo", &text) {
        Ok(once) => assert_eq!(layout::format("x.eo", &once), Ok(once)),
        Err(error) => assert!(!is_readable || error.kind() == ErrorKind::Limit, "{error}"),
    }
}

/// Runs a file of rule tests.
pub fn rule_tests(bytes: &[u8]) {
    static SIGNATURES: LazyLock<[(Format, Sandbox); 4]> = LazyLock::new(|| {
        [Format::Cpc, Format::Alethe, Format::Resolute, Format::Smmt]
            .map(|format| (format, checker::whole_signature(&options(), format).expect("a bundled signature")))
    });
    let (file, options) = (tempfile::NamedTempFile::new().expect("a temporary file"), options());
    std::fs::write(&file, bytes).expect("room for a temporary file");
    let mut suite = match SIGNATURES.iter().find(|(format, _)| header(bytes, "") == Ok(*format)) {
        Some((format, env)) => Suite::in_signature(&options, *format, env.fork()),
        None => Suite::new(&options),
    };
    let fault = suite.run(file.path()).err();
    suite.failures.iter().chain(&fault).for_each(|error| drop(error.to_string()));
}

/// Reads a record of proved rules. What is written of it must be readable.
pub fn record(bytes: &[u8]) {
    if let Ok(record) = soundness::Record::read("proofs.jsonl", &String::from_utf8_lossy(bytes)) {
        let text = record.text();
        let again = soundness::Record::read("proofs.jsonl", &text).expect("a record that Kanon wrote");
        assert_eq!(again.text().lines().count(), text.lines().count());
    }
}

/// Reads a batch's report and sums it up. What `--resume` keeps of it, and what is written of it, must read the same.
pub fn report(bytes: &[u8]) {
    let Ok((records, length)) = batch::read_records("run.jsonl", bytes) else { return };
    let keys = |records: &[batch::Record]| Vec::from_iter(records.iter().map(|own| (own.key(), own.verdict)));
    let written: String = records.iter().map(|record| record.line() + "\n").collect();
    for text in [&bytes[..length], written.as_bytes()] {
        assert_eq!(keys(&batch::read_records("run.jsonl", text).expect("a whole report").0), keys(&records));
    }
    let records = batch::latest(records);
    drop(batch::summary(&records));
    batch::write_csv(&records, &mut io::sink()).expect("a table");
    view::write_batch_page(&records, &mut io::sink()).expect("a page");
    for record in &records {
        drop((record.error.as_ref().map(ToString::to_string), super::digest::unspell(&record.proof)));
    }
}

/// Writes the page of a problem, the byte 0xff and a proof.
pub fn page(bytes: &[u8]) {
    let mut files = bytes.rsplitn(2, |&byte| byte == 0xff).map(|text| Input::bytes("file", text));
    let options = Options { timeout: Some(std::time::Duration::from_secs(2)), ..options() };
    if let Some(Ok(checked)) = files.next().map(|proof| view::check(&options, proof, files.next())) {
        view::write_proof_page(&checked.view(), &mut io::sink()).expect("a page");
    }
}
