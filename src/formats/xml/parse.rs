//! Builds a [`Document`] from the events of quick-xml.

use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::entities::Entities;
use super::{AttributeEntry, Document, ElementId, Entry, HINT, OWN_SOURCE};
use crate::diagnostic::wording::clipped;
use crate::diagnostic::{Code, Diagnostic, Place, Source, Span};
use crate::formats::draft::Comment;

impl Document {
    pub fn parse(source: &Arc<Source>) -> Result<Document, Diagnostic> {
        let mut parser = Parser {
            document: Document::empty(source),
            open: Vec::new(),
            text: String::new(),
            entities: Entities::default(),
        };
        let mut reader = Reader::from_str(source.text());
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event();
            let end = reader.buffer_position() as usize;
            match event {
                Ok(Event::Eof) => return parser.finish(),
                Ok(event) => {
                    let span = Span::new(start, end);
                    if let Err(problem) = parser.take(event, span) {
                        return Err(malformed(source.at(span), &problem));
                    }
                }
                Err(error) => {
                    let span = Span::new(reader.error_position() as usize, end);
                    return Err(malformed(source.at(span), &error.to_string()));
                }
            }
        }
    }
}

fn malformed(place: Place, problem: &str) -> Diagnostic {
    let problem = problem
        .trim_start_matches("ill-formed document: ")
        .trim_start_matches("syntax error: ");
    Diagnostic::error(Code::Syntax, "this XML cannot be read").at(place, clipped(problem, 200))
}

/// An element whose end tag has not come yet.
struct OpenElement {
    id: ElementId,
    /// Where its text starts in [`Parser::text`].
    text_start: usize,
}

struct Parser {
    document: Document,
    open: Vec<OpenElement>,
    /// The text of the open elements so far.
    text: String,
    entities: Entities,
}

impl Parser {
    fn take(&mut self, event: Event, span: Span) -> Result<(), String> {
        match event {
            Event::Start(tag) => {
                self.start(tag.local_name().into_inner(), tag.attributes(), span)?;
            }
            Event::Empty(tag) => {
                self.start(tag.local_name().into_inner(), tag.attributes(), span)?;
                self.end(span);
            }
            Event::PI(hint) if hint.target() == "atl" && !self.open.is_empty() => {
                self.start(HINT, hint.attributes(), span)?;
                self.end(span);
            }
            Event::End(_) => self.end(span),
            Event::Text(text) if self.open.is_empty() && !text.trim().is_empty() => {
                return Err("this text is outside the root element".to_owned());
            }
            Event::Text(text) => self.text += &text.xml10_content(),
            Event::CData(text) => self.text += &text.xml10_content(),
            Event::GeneralRef(name) => self.entities.resolve(&name, &mut self.text, 0)?,
            Event::Comment(text) => {
                let text = text.xml10_content().into_owned();
                let place = self.document.source().at(span);
                self.document.comments.push(Comment { text, place });
            }
            Event::DocType(declarations) => self.entities.declare(&declarations),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, name: &str, attributes: Attributes, tag: Span) -> Result<(), String> {
        if self.open.is_empty() && !self.document.is_empty() {
            return Err(
                "a file can have only one root element, and this is a second one".to_owned(),
            );
        }
        let first_attribute = self.document.attributes.len() as u32;
        self.add_attributes(attributes)?;
        let document = &mut self.document;
        let entry = Entry {
            source: OWN_SOURCE,
            name: document.store(name),
            start_tag: tag,
            end_offset: tag.end,
            subtree_end: document.entries.next_idx(),
            attributes: first_attribute..document.attributes.len() as u32,
            text: Span::default(),
        };
        self.open.push(OpenElement {
            id: document.entries.push(entry),
            text_start: self.text.len(),
        });
        Ok(())
    }

    fn add_attributes(&mut self, attributes: Attributes) -> Result<(), String> {
        let document = &mut self.document;
        for attribute in attributes {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if attribute.key.as_namespace_binding().is_some() {
                continue;
            }
            let name = document.store(attribute.key.local_name().into_inner());
            let value_start = document.strings.len();
            self.entities
                .expand(&attribute.value, &mut document.strings, 0)?;
            let value = Span::new(value_start, document.strings.len());
            document.attributes.push(AttributeEntry { name, value });
        }
        Ok(())
    }

    fn end(&mut self, tag: Span) {
        let Some(OpenElement { id, text_start }) = self.open.pop() else {
            return;
        };
        let document = &mut self.document;
        document.close(id);
        document.entries[id].end_offset = tag.end;
        document.entries[id].text = document.store(self.text[text_start..].trim());
        self.text.truncate(text_start);
    }

    fn finish(self) -> Result<Document, Diagnostic> {
        if let Some(unclosed) = self.open.last() {
            let place = self.document.element(unclosed.id).place();
            return Err(malformed(place, "this element is never closed"));
        }
        if self.document.is_empty() {
            let place = self.document.source().at(Span::default());
            return Err(malformed(place, "there is no element"));
        }
        Ok(self.document)
    }
}
