//! The known name that is most like an unknown one.

use crate::trusted::error::Error;
use crate::trusted::eunoia::Symbols;

/// The most characters of a name that are compared.
const LONGEST: usize = 100;

/// The candidate that the fewest edits turn the name into, unless that is too many for a slip.
pub(crate) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let short: String = name.chars().take(LONGEST).collect();
    let farthest = 2 + short.len() / 3;
    let near = candidates.filter(|candidate| candidate.len().abs_diff(short.len()) <= farthest);
    let (distance, nearest) = near.map(|candidate| (strsim::osa_distance(&short, candidate), candidate)).min()?;
    (distance <= farthest).then_some(nearest)
}

/// Adds the symbol in scope that is most like this unknown one. There are far more symbols than rules, and most are
/// short, so it must be nearer than a rule need be.
pub(super) fn suggest(error: &mut Error, symbols: &Symbols, name: &str) {
    // A symbol of a theory that Kanon does not read has its note already.
    if !error.notes().is_empty() || name.len() > LONGEST {
        return;
    }
    let lower = name.to_lowercase();
    let farthest = if name.len() < 2 { 0 } else { 1 + name.len() / 5 };
    let mut best: Option<(usize, String)> = None;
    symbols.names.for_each(|known, spelling| {
        if spelling.len().abs_diff(name.len()) <= farthest && symbols.meaning(known).is_some() {
            let text = String::from_utf8_lossy(spelling).into_owned();
            let candidate = (strsim::osa_distance(&lower, &text.to_lowercase()), text);
            if candidate.0 <= farthest && candidate.1 != name && best.as_ref().is_none_or(|best| candidate < *best) {
                best = Some(candidate);
            }
        }
    });
    if let Some((_, nearest)) = best {
        *error = error.clone().note("help", format!("the nearest symbol is `{nearest}`"));
    }
}

/// The same for the error that a check has ended with. The readers of SMT-LIB pass over many an unknown symbol, as in
/// the arguments of a hole, and so do not look for one each time.
pub(in crate::tools) fn look_into_names(error: &mut Error, symbols: &Symbols) {
    let name = error.message().strip_prefix("unknown symbol `").and_then(|rest| rest.strip_suffix('`'));
    if let Some(name) = name.map(str::to_owned) {
        suggest(error, symbols, &name);
    }
}
