//! The tables of attacks and of steps that a report has for each goal.

use super::figure::Measure;
use super::goal::GoalFindings;
use super::runner::{Outcome, QueryRunner};
use crate::model::AttributeId;
use crate::query::{Row, Value};

const TOP_ATTACKS: usize = 10;
const MOST_TRADE_OFFS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Topic {
    TopAttacks(AttributeId),
    TradeOff(AttributeId, AttributeId),
    /// The best attack that is left when each step is blocked.
    Importance(AttributeId),
    /// How much the chance of success depends on each step.
    Birnbaum(AttributeId),
    /// How many attacks need each step.
    Chokepoints,
}

pub(crate) struct Listing {
    pub topic: Topic,
    pub outcome: Outcome,
    /// The rows of the answer, without the steps whose blocking gains nothing.
    pub rows: Vec<Row>,
}

pub(super) fn listings(runner: QueryRunner, goal: &GoalFindings) -> Vec<Listing> {
    let Some((leading, best)) = goal.leading() else {
        return Vec::new();
    };
    let first = leading.measure.attribute();
    let attributes = || {
        goal.best_attacks()
            .map(|(figure, _)| figure.measure.attribute())
    };
    let mut topics: Vec<Topic> = attributes().map(Topic::TopAttacks).collect();
    for other in attributes().skip(1).take(MOST_TRADE_OFFS) {
        topics.push(Topic::TradeOff(first, other));
    }
    topics.push(Topic::Importance(first));
    if let Some(Measure::Chance(attribute)) = goal.chance().map(|chance| chance.measure) {
        topics.push(Topic::Birnbaum(attribute));
    }
    // Chokepoints are as hard to find as the number of attacks.
    if goal.count.is_ok() {
        topics.push(Topic::Chokepoints);
    }

    let name = |attribute: AttributeId| &runner.model.attributes[attribute].name;
    let mut listings = Vec::new();
    for topic in topics {
        let query = match topic {
            Topic::TopAttacks(by) => format!("top({TOP_ATTACKS}, {})", name(by)),
            Topic::TradeOff(x, y) => format!("pareto({}, {})", name(x), name(y)),
            Topic::Importance(by) => format!("importance({})", name(by)),
            Topic::Birnbaum(by) => format!("birnbaum({})", name(by)),
            Topic::Chokepoints => "chokepoints()".to_owned(),
        };
        let outcome = runner.ask_text(&query, Some(goal.node));
        let mut rows = outcome
            .as_ref()
            .map_or(Vec::new(), |answer| answer.shape.rows().to_vec());
        rows.retain(|row| match topic {
            Topic::TopAttacks(_) | Topic::TradeOff(..) => true,
            Topic::Importance(_) => row.value() != best.value(),
            Topic::Birnbaum(_) => row.number() != Some(0.0),
            Topic::Chokepoints => row.value() != Some(&Value::Count("0".to_owned())),
        });
        listings.push(Listing {
            topic,
            outcome,
            rows,
        });
    }
    listings
}
