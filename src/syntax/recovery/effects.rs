//! Common mistakes in the effects of a defence.

use super::repairer::{Repair, Repairer};
use crate::diagnostic::Span;
use crate::diagnostic::wording::quoted;
use crate::syntax::token::{Lexeme, Token};

/// `defence d { step a }`, whose braces are then read as those of a gate without a heading.
pub(super) fn members_for_effects(repairer: &mut Repairer, rest: &[Lexeme]) {
    let &[brace, first, ..] = rest else {
        return;
    };
    let is_member = first.token.starts_node() || first.token == Token::Counter;
    if !repairer.context.in_defence_heading() || !is_member {
        return;
    }
    let help = "only gates (`or`, `and`, `sand` and `atleast`) have members; \
                an effect names a step that is declared elsewhere, as in `phish [cost += 200]`";
    let message = "the braces of a defence can contain only effects, not nodes";
    repairer.report(brace.span, message, "these braces contain a node", help);
    repairer.push(Lexeme {
        token: Token::Unknown,
        span: Span::point(brace.span.start),
    });
}

/// `cost -= 1`, `prob /= 2` and `cost + = 1`
pub(super) fn unknown_sign(repairer: &mut Repairer, rest: &[Lexeme]) -> Option<Repair> {
    let &[sign, equals, ..] = rest else {
        return None;
    };
    if !repairer.context.in_effects()
        || !repairer.context.in_values()
        || equals.token != Token::Equals
    {
        return None;
    }
    let help = match sign.token {
        Token::Minus => "add a negative number, as in `prob += -0.1`",
        Token::Slash => "multiply by a fraction, as in `prob *= 0.5`",
        Token::Plus => "write `+=`, without a space",
        _ => "write `*=`, without a space",
    };
    let span = sign.span.to(equals.span);
    let message = format!("an effect cannot use {}", quoted(repairer.text(span)));
    repairer.report(span, &message, "expected `=`, `+=` or `*=`", help);
    Some(Repair::replace(2, Token::PlusEquals))
}
