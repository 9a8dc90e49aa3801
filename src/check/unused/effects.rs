//! Warns of effects that leave every step as it is.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::MOST_LABELS;
use crate::check::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Change, Datum, ValueRange};
use crate::model::{AttributeId, Effect, Model, NodeId};

struct Judged<'a> {
    attribute: AttributeId,
    effect: &'a Effect,
    changes_a_value: bool,
}

pub(super) fn warn(model: &Model, report: &mut Reporter) {
    if model.effects().next().is_none() {
        return;
    }
    // The opened file's steps that are below no goal have a warning of their own.
    let mut counts = model.per_node(model.goals.is_empty());
    for node in model
        .own_ids()
        .chain(model.members.post_order(model.goal_nodes()))
    {
        counts[node] = true;
    }
    let mut by_defence: BTreeMap<NodeId, Vec<Judged>> = BTreeMap::new();
    // An effect in a template is useful if it changes a value in any instance.
    let mut useful = FxHashSet::default();
    let as_written = |effect: &Effect| (model.blueprint(effect.defence), effect.place.span);
    for (attribute, declared) in model.attributes.iter_enumerated() {
        for (effect, changes_a_value) in declared
            .effects
            .iter()
            .zip(judge(model, attribute, &counts))
        {
            if changes_a_value {
                useful.insert(as_written(effect));
            }
            by_defence.entry(effect.defence).or_default().push(Judged {
                attribute,
                effect,
                changes_a_value,
            });
        }
    }
    for (defence, mut unused) in by_defence {
        let is_own = defence.index() < model.own_nodes;
        let is_all = unused.iter().all(|judged| !judged.changes_a_value);
        if !is_all {
            unused.retain(|judged| is_own && !useful.contains(&as_written(judged.effect)));
        }
        // A library has defences for steps that this model does not use.
        unused.retain(|judged| is_own || judged.effect.steps.iter().any(|&step| counts[step]));
        if !unused.is_empty()
            && report.is_first_at(unused.iter().map(|judged| judged.effect.place.clone()))
        {
            report
                .sink
                .warning(|| changes_nothing(model, &unused, is_all, &counts));
        }
    }
}

/// For each of an attribute's effects, whether it changes a step that `counts`: at some value in its range, under a
/// profile, or after another effect has set its value.
fn judge(model: &Model, id: AttributeId, counts: &IndexVec<NodeId, bool>) -> Vec<bool> {
    let attribute = &model.attributes[id];
    let mut in_profiles: FxHashMap<NodeId, Vec<Datum>> = FxHashMap::default();
    for set in model
        .profiles
        .iter()
        .flat_map(|profile| &profile.clauses.overrides)
    {
        if set.attribute == id {
            let range = set.range.unwrap_or(ValueRange::exactly(set.value));
            in_profiles
                .entry(set.node)
                .or_default()
                .extend(range.parts());
        }
    }
    let mut changes_a_value = vec![false; attribute.effects.len()];
    for &step in attribute
        .effects_by_step
        .keys()
        .filter(|&&step| counts[step])
    {
        let Some(range) = model.range(id, step) else {
            // The missing value is the mistake.
            for (position, _) in attribute.effects_on(step) {
                changes_a_value[position] = true;
            }
            continue;
        };
        let mut own = range.parts();
        own.extend(in_profiles.get(&step).into_iter().flatten());
        // No factor changes the ends of `0..inf`.
        if [range.low, range.high] == [0.0, f64::INFINITY].map(Datum::Number) {
            own.push(Datum::Number(1.0));
        }
        let changed = |value, change| attribute.domain.changed(value, std::iter::once(change));
        let mut own_or_set = own.clone();
        for (_, effect) in attribute.effects_on(step) {
            if let Change::Set(_) = effect.change {
                own_or_set.extend(own.iter().filter_map(|&own| changed(own, effect.change)));
            }
        }
        for (position, effect) in attribute.effects_on(step) {
            let values = match effect.change {
                Change::Set(_) => &own,
                _ => &own_or_set,
            };
            changes_a_value[position] = changes_a_value[position]
                || values
                    .iter()
                    .any(|&value| changed(value, effect.change) != Some(value));
        }
    }
    changes_a_value
}

fn changes_nothing(
    model: &Model,
    unused: &[Judged],
    is_all: bool,
    counts: &IndexVec<NodeId, bool>,
) -> Diagnostic {
    let defence = model.mention(unused[0].effect.defence);
    let message = match unused.len() {
        1 if is_all => format!("the effect of {defence} changes nothing"),
        1 => format!("an effect of {defence} changes nothing"),
        _ if is_all => format!("the effects of {defence} change nothing"),
        count => format!("{count} effects of {defence} change nothing"),
    };
    let mut warning = Diagnostic::warning(Code::Unused, message);
    let mut help = "name other steps, or remove the effect";
    for judged in unused.iter().take(MOST_LABELS) {
        let Judged {
            attribute, effect, ..
        } = *judged;
        let declared = &model.attributes[attribute];
        let step = effect.steps.iter().find(|&&step| counts[step]);
        let Some((&step, range)) =
            step.and_then(|step| Some((step, model.range(attribute, *step)?)))
        else {
            warning = warning.at(effect.place.clone(), "none of its steps is below a goal");
            continue;
        };
        let others = if effect.steps.len() > 1 {
            ", and the other steps do not change either"
        } else {
            ""
        };
        let label = format!(
            "the {} of {} stays {}{others}",
            quoted(&declared.name),
            model.mention(step),
            declared.show_range(range)
        );
        warning = warning.at(effect.place.clone(), label);
        help = match effect.change {
            Change::Set(_) => {
                "`=` changes a step only if the new value is worse for the attacker than its own"
            }
            Change::Times(factor) if factor != 1.0 => {
                "multiplying does not change 0 or `inf`: use `+=` or `=`, or give the step another value"
            }
            _ => "give the effect another number, or remove it",
        };
    }
    warning.with_help(help)
}
