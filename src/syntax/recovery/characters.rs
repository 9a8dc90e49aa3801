//! Characters that mean something in other languages. Removing one would lose that meaning, so the help gives ATL's way.

use super::repairer::{Repair, Repairer};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, SyntaxHint};
use crate::syntax::expected::NO_NEGATION;
use crate::syntax::token::{Lexeme, Token};

const CURRENCY_SIGNS: [char; 4] = ['€', '$', '£', '¥'];

/// A run of characters that start no token. Only the first is reported.
pub(super) fn unexpected(repairer: &mut Repairer, rest: &[Lexeme]) -> Repair {
    let mut length = 1;
    while let Some(&next) = rest.get(length)
        && next.token == Token::Unknown
        && rest[length - 1].touches(next)
    {
        length += 1;
    }
    let span = rest[0].span.to(rest[length - 1].span);
    let whole_characters = repairer.reporter.source.at(span).span;
    let c = repairer
        .text(whole_characters)
        .chars()
        .next()
        .unwrap_or_default();
    let hint = CURRENCY_SIGNS.contains(&c).then(|| SyntaxHint::Unit {
        attribute: repairer.attribute_of_value(),
        number: None,
        unit: c.to_string(),
    });
    let next = rest.get(length).map(|lexeme| lexeme.token);
    repairer.reporter.report_once(span, |place| {
        let message = format!("the character {} is not allowed here", describe(c));
        Diagnostic::error(Code::Syntax, message)
            .at(place, "unexpected")
            .with_help(help(c, next))
            .with_hint(hint)
    });
    if c == ';' {
        Repair::remove(length)
    } else {
        Repair::replace(length, Token::Unknown)
    }
}

fn describe(c: char) -> String {
    let shown = quoted(c.to_string());
    if c.is_ascii_graphic() {
        shown
    } else {
        format!("{shown} (U+{:04X})", c as u32)
    }
}

fn help(c: char, next: Option<Token>) -> &'static str {
    let is_before_value = matches!(next, Some(Token::Number | Token::Equals));
    match c {
        ';' => "remove it; ATL separates items with line breaks or commas",
        '@' => "a tag is `@` followed by letters, digits, `_`, `.` or `-`, without spaces",
        _ if CURRENCY_SIGNS.contains(&c) => {
            "write only the number, in the attribute's `unit`; atl does not convert currencies"
        }
        '%' => "write `%` directly after its number, as in `35%`",
        '‰' => "for thousandths, write `e-3` after the number",
        '∞' => "write `inf`",
        '≤' | '⩽' => "write `<=`",
        '≥' | '⩾' => "write `>=`",
        '≠' => "write `!=`",
        '–' | '—' | '−' => "this is a typographic dash; a minus sign is `-`",
        '!' | '~' | '¬' if !is_before_value => NO_NEGATION,
        '|' | '∨' => "put alternatives in an `or` gate",
        '&' | '∧' => {
            "put nodes that are all needed in an `and` gate; separate limits and names with commas"
        }
        '→' | '⇒' => "put steps that happen in order in a `sand` gate",
        '^' | '×' | '·' | '²' | '³' => {
            "for a power of ten, write `2e6`; to multiply in an expression, write `*`"
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => "it is invisible; remove it",
        _ => "you can use it only in a comment, or in a label between double quotes",
    }
}
