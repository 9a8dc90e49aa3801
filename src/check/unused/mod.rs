//! Warns of what a model says and no answer uses. The sheets have their own such warnings.

mod effects;
mod parameters;

use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::domain::{Carrier, Operator, Preference};
use crate::model::{Attribute, AttributeId, Kind, Model, NodeId};

pub(super) fn warn(model: &Model, report: &mut Reporter) {
    warn_of_values_on_defences(model, report);
    warn_of_impacts_without_matrix(model, report);
    effects::warn(model, report);
    for template in &model.templates {
        parameters::warn(&model.files[template.file], template, report.sink);
    }
}

fn warn_of_values_on_defences(model: &Model, report: &mut Reporter) {
    let parent_counts = model.members.in_degrees();
    for (id, attribute) in model.declared_attributes() {
        let is_price = is_price(model, id);
        let is_unread = |node: NodeId| {
            let is_in_a_gate = parent_counts[node.index()] > 0;
            let is_read =
                attribute.domain.is_about_success() || is_in_a_gate && is_chance(attribute);
            model.kind(node) == Kind::Defence && !is_price && !is_read
        };
        let mut unread: Vec<(NodeId, Place)> = Vec::new();
        for &(node, _) in attribute
            .values
            .iter()
            .filter(|&&(node, _)| is_unread(node))
        {
            let place = model
                .value_place(id, node)
                .or_else(|| model.row_place(id, node));
            unread.extend(place.map(|place| (node, place)));
        }
        for profile in &model.profiles {
            for set in &profile.clauses.overrides {
                if set.attribute == id && is_unread(set.node) {
                    unread.push((set.node, profile.place.clone()));
                }
            }
        }
        for (defence, place) in unread {
            if report.is_first_at([place.clone(), attribute.place.clone()]) {
                report
                    .sink
                    .warning(|| value_on_defence(model, attribute, defence, place));
            }
        }
    }
}

/// `harden` takes any number as a price. One that steps have too is only meant as such if it adds up like a cost.
fn is_price(model: &Model, id: AttributeId) -> bool {
    let domain = &model.attributes[id].domain;
    let is_cost =
        domain.and == Operator::Sum && domain.properties.preference == Some(Preference::Low);
    domain.carrier == Carrier::Number && (is_cost || model.is_defenders(id))
}

/// Whether `probability` takes it as the chance that a defence holds.
fn is_chance(attribute: &Attribute) -> bool {
    match attribute.domain.carrier {
        Carrier::Number => attribute.domain.and == Operator::Product,
        ref carrier => *carrier == Carrier::Probability,
    }
}

fn value_on_defence(
    model: &Model,
    attribute: &Attribute,
    defence: NodeId,
    place: Place,
) -> Diagnostic {
    let name = &attribute.name;
    let message = format!(
        "the {} of the defence {} is never used",
        quoted(name),
        model.mention(defence)
    );
    let sign = match attribute.domain.carrier {
        Carrier::Duration => "+=",
        _ => "=",
    };
    let effect = quoted(format!("{{ STEP [{name} {sign} VALUE] }}"));
    let label = match attribute.domain.carrier {
        Carrier::Duration => "a defence takes no time: it is in place from the start",
        _ => "queries use only a defence's price and the chance that it works",
    };
    Diagnostic::warning(Code::Unused, message)
        .at(place, label)
        .with_help(format!(
            "to make a step harder, give the defence an effect, as in {effect}; for a price, use the domain `defence_cost`"
        ))
}

fn warn_of_impacts_without_matrix(model: &Model, report: &mut Reporter) {
    for (id, impact) in model.impacts.iter_enumerated() {
        let Some(scale) = &impact.scale else {
            continue;
        };
        let mut harms = model.goals.iter().flat_map(|goal| &goal.harms);
        let mut attributes = model.attributes.indices();
        if harms.any(|harm| harm.impact == id)
            && !attributes.any(|attribute| model.matrix(id, attribute).is_some())
        {
            let message = format!(
                "the goals' values for {} are not used in any risk",
                quoted(&impact.name)
            );
            let matrix = quoted(format!("matrix {}, SCALE {{ ... }}", scale.name));
            report.sink.push(
                Diagnostic::warning(Code::Unused, message)
                    .at(
                        impact.place.clone(),
                        "no matrix combines these levels with the levels of an attribute",
                    )
                    .with_help(format!("add {matrix}, with the scale of an attribute")),
            );
        }
    }
}
