//! Reads a cell by rewriting it as ATL would have it, so that one reader judges all values.

use std::sync::Arc;

use super::amount::{Amount, Mark};
use super::grid::Cell;
use super::header::{Column, Table};
use super::normalised;
use crate::check::ranges::read_range;
use crate::check::units::{is_currency, is_same_unit, without_period};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Source};
use crate::domain::{Carrier, ValueRange, number};
use crate::model::{Attribute, Model};
use crate::syntax::{literal, parse_value};

/// As spreadsheets show them in English, German, French, Spanish, Italian and Dutch.
const TRUE: [&str; 8] = [
    "true",
    "yes",
    "1",
    "wahr",
    "vrai",
    "verdadero",
    "vero",
    "waar",
];
const FALSE: [&str; 7] = ["false", "no", "0", "falsch", "faux", "falso", "onwaar"];

/// Why a cell cannot be read.
struct Refusal {
    label: String,
    help: String,
}

fn amounts(cell: &Cell) -> impl Iterator<Item = Amount> {
    cell.text.split("..").filter_map(Amount::parse)
}

pub(super) fn is_truth_value(word: &str) -> bool {
    TRUE.contains(&word) || FALSE.contains(&word)
}

/// The decimal marks that the values in these columns show a sheet to have.
pub(super) fn decimal_marks(table: &Table, columns: &[Column]) -> Evidence {
    let mut evidence = Evidence::default();
    for column in columns {
        let amounts = table.cells_of(column.position).flat_map(amounts);
        for mark in amounts.filter_map(|amount| amount.evidence()) {
            evidence.has_point |= mark == Mark::Point;
            evidence.has_comma |= mark == Mark::Comma;
        }
    }
    evidence
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Evidence {
    pub has_point: bool,
    has_comma: bool,
}

impl Evidence {
    fn is_lacking(self) -> bool {
        !self.has_point && !self.has_comma
    }
}

/// Reads the cells of one column.
pub(super) struct CellReader<'a> {
    source: &'a Arc<Source>,
    attribute: &'a Attribute,
    evidence: Evidence,
    /// That of this column alone.
    own_evidence: Evidence,
    is_comma_separated: bool,
    /// Whether a cell has a currency, which shows that the column was formatted for people.
    has_currency: bool,
    is_money: bool,
    is_in_percent: bool,
    /// Whether a bare number above 1 shows that a heading's `%` applies to bare numbers.
    has_bare_percentage: bool,
    /// The attribute's, or else the heading's, or else the first that a cell has.
    unit: Option<String>,
}

impl<'a> CellReader<'a> {
    pub fn new(
        model: &'a Model,
        source: &'a Arc<Source>,
        table: &Table,
        column: &Column,
        evidence: Evidence,
    ) -> CellReader<'a> {
        let attribute = &model.attributes[column.attribute];
        let all_amounts = || table.cells_of(column.position).flat_map(amounts);
        let is_above_one = |amount: Amount| {
            let mut readings = [Mark::Point, Mark::Comma]
                .into_iter()
                .filter_map(|mark| literal::number(&amount.reading(mark)?));
            amount.affix.is_empty() && readings.all(|number| number > 1.0)
        };
        let is_in_percent = column.is_in_percent(model);
        let mut affixes = all_amounts().map(|amount| amount.affix);
        let currency = affixes.find(|affix| is_currency(affix));
        let has_currency = currency.is_some();
        let unit = attribute.unit.clone().or(column.unit.clone()).or(currency);
        let is_in_currency = |unit: &String| is_currency(&without_period(unit));
        CellReader {
            source,
            attribute,
            evidence,
            own_evidence: decimal_marks(table, std::slice::from_ref(column)),
            is_comma_separated: table.separator == b',',
            has_currency,
            is_money: unit.as_ref().is_some_and(is_in_currency),
            is_in_percent,
            has_bare_percentage: is_in_percent && all_amounts().any(is_above_one),
            unit,
        }
    }

    fn carrier(&self) -> &Carrier {
        &self.attribute.domain.carrier
    }

    pub fn read(&self, cell: &Cell) -> Result<ValueRange, Diagnostic> {
        let place = self.source.at(cell.span);
        let refused = |Refusal { label, help }| {
            let message = format!(
                "{} cannot be read as a value of {}",
                quoted(&cell.text),
                quoted(&self.attribute.name)
            );
            Diagnostic::error(Code::BadValue, message)
                .at(place.clone(), label)
                .with_help(help)
        };
        let text = self.rewritten(&cell.text).map_err(refused)?;
        let rewritten = Source::translated(self.source.name(), text, vec![(0, place.clone())]);
        let (file, value) =
            parse_value(rewritten).map_err(|_| refused(self.no_value(&cell.text)))?;
        read_range((&file).into(), value, self.carrier(), &self.attribute.name)
            .map_err(Diagnostic::without_fixes)
    }

    fn rewritten(&self, text: &str) -> Result<String, Refusal> {
        if *self.carrier() == Carrier::Duration && text.ends_with(')') {
            return self.distribution(text);
        }
        let mut parts = Vec::new();
        for part in text.split("..") {
            // `1...5` must not be read as from 1 to .5.
            if !parts.is_empty() && part.starts_with('.') {
                return Err(self.no_value(text));
            }
            parts.push(self.part(part.trim())?);
        }
        Ok(parts.join(".."))
    }

    /// Where decimals follow a comma, semicolons separate the parameters.
    fn distribution(&self, text: &str) -> Result<String, Refusal> {
        let text = text.to_lowercase();
        if text.contains(';') {
            return Ok(text.replace(',', ".").replace(';', ","));
        }
        let has_tight_comma = text.as_bytes().windows(3).any(|three| {
            three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit()
        });
        let may_have_decimal_commas =
            self.evidence.has_comma || !self.is_comma_separated && !self.evidence.has_point;
        if has_tight_comma && may_have_decimal_commas && !text.contains('.') {
            return Err(Refusal {
                label: "a comma here could be a decimal comma, or separate two parameters"
                    .to_owned(),
                help: "use a decimal point, and put a space after each comma between parameters"
                    .to_owned(),
            });
        }
        Ok(text)
    }

    /// One value, or one end of a range.
    fn part(&self, text: &str) -> Result<String, Refusal> {
        let word = normalised(text);
        match self.carrier() {
            Carrier::Bool if TRUE.contains(&&*word) => Ok("true".to_owned()),
            Carrier::Bool if FALSE.contains(&&*word) => Ok("false".to_owned()),
            Carrier::Bool => Err(self.no_value(text)),
            Carrier::Levels(levels) => {
                let alike: Vec<&String> = levels
                    .iter()
                    .filter(|level| normalised(level) == word)
                    .collect();
                match alike[..] {
                    [level] => Ok(level.clone()),
                    _ if levels.iter().any(|level| level == text) => Ok(text.to_owned()),
                    _ => Err(self.no_value(text)),
                }
            }
            _ if matches!(&*word, "inf" | "infinity" | "∞") => Ok("inf".to_owned()),
            _ => self.amount(text),
        }
    }

    fn amount(&self, text: &str) -> Result<String, Refusal> {
        let amount = Amount::parse(text).ok_or_else(|| self.no_value(text))?;
        let number = self.decided(&amount, text)?;
        let affix = amount.affix.as_str();
        let is_probability = *self.carrier() == Carrier::Probability;
        if affix.is_empty() && self.is_in_percent {
            return self.under_percent_heading(number);
        }
        if affix == "%" && (is_probability || self.unit.is_none()) {
            return Ok(number + "%");
        }
        if affix.is_empty() || !is_probability && self.is_own_unit(affix) {
            return Ok(number);
        }
        let label = match &self.unit {
            Some(unit) => format!(
                "this cell is in {}, but the column is in {}",
                quoted(affix),
                quoted(unit)
            ),
            None => format!("{} is not allowed here", quoted(affix)),
        };
        let help =
            "write the number in full, in the unit of its column; atl does not convert units"
                .to_owned();
        Err(Refusal { label, help })
    }

    /// A cell of a column in `EUR a year` may have just the `€`.
    fn is_own_unit(&self, affix: &str) -> bool {
        let Some(unit) = &self.unit else {
            return false;
        };
        is_same_unit(affix, unit) || is_same_unit(affix, &without_period(unit))
    }

    fn under_percent_heading(&self, number: String) -> Result<String, Refusal> {
        let value = literal::number(&number).unwrap_or(0.0);
        if self.has_bare_percentage || value == 0.0 {
            return Ok(number + "%");
        }
        Err(Refusal {
            label: format!(
                "under a heading with `%`, this could be {number}% or {}%",
                number::show(100.0 * value)
            ),
            help: "write `%` in the cell, or take it out of the heading".to_owned(),
        })
    }

    /// The one number that the amount can be in this sheet.
    fn decided(&self, amount: &Amount, text: &str) -> Result<String, Refusal> {
        let mark = match amount.both_readings() {
            Some(readings) => self
                .decimal_mark(amount)
                .ok_or_else(|| undecided(readings))?,
            None => amount.evidence().unwrap_or(Mark::Point),
        };
        amount.reading(mark).ok_or_else(|| self.no_value(text))
    }

    /// The mark under which to read an amount such as `1,200`, which could be two numbers.
    fn decimal_mark(&self, amount: &Amount) -> Option<Mark> {
        let (with_decimals, with_thousands) = amount.marks();
        let is_plain = self.is_comma_separated && with_decimals == Mark::Point;
        // Programs write `1.125` like this, and so does an export, but they do not write `1.200`.
        let may_be_exported = !amount.ends_in_zero();
        match (self.evidence.has_point, self.evidence.has_comma) {
            // No probability is in the thousands.
            _ if *self.carrier() == Carrier::Probability => Some(with_decimals),
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            (false, false)
                if self.has_currency || self.is_money && is_plain && !may_be_exported =>
            {
                Some(with_thousands)
            }
            (false, false) if is_plain => Some(Mark::Point),
            _ => None,
        }
    }

    /// Says how a sum of money was read, if it could be two numbers and its column does not show which.
    pub fn guess(&self, cell: &Cell) -> Option<Diagnostic> {
        if !self.is_money || !self.own_evidence.is_lacking() {
            return None;
        }
        let amount = amounts(cell).find(|amount| amount.both_readings().is_some())?;
        let (with_decimals, with_thousands) = amount.marks();
        let mark = self.decimal_mark(&amount)?;
        let (other, reason) = match (self.evidence.is_lacking(), mark == with_thousands) {
            (true, true) => (with_decimals, "money rarely has three decimals"),
            (true, false) => (with_thousands, "the point is taken as a decimal point"),
            (false, false) if self.has_currency => (
                with_thousands,
                "other columns have this decimal mark, but money rarely has three decimals",
            ),
            (false, _) => return None,
        };
        let (read, other) = (shown(amount.reading(mark)?), shown(amount.reading(other)?));
        let message = format!("{} is read as {read}, not {other}", quoted(&cell.text));
        Some(
            Diagnostic::warning(Code::Ambiguous, message)
                .at(self.source.at(cell.span), reason)
                .with_help("show two decimals in this column, or no separator between thousands"),
        )
    }

    fn no_value(&self, text: &str) -> Refusal {
        let numbers = text
            .split(['-', '–', '—', '/', '.'])
            .filter(|part| Amount::parse(part).is_some())
            .count();
        let help = if text.starts_with('#') {
            "the spreadsheet could not compute this cell; fix its formula"
        } else if text.starts_with('=') {
            "this is a formula; save the sheet with its values"
        } else if matches!(text, "-" | "–" | "—") {
            "write `0` for zero, or leave the cell empty for no value"
        } else if numbers == 2 && !text.contains('/') || text.contains("..") {
            "a range is written `100..500`, or `100..200..500` with its likely value"
        } else if numbers > 1 {
            "if the spreadsheet turned the value into a date, format the column as numbers and type it again"
        } else {
            "leave the cell empty for no value"
        };
        Refusal {
            label: format!("expected {}", self.carrier().describe()),
            help: help.to_owned(),
        }
    }
}

fn shown(reading: String) -> String {
    literal::number(&reading).map_or(reading, number::show)
}

fn undecided(readings: [String; 2]) -> Refusal {
    let [point, comma] = readings.map(shown);
    Refusal {
        label: format!("this could be {point} or {comma}, and the sheet does not show which"),
        help: format!(
            "write `{point}` or `{comma}`; only numbers with exactly three decimals are ambiguous"
        ),
    }
}
