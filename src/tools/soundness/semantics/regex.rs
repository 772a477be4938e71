//! Regular languages. Membership and equality are decided by derivatives.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use crate::trusted::kernel::CODE_POINTS;

/// The most nodes of an expression, and the most pairs of derivatives to compare.
const LARGEST: usize = 400;
const MOST_STATES: usize = 100;

/// Built only by the functions below, which keep the number of different derivatives small.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) enum Regex {
    EmptyWord,
    Range(u32, u32),
    Union(Rc<BTreeSet<Regex>>),
    Then(Rc<(Regex, Regex)>),
    Complement(Rc<Regex>),
    /// At least and at most this many times.
    Repeat(Rc<Regex>, u32, Option<u32>),
}

impl Regex {
    pub(super) fn none() -> Regex {
        Regex::Union(Rc::default())
    }

    fn is_none(&self) -> bool {
        matches!(self, Regex::Union(parts) if parts.is_empty())
    }

    pub(super) fn word(text: &[u32]) -> Regex {
        text.iter().rfold(Regex::EmptyWord, |rest, &code| Regex::Range(code, code).then(rest))
    }

    pub(super) fn union(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let mut all = BTreeSet::new();
        for part in parts {
            match part {
                Regex::Union(inner) => all.extend(inner.iter().cloned()),
                Regex::Complement(ref inner) if inner.is_none() => return part,
                part => all.extend([part]),
            }
        }
        all.first().filter(|_| all.len() == 1).cloned().unwrap_or_else(|| Regex::Union(Rc::new(all)))
    }

    pub(super) fn complement(self) -> Regex {
        if let Regex::Complement(inner) = self { (*inner).clone() } else { Regex::Complement(Rc::new(self)) }
    }

    pub(super) fn minus(self, other: Regex) -> Regex {
        Regex::union([self.complement(), other]).complement()
    }

    pub(super) fn then(self, next: Regex) -> Regex {
        match (self, next) {
            (first, next) if first.is_none() || next.is_none() => Regex::none(),
            (Regex::EmptyWord, only) | (only, Regex::EmptyWord) => only,
            (Regex::Then(pair), next) => pair.0.clone().then(pair.1.clone().then(next)),
            pair => Regex::Then(Rc::new(pair)),
        }
    }

    pub(super) fn repeat(self, least: u32, most: Option<u32>) -> Regex {
        match most {
            Some(most) if most < least => Regex::none(),
            Some(0) => Regex::EmptyWord,
            _ => Regex::Repeat(Rc::new(self), least, most),
        }
    }

    pub(super) fn draw(rng: &mut fastrand::Rng, depth: u32) -> Regex {
        let (choice, letter) = (rng.u32(..if depth == 0 { 6 } else { 11 }), rng.u32(97..99));
        let mut part = || Regex::draw(rng, depth - 1);
        match choice {
            0 => Regex::EmptyWord,
            1 => Regex::none(),
            2 => Regex::Range(0, CODE_POINTS - 1),
            3..6 => Regex::word(&[letter]),
            6 => part().complement(),
            7 => part().then(part()),
            8 => Regex::union([part(), part()]),
            _ => part().repeat(0, None),
        }
    }

    fn has_empty_word(&self) -> bool {
        match self {
            Regex::EmptyWord => true,
            Regex::Range(..) => false,
            Regex::Union(parts) => parts.iter().any(Regex::has_empty_word),
            Regex::Then(pair) => pair.0.has_empty_word() && pair.1.has_empty_word(),
            Regex::Complement(inner) => !inner.has_empty_word(),
            Regex::Repeat(body, least, _) => *least == 0 || body.has_empty_word(),
        }
    }

    /// The words that may follow this character.
    fn after(&self, code: u32) -> Regex {
        match self {
            Regex::Range(low, high) if (low..=high).contains(&&code) => Regex::EmptyWord,
            Regex::EmptyWord | Regex::Range(..) => Regex::none(),
            Regex::Union(parts) => Regex::union(parts.iter().map(|part| part.after(code))),
            Regex::Then(pair) => {
                let skipping = pair.0.has_empty_word().then(|| pair.1.after(code));
                Regex::union(skipping.into_iter().chain([pair.0.after(code).then(pair.1.clone())]))
            }
            Regex::Complement(inner) => inner.after(code).complement(),
            Regex::Repeat(body, least, most) => {
                body.after(code).then((**body).clone().repeat(least.saturating_sub(1), most.map(|most| most - 1)))
            }
        }
    }

    /// Its nodes as a tree, up to one more than the most.
    pub(super) fn nodes(&self) -> Vec<&Regex> {
        let (mut all, mut visited) = (vec![self], 0);
        while let Some(&next) = all.get(visited).filter(|_| all.len() <= LARGEST) {
            visited += 1;
            match next {
                Regex::EmptyWord | Regex::Range(..) => {}
                Regex::Union(parts) => all.extend(parts.iter()),
                Regex::Then(pair) => all.extend([&pair.0, &pair.1]),
                Regex::Complement(inner) | Regex::Repeat(inner, ..) => all.push(inner),
            }
        }
        all
    }

    pub(super) fn is_small(&self) -> bool {
        self.nodes().len() <= LARGEST
    }

    /// The lengths of the prefixes of a text that are in the language, in ascending order.
    pub(super) fn prefixes(&self, text: &[u32]) -> Option<Vec<usize>> {
        let (mut rest, mut lengths) = (self.clone(), Vec::from_iter(self.has_empty_word().then_some(0)));
        for (position, &code) in text.iter().enumerate() {
            rest = Some(rest.after(code)).filter(Regex::is_small)?;
            lengths.extend(rest.has_empty_word().then_some(position + 1));
        }
        Some(lengths)
    }

    pub(super) fn is_equivalent(&self, other: &Regex) -> Option<bool> {
        // One character for each stretch of the alphabet that no range divides.
        let mut letters = BTreeSet::from([0]);
        for node in self.nodes().into_iter().chain(other.nodes()) {
            if let &Regex::Range(low, high) = node {
                letters.extend([low, (high + 1) % CODE_POINTS]);
            }
        }
        let (mut pairs, mut visited) = (vec![(self.clone(), other.clone())], 0);
        while let Some((a, b)) = pairs.get(visited).cloned() {
            visited += 1;
            if a.has_empty_word() != b.has_empty_word() {
                return Some(false);
            } else if pairs.len() > MOST_STATES || !a.is_small() || !b.is_small() {
                return None;
            }
            for pair in letters.iter().map(|&code| (a.after(code), b.after(code))) {
                if pair.0 != pair.1 && !pairs.contains(&pair) {
                    pairs.push(pair);
                }
            }
        }
        Some(true)
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |code: u32| match u8::try_from(code).ok().filter(u8::is_ascii_alphanumeric) {
            Some(byte) => format!("\"{}\"", char::from(byte)),
            None => format!("\"\\u{{{code:x}}}\""),
        };
        match self {
            Regex::EmptyWord => write!(out, "(str.to_re \"\")"),
            Regex::Range(0, high) if *high == CODE_POINTS - 1 => write!(out, "re.allchar"),
            Regex::Range(low, high) if low == high => write!(out, "(str.to_re {})", quoted(*low)),
            Regex::Range(low, high) => write!(out, "(re.range {} {})", quoted(*low), quoted(*high)),
            Regex::Union(parts) if parts.is_empty() => write!(out, "re.none"),
            Regex::Union(parts) => {
                write!(out, "(re.union{})", parts.iter().map(|p| format!(" {p}")).collect::<String>())
            }
            Regex::Then(pair) => write!(out, "(re.++ {} {})", pair.0, pair.1),
            Regex::Complement(inner) => write!(out, "(re.comp {inner})"),
            Regex::Repeat(body, least, Some(most)) => write!(out, "(re.loop {least} {most} {body})"),
            Regex::Repeat(body, 0, None) => write!(out, "(re.* {body})"),
            Regex::Repeat(body, least, None) => write!(out, "(re.++ (re.^ {least} {body}) (re.* {body}))"),
        }
    }
}
