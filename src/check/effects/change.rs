//! Reads one entry of an effect, which must never help the attacker.

use crate::check::values::{read_number, read_value_of, takes_no_values};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, Change, Preference, Purpose};
use crate::model::{Attribute, Frame};
use crate::syntax::File;
use crate::syntax::ast::{self, ChangeKind, Value, ValueKind};

pub(super) fn read(
    frame: Frame,
    written: ast::Change,
    attribute: &Attribute,
) -> Result<Change, Diagnostic> {
    let file = frame.file;
    if !attribute.takes_values() {
        return Err(takes_no_values(attribute, file.at(written.attribute)));
    }
    let preference = preference_of(file, written, attribute)?;
    check_sign(file, written, attribute)?;
    if let (Frame { file, .. }, value) = frame.substitute(written.value)
        && let ValueKind::Range(_) = value.kind
    {
        return Err(
            Diagnostic::error(Code::BadValue, "an effect cannot use a range")
                .at(file.at(value.span), "expected one value")
                .with_help("give the weakest effect that you are sure of"),
        );
    }
    let change = match written.kind {
        ChangeKind::Set => Change::Set(read_value_of(frame, written.value, attribute)?),
        ChangeKind::Times => Change::Times(read_operand(frame, written.value)?),
        ChangeKind::Plus => Change::Plus(read_operand(frame, written.value)?),
    };
    let (label, help) = match (change, preference) {
        (Change::Times(factor), Preference::Low) if factor < 1.0 => {
            ("lowers", "use a factor of 1 or more")
        }
        (Change::Times(factor), Preference::High) if factor > 1.0 => (
            "raises",
            "use a factor from 0 to 1: `*= 0.5` halves the value",
        ),
        (Change::Times(factor), _) if factor < 0.0 => {
            return Err(negative_factor(file, written.value));
        }
        (Change::Plus(addend), Preference::Low) if addend < 0.0 => {
            ("lowers", "add a number that is 0 or more")
        }
        (Change::Plus(addend), Preference::High) if addend > 0.0 => (
            "raises",
            "add a negative number, as in `+= -0.1`, or multiply, as in `*= 0.5`",
        ),
        _ => return Ok(change),
    };
    let label = format!(
        "this {label} {}, which is what the attacker wants",
        quoted(&attribute.name)
    );
    Err(
        Diagnostic::error(Code::BadValue, "this effect would help the attacker")
            .at(file.at(written.attribute.to(written.value.span)), label)
            .with_help(help),
    )
}

fn preference_of(
    file: &File,
    written: ast::Change,
    attribute: &Attribute,
) -> Result<Preference, Diagnostic> {
    let domain = &attribute.domain;
    let (label, help) = match domain.properties.preference {
        _ if domain.purpose == Purpose::Price => (
            "this is the defender's price".to_owned(),
            "a defence's own values come before its braces, as in `defence d [price = 5] { ... }`",
        ),
        Some(preference) => return Ok(preference),
        None => (
            format!(
                "in {}, `or` is neither `min` nor `max`",
                quoted(&domain.name)
            ),
            "use a domain whose `or` is `min` or `max`, so that atl knows which values are worse for the attacker",
        ),
    };
    let message = format!("an effect cannot change {}", quoted(&attribute.name));
    Err(Diagnostic::error(Code::BadValue, message)
        .at(file.at(written.attribute), label)
        .with_help(help))
}

fn check_sign(file: &File, written: ast::Change, attribute: &Attribute) -> Result<(), Diagnostic> {
    let carrier = &attribute.domain.carrier;
    let name = quoted(&attribute.name);
    let is_set = written.kind == ChangeKind::Set;
    let (message, label, help) = match carrier {
        Carrier::Duration if is_set => (
            format!("an effect on {name} must use `*=` or `+=`"),
            "atl cannot tell which of two random times is worse",
            "stretch the time, as in `*= 2`, or delay it, as in `+= 5`".to_owned(),
        ),
        Carrier::Levels(_) | Carrier::Bool if !is_set => (
            format!("an effect on {name} must use `=`"),
            "its values are not numbers",
            format!(
                "set it with `=` to {}; a step keeps its own value if that is worse for the attacker",
                carrier.describe()
            ),
        ),
        _ => return Ok(()),
    };
    Err(Diagnostic::error(Code::BadValue, message)
        .at(file.at(written.attribute.to(written.value.span)), label)
        .with_help(help))
}

/// A factor or an addend.
fn read_operand(frame: Frame, value: Value) -> Result<f64, Diagnostic> {
    let (Frame { file, .. }, value) = frame.substitute(value);
    match value.kind {
        ValueKind::Number => read_number(file, value.span),
        ValueKind::Infinity => Ok(f64::INFINITY),
        _ => Err(Diagnostic::error(
            Code::BadValue,
            format!("{} is not a number", quoted(file.text(value.span))),
        )
        .at(file.at(value.span), "expected a number")
        .with_help("`+=` and `*=` take one fixed number, as in `+= 200` or `*= 0.5`")),
    }
}

fn negative_factor(file: &File, value: Value) -> Diagnostic {
    Diagnostic::error(Code::BadValue, "a factor cannot be negative")
        .at(file.at(value.span), "expected a number from 0 to 1")
        .with_help("to reduce the value by 30%, write `*= 70%`")
}
