//! An attribute, and the values that nodes have for it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{AttributeId, Effect, Kind, Model, NodeId};
use crate::diagnostic::Place;
use crate::domain::{Carrier, Change, Datum, Domain, End, Formula, Purpose, ValueRange, number};

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: String,
    pub place: Place,
    pub description: Option<String>,
    pub domain: Arc<Domain>,
    /// Whether its domain is unknown or invalid, so that its values cannot be checked.
    pub is_broken: bool,
    pub unit: Option<String>,
    pub default: Option<Datum>,
    pub default_range: Option<ValueRange>,
    /// In the order of the nodes. For a range, this has the value that queries are answered at.
    pub values: Vec<(NodeId, Datum)>,
    /// Those of `values` that are ranges, in the same order.
    pub ranges: Vec<(NodeId, ValueRange)>,
    /// How defences change the steps' values.
    pub effects: Vec<Effect>,
    /// For each step that effects reach, their positions in `effects`.
    pub effects_by_step: FxHashMap<NodeId, Vec<u32>>,
    /// Set for a derived attribute. Nodes have no values for it, and its domain is a scale.
    pub derivation: Option<Derivation>,
    /// Whether it is `steps`, which no file declares and no node gives a value.
    pub is_built_in: bool,
}

/// How an attack's value of a derived attribute follows from its other values.
#[derive(Debug)]
pub(crate) struct Derivation {
    /// The attributes that steps have values for, each once, in the order in which the formula numbers them.
    pub parts: Vec<AttributeId>,
    /// All that it uses, directly or not, each once: first the derived attributes, then the parts.
    pub factors: Vec<AttributeId>,
    pub formula: Arc<Formula>,
}

impl Attribute {
    /// Whether a node, an effect or `with` may give it a value.
    pub fn takes_values(&self) -> bool {
        self.derivation.is_none() && !self.is_built_in
    }

    /// The value written on the node itself.
    pub fn own_value(&self, node: NodeId) -> Option<Datum> {
        let found = self.values.binary_search_by_key(&node, |&(node, _)| node);
        let (_, value) = self.values[found.ok()?];
        Some(value)
    }

    /// What is written on the node itself: one value or a range.
    pub fn own_range(&self, node: NodeId) -> Option<ValueRange> {
        match self.ranges.binary_search_by_key(&node, |&(node, _)| node) {
            Ok(position) => Some(self.ranges[position].1),
            Err(_) => self.own_value(node).map(ValueRange::exactly),
        }
    }

    /// Gives a value to a leaf that comes after all that have one so far.
    pub fn push_value(&mut self, leaf: NodeId, kind: Kind, range: ValueRange) {
        self.values
            .push((leaf, range.likely_or(self.worse_end(kind))));
        self.ranges
            .extend(range.if_wide().map(|range| (leaf, range)));
    }

    /// The end of a leaf's range that is worse for the defender.
    pub fn worse_end(&self, leaf: Kind) -> End {
        match leaf {
            Kind::Defence => self.domain.worse_end_for_defence(),
            _ => self.domain.worse_end_for_step(),
        }
    }

    /// A range as it would be written, with the unit.
    pub fn show_range(&self, range: ValueRange) -> String {
        let text = range.show(&self.domain.carrier);
        match &self.unit {
            Some(unit) if range.low.number().is_some() => format!("{text} {unit}"),
            _ => text,
        }
    }

    /// "prob *= 0.5"
    pub fn show_change(&self, change: Change) -> String {
        let name = &self.name;
        match change {
            Change::Set(value) => format!("{name} = {}", self.show(value)),
            Change::Times(factor) => format!("{name} *= {}", number::show(factor)),
            Change::Plus(addend) => format!("{name} += {}", number::show(addend)),
        }
    }

    /// A value as it would be written, with the unit.
    pub fn show(&self, datum: Datum) -> String {
        self.show_range(ValueRange::exactly(datum))
    }
}

impl Model {
    pub fn is_duration(&self, attribute: AttributeId) -> bool {
        self.attributes[attribute].domain.carrier == Carrier::Duration
    }

    /// The attributes that the files declare.
    pub fn declared_attributes(&self) -> impl Iterator<Item = (AttributeId, &Attribute)> {
        self.attributes
            .iter_enumerated()
            .filter(|(_, attribute)| !attribute.is_built_in)
    }

    /// `None` if the model has an attribute of its own with that name.
    pub fn built_in_steps(&self) -> Option<AttributeId> {
        self.attributes.position(|attribute| attribute.is_built_in)
    }

    /// The attributes whose values the steps must have for this one: its parts, or itself.
    pub fn parts(&self, attribute: AttributeId) -> Vec<AttributeId> {
        match &self.attributes[attribute].derivation {
            Some(derivation) => derivation.parts.clone(),
            None => vec![attribute],
        }
    }

    /// Whether it belongs to the defender: it is a price, or only defences have values for it.
    pub fn is_defenders(&self, attribute: AttributeId) -> bool {
        let Attribute {
            domain,
            default,
            values,
            ..
        } = &self.attributes[attribute];
        let is_on_defences_only = default.is_none()
            && !values.is_empty()
            && values
                .iter()
                .all(|&(node, _)| self.kind(node) == Kind::Defence);
        domain.purpose == Purpose::Price || is_on_defences_only
    }

    /// Where a leaf's declaration gives it a value, or the argument through which it does.
    pub fn value_place(&self, attribute: AttributeId, leaf: NodeId) -> Option<Place> {
        let (file, syntax) = self.syntax(leaf);
        let mut entries = file.tree.entries_of(syntax).iter();
        let entry =
            entries.find(|entry| file.name(entry.name) == self.attributes[attribute].name)?;
        let (frame, value) = self.frame(leaf).substitute(entry.value);
        Some(frame.file.at(value.span))
    }

    /// Like [`Self::value`], with the whole range where there is one.
    pub fn range(&self, attribute: AttributeId, node: NodeId) -> Option<ValueRange> {
        let declared = &self.attributes[attribute];
        match declared.own_range(node) {
            None if self.kind(node) == Kind::Step => declared
                .default_range
                .or(declared.default.map(ValueRange::exactly)),
            own => own,
        }
    }

    /// A leaf's own value, or for a step the default.
    pub fn value(&self, attribute: AttributeId, node: NodeId) -> Option<Datum> {
        let attribute = &self.attributes[attribute];
        match attribute.own_value(node) {
            None if self.kind(node) == Kind::Step => attribute.default,
            own => own,
        }
    }
}
