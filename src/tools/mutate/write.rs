//! Writes a wrong step as a test. A text may not read back as that step, so the caller runs it before it counts.

use crate::Format;
use crate::search::notation::{Printer, Writer, quoted};
use crate::tools::soundness::mutants::WrongStep;
use crate::trusted::Sandbox;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Arguments, Kind, Premises, Term};

const WIDTH: usize = 120;
const LONGEST_DESCRIPTION: usize = 70;

/// The ways to write the test, the best first: in the format's own notation, and with no conclusion if none is needed.
pub(super) fn tests(
    builder: &mut Builder<'_>,
    signature: &Sandbox,
    format: Format,
    step: &WrongStep,
    about: &str,
) -> Vec<String> {
    let writer = Writer { names: step.names.clone(), prefix: Some(String::new()) };
    let mut text = TestText { builder, step, writer, description: description(about), hole: hole(signature) };
    let own = match format {
        Format::Alethe => vec![text.alethe()],
        Format::Resolute => vec![text.resolute(false), text.resolute(true)],
        _ => Vec::new(),
    };
    let mut tests: Vec<Vec<String>> = own.into_iter().flatten().collect();
    tests.extend([text.inputs(false), text.inputs(true)]);
    if !matches!(format, Format::Alethe | Format::Resolute) {
        tests.push(text.cpc());
    }
    tests.iter().map(|parts| lay_out(parts)).collect()
}

fn description(about: &str) -> String {
    let mut words = String::new();
    for word in about.split_whitespace() {
        if words.len() + word.len() > LONGEST_DESCRIPTION {
            words += " ...";
            break;
        }
        words = format!("{words} {word}");
    }
    format!("\"{}\"", words.trim_start().replace('"', "'"))
}

/// The shortest name of a rule that makes a hole of any clause, for the premises that cannot be assumed.
fn hole(env: &Sandbox) -> Option<String> {
    let is_parameter = |term| env.kernel.terms.kind(term) == Kind::Parameter;
    let forms = env.rules.all().iter().flat_map(|rule| env.kernel.forms(rule.id));
    let found = forms.filter(|form| {
        let needs_premise = matches!(&form.premises, Premises::Each(each) if !each.is_empty());
        let needs_argument = matches!(&form.arguments, Arguments::Each(each) if !each.is_empty());
        form.sorry && form.stated.is_some() && is_parameter(form.conclusion) && !needs_premise && !needs_argument
    });
    found.map(|form| quoted(&form.name)).min_by_key(String::len)
}

/// The parts of a `reject`, as many on a line as fit. One that is longer than a line starts its own, and is broken.
fn lay_out(parts: &[String]) -> String {
    let mut lines = vec!["(reject".to_owned()];
    for part in parts {
        let pieces = pieces(part, WIDTH - 5);
        for (position, piece) in pieces.iter().enumerate() {
            let line = lines.last_mut().expect("there is a first line");
            if line.len() + piece.len() + 2 <= WIDTH && (position > 0 || pieces.len() == 1) {
                *line = format!("{line} {piece}");
            } else {
                lines.push(format!("{}{piece}", if position == 0 { "  " } else { "    " }));
            }
        }
    }
    lines.join("\n") + ")"
}

/// The text in pieces that fit a width, where they can. It is split at the spaces that are least deep in parentheses.
fn pieces(text: &str, width: usize) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut pending = vec![text];
    while let Some(text) = pending.pop() {
        let mut depth = 0;
        let mut quote = None;
        let mut spaces = Vec::new();
        for (at, character) in text.char_indices() {
            match (character, quote) {
                ('"' | '|', None) => quote = Some(character),
                (_, Some(opening)) if character == opening => quote = None,
                ('(', None) => depth += 1,
                (')', None) => depth -= 1,
                (' ', None) => spaces.push((depth, at)),
                _ => {}
            }
        }
        match spaces.iter().map(|&(depth, _)| depth).min() {
            Some(least) if text.len() > width => {
                let mut end = text.len();
                for &(_, at) in spaces.iter().rev().filter(|&&(depth, _)| depth == least) {
                    pending.push(&text[at + 1..end]);
                    end = at;
                }
                pending.push(&text[..end]);
            }
            _ => pieces.push(text),
        }
    }
    pieces
}

/// `:declare` with these commands, a line each. A constant needs only its name and sort.
fn declare(commands: &str) -> String {
    let shorten = |line: &str| match (line.strip_prefix("(declare-const "), line.strip_prefix("(declare-fun ")) {
        (Some(rest), _) => format!("({rest}"),
        (_, Some(rest)) if rest.contains(" () ") => format!("({}", rest.replacen(" () ", " ", 1)),
        _ => line.to_owned(),
    };
    let items: Vec<String> = commands.lines().filter(|line| !line.starts_with("(set-logic")).map(shorten).collect();
    format!(":declare ({})", items.join(" "))
}

/// ` :keyword (items)`, or nothing if there is no item.
fn attribute(keyword: &str, items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!(" {keyword} ({})", items.join(" ")) }
}

fn list(head: &str, items: &[String]) -> String {
    format!("({})", format!("{head} {}", items.join(" ")).trim())
}

struct TestText<'a, 'b> {
    builder: &'a mut Builder<'b>,
    step: &'a WrongStep,
    writer: Writer,
    description: String,
    hole: Option<String>,
}

impl TestText<'_, '_> {
    fn eunoia(&mut self, term: Term) -> String {
        let mut printer = Printer::exact(self.builder.kernel);
        printer.names.clone_from(&self.step.preamble_names);
        self.step.preamble_names.get(&term).cloned().unwrap_or_else(|| printer.print(term))
    }

    fn all_eunoia(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|&term| self.eunoia(term)).collect()
    }

    /// The test that gives the rule its inputs directly.
    fn inputs(&mut self, with_conclusion: bool) -> Vec<String> {
        let step = self.step;
        let mut parts = vec![quoted(&step.rule.name), declare(&step.preamble)];
        if let Some(assumption) = step.assumption {
            parts.push(format!(":assumption {}", self.eunoia(assumption)));
        }
        for (keyword, terms) in [(":premises", &step.premises), (":args", &step.arguments)] {
            if !terms.is_empty() {
                parts.push(format!("{keyword} ({})", self.all_eunoia(terms).join(" ")));
            }
        }
        if with_conclusion {
            parts.push(format!(":conclusion {}", self.eunoia(step.conclusion)));
        }
        parts
    }

    /// A piece of CPC, whose premises are assumptions in force.
    fn cpc(&mut self) -> Vec<String> {
        let step = self.step;
        let mut parts = vec![self.description.clone(), declare(&step.preamble)];
        let names: Vec<String> = (0..step.premises.len()).map(|number| format!("h{number}")).collect();
        for (name, &premise) in names.iter().zip(&step.premises) {
            parts.push(format!("(assume {name} {})", self.eunoia(premise)));
        }
        let mut command = "step";
        if let Some(assumption) = step.assumption {
            parts.push(format!("(assume-push s {})", self.eunoia(assumption)));
            command = "step-pop";
        }
        let inputs = attribute(":premises", &names) + &attribute(":args", &self.all_eunoia(&step.arguments));
        parts.push(format!("({command} t {} :rule {}{inputs})", self.eunoia(step.conclusion), quoted(&step.rule.name)));
        parts
    }

    fn smtlib(&mut self, term: Term) -> Option<String> {
        self.writer.term(self.builder, term).ok()?
    }

    fn all_smtlib(&mut self, terms: &[Term]) -> Option<Vec<String>> {
        terms.iter().map(|&term| self.smtlib(term)).collect()
    }

    /// The description and the declarations of a piece of Alethe or RESOLUTE.
    fn start(&mut self) -> Option<Vec<String>> {
        let step = self.step;
        let preamble = self.writer.preamble(self.builder, &step.sorts, &step.datatypes, &step.constants).ok()??;
        Some(vec![self.description.clone(), declare(&preamble)])
    }

    /// The elements of a list of this operator, if it has this end.
    fn elements(&self, operator: Term, end: Term, list: Term) -> Option<Vec<Term>> {
        let terms = &self.builder.kernel.terms;
        let found = if terms.binary(operator, list).is_some() { terms.end(operator, list) } else { list };
        (found == end).then(|| terms.elements(operator, list).collect())
    }

    fn literals(&self, clause: Term) -> Option<Vec<Term>> {
        self.elements(self.builder.symbols.theory_symbol("or")?, Term::FALSE, clause)
    }

    fn alethe(&mut self) -> Option<Vec<String>> {
        let step = self.step;
        let mut parts = self.start()?;
        let context = self.elements(Term::CONS, Term::NIL, step.context.unwrap_or(Term::NIL))?;
        let hypotheses = self.elements(Term::CONS, Term::NIL, step.assumption.unwrap_or(Term::NIL))?;
        let mut outer = Vec::new();
        for &variable in &step.variables {
            let is_free =
                |&term: &Term| self.builder.kernel.free_variables(term).is_ok_and(|all| all.contains(&variable));
            let outside = step.premises.iter().skip(usize::from(step.assumption.is_some()));
            if outside.chain(&step.arguments).chain(&context).chain([&step.conclusion]).any(is_free) {
                outer.push(self.sorted(variable)?);
            }
        }
        for equation in context {
            outer.push(self.anchor_entry(equation)?);
        }
        if !outer.is_empty() {
            parts.push(format!("(anchor :step u{})", attribute(":args", &outer)));
        }
        let mut names = Vec::new();
        for &premise in step.premises.iter().skip(usize::from(step.assumption.is_some())) {
            names.push(format!("h{}", names.len()));
            parts.push(self.alethe_premise(&names[names.len() - 1], premise, outer.is_empty())?);
        }
        if step.assumption.is_some() {
            parts.extend(self.subproof(&hypotheses)?);
        }
        let mut arguments = Vec::new();
        for &argument in &step.arguments {
            arguments.push(match self.elements(Term::CONS, Term::NIL, argument) {
                Some(elements) => list("rare-list", &self.all_smtlib(&elements)?),
                None => self.smtlib(argument)?,
            });
        }
        let inputs = attribute(":premises", &names) + &attribute(":args", &arguments);
        parts.push(format!(
            "(step t {} :rule {}{inputs})",
            self.alethe_clause(step.conclusion)?,
            quoted(&step.rule.name)
        ));
        Some(parts)
    }

    /// The subproof that the step closes, which ends in its first premise.
    fn subproof(&mut self, hypotheses: &[Term]) -> Option<Vec<String>> {
        let mut entries = Vec::new();
        let mut commands = Vec::new();
        for &hypothesis in hypotheses {
            match self.literals(hypothesis) {
                Some(_) => commands.push(self.alethe_premise(&format!("s{}", commands.len()), hypothesis, true)?),
                None => entries.push(self.anchor_entry(hypothesis)?),
            }
        }
        commands.insert(0, format!("(anchor :step t{})", attribute(":args", &entries)));
        commands.push(self.alethe_premise("s", *self.step.premises.first()?, false)?);
        Some(commands)
    }

    fn sorted(&mut self, variable: Term) -> Option<String> {
        let (_, sort) = self.builder.kernel.terms.split(Kind::Variable, variable)?;
        Some(format!("({} {})", self.smtlib(variable)?, self.writer.sort(self.builder, sort).ok()??))
    }

    fn anchor_entry(&mut self, equation: Term) -> Option<String> {
        let (variable, value) = self.builder.kernel.terms.binary(self.builder.symbols.theory_symbol("=")?, equation)?;
        let sorted = self.sorted(variable)?;
        Some(if value == variable { sorted } else { format!("(:= {sorted} {})", self.smtlib(value)?) })
    }

    fn alethe_clause(&mut self, clause: Term) -> Option<String> {
        Some(list("cl", &self.all_smtlib(&self.literals(clause)?)?))
    }

    fn alethe_premise(&mut self, name: &str, clause: Term, may_assume: bool) -> Option<String> {
        Some(match self.literals(clause)?[..] {
            [only] if may_assume => format!("(assume {name} {})", self.smtlib(only)?),
            _ => format!("(step {name} {} :rule {})", self.alethe_clause(clause)?, self.hole.as_ref()?),
        })
    }

    fn resolute(&mut self, with_conclusion: bool) -> Option<Vec<String>> {
        let step = self.step;
        let mut parts = self.start()?;
        let mut items = Vec::new();
        if step.rule.stated.is_some() {
            items.push(self.resolute_clause(step.conclusion)?);
        }
        for &argument in &step.arguments {
            items.push(match self.elements(Term::CONS, Term::NIL, argument) {
                Some(elements) => list("", &self.all_smtlib(&elements)?),
                None => self.smtlib(argument)?,
            });
        }
        for &premise in &step.premises {
            let clause = self.resolute_clause(premise)?;
            items.push(list(self.hole.as_ref()?, &[clause]));
        }
        let mut proof = list(&quoted(&step.rule.name), &items);
        if with_conclusion {
            proof = format!("(! {proof} :proves {})", self.resolute_clause(step.conclusion)?);
        }
        parts.push(proof);
        Some(parts)
    }

    fn resolute_clause(&mut self, clause: Term) -> Option<String> {
        let and = self.builder.symbols.theory_symbol("and")?;
        let not = self.builder.symbols.theory_symbol("not")?;
        let mut items = Vec::new();
        for literal in self.literals(clause)? {
            let terms = &self.builder.kernel.terms;
            items.push(match (terms.binary(and, literal), terms.unary(not, literal)) {
                (Some((atom, Term::TRUE)), _) => format!("+ {}", self.smtlib(atom)?),
                (_, atom) => format!("- {}", self.smtlib(atom?)?),
            });
        }
        Some(list("", &items))
    }
}
