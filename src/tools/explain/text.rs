//! What only the text of a file shows. It is read again for that, if it is a regular file.

use std::io::Read;
use std::path::Path;

use crate::tools::library;
use crate::trusted::error::{Error, ErrorKind};
use crate::trusted::eunoia::Source;
use crate::trusted::syntax::Location;
use crate::{Format, Options};

/// The keywords that belong directly inside a command.
const OUTERMOST: &str = ":rule :premises :premise-list :args :arg-list :assumption :context :requires :conclusion \
    :conclusion-explicit :signature :discharge";

const OTHER_FORMAT: &str = "the signature of another format has it";

/// Adds to an error where its name was first defined, or where its parenthesis may be missing.
pub(in crate::tools) fn look_into_files(error: &mut Error, options: &Options, format: Option<Format>) {
    if let Some(help) = other_format(error, options, format) {
        *error = error.clone().note("help", help);
    }
    let (Some(place), []) = (error.location(), error.notes()) else { return };
    let message = error.message();
    let repeated = message.strip_suffix("` is already defined").or(message.strip_suffix("` is already declared"));
    let note = if let Some(name) = repeated.and_then(|start| start.strip_prefix('`')) {
        let format = format.or(options.format).unwrap_or(Format::Cpc);
        first_definition(name, place, options, format).map(|first| ("declared at", first.to_string()))
    } else if message == "the file ends before this parenthesis is closed" {
        text_of(place).and_then(|text| missing_parenthesis(&text, place.line, place.column)).map(|help| ("help", help))
    } else if message.starts_with("expected ") && place.column == 1 {
        text_of(place).and_then(|text| swallowed_command(&text, place.line)).map(|help| ("help", help))
    } else {
        None
    };
    if let Some((label, text)) = note {
        *error = error.clone().note(label, text);
    }
}

/// Tells which bundled signature has a symbol that a file of rules or of tests does not find in the one in use.
fn other_format(error: &Error, options: &Options, format: Option<Format>) -> Option<String> {
    let name = error.message().strip_prefix("unknown symbol `")?.strip_suffix('`')?;
    let is_authors = format.is_none() || error.kind() == ErrorKind::Signature;
    if !is_authors || !options.signatures.is_empty() || error.to_string().contains(OTHER_FORMAT) {
        return None;
    }
    let has_it = |other: Format| {
        let mut is_defined = false;
        let roots = library::roots(&Options::default(), other);
        let _ = library::visit_definitions(&roots, options, |definition| is_defined |= definition.name == name);
        is_defined
    };
    let other = [Format::Alethe, Format::Resolute].into_iter().find(|&other| has_it(other))?;
    let word = serde_json::to_string(&other).ok()?.replace('"', "");
    (format != Some(other) && !has_it(format.unwrap_or(Format::Cpc)))
        .then(|| format!("{OTHER_FORMAT}: give --format {word}, or start the tests with (test-format {word})"))
}

/// Where the name is defined earlier in the same file, or else in another file of the signature.
fn first_definition(name: &str, place: &Location, options: &Options, format: Format) -> Option<Location> {
    let mut found = Vec::new();
    for roots in [vec![Source::named(Path::new(&place.file))], library::roots(options, format)] {
        // A fault in some file leaves what was found before it.
        let _ = library::visit_definitions(&roots, options, |definition| {
            if definition.name == name {
                found.push(definition);
            }
        });
        let mut places = found.iter().map(|definition| &definition.location);
        // The place is that of the name, so the last command that starts before it is the repetition.
        let is_before = |own: &&Location| own.file == place.file && (own.line, own.column) < (place.line, place.column);
        let repetition = places.clone().rfind(is_before);
        let earlier = places.clone().rfind(|own| is_before(own) && Some(*own) != repetition);
        if let Some(first) = earlier.or(places.rfind(|own| own.file != place.file)) {
            return Some(first.clone());
        }
    }
    None
}

fn text_of(place: &Location) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    library::open(&Source::named(Path::new(&place.file))).ok()?.read_to_end(&mut text).ok()?;
    Some(text)
}

/// Where a proof is enclosed in parentheses, a command that lacks its `)` does end, with all later commands inside it. The
/// error is then at that command or at the next.
fn swallowed_command(text: &[u8], line: u64) -> Option<String> {
    let lines = (1..line).zip(text.split(|&byte| byte == b'\n'));
    let previous = lines.filter(|(_, line)| matches!(line, [b'(', b'a'..=b'z', ..])).last();
    previous.and_then(|(number, _)| missing_parenthesis(text, number, 1)).or_else(|| missing_parenthesis(text, line, 1))
}

/// A parenthesis that is not closed yet. Lines and columns count from 1.
struct Open {
    line: u64,
    column: usize,
    /// The column that its line's text starts in.
    indentation: usize,
}

/// Guesses where the list that starts at this place lacks a `)`: before a keyword that belongs directly inside a
/// command, or before a line that is not indented as a part of the list that it is in.
fn missing_parenthesis(text: &[u8], first_line: u64, first_column: u64) -> Option<String> {
    let mut open: Vec<Open> = Vec::new();
    let mut quote = None;
    let mut last_line = first_line;
    for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')).skip(first_line as usize - 1) {
        let indentation = 1 + line.len() - line.trim_ascii_start().len();
        let start = if number == first_line { first_column as usize } else { indentation };
        match (line.get(start - 1), open.last()) {
            _ if quote.is_some() => {}
            (None | Some(b';'), _) => continue,
            (Some(b')'), _) | (_, None) => {}
            (_, Some(list)) if list.column == indentation || list.indentation >= indentation => {
                let Open { line, column, .. } = list;
                return Some(format!(
                    "a `)` may be missing at the end of line {last_line}: by its indentation, line {number} is not a \
                     part of the list that starts at {line}:{column}"
                ));
            }
            _ => {}
        }
        last_line = number;
        for (column, &byte) in (1..).zip(line).skip(start - 1) {
            match byte {
                _ if quote == Some(byte) => quote = None,
                _ if quote.is_some() => {}
                b'"' | b'|' => quote = Some(byte),
                b';' => break,
                b'(' => open.push(Open { line: number, column, indentation }),
                // If the list does end, this is not the text that was read.
                b')' if open.len() <= 1 => return None,
                b')' => drop(open.pop()),
                b':' if open.len() > 1 && column > 1 && line[column - 2].is_ascii_whitespace() => {
                    let word = line[column - 1..].split(|byte| b" \t\r()".contains(byte)).next()?;
                    if let Some(keyword) = OUTERMOST.split(' ').find(|keyword| keyword.as_bytes() == word) {
                        return Some(format!("a `)` may be missing before `{keyword}`, at {number}:{column}"));
                    }
                }
                _ => {}
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_parenthesis_is_placed_by_indentation_or_by_a_keyword() {
        for (text, guess) in [
            ("(a (b c)\n\n; (\n(d)", "end of line 1: by its indentation, line 4"),
            ("(rule\n  :premises ((< x y)\n  :conclusion p)", "end of line 2"),
            ("(program\n  (((f a) (g b)\n   ((f c) d)))", "list that starts at 2:4"),
            ("(step a :rule r :premises (b c :args (d))", "before `:args`, at 1:32"),
            ("(a \"(\n\" |)|\n  (b)\n(c)", "end of line 3"),
        ] {
            let found = missing_parenthesis(text.as_bytes(), 1, 1).unwrap();
            assert!(found.contains(guess), "{text}: {found}");
        }
        for text in ["(a\n  (b c", "(a)\n(b", ""] {
            assert_eq!(missing_parenthesis(text.as_bytes(), 1, 1), None, "{text}");
        }
    }
}
