//! The standard library: the declarations that are built into the program.

use std::sync::Arc;

use super::attributes::blank;
use crate::diagnostic::{Source, Span};
use crate::domain::{Datum, Domain};
use crate::model::Attribute;

pub(crate) struct StandardFile {
    /// As an `import` has it, and as reports show it.
    pub name: &'static str,
    pub text: &'static str,
}

pub(crate) static STANDARD_FILES: [StandardFile; 1] = [StandardFile {
    name: "std:iso21434",
    text: include_str!("iso21434.atl"),
}];

pub(super) const STEPS: &str = "steps";

/// The name of the text that reports show for `steps`.
const STEPS_SOURCE: &str = "(built in)";

pub(crate) fn standard_file(name: &str) -> Option<&'static StandardFile> {
    STANDARD_FILES.iter().find(|file| file.name == name)
}

/// Whether the source with this name is part of the program, so that no editor can open it.
pub(crate) fn is_standard(name: &str) -> bool {
    name == STEPS_SOURCE || standard_file(name).is_some()
}

/// The attribute that counts an attack's steps.
pub(super) fn steps() -> Attribute {
    let source = Source::new(
        STEPS_SOURCE,
        format!("attribute {STEPS}: min_cost [default = 1]"),
    );
    let start = "attribute ".len();
    let place = source.at(Span::new(start, start + STEPS.len()));
    Attribute {
        description: Some("How many steps an attack has.".to_owned()),
        default: Some(Datum::Number(1.0)),
        is_built_in: true,
        ..blank(STEPS, place, Arc::new(Domain::least_sum()))
    }
}
