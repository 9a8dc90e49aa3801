//! Writes ADTool's XML. That has only trees, so a shared node is written out at each use, and its leaves are
//! recognised by their labels.

use rustc_hash::FxHashSet;

use super::domains::{LMH, LMHE};
use super::tree::identity;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::domain::{Carrier, Datum, Domain, Operator};
use crate::formats::losses::Losses;
use crate::formats::xml::escape;
use crate::model::{Kind, Model, NodeId};
use crate::syntax::literal::write_number;

const MOST_NODES: f64 = 2e6;
const DEEPEST_INDENT: usize = 32;

/// An attribute that ADTool can hold.
struct Column {
    attribute: usize,
    class: &'static str,
    /// The bound of a class that has one.
    range: Option<f64>,
}

pub(crate) fn write(model: &Model, goal: NodeId, sink: &mut Sink) -> Option<String> {
    let nodes = model.below(goal);
    if let Some(large) = too_large(model, &nodes) {
        let problem = Diagnostic::error(Code::Limit, format!("as a tree, this model has more than {MOST_NODES} nodes"));
        sink.push(
            problem
                .at(model.place(large), "ADTool needs every shared node and `atleast` below this written out")
                .with_help("export a part with `--of NODE`"),
        );
        return None;
    }
    let has = |kind: Kind| nodes.iter().any(|&node| model.kind(node) == kind);
    let is_sandtree = has(Kind::Sand) && !has(Kind::Defence);
    let columns: Vec<Column> =
        (0..model.attributes.len()).filter_map(|attribute| column(model, attribute, &nodes, is_sandtree)).collect();
    let mut losses = Losses { model, format: "ADTool", sink };
    let labels = labels(model, &nodes, &mut losses);
    warn(&mut losses, &nodes, &columns, is_sandtree);
    let root = if is_sandtree { "sandtree" } else { "adtree" };
    let mut writer = Writer {
        model,
        columns: &columns,
        labels,
        out: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}>\n"),
        depth: 1,
    };
    writer.tree(goal);
    (1..).zip(&columns).for_each(|(number, column)| writer.domain(number, column, is_sandtree));
    Some(writer.out + &format!("</{root}>\n"))
}

/// The first node whose tree is too large.
fn too_large(model: &Model, nodes: &[NodeId]) -> Option<NodeId> {
    let mut sizes = vec![0.0; model.nodes.len()];
    nodes.iter().copied().find(|&node| {
        let total = |members: &[NodeId]| members.iter().map(|&member| sizes[member as usize]).sum::<f64>();
        let (count, needed) = (model.children(node).len(), model.threshold(node));
        // Each child is in this many of the combinations that an `atleast` becomes.
        let copies: f64 = (1..needed.min(count + 1 - needed)).map(|i| (count - i) as f64 / i as f64).product();
        sizes[node as usize] = 1.0 + copies * total(model.children(node)) + total(model.counters(node));
        sizes[node as usize] > MOST_NODES
    })
}

fn column(model: &Model, attribute: usize, nodes: &[NodeId], is_sandtree: bool) -> Option<Column> {
    use Operator::{Max, Min, Product, Sum};
    let Domain { carrier, or, and, sand, .. } = &*model.attributes[attribute].domain;
    let values =
        || nodes.iter().filter_map(|&node| model.value(attribute, node)?.number()).filter(|value| value.is_finite());
    let class = match (carrier, or, and, sand) {
        (Carrier::Number, Min, Sum, Sum) if model.attributes[attribute].domain.name == "min_time_sequential" => {
            "MinTimeSeq"
        }
        (Carrier::Number, Min, Sum, Sum) => "MinCost",
        (Carrier::Number, Min, Max, Sum) => {
            if is_sandtree {
                "MinTime"
            } else {
                "MinTimePar"
            }
        }
        (Carrier::Number, Min, Max, Max) if values().all(|value| value.fract() == 0.0 && value < 2e9) => "MinSkill",
        (Carrier::Number, Max, Sum, Sum) => "PowerCons",
        (Carrier::Probability, Max, Product, Product) => "ProbSucc",
        (Carrier::Bool, Max, Min, Min) => "SatScenario",
        (Carrier::Levels(levels), Min, Max, Max) if levels == LMH || *levels == LMH[..3] => "DiffLMH",
        (Carrier::Levels(levels), Min, Max, Max) if levels == LMHE || *levels == LMHE[..4] => "DiffLMHE",
        _ => return None,
    };
    Some(Column { attribute, class, range: (class == "MinSkill").then(|| values().fold(1.0, f64::max)) })
}

/// Each node's label, by id. Two leaves never get the same one, which would make them one step.
fn labels(model: &Model, nodes: &[NodeId], losses: &mut Losses) -> Vec<String> {
    let (mut labels, mut taken, mut changed) =
        (vec![String::new(); model.nodes.len()], FxHashSet::default(), Vec::new());
    for &node in nodes {
        let own = model.label(node).filter(|label| !label.trim().is_empty()).or(model.name(node));
        let mut label = own.unwrap_or(model.kind(node).keyword()).into_owned();
        while model.kind(node).is_leaf() && !taken.insert((model.kind(node), identity(&escape(&label)))) {
            label = format!("{label} ({})", model.title(node));
            changed.push(model.place(node));
        }
        labels[node as usize] = escape(&label);
    }
    losses.warn(
        "tells leaves apart by their labels",
        "another leaf has this one's label, so its name is added",
        changed,
    );
    labels
}

fn warn(losses: &mut Losses, nodes: &[NodeId], columns: &[Column], is_sandtree: bool) {
    let model = losses.model;
    let kept: Vec<(usize, &str)> =
        columns.iter().map(|column| (column.attribute, &*model.attributes[column.attribute].name)).collect();
    losses.warn_of_extras(nodes, &kept);
    losses.warn_of_control_characters(nodes);
    let uses = model.uses(nodes);
    losses.warn_at_nodes(
        "has no shared nodes",
        "written at each use, which ADTool counts separately; atl reads them back as one",
        nodes,
        |node| uses[node as usize] > 1,
    );
    losses.warn_at_nodes("has no `atleast`", "written as an `or` of every combination", nodes, |node| {
        matches!(model.kind(node), Kind::AtLeast(_))
    });
    losses.warn_at_nodes(
        "has no `sand` in a tree with defences",
        "written as `sequential`, which ADTool reads as AND",
        nodes,
        |node| !is_sandtree && model.kind(node) == Kind::Sand,
    );
    let is_priced = |node: NodeId| {
        model.kind(node) == Kind::Defence
            && columns.iter().any(|c| c.class != "ProbSucc" && model.value(c.attribute, node).is_some())
    };
    losses.warn_at_nodes(
        "adds a defence's value to the attacker's",
        "in ATL this is the defender's price",
        nodes,
        is_priced,
    );
    let lacks_value = |node: NodeId| {
        model.kind(node) == Kind::Step && columns.iter().any(|column| model.value(column.attribute, node).is_none())
    };
    losses.warn_at_nodes("gives a step without a value its own default", "this lacks a value", nodes, lacks_value);
}

enum Task {
    Node {
        node: NodeId,
        is_counter: bool,
    },
    /// The combination of an `atleast` gate's children at these positions, and then all later ones.
    Combinations(NodeId, Vec<usize>),
    Close,
}

struct Writer<'a> {
    model: &'a Model,
    columns: &'a [Column],
    labels: Vec<String>,
    out: String,
    depth: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: &str) {
        self.out.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENT)).chain([text, "\n"]));
    }

    fn open(&mut self, refinement: &str, is_counter: bool, label: &str) {
        self.line(&format!(
            "<node refinement=\"{refinement}\"{}>",
            if is_counter { " switchRole=\"yes\"" } else { "" }
        ));
        self.depth += 1;
        self.line(&format!("<label>{label}</label>"));
    }

    fn tree(&mut self, goal: NodeId) {
        let model = self.model;
        let child = |&node: &NodeId| Task::Node { node, is_counter: false };
        let mut tasks = vec![child(&goal)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Close => {
                    self.depth -= 1;
                    self.line("</node>");
                }
                Task::Combinations(gate, chosen) => {
                    let children = model.children(gate);
                    tasks.extend(next_combination(&chosen, children.len()).map(|next| Task::Combinations(gate, next)));
                    self.open("conjunctive", false, "and");
                    tasks.push(Task::Close);
                    tasks.extend(chosen.iter().rev().map(|&position| child(&children[position])));
                }
                Task::Node { node, is_counter } => {
                    self.node(node, is_counter);
                    tasks.push(Task::Close);
                    tasks.extend(model.counters(node).iter().rev().map(|&node| Task::Node { node, is_counter: true }));
                    match model.kind(node) {
                        Kind::AtLeast(needed) => tasks.push(Task::Combinations(node, (0..needed as usize).collect())),
                        _ => tasks.extend(model.children(node).iter().rev().map(child)),
                    }
                }
            }
        }
    }

    fn node(&mut self, node: NodeId, is_counter: bool) {
        let model = self.model;
        let refinement = match model.kind(node) {
            Kind::And => "conjunctive",
            Kind::Sand => "sequential",
            _ => "disjunctive",
        };
        self.open(refinement, is_counter, &self.labels[node as usize].clone());
        if let Some(name) = model.name(node).filter(|name| *name != self.labels[node as usize]) {
            self.line(&format!("<?atl name=\"{name}\"?>"));
        }
        if let Some(description) = model.description(node) {
            self.line(&format!("<comment>{}</comment>", escape(&description)));
        }
        for (number, column) in (1..).zip(self.columns) {
            // A defence without a chance holds surely here, and never in ADTool.
            let sure = (column.class == "ProbSucc" && model.kind(node) == Kind::Defence).then_some(1.0);
            let Some(value) = model.value(column.attribute, node).and_then(Datum::number).or(sure) else { continue };
            let text = match &model.attributes[column.attribute].domain.carrier {
                carrier if carrier.size().is_some() => carrier.show(value),
                _ if value.is_infinite() => if column.range.is_some() { "-1" } else { "Infinity" }.to_owned(),
                _ => write_number(value),
            };
            self.line(&format!(
                "<parameter domainId=\"{}{number}\" category=\"basic\">{text}</parameter>",
                column.class
            ));
        }
    }

    fn domain(&mut self, number: usize, column: &Column, is_sandtree: bool) {
        let attribute = &self.model.attributes[column.attribute];
        let unit = attribute.unit.as_ref().map(|unit| format!(" unit=\"{}\"", escape(unit))).unwrap_or_default();
        let package = if is_sandtree && column.class == "MinTime" { "sandpredefined" } else { "adtpredefined" };
        self.line(&format!("<domain id=\"{}{number}\">", column.class));
        self.line(&format!("  <?atl attribute=\"{}\"{unit}?>", attribute.name));
        self.line(&format!("  <class>lu.uni.adtool.domains.{package}.{}</class>", column.class));
        self.line("  <tool>ADTool2</tool>");
        column.range.into_iter().for_each(|range| self.line(&format!("  <range>{range}</range>")));
        self.line("</domain>");
    }
}

/// The next choice of as many positions below `count`, in lexical order.
fn next_combination(chosen: &[usize], count: usize) -> Option<Vec<usize>> {
    let movable = (0..chosen.len()).rfind(|&index| chosen[index] + chosen.len() - index < count)?;
    Some(chosen[..movable].iter().copied().chain(chosen[movable] + 1..).take(chosen.len()).collect())
}
