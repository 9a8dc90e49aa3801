//! Contextual keywords. The lexer reads them as names, and their position decides: the keywords that start a top-level
//! item, and the name that starts an instance.

use super::context::TokenContext;
use super::reporter::Reporter;
use super::token::{ITEM_WORDS, Lexeme, Token, lex};

/// The tokens of a whole file, comments included, with those words marked.
pub(crate) fn lex_file(text: &str) -> impl Iterator<Item = Lexeme> {
    let mut context = TokenContext::default();
    lex(text).map(move |mut lexeme| {
        if lexeme.token.is_comment() {
            return lexeme;
        }
        if lexeme.token == Token::Name
            && context.may_start_node()
            && text_goes_on_as_instance(lexeme, text, &context)
        {
            lexeme.token = Token::InstanceName;
        } else if context.may_start_item()
            && let Some(keyword) = item_word(lexeme, text)
        {
            lexeme.token = keyword;
        }
        context.pass(lexeme.token);
        lexeme
    })
}

/// Does the same in a text with mistakes, where the layout and the tokens that follow must help to tell.
pub(super) fn mark(tokens: &mut [Lexeme], reporter: &Reporter) {
    let mut context = TokenContext::default();
    for index in 0..tokens.len() {
        if tokens[index].token == Token::Name
            && context.may_start_node()
            && goes_on_as_instance(
                tokens[index],
                reporter.source.text(),
                tokens[index + 1..].iter().copied(),
                &context,
            )
        {
            tokens[index].token = Token::InstanceName;
        } else if let Some(keyword) = item_word(tokens[index], reporter.source.text()) {
            let starts_line = index == 0 || !reporter.on_one_line(tokens[index - 1], tokens[index]);
            let fits = fits_after(keyword, &tokens[index + 1..]);
            let is_keyword = if context.may_start_item() {
                starts_line || fits
            } else {
                // In a gate, `planned a` is two members.
                starts_line && fits && !matches!(keyword, Token::Planned | Token::Semantics)
            };
            if is_keyword {
                tokens[index].token = keyword;
            }
        }
        context.pass(tokens[index].token);
    }
}

fn text_goes_on_as_instance(name: Lexeme, text: &str, context: &TokenContext) -> bool {
    let rest = &text[name.span.end as usize..];
    // This quick test avoids lexing for nearly every name.
    rest.trim_start().starts_with(['=', '(', '/', '\u{feff}'])
        && goes_on_as_instance(name, text, lex(rest), context)
}

fn goes_on_as_instance(
    name: Lexeme,
    text: &str,
    rest: impl Iterator<Item = Lexeme>,
    context: &TokenContext,
) -> bool {
    let mut next = rest
        .map(|lexeme| lexeme.token)
        .filter(|token| !token.is_comment());
    match next.next() {
        Some(Token::Equals) => next.take(2).eq([Token::Name, Token::OpenParen]),
        Some(Token::OpenParen) => {
            // `template (a)` has only lost its name.
            let starts_template =
                context.may_start_item() && item_word(name, text) == Some(Token::Template);
            context.is_among_nodes() && !starts_template
        }
        _ => false,
    }
}

fn item_word(lexeme: Lexeme, text: &str) -> Option<Token> {
    if lexeme.token != Token::Name {
        return None;
    }
    let word = text.get(lexeme.span.range())?;
    let (_, keyword) = ITEM_WORDS
        .iter()
        .find(|(spelling, _)| spelling.eq_ignore_ascii_case(word))?;
    Some(*keyword)
}

/// Whether `rest` goes on as the keyword's item does.
fn fits_after(keyword: Token, rest: &[Lexeme]) -> bool {
    use Token::{Colon, Comma, Name, OpenBrace, OpenBracket, OpenParen, String, Tag};
    let next = [0, 1, 2, 3].map(|index| rest.get(index).map(|lexeme| lexeme.token));
    match (keyword, next) {
        (Token::Impact, [Some(Name), Some(Colon), ..]) => true,
        (Token::Matrix, [Some(Name), Some(Comma), Some(Name), Some(OpenBrace)]) => true,
        (Token::Template, [Some(Name), Some(OpenParen), ..]) => true,
        (Token::Planned, [Some(Name | Tag), after, ..])
        | (Token::Semantics, [Some(Name), after, ..]) => {
            !matches!(after, Some(OpenBrace | OpenBracket | String))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keywords(text: &str) -> Vec<&str> {
        let is_item_word = |token| ITEM_WORDS.iter().any(|&(_, own)| own == token);
        lex_file(text)
            .filter(|lexeme| is_item_word(lexeme.token))
            .map(|lexeme| &text[lexeme.span.range()])
            .collect()
    }

    #[test]
    fn a_word_is_a_keyword_only_where_an_item_starts() {
        assert_eq!(
            keywords("Impact impact: matrix step a /* */ PLANNED planned, matrix"),
            ["Impact", "PLANNED"]
        );
        let names =
            "atleast 1 impact { a planned matrix } goal matrix assert impact > 1 of planned";
        assert!(keywords(names).is_empty());
    }
}
