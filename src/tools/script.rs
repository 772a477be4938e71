//! An SMT-LIB script as text, and what is in force at each of its queries. Nothing here knows what a term means.

use rustc_hash::FxHashSet;

use super::commands::item;
use crate::trusted::error::{Error, ErrorKind};
use crate::trusted::syntax::{Chunk, Enclosure, Names, Reader, Sexp, Shape};

pub(super) struct Script {
    chunks: Vec<Chunk>,
    /// Why the commands end before the text does.
    fault: Option<Error>,
}

/// A piece of a problem that has one query and no levels.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    /// A setting, a declaration or a definition.
    Command(Sexp<'a>),
    Assertion(Sexp<'a>),
    /// A formula that is not asserted. The names that it gives by `:named` are still in force.
    Dropped(Sexp<'a>),
}

impl Script {
    pub(super) fn read(name: &str, text: &[u8]) -> Script {
        let mut script = Script { chunks: Vec::new(), fault: None };
        for chunk in Reader::new(text, name, &Names::default(), Enclosure::Kept).strict() {
            match chunk {
                Ok(chunk) => script.chunks.push(chunk),
                Err(error) => script.fault = Some(Error::from(error).blame(ErrorKind::Input)),
            }
        }
        if script.chunks.iter().flat_map(Chunk::items).any(|command| command.head() == b"exit") {
            script.fault = None;
        }
        script
    }

    pub(super) fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }

    /// Those before `exit`.
    pub(super) fn commands(&self) -> impl Iterator<Item = Sexp<'_>> {
        self.chunks.iter().flat_map(Chunk::items).take_while(|command| command.head() != b"exit")
    }

    /// What is in force at the query of this number, or else at the end. The query's assumptions are assertions.
    pub(super) fn at_query(&self, wanted: usize) -> Vec<Part<'_>> {
        let mut stack = Stack::default();
        let mut queries = 0;
        for command in self.commands() {
            if !is_query(command) {
                stack.run(command);
                continue;
            }
            queries += 1;
            stack.has_begun = true;
            let assumptions = item(command, 1).and_then(Sexp::list).into_iter().flatten();
            if queries == wanted {
                stack.parts.extend(assumptions.map(Part::Assertion));
                break;
            }
            stack.parts.extend(assumptions.map(Part::Dropped));
        }
        [stack.settings, stack.parts].concat()
    }
}

pub(super) fn is_query(command: Sexp<'_>) -> bool {
    matches!(command.head(), b"check-sat" | b"check-sat-assuming")
}

/// Whether the command only has the solver print something, or tells it the answer.
pub(super) fn is_talk(command: Sexp<'_>) -> bool {
    match command.head() {
        b"echo" => true,
        b"set-info" => item(command, 1).is_some_and(|key| key.source() == b":status"),
        word => word.starts_with(b"get-"),
    }
}

/// SMT-LIB's assertion stack, with the lifetimes that the checker gives to names.
#[derive(Default)]
struct Stack<'a> {
    settings: Vec<Part<'a>>,
    parts: Vec<Part<'a>>,
    /// For each `push`, the number of parts before it and of its open levels.
    pushes: Vec<(usize, u64)>,
    is_global: bool,
    has_begun: bool,
}

impl<'a> Stack<'a> {
    fn run(&mut self, command: Sexp<'a>) {
        let levels = || item(command, 1).and_then(|count| count.text().parse().ok()).unwrap_or(1);
        match command.head() {
            _ if is_talk(command) => return,
            b"set-logic" | b"set-info" => return self.settings.push(Part::Command(command)),
            b"set-option" => return self.set_option(command),
            b"reset" => return *self = Stack::default(),
            b"reset-assertions" => {
                self.pushes.clear();
                self.return_to(0);
            }
            b"push" => self.pushes.push((self.parts.len(), levels())),
            b"pop" => self.pop(levels()),
            b"assert" => match command.exactly() {
                Some([_, formula]) => self.parts.push(Part::Assertion(formula)),
                None => self.parts.push(Part::Command(command)),
            },
            _ => self.parts.push(Part::Command(command)),
        }
        self.has_begun = true;
    }

    fn set_option(&mut self, command: Sexp<'a>) {
        self.settings.push(Part::Command(command));
        let Some([_, option, value]) = command.exactly() else { return };
        let is_on = value.source() == b"true";
        match option.source() {
            b":global-declarations" if !self.has_begun => self.is_global = is_on,
            b":global-declarations" | b":global-decls" => self.is_global &= is_on,
            _ => {}
        }
    }

    fn pop(&mut self, mut count: u64) {
        while count > 0
            && let Some((length, open)) = self.pushes.pop()
        {
            self.return_to(length);
            if open > count {
                self.pushes.push((self.parts.len(), open - count));
            }
            count = count.saturating_sub(open);
        }
    }

    fn return_to(&mut self, length: usize) {
        if !self.is_global {
            return self.parts.truncate(length);
        }
        for part in self.parts.iter_mut().skip(length) {
            if let Part::Assertion(formula) = *part {
                *part = Part::Dropped(formula);
            }
        }
    }
}

impl<'a> Part<'a> {
    pub(super) fn written(self) -> Sexp<'a> {
        let (Part::Command(written) | Part::Assertion(written) | Part::Dropped(written)) = self;
        written
    }
}

/// The names that a text gives by `:named`.
pub(super) fn given_names(text: Sexp<'_>) -> impl Iterator<Item = &[u8]> {
    let pairs = text.descendants().zip(text.descendants().skip(1));
    pairs.filter(|(keyword, _)| keyword.source() == b":named").map(|(_, name)| name.bytes())
}

/// The symbols of a text, but for those that are the values of attributes.
pub(super) fn used_names(text: Sexp<'_>) -> impl Iterator<Item = &[u8]> {
    let mut previous = Shape::List;
    text.descendants().filter_map(move |part| {
        let is_value = std::mem::replace(&mut previous, part.shape()) == Shape::Keyword;
        (part.shape() == Shape::Symbol && !is_value).then(|| part.bytes())
    })
}

/// The command for each part, and what it was made from.
///
/// A dropped formula is left out, unless it gives a name that is `wanted` or that a later part uses. Then it becomes the
/// body of a definition, which asserts nothing, and gives each name the very term that it had.
pub(super) fn commands_of<'a>(parts: &[Part<'a>], mut wanted: FxHashSet<&'a [u8]>) -> Vec<(Sexp<'a>, Vec<u8>)> {
    let gives_names =
        |part: &Part<'_>| matches!(*part, Part::Dropped(formula) if given_names(formula).next().is_some());
    let has_names = parts.iter().any(gives_names);
    let mut prefix = "names.".to_owned();
    let occurs = |text: &str| parts.iter().any(|part| part.written().text().contains(text));
    while has_names && occurs(&prefix) {
        prefix.push('.');
    }
    let mut commands = Vec::new();
    for (position, &part) in parts.iter().enumerate().rev() {
        let text = match part {
            Part::Command(command) => command.source().to_vec(),
            Part::Assertion(formula) => [b"(assert ", formula.source(), b")"].concat(),
            Part::Dropped(formula) if given_names(formula).any(|name| wanted.contains(name)) => {
                [format!("(define-fun {prefix}{position} () Bool ").as_bytes(), formula.source(), b")"].concat()
            }
            Part::Dropped(_) => continue,
        };
        if has_names {
            wanted.extend(used_names(part.written()));
        }
        commands.push((part.written(), text));
    }
    commands.reverse();
    commands
}
