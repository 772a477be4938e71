//! RARE rewrite rules, in cvc5's syntax or Carcara's. Each is written out as a Eunoia rule, which is then declared.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{self, load_declarations};
use crate::trusted::eunoia::{Env, Source, list, parts, symbol};
use crate::trusted::files::Role;
use crate::trusted::kernel::Attribute;
use crate::trusted::syntax::{Enclosure, Items, Name, Reader, Sexp, Shape};

/// A part of the text of a term.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    Source(Sexp<'a>),
    Term(Sexp<'a>),
}

/// A rule in either syntax.
#[derive(Default)]
struct Rewrite<'a> {
    /// Each name, with its sort.
    parameters: Vec<[Sexp<'a>; 2]>,
    /// The parameters that are lists.
    lists: FxHashSet<Name>,
    arguments: Vec<Sexp<'a>>,
    /// Each local name, with its term.
    definitions: Vec<[Sexp<'a>; 2]>,
    premises: Vec<Vec<Piece<'a>>>,
    conclusion: Vec<Piece<'a>>,
}

/// Whether a file of rules is in RARE. Carcara's copy of cvc5's rewrites has the extension of Eunoia.
pub(in crate::trusted) fn is_rare(env: &Env, path: &Path) -> Result<bool> {
    let mut file = env.loader.files.input(path, Role::Other).open()?;
    if file.extension() == "rare" {
        return Ok(true);
    }
    // A fault in the text is reported when the file is loaded.
    let mut reader = Reader::new(file.take_stream(), &file.name, &Default::default(), Enclosure::Kept).sparing();
    let Some(Ok(chunk)) = reader.next() else { return Ok(false) };
    let word = chunk.items().next().map(Sexp::head);
    Ok(matches!(word, Some(b"declare-rare-rule" | b"define-rule" | b"define-rule*" | b"define-cond-rule")))
}

pub(in crate::trusted) fn load(env: &mut Env, path: &Path) -> Result<()> {
    let text = env.loader.files.read(path)?;
    load_declarations(env, Source::Bundled("lib/rare.eo".into()))?;
    let mut read = || {
        for chunk in Reader::new(&text[..], &path.display().to_string(), &env.symbols.names.clone(), Enclosure::Kept) {
            chunk?.items().try_for_each(|command| declare(env, command, path).map_err(|error| error.at(command)))?;
        }
        Ok(())
    };
    read().map_err(|error: Error| error.blame(ErrorKind::Signature))
}

fn declare(env: &mut Env, command: Sexp<'_>, path: &Path) -> Result<()> {
    let mut items = list(command)?;
    let (name, parameters) = (items.nth(1).zip(items.next()))
        .ok_or_else(|| Error::expected(command, "a RARE command, a rule's name and its parameters"))?;
    symbol(name)?;
    let mut rewrite = Rewrite::default();
    for parameter in list(parameters)? {
        match parameter.exactly() {
            Some([name, sort, mark]) if mark.source() == b":list" => {
                rewrite.lists.insert(symbol(name)?);
                rewrite.parameters.push([name, sort]);
            }
            _ => rewrite.parameters.push(parts(parameter, "a name, a sort and perhaps `:list`")?),
        }
    }
    rewrite.parameters.iter().try_for_each(|&[name, _]| symbol(name).map(drop))?;
    match command.head() {
        b"declare-rare-rule" => rewrite.read_attributes(command, items)?,
        b"define-rule" | b"define-rule*" | b"define-cond-rule" => rewrite.read_sides(command, items)?,
        _ => return Err(Error::expected(command, "`define-rule`, `define-cond-rule` or `declare-rare-rule`")),
    }
    // Blank lines put the rule on its line of the file.
    let lines = "\n".repeat((command.location().line as usize).saturating_sub(1));
    let text = lines + &rewrite.eunoia(env, name);
    for chunk in Reader::new(text.as_bytes(), &path.display().to_string(), &env.symbols.names.clone(), Enclosure::Kept)
    {
        for command in chunk?.items() {
            eunoia::declare(env, command)?;
        }
    }
    Ok(())
}

impl<'a> Rewrite<'a> {
    /// Carcara's `:premises`, `:args` and `:conclusion`.
    fn read_attributes(&mut self, command: Sexp<'a>, mut items: Items<'a>) -> Result<()> {
        while let Some(keyword) = items.next() {
            match (keyword.source(), items.value()) {
                (b":premises", Some(value)) => self.premises.extend(list(value)?.map(|term| vec![Piece::Term(term)])),
                (b":args", Some(value)) => self.arguments.extend(list(value)?),
                (b":conclusion", Some(value)) => self.conclusion = vec![Piece::Term(value)],
                _ => return Err(Error::expected(keyword, "`:premises`, `:args` or `:conclusion`, and a value")),
            }
        }
        self.arguments.iter().try_for_each(|&argument| symbol(argument).map(drop))?;
        if self.conclusion.is_empty() { Err(Error::expected(command, "a `:conclusion`")) } else { Ok(()) }
    }

    /// cvc5's definitions, condition, two sides and context. The parameters are the arguments.
    fn read_sides(&mut self, command: Sexp<'a>, mut items: Items<'a>) -> Result<()> {
        use Piece::{Term, Text};
        self.arguments = self.parameters.iter().map(|&[name, _]| name).collect();
        if let Some(definitions) = items.peek().filter(|item| item.head() == b"def").and_then(|_| items.next()) {
            let definition = |entry| parts(entry, "a name and a term");
            self.definitions = list(definitions)?.skip(1).map(definition).collect::<Result<_>>()?;
        }
        let condition = items.peek().filter(|_| command.head() == b"define-cond-rule").and_then(|_| items.next());
        let conditions = condition.into_iter().flat_map(|condition| {
            let mut conjuncts = condition.list().unwrap_or(condition.alone());
            if conjuncts.eat(b"and") { conjuncts } else { condition.alone() }
        });
        self.premises.extend(conditions.map(|condition| match (condition.head(), condition.exactly()) {
            (b"=", _) => vec![Term(condition)],
            (b"not", Some([_, denied])) => vec![Text("(="), Term(denied), Text("false)")],
            _ => vec![Text("(="), Term(condition), Text("true)")],
        }));
        self.conclusion = match (items.clone().exactly(), items.exactly()) {
            (Some([left, right]), _) => vec![Text("(="), Term(left), Term(right), Text(")")],
            (_, Some([left, right, context])) if command.head() == b"define-rule*" => {
                vec![
                    Text("(="),
                    Term(left),
                    Text("(eo::define (($rare_gap"),
                    Term(right),
                    Text("))"),
                    Term(context),
                    Text("))"),
                ]
            }
            _ => return Err(Error::expected(command, "a left side and a right side")),
        };
        Ok(())
    }

    /// A program that gives the conclusion if the arguments have their sorts and the premises are right, and a rule
    /// that calls it. The rule is a further form of any other that has its name.
    fn eunoia(&self, env: &Env, name: Sexp<'_>) -> String {
        let word = |at: Sexp<'_>| self.text(env, &[Piece::Source(at)]);
        let (mut declared, mut sorts, mut found) = (String::new(), String::new(), String::new());
        for (number, &[name, sort]) in self.parameters.iter().enumerate() {
            declared += &format!("($rare_a{number} Type) ($rare_b{number} Type) ({} $rare_a{number}) ", word(name));
            if self.is_list(name) || !self.arguments.iter().any(|argument| argument.name() == name.name()) {
                continue;
            }
            sorts += &match sort.source() {
                b"?" => continue,
                // Carcara's files do not always declare a variable for a sort.
                [b'@', ..] if !self.is_parameter(sort) => continue,
                b"?Array" => format!("(Array $rare_a{number} $rare_b{number}) "),
                [b'?', ..] => format!("({} $rare_a{number}) ", &sort.text()[1..]),
                _ => self.text(env, &[Piece::Term(sort)]),
            };
            found += &format!("(eo::typeof {}) ", word(name));
        }
        let premises: Vec<String> = (0..self.premises.len()).map(|number| format!("$rare_p{number}")).collect();
        declared.extend(premises.iter().map(|premise| format!("({premise} Bool) ")));
        let (body, premises) = (self.text(env, &self.body(&premises)), premises.join(" "));
        let arguments: String = self.arguments.iter().map(|&argument| word(argument)).collect();
        let (name, program) = (word(name), format!("$rare_rule{}", env.rules.declarations().len()));
        let call = format!("{program} (eo::List::cons true {premises} {arguments}");
        format!(
            "(program {program} ({declared}) :signature (eo::List) Bool ((({call} {sorts})) {body}))) \
             (declare-rule {name} ({declared}) :premises ({premises}) :args ({arguments}) \
             :conclusion ({call} {found})) :alternative)"
        )
    }

    /// The conclusion, inside the definitions and the requirements on lists and on the premises of these names.
    fn body(&self, premises: &'a [String]) -> Vec<Piece<'a>> {
        use Piece::{Source, Term, Text};
        let is_open = |part: Sexp<'_>| matches!(part.source(), [b'?' | b'@', ..]) || self.is_parameter(part);
        let is_fixed = |sort: Sexp<'_>| !sort.descendants().chain([sort]).any(is_open);
        let lists = self.parameters.iter().filter(|&&[name, sort]| self.is_list(name) && is_fixed(sort));
        let mut layers: Vec<Vec<Piece<'a>>> = lists
            .map(|&[name, sort]| {
                vec![Text("(eo::requires ($rare_all_of_sort"), Term(sort), Source(name), Text(") true")]
            })
            .collect();
        for &[name, term] in &self.definitions {
            layers.push(vec![Text("(eo::define (("), Source(name), Term(term), Text("))")]);
        }
        for (name, premise) in premises.iter().zip(&self.premises) {
            layers.push([&[Text("(eo::requires"), Text(name)], &premise[..]].concat());
        }
        [layers.concat(), self.conclusion.clone(), vec![Text(")"); layers.len()]].concat()
    }

    fn is_list(&self, at: Sexp<'_>) -> bool {
        at.name().is_some_and(|name| self.lists.contains(&name))
    }

    fn is_parameter(&self, at: Sexp<'_>) -> bool {
        at.name().is_some() && self.parameters.iter().any(|[name, _]| name.name() == at.name())
    }

    /// The pieces in Eunoia's notation. Tokens are copied whole, so none can change the text around it.
    fn text(&self, env: &Env, pieces: &[Piece<'_>]) -> String {
        let (mut pending, mut text): (Vec<Piece<'_>>, _) = (pieces.iter().rev().copied().collect(), String::new());
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(words) => text += words,
                Piece::Source(at) => text += &String::from_utf8_lossy(at.source()),
                Piece::Term(at) => pending.extend(self.pieces(env, at).into_iter().rev()),
            }
            text.extend((!text.ends_with(' ')).then_some(' '));
        }
        text
    }

    /// The outermost layer of a term.
    fn pieces<'b>(&self, env: &Env, at: Sexp<'b>) -> Vec<Piece<'b>> {
        use Piece::{Source, Term, Text};
        let Some(mut items) = at.list() else {
            return match at.shape() {
                Shape::Decimal => vec![Text("(eo::to_q"), Source(at), Text(")")],
                Shape::Hexadecimal => vec![Text("(eo::to_bin (eo::len"), Source(at), Text(")"), Source(at), Text(")")],
                _ if at.source() == b"_" => vec![Text("$rare_gap")],
                _ => vec![Source(at)],
            };
        };
        items.eat(b"_");
        let (head, operands) = (items.peek(), items.clone().skip(1));
        let mut pieces = match (head, items.clone().exactly()) {
            (Some(head), Some([_, number]))
                if head.source() == b"-" && matches!(number.shape(), Shape::Numeral | Shape::Decimal) =>
            {
                return vec![Text("(eo::neg"), Term(number), Text(")")];
            }
            (Some(head), _) if head.source() == b"let" => vec![Text("(eo::define")],
            (Some(head), _) if head.head() == b"_" => {
                [Text("(")].into_iter().chain(head.list().into_iter().flatten().skip(1).map(Term)).collect()
            }
            (Some(head), _) if operands.clone().any(|item| self.is_list(item)) => {
                let meaning = head.name().and_then(|name| env.symbols.meaning(name)).map(|f| env.kernel.attribute(f));
                let listed = matches!(meaning, Some(Attribute::ArgumentList(_)));
                let mut pieces = vec![Text(if listed { "(_" } else { "($rare_apply" }), Source(head)];
                for operand in operands.clone() {
                    pieces.extend(match self.is_list(operand) {
                        true => vec![Text("($rare_splice"), Source(head), Source(operand)],
                        false => vec![Text("(_ eo::List::cons"), Term(operand)],
                    });
                }
                pieces.push(Text("eo::List::nil)"));
                pieces.extend(operands.map(|_| Text(")")));
                return pieces;
            }
            _ => [Text("(")].into_iter().chain(head.map(Term)).collect(),
        };
        pieces.extend(operands.map(Term).chain([Text(")")]));
        pieces
    }
}
