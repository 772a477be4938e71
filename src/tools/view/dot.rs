//! Draws the steps that lead to one step, for Graphviz.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

use super::outline::{Status, Step};
use super::{View, errors};
use crate::tools::display::printable;
use crate::trusted::error::{Error, Result};

/// The characters of a formula that are drawn, those on one of its lines, and those of a tooltip.
const LONGEST_FORMULA: usize = 200;
const LINE: usize = 50;
const LONGEST_TOOLTIP: usize = 150;

/// The graph of the first step with this name or `LINE:COLUMN`, and of those at most `depth` premises away.
pub(crate) fn dot(view: &View, name: &str, depth: Option<usize>) -> Result<String> {
    let steps = &view.outline.steps;
    let named = steps.iter().position(|step| step.name.as_deref() == Some(name));
    let Some(root) = named.or_else(|| steps.iter().position(|step| format!("{}:{}", step.line, step.column) == name))
    else {
        let error = Error::input(format!("there is no step {name} in {}", view.outline.text.name));
        return Err(view.report.error.iter().fold(error, |error, first| error.note("note", first.message())));
    };
    let mut distances = BTreeMap::from([(root, 0)]);
    let mut queue = VecDeque::from([(root, 0)]);
    while let Some((position, distance)) = queue.pop_front() {
        for &premise in steps[position].premises.iter().filter(|_| Some(distance) != depth) {
            distances.entry(premise).or_insert_with(|| {
                queue.push_back((premise, distance + 1));
                distance + 1
            });
        }
    }
    let messages: BTreeMap<_, _> = view.failures.iter().copied().zip(errors(&view.report)).collect();

    let mut graph = String::from("digraph proof {\n  node [fontname=monospace, fontsize=10];\n");
    for &position in distances.keys() {
        let step = &steps[position];
        let mut premises = step.premises.clone();
        premises.sort_unstable();
        premises.dedup();
        let (drawn, hidden): (Vec<usize>, Vec<usize>) = premises.iter().partition(|it| distances.contains_key(it));
        let error = messages.get(&Some(position)).copied();
        let _ = writeln!(graph, "  n{position} [{}];", attributes(view, step, error));
        for premise in drawn {
            let _ = writeln!(graph, "  n{premise} -> n{position};");
        }
        if !hidden.is_empty() {
            let _ = writeln!(graph, "  more{position} [shape=plaintext, label=\"{} more\"];", hidden.len());
            let _ = writeln!(graph, "  more{position} -> n{position} [style=dotted];");
        }
    }
    Ok(graph + "}\n")
}

fn attributes(view: &View, step: &Step, error: Option<&Error>) -> String {
    let outline = &view.outline;
    let (shape, mark) = match step.status {
        Status::Assumption | Status::Hypothesis => ("shape=ellipse", ""),
        Status::Holds | Status::Filled => ("shape=box", ""),
        Status::Fails => ("shape=box, style=filled, fillcolor=mistyrose, color=red, penwidth=2", " FAILS"),
        Status::Hole => ("shape=box, style=filled, fillcolor=lightyellow", " (hole)"),
        Status::Unused | Status::Unchecked => ("shape=box, style=dashed", " (not checked)"),
    };
    let mut lines = wrap(&format!("{}: {}{mark}", step.label(), outline.rules[step.rule].label()));
    if let Some(formula) = step.formula {
        lines.extend(wrap(&outline.terms.brief(formula, LONGEST_FORMULA)));
    }
    if let Some(error) = error {
        lines.extend(wrap(error.message()));
    }
    let label: Vec<String> = lines.iter().map(|line| escaped(line)).collect();
    let source = outline.text.bytes.get(step.span.clone()).unwrap_or_default();
    let start = String::from_utf8_lossy(&source[..source.len().min(LONGEST_TOOLTIP)]);
    let cut = if source.len() > LONGEST_TOOLTIP { " ..." } else { "" };
    let tooltip = escaped(&start.split_whitespace().collect::<Vec<_>>().join(" "));
    format!("{shape}, label=\"{}\", tooltip=\"{tooltip}{cut}\"", label.join("\\n"))
}

/// Breaks at spaces.
fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE => *line = format!("{line} {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
