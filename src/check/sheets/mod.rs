//! Values that someone keeps in a spreadsheet, saved as CSV.
//!
//! `grid` splits the text into cells, `header` finds what the columns hold, `finder` what the rows are about, and
//! `cell` reads the values, with `amount` for numbers in any locale. `unread` warns of the values that all
//! this skips.

mod amount;
mod cell;
mod finder;
mod grid;
mod header;
mod unread;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use self::cell::{CellReader, decimal_marks};
use self::finder::NodeFinder;
use self::grid::Row;
use self::header::{Table, no_header};
use super::effects::check_cannot_fail;
use super::reporter::Reporter;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Source, Span};
use crate::domain::ValueRange;
use crate::model::{AttributeId, Model, NodeId, Sheet, SheetRow};
use crate::syntax::literal;

/// What the cells of all sheets say, each with the first that says so.
type Given = BTreeMap<(AttributeId, NodeId), (ValueRange, Place)>;

/// A text as it is compared: in any letter case, with any spaces, and with either kind of apostrophe or dash.
fn normalised(text: &str) -> String {
    let plain = literal::name(text)
        .to_lowercase()
        .replace('’', "'")
        .replace(['“', '”'], "\"");
    let words = plain.split(|c: char| c.is_whitespace() || matches!(c, '_' | '-' | '–' | '—'));
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<&str>>()
        .join(" ")
}

/// Gives the nodes the values of the model's sheets, in the place of their own.
pub(super) fn apply(model: &mut Model, report: &mut Reporter) {
    let mut sheets = std::mem::take(&mut model.sheets);
    let mut given = Given::new();
    let finder = NodeFinder::new(model);
    for sheet in &mut sheets {
        let Some(mut table) = Table::find(model, &sheet.source) else {
            // A syntax error may have hidden the attributes.
            if report.is_complete {
                report.sink.push(no_header(model, &sheet.source));
            }
            continue;
        };
        unread::warn(model, &finder, &table, &sheet.source, report.sink);
        table.check_header(model, &sheet.source, report.sink);
        read_table(model, &finder, &table, sheet, &mut given, report);
    }
    model.sheets = sheets;
    for (&(attribute, node), (range, place)) in &given {
        if model.attributes[attribute]
            .own_range(node)
            .is_some_and(|own| own != *range)
        {
            report
                .sink
                .warning(|| overridden(model, attribute, node, *range, place.clone()));
        }
    }
    for id in model.attributes.indices() {
        replace_values(model, id, &given);
    }
}

fn read_table(
    model: &Model,
    finder: &NodeFinder,
    table: &Table,
    sheet: &mut Sheet,
    given: &mut Given,
    report: &mut Reporter,
) {
    let source = &sheet.source;
    let evidence = decimal_marks(table, &table.value_columns);
    let mut readers = Vec::new();
    for column in &table.value_columns {
        readers.push((
            column,
            CellReader::new(model, source, table, column, evidence),
        ));
        sheet
            .columns
            .push((table.header.cells[column.position].span, column.attribute));
    }
    let has_row_that_fits = table
        .rows
        .iter()
        .any(|row| row.cells.len() == table.header.cells.len());
    for row in &table.rows {
        if let Some(problem) = malformed(table, row, has_row_that_fits, source) {
            report.sink.push(problem);
            continue;
        }
        let Some(node) = node_of_row(model, finder, table, row, source, report) else {
            continue;
        };
        let citations: Vec<&str> = table
            .source_columns
            .iter()
            .filter_map(|&column| Some(&*row.filled(column)?.text))
            .collect();
        sheet.rows.push(SheetRow {
            node,
            name: row.cells[table.name_column].span,
            citation: (!citations.is_empty()).then(|| citations.join("; ")),
        });
        for (column, reader) in &readers {
            let Some(cell) = row.filled(column.position) else {
                continue;
            };
            let key = (column.attribute, node);
            let outcome = reader
                .read(cell)
                .and_then(|range| give(model, given, key, range, source.at(cell.span)));
            report.sink.extend(outcome.err());
        }
    }
    for (column, reader) in &readers {
        let cells = table.cells_of(column.position);
        let mut guesses = cells.filter_map(|cell| reader.guess(cell));
        if let Some(first) = guesses.next() {
            report.sink.push(match guesses.count() {
                0 => first,
                more => first.with_note(format!(
                    "this column has {} like this",
                    counted(more, "more cell")
                )),
            });
        }
    }
    sheet.rows.sort_by_key(|row| row.node);
}

/// The error for a row whose cells may have shifted into the wrong columns.
fn malformed(
    table: &Table,
    row: &Row,
    has_row_that_fits: bool,
    source: &Arc<Source>,
) -> Option<Diagnostic> {
    if let Some(cell) = row.cells.iter().find(|cell| cell.is_unclosed) {
        let quote = Span::new(cell.span.start as usize, cell.span.start as usize + 1);
        return Some(
            Diagnostic::error(Code::Syntax, "this quote is never closed")
                .at(source.at(quote), "the rows below become part of this cell")
                .with_help("end the cell with `\"`, and double any quote within it"),
        );
    }
    let extra = row
        .cells
        .get(table.header.cells.len()..)
        .filter(|extra| !extra.is_empty())?;
    let starts_with_digit = |column: usize| {
        row.filled(column)
            .is_some_and(|cell| cell.text.starts_with(|c: char| c.is_ascii_digit()))
    };
    let may_be_split = table.separator == b','
        && table
            .value_columns
            .iter()
            .any(|column| starts_with_digit(column.position + 1));
    if extra.iter().all(|cell| cell.text.is_empty()) && !(may_be_split && has_row_that_fits) {
        return None;
    }
    let whole = row.cells[0].span.to(extra[extra.len() - 1].span);
    Some(
        Diagnostic::error(Code::Syntax, "this row has more cells than the header")
            .at(
                source.at(whole),
                format!(
                    "{} cells, under {} headings",
                    row.cells.len(),
                    table.header.cells.len()
                ),
            )
            .with_help(
                "if a cell contains the separator, put it in double quotes, as in `\"1,200.50\"`, \
            or give each column a heading",
            ),
    )
}

/// The step or defence that a row is about. Rows without values are never an error.
fn node_of_row(
    model: &Model,
    finder: &NodeFinder,
    table: &Table,
    row: &Row,
    source: &Arc<Source>,
    report: &mut Reporter,
) -> Option<NodeId> {
    let first_value = table
        .value_columns
        .iter()
        .find_map(|column| Some((column.position, row.filled(column.position)?)));
    if first_value.is_some_and(|(column, cell)| cell.text == table.header.cells[column].text) {
        // The header again, as on a new page.
        report.sink.extend(changed_heading(table, row, source));
        return None;
    }
    let Some(name) = row.filled(table.name_column) else {
        let (_, cell) = first_value?;
        report.sink.error(|| {
            Diagnostic::error(Code::UnknownName, "this row has a value, but no name")
                .at(source.at(cell.span), "this value belongs to no node")
                .with_help("give the name or the label of a step or defence")
        });
        return None;
    };
    let found = finder.find(&name.text);
    if let [leaf] = found[..]
        && model.kind(leaf).is_leaf()
    {
        return Some(leaf);
    }
    if first_value.is_some() && (report.is_complete || !found.is_empty()) {
        report
            .sink
            .error(|| finder.problem(&name.text, &found, source.at(name.span)));
    }
    None
}

/// A repeated header does not change what the columns hold.
fn changed_heading(table: &Table, row: &Row, source: &Arc<Source>) -> Option<Diagnostic> {
    let (first, again) = table.value_columns.iter().find_map(|column| {
        let first = &table.header.cells[column.position];
        let again = row.filled(column.position)?;
        (normalised(&first.text) != normalised(&again.text)).then_some((first, again))
    })?;
    let message = format!("the heading {} is not used", quoted(&again.text));
    Some(
        Diagnostic::warning(Code::Unused, message)
            .at(source.at(again.span), "a sheet can have only one header")
            .also(source.at(first.span), "the whole column is read as this")
            .with_help("save each table as a separate sheet"),
    )
}

fn give(
    model: &Model,
    given: &mut Given,
    key: (AttributeId, NodeId),
    range: ValueRange,
    place: Place,
) -> Result<(), Diagnostic> {
    let (attribute, node) = (&model.attributes[key.0], key.1);
    match given.entry(key) {
        Entry::Vacant(vacant) => {
            if model.is_written_with_effects(node) {
                check_cannot_fail(attribute, range.low, place.clone())?;
            }
            vacant.insert((range, place));
            Ok(())
        }
        Entry::Occupied(first) if first.get().0 == range => Ok(()),
        Entry::Occupied(first) => {
            let (first, first_place) = first.get();
            let message = format!(
                "two cells give {} different values for {}",
                model.mention(node),
                quoted(&attribute.name)
            );
            Err(Diagnostic::error(Code::DuplicateName, message)
                .also(
                    first_place.clone(),
                    format!("this says {}", attribute.show_range(*first)),
                )
                .at(place, format!("this says {}", attribute.show_range(range)))
                .with_help("keep one, or give a range such as `100..500`"))
        }
    }
}

fn overridden(
    model: &Model,
    id: AttributeId,
    node: NodeId,
    range: ValueRange,
    cell: Place,
) -> Diagnostic {
    let attribute = &model.attributes[id];
    let message = format!(
        "a sheet overrides the {} of {}",
        quoted(&attribute.name),
        model.mention(node)
    );
    let own = attribute
        .own_range(node)
        .map(|own| attribute.show_range(own))
        .unwrap_or_default();
    Diagnostic::warning(Code::Overridden, message)
        .at(cell, format!("{} is used", attribute.show_range(range)))
        .also(
            model
                .value_place(id, node)
                .unwrap_or_else(|| model.place(node)),
            format!("the model has {own}"),
        )
        .with_help("keep the value in one place")
}

fn replace_values(model: &mut Model, id: AttributeId, given: &Given) {
    let mut ranges = BTreeMap::new();
    for (&(_, node), &(range, _)) in given.iter().filter(|((attribute, _), _)| *attribute == id) {
        ranges.insert(node, range);
    }
    if ranges.is_empty() {
        return;
    }
    let attribute = &mut model.attributes[id];
    for &(node, _) in &attribute.values {
        if let Some(own) = attribute.own_range(node) {
            ranges.entry(node).or_insert(own);
        }
    }
    attribute.values.clear();
    attribute.ranges.clear();
    for (node, range) in ranges {
        attribute.push_value(node, model.nodes[node].kind, range);
    }
}
