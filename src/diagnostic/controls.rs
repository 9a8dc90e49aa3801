//! Keeps a user's control characters out of the output, where they could steer a terminal or reorder what is shown.
//!
//! These functions take whole documents, so tabs and line ends stay.

use std::io::{self, Write};

use super::wording::{is_unprintable, printable};

/// For a format that has no escapes: each becomes a space or U+FFFD.
pub(crate) fn replace(text: &str) -> String {
    rewrite(text, |c| printable(&c.to_string()))
}

/// JSON can have them only in strings, where an escape means the same.
pub(crate) fn escape_in_json(text: &str) -> String {
    rewrite(text, |c| format!("\\u{:04x}", u32::from(c)))
}

/// Formatted ATL has them only in comments, and in strings, where an escape means the same.
pub(crate) fn escape_in_atl(text: &str) -> String {
    rewrite(text, |c| c.escape_unicode().to_string())
}

fn rewrite(text: &str, substitute: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for (offset, c) in text.char_indices() {
        if is_unprintable(c) && c != '\n' && c != '\t' && !text[offset..].starts_with("\r\n") {
            safe += &substitute(c);
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Applies [`escape_in_json`] to a stream. Each write must hold whole characters, as those of serde_json do.
pub(crate) struct JsonStream<W>(pub W);

impl<W: Write> Write for JsonStream<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // serde_json has escaped the control characters below the space.
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write(bytes);
        }
        let escaped = escape_in_json(&String::from_utf8_lossy(bytes));
        self.0.write_all(escaped.as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
