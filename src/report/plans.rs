//! The best choice of defences for each budget.

use super::figure::{Figure, Measure};
use super::goal::GoalFindings;
use super::risk::Register;
use super::runner::{Outcome, QueryRunner};
use crate::model::{AttributeId, Kind, NodeId};
use crate::query::{Query, Row, Value, Witness};

/// Without a register, this many of the worst goals get a plan of their own.
const MOST_PLANS: usize = 10;

/// The answer of `harden` for one price and one aim.
pub(crate) struct Plan {
    /// None if it is about the risk of all goals.
    pub goal: Option<NodeId>,
    /// What the defences are to lower.
    pub aim: Measure,
    pub(super) aim_query: Query,
    pub price: AttributeId,
    pub outcome: Outcome,
}

/// A row of a plan.
#[derive(Clone)]
pub(crate) struct Choice {
    pub price: f64,
    pub defences: Vec<NodeId>,
    /// None if no attack is left while the defences work.
    pub remaining: Option<Value>,
    /// Under a matrix, all risks, highest first.
    pub risks: Option<Vec<f64>>,
}

impl Choice {
    fn of(row: &Row) -> Option<Choice> {
        let Witness::Purchase(bought) = &row.witness else {
            return None;
        };
        Some(Choice {
            price: row.number()?,
            defences: bought.defences.clone(),
            remaining: row.values.get(1)?.clone(),
            risks: bought.risks.clone(),
        })
    }

    /// What remains of a chance or a risk.
    pub fn left(&self) -> f64 {
        match self.remaining {
            Some(Value::Number(left)) => left,
            _ => 0.0,
        }
    }
}

impl Plan {
    /// Cheapest first.
    pub fn choices(&self) -> Vec<Choice> {
        let rows = self.outcome.iter().flat_map(|answer| answer.shape.rows());
        rows.filter_map(Choice::of).collect()
    }
}

/// The plans choose among the planned defences. If none is planned, they choose among those in place.
pub(super) fn plans(
    runner: QueryRunner,
    registers: &[Register],
    worst_first: &[&GoalFindings],
) -> Vec<Plan> {
    let model = runner.model;
    let mut aims: Vec<(&Figure, Option<NodeId>)> = registers
        .iter()
        .map(|register| (&register.figure, None))
        .collect();
    if registers.is_empty() {
        for goal in worst_first.iter().take(MOST_PLANS) {
            let is_usable =
                |figure: &&Figure| figure.outcome.is_ok() && !figure.query.is_about_duration();
            let aim = goal
                .chance()
                .into_iter()
                .chain(&goal.figures)
                .find(is_usable);
            aims.extend(aim.map(|aim| (aim, Some(goal.node))));
        }
    }
    let is_on_offer = |node: NodeId| {
        model.kind(node) == Kind::Defence && (model.is_planned(node) || model.planned.is_empty())
    };
    let mut plans = Vec::new();
    for (price, declared) in model.declared_attributes() {
        if !model.is_defenders(price) || !declared.values.iter().any(|&(node, _)| is_on_offer(node))
        {
            continue;
        }
        for &(aim, goal) in &aims {
            plans.push(Plan {
                goal,
                aim: aim.measure,
                aim_query: aim.query.clone(),
                price,
                outcome: runner.ask_text(
                    &format!("harden({}, {})", aim.query.text, declared.name),
                    goal,
                ),
            });
        }
    }
    plans
}
