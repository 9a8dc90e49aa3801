//! What kind of entry a text is, and whether more lines must follow.

use super::usage::Command;
use crate::syntax::lex_file;
use crate::syntax::token::{Token, is_description};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Entry<'a> {
    Blank,
    Command {
        name: &'a str,
        argument: &'a str,
    },
    Declarations,
    /// `NODE.ATTRIBUTE = VALUE`
    Assignment,
    /// `NAME(`, which starts a query unless the model has a template of that name.
    Call,
    Query,
}

impl Entry<'_> {
    pub fn of(text: &str) -> Entry<'_> {
        if let Some(command) = text.trim().strip_prefix(':') {
            let (name, argument) = command
                .split_once(char::is_whitespace)
                .unwrap_or((command, ""));
            return Entry::Command {
                name,
                argument: argument.trim(),
            };
        }
        let mut tokens = lex_file(text)
            .map(|lexeme| lexeme.token)
            .filter(|token| !token.is_comment());
        let Some(token) = tokens.next() else {
            return Entry::Blank;
        };
        let second = tokens.next();
        if token == Token::InstanceName {
            return match second {
                Some(Token::OpenParen) => Entry::Call,
                _ => Entry::Declarations,
            };
        }
        // An attribute may be called `impact`, and no name or tag follows it in a query.
        if !token.is_reserved()
            && second == Some(Token::Dot)
            && tokens.any(|token| token == Token::Equals)
        {
            return Entry::Assignment;
        }
        if !token.is_reserved() && !matches!(second, Some(Token::Name | Token::Tag)) {
            return Entry::Query;
        }
        if token.starts_node() || token.is_top_level() || token == Token::Counter {
            Entry::Declarations
        } else {
            Entry::Query
        }
    }

    /// The command that this entry names exactly.
    pub fn command(&self) -> Option<Command> {
        match self {
            Entry::Command { name, .. } => Command::named(name),
            _ => None,
        }
    }
}

pub(super) fn is_complete(text: &str) -> bool {
    let entry = Entry::of(text);
    if matches!(entry, Entry::Command { .. }) {
        return true;
    }
    let mut open_brackets = Vec::new();
    // After the heading of a gate, a domain, a matrix or a profile.
    let mut awaits_body = false;
    // After the heading of a template.
    let mut awaits_node = false;
    // After a comma or a description.
    let mut awaits_item = false;
    for lexeme in lex_file(text) {
        let token = lexeme.token;
        match token {
            Token::UnclosedComment => return false,
            // No further line can fix this.
            Token::UnclosedString if open_brackets.is_empty() => return true,
            _ => track_brackets(&mut open_brackets, token),
        }
        if matches!(
            token,
            Token::OpenBrace | Token::CloseBrace | Token::OpenParen
        ) {
            awaits_body = false;
        } else if token.is_operator()
            || matches!(token, Token::Domain | Token::Matrix | Token::Profile)
        {
            awaits_body = true;
        }
        if token == Token::Template {
            awaits_node = true;
        } else if token.starts_node() || token == Token::OpenBrace {
            awaits_node = false;
        }
        if !token.is_comment() {
            awaits_item = token == Token::Comma;
        } else if is_description(&text[lexeme.span.range()]) {
            awaits_item = true;
        }
    }
    // In a query, `and` joins conditions and heads no gate.
    let lacks_body = (awaits_body || awaits_node) && entry == Entry::Declarations;
    open_brackets.is_empty() && !awaits_item && !lacks_body
}

/// A `}` also closes what was left open inside its braces, and only a `}` closes a `{`.
fn track_brackets(open: &mut Vec<Token>, token: Token) {
    match token {
        Token::OpenBrace | Token::OpenBracket | Token::OpenParen => open.push(token),
        Token::CloseBrace => {
            let brace = open.iter().rposition(|&open| open == Token::OpenBrace);
            open.truncate(brace.unwrap_or(0));
        }
        Token::CloseBracket | Token::CloseParen if open.last() != Some(&Token::OpenBrace) => {
            open.pop();
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::is_complete;

    #[test]
    fn an_entry_goes_on_while_something_is_open() {
        for text in [
            "or top {",
            "or top",
            "or top +=",
            "template t(a)",
            "matrix a, b",
            "step a [cost = 1,",
            "/// About",
            "cost blocked a,",
            "/* note",
            "top(3,",
        ] {
            assert!(!is_complete(text), "{text}");
        }
        for text in [
            "",
            "cost",
            "matrix",
            "domain s: levels(a, b)",
            "or top { a }",
            "template t() {}",
            "link(a, b)",
            "// {",
            "step a //// note",
            ":load a{b",
            "step a \"{\"",
            "or { step a [cost = 1 }",
            "cost where a < 1 and b < 2",
        ] {
            assert!(is_complete(text), "{text}");
        }
    }
}
