//! ADTool's XML and its terms.

mod attributes;
mod class;
mod columns;
mod custom;
mod read;
mod role;
mod structure;
mod terms;
mod tree;
#[cfg(feature = "render")]
mod write;
#[cfg(feature = "render")]
mod write_xml;

pub(super) use read::read;
pub(super) use terms::{is_term, read_term};
#[cfg(feature = "render")]
pub(crate) use write::write;

use crate::diagnostic::{Code, Diagnostic, Place, Severity};

/// The root element of a file. A `sandtree` has order and no defences, and an `adtree` the reverse.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TreeKind {
    Adtree,
    Sandtree,
}

fn note(message: impl Into<String>, place: Place, label: &str) -> Diagnostic {
    Diagnostic::new(Severity::Note, Code::Conversion, message).at(place, label)
}

fn warning(message: impl Into<String>, place: Place, label: &str) -> Diagnostic {
    Diagnostic::warning(Code::Conversion, message).at(place, label)
}
