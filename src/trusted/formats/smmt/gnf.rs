//! GNF: DIMACS with lines that declare graphs and vectors, and lines that state something about them.
//!
//! The reader knows the declarations. Any other line is a call of the signature's program of that name.

use rustc_hash::FxHashMap;

use super::vocabulary::GnfSymbols;
use crate::trusted::clausal::dimacs::{TWO_ENDS, comment_with_two_ends};
use crate::trusted::clausal::{Formula, Lit, Variables, line_end};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Location;

/// The most bits of a vector.
pub(crate) const WIDEST: usize = 64;

/// The lines that give names, steer the search or ask for a best model. None of them constrains anything.
const REMARKS: [&str; 13] = [
    "node",
    "symbol",
    "bv symbol",
    "priority",
    "decision",
    "edge_priority",
    "bv bitblast",
    "minimize bv",
    "maximize bv",
    "minimize lits",
    "maximize lits",
    "minimize_core",
    "dbg_solution",
];

/// What a file calls a graph or a vector.
pub(crate) type GnfName = u64;

pub(crate) enum Capacity {
    Constant(u64),
    Vector(GnfName),
}

pub(crate) struct Edge {
    pub from: u64,
    pub to: u64,
    pub enabled: Lit,
    pub capacity: Capacity,
}

#[derive(Clone, Copy)]
pub(crate) enum GnfArgument {
    Atom,
    Number(u64),
    Graph(GnfName),
    Vector(GnfName),
}

/// A line that the signature defines: an atom, or a constraint if it has none.
pub(crate) struct Statement {
    pub location: Location,
    pub program: Term,
    pub arguments: Vec<GnfArgument>,
    pub atom: Option<Lit>,
}

/// A problem. Every graph and vector that it names is declared.
#[derive(Default)]
pub(crate) struct Gnf {
    pub variables: Variables,
    /// How many of them the problem's own file has. They come first.
    pub own_variables: usize,
    pub formula: Formula,
    pub graphs: FxHashMap<GnfName, Vec<Edge>>,
    /// Lowest bit first.
    pub vectors: FxHashMap<GnfName, Vec<Lit>>,
    pub statements: Vec<Statement>,
    /// The `solve` lines that were read.
    pub(super) queries: Vec<Query>,
    /// The vectors whose bits the file does not name.
    unnamed: Vec<UnnamedVector>,
}

/// A line `solve`.
pub(super) struct Query {
    pub line: usize,
    pub assumptions: Vec<Lit>,
    /// Whether no line was read after it. Only then are its assumptions clauses of the problem.
    pub is_last: bool,
}

struct UnnamedVector {
    id: GnfName,
    width: u64,
    constant: Option<u64>,
}

/// A graph or vector that a line names. It may be declared later.
struct Mention {
    argument: GnfArgument,
    line: usize,
}

/// A line that is no comment: its leading words, and what follows them.
struct GnfLine<'a> {
    file: &'a str,
    number: usize,
    /// Joined by spaces.
    words: String,
    numbers: Vec<&'a [u8]>,
}

impl GnfLine<'_> {
    fn location(&self) -> Location {
        Location::new(self.file, self.number as u64, 1)
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).located(self.location())
    }

    fn expected(&self, form: &str) -> Error {
        self.error(format!("expected `{} {form}`", self.words))
    }

    fn declared_twice(&self, id: GnfName) -> Error {
        self.error(format!("{} {id} is declared twice", self.words))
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
pub(crate) fn integer(word: &[u8]) -> Option<i64> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    if digits.is_empty() {
        return None;
    }
    let mut magnitude = 0_i64;
    for &byte in digits {
        magnitude = magnitude.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into())?;
    }
    Some(if digits.len() < word.len() { -magnitude } else { magnitude })
}

pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The lines that are neither empty nor a comment.
fn lines<'a>(file: &'a str, text: &'a [u8]) -> impl Iterator<Item = GnfLine<'a>> {
    let end = line_end(text);
    text.split(move |&byte| byte == end).zip(1..).filter_map(move |(line, number)| {
        let mut numbers: Vec<&[u8]> = words(line).collect();
        if numbers.first()?.starts_with(b"c") {
            return None;
        }
        let is_word = |word: &&&[u8]| !word.strip_prefix(b"-").unwrap_or(word).first().is_some_and(u8::is_ascii_digit);
        let count = numbers.iter().take_while(is_word).count();
        let words = String::from_utf8_lossy(&numbers.drain(..count).collect::<Vec<_>>().join(&b' ')).into_owned();
        Some(GnfLine { file, number, words, numbers })
    })
}

impl Gnf {
    /// Reads a problem, up to the `solve` line that `query` counts or else to its end. As in MonoSAT, the counts of the
    /// header and of a graph bind nothing.
    pub(super) fn read(env: &Env, symbols: &GnfSymbols, file: &str, text: &[u8], query: Option<usize>) -> Result<Gnf> {
        let error = |message: &str, line: usize| Error::input(message).located(Location::new(file, line as u64, 1));
        if let Some(line) = comment_with_two_ends(text) {
            return Err(error(TWO_ENDS, line));
        }
        let mut gnf = Gnf::default();
        let mut clause = Vec::new();
        let mut last_clause_line = 0;
        let mut mentions = Vec::new();
        for line in lines(file, text) {
            if query == Some(gnf.queries.len()) {
                break;
            } else if let Some(earlier) = gnf.queries.last_mut() {
                earlier.is_last = false;
            }
            if line.words.is_empty() {
                last_clause_line = line.number;
                for word in &line.numbers {
                    match line.integer(word)? {
                        0 => {
                            gnf.formula.add(&clause, false);
                            clause.clear();
                        }
                        number => clause.push(gnf.variables.literal(number)),
                    }
                }
            } else if clause.is_empty() {
                gnf.theory_line(env, symbols, &line, &mut mentions)?;
            } else {
                // The unfinished clause is reported below.
                break;
            }
        }
        if !clause.is_empty() {
            return Err(error("the clause does not end in 0", last_clause_line));
        }
        if let Some(mention) = mentions.iter().find(|mention| !gnf.declares(mention.argument)) {
            return Err(error("the line names a graph or vector that is not declared", mention.line));
        }
        let count = gnf.queries.len();
        if let Some(number) = query.filter(|&number| number == 0 || number > count.max(1)) {
            return Err(Error::input(format!("there is no query {number} in {file}: `solve` comes {count} times")));
        }
        gnf.finish();
        Ok(gnf)
    }

    /// Adds the assumptions of a last `solve`, and makes the bits that have no names.
    fn finish(&mut self) {
        if let Some(Query { assumptions, is_last: true, .. }) = self.queries.last() {
            for &literal in assumptions {
                self.formula.add(&[literal], false);
            }
        }
        self.own_variables = self.variables.count();
        for UnnamedVector { id, width, constant } in std::mem::take(&mut self.unnamed) {
            let bits: Vec<Lit> = (0..width).map(|_| self.variables.unnamed()).collect();
            if let Some(value) = constant {
                for (place, &bit) in bits.iter().enumerate() {
                    self.formula.add(&[if value >> place & 1 == 1 { bit } else { !bit }], false);
                }
            }
            self.vectors.insert(id, bits);
        }
    }

    /// Adds the atoms that MonoSAT has defined for its own use. Nothing in that file is trusted: a line counts only if
    /// it gives a meaning to a new variable, which any model of the problem can follow.
    pub(super) fn add_new_atoms(&mut self, env: &Env, symbols: &GnfSymbols, file: &str, text: &[u8]) {
        for line in lines(file, text).filter(|line| !line.words.is_empty()) {
            let known = self.variables.count();
            if let Ok(statement) = self.statement(env, symbols, &line)
                && statement.atom.is_some_and(|atom| atom.variable() >= known)
                && statement.arguments.iter().all(|&argument| self.declares(argument))
            {
                self.statements.push(statement);
            }
        }
    }

    fn declares(&self, argument: GnfArgument) -> bool {
        match argument {
            GnfArgument::Graph(id) => self.graphs.contains_key(&id),
            GnfArgument::Vector(id) => self.vectors.contains_key(&id),
            GnfArgument::Atom | GnfArgument::Number(_) => true,
        }
    }

    fn literal(&mut self, line: &GnfLine<'_>, number: i64) -> Result<Lit> {
        if number == 0 { Err(line.error("0 is no variable")) } else { Ok(self.variables.literal(number)) }
    }

    fn theory_line(
        &mut self,
        env: &Env,
        symbols: &GnfSymbols,
        line: &GnfLine<'_>,
        mentions: &mut Vec<Mention>,
    ) -> Result<()> {
        let expected = |form: &str| Err(line.expected(form));
        match line.words.as_str() {
            "p cnf" => match line.naturals()?[..] {
                [_, _] => Ok(()),
                _ => expected("VARIABLES CLAUSES"),
            },
            words if REMARKS.contains(&words) => Ok(()),
            "solve" => self.query(line),
            // The width of the weights says only which kind of edges the graph takes.
            "digraph" | "digraph int" => match line.numbers[..] {
                [nodes, edges, id, ref width_and_name @ ..] if width_and_name.len() <= 2 => {
                    line.natural(nodes)?;
                    line.natural(edges)?;
                    width_and_name.first().map(|width| line.integer(width)).transpose()?;
                    let id = line.natural(id)?;
                    self.graphs.insert(id, Vec::new()).map_or(Ok(()), |_| Err(line.declared_twice(id)))
                }
                _ => expected("NODES EDGES GRAPH [WIDTH [NAME]]"),
            },
            "bv" | "bv lazy" | "bv anon" | "bv const" => self.vector(line),
            "edge" | "weighted_edge" => match line.naturals()?[..] {
                [graph, from, to, enabled] => self.edge(line, [graph, from, to, enabled], Capacity::Constant(1)),
                [graph, from, to, enabled, k] => self.edge(line, [graph, from, to, enabled], Capacity::Constant(k)),
                _ => expected("GRAPH FROM TO VARIABLE [CAPACITY]"),
            },
            "edge_bv" => match line.naturals()?[..] {
                [graph, from, to, enabled, vector] => {
                    mentions.push(Mention { argument: GnfArgument::Vector(vector), line: line.number });
                    self.edge(line, [graph, from, to, enabled], Capacity::Vector(vector))
                }
                _ => expected("GRAPH FROM TO VARIABLE VECTOR"),
            },
            _ => {
                let statement = self.statement(env, symbols, line)?;
                mentions.extend(statement.arguments.iter().map(|&argument| Mention { argument, line: line.number }));
                self.statements.push(statement);
                Ok(())
            }
        }
    }

    fn query(&mut self, line: &GnfLine<'_>) -> Result<()> {
        let mut assumptions = Vec::new();
        for word in line.numbers.strip_suffix(&[&b"0"[..]]).unwrap_or(&line.numbers) {
            assumptions.push(self.literal(line, line.integer(word)?)?);
        }
        self.queries.push(Query { line: line.number, assumptions, is_last: true });
        Ok(())
    }

    fn vector(&mut self, line: &GnfLine<'_>) -> Result<()> {
        let mut bits = Vec::new();
        let numbers = line.naturals()?;
        match (line.words.as_str(), &numbers[..]) {
            (_, &[_, width, ..]) if width > WIDEST as u64 => {
                return Err(line.error(format!("a vector of more than {WIDEST} bits is not supported")));
            }
            ("bv anon", &[id, width]) => self.unnamed.push(UnnamedVector { id, width, constant: None }),
            ("bv anon", _) => return Err(line.expected("VECTOR WIDTH")),
            ("bv const", &[_, width, value]) if u128::from(value) >> width != 0 => {
                return Err(line.error(format!("{value} does not fit in {width} bits")));
            }
            ("bv const", &[id, width, value]) => self.unnamed.push(UnnamedVector { id, width, constant: Some(value) }),
            ("bv const", _) => return Err(line.expected("VECTOR WIDTH VALUE")),
            (_, &[_, width, ref named @ ..]) if width == named.len() as u64 => {
                bits = named.iter().map(|&bit| self.literal(line, bit as i64)).collect::<Result<_>>()?;
            }
            _ => return Err(line.expected("VECTOR WIDTH BIT ...")),
        }
        let id = numbers[0];
        self.vectors.insert(id, bits).map_or(Ok(()), |_| Err(line.declared_twice(id)))
    }

    fn edge(&mut self, line: &GnfLine<'_>, [graph, from, to, enabled]: [u64; 4], capacity: Capacity) -> Result<()> {
        let enabled = self.literal(line, enabled as i64)?;
        let edges = self.graphs.get_mut(&graph).ok_or_else(|| line.error(format!("graph {graph} is not declared")))?;
        edges.push(Edge { from, to, enabled, capacity });
        Ok(())
    }

    fn statement(&mut self, env: &Env, symbols: &GnfSymbols, line: &GnfLine<'_>) -> Result<Statement> {
        // A longer name is not supported, and is cut for the message.
        let words: String = line.words.chars().take(60).collect();
        let name = format!("gnf.{}", words.replace(' ', "."));
        let program = match env.symbols.theory_symbol(&name) {
            Some(term) if words == line.words => env.kernel.program(term),
            _ => None,
        };
        let Some(program) = program else {
            let error = line.error(format!("`{words}` is not supported"));
            return Err(error.note("note", format!("the signature has no program {name}")));
        };
        if line.numbers.len() != program.arity {
            return Err(line.error(format!("`{words}` takes {} numbers, not {}", program.arity, line.numbers.len())));
        }
        let mut atom = None;
        let mut arguments = Vec::new();
        for (sort, word) in env.kernel.terms.tuple_items(program.signature).zip(&line.numbers) {
            arguments.push(match sort {
                Term::BOOL if atom.is_none() => {
                    atom = Some(self.literal(line, line.integer(word)?)?);
                    GnfArgument::Atom
                }
                _ if sort == symbols.int_sort => GnfArgument::Number(line.natural(word)?),
                _ if sort == symbols.graph_sort => GnfArgument::Graph(line.natural(word)?),
                _ if sort == symbols.vector_sort => GnfArgument::Vector(line.natural(word)?),
                _ => return Err(line.error(format!("{name} may only take one Bool, and any Int, Graph or Vector"))),
            });
        }
        Ok(Statement { location: line.location(), program: program.term, arguments, atom })
    }
}
