//! The language: what the parser, the checker and the formatter make of a model.

mod advice;
mod declarations;
mod diagnostics;
mod encodings;
mod formatter;
mod networks;
mod sheets;
mod templates;
