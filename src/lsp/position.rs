//! Byte offsets to the protocol's positions, whose columns count UTF-16 units, and back.

use gen_lsp_types::{Position, Range};

use crate::diagnostic::{Source, Span};

pub(super) fn position(source: &Source, offset: u32) -> Position {
    let before = source.line_before(offset);
    let column = if before.is_ascii() {
        before.len()
    } else {
        before.encode_utf16().count()
    };
    Position {
        line: source.line_of(offset) as u32,
        character: column as u32,
    }
}

pub(super) fn range(source: &Source, span: Span) -> Range {
    Range {
        start: position(source, span.start),
        end: position(source, span.end),
    }
}

/// A position past the end of its line, or of the text, means that end.
pub(super) fn offset(source: &Source, position: Position) -> u32 {
    let line = source.line_span(position.line as usize);
    let mut units = 0;
    for (index, c) in source.slice(line).char_indices() {
        units += c.len_utf16();
        if units > position.character as usize {
            return line.start + index as u32;
        }
    }
    line.end
}

pub(super) fn span(source: &Source, range: Range) -> Span {
    let start = offset(source, range.start);
    Span::between(start, offset(source, range.end).max(start))
}
