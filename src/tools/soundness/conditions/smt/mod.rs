//! Writes a case as a formula of SMT-LIB that has a model if one of its steps is wrong.
//!
//! A symbol that is not translated is an uninterpreted function, and a term that is no function of its parts' values is
//! a constant of its own. That only adds models.
//!
//! | file | translates |
//! | --- | --- |
//! | `sorts` | sorts |
//! | `core` | connectives, arithmetic, arrays, and what the operators on literals compute |
//! | `sequences` | strings and sequences |
//! | `datatypes` | the simplest datatypes |
//! | `members` | sets and regular languages, by their members |
//! | `words`, `matching` | the same up to a length, and the regular languages of such strings |
//! | `integers`, `digits` | bit-vectors of any width, as integers |
//! | `vectors` | bit-vectors of given widths |

mod core;
mod datatypes;
mod digits;
mod integers;
mod matching;
mod members;
mod sequences;
mod sorts;
mod vectors;
mod words;

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use sequences::PROBES;
pub(super) use sorts::SmtSort;

use super::Scale;
use super::numerals::Numerals;
use super::symbolic::{Case, Category, Ground};
use crate::search::notation::Printer;
use crate::tools::soundness::semantics::{Meaning, World, spine};
use crate::trusted::kernel::{Attribute, Kind, Number, Term, Value};

/// Starts each name, and is replaced so that the formulas of several cases can share a query.
const MARK: char = '\u{1}';

/// Why a case is not written.
pub(super) enum Unwritten {
    /// At these numerals it has a vector of width 0, which SMT-LIB lacks; or it has a literal above the bound.
    Outside,
    Unsupported(String),
}

pub(super) type Written<T = String> = Result<T, Unwritten>;

/// A condition that cannot be stated within the bound is left out, since a step may be within it all the same.
fn unless_outside<T>(written: Written<T>) -> Written<Option<T>> {
    match written {
        Err(Unwritten::Outside) => Ok(None),
        other => other.map(Some),
    }
}

/// A case in SMT-LIB. Two that differ only in their unknowns are the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Formula {
    declarations: String,
    body: String,
}

/// A formula, and the name in it of each unknown whose value can be written as a literal.
pub(super) struct Encoded {
    pub(super) formula: Formula,
    pub(super) constants: Vec<(Term, String)>,
    pub(super) has_vectors: bool,
    pub(super) has_sequences: bool,
    pub(super) has_integers: bool,
    /// Whether solvers do better with it alone in a query.
    pub(super) is_hard: bool,
}

/// A script that is unsatisfiable if all the formulas are.
pub(super) fn query<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> String {
    let mut text = "(set-logic ALL)\n".to_owned();
    let mut bodies = Vec::new();
    for (number, formula) in formulas.into_iter().enumerate() {
        text += &formula.declarations.replace(MARK, &format!("c{number}."));
        bodies.push(formula.body.replace(MARK, &format!("c{number}.")));
    }
    text + &format!("(assert {})\n(check-sat)\n", junction("or", "false", bodies))
}

/// The name of a constant in a query that has only its formula.
pub(super) fn name_alone(constant: &str) -> String {
    constant.replace(MARK, "c0.")
}

/// SMT-LIB's `and` and `or` need two arguments.
fn junction(name: &str, unit: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => unit.to_owned(),
        1 => parts.remove(0),
        _ => format!("({name} {})", parts.join("\n  ")),
    }
}

/// The template with the arguments for `{0}`, `{1}` and so on.
pub(super) fn fill(template: &str, arguments: &[String]) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let place = piece.split_once('}').filter(|(number, _)| number.len() == 1);
        match place.and_then(|(number, rest)| Some((arguments.get(number.parse::<usize>().ok()?)?, rest))) {
            Some((argument, rest)) => text.extend([argument, rest]),
            None => text.extend(["{", piece]),
        }
    }
    text
}

fn template(table: &[(&'static str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.split(' ').any(|own| own == name)).map(|&(_, template)| template)
}

fn numeral(number: &Number, is_real: bool) -> String {
    let size = if number.is_negative() { -number } else { number.clone() };
    let text = match (is_real, size.is_integer()) {
        (false, _) => size.to_string(),
        (true, true) => format!("{}.0", size.numerator()),
        (true, false) => format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()),
    };
    if number.is_negative() { format!("(- {text})") } else { text }
}

/// A symbol that has all its arguments.
#[derive(Clone)]
struct Application {
    name: String,
    arguments: Vec<Term>,
    sort: SmtSort,
}

pub(super) struct Encoder<'a> {
    world: &'a mut World,
    ground: &'a Ground,
    case: &'a Case,
    /// With these, vectors have given widths.
    numerals: Option<&'a Numerals>,
    /// With this, no sequence is longer.
    longest: Option<usize>,
    /// With this, no unknown integer is further from 0.
    largest: Option<u32>,
    /// Whether the solver has this function, which not all have.
    knows: &'a dyn Fn(&str) -> bool,
    declarations: String,
    /// What is true of the symbols that were declared.
    axioms: Vec<String>,
    /// By what it stands for, the name of each function, constant and sort.
    names: FxHashMap<String, String>,
    values: FxHashMap<Term, String>,
    /// Unknowns that are written as the term that they equal, and the operators' calls that give a literal.
    aliases: FxHashMap<Term, Term>,
    constants: Vec<(Term, String)>,
    vectors: integers::Vectors,
    /// Whether a language has a part of a string.
    memberships: FxHashMap<(Term, String, (usize, usize)), String>,
    has_sequences: bool,
    has_integers: bool,
    is_hard: bool,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(
        world: &'a mut World,
        ground: &'a Ground,
        case: &'a Case,
        numerals: Option<&'a Numerals>,
        knows: &'a dyn Fn(&str) -> bool,
    ) -> Encoder<'a> {
        Encoder {
            world,
            ground,
            case,
            numerals,
            longest: None,
            largest: None,
            knows,
            declarations: String::new(),
            axioms: Vec::new(),
            names: FxHashMap::default(),
            values: FxHashMap::default(),
            aliases: FxHashMap::default(),
            constants: Vec::new(),
            vectors: integers::Vectors::default(),
            memberships: FxHashMap::default(),
            has_sequences: false,
            has_integers: false,
            is_hard: false,
        }
    }

    pub(super) fn up_to(self, scale: Scale) -> Self {
        match scale {
            Scale::Length(longest) => Encoder { longest: Some(longest), ..self },
            Scale::Integers(largest) => Encoder { largest: Some(largest), ..self },
            Scale::Any | Scale::Widths => self,
        }
    }

    pub(super) fn encode(mut self) -> Written<Encoded> {
        let case = self.case;
        let equations: Vec<(Term, Term)> = case.equations.iter().copied().filter(|&(a, b)| !self.alias(a, b)).collect();
        let mut parts = Vec::new();
        for clause in &case.hypotheses {
            let literals = clause.iter().map(|&(sign, atom)| self.literal(sign, atom)).collect::<Written<_>>()?;
            parts.push(junction("or", "false", literals));
        }
        parts.extend(case.conclusion.map(|conclusion| self.literal(false, conclusion)).transpose()?);
        for (a, b) in equations {
            parts.push(self.equation(a, b)?);
        }
        for call in &case.computed {
            parts.extend(unless_outside(self.computed(call))?.flatten());
        }
        for pairs in &case.differences {
            let equal = unless_outside(pairs.iter().map(|&(a, b)| self.equation(a, b)).collect())?;
            parts.extend(equal.map(|equal| format!("(not {})", junction("and", "true", equal))));
        }
        for &(term, normal) in &case.polynomials {
            parts.push(self.polynomial(term, normal)?);
        }
        self.finish_vectors()?;
        let mut seen = FxHashSet::default();
        parts.append(&mut self.axioms);
        parts.retain(|part| seen.insert(part.clone()));
        let formula = Formula { declarations: self.declarations, body: junction("and", "true", parts) };
        Ok(Encoded {
            formula,
            constants: self.constants,
            has_vectors: self.vectors.occur,
            has_sequences: self.has_sequences,
            has_integers: self.has_integers,
            is_hard: self.is_hard,
        })
    }

    /// Lets an unknown be written as the term that it equals, if that does not have it.
    fn alias(&mut self, unknown: Term, term: Term) -> bool {
        let is_free = self.case.unknowns.get(&unknown).is_some_and(|known| known.category.is_none());
        let mut inside = self.world.kernel.terms.parameters(&[term]);
        let mut position = 0;
        while let Some(part) = inside.get(position) {
            inside.extend(
                self.aliases.get(part).map_or(Vec::new(), |&other| self.world.kernel.terms.parameters(&[other])),
            );
            position += 1;
        }
        let is_possible = is_free && !inside.contains(&unknown) && !self.aliases.contains_key(&unknown);
        if is_possible {
            self.aliases.insert(unknown, term);
        }
        is_possible
    }

    fn unaliased(&self, mut term: Term) -> Term {
        while let Some(&other) = self.aliases.get(&term) {
            term = other;
        }
        term
    }

    fn literal(&mut self, is_positive: bool, atom: Term) -> Written {
        let value = self.value(atom)?;
        Ok(if is_positive { value } else { format!("(not {value})") })
    }

    /// The name of something, and whether it is new.
    fn name_of(&mut self, key: String) -> (String, bool) {
        let count = self.names.len();
        let name = self.names.entry(key).or_insert_with(|| format!("{MARK}{count}")).clone();
        (name, self.names.len() > count)
    }

    /// An uninterpreted function, applied. It is the same one for the same key and sorts.
    fn uninterpreted(&mut self, key: &str, arguments: &[(String, &str)], range: &str) -> String {
        let domains = arguments.iter().map(|&(_, sort)| sort).collect::<Vec<_>>().join(" ");
        let (name, is_new) = self.name_of(format!("{key} ({domains}) {range}"));
        if is_new {
            let _ = writeln!(self.declarations, "(declare-fun {name} ({domains}) {range})");
        }
        let texts: Vec<&str> = arguments.iter().map(|(text, _)| text.as_str()).collect();
        if texts.is_empty() { name } else { format!("({name} {})", texts.join(" ")) }
    }

    /// A name for a text that may be used more than once.
    fn shared(&mut self, text: String, sort: &str) -> String {
        if text.len() < 24 {
            return text;
        }
        let (name, is_new) = self.name_of(format!("= {text}"));
        if is_new {
            let _ = writeln!(self.declarations, "(define-fun {name} () {sort} {text})");
        }
        name
    }

    fn values(&mut self, terms: &[Term]) -> Written<Vec<String>> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    /// The value of a literal or of a well-typed term.
    fn value(&mut self, term: Term) -> Written {
        let term = self.unaliased(term);
        if let Some(text) = self.values.get(&term) {
            return Ok(text.clone());
        }
        let sort = self.sort_of(term)?;
        let given = self.numerals.and_then(|numerals| numerals.value(self.world, self.ground, self.case, term));
        let text = match (self.world.kernel.terms.value(term).cloned(), given) {
            (_, Some(number)) if sort == SmtSort::Int => numeral(&number.into(), false),
            (Some(value), _) => self.literal_value(&value, &sort)?,
            _ if term == Term::TRUE || term == Term::FALSE => (term == Term::TRUE).to_string(),
            _ => self.compound(term, &sort)?,
        };
        let sort_text = self.sort_text(&sort)?;
        let text = self.shared(text, &sort_text);
        match sort {
            SmtSort::Vector(width) => self.note_vector(&text, width)?,
            SmtSort::String | SmtSort::Sequence(_) if self.longest.is_some() => self.note_word(&text, &sort)?,
            _ => {}
        }
        self.values.insert(term, text.clone());
        Ok(text)
    }

    fn literal_value(&mut self, value: &Value, sort: &SmtSort) -> Written {
        Ok(match (value, sort) {
            (Value::Integer(number), SmtSort::Int) => numeral(number, false),
            (Value::Integer(number) | Value::Rational(number), SmtSort::Real) => numeral(number, true),
            (Value::Binary(width, number), SmtSort::Vector(_)) if self.numerals.is_some() => {
                format!("(_ bv{number} {})", width.max(&1))
            }
            (Value::Binary(_, number), SmtSort::Vector(_)) => numeral(number, false),
            (Value::String(codes), SmtSort::String) if self.longest.is_some() => self.word_of(codes)?,
            (Value::String(codes), SmtSort::String) => {
                format!("\"{}\"", codes.iter().map(|code| format!("\\u{{{code:05x}}}")).collect::<String>())
            }
            _ => return Err(Unwritten::Unsupported("a literal has a sort of the signature's own".into())),
        })
    }

    /// The term as a symbol of the signature with all its arguments, if it is one.
    fn application(&mut self, term: Term) -> Written<Option<Application>> {
        let term = self.unaliased(term);
        let (head, arguments) = self.world.kernel.terms.spine(term);
        Ok(match self.world.meaning(head) {
            Meaning::Operator { arity, .. } if arity == arguments.len() => {
                let name = self.world.kernel.name(head).unwrap_or_default().to_owned();
                Some(Application { name, arguments, sort: self.sort_of(term)? })
            }
            _ => None,
        })
    }

    fn compound(&mut self, term: Term, sort: &SmtSort) -> Written {
        if let Some(call) = self.application(term)?
            && let Some(text) = self.translate(&call)?
        {
            return Ok(text);
        }
        if let Some(text) = self.on_datatype(term)? {
            return Ok(text);
        }
        let (head, arguments) = spine(&self.world.kernel, term);
        let kind = self.world.kernel.terms.kind(head);
        let is_binder = matches!(self.world.kernel.attribute(head), Attribute::Binder(_) | Attribute::LetBinder { .. });
        if arguments.is_empty() || is_binder || arguments.iter().any(|&(kind, _)| kind == Kind::Opaque) {
            return self.constant(term, sort);
        }
        let arguments: Vec<Term> = arguments.into_iter().map(|(_, argument)| argument).collect();
        let mut sorts = Vec::new();
        for &argument in &arguments {
            match self.sort_of(argument)? {
                SmtSort::Syntax => return self.constant(term, sort),
                own => sorts.push(self.sort_text(&own)?),
            }
        }
        let values = self.values(&arguments)?;
        if kind != Kind::Constant {
            return Ok(values.iter().fold(self.value(head)?, |function, value| format!("(select {function} {value})")));
        }
        let mut typed: Vec<(String, &str)> = values.into_iter().zip(sorts.iter().map(String::as_str)).collect();
        let instance = self.instance(&[&arguments[..], &[term]].concat());
        // Among integers, the value of a vector does not tell its width.
        for part in arguments.into_iter().chain([term]) {
            if let SmtSort::Vector(width) = self.sort_of(part)? {
                typed.push((self.value(width)?, "Int"));
            }
        }
        let range = self.sort_text(sort)?;
        Ok(self.uninterpreted(&format!("{head:?} {instance}"), &typed, &range))
    }

    /// What tells the instances of a polymorphic symbol apart, since several sorts may be one in SMT-LIB.
    fn instance(&mut self, terms: &[Term]) -> String {
        let types: Vec<Option<Term>> = terms.iter().map(|&term| self.type_of(term)).collect();
        let without_vectors =
            types.into_iter().map(|ty| ty.filter(|&ty| self.ground.width_of(self.world, ty).is_none()));
        format!("{:?}", without_vectors.collect::<Vec<_>>())
    }

    fn translate(&mut self, call: &Application) -> Written<Option<String>> {
        let vectors = if self.numerals.is_some() { Self::vector_at_width } else { Self::vector_as_integer };
        let sequences = if self.longest.is_some() { Self::on_words } else { Self::sequence };
        for theory in [Self::core, sequences, Self::collection, vectors] {
            if let Some(text) = theory(self, call)? {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// A constant for a term of which only the sort is known.
    fn constant(&mut self, term: Term, sort: &SmtSort) -> Written {
        let range = self.sort_text(sort)?;
        let name = self.uninterpreted(&format!("{term:?}"), &[], &range);
        if let Some(known) = self.case.unknowns.get(&term) {
            if *sort == SmtSort::Int && self.case.computed.iter().all(|call| call.result != term) {
                self.has_integers = true;
                self.axioms.extend(self.largest.map(|largest| format!("(<= (- {largest}) {name} {largest})")));
            }
            if known.is_natural {
                self.axioms.push(format!("(>= {name} 0)"));
            }
            if matches!(sort, SmtSort::Bool | SmtSort::Int | SmtSort::Real | SmtSort::String | SmtSort::Vector(_)) {
                self.constants.push((term, name.clone()));
            }
        }
        Ok(name)
    }

    fn equation(&mut self, a: Term, b: Term) -> Written {
        let values = self.values(&[a, b])?;
        match (self.sort_of(a)?, self.sort_of(b)?) {
            (SmtSort::Vector(width), SmtSort::Vector(_)) => self.vectors.equations.push((a, b, width)),
            (SmtSort::Members(element), SmtSort::Members(_))
                if self.longest.is_some() && *element == SmtSort::String =>
            {
                self.compare_languages(a, b, &fill("(= {0} {1})", &values))?;
            }
            (first, second) if first != second => return Err(self.unsupported("an equation between two sorts", a)),
            _ => {}
        }
        Ok(fill("(= {0} {1})", &values))
    }

    fn category(&self, term: Term) -> Option<Category> {
        self.case.unknowns.get(&term)?.category
    }

    fn unsupported(&mut self, what: &str, term: Term) -> Unwritten {
        Unwritten::Unsupported(format!(
            "SMT-LIB cannot state {what}: {}",
            Printer::brief(&mut self.world.kernel).print(term)
        ))
    }
}
