//! The formatter. It prints the file's own tokens and comments in order, and asks the tree only where lines start,
//! so it cannot lose a comment or change the model.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::ast::{ItemKind, Node, NodeKind, Target};
use super::file::File;
use super::item_words::lex_file;
use super::parse::parse;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, Sink, Source, Span};

const WIDTH: usize = 100;
/// Indentation stops growing here, or a deep model would take quadratic space.
const DEEPEST_INDENT: usize = 32;

/// The text in canonical layout, or its syntax errors.
pub(crate) fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let mut sink = Sink::default();
    let file = parse(source.clone(), &mut sink);
    if sink.has_errors() {
        return Err(sink.finish());
    }
    let tokens: Vec<Lexeme> = lex_file(source.text()).collect();
    let mut printer = Printer::new(&file);
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        let printed = printer.print(rest);
        rest = &rest[printed..];
    }
    Ok(printer.finish())
}

/// What the token at an offset starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Nothing,
    Item,
    /// A reference, an instance without a name, or a domain's rule: these may share a line, between commas.
    Listed,
    /// A clause, an effect or a matrix's row: only one that is alone may share the line of its braces.
    Clause,
    /// A node declared inside a gate, which always has a line of its own.
    Nested,
}

/// The role of each offset in the text.
fn roles(file: &File) -> Vec<Role> {
    let tree = &file.tree;
    let mut roles = vec![Role::Nothing; file.source.text().len()];
    let mut mark = |offset: u32, role: Role| roles[offset as usize] = role;
    for &node in &tree.top_nodes {
        mark(tree.nodes[node].span.start, Role::Item);
    }
    let mut is_in_block = vec![false; tree.members.len()];
    for block in tree
        .nodes
        .iter()
        .filter(|node| node.kind == NodeKind::Block)
    {
        is_in_block[block.body.range()].fill(true);
    }
    for (index, member) in tree.members.iter().enumerate() {
        match member.target {
            Target::Named(_) => mark(member.start, Role::Listed),
            Target::Declared(node) if is_bare_call(&tree.nodes[node]) && !is_in_block[index] => {
                mark(member.start, Role::Listed)
            }
            Target::Declared(_) | Target::Broken => mark(member.start, Role::Nested),
        }
    }
    for (_, effect) in &tree.effects {
        mark(effect.span.start, Role::Clause);
    }
    for item in &tree.items {
        mark(item.span.start, Role::Item);
        match &item.kind {
            ItemKind::Domain { rules, .. } => {
                for rule in rules.iter().flatten() {
                    mark(rule.span.start, Role::Listed);
                }
            }
            ItemKind::Profile { clauses, .. } => {
                for clause in clauses {
                    mark(clause.span.start, Role::Clause);
                }
            }
            ItemKind::Matrix { rows, .. } => {
                for row in rows {
                    mark(row.span.start, Role::Clause);
                }
            }
            _ => {}
        }
    }
    roles
}

/// An instance without a name, a label or tags.
fn is_bare_call(node: &Node) -> bool {
    node.kind == NodeKind::Instance
        && node.name().is_none()
        && node.label().is_none()
        && node.tags.range().is_empty()
}

fn ends_operand(token: Token) -> bool {
    use Token::{CloseParen, False, Inf, Name, Number, True};
    matches!(token, Name | Number | Inf | True | False | CloseParen)
}

/// What has come since the last printed token.
#[derive(Default)]
struct Gap {
    /// Where the last token or comment ended in the source.
    start: u32,
    after_line_comment: bool,
    after_comment: bool,
}

struct Printer<'a> {
    source: &'a Source,
    roles: Vec<Role>,
    out: String,
    depth: usize,
    newline: &'static str,
    /// Whether the last token is the `-` of a subtraction, and not a sign.
    is_subtracting: bool,
    last: Option<Token>,
    gap: Gap,
}

impl<'a> Printer<'a> {
    fn new(file: &'a File) -> Self {
        Printer {
            source: &file.source,
            roles: roles(file),
            out: String::with_capacity(file.source.text().len()),
            depth: 0,
            newline: file.source.newline(),
            is_subtracting: false,
            last: None,
            gap: Gap::default(),
        }
    }

    fn finish(mut self) -> String {
        if !self.out.is_empty() {
            self.out += self.newline;
        }
        self.out
    }

    fn role(&self, lexeme: Lexeme) -> Role {
        self.roles[lexeme.span.start as usize]
    }

    /// Whether it has a line of its own, unless its whole block fits on one.
    fn starts_line(&self, lexeme: Lexeme) -> bool {
        lexeme.token == Token::CloseBrace || self.role(lexeme) != Role::Nothing
    }

    /// Prints from the start of `rest`, and says how many tokens that took.
    fn print(&mut self, rest: &[Lexeme]) -> usize {
        let first = rest[0];
        if first.token.is_comment() {
            return self.print_comments(rest);
        }
        if self.starts_with_dropped_comma(rest) {
            // The line breaks before a dropped comma still count for what follows it.
            return 1;
        }
        self.separate(first);
        self.write(first);
        if first.token != Token::OpenBrace {
            return 1;
        }
        if let Some(block) = self.plain_block(&rest[1..])
            && self.print_on_one_line(block)
        {
            return 1 + block.len();
        }
        self.depth += 1;
        1
    }

    /// Prints the white space before `next`.
    fn separate(&mut self, next: Lexeme) {
        if next.token == Token::CloseBrace {
            self.depth = self.depth.saturating_sub(1);
            self.new_line(self.depth);
        } else if self.starts_line(next) {
            self.keep_blank_line(self.breaks_before(next));
            self.new_line(self.depth);
        } else if self.gap.after_line_comment {
            self.new_line(self.depth + 1);
        } else if self.gap.after_comment || self.wants_space(next.token) {
            self.out.push(' ');
        }
    }

    /// A comma is dropped before a closing bracket or the start of a line.
    fn starts_with_dropped_comma(&self, rest: &[Lexeme]) -> bool {
        if rest[0].token != Token::Comma {
            return false;
        }
        let Some(&next) = rest[1..].iter().find(|next| !next.token.is_comment()) else {
            return true;
        };
        self.starts_line(next) || matches!(next.token, Token::CloseBracket | Token::CloseParen)
    }

    fn breaks_before(&self, lexeme: Lexeme) -> usize {
        let gap = self
            .source
            .slice(Span::between(self.gap.start, lexeme.span.start));
        gap.matches('\n').count() + gap.matches('\r').count() - gap.matches("\r\n").count()
    }

    /// Prints the comments up to the next token. One that had a line of its own keeps it.
    fn print_comments(&mut self, rest: &[Lexeme]) -> usize {
        let mut length = 0;
        while length < rest.len()
            && (rest[length].token.is_comment() || self.starts_with_dropped_comma(&rest[length..]))
        {
            length += 1;
        }
        let is_between_lines = rest.get(length).is_none_or(|&next| self.starts_line(next));
        for &comment in &rest[..length] {
            if !comment.token.is_comment() {
                continue;
            }
            let breaks = self.breaks_before(comment);
            if breaks > 0 && is_between_lines {
                self.keep_blank_line(breaks);
                self.new_line(self.depth);
            } else if breaks > 0 {
                self.new_line(self.depth + 1);
            } else if !self.out.is_empty() {
                self.out.push(' ');
            }
            self.out += self.source.slice(comment.span).trim_end();
            self.gap = Gap {
                start: comment.span.end,
                after_line_comment: comment.token == Token::LineComment,
                after_comment: true,
            };
        }
        length
    }

    /// The tokens up to and with the next `}`, if they are few and hold no comment, declaration or second clause.
    fn plain_block<'t>(&self, rest: &'t [Lexeme]) -> Option<&'t [Lexeme]> {
        let mut has_clause = false;
        for (index, &lexeme) in rest.iter().enumerate().take(2 * WIDTH + 1) {
            if lexeme.token == Token::CloseBrace {
                return Some(&rest[..=index]);
            }
            if lexeme.token.is_comment() {
                return None;
            }
            match self.role(lexeme) {
                Role::Nested => return None,
                Role::Clause if has_clause => return None,
                Role::Clause => has_clause = true,
                Role::Nothing | Role::Item | Role::Listed => {}
            }
        }
        None
    }

    /// Prints a plain block after its `{`, unless the line would be too long. Says whether it did.
    fn print_on_one_line(&mut self, block: &[Lexeme]) -> bool {
        let Some((&close, inside)) = block.split_last() else {
            return false;
        };
        let length_before = self.out.len();
        let gap_before = std::mem::take(&mut self.gap);
        for (index, &lexeme) in inside.iter().enumerate() {
            if self.starts_with_dropped_comma(&block[index..]) {
                continue;
            }
            if index > 0 && self.role(lexeme) == Role::Listed {
                self.out.push(',');
            }
            if self.wants_space(lexeme.token) {
                self.out.push(' ');
            }
            self.write(lexeme);
        }
        if !inside.is_empty() {
            self.out.push(' ');
            if self.line_width() >= WIDTH {
                self.out.truncate(length_before);
                self.last = Some(Token::OpenBrace);
                self.gap = gap_before;
                return false;
            }
        }
        self.write(close);
        true
    }

    fn line_width(&self) -> usize {
        let start = self.out.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        self.out[start..].width()
    }

    fn wants_space(&self, token: Token) -> bool {
        match (self.last, token) {
            (
                None | Some(Token::OpenBracket | Token::OpenParen | Token::Dot | Token::DotDot),
                _,
            ) => false,
            (
                _,
                Token::Comma
                | Token::Colon
                | Token::Dot
                | Token::DotDot
                | Token::CloseBracket
                | Token::CloseParen,
            ) => false,
            (Some(Token::Name | Token::InstanceName), Token::OpenParen) => false,
            (Some(Token::Minus), _) => self.is_subtracting,
            _ => true,
        }
    }

    /// Keeps one blank line where the source has any, except at the start of the file or of a block.
    fn keep_blank_line(&mut self, breaks: usize) {
        let starts_block = self.last == Some(Token::OpenBrace) && !self.gap.after_comment;
        if breaks > 1 && !starts_block && !self.out.is_empty() {
            self.out += self.newline;
        }
    }

    fn new_line(&mut self, depth: usize) {
        if self.out.is_empty() {
            return;
        }
        self.out += self.newline;
        for _ in 0..depth.min(DEEPEST_INDENT) {
            self.out += "  ";
        }
    }

    fn write(&mut self, lexeme: Lexeme) {
        let written = self.source.slice(lexeme.span);
        self.out += lexeme.token.spelling().unwrap_or(written);
        self.is_subtracting = lexeme.token == Token::Minus && self.last.is_some_and(ends_operand);
        self.last = Some(lexeme.token);
        self.gap = Gap {
            start: lexeme.span.end,
            ..Gap::default()
        };
    }
}
