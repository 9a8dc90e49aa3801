//! The usual mistakes. Each is reported in its own words and repaired, so that it causes no further errors.
//!
//! A rule looks at `rest`, the tokens that are still to come, which is never empty. If they start with its mistake, it
//! reports that and returns a `Repair`.

mod characters;
mod effects;
mod names;
mod numbers;
mod punctuation;
mod quoting;
mod repairer;

use self::repairer::{Repair, Repairer};
use super::reporter::Reporter;
use super::token::{Lexeme, Token};

pub(super) fn repair(tokens: Vec<Lexeme>, reporter: &mut Reporter) -> Vec<Lexeme> {
    let mut repairer = Repairer::new(reporter, tokens.len());
    let mut rest = &tokens[..];
    while let Some(&first) = rest.first() {
        let Some(repair) = find_repair(&mut repairer, rest) else {
            repairer.push(first);
            rest = &rest[1..];
            continue;
        };
        if let Some(token) = repair.replacement {
            let span = first.span.to(rest[repair.length - 1].span);
            repairer.push(Lexeme { token, span });
        }
        rest = &rest[repair.length..];
    }
    repairer.repaired
}

fn find_repair(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let first = rest[0];
    if let Some(repair) = punctuation::sign_of_addition(repairer, rest) {
        return Some(repair);
    }
    match first.token {
        Token::Number => {
            numbers::commas(repairer, rest).or_else(|| numbers::word_after(repairer, rest))
        }
        Token::Dot => numbers::bare_point(repairer, rest),
        Token::Colon => punctuation::colon_for_equals(repairer, first),
        Token::OpenBracket => punctuation::list_for_value(repairer, rest),
        Token::OpenBrace => {
            effects::members_for_effects(repairer, rest);
            punctuation::list_for_value(repairer, rest)
        }
        Token::Plus | Token::Minus | Token::Star | Token::Slash => {
            effects::unknown_sign(repairer, rest)
        }
        Token::OpenParen => punctuation::open_parenthesis(repairer, first),
        Token::CloseParen => punctuation::close_parenthesis(repairer),
        Token::HashComment => Some(quoting::hash_comment(repairer, first)),
        Token::UnclosedComment => Some(quoting::unclosed_comment(repairer, first)),
        Token::UnclosedString => Some(quoting::unclosed_string(repairer, first)),
        Token::WronglyQuoted => Some(quoting::wrong_quotes(repairer, first)),
        Token::String => quoting::bad_escape(repairer, first),
        Token::Unknown => punctuation::comparison(repairer, rest)
            .or_else(|| Some(characters::unexpected(repairer, rest))),
        token if token == Token::Equals || token.is_comparison() => {
            punctuation::comparison(repairer, rest)
        }
        token if token.is_word() => {
            punctuation::addition_without_keyword(repairer, rest);
            names::split(repairer, rest).or_else(|| names::reserved_word(repairer, rest))
        }
        _ => None,
    }
}
