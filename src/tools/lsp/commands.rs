//! Cuts a text into commands, whatever mistakes it has. What is wrong with a command is for the trusted reader to say.

use std::sync::Arc;

use super::text::Span;
use crate::trusted::syntax::{Comment, Location};

/// How the commands start that are never inside another. One at the start of a line ends a command that is still open.
const DECLARATIONS: [&str; 4] = ["(declare-", "(define", "(program", "(include"];
const TESTS: [&str; 3] = ["(accept", "(reject", "(survives"];

/// One top-level expression, or a stray token.
pub(super) struct Command {
    /// From the end of the command before it, so with its comment.
    pub(super) text: Box<str>,
    /// Where that text starts: in bytes from 0, and as the trusted reader counts.
    offset: usize,
    pub(super) line: u64,
    pub(super) column: u64,
    /// In the order written.
    nodes: Vec<Node>,
    has_open_quotation: bool,
}

struct Node {
    /// In the command's text. A list that is not closed ends with the command's last token.
    start: usize,
    end: usize,
    /// The list that it is in, and its position there.
    parent: Option<(u32, u32)>,
    /// The first node that is not inside it.
    after: usize,
    is_open: bool,
}

/// An expression of a command.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    command: &'a Command,
    pub(super) index: usize,
}

/// The text's commands, up to `most`. Those of `earlier` that end before the offset `changed` are taken as they are.
pub(super) fn split(
    text: &str,
    are_tests: bool,
    earlier: &[Arc<Command>],
    changed: usize,
    most: usize,
) -> Vec<Arc<Command>> {
    // An open quotation may be closed by what is typed after it.
    let is_settled = |command: &&Arc<Command>| command.end() < changed && !command.has_open_quotation;
    let mut commands: Vec<Arc<Command>> = earlier.iter().take_while(is_settled).cloned().collect();
    while commands.last().is_some_and(|command| !command.is_closed()) {
        commands.pop();
    }
    let starts: &[&str] = if are_tests { &TESTS } else { &DECLARATIONS };
    let mut limit = 0;
    while commands.len() < most {
        let mut command = commands.last().map_or(Command::at(0, 1, 1), |last| last.next());
        if commands.is_empty() && text.starts_with('\u{feff}') {
            command.offset = '\u{feff}'.len_utf8();
        }
        let start = skip_space(text.as_bytes(), command.offset);
        if start == text.len() {
            break;
        }
        if limit <= start {
            let mut lines = memchr::memchr_iter(b'\n', &text.as_bytes()[start..]).map(|at| start + at + 1);
            limit = lines.find(|&at| starts.iter().any(|word| text[at..].starts_with(word))).unwrap_or(text.len());
        }
        command.read(&text[command.offset..limit]);
        commands.push(Arc::new(command));
    }
    commands
}

/// The offset of the next token.
fn skip_space(text: &[u8], mut at: usize) -> usize {
    loop {
        match text.get(at) {
            Some(b';') => at = line_end(text, at),
            Some(byte) if byte.is_ascii_whitespace() => at += 1,
            _ => return at,
        }
    }
}

fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |length| at + length)
}

/// The end of the token that starts here, and whether it is a quotation that is left open: that ends with its line.
fn token_end(text: &[u8], at: usize) -> (usize, bool) {
    let quote = text[at];
    if quote == b'(' || quote == b')' {
        return (at + 1, false);
    }
    if quote != b'"' && quote != b'|' {
        let mut end = at;
        while end < text.len()
            && !matches!(text[end], b' ' | b'\t' | b'\n' | b'\r' | 0x0c | b'(' | b')' | b'"' | b'|' | b';')
        {
            end += 1;
        }
        return (end, false);
    }
    let mut end = at;
    while text.get(end) == Some(&quote) && (end == at || quote == b'"') {
        match memchr::memchr(quote, &text[end + 1..]) {
            Some(length) => end += length + 2,
            None => return (line_end(text, at), true),
        }
    }
    (end, false)
}

impl Command {
    fn at(offset: usize, line: u64, column: u64) -> Command {
        Command { text: Box::default(), offset, line, column, nodes: Vec::new(), has_open_quotation: false }
    }

    /// An empty command that starts where this one ends.
    fn next(&self) -> Command {
        let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).count() as u64;
        let column = match self.text.rfind('\n') {
            Some(at) => (self.text.len() - at) as u64,
            None => self.column + self.text.len() as u64,
        };
        Command::at(self.end(), self.line + breaks, column)
    }

    /// Takes the first expression of a text that has a token.
    fn read(&mut self, text: &str) {
        let bytes = text.as_bytes();
        // The lists that are open, each with the number of its items so far.
        let mut open: Vec<(u32, u32)> = Vec::new();
        let mut start = skip_space(bytes, 0);
        let mut last = start;
        while start < bytes.len() {
            let (end, is_open) = token_end(bytes, start);
            self.has_open_quotation |= is_open;
            let count = self.nodes.len();
            if bytes[start] == b')'
                && let Some((list, _)) = open.pop()
            {
                let list = &mut self.nodes[list as usize];
                *list = Node { end, after: count, is_open: false, ..*list };
            } else {
                let is_list = bytes[start] == b'(';
                let parent = open.last().copied();
                self.nodes.push(Node { start, end, parent, after: count + 1, is_open: is_open || is_list });
                if let Some((_, items)) = open.last_mut() {
                    *items += 1;
                }
                if is_list {
                    open.push((count as u32, 0));
                }
            }
            last = end;
            if open.is_empty() {
                break;
            }
            start = skip_space(bytes, end);
        }
        for (list, _) in open {
            self.nodes[list as usize].end = last;
            self.nodes[list as usize].after = self.nodes.len();
        }
        self.text = text[..last].into();
    }

    pub(super) fn start(&self) -> usize {
        self.offset + self.nodes[0].start
    }

    pub(super) fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    pub(super) fn is_closed(&self) -> bool {
        !self.nodes[0].is_open
    }

    pub(super) fn root(&self) -> Part<'_> {
        self.part(0)
    }

    pub(super) fn part(&self, index: usize) -> Part<'_> {
        Part { command: self, index }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        (0..self.nodes.len()).map(|index| self.part(index))
    }

    /// The lines of comment directly above, without their semicolons.
    pub(super) fn comment(&self) -> String {
        let mut above: Vec<&str> = self.text[..self.nodes[0].start].split_inclusive('\n').collect();
        above.pop_if(|line| !line.ends_with('\n'));
        let whole = &above[usize::from(self.column > 1).min(above.len())..];
        let count = whole.iter().rev().take_while(|line| line.trim_start().starts_with(';')).count();
        Comment(whole[whole.len() - count..].concat().into_bytes().into()).lines().collect::<Vec<_>>().join("\n")
    }

    /// The offset of a place that the trusted reader gives, if that is in this command's text.
    pub(super) fn offset_of(&self, place: &Location) -> Option<usize> {
        let (start, first) = match place.line.checked_sub(self.line)? as usize {
            0 => (0, self.column),
            breaks => (memchr::memchr_iter(b'\n', self.text.as_bytes()).nth(breaks - 1)? + 1, 1),
        };
        let at = start + place.column.checked_sub(first)? as usize;
        if at < self.text.len() { Some(self.offset + at) } else { None }
    }

    /// The innermost expression that a cursor is in. A cursor at the end of an atom is in it.
    pub(super) fn part_at(&self, offset: usize) -> Option<Part<'_>> {
        let at = offset.checked_sub(self.offset)?;
        let next = self.nodes.partition_point(|node| node.start <= at);
        let last = self.part(next.checked_sub(1)?);
        if last.is_list() && last.index > 0 && self.part(last.index - 1).span().end == offset {
            let before = self.part(last.index - 1);
            if !before.is_list() {
                return Some(before);
            }
        }
        let has_cursor = |part: &Part<'_>| match part.node() {
            node if part.is_list() => at < node.end || node.is_open,
            node => at <= node.end,
        };
        std::iter::successors(Some(last), |part| part.parent()).find(has_cursor)
    }

    /// The expression that starts at an offset.
    pub(super) fn part_from(&self, offset: usize) -> Option<Part<'_>> {
        let found = self.nodes.binary_search_by_key(&offset, |node| self.offset + node.start);
        Some(self.part(found.ok()?))
    }
}

impl<'a> Part<'a> {
    fn node(self) -> &'a Node {
        &self.command.nodes[self.index]
    }

    pub(super) fn span(self) -> Span {
        self.command.offset + self.node().start..self.command.offset + self.node().end
    }

    pub(super) fn source(self) -> &'a str {
        &self.command.text[self.node().start..self.node().end]
    }

    pub(super) fn is_list(self) -> bool {
        self.command.text.as_bytes()[self.node().start] == b'('
    }

    /// A symbol, without its bars.
    pub(super) fn name(self) -> Option<&'a str> {
        let source = self.source();
        match source.as_bytes()[0] {
            b'(' | b')' | b'"' | b':' | b'#' | b'0'..=b'9' => None,
            b'|' => source[1..].strip_suffix('|'),
            _ => Some(source),
        }
    }

    /// What a string says.
    pub(super) fn string(self) -> Option<String> {
        Some(self.source().strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
    }

    /// None for an atom.
    pub(super) fn items(self) -> impl Iterator<Item = Part<'a>> + Clone {
        let end = self.node().after;
        let within = move |index: usize| if index < end { Some(self.command.part(index)) } else { None };
        std::iter::successors(within(self.index + 1), move |item| within(item.node().after))
    }

    pub(super) fn item(self, position: usize) -> Option<Part<'a>> {
        self.items().nth(position)
    }

    /// The source of a list's first item; empty for anything else.
    pub(super) fn head(self) -> &'a str {
        self.item(0).map_or("", Part::source)
    }

    /// The item after this keyword.
    pub(super) fn value(self, keyword: &str) -> Option<Part<'a>> {
        self.items().skip_while(|item| item.source() != keyword).nth(1)
    }

    pub(super) fn parent(self) -> Option<Part<'a>> {
        Some(self.command.part(self.node().parent?.0 as usize))
    }

    /// Its position in its list.
    pub(super) fn position(self) -> usize {
        self.node().parent.map_or(0, |(_, position)| position as usize)
    }

    /// The token before it.
    pub(super) fn previous(self) -> Option<Part<'a>> {
        Some(self.command.part(self.index.checked_sub(1)?))
    }
}

#[cfg(test)]
mod tests {
    use super::super::text::common_prefix;
    use super::*;

    fn summary(commands: &[Arc<Command>]) -> Vec<(u64, u64, Span, usize)> {
        let mut all = Vec::new();
        for command in commands {
            all.extend(command.parts().map(|part| (command.line, command.column, part.span(), part.items().count())));
        }
        all
    }

    #[test]
    fn an_edit_gives_the_commands_that_a_fresh_start_does() {
        let pieces = ["(", ")", ")", " ", "\n", "é", "x", "\"", "|", "; c", "\n(define", "\n(def", "ine", "(a b)"];
        let mut random = fastrand::Rng::with_seed(5);
        let mut reused = 0;
        for _ in 0..3000 {
            let mut words: Vec<&str> = (0..random.usize(1..20)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let before = words.concat();
            let at = random.usize(..words.len());
            words[at] = pieces[random.usize(..pieces.len())];
            let after = words.concat();
            let earlier = split(&before, false, &[], 0, 99);
            let edited = split(&after, false, &earlier, common_prefix(&before, &after), 99);
            assert_eq!(summary(&edited), summary(&split(&after, false, &[], 0, 99)), "{before:?} {after:?}");
            reused += earlier.iter().zip(&edited).filter(|(old, new)| Arc::ptr_eq(old, new)).count();
        }
        assert!(reused > 2000, "{reused}");
    }
}
