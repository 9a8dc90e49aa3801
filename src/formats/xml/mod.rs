//! XML as a flat tree with positions, and the escaping of text for XML and HTML.
//!
//! roxmltree would not do: it recurses on deep files, refuses prefixes that real files leave undeclared, and cannot
//! join files as XInclude needs.

mod entities;
mod parse;

use std::ops::Range;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::draft::Comment;
use crate::diagnostic::{Place, Source, Span};

/// The name of the element that stands for an `<?atl ...?>` instruction.
pub(super) const HINT: &str = "?atl";

index_vec::define_index_type! {
    /// An element's position in its document.
    pub(super) struct ElementId = u32;
}

index_vec::define_index_type! {
    /// An index into [`Document::sources`].
    struct SourceId = u32;
}

const OWN_SOURCE: SourceId = SourceId::from_raw_unchecked(0);

/// Elements in document order. Names and texts are ranges of `strings`.
pub(super) struct Document {
    /// Its own file, and then those that elements were copied from.
    sources: IndexVec<SourceId, Arc<Source>>,
    entries: IndexVec<ElementId, Entry>,
    attributes: Vec<AttributeEntry>,
    strings: String,
    pub comments: Vec<Comment>,
}

struct Entry {
    source: SourceId,
    name: Span,
    start_tag: Span,
    /// Where its end tag ends in the file.
    end_offset: u32,
    /// One past its last descendant.
    subtree_end: ElementId,
    attributes: Range<u32>,
    text: Span,
}

struct AttributeEntry {
    name: Span,
    value: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    document: &'a Document,
    id: ElementId,
}

impl Document {
    /// A document without a root yet.
    pub fn empty(source: &Arc<Source>) -> Document {
        Document {
            sources: index_vec![source.clone()],
            entries: IndexVec::new(),
            attributes: Vec::new(),
            strings: String::new(),
            comments: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn root(&self) -> Element<'_> {
        self.element(ElementId::new(0))
    }

    pub fn element(&self, id: ElementId) -> Element<'_> {
        Element { document: self, id }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.sources[OWN_SOURCE]
    }

    /// Appends `original` without its children. What is appended until [`Self::close`] is inside it.
    pub fn open_copy(&mut self, original: Element) -> ElementId {
        let mut source = self.sources.last_idx();
        if !Arc::ptr_eq(&self.sources[source], original.source()) {
            source = self.sources.push(original.source().clone());
        }
        let first_attribute = self.attributes.len() as u32;
        for (name, value) in original.attributes() {
            let name = self.store(name);
            let value = self.store(value);
            self.attributes.push(AttributeEntry { name, value });
        }
        let entry = Entry {
            source,
            name: self.store(original.name()),
            attributes: first_attribute..self.attributes.len() as u32,
            text: self.store(original.string(original.entry().text)),
            ..*original.entry()
        };
        self.entries.push(entry)
    }

    /// Ends an element after those that have been appended so far.
    pub fn close(&mut self, element: ElementId) {
        self.entries[element].subtree_end = self.entries.next_idx();
    }

    fn store(&mut self, text: &str) -> Span {
        let start = self.strings.len();
        self.strings += text;
        Span::new(start, self.strings.len())
    }
}

impl<'a> Element<'a> {
    fn entry(self) -> &'a Entry {
        &self.document.entries[self.id]
    }

    fn string(self, span: Span) -> &'a str {
        &self.document.strings[span.range()]
    }

    fn source(self) -> &'a Arc<Source> {
        &self.document.sources[self.entry().source]
    }

    pub fn id(self) -> ElementId {
        self.id
    }

    /// Without any namespace prefix.
    pub fn name(self) -> &'a str {
        self.string(self.entry().name)
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn is_one_of(self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }

    /// Its start tag.
    pub fn place(self) -> Place {
        self.source().at(self.entry().start_tag)
    }

    /// Where it ends in the file.
    pub fn end_offset(self) -> u32 {
        self.entry().end_offset
    }

    /// Each name, with its value.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let Range { start, end } = self.entry().attributes;
        let entries = &self.document.attributes[start as usize..end as usize];
        entries
            .iter()
            .map(move |entry| (self.string(entry.name), self.string(entry.value).trim()))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let (_, value) = self
            .attributes()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        Some(value)
    }

    /// The text directly inside it, without the white space around each line.
    pub fn text(self) -> String {
        let text = self.string(self.entry().text).trim();
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        lines.join("\n")
    }

    /// Itself and everything inside it, in document order.
    pub fn subtree(self) -> impl Iterator<Item = Element<'a>> {
        let ids = self.id.raw()..self.entry().subtree_end.raw();
        ids.map(move |id| self.document.element(ElementId::from_raw(id)))
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let end = self.entry().subtree_end;
        let mut next = self.id + 1;
        std::iter::from_fn(move || {
            if next >= end {
                return None;
            }
            let child = self.document.element(next);
            next = child.entry().subtree_end;
            Some(child)
        })
    }

    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children().find(|child| child.is(name))
    }

    pub fn child_text(self, name: &str) -> Option<String> {
        self.child(name).map(Element::text)
    }

    /// What atl noted here in an `<?atl ...?>` instruction when it wrote the file.
    pub fn hint(self, name: &str) -> Option<&'a str> {
        self.child(HINT)?.attribute(name)
    }
}

/// Whether XML 1.0 can hold this character at all.
pub(super) fn is_allowed(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Text that stays text in XML and HTML, between tags and in attributes.
pub(crate) fn escape(text: &str) -> String {
    let allowed: String = text
        .chars()
        .map(|c| if is_allowed(c) { c } else { '\u{fffd}' })
        .collect();
    quick_xml::escape::escape(allowed).into_owned()
}
