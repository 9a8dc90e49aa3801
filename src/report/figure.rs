//! The queries with one value, on which the summary rests.

use super::runner::{Outcome, QueryRunner};
use crate::diagnostic::Code;
use crate::domain::Carrier;
use crate::model::{AttributeId, Clauses, NodeId};
use crate::query::{Answer, Query, Witness};

/// What a figure measures, and by which attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The attribute's metric. For a duration, that is the chance of success over time.
    Metric(AttributeId),
    /// The chance that some attack succeeds.
    Chance(AttributeId),
    ExpectedLoss(AttributeId),
    /// Under a matrix.
    HighestRisk(AttributeId),
}

impl Measure {
    pub fn attribute(self) -> AttributeId {
        let (Measure::Metric(attribute)
        | Measure::Chance(attribute)
        | Measure::ExpectedLoss(attribute)
        | Measure::HighestRisk(attribute)) = self;
        attribute
    }

    /// Whether differences between its values can be compared with each other.
    pub fn is_additive(self) -> bool {
        matches!(self, Measure::Chance(_) | Measure::ExpectedLoss(_))
    }
}

pub(crate) struct Figure {
    pub measure: Measure,
    /// Without a goal or the base clauses.
    pub query: Query,
    pub outcome: Outcome,
}

impl Figure {
    pub(super) fn ask(
        runner: QueryRunner,
        measure: Measure,
        query: Query,
        goal: Option<NodeId>,
    ) -> Figure {
        let outcome = runner.ask(&query, goal);
        Figure {
            measure,
            query,
            outcome,
        }
    }

    /// The same figure under the runner's clauses.
    pub(super) fn ask_again(&self, runner: QueryRunner, goal: Option<NodeId>) -> Figure {
        Figure::ask(runner, self.measure, self.query.clone(), goal)
    }

    pub fn answer(&self) -> Option<&Answer> {
        self.outcome.as_ref().ok()
    }

    pub fn is_chance(&self) -> bool {
        matches!(self.measure, Measure::Chance(_))
    }

    pub fn has_reached_limit(&self) -> bool {
        self.outcome
            .as_ref()
            .is_err_and(|failed| failed.diagnostic.kind() == Code::Limit)
    }
}

/// The metrics of a goal, and then its chances of success. The metric of `leading` comes first.
pub(super) fn figures(
    runner: QueryRunner,
    goal: NodeId,
    leading: Option<AttributeId>,
) -> Vec<Figure> {
    let model = runner.model;
    let metric = |attribute: AttributeId| {
        let query = Query::standard(model, attribute, Clauses::default());
        Figure::ask(runner, Measure::Metric(attribute), query, Some(goal))
    };
    let mut attributes = model.headline_attributes();
    attributes.sort_by_key(|&attribute| {
        let is_duration = model.attributes[attribute].domain.carrier == Carrier::Duration;
        (Some(attribute) != leading, is_duration)
    });
    let mut figures: Vec<Figure> = attributes.into_iter().map(metric).collect();
    for query in Query::probabilities(model) {
        let measure = Measure::Chance(query.attributes()[0]);
        figures.push(Figure::ask(runner, measure, query, Some(goal)));
    }
    // The report can show an attack even if no attribute gives one.
    let mut singles = figures
        .iter()
        .filter_map(|figure| figure.answer()?.shape.single());
    let ranks_attacks = singles.any(|single| matches!(single.row.witness, Witness::Attack(_)));
    if !ranks_attacks && !model.has_no_metrics() {
        figures.extend(model.built_in_steps().map(metric));
    }
    figures
}
