//! What a solver says of a step that it does not justify.

use crate::trusted::syntax::{Sexp, Shape};

/// The most characters of a reason.
const LONGEST: usize = 100;

/// The keywords that introduce a step's parts.
const PARTS: [&[u8]; 4] = [b":rule", b":premises", b":args", b":discharge"];

/// CPC has it in a comment above the step that starts with the rule's name. Alethe has it as the strings that the
/// arguments start with, and RESOLUTE as a keyword.
pub(super) fn stated_reason(step: Sexp<'_>, rule: &str) -> Option<String> {
    let mut words = Vec::new();
    let mut items = step.list()?;
    while let Some(item) = items.next() {
        if item.source() == b":args" {
            let arguments = items.peek().and_then(Sexp::list).into_iter().flatten();
            words.extend(arguments.map_while(Sexp::string));
        } else if item.shape() == Shape::Keyword && !PARTS.contains(&item.source()) {
            words.push(item.text()[1..].to_owned());
        }
    }
    // A proof that is one term may be one long line, which would be searched for each hole.
    if words.is_empty() && step.head().starts_with(b"step") {
        let comment = step.comment().lines().last()?;
        words.push(comment.strip_prefix(rule)?.strip_prefix(' ')?.trim().to_owned());
    }
    let reason: String = words.join(" ").chars().take(LONGEST).collect();
    if reason.is_empty() { None } else { Some(reason) }
}
