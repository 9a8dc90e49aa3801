//! The rows of any answer as a table of the report.

use super::document::{Highlight, Table, Text};
use super::tags;
use crate::model::{Model, NodeId};
use crate::query::{Cell, Column, Digits, Field, Role, Row, Value};
use crate::render::cells::{CellWriter, heading};
use crate::render::rounded::{exact_amount, spaced};

pub(super) struct AnswerTable<'a> {
    pub model: &'a Model,
    pub columns: &'a [Column],
    /// What a node is called.
    pub call: &'a dyn Fn(NodeId) -> String,
    /// The section that is about a node, if there is one.
    pub section: &'a dyn Fn(NodeId) -> Option<String>,
    pub highlight: &'a dyn Fn(&Row) -> Option<Highlight>,
}

impl AnswerTable<'_> {
    pub fn of(&self, rows: &[Row]) -> Table {
        let mut table = Table::default();
        table.number_column("#", None);
        for (number, row) in (1..).zip(rows) {
            let fields = self.fields(row);
            if number == 1 {
                table.columns.extend(
                    fields
                        .iter()
                        .map(heading)
                        .map(|(words, align)| (spaced(&words), align)),
                );
            }
            let mut cells = vec![Text::from(format!("{number}"))];
            cells.extend(fields.iter().map(|field| self.text(&field.cell)));
            table.add(cells, (self.highlight)(row));
        }
        table
    }

    /// What the row is about comes first. Nodes go by their labels here, so those need no column of their own.
    fn fields<'r>(&'r self, row: &'r Row) -> Vec<Field<'r>> {
        let mut fields = row.fields(self.model, self.columns);
        fields.retain(|field| !matches!(field.cell, Cell::Label(_)));
        if let Some(subject) = fields
            .iter()
            .position(|field| matches!(field.cell, Cell::Node(_) | Cell::Attack(_)))
        {
            fields[..=subject].rotate_right(1);
        }
        fields
    }

    fn text(&self, cell: &Cell) -> Text {
        let words = CellWriter {
            model: self.model,
            digits: Digits::REPORT,
            call: self.call,
        }
        .text(cell);
        match *cell {
            Cell::Node(node) => match (self.section)(node) {
                Some(id) => Text::default().link(words, format!("#{id}")),
                None => words.into(),
            }
            .then(tags::links(self.model, node)),
            Cell::Text(_) => spaced(&words).into(),
            Cell::Value(ref price) if price.role == Some(Role::Price) => price
                .value
                .and_then(Value::as_number)
                .map_or(words, exact_amount)
                .into(),
            _ => words.into(),
        }
    }
}
