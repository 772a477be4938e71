//! Tells a proof's format from its content, and failing that from its extension.

use super::foreign::{self, Commands};
use super::run::first_proof;
use crate::Format;
use crate::search::clausal;
use crate::trusted::error::{Error, Result};
use crate::trusted::files::sibling;
use crate::trusted::formats::smmt::gnf;
use crate::trusted::input::Opened;

/// How many bytes are looked at first.
const FIRST_LOOK: usize = 1 << 12;
/// How far the content is searched for a command or a line that only one format has.
const FARTHEST: usize = 1 << 26;

enum Content {
    Proof(Format),
    Problem,
    /// Only commands that several formats have, so far. The hint is the likelier format.
    Undecided(Option<Format>),
    /// No S-expressions.
    Other,
}

/// What the start of a file holds. It is an error if that is a problem.
fn content(proof: &mut Opened) -> Result<Content> {
    let mut length = FIRST_LOOK;
    let content = loop {
        let start = proof.peek(length)?;
        match commands_amid_talk(start) {
            Content::Undecided(_) if start.len() >= length && length < FARTHEST => length *= 4,
            content => break content,
        }
    };
    let is_dimacs = matches!(content, Content::Other) && clausal::has_header(proof.peek(1 << 16)?);
    if is_dimacs || matches!(content, Content::Problem) {
        let name = &proof.name;
        return Err(Error::input(format!("{name} is a problem, not a proof: the proof comes first, then the problem")));
    }
    Ok(content)
}

/// The format of a proof, which is the `given` one if there is one.
pub(crate) fn detect(proof: &mut Opened, mut problem: Option<&mut Opened>, given: Option<Format>) -> Result<Format> {
    if given.map_or(proof.extension() != "eo", |format| format != Format::Eunoia) {
        refuse_foreign(proof, given.is_none())?;
    }
    if let Some(format) = given {
        return problem.map_or(Ok(format), |_| content(proof).map(|_| format));
    }
    let extension = proof.extension();
    let named = match extension.as_str() {
        "eo" => return Ok(Format::Eunoia),
        "cpc" => Some(Format::Cpc),
        "alethe" => Some(Format::Alethe),
        "resolute" => Some(Format::Resolute),
        "z3" => Some(Format::Z3),
        "drat" | "drup" => Some(Format::Drat),
        "lrat" => Some(Format::Lrat),
        _ => None,
    };
    let content = content(proof)?;
    let start = proof.peek(1 << 16)?;
    let (clausal, empty) = (clausal::format_of(&extension, start), start.trim_ascii().is_empty());
    let format = match content {
        Content::Proof(format) => return Ok(format),
        Content::Problem | Content::Other => {
            clausal.map(|found| if found == clausal::Format::Lrat { Format::Lrat } else { Format::Drat }).or(named)
        }
        Content::Undecided(hint) => named.or(hint),
    };
    if let Some(problem) = problem.as_mut().filter(|_| matches!(format, None | Some(Format::Drat | Format::Lrat))) {
        if matches!(commands(problem.peek(1 << 16)?, false), Content::Other) {
            let gnf = is_gnf(problem)?;
            return Ok(if gnf { Format::Smmt } else { format.unwrap_or(Format::Drat) });
        }
    } else if problem.is_none() && !empty && has_gnf_beside(proof) {
        return Ok(Format::Smmt);
    }
    Ok(format.unwrap_or(Format::Cpc))
}

/// It is an error if the content, or an extension that `counts`, shows a format that Kanon does not read.
pub(crate) fn refuse_foreign(proof: &mut Opened, extension_counts: bool) -> Result<()> {
    let name = proof.name.clone();
    if extension_counts {
        foreign::refuse(&name, foreign::by_extension(&proof.extension()))?;
    }
    let start = proof.peek(1 << 16)?;
    foreign::refuse(&name, foreign::by_lines(start))?;
    // The bytes of a binary proof, and the comments of any, may look like parentheses.
    if clausal::starts_with_record(start) {
        return Ok(());
    }
    let mut length = 1 << 16;
    loop {
        let start = proof.peek(length)?;
        match foreign::by_commands(words(start)) {
            Commands::Foreign(format) => return foreign::refuse(&name, Some(format)),
            Commands::Undecided if start.len() >= length && length < FARTHEST => length *= 4,
            Commands::Undecided | Commands::Other => return Ok(()),
        }
    }
}

/// Whether a problem that is no S-expression is GNF: by its name, or by a line that plain DIMACS has not.
fn is_gnf(problem: &mut Opened) -> Result<bool> {
    let is_theory = |word: &[u8]| word.len() > 1 && word[0].is_ascii_lowercase() && word[0] != b'c';
    let starts_with_letter = |line: &[u8]| line.trim_ascii_start().first().is_some_and(u8::is_ascii_lowercase);
    let is_theory_line = |line: &[u8]| starts_with_letter(line) && gnf::words(line).take(1).any(is_theory);
    Ok(problem.extension() == "gnf" || problem.peek(FARTHEST)?.split(|&byte| byte == b'\n').any(is_theory_line))
}

fn has_gnf_beside(proof: &Opened) -> bool {
    let beside = |extension| proof.path.as_deref().and_then(|path| sibling(path, &[extension])).is_some();
    beside("gnf") && (proof.extension() == "proof" || !beside("cnf") && proof.extension() == "drat")
}

/// Parentheses and other words, without comments. The text may stop anywhere.
pub(super) fn words(mut text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        loop {
            text = text.trim_ascii_start();
            let until = |stop: &dyn Fn(u8) -> bool| {
                text[1..].iter().position(|&byte| stop(byte)).map_or(text.len(), |at| at + 1)
            };
            let first = *text.first()?;
            let length = match first {
                b'(' | b')' => 1,
                b';' => until(&|byte| byte == b'\n'),
                b'"' | b'|' => (until(&|byte| byte == first) + 1).min(text.len()),
                _ => until(&|byte| byte.is_ascii_whitespace() || b"();\"|".contains(&byte)),
            };
            let word = text.split_off(..length)?;
            if first != b';' {
                return Some(word);
            }
        }
    })
}

/// The same as [`commands`], for an output that may start with a banner or with answers to other commands.
fn commands_amid_talk(text: &[u8]) -> Content {
    let is_cut = text.len() >= FIRST_LOOK;
    let plain = commands(text, is_cut);
    match first_proof(text) {
        _ if matches!(plain, Content::Problem) => plain,
        Ok(proof) => commands(&proof, is_cut),
        Err(true) => Content::Undecided(None),
        Err(false) => plain,
    }
}

/// The last words of a text that may have been cut tell nothing.
fn commands(text: &[u8], is_cut: bool) -> Content {
    let (mut words, mut hint) = (words(text), None);
    let mut previous: &[u8] = b"";
    while let Some(word) = words.next() {
        if std::mem::replace(&mut previous, word) != b"(" {
            match word {
                b"(" | b")" | b"unsat" | b"success" | b"unsupported" | b"sat" | b"unknown" => continue,
                _ if words.clone().next().is_none() && word.len() < 12 && is_cut => break,
                _ => return Content::Other,
            }
        }
        let mut ahead = words.clone();
        let next = [ahead.next(), ahead.next(), ahead.next()].map(Option::unwrap_or_default);
        match word {
            _ if ahead.next().is_none() && is_cut => break,
            b"(" => continue,
            b"step" if next[1..] == [&b"("[..], b"cl"] => return Content::Proof(Format::Alethe),
            b"proof" => return Content::Proof(Format::Z3),
            b"anchor" => return Content::Proof(Format::Alethe),
            b"step" | b"assume-push" | b"define" | b"include" | b"declare-rule" | b"program" => {
                return Content::Proof(Format::Cpc);
            }
            b"res" | b"let" | b"let-proof" | b"!" | b"oracle" => return Content::Proof(Format::Resolute),
            b"assume" if next[0] == b"(" || next[1] == b")" => return Content::Proof(Format::Resolute),
            b"assert" | b"check-sat" | b"check-sat-assuming" => return Content::Problem,
            b"assume" => hint = hint.or(Some(if next[0].starts_with(b"@p") { Format::Cpc } else { Format::Alethe })),
            b"declare-const" => hint = hint.or(Some(Format::Cpc)),
            _ => {}
        }
        let mut depth = 1;
        while let Some(word) = words.next().filter(|word| depth > 1 || *word != b")") {
            depth += i64::from(word == b"(") - i64::from(word == b")");
        }
    }
    Content::Undecided(hint)
}
