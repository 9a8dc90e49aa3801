//! Facts about a model or one of its nodes, in words.

use super::attack::{in_one_line, names};
use super::table::{Align, table};
use crate::diagnostic::Place;
use crate::diagnostic::wording::{counted, printable};
use crate::domain::ValueRange;
use crate::model::{
    Attribute, AttributeId, Clauses, Goal, Impact, Kind, Model, NodeId, Semantics, Side, Template,
    Visit,
};
use crate::query::{Evaluator, Query};
use crate::syntax::ast::ItemKind;
use crate::syntax::literal::write_string;

/// How many `sand` gates [`order`] shows, how many steps of each stage, and how many additions [`relations`] shows.
const MOST_SHOWN: usize = 50;

/// A heading and its text.
pub(crate) type Fact = (String, String);

fn fact(heading: &str, text: impl Into<String>) -> Fact {
    (heading.to_owned(), text.into())
}

pub(crate) fn aligned(facts: Vec<Fact>) -> String {
    let rows: Vec<Vec<String>> = facts
        .into_iter()
        .map(|(heading, text)| vec![heading, text])
        .collect();
    table(&[Align::Left; 2], &rows)
}

/// What a part of a model is made of.
#[derive(Default)]
struct NodeCounts {
    steps: usize,
    defences: usize,
    gates: usize,
    has_sand: bool,
    has_shared_node: bool,
    has_cycle: bool,
}

impl NodeCounts {
    fn below(model: &Model, top: NodeId) -> NodeCounts {
        let mut census = NodeCounts::default();
        let mut is_open = model.per_node(false);
        model.members.walk([top], |node, visit| match visit {
            Visit::First => {
                census.count(model.kind(node));
                is_open[node] = true;
            }
            Visit::Again => {
                census.has_shared_node = true;
                census.has_cycle |= is_open[node];
            }
            Visit::Leave => is_open[node] = false,
        });
        census
    }

    fn count(&mut self, kind: Kind) {
        match kind {
            Kind::Step => self.steps += 1,
            Kind::Defence => self.defences += 1,
            _ => self.gates += 1,
        }
        self.has_sand |= kind == Kind::Sand;
    }
}

/// "dynamic DAG: 9 steps, 2 defences, 7 gates", for the part below `top`.
pub(crate) fn shape(model: &Model, top: NodeId) -> String {
    let census = NodeCounts::below(model, top);
    let timing = if census.has_sand { "dynamic" } else { "static" };
    let structure = if census.has_cycle {
        "graph with cycles"
    } else if census.has_shared_node {
        "DAG"
    } else {
        "tree"
    };
    let mut counts = Vec::new();
    for (count, noun) in [
        (census.steps, "step"),
        (census.defences, "defence"),
        (census.gates, "gate"),
    ] {
        if count > 0 {
            counts.push(counted(count, noun));
        }
    }
    format!("{timing} {structure}: {}", counts.join(", "))
}

/// `step phish "Phish a login" @T1566`
pub(crate) fn heading(model: &Model, node: NodeId) -> String {
    let mut words = vec![model.kind(node).keyword()];
    if let Some(name) = model.name(node) {
        words.push(name);
    }
    if let Some(label) = model.label(node) {
        words.push(write_string(&label).into());
    }
    words.extend(model.tags(node));
    words.join(" ")
}

/// A leaf's values, or a gate's metrics with their best attacks.
pub(crate) fn values(
    evaluator: &Evaluator,
    model: &Model,
    node: NodeId,
    clauses: &Clauses,
) -> Vec<Fact> {
    let value_at = evaluator.survey(model);
    let fact = |index: AttributeId| {
        let attribute = &model.attributes[index];
        let text = if model.kind(node).is_leaf() {
            leaf_value(model, index, node, clauses)?
        } else {
            let answer = value_at(&Query::standard(model, index, clauses.clone()), node)?;
            let attack = answer
                .attack()
                .map(|attack| format!(", by {}", in_one_line(model, attack)));
            answer.headline() + &attack.unwrap_or_default()
        };
        Some((attribute.name.clone(), text))
    };
    let attributes = if model.kind(node).is_leaf() {
        model.declared_attributes().map(|(id, _)| id).collect()
    } else {
        model.headline_attributes()
    };
    attributes.into_iter().filter_map(fact).collect()
}

fn leaf_value(
    model: &Model,
    index: AttributeId,
    leaf: NodeId,
    clauses: &Clauses,
) -> Option<String> {
    let attribute = &model.attributes[index];
    let own = clauses.own_value(model, index, leaf)?;
    let range = clauses.range(model, index, leaf);
    let mut text = attribute.show_range(range.unwrap_or(ValueRange::exactly(own)));
    if attribute.own_value(leaf).is_none() && attribute.default == Some(own) {
        text += " (default)";
    }
    let value = clauses.value(model, index, leaf)?;
    if value == own {
        return Some(text);
    }
    Some(format!(
        "{}, or {text} without effects",
        attribute.show(value)
    ))
}

/// The source of a leaf's values, a goal's impacts, a defence's effects and whether it is planned, and the defences that weaken a step.
pub(crate) fn stakes(model: &Model, node: NodeId, clauses: &Clauses) -> Vec<Fact> {
    let mut facts = Vec::new();
    facts.extend(
        model
            .citation(node)
            .map(|citation| fact("source", citation)),
    );
    for goal in &model.goals {
        if goal.node == node && !goal.harms.is_empty() {
            facts.push(fact("impacts", harms(model, goal)));
        }
    }
    if model.is_planned(node) {
        let is_assumed = clauses.has_in_place(model, node);
        facts.push(fact(
            "planned",
            if is_assumed {
                "yes, and assumed to be in place"
            } else {
                "yes, so not in place"
            },
        ));
    }
    for (attribute, effect) in model.effects() {
        let change = model.attributes[attribute].show_change(effect.change);
        if effect.defence == node {
            facts.push(fact(
                "effect",
                format!("{change} on {}", names(model, &effect.steps)),
            ));
        } else if effect.reaches(node) {
            let heading = if clauses.has_in_place(model, effect.defence) {
                "weakened by"
            } else {
                "not in place"
            };
            facts.push(fact(
                heading,
                format!("{}: {change}", model.title(effect.defence)),
            ));
        }
    }
    facts
}

/// "safety = major, loss = 5000 EUR"
fn harms(model: &Model, goal: &Goal) -> String {
    let mut harms = Vec::new();
    for harm in &goal.harms {
        let impact = &model.impacts[harm.impact];
        harms.push(format!(
            "{} = {}",
            impact.name,
            impact.show_range(harm.whole_range())
        ));
    }
    harms.join(", ")
}

/// The expression of a derived attribute as it is written, on one line and without comments.
pub(super) fn formula(model: &Model, attribute: &Attribute) -> Option<String> {
    let (file, item) = model.item_at(&attribute.place)?;
    let ItemKind::Derived { expression, .. } = item.kind else {
        return None;
    };
    Some(file.on_one_line(expression.span))
}

/// Where a node stands in the model.
pub(crate) fn relations(model: &Model, node: NodeId) -> Vec<Fact> {
    let side = match model.side(node) {
        Side::Attacker => "attacker",
        Side::Defender => "defender",
    };
    let mut additions = Vec::new();
    for &addition in model.additions_to(node).iter().take(MOST_SHOWN) {
        let (file, syntax) = model.written(model.outermost_site(addition));
        additions.push(file_and_line(file.at(syntax.heading())));
    }
    additions.dedup();
    let mut parents = Vec::new();
    let mut countered = Vec::new();
    for gate in model.ids() {
        if model.children(gate).contains(&node) {
            parents.push(gate);
        }
        if model.counters(gate).contains(&node) {
            countered.push(gate);
        }
    }
    let mut facts = vec![
        fact("side", side),
        fact("declared at", file_and_line(model.place(node))),
        fact("added to at", additions.join(", ")),
        fact("children", names(model, model.children(node))),
        fact("countered by", names(model, model.counters(node))),
        fact("child of", names(model, &parents)),
        fact("counters", names(model, &countered)),
    ];
    facts.retain(|(_, text)| !text.is_empty());
    facts
}

fn file_and_line(place: Place) -> String {
    let Place { source, span } = place.original();
    format!("{}:{}", source.name(), source.line_of(span.start) + 1)
}

pub(crate) fn overview(model: &Model) -> Vec<Fact> {
    let mut facts = Vec::new();
    for goal in &model.goals {
        facts.push(fact("goal", heading(model, goal.node)));
        facts.push(fact("shape", shape(model, goal.node)));
        if !goal.harms.is_empty() {
            facts.push(fact("impacts", harms(model, goal)));
        }
    }
    if facts.is_empty() {
        facts.push(fact("goal", "none yet"));
    }
    if model.semantics == Semantics::Routes {
        facts.push(fact("semantics", "routes"));
    }
    for imported in model.imported_sources() {
        facts.push(fact("imports", imported.name()));
    }
    for (_, attribute) in model.declared_attributes() {
        facts.push(fact("attribute", describe_attribute(model, attribute)));
    }
    for impact in &model.impacts {
        facts.push(fact("impact", describe_impact(impact)));
    }
    for matrix in &model.matrices {
        let scales = format!(
            "{}, {}",
            matrix.impact_scale.name, matrix.likelihood_scale.name
        );
        facts.push(fact("matrix", scales));
    }
    if !model.planned.is_empty() {
        facts.push(fact("planned", names(model, &model.planned)));
    }
    for template in &model.templates {
        facts.push(fact("template", signature(model, template)));
    }
    for profile in &model.profiles {
        let label = profile.label.as_deref().unwrap_or_default();
        facts.push(fact("profile", format!("{}  {label}", profile.name)));
    }
    let assertions = model.root().tree.assertions().count();
    facts.push(fact("assertions", assertions.to_string()));
    facts
}

/// "take_over(guard, lure)"
pub(crate) fn signature(model: &Model, template: &Template) -> String {
    let file = &model.files[template.file];
    let parameters: Vec<&str> = template
        .syntax
        .parameters
        .iter()
        .map(|&name| file.text(name))
        .collect();
    format!("{}({})", template.name, parameters.join(", "))
}

/// "cost: min_cost, in EUR, default 0"
fn describe_attribute(model: &Model, attribute: &Attribute) -> String {
    let mut text = attribute.name.clone();
    if attribute.derivation.is_none() || attribute.domain.banding().is_some() {
        text += &format!(": {}", attribute.domain.name);
    }
    if let Some(formula) = formula(model, attribute) {
        text += &format!(" = {formula}");
    }
    if let Some(unit) = &attribute.unit {
        text += &format!(", in {unit}");
    }
    if let Some(default) = attribute.default {
        let range = attribute
            .default_range
            .unwrap_or(ValueRange::exactly(default));
        text += &format!(", default {}", range.show(&attribute.domain.carrier));
    }
    text
}

/// "loss: number, in EUR"
fn describe_impact(impact: &Impact) -> String {
    let scale = impact.scale.as_ref().map_or("number", |scale| &scale.name);
    let mut text = format!("{}: {scale}", impact.name);
    if let Some(unit) = &impact.unit {
        text += &format!(", in {unit}");
    }
    if let Some(description) = &impact.description {
        text += &format!(". {}", printable(description));
    }
    text
}

/// The order that the `sand` gates below `top` impose, gate by gate.
pub(crate) fn order(model: &Model, top: NodeId) -> String {
    let mut gates = model.below_of_kind(top, Kind::Sand);
    if gates.is_empty() {
        return "no `sand` gate orders any steps\n".to_owned();
    }
    gates.sort_by_cached_key(|&gate| {
        let origin = model.outermost_site(model.origins[gate]);
        (
            origin.scope,
            model.written(origin).1.span,
            model.syntax(gate).1.span,
        )
    });
    let mut out = String::new();
    if model.semantics == Semantics::Routes {
        out += "under `semantics routes`, a `sand` orders only the attacks that go through it\n";
    }
    for &gate in gates.iter().take(MOST_SHOWN) {
        out += &printable(&model.title(gate));
        out += "\n";
        out += &aligned(stages(model, gate));
    }
    if gates.len() > MOST_SHOWN {
        let more = counted(gates.len() - MOST_SHOWN, "more `sand` gate");
        out += &format!("… and {more}\n");
    }
    out
}

/// The steps below each child of a `sand` gate. On a cycle that would be all steps, so routes stop at named gates.
fn stages(model: &Model, gate: NodeId) -> Vec<Fact> {
    let mut stages = Vec::new();
    for &child in model.children(gate).iter().take(MOST_SHOWN) {
        let heading = if stages.is_empty() { "first" } else { "then" };
        let nodes = match model.semantics {
            Semantics::Paper => model.below_of_kind(child, Kind::Step),
            Semantics::Routes => nearest_named(model, child),
        };
        stages.push(fact(heading, names(model, &nodes)));
    }
    stages
}

/// The attacker's named nodes at `top`, or below it through gates without a name.
fn nearest_named(model: &Model, top: NodeId) -> Vec<NodeId> {
    let mut named = Vec::new();
    let mut waiting = vec![top];
    while let Some(node) = waiting.pop() {
        if model.name(node).is_none() {
            waiting.extend(model.members.of(node));
        } else if model.side(node) == Side::Attacker {
            named.push(node);
        }
    }
    named.sort_unstable();
    named.dedup();
    named
}
