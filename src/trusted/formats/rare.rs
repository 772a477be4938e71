//! RARE rewrite rules, in cvc5's syntax, Carcara's, or that of cvc5's `--output=rare-db`. Each is written out as a
//! Eunoia rule, which is then declared.
//!
//! Such a file is part of the signature, so its rules are believed. The Eunoia rule must say no more than the RARE rule
//! does: it requires each argument to have its parameter's sort, and each condition to be a premise. The helpers
//! `$rare_...` that it calls are in signatures/lib/rare.eo.

use std::path::Path;

use rustc_hash::FxHashSet;

use self::TextPiece::{Text, Translated, Verbatim};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::{self, Env, Source, list, load_declarations, parts, symbol};
use crate::trusted::files::Role;
use crate::trusted::kernel::Attribute;
use crate::trusted::syntax::{Enclosure, Items, Name, Names, Reader, Sexp, Shape};

/// The names that only RARE has, each with the Eunoia that starts an application of it.
const SPELLINGS: [(&str, &str); 8] = [
    ("bv", "@bv"),
    ("bvsize", "@bvsize"),
    ("@type_of", "eo::typeof"),
    ("@set.empty_of_type", "as set.empty"),
    ("set.empty", "as set.empty"),
    ("@seq.empty_of_type", "eo::nil str.++"),
    ("seq.empty", "eo::nil str.++"),
    ("$seq_empty", "eo::nil str.++"),
];

/// The symbols of cvc5's expert theories that its RARE files have.
const EXPERT_SYMBOLS: [&str; 7] = ["sin", "cos", "tan", "sec", "csc", "cot", "real.pi"];

/// A part of the Eunoia text that is being written.
#[derive(Clone, Copy)]
enum TextPiece<'a> {
    Text(&'a str),
    /// A part of the RARE file, as it is written there.
    Verbatim(Sexp<'a>),
    /// A term or a sort of the RARE file, in Eunoia's notation.
    Translated(Sexp<'a>),
}

#[derive(Clone, Copy)]
struct RareParameter<'a> {
    name: Sexp<'a>,
    sort: Sexp<'a>,
}

/// A rule in any of the syntaxes.
#[derive(Default)]
struct RareRule<'a> {
    parameters: Vec<RareParameter<'a>>,
    /// The parameters that are lists.
    lists: FxHashSet<Name>,
    arguments: Vec<Sexp<'a>>,
    /// For each local name, the start of an `eo::define` of it, without the body and the last parenthesis.
    definitions: Vec<Vec<TextPiece<'a>>>,
    premises: Vec<Vec<TextPiece<'a>>>,
    conclusion: Vec<TextPiece<'a>>,
}

/// Whether a file of rules is in RARE. Carcara's copy of cvc5's rewrites has the extension of Eunoia.
pub(in crate::trusted) fn is_rare(env: &Env, path: &Path) -> Result<bool> {
    let mut file = env.loader.files.input(path, Role::Other).open()?;
    if file.extension() == "rare" {
        return Ok(true);
    }
    // A fault in the text is reported when the file is loaded.
    let mut reader = Reader::new(file.take_stream(), &file.name, &Names::default(), Enclosure::Kept).sparing();
    let mut is_database = false;
    while let Some(Ok(chunk)) = reader.next() {
        for command in chunk.items() {
            match command.head() {
                b"" if is_answer(command) && is_database => return Ok(true),
                b"" if is_answer(command) => {}
                b"declare-rule" if is_printed_rule(command, !is_database) => is_database = true,
                b"declare-rare-rule" | b"define-rule" | b"define-rule*" | b"define-cond-rule" => return Ok(true),
                _ => return Ok(false),
            }
        }
    }
    Ok(is_database)
}

fn is_answer(item: Sexp<'_>) -> bool {
    matches!(item.source(), b"unsat" | b"sat" | b"unknown")
}

/// Whether a `declare-rule` is as `--output=rare-db` prints one. The first of those starts with the parameter `@T0`.
fn is_printed_rule(command: Sexp<'_>, is_first: bool) -> bool {
    let Some(mut items) = command.list() else { return false };
    let first_parameter = items.nth(2).and_then(|parameters| parameters.list()?.next());
    let is_plain = |keyword: Sexp<'_>| matches!(keyword.source(), b":premises" | b":args" | b":conclusion");
    let mut keywords = items.step_by(2);
    (!is_first || first_parameter.is_some_and(|parameter| parameter.head() == b"@T0"))
        && keywords.clone().any(|keyword| keyword.source() == b":args")
        && keywords.all(is_plain)
}

pub(in crate::trusted) fn load(env: &mut Env, path: &Path) -> Result<()> {
    let text = env.loader.files.read(path)?;
    load_text(env, &text, &path.display().to_string())
}

pub(in crate::trusted) fn load_text(env: &mut Env, text: &[u8], file: &str) -> Result<()> {
    load_declarations(env, Source::Bundled("lib/rare.eo".into()))?;
    declare_all(env, text, file).map_err(|error| error.blame(ErrorKind::Signature))
}

/// A rule of an expert theory is left out, since no proof can use it. A file that has no other is refused.
fn declare_all(env: &mut Env, text: &[u8], file: &str) -> Result<()> {
    let mut has_rule = false;
    let mut left_out = None;
    'file: for chunk in Reader::new(text, file, &env.symbols.names, Enclosure::Kept) {
        for command in chunk?.items() {
            if is_answer(command) {
                // What a solver prints after its answer is no part of the rules before it.
                if has_rule {
                    break 'file;
                }
            } else if let Some(symbol) = expert_symbol(env, command) {
                let message = format!("`{}` is of one of cvc5's expert theories, which are not read", symbol.text());
                left_out.get_or_insert(Error::malformed(symbol, message));
            } else {
                declare(env, command, file).map_err(|error| error.at(command))?;
                has_rule = true;
            }
        }
    }
    match left_out {
        Some(error) if !has_rule => return Err(error),
        Some(error) => env.notes.warn(format!("{file}: some rules are left out, since {}", error.message())),
        None => {}
    }
    Ok(())
}

/// A symbol of an expert theory that the rule has, and that is neither in the signature nor one of its parameters.
fn expert_symbol<'a>(env: &Env, command: Sexp<'a>) -> Option<Sexp<'a>> {
    let mut items = command.list()?;
    let parameters = items.nth(2)?.list()?;
    items.flat_map(Sexp::descendants).find(|part| {
        EXPERT_SYMBOLS.iter().any(|symbol| symbol.as_bytes() == part.source())
            && part.name().is_some_and(|name| env.symbols.meaning(name).is_none())
            && !parameters.clone().any(|parameter| parameter.head() == part.source())
    })
}

fn declare(env: &mut Env, command: Sexp<'_>, file: &str) -> Result<()> {
    let malformed = || Error::expected(command, "a RARE command, a rule's name and its parameters");
    let mut items = list(command)?;
    let name = items.nth(1).ok_or_else(malformed)?;
    let parameters = items.next().ok_or_else(malformed)?;
    symbol(name)?;
    let mut rule = RareRule::default();
    rule.read_parameters(parameters)?;
    match command.head() {
        b"declare-rare-rule" | b"declare-rule" => rule.read_attributes(command, items)?,
        b"define-rule" | b"define-rule*" | b"define-cond-rule" => rule.read_sides(command, items)?,
        _ => return Err(Error::expected(command, "`define-rule`, `define-cond-rule` or `declare-rare-rule`")),
    }
    // Blank lines put the rule on its line of the file.
    let text = "\n".repeat(command.location().line as usize - 1) + &rule.eunoia(env, name);
    for chunk in Reader::new(text.as_bytes(), file, &env.symbols.names, Enclosure::Kept) {
        for command in chunk?.items() {
            eunoia::declare(env, command)?;
        }
    }
    Ok(())
}

/// The premise that stands for one conjunct of a condition.
fn premise(conjunct: Sexp<'_>) -> Vec<TextPiece<'_>> {
    match (conjunct.head(), conjunct.exactly()) {
        (b"=", _) => vec![Translated(conjunct)],
        (b"not", Some([_, denied])) => vec![Text("(="), Translated(denied), Text("false)")],
        _ => vec![Text("(="), Translated(conjunct), Text("true)")],
    }
}

/// Reading a rule.
impl<'a> RareRule<'a> {
    fn read_parameters(&mut self, parameters: Sexp<'a>) -> Result<()> {
        for parameter in list(parameters)? {
            let [name, sort] = match parameter.exactly() {
                Some([name, sort, mark]) if mark.source() == b":list" => {
                    self.lists.insert(symbol(name)?);
                    [name, sort]
                }
                _ => parts(parameter, "a name, a sort and perhaps `:list`")?,
            };
            symbol(name)?;
            self.parameters.push(RareParameter { name, sort });
        }
        Ok(())
    }

    /// Carcara's `:premises`, `:args` and `:conclusion`.
    fn read_attributes(&mut self, command: Sexp<'a>, mut items: Items<'a>) -> Result<()> {
        while let Some(keyword) = items.next() {
            match (keyword.source(), items.value()) {
                (b":premises", Some(value)) => self.premises.extend(list(value)?.map(|term| vec![Translated(term)])),
                (b":args", Some(value)) => self.arguments.extend(list(value)?),
                (b":conclusion", Some(value)) => self.conclusion = vec![Translated(value)],
                _ => return Err(Error::expected(keyword, "`:premises`, `:args` or `:conclusion`, and a value")),
            }
        }
        // `--output=rare-db` gives some rules a sort as an argument, such as `(Set @T0)`.
        for &argument in self.arguments.iter().filter(|argument| argument.list().is_none()) {
            symbol(argument)?;
        }
        if self.conclusion.is_empty() {
            return Err(Error::expected(command, "a `:conclusion`"));
        }
        Ok(())
    }

    /// cvc5's definitions, condition, two sides and context. The parameters are the arguments.
    fn read_sides(&mut self, command: Sexp<'a>, mut items: Items<'a>) -> Result<()> {
        let malformed = || Error::expected(command, "a left side and a right side");
        self.arguments = self.parameters.iter().map(|parameter| parameter.name).collect();
        if let Some(definitions) = items.peek()
            && definitions.head() == b"def"
        {
            items.next();
            for definition in list(definitions)?.skip(1) {
                let [name, term] = parts(definition, "a name and a term")?;
                self.definitions.push(vec![Text("(eo::define (("), Verbatim(name), Translated(term), Text("))")]);
            }
        }
        if command.head() == b"define-cond-rule" {
            let condition = items.next().ok_or_else(malformed)?;
            if condition.head() == b"and" {
                self.premises.extend(list(condition)?.skip(1).map(premise));
            } else {
                self.premises.push(premise(condition));
            }
        }
        if let Some([left, right]) = items.clone().exactly() {
            self.conclusion = vec![Text("(="), Translated(left), Translated(right), Text(")")];
        } else if let Some([left, right, context]) = items.exactly()
            && command.head() == b"define-rule*"
        {
            // The right side goes where the context has `_`.
            self.conclusion = vec![Text("(="), Translated(left)];
            self.conclusion.extend([Text("(eo::define (($rare_gap"), Translated(right), Text("))")]);
            self.conclusion.extend([Translated(context), Text("))")]);
        } else {
            return Err(malformed());
        }
        Ok(())
    }

    fn is_list(&self, at: Sexp<'_>) -> bool {
        at.name().is_some_and(|name| self.lists.contains(&name))
    }

    fn is_parameter(&self, at: Sexp<'_>) -> bool {
        self.parameters.iter().any(|parameter| parameter.name.name() == at.name())
    }
}

/// Writing a rule in Eunoia.
impl<'a> RareRule<'a> {
    /// A program, and a rule that calls it. The program's one case matches the premises, the arguments and the sorts of
    /// the arguments, and gives the conclusion. The rule is a further form of any other that has its name.
    fn eunoia(&self, env: &Env, name: Sexp<'_>) -> String {
        let word = |at: Sexp<'_>| self.text(env, &[Verbatim(at)]);
        let mut declared = String::new();
        let mut sort_patterns = String::new();
        let mut actual_sorts = String::new();
        for (number, &RareParameter { name, sort }) in self.parameters.iter().enumerate() {
            declared += &format!("($rare_a{number} Type) ($rare_b{number} Type) ({} $rare_a{number}) ", word(name));
            let mut given = self.arguments.iter().flat_map(|argument| argument.descendants());
            if given.any(|part| part.name() == name.name())
                && !self.is_list(name)
                && let Some(pattern) = self.sort_pattern(env, number, sort)
            {
                sort_patterns += &pattern;
                actual_sorts += &format!("(eo::typeof {}) ", word(name));
            }
        }
        let premises: Vec<String> = (0..self.premises.len()).map(|number| format!("$rare_p{number}")).collect();
        for premise in &premises {
            declared += &format!("({premise} Bool) ");
        }
        let body = self.text(env, &self.body(&premises));
        let premises = premises.join(" ");
        let arguments: String = self.arguments.iter().map(|&argument| word(argument)).collect();
        let name = word(name);
        let program = format!("$rare_rule{}", env.rules.declarations().len());
        let call = format!("{program} (eo::List::cons true {premises} {arguments}");
        format!(
            "(program {program} ({declared}) :signature (eo::List) Bool ((({call} {sort_patterns})) {body}))) \
             (declare-rule {name} ({declared}) :premises ({premises}) :args ({arguments}) \
             :conclusion ({call} {actual_sorts})) :alternative)"
        )
    }

    /// What the sort of the parameter with this number must match; `None` if it may be any. `?BitVec` and the like
    /// leave a sort's arguments open, for which each parameter has `$rare_a` and `$rare_b` with its number.
    fn sort_pattern(&self, env: &Env, number: usize, sort: Sexp<'_>) -> Option<String> {
        match sort.source() {
            b"?" => None,
            // Carcara's files do not always declare a variable for a sort.
            [b'@', ..] if !self.is_parameter(sort) => None,
            b"?Array" => Some(format!("(Array $rare_a{number} $rare_b{number}) ")),
            [b'?', ..] => Some(format!("({} $rare_a{number}) ", &sort.text()[1..])),
            _ => Some(self.text(env, &[Translated(sort)])),
        }
    }

    /// The conclusion, inside the requirements on the sorts of lists, the definitions, and the requirements on the
    /// premises, which have these names.
    fn body(&self, premise_names: &'a [String]) -> Vec<TextPiece<'a>> {
        let is_open = |part: Sexp<'_>| matches!(part.source(), [b'?' | b'@', ..]) || self.is_parameter(part);
        // Each layer lacks its last argument, which is the next layer, and its closing parenthesis.
        let mut layers = Vec::new();
        for &RareParameter { name, sort } in &self.parameters {
            if self.is_list(name) && !sort.descendants().any(is_open) {
                let start = Text("(eo::requires ($rare_all_of_sort");
                layers.push(vec![start, Translated(sort), Verbatim(name), Text(") true")]);
            }
        }
        layers.extend_from_slice(&self.definitions);
        for (name, premise) in premise_names.iter().zip(&self.premises) {
            layers.push([&[Text("(eo::requires"), Text(name)], &premise[..]].concat());
        }
        [layers.concat(), self.conclusion.clone(), vec![Text(")"); layers.len()]].concat()
    }

    /// The pieces, with a space after each. Tokens are copied whole, so none can change the text around it.
    fn text(&self, env: &Env, pieces: &[TextPiece<'_>]) -> String {
        let mut pending: Vec<TextPiece<'_>> = pieces.iter().rev().copied().collect();
        let mut text = String::new();
        while let Some(piece) = pending.pop() {
            match piece {
                Text(words) => text += words,
                Verbatim(at) => text += &String::from_utf8_lossy(at.source()),
                Translated(at) => pending.extend(self.translate(env, at).into_iter().rev()),
            }
            if !text.ends_with(' ') {
                text.push(' ');
            }
        }
        text
    }

    /// Translates the outermost layer of a term.
    fn translate<'b>(&self, env: &Env, at: Sexp<'b>) -> Vec<TextPiece<'b>> {
        let Some(mut items) = at.list() else {
            return match at.shape() {
                Shape::Decimal => vec![Text("(eo::to_q"), Verbatim(at), Text(")")],
                Shape::Hexadecimal => {
                    vec![Text("(eo::to_bin (eo::len"), Verbatim(at), Text(")"), Verbatim(at), Text(")")]
                }
                _ if at.source() == b"_" => vec![Text("$rare_gap")],
                _ => vec![Verbatim(at)],
            };
        };
        // Eunoia writes indices as the first arguments.
        items.eat(b"_");
        let Some(head) = items.next() else { return vec![Text("("), Text(")")] };
        if head.source() == b"-"
            && let Some([number]) = items.clone().exactly()
            && matches!(number.shape(), Shape::Numeral | Shape::Decimal)
        {
            return vec![Text("(eo::neg"), Translated(number), Text(")")];
        }
        // `splice` makes an operator on one element that element, without being told.
        if matches!(head.source(), b"$singleton_elim" | b"eo::list_singleton_elim")
            && let Some(list) = items.clone().last()
        {
            return vec![Translated(list)];
        }
        let mut pieces = Vec::new();
        if head.source() == b"let" {
            pieces.push(Text("(eo::define"));
        } else if let Some(start) = self.spelling(env, head) {
            pieces.extend([Text("("), Text(start)]);
        } else if let Some(mut indexed) = head.list()
            && indexed.eat(b"_")
        {
            pieces.push(Text("("));
            pieces.extend(indexed.map(Translated));
        } else if items.clone().any(|operand| self.is_list(operand)) {
            return self.splice(env, head, items);
        } else {
            pieces.extend([Text("("), Translated(head)]);
        }
        pieces.extend(items.map(Translated));
        pieces.push(Text(")"));
        pieces
    }

    /// What starts an application of one of RARE's own names. A parameter or a function of the signature hides it.
    fn spelling(&self, env: &Env, head: Sexp<'_>) -> Option<&'static str> {
        let &(name, start) = SPELLINGS.iter().find(|(name, _)| name.as_bytes() == head.source())?;
        let is_hidden = !name.contains(['@', '$', '.']) && env.symbols.meaning(head.name()?).is_some();
        if is_hidden || self.is_parameter(head) { None } else { Some(start) }
    }

    /// An application with list parameters among its operands: the symbol, applied to the `eo::List` of all of them.
    fn splice<'b>(&self, env: &Env, head: Sexp<'b>, operands: Items<'b>) -> Vec<TextPiece<'b>> {
        let mut pieces = vec![Text("($rare_apply"), Verbatim(head)];
        if let Some(name) = head.name()
            && let Some(function) = env.symbols.meaning(name)
            && let Attribute::ArgumentList(_) = env.kernel.attribute(function)
        {
            // A symbol such as `distinct` takes the list as it is.
            pieces[0] = Text("(_");
        }
        for operand in operands.clone() {
            if self.is_list(operand) {
                pieces.extend([Text("($rare_splice"), Verbatim(head), Verbatim(operand)]);
            } else {
                pieces.extend([Text("(_ eo::List::cons"), Translated(operand)]);
            }
        }
        pieces.push(Text("eo::List::nil)"));
        pieces.extend(operands.map(|_| Text(")")));
        pieces
    }
}
