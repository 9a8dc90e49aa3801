//! The name of an instance that is written without one: `ssh(jump, key)` is `ssh_jump_key`.
//!
//! It depends only on what is written there, so it stays the same when other lines change.

use super::ast::{Node, NodeKind};
use super::file::File;
use super::literal;
use super::token::{Token, lex};
use crate::diagnostic::Span;

impl Node {
    pub fn is_unnamed_instance(&self) -> bool {
        self.kind == NodeKind::Instance && self.name().is_none()
    }
}

impl File {
    /// The name that is written, or else the words of the template and the arguments.
    pub fn instance_name(&self, instance: &Node) -> String {
        if let Some(name) = instance.name() {
            return self.name(name).into_owned();
        }
        let last = self.tree.arguments_of(instance).last();
        let end = last.map_or(instance.operator, |argument| argument.span);
        self.joined_words(instance.operator.to(end))
    }

    /// The runs of the characters that a name may contain, joined by `_`. So `f(0.5)` gives `f_0_5`.
    pub fn joined_words(&self, span: Span) -> String {
        let text = self.on_one_line(span);
        let words: Vec<&str> = text
            .split(|c| !can_continue_name(c))
            .filter(|word| !word.is_empty())
            .collect();
        literal::name(&words.join("_")).into_owned()
    }
}

fn can_continue_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let name = format!("_{c}");
    let first = lex(&name).next();
    first.is_some_and(|first| first.token == Token::Name && first.span.range().len() == name.len())
}
