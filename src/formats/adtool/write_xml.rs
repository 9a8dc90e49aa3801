//! The text of an ADTool file.

use index_vec::IndexVec;

use super::TreeKind;
use super::columns::{Column, Holder};
use crate::domain::{Carrier, Datum};
use crate::formats::draft::Role;
use crate::formats::xml::escape;
use crate::model::{Kind, Model, NodeId};
use crate::syntax::literal::write_number;

const DEEPEST_INDENT: usize = 32;

/// `labels` are XML.
pub(super) fn document(
    model: &Model,
    goal: NodeId,
    kind: TreeKind,
    columns: &[Column],
    labels: &IndexVec<NodeId, String>,
) -> String {
    let root = match kind {
        TreeKind::Adtree => "adtree",
        TreeKind::Sandtree => "sandtree",
    };
    let mut writer = Writer {
        model,
        columns,
        labels,
        tasks: vec![Task::Node(goal, Role::Child)],
        out: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}>\n"),
        depth: 1,
    };
    while let Some(task) = writer.tasks.pop() {
        writer.perform(task);
    }
    for (number, column) in (1..).zip(columns) {
        writer.domain(number, column);
    }
    writer.out + &format!("</{root}>\n")
}

enum Task {
    Node(NodeId, Role),
    /// The combination of an `atleast` gate's children at the `chosen` positions, and then all later ones.
    Combinations {
        gate: NodeId,
        chosen: Vec<usize>,
    },
    /// Several counters of a node as one, since ADTool uses only one.
    AnyCounter(NodeId),
    Close,
}

struct Writer<'a> {
    model: &'a Model,
    columns: &'a [Column],
    labels: &'a IndexVec<NodeId, String>,
    /// What is left to write, last first.
    tasks: Vec<Task>,
    out: String,
    depth: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: &str) {
        for _ in 0..self.depth.min(DEEPEST_INDENT) {
            self.out += "  ";
        }
        self.out += text;
        self.out += "\n";
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Node(node, role) => self.node(node, role),
            Task::Combinations { gate, chosen } => self.combination(gate, &chosen),
            Task::AnyCounter(node) => {
                self.open(Kind::Or, Role::Counter, "or");
                self.schedule_children(self.model.counters(node));
            }
            Task::Close => {
                self.depth -= 1;
                self.line("</node>");
            }
        }
    }

    /// Opens a `node` element, which is closed after the tasks that are scheduled next.
    fn open(&mut self, kind: Kind, role: Role, label: &str) {
        let refinement = match kind {
            Kind::And => "conjunctive",
            Kind::Sand => "sequential",
            _ => "disjunctive",
        };
        let switch_role = match role {
            Role::Child => "",
            Role::Counter => " switchRole=\"yes\"",
        };
        self.line(&format!("<node refinement=\"{refinement}\"{switch_role}>"));
        self.depth += 1;
        self.line(&format!("<label>{label}</label>"));
        self.tasks.push(Task::Close);
    }

    fn schedule_children(&mut self, children: &[NodeId]) {
        for &child in children.iter().rev() {
            self.tasks.push(Task::Node(child, Role::Child));
        }
    }

    fn combination(&mut self, gate: NodeId, chosen: &[usize]) {
        let children = self.model.children(gate);
        if let Some(next) = next_combination(chosen, children.len()) {
            self.tasks.push(Task::Combinations { gate, chosen: next });
        }
        self.open(Kind::And, Role::Child, "and");
        for &position in chosen.iter().rev() {
            self.tasks.push(Task::Node(children[position], Role::Child));
        }
    }

    fn node(&mut self, node: NodeId, role: Role) {
        let model = self.model;
        let label = &self.labels[node];
        self.open(model.kind(node), role, label);
        if let Some(name) = model.name(node)
            && name != *label
        {
            self.line(&format!("<?atl name=\"{name}\"?>"));
        }
        if let Some(description) = model.description(node) {
            self.line(&format!("<comment>{}</comment>", escape(&description)));
        }
        for (number, column) in (1..).zip(self.columns) {
            self.value(node, number, column);
        }
        match *model.counters(node) {
            [] => {}
            [only] => self.tasks.push(Task::Node(only, Role::Counter)),
            _ => self.tasks.push(Task::AnyCounter(node)),
        }
        if let Kind::AtLeast(needed) = model.kind(node) {
            let chosen = (0..needed as usize).collect();
            self.tasks.push(Task::Combinations { gate: node, chosen });
        } else {
            self.schedule_children(model.children(node));
        }
    }

    /// `number` ends the id of the column's domain.
    fn value(&mut self, node: NodeId, number: usize, column: &Column) {
        let (class, infinity) = match column.holder {
            _ if column.is_price(self.model, node) => return self.hidden_value(node, column),
            Holder::Instructions { .. } => return self.hidden_value(node, column),
            Holder::Predefined { class, range, .. } if range.is_some() => (class, "-1"),
            Holder::Predefined { class, .. } | Holder::Custom { class, .. } => (class, "Infinity"),
        };
        let value = match self.number(node, column) {
            Some(value) => value,
            // A defence without a chance or a truth value holds surely here, and never in ADTool.
            None if self.model.kind(node) == Kind::Defence => 1.0,
            None => return,
        };
        let carrier = &self.model.attributes[column.attribute].domain.carrier;
        let text = spell(carrier, value, infinity);
        self.line(&format!(
            "<parameter domainId=\"{class}{number}\" category=\"basic\">{text}</parameter>"
        ));
    }

    /// Writes a value where only atl sees it.
    fn hidden_value(&mut self, node: NodeId, column: &Column) {
        let Some(value) = self.number(node, column) else {
            return;
        };
        let attribute = &self.model.attributes[column.attribute];
        let name = &attribute.name;
        let text = spell(&attribute.domain.carrier, value, "inf");
        self.line(&format!("<?atl attribute=\"{name}\" value=\"{text}\"?>"));
    }

    fn number(&self, node: NodeId, column: &Column) -> Option<f64> {
        self.model
            .value(column.attribute, node)
            .and_then(Datum::number)
    }

    fn domain(&mut self, number: usize, column: &Column) {
        let attribute = &self.model.attributes[column.attribute];
        let name = &attribute.name;
        let unit = match &attribute.unit {
            Some(unit) => format!(" unit=\"{}\"", escape(unit)),
            None => String::new(),
        };
        let (package, class) = match column.holder {
            Holder::Predefined { package, class, .. } => (package, class),
            Holder::Custom { class, .. } => ("custom", class),
            Holder::Instructions { domain, .. } => {
                self.line(&format!(
                    "<?atl attribute=\"{name}\" domain=\"{domain}\"{unit}?>"
                ));
                return;
            }
        };
        self.line(&format!("<domain id=\"{class}{number}\">"));
        self.line(&format!("  <?atl attribute=\"{name}\"{unit}?>"));
        self.field("class", &format!("lu.uni.adtool.domains.{package}.{class}"));
        self.field("tool", "ADTool2");
        match &column.holder {
            Holder::Predefined {
                range: Some(range), ..
            } => self.field("range", &range.to_string()),
            Holder::Custom { fields, .. } => {
                self.field("name", name);
                self.field("description", name);
                for (field, text) in fields {
                    self.field(field, text);
                }
            }
            _ => {}
        }
        self.line("</domain>");
    }

    fn field(&mut self, name: &str, text: &str) {
        self.line(&format!("  <{name}>{text}</{name}>"));
    }
}

fn spell(carrier: &Carrier, value: f64, infinity: &str) -> String {
    if carrier.size().is_some() {
        carrier.show(value)
    } else if value.is_infinite() {
        infinity.to_owned()
    } else {
        write_number(value)
    }
}

/// The next choice of as many positions below `count`, in lexical order.
fn next_combination(chosen: &[usize], count: usize) -> Option<Vec<usize>> {
    let has_room = |&index: &usize| chosen[index] + chosen.len() - index < count;
    let movable = (0..chosen.len()).rfind(has_room)?;
    let mut next = chosen.to_vec();
    next[movable] += 1;
    for index in movable + 1..next.len() {
        next[index] = next[index - 1] + 1;
    }
    Some(next)
}
