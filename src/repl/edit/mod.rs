//! Merges declarations into the text of a model, so that all else in it stays exactly as it was.

mod buffer;
mod comments;
mod hoist;

use self::buffer::Buffer;
use self::comments::description_of;
use self::hoist::hoist_members;
use crate::diagnostic::{Source, Span};
use crate::syntax::File;
use crate::syntax::ast::{Item, ItemKind, Node, NodeKind, Target};
use crate::syntax::token::{Token, lex_part};

/// The text of `model` with each declaration of `entry` added, or in the place of the one of the same name.
pub(super) fn merge(model: &Source, entry: &File) -> String {
    let mut buffer = Buffer::new(model.text().to_owned());
    let entry = Buffer::new(with_old_descriptions(entry, &buffer.file)).file;
    for declaration in declarations(&entry) {
        let old = match declaration.item {
            Some(item) => same_item(&buffer.file, &entry, item),
            None => same_nameless(&buffer.file, &entry, declaration.span)
                .or_else(|| make_room(&mut buffer, &entry, declaration.span)),
        };
        match old {
            Some(old) => replace(&mut buffer, old, &entry, &declaration),
            None => buffer.append(declaration.text(&entry)),
        }
    }
    buffer.file.source.text().to_owned()
}

/// A declaration at the top level of an entry.
struct Declaration<'a> {
    span: Span,
    /// Comments go with the declaration after them, or with the last one.
    with_comments: Span,
    /// None for a node.
    item: Option<&'a Item>,
}

impl Declaration<'_> {
    fn text<'e>(&self, entry: &'e File) -> &'e str {
        entry.text(self.with_comments).trim()
    }

    fn may_end_in_comment(&self, entry: &File) -> bool {
        let has_comments = self.text(entry).len() > entry.text(self.span).len();
        has_comments && self.with_comments.end > self.span.end
    }
}

/// In the order of the text.
fn declarations(entry: &File) -> Vec<Declaration<'_>> {
    let declaration = |span, item| Declaration {
        span,
        with_comments: span,
        item,
    };
    let mut declarations = Vec::new();
    for &node in &entry.tree.top_nodes {
        declarations.push(declaration(entry.tree.nodes[node].span, None));
    }
    for item in &entry.tree.items {
        declarations.push(declaration(item.span, Some(item)));
    }
    declarations.sort_by_key(|declaration| declaration.span);
    let mut previous_end = 0;
    for declaration in &mut declarations {
        declaration.with_comments.start = previous_end;
        previous_end = declaration.span.end;
    }
    if let Some(last) = declarations.last_mut() {
        last.with_comments.end = entry.source.text().len() as u32;
    }
    declarations
}

/// What makes two items the same declaration.
#[derive(PartialEq, Eq)]
enum Identity {
    Attribute(String),
    Domain(String),
    Profile(String),
    Import(String),
    Impact(String),
    Matrix([String; 2]),
    Planned(Vec<String>),
    Goal(String),
    Template(String),
    Semantics,
}

impl Identity {
    /// An assertion has none, and so replaces nothing.
    fn of(file: &File, item: &Item) -> Option<Identity> {
        let text = |span: Span| file.name(span).into_owned();
        let identity = match item.kind {
            ItemKind::Attribute { name, .. } | ItemKind::Derived { name, .. } => {
                Identity::Attribute(text(name))
            }
            ItemKind::Domain { name, .. } => Identity::Domain(text(name)),
            ItemKind::Profile { name, .. } => Identity::Profile(text(name)),
            ItemKind::Import(path) => Identity::Import(text(path)),
            ItemKind::Impact { name, .. } => Identity::Impact(text(name)),
            ItemKind::Matrix {
                impact_scale,
                likelihood_scale,
                ..
            } => Identity::Matrix([impact_scale, likelihood_scale].map(text)),
            ItemKind::Planned(ref targets) => {
                Identity::Planned(targets.iter().copied().map(text).collect())
            }
            ItemKind::Goal { name, .. } => Identity::Goal(text(name)),
            ItemKind::Template(ref template) => Identity::Template(text(template.name)),
            ItemKind::Semantics(_) => Identity::Semantics,
            ItemKind::Assert(_) => return None,
        };
        Some(identity)
    }
}

/// The item of `model` that `entry`'s `item` replaces.
fn same_item(model: &File, entry: &File, item: &Item) -> Option<Span> {
    // A model about a single goal stays one.
    if only_bare_goal(entry) == Some(item.span)
        && let Some(old) = only_bare_goal(model)
    {
        return Some(old);
    }
    let identity = Identity::of(entry, item)?;
    let is_same = |old: &&Item| Identity::of(model, old).as_ref() == Some(&identity);
    let old = model.tree.items.iter().find(is_same)?;
    Some(old.span)
}

/// The file's `goal` line, if it has just one and that gives no impacts.
fn only_bare_goal(file: &File) -> Option<Span> {
    let mut found = None;
    for item in &file.tree.items {
        if let ItemKind::Goal { impacts, .. } = item.kind {
            if found.is_some() || !impacts.range().is_empty() {
                return None;
            }
            found = Some(item.span);
        }
    }
    found
}

/// An addition or an instance without a name replaces nothing but its own repeat.
fn same_nameless(model: &File, entry: &File, span: Span) -> Option<Span> {
    let new = words(entry, span);
    let nodes = model
        .tree
        .top_nodes
        .iter()
        .map(|&node| &model.tree.nodes[node]);
    let mut nameless =
        nodes.filter(|node| node.kind == NodeKind::Addition || node.is_unnamed_instance());
    nameless
        .find(|old| words(model, old.span) == new)
        .map(|old| old.span)
}

/// The tokens that have a meaning.
fn words(file: &File, span: Span) -> Vec<&str> {
    let tokens = lex_part(&file.source, span)
        .filter(|lexeme| !lexeme.token.is_comment() && lexeme.token != Token::Comma);
    tokens.map(|lexeme| file.text(lexeme.span)).collect()
}

/// A template's nodes have their names to themselves.
fn node_named(file: &File, name: &str) -> Option<Node> {
    let has_name = |node: &&Node| {
        node.declared_name()
            .is_some_and(|own| file.name(own) == name)
            && file.tree.template_at(node.span).is_none()
    };
    file.tree.nodes.iter().find(has_name).copied()
}

fn is_at_top_level(file: &File, node: &Node) -> bool {
    let tree = &file.tree;
    tree.top_nodes
        .iter()
        .any(|&top| tree.nodes[top].span == node.span)
}

/// The text of `entry`, in which each node that is declared anew inside a gate has its description from `model`,
/// unless it brings one.
fn with_old_descriptions(entry: &File, model: &File) -> String {
    let source = &entry.source;
    let mut members = entry.tree.members.clone();
    members.sort_by_key(|member| member.start);
    let mut text = String::new();
    let mut copied = 0;
    for member in members {
        let Target::Declared(node) = member.target else {
            continue;
        };
        let description = old_description(entry, &entry.tree.nodes[node], model);
        if description.is_empty() {
            continue;
        }
        text += source.slice(Span::between(copied, member.start));
        copied = member.start;
        let mut line_break = format!("\n{}", source.indentation(member.start));
        let starts_line = source.line_before(member.start).trim().is_empty();
        if !starts_line {
            line_break += "  ";
            text.truncate(text.trim_end().len());
            text += &line_break;
        }
        for line in description {
            text += model.text(line);
            text += &line_break;
        }
    }
    text + &source.text()[copied as usize..]
}

/// The description in `model` of the node that `node` replaces, unless `node` has its own.
fn old_description(entry: &File, node: &Node, model: &File) -> Vec<Span> {
    if entry.description(node.span.start).is_none()
        && entry.tree.template_at(node.span).is_none()
        && let Some(name) = node.declared_name()
        && let Some(old) = node_named(model, &entry.name(name))
    {
        return description_of(model, old.span);
    }
    Vec::new()
}

/// Clears the way for the node of `entry` at `span`, and returns the place of the node that it replaces.
fn make_room(buffer: &mut Buffer, entry: &File, span: Span) -> Option<Span> {
    let mut replaced = None;
    for node in &entry.tree.nodes {
        if !span.contains(node.span) {
            continue;
        }
        let Some(name) = node.declared_name() else {
            continue;
        };
        let name = entry.name(name);
        if let Some(old) = node_named(&buffer.file, &name) {
            hoist_members(buffer, old);
        }
        // Hoisting changes the node's span.
        let Some(old) = node_named(&buffer.file, &name) else {
            continue;
        };
        if node.span == span {
            replaced = Some(old.span);
        } else {
            undeclare(buffer, &old, &name);
        }
    }
    replaced
}

/// Removes the declaration of `node`. Inside a gate, its `name` stays as a reference.
fn undeclare(buffer: &mut Buffer, node: &Node, name: &str) {
    // The new declaration has this description, or one of its own.
    let description = description_of(&buffer.file, node.span);
    let remainder = if is_at_top_level(&buffer.file, node) {
        ""
    } else {
        name
    };
    buffer.overwrite(node.span, remainder);
    buffer.remove_comments(&description);
}

fn replace(buffer: &mut Buffer, old: Span, entry: &File, new: &Declaration) {
    let outdated = match entry.description(new.span.start) {
        Some(_) => description_of(&buffer.file, old),
        None => Vec::new(),
    };
    let lines: Vec<&str> = new.text(entry).lines().collect();
    let mut text = lines.join("\n");
    let source = &buffer.file.source;
    let line = source.line_span(source.line_of(old.end));
    let rest_of_line = source.slice(Span::between(old.end, line.end));
    // A comment would swallow what follows on its line.
    if new.may_end_in_comment(entry) && !rest_of_line.trim().is_empty() {
        text.push('\n');
    }
    buffer.overwrite(old, &text);
    buffer.remove_comments(&outdated);
}
