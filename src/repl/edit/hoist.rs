//! Moves the named nodes that are declared inside a gate to the top level, so that they outlive it.

use super::buffer::Buffer;
use super::comments::{Comments, description_of};
use crate::diagnostic::{Source, Span};
use crate::syntax::File;
use crate::syntax::ast::{Node, Target};
use crate::syntax::token::lex;

/// Leaves each member's name in `gate`, and appends its declaration with its comments.
pub(super) fn hoist_members(buffer: &mut Buffer, gate: Node) {
    let source = &buffer.file.source;
    let members = named_members(&buffer.file, gate);
    if members.is_empty() {
        return;
    }
    let mut kept = String::new();
    let mut copied = gate.span.start;
    let mut hoisted = Vec::new();
    for member in members {
        kept += source.slice(Span::between(copied, member.lead.start));
        kept += &member.reference(source);
        copied = member.end();
        let indentation = source.indentation(member.span.start);
        for line in member.declaration(source).lines() {
            hoisted.push(line.strip_prefix(indentation).unwrap_or(line).to_owned());
        }
    }
    buffer.splice(Span::between(gate.span.start, copied), &kept);
    buffer.append(&hoisted.join("\n"));
}

/// A node that is declared, with a name, inside a gate.
struct NamedMember {
    /// What stands before it: its comments, and perhaps `counter` or a comma among them.
    lead: Span,
    span: Span,
    name: Span,
    trailing_comment: Option<Span>,
}

impl NamedMember {
    fn end(&self) -> u32 {
        self.trailing_comment.unwrap_or(self.span).end
    }

    /// What stays in the gate: the name, and the words and commas around it.
    fn reference(&self, source: &Source) -> String {
        let mut text = String::new();
        let lead = source.slice(self.lead);
        for lexeme in lex(lead) {
            if !lexeme.token.is_comment() {
                text += &lead[lexeme.span.range()];
                text.push(' ');
            }
        }
        text += source.slice(self.name);
        if let Some(comment) = self.trailing_comment {
            text += source
                .slice(Span::between(self.span.end, comment.start))
                .trim();
        }
        text
    }

    /// What moves to the top level: the declaration, and its comments.
    fn declaration(&self, source: &Source) -> String {
        let mut text = String::new();
        for comment in Comments::within(source, self.lead).spans {
            text += source.slice(comment);
            text.push('\n');
        }
        text += source.slice(self.span);
        if let Some(comment) = self.trailing_comment {
            text.push(' ');
            text += source.slice(comment);
        }
        text
    }
}

/// The named nodes that are declared in `gate` or in its nameless gates, in the order of the text.
fn named_members(file: &File, gate: Node) -> Vec<NamedMember> {
    let comments = Comments::within(&file.source, gate.span);
    let mut found = Vec::new();
    let mut waiting = vec![gate];
    while let Some(gate) = waiting.pop() {
        for member in file.tree.members_of(&gate) {
            let Target::Declared(node) = member.target else {
                continue;
            };
            let node = file.tree.nodes[node];
            let Some(name) = node.name() else {
                waiting.push(node);
                continue;
            };
            let mut lead = Span::between(member.start, node.span.start);
            if let Some(first_line) = description_of(file, node.span).first() {
                lead.start = lead.start.min(first_line.start);
            }
            found.push(NamedMember {
                lead: comments.extend_upwards(lead),
                span: node.span,
                name,
                trailing_comment: comments.trailing(node.span),
            });
        }
    }
    found.sort_by_key(|member| member.span);
    found
}
