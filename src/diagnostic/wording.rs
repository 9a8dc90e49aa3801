//! Small pieces of English that messages share.

pub use super::spelling::{closest, likeliest};
use super::{Code, Diagnostic, Place};

/// The first `most` characters of `text`, with an ellipsis if it goes on.
pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// A user's word in backticks, short enough for a message.
pub fn quoted(text: impl AsRef<str>) -> String {
    format!("`{}`", printable(&clipped(text.as_ref(), 60)))
}

/// Whether a character would break a line, or steer the terminal or the direction of the text.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's text on one line, safe to send to a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(printable_character).collect()
}

fn printable_character(c: char) -> char {
    if !is_unprintable(c) {
        c
    } else if c.is_whitespace() {
        ' '
    } else {
        '\u{fffd}'
    }
}

/// "1 step" or "3 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn with_unit(value: String, unit: Option<&str>) -> String {
    match unit {
        Some(unit) => format!("{value} {unit}"),
        None => value,
    }
}

/// "a", "a and b" or "a, b and c", cut short when it is long.
pub fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(12).collect();
    let omitted = items.count();
    if omitted > 0 {
        shown.push(format!("{omitted} more"));
    }
    match shown.split_last() {
        Some((last, first)) if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => shown.concat(),
    }
}

/// Why a file could not be used, without the system's error number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    let sentence = text.split(" (os error").next().unwrap_or_default();
    let mut rest = sentence.chars();
    match rest.next() {
        Some(initial) => format!("{}{}", initial.to_lowercase(), rest.as_str()),
        None => String::new(),
    }
}

/// The error for something that may appear only once.
pub(crate) fn twice(message: String, first: Place, again: Place) -> Diagnostic {
    Diagnostic::error(Code::DuplicateName, message)
        .also(first, "first here")
        .at(again, "again here")
}
