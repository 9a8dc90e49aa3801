//! Warns of values that a sheet has where none are read: in other columns, above the header, or after a stray comma.

use std::collections::HashSet;
use std::sync::Arc;

use super::amount::{Amount, Mark};
use super::cell::{decimal_marks, is_truth_value};
use super::finder::NodeFinder;
use super::grid::{Cell, Row};
use super::header::{TEXT_HEADINGS, Table, meant_attribute, split_unit};
use super::normalised;
use crate::check::units::is_currency;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::domain::{Carrier, Distribution};
use crate::model::Model;

/// A heading that ends in one of these words is over numbers that are not estimates.
const LAST_WORDS_OF_IDENTIFIERS: [&str; 16] = [
    "ignored",
    "#",
    "id",
    "no",
    "nr",
    "number",
    "ref",
    "reference",
    "row",
    "line",
    "page",
    "section",
    "ticket",
    "version",
    "revision",
    "date",
];

/// Like [`TEXT_HEADINGS`], these end the heading of a column of remarks.
const LAST_WORDS_OF_REMARKS: [&str; 6] = [
    "note", "comment", "comments", "remark", "remarks", "sources",
];

/// What a column holds, if it has neither the names nor an attribute's values.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Text,
    Identifiers,
    Values,
}

pub(super) fn warn(
    model: &Model,
    finder: &NodeFinder,
    table: &Table,
    source: &Arc<Source>,
    sink: &mut Sink,
) {
    let survey = Survey::new(model, table, source);
    let mut text_columns = Vec::new();
    for (position, heading) in table.header.cells.iter().enumerate() {
        if position == table.name_column || table.has_values_in(position) {
            continue;
        }
        let content = survey.content(position);
        if content != Content::Identifiers {
            sink.extend(survey.unread_column(position, heading, content));
        }
        if content == Content::Text {
            text_columns.push(position);
        }
    }
    if table.separator == b',' {
        survey.warn_of_stray_commas(&text_columns, sink);
    }
    for row in &table.preamble {
        let is_about_a_leaf = |name: &Cell| matches!(finder.find(&name.text)[..], [node] if model.kind(node).is_leaf());
        if let Some(value) = row.cells.iter().find(|cell| survey.is_value(&cell.text))
            && row.filled(table.name_column).is_some_and(is_about_a_leaf)
        {
            sink.warning(|| survey.above_header(value));
        }
    }
}

struct Survey<'a> {
    model: &'a Model,
    table: &'a Table,
    source: &'a Arc<Source>,
    /// The levels of all attributes, normalised.
    levels: HashSet<String>,
    has_truth_values: bool,
}

impl<'a> Survey<'a> {
    fn new(model: &'a Model, table: &'a Table, source: &'a Arc<Source>) -> Survey<'a> {
        let mut levels = HashSet::new();
        let mut has_truth_values = false;
        for attribute in &model.attributes {
            match &attribute.domain.carrier {
                Carrier::Levels(own) => levels.extend(own.iter().map(|level| normalised(level))),
                Carrier::Bool => has_truth_values = true,
                _ => {}
            }
        }
        Survey {
            model,
            table,
            source,
            levels,
            has_truth_values,
        }
    }

    /// Whether a cell looks like a value or a range, even in a form that would be refused.
    fn is_value(&self, text: &str) -> bool {
        let is_single = |text: &str| {
            let word = normalised(text);
            let is_distribution = word.split_once('(').is_some_and(|(name, _)| {
                name == "chance" || Distribution::FORMS.iter().any(|form| form.name == name)
            });
            is_number(text)
                || is_distribution
                || self.levels.contains(&word)
                || self.has_truth_values && is_truth_value(&word)
        };
        let is_dashed_range = text
            .split_once(['-', '–'])
            .is_some_and(|(low, high)| is_number(low) && is_number(high));
        is_dashed_range || text.split("..").all(is_single)
    }

    fn content(&self, position: usize) -> Content {
        let heading = normalised(&self.table.header.cells[position].text);
        let heading = heading.trim_end_matches([')', ']', '.', ':']);
        let last_word = heading.rsplit([' ', '(', '[']).next().unwrap_or_default();
        if TEXT_HEADINGS.contains(&last_word) || LAST_WORDS_OF_REMARKS.contains(&last_word) {
            return Content::Text;
        }
        if LAST_WORDS_OF_IDENTIFIERS.contains(&last_word) || heading == "year" {
            return Content::Identifiers;
        }
        let cells: Vec<&str> = self
            .table
            .cells_of(position)
            .map(|cell| &*cell.text)
            .collect();
        // A data frame is saved with its row numbers first, under no heading.
        let are_row_numbers = |first: usize| {
            (first..)
                .zip(&cells)
                .all(|(row, cell)| cell.parse() == Ok(row))
        };
        if position == 0 && (are_row_numbers(0) || are_row_numbers(1)) {
            return Content::Identifiers;
        }
        // The other cells may say `n/a` or `to do`.
        let values = cells.iter().filter(|cell| self.is_value(cell)).count();
        if values > 0 && 3 * values >= cells.len() || self.attribute_in(heading).is_some() {
            return Content::Values;
        }
        Content::Text
    }

    /// The attributes that could have a column, and have none.
    fn absent_attributes(&self) -> impl Iterator<Item = &'a str> {
        let columns = &self.table.value_columns;
        self.model
            .declared_attributes()
            .filter(|(id, attribute)| {
                attribute.takes_values() && columns.iter().all(|column| column.attribute != *id)
            })
            .map(|(_, attribute)| attribute.name.as_str())
    }

    /// The one of those that a heading has among its words, as `Elapsed time` has `elapsed`.
    fn attribute_in(&self, heading: &str) -> Option<&'a str> {
        let words = format!(" {} ", normalised(split_unit(heading).0));
        self.absent_attributes()
            .find(|name| name.len() > 1 && words.contains(&format!(" {} ", normalised(name))))
    }

    fn unread_column(
        &self,
        position: usize,
        heading: &Cell,
        content: Content,
    ) -> Option<Diagnostic> {
        let (name, _) = split_unit(&heading.text);
        let place = self.source.at(heading.span);
        let mut impacts = self.model.impacts.iter();
        let mistake = if impacts.any(|impact| normalised(&impact.name) == normalised(name)) {
            Some("this is an impact, so its values belong on `goal` lines".to_owned())
        } else {
            meant_attribute(self.model, &heading.text)
                .map(|meant| format!("did you mean {}?", quoted(meant)))
        };
        if let Some(help) = mistake {
            let message = format!("there is no attribute called {}", quoted(name));
            let warning = Diagnostic::warning(Code::UnknownName, message);
            return Some(warning.at(place, "this column is not read").with_help(help));
        }
        if content != Content::Values {
            return None;
        }
        let example = self.table.cells_of(position).next()?;
        let message = match name {
            "" => "the values in a column without a heading are not used".to_owned(),
            _ => format!("the values under {} are not used", quoted(&heading.text)),
        };
        let choice = match self.attribute_in(name) {
            Some(meant) => quoted(meant),
            None => listed(self.absent_attributes().map(quoted), "or"),
        };
        let advice = match choice.as_str() {
            "" => "declare an attribute for the column".to_owned(),
            choice => format!("to use them, change the heading to {choice}"),
        };
        Some(
            Diagnostic::warning(Code::Unused, message)
                .at(place, "this is not the name of an attribute")
                .also(self.source.at(example.span), "so this is not read")
                .with_help(format!(
                    "{advice}; if they are not for atl, end the heading with `(ignored)`"
                )),
        )
    }

    fn above_header(&self, value: &Cell) -> Diagnostic {
        let header = &self.table.header.cells[self.table.name_column];
        Diagnostic::warning(
            Code::Unused,
            "the values in a row above the header are not used",
        )
        .at(self.source.at(value.span), "this is not read")
        .also(
            self.source.at(header.span),
            "this is the first row that names an attribute",
        )
        .with_help("move the row below the header")
    }

    /// A comma within a number pushes the row's last value into the column of text that follows the values.
    fn warn_of_stray_commas(&self, text_columns: &[usize], sink: &mut Sink) {
        let table = self.table;
        let may_have_decimal_commas = !decimal_marks(table, &table.value_columns).has_point;
        let mut warned = vec![false; table.rows.len()];
        // The last pair of cells that could be one number is the likeliest.
        for column in table.value_columns.iter().rev() {
            let next_text = (column.position..)
                .find(|&position| !table.has_values_in(position))
                .filter(|position| text_columns.contains(position));
            let has_shifted = |row: &Row| {
                let cell = next_text.and_then(|position| row.filled(position));
                cell.is_some_and(|cell| self.is_value(&cell.text))
            };
            // If every row has a number there, those are probably references.
            let is_numbered = table.rows.len() > 2 && table.rows.iter().all(has_shifted);
            for (row, is_warned) in table.rows.iter().zip(&mut warned) {
                let cells = (row.filled(column.position), row.filled(column.position + 1));
                let (Some(whole), Some(rest)) = cells else {
                    continue;
                };
                // A longer row is an error already.
                if *is_warned || row.filled(table.header.cells.len()).is_some() {
                    continue;
                }
                let digits = rest.text.bytes().take_while(u8::is_ascii_digit).count();
                let has_shifted = has_shifted(row);
                // Between two columns of values, only its zero shows that `1,050` is one number.
                let is_padded =
                    rest.text.starts_with('0') && table.has_values_in(column.position + 1);
                let may_be_thousands = digits == 3 && (has_shifted || is_padded);
                let may_be_decimals = may_have_decimal_commas
                    && has_shifted
                    && (whole.text == "0" && digits < 4 || digits < 3 && !is_numbered);
                if may_be_thousands && self.joins(whole, rest, Mark::Point)
                    || may_be_decimals && self.joins(whole, rest, Mark::Comma)
                {
                    *is_warned = true;
                    sink.warning(|| self.stray_comma(whole, rest));
                }
            }
        }
    }

    /// Whether two cells make one number as they are written, with their quotes and spaces.
    fn joins(&self, whole: &Cell, rest: &Cell, mark: Mark) -> bool {
        let written = self.source.slice(whole.span.to(rest.span));
        written.split("..").all(|end| {
            is_number(end)
                && Amount::parse(end).is_some_and(|amount| amount.reading(mark).is_some())
        })
    }

    fn stray_comma(&self, whole: &Cell, rest: &Cell) -> Diagnostic {
        let span = whole.span.to(rest.span);
        let written = self.source.slice(span).trim();
        let message = format!(
            "{} is read as two cells, {} and {}",
            quoted(written),
            quoted(&whole.text),
            quoted(&rest.text)
        );
        Diagnostic::warning(Code::Ambiguous, message)
            .at(self.source.at(span), "this looks like one number")
            .with_help(format!(
                "for one number, write `\"{written}\"`; for two cells, put a space after the comma"
            ))
    }
}

/// A number, perhaps with a currency before it or a unit after it, as in `< 6 months`, but not in `T1566`.
fn is_number(text: &str) -> bool {
    let text = text.trim_start_matches(['<', '>', '=', '≤', '≥', '~', '≈', ' ']);
    let Some(amount) = Amount::parse(text) else {
        return false;
    };
    let has_reading = amount
        .reading(Mark::Point)
        .or(amount.reading(Mark::Comma))
        .is_some();
    let is_unit = !text.starts_with(&amount.affix) && !amount.affix.contains([' ', '"']);
    has_reading && (amount.affix.is_empty() || is_unit || is_currency(&amount.affix))
}
