//! GNF: DIMACS with lines that declare graphs and vectors, and lines that state something about them.
//!
//! The reader knows the declarations. Any other line is a call of the signature's program of that name.

use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use crate::trusted::clausal::{Formula, Lit, Variables};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Location;

/// The most bits of a vector.
pub(super) const WIDEST: usize = 64;

/// What a file calls a graph or a vector.
pub(super) type Id = u64;

pub(super) enum Capacity {
    Constant(u64),
    Vector(Id),
}

pub(super) struct Edge {
    pub from: u64,
    pub to: u64,
    pub enabled: Lit,
    pub capacity: Capacity,
}

#[derive(Clone, Copy)]
pub(super) enum Argument {
    Atom,
    Number(u64),
    Graph(Id),
    Vector(Id),
}

/// A line that the signature defines: an atom, or a constraint if it has none.
pub(super) struct Statement {
    pub location: Location,
    pub program: Term,
    pub arguments: Vec<Argument>,
    pub atom: Option<Lit>,
}

/// A problem. Every graph and vector that it names is declared.
#[derive(Default)]
pub(super) struct Problem {
    pub variables: Variables,
    pub formula: Formula,
    pub graphs: FxHashMap<Id, Vec<Edge>>,
    /// Lowest bit first.
    pub vectors: FxHashMap<Id, Vec<Lit>>,
    pub statements: Vec<Statement>,
}

/// A line that is no comment: its leading words, and what follows them.
struct Line<'a> {
    file: &'a str,
    number: usize,
    /// Joined by spaces.
    words: String,
    numbers: Vec<&'a [u8]>,
}

impl Line<'_> {
    fn location(&self) -> Location {
        Location::new(self.file, self.number as u64, 1)
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).located(self.location())
    }

    fn integer(&self, word: &[u8]) -> Result<i64> {
        let shown = || word[..word.len().min(40)].escape_ascii();
        integer(word).ok_or_else(|| self.error(format!("expected an integer of at most 63 bits, found `{}`", shown())))
    }

    fn natural(&self, word: &[u8]) -> Result<u64> {
        u64::try_from(self.integer(word)?).map_err(|_| self.error("a negative number is not supported here"))
    }

    fn naturals(&self) -> Result<Vec<u64>> {
        self.numbers.iter().map(|word| self.natural(word)).collect()
    }
}

/// The value of a decimal numeral with an optional minus sign.
pub(super) fn integer(word: &[u8]) -> Option<i64> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    let digit = |sum: i64, &byte: &u8| sum.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into());
    let magnitude = digits.iter().try_fold(0, digit).filter(|_| !digits.is_empty())?;
    Some(if digits.len() < word.len() { -magnitude } else { magnitude })
}

pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn lines<'a>(file: &'a str, text: &'a [u8]) -> impl Iterator<Item = Line<'a>> {
    text.split(|&byte| byte == b'\n').zip(1..).filter_map(move |(line, number)| {
        let mut numbers: Vec<&[u8]> = words(line).collect();
        numbers.first().filter(|first| first[0] != b'c')?;
        let is_word = |word: &&&[u8]| !word.strip_prefix(b"-").unwrap_or(word).first().is_some_and(u8::is_ascii_digit);
        let count = numbers.iter().take_while(is_word).count();
        let words = String::from_utf8_lossy(&numbers.drain(..count).collect::<Vec<_>>().join(&b' ')).into_owned();
        Some(Line { file, number, words, numbers })
    })
}

/// Whether a text that starts so has a line that plain DIMACS has not.
pub(super) fn has_theory_line(start: &[u8]) -> bool {
    let is_theory = |word: &[u8]| word.len() > 1 && word[0].is_ascii_lowercase() && word[0] != b'c';
    start
        .split(|&byte| byte == b'\n')
        .any(|line| line.first().is_some_and(u8::is_ascii_lowercase) && words(line).take(1).any(is_theory))
}

impl Problem {
    /// Reads a problem. As in MonoSAT, the counts of the header and of a graph bind nothing.
    pub fn read(env: &Env, vocabulary: &Vocabulary, file: &str, text: &[u8]) -> Result<Problem> {
        let (mut problem, mut clause, mut last) = (Problem::default(), Vec::new(), 0);
        // A vector may be declared after its use.
        let mut used = Vec::new();
        for line in lines(file, text) {
            if !line.words.is_empty() {
                if !clause.is_empty() {
                    break;
                }
                problem.theory_line(env, vocabulary, &line, &mut used)?;
                continue;
            }
            last = line.number;
            for word in &line.numbers {
                match line.integer(word)? {
                    0 => {
                        problem.formula.add(&clause);
                        clause.clear();
                    }
                    number => clause.push(problem.variables.literal(number)),
                }
            }
        }
        let error = |message: String, line: usize| Error::input(message).located(Location::new(file, line as u64, 1));
        if !clause.is_empty() {
            return Err(error("the clause does not end in 0".into(), last));
        }
        match used.into_iter().find(|&(argument, _)| !problem.declares(argument)) {
            Some((_, line)) => Err(error("the line names a graph or vector that is not declared".into(), line)),
            None => Ok(problem),
        }
    }

    /// Adds the atoms that MonoSAT has defined for its own use. Nothing in that file is trusted: a line counts only if
    /// it gives a meaning to a new variable, which any model of the problem can follow.
    pub fn extend(&mut self, env: &Env, vocabulary: &Vocabulary, file: &str, text: &[u8]) {
        for line in lines(file, text).filter(|line| !line.words.is_empty()) {
            let known = self.variables.count();
            if let Ok(statement) = self.statement(env, vocabulary, &line)
                && statement.atom.is_some_and(|atom| atom.variable() >= known)
                && statement.arguments.iter().all(|&argument| self.declares(argument))
            {
                self.statements.push(statement);
            }
        }
    }

    fn declares(&self, argument: Argument) -> bool {
        match argument {
            Argument::Graph(id) => self.graphs.contains_key(&id),
            Argument::Vector(id) => self.vectors.contains_key(&id),
            Argument::Atom | Argument::Number(_) => true,
        }
    }

    fn literal(&mut self, line: &Line<'_>, number: i64) -> Result<Lit> {
        if number == 0 { Err(line.error("0 is no variable")) } else { Ok(self.variables.literal(number)) }
    }

    fn theory_line(
        &mut self,
        env: &Env,
        vocabulary: &Vocabulary,
        line: &Line<'_>,
        used: &mut Vec<(Argument, usize)>,
    ) -> Result<()> {
        let expected = |form: &str| Err(line.error(format!("expected `{} {form}`", line.words)));
        let twice = |id: Id| Err(line.error(format!("{} {id} is declared twice", line.words)));
        match line.words.as_str() {
            "p cnf" => match line.naturals()?[..] {
                [_, _] => Ok(()),
                _ => expected("VARIABLES CLAUSES"),
            },
            "digraph" | "digraph int" => match line.naturals()?[..] {
                [_, _, id] => self.graphs.insert(id, Vec::new()).map_or(Ok(()), |_| twice(id)),
                _ => expected("NODES EDGES GRAPH"),
            },
            "bv" => match line.naturals()?[..] {
                [_, width, ..] if width > WIDEST as u64 => {
                    Err(line.error(format!("a vector of more than {WIDEST} bits is not supported")))
                }
                [id, width, ref bits @ ..] if width == bits.len() as u64 => {
                    let bits = bits.iter().map(|&bit| self.literal(line, bit as i64)).collect::<Result<_>>()?;
                    self.vectors.insert(id, bits).map_or(Ok(()), |_| twice(id))
                }
                _ => expected("VECTOR WIDTH BIT ..."),
            },
            "edge" => match line.naturals()?[..] {
                [graph, from, to, enabled] => self.edge(line, [graph, from, to, enabled], Capacity::Constant(1)),
                [graph, from, to, enabled, k] => self.edge(line, [graph, from, to, enabled], Capacity::Constant(k)),
                _ => expected("GRAPH FROM TO VARIABLE [CAPACITY]"),
            },
            "edge_bv" => match line.naturals()?[..] {
                [graph, from, to, enabled, vector] => {
                    used.push((Argument::Vector(vector), line.number));
                    self.edge(line, [graph, from, to, enabled], Capacity::Vector(vector))
                }
                _ => expected("GRAPH FROM TO VARIABLE VECTOR"),
            },
            _ => {
                let statement = self.statement(env, vocabulary, line)?;
                used.extend(statement.arguments.iter().map(|&argument| (argument, line.number)));
                self.statements.push(statement);
                Ok(())
            }
        }
    }

    fn edge(&mut self, line: &Line<'_>, [graph, from, to, enabled]: [u64; 4], capacity: Capacity) -> Result<()> {
        let enabled = self.literal(line, enabled as i64)?;
        let edges = self.graphs.get_mut(&graph).ok_or_else(|| line.error(format!("graph {graph} is not declared")))?;
        edges.push(Edge { from, to, enabled, capacity });
        Ok(())
    }

    fn statement(&mut self, env: &Env, vocabulary: &Vocabulary, line: &Line<'_>) -> Result<Statement> {
        let words: String = line.words.chars().take(60).collect();
        let name = format!("gnf.{}", words.replace(' ', "."));
        let found = env.symbols.theory_symbol(&name).and_then(|term| env.kernel.program(term));
        let program = found.filter(|_| words == line.words).ok_or_else(|| {
            line.error(format!("`{words}` is not supported"))
                .note("note", format!("the signature has no program {name}"))
        })?;
        if line.numbers.len() != program.arity {
            return Err(line.error(format!("`{words}` takes {} numbers, not {}", program.arity, line.numbers.len())));
        }
        let (mut atom, mut arguments) = (None, Vec::new());
        for (sort, word) in env.kernel.terms.tuple_items(program.signature).zip(&line.numbers) {
            arguments.push(match sort {
                Term::BOOL if atom.is_none() => {
                    atom = Some(self.literal(line, line.integer(word)?)?);
                    Argument::Atom
                }
                _ if sort == vocabulary.int_sort => Argument::Number(line.natural(word)?),
                _ if sort == vocabulary.graph_sort => Argument::Graph(line.natural(word)?),
                _ if sort == vocabulary.vector_sort => Argument::Vector(line.natural(word)?),
                _ => return Err(line.error(format!("{name} may only take one Bool, and any Int, Graph or Vector"))),
            });
        }
        Ok(Statement { location: line.location(), program: program.term, arguments, atom })
    }
}
