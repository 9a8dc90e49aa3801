//! Compares two answers to one query, from the defender's side.

use std::cmp::Ordering;

use super::Both;
use crate::diagnostic::wording::with_unit;
use crate::domain::{Carrier, Datum, Preference, number};
use crate::engine::Estimate;
use crate::model::{ImpactValue, Model};
use crate::query::{Answer, Extent, Query, Shape, Value};

/// Answers have 12 digits, of which rounding may change the last.
const TOLERANCE: f64 = 2e-11;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Weaker,
    Stronger,
    Added,
    Removed,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Verdict::Weaker => "weaker",
            Verdict::Stronger => "stronger",
            Verdict::Added => "added",
            Verdict::Removed => "removed",
        }
    }
}

/// One number of an answer.
#[derive(Debug, Clone)]
pub(crate) struct Figure {
    pub query: String,
    /// Which it is, of an answer that has several: an impact, or a point of a curve.
    pub part: Option<String>,
    pub unit: Option<String>,
    pub value: Option<Value>,
    pub range: Option<Extent>,
    pub error: Option<f64>,
    /// Without a value, either there is no attack or nothing can stop one.
    pub has_no_attack: bool,
    preference: Preference,
    /// The order of its levels, if it is one.
    carrier: Carrier,
}

pub(crate) struct Change {
    pub figures: Both<Option<Figure>>,
    pub verdict: Verdict,
    /// Whether it comes about only once the planned defences are in place.
    pub is_planned: bool,
}

impl Change {
    fn new(old: Option<Figure>, new: Option<Figure>, verdict: Verdict) -> Change {
        Change {
            figures: Both { old, new },
            verdict,
            is_planned: false,
        }
    }

    /// Whether another change of the same query has the same numbers.
    pub(super) fn repeats(&self, other: &Change) -> bool {
        let numbers = |figure: &Option<Figure>| {
            let figure = figure.clone()?;
            Some((figure.part, figure.value, figure.range))
        };
        numbers(&self.figures.old) == numbers(&other.figures.old)
            && numbers(&self.figures.new) == numbers(&other.figures.new)
    }

    /// The figure that says what it is a change of.
    pub fn latest(&self) -> Option<&Figure> {
        self.figures.new.as_ref().or(self.figures.old.as_ref())
    }
}

pub(super) fn figures_of(model: &Model, answer: &Answer) -> Vec<Figure> {
    let column = answer.shape.columns().first();
    let attribute = column.and_then(|column| column.attribute);
    let blank = Figure {
        unit: column.and_then(|column| column.unit.clone()),
        error: answer.shape.error(),
        preference: answer.query.preference(model),
        carrier: attribute.map_or(Carrier::Number, |id| {
            model.attributes[id].domain.carrier.clone()
        }),
        ..Figure::blank(&answer.query.text)
    };
    let mut figures = Vec::new();
    if let Some(single) = answer.shape.single() {
        figures.push(Figure {
            value: single.row.value().cloned(),
            range: single.row.range.as_deref().cloned(),
            has_no_attack: single.has_no_attack(),
            ..blank.clone()
        });
    }
    if let Shape::Register { table, .. } = &answer.shape {
        for row in &table.rows {
            let impact = row.subject().map(|(_, impact)| &model.impacts[impact]);
            figures.push(Figure {
                part: impact.map(|impact| impact.name.clone()),
                unit: impact
                    .filter(|impact| impact.scale.is_none())
                    .and_then(|impact| impact.unit.clone()),
                value: row.value().cloned(),
                range: row.range.as_deref().cloned(),
                ..blank.clone()
            });
        }
    }
    if let Shape::Curve { curve, time_unit } = &answer.shape {
        for (part, quantile) in [("median", curve.median), ("p90", curve.ninetieth)] {
            figures.push(Figure {
                part: Some(part.to_owned()),
                unit: time_unit.clone(),
                value: Some(Value::Number(quantile.time)),
                error: quantile.error,
                preference: Preference::Low,
                ..blank.clone()
            });
        }
        figures.push(Figure {
            part: Some("eventually".to_owned()),
            value: Some(Value::Number(curve.eventually)),
            error: None,
            ..blank
        });
    }
    figures
}

/// The greatest rise and the greatest fall of the chance of being done by some time.
pub(super) fn gaps_between(
    query: &Query,
    model: &Model,
    chances: &[(f64, Both<Estimate>)],
) -> Vec<Change> {
    let attribute = query.attributes().first();
    let unit = attribute.and_then(|&attribute| model.attributes[attribute].unit.as_deref());
    let mut gaps: Vec<(f64, Change)> = Vec::new();
    for (time, estimates) in chances {
        let gap = (estimates.new.chance.value - estimates.old.chance.value).abs();
        let figures = estimates.as_ref().map(|estimate| {
            vec![Figure {
                part: Some(format!("by {}", with_unit(number::show(*time), unit))),
                value: Some(Value::number(estimate.chance.value)),
                error: estimate.error.map(number::rounded_up),
                ..Figure::blank(&query.text)
            }]
        });
        gaps.extend(compare(figures).into_iter().map(|change| (gap, change)));
    }
    gaps.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    let mut greatest: Vec<Change> = Vec::new();
    for (_, change) in gaps {
        if greatest.iter().all(|one| one.verdict != change.verdict) {
            greatest.push(change);
        }
    }
    greatest
}

/// What has changed. The parts of a total are left out where the total says the same.
pub(super) fn compare(figures: Both<Vec<Figure>>) -> Vec<Change> {
    let mut olds = figures.old;
    let mut changes = Vec::new();
    for new in figures.new {
        let position = olds.iter().position(|old| old.is_comparable_with(&new));
        let old = position.map(|position| olds.remove(position));
        let verdict = match old.as_ref().map(|old| new.danger_beside(old)) {
            None => Verdict::Added,
            Some(Ordering::Greater) => Verdict::Weaker,
            Some(Ordering::Less) => Verdict::Stronger,
            Some(Ordering::Equal) => continue,
        };
        changes.push(Change::new(old, Some(new), verdict));
    }
    for old in olds {
        changes.push(Change::new(Some(old), None, Verdict::Removed));
    }
    let is_total = |change: &Change| change.latest().is_some_and(|figure| figure.part.is_none());
    let totals: Vec<Verdict> = changes
        .iter()
        .filter(|change| is_total(change))
        .map(|change| change.verdict)
        .collect();
    changes.retain(|change| is_total(change) || !totals.contains(&change.verdict));
    changes
}

impl Figure {
    /// A number without a value yet, which suits the attacker if it is high.
    fn blank(query: &str) -> Figure {
        Figure {
            query: query.to_owned(),
            part: None,
            unit: None,
            value: None,
            range: None,
            error: None,
            has_no_attack: false,
            preference: Preference::High,
            carrier: Carrier::Number,
        }
    }

    pub(super) fn of_harm(model: &Model, harm: &ImpactValue) -> Figure {
        let impact = &model.impacts[harm.impact];
        let value = |size: Datum| Some(Value::of(impact.carrier(), size.number()?));
        Figure {
            part: Some(impact.name.clone()),
            unit: impact.unit.clone(),
            value: value(Datum::Number(harm.size)),
            range: harm.range.map(|range| Extent {
                low: value(range.low),
                high: value(range.high),
            }),
            carrier: impact.carrier().clone(),
            ..Figure::blank("impact")
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.ends() == [Some(&Value::Number(0.0)); 3]
    }

    /// In another unit, on another scale or with another direction, it is another figure.
    fn is_comparable_with(&self, new: &Figure) -> bool {
        let has_other_unit = self.unit.is_some() && new.unit.is_some() && self.unit != new.unit;
        let has_same_scale = match (&self.carrier, &new.carrier) {
            (Carrier::Levels(old), Carrier::Levels(new)) => new
                .iter()
                .filter(|level| old.contains(level))
                .eq(old.iter()),
            (Carrier::Levels(_), _) | (_, Carrier::Levels(_)) => false,
            _ => true,
        };
        self.part == new.part
            && self.preference == new.preference
            && !has_other_unit
            && has_same_scale
    }

    /// Its value, and the two ends of its range.
    fn ends(&self) -> [Option<&Value>; 3] {
        let value = self.value.as_ref();
        match &self.range {
            Some(range) => [value, range.low.as_ref(), range.high.as_ref()],
            None => [value; 3],
        }
    }

    /// A number that is higher the better a value suits the attacker. None for a level that this figure lacks.
    fn danger(&self, value: Option<&Value>) -> Option<f64> {
        let number = match value {
            None => return Some(f64::NEG_INFINITY),
            Some(Value::Number(number)) => *number,
            Some(Value::Bool(truth)) => f64::from(*truth),
            Some(Value::Level(level)) => self.carrier.level(level)?,
            Some(Value::Count(count)) => count.parse().ok()?,
        };
        Some(-self.preference.rank(number))
    }

    /// It is worse if its value or the worse end of its range is. The better end counts only if both stay as they are,
    /// so that an estimate can be narrowed.
    fn danger_beside(&self, old: &Figure) -> Ordering {
        if let (Some(Value::Count(new)), Some(Value::Count(old))) = (&self.value, &old.value) {
            return (new.len(), new).cmp(&(old.len(), old));
        }
        let dangers = |figure: &Figure| {
            if figure.value.is_none() && !figure.has_no_attack {
                return [f64::INFINITY; 3];
            }
            let [value, low, high] = figure
                .ends()
                .map(|value| self.danger(value).unwrap_or(f64::NAN));
            [value, low.max(high), low.min(high)]
        };
        let error = self.error.unwrap_or(0.0) + old.error.unwrap_or(0.0);
        let order = |new: f64, old: f64| {
            let margin = error + TOLERANCE * new.abs().min(old.abs());
            if new == old || (new - old).abs() <= margin && margin.is_finite() {
                return Ordering::Equal;
            }
            new.total_cmp(&old)
        };
        let (new, old) = (dangers(self), dangers(old));
        let [likely, worst, best] = [0, 1, 2].map(|end| order(new[end], old[end]));
        if worst.is_gt() {
            return worst;
        }
        likely.then(worst).then(best)
    }
}
