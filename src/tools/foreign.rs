//! Knows the proof formats that Kanon does not read, so that a proof in one is refused by name, and not called invalid.

use crate::search::clausal::ProofScanner;
use crate::trusted::clausal::{Encoding, Scanner};
use crate::trusted::error::{Error, Result};

const FRAT: &str = "FRAT";
const IDRUP: &str = "IDRUP or LIDRUP";
const VERIPB: &str = "VeriPB";
const LFSC: &str = "LFSC";
const OLD_VERIT: &str = "veriT 2016";
const Z3_LOG: &str = "Z3 clause log";

/// What the start of a text of S-expressions shows.
pub(super) enum Commands {
    /// That it is in this format.
    Foreign(&'static str),
    /// That it is in none of them.
    Other,
    /// Nothing, so far.
    Undecided,
}

/// It is an error if the file `name` was found to be in a format.
pub(super) fn refuse(name: &str, format: Option<&str>) -> Result<()> {
    let Some(format) = format else { return Ok(()) };
    let error = Error::input(format!("{name} is in the format {format}, which Kanon does not read"));
    Err(match format {
        OLD_VERIT => error.note("note", "veriT prints Alethe from its release 2021.06 on"),
        LFSC => error.note("note", "cvc5 prints a format that is read under --proof-format=cpc or alethe"),
        Z3_LOG => error.note("note", "what Z3 prints for `(get-proof)` under `:produce-proofs` is read"),
        _ => error,
    })
}

pub(super) fn by_extension(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "pr" | "dpr" => "PR (DPR)",
        "lpr" => "LPR",
        "sr" | "dsr" => "SR (DSR)",
        "lsr" => "LSR",
        "frat" => FRAT,
        "idrup" | "lidrup" => IDRUP,
        "pbp" | "veripb" => VERIPB,
        "lfsc" | "plf" => LFSC,
        _ => return None,
    })
}

/// The format of a SAT solver's proof, by its header or by the tag of its first record.
pub(super) fn by_lines(start: &[u8]) -> Option<&'static str> {
    let mut scanner = Scanner::proof(start);
    let before = &start[..start.len() - scanner.rest().len()];
    // Where no record is found, a header is still ahead.
    scanner.has_record();
    for line in before.split(|&byte| byte == b'\n').chain([scanner.rest_of_line()]) {
        if line.starts_with(b"pseudo-Boolean proof") {
            return Some(VERIPB);
        } else if line.starts_with(b"p idrup") || line.starts_with(b"p lidrup") {
            return Some(IDRUP);
        }
    }
    let (&tag, after) = scanner.rest().split_first()?;
    let is_text_record = scanner.encoding == Encoding::Text && scanner.accept(&[tag]) && scanner.number().is_ok();
    match tag {
        b'o' if is_text_record || after.contains(&0) => Some(FRAT),
        b'i' if is_text_record || after.contains(&0) => Some(IDRUP),
        // Some solvers list the formula's clauses only at the end.
        b'a' if is_text_record && start.windows(5).any(|part| matches!(part, b" 0 l " | b" 0\nf ")) => Some(FRAT),
        _ => None,
    }
}

/// The format that the parentheses and other words of a text show. It may stop anywhere.
pub(super) fn by_commands<'a>(mut words: impl Iterator<Item = &'a [u8]> + Clone) -> Commands {
    let mut has_command = false;
    let mut declares_functions = false;
    while words.any(|word| word == b"(") {
        has_command = true;
        // A solver may put parentheses around all its commands.
        let Some(head) = words.find(|&word| word != b"(") else { break };
        let mut ahead = words.clone();
        let next = [ahead.next(), ahead.next(), ahead.next()].map(Option::unwrap_or_default);
        match (head, next) {
            (b")", _) => continue,
            (b"proof", [b"(", ..]) => return Commands::Other,
            (b"infer" | b"del", [[_, ..], ..]) if declares_functions => return Commands::Foreign(Z3_LOG),
            (b"define-const", [[b'$', b'0'..=b'9', ..], ..]) if declares_functions => return Commands::Foreign(Z3_LOG),
            (b"set", [[b'.', ..], b"(", _]) => return Commands::Foreign(OLD_VERIT),
            (b"check", [b"(", ..]) | (b"declare", [_, _, [_, ..]]) | (b"define", [_, b"(", b"var" | b"sort"]) => {
                return Commands::Foreign(LFSC);
            }
            (b"declare-fun", _) => declares_functions = true,
            // Z3 declares the atoms of a clause first, unless it has none.
            (b"assume", [first, ..]) if declares_functions || matches!(first, b")" | b"false") => {}
            (b"assume" | b"assume-push" | b"step" | b"anchor" | b"define" | b"declare-const" | b"include", _)
            | (b"res" | b"let" | b"let-proof" | b"!" | b"oracle" | b"declare-rule" | b"program" | b"assert", _) => {
                return Commands::Other;
            }
            _ => {}
        }
        let mut depth = 1;
        while depth > 0
            && let Some(word) = words.next()
        {
            depth += i64::from(word == b"(") - i64::from(word == b")");
        }
    }
    if has_command { Commands::Undecided } else { Commands::Other }
}
