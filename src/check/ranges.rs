//! Reads a value that may be a range.

use super::values::read_value;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, ValueRange};
use crate::model::Frame;
use crate::syntax::ast::{self, Value, ValueKind};

/// One value gives a range whose ends are the same. `owner` is the attribute or impact that it is for.
pub(crate) fn read_range(
    frame: Frame,
    value: Value,
    carrier: &Carrier,
    owner: &str,
) -> Result<ValueRange, Diagnostic> {
    let (frame, value) = frame.substitute(value);
    let ValueKind::Range(index) = value.kind else {
        return read_value(frame, value, carrier, owner).map(ValueRange::exactly);
    };
    let file = frame.file;
    let ast::Range { low, likely, high } = file.tree.ranges[index];
    let mistake = |message: String, label: &str| {
        Diagnostic::error(Code::BadValue, message).at(file.at(value.span), label)
    };
    if matches!(carrier, Carrier::Duration | Carrier::Bool) {
        let help = match carrier {
            Carrier::Duration => format!(
                "for a random time, write `uniform({}, {})`",
                file.text(low.span),
                file.text(high.span)
            ),
            _ => "write `true` or `false`".to_owned(),
        };
        let message = format!("{} cannot have a range", quoted(owner));
        return Err(
            mistake(message, "ranges are for numbers, probabilities and levels").with_help(help),
        );
    }

    let read = |bound: Value| read_value(frame, bound, carrier, owner);
    let range = ValueRange {
        low: read(low)?,
        likely: likely.map(read).transpose()?,
        high: read(high)?,
    };
    if range.is_in_order() {
        return Ok(range);
    }
    let help = match carrier {
        Carrier::Levels(_) => {
            "write `LOW..HIGH` or `LOW..LIKELY..HIGH`, in the order in which the domain lists its levels"
        }
        _ => "write `LOW..HIGH` or `LOW..LIKELY..HIGH`, from the smallest value to the largest",
    };
    let message = format!("the range {} is out of order", quoted(range.show(carrier)));
    Err(mistake(message, "a value is smaller than the one before it").with_help(help))
}
