//! Common mistakes in brackets, signs and comparisons.

use super::repairer::{LOOKAHEAD, Parenthesised, Repair, Repairer};
use crate::diagnostic::Span;
use crate::diagnostic::wording::quoted;
use crate::syntax::token::{Lexeme, Token};

/// `[cost: 3]`
pub(super) fn colon_for_equals(repairer: &mut Repairer, colon: Lexeme) -> Option<Repair> {
    let previous = repairer.previous(0)?;
    let is_entry = repairer.context.in_values() && previous == Token::Name;
    let is_rule = repairer.context.in_domain() && previous.is_operator();
    let is_level = repairer.context.in_domain()
        && previous == Token::Name
        && matches!(repairer.previous(1), Some(Token::OpenParen | Token::Comma));
    if !is_entry && !is_rule && !is_level {
        return None;
    }
    let message = "a value is set with `=`, not `:`";
    repairer.report(colon.span, message, "expected `=`", "replace `:` with `=`");
    Some(Repair::replace(1, Token::Equals))
}

/// `or db = {` and `or db + = {`
pub(super) fn sign_of_addition(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    use Token::{Equals, Minus, OpenBrace, Plus, TimesEquals};
    if !repairer.context.in_gate_heading() {
        return None;
    }
    let (length, help) = match [0, 1, 2].map(|index| rest.get(index).map(|next| next.token)) {
        [Some(Plus), Some(Equals), Some(OpenBrace)] => (2, "write `+=`, without a space"),
        [Some(Minus), Some(Equals), Some(OpenBrace)] => (
            2,
            "members cannot be taken away; to leave one out of a query, use `blocked`",
        ),
        [Some(Equals | Plus | TimesEquals), Some(OpenBrace), _] => (
            1,
            "remove this to declare the gate, or write `+=` to add to an `or`",
        ),
        _ => return None,
    };
    let span = rest[0].span.to(rest[length - 1].span);
    let message = format!(
        "expected `{{` or `+=`, but found {}",
        quoted(repairer.text(span))
    );
    repairer.report(span, &message, "unexpected", help);
    Some(Repair::remove(length))
}

/// `db += { a }`
pub(super) fn addition_without_keyword(repairer: &mut Repairer, rest: &[Lexeme]) {
    let &[name, sign, brace, ..] = rest else {
        return;
    };
    let is_addition = [name, sign, brace].map(|lexeme| lexeme.token)
        == [Token::Name, Token::PlusEquals, Token::OpenBrace];
    if !is_addition || !repairer.context.may_start_node() || !repairer.context.is_among_nodes() {
        return;
    }
    // A word before it on the line may be a misspelt keyword, or a part of the name.
    if repairer.previous_on_line(name) == Some(Token::Name) {
        return;
    }
    let help = format!("write `or {} += {{`", repairer.excerpt(name.span));
    repairer.report(
        name.span,
        "an addition starts with `or`",
        "expected `or` before this",
        &help,
    );
    repairer.push(Lexeme {
        token: Token::Or,
        span: Span::point(name.span.start),
    });
}

/// `AND(a, b)`
pub(super) fn open_parenthesis(repairer: &mut Repairer, parenthesis: Lexeme) -> Option<Repair> {
    if !follows_gate_heading(repairer) {
        repairer.parentheses.push(Parenthesised::Arguments);
        return None;
    }
    repairer.parentheses.push(Parenthesised::Members);
    let message = "a gate's members go in braces, not parentheses";
    let help = "replace this `(` with `{`, and its `)` with `}`";
    repairer.report(parenthesis.span, message, "expected `{`", help);
    Some(Repair::replace(1, Token::OpenBrace))
}

pub(super) fn close_parenthesis(repairer: &mut Repairer) -> Option<Repair> {
    match repairer.parentheses.pop()? {
        Parenthesised::Members => Some(Repair::replace(1, Token::CloseBrace)),
        Parenthesised::Arguments => None,
    }
}

fn follows_gate_heading(repairer: &Repairer) -> bool {
    if repairer.context.in_domain() || repairer.context.in_values() {
        return false;
    }
    if repairer.context.in_gate_heading() && repairer.previous(0) == Some(Token::PlusEquals) {
        return true;
    }
    // The longest heading is `atleast 2 name "Label"`.
    for lexeme in repairer.repaired.iter().rev().take(4) {
        if !matches!(lexeme.token, Token::Name | Token::Number | Token::String) {
            return lexeme.token.is_operator();
        }
    }
    false
}

/// `cost = [1, 5]` and `cost = {1, 5}`
pub(super) fn list_for_value(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let previous = repairer.previous(0)?;
    let is_override =
        repairer.previous(2) == Some(Token::Dot) && !repairer.context.in_gate_heading();
    let is_assigned = previous.is_assignment() && (repairer.context.in_values() || is_override);
    if !is_assigned && !previous.is_comparison() {
        return None;
    }
    let inside = rest[1..].iter().take(LOOKAHEAD);
    let items = inside
        .take_while(|item| can_stand_in_list(item.token))
        .count();
    let open = rest[0];
    let close = rest.get(1 + items)?;
    let closer = match open.token {
        Token::OpenBrace => Token::CloseBrace,
        _ => Token::CloseBracket,
    };
    if close.token != closer {
        return None;
    }
    let span = open.span.to(close.span);
    let help = "give one value without brackets, or a range, as in `100..500`";
    repairer.report(span, "a value cannot be a list", "expected one value", help);
    Some(Repair::replace(items + 2, Token::Number))
}

fn can_stand_in_list(token: Token) -> bool {
    use Token::{Comma, Dot, DotDot, False, Inf, Minus, Name, Number, String, True};
    matches!(
        token,
        Number | Name | String | Inf | True | False | Comma | Minus | Dot | DotDot
    )
}

/// `=>`, `<>` and other comparisons of two signs.
pub(super) fn comparison(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let &[first, second, ..] = rest else {
        return None;
    };
    let is_override = repairer.previous(1) == Some(Token::Dot);
    let is_assignment = repairer.context.in_values() || repairer.context.in_domain() || is_override;
    if is_assignment || !repairer.reporter.on_one_line(first, second) {
        return None;
    }
    let (token, meant) = match (repairer.text(first.span), repairer.text(second.span)) {
        ("=", ">") | (">", "=") => (Token::NoLess, ">="),
        ("=", "<") | ("<", "=") => (Token::AtMost, "<="),
        ("<", ">") | ("=", "!") | ("!=" | "!" | "~", "=") => (Token::Different, "!="),
        ("=" | "==", "=") => (Token::Same, "=="),
        _ => return None,
    };
    let span = first.span.to(second.span);
    let message = format!("{} is not a comparison", quoted(repairer.text(span)));
    let help = format!("write `{meant}`");
    repairer.report(span, &message, "unknown comparison", &help);
    Some(Repair::replace(2, token))
}
