//! What was added, removed or changed. Layout, comments and any order without meaning are no change.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use index_vec::IndexVec;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Both;
use super::matching::Matching;
use crate::diagnostic::Span;
use crate::model::{Goal, Kind, Model, NodeId, Semantics};
use crate::syntax::File;
use crate::syntax::ast::ItemKind;
use crate::syntax::literal::write_string;
use crate::syntax::token::{Token, lex};

/// Past this, a gate without a name is told by a hash, or deep nesting would take quadratic space.
const LONGEST_GATE: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Added,
    Removed,
    Changed,
    Renamed,
}

impl Action {
    pub fn word(self) -> &'static str {
        match self {
            Action::Added => "added",
            Action::Removed => "removed",
            Action::Changed => "changed",
            Action::Renamed => "renamed",
        }
    }
}

pub(crate) struct Edit {
    pub action: Action,
    /// `node`, `value`, `assertion`, or the keyword of another declaration.
    pub kind: &'static str,
    /// Empty for an assertion, and for the semantics.
    pub name: String,
    /// The attribute or impact of a value, or the part of a node, such as `label` or `members`.
    pub part: Option<String>,
    pub texts: Both<Option<String>>,
}

pub(super) struct Edits {
    pub list: Vec<Edit>,
    /// By the nodes of the new model.
    pub is_edited: IndexVec<NodeId, bool>,
    /// Whether the semantics, an attribute or a domain has changed.
    pub has_new_rules: bool,
}

impl Edit {
    /// None if the two texts are the same.
    fn of(
        kind: &'static str,
        name: &str,
        part: Option<&str>,
        texts: Both<Option<String>>,
    ) -> Option<Edit> {
        let action = match (&texts.old, &texts.new) {
            (old, new) if old == new => return None,
            (None, _) => Action::Added,
            (_, None) => Action::Removed,
            _ => Action::Changed,
        };
        Some(Edit {
            action,
            kind,
            name: name.to_owned(),
            part: part.map(str::to_owned),
            texts,
        })
    }
}

pub(super) fn between(models: Both<&Model>, matching: &Matching) -> Edits {
    let mut list = Vec::from_iter(semantics_edit(models));
    list.extend(declaration_edits(models));
    let has_new_rules = list.iter().any(|edit| {
        matches!(edit.kind, "semantics" | "attribute" | "domain") && edit.part.is_none()
    });
    let Both { old, new } = models;
    // A renamed node goes by its new name in both.
    let before = Description::of(old, |node| match matching.of_old.of(node) {
        Some(same) if new.name(same).is_some() => new.title(same).into_owned(),
        _ => old.title(node).into_owned(),
    });
    let after = Description::of(new, |node| new.title(node).into_owned());

    let mut is_edited = new.per_node(false);
    for node in new.ids() {
        let earlier = list.len();
        match matching.of_new.of(node) {
            Some(same) => list.extend(node_edits(Both {
                old: (&before, same),
                new: (&after, node),
            })),
            None if new.name(node).is_some() => {
                list.extend(Edit::of(
                    "node",
                    &new.title(node),
                    None,
                    Both {
                        old: None,
                        new: Some(after.declaration(node)),
                    },
                ));
            }
            None => {}
        }
        is_edited[node] = list.len() > earlier;
    }
    for node in old.ids() {
        if matching.of_old.of(node).is_none() && old.name(node).is_some() {
            list.extend(Edit::of(
                "node",
                &old.title(node),
                None,
                Both {
                    old: Some(before.declaration(node)),
                    new: None,
                },
            ));
        }
    }
    Edits {
        list,
        is_edited,
        has_new_rules,
    }
}

/// The line counts once, however many files have it.
fn semantics_edit(models: Both<&Model>) -> Option<Edit> {
    let lines = models
        .map(|model| (model.semantics == Semantics::Routes).then(|| "semantics routes".to_owned()));
    Edit::of("semantics", "", None, lines)
}

fn node_edits(nodes: Both<(&Description, NodeId)>) -> Vec<Edit> {
    let (after, node) = nodes.new;
    let name = after.model.title(node);
    let mut edits = Vec::new();
    let names = nodes.map(|(description, node)| description.model.name(node).map(String::from));
    if let Some(edit) = Edit::of("node", &name, None, names) {
        edits.push(Edit {
            action: Action::Renamed,
            ..edit
        });
    }
    let parts = nodes.map(|(description, node)| description.parts(node));
    for ((part, old), (_, new)) in parts.old.into_iter().zip(parts.new) {
        edits.extend(Edit::of(
            "node",
            &name,
            Some(part),
            differing(Both { old, new }),
        ));
    }
    let mut values = nodes.map(|(description, node)| description.values(node));
    for (quantity, new) in values.new {
        let old = values.old.remove(quantity);
        edits.extend(Edit::of(
            "value",
            &name,
            Some(quantity),
            Both {
                old,
                new: Some(new),
            },
        ));
    }
    for (quantity, old) in values.old {
        edits.extend(Edit::of(
            "value",
            &name,
            Some(quantity),
            Both {
                old: Some(old),
                new: None,
            },
        ));
    }
    edits
}

/// The items that only one list has.
fn differing(lists: Both<Vec<String>>) -> Both<Option<String>> {
    let only_in = |own: &[String], other: &[String]| {
        let other: FxHashSet<&String> = other.iter().collect();
        let items: Vec<&str> = own
            .iter()
            .filter(|item| !other.contains(item))
            .map(String::as_str)
            .collect();
        (!items.is_empty()).then(|| items.join(", "))
    };
    Both {
        old: only_in(&lists.old, &lists.new),
        new: only_in(&lists.new, &lists.old),
    }
}

/// A model's nodes in words that are the same for the same meaning.
struct Description<'a> {
    model: &'a Model,
    /// How each node stands in a gate: by its name, or else written out.
    as_member: IndexVec<NodeId, String>,
    effects: BTreeMap<NodeId, Vec<String>>,
    goals: BTreeMap<NodeId, &'a Goal>,
}

impl<'a> Description<'a> {
    fn of(model: &'a Model, name: impl Fn(NodeId) -> String) -> Description<'a> {
        let mut description = Description {
            model,
            as_member: model.per_node(String::new()),
            effects: BTreeMap::new(),
            goals: model.goals.iter().map(|goal| (goal.node, goal)).collect(),
        };
        let (named, unnamed): (Vec<NodeId>, Vec<NodeId>) =
            model.ids().partition(|&node| model.name(node).is_some());
        for node in named {
            description.as_member[node] = name(node);
        }
        // A gate without a name is declared inside its only parent, so it comes before that, even on a cycle.
        for node in unnamed {
            description.as_member[node] = shortened(model, node, description.declaration(node));
        }
        for (attribute, effect) in model.effects() {
            let mut steps: Vec<&str> = effect
                .steps
                .iter()
                .map(|&step| &*description.as_member[step])
                .collect();
            steps.sort_unstable();
            let text = format!(
                "{} on {}",
                model.attributes[attribute].show_change(effect.change),
                steps.join(" and ")
            );
            description
                .effects
                .entry(effect.defence)
                .or_default()
                .push(text);
        }
        description
    }

    /// Sorted, except that the children of a `sand` are one item.
    fn members(&self, gate: NodeId) -> Vec<String> {
        let model = self.model;
        let mut members: Vec<String> = model
            .children(gate)
            .iter()
            .map(|&child| self.as_member[child].clone())
            .collect();
        if model.kind(gate) == Kind::Sand {
            members = vec![members.join(", ")];
        }
        members.sort_unstable();
        let children = members.len();
        members.extend(
            model
                .counters(gate)
                .iter()
                .map(|&counter| format!("counter {}", self.as_member[counter])),
        );
        members[children..].sort_unstable();
        members
    }

    fn tags(&self, node: NodeId) -> Vec<String> {
        let mut tags: Vec<String> = self.model.tags(node).map(String::from).collect();
        tags.sort_unstable();
        tags
    }

    /// Its own, and that of its `goal` line.
    fn descriptions(&self, node: NodeId) -> Vec<String> {
        let goal = self.goals.get(&node);
        let of_goal = goal.and_then(|goal| goal.description.clone());
        let texts = self.model.description(node).into_iter().chain(of_goal);
        texts.map(|text| write_string(&text)).collect()
    }

    fn parts(&self, node: NodeId) -> [(&'static str, Vec<String>); 8] {
        let model = self.model;
        let mut roles = Vec::new();
        roles.extend(model.is_planned(node).then(|| "planned".to_owned()));
        roles.extend(self.goals.get(&node).map(|_| "goal".to_owned()));
        [
            ("kind", vec![model.kind(node).keyword().into_owned()]),
            (
                "label",
                Vec::from_iter(model.label(node).map(|label| write_string(&label))),
            ),
            ("description", self.descriptions(node)),
            (
                "source",
                Vec::from_iter(model.citation(node).map(|source| write_string(&source))),
            ),
            ("tags", self.tags(node)),
            ("members", self.members(node)),
            (
                "effects",
                self.effects.get(&node).cloned().unwrap_or_default(),
            ),
            ("role", roles),
        ]
    }

    /// Its own values, and a goal's impacts.
    fn values(&self, node: NodeId) -> BTreeMap<&'a str, String> {
        let model = self.model;
        let mut values = BTreeMap::new();
        for attribute in &model.attributes {
            if let Some(range) = attribute.own_range(node) {
                values.insert(&*attribute.name, range.write(&attribute.domain.carrier));
            }
        }
        for harm in self.goals.get(&node).iter().flat_map(|goal| &goal.harms) {
            let impact = &model.impacts[harm.impact];
            values.insert(&*impact.name, harm.whole_range().write(impact.carrier()));
        }
        values
    }

    /// Much as it is written.
    fn declaration(&self, node: NodeId) -> String {
        let model = self.model;
        let mut words = Vec::from_iter(model.is_planned(node).then(|| "planned".to_owned()));
        words.push(model.kind(node).keyword().into_owned());
        words.extend(model.name(node).map(String::from));
        words.extend(model.label(node).map(|label| write_string(&label)));
        words.extend(self.tags(node));
        if model.name(node).is_none() {
            words.extend(model.description(node).map(|text| format!("/* {text} */")));
        }
        let values: Vec<String> = self
            .values(node)
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        if !values.is_empty() {
            words.push(format!("[{}]", values.join(", ")));
        }
        let mut inside = self.members(node);
        inside.extend(self.effects.get(&node).into_iter().flatten().cloned());
        if !inside.is_empty() {
            words.push(format!("{{ {} }}", inside.join(", ")));
        }
        words.join(" ")
    }
}

fn shortened(model: &Model, gate: NodeId, text: String) -> String {
    if text.len() <= LONGEST_GATE {
        return text;
    }
    format!(
        "{} {{ … }} #{:x}",
        model.kind(gate).keyword(),
        FxBuildHasher.hash_one(&text)
    )
}

/// A declaration other than a node.
struct Declaration {
    kind: &'static str,
    name: String,
    text: String,
    /// Its tokens, which are what is compared.
    meaning: Vec<String>,
    description: Option<String>,
}

impl Declaration {
    fn is_same_as(&self, other: &Declaration) -> bool {
        self.kind == other.kind
            && self.name == other.name
            && (!self.name.is_empty() || self.meaning == other.meaning)
    }
}

/// A template shows in its instances if it has any, and a `goal` or `planned` line in its nodes.
fn declarations(model: &Model) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    let instances = model.instances().map(|(_, instance)| instance);
    let used_templates: FxHashSet<&str> = instances
        .filter(|instance| instance.site.is_some())
        .map(|instance| model.templates[instance.template].name.as_str())
        .collect();
    for file in &model.files {
        for item in &file.tree.items {
            let (kind, name) = match item.kind {
                ItemKind::Template(ref template)
                    if !used_templates.contains(&*file.name(template.name)) =>
                {
                    ("template", template.name)
                }
                ItemKind::Attribute { name, .. } | ItemKind::Derived { name, .. } => {
                    ("attribute", name)
                }
                ItemKind::Domain { name, .. } => ("domain", name),
                ItemKind::Impact { name, .. } => ("impact", name),
                ItemKind::Profile { name, .. } => ("profile", name),
                ItemKind::Matrix {
                    impact_scale,
                    likelihood_scale,
                    ..
                } => ("matrix", impact_scale.to(likelihood_scale)),
                ItemKind::Assert(_) => ("assertion", Span::default()),
                _ => continue,
            };
            declarations.push(Declaration {
                kind,
                name: tokens(file, name).join(", "),
                text: file.on_one_line(item.span),
                meaning: tokens(file, item.span),
                description: file.description(item.span.start),
            });
        }
    }
    declarations
}

fn tokens(file: &File, span: Span) -> Vec<String> {
    let text = file.text(span);
    let mut tokens = Vec::new();
    for lexeme in lex(text) {
        if !lexeme.token.is_comment() && lexeme.token != Token::Comma {
            let written = &text[lexeme.span.range()];
            tokens.push(lexeme.token.spelling().unwrap_or(written).to_owned());
        }
    }
    tokens
}

fn declaration_edits(models: Both<&Model>) -> Vec<Edit> {
    let Both { mut old, new } = models.map(declarations);
    let mut edits = Vec::new();
    for after in new {
        let before = old
            .iter()
            .position(|before| before.is_same_as(&after))
            .map(|position| old.remove(position));
        if let Some(before) = &before {
            let texts = Both {
                old: before.description.as_deref().map(write_string),
                new: after.description.as_deref().map(write_string),
            };
            let name = if after.name.is_empty() {
                &after.text
            } else {
                &after.name
            };
            edits.extend(Edit::of(after.kind, name, Some("description"), texts));
        }
        if before
            .as_ref()
            .is_none_or(|before| before.meaning != after.meaning)
        {
            let texts = Both {
                old: before.map(|before| before.text),
                new: Some(after.text),
            };
            edits.extend(Edit::of(after.kind, &after.name, None, texts));
        }
    }
    for before in old {
        edits.extend(Edit::of(
            before.kind,
            &before.name,
            None,
            Both {
                old: Some(before.text),
                new: None,
            },
        ));
    }
    edits
}
