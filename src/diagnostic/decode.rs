//! Bytes to text: the one place that knows about encodings.

use std::string::FromUtf8Error;
use std::sync::Arc;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Code, Diagnostic, Source, Span};

/// How a file was saved, so that it can be saved the same way again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16BigEndian,
    Utf16LittleEndian,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.as_bytes().to_vec(),
            Encoding::Utf8WithMark => ["\u{feff}", text].concat().into_bytes(),
            Encoding::Utf16BigEndian => marked_utf16(text).flat_map(u16::to_be_bytes).collect(),
            Encoding::Utf16LittleEndian => marked_utf16(text).flat_map(u16::to_le_bytes).collect(),
        }
    }
}

fn marked_utf16(text: &str) -> impl Iterator<Item = u16> {
    std::iter::once(0xfeff).chain(text.encode_utf16())
}

/// A text, and what was wrong with its bytes.
type Decoded = (Arc<Source>, Option<Diagnostic>);

impl Source {
    /// Decodes a file by its byte-order mark or XML declaration, else as UTF-8, else as Windows-1252.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Decoded {
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return refuse_utf32(name);
        }
        if let Some((encoding, mark_length)) = encoding_rs::Encoding::for_bom(&bytes) {
            return decode_as(name, encoding, &bytes[mark_length..]);
        }
        if let Some(encoding) = unmarked_utf16(&bytes) {
            return decode_as(name, encoding, &bytes);
        }
        let declared = declared_encoding(&bytes).filter(|&encoding| encoding != UTF_8);
        match (String::from_utf8(bytes), declared) {
            (Ok(text), Some(encoding)) if !encoding.is_ascii_compatible() => {
                decode_as(name, encoding, text.as_bytes())
            }
            // Editors convert to UTF-8 and leave the declaration behind, and no legacy text is valid UTF-8 by chance.
            (Ok(text), _) => (Source::new(name, text), None),
            (Err(error), Some(encoding)) => decode_as(name, encoding, error.as_bytes()),
            (Err(error), None) => guess_windows_1252(name, &error),
        }
    }
}

fn refuse_utf32(name: &str) -> Decoded {
    let source = Source::new(name, "");
    let start = source.at(Span::default());
    let error = Diagnostic::error(
        Code::Encoding,
        "this file is UTF-32, which atl does not read",
    )
    .at(start, "it starts with the byte-order mark of UTF-32")
    .with_help("save it as UTF-8");
    (source, Some(error))
}

fn guess_windows_1252(name: &str, error: &FromUtf8Error) -> Decoded {
    let bytes = error.as_bytes();
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let source = Source::new(name, text);

    let valid_bytes = &bytes[..error.utf8_error().valid_up_to()];
    let (before, _) = WINDOWS_1252.decode_without_bom_handling(valid_bytes);
    let place = source.at(Span::new(before.len(), before.len() + 1));
    let message = "this file is not UTF-8, so it was read as Windows-1252";
    let warning = Diagnostic::warning(Code::Encoding, message)
        .at(place, "the first byte that is not UTF-8")
        .with_help("check that this character is the one you meant, and save the file as UTF-8");
    (source, Some(warning))
}

fn decode_as(name: &str, encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> Decoded {
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let source = Source::encoded(name.to_owned(), text.into_owned(), saved_as(encoding));
    if is_damaged && let Some(offset) = source.text().find('\u{fffd}') {
        let place = source.at(Span::new(offset, offset + 1));
        let message = format!(
            "this file is marked as {0}, but is not valid {0}",
            encoding.name()
        );
        let error = Diagnostic::error(Code::Encoding, message)
            .at(place, "these bytes are not a valid character")
            .with_help("type the character again, and save the file as UTF-8");
        return (source, Some(error));
    }
    (source, None)
}

/// How to save a file that named its encoding. A legacy one is not written again.
fn saved_as(encoding: &'static encoding_rs::Encoding) -> Encoding {
    if encoding == UTF_8 {
        Encoding::Utf8WithMark
    } else if encoding == UTF_16BE {
        Encoding::Utf16BigEndian
    } else if encoding == UTF_16LE {
        Encoding::Utf16LittleEndian
    } else {
        Encoding::Utf8
    }
}

/// Every format starts with ASCII, so a zero in the first two bytes means UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding in `<?xml version="1.0" encoding="..."?>`.
fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let after_opening = head.trim_start().strip_prefix("<?xml")?;
    let declaration = after_opening.split("?>").next()?;
    let (_, after_key) = declaration.split_once("encoding")?;
    let label = after_key.split(['"', '\'']).nth(1)?;
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    Some(encoding.output_encoding())
}
