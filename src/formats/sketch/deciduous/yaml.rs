//! A YAML document as an arena. An alias is the index of what it names, so aliases cannot make it grow.

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use crate::diagnostic::{Code, Diagnostic, Place, Source, Span};
use crate::formats::sketch::inline::is_dash;
use crate::formats::sketch::{Line, lines};

define_index_type! {
    /// A value's place in its document.
    pub(super) struct ValueId = u32;
}

pub(super) enum Content {
    Null,
    Text(String),
    List(Vec<ValueId>),
    /// Keys and values in turn.
    Map(Vec<ValueId>),
}

pub(super) struct Value {
    pub content: Content,
    /// From 0.
    line: usize,
}

pub(super) struct Document<'a> {
    source: &'a Arc<Source>,
    pub values: IndexVec<ValueId, Value>,
}

/// The text with tabs and special spaces replaced by plain spaces, and a leading dash by a hyphen. Lines keep their numbers.
fn tidied(source: &Source) -> String {
    let lines = lines(source, source.whole());
    let tab = " ".repeat(tab_width(&lines));
    let mut text = String::new();
    for line in lines {
        for c in indentation(line).chars() {
            text += if c == '\t' { &tab } else { " " };
        }
        let rest = line.text.trim_start().replace('\u{a0}', " ");
        match rest
            .strip_prefix(is_dash)
            .filter(|after| after.starts_with(' '))
        {
            Some(after) => text.extend(["-", after]),
            None => text += &rest,
        }
        text.push('\n');
    }
    text
}

fn indentation(line: Line<'_>) -> &str {
    &line.text[..line.text.len() - line.text.trim_start().len()]
}

/// An editor that indents with tabs leaves fewer spaces than a tab is wide.
fn tab_width(lines: &[Line]) -> usize {
    let mut most_spaces = 0;
    for &line in lines.iter().filter(|line| !line.is_blank()) {
        most_spaces = most_spaces.max(indentation(line).matches(' ').count());
    }
    (most_spaces + 1).next_power_of_two().clamp(2, 8)
}

fn line_of(marker: &Marker) -> usize {
    marker.line().saturating_sub(1)
}

impl<'a> Document<'a> {
    /// Its first value is its root.
    pub fn parse(source: &'a Arc<Source>) -> Result<Document<'a>, Diagnostic> {
        let text = tidied(source);
        let mut document = Document {
            source,
            values: IndexVec::new(),
        };
        let mut anchors: FxHashMap<usize, ValueId> = FxHashMap::default();
        let mut open: Vec<ValueId> = Vec::new();
        for event in Parser::new_from_str(&text) {
            let (event, span) = event
                .map_err(|error| document.syntax_error(line_of(error.marker()), error.info()))?;
            let line = line_of(&span.start);
            let (content, anchor) = match event {
                Event::Scalar(text, ScalarStyle::Plain, anchor, _)
                    if matches!(&*text, "" | "~" | "null") =>
                {
                    (Content::Null, anchor)
                }
                Event::Scalar(text, _, anchor, _) => (Content::Text(text.into_owned()), anchor),
                Event::SequenceStart(anchor, _) => (Content::List(Vec::new()), anchor),
                Event::MappingStart(anchor, _) => (Content::Map(Vec::new()), anchor),
                Event::SequenceEnd | Event::MappingEnd => {
                    open.pop();
                    continue;
                }
                Event::Alias(anchor) => {
                    let named = anchors
                        .get(&anchor)
                        .ok_or_else(|| document.syntax_error(line, "this alias is not defined"))?;
                    document.add_to(open.last(), *named);
                    continue;
                }
                _ => continue,
            };
            if open.is_empty() && !document.values.is_empty() && !matches!(content, Content::Null) {
                return Err(document.syntax_error(line, "a second document starts here"));
            }
            let is_collection = matches!(content, Content::List(_) | Content::Map(_));
            let value = document.values.push(Value { content, line });
            anchors.insert(anchor, value);
            document.add_to(open.last(), value);
            if is_collection {
                open.push(value);
            }
        }
        Ok(document)
    }

    fn add_to(&mut self, collection: Option<&ValueId>, value: ValueId) {
        if let Some(&collection) = collection
            && let Content::List(members) | Content::Map(members) =
                &mut self.values[collection].content
        {
            members.push(value);
        }
    }

    fn syntax_error(&self, line: usize, problem: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, "this YAML cannot be read")
            .at(self.source.at(self.source.line_span(line)), problem)
    }

    pub fn text(&self, value: ValueId) -> Option<&str> {
        match &self.values[value].content {
            Content::Text(text) => Some(text),
            _ => None,
        }
    }

    /// A map's keys with their values, followed by those that it merges in with `<<`. Any other value has none.
    /// Gives up after looking at `most` keys and maps, since many items may merge one huge map.
    pub fn entries(&self, map: ValueId, most: usize) -> Option<Vec<(ValueId, ValueId)>> {
        let mut entries = Vec::new();
        let mut room = most;
        let mut keys = FxHashSet::default();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![map];
        while let Some(next) = waiting.pop() {
            match &self.values[next].content {
                _ if !seen.insert(next) => {}
                Content::List(maps) if next != map => {
                    room = room.checked_sub(maps.len())?;
                    waiting.extend(maps.iter().rev());
                }
                Content::Map(members) => {
                    room = room.checked_sub(members.len() / 2)?;
                    for pair in members.chunks_exact(2) {
                        let key = self.text(pair[0]);
                        if key == Some("<<") {
                            waiting.push(pair[1]);
                        } else if keys.insert(key) || next == map {
                            entries.push((pair[0], pair[1]));
                        }
                    }
                }
                _ => {}
            }
        }
        Some(entries)
    }

    /// Its text where that is found near the start of its line, or else the line.
    pub fn place(&self, value: ValueId) -> Place {
        let line = self.source.line_span(self.values[value].line);
        let written = self.source.slice(line);
        let head = &written[..written.floor_char_boundary(500)];
        let found = self
            .text(value)
            .and_then(|text| Some((head.find(text)?, text.len())));
        let (offset, length) = found.unwrap_or((0, head.len()));
        let start = line.start as usize + offset;
        self.source.at(Span::new(start, start + length))
    }
}
