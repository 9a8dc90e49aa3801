//! Writes Open-PSA. The format has no sides, so a defender's node is written as its failure.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::identifiers::restrict;
use crate::diagnostic::Sink;
use crate::domain::{Chance, Datum, Distribution, RandomTime};
use crate::formats::losses::{Kept, Losses, attribute_to_export};
use crate::formats::naming::{Namer, identifiers};
use crate::formats::xml::escape;
use crate::model::{AttributeId, Kind, Model, NodeId, Side};
use crate::syntax::literal::write_number;

pub(crate) fn write(model: &Model, goals: &[NodeId], sink: &mut Sink) -> Option<String> {
    let mut nodes = model.below_any(goals);
    nodes.reverse();
    let mut steps = nodes.clone();
    steps.retain(|&node| model.kind(node) == Kind::Step);
    let mut losses = Losses::new(model, "Open-PSA", sink);
    let column = Column::choose(&mut losses, &nodes, &steps);

    let mut names = identifiers(model, &nodes);
    let mut namer = Namer::default();
    let renamed = restrict(&mut names, &mut namer);
    losses.warn(
        "does not allow some letters in names",
        "its name is written without them",
        renamed.into_iter().map(|node| model.place(node)),
    );

    let writer = Writer {
        model,
        names,
        column,
    };
    warn_of_attributes(&mut losses, &nodes, column);
    warn_of_nodes(&mut losses, &nodes, &writer);
    Some(writer.document(goals, &nodes, &mut namer))
}

/// The one attribute that is written.
#[derive(Clone, Copy)]
enum Column {
    Probability(AttributeId),
    Duration(AttributeId),
}

impl Column {
    /// A probability, or else a duration that gives the same chance at every time.
    fn choose(losses: &mut Losses, nodes: &[NodeId], steps: &[NodeId]) -> Option<Column> {
        let model = losses.model;
        if let Some(attribute) =
            attribute_to_export(model, "prob", "max_probability", steps, |_| true)
        {
            return Some(Column::Probability(attribute));
        }
        let can_write = |datum| lifetime(datum).is_some();
        let attribute = attribute_to_export(model, "duration", "duration", steps, can_write)?;
        if nodes.iter().any(|&node| model.kind(node) == Kind::Sand) {
            losses.withhold(attribute, "without `sand` the steps would run in parallel");
            return None;
        }
        Some(Column::Duration(attribute))
    }

    fn kept(self) -> Kept<'static> {
        match self {
            Column::Probability(attribute) => (attribute, "prob"),
            Column::Duration(attribute) => (attribute, "duration"),
        }
    }
}

fn warn_of_attributes(losses: &mut Losses, nodes: &[NodeId], column: Option<Column>) {
    let kept = column.map(Column::kept);
    losses.warn_of_extras(nodes, kept.as_slice());
    losses.warn_of_units(kept.as_slice());
    if let Some(Column::Duration(attribute)) = column
        && let Some(unit) = &losses.model.attributes[attribute].unit
        && unit != "h"
    {
        let label = "its rates are written unchanged, and will be read as per hour";
        losses.warn_at_attribute("counts time in hours", label, attribute);
    }
}

fn warn_of_nodes(losses: &mut Losses, nodes: &[NodeId], writer: &Writer) {
    let model = losses.model;
    losses.warn_of_control_characters(nodes);
    losses.warn_at_nodes(
        "has no `sand`",
        "written as `and`, so the order is lost",
        nodes,
        |node| model.kind(node) == Kind::Sand,
    );
    losses.warn_at_nodes(
        "has no defences",
        "written as a house event for its failure, which is false",
        nodes,
        |node| writer.is_house_event(node),
    );
    losses.warn_at_nodes(
        "has no defences that may fail",
        "written as a basic event for its failure: \
         the probability is kept, but the failure reads back as a step",
        nodes,
        |node| model.kind(node) == Kind::Defence && !writer.is_house_event(node),
    );
}

struct Writer<'a> {
    model: &'a Model,
    names: IndexVec<NodeId, String>,
    column: Option<Column>,
}

impl Writer<'_> {
    /// Each goal is a top gate, and they come first and in order.
    fn document(&self, goals: &[NodeId], nodes: &[NodeId], namer: &mut Namer) -> String {
        let tree = &self.names[goals[0]];
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n".to_owned();
        out += &format!("  <define-fault-tree name=\"{tree}\">\n");
        let uses = self.model.uses(nodes);
        let is_top_gate = |node: NodeId| uses[node] == 0 && !self.model.kind(node).is_leaf();
        for &goal in goals {
            if is_top_gate(goal) {
                out += &self.definition(goal, Some(self.formula(goal)));
                continue;
            }
            // A leaf, or a goal below another, needs a gate above it.
            let name = namer.unique(format!("{}_reached", self.names[goal]));
            out += &format!("    <define-gate name=\"{name}\">\n");
            out += &format!("      {}\n    </define-gate>\n", self.reference(goal));
        }
        let mut leaves = Vec::new();
        for &node in nodes {
            if self.model.kind(node).is_leaf() {
                leaves.push(node);
            } else if !is_top_gate(node) {
                out += &self.definition(node, Some(self.formula(node)));
            }
        }
        out += "  </define-fault-tree>\n  <model-data>\n";
        leaves.sort_unstable();
        for leaf in leaves {
            out += &self.definition(leaf, self.expression(leaf));
        }
        out + "  </model-data>\n</opsa-mef>\n"
    }

    /// Whether the node is a defence that cannot fail.
    fn is_house_event(&self, node: NodeId) -> bool {
        if self.model.kind(node) != Kind::Defence {
            return false;
        }
        match self.column {
            Some(Column::Probability(attribute)) => self.model.value(attribute, node).is_none(),
            Some(Column::Duration(_)) | None => true,
        }
    }

    /// The name of the element that refers to the node.
    fn sort(&self, node: NodeId) -> &'static str {
        if self.is_house_event(node) {
            "house-event"
        } else if self.model.kind(node).is_leaf() {
            "basic-event"
        } else {
            "gate"
        }
    }

    fn reference(&self, node: NodeId) -> String {
        format!("<{} name=\"{}\"/>", self.sort(node), self.names[node])
    }

    /// One reference for each different member.
    fn references(&self, members: &[NodeId]) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let mut references = Vec::new();
        for &member in members {
            if seen.insert(member) {
                references.push(self.reference(member));
            }
        }
        references
    }

    fn definition(&self, node: NodeId, body: Option<String>) -> String {
        let sort = self.sort(node);
        let mut out = format!("    <define-{sort} name=\"{}\">\n", self.names[node]);
        if let Some(label) = self.label(node) {
            out += &format!("      <label>{}</label>\n", escape(&label));
        }
        if let Some(description) = self.model.description(node)
            && !description.trim().is_empty()
        {
            let attribute = format!(
                "<attribute name=\"description\" value=\"{}\"/>",
                escape(&description)
            );
            out += &format!("      <attributes>{attribute}</attributes>\n");
        }
        if let Some(body) = body {
            out += &format!("      {body}\n");
        }
        out + &format!("    </define-{sort}>\n")
    }

    fn label(&self, node: NodeId) -> Option<String> {
        let label = self.model.label(node);
        if self.model.side(node) == Side::Defender {
            let defence = label.unwrap_or_else(|| self.model.title(node));
            return Some(format!("Failure of: {defence}"));
        }
        label
            .filter(|label| !label.trim().is_empty())
            .map(String::from)
    }

    fn expression(&self, leaf: NodeId) -> Option<String> {
        if self.is_house_event(leaf) {
            return Some("<constant value=\"false\"/>".to_owned());
        }
        match self.column? {
            Column::Duration(attribute) => lifetime(self.model.value(attribute, leaf)?),
            Column::Probability(attribute) => {
                let chance = self.model.value(attribute, leaf)?.chance()?;
                let is_defence = self.model.kind(leaf) == Kind::Defence;
                Some(float(if is_defence { chance.no } else { chance.yes }))
            }
        }
    }

    /// An attacker's gate needs its children and the failure of every counter. A defender's gate fails when too many
    /// of its children fail, or when any counter succeeds.
    fn formula(&self, gate: NodeId) -> String {
        let side = self.model.side(gate);
        let children = self.references(self.model.children(gate));
        let threshold = self.model.threshold(gate).min(children.len());
        let needed_children = match side {
            Side::Attacker => threshold,
            Side::Defender => children.len() + 1 - threshold,
        };
        let mut arguments = vec![connect(needed_children, &children)];
        arguments.extend(self.references(self.model.counters(gate)));
        let needed = match side {
            Side::Attacker => arguments.len(),
            Side::Defender => 1,
        };
        connect(needed, &arguments).replace('\n', "\n      ")
    }
}

/// The formula that needs `needed` of its arguments. The format wants at least two, and `atleast` strictly between.
fn connect(needed: usize, arguments: &[String]) -> String {
    if let [only] = arguments {
        return only.clone();
    }
    let inside = arguments.join("\n").replace('\n', "\n  ");
    if needed == 1 {
        format!("<or>\n  {inside}\n</or>")
    } else if needed == arguments.len() {
        format!("<and>\n  {inside}\n</and>")
    } else {
        format!("<atleast min=\"{needed}\">\n  {inside}\n</atleast>")
    }
}

fn float(value: f64) -> String {
    format!("<float value=\"{}\"/>", write_number(value))
}

/// The chance that a duration has ended by the mission time, if the format has an expression for it.
fn lifetime(duration: Datum) -> Option<String> {
    let RandomTime {
        chance,
        distribution,
        delay,
    } = duration.random_time();
    match distribution {
        Distribution::Fixed(0.0) => Some(float(chance.yes)),
        _ if chance != Chance::SURE || delay > 0.0 => None,
        Distribution::Fixed(f64::INFINITY) => Some(float(0.0)),
        Distribution::Exponential { rate } => {
            let rate = float(rate);
            Some(format!(
                "<exponential>{rate}<system-mission-time/></exponential>"
            ))
        }
        Distribution::Weibull { shape, scale } => {
            let parameters = [scale, shape, delay].map(float).concat();
            Some(format!(
                "<Weibull>{parameters}<system-mission-time/></Weibull>"
            ))
        }
        _ => None,
    }
}
