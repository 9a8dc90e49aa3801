//! Turns ADTool's tree, in which any node can be countered and nothing is shared, into a draft.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::class::Class;
use super::{note, warning};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink};
use crate::formats::Repeats;
use crate::formats::draft::{Attribute, Draft, DraftAttributeId, DraftNodeId, Node, Role, Value};
use crate::model::{Kind, Side};
use crate::syntax::literal;

index_vec::define_index_type! {
    /// An occurrence's index, which is greater than its parent's.
    pub(super) struct OccurrenceId = u32;
}

/// A node as ADTool has it.
pub(super) struct Occurrence {
    pub position: Position,
    pub place: Place,
    pub end: u32,
    pub label: Option<String>,
    /// The name that it had when atl exported it.
    pub name: Option<String>,
    pub comments: Vec<String>,
    /// `or`, `and` or `sand`; none if that does not matter.
    pub refinement: Option<Kind>,
    pub values: Vec<Given>,
}

/// Where an occurrence hangs in the tree.
#[derive(Clone, Copy)]
pub(super) struct Position {
    parent: Option<OccurrenceId>,
    role: Role,
    pub side: Side,
}

/// A value that the file gives a node.
pub(super) struct Given {
    pub attribute: DraftAttributeId,
    pub value: Value,
    pub place: Place,
}

/// An attribute of the draft, and the class that it came from.
pub(super) struct Declared {
    pub attribute: Attribute,
    pub class: Class,
}

impl Position {
    pub const ROOT: Position = Position {
        parent: None,
        role: Role::Child,
        side: Side::Attacker,
    };

    pub fn below(parent: OccurrenceId, parents_side: Side, role: Role) -> Position {
        Position {
            parent: Some(parent),
            role,
            side: role.side_below(parents_side),
        }
    }
}

impl Occurrence {
    pub fn new(position: Position, place: Place) -> Occurrence {
        Occurrence {
            position,
            end: place.span.end,
            place,
            label: None,
            name: None,
            comments: Vec::new(),
            refinement: None,
            values: Vec::new(),
        }
    }

    /// Without its members, values and comments.
    fn to_node(&self, kind: Kind) -> Node {
        let mut identifier = self.name.clone().or_else(|| self.label.clone());
        if identifier.is_none() && kind.is_leaf() {
            identifier = Some(String::new());
        }
        let mut node = Node::new(kind, self.place.clone(), identifier);
        node.label = self.label.clone();
        node.end = self.end;
        if kind == Kind::Defence {
            node.tags.push("@defence".to_owned());
        }
        node
    }
}

/// What makes two leaves the same.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct LeafIdentity {
    kind: Kind,
    label: String,
}

impl LeafIdentity {
    pub fn new(kind: Kind, label: &str) -> LeafIdentity {
        let words: Vec<&str> = label.split_whitespace().collect();
        let label = literal::name(&words.join(" ")).into_owned();
        LeafIdentity { kind, label }
    }
}

pub(super) fn warn_of_defender_at_root(place: Place, sink: &mut Sink) {
    let message = "the root is the defender's, and in ATL the goal is the attacker's";
    let note = "the defender's actions are read as steps, \
                so each answer is about reaching the defender's goal";
    sink.push(warning(message, place, "the sides are swapped").with_note(note));
}

/// Which members an occurrence has.
#[derive(Clone, Copy, Default)]
struct Members {
    has_children: bool,
    has_counters: bool,
}

fn members(occurrences: &IndexVec<OccurrenceId, Occurrence>) -> IndexVec<OccurrenceId, Members> {
    let mut members = index_vec![Members::default(); occurrences.len()];
    for Occurrence { position, .. } in occurrences {
        match (position.parent, position.role) {
            (Some(parent), Role::Child) => members[parent].has_children = true,
            (Some(parent), Role::Counter) => members[parent].has_counters = true,
            (None, _) => {}
        }
    }
    members
}

pub(super) fn draft(
    occurrences: IndexVec<OccurrenceId, Occurrence>,
    repeats: Repeats,
    attributes: IndexVec<DraftAttributeId, Declared>,
    sink: &mut Sink,
) -> Draft {
    let members = members(&occurrences);
    let mut builder = Builder {
        draft: Draft::default(),
        attributes,
        repeats,
        leaves: FxHashMap::default(),
        values: FxHashMap::default(),
        merged: Vec::new(),
        sink,
    };
    let mut node_of: IndexVec<OccurrenceId, DraftNodeId> =
        IndexVec::with_capacity(occurrences.len());
    for (id, occurrence) in occurrences.into_iter_enumerated() {
        let position = occurrence.position;
        let node = builder.add(occurrence, members[id]);
        node_of.push(node);
        match (position.parent, position.role) {
            (Some(parent), Role::Child) => builder.draft.nodes[node_of[parent]].children.push(node),
            (Some(parent), Role::Counter) => builder.add_counter(node_of[parent], node),
            (None, _) => builder.draft.goals = vec![node],
        }
    }
    builder.finish()
}

struct Builder<'a> {
    draft: Draft,
    attributes: IndexVec<DraftAttributeId, Declared>,
    repeats: Repeats,
    /// The leaves that a later occurrence can be merged with.
    leaves: FxHashMap<LeafIdentity, DraftNodeId>,
    values: FxHashMap<DraftNodeId, Vec<Given>>,
    /// The occurrences that became a leaf which was there already.
    merged: Vec<Place>,
    sink: &'a mut Sink,
}

impl Builder<'_> {
    /// The node to which the occurrence's members are to be added.
    fn add(&mut self, occurrence: Occurrence, members: Members) -> DraftNodeId {
        if members.has_children {
            return self.add_gate(occurrence);
        }
        if !members.has_counters {
            return self.add_leaf(occurrence);
        }
        // In ATL only a gate has counters.
        let mut gate = Node::new(Kind::And, occurrence.place.clone(), None);
        gate.children = vec![self.add_leaf(occurrence)];
        self.draft.add(gate)
    }

    fn add_counter(&mut self, gate: DraftNodeId, counter: DraftNodeId) {
        let nodes = &mut self.draft.nodes;
        nodes[gate].counters.push(counter);
        if nodes[gate].counters.len() == 2 {
            self.sink.warning(|| {
                warning(
                    "ADTool uses only one counter for each node, so its numbers differ",
                    nodes[counter].place.clone(),
                    "this is a second counter; in ATL, each counter stops the node",
                )
            });
        }
    }

    fn add_gate(&mut self, occurrence: Occurrence) -> DraftNodeId {
        let mut kind = occurrence.refinement.unwrap_or(Kind::Or);
        if kind == Kind::Sand && occurrence.position.side == Side::Defender {
            kind = Kind::And;
            let place = occurrence.place.clone();
            self.sink.add(Severity::Note, || {
                note("defences have no order", place, "read as `and`")
            });
        }
        let mut gate = occurrence.to_node(kind);
        gate.description = occurrence.comments;
        for Given {
            attribute,
            value,
            place,
        } in occurrence.values
        {
            let name = &self.attributes[attribute].attribute.name;
            gate.description
                .push(format!("Given in the original: {name} = {value}"));
            let message = "a gate's values are computed from its children";
            self.sink
                .warning(|| warning(message, place, "kept as a comment only"));
        }
        self.draft.add(gate)
    }

    fn add_leaf(&mut self, occurrence: Occurrence) -> DraftNodeId {
        let kind = match occurrence.position.side {
            Side::Attacker => Kind::Step,
            Side::Defender => Kind::Defence,
        };
        let identity = LeafIdentity::new(kind, occurrence.label.as_deref().unwrap_or_default());
        let leaf = match self.leaves.get(&identity) {
            Some(&earlier) => {
                self.record_merge(&identity, &occurrence.place);
                earlier
            }
            None => self.draft.add(occurrence.to_node(kind)),
        };
        let description = &mut self.draft.nodes[leaf].description;
        let mut comments = occurrence.comments;
        comments.retain(|comment| !description.contains(comment));
        description.extend(comments);
        for given in occurrence.values {
            self.set_value(leaf, &identity.label, given);
        }
        if self.repeats == Repeats::Shared {
            self.leaves.insert(identity, leaf);
        }
        leaf
    }

    fn record_merge(&mut self, identity: &LeafIdentity, place: &Place) {
        self.merged.push(place.clone());
        if identity.label.is_empty() {
            self.sink.warning(|| {
                let message = "leaves without a label are read as one";
                warning(message, place.clone(), "this is merged with an earlier one")
                    .with_help("give each a `label` element, or use `--repeats distinct`")
            });
        }
    }

    /// Of several values for one attribute, the last is kept.
    fn set_value(&mut self, leaf: DraftNodeId, label: &str, given: Given) {
        let values = self.values.entry(leaf).or_default();
        let Some(earlier) = values
            .iter_mut()
            .find(|earlier| earlier.attribute == given.attribute)
        else {
            values.push(given);
            return;
        };
        if earlier.value != given.value {
            let attribute = &self.attributes[given.attribute].attribute;
            self.sink
                .warning(|| two_values(label, attribute, earlier, &given));
        }
        *earlier = given;
    }

    fn finish(mut self) -> Draft {
        let mut defences = DefenceNotes::default();
        for (id, node) in self.draft.nodes.iter_mut_enumerated() {
            let values = self.values.remove(&id).unwrap_or_default();
            for given in &values {
                node.assign(given.attribute, given.value);
            }
            if node.kind == Kind::Defence {
                complete_defence(node, &values, &self.attributes, &mut defences);
            }
        }
        self.sink.extend(defences.first_price);
        self.sink.extend(defences.first_default);
        if let Some(first) = self.merged.first() {
            self.sink
                .push(merged_note(self.merged.len(), first.clone()));
        }
        for declared in self.attributes {
            self.draft.attributes.push(declared.attribute);
        }
        self.draft
    }
}

/// What is said once about the values of defences.
#[derive(Default)]
struct DefenceNotes {
    first_price: Option<Diagnostic>,
    first_default: Option<Diagnostic>,
}

/// Gives a defence ADTool's defaults where it has no `values`, since a default in ATL is for steps only.
fn complete_defence(
    defence: &mut Node,
    values: &[Given],
    attributes: &IndexVec<DraftAttributeId, Declared>,
    notes: &mut DefenceNotes,
) {
    for (id, Declared { attribute, class }) in attributes.iter_enumerated() {
        let given = values.iter().find(|given| given.attribute == id);
        let (value, place) = match (given, class.defence_default) {
            (Some(given), _) => (given.value, &given.place),
            (None, Some(default)) => {
                defence.assign(id, default);
                if notes.first_default.is_none() {
                    notes.first_default =
                        Some(default_note(attribute, default, defence.place.clone()));
                }
                (default, &defence.place)
            }
            (None, None) => continue,
        };
        let is_price = class.prices_defences() && value != Value::Number(f64::INFINITY);
        if is_price && notes.first_price.is_none() {
            notes.first_price = Some(price_note(place.clone()));
        }
    }
}

fn two_values(label: &str, attribute: &Attribute, earlier: &Given, later: &Given) -> Diagnostic {
    let message = format!(
        "{} has two values for {}",
        quoted(label),
        quoted(&attribute.name)
    );
    let help =
        "if these are different steps, give them different labels, or use `--repeats distinct`";
    Diagnostic::warning(Code::Conversion, message)
        .also(
            earlier.place.clone(),
            format!("{} is dropped", earlier.value),
        )
        .at(
            later.place.clone(),
            format!("{} is kept, because it comes last", later.value),
        )
        .with_help(help)
}

fn price_note(place: Place) -> Diagnostic {
    let message = "values on defences are read as the defender's price";
    let difference = "ADTool adds them to the attacker's value; \
                      here a defence stops an attack unless it is countered or removed with `without`";
    note(message, place, "the first such value").with_note(difference)
}

fn default_note(attribute: &Attribute, default: Value, place: Place) -> Diagnostic {
    let name = &attribute.name;
    let message = format!("a defence without a value gets `{name} = {default}`, as in ADTool");
    note(message, place, "the first such defence")
        .with_help("queries that do not use this attribute take the defence to be in place")
}

fn merged_note(count: usize, first: Place) -> Diagnostic {
    let repeats = counted(count, "repeat");
    let message = format!("{repeats} merged with an earlier leaf of the same label");
    let help = "a shared step is paid for once, so a number can differ from ADTool's; \
                `--repeats distinct` keeps them apart";
    note(message, first, "the first repeat").with_help(help)
}
