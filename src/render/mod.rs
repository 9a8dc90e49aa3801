//! Answers and models as text, JSON, CSV, pictures and HTML. Nothing here opens a file or touches the terminal.

mod annotation;
mod attack;
mod cells;
mod csv;
mod csv_writer;
mod curve;
pub(crate) mod diff;
mod json;
mod markdown;
mod model_json;
pub(crate) mod picture;
mod printer;
mod report;
mod rounded;
mod sheet;
mod style;
pub(crate) mod summary;
mod table;
mod text;
mod tree;
mod witness;

pub(crate) use annotation::{Annotation, Marks};
pub(crate) use csv::Csv;
pub(crate) use json::Json;
pub(crate) use model_json::model_json;
pub(crate) use printer::Printer;
pub use report::ReportFormat;
pub(crate) use report::{ReportInput, report};
pub(crate) use sheet::{advice_on_sheet, sheet};
pub use style::Style;
pub(crate) use text::Text;
pub(crate) use tree::{tree, tree_overview};
