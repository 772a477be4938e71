//! The style. The author says where lines end, and the printer how they are spaced and indented. It adds a line break
//! only where a line is too long.

use super::tree::{Body, Comment, Item, List};

const WIDTH: usize = 120;
const STEP: usize = 2;

pub(super) struct Printed {
    pub(super) text: String,
    pub(super) has_new_break: bool,
}

pub(super) fn print(file: &List<'_>, newline: &str) -> Printed {
    let mut printer = Printer { text: String::new(), newline, column: 0, margin: 0, line: 0, has_new_break: false };
    for (position, command) in file.items.iter().enumerate() {
        printer.comments(&command.comments, 0, true);
        if command.breaks > 0 || position == 0 {
            printer.break_line(command.breaks, 0);
        } else if command.is_broken || printer.column + 1 + command.width > WIDTH {
            printer.has_new_break = true;
            printer.break_line(1, 0);
        } else {
            printer.write(" ");
        }
        printer.item(command, 0, true);
    }
    printer.comments(&file.comments, 0, true);
    printer.break_line(1, 0);
    Printed { text: printer.text, has_new_break: printer.has_new_break }
}

struct Printer<'a> {
    text: String,
    newline: &'a str,
    column: usize,
    /// The indentation of the current line, and its number.
    margin: usize,
    line: usize,
    has_new_break: bool,
}

/// A list that is being printed.
struct Open<'a> {
    list: &'a List<'a>,
    is_command: bool,
    /// The column of its parenthesis as written, and as printed.
    written: usize,
    column: usize,
    /// The indentation of its first line.
    margin: usize,
    /// For each item on its first line, the column as written and as printed.
    first_line: Vec<(usize, usize)>,
    /// Where its further lines start, once one has.
    indentation: Option<usize>,
}

impl Open<'_> {
    /// Arguments hang under their function, and the items of any other list are under the first.
    fn plain_indentation(&self) -> usize {
        if self.column > WIDTH / 2 {
            return self.continued_indentation();
        }
        self.nested_indentation()
    }

    fn nested_indentation(&self) -> usize {
        self.column + if self.list.items.first().is_none_or(Item::is_list) { 1 } else { STEP }
    }

    /// A step in from the line that the list starts on, to save room.
    fn continued_indentation(&self) -> usize {
        if self.margin + STEP <= self.column { self.margin + STEP } else { self.nested_indentation() }
    }

    /// Follows the first item that the author put on a line of its own.
    fn choose_indentation(&self) -> usize {
        let items = &self.list.items;
        let chosen = (0..items.len()).find(|&at| self.list.starts_line(at) && !self.list.is_value(at));
        let Some(position) = chosen.filter(|_| !self.is_command) else { return self.plain_indentation() };
        let written = items[position].column;
        if let Some(&(_, printed)) = self.first_line.iter().find(|above| above.0 == written) {
            return printed;
        }
        // The body of an `eo::define` or the last branch of an `eo::ite`, in a chain of them.
        let is_link = position + 1 == items.len() && items[position].is_list() && !items[0].is_list();
        if is_link && written == self.written && self.column == self.margin {
            return self.column;
        }
        if written <= self.written { self.continued_indentation() } else { self.nested_indentation() }
    }

    /// Where this item goes if it starts a line.
    fn indentation_of(&mut self, position: usize) -> usize {
        let indentation = self.indentation.unwrap_or_else(|| self.choose_indentation());
        self.indentation = Some(indentation);
        if self.list.is_value(position) { indentation + STEP } else { indentation }
    }
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.text += text;
        match text.rsplit_once(['\n', '\r']) {
            Some((_, rest)) => {
                self.column = rest.chars().count();
                self.line += 1;
            }
            None => self.column += text.chars().count(),
        }
    }

    /// Starts a line, after a blank one if the author left any.
    fn break_line(&mut self, breaks: usize, indentation: usize) {
        if self.text.is_empty() {
            return;
        }
        for _ in 0..breaks.clamp(1, 2) {
            self.text += self.newline;
        }
        self.text.extend(std::iter::repeat_n(' ', indentation));
        self.column = indentation;
        self.margin = indentation;
        self.line += 1;
    }

    /// A comment stays at the end of its line, or on a line of its own.
    fn comments(&mut self, comments: &[Comment<'_>], indentation: usize, mut keeps_blank: bool) {
        for comment in comments {
            if comment.breaks == 0 && !self.text.is_empty() {
                self.write(" ");
            } else {
                self.break_line(if keeps_blank { comment.breaks } else { 1 }, indentation);
            }
            self.write(comment.text);
            keeps_blank = true;
        }
    }

    /// `closers` parentheses follow the item directly.
    fn item(&mut self, item: &Item<'_>, closers: usize, is_command: bool) {
        match &item.body {
            Body::Atom(text) => self.write(text),
            Body::List(list) => {
                let Printer { column, margin, .. } = *self;
                let first_line = Vec::new();
                let open =
                    Open { list, is_command, written: item.column, column, margin, first_line, indentation: None };
                self.list(open, closers);
            }
        }
    }

    fn list(&mut self, mut open: Open<'_>, closers: usize) {
        let list = open.list;
        let line = self.line;
        self.write("(");
        for (position, item) in list.items.iter().enumerate() {
            if list.starts_line(position) {
                let indentation = open.indentation_of(position);
                self.comments(&item.comments, indentation, position > 0);
                self.break_line(item.breaks, indentation);
            } else if position > 0 && self.must_break(&open, position, closers) {
                self.has_new_break = true;
                self.break_line(1, open.indentation_of(position));
            } else if position > 0 {
                self.write(" ");
            }
            if self.line == line {
                open.first_line.push((item.column, self.column));
            }
            self.item(item, closers_after(list, position, closers), false);
        }
        if !list.comments.is_empty() {
            let indentation = open.indentation.unwrap_or_else(|| open.plain_indentation());
            self.comments(&list.comments, indentation, !list.items.is_empty());
            self.break_line(1, indentation);
        }
        self.write(")");
    }

    /// Whether to start a line with an item that the author did not start one with.
    fn must_break(&self, open: &Open<'_>, position: usize, closers: usize) -> bool {
        let list = open.list;
        let room_for = |position: usize| match &list.items[position] {
            item if item.is_broken => item.width,
            item => item.width + closers_after(list, position, closers),
        };
        let mut needed = room_for(position);
        if position + 1 < list.items.len() && list.is_value(position + 1) && !list.starts_line(position + 1) {
            needed += 1 + room_for(position + 1);
        }
        if self.column + 1 + needed <= WIDTH {
            return false;
        }
        let indentation = open.indentation.unwrap_or_else(|| open.choose_indentation());
        let is_first_argument = position == 1 && !list.items[0].is_list() && !list.items[1].is_keyword();
        if list.is_value(position) {
            indentation + STEP + needed <= WIDTH
        } else if is_first_argument {
            // It is better broken inside than parted from its function for nothing.
            indentation + needed <= WIDTH || self.column + STEP * 4 > WIDTH && indentation < self.column
        } else {
            indentation <= self.column
        }
    }
}

/// The parentheses that directly follow an item of a list, which `closers` follow.
fn closers_after(list: &List<'_>, position: usize, closers: usize) -> usize {
    if position + 1 == list.items.len() && list.comments.is_empty() { closers + 1 } else { 0 }
}
