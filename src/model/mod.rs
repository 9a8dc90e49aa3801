//! The checked model: a graph in an index arena, with its attributes and profiles.
//!
//! Names, labels and tags stay in the source text and are read through the syntax tree when they are wanted.

mod addition;
mod attribute;
mod clauses;
mod effect;
mod graph;
mod names;
mod order;
mod risk;
mod route;
mod scope;
mod sheet;
mod truth;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use attribute::{Attribute, Derivation};
pub(crate) use clauses::{Clauses, Fixed, Limit, Override, Profile, TrialSize};
pub(crate) use effect::Effect;
pub(crate) use graph::{Graph, Visit};
pub(crate) use names::{Duplicate, Names};
pub(crate) use order::{Vertex, end_of, order_edges, start_of};
pub(crate) use risk::{Goal, Impact, ImpactId, ImpactValue, Matrix};
pub(crate) use route::{Edge, Route};
pub(crate) use scope::{
    Argument, Frame, Instance, Local, MemberOrigin, Origin, Scope, ScopeId, Template, TemplateId,
};
pub(crate) use sheet::{Sheet, SheetRow};

use crate::diagnostic::Place;
use crate::diagnostic::wording::quoted;
use crate::domain::Domain;
use crate::syntax::{File, ast};

define_index_type! {
    /// A node's index: those of the first file come first, in the order of its syntax tree, where the nodes
    /// of an instance stand in its place.
    pub(crate) struct NodeId = u32;
    DISPLAY_FORMAT = "{}";
}

define_index_type! {
    /// An attribute's index, in the order of declaration.
    pub(crate) struct AttributeId = u32;
}

define_index_type! {
    /// A profile's index, in the order of declaration.
    pub(crate) struct ProfileId = u32;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Step,
    Defence,
    Or,
    And,
    Sand,
    AtLeast(u32),
}

impl Kind {
    pub fn is_leaf(self) -> bool {
        matches!(self, Kind::Step | Kind::Defence)
    }

    pub fn keyword(self) -> Cow<'static, str> {
        match self {
            Kind::Step => "step".into(),
            Kind::Defence => "defence".into(),
            Kind::Or => "or".into(),
            Kind::And => "and".into(),
            Kind::Sand => "sand".into(),
            Kind::AtLeast(threshold) => format!("atleast {threshold}").into(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Attacker,
    Defender,
}

impl Side {
    pub fn owner(self) -> &'static str {
        match self {
            Side::Attacker => "the attacker's",
            Side::Defender => "the defender's",
        }
    }

    pub fn opposite(self) -> Side {
        match self {
            Side::Attacker => Side::Defender,
            Side::Defender => Side::Attacker,
        }
    }
}

/// Where the order of steps comes from, and whether gates may form cycles.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Semantics {
    /// Every `sand` of the model orders the steps below it. There are no cycles.
    #[default]
    Paper,
    /// Only the gates that an attack uses order its steps. Cycles mean their least fixed point.
    Routes,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub kind: Kind,
    pub side: Side,
    /// How many of its members are children. The others, which follow them, are counters.
    pub children: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// The file that was opened, then those that it imports.
    pub files: Vec<File>,
    pub sheets: Vec<Sheet>,
    pub semantics: Semantics,
    pub templates: IndexVec<TemplateId, Template>,
    pub scopes: IndexVec<ScopeId, Scope>,
    /// Where each node's keyword is written.
    pub origins: IndexVec<NodeId, Origin>,
    /// How many nodes the file that was opened has, with those of its instances.
    pub own_nodes: usize,
    pub nodes: IndexVec<NodeId, Node>,
    /// Each node's children, then its counters.
    pub members: Graph<NodeId>,
    /// For each edge of `members`, where its member is written.
    pub member_syntax: Vec<MemberOrigin>,
    /// See [`Self::additions_to`].
    pub additions: FxHashMap<NodeId, Vec<Origin>>,
    pub names: Names,
    pub domains: Vec<Arc<Domain>>,
    pub attributes: IndexVec<AttributeId, Attribute>,
    pub profiles: IndexVec<ProfileId, Profile>,
    pub profile_names: HashMap<String, ProfileId>,
    /// In the order of their lines. A model without errors has at least one, except in the REPL.
    pub goals: Vec<Goal>,
    pub impacts: IndexVec<ImpactId, Impact>,
    pub matrices: Vec<Matrix>,
    /// The defences that are not in place yet, in ascending order.
    pub planned: Vec<NodeId>,
}

impl Model {
    pub fn root(&self) -> &File {
        &self.files[0]
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// A table with this value for each node.
    pub fn per_node<T: Clone>(&self, value: T) -> IndexVec<NodeId, T> {
        index_vec![value; self.nodes.len()]
    }

    /// The nodes of the file that was opened.
    pub fn own_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.own_nodes).map(NodeId::new)
    }

    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node].kind
    }

    pub fn side(&self, node: NodeId) -> Side {
        self.nodes[node].side
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.members.of(node)[..self.nodes[node].children as usize]
    }

    pub fn counters(&self, node: NodeId) -> &[NodeId] {
        &self.members.of(node)[self.nodes[node].children as usize..]
    }

    /// The edges of `members` without those to counters.
    pub fn child_graph(&self) -> Graph<NodeId> {
        let mut graph = Graph::default();
        for node in self.ids() {
            graph.push(self.children(node).iter().copied());
        }
        graph
    }

    /// The nodes that `top` reaches, itself included, each after its members unless they lie on a cycle together.
    pub fn below(&self, top: NodeId) -> Vec<NodeId> {
        self.members.post_order([top])
    }

    /// The nodes that any of `tops` reaches, each after its members. The first top comes last, unless it is below another.
    pub fn below_any(&self, tops: &[NodeId]) -> Vec<NodeId> {
        self.members.post_order(tops.iter().rev().copied())
    }

    /// For each node, how many times it is a member of one of `gates`.
    pub fn uses(&self, gates: &[NodeId]) -> IndexVec<NodeId, usize> {
        let mut uses = self.per_node(0);
        for &gate in gates {
            for &member in self.members.of(gate) {
                uses[member] += 1;
            }
        }
        uses
    }

    /// The nodes of one kind below `top`, as they are declared.
    pub fn below_of_kind(&self, top: NodeId, kind: Kind) -> Vec<NodeId> {
        let mut nodes = self.below(top);
        nodes.retain(|&node| self.kind(node) == kind);
        nodes.sort_unstable();
        nodes
    }

    /// Its keyword, members and values as they are written, which may be in a template.
    pub fn syntax(&self, node: NodeId) -> (&File, &ast::Node) {
        self.written(self.origins[node])
    }

    /// For a node of an instance, this is a path.
    pub fn name(&self, node: NodeId) -> Option<Cow<'_, str>> {
        let origin = self.origins[node];
        if let Some(instance) = self.instance_rooted_at(origin) {
            return Some(Cow::Borrowed(&instance.name));
        }
        let (file, syntax) = self.written(origin);
        if syntax.kind == ast::NodeKind::Addition {
            return self.frame_of(origin.scope).full_name(syntax.name()?);
        }
        let own = file.name(syntax.name()?);
        match &self.scopes[origin.scope].instance {
            Some(instance) => Some(Cow::Owned(format!("{}.{own}", instance.name))),
            None => Some(own),
        }
    }

    /// Its name, or else its operator and line.
    pub fn title(&self, node: NodeId) -> Cow<'_, str> {
        if let Some(name) = self.name(node) {
            return name;
        }
        let keyword = self.kind(node).keyword();
        let line = self.line(node);
        match self.frame(node).instance() {
            Some(instance) => format!("({keyword} on line {line}, in {})", instance.name).into(),
            None => format!("({keyword} on line {line})").into(),
        }
    }

    /// How messages refer to it.
    pub fn mention(&self, node: NodeId) -> String {
        if let Some(name) = self.name(node) {
            return quoted(name);
        }
        let keyword = self.kind(node).keyword();
        format!("the `{keyword}` on line {}", self.line(node))
    }

    pub fn label(&self, node: NodeId) -> Option<Cow<'_, str>> {
        let (file, syntax) = self.written(self.labelling_origin(node)?);
        Some(file.string(syntax.label()?))
    }

    /// Its label, plus the instance that distinguishes it from its copies, as in `Phish the user (admin)`.
    pub fn distinct_label(&self, node: NodeId) -> Option<Cow<'_, str>> {
        let label = self.label(node)?;
        let origin = self.labelling_origin(node)?;
        let whose = match self.frame_of(origin.scope).instance() {
            Some(_) if self.written(origin).1.kind == ast::NodeKind::Addition => {
                Some(self.title(node))
            }
            instance => instance.map(|instance| Cow::Borrowed(instance.name.as_str())),
        };
        match whose {
            Some(name) => Some(format!("{label} ({name})").into()),
            None => Some(label),
        }
    }

    /// An instance's description replaces its template's, and an addition's only fills a gap.
    pub fn description(&self, node: NodeId) -> Option<String> {
        let description_at = |origin: Origin| {
            let (file, syntax) = self.written(origin);
            file.description(syntax.span.start)
        };
        let of_template = || {
            let instance = self.instance_rooted_at(self.origins[node])?;
            let template = &self.templates[instance.template];
            self.files[template.file].description(template.span.start)
        };
        let own = self.declarations(node).filter_map(description_at).last();
        let mut additions = self.additions_to(node).iter().copied();
        own.or_else(of_template)
            .or_else(|| additions.find_map(description_at))
    }

    /// Its tags, each with its `@`: those of its template, of its instance and of the additions to it.
    pub fn tags(&self, node: NodeId) -> impl Iterator<Item = Cow<'_, str>> {
        let mut tags: Vec<Cow<str>> = Vec::new();
        let mut inherited = FxHashSet::default();
        let mut noted = 0;
        for origin in self
            .declarations(node)
            .chain(self.additions_to(node).iter().copied())
        {
            inherited.extend(tags[noted..].iter().cloned());
            noted = tags.len();
            let (file, syntax) = self.written(origin);
            for &tag in &file.tree.tags[syntax.tags.range()] {
                let tag = file.name(tag);
                if !inherited.contains(&tag) {
                    tags.push(tag);
                }
            }
        }
        tags.into_iter()
    }

    /// Where it gets its name, which for the gate of an addition may be an argument.
    pub fn place(&self, node: NodeId) -> Place {
        let origin = self.naming_origin(node);
        let (file, syntax) = self.written(origin);
        if syntax.kind == ast::NodeKind::Addition
            && let Some(place) = self.frame_of(origin.scope).argument_place(syntax.heading())
        {
            return place;
        }
        file.at(syntax.heading())
    }

    /// The declaration other than a node that holds `place`.
    pub fn item_at(&self, place: &Place) -> Option<(&File, &ast::Item)> {
        let mut files = self.files.iter();
        let file = files.find(|file| Arc::ptr_eq(&file.source, &place.source))?;
        let mut items = file.tree.items.iter();
        Some((file, items.find(|item| item.span.contains(place.span))?))
    }

    fn line(&self, node: NodeId) -> usize {
        let place = self.place(node).original();
        place.source.line_of(place.span.start) + 1
    }

    /// The member at `position` among the children and counters of `gate`, as it is written, and the frame that reads it.
    pub fn written_member(&self, gate: NodeId, position: usize) -> (Frame<'_>, &ast::Member) {
        self.member_at(self.member_syntax[self.members.edges_of(gate).start + position])
    }

    /// Where `gate` names that member.
    pub fn member_place(&self, gate: NodeId, position: usize) -> Place {
        let (Frame { file, .. }, member) = self.written_member(gate, position);
        file.at(file.tree.member_heading(member))
    }

    pub fn attribute(&self, name: &str) -> Option<AttributeId> {
        self.attributes.position(|attribute| attribute.name == name)
    }

    pub fn profile(&self, name: &str) -> Option<ProfileId> {
        self.profile_names.get(name).copied()
    }
}
