//! Says when an answer takes a defence as sure that may fail by another attribute.

use super::answer::Answer;
use super::question::{Defences, Outline};
use super::scenario::Scenario;
use crate::diagnostic::wording::listed;
use crate::engine::{Decomposition, Var};
use crate::model::NodeId;
use crate::syntax::ast::Fixing;

/// The most nodes that a diagram may take for the sake of this note.
const ALLOWANCE: usize = 1 << 16;

/// A defence that the query takes as sure.
struct FallibleDefence {
    defence: NodeId,
    /// With a value by which it may fail.
    mention: String,
}

/// Notes those defences in the answer, unless it is known not to depend on them.
pub(super) fn note_fallible_defences(scenario: &Scenario, answer: &mut Answer) {
    let doubts = if matches!(answer.query.form.defences, Defences::Chosen(_)) {
        // The planned defences are absent from the scenario, but `harden` may buy them.
        let Scenario {
            model,
            clauses,
            place,
            ..
        } = *scenario;
        let mut planned = model.planned.clone();
        planned.retain(|&defence| clauses.written_fixing(defence).is_none());
        let bought = clauses.with_fixed(model, &planned, Fixing::With, place);
        relevant_doubts(&scenario.variant(scenario.goal, &bought), answer)
    } else {
        relevant_doubts(scenario, answer)
    };
    let verbs = match doubts.len() {
        0 => return,
        1 => "always works, although it may fail",
        _ => "always work, although they may fail",
    };
    for doubt in &doubts {
        if !answer.assumed_to_work.contains(&doubt.defence) {
            answer.assumed_to_work.push(doubt.defence);
        }
    }
    let defences = listed(doubts.into_iter().map(|doubt| doubt.mention), "and");
    answer.add_caveat(format!("this assumes that {defences} {verbs}"));
}

fn relevant_doubts(scenario: &Scenario, answer: &Answer) -> Vec<FallibleDefence> {
    let treatment = answer.query.form.defences;
    let mut doubts: Vec<FallibleDefence> = scenario
        .defences()
        .filter_map(|defence| doubt(scenario, treatment, defence))
        .collect();
    if doubts.is_empty() {
        return doubts;
    }
    let decomposition = plan_with_failures(scenario, treatment, &doubts);
    if let Ok(mut relevant) = scenario.engine.relevant_inputs(&decomposition, ALLOWANCE) {
        relevant.sort_unstable();
        doubts.retain(|doubt| relevant.binary_search(&Var::from(doubt.defence)).is_ok());
    }
    if !doubts.is_empty() && is_same_without(scenario, &doubts, &decomposition, answer) {
        doubts.clear();
    }
    doubts
}

fn doubt(scenario: &Scenario, treatment: Defences, defence: NodeId) -> Option<FallibleDefence> {
    let model = scenario.model;
    if let Some(attribute) = treatment.weighed_by()
        && scenario.value(attribute, defence).is_some()
    {
        return None;
    }
    if scenario.is_fallible(defence) {
        return None;
    }
    let ways = scenario.clauses.ways_to_fail(model, defence);
    // The range of the answer already shows what the range of its own attribute does.
    let &(attribute, lowest) = ways.iter().find(|(attribute, _)| {
        !scenario.attributes.contains(attribute) || matches!(treatment, Defences::Chosen(_))
    })?;
    let declared = &model.attributes[attribute];
    let value = match scenario.value(attribute, defence) {
        Some(likely) if scenario.clauses.may_fail(model, attribute, defence) => {
            declared.show(likely)
        }
        _ => format!("{} at worst", declared.show(lowest)),
    };
    Some(FallibleDefence {
        defence,
        mention: format!("{} ({} = {value})", model.mention(defence), declared.name),
    })
}

/// A decomposition in which the doubtful defences may be absent too.
fn plan_with_failures(
    scenario: &Scenario,
    treatment: Defences,
    doubts: &[FallibleDefence],
) -> Decomposition {
    let mut is_sure = scenario.model.per_node(false);
    if !matches!(treatment, Defences::Chosen(_)) {
        for defence in scenario.defences() {
            is_sure[defence] = !scenario.is_fallible(defence);
        }
    }
    for doubt in doubts {
        is_sure[doubt.defence] = false;
    }
    Decomposition::of(
        &scenario
            .open
            .assign(|var| is_sure[var.node()].then_some(false)),
    )
}

/// Whether it is quick to show that the answer stays as it is when any of these defences fail.
fn is_same_without(
    scenario: &Scenario,
    doubts: &[FallibleDefence],
    decomposition: &Decomposition,
    answer: &Answer,
) -> bool {
    // Only an answer that moves one way as defences fail is settled by having them all fail.
    let is_monotone = matches!(
        answer.query.form.outline,
        Outline::Value {
            is_monotone: true,
            ..
        }
    );
    if !is_monotone || !scenario.clauses.limits.is_empty() {
        return false;
    }
    if !scenario
        .engine
        .can_compile(decomposition, Some(ALLOWANCE))
        .unwrap_or(false)
    {
        return false;
    }
    let defences: Vec<NodeId> = doubts.iter().map(|doubt| doubt.defence).collect();
    let failed =
        scenario
            .clauses
            .with_fixed(scenario.model, &defences, Fixing::Without, scenario.place);
    let query = answer.query.with_clauses(failed);
    let Ok(without) = query.scenario(scenario.engine.clone(), scenario.settings, scenario.model)
    else {
        return false;
    };
    let Ok(other) = query.run(&without) else {
        return false;
    };
    other.value() == answer.value() && other.attack().is_some() == answer.attack().is_some()
}
