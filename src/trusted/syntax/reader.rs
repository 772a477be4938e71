//! Cuts a stream into chunks of complete top-level expressions.

use std::io::{self, Read};
use std::sync::Arc;

use super::lexer::{Boundary, Lexer};
use super::tree::LineColumn;
use super::{Chunk, Location, Names, Sexp};

const BLOCK: usize = 1 << 16;
/// Offsets in a chunk are 32 bits wide.
const LARGEST_EXPRESSION: usize = 3 << 30;

/// What becomes of a top-level list that starts with a list, which is how cvc5 encloses a proof's commands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Enclosure {
    Kept,
    Dropped,
}

/// Whether a long list may be cut after these, its first items.
pub(crate) type IsHead = fn(Sexp<'_>) -> bool;

pub(crate) enum ReadError {
    Io(Arc<str>, io::Error),
    TooLarge(Location),
    Memory,
    Syntax(&'static str, Location),
}

/// An iterator over the chunks of a stream. Every expression before a mistake comes before the mistake does.
pub(crate) struct Reader<R> {
    input: R,
    file: Arc<str>,
    names: Names,
    enclosure: Enclosure,
    /// How many lists the next chunk starts inside.
    unclosed: usize,
    is_head: Option<IsHead>,
    strict: bool,
    /// Bytes that were read and are in no chunk yet.
    rest: Vec<u8>,
    /// Where those start.
    origin: LineColumn,
    /// The bytes to read at a time.
    block: usize,
    /// The most bytes for one chunk.
    memory: usize,
    /// Whether the input has no more bytes.
    exhausted: bool,
    /// Whether the end or an error has been given.
    finished: bool,
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(input: R, file: &str, names: &Names, enclosure: Enclosure) -> Reader<R> {
        Reader {
            input,
            file: file.into(),
            names: names.clone(),
            enclosure,
            unclosed: 0,
            is_head: None,
            strict: false,
            rest: Vec::new(),
            origin: LineColumn { line: 1, column: 1 },
            block: BLOCK,
            memory: usize::MAX,
            exhausted: false,
            finished: false,
        }
    }

    /// Makes small chunks. A short run then uses the same few pages again, which costs less than touching new ones.
    pub(crate) fn sparing(self) -> Reader<R> {
        Reader { block: BLOCK / 8, ..self }
    }

    /// For a text that is the part of its file from this line and column on.
    pub(crate) fn starting_at(self, line: u64, column: u64) -> Reader<R> {
        Reader { origin: LineColumn { line, column }, ..self }
    }

    /// Takes only the tokens that a problem may have.
    pub(crate) fn strict(self) -> Reader<R> {
        Reader { strict: true, ..self }
    }

    /// Lets one expression come in pieces: the heads of the lists that lead into it, then what is inside the last, and
    /// then the rest of each list. See [`Chunk::is_cut`].
    pub(crate) fn cutting(self, is_head: Option<IsHead>) -> Reader<R> {
        Reader { is_head, ..self }
    }

    /// Gives up on an expression that needs more than this many bytes.
    pub(crate) fn within(self, memory: Option<usize>) -> Reader<R> {
        Reader { memory: memory.unwrap_or(usize::MAX), ..self }
    }

    fn fill(&mut self, text: &mut Vec<u8>) -> Result<(), ReadError> {
        // An expression that outgrows a block doubles it, so that one long token is not scanned again and again.
        let wanted = self.block.max(text.len()).min(1 << 28);
        text.reserve(wanted);
        let read = (&mut self.input).take(wanted as u64).read_to_end(text);
        self.exhausted = read.map_err(|error| ReadError::Io(self.file.clone(), error))? < wanted;
        Ok(())
    }

    fn chunk(&mut self) -> Result<Option<Chunk>, ReadError> {
        let text = std::mem::take(&mut self.rest);
        let mut chunk = Chunk {
            file: self.file.clone(),
            text,
            tokens: Vec::new(),
            origin: self.origin,
            cursor: 0.into(),
            is_cut: false,
        };
        let mut lexer = Lexer::new(self.enclosure, self.unclosed, self.strict, self.block / 4);
        loop {
            if !self.exhausted {
                self.fill(&mut chunk.text)?;
            }
            let mut names = self.names.lock();
            if chunk.text.len() > LARGEST_EXPRESSION || !names.has_room_for(chunk.text.len()) {
                return Err(ReadError::TooLarge(chunk.locate(0)));
            }
            let scanned = lexer.scan(&chunk.text, self.exhausted, &mut names);
            // A mistake after the boundary is found again, at the start of the next chunk.
            if lexer.last_boundary.tokens > 0 {
                break;
            }
            scanned.map_err(|error| ReadError::Syntax(error.message, chunk.locate(error.offset)))?;
            if self.exhausted {
                return Ok(None);
            }
            if let Some(is_head) = self.is_head {
                cut(&mut chunk, &mut lexer, is_head);
            }
            if chunk.is_cut {
                break;
            }
            if chunk.text.len() + size_of_val(&lexer.tokens[..]) > self.memory {
                return Err(ReadError::Memory);
            }
        }
        let boundary = lexer.last_boundary;
        self.origin = chunk.line_and_column(boundary.bytes);
        if self.unclosed > 0 && !chunk.is_cut {
            self.is_head = None;
        }
        self.unclosed = boundary.unclosed;
        self.rest = chunk.text.split_off(boundary.bytes);
        chunk.tokens = lexer.tokens;
        chunk.tokens.truncate(boundary.tokens);
        Ok(Some(chunk))
    }
}

/// Ends each open list before the open list inside it, from the outermost on, for as long as that leaves a head.
fn cut(chunk: &mut Chunk, lexer: &mut Lexer, is_head: IsHead) {
    std::mem::swap(&mut chunk.tokens, &mut lexer.tokens);
    for pair in lexer.open.windows(2) {
        let (outer, inner) = (pair[0], pair[1]);
        let end = chunk.tokens[inner as usize].start;
        // If the list is not cut after all, its `)` overwrites both.
        chunk.tokens[outer as usize].end = end;
        chunk.tokens[outer as usize].link = inner;
        if !is_head(chunk.expression(outer)) {
            break;
        }
        chunk.is_cut = true;
        let unclosed = lexer.last_boundary.unclosed + 1;
        lexer.last_boundary = Boundary { tokens: inner as usize, bytes: end as usize, unclosed };
    }
    std::mem::swap(&mut chunk.tokens, &mut lexer.tokens);
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Chunk, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.finished { None } else { self.chunk().transpose() };
        self.finished = !matches!(item, Some(Ok(_)));
        item
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, block: usize) -> Vec<String> {
        read_as(text, block, false)
    }

    fn read_as(text: &str, block: usize, strict: bool) -> Vec<String> {
        let mut reader = Reader::new(text.as_bytes(), "f", &Names::default(), Enclosure::Dropped);
        reader.block = block;
        reader.strict = strict;
        let mut seen = Vec::new();
        for chunk in reader {
            match chunk {
                Ok(chunk) => {
                    let all = chunk.items().flat_map(|item| item.descendants());
                    seen.extend(all.map(|item| format!("{} {:?} {}", item.location(), item.shape(), item.text())));
                }
                Err(ReadError::Syntax(message, at)) => seen.push(format!("{at} {message}")),
                Err(_) => unreachable!(),
            }
        }
        seen
    }

    #[test]
    fn an_enclosure_is_dropped_and_must_be_closed() {
        assert_eq!(read("unsat\n(\n(a)\n)", BLOCK), ["f:1:1 Symbol unsat", "f:3:1 List (a)", "f:3:2 Symbol a"]);
        assert_eq!(read("((a)", BLOCK)[2], "f:1:5 the file ends before the proof's closing parenthesis");
    }

    #[test]
    fn the_pieces_of_an_expression_have_all_its_atoms_and_parentheses() {
        let text = "x (h (a) (h (b (h c (d))) (h e (g (h f (i))) j) :k (h l (m n o p q r s t u))) v) y";
        let mut most_heads = 0;
        for block in 1..text.len() + 2 {
            let reader = Reader { block, ..Reader::new(text.as_bytes(), "f", &Names::default(), Enclosure::Kept) };
            let (mut pieces, mut heads) = (String::new(), Vec::new());
            for chunk in reader.cutting(Some(|list| list.head() == b"h" && list.exactly::<2>().is_some())) {
                for item in chunk.ok().unwrap().items() {
                    pieces += &item.text();
                    heads.extend(item.chunk().is_cut.then(|| item.text().into_owned()));
                }
            }
            assert_eq!(pieces.replace(' ', ""), text.replace(' ', ""), "{block}");
            assert_eq!(heads, ["(h (a) ", "(h (b (h c (d))) ", "(h e "][..heads.len()], "{block}");
            most_heads = most_heads.max(heads.len());
        }
        assert_eq!(most_heads, 3);
    }

    #[test]
    fn a_comment_is_the_whole_lines_above_wherever_blocks_end() {
        let text = "; top\n(a) ; after a\n ;; one\r\n; two\n(b) ; after b\n(c)\n; apart\n\n(d)";
        for block in 1..text.len() + 2 {
            let reader = Reader { block, ..Reader::new(text.as_bytes(), "f", &Names::default(), Enclosure::Kept) };
            let mut comments = Vec::new();
            for chunk in reader {
                comments.extend(chunk.ok().unwrap().items().map(|item| item.comment().0.into_vec()));
            }
            assert_eq!(comments, ["; top\n", " ;; one\r\n; two\n", "", ""].map(str::as_bytes), "{block}");
        }
    }

    #[test]
    fn the_result_does_not_depend_on_where_blocks_end() {
        let pieces = [
            "(", "(", ")", ")", " ", "\n", "ab", "12", "-1/2", "\"", "\"x\"", "|y z|", "; c\n", ":k", " #b01 ", "\r",
            "#",
        ];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let text: String = (0..random.usize(..25)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            for strict in [false, true] {
                assert_eq!(read_as(&text, random.usize(1..6), strict), read_as(&text, BLOCK, strict), "{text}");
            }
        }
    }
}
