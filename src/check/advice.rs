//! Improves the help of a syntax error with facts from the model, such as the unit of an attribute.

use super::units::{is_same_unit, seconds_in};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, SyntaxHint};
use crate::domain::Carrier;
use crate::model::{Attribute, Model};
use crate::syntax::literal;

/// `diagnostic`, with a better help if `model` allows one.
pub(crate) fn advise(model: &Model, diagnostic: Diagnostic) -> Diagnostic {
    let help = diagnostic.hint().and_then(|hint| help_for(model, hint));
    match help {
        Some(help) => diagnostic.with_help(help),
        None => diagnostic,
    }
}

/// [`advise`] for each of the errors in a query or an entry.
pub(crate) fn advise_all(model: &Model, diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics
        .into_iter()
        .map(|diagnostic| advise(model, diagnostic))
        .collect()
}

fn help_for(model: &Model, hint: &SyntaxHint) -> Option<String> {
    match hint {
        SyntaxHint::Unit {
            attribute,
            number,
            unit,
        } => {
            let name = literal::name(attribute.as_deref()?);
            let attribute = &model.attributes[model.attribute(&name)?];
            Some(on_unit(attribute, number.as_deref(), unit))
        }
        SyntaxHint::Moment { number, unit } => on_moment(model, number, unit),
        SyntaxHint::Label(label) => on_label(model, label),
        SyntaxHint::BareArguments { name, arguments } => on_arguments(model, name, arguments),
    }
}

fn on_unit(attribute: &Attribute, number: Option<&str>, written_unit: &str) -> String {
    let name = quoted(&attribute.name);
    let amount = match number {
        Some(number) => quoted(format!("{number} {written_unit}")),
        None => "the amount".to_owned(),
    };
    let Some(unit) = &attribute.unit else {
        return format!(
            "{name} has no `unit`: convert {amount} to the unit of its other values, and write only the number"
        );
    };
    let counted_in = format!("{name} is measured in {}", quoted(unit));
    if is_same_unit(written_unit, unit) {
        let written_unit = quoted(written_unit);
        return format!("{counted_in} already, so leave out {written_unit}");
    }
    if let Some(number) = number
        && let Some(converted) = convert_time(number, written_unit, unit)
    {
        return format!("{counted_in}: for {amount} of clock time, write `{converted}`");
    }
    format!(
        "{counted_in}, and atl does not convert units: convert {amount} to that unit, and write only the number"
    )
}

/// `at` is in the unit of whichever duration is asked about, so they must all agree.
fn on_moment(model: &Model, number: &str, written_unit: &str) -> Option<String> {
    let mut durations = model
        .attributes
        .iter()
        .filter(|attribute| attribute.domain.carrier == Carrier::Duration);
    let first = durations.next()?;
    if durations.any(|other| other.unit != first.unit) {
        return None;
    }
    Some(on_unit(first, Some(number), written_unit))
}

fn convert_time(number: &str, from: &str, to: &str) -> Option<String> {
    let converted = literal::number(number)? * seconds_in(from)? / seconds_in(to)?;
    if !converted.is_finite() {
        return None;
    }
    Some(literal::write_number(converted))
}

fn on_label(model: &Model, label: &str) -> Option<String> {
    let mut names = Vec::new();
    for node in model.ids() {
        let Some(name) = model.name(node) else {
            continue;
        };
        if name == label || model.label(node).is_some_and(|own| own == label) {
            names.push(quoted(name));
        }
    }
    for profile in &model.profiles {
        if profile.name == label || profile.label.as_deref() == Some(label) {
            names.push(quoted(&profile.name));
        }
    }
    if names.is_empty() {
        return None;
    }
    let choice = listed(names, "or");
    Some(format!("write the name without quotes: {choice}"))
}

fn on_arguments(model: &Model, name: &str, arguments: &[String]) -> Option<String> {
    if model.attribute(name).is_some() {
        return None;
    }
    let call = quoted(format!("{name}({})", arguments.join(", ")));
    Some(format!("put the arguments in parentheses, as in {call}"))
}
