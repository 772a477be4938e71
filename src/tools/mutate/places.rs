//! Finds the part of a declaration's text that a mutant changes.

use std::path::PathBuf;

use super::mutants::Part;
use crate::tools::commands::{attribute, item};
use crate::trusted::eunoia::Source;
use crate::trusted::kernel::RuleInput;
use crate::trusted::syntax::{Enclosure, Location, Reader, Sexp};

/// Where each part of the declaration is. One that the text does not show, as in RARE, is where the declaration starts.
pub(super) fn locate(declaration: &Location, parts: &[Part]) -> Vec<Location> {
    let mut places = vec![declaration.clone(); parts.len()];
    let Ok(text) = Source::File(PathBuf::new()).sibling(&declaration.file).open(&Default::default()) else {
        return places;
    };
    for chunk in Reader::new(text, &declaration.file, &Default::default(), Enclosure::Kept).map_while(Result::ok) {
        let Some(command) = chunk.items().find(|command| command.location() == *declaration) else { continue };
        for (place, &part) in places.iter_mut().zip(parts) {
            if let Some(written) = find(command, part) {
                *place = written.location();
            }
        }
        break;
    }
    places
}

fn find(command: Sexp<'_>, part: Part) -> Option<Sexp<'_>> {
    let value = |keyword: &str| attribute(command, keyword.as_bytes());
    let conclusion = || value(":conclusion").or(value(":conclusion-explicit"));
    match part {
        Part::Case(position) => item(command.list()?.last()?, position),
        Part::Requirement(position) => value(":requires").and_then(|all| item(all, position)).or_else(conclusion),
        Part::Result | Part::Input(RuleInput::Conclusion) => conclusion(),
        Part::Input(RuleInput::Context) => value(":context"),
        Part::Input(RuleInput::Assumption) => value(":assumption"),
        Part::Input(RuleInput::Premise(position)) => item(value(":premises")?, position),
        Part::Input(RuleInput::Premises) => value(":premise-list"),
        Part::Input(RuleInput::Argument(position)) => item(value(":args")?, position),
        Part::Input(RuleInput::Arguments) => value(":arg-list"),
    }
}
