//! How text for a terminal looks.

use crate::query::Digits;

/// How text for people looks. Start from the default, and set what you need.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Style {
    /// Whether to use ANSI colours.
    pub colour: bool,
    /// How many significant digits a number has, up to 12. By default it is 6, and 4 in a table.
    pub digits: Option<usize>,
}

impl Style {
    pub(crate) fn digits_or(self, default: Digits) -> Digits {
        self.digits.map_or(default, Digits::new)
    }

    /// `code` is an ANSI graphic rendition.
    pub(crate) fn paint(self, code: &str, text: &str) -> String {
        if self.colour && !text.is_empty() {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }

    pub(crate) fn strong(self, text: &str) -> String {
        self.paint("1", text)
    }

    pub(crate) fn faint(self, text: &str) -> String {
        self.paint("2", text)
    }
}
