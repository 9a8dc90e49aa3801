//! Writes a model without defences as Galileo.

use index_vec::IndexVec;

use super::Property;
use crate::diagnostic::wording::printable;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::domain::{Chance, Datum, Distribution, RandomTime};
use crate::formats::losses::{Losses, attribute_to_export};
use crate::formats::naming::identifiers;
use crate::model::{AttributeId, Kind, Model, NodeId};
use crate::syntax::literal::write_number;

pub(crate) fn write(model: &Model, goal: NodeId, sink: &mut Sink) -> Option<String> {
    let mut nodes = model.below(goal);
    nodes.reverse();
    if let Some(&countered) = nodes.iter().find(|&&node| !model.counters(node).is_empty()) {
        sink.push(has_no_defences(model, countered));
        return None;
    }
    let steps = model.below_of_kind(goal, Kind::Step);
    let mut losses = Losses::new(model, "Galileo", sink);
    let columns = columns(&mut losses, &steps);
    warn_of_losses(&mut losses, &nodes, &columns);

    let style = DurationStyle {
        has_sand: nodes.iter().any(|&node| model.kind(node) == Kind::Sand),
        has_prob: columns
            .iter()
            .any(|column| column.property == Property::Probability),
    };
    let names = identifiers(model, &nodes);
    let out = format!("toplevel \"{}\";\n", names[goal]);
    let mut writer = Writer {
        model,
        names,
        columns,
        style,
        out,
    };
    for &node in &nodes {
        if !model.kind(node).is_leaf() {
            writer.statement(node);
        }
    }
    for &step in &steps {
        writer.statement(step);
    }
    Some(writer.out)
}

fn has_no_defences(model: &Model, countered: NodeId) -> Diagnostic {
    let first_counter = model.member_place(countered, model.children(countered).len());
    Diagnostic::error(Code::Unsupported, "Galileo has no defences")
        .at(first_counter, "this cannot be written")
        .with_help("`adtool` keeps defences, and `open-psa` keeps their effect on the probability")
}

/// An attribute that is written, and what it is written as.
struct Column {
    attribute: AttributeId,
    property: Property,
}

fn columns(losses: &mut Losses, steps: &[NodeId]) -> Vec<Column> {
    let model = losses.model;
    let mut columns = Vec::new();
    for property in Property::ALL {
        let can_write = |datum| settings(property, datum, DurationStyle::default()).is_some();
        let found =
            attribute_to_export(model, property.name(), property.domain(), steps, can_write);
        let Some(attribute) = found else {
            continue;
        };
        if !losses.require_values(attribute, steps) {
            continue;
        }
        if property == Property::Duration && clashes(model, attribute, &columns, steps) {
            let reason = "`prob` on a leaf is the chance that it is ever done";
            losses.withhold(attribute, reason);
            continue;
        }
        columns.push(Column {
            attribute,
            property,
        });
    }
    columns
}

/// Whether the keys of a duration would mean something else beside those of the `others`.
fn clashes(model: &Model, duration: AttributeId, others: &[Column], steps: &[NodeId]) -> bool {
    for &step in steps {
        let Some(time) = model.value(duration, step).map(Datum::random_time) else {
            continue;
        };
        for other in others {
            let is_clash = match other.property {
                Property::Probability => {
                    let chance = model.value(other.attribute, step).and_then(Datum::chance);
                    chance != Some(time.chance)
                }
                Property::Time => time.distribution == Distribution::Fixed(0.0),
                Property::Cost | Property::Duration => false,
            };
            if is_clash {
                return true;
            }
        }
    }
    false
}

fn warn_of_losses(losses: &mut Losses, nodes: &[NodeId], columns: &[Column]) {
    let model = losses.model;
    let mut kept = Vec::new();
    for column in columns {
        kept.push((column.attribute, column.property.name()));
    }
    losses.warn_of_extras(nodes, &kept);
    losses.warn_of_units(&kept);
    let has_label = |node: NodeId| model.label(node).is_some();
    losses.warn_at_nodes(
        "has no labels",
        "its label is kept as a comment",
        nodes,
        has_label,
    );
}

struct Writer<'a> {
    model: &'a Model,
    names: IndexVec<NodeId, String>,
    columns: Vec<Column>,
    style: DurationStyle,
    out: String,
}

impl Writer<'_> {
    fn statement(&mut self, node: NodeId) {
        let model = self.model;
        if let Some(label) = model.label(node) {
            self.comment(&label);
        }
        if let Some(description) = model.description(node) {
            self.comment(&description);
        }
        self.out += &format!("\"{}\"", self.names[node]);
        let children = model.children(node);
        match model.kind(node) {
            Kind::Step => self.values(node),
            Kind::AtLeast(needed) => self.out += &format!(" {needed}of{}", children.len()),
            kind => self.out += &format!(" {}", kind.keyword()),
        }
        for &child in children {
            self.out += &format!(" \"{}\"", self.names[child]);
        }
        self.out += ";\n";
    }

    fn comment(&mut self, text: &str) {
        for line in text.lines() {
            self.out += &format!("// {}\n", printable(line));
        }
    }

    fn values(&mut self, step: NodeId) {
        for column in &self.columns {
            if let Some(datum) = self.model.value(column.attribute, step)
                && let Some(settings) = settings(column.property, datum, self.style)
            {
                self.out += &settings;
            }
        }
    }
}

/// What in the rest of the file affects how a duration is written.
#[derive(Clone, Copy, Default)]
struct DurationStyle {
    has_sand: bool,
    /// Whether another attribute gives each leaf its `prob`.
    has_prob: bool,
}

/// The settings that give a leaf this value, each after a space; none if other tools have no keys for it.
fn settings(property: Property, datum: Datum, style: DurationStyle) -> Option<String> {
    match property {
        Property::Probability => Some(setting("prob", datum.number()?)),
        Property::Cost => Some(setting("cost", datum.number()?)),
        Property::Time => {
            let time = datum.number()?;
            Some(setting("mintime", time) + &setting("maxtime", time))
        }
        Property::Duration => duration_settings(datum.random_time(), style),
    }
}

fn duration_settings(time: RandomTime, style: DurationStyle) -> Option<String> {
    if time.delay > 0.0 {
        return None;
    }
    // A step that waits for its turn makes no progress.
    let dormancy = if style.has_sand { " dorm=0" } else { "" };
    let timing = match time.distribution {
        Distribution::Fixed(0.0) => String::new(),
        Distribution::Fixed(f64::INFINITY) => setting("lambda", 0.0),
        Distribution::Exponential { rate } => setting("lambda", rate) + dormancy,
        Distribution::Erlang { stages, rate } => {
            setting("lambda", rate) + &setting("phases", stages) + dormancy
        }
        Distribution::Weibull { shape, scale } => setting("shape", shape) + &setting("rate", scale),
        Distribution::LogNormal { mu, sigma } => setting("mean", mu) + &setting("stddev", sigma),
        Distribution::Fixed(_) | Distribution::Uniform { .. } => return None,
    };
    let needs_prob = time.chance != Chance::SURE || timing.is_empty();
    if needs_prob && !style.has_prob {
        return Some(setting("prob", time.chance.yes) + &timing);
    }
    Some(timing)
}

fn setting(key: &str, number: f64) -> String {
    if number.is_infinite() {
        return format!(" {key}=Infinity");
    }
    format!(" {key}={}", write_number(number))
}
