//! Turns the settings of leaves into attributes and values.

use rustc_hash::FxHashSet;

use super::Property;
use super::settings::{Leaf, Setting, Timing};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink};
use crate::domain::Distribution;
use crate::formats::draft::{Attribute, Draft, DraftNodeId, Value};
use crate::formats::inexpressible;

/// Gives the leaves of `draft` their values, and declares the attributes.
pub(super) fn add_values(leaves: &[Leaf], draft: &mut Draft, sink: &mut Sink) {
    let mut reader = LeafReader {
        draft,
        sink,
        has_timed_leaves: leaves.iter().any(Leaf::is_timed),
        mentioned: FxHashSet::default(),
    };
    for leaf in leaves {
        if let Err(problem) = reader.leaf(leaf) {
            reader.sink.push(problem);
        }
    }
}

struct LeafReader<'a> {
    draft: &'a mut Draft,
    sink: &'a mut Sink,
    has_timed_leaves: bool,
    /// What has been said, and need not be said again.
    mentioned: FxHashSet<String>,
}

impl LeafReader<'_> {
    fn leaf(&mut self, leaf: &Leaf) -> Result<(), Diagnostic> {
        let timing = leaf.timing()?;
        let time = leaf.time();
        for setting in &leaf.settings {
            let is_time = time.is_some_and(|time| time.key == setting.key);
            let (property, number) = match setting.key.as_str() {
                "prob" => (Property::Probability, setting.fraction()?),
                "cost" => (Property::Cost, setting.amount()?),
                _ if is_time => (Property::Time, setting.amount()?),
                "maxtime" if time.is_some_and(|time| time.number() == setting.number()) => continue,
                _ if setting.has_timing_key() && timing != Timing::Unreadable => continue,
                _ => {
                    self.keep_as_comment(leaf.node, setting)?;
                    continue;
                }
            };
            self.set(leaf.node, property, Value::Number(number), &setting.place);
        }
        if matches!(timing, Timing::Takes(_)) {
            self.explain_storms_keys(leaf);
        }
        if let Some(duration) = self.duration(leaf, timing) {
            let place = self.draft.nodes[leaf.node].place.clone();
            self.set(leaf.node, Property::Duration, duration, &place);
        }
        Ok(())
    }

    fn explain_storms_keys(&mut self, leaf: &Leaf) {
        if let Some(rate) = leaf.get("rate") {
            let message = "`rate` is read as the scale of a Weibull distribution, as in Storm";
            self.mention(Severity::Note, message, &rate.place);
        }
        if let Some(mean) = leaf.get("mean") {
            let message = "`mean` and `stddev` are read as those of the logarithm, as in Storm";
            self.mention(Severity::Note, message, &mean.place);
        }
    }

    /// `prob` is the chance that a leaf is ever done, and its timing says when.
    fn duration(&self, leaf: &Leaf, timing: Timing) -> Option<Value> {
        let chance = leaf.get("prob").and_then(Setting::number);
        let is_at_once = leaf.time().is_none() && leaf.get("maxtime").is_none();
        match (timing, chance) {
            (Timing::Unstated, Some(chance)) if self.has_timed_leaves && is_at_once => {
                Some(Value::Chance(chance))
            }
            (Timing::Unstated | Timing::Unreadable, _) => None,
            (Timing::Never, _) | (_, Some(0.0)) => {
                Some(Value::Time(Distribution::Fixed(f64::INFINITY)))
            }
            (Timing::Takes(time), None | Some(1.0)) => Some(Value::Time(time)),
            (Timing::Takes(time), Some(chance)) => Some(Value::ChanceOfTime(chance, time)),
        }
    }

    /// An attribute is declared at the `place` of its first value.
    fn set(&mut self, node: DraftNodeId, property: Property, value: Value, place: &Place) {
        let attributes = &mut self.draft.attributes;
        let name = property.name();
        let attribute = match attributes.position(|attribute| attribute.name == name) {
            Some(declared) => declared,
            None => attributes.push(Attribute::built_in(name, property.domain(), place.clone())),
        };
        self.draft.nodes[node].assign(attribute, value);
    }

    fn keep_as_comment(&mut self, node: DraftNodeId, setting: &Setting) -> Result<(), Diagnostic> {
        let Setting { key, place, .. } = setting;
        if setting.is_inexpressible() {
            return Err(inexpressible(&quoted(key), place.clone()));
        }
        let written = place.source.slice(place.span);
        self.draft.nodes[node].description.push(written.to_owned());
        let message = format!("{} is kept as a comment only", quoted(key));
        self.mention(Severity::Warning, &message, place);
        Ok(())
    }

    fn mention(&mut self, severity: Severity, message: &str, place: &Place) {
        if self.mentioned.insert(message.to_owned()) {
            let diagnostic = Diagnostic::new(severity, Code::Conversion, message);
            self.sink
                .push(diagnostic.at(place.clone(), "its first use"));
        }
    }
}
