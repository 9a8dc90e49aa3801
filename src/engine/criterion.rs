//! The criteria that rank attacks, and the limits that `where` puts on them.

use std::sync::Arc;

use super::{Metric, Var};
use crate::domain::{Domain, Formula, Linear, Preference, Properties, number};
use crate::syntax::ast::Comparison;

/// One metric, or a monotone formula over several metrics, which are called its parts.
#[derive(Debug, Clone)]
pub(crate) struct Criterion {
    pub domain: Arc<Domain>,
    /// At least one.
    pub parts: Vec<Metric>,
    formula: Option<Arc<Formula>>,
}

impl From<Metric> for Criterion {
    fn from(metric: Metric) -> Criterion {
        Criterion {
            domain: metric.domain.clone(),
            parts: vec![metric],
            formula: None,
        }
    }
}

impl Criterion {
    pub fn derived(domain: Arc<Domain>, parts: Vec<Metric>, formula: Arc<Formula>) -> Criterion {
        Criterion {
            domain,
            parts,
            formula: Some(formula),
        }
    }

    /// The single metric, unless the criterion is derived.
    pub fn metric(&self) -> Option<&Metric> {
        if self.formula.is_some() {
            None
        } else {
            self.parts.first()
        }
    }

    pub(super) fn linear(&self) -> Option<Linear> {
        match &self.formula {
            Some(formula) => formula.linear(self.parts.len()),
            None => Some(Linear::part(0, 1)),
        }
    }

    /// Applies the formula to the values of the parts.
    #[inline]
    pub fn combine(&self, parts: &[f64]) -> f64 {
        match &self.formula {
            Some(formula) => formula.evaluate(parts),
            None => parts[0],
        }
    }

    /// Like [`Self::combine`], but returns `None` if `value_of` does for some part.
    pub fn evaluate(&self, value_of: impl Fn(&Metric) -> Option<f64>) -> Option<f64> {
        if let Some(metric) = self.metric() {
            return value_of(metric);
        }
        let parts: Option<Vec<f64>> = self.parts.iter().map(value_of).collect();
        Some(self.combine(&parts?))
    }

    /// The value of the empty attack.
    pub fn neutral(&self) -> Option<f64> {
        self.evaluate(|part| part.properties().neutral)
    }

    /// Maps a value to a number that is lower when it is better for the attacker.
    #[inline]
    pub fn rank(&self, value: f64) -> f64 {
        self.domain
            .properties
            .preference
            .unwrap_or(Preference::Low)
            .rank(value)
    }

    pub fn all_parts(&self, holds: impl Fn(&Properties) -> bool) -> bool {
        self.parts.iter().all(|part| holds(part.properties()))
    }

    pub fn is_searchable(&self) -> bool {
        self.all_parts(Properties::is_searchable)
    }

    pub fn is_ordered(&self) -> bool {
        !self.all_parts(|part| !part.is_ordered)
    }

    pub fn is_same_as(&self, other: &Criterion) -> bool {
        Arc::ptr_eq(&self.domain, &other.domain)
            && self
                .parts
                .iter()
                .zip(&other.parts)
                .all(|(own, other)| own.is_same_as(other))
    }

    /// Gives a step another value for the part at this position.
    pub fn revalue(&mut self, part: usize, step: Var, value: f64) {
        self.parts[part].revalue(step, value);
    }
}

/// One limit of a `where` clause.
#[derive(Debug, Clone)]
pub(crate) struct Bound {
    pub criterion: Criterion,
    pub comparison: Comparison,
    /// On a scale, the rank of a level.
    pub value: f64,
}

impl Bound {
    /// A limit that accepts only values that are better for the attacker than `value`.
    pub(super) fn better_than(criterion: Criterion, value: f64) -> Bound {
        let comparison = match criterion.domain.shown_preference() {
            Some(Preference::High) => Comparison::Greater,
            _ => Comparison::Less,
        };
        Bound {
            criterion,
            comparison,
            value,
        }
    }

    pub fn accepts(&self, value: f64) -> bool {
        let shown = self.criterion.domain.banded(value);
        self.comparison.accepts(number::compare(shown, self.value))
    }

    /// Whether it accepts every value that is better for the attacker than an accepted one, as `cost <= 10` does.
    pub fn is_ceiling(&self) -> bool {
        match self.criterion.domain.shown_preference() {
            Some(Preference::Low) => {
                matches!(self.comparison, Comparison::Less | Comparison::AtMost)
            }
            Some(Preference::High) => {
                matches!(self.comparison, Comparison::Greater | Comparison::AtLeast)
            }
            None => false,
        }
    }

    /// Whether adding a step can never make a rejected attack acceptable.
    pub fn is_budget(&self) -> bool {
        self.is_ceiling() && self.criterion.is_searchable()
    }

    /// A rank at which partial attacks can be pruned, because neither they nor any extension is accepted.
    pub(super) fn cutoff(&self) -> Option<f64> {
        let limits_from_above = self.is_ceiling() || self.comparison == Comparison::Same;
        if !limits_from_above || !self.criterion.is_searchable() {
            return None;
        }
        if self.criterion.domain.banding().is_some() {
            return self.cutoff_on_scale();
        }
        let rank = self.criterion.rank(self.value);
        if matches!(self.comparison, Comparison::Less | Comparison::Greater) {
            return Some(rank);
        }
        past_tolerance(rank)
    }

    /// Where the worst accepted level ends. A level reaches from its points up to those of the next.
    fn cutoff_on_scale(&self) -> Option<f64> {
        let points = &self.criterion.domain.banding()?.0;
        let accepted = points
            .iter()
            .copied()
            .filter(|&points| self.accepts(points));
        if self.criterion.domain.properties.preference == Some(Preference::High) {
            let start = accepted.reduce(f64::min)?;
            let has_worse = points.iter().any(|&other| other < start);
            return if has_worse {
                past_tolerance(-start)
            } else {
                None
            };
        }
        let start = accepted.reduce(f64::max)?;
        points
            .iter()
            .copied()
            .filter(|&other| other > start)
            .reduce(f64::min)
    }
}

fn past_tolerance(rank: f64) -> Option<f64> {
    let past = (rank + 2.0 * number::TOLERANCE * rank.abs()).next_up();
    past.is_finite().then_some(past)
}
