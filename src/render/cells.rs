//! The cells of a table as people read them, in a terminal and in a report.

use super::attack::{line, list};
use super::table::Align;
use crate::diagnostic::wording::with_unit;
use crate::domain::number;
use crate::model::{Model, NodeId};
use crate::query::{Cell, Digits, Field};

pub(super) struct CellWriter<'a> {
    pub model: &'a Model,
    pub digits: Digits,
    /// What a node is called.
    pub call: &'a dyn Fn(NodeId) -> String,
}

impl CellWriter<'_> {
    pub fn text(&self, cell: &Cell) -> String {
        match *cell {
            Cell::Value(ref quantity) => match quantity.value {
                Some(value) => {
                    let unit = quantity.unit.filter(|_| quantity.has_own_unit);
                    with_unit(self.digits.value(value, quantity.is_chance), unit)
                }
                None => quantity.if_missing.to_owned(),
            },
            Cell::Range(range, column) => self.digits.extent(range, column.is_chance),
            Cell::Text(ref text) => text.clone(),
            Cell::Node(node) => (self.call)(node),
            Cell::Label(node) => self.model.label(node).unwrap_or_default().into_owned(),
            Cell::Nodes(None | Some([])) => "(none)".to_owned(),
            Cell::Nodes(Some(nodes)) => list(nodes, self.call),
            Cell::Attack(attack) => attack
                .map(|attack| line(attack, self.call))
                .unwrap_or_default(),
            Cell::Risks(risks) => risks_in_short(risks),
        }
    }
}

/// With the unit that the whole column has.
pub(super) fn heading(field: &Field) -> (String, Align) {
    match &field.cell {
        Cell::Value(quantity) => match quantity.unit.filter(|_| !quantity.has_own_unit) {
            Some(unit) => (format!("{} ({unit})", field.heading), Align::Right),
            None => (field.heading.to_owned(), Align::Right),
        },
        Cell::Range(..) => (field.heading.to_owned(), Align::Right),
        _ => (field.heading.to_owned(), Align::Left),
    }
}

/// Such as `4 2 2`, or `4 2 (12 times) 1 (30 times)` where they are many.
fn risks_in_short(risks: &[f64]) -> String {
    let mut words = Vec::new();
    for same in risks.chunk_by(|a, b| a == b) {
        let risk = number::show(same[0]);
        if same.len() > 6 {
            words.push(format!("{risk} ({} times)", same.len()));
        } else {
            words.extend(vec![risk; same.len()]);
        }
    }
    words.join(" ")
}
