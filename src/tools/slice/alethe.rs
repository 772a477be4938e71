//! An Alethe step inside its anchors, with its premises as holes. Every step states its clause, so this is all syntax.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Split;
use crate::tools::commands::{attribute, is_assumption, is_step, item, own_name, premises, source};
use crate::trusted::syntax::{Name, Sexp};

/// An anchor, and the commands directly inside it so far.
type Level<'a> = (Option<Sexp<'a>>, Vec<Sexp<'a>>);

fn closes(command: Sexp<'_>, anchor: Option<Sexp<'_>>) -> bool {
    is_step(command)
        && anchor.and_then(|anchor| attribute(anchor, b":step")).is_some_and(|name| name.name() == own_name(command))
}

pub(super) fn slice(split: &Split<'_>) -> String {
    let mut levels: Vec<Level<'_>> = vec![(None, Vec::new())];
    for &command in split.before {
        if command.head() == b"anchor" {
            levels.push((Some(command), Vec::new()));
            continue;
        } else if levels.last().is_some_and(|level| closes(command, level.0)) {
            levels.pop();
        }
        levels.last_mut().into_iter().for_each(|level| level.1.push(command));
    }
    let mut wanted: FxHashSet<Option<Name>> = premises(split.step).map(Sexp::name).collect();
    let closed = levels.last().filter(|level| closes(split.step, level.0));
    wanted.extend(closed.and_then(|level| level.1.last()).map(|&last| own_name(last)));

    let mut writer = Writer::new(split);
    for (anchor, commands) in &levels {
        anchor.iter().for_each(|&anchor| writer.line("", anchor, ""));
        for &command in commands {
            let needed = anchor.is_some() || wanted.contains(&own_name(command));
            if is_assumption(command) && needed || command.head() == b"define-fun" {
                writer.line("", command, "");
            } else if is_step(command) && wanted.contains(&own_name(command)) {
                writer.hole(command);
            }
        }
    }
    writer.line("", split.step, "");
    let mut after = split.after.iter();
    for (anchor, _) in levels[1..].iter().rev().skip(usize::from(closed.is_some())) {
        after.find(|&&command| closes(command, *anchor)).into_iter().for_each(|&command| writer.hole(command));
    }
    writer.text
}

/// Writes expressions so that each `:named` term is spelled out where it is first used.
struct Writer<'a> {
    /// Those that are not written yet.
    named: FxHashMap<Name, Sexp<'a>>,
    text: String,
}

impl<'a> Writer<'a> {
    fn new(split: &Split<'a>) -> Writer<'a> {
        let commands = || split.before.iter().chain([&split.step]).chain(split.after).copied();
        let annotated = commands().flat_map(Sexp::descendants).filter(|term| term.head() == b"!");
        let named = annotated.filter_map(|term| Some((attribute(term, b":named")?.name()?, term))).collect();
        Writer { named, text: String::new() }
    }

    fn hole(&mut self, step: Sexp<'a>) {
        if let Some((name, clause)) = item(step, 1).zip(item(step, 2)) {
            self.line(&format!("(step {} ", source(name)), clause, " :rule hole)");
        }
    }

    fn line(&mut self, before: &str, root: Sexp<'a>, after: &str) {
        self.text += before;
        let mut open = vec![root.alone()];
        while let Some(items) = open.last_mut() {
            let Some(mut next) = items.next() else {
                open.pop();
                self.text.extend((!open.is_empty()).then_some(')'));
                continue;
            };
            self.text.extend((open.len() > 1 && !self.text.ends_with('(')).then_some(' '));
            if let Some(name) = attribute(next, b":named").filter(|_| next.head() == b"!") {
                next = name.name().and_then(|name| self.named.remove(&name)).map_or(name, |_| next);
            } else {
                next = next.name().and_then(|name| self.named.remove(&name)).unwrap_or(next);
            }
            self.text += &next.list().map_or(source(next), |_| "(".into());
            open.extend(next.list());
        }
        self.text += after;
        self.text.push('\n');
    }
}
