//! What the rules for mistakes share: the tokens so far, and where in the grammar those have led.

use crate::diagnostic::wording::clipped;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::context::TokenContext;
use crate::syntax::reporter::Reporter;
use crate::syntax::token::{Lexeme, Token};

/// How many tokens a rule may look at, which keeps recovery linear.
pub(super) const LOOKAHEAD: usize = 64;

/// What becomes of the next `length` tokens.
pub(super) struct Repair {
    pub length: usize,
    pub replacement: Option<Token>,
}

impl Repair {
    pub fn replace(length: usize, token: Token) -> Repair {
        Repair {
            length,
            replacement: Some(token),
        }
    }

    pub fn remove(length: usize) -> Repair {
        Repair {
            length,
            replacement: None,
        }
    }
}

/// What an open parenthesis holds.
#[derive(PartialEq, Eq)]
pub(super) enum Parenthesised {
    Arguments,
    /// It stands for a gate's brace.
    Members,
}

pub(super) struct Repairer<'a, 'b> {
    pub reporter: &'a mut Reporter<'b>,
    pub repaired: Vec<Lexeme>,
    pub context: TokenContext,
    pub parentheses: Vec<Parenthesised>,
}

impl<'a, 'b> Repairer<'a, 'b> {
    pub fn new(reporter: &'a mut Reporter<'b>, capacity: usize) -> Self {
        Repairer {
            reporter,
            repaired: Vec::with_capacity(capacity),
            context: TokenContext::default(),
            parentheses: Vec::new(),
        }
    }

    pub fn push(&mut self, lexeme: Lexeme) {
        self.context.pass(lexeme.token);
        self.repaired.push(lexeme);
    }

    /// The token that lies `back` tokens before the last one.
    pub fn previous(&self, back: usize) -> Option<Token> {
        self.repaired
            .iter()
            .nth_back(back)
            .map(|lexeme| lexeme.token)
    }

    /// The last token, if it is on the line of `next`.
    pub fn previous_on_line(&self, next: Lexeme) -> Option<Token> {
        let last = *self.repaired.last()?;
        self.reporter.on_one_line(last, next).then_some(last.token)
    }

    pub fn text(&self, span: Span) -> &'b str {
        self.reporter.source.slice(span)
    }

    /// The text of `span`, short enough to be repeated in a help.
    pub fn excerpt(&self, span: Span) -> String {
        clipped(self.text(span), 60)
    }

    pub fn report(&mut self, span: Span, message: &str, label: &str, help: &str) {
        self.reporter.report(span, |place| {
            Diagnostic::error(Code::Syntax, message)
                .at(place, label)
                .with_help(help)
        });
    }

    /// The name of the attribute that the value being read belongs to, if the tokens before it tell.
    pub fn attribute_of_value(&self) -> Option<String> {
        let mut before = self.repaired.iter().rev().take(LOOKAHEAD);
        let sign = before.find(|lexeme| lexeme.token != Token::Number)?.token;
        if !matches!(sign, Token::Equals | Token::PlusEquals) && !sign.is_comparison() {
            return None;
        }
        // The attribute may be a function's argument, as in `defend(price) < 5`.
        let mut name = before.find(|lexeme| lexeme.token != Token::CloseParen)?;
        if name.token != Token::Name {
            return None;
        }
        if self.context.in_values() && self.text(name.span) == "default" {
            // The name follows the keyword of the declaration.
            let is_keyword = |token: Token| token.is_top_level() || token.starts_node();
            name = before
                .take_while(|lexeme| !is_keyword(lexeme.token))
                .last()?;
        }
        Some(self.text(name.span).to_owned())
    }
}

/// How many tokens at the start of `rest` are parts with a `separator` and no space between them, as in `a-b-c`.
pub(super) fn joined_length(
    rest: &[Lexeme],
    separator: Token,
    is_part: impl Fn(Token) -> bool,
) -> usize {
    let mut length = 1;
    while let [last, between, next, ..] = rest[length - 1..]
        && between.token == separator
        && is_part(next.token)
        && last.touches(between)
        && between.touches(next)
    {
        length += 2;
    }
    length
}
