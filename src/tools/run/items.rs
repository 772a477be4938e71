//! Tells what starts at a place in a solver's output, and where a list ends. It looks at bytes, since banners have no tokens.

/// The answer to a query.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Answer {
    Unsat,
    /// `sat` or `unknown`.
    Other,
}

/// What is outside every list. A number is a length in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Item {
    /// White space, a comment, `success` or `unsupported`.
    Blank(usize),
    Answer(Answer, usize),
    /// A line of a banner, or of an `echo` without quotes.
    Words(usize),
    /// `(error ...)`.
    Error,
    /// A string, or a list that does not start like a proof: a model, a core, or the like.
    Other,
    /// One command of a proof.
    Command,
    /// A whole proof: a list of commands, or a proof term.
    Proof,
}

/// How a format writes a proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Commands,
    Term,
    /// The format is not known yet.
    Either,
}

/// What the text starts with. The text is not empty, and has at least the item's first lines.
pub(super) fn first_item(text: &[u8], layout: Layout) -> Item {
    match text[0] {
        b'(' => list_item(text, layout),
        b'"' => Item::Other,
        // The front end says what is wrong with it.
        b')' => Item::Command,
        b';' => Item::Blank(line_length(text)),
        byte if byte.is_ascii_whitespace() => Item::Blank(text.len() - text.trim_ascii_start().len()),
        _ => word_item(text, layout),
    }
}

fn list_item(text: &[u8], layout: Layout) -> Item {
    let first = head(text);
    if layout != Layout::Term && is_command(first) {
        return Item::Command;
    }
    if layout != Layout::Commands && matches!(first, b"res" | b"let" | b"let-proof" | b"assume" | b"oracle" | b"!") {
        return Item::Proof;
    }
    let inside = skip_blanks(&text[1..]);
    match first {
        b"error" => Item::Error,
        b"proof" => Item::Proof,
        _ if inside.starts_with(b"(") && matches!(head(inside), b"set-logic" | b"proof") => Item::Proof,
        _ if inside.starts_with(b"(") && is_command(head(inside)) => Item::Proof,
        _ => Item::Other,
    }
}

fn is_command(word: &[u8]) -> bool {
    match word {
        b"step" | b"step-pop" | b"assume" | b"assume-push" | b"anchor" | b"define" | b"assert" => true,
        b"include" | b"reference" | b"program" | b"set-option" | b"echo" | b"push" | b"pop" | b"reset" => true,
        _ => word.starts_with(b"declare-") || word.starts_with(b"define-"),
    }
}

fn word_item(text: &[u8], layout: Layout) -> Item {
    let first = word(text);
    let line = &text[..line_length(text)];
    let second = word(line[first.len()..].trim_ascii_start());
    let is_response = |word: &[u8]| matches!(word, b"sat" | b"unsat" | b"unknown" | b"success" | b"unsupported");
    if is_response(first) && (second.is_empty() || is_response(second)) {
        return match first {
            b"unsat" => Item::Answer(Answer::Unsat, first.len()),
            b"sat" | b"unknown" => Item::Answer(Answer::Other, first.len()),
            _ => Item::Blank(first.len()),
        };
    }
    // A line of words must not hide a step.
    let starts_proof = |&at: &usize| matches!(list_item(&line[at..], layout), Item::Command | Item::Proof);
    Item::Words(memchr::memchr_iter(b'(', line).find(starts_proof).unwrap_or(line.len()))
}

/// The first word of a list, if it is on the line of the parenthesis. cvc5 gives each name of a core a line of its own.
fn head(list: &[u8]) -> &[u8] {
    let spaces = list[1..].iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    word(&list[1 + spaces..])
}

fn word(text: &[u8]) -> &[u8] {
    let ends = |&byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'(' | b')' | b'"' | b';');
    &text[..text.iter().take(100).position(ends).unwrap_or(text.len().min(100))]
}

fn line_length(text: &[u8]) -> usize {
    memchr::memchr(b'\n', text).unwrap_or(text.len())
}

fn skip_blanks(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        if !text.starts_with(b";") {
            return text;
        }
        text = &text[line_length(text)..];
    }
}

/// How far a list or a string has been read.
#[derive(Default)]
pub(super) struct Nesting {
    depth: i64,
    /// The byte that ends the string, quoted symbol or comment that is open.
    closer: Option<u8>,
}

/// What a quote or a semicolon adds to the depth, so that one comparison finds it and the end of the list.
const INTERRUPTION: i64 = i64::MIN / 2;

const DEPTH_CHANGE: [i64; 256] = {
    let mut table = [0; 256];
    table[b'(' as usize] = 1;
    table[b')' as usize] = -1;
    table[b'"' as usize] = INTERRUPTION;
    table[b'|' as usize] = INTERRUPTION;
    table[b';' as usize] = INTERRUPTION;
    table
};

impl Nesting {
    /// Reads on, and gives the length of the rest of the item if it ends in this text.
    pub(super) fn end(&mut self, text: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            if let Some(closer) = self.closer {
                at += memchr::memchr(closer, &text[at..])? + 1;
                self.closer = None;
                if self.depth == 0 {
                    return Some(at);
                }
            }
            at += self.follow_parentheses(&text[at..])? + 1;
            match text[at - 1] {
                b';' => self.closer = Some(b'\n'),
                quote @ (b'"' | b'|') => self.closer = Some(quote),
                _ => return Some(at),
            }
            self.depth -= INTERRUPTION;
        }
    }

    /// The position of the first byte that closes the item or interrupts it.
    fn follow_parentheses(&mut self, text: &[u8]) -> Option<usize> {
        let mut depth = self.depth;
        let mut stops = |byte: &u8| {
            depth += DEPTH_CHANGE[usize::from(*byte)];
            depth <= 0
        };
        // In groups, so that the loop is unrolled.
        let (groups, rest) = text.as_chunks::<16>();
        let in_group =
            groups.iter().enumerate().find_map(|(i, group)| Some(16 * i + group.iter().position(&mut stops)?));
        let position = in_group.or_else(|| Some(16 * groups.len() + rest.iter().position(&mut stops)?));
        self.depth = depth;
        position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_ends_at_the_same_place_wherever_it_is_cut() {
        for item in ["(a \")\"\")\" |)| ; )\n (b (c d) e f g h i j k l m))", "\"(\"", "()", ")"] {
            let text = format!("{item}(next)");
            for cut in 0..item.len() {
                let mut nesting = Nesting::default();
                assert_eq!(nesting.end(&text.as_bytes()[..cut]), None, "{item} {cut}");
                assert_eq!(nesting.end(&text.as_bytes()[cut..]), Some(item.len() - cut), "{item} {cut}");
            }
        }
    }

    #[test]
    fn only_a_word_by_itself_is_an_answer() {
        let item = |text: &str| first_item(text.as_bytes(), Layout::Commands);
        assert_eq!(item("unsat (assume a p)"), Item::Answer(Answer::Unsat, 5));
        assert_eq!(item("unknown (INCOMPLETE)"), Item::Answer(Answer::Other, 7));
        assert_eq!(item("sat is expected\n"), Item::Words(15));
        assert_eq!(item("solver (1.0) (step t"), Item::Words(13));
        assert_eq!(item("(\nstep\nbase\n)"), Item::Other);
        assert_eq!(item("(\n; remark\n(assume a p)"), Item::Proof);
    }
}
