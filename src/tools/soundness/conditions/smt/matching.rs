//! Regular languages, as far as they have strings up to a length: by trying every way to split those.

use super::words::{Word, all, any, first};
use super::{Encoder, SmtSort, Written};
use crate::trusted::kernel::Term;

/// Two positions in a string, the second of which is not past its end.
type Span = (usize, usize);

impl Encoder<'_> {
    pub(super) fn on_language(&mut self, name: &str, arguments: &[Term]) -> Written<Option<String>> {
        let (word, language) = (self.word(arguments[0])?, arguments[1]);
        let longest = word.elements.len();
        if name == "in_re" {
            return self.has_whole(language, &word).map(Some);
        }
        // The matches, the leftmost and then the shortest first.
        let mut matches = Vec::new();
        for (start, end) in (0..=longest).flat_map(|start| (start..=longest).map(move |end| (start, end))) {
            matches.push((
                start,
                end,
                format!("(and (<= {end} {}) {})", word.length, self.has(language, &word, (start, end))?),
            ));
        }
        Ok(Some(match name {
            "indexof_re" => {
                let from = self.value(arguments[2])?;
                first(
                    matches
                        .iter()
                        .map(|(start, _, has)| (format!("(and (<= 0 {from} {start}) {has})"), start.to_string())),
                    "(- 1)",
                )
            }
            "replace_re" => {
                let start = first(matches.iter().map(|(start, _, has)| (has.clone(), start.to_string())), "(- 1)");
                let count =
                    first(matches.iter().map(|(start, end, has)| (has.clone(), (end - start).to_string())), "0");
                let [start, count] = [start, count].map(|text| self.shared(text, "Int"));
                let replaced = word.spliced(&start, &count, &self.word(arguments[2])?);
                format!("(ite (< {start} 0) {} {replaced})", self.value(arguments[0])?)
            }
            "replace_re_all" => {
                let length = |i: usize| {
                    let own = matches.iter().filter(|&&(start, end, _)| start == i && end > i);
                    first(own.map(|(_, end, has)| (has.clone(), (end - i).to_string())), "0")
                };
                let other = self.word(arguments[2])?;
                self.replace_each(&word, (0..longest).map(length).collect(), &other, &SmtSort::String)?
            }
            _ => return Ok(None),
        }))
    }

    /// Two languages that differ do so on a string within the bound.
    pub(super) fn compare_languages(&mut self, a: Term, b: Term, equation: &str) -> Written<()> {
        let sort = self.sort_text(&SmtSort::String)?;
        let witness = self.uninterpreted(&format!("difference {a:?} {b:?}"), &[], &sort);
        self.note_word(&witness, &SmtSort::String)?;
        let word = self.parts(&witness, &SmtSort::String)?;
        let agree = format!("(= {} {})", self.has_whole(a, &word)?, self.has_whole(b, &word)?);
        self.axioms.push(format!("(= {equation} {agree})"));
        Ok(())
    }

    fn has_whole(&mut self, language: Term, word: &Word) -> Written {
        let mut cases = Vec::new();
        for end in 0..=word.elements.len() {
            cases.push(format!("(and (= {} {end}) {})", word.length, self.has(language, word, (0, end))?));
        }
        Ok(any(cases))
    }

    fn has(&mut self, language: Term, word: &Word, span: Span) -> Written {
        let key = (language, word.length.clone(), span);
        if let Some(known) = self.memberships.get(&key) {
            return Ok(known.clone());
        }
        let text = match self.by_operator(language, word, span)? {
            Some(text) => text,
            None => {
                let part = word.like(&(span.1 - span.0).to_string(), |i| {
                    word.elements[(span.0 + i).min(word.elements.len() - 1)].clone()
                });
                format!("(select {} {part})", self.value(language)?)
            }
        };
        let text = self.shared(text, "Bool");
        self.memberships.insert(key, text.clone());
        Ok(text)
    }

    fn by_operator(&mut self, language: Term, word: &Word, span @ (start, end): Span) -> Written<Option<String>> {
        let Some(call) = self.application(language)? else { return Ok(None) };
        Ok(Some(match (call.name.as_str(), &call.arguments[..]) {
            ("re.none", _) => "false".into(),
            ("re.all", _) => "true".into(),
            ("re.allchar", _) => (end == start + 1).to_string(),
            ("str.to_re", &[string]) => {
                let string = self.word(string)?;
                format!("(and (= {} {}) {})", string.length, end - start, word.has_at(&string, start))
            }
            ("re.range", _) if end != start + 1 => "false".into(),
            ("re.range", &[low, high]) => {
                let [low, high] = [self.word(low)?, self.word(high)?];
                let is_between = format!("(<= {} {} {})", low.elements[0], word.elements[start], high.elements[0]);
                format!("(and (= 1 {} {}) {is_between})", low.length, high.length)
            }
            ("re.union", &[a, b]) => any([self.has(a, word, span)?, self.has(b, word, span)?]),
            ("re.inter", &[a, b]) => all([self.has(a, word, span)?, self.has(b, word, span)?]),
            ("re.diff", &[a, b]) => format!("(and {} (not {}))", self.has(a, word, span)?, self.has(b, word, span)?),
            ("re.comp", &[a]) => format!("(not {})", self.has(a, word, span)?),
            ("ite", &[test, a, b]) => {
                format!("(ite {} {} {})", self.value(test)?, self.has(a, word, span)?, self.has(b, word, span)?)
            }
            ("re.++", &[a, b]) => {
                let split = |cut| Ok(all([self.has(a, word, (start, cut))?, self.has(b, word, (cut, end))?]));
                any((start..=end).map(split).collect::<Written<Vec<_>>>()?)
            }
            ("re.opt", &[a]) => self.repeats(a, word, span, "0", Some("1"))?,
            ("re.*", &[a]) => self.repeats(a, word, span, "0", None)?,
            ("re.+", &[a]) => self.repeats(a, word, span, "1", None)?,
            ("re.^", &[least @ most, a]) | ("re.loop", &[least, most, a]) => {
                let [least, most] = [self.value(least)?, self.value(most)?];
                self.repeats(a, word, span, &least, Some(&most))?
            }
            _ => return Ok(None),
        }))
    }

    /// Whether it is so many members in a row. Only those that are not empty need be counted.
    fn repeats(&mut self, body: Term, word: &Word, span: Span, least: &str, most: Option<&str>) -> Written {
        let has_empty = self.has(body, word, (span.0, span.0))?;
        let mut cases = Vec::new();
        for count in 0..=span.1 - span.0 {
            let fits = most.map_or("true".into(), |most| format!("(and (<= {count} {most}) (<= {least} {most}))"));
            cases.push(format!(
                "(and {fits} (or {has_empty} (<= {least} {count})) {})",
                self.pieces(body, word, span, count)?
            ));
        }
        Ok(any(cases))
    }

    fn pieces(&mut self, body: Term, word: &Word, (start, end): Span, count: usize) -> Written {
        if count == 0 {
            return Ok((start == end).to_string());
        }
        let split =
            |cut| Ok(all([self.has(body, word, (start, cut))?, self.pieces(body, word, (cut, end), count - 1)?]));
        Ok(any((start + 1..=end).map(split).collect::<Written<Vec<_>>>()?))
    }
}
