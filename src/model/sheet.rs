//! A sheet that the model imports, and what its cells name.

use std::sync::Arc;

use super::{AttributeId, Model, NodeId};
use crate::diagnostic::{Place, Source, Span};

#[derive(Debug)]
pub(crate) struct Sheet {
    pub source: Arc<Source>,
    /// In the order of their nodes.
    pub rows: Vec<SheetRow>,
    /// Each heading that names an attribute.
    pub columns: Vec<(Span, AttributeId)>,
}

#[derive(Debug)]
pub(crate) struct SheetRow {
    pub node: NodeId,
    /// The cell with its name or label.
    pub name: Span,
    /// What the columns `source` and `rationale` say.
    pub citation: Option<String>,
}

impl Model {
    /// Where a leaf's values come from, as its sheets say.
    pub fn citation(&self, leaf: NodeId) -> Option<String> {
        let mut citations: Vec<&str> = Vec::new();
        for sheet in &self.sheets {
            let start = sheet.rows.partition_point(|row| row.node < leaf);
            for row in sheet.rows[start..]
                .iter()
                .take_while(|row| row.node == leaf)
            {
                citations.extend(row.citation.as_deref());
            }
        }
        citations.dedup();
        (!citations.is_empty()).then(|| citations.join("; "))
    }

    /// Where a sheet has a row for a leaf, and a column for the attribute.
    pub fn row_place(&self, attribute: AttributeId, leaf: NodeId) -> Option<Place> {
        self.sheets.iter().find_map(|sheet| {
            sheet.columns.iter().find(|(_, own)| *own == attribute)?;
            let row = sheet.rows.binary_search_by_key(&leaf, |row| row.node);
            Some(sheet.source.at(sheet.rows[row.ok()?].name))
        })
    }

    /// The files and sheets that the opened file imports.
    pub fn imported_sources(&self) -> impl Iterator<Item = &Arc<Source>> {
        let files = self.files[1..].iter().map(|file| &file.source);
        files.chain(self.sheets.iter().map(|sheet| &sheet.source))
    }
}
