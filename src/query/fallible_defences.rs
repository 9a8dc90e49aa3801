//! Adds a caveat when an answer assumes that a defence always works, although another attribute says that it can fail.

use super::answer::Answer;
use super::question::{Defences, Outline};
use super::scenario::Scenario;
use crate::diagnostic::wording::listed;
use crate::engine::{Decomposition, Var};
use crate::model::NodeId;
use crate::syntax::ast::Fixing;

/// The node limit for a BDD that is built only for this caveat.
const NODE_LIMIT: usize = 1 << 16;

/// A defence that the query assumes to work.
struct FallibleDefence {
    defence: NodeId,
    /// Its name, with the value that says that it can fail.
    mention: String,
}

/// Notes those defences in the answer, unless it is known not to depend on them.
pub(super) fn note_fallible_defences(scenario: &Scenario, answer: &mut Answer) {
    let assumed = if matches!(answer.query.form.defences, Defences::Chosen(_)) {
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
        relevant_assumptions(&scenario.variant(scenario.goal, &bought), answer)
    } else {
        relevant_assumptions(scenario, answer)
    };
    let verbs = match assumed.len() {
        0 => return,
        1 => "always works, although it may fail",
        _ => "always work, although they may fail",
    };
    for fallible in &assumed {
        if !answer.assumed_to_work.contains(&fallible.defence) {
            answer.assumed_to_work.push(fallible.defence);
        }
    }
    let defences = listed(assumed.into_iter().map(|fallible| fallible.mention), "and");
    answer.add_caveat(format!("this assumes that {defences} {verbs}"));
}

fn relevant_assumptions(scenario: &Scenario, answer: &Answer) -> Vec<FallibleDefence> {
    let treatment = answer.query.form.defences;
    let mut assumed: Vec<FallibleDefence> = scenario
        .defences()
        .filter_map(|defence| as_fallible(scenario, treatment, defence))
        .collect();
    // A failure that is in no minimal attack can still open a faster route.
    if assumed.is_empty() || scenario.time_of_routes().is_some() {
        return assumed;
    }
    let decomposition = decomposition_with_failures(scenario, treatment, &assumed);
    if let Ok(mut relevant) = scenario.engine.relevant_inputs(&decomposition, NODE_LIMIT) {
        relevant.sort_unstable();
        assumed.retain(|fallible| relevant.binary_search(&Var::from(fallible.defence)).is_ok());
    }
    if !assumed.is_empty() && is_same_without(scenario, &assumed, &decomposition, answer) {
        assumed.clear();
    }
    assumed
}

fn as_fallible(
    scenario: &Scenario,
    treatment: Defences,
    defence: NodeId,
) -> Option<FallibleDefence> {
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
    // The answer's range already covers the range of the query's own attribute.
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

/// A decomposition in which the `assumed` defences can fail too.
fn decomposition_with_failures(
    scenario: &Scenario,
    treatment: Defences,
    assumed: &[FallibleDefence],
) -> Decomposition {
    let mut always_works = scenario.model.per_node(false);
    if !matches!(treatment, Defences::Chosen(_)) {
        for defence in scenario.defences() {
            always_works[defence] = !scenario.is_fallible(defence);
        }
    }
    for fallible in assumed {
        always_works[fallible.defence] = false;
    }
    Decomposition::of(
        &scenario
            .open
            .assign(|var| always_works[var.node()].then_some(false)),
    )
}

/// Whether it is quick to show that the answer stays as it is when any of these defences fail.
fn is_same_without(
    scenario: &Scenario,
    assumed: &[FallibleDefence],
    decomposition: &Decomposition,
    answer: &Answer,
) -> bool {
    // Letting them all fail at once proves something only if the answer is monotone in the failures.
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
        .can_compile(decomposition, Some(NODE_LIMIT))
        .unwrap_or(false)
    {
        return false;
    }
    let defences: Vec<NodeId> = assumed.iter().map(|fallible| fallible.defence).collect();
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
