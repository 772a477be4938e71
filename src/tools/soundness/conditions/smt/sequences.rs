//! Strings and sequences. A function that a solver lacks is uninterpreted, with a few of its laws.

use super::{Application, Encoder, SmtSort, Written, fill, template};

/// `{s}` is `str` or `seq`.
const SEQUENCES: [(&str, &str); 12] = [
    ("++", "({s}.++ {0} {1})"),
    ("len", "({s}.len {0})"),
    ("at", "({s}.at {0} {1})"),
    ("substr extract", "({s}.{part} {0} {1} {2})"),
    ("prefixof", "({s}.prefixof {0} {1})"),
    ("suffixof", "({s}.suffixof {0} {1})"),
    ("contains", "({s}.contains {0} {1})"),
    ("indexof", "({s}.indexof {0} {1} {2})"),
    ("replace", "({s}.replace {0} {1} {2})"),
    ("rev", "({s}.rev {0})"),
    ("replace_all", "({s}.replace_all {0} {1} {2})"),
    (
        "update",
        "(ite (and (<= 0 {1}) (< {1} ({s}.len {0}))) ({s}.++ ({s}.{part} {0} 0 {1}) ({s}.{part} {2} 0 (- ({s}.len {0}) {1})) \
         ({s}.{part} {0} (+ {1} ({s}.len {2})) ({s}.len {0}))) {0})",
    ),
];

const STRINGS: [(&str, &str); 9] = [
    ("<", "(str.< {0} {1})"),
    ("<=", "(str.<= {0} {1})"),
    ("is_digit", "(str.is_digit {0})"),
    ("to_code", "(str.to_code {0})"),
    ("from_code", "(str.from_code {0})"),
    ("to_int", "(str.to_int {0})"),
    ("from_int", "(str.from_int {0})"),
    ("to_lower", "(str.to_lower {0})"),
    ("to_upper", "(str.to_upper {0})"),
];

/// What is said of a function in place of its definition. `{r}` is its result.
const LAWS: [(&str, &str); 3] = [
    ("rev", "(and (= ({s}.len {r}) ({s}.len {0})) (=> (<= ({s}.len {0}) 1) (= {r} {0})))"),
    ("to_lower to_upper", "(= (str.len {r}) (str.len {0}))"),
    (
        "replace_all",
        "(and (=> (or (= ({s}.len {1}) 0) (not ({s}.contains {0} {1})) (= {1} {2})) (= {r} {0})) \
         (=> (and (= {0} {1}) (> ({s}.len {1}) 0)) (= {r} {2})))",
    ),
];

/// For each function that not every solver has, a query that one which has it finds unsatisfiable.
pub(in crate::tools::soundness::conditions) const PROBES: [(&str, &str); 4] = [
    ("rev", "(declare-const s (Seq Int)) (assert (distinct (seq.len (seq.rev s)) (seq.len s)))"),
    ("to_lower", "(assert (distinct (str.to_lower \"A\") \"a\"))"),
    ("to_upper", "(assert (distinct (str.to_upper \"a\") \"A\"))"),
    (
        "replace_all",
        "(declare-const s String) (assert (= (str.len s) 1)) (assert (= (str.replace_all s \"ab\" \"\") \"\"))",
    ),
];

impl Encoder<'_> {
    pub(super) fn sequence(&mut self, call: &Application) -> Written<Option<String>> {
        if call.name == "@strings_deq_diff" {
            let position = self.function(call)?;
            let law = "(=> (and (= ({s}.len {0}) ({s}.len {1})) (distinct {0} {1})) \
                (and (<= 0 {r}) (< {r} ({s}.len {0})) (distinct ({s}.at {0} {r}) ({s}.at {1} {r}))))";
            let law = self.spell(law, call)?.replace("{r}", &position);
            self.axioms.push(law);
            return Ok(Some(position));
        }
        let Some(name) = call.name.strip_prefix("str.").or(call.name.strip_prefix("seq.")) else { return Ok(None) };
        let text = match (name, &call.sort) {
            ("empty", SmtSort::String) => "\"\"".to_owned(),
            ("empty", sort) => format!("(as seq.empty {})", self.sort_text(sort)?),
            ("unit", SmtSort::Sequence(_)) => format!("(seq.unit {})", self.value(call.arguments[0])?),
            ("unit", _) => {
                let unit = self.function(call)?;
                self.axioms.push(format!("(= (str.len {unit}) 1)"));
                unit
            }
            ("nth", _) if self.sort_of(call.arguments[0])? != SmtSort::String => {
                let outside = self.function(call)?;
                self.spell("(ite (< (- 1) {1} (seq.len {0})) (seq.nth {0} {1}) {r})", call)?.replace("{r}", &outside)
            }
            _ if PROBES.iter().any(|probe| probe.0 == name) && !(self.knows)(name) => {
                let result = self.function(call)?;
                let law = self.spell(template(&LAWS, name).unwrap_or("true"), call)?.replace("{r}", &result);
                self.axioms.push(law);
                result
            }
            _ => match template(&SEQUENCES, name).or(template(&STRINGS, name)) {
                Some(text) => self.spell(text, call)?,
                None => return Ok(None),
            },
        };
        Ok(Some(text))
    }

    /// A template for strings or for other sequences, by the first argument.
    fn spell(&mut self, text: &str, call: &Application) -> Written {
        let is_string = !matches!(self.sort_of(call.arguments[0])?, SmtSort::Sequence(_));
        let (prefix, part) = if is_string { ("str", "substr") } else { ("seq", "extract") };
        Ok(fill(&text.replace("{s}", prefix).replace("{part}", part), &self.values(&call.arguments)?))
    }
}
