//! What changes the text: completion, quick fixes and formatting.

use std::collections::BTreeMap;

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTextEdit, CompletionList, TextEdit,
};
use serde_json::{Value, json};

use super::client::Client;
use super::diagnostics::convert;
use super::position::range;
use super::workspace::{View, Workspace};
use crate::completion::{Category, MOST_NODES, Typing, complete};
use crate::diagnostic::Span;
use crate::syntax::format;

pub(super) fn completions(view: &View, offset: u32) -> CompletionList {
    let source = &view.file().source;
    let before = source.slice(Span::new(0, offset as usize));
    let completion = complete(&view.analysis.model, before, Typing::Model);
    let replaced = range(source, Span::new(completion.start, offset as usize));
    let mut items = Vec::new();
    for suggestion in completion.suggestions {
        let edit = TextEdit {
            range: replaced,
            new_text: suggestion.text.clone(),
        };
        items.push(CompletionItem {
            label: suggestion.text,
            kind: Some(completion_kind(suggestion.category, view.client)),
            detail: suggestion.detail,
            text_edit: Some(CompletionItemTextEdit::TextEdit(edit)),
            ..CompletionItem::default()
        });
    }
    CompletionList {
        is_incomplete: items.len() >= MOST_NODES,
        items,
        ..CompletionList::default()
    }
}

fn completion_kind(category: Category, client: Client) -> CompletionItemKind {
    match category {
        Category::Keyword => CompletionItemKind::Keyword,
        Category::Node => CompletionItemKind::Variable,
        Category::Tag => CompletionItemKind::Reference,
        Category::Attribute => CompletionItemKind::Property,
        Category::Domain => CompletionItemKind::Enum,
        Category::Profile => CompletionItemKind::Module,
        Category::Function => CompletionItemKind::Function,
        Category::Value if client.knows_newer_completion_kinds => CompletionItemKind::EnumMember,
        Category::Value => CompletionItemKind::Value,
    }
}

/// The fixes of the diagnostics that touch the selection.
pub(super) fn quick_fixes(workspace: &Workspace, view: &View, selection: Span) -> Vec<Value> {
    if !view.client.takes_quick_fixes {
        return Vec::new();
    }
    let source = &view.file().source;
    let mut actions = Vec::new();
    for found in &view.analysis.diagnostics {
        let Some(label) = found.primary_in(source) else {
            continue;
        };
        if label.place.span.end < selection.start || selection.end < label.place.span.start {
            continue;
        }
        let Some((uri, diagnostic)) = convert(workspace, found) else {
            continue;
        };
        for fix in found.fixes() {
            let edit = TextEdit {
                range: range(source, fix.place.span),
                new_text: fix.text.clone(),
            };
            let changes = BTreeMap::from([(uri.clone(), vec![edit])]);
            actions.push(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [diagnostic],
                // An editor may apply a preferred fix without asking.
                "isPreferred": found.fixes().len() == 1,
                "edit": workspace.edit(changes),
            }));
        }
    }
    actions
}

/// None if the document has syntax errors.
pub(super) fn formatting(view: &View) -> Option<Vec<TextEdit>> {
    let source = &view.file().source;
    let new_text = format(source).ok()?;
    if new_text == source.text() {
        return Some(Vec::new());
    }
    let range = range(source, source.whole());
    Some(vec![TextEdit { range, new_text }])
}
