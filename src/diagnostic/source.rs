//! A file's text, and positions in it.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Encoding;

/// A range of bytes in a [`Source`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit, because files past the size limit are refused before they are read.
    pub fn new(start: usize, end: usize) -> Span {
        Span::between(start as u32, end as u32)
    }

    pub fn between(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub fn point(offset: u32) -> Span {
        Span::between(offset, offset)
    }

    pub fn to(self, other: Span) -> Span {
        Span::between(self.start, other.end)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

/// A span together with its file.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Span,
}

impl Place {
    /// The place in the user's own file, if this one is in a translation of it.
    pub fn original(self) -> Place {
        let marks = &self.source.marks;
        let reached = marks.partition_point(|&(offset, _)| offset <= self.span.start);
        match marks[..reached].last() {
            Some((_, original)) => original.clone(),
            None => self,
        }
    }
}

/// A named text, which finds its lines when it is first asked for one.
pub(crate) struct Source {
    name: String,
    text: String,
    pub encoding: Encoding,
    line_starts: OnceLock<Vec<u32>>,
    /// In a translation, what the text stands for from each offset on.
    marks: Vec<(u32, Place)>,
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.name)
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Source::encoded(name.into(), text.into(), Encoding::Utf8)
    }

    pub(super) fn encoded(name: String, text: String, encoding: Encoding) -> Arc<Source> {
        Arc::new(Source {
            name,
            text,
            encoding,
            line_starts: OnceLock::new(),
            marks: Vec::new(),
        })
    }

    /// A translation of other files, whose diagnostics point back into them through `marks`.
    pub fn translated(name: &str, text: String, marks: Vec<(u32, Place)>) -> Arc<Source> {
        Arc::new(Source {
            name: name.to_owned(),
            text,
            encoding: Encoding::Utf8,
            line_starts: OnceLock::new(),
            marks,
        })
    }

    pub fn is_translated(&self) -> bool {
        !self.marks.is_empty()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of the whole text.
    pub fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The place of `span`, moved onto whole characters of the text.
    pub fn at(self: &Arc<Self>, span: Span) -> Place {
        let start = self.text.floor_char_boundary(span.start as usize);
        let end = self.text.ceil_char_boundary((span.end as usize).max(start));
        Place {
            source: self.clone(),
            span: Span::new(start, end),
        }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts
            .get_or_init(|| find_line_starts(&self.text))
    }

    /// Where a line starts; past the last line, the end of the text.
    fn line_start(&self, line: usize) -> usize {
        match self.line_starts().get(line) {
            Some(&start) => start as usize,
            None => self.text.len(),
        }
    }

    /// The line that holds `offset`, from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// A line without its ending; past the last line, the end of the text.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_start(line);
        let with_ending = &self.text[start..self.line_start(line + 1)];
        let length = with_ending.trim_end_matches(['\r', '\n']).len();
        Span::new(start, start + length)
    }

    /// The text of the line that holds `offset`, up to there.
    pub fn line_before(&self, offset: u32) -> &str {
        self.slice(Span::between(
            self.line_starts()[self.line_of(offset)],
            offset,
        ))
    }

    /// How many characters stand before `offset` on its line.
    pub fn column_of(&self, offset: u32) -> usize {
        self.line_before(offset).chars().count()
    }

    /// The white space that starts the line holding `offset`.
    pub fn indentation(&self, offset: u32) -> &str {
        let line = self.line_before(offset);
        &line[..line.len() - line.trim_start().len()]
    }

    /// The line ending that the file uses.
    pub fn newline(&self) -> &'static str {
        match self.text.find(['\r', '\n']).map(|at| &self.text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }
}

/// A line ends in `\n`, `\r\n` or a lone `\r`.
fn find_line_starts(text: &str) -> Vec<u32> {
    let bytes = text.as_bytes();
    let mut starts = vec![0];
    for (offset, &byte) in bytes.iter().enumerate() {
        let next = offset + 1;
        if byte == b'\n' || (byte == b'\r' && bytes.get(next) != Some(&b'\n')) {
            starts.push(next as u32);
        }
    }
    starts
}
