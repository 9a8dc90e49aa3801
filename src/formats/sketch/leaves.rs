//! The steps and defences of a sketch, with their values and tags.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::inline::comparable;
use super::suffix::{Key, take_tags, take_values};
use super::{ItemId, Sketch};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::Repeats;
use crate::formats::draft::{Attribute, Draft, DraftAttributeId, DraftNodeId, Node, Value};
use crate::model::Kind;

pub(super) const DEFENCE_TAG: &str = "@defence";
/// How many leaves with one label and different tags are compared, which keeps reading linear.
const MOST_WITH_SAME_LABEL: usize = 50;

#[derive(Default)]
pub(super) struct Leaves {
    by_label: FxHashMap<(Kind, String), Vec<DraftNodeId>>,
    attributes: BTreeMap<Key, DraftAttributeId>,
}

impl Leaves {
    /// The step or defence that an item is, which may be an earlier one.
    pub fn add(
        &mut self,
        sketch: &mut Sketch,
        draft: &mut Draft,
        id: ItemId,
        kind: Kind,
    ) -> DraftNodeId {
        let item = &sketch.items[id];
        let (text, tags) = take_tags(&item.caption.text);
        let (text, values) = take_values(&text);
        let is_shared =
            item.is_known_by_label && sketch.reading.repeats == Repeats::Shared && !text.is_empty();
        let same_label =
            is_shared.then(|| self.by_label.entry((kind, comparable(&text))).or_default());
        // `Phish (T1566.001)` is not `Phish (T1566.002)`.
        let is_same = |&&known: &&DraftNodeId| {
            let own = &draft.nodes[known].tags;
            tags.iter().all(|tag| own.contains(tag))
                || own
                    .iter()
                    .all(|tag| tag == DEFENCE_TAG || tags.contains(tag))
        };
        let earlier = same_label.as_ref().and_then(|known| {
            known
                .iter()
                .take(MOST_WITH_SAME_LABEL)
                .find(is_same)
                .copied()
        });
        let leaf = earlier.unwrap_or_else(|| {
            let identifier = item.id.clone().unwrap_or_else(|| {
                if text.is_empty() {
                    kind.keyword().into_owned()
                } else {
                    text.clone()
                }
            });
            let mut node = Node::new(kind, item.place.clone(), Some(identifier));
            node.label = Some(text);
            draft.add(node)
        });
        match (earlier, same_label) {
            (Some(_), _) if kind == Kind::Step => {
                sketch.assumptions.repeated_leaves.add(&item.place)
            }
            (None, Some(known)) => known.push(leaf),
            _ => {}
        }
        let node = &mut draft.nodes[leaf];
        if kind == Kind::Defence && earlier.is_none() {
            node.tags.push(DEFENCE_TAG.to_owned());
            node.is_planned = true;
            sketch.assumptions.planned_defences.add(&item.place);
        }
        node.description.extend_from_slice(&item.description);
        for tag in tags {
            if !node.tags.contains(&tag) {
                node.tags.push(tag);
            }
        }
        for (key, number) in values {
            self.assign(sketch, draft, (id, leaf), key, Value::Number(number));
        }
        leaf
    }

    fn assign(
        &mut self,
        sketch: &mut Sketch,
        draft: &mut Draft,
        (item, leaf): (ItemId, DraftNodeId),
        key: Key,
        value: Value,
    ) {
        let place = &sketch.items[item].place;
        let (name, domain) = match key {
            Key::Cost => ("cost", "min_cost"),
            Key::Time => ("time", "min_time"),
            Key::Probability => ("prob", "max_probability"),
        };
        let attribute = *self.attributes.entry(key).or_insert_with(|| {
            draft
                .attributes
                .push(Attribute::built_in(name, domain, place.clone()))
        });
        let node = &mut draft.nodes[leaf];
        match node
            .values
            .iter()
            .find(|given| given.attribute == attribute)
        {
            None => node.assign(attribute, value),
            Some(given) if given.value == value => {}
            Some(given) => sketch.sink.error(|| {
                let label = quoted(node.label.as_deref().unwrap_or_default());
                Diagnostic::error(
                    Code::DuplicateName,
                    format!("{label} has two values for `{name}`"),
                )
                .also(
                    node.place.clone(),
                    format!("this is the same step, with {}", given.value),
                )
                .at(place.clone(), format!("here it has {value}"))
                .with_help(
                    "keep one value, or give the two steps different labels; \
                        `--repeats distinct` keeps all such leaves apart",
                )
            }),
        }
    }
}
