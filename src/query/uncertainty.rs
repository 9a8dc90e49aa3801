//! The ranged values that a query depends on, and the range of its answer.
//!
//! Metrics, probabilities, prices and risks are monotone in each value. So two answers bound all others: one with every
//! value at its worst for the defender, and one with every value at its best.

use super::question::{Form, Goals};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::domain::{Datum, End, ValueRange};
use crate::model::{AttributeId, Clauses, ImpactId, Kind, Model, NodeId, Override, TrialSize};

/// What a range is a range of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Attribute(AttributeId),
    Impact(ImpactId),
}

impl Quantity {
    pub fn name(self, model: &Model) -> &str {
        match self {
            Quantity::Attribute(attribute) => &model.attributes[attribute].name,
            Quantity::Impact(impact) => &model.impacts[impact].name,
        }
    }
}

/// One value that is a range.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Uncertain {
    pub node: NodeId,
    pub quantity: Quantity,
    pub range: ValueRange,
    /// The end that is worse for the defender in this query.
    pub(super) worse: End,
}

impl Uncertain {
    /// Its range as it is written, with the unit.
    pub fn show(&self, model: &Model) -> String {
        match self.quantity {
            Quantity::Attribute(attribute) => model.attributes[attribute].show_range(self.range),
            Quantity::Impact(impact) => model.impacts[impact].show_range(self.range),
        }
    }
}

/// Where within their ranges values are taken.
#[derive(Debug, Clone, Copy)]
pub(super) enum Case {
    Likely,
    /// For the defender.
    Worst,
    Best,
}

impl Case {
    fn pick(self, value: &Uncertain) -> Datum {
        match self {
            Case::Likely => value.range.likely_or(value.worse),
            Case::Worst => value.range.end(value.worse),
            Case::Best => value.range.end(value.worse.opposite()),
        }
    }

    /// The merged `clauses`, with each of `values` set to this case.
    pub fn clauses(self, model: &Model, clauses: &Clauses, values: &[Uncertain]) -> Clauses {
        let mut trial = Clauses::default();
        for uncertain in values {
            let value = self.pick(uncertain);
            match uncertain.quantity {
                Quantity::Attribute(attribute) => trial.overrides.push(Override {
                    node: uncertain.node,
                    attribute,
                    value,
                    range: Some(uncertain.range),
                }),
                Quantity::Impact(impact) => {
                    trial.sizes.extend(value.number().map(|size| TrialSize {
                        goal: uncertain.node,
                        impact,
                        size,
                    }))
                }
            }
        }
        Clauses::merged(model, &[&trial, clauses])
    }
}

/// The ranges that an answer of this form may depend on, in the order of their nodes.
pub(super) fn uncertain_values(model: &Model, form: &Form, clauses: &Clauses) -> Vec<Uncertain> {
    let goals: Vec<NodeId> = match clauses.goal {
        Some((goal, _)) => vec![goal],
        None => model.goal_nodes().collect(),
    };
    let mut attributes = form.used_attributes(model, clauses);
    attributes.sort_unstable();
    attributes.dedup();
    attributes.retain(|&attribute| has_ranges(model, clauses, attribute));

    let mut values = Vec::new();
    if !attributes.is_empty() {
        let mut leaves = model.below_any(&goals);
        leaves.retain(|&node| model.kind(node).is_leaf() && clauses.fixing(model, node).is_none());
        leaves.sort_unstable();
        for node in leaves {
            for &attribute in &attributes {
                if let Some(range) = clauses.range(model, attribute, node)
                    && let Some(worse) = worse_end(model, form, attribute, node)
                {
                    let quantity = Quantity::Attribute(attribute);
                    values.push(Uncertain {
                        node,
                        quantity,
                        range,
                        worse,
                    });
                }
            }
        }
    }
    if form.goals == Goals::All {
        values.extend(uncertain_impacts(model, form, &goals));
    }
    values
}

fn has_ranges(model: &Model, clauses: &Clauses, attribute: AttributeId) -> bool {
    let declared = &model.attributes[attribute];
    let mut overrides = clauses.overrides.iter();
    !declared.ranges.is_empty()
        || declared.default_range.is_some()
        || overrides.any(|set| set.attribute == attribute && set.range.is_some())
}

/// Returns `None` if the leaf's value does not affect the answer.
fn worse_end(model: &Model, form: &Form, attribute: AttributeId, leaf: NodeId) -> Option<End> {
    let declared = &model.attributes[attribute];
    let is_chance = form.defences.weighed_by() == Some(attribute);
    if model.kind(leaf) == Kind::Defence {
        return (is_chance || declared.domain.is_about_success()).then_some(End::Low);
    }
    if is_chance || form.price_of_steps == Some(attribute) {
        return Some(End::High);
    }
    Some(declared.worse_end(Kind::Step))
}

fn uncertain_impacts(model: &Model, form: &Form, goals: &[NodeId]) -> Vec<Uncertain> {
    let mut values = Vec::new();
    for goal in model.goals.iter().filter(|goal| goals.contains(&goal.node)) {
        for harm in &goal.harms {
            if let Some(range) = harm.range
                && form
                    .attributes
                    .first()
                    .is_some_and(|&likelihood| model.fits(harm.impact, likelihood))
            {
                values.push(Uncertain {
                    node: goal.node,
                    quantity: Quantity::Impact(harm.impact),
                    range,
                    worse: End::High,
                });
            }
        }
    }
    values
}

/// Reports why the answers at the ends of `values` might not bound the other answers.
pub(super) fn obstacle_to_range(
    model: &Model,
    form: &Form,
    clauses: &Clauses,
    values: &[Uncertain],
    place: &Place,
) -> Option<Diagnostic> {
    let is_ranged = |attribute: AttributeId| {
        values
            .iter()
            .any(|value| value.quantity == Quantity::Attribute(attribute))
    };
    for limit in &clauses.limits {
        if let Some(part) = model
            .parts(limit.attribute)
            .into_iter()
            .find(|&part| is_ranged(part))
        {
            let message = format!(
                "no range can be given, since `where` limits {}, which has ranges",
                quoted(&model.attributes[part].name)
            );
            return Some(
                Diagnostic::error(Code::BadQuery, message)
                    .at(
                        limit.place.clone(),
                        "different values would let different attacks pass this limit",
                    )
                    .with_help(
                        "limit an attribute without ranges, or set exact values using `with`",
                    ),
            );
        }
    }
    let uses_operators = form.defences.weighed_by().is_none() && form.price_of_steps.is_none();
    for attribute in form.used_attributes(model, clauses) {
        let domain = &model.attributes[attribute].domain;
        if uses_operators && is_ranged(attribute) && !domain.properties.is_monotone {
            let message = format!(
                "no range can be given, since the operators of {} are not monotone",
                quoted(&domain.name)
            );
            return Some(
                Diagnostic::error(Code::BadQuery, message)
                    .at(place.clone(), "a greater value may give a smaller answer")
                    .with_help("give each step a single value instead of a range"),
            );
        }
    }
    None
}
