//! Diagnostics as JSON.

use serde_json::{Value, json};

use super::{Diagnostic, Label};

impl Label {
    /// The line and column just past the label, counted from 1.
    pub(super) fn end(&self) -> (usize, usize) {
        let (source, end) = (&self.place.source, self.place.span.end);
        (source.line_of(end) + 1, source.column_of(end) + 1)
    }
}

impl Diagnostic {
    pub(crate) fn to_json(&self) -> Value {
        let labels = self.labels().iter().map(|label| {
            let (end_line, end_column) = label.end();
            json!({
                "file": label.file(),
                "line": label.line(),
                "column": label.column(),
                "end_line": end_line,
                "end_column": end_column,
                "primary": label.primary,
                "message": label.message,
            })
        });
        json!({
            "code": self.code(),
            "severity": self.severity().to_string(),
            "message": self.message(),
            "help": self.help(),
            "notes": self.notes(),
            "labels": labels.collect::<Value>(),
        })
    }
}
