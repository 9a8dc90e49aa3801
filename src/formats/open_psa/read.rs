//! Reads an Open-PSA model into a draft.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::definitions::{Definition, DefinitionId, Definitions, Sort};
use super::expression::{Calculator, Chance};
use super::formula::{Formulas, Shape, VertexId};
use super::include::documents;
use crate::check::Files;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink, Source};
use crate::formats::draft::{Attribute, Comment, Draft, DraftNodeId, Node, OtherTop, Value};
use crate::formats::xml::Document;
use crate::model::Kind;

pub(in crate::formats) fn read(
    first: Document,
    more: &[Arc<Source>],
    files: &dyn Files,
    sink: &mut Sink,
) -> Option<Draft> {
    let documents = documents(first, more, files, sink);
    let definitions = Definitions::gather(&documents, sink);
    let formulas = Formulas::of(&definitions, sink);
    if sink.has_errors() {
        return None;
    }
    let root = documents[0].root().place();
    let tops = tops(&definitions, &formulas);
    let Some((&goal, other_tops)) = tops.split_first() else {
        let problem = Diagnostic::error(Code::NoGoal, "this model defines no gate");
        sink.push(problem.at(root, "there is no fault tree in this"));
        return None;
    };
    let mut reader = Reader {
        definitions: &definitions,
        formulas: &formulas,
        calculator: Calculator::new(&definitions),
        is_needed: formulas.needed_by(VertexId::of(goal)),
        draft: Draft::default(),
        node_of: index_vec![DraftNodeId::default(); formulas.vertices.len()],
        events: Vec::new(),
        sink,
    };
    reader.report_obstacles(goal);
    if reader.sink.has_errors() {
        return None;
    }
    reader.add_comments(&documents);
    reader.add_nodes();
    reader.add_children();
    for &top in &tops {
        reader.add_top_if_constant(top);
    }
    reader.draft.goals = vec![reader.node_of[VertexId::of(goal)]];
    reader.name_other_tops(other_tops);
    Some(reader.finish(&root))
}

/// The gates that no other uses. Those that cannot be expressed count only if there are no others.
fn tops(definitions: &Definitions, formulas: &Formulas) -> Vec<DefinitionId> {
    let mut tops = Vec::new();
    for (id, definition) in definitions.all.iter_enumerated() {
        if definition.sort == Sort::Gate && !formulas.vertices[VertexId::of(id)].is_used {
            tops.push(id);
        }
    }
    let is_expressible =
        |&gate: &DefinitionId| formulas.shape(VertexId::of(gate)) != Shape::Inexpressible;
    if tops.iter().any(is_expressible) {
        tops.retain(is_expressible);
    }
    // If all gates are on cycles, the checker says so.
    if tops.is_empty()
        && let Some(first) = definitions
            .all
            .position(|definition| definition.sort == Sort::Gate)
    {
        tops.push(first);
    }
    tops
}

struct Reader<'a> {
    definitions: &'a Definitions<'a>,
    formulas: &'a Formulas<'a>,
    calculator: Calculator<'a>,
    /// Whether the goal depends on each vertex.
    is_needed: IndexVec<VertexId, bool>,
    draft: Draft,
    /// The draft's node for each vertex that has one.
    node_of: IndexVec<VertexId, DraftNodeId>,
    /// The steps that have a probability.
    events: Vec<(DraftNodeId, Chance)>,
    sink: &'a mut Sink,
}

impl<'a> Reader<'a> {
    fn report_obstacles(&mut self, goal: DefinitionId) {
        let goal = quoted(&self.definitions.all[goal].name);
        let note =
            format!("it is left out, with every gate that depends on it; the goal is {goal}");
        for (&vertex, obstacle) in &self.formulas.obstacles {
            let report = || obstacle.report(self.definitions);
            if self.is_needed[vertex] {
                self.sink.error(report);
            } else {
                self.sink
                    .warning(|| report().with_severity(Severity::Warning).with_note(&note));
            }
        }
    }

    fn add_comments(&mut self, documents: &[Document]) {
        for label in &self.definitions.container_labels {
            self.draft.comments.push(Comment {
                text: label.text(),
                place: label.place(),
            });
        }
        for document in documents {
            self.draft.comments.extend_from_slice(&document.comments);
        }
    }

    fn add_nodes(&mut self) {
        for vertex in self.formulas.vertices.indices() {
            match self.formulas.shape(vertex) {
                Shape::Node(kind) => self.add_node(vertex, kind),
                Shape::Constant(value) => self.leave_out_constant(vertex, value),
                Shape::Pending | Shape::Inexpressible => {}
            }
        }
    }

    fn add_children(&mut self) {
        for vertex in self.formulas.vertices.indices() {
            if let Shape::Node(_) = self.formulas.shape(vertex) {
                let arguments = self.formulas.open_arguments(vertex);
                let children = arguments.map(|argument| self.node_of[argument]).collect();
                self.draft.nodes[self.node_of[vertex]].children = children;
            }
        }
    }

    fn add_node(&mut self, vertex: VertexId, kind: Kind) {
        if let Some(definition) = self.formulas.definition(vertex) {
            self.node_of[vertex] = self.draft.add(defined_node(kind, definition));
            if kind == Kind::Step {
                self.add_probability(vertex, definition);
            }
            return;
        }
        let element = self.formulas.vertices[vertex].element;
        let mut node = Node::new(kind, element.place(), None);
        if kind == Kind::Step {
            node.identifier = element.attribute("name").map(str::to_owned);
            self.sink
                .warning(|| without_probability(self.definitions.unknown(element)));
        }
        self.node_of[vertex] = self.draft.add(node);
    }

    fn add_probability(&mut self, event: VertexId, definition: &Definition<'a>) {
        let Some(expression) = definition.body() else {
            return;
        };
        match self
            .calculator
            .chance(expression, self.formulas.vertices[event].owner)
        {
            Ok(chance) => self.events.push((self.node_of[event], chance)),
            Err(problem) if self.is_needed[event] => self.sink.push(problem),
            Err(problem) => self.sink.push(without_probability(problem)),
        }
    }

    /// Leaves out a constant or a parameter, and keeps its label as a comment.
    fn leave_out_constant(&mut self, vertex: VertexId, value: bool) {
        let Some(definition) = self.formulas.definition(vertex) else {
            return;
        };
        if let Some(label) = definition.element.child("label") {
            self.draft.comments.push(Comment {
                text: format!("{}: {}", definition.name, label.text()),
                place: label.place(),
            });
        }
        if self.formulas.vertices[vertex].is_used && definition.sort != Sort::Parameter {
            let label = "its value is folded into the gates that use it";
            self.sink.warning(|| always(definition, value, label));
        }
    }

    /// A top gate needs a node even if it is constant, so it gets a step that always or never works.
    fn add_top_if_constant(&mut self, top: DefinitionId) {
        let Shape::Constant(value) = self.formulas.shape(VertexId::of(top)) else {
            return;
        };
        let definition = &self.definitions.all[top];
        let leaf = |kind: Kind, name: &str| {
            Node::new(kind, definition.element.place(), Some(name.to_owned()))
        };
        let step = self
            .draft
            .add(leaf(Kind::Step, if value { "always" } else { "never" }));
        let probability = f64::from(value);
        let duration = Some(Value::Chance(probability));
        self.events.push((
            step,
            Chance {
                probability,
                duration,
            },
        ));
        let mut gate = defined_node(Kind::And, definition);
        gate.children.push(step);
        let label = if value {
            "read as one step that always succeeds"
        } else {
            let defence = self.draft.add(leaf(Kind::Defence, "ruled_out"));
            gate.counters.push(defence);
            "read as one step that a defence always stops"
        };
        self.node_of[VertexId::of(top)] = self.draft.add(gate);
        self.sink.warning(|| always(definition, value, label));
    }

    fn name_other_tops(&mut self, tops: &[DefinitionId]) {
        let mut others = Vec::new();
        for &top in tops {
            others.push(OtherTop {
                node: self.node_of[VertexId::of(top)],
                tree: self.definitions.container(top),
            });
        }
        self.sink.extend(self.draft.name_other_tops(&others));
    }

    fn finish(mut self, root: &Place) -> Draft {
        self.assign_probabilities(root);
        if self.calculator.has_lifetimes {
            self.assign_durations(root);
        }
        self.sink.extend(self.calculator.warnings());
        self.draft
    }

    fn assign_probabilities(&mut self, root: &Place) {
        if self.events.is_empty() {
            return;
        }
        let attribute = Attribute::built_in("prob", "max_probability", root.clone());
        let attribute = self.draft.attributes.push(attribute);
        for (node, chance) in &self.events {
            self.draft.nodes[*node].assign(attribute, Value::Number(chance.probability));
        }
    }

    fn assign_durations(&mut self, root: &Place) {
        if self
            .events
            .iter()
            .all(|(_, chance)| chance.duration.is_none())
        {
            return;
        }
        let attribute = self.draft.attributes.push(Attribute {
            unit: Some("h".to_owned()),
            ..Attribute::built_in("duration", "duration", root.clone())
        });
        for (node, chance) in &self.events {
            if let Some(duration) = chance.duration {
                self.draft.nodes[*node].assign(attribute, duration);
            }
        }
    }
}

/// A node with the name, label and attributes of a definition.
fn defined_node(kind: Kind, definition: &Definition) -> Node {
    let element = definition.element;
    let mut node = Node::new(kind, element.place(), Some(definition.name.to_string()));
    node.label = element.child_text("label");
    if let Some(attributes) = element.child("attributes") {
        for attribute in attributes.children() {
            let name = attribute.attribute("name").unwrap_or_default();
            let value = attribute.attribute("value").unwrap_or_default();
            node.description.push(format!("{name}: {value}"));
        }
    }
    node
}

/// An error about an event, as a warning that its probability is left out.
fn without_probability(problem: Diagnostic) -> Diagnostic {
    problem
        .with_severity(Severity::Warning)
        .with_note("it is read as a step without a probability")
}

fn always(definition: &Definition, value: bool, label: &str) -> Diagnostic {
    let name = quoted(&definition.name);
    let message = format!("{name} is always {value}, and ATL has no constants");
    Diagnostic::warning(Code::Conversion, message).at(definition.element.place(), label)
}
