//! Opens files as people and solvers save them: compressed or not, with or without a byte-order mark.

use std::fmt;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::trusted::error::{Error, Result};
use crate::trusted::files::{Files, Role, Stream, extension};
use crate::trusted::kernel::Limit;
use crate::trusted::lz4;
use crate::trusted::meter::{Meter, Metered};

/// A proof or a problem. It may be compressed with gzip, bzip2, xz, zstd or LZ4, and may be UTF-16 with a byte-order
/// mark.
pub struct Input {
    name: String,
    origin: Origin,
    meter: Arc<Meter>,
}

enum Origin {
    /// It is opened when it is read.
    File(PathBuf, Files, Role),
    Stream(Stream),
}

impl Input {
    /// The file at this path.
    pub fn file(path: impl AsRef<Path>) -> Input {
        let path = path.as_ref();
        let origin = Origin::File(path.to_owned(), Files::default(), Role::Other);
        Input { name: path.display().to_string(), origin, meter: Arc::default() }
    }

    /// A stream. The name stands in messages, and its extension is a hint at the format.
    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Input {
        Input { name: name.to_owned(), origin: Origin::Stream(Box::new(reader)), meter: Arc::default() }
    }

    /// Text or bytes in memory.
    pub fn bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Input {
        Input::reader(name, Cursor::new(bytes.into()))
    }

    /// Has a file opened by `files`.
    pub(crate) fn via(mut self, files: Files, role: Role) -> Input {
        if let Origin::File(path, ..) = self.origin {
            self.origin = Origin::File(path, files, role);
        }
        self
    }

    pub(crate) fn meter(&self) -> Arc<Meter> {
        self.meter.clone()
    }

    pub(crate) fn open(self) -> Result<Opened> {
        let Input { name, origin, meter } = self;
        let (stream, path) = match origin {
            Origin::Stream(stream) => (stream, None),
            Origin::File(path, files, role) => {
                (files.open(&path, role).map_err(|error| Error::unreadable(&name, &error))?, Some(path))
            }
        };
        let rest = Box::new(Metered(stream, meter.clone()));
        let mut opened = Opened { name, path, meter, memory: None, start: Vec::new(), rest, complete: false };
        let is_lz4 = lz4::is_lz4(opened.peek(lz4::SIGNATURE)?);
        match opened.peek(6)? {
            _ if is_lz4 => opened.wrap(|raw| Box::new(lz4::Decoder::new(raw))),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => opened.wrap(|raw| Box::new(bzip2::read::MultiBzDecoder::new(raw))),
            [0x1f, 0x8b, ..] => opened.wrap(|raw| Box::new(flate2::read::MultiGzDecoder::new(raw))),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                opened.wrap(|raw| Box::new(liblzma::read::XzDecoder::new_multi_decoder(raw)))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let raw = opened.take_stream();
                opened.rest = Box::new(zstd::Decoder::new(raw).map_err(|e| Error::unreadable(&opened.name, &e))?);
            }
            _ => {}
        }
        match opened.peek(3)? {
            [0xef, 0xbb, 0xbf, ..] => drop(opened.start.drain(..3)),
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
                opened.wrap(|raw| Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().strip_bom(true).build(raw)))
            }
            _ => {}
        }
        Ok(opened)
    }

    pub(crate) fn read_all(self) -> Result<Vec<u8>> {
        self.open()?.read_all()
    }
}

impl Files {
    pub(crate) fn input(&self, path: &Path, role: Role) -> Input {
        Input::file(path).via(self.clone(), role)
    }

    /// The decoded content of a file that is neither the proof nor the problem.
    pub(crate) fn read(&self, path: &Path) -> Result<Vec<u8>> {
        self.input(path, Role::Other).read_all()
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Input").field(&self.name).finish()
    }
}

/// The decoded content of an [`Input`].
pub(crate) struct Opened {
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    pub(crate) meter: Arc<Meter>,
    /// The most bytes that reading it may take.
    pub(crate) memory: Option<usize>,
    /// What has been peeked at, and what follows.
    start: Vec<u8>,
    rest: Stream,
    /// Whether `start` is all there is.
    complete: bool,
}

impl Opened {
    /// At least this many bytes from the start, unless there are fewer. They will still be read.
    pub(crate) fn peek(&mut self, length: usize) -> Result<&[u8]> {
        let missing = length.saturating_sub(self.start.len());
        if missing > 0 && !self.complete {
            self.start.reserve(missing.min(1 << 16));
            let read = (&mut self.rest).take(missing as u64).read_to_end(&mut self.start);
            self.complete = read.map_err(|error| Error::unreadable(&self.name, &error))? < missing;
        }
        Ok(&self.start)
    }

    /// The content as a stream. What is left behind is empty.
    pub(crate) fn take_stream(&mut self) -> Stream {
        let start = Cursor::new(std::mem::take(&mut self.start));
        let rest = std::mem::replace(&mut self.rest, Box::new(io::empty()));
        if std::mem::take(&mut self.complete) { Box::new(start) } else { Box::new(start.chain(rest)) }
    }

    /// The same file, with this for its content.
    pub(crate) fn with_content(&self, content: Stream) -> Opened {
        let Opened { name, path, meter, memory, .. } = self;
        let (name, path, meter) = (name.clone(), path.clone(), meter.clone());
        Opened { name, path, meter, memory: *memory, start: Vec::new(), rest: content, complete: false }
    }

    fn wrap(&mut self, decoder: impl FnOnce(Stream) -> Stream) {
        self.rest = decoder(self.take_stream());
    }

    pub(crate) fn read_all(mut self) -> Result<Vec<u8>> {
        self.peek(self.memory.unwrap_or(usize::MAX))?;
        if self.complete { Ok(self.start) } else { Err(Limit::Memory.into()) }
    }

    /// The extension, in lower case, under that of a compression.
    pub(crate) fn extension(&self) -> String {
        extension(&self.name)
    }
}
