//! The model as JSON, for other programs to read.

use index_vec::IndexVec;
use serde_json::{Map, json};

use super::json::value;
use super::summary::formula;
use crate::domain::{Carrier, Change, Datum, ValueRange};
use crate::model::{Attribute, Impact, Kind, Matrix, Model, NodeId, Semantics, Side};
use crate::query::Value;

fn datum(carrier: &Carrier, datum: Datum) -> serde_json::Value {
    match datum {
        // Inputs are given as they were written, not rounded.
        Datum::Number(number) if carrier.size().is_none() => value(Some(&Value::Number(number))),
        Datum::Number(rank) => value(Some(&Value::of(carrier, rank))),
        Datum::Chance(chance) => value(Some(&Value::Number(chance.yes))),
        Datum::Random(distribution) => distribution.to_string().into(),
    }
}

fn range_json(carrier: &Carrier, range: ValueRange) -> serde_json::Value {
    json!({
        "low": datum(carrier, range.low),
        "likely": range.likely.map(|likely| datum(carrier, likely)),
        "high": datum(carrier, range.high),
    })
}

/// Where each node is in the list, if it is.
type Positions = IndexVec<NodeId, Option<usize>>;

fn positions_of(nodes: &[NodeId], positions: &Positions) -> Vec<usize> {
    nodes.iter().filter_map(|&node| positions[node]).collect()
}

/// The nodes below `tops`, each after its members unless they are on a cycle together. A gate names its members by their
/// positions in the list. Then come the defences that only have effects on those.
pub(crate) fn model_json(model: &Model, tops: &[NodeId]) -> String {
    let mut listed = model.below_any(tops);
    let uses = model.uses(&listed);
    let acting = model.defences_acting_on(&listed);
    listed.extend(acting.into_iter().filter(|&defence| uses[defence] == 0));
    let mut positions = model.per_node(None);
    for (position, &node) in listed.iter().enumerate() {
        positions[node] = Some(position);
    }
    let goal = json!(positions[tops[0]]);
    let goals = array(tops.iter().map(|&top| goal_json(model, top, &positions)));
    let attributes = array(
        model
            .declared_attributes()
            .map(|(_, attribute)| attribute_json(model, attribute)),
    );
    let impacts = array(model.impacts.iter().map(impact_json));
    let matrices = array(model.matrices.iter().map(matrix_json));
    let planned = json!(positions_of(&model.planned, &positions));
    let effects = array(effects_json(model, &positions).into_iter());
    let nodes = array(
        listed
            .iter()
            .map(|&node| node_json(model, node, &positions)),
    );
    let semantics = match model.semantics {
        Semantics::Paper => "",
        Semantics::Routes => "\"semantics\":\"routes\",",
    };
    format!(
        "{{{semantics}\"goal\":{goal},\"goals\":{goals},\"attributes\":{attributes},\"impacts\":{impacts},\
         \"matrices\":{matrices},\"planned\":{planned},\"effects\":{effects},\"nodes\":{nodes}}}\n"
    )
}

/// With each item on a line.
fn array(items: impl Iterator<Item = serde_json::Value>) -> String {
    let lines: Vec<String> = items.map(|item| format!("\n{item}")).collect();
    if lines.is_empty() {
        return "[]".to_owned();
    }
    format!("[{}\n]", lines.join(","))
}

fn goal_json(model: &Model, top: NodeId, positions: &Positions) -> serde_json::Value {
    let goal = model.goals.iter().find(|goal| goal.node == top);
    let mut impacts = Map::new();
    let mut ranges = Map::new();
    for harm in goal.iter().flat_map(|goal| &goal.harms) {
        let impact = &model.impacts[harm.impact];
        if let Some(range) = harm.range {
            ranges.insert(impact.name.clone(), range_json(impact.carrier(), range));
        }
        impacts.insert(
            impact.name.clone(),
            datum(impact.carrier(), Datum::Number(harm.size)),
        );
    }
    json!({
        "node": positions[top],
        "description": goal.and_then(|goal| goal.description.as_ref()),
        "impacts": impacts,
        "ranges": ranges,
    })
}

fn levels(carrier: &Carrier) -> serde_json::Value {
    match carrier {
        Carrier::Levels(levels) => json!(levels[..]),
        _ => serde_json::Value::Null,
    }
}

fn attribute_json(model: &Model, attribute: &Attribute) -> serde_json::Value {
    let domain = &attribute.domain;
    json!({
        "name": attribute.name,
        "domain": domain.name,
        "unit": attribute.unit,
        "default": attribute.default.map(|default| datum(&domain.carrier, default)),
        "default_range": attribute.default_range.map(|range| range_json(&domain.carrier, range)),
        "levels": levels(&domain.carrier),
        "points": domain.points.as_ref().map(|points| &points.0),
        "formula": formula(model, attribute),
    })
}

fn impact_json(impact: &Impact) -> serde_json::Value {
    json!({
        "name": impact.name,
        "scale": impact.scale.as_ref().map(|scale| &scale.name),
        "levels": levels(impact.carrier()),
        "unit": impact.unit,
    })
}

fn matrix_json(matrix: &Matrix) -> serde_json::Value {
    json!({
        "impact": matrix.impact_scale.name,
        "likelihood": matrix.likelihood_scale.name,
        "entries": matrix.entries,
    })
}

/// The effects that reach a listed step.
fn effects_json(model: &Model, positions: &Positions) -> Vec<serde_json::Value> {
    let mut effects = Vec::new();
    for (attribute, effect) in model.effects() {
        let steps = positions_of(&effect.steps, positions);
        if steps.is_empty() {
            continue;
        }
        let attribute = &model.attributes[attribute];
        let number = |number: f64| value(Some(&Value::Number(number)));
        let (operator, operand) = match effect.change {
            Change::Set(new) => ("=", datum(&attribute.domain.carrier, new)),
            Change::Times(factor) => ("*=", number(factor)),
            Change::Plus(addend) => ("+=", number(addend)),
        };
        effects.push(json!({
            "defence": positions[effect.defence],
            "attribute": attribute.name,
            "operator": operator,
            "value": operand,
            "steps": steps,
        }));
    }
    effects
}

fn node_json(model: &Model, node: NodeId, positions: &Positions) -> serde_json::Value {
    let (kind, threshold) = match model.kind(node) {
        Kind::AtLeast(threshold) => ("atleast".into(), Some(threshold)),
        kind => (kind.keyword(), None),
    };
    let side = match model.side(node) {
        Side::Attacker => "attacker",
        Side::Defender => "defender",
    };
    let tags: Vec<String> = model.tags(node).map(|tag| tag[1..].to_owned()).collect();
    let mut values = Map::new();
    let mut ranges = Map::new();
    for attribute in &model.attributes {
        if let Some(range) = attribute.own_range(node).and_then(ValueRange::if_wide) {
            ranges.insert(
                attribute.name.clone(),
                range_json(&attribute.domain.carrier, range),
            );
        }
        if let Some(own) = attribute.own_value(node) {
            values.insert(
                attribute.name.clone(),
                datum(&attribute.domain.carrier, own),
            );
        }
    }
    json!({
        "id": positions[node],
        "kind": kind,
        "threshold": threshold,
        "side": side,
        "name": model.name(node),
        "label": model.label(node),
        "description": model.description(node),
        "tags": tags,
        "values": values,
        "ranges": ranges,
        "children": positions_of(model.children(node), positions),
        "counters": positions_of(model.counters(node), positions),
    })
}
