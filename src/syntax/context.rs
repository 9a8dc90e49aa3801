//! Where in the grammar a run of tokens has led. The text may be wrong or unfinished, so this needs no tree.
//!
//! The lexer uses it to tell keywords from names, error recovery to recognise mistakes, and completion to choose what to
//! offer.

use super::token::Token;

/// A bracket of any shape that is still open.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    pub token: Token,
    /// Its place among the tokens.
    pub index: usize,
    /// The keyword of the declaration that it belongs to.
    pub owner: Option<Token>,
    /// Whether it is a `[`, or lies inside one.
    is_in_values: bool,
    /// The owner of the innermost brace, which may be this bracket itself.
    block: Option<Token>,
}

#[derive(Default)]
pub(crate) struct TokenContext {
    open: Vec<Bracket>,
    /// The keyword of the declaration at hand.
    pub declaration: Option<Token>,
    /// Where that keyword is among the tokens.
    pub declared_at: usize,
    pub last: Option<Token>,
    count: usize,
    /// Whether the declaration has had an `=` outside its values.
    has_equals: bool,
    /// Whether the last token needs another after it.
    is_unfinished: bool,
}

impl TokenContext {
    /// Takes in the next token, which is not a comment.
    pub fn pass(&mut self, token: Token) {
        match token {
            Token::OpenBrace => {
                self.close_lists();
                self.open(token);
            }
            Token::OpenBracket | Token::OpenParen => self.open(token),
            Token::CloseParen => _ = self.open.pop_if(|open| open.token == Token::OpenParen),
            Token::CloseBracket => self.close_lists(),
            Token::CloseBrace => {
                self.close_lists();
                self.open.pop();
                self.declare(None);
            }
            Token::Equals if !self.in_values() => self.has_equals = true,
            // Braces that follow now are not the defence's effects.
            Token::Comma | Token::Unknown if self.in_defence_heading() && !self.in_values() => {
                self.declare(None)
            }
            // Among a domain's rules, `or` and `and` declare nothing.
            _ if token.starts_node() && self.in_rules() => self.close_lists(),
            _ if token.starts_node() || token.is_top_level() => {
                self.close_lists();
                self.declare(Some(token));
            }
            _ => {}
        }
        self.is_unfinished = match token {
            Token::Number => self.last == Some(Token::AtLeast),
            Token::Name | Token::Tag | Token::String | Token::UnclosedString => false,
            Token::Inf | Token::True | Token::False => false,
            Token::CloseBrace | Token::CloseBracket | Token::CloseParen => false,
            _ => true,
        };
        self.last = Some(token);
        self.count += 1;
    }

    fn open(&mut self, token: Token) {
        self.open.push(Bracket {
            token,
            index: self.count,
            owner: self.declaration,
            is_in_values: token == Token::OpenBracket || self.in_values(),
            block: if token == Token::OpenBrace {
                self.declaration
            } else {
                self.block()
            },
        });
    }

    /// Values and arguments hold no declarations, so the next one closes them whatever is missing.
    fn close_lists(&mut self) {
        while self
            .open
            .pop_if(|open| open.token != Token::OpenBrace)
            .is_some()
        {}
    }

    fn declare(&mut self, keyword: Option<Token>) {
        self.declaration = keyword;
        self.declared_at = self.count;
        self.has_equals = false;
    }

    /// The innermost open bracket.
    pub fn bracket(&self) -> Option<Bracket> {
        self.open.last().copied()
    }

    fn block(&self) -> Option<Token> {
        self.bracket()?.block
    }

    /// Between `[` and `]`.
    pub fn in_values(&self) -> bool {
        self.bracket().is_some_and(|open| open.is_in_values)
    }

    /// Anywhere in the declaration of a domain.
    pub fn in_domain(&self) -> bool {
        self.declaration == Some(Token::Domain)
    }

    /// In the braces of a domain.
    fn in_rules(&self) -> bool {
        self.in_domain() && self.block() == Some(Token::Domain)
    }

    /// In the braces of a defence.
    pub fn in_effects(&self) -> bool {
        let is_in_own_braces = |brace: &Bracket| brace.index > self.declared_at;
        self.declaration == Some(Token::Defence)
            && self.block() == Some(Token::Defence)
            && self.innermost_brace().is_some_and(is_in_own_braces)
    }

    /// It is at most two lists down in any text that can be repaired.
    fn innermost_brace(&self) -> Option<&Bracket> {
        self.open
            .iter()
            .rev()
            .take(3)
            .find(|open| open.token == Token::OpenBrace)
    }

    /// After `defence`, while its braces may still come.
    pub fn in_defence_heading(&self) -> bool {
        self.declaration == Some(Token::Defence) && !self.in_effects()
    }

    /// In the expression of a derived attribute.
    pub fn in_formula(&self) -> bool {
        self.declaration == Some(Token::Attribute) && self.has_equals && !self.in_values()
    }

    /// Whether signs are arithmetic here.
    pub fn in_expression(&self) -> bool {
        self.in_rules() || self.in_formula()
    }

    pub fn may_start_item(&self) -> bool {
        self.open.is_empty() && !self.is_unfinished
    }

    /// At the top level, or directly in the braces of a gate or a block template.
    pub fn is_among_nodes(&self) -> bool {
        use Token::{Defence, Domain, Matrix, OpenBrace, Profile};
        self.bracket().is_none_or(|open| {
            open.token == OpenBrace
                && !matches!(open.owner, Some(Defence | Domain | Matrix | Profile))
        })
    }

    /// After the keyword of a gate, before its braces.
    pub fn in_gate_heading(&self) -> bool {
        self.declaration.is_some_and(Token::is_operator)
            && self
                .bracket()
                .is_none_or(|open| open.index < self.declared_at)
    }

    pub fn may_start_node(&self) -> bool {
        match self.bracket() {
            None => !self.is_unfinished,
            Some(open) if open.token == Token::OpenBrace => {
                !self.is_unfinished
                    || matches!(
                        self.last,
                        Some(Token::OpenBrace | Token::Comma | Token::Counter)
                    )
            }
            Some(_) => false,
        }
    }
}
