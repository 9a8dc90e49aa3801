//! The formulas of gates as one graph, with house events folded in.

use rustc_hash::FxHashMap;

use super::definitions::{Definitions, Sort};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::formats::xml::Element;
use crate::model::{Graph, Kind};

/// What is left of a vertex once constants are folded in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Constant(bool),
    Node(Kind),
}

pub(super) struct Vertex<'a> {
    /// The formula, or the definition of an event, or the first reference to an undefined one.
    pub element: Element<'a>,
    /// The definition that it is, or stands in.
    pub owner: usize,
    pub shape: Shape,
}

/// A vertex for each definition, and then for each nested formula and undefined event.
pub(super) struct Formulas<'a> {
    pub vertices: Vec<Vertex<'a>>,
    pub arguments: Graph,
}

fn is_reference(element: Element) -> bool {
    ["gate", "basic-event", "house-event", "event"].into_iter().any(|name| element.is(name))
}

fn truth(constant: Element, sink: &mut Sink) -> bool {
    match &*constant.attribute("value").unwrap_or_default().to_lowercase() {
        "true" | "1" => true,
        "false" | "0" => false,
        _ => {
            sink.error(|| {
                Diagnostic::error(Code::BadValue, "a constant is `true` or `false`")
                    .at(constant.place(), "this is neither")
            });
            false
        }
    }
}

impl<'a> Formulas<'a> {
    pub fn of(definitions: &Definitions<'a>, sink: &mut Sink) -> Formulas<'a> {
        let mut vertices: Vec<Vertex> = Vec::new();
        for (owner, definition) in definitions.all.iter().enumerate() {
            let (element, shape) = match (definition.sort, definition.body()) {
                (Sort::Gate, body) => (body.unwrap_or(definition.element), Shape::Node(Kind::Or)),
                (Sort::BasicEvent, _) => (definition.element, Shape::Node(Kind::Step)),
                (Sort::HouseEvent, Some(constant)) => (definition.element, Shape::Constant(truth(constant, sink))),
                _ => (definition.element, Shape::Constant(false)),
            };
            vertices.push(Vertex { element, owner, shape });
        }
        let (mut arguments, mut undefined) = (Graph::default(), FxHashMap::default());
        while let Some(&Vertex { element, owner, shape }) = vertices.get(arguments.len()) {
            let written: Vec<Element> = match shape {
                Shape::Node(Kind::Or) if is_reference(element) => vec![element],
                Shape::Node(Kind::Or) if !element.is("define-gate") => element.children().collect(),
                _ => Vec::new(),
            };
            let mut add = |element: Element<'a>, kind: Kind| {
                vertices.push(Vertex { element, owner, shape: Shape::Node(kind) });
                vertices.len() - 1
            };
            let resolved = written.into_iter().filter_map(|argument| {
                match is_reference(argument).then(|| definitions.resolve(argument, owner)) {
                    None => Some(add(argument, Kind::Or)),
                    Some(Some(defined)) => Some(defined),
                    Some(None) => {
                        let is_basic = argument.is("basic-event") || argument.attribute("type") == Some("basic-event");
                        let name = argument.attribute("name").filter(|_| is_basic);
                        name.map(|name| *undefined.entry(name).or_insert_with(|| add(argument, Kind::Step))).or_else(
                            || {
                                sink.error(|| definitions.unknown(argument));
                                None
                            },
                        )
                    }
                }
            });
            arguments.push(resolved.map(|vertex| vertex as u32).collect::<Vec<u32>>());
        }
        let mut formulas = Formulas { vertices, arguments };
        for vertex in formulas.arguments.post_order(formulas.arguments.vertices()) {
            if formulas.vertices[vertex as usize].shape == Shape::Node(Kind::Or) {
                formulas.vertices[vertex as usize].shape = formulas.shape(vertex, definitions, sink);
            }
        }
        formulas
    }

    /// The arguments that are not constant.
    pub fn open_arguments(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.arguments
            .of(vertex)
            .iter()
            .copied()
            .filter(|&argument| matches!(self.vertices[argument as usize].shape, Shape::Node(_)))
    }

    fn shape(&self, vertex: u32, definitions: &Definitions, sink: &mut Sink) -> Shape {
        let (Vertex { element, owner, .. }, arguments) = (&self.vertices[vertex as usize], self.arguments.of(vertex));
        let is_true = |argument: &u32| self.vertices[*argument as usize].shape == Shape::Constant(true);
        let (all, open, sure) =
            (arguments.len(), self.open_arguments(vertex).count(), arguments.iter().filter(|a| is_true(a)).count());
        let gate = || quoted(&definitions.all[*owner].name);
        let connective = element.name().to_lowercase();
        let minimum = element
            .attribute("min")
            .and_then(|minimum| minimum.parse::<usize>().ok())
            .filter(|minimum| (1..=all).contains(minimum));
        let (kind, needed) = match (&*connective, minimum) {
            ("constant", _) => return Shape::Constant(truth(*element, sink)),
            // The checker reports a gate without children.
            _ if all == 0 => return Shape::Node(Kind::Or),
            ("and", _) => (Kind::And, all),
            ("or" | "null", _) => (Kind::Or, 1),
            _ if is_reference(*element) => (Kind::Or, 1),
            ("atleast" | "vote", Some(minimum)) => (Kind::AtLeast(minimum.saturating_sub(sure) as u32), minimum),
            ("atleast" | "vote", None) => {
                sink.error(|| {
                    Diagnostic::error(Code::BadThreshold, format!("the gate {} has an impossible `min`", gate()))
                        .at(element.place(), format!("expected a whole number from 1 to {all}"))
                });
                return Shape::Node(Kind::And);
            }
            ("not" | "nor", _) if open == 0 => return Shape::Constant(sure == 0),
            ("nand", _) if open == 0 => return Shape::Constant(sure < all),
            ("xor", _) if open == 0 => return Shape::Constant(sure % 2 == 1),
            ("iff", _) if open == 0 && all == 2 => return Shape::Constant(sure != 1),
            _ => {
                sink.error(|| {
                    Diagnostic::error(
                        Code::Unsupported,
                        format!(
                            "the gate {} uses {}, which has no meaning in an attack tree",
                            gate(),
                            quoted(&connective)
                        ),
                    )
                    .at(element.place(), "here, doing a step could spoil an attack")
                    .with_help("attack trees have `and`, `or` and `atleast`; what works against an attack is a defence")
                });
                return Shape::Node(Kind::And);
            }
        };
        if sure >= needed || sure + open < needed { Shape::Constant(sure >= needed) } else { Shape::Node(kind) }
    }
}
