//! Completion: commands, keywords, rules, and the names in scope.

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionTextEdit, Documentation, TextEdit};
use rustc_hash::FxHashSet;

use super::commands::Part;
use super::document::Document;
use super::library::Language;
use super::names::{Definition, Kind, RARE_COMMANDS, Space, locals, precedes_rule};
use super::navigate::{declaration, shortened};
use super::text::Encoding;
use crate::Format;
use crate::search::notation::quoted;
use crate::tools::checker;
use crate::trusted::error::Result;

const MOST_ITEMS: usize = 150;

const DECLARATIONS: &str = "declare-const declare-datatype declare-datatypes declare-sort define";
const EUNOIA_COMMANDS: &str = "declare-consts declare-logic declare-parameterized-const declare-rule include program";
const TEST_COMMANDS: &str = "accept declare-fun define-fun reject survives test-format test-version";
const EUNOIA_KEYWORDS: &str = ":alternative :arg-list :args :assumption :binder :chainable :conclusion
    :conclusion-explicit :context :fallback :implicit :is_eq :left-assoc :left-assoc-nil :let-binder :list :on-demand
    :on-failure :opaque :pairwise :premise-list :premises :requires :right-assoc :right-assoc-nil :signature :sorry :type";
const RARE_KEYWORDS: &str = ":args :conclusion :list :premises";
const TEST_KEYWORDS: &str = ":args :assumption :conclusion :declare :premises :rule";
/// What is built in, besides the kernel's operators.
const BUILT_IN: &str = "Type Bool true false -> _ as eo::as eo::define eo::List eo::List::cons eo::List::nil eo::quote
    eo::self eo::var";

/// The names that no file defines.
pub(super) fn built_in() -> Result<Vec<String>> {
    let env = checker::whole_signature(&Default::default(), Format::Eunoia)?;
    let operators = env.kernel.operators().map(|(name, _)| name);
    Ok(operators.chain(BUILT_IN.split_whitespace()).map(str::to_owned).collect())
}

enum Candidate<'a> {
    Local(Part<'a>),
    Defined(&'a Definition),
    Word,
}

pub(super) fn complete(document: &Document, offset: usize, built_in: &[String], encoding: Encoding) -> CompletionList {
    let text = &document.file.text;
    let start =
        text.content[..offset].trim_end_matches(|c: char| !c.is_ascii_whitespace() && !"()\";|".contains(c)).len();
    let typed = text.content[start..offset].to_lowercase();
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for (name, candidate) in candidates(document, start, offset, built_in).unwrap_or_default() {
        // An editor filters further, so a name is offered if it has the text anywhere. The likelier come first.
        if let Some(at) = name.to_lowercase().find(&typed)
            && seen.insert(name)
        {
            let is_near = match candidate {
                Candidate::Defined(definition) => definition.source == document.file.source,
                _ => false,
            };
            found.push(((at > 0, !matches!(candidate, Candidate::Local(_)), !is_near, name), candidate));
        }
    }
    found.sort_by_key(|&(rank, _)| rank);
    let is_incomplete = found.len() > MOST_ITEMS;
    let range = text.range(start..offset, encoding);
    let mut items = Vec::new();
    for (position, ((.., name), candidate)) in found.into_iter().take(MOST_ITEMS).enumerate() {
        let new_text = if matches!(candidate, Candidate::Word) { name.to_owned() } else { quoted(name) };
        items.push(CompletionItem {
            label: name.to_owned(),
            sort_text: Some(format!("{position:03}")),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit { range, new_text })),
            ..item(&candidate)
        });
    }
    CompletionList { is_incomplete, items }
}

/// What may stand where the word from `start` to the cursor does. Nothing may in a comment or a string.
fn candidates<'a>(
    document: &'a Document,
    start: usize,
    offset: usize,
    built_in: &'a [String],
) -> Option<Vec<(&'a str, Candidate<'a>)>> {
    let file = &document.file;
    let position = file.position_at(offset.checked_sub(1)?)?;
    let command = &file.commands[position];
    let mut part = command.part_at(offset)?;
    if part.is_list() && part.span().start == offset {
        part = part.parent()?;
    }
    let previous = command.parts().take_while(|own| own.span().start < start).last()?;
    let gap = &file.text.content
        [if previous.is_list() { previous.span().start } else { previous.span().end.min(start) }..start];
    if part.source().starts_with('"') || gap.rsplit(['\n', '\r']).next()?.contains(';') {
        return None;
    }
    let words = |lists: &[&'static str]| {
        Some(lists.iter().flat_map(|list| list.split_whitespace()).map(|word| (word, Candidate::Word)).collect())
    };
    let is_keyword = file.text.content[start..offset].starts_with(':');
    match file.language {
        Language::Eunoia if is_keyword => return words(&[EUNOIA_KEYWORDS]),
        Language::Rare if is_keyword => return words(&[RARE_KEYWORDS]),
        Language::Tests if is_keyword => return words(&[TEST_KEYWORDS]),
        Language::Eunoia if previous.index == 0 => return words(&[DECLARATIONS, EUNOIA_COMMANDS]),
        Language::Rare if previous.index == 0 => return words(&RARE_COMMANDS),
        Language::Tests if previous.index == 0 => return words(&[DECLARATIONS, TEST_COMMANDS]),
        _ => {}
    }
    let defined = |(name, definition)| (name, Candidate::Defined(definition));
    if precedes_rule(previous) {
        return Some(document.scopes[position].all(Space::Rules).map(defined).collect());
    }
    let mut all: Vec<_> = locals(part).filter_map(|local| Some((local.name()?, Candidate::Local(local)))).collect();
    // Only a program can call itself.
    let sees_itself = command.root().head() == "program" && previous.index > 1;
    all.extend(document.scopes[position + usize::from(sees_itself)].all(Space::Terms).map(defined));
    all.extend(built_in.iter().map(|name| (name.as_str(), Candidate::Word)));
    Some(all)
}

fn item(candidate: &Candidate<'_>) -> CompletionItem {
    let line = |text: &str| Some(shortened(&text.split_whitespace().take(60).collect::<Vec<_>>().join(" "), 160));
    let mut item = CompletionItem { kind: Some(CompletionItemKind::KEYWORD), ..CompletionItem::default() };
    match candidate {
        Candidate::Word => {}
        Candidate::Local(name) => {
            item.kind = Some(CompletionItemKind::VARIABLE);
            item.detail = name.parent().and_then(|pair| line(pair.source()));
        }
        Candidate::Defined(definition) => {
            item.kind = Some(match definition.kind {
                Kind::Rule => CompletionItemKind::METHOD,
                Kind::Program | Kind::Forward | Kind::Macro => CompletionItemKind::FUNCTION,
                Kind::Constant => CompletionItemKind::CONSTANT,
                Kind::Sort => CompletionItemKind::CLASS,
                Kind::Constructor => CompletionItemKind::CONSTRUCTOR,
            });
            item.detail = line(&declaration(definition));
            let comment = definition.command.comment();
            if !comment.is_empty() {
                item.documentation = Some(Documentation::String(comment));
            }
        }
    }
    item
}
