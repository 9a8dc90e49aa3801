//! Which attributes an export keeps, and warnings about what it leaves out.

use super::xml;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Sink};
use crate::domain::{Datum, Domain, Purpose};
use crate::model::{AttributeId, Model, NodeId};

/// An attribute that is exported, and the name that it will have when it is read back.
pub(super) type Kept<'a> = (AttributeId, &'a str);

pub(super) struct Losses<'a> {
    pub model: &'a Model,
    /// The name of the format, with which each warning starts.
    format: &'static str,
    sink: &'a mut Sink,
    /// The attributes that are left out for a reason that has been given.
    withheld: Vec<AttributeId>,
}

impl<'a> Losses<'a> {
    pub fn new(model: &'a Model, format: &'static str, sink: &'a mut Sink) -> Losses<'a> {
        Losses {
            model,
            format,
            sink,
            withheld: Vec::new(),
        }
    }

    /// One warning, at the first of `places`, if there are any. `label` says what happens to them.
    pub fn warn(&mut self, message: &str, label: &str, places: impl IntoIterator<Item = Place>) {
        let mut places = places.into_iter();
        let Some(first) = places.next() else { return };
        let message = format!("{} {message}", self.format);
        let mut warning = Diagnostic::warning(Code::Conversion, message).at(first, label);
        let others = places.count();
        if others > 0 {
            let note = format!("this also applies to {}", counted(others, "other place"));
            warning = warning.with_note(note);
        }
        self.sink.push(warning);
    }

    pub fn warn_at_nodes(
        &mut self,
        message: &str,
        label: &str,
        nodes: &[NodeId],
        is_affected: impl Fn(NodeId) -> bool,
    ) {
        let model = self.model;
        let affected = nodes.iter().filter(|&&node| is_affected(node));
        self.warn(message, label, affected.map(|&node| model.place(node)));
    }

    pub fn warn_at_attribute(&mut self, message: &str, label: &str, attribute: AttributeId) {
        let place = self.model.attributes[attribute].place.clone();
        self.warn(message, label, [place]);
    }

    pub fn warn_of_other_answer(&mut self, attribute: AttributeId, label: &str) {
        let name = quoted(&self.model.attributes[attribute].name);
        let message = format!("would give another answer for the attribute {name}");
        self.warn_at_attribute(&message, label, attribute);
    }

    /// Warns that an attribute is left out because the other tool would give another answer for it.
    pub fn withhold(&mut self, attribute: AttributeId, reason: &str) {
        self.warn_of_other_answer(attribute, &format!("left out, since {reason}"));
        self.withheld.push(attribute);
    }

    /// Whether all `steps` have a value. If not the attribute is withheld, since the other tool would make one up.
    pub fn require_values(&mut self, attribute: AttributeId, steps: &[NodeId]) -> bool {
        for &step in steps {
            if self.model.value(attribute, step).is_none() {
                let step = self.model.mention(step);
                let reason = format!("{step} has no value, and would get a default");
                self.withhold(attribute, &reason);
                return false;
            }
        }
        true
    }

    /// What no other format has, and the attributes that are renamed or not `kept`.
    pub fn warn_of_extras(&mut self, nodes: &[NodeId], kept: &[Kept]) {
        let model = self.model;
        let profiles = model.profiles.iter().map(|profile| profile.place.clone());
        self.warn("has no profiles", "left out", profiles);

        let file = model.root();
        let assertions = file.tree.assertions().map(|(span, _)| file.at(span));
        self.warn("has no assertions", "left out", assertions);

        let has_tags = |node: NodeId| model.tags(node).any(|tag| tag != "@defence");
        self.warn_at_nodes("has no tags", "its tags are left out", nodes, has_tags);

        let has_range = |node: NodeId| {
            let mut ranges = kept.iter().filter_map(|&(id, _)| model.range(id, node));
            ranges.any(|range| range.if_wide().is_some())
        };
        let label =
            "its likely value is written; if it has none, the end that is worse for the defender";
        self.warn_at_nodes("has no ranges", label, nodes, has_range);
        let impacts = model.impacts.iter().map(|impact| impact.place.clone());
        self.warn("has no impacts", "left out", impacts);

        let matrices = model.matrices.iter().map(|matrix| matrix.place.clone());
        self.warn("has no risk matrices", "left out", matrices);

        for (attribute, _) in model.declared_attributes() {
            self.warn_if_lost_or_renamed(attribute, kept);
        }
    }

    fn warn_if_lost_or_renamed(&mut self, attribute: AttributeId, kept: &[Kept]) {
        let name = &self.model.attributes[attribute].name;
        match kept.iter().find(|&&(id, _)| id == attribute) {
            Some((_, new_name)) if new_name != name => {
                let message = format!("has its own name for {}", quoted(name));
                let label = format!("written as `{new_name}`");
                self.warn_at_attribute(&message, &label, attribute);
            }
            None if !self.withheld.contains(&attribute) => {
                let message = format!("cannot store the attribute {}", quoted(name));
                self.warn_at_attribute(&message, "left out", attribute);
            }
            _ => {}
        }
    }

    pub fn warn_of_units(&mut self, kept: &[Kept]) {
        let mut places = Vec::new();
        for &(id, _) in kept {
            let attribute = &self.model.attributes[id];
            if attribute.unit.is_some() {
                places.push(attribute.place.clone());
            }
        }
        self.warn("has no units", "its unit is left out", places);
    }

    pub fn warn_of_control_characters(&mut self, nodes: &[NodeId]) {
        let model = self.model;
        let is_affected = |node: NodeId| {
            let label = model.label(node).unwrap_or_default();
            !label.chars().all(xml::is_allowed)
        };
        self.warn_at_nodes(
            "is XML, which cannot contain control characters",
            "those in its label become U+FFFD",
            nodes,
            is_affected,
        );
    }
}

/// The attribute to export where a format has one place for a built-in `domain`: the one called `name` if that
/// fits, and otherwise the first that does. It fits only if the format `can_write` its values on all `steps`.
pub(super) fn attribute_to_export(
    model: &Model,
    name: &str,
    domain: &str,
    steps: &[NodeId],
    can_write: impl Fn(Datum) -> bool,
) -> Option<AttributeId> {
    let wanted = Domain::built_in(domain)?;
    let fits = |attribute: AttributeId| {
        let is_writable = |&step: &NodeId| model.value(attribute, step).is_none_or(&can_write);
        let declared = &model.attributes[attribute];
        !declared.is_built_in
            && declared.domain.purpose == Purpose::Metric
            && computes_the_same(&declared.domain, &wanted)
            && steps.iter().all(is_writable)
    };
    if let Some(named) = model.attribute(name)
        && fits(named)
    {
        return Some(named);
    }
    model
        .attributes
        .indices()
        .find(|&attribute| fits(attribute))
}

fn computes_the_same(first: &Domain, second: &Domain) -> bool {
    first.carrier == second.carrier
        && first.or == second.or
        && first.and == second.and
        && first.sand == second.sand
}
