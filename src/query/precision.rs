//! Warns if floating-point underflow or overflow may have changed an answer.

use super::question::{Form, Scope};
use super::scenario::Scenario;
use super::shape::Shape;
use super::value::Value;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::AttributeId;

pub(super) fn precision_warning(
    scenario: &Scenario,
    form: &Form,
    shape: &Shape,
) -> Option<Diagnostic> {
    let is_affected = scenario.record.has_overflowed.get()
        || metric_has_left_range(scenario, form, shape)
        || chance_has_underflowed(form, shape);
    if !is_affected {
        return None;
    }
    let warning = Diagnostic::warning(
        Code::Precision,
        "a number in this answer is too small or too large to represent",
    )
    .at(
        scenario.place.clone(),
        "its values, or the order of its attacks, may be wrong",
    )
    .with_note("numbers go from about 1e-308 to 1e308")
    .with_help("use a larger or smaller unit, or ask about a part of the model with `of NODE`");
    Some(warning)
}

/// Where a further step never helps, a value that has left the range stays outside it. So it can only matter if the
/// answer or a limit is out there too.
fn metric_has_left_range(scenario: &Scenario, form: &Form, shape: &Shape) -> bool {
    for metric in scenario.record.metrics.borrow().iter() {
        if !metric.has_left_range() {
            continue;
        }
        let limits = scenario.clauses.limits.iter().map(|limit| limit.bound);
        // A formula may bring such a value back into the range.
        let is_derived =
            |&attribute: &AttributeId| scenario.model.attributes[attribute].derivation.is_some();
        let limited = scenario.clauses.limits.iter().map(|limit| &limit.attribute);
        if form.attributes.iter().chain(limited).any(is_derived)
            || !metric.properties().is_absorbing
            || numbers(shape).chain(limits).any(|value| !value.is_normal())
        {
            return true;
        }
    }
    false
}

/// A probability that underflows becomes tiny, and not 0. An estimate has an error that covers it.
fn chance_has_underflowed(form: &Form, shape: &Shape) -> bool {
    let is_chance = form.scope == Scope::RandomTimes || form.defences.weighed_by().is_some();
    is_chance && shape.error().is_none() && numbers(shape).any(f64::is_subnormal)
}

fn numbers(shape: &Shape) -> impl Iterator<Item = f64> {
    let values = shape.rows().iter().flat_map(|row| &row.values);
    values.filter_map(|value| match value {
        Some(Value::Number(number)) => Some(*number),
        _ => None,
    })
}
