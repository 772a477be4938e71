//! An LZ4 file: frames of the current or the legacy format, one after another.
//!
//! The crate's own reader stops after one frame, and takes a file that is cut between two blocks for a whole one.

use std::io::{self, Chain, Cursor, Read};

use lz4_flex::frame::FrameDecoder;

use super::files::Stream;

const FRAME: u32 = 0x184d_2204;
const LEGACY: u32 = 0x184c_2102;
/// Frames that hold no content. Zstandard has the same.
const SKIPPABLE: std::ops::RangeInclusive<u32> = 0x184d_2a50..=0x184d_2a5f;

/// The most bytes that a block of the legacy format decodes to.
const LEGACY_BLOCK: usize = 8 << 20;

/// How many bytes [`is_lz4`] should see.
pub(super) const SIGNATURE: usize = 256;

/// Whether the first frame that is not skippable is one of LZ4.
pub(super) fn is_lz4(mut start: &[u8]) -> bool {
    while let Ok(Some(magic)) = word(&mut start) {
        if !SKIPPABLE.contains(&magic) {
            return magic == FRAME || magic == LEGACY;
        } else if skip_frame(&mut start).is_err() {
            break;
        }
    }
    false
}

pub(super) struct Decoder {
    /// `None` after an error.
    state: Option<State>,
    /// What is left of the last legacy block.
    block: Cursor<Vec<u8>>,
}

enum State {
    /// Before a frame. A legacy frame has no end mark, so there a further block may come instead.
    Between {
        raw: Stream,
        is_legacy: bool,
    },
    InFrame(Box<FrameDecoder<Chain<Cursor<[u8; 4]>, Unfinished>>>),
}

/// A stream that must not end yet.
struct Unfinished {
    raw: Stream,
    /// The first bytes that were read for the block at hand. For the first block they start with the frame's header.
    start: Vec<u8>,
    is_first: bool,
}

impl Unfinished {
    /// Whether what was read since the last call is the end mark. The crate gives no bytes for an empty block either.
    fn has_ended(&mut self) -> bool {
        // Two bytes of flags, the size of the content if they say so, and a checksum.
        let header = self.start.first().filter(|_| self.is_first).map_or(0, |flags| 3 + usize::from(flags & 8));
        let has_ended = self.start.get(header..header + 4) == Some(&[0; 4]);
        self.start.clear();
        self.is_first = false;
        has_ended
    }
}

impl Read for Unfinished {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.raw.read(buffer)? {
            0 if !buffer.is_empty() => Err(broken()),
            length => {
                self.start.extend(&buffer[..length.min(16 - self.start.len())]);
                Ok(length)
            }
        }
    }
}

impl Decoder {
    pub(super) fn new(raw: Stream) -> Decoder {
        Decoder { state: Some(State::Between { raw, is_legacy: false }), block: Cursor::default() }
    }

    /// Goes on after the `word` that starts a frame, or that is the length of a legacy block.
    fn enter(&mut self, word: u32, mut raw: Stream, is_legacy: bool) -> io::Result<State> {
        if word == FRAME {
            let frame = Cursor::new(word.to_le_bytes()).chain(Unfinished { raw, start: Vec::new(), is_first: true });
            return Ok(State::InFrame(Box::new(FrameDecoder::new(frame))));
        } else if word == LEGACY {
            return Ok(State::Between { raw, is_legacy: true });
        } else if SKIPPABLE.contains(&word) {
            skip_frame(&mut raw)?;
            return Ok(State::Between { raw, is_legacy: false });
        } else if !is_legacy || word as usize > 2 * LEGACY_BLOCK {
            return Err(broken());
        }
        let mut packed = vec![0; word as usize];
        raw.read_exact(&mut packed)?;
        // No byte stands for more than 255.
        let most = LEGACY_BLOCK.min(255 * packed.len());
        self.block = Cursor::new(lz4_flex::block::decompress(&packed, most).map_err(io::Error::other)?);
        Ok(State::Between { raw, is_legacy })
    }
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut length = self.block.read(buffer)?;
        while length == 0 && !buffer.is_empty() {
            self.state = Some(match self.state.take().ok_or_else(broken)? {
                State::InFrame(mut frame) => {
                    length = frame.read(buffer)?;
                    if frame.get_mut().get_mut().1.has_ended() {
                        State::Between { raw: frame.into_inner().into_inner().1.raw, is_legacy: false }
                    } else {
                        State::InFrame(frame)
                    }
                }
                State::Between { mut raw, is_legacy } => {
                    let Some(word) = word(&mut raw)? else {
                        self.state = Some(State::Between { raw, is_legacy });
                        break;
                    };
                    let state = self.enter(word, raw, is_legacy)?;
                    length = self.block.read(buffer)?;
                    state
                }
            });
        }
        Ok(length)
    }
}

/// The next four bytes as a number, or `None` at the end of the stream.
fn word(raw: &mut impl Read) -> io::Result<Option<u32>> {
    let mut bytes = Vec::new();
    if raw.take(4).read_to_end(&mut bytes)? == 0 {
        return Ok(None);
    }
    Ok(Some(u32::from_le_bytes(bytes.try_into().map_err(|_| broken())?)))
}

/// Passes the length and the content of a skippable frame.
fn skip_frame(raw: &mut impl Read) -> io::Result<()> {
    let length = word(raw)?.ok_or_else(broken)?.into();
    if io::copy(&mut raw.take(length), &mut io::sink())? == length { Ok(()) } else { Err(broken()) }
}

fn broken() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the LZ4 stream is cut short or broken")
}
