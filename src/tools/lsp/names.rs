//! What names stand for, told from the text alone, so that a broken command still has its names.

use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::commands::{Command, Part};
use crate::trusted::eunoia::Source;

/// The meanings that are kept of one name, and the lists around a name in which its binder is looked for.
const MOST_MEANINGS: usize = 32;
const MOST_ENCLOSING: usize = 500;

pub(super) const RARE_COMMANDS: [&str; 4] = ["define-rule", "define-rule*", "define-cond-rule", "declare-rare-rule"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Rule,
    Program,
    /// A program without cases.
    Forward,
    Macro,
    Constant,
    Sort,
    Constructor,
}

/// Rules have names of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Rules,
    Terms,
}

impl Kind {
    pub(super) fn space(self) -> Space {
        if self == Kind::Rule { Space::Rules } else { Space::Terms }
    }
}

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) source: Arc<Source>,
    pub(super) command: Arc<Command>,
    pub(super) kind: Kind,
    /// The index of its name in the command.
    index: usize,
}

impl Definition {
    pub(super) fn part(&self) -> Part<'_> {
        self.command.part(self.index)
    }

    pub(super) fn name(&self) -> &str {
        self.part().name().expect("only a symbol is defined")
    }
}

/// What a command defines.
pub(super) fn definitions(source: &Arc<Source>, command: &Arc<Command>) -> Vec<Definition> {
    let root = command.root();
    let mut found = Vec::new();
    let mut add = |name: Option<Part<'_>>, kind| {
        if let Some(name) = name.filter(|name| name.name().is_some()) {
            found.push(Definition { source: source.clone(), command: command.clone(), kind, index: name.index });
        }
    };
    let mut datatypes = Vec::new();
    match root.head() {
        "declare-rule" => add(root.item(1), Kind::Rule),
        word if RARE_COMMANDS.contains(&word) => add(root.item(1), Kind::Rule),
        "program" if root.item(6).is_none() && command.is_closed() => add(root.item(1), Kind::Forward),
        "program" => add(root.item(1), Kind::Program),
        "define" | "define-fun" | "define-fun-rec" | "define-const" | "define-sort" => add(root.item(1), Kind::Macro),
        "declare-const" if root.item(2).is_some_and(|ty| ty.source() == "Type") => add(root.item(1), Kind::Sort),
        "declare-const" | "declare-parameterized-const" | "declare-fun" => add(root.item(1), Kind::Constant),
        "declare-sort" | "declare-type" => add(root.item(1), Kind::Sort),
        "declare-datatype" => {
            add(root.item(1), Kind::Sort);
            datatypes.extend(root.item(2));
        }
        "declare-datatypes" => {
            items_of(root.item(1)).for_each(|sort| add(sort.item(0), Kind::Sort));
            datatypes.extend(items_of(root.item(2)));
        }
        _ => {}
    }
    for datatype in datatypes {
        for constructor in items_of(if datatype.head() == "par" { datatype.item(2) } else { Some(datatype) }) {
            add(constructor.item(0).or(Some(constructor)), Kind::Constructor);
            constructor.items().skip(1).for_each(|selector| add(selector.item(0), Kind::Constant));
        }
    }
    found
}

fn items_of(list: Option<Part<'_>>) -> impl Iterator<Item = Part<'_>> + Clone {
    list.into_iter().flat_map(Part::items)
}

type Table = im::HashMap<Arc<str>, Arc<[Definition]>, FxBuildHasher>;

/// The names in force at one place. A copy shares all that it has in common with the original, so one is kept for
/// each command of an open file.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// For each space.
    tables: [Table; 2],
    /// No file is included twice.
    pub(super) included: im::HashSet<Source, FxBuildHasher>,
}

impl Scope {
    pub(super) fn define(&mut self, definition: Definition) {
        let name = Arc::<str>::from(definition.name());
        let table = &mut self.tables[definition.kind.space() as usize];
        let earlier = table.get(&name).map_or(&[][..], |earlier| &earlier[..earlier.len().min(MOST_MEANINGS - 1)]);
        let meanings = [&[definition], earlier].concat();
        table.insert(name, meanings.into());
    }

    /// Latest first: the overloads of a symbol, or the forms of a rule.
    pub(super) fn meanings(&self, space: Space, name: &str) -> &[Definition] {
        self.tables[space as usize].get(name).map_or(&[], |meanings| meanings)
    }

    /// The latest meaning of each name.
    pub(super) fn all(&self, space: Space) -> impl Iterator<Item = (&str, &Definition)> {
        self.tables[space as usize].iter().map(|(name, meanings)| (&**name, &meanings[0]))
    }
}

/// Whether a rule's name is expected after this token.
pub(super) fn precedes_rule(token: Part<'_>) -> bool {
    let word = token.source();
    let is_command_word = token.index == 1;
    let takes_rule = matches!(word, "declare-rule" | "accept" | "reject") || RARE_COMMANDS.contains(&word);
    word == ":rule" || is_command_word && takes_rule
}

/// The space of the name that is written here. `survives` names a rule, or else a program.
pub(super) fn space_of(name: Part<'_>) -> Space {
    let is_mutated = name.index == 2 && name.parent().is_some_and(|command| command.head() == "survives");
    if name.previous().is_some_and(precedes_rule) || is_mutated && !name.source().starts_with('$') {
        Space::Rules
    } else {
        Space::Terms
    }
}

/// The parameter or local name that this symbol is a use of, or itself if it is one.
pub(super) fn binder(symbol: Part<'_>) -> Option<Part<'_>> {
    let name = symbol.name()?;
    if space_of(symbol) == Space::Rules {
        return None;
    }
    if let Some(list) = symbol.parent().and_then(Part::parent).and_then(Part::parent)
        && symbol.position() == 0
        && bound_by(list, usize::MAX).iter().any(|bound| bound.index == symbol.index)
    {
        return Some(symbol);
    }
    locals(symbol).find(|bound| bound.name() == Some(name))
}

/// The parameters and local names that are seen from an expression, or from the end of a list, innermost first.
pub(super) fn locals(from: Part<'_>) -> impl Iterator<Item = Part<'_>> {
    let enclosing = std::iter::successors(Some(from), |part| part.parent()).take(MOST_ENCLOSING);
    let outer = enclosing.filter_map(|part| Some((part.parent()?, part.position())));
    let lists = [(from, usize::MAX)].into_iter().chain(outer);
    lists.flat_map(move |(list, position)| {
        let is_earlier = move |bound: &Part<'_>| bound.index < from.index || list.index == from.index;
        bound_by(list, position).into_iter().rev().filter(is_earlier)
    })
}

/// The names that a list binds for its item at this position.
fn bound_by(list: Part<'_>, position: usize) -> Vec<Part<'_>> {
    let mut pairs = Vec::new();
    match list.head() {
        _ if position < 2 => {}
        "program" | "declare-rule" | "define" | "declare-parameterized-const" | "define-fun" | "define-fun-rec" => {
            pairs.extend(items_of(list.item(2)));
        }
        word if list.index == 0 && RARE_COMMANDS.contains(&word) => {
            pairs.extend(items_of(list.item(2)));
            pairs.extend(items_of(list.item(3).filter(|definitions| definitions.head() == "def")));
        }
        "accept" | "reject" if list.index == 0 => {
            for item in items_of(list.value(":declare")) {
                // An item is a name and a sort, or else a command.
                pairs.extend(item.item(usize::from(item.item(2).is_some())));
            }
            return pairs;
        }
        // `eo::define`, `let` and every binder have a list of pairs after their head.
        _ if list.index > 0 && list.item(0).is_some_and(|head| head.name().is_some()) => {
            let is_pair = |pair: Part<'_>| pair.item(1).is_some() && pair.item(2).is_none() && pair.head() != "_";
            if items_of(list.item(1)).all(is_pair) {
                pairs.extend(items_of(list.item(1)));
            }
        }
        _ => {}
    }
    pairs.into_iter().filter_map(|pair| pair.item(0)).filter(|name| name.name().is_some()).collect()
}
