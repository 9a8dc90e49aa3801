//! The items of a Deciduous file, with their causes.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::yaml::{Content, Document, ValueId};
use crate::check::unknown;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Sink};
use crate::formats::sketch::inline::one_line;
use crate::formats::sketch::left_out;

const REALITY: &str = "reality";
const MOST_KEYS: usize = 100;
/// An alias can give a long list of causes to every item.
const MOST_EDGES: usize = 2_000_000;

define_index_type! {
    /// An item's place in the file. `reality` comes first.
    pub(super) struct ItemId = u32;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Reality,
    Fact,
    Attack,
    Mitigation,
    Goal,
}

#[derive(Clone)]
pub(super) struct Item {
    pub sort: Sort,
    pub id: String,
    pub label: Option<String>,
    /// Its extra keys, such as `owner: Operations`.
    pub description: Vec<String>,
    pub place: Place,
    pub causes: Vec<ItemId>,
    /// Whether it, or the edge from each of its causes, has `implemented: false`.
    pub is_unimplemented: bool,
}

pub(super) type Items = IndexVec<ItemId, Item>;

/// `id: Label`, with settings beside it.
struct Heading {
    id: ValueId,
    label: Option<ValueId>,
    from: Option<ValueId>,
    is_implemented: bool,
    /// The keys that mean nothing to Deciduous, with their values.
    extras: Vec<(ValueId, ValueId)>,
}

struct Reader<'a> {
    document: &'a Document<'a>,
    items: Items,
    by_id: FxHashMap<&'a str, ItemId>,
    edges: usize,
    /// For each mitigation that is implemented on only some of its edges, the planned one that has the others.
    planned_parts: FxHashMap<ItemId, ItemId>,
}

pub(super) fn read(document: &Document, start: Place, sink: &mut Sink) -> Items {
    let mut reader = Reader {
        document,
        items: Items::new(),
        by_id: FxHashMap::default(),
        edges: 0,
        planned_parts: FxHashMap::default(),
    };
    let reality = reader.items.push(Item::new(Sort::Reality, REALITY, start));
    reader.by_id.insert(REALITY, reality);
    let mut lists_of_causes = Vec::new();
    let root = document.values.indices().next();
    let lists = root.and_then(|root| document.entries(root, usize::MAX));
    for (key, list) in lists.unwrap_or_default() {
        let sort = match document.text(key) {
            Some("facts") => Sort::Fact,
            Some("attacks") => Sort::Attack,
            Some("mitigations") => Sort::Mitigation,
            Some("goals") => Sort::Goal,
            _ => {
                if reader.is_list_of_items(list) {
                    let help = "the lists are called `facts`, `attacks`, `mitigations` and `goals`";
                    sink.warning(|| left_out(document.place(key), "this list", help));
                }
                continue;
            }
        };
        for &value in reader.list(list, sink) {
            let causes = reader.declare(sort, value, sink);
            lists_of_causes.extend(sink.ok(causes).flatten());
        }
    }
    for (item, list) in lists_of_causes {
        reader.add_causes(item, list, sink);
        if reader.edges > MOST_EDGES {
            let message =
                format!("with its aliases written out, this file has more than {MOST_EDGES} edges");
            sink.push(Diagnostic::error(Code::Limit, message).at(
                reader.items[item].place.clone(),
                "the limit is exceeded here",
            ));
            break;
        }
    }
    for item in &mut reader.items {
        let planned = item
            .causes
            .iter()
            .filter_map(|cause| reader.planned_parts.get(cause));
        let planned: Vec<ItemId> = planned.copied().collect();
        item.causes.extend(planned);
    }
    reader.items
}

impl Item {
    fn new(sort: Sort, id: &str, place: Place) -> Item {
        Item {
            sort,
            id: id.to_owned(),
            label: None,
            description: Vec::new(),
            place,
            causes: Vec::new(),
            is_unimplemented: false,
        }
    }
}

impl<'a> Reader<'a> {
    fn malformed(&self, value: ValueId, label: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, "this is not valid Deciduous")
            .at(self.document.place(value), label)
            .with_help("an item is `- id: Label`, and below it, aligned with its id, `from:` with a list of causes")
    }

    fn list(&self, value: ValueId, sink: &mut Sink) -> &'a [ValueId] {
        match &self.document.values[value].content {
            Content::List(members) => members,
            Content::Null => &[],
            Content::Text(_) | Content::Map(_) => {
                sink.error(|| self.malformed(value, "expected a list"));
                &[]
            }
        }
    }

    fn is_list_of_items(&self, value: ValueId) -> bool {
        let Content::List(members) = &self.document.values[value].content else {
            return false;
        };
        let has_causes =
            |&member: &ValueId| self.heading(member).is_ok_and(|item| item.from.is_some());
        members.iter().take(MOST_KEYS).any(has_causes)
    }

    /// The extra keys that hold text, as lines of a description. Any other may be a misspelt setting, or an item
    /// that lacks its dash.
    fn description(&self, heading: &Heading, sink: &mut Sink) -> Vec<String> {
        let mut lines = Vec::new();
        for &(key, value) in &heading.extras {
            match (self.document.text(key), self.document.text(value)) {
                (Some(key), Some(text)) if !is_false(text) => lines.push(format!("{key}: {}", one_line(text))),
                _ => sink.warning(|| {
                    let help = "only `implemented` and one `from` have an effect; a new item starts with `- `";
                    left_out(self.document.place(key), "this key", help)
                }),
            }
        }
        lines
    }

    fn heading(&self, value: ValueId) -> Result<Heading, Diagnostic> {
        let document = self.document;
        let mut id = document.text(value).map(|_| (value, None));
        let mut from = None;
        let mut is_implemented = true;
        let mut extras = Vec::new();
        let entries = document.entries(value, MOST_KEYS).ok_or_else(|| {
            self.malformed(value, &format!("this has more than {MOST_KEYS} keys"))
        })?;
        for (key, value) in entries {
            match document.text(key) {
                Some("from") => extras.extend(from.replace((key, value))),
                Some("implemented") => is_implemented = !document.text(value).is_some_and(is_false),
                Some("backwards" | "ungrouped") => {}
                Some(_) if id.is_none() => id = Some((key, Some(value))),
                _ => extras.push((key, value)),
            }
        }
        let (id, label) = id.ok_or_else(|| self.malformed(value, "expected an id"))?;
        if label.is_some_and(|label| {
            matches!(
                document.values[label].content,
                Content::List(_) | Content::Map(_)
            )
        }) {
            return Err(self.malformed(
                id,
                "the text after this id is not a label; is it indented too far?",
            ));
        }
        Ok(Heading {
            id,
            label,
            from: from.map(|(_, list)| list),
            is_implemented,
            extras,
        })
    }

    /// Returns the item with its list of causes, if it has one.
    fn declare(
        &mut self,
        sort: Sort,
        value: ValueId,
        sink: &mut Sink,
    ) -> Result<Option<(ItemId, ValueId)>, Diagnostic> {
        let heading = self.heading(value)?;
        let id = self.document.text(heading.id).unwrap_or_default();
        let place = self.document.place(heading.id);
        if id == REALITY {
            return Ok(None);
        }
        if let Some(&first) = self.by_id.get(id) {
            return Err(Diagnostic::error(
                Code::DuplicateName,
                format!("the id {} is declared twice", quoted(id)),
            )
            .also(self.items[first].place.clone(), "first declared here")
            .at(place, "declared again here"));
        }
        let item = self.items.push(Item {
            description: self.description(&heading, sink),
            label: heading
                .label
                .and_then(|label| self.document.text(label))
                .map(one_line),
            is_unimplemented: !heading.is_implemented,
            ..Item::new(sort, id, place)
        });
        self.by_id.insert(id, item);
        Ok(heading.from.map(|from| (item, from)))
    }

    fn add_causes(&mut self, item: ItemId, list: ValueId, sink: &mut Sink) {
        let edges = self.list(list, sink);
        self.edges += edges.len();
        let is_mitigation = self.items[item].sort == Sort::Mitigation;
        let mut unimplemented = Vec::new();
        for &edge in edges {
            let Some(heading) = sink.ok(self.heading(edge)) else {
                continue;
            };
            let description = self.description(&heading, sink);
            self.items[item].description.extend(description);
            if !heading.is_implemented && !is_mitigation {
                let help =
                    "it has an effect only on a mitigation, or on an edge in a mitigation's `from`";
                sink.warning(|| {
                    left_out(
                        self.document.place(heading.id),
                        "`implemented: false` on this edge",
                        help,
                    )
                });
            }
            match self
                .by_id
                .get(self.document.text(heading.id).unwrap_or_default())
            {
                Some(&cause) if is_mitigation && !heading.is_implemented => {
                    unimplemented.push(cause)
                }
                Some(&cause) => self.items[item].causes.push(cause),
                None => sink.error(|| {
                    unknown(
                        "node",
                        self.document.place(heading.id),
                        self.items.iter().map(|known| &known.id),
                    )
                    .without_fixes()
                }),
            }
        }
        if !unimplemented.is_empty() {
            self.plan_against(item, unimplemented);
        }
    }

    /// A mitigation that is in place against its other causes is split in two, so that these stay open.
    fn plan_against(&mut self, mitigation: ItemId, causes: Vec<ItemId>) {
        let own = &mut self.items[mitigation];
        if own.causes.is_empty() || own.is_unimplemented {
            own.causes.extend(causes);
            own.is_unimplemented = true;
            return;
        }
        let planned = Item {
            id: format!("{}_planned", own.id),
            causes,
            is_unimplemented: true,
            ..own.clone()
        };
        self.planned_parts
            .insert(mitigation, self.items.push(planned));
    }
}

fn is_false(text: &str) -> bool {
    matches!(&*text.to_lowercase(), "false" | "no")
}
