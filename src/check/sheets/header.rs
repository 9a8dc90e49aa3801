//! Finds a sheet's separator and header, and what each column holds.

use std::sync::Arc;

use super::grid::{self, Cell, Row, SEPARATORS};
use super::normalised;
use crate::check::units::{is_currency, is_same_unit};
use crate::diagnostic::wording::{closest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::domain::Carrier;
use crate::model::{AttributeId, Model};

/// The headings that an exported sheet has beside those of attributes, and their like.
pub(super) const TEXT_HEADINGS: [&str; 8] = [
    "name",
    "label",
    "kind",
    "source",
    "rationale",
    "description",
    "notes",
    "tags",
];

pub(super) struct Table {
    pub separator: u8,
    /// Those above the header, such as a title.
    pub preamble: Vec<Row>,
    pub header: Row,
    /// Those below the header.
    pub rows: Vec<Row>,
    pub name_column: usize,
    pub value_columns: Vec<Column>,
    /// `source` and `rationale`.
    pub source_columns: Vec<usize>,
}

pub(super) struct Column {
    pub position: usize,
    pub attribute: AttributeId,
    /// What its heading has in brackets.
    pub unit: Option<String>,
}

/// `Cost (EUR)` as its two parts.
pub(super) fn split_unit(heading: &str) -> (&str, Option<&str>) {
    for (open, close) in [('(', ')'), ('[', ']'), ('（', '）')] {
        if let Some(inside) = heading.strip_suffix(close)
            && let Some((name, unit)) = inside.split_once(open)
        {
            return (
                name.trim(),
                Some(unit.trim()).filter(|unit| !unit.is_empty()),
            );
        }
    }
    (heading, None)
}

/// The attribute that a heading names. Of several that differ only in letter case, it must be spelt like one.
fn attribute_named(model: &Model, heading: &str) -> Option<AttributeId> {
    let (name, _) = split_unit(heading);
    let wanted = normalised(name);
    let mut alike = Vec::new();
    for (id, attribute) in model.declared_attributes() {
        if attribute.name == name {
            return Some(id);
        }
        if normalised(&attribute.name) == wanted {
            alike.push(id);
        }
    }
    alike.pop().filter(|_| alike.is_empty())
}

impl Table {
    /// The table under the separator that gives the earliest header. None if no row names an attribute.
    pub fn find(model: &Model, source: &Source) -> Option<Table> {
        let tables = SEPARATORS
            .into_iter()
            .filter_map(|separator| Table::with_separator(model, source, separator));
        tables.min_by_key(|table| {
            (
                table.header.cells[0].span.start,
                usize::MAX - table.value_columns.len(),
            )
        })
    }

    fn with_separator(model: &Model, source: &Source, separator: u8) -> Option<Table> {
        let mut rows = grid::rows(source, separator);
        let first_filled = |row: &Row| row.cells.iter().position(|cell| !cell.text.is_empty());
        for (index, row) in rows.iter().enumerate() {
            let mut value_columns = value_columns(model, row);
            if value_columns.is_empty() {
                continue;
            }
            let named = row
                .cells
                .iter()
                .position(|cell| normalised(&cell.text) == "name");
            let leftmost = rows[index..]
                .iter()
                .take(1000)
                .filter_map(first_filled)
                .min();
            let name_column = named.or(leftmost)?;
            let is_title = named.is_none()
                && value_columns
                    .iter()
                    .any(|column| column.position == name_column);
            value_columns.retain(|column| column.position != name_column);
            if is_title || value_columns.is_empty() {
                continue;
            }
            let mut source_columns = Vec::new();
            for (position, cell) in row.cells.iter().enumerate() {
                if matches!(&*normalised(&cell.text), "source" | "rationale")
                    && attribute_named(model, &cell.text).is_none()
                {
                    source_columns.push(position);
                }
            }
            let below = rows.split_off(index + 1);
            return Some(Table {
                separator,
                header: rows.pop()?,
                preamble: rows,
                rows: below,
                name_column,
                value_columns,
                source_columns,
            });
        }
        None
    }

    /// The cells of a column that are not empty.
    pub fn cells_of(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().filter_map(move |row| row.filled(column))
    }

    pub fn has_values_in(&self, position: usize) -> bool {
        let mut columns = self.value_columns.iter();
        columns.any(|column| column.position == position)
    }

    /// Reports what is wrong with the attributes' headings, and drops the columns that cannot be read.
    pub fn check_header(&mut self, model: &Model, source: &Arc<Source>, sink: &mut Sink) {
        self.value_columns.retain(|column| {
            let problem = column.problem(model, source, &self.header.cells[column.position]);
            let attribute = &model.attributes[column.attribute];
            let is_readable = attribute.takes_values()
                && !attribute.is_broken
                && !problem.as_ref().is_some_and(Diagnostic::is_error);
            sink.extend(problem);
            is_readable
        });
    }
}

fn value_columns(model: &Model, row: &Row) -> Vec<Column> {
    let mut columns = Vec::new();
    for (position, cell) in row.cells.iter().enumerate() {
        if let Some(attribute) = attribute_named(model, &cell.text) {
            let (_, unit) = split_unit(&cell.text);
            columns.push(Column {
                position,
                attribute,
                unit: unit.map(str::to_owned),
            });
        }
    }
    columns
}

impl Column {
    /// Whether its heading says that its probabilities are percentages.
    pub fn is_in_percent(&self, model: &Model) -> bool {
        self.unit.as_deref() == Some("%")
            && model.attributes[self.attribute].domain.carrier == Carrier::Probability
    }

    fn problem(&self, model: &Model, source: &Arc<Source>, heading: &Cell) -> Option<Diagnostic> {
        let attribute = &model.attributes[self.attribute];
        let name = quoted(&attribute.name);
        let place = source.at(heading.span);
        if !attribute.takes_values() {
            return Some(
                Diagnostic::warning(
                    Code::BadValue,
                    format!("{name} is computed, so it cannot be given values"),
                )
                .at(place, "this column is not read")
                .with_help("remove the column, or give it another heading"),
            );
        }
        let unit = self
            .unit
            .as_deref()
            .filter(|_| !self.is_in_percent(model))?;
        let problem = match &attribute.unit {
            Some(own) if is_same_unit(unit, own) => return None,
            Some(own) => Diagnostic::error(
                Code::BadValue,
                format!(
                    "this column is in {}, but {name} is in {}",
                    quoted(unit),
                    quoted(own)
                ),
            )
            .with_help("atl does not convert units: convert the cells, and change the heading"),
            None => Diagnostic::warning(
                Code::BadValue,
                format!("this column is in {}, but {name} has no unit", quoted(unit)),
            )
            .with_help(format!(
                "if its other values are in that unit too, give it {}",
                quoted(format!("[unit = \"{unit}\"]"))
            )),
        };
        Some(
            problem
                .at(place, "the unit differs")
                .also(attribute.place.clone(), "declared here"),
        )
    }
}

/// The attribute that a heading which names none was probably meant for: `cots`, `probability` or `cost EUR`.
pub(super) fn meant_attribute<'a>(model: &'a Model, heading: &str) -> Option<&'a str> {
    let (written, _) = split_unit(heading);
    let name = normalised(written);
    if TEXT_HEADINGS.contains(&&*name) {
        return None;
    }
    let names = || {
        model
            .declared_attributes()
            .map(|(_, attribute)| attribute.name.as_str())
    };
    let words: Vec<&str> = written
        .split([' ', '_', '/', ','])
        .filter(|word| !matches!(*word, "" | "in"))
        .collect();
    let is_meant = |known: &&str| {
        let known = normalised(known);
        match words[..] {
            [_] => {
                name.len().min(known.len()) > 3
                    && (name.starts_with(&known) || known.starts_with(&name))
            }
            [first, unit] => {
                normalised(first) == known
                    && (is_currency(unit) || matches!(unit, "%" | "days" | "hours"))
            }
            _ => false,
        }
    };
    closest(&name.replace(' ', "_"), names()).or_else(|| names().find(is_meant))
}

/// Says that no row names an attribute, and points at a heading that comes close.
pub(super) fn no_header(model: &Model, source: &Arc<Source>) -> Diagnostic {
    let diagnostic = Diagnostic::error(Code::BadImport, "this sheet has no header");
    for separator in SEPARATORS {
        for cell in grid::rows(source, separator)
            .iter()
            .take(20)
            .flat_map(|row| &row.cells)
        {
            if let Some(meant) = meant_attribute(model, &cell.text)
                .filter(|&meant| normalised(meant) != normalised(&cell.text))
            {
                return diagnostic
                    .at(source.at(cell.span), "no attribute has this name")
                    .with_help(format!("did you mean {}?", quoted(meant)));
            }
        }
    }
    let names = listed(
        model
            .declared_attributes()
            .map(|(_, attribute)| quoted(&attribute.name)),
        "or",
    );
    let help = match names.as_str() {
        "" => "declare the attributes in the model, as in `attribute cost: min_cost`".to_owned(),
        names => format!(
            "add a row with `name` and then {names}, separated by commas, semicolons or tabs"
        ),
    };
    let first_line = source.line_span(0);
    diagnostic
        .at(
            source.at(first_line),
            "no row has both a column of names and the name of an attribute",
        )
        .with_help(help)
}
