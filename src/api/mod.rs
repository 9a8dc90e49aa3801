//! The public face of the library, on which the command is built. It is promised for good, so it is small and owns its
//! data.

mod answer;
#[cfg(feature = "render")]
mod diff;
#[cfg(feature = "render")]
mod evaluate;
mod loader;
mod model;
mod options;
#[cfg(feature = "render")]
mod output;
#[cfg(feature = "render")]
mod part;

use std::fmt;

pub use answer::{Answer, Attack, BestSoFar, Curve, Risk, Row};
#[cfg(feature = "render")]
pub use diff::Diff;
#[cfg(feature = "render")]
pub use evaluate::AnswerFormat;
pub use loader::{Document, Loader, Output, Review};
pub use model::{Model, Node};
pub use options::{Monitor, Options};
#[cfg(feature = "render")]
pub use output::{ExportOptions, ReportOptions, diagnostics_to_json};

pub use crate::check::Files;
use crate::check::STANDARD_FILES;
use crate::diagnostic::{Diagnostic, Source};
#[cfg(feature = "render")]
pub use crate::export::ExportFormat;
pub use crate::formats::{Edges, InputFormat, Marks, Repeats};
use crate::query::FUNCTIONS;
pub use crate::query::{Algorithm, Value};
#[cfg(feature = "render")]
pub use crate::render::{ReportFormat, Style, picture::Layout};

/// Why there is no model, or no answer. Displaying it gives the full reports.
#[derive(Debug, Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    best_so_far: Option<Box<BestSoFar>>,
}

impl Error {
    /// Everything that was found. At least one is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What a query had found when it reached a limit or was cancelled.
    pub fn best_so_far(&self) -> Option<&BestSoFar> {
        self.best_so_far.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reports: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&reports.join("\n"))
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        vec![diagnostic].into()
    }
}

#[doc(hidden)]
impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Error {
        Error {
            diagnostics,
            best_so_far: None,
        }
    }
}

/// ATL text in canonical layout, with its comments, as `atl fmt` writes it. It fails on syntax errors only.
///
/// ```
/// assert_eq!(atl::format("OR top{a b}")?, "or top { a, b }\n");
/// # Ok::<(), atl::Error>(())
/// ```
pub fn format(text: &str) -> Result<String, Error> {
    Ok(crate::syntax::format(&Source::new("input", text))?)
}

/// The files that a model can import without having them, such as `std:iso21434`: each name, with its text.
pub fn standard_files() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    STANDARD_FILES.iter().map(|file| (file.name, file.text))
}

/// The names of the functions that a query can call, such as `top`.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.name)
}
