//! The words for a figure: its title, its value with its range, and why it may have none.

use super::document::Text;
use crate::diagnostic::wording::{counted, with_unit};
use crate::domain::Datum;
use crate::model::{Attribute, Clauses, Model, NodeId};
use crate::query::Digits;
use crate::query::{Answer, Column, Failed};
use crate::render::rounded::{self, spaced};
use crate::report::{Figure, Measure};

/// In plain words, such as "cheapest attack".
pub(super) fn title(model: &Model, measure: Measure) -> String {
    let attribute = &model.attributes[measure.attribute()];
    match measure {
        Measure::Metric(_) => metric_title(attribute),
        Measure::Chance(_) => with_attribute("chance that some attack succeeds", attribute),
        Measure::ExpectedLoss(_) => "expected loss".to_owned(),
        Measure::HighestRisk(_) => "highest risk".to_owned(),
    }
}

fn metric_title(attribute: &Attribute) -> String {
    let title = match attribute.domain.name.as_str() {
        _ if attribute.is_built_in => "shortest attack",
        "min_cost" => "cheapest attack",
        "min_time" | "min_time_sequential" => "fastest attack",
        "max_probability" => "likeliest attack",
        "min_skill" => "least demanding attack",
        "max_damage" => "most damaging attack",
        "duration" => return "chance of success over time".to_owned(),
        _ if attribute.domain.properties.preference.is_none() => return spaced(&attribute.name),
        _ => return format!("best attack by {}", spaced(&attribute.name)),
    };
    with_attribute(title, attribute)
}

/// Names the attribute, unless its name is the usual one.
fn with_attribute(title: &str, attribute: &Attribute) -> String {
    match attribute.name.as_str() {
        "cost" | "time" | "prob" | "probability" | "steps" | "skill" | "damage" => title.to_owned(),
        name => format!("{title} by {}", spaced(name)),
    }
}

/// An answer with its range.
pub(super) fn value(model: &Model, answer: &Answer) -> Text {
    let single = answer.shape.single();
    if let Some(attack) = answer.attack()
        && single.is_some_and(|single| single.column.attribute == model.built_in_steps())
    {
        return Text::default().strong(counted(attack.steps.len(), "step"));
    }
    let range = match single {
        _ if answer.hides_range() => Some("at the likely values".to_owned()),
        Some(single) => rounded::range(&single.row, &single.column),
        None => None,
    };
    Text::default()
        .strong(rounded::figure(&answer.shape))
        .bracketed(range)
}

/// Its answer, or else the estimate that was made at a limit, or else "not known".
pub(super) fn value_or_estimate(model: &Model, figure: &Figure) -> Text {
    let failed = match &figure.outcome {
        Ok(answer) => return value(model, answer),
        Err(failed) => failed,
    };
    let best = failed.best_so_far.as_deref();
    let (Some(estimate), Some(error)) = (
        best.and_then(|best| best.row.number()),
        best.and_then(|best| best.error),
    ) else {
        return Text::default().strong("not known");
    };
    let column = match figure.measure {
        Measure::ExpectedLoss(_) => Column {
            unit: model.impacts.iter().find_map(|impact| impact.unit.clone()),
            ..Column::plain("risk")
        },
        _ => Column::of(model, figure.measure.attribute()),
    };
    let estimate = Digits::REPORT.estimate(estimate, error, column.is_chance);
    let remark = if figure.query.has_ranges(model) {
        "an estimate at the likely values"
    } else {
        "an estimate"
    };
    Text::default()
        .strong(with_unit(estimate, column.unit.as_deref()))
        .bracketed(Some(remark))
}

/// With the diagnostic's notes, which say what was found before a limit.
pub(super) fn why_not(failed: &Failed) -> Text {
    let mut clauses = vec![failed.diagnostic.message()];
    clauses.extend(failed.diagnostic.notes().iter().map(String::as_str));
    Text::of_remark(&clauses.join("; "))
}

/// Its caveats, and its warning.
pub(super) fn remarks_on(answer: &Answer) -> Vec<String> {
    let mut remarks = answer.caveats.clone();
    remarks.extend(
        answer
            .warning
            .as_ref()
            .map(|warning| warning.message().to_owned()),
    );
    remarks
}

/// Such as "a chance of only 5% of working", for a defence that may fail.
pub(super) fn chance_of_working(
    model: &Model,
    base_clauses: &Clauses,
    defence: NodeId,
) -> Option<String> {
    let ways = base_clauses.ways_to_fail(model, defence);
    let &(attribute, lowest): &(_, Datum) = ways.first()?;
    let chance = Digits::REPORT.chance(lowest.chance()?.yes);
    Some(match base_clauses.range(model, attribute, defence) {
        Some(_) => format!("its chance of working may be as low as {chance}"),
        None => format!("its chance of working is {chance}"),
    })
}
