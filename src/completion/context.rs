//! The words around the cursor that decide what can be typed there.

pub(super) use crate::syntax::context::Bracket;
use crate::syntax::context::TokenContext;
use crate::syntax::token::{Lexeme, Token};

pub(super) struct Context<'a> {
    text: &'a str,
    tokens: &'a [Lexeme],
    /// The innermost open bracket.
    pub bracket: Option<Bracket>,
    /// The keyword of the latest declaration.
    pub declaration: Option<Token>,
    position: TokenContext,
    /// The last token. A comma in a clause counts as the clause's keyword, since the same may follow both.
    pub last: Option<Token>,
    /// The name of the template that the cursor is in.
    pub template: Option<&'a str>,
}

impl<'a> Context<'a> {
    /// `tokens` are those of `text` before the word being typed, without comments.
    pub fn new(text: &'a str, tokens: &'a [Lexeme]) -> Self {
        let mut position = TokenContext::default();
        let mut clause = None;
        let mut template_at = None;
        for (index, &Lexeme { token, .. }) in tokens.iter().enumerate() {
            let is_template_root =
                position.declaration == Some(Token::Template) && token.starts_node();
            position.pass(token);
            if token.starts_clause() {
                clause = Some(token);
            } else if position.declaration.is_some() && position.declared_at == index {
                if position.bracket().is_none() && !is_template_root {
                    template_at = (token == Token::Template).then_some(index);
                }
                // These two go on after a comma, as a clause does.
                clause = matches!(token, Token::Matrix | Token::Planned).then_some(token);
            }
        }

        let bracket = position.bracket();
        let among_clauses = bracket.is_none_or(|open| {
            open.token == Token::OpenBrace && open.owner == Some(Token::Profile)
        });
        let mut last = tokens.last().map(|lexeme| lexeme.token);
        if last == Some(Token::Comma) && among_clauses {
            last = clause;
        }
        let template = template_at
            .filter(|_| bracket.is_some())
            .and_then(|index| tokens.get(index + 1));
        Context {
            template: template.map(|name| &text[name.span.range()]),
            text,
            tokens,
            bracket,
            declaration: position.declaration,
            position,
            last,
        }
    }

    /// The text of the token `distance` places before `bracket`, or nothing.
    pub fn word_before(&self, bracket: Bracket, distance: usize) -> &'a str {
        self.word(bracket.index.checked_sub(distance))
    }

    /// The text of the token `distance` places after the keyword of the latest declaration, or nothing.
    pub fn word_after_keyword(&self, distance: usize) -> &'a str {
        self.word(Some(self.position.declared_at + distance))
    }

    /// Whether an attribute or a number comes next in the expression of a derived attribute.
    pub fn awaits_operand_of_formula(&self) -> bool {
        use Token::{Comma, Equals, Minus, OpenParen, Plus, Slash, Star};
        self.position.in_formula()
            && matches!(
                self.last,
                Some(Equals | Plus | Minus | Star | Slash | OpenParen | Comma)
            )
    }

    pub fn in_gate_heading(&self) -> bool {
        self.position.in_gate_heading()
    }

    /// Whether an addition may stand here: at the top level, or in a block template.
    pub fn may_add(&self) -> bool {
        self.bracket.is_none_or(|open| {
            open.token == Token::OpenBrace && open.owner == Some(Token::Template)
        })
    }

    /// Whether the tokens end in `NAME =` where a node can start.
    pub fn awaits_template(&self) -> bool {
        let [ref before @ .., name, equals] = *self.tokens else {
            return false;
        };
        let follows_keyword = before.last().is_some_and(|last| {
            let token = last.token;
            token.is_top_level()
                || token.starts_clause()
                || matches!(token, Token::Dot | Token::Colon)
        });
        name.token == Token::Name
            && equals.token == Token::Equals
            && self.position.is_among_nodes()
            && !follows_keyword
    }

    /// The word before the `=` or the comparison of the value that is being typed, which may be a range.
    pub fn key(&self) -> &'a str {
        let mut sign = self.tokens.len().saturating_sub(1);
        while sign >= 2 && self.tokens[sign].token == Token::DotDot {
            sign -= 2;
        }
        self.word(sign.checked_sub(1))
    }

    fn word(&self, index: Option<usize>) -> &'a str {
        match index.and_then(|index| self.tokens.get(index)) {
            Some(lexeme) => &self.text[lexeme.span.range()],
            None => "",
        }
    }
}
