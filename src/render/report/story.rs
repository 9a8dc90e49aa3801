//! An attack as a short story.

use super::context::GoalContext;
use super::document::Text;
use super::names::{AttackBranches, MOST_NAMED, enumerated};
use crate::diagnostic::wording::counted;
use crate::model::{Kind, NodeId, Route, Side};
use crate::query::Attack;

/// For each step, how many must be done one after another before it.
fn stages(attack: &Attack) -> Vec<usize> {
    let mut stages = vec![0; attack.steps.len()];
    let mut pairs = attack.precedences().to_vec();
    pairs.sort_by_key(|pair| pair.after);
    for pair in pairs {
        stages[pair.after] = stages[pair.after].max(stages[pair.before] + 1);
    }
    stages
}

/// Such as: *Phish a clerk* (Get in), then *Export the records*. It gets past *MFA*.
pub(super) fn story(goal: &GoalContext, attack: &Attack) -> Text {
    let model = goal.model;
    if attack.steps.is_empty() && attack.fails.is_empty() {
        return "it needs no step.".into();
    }
    let route = model.route(goal.node, goal.base_clauses, &attack.inputs());
    let way = AttackBranches::of(goal, &route);
    let mut steps: Vec<(usize, NodeId)> = stages(attack)
        .into_iter()
        .zip(attack.steps.iter().copied())
        .collect();
    steps.sort_by_key(|&(stage, _)| stage);
    steps.truncate(MOST_NAMED);

    let mut text = Text::from(if steps.is_empty() {
        "it needs no step"
    } else {
        ""
    });
    for (position, &(stage, step)) in steps.iter().enumerate() {
        text = text.label(way.step(step));
        let next = steps.get(position + 1);
        if next.is_none_or(|&(_, next)| way.branch(next) != way.branch(step)) {
            text = text.bracketed(way.branch(step));
        }
        if let Some(&(next_stage, _)) = next {
            let ends_stage = steps
                .get(position + 2)
                .is_none_or(|&(after, _)| after > next_stage);
            text = text.plain(match (next_stage > stage, ends_stage) {
                (true, _) => ", then ",
                (false, true) => " and ",
                (false, false) => ", ",
            });
        }
    }
    if attack.steps.len() > MOST_NAMED {
        text = text.plain(format!(
            ", and {}",
            counted(attack.steps.len() - MOST_NAMED, "more step")
        ));
    }
    text = text.plain(".");
    if !attack.fails.is_empty() {
        let verb = if attack.fails.len() == 1 {
            " fails."
        } else {
            " fail."
        };
        text = text
            .plain(" This works when ")
            .then(enumerated(model, &attack.fails, Text::label))
            .plain(verb);
    }
    let bypassed = bypassed(goal, &route);
    if !bypassed.is_empty() {
        text = text
            .plain(" It gets round ")
            .then(enumerated(model, &bypassed, Text::label))
            .plain(".");
    }
    text
}

/// The defences in place that an attack beats by steps of its own.
fn bypassed(goal: &GoalContext, route: &Route) -> Vec<NodeId> {
    let model = goal.model;
    let mut defences = Vec::new();
    for edge in &route.edges {
        if model.side(edge.gate) == Side::Defender && model.side(edge.member) == Side::Attacker {
            let is_in_place = |&&child: &&NodeId| {
                model.kind(child) == Kind::Defence && goal.base_clauses.has_in_place(model, child)
            };
            defences.extend(model.children(edge.gate).iter().filter(is_in_place));
        }
    }
    defences.sort_unstable();
    defences.dedup();
    defences
}
