//! The formulas of gates as one graph, with house events folded in.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::definitions::{Definition, DefinitionId, Definitions, Sort};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::formats::inexpressible;
use crate::formats::xml::Element;
use crate::model::{Graph, Kind};

index_vec::define_index_type! {
    /// An index into [`Formulas::vertices`].
    pub(super) struct VertexId = u32;
}

impl VertexId {
    pub fn of(definition: DefinitionId) -> VertexId {
        VertexId::new(definition.index())
    }
}

/// A vertex for each definition, and then for each nested formula and undefined event.
pub(super) struct Formulas<'a> {
    definitions: &'a Definitions<'a>,
    pub vertices: IndexVec<VertexId, Vertex<'a>>,
    arguments: Graph<VertexId>,
    /// The vertices that are inexpressible in themselves, and why. It matters only where they are used.
    pub obstacles: BTreeMap<VertexId, Obstacle<'a>>,
    /// The basic events that are used and never defined, by name.
    undefined: FxHashMap<&'a str, VertexId>,
}

#[derive(Clone, Copy)]
pub(super) struct Vertex<'a> {
    /// The formula, or the definition of an event, or the first reference to an undefined one.
    pub element: Element<'a>,
    /// The definition that it is, or stands in.
    pub owner: DefinitionId,
    pub shape: Shape,
    /// Whether it is an argument of a formula.
    pub is_used: bool,
}

/// What is left of a vertex once constants are folded in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A formula that waits for the shapes of its arguments.
    Pending,
    Constant(bool),
    Node(Kind),
    /// It is, or depends on, something that an attack tree cannot express.
    Inexpressible,
}

pub(super) enum Obstacle<'a> {
    Connective {
        formula: Element<'a>,
        gate: DefinitionId,
    },
    CommonCause(Element<'a>),
    Substitution(Element<'a>),
}

impl Obstacle<'_> {
    pub fn report(&self, definitions: &Definitions) -> Diagnostic {
        match *self {
            Obstacle::CommonCause(member) => inexpressible("a common-cause group", member.place()),
            Obstacle::Substitution(substitution) => {
                inexpressible("a substitution", substitution.place())
            }
            Obstacle::Connective { formula, gate } => {
                let gate = quoted(&definitions.all[gate].name);
                let connective = quoted(formula.name().to_lowercase());
                let message = format!(
                    "the gate {gate} uses {connective}, which an attack tree cannot express"
                );
                let help = "attack trees have `and`, `or` and `atleast`; \
                            use a defence for anything that stops an attack";
                Diagnostic::error(Code::Unsupported, message)
                    .at(
                        formula.place(),
                        "with this, an extra step could make an attack fail",
                    )
                    .with_help(help)
            }
        }
    }
}

fn is_reference(element: Element) -> bool {
    element.is_one_of(&["gate", "basic-event", "house-event", "event"])
}

fn truth(constant: Element, sink: &mut Sink) -> bool {
    let written = constant.attribute("value").unwrap_or_default();
    match written.to_lowercase().as_str() {
        "true" | "1" => true,
        "false" | "0" => false,
        _ => {
            let problem = Diagnostic::error(Code::BadValue, "a constant must be `true` or `false`");
            sink.push(problem.at(constant.place(), "this is neither"));
            false
        }
    }
}

/// How many arguments a formula has.
#[derive(Default)]
struct Tally {
    all: usize,
    /// Those that are not constant.
    open: usize,
    /// Those that are always true.
    sure: usize,
}

impl Tally {
    /// The shape of a gate that needs this many of its arguments.
    fn threshold(&self, kind: Kind, needed: usize) -> Shape {
        if self.sure >= needed {
            Shape::Constant(true)
        } else if self.sure + self.open < needed {
            Shape::Constant(false)
        } else {
            Shape::Node(kind)
        }
    }
}

impl<'a> Formulas<'a> {
    pub fn of(definitions: &'a Definitions<'a>, sink: &mut Sink) -> Formulas<'a> {
        let mut formulas = Formulas {
            definitions,
            vertices: IndexVec::new(),
            arguments: Graph::default(),
            obstacles: BTreeMap::new(),
            undefined: FxHashMap::default(),
        };
        for (event, substitution) in definitions.substituted() {
            formulas
                .obstacles
                .insert(VertexId::of(event), Obstacle::Substitution(substitution));
        }
        for definition in definitions.all.indices() {
            formulas.add_definition(definition, sink);
        }
        // Resolving arguments adds vertices, which then have their turn.
        while let Some(&vertex) = formulas
            .vertices
            .get(VertexId::new(formulas.arguments.len()))
        {
            let arguments = formulas.resolve_arguments(vertex, sink);
            formulas.arguments.push(arguments);
        }
        for vertex in formulas.arguments.post_order(formulas.vertices.indices()) {
            if formulas.shape(vertex) == Shape::Pending {
                formulas.settle(vertex, sink);
            }
        }
        formulas
    }

    pub fn shape(&self, vertex: VertexId) -> Shape {
        self.vertices[vertex].shape
    }

    /// The definition that the vertex is, if it is one.
    pub fn definition(&self, vertex: VertexId) -> Option<&'a Definition<'a>> {
        let owner = self.vertices[vertex].owner;
        (VertexId::of(owner) == vertex).then(|| &self.definitions.all[owner])
    }

    fn is_constant(&self, vertex: VertexId) -> bool {
        matches!(self.shape(vertex), Shape::Constant(_))
    }

    /// The arguments that are not constant.
    pub fn open_arguments(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        let arguments = self.arguments.of(vertex).iter().copied();
        arguments.filter(|&argument| !self.is_constant(argument))
    }

    /// Which vertices `top` still depends on once constants are folded in.
    pub fn needed_by(&self, top: VertexId) -> IndexVec<VertexId, bool> {
        let mut is_needed = index_vec![false; self.vertices.len()];
        let mut waiting = vec![top];
        while let Some(vertex) = waiting.pop() {
            if is_needed[vertex] {
                continue;
            }
            is_needed[vertex] = true;
            if !self.is_constant(vertex) {
                waiting.extend(self.open_arguments(vertex));
            }
        }
        is_needed
    }

    fn add(&mut self, element: Element<'a>, owner: DefinitionId, shape: Shape) -> VertexId {
        self.vertices.push(Vertex {
            element,
            owner,
            shape,
            is_used: false,
        })
    }

    fn add_definition(&mut self, id: DefinitionId, sink: &mut Sink) {
        let definition = &self.definitions.all[id];
        let vertex = VertexId::of(id);
        let mut element = definition.element;
        if definition.sort == Sort::CommonCause {
            self.obstacles
                .insert(vertex, Obstacle::CommonCause(element));
        }
        let shape = match (definition.sort, definition.body()) {
            _ if self.obstacles.contains_key(&vertex) => Shape::Inexpressible,
            (Sort::Gate, formula) => {
                element = formula.unwrap_or(element);
                Shape::Pending
            }
            (Sort::BasicEvent, _) => Shape::Node(Kind::Step),
            (Sort::HouseEvent, Some(constant)) => Shape::Constant(truth(constant, sink)),
            _ => Shape::Constant(false),
        };
        self.add(element, id, shape);
    }

    fn resolve_arguments(&mut self, vertex: Vertex<'a>, sink: &mut Sink) -> Vec<VertexId> {
        let Vertex { element, owner, .. } = vertex;
        if vertex.shape != Shape::Pending || element.is("define-gate") {
            return Vec::new();
        }
        let written = if is_reference(element) {
            vec![element]
        } else {
            element.children().collect()
        };
        let mut arguments = Vec::new();
        for argument in written {
            match self.resolve(argument, owner) {
                Some(resolved) => {
                    self.vertices[resolved].is_used = true;
                    arguments.push(resolved);
                }
                None => sink.error(|| self.definitions.unknown(argument)),
            }
        }
        arguments
    }

    /// The vertex for an argument. Only a basic event may be left undefined.
    fn resolve(&mut self, argument: Element<'a>, owner: DefinitionId) -> Option<VertexId> {
        if !is_reference(argument) {
            return Some(self.add(argument, owner, Shape::Pending));
        }
        if let Some(definition) = self.definitions.resolve(argument, owner) {
            return Some(VertexId::of(definition));
        }
        if !argument.is("basic-event") && argument.attribute("type") != Some("basic-event") {
            return None;
        }
        let name = argument.attribute("name")?;
        if let Some(&known) = self.undefined.get(name) {
            return Some(known);
        }
        let event = self.add(argument, owner, Shape::Node(Kind::Step));
        self.undefined.insert(name, event);
        Some(event)
    }

    /// Gives a formula its shape, once its arguments have theirs.
    fn settle(&mut self, vertex: VertexId, sink: &mut Sink) {
        let mut shape = self.own_shape(vertex, sink);
        if shape == Shape::Inexpressible {
            let obstacle = Obstacle::Connective {
                formula: self.vertices[vertex].element,
                gate: self.vertices[vertex].owner,
            };
            self.obstacles.insert(vertex, obstacle);
        }
        let is_inexpressible = |argument| self.shape(argument) == Shape::Inexpressible;
        if matches!(shape, Shape::Node(_)) && self.open_arguments(vertex).any(is_inexpressible) {
            shape = Shape::Inexpressible;
        }
        self.vertices[vertex].shape = shape;
    }

    fn tally(&self, vertex: VertexId) -> Tally {
        let mut tally = Tally::default();
        for &argument in self.arguments.of(vertex) {
            tally.all += 1;
            match self.shape(argument) {
                Shape::Constant(true) => tally.sure += 1,
                Shape::Constant(false) => {}
                _ => tally.open += 1,
            }
        }
        tally
    }

    /// The shape that a formula's connective and its constant arguments give it.
    fn own_shape(&self, vertex: VertexId, sink: &mut Sink) -> Shape {
        let element = self.vertices[vertex].element;
        let tally = self.tally(vertex);
        let Tally { all, open, sure } = tally;
        match element.name().to_lowercase().as_str() {
            "constant" => Shape::Constant(truth(element, sink)),
            // The checker reports a gate without children.
            _ if all == 0 => Shape::Node(Kind::Or),
            "and" => tally.threshold(Kind::And, all),
            "or" | "null" => tally.threshold(Kind::Or, 1),
            _ if is_reference(element) => tally.threshold(Kind::Or, 1),
            "atleast" | "vote" => self.vote_shape(vertex, &tally, sink),
            "not" | "nor" if open == 0 => Shape::Constant(sure == 0),
            "nand" if open == 0 => Shape::Constant(sure < all),
            "xor" if open == 0 => Shape::Constant(sure % 2 == 1),
            "iff" if open == 0 && all == 2 => Shape::Constant(sure != 1),
            _ => Shape::Inexpressible,
        }
    }

    fn vote_shape(&self, vertex: VertexId, tally: &Tally, sink: &mut Sink) -> Shape {
        let Vertex { element, owner, .. } = self.vertices[vertex];
        if let Ok(minimum) = element
            .attribute("min")
            .unwrap_or_default()
            .parse::<usize>()
            && (1..=tally.all).contains(&minimum)
        {
            let still_needed = minimum.saturating_sub(tally.sure);
            return tally.threshold(Kind::AtLeast(still_needed as u32), minimum);
        }
        sink.error(|| {
            let gate = quoted(&self.definitions.all[owner].name);
            let message = format!("the gate {gate} has an impossible `min`");
            let label = format!("expected a whole number from 1 to {}", tally.all);
            Diagnostic::error(Code::BadThreshold, message).at(element.place(), label)
        });
        Shape::Node(Kind::And)
    }
}
