//! Short names for the report's way of showing numbers, and the values of leaves.

use crate::diagnostic::wording::with_unit;
use crate::domain::{Carrier, Datum, ValueRange, number};
use crate::model::Attribute;
use crate::query::{Column, Digits, Row, Shape, Value, grouped};

/// A name as words: `very_low` as "very low".
pub(super) fn spaced(name: &str) -> String {
    name.replace('_', " ")
}

/// A leaf's own value.
pub(super) fn datum(digits: Digits, datum: Datum, attribute: &Attribute) -> String {
    match (&attribute.domain.carrier, datum.number()) {
        (Carrier::Probability, Some(chance)) => {
            with_unit(digits.chance(chance), attribute.unit.as_deref())
        }
        (Carrier::Number, Some(number)) => {
            with_unit(digits.number(number), attribute.unit.as_deref())
        }
        _ => attribute.show(datum),
    }
}

pub(super) fn given_range(digits: Digits, range: ValueRange, attribute: &Attribute) -> String {
    format!(
        "{} to {}",
        datum(digits, range.low, attribute),
        datum(digits, range.high, attribute)
    )
}

/// With all its digits, as a price needs.
pub(super) fn exact_amount(value: f64) -> String {
    grouped(&number::show(value)).replace("inf", "∞")
}

pub(super) fn amount(value: f64) -> String {
    Digits::REPORT.number(value)
}

/// Without its unit.
pub(super) fn bare(value: &Value, column: &Column) -> String {
    Digits::REPORT.value(value, column.is_chance)
}

pub(super) fn value(value: &Value, column: &Column) -> String {
    with_unit(bare(value, column), column.unit.as_deref())
}

/// Such as `range 10 to 30`, unless the row has no range.
pub(super) fn range(row: &Row, column: &Column) -> Option<String> {
    Some(format!(
        "range {}",
        Digits::REPORT.extent(row.spread()?, column.is_chance)
    ))
}

/// What an answer comes to, without its range. Empty for a table.
pub(super) fn figure(shape: &Shape) -> String {
    Digits::REPORT.figure(shape).unwrap_or_default()
}
