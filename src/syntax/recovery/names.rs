//! Common mistakes in names.

use super::repairer::{Repair, Repairer, joined_length};
use crate::diagnostic::wording::quoted;
use crate::syntax::token::{Lexeme, Token};

/// The most words that are taken for one name with spaces.
const MOST_WORDS: usize = 20;

/// `pick-lock` anywhere, and `pick the lock` where it is plain that the words are one name.
pub(super) fn split(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let (length, separators) = match hyphenated_length(repairer, rest) {
        Some(length) => (length, "hyphens"),
        None => (spaced_length(repairer, rest)?, "spaces"),
    };
    let span = rest[0].span.to(rest[length - 1].span);
    let text = repairer.excerpt(span).replace('-', " ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let message = format!("a name cannot contain {separators}");
    let help = format!(
        "write `{}`; for free text, add a label in double quotes after the name",
        words.join("_")
    );
    repairer.report(span, &message, "not a valid name", &help);
    Some(Repair::replace(length, Token::Name))
}

fn hyphenated_length(repairer: &Repairer, rest: &[Lexeme]) -> Option<usize> {
    // There, `x-y` is a difference.
    if repairer.context.in_expression() {
        return None;
    }
    let is_part = |token: Token| token.is_word() || token == Token::Number;
    let length = joined_length(rest, Token::Minus, is_part);
    (length > 1).then_some(length)
}

fn spaced_length(repairer: &Repairer, rest: &[Lexeme]) -> Option<usize> {
    let keyword = *repairer.repaired.last()?;
    if !keyword.token.starts_node()
        && !matches!(
            keyword.token,
            Token::Attribute | Token::Profile | Token::Impact
        )
    {
        return None;
    }
    let mut length = 0;
    for &next in rest.iter().take(MOST_WORDS) {
        let is_part =
            matches!(next.token, Token::Name | Token::Number) || next.token.starts_clause();
        if !is_part || !repairer.reporter.on_one_line(keyword, next) {
            break;
        }
        length += 1;
    }
    // `step a b` could be a step and a reference, but a reference takes no label, tag or values.
    let is_declaration = matches!(
        rest.get(length)?.token,
        Token::String | Token::Tag | Token::OpenBracket | Token::OpenBrace | Token::Colon
    );
    let is_derived = keyword.token == Token::Attribute && rest[length].token == Token::Equals;
    (length > 1 && (is_declaration || is_derived)).then_some(length)
}

/// `step goal`
pub(super) fn reserved_word(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let word = rest[0];
    if !word.token.is_reserved() {
        return None;
    }
    let next = rest.get(1).map(|lexeme| lexeme.token);
    if !is_declared(repairer, word, next) && !is_referred_to(repairer, word, next) {
        return None;
    }
    let text = repairer.text(word.span);
    let message = format!(
        "{} is a reserved word, so it cannot be a name",
        quoted(text)
    );
    let help = format!("choose another name, such as `{text}_`");
    repairer.report(word.span, &message, "reserved", &help);
    Some(Repair::replace(1, Token::Name))
}

fn is_declared(repairer: &Repairer, word: Lexeme, next: Option<Token>) -> bool {
    use Token::{Attribute, Defence, Domain, Goal, Impact, Profile, Step};
    match repairer.previous_on_line(word) {
        Some(Step | Defence | Attribute | Domain | Profile | Goal | Impact) => true,
        Some(token) if token.is_operator() && !repairer.context.in_domain() => {
            matches!(next, Some(Token::OpenBrace | Token::String | Token::Tag))
        }
        _ => false,
    }
}

fn is_referred_to(repairer: &Repairer, word: Lexeme, next: Option<Token>) -> bool {
    match next {
        Some(token) if token.is_assignment() => repairer.context.in_values(),
        Some(Token::Comma | Token::CloseBrace) => {
            let is_value = matches!(word.token, Token::Inf | Token::True | Token::False);
            !is_value && matches!(repairer.previous(0), Some(Token::Comma | Token::OpenBrace))
        }
        _ => false,
    }
}
