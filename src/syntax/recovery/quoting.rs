//! Common mistakes in strings and comments.

use super::repairer::{Repair, Repairer};
use crate::diagnostic::Span;
use crate::syntax::literal;
use crate::syntax::token::{Lexeme, Token};

/// The first `length` bytes of a token.
fn opening(lexeme: Lexeme, length: u32) -> Span {
    Span::between(lexeme.span.start, lexeme.span.start + length)
}

pub(super) fn hash_comment(repairer: &mut Repairer, comment: Lexeme) -> Repair {
    let after_hash = &repairer.text(comment.span)[1..];
    let word = after_hash
        .split(char::is_whitespace)
        .next()
        .unwrap_or_default();
    let follows_code = repairer.previous_on_line(comment).is_some();
    // As a comment, the line would lose its import or its values without a word.
    let help = if word == "include" || word == "import" {
        "to use another file, write `import \"FILE\"`"
    } else if follows_code && word.starts_with(char::is_alphanumeric) {
        "for a tag, write `@`; for a comment, which takes the rest of the line, write `//`"
    } else {
        "replace `#` with `//`"
    };
    let message = "comments start with `//`, not `#`";
    repairer.report(opening(comment, 1), message, "not a comment", help);
    Repair::remove(1)
}

pub(super) fn unclosed_comment(repairer: &mut Repairer, comment: Lexeme) -> Repair {
    let message = "this comment is never closed";
    let help = "end it with `*/`";
    repairer.report(opening(comment, 2), message, "it starts here", help);
    Repair::remove(1)
}

pub(super) fn unclosed_string(repairer: &mut Repairer, string: Lexeme) -> Repair {
    let help = if repairer.excerpt(string.span).contains(['”', '“']) {
        "end it with a straight `\"`, not a curly one"
    } else {
        "end it with `\"` on the same line; write a line break as `\\n`"
    };
    let label = "the line ends before a closing `\"`";
    repairer.report(string.span, "this string is never closed", label, help);
    Repair::replace(1, Token::String)
}

pub(super) fn bad_escape(repairer: &mut Repairer, string: Lexeme) -> Option<Repair> {
    let start = string.span.start as usize + literal::bad_escape(repairer.text(string.span))?;
    let span = Span::new(start, start + 2);
    let help =
        r#"write a backslash as `\\`; the other escapes are `\"`, `\n`, `\t` and `\u{1F511}`"#;
    repairer.report(
        span,
        "this escape sequence is not valid",
        "unknown escape",
        help,
    );
    Some(Repair::replace(1, Token::String))
}

/// `'label'`, `“label”` and `25'000`
pub(super) fn wrong_quotes(repairer: &mut Repairer, string: Lexeme) -> Repair {
    if let Some(last) = repairer.repaired.last()
        && last.token == Token::Number
        && last.touches(string)
    {
        let message = "a number cannot contain a quote";
        let help = "group digits with `_`, as in `25_000`";
        repairer.report(string.span, message, "not a digit", help);
    } else {
        let text = repairer.excerpt(string.span);
        let label = if text.starts_with('\'') {
            "these are single quotes"
        } else {
            "these are curly quotes"
        };
        let message = "strings need straight double quotes";
        repairer.report(string.span, message, label, &help_on_quotes(&text));
    }
    Repair::replace(1, Token::String)
}

fn help_on_quotes(excerpt: &str) -> String {
    let mut inside = excerpt.chars();
    inside.next();
    inside.next_back();
    if excerpt.ends_with('…') || inside.as_str().is_empty() {
        return "put the text between `\"` and `\"`".to_owned();
    }
    format!("write `{}`", literal::write_string(inside.as_str()))
}
