//! Which steps to block so that a goal has no attack.

use super::goal::GoalFindings;
use super::runner::QueryRunner;
use crate::model::{Kind, NodeId};

pub(crate) struct Blocking {
    pub goal: NodeId,
    pub steps: Vec<NodeId>,
    /// Whether an attack gets past the blocked steps if defences fail.
    pub needs_defences: bool,
    pub optimality: Optimality,
}

/// In which sense no other choice of steps is better.
#[derive(Clone, Copy)]
pub(crate) enum Optimality {
    Fewest,
    /// At the likely prices. A step without a price cannot be chosen.
    Cheapest {
        has_ranges: bool,
        are_all_priced: bool,
    },
    /// An attacker with the profile's limits may be stopped with less.
    Unknown,
}

impl Blocking {
    /// None if there is nothing to block, or if the steps are not known.
    pub(super) fn of(runner: QueryRunner, goal: &GoalFindings) -> Option<Blocking> {
        let QueryRunner {
            model,
            base_clauses,
            ..
        } = runner;
        let cut = goal.cut.as_ref()?.as_ref().ok()?;
        let mut steps = cut.shape.single()?.row.witness.nodes().to_vec();
        if steps.is_empty() || goal.reach.is_closed() {
            return None;
        }
        steps.sort_unstable();
        let below = model.below(goal.node);
        let holds = model.truth(&below, base_clauses, |leaf| match model.kind(leaf) {
            Kind::Step => steps.binary_search(&leaf).is_err(),
            _ => !base_clauses.ways_to_fail(model, leaf).is_empty(),
        });
        let price = cut.query.attributes()[0];
        let optimality = if !base_clauses.limits.is_empty() {
            Optimality::Unknown
        } else if Some(price) == model.built_in_steps() {
            Optimality::Fewest
        } else {
            let mut all_steps = below.iter().filter(|&&node| model.kind(node) == Kind::Step);
            Optimality::Cheapest {
                has_ranges: cut.query.has_ranges(model),
                are_all_priced: all_steps
                    .all(|&step| base_clauses.value(model, price, step).is_some()),
            }
        };
        Some(Blocking {
            goal: goal.node,
            steps,
            needs_defences: holds[goal.node],
            optimality,
        })
    }
}
