//! Common mistakes in numbers.

use super::repairer::{Parenthesised, Repair, Repairer, joined_length};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, SyntaxHint};
use crate::syntax::token::{Lexeme, Token};

const ENDS_IN_LETTERS: &str = "a number cannot end in letters";

/// `1,000` and `0,5`
pub(super) fn commas(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    if repairer.parentheses.last() == Some(&Parenthesised::Arguments) {
        return None;
    }
    let length = joined_length(rest, Token::Comma, |token| token == Token::Number);
    if length == 1 {
        return None;
    }
    let span = rest[0].span.to(rest[length - 1].span);
    let message = "a number cannot contain a comma";
    let help = help_on_commas(&repairer.excerpt(span));
    repairer.report(span, message, "a comma separates values", &help);
    Some(Repair::replace(length, Token::Number))
}

/// Each reading of a number with commas, since they mark thousands in some countries and decimals in others.
fn help_on_commas(text: &str) -> String {
    let groups: Vec<&str> = text.split(',').collect();
    let is_three_digits = |group: &&str| group.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let has_point_before_comma = groups.iter().rev().skip(1).any(|group| group.contains('.'));
    let may_be_thousands = !text.starts_with('0')
        && !has_point_before_comma
        && groups[1..].iter().all(is_three_digits);
    let may_be_decimal = groups.len() == 2 && !text.contains('.');
    let grouped = text.replace(',', "_");
    let decimal = text.replace(',', ".");
    match (may_be_thousands, may_be_decimal) {
        (true, true) => format!("write `{grouped}` for thousands, or `{decimal}` for a decimal"),
        (true, false) => format!("write `{grouped}`"),
        (false, true) => format!("write `{decimal}`"),
        (false, false) => {
            "write one number, with `_` between thousands and `.` before decimals, as in `1_234.5`"
                .into()
        }
    }
}

/// `3d` and `3 days` where a value belongs, `2x` in an expression, and `2fa` elsewhere.
pub(super) fn word_after(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let &[number, word, ..] = rest else {
        return None;
    };
    let previous = repairer.previous(0);
    if word.token != Token::Name || previous == Some(Token::AtLeast) {
        return None;
    }
    let span = number.span.to(word.span);
    let starts_value = previous
        .is_some_and(|token| token == Token::At || token.is_assignment() || token.is_comparison());

    if !number.touches(word) {
        let is_unit = starts_value
            && !repairer.context.in_expression()
            && repairer.reporter.on_one_line(number, word)
            && !starts_more(repairer, word, rest.get(2));
        if !is_unit {
            return None;
        }
    } else if repairer.context.in_expression() {
        let help = "write a product with `*`";
        repairer.report(span, ENDS_IN_LETTERS, "not a number", help);
        return Some(Repair::replace(2, Token::Number));
    } else if !starts_value && !repairer.context.in_values() {
        let help = help_on_leading_digit(&repairer.excerpt(span));
        repairer.report(
            span,
            "a name cannot start with a digit",
            "not a name",
            &help,
        );
        return Some(Repair::replace(2, Token::Name));
    }
    report_unit(repairer, number, word);
    Some(Repair::replace(2, Token::Number))
}

/// Whether more follows `word`, so that it is rather the next attribute or a misspelt keyword than a unit.
fn starts_more(repairer: &Repairer, word: Lexeme, next: Option<&Lexeme>) -> bool {
    use Token::{Colon, Dot, Name, Number, Tag};
    let Some(&next) = next else {
        return false;
    };
    let goes_on = matches!(next.token, Colon | Dot | Name | Number | Tag)
        || next.token.is_assignment()
        || next.token.is_comparison();
    goes_on && repairer.reporter.on_one_line(word, next)
}

fn help_on_leading_digit(name: &str) -> String {
    if let Some((needed, total)) = name.split_once("of")
        && total.parse::<u32>().is_ok()
    {
        return format!("for a gate, write `atleast {needed}`; a name starts with a letter or `_`");
    }
    format!("write `_{name}`, or start with a letter")
}

fn report_unit(repairer: &mut Repairer, number: Lexeme, unit: Lexeme) {
    let span = number.span.to(unit.span);
    let number = repairer.text(number.span).to_owned();
    let unit = repairer.text(unit.span).to_owned();
    if unit == "percent" || unit == "pct" {
        let help = format!("write `{number}%`");
        repairer.report(span, ENDS_IN_LETTERS, "not a number", &help);
        return;
    }
    let hint = match repairer.previous(0) {
        Some(Token::At) => SyntaxHint::Moment { number, unit },
        _ => SyntaxHint::Unit {
            attribute: repairer.attribute_of_value(),
            number: Some(number),
            unit,
        },
    };
    let written = quoted(repairer.text(span));
    repairer.reporter.report(span, |place| {
        let help = format!(
            "atl does not convert units: convert {written} to the attribute's `unit`, and write only the number"
        );
        Diagnostic::error(Code::Syntax, ENDS_IN_LETTERS)
            .at(place, "not a number")
            .with_help(help)
            .with_hint(Some(hint))
    });
}

/// `.5`
pub(super) fn bare_point(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let &[point, digits, ..] = rest else {
        return None;
    };
    if digits.token != Token::Number || !point.touches(digits) {
        return None;
    }
    if let Some(&dots) = repairer.repaired.last()
        && dots.token == Token::DotDot
        && dots.touches(point)
    {
        let help =
            "write two dots, as in `1..5`, and a digit before a decimal point, as in `0.1..0.5`";
        repairer.report(
            dots.span.to(point.span),
            "a range has two dots",
            "one too many",
            help,
        );
        return Some(Repair::remove(1));
    }
    if matches!(
        repairer.previous(0)?,
        Token::Number | Token::Name | Token::Dot
    ) {
        return None;
    }
    let span = point.span.to(digits.span);
    let message = "a number cannot start with a point";
    let help = format!("write `0{}`", repairer.excerpt(span));
    repairer.report(span, message, "no digit before the point", &help);
    Some(Repair::replace(2, Token::Number))
}
