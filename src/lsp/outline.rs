//! The shape of a document: its symbols as the tree, and what can be folded.

use gen_lsp_types::{DocumentSymbol, FoldingRange, FoldingRangeKind, SymbolKind};
use serde_json::{Value, json};

use super::client::Client;
use super::position::range;
use super::uri::Uri;
use super::workspace::View;
use crate::diagnostic::Span;
use crate::diagnostic::wording::{clipped, printable};
use crate::syntax::File;
use crate::syntax::ast::{Item, ItemKind, Node, NodeKind, Target, Template};
use crate::syntax::token::{Token, lex};

/// Editors' JSON parsers recurse, so the outline stops here.
const DEEPEST: usize = 40;

pub(super) fn symbols(view: &View) -> Vec<DocumentSymbol> {
    let file = view.file();
    let mut symbols = Vec::new();
    for item in &file.tree.items {
        if let Some(mut symbol) = item_symbol(file, item) {
            if let ItemKind::Template(template) = &item.kind {
                let root = &file.tree.nodes[template.root];
                symbol.children = match root.kind {
                    NodeKind::Block => node_symbol(view, root, 0).children,
                    _ => Some(vec![node_symbol(view, root, 1)]),
                };
            }
            symbols.push(symbol);
        }
    }
    for &node in &file.tree.top_nodes {
        symbols.push(node_symbol(view, &file.tree.nodes[node], 0));
    }
    symbols.sort_by_key(|symbol| symbol.range.start);
    symbols
}

/// A symbol without detail or children.
fn plain_symbol(file: &File, kind: SymbolKind, whole: Span, name: Span) -> DocumentSymbol {
    let text = printable(&clipped(file.text(name), 100));
    let whole = range(&file.source, whole);
    let name = range(&file.source, name);
    DocumentSymbol::new(text, None, kind, None, None, whole, name, None)
}

fn item_symbol(file: &File, item: &Item) -> Option<DocumentSymbol> {
    let (kind, name, detail) = match item.kind {
        ItemKind::Attribute { name, domain, .. } => {
            (SymbolKind::Property, name, Some(file.text(domain).into()))
        }
        ItemKind::Derived {
            name, expression, ..
        } => {
            let formula = printable(&clipped(file.text(expression.span), 100));
            (SymbolKind::Property, name, Some(format!("= {formula}")))
        }
        ItemKind::Impact { name, scale, .. } => {
            let detail = format!("impact: {}", file.text(scale));
            (SymbolKind::Property, name, Some(detail))
        }
        ItemKind::Matrix {
            impact_scale,
            likelihood_scale,
            ..
        } => {
            let scales = impact_scale.to(likelihood_scale);
            (SymbolKind::Array, scales, Some("matrix".into()))
        }
        ItemKind::Goal { name, impacts } if !impacts.range().is_empty() => {
            (SymbolKind::Constant, name, Some("goal".into()))
        }
        ItemKind::Profile { name, label, .. } => {
            let label = label.map(|label| file.string(label).into_owned());
            (SymbolKind::Namespace, name, label)
        }
        ItemKind::Template(Template { name, .. }) => {
            (SymbolKind::Constructor, name, Some("template".into()))
        }
        ItemKind::Domain { name, .. } => (SymbolKind::Enum, name, None),
        ItemKind::Assert(_) => (SymbolKind::Boolean, item.span, None),
        ItemKind::Goal { .. }
        | ItemKind::Planned(_)
        | ItemKind::Semantics(_)
        | ItemKind::Import(_) => return None,
    };
    let mut symbol = plain_symbol(file, kind, item.span, name);
    symbol.detail = detail;
    Some(symbol)
}

fn node_symbol(view: &View, node: &Node, depth: usize) -> DocumentSymbol {
    let file = view.file();
    let kind = symbol_kind(node.kind, view.client);
    let mut symbol = plain_symbol(file, kind, node.span, node.heading());
    if node.is_unnamed_instance() {
        symbol.name = printable(&clipped(&file.instance_name(node), 100));
    }
    symbol.detail = Some(node_detail(file, node));
    if depth == DEEPEST {
        return symbol;
    }
    let mut children = Vec::new();
    for member in file.tree.members_of(node) {
        match member.target {
            Target::Declared(child) => {
                children.push(node_symbol(view, &file.tree.nodes[child], depth + 1));
            }
            Target::Named(name) => {
                children.push(plain_symbol(file, SymbolKind::Variable, name, name))
            }
            Target::Broken => {}
        }
    }
    if !children.is_empty() {
        symbol.children = Some(children);
    }
    symbol
}

fn symbol_kind(kind: NodeKind, client: Client) -> SymbolKind {
    match kind {
        NodeKind::Step => SymbolKind::Function,
        NodeKind::Defence if client.knows_newer_symbol_kinds => SymbolKind::Key,
        NodeKind::Defence => SymbolKind::Field,
        _ if client.knows_newer_symbol_kinds => SymbolKind::Struct,
        _ => SymbolKind::Class,
    }
}

/// The keyword, unless it stands for the name already, and the label.
fn node_detail(file: &File, node: &Node) -> String {
    let mut parts = Vec::new();
    if node.kind == NodeKind::Addition {
        parts.push("or +=".into());
    } else if node.name().is_some() || node.is_unnamed_instance() {
        parts.push(file.text(node.operator).into());
    }
    if let Some(label) = node.label() {
        parts.push(file.string(label));
    }
    printable(&parts.join(": "))
}

/// The symbols as a list, for a client that cannot nest them.
pub(super) fn flat_symbols(view: &View, uri: &Uri) -> Vec<Value> {
    let mut list = Vec::new();
    flatten(&symbols(view), None, uri, &mut list);
    list
}

fn flatten(symbols: &[DocumentSymbol], container: Option<&str>, uri: &Uri, list: &mut Vec<Value>) {
    for symbol in symbols {
        let location = json!({ "uri": uri, "range": symbol.range });
        let mut entry = json!({ "name": symbol.name, "kind": symbol.kind, "location": location });
        if let Some(container) = container {
            entry["containerName"] = container.into();
        }
        list.push(entry);
        if let Some(children) = &symbol.children {
            flatten(children, Some(&symbol.name), uri, list);
        }
    }
}

/// Blocks up to the line before their `}`, and runs of comment lines.
pub(super) fn folds(file: &File) -> Vec<FoldingRange> {
    let source = &file.source;
    let mut folds = Vec::new();
    let mut comments = Vec::new();
    let mut opening_lines = Vec::new();
    for lexeme in lex(source.text()) {
        let line = source.line_of(lexeme.span.start) as u32;
        match lexeme.token {
            Token::OpenBrace | Token::OpenBracket => opening_lines.push(line),
            Token::CloseBrace | Token::CloseBracket => {
                if let Some(start_line) = opening_lines.pop() {
                    folds.push(FoldingRange {
                        start_line,
                        end_line: line.saturating_sub(1),
                        ..FoldingRange::default()
                    });
                }
            }
            Token::LineComment | Token::BlockComment => {
                let starts_line = source
                    .line_before(lexeme.span.start)
                    .trim_start()
                    .is_empty();
                if starts_line {
                    add_comment(&mut comments, line, source.line_of(lexeme.span.end) as u32);
                }
            }
            _ => {}
        }
    }
    folds.extend(comments);
    folds.retain(|fold| fold.start_line < fold.end_line);
    folds.sort_by_key(|fold| fold.start_line);
    folds
}

/// Lengthens the last run of comments if it ends on the line above, and starts a new one otherwise.
fn add_comment(runs: &mut Vec<FoldingRange>, start_line: u32, end_line: u32) {
    match runs.last_mut() {
        Some(run) if run.end_line + 1 == start_line => run.end_line = end_line,
        _ => runs.push(FoldingRange {
            start_line,
            end_line,
            kind: Some(FoldingRangeKind::Comment),
            ..FoldingRange::default()
        }),
    }
}
