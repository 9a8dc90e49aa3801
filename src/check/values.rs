//! Reads a written value as a member of a carrier.

use super::names::suggest;
use crate::diagnostic::wording::{closest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::{Carrier, Chance, Datum, Distribution, RandomTime};
use crate::model::{Attribute, Frame};
use crate::syntax::ast::{Call, Value, ValueKind};
use crate::syntax::{File, literal};

/// The value, if it belongs to `carrier`. `owner` is the attribute or query that it is for.
pub(crate) fn read_value(
    frame: Frame,
    value: Value,
    carrier: &Carrier,
    owner: &str,
) -> Result<Datum, Diagnostic> {
    let (frame, value) = frame.substitute(value);
    let file = frame.file;
    let datum = match (value.kind, carrier) {
        (ValueKind::Number, Carrier::Probability) => read_chance(file, value)?.map(Datum::Chance),
        (ValueKind::Number, Carrier::Number | Carrier::Duration) => {
            let number = read_number(file, value.span)?;
            (number >= 0.0).then_some(Datum::Number(number))
        }
        (ValueKind::Number, Carrier::Signed) => Some(Datum::Number(read_number(file, value.span)?)),
        (ValueKind::Infinity, Carrier::Number | Carrier::Signed | Carrier::Duration) => {
            Some(Datum::Number(f64::INFINITY))
        }
        (ValueKind::Bool(truth), Carrier::Bool) => Some(Datum::Number(truth.into())),
        (ValueKind::Name, Carrier::Levels(_)) => {
            carrier.level(&file.name(value.span)).map(Datum::Number)
        }
        (ValueKind::Call(call), Carrier::Duration) => {
            let call = &file.tree.calls[call];
            Some(Datum::Random(read_random_time(frame, call)?))
        }
        _ => None,
    };
    datum.ok_or_else(|| outside_carrier(file, value, carrier, owner))
}

pub(super) fn read_value_of(
    frame: Frame,
    value: Value,
    attribute: &Attribute,
) -> Result<Datum, Diagnostic> {
    read_value(frame, value, &attribute.domain.carrier, &attribute.name)
}

/// Says that the attribute named at `place` is derived, or built in.
pub(super) fn takes_no_values(attribute: &Attribute, place: Place) -> Diagnostic {
    let name = quoted(&attribute.name);
    let diagnostic = Diagnostic::error(Code::BadValue, format!("{name} cannot be given a value"));
    if attribute.is_built_in {
        let declaration = quoted(format!(
            "attribute {}: min_cost [default = 1]",
            attribute.name
        ));
        return diagnostic
            .at(place, "this is built in, and is 1 for each step")
            .with_help(format!(
                "to give it values, declare your own: {declaration}"
            ));
    }
    diagnostic
        .at(place, "atl computes this for each attack")
        .also(attribute.place.clone(), "derived here")
        .with_help("change one of the attributes that it is derived from")
}

fn outside_carrier(file: &File, value: Value, carrier: &Carrier, owner: &str) -> Diagnostic {
    let text = file.text(value.span);
    let place = file.at(value.span);
    let message = format!("{} is not a value of {}", quoted(text), quoted(owner));
    let label = format!("expected {}", carrier.describe());
    let diagnostic = Diagnostic::error(Code::BadValue, message).at(place.clone(), label);
    match (value.kind, carrier) {
        (ValueKind::Number, Carrier::Probability) => match help_above_one(text) {
            Some(help) => diagnostic.with_help(help),
            None => diagnostic,
        },
        (ValueKind::Range(_), _) => diagnostic
            .with_help("give one value here; only steps, defences and goals can have ranges"),
        (ValueKind::String, _) => diagnostic.with_help("remove the quotes"),
        (ValueKind::Call(_), _) => diagnostic
            .with_help("only an attribute of the domain `duration` can have a distribution"),
        (ValueKind::Name, Carrier::Levels(levels)) => match closest(text, levels) {
            Some(level) => suggest(diagnostic, &place, &[level]),
            None => diagnostic,
        },
        _ => diagnostic,
    }
}

/// A probability above 1 may have been meant as a percentage, or as a frequency.
fn help_above_one(text: &str) -> Option<String> {
    let number = literal::number(text).filter(|&number| number > 1.0 && !text.ends_with('%'))?;
    let mut help = String::new();
    if number <= 100.0 {
        help = format!("for a percentage, write `{text}%`; ");
    }
    help += "a yearly frequency is not a probability";
    if number < 7.0 {
        let percent = 100.0 * (1.0 - (-number).exp());
        help += &format!(
            ": at {text} times a year, at random, the chance of at least one in a year is {percent:.1}%"
        );
    }
    Some(help)
}

pub(super) fn read_number(file: &File, span: Span) -> Result<f64, Diagnostic> {
    let text = file.text(span);
    literal::number(text).ok_or_else(|| {
        Diagnostic::error(Code::BadValue, format!("{} is out of range", quoted(text)))
            .at(file.at(span), "numbers go from about 1e-308 to 1e308")
            .with_help("write `0` or `inf` if that is what you mean")
    })
}

/// None if the value is no probability.
fn read_chance(file: &File, value: Value) -> Result<Option<Chance>, Diagnostic> {
    if value.kind != ValueKind::Number {
        return Ok(None);
    }
    let number = read_number(file, value.span)?;
    if number < 0.0 {
        return Ok(None);
    }
    Ok(Chance::written(number, file.text(value.span)))
}

/// A distribution, `chance(p)` or `chance(p, DURATION)`.
fn read_random_time(frame: Frame, call: &Call) -> Result<RandomTime, Diagnostic> {
    let file = frame.file;
    if file.name(call.name) != "chance" {
        return Ok(read_distribution(frame, call)?.into());
    }
    let misuse = |span: Span, label: &str| {
        let help = "write `chance(p)` for a step that is done at once or never, \
                    or add a time, as in `chance(p, exp(2))`";
        not_a_distribution(file, call)
            .at(file.at(span), label)
            .with_help(help)
    };
    let arguments = call.arguments.as_deref().unwrap_or_default();
    let distribution = match *arguments {
        [_] => Distribution::Fixed(0.0),
        [_, duration] => {
            if is_chance(frame, duration) {
                return Err(misuse(duration.span, "`chance` cannot be nested"));
            }
            read_value(frame, duration, &Carrier::Duration, "chance")?
                .random_time()
                .distribution
        }
        _ => return Err(misuse(call.span, "the number of parameters is wrong")),
    };
    let (written_in, chance) = frame.substitute(arguments[0]);
    let Some(chance) = read_chance(written_in.file, chance)? else {
        return Err(misuse(arguments[0].span, "p must be from 0 to 1"));
    };
    Ok(RandomTime::new(chance, distribution))
}

fn is_chance(frame: Frame, value: Value) -> bool {
    let (Frame { file, .. }, value) = frame.substitute(value);
    matches!(value.kind, ValueKind::Call(call) if file.name(file.tree.calls[call].name) == "chance")
}

fn read_distribution(frame: Frame, call: &Call) -> Result<Distribution, Diagnostic> {
    let file = frame.file;
    let name = file.name(call.name);
    let Some(form) = Distribution::FORMS.iter().find(|form| form.name == name) else {
        return Err(unknown_distribution(file, call.name));
    };
    let mut parameters = Vec::new();
    for &argument in call.arguments.iter().flatten() {
        let (Frame { file, .. }, argument) = frame.substitute(argument);
        if argument.kind != ValueKind::Number {
            let message = format!("the parameters of {} must be numbers", quoted(&name));
            return Err(Diagnostic::error(Code::BadValue, message)
                .at(file.at(argument.span), "not a number"));
        }
        parameters.push(read_number(file, argument.span)?);
    }
    Distribution::new(&name, &parameters).map_err(|rule| {
        not_a_distribution(file, call)
            .at(file.at(call.span), rule)
            .with_help(format!("write `{form}`"))
    })
}

fn not_a_distribution(file: &File, call: &Call) -> Diagnostic {
    let message = format!("{} is not a distribution", quoted(file.text(call.span)));
    Diagnostic::error(Code::BadValue, message)
}

fn unknown_distribution(file: &File, name: Span) -> Diagnostic {
    let message = format!(
        "there is no distribution called {}",
        quoted(file.name(name))
    );
    let forms = Distribution::FORMS.map(|form| format!("`{form}`"));
    Diagnostic::error(Code::BadValue, message)
        .at(file.at(name), "unknown distribution")
        .with_help(format!("you can use {}", listed(forms, "or")))
}
