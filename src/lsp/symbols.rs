//! Every place where a file declares or uses a name.

use std::ops::Range;
use std::sync::Arc;

use super::namespace::{Meaning, Namespace, Templates};
use crate::diagnostic::{Place, Span};
use crate::domain::Operator;
use crate::model::{Model, Origin, Sheet};
use crate::syntax::File;
use crate::syntax::ast::{
    Call, Carrier, Clause, ClauseKind, Entry, Item, ItemKind, MatrixRow, Node, NodeKind, Rule, Run,
    Setting, Target, Value, ValueKind,
};

#[derive(Debug, Clone)]
pub(super) struct Occurrence {
    pub namespace: Namespace,
    pub span: Span,
    pub is_declaration: bool,
    /// The path that ends with this name.
    pub path: Span,
    /// Whether it is a word in the name of an instance, as `jump` is in `db.ssh_jump`.
    pub is_embedded: bool,
}

/// How often the name of an instance is followed into an argument that is such a name again.
const DEEPEST_EMBEDDING: usize = 8;

/// `file` is one of those of `model`, which says whose level a value is.
pub(super) fn occurrences(model: &Model, file: &File) -> Vec<Occurrence> {
    let tree = &file.tree;
    let templates = Templates::of(model);
    let mut finder = Finder {
        model,
        templates: &templates,
        file,
        depth: 0,
        found: Vec::new(),
    };
    for node in &tree.nodes {
        finder.node(node);
    }
    for member in &tree.members {
        if let Target::Named(path) = member.target {
            finder.path(path);
        }
    }
    for (_, effect) in &tree.effects {
        finder.targets(&effect.targets);
        for change in &effect.changes {
            finder.attribute_with_value(change.attribute, change.value);
        }
    }
    for item in &tree.items {
        finder.item(item);
    }
    finder.found
}

/// Where a sheet's headings and rows have a name. A row that gives a label has none.
pub(super) fn occurrences_in_sheet(
    model: &Model,
    sheet: &Sheet,
    namespace: &Namespace,
    name: &str,
) -> Vec<Span> {
    let within = |cell: Span, offset: usize| {
        let start = cell.start as usize + offset;
        Span::new(start, start + name.len())
    };
    let mut found = Vec::new();
    for &(heading, attribute) in &sheet.columns {
        if *namespace == Namespace::Attribute && model.attributes[attribute].name == name {
            let text = sheet
                .source
                .slice(heading)
                .to_ascii_lowercase()
                .replace([' ', '-'], "_");
            found.extend(
                text.find(&name.to_ascii_lowercase())
                    .map(|offset| within(heading, offset)),
            );
        }
    }
    let templates = Templates::of(model);
    for row in &sheet.rows {
        let path = model.title(row.node);
        let cell = sheet.source.slice(row.name);
        let Some(start) = cell
            .find(&*path)
            .filter(|_| cell.trim().trim_matches('"') == path)
        else {
            continue;
        };
        let mut offset = 0;
        for part in path.split('.') {
            let words = match templates.meaning_of(&path[..offset + part.len()]) {
                Some(Meaning::Name(own)) => vec![(own, 0..part.len())],
                Some(Meaning::Instance(site)) => embedded_names(model, &templates, site, part, 0),
                None => Vec::new(),
            };
            for (own, word) in words {
                if own == *namespace && part[word.clone()] == *name {
                    found.push(within(row.name, start + offset + word.start));
                }
            }
            offset += part.len() + 1;
        }
    }
    found
}

/// The names that the `name` of the instance at `site` is made of, each with its place in there.
fn embedded_names(
    model: &Model,
    templates: &Templates,
    site: Origin,
    name: &str,
    depth: usize,
) -> Vec<(Namespace, Range<usize>)> {
    let mut names = Vec::new();
    if depth == DEEPEST_EMBEDDING {
        return names;
    }
    let (file, instance) = model.written(site);
    let mut finder = Finder {
        model,
        templates,
        file,
        depth: depth + 1,
        found: Vec::new(),
    };
    finder.node(instance);
    for found in finder.found {
        let word = file.text(found.span);
        let end = file.joined_words(instance.operator.to(found.span)).len();
        let range = end.saturating_sub(word.len())..end;
        if name.get(range.clone()) == Some(word) {
            names.push((found.namespace, range));
        }
    }
    names
}

/// The name under the cursor, or just before it.
pub(super) fn occurrence_at(model: &Model, file: &File, offset: u32) -> Option<Occurrence> {
    occurrences(model, file)
        .into_iter()
        .filter(|found| !found.is_embedded && found.span.contains(Span::point(offset)))
        .max_by_key(|found| found.span.start)
}

pub(super) fn declaration(model: &Model, namespace: &Namespace, name: &str) -> Option<Place> {
    for file in &model.files {
        for found in occurrences(model, file) {
            if found.is_declaration
                && found.namespace == *namespace
                && file.name(found.span) == name
            {
                return Some(file.at(found.span));
            }
        }
    }
    None
}

struct Finder<'a> {
    model: &'a Model,
    templates: &'a Templates<'a>,
    file: &'a File,
    /// How many names of instances have led here.
    depth: usize,
    found: Vec<Occurrence>,
}

impl<'a> Finder<'a> {
    fn declared(&mut self, namespace: Namespace, span: Span) {
        self.found.push(Occurrence {
            namespace,
            span,
            is_declaration: true,
            path: span,
            is_embedded: false,
        });
    }

    fn used(&mut self, namespace: Namespace, span: Span) {
        self.found.push(Occurrence {
            namespace,
            span,
            is_declaration: false,
            path: span,
            is_embedded: false,
        });
    }

    fn entries(&self, run: Run) -> &'a [Entry] {
        &self.file.tree.entries[run.range()]
    }

    fn levels_of(&self, domain: Span) -> Namespace {
        Namespace::Level(self.file.name(domain).into_owned())
    }

    fn node(&mut self, node: &Node) {
        let tree = &self.file.tree;
        if let Some(gate) = node.name().filter(|_| node.kind == NodeKind::Addition) {
            self.path(gate);
        } else if let Some(name) = node.name() {
            let namespace = match tree.template_at(name) {
                Some(template) => Namespace::Part(self.file.name(template.name).into_owned()),
                None => Namespace::Node,
            };
            self.declared(namespace, name);
        }
        for entry in tree.entries_of(node) {
            self.attribute_with_value(entry.name, entry.value);
        }
        if node.kind == NodeKind::Instance {
            self.used(Namespace::Template, node.operator);
        }
        for (position, &argument) in tree.arguments_of(node).iter().enumerate() {
            let domain = self
                .templates
                .levels_taken(&self.file.name(node.operator), position);
            match (argument.kind, domain) {
                (ValueKind::Name, None) => self.path(argument.span),
                (_, domain) => self.names_in(argument, domain),
            }
        }
    }

    /// Each name of a path after the first is a part of what comes before it.
    fn path(&mut self, whole: Span) {
        let mut was_known = true;
        for span in self.file.segments(whole) {
            let path = whole.to(span);
            let occurrence = |namespace, span, is_embedded| Occurrence {
                namespace,
                span,
                is_declaration: false,
                path,
                is_embedded,
            };
            let meaning = self.templates.meaning(self.file, path);
            // One unknown name may be a gate that a block template reaches through a parameter.
            if meaning.is_none() && !was_known {
                break;
            }
            was_known = meaning.is_some();
            match meaning {
                Some(Meaning::Name(namespace)) => self.found.push(Occurrence {
                    is_declaration: namespace == Namespace::Node && self.declares_gate(span),
                    ..occurrence(namespace, span, false)
                }),
                Some(Meaning::Instance(site)) => {
                    self.found
                        .push(occurrence(Namespace::Instance, span, false));
                    let start = span.start as usize;
                    for (namespace, word) in embedded_names(
                        self.model,
                        self.templates,
                        site,
                        self.file.text(span),
                        self.depth,
                    ) {
                        self.found.push(occurrence(
                            namespace,
                            Span::new(start + word.start, start + word.end),
                            true,
                        ));
                    }
                }
                None => {}
            }
        }
    }

    /// Whether the name is that of the first addition to a gate that nothing else declares.
    fn declares_gate(&self, name: Span) -> bool {
        let model = self.model;
        let gate = model
            .node(&self.file.name(name))
            .filter(|&gate| model.is_declared_by_addition(gate));
        gate.map(|gate| model.place(gate)).is_some_and(|place| {
            place.span == name && Arc::ptr_eq(&place.source, &self.file.source)
        })
    }

    /// A name in a value is a parameter, or else a level of `domain`.
    fn names_in(&mut self, value: Value, domain: Option<&str>) {
        for name in self.file.tree.names_in(value) {
            if let Some(parameter) = self.templates.parameter(self.file, name) {
                self.used(parameter, name);
            } else if let Some(domain) = domain {
                self.used(Namespace::Level(domain.to_owned()), name);
            }
        }
    }

    fn item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Attribute {
                name,
                domain,
                options,
            } => {
                self.declared(Namespace::Attribute, *name);
                self.used(Namespace::Domain, *domain);
                for option in self.entries(*options) {
                    self.value_of(*name, option.value);
                }
            }
            ItemKind::Derived {
                name,
                scale,
                expression,
                ..
            } => {
                self.declared(Namespace::Attribute, *name);
                if let Some(scale) = scale {
                    self.used(Namespace::Domain, *scale);
                }
                for operand in self.file.tree.named_operands(expression.operations) {
                    self.used(Namespace::Attribute, operand);
                }
            }
            ItemKind::Domain {
                name,
                carrier,
                rules,
            } => {
                self.domain(*name, carrier, rules.as_deref().unwrap_or_default());
            }
            ItemKind::Impact { name, scale, .. } => {
                self.declared(Namespace::Impact, *name);
                self.used(Namespace::Domain, *scale);
            }
            ItemKind::Matrix {
                impact_scale,
                likelihood_scale,
                rows,
            } => self.matrix(*impact_scale, *likelihood_scale, rows),
            ItemKind::Planned(targets) => self.targets(targets),
            ItemKind::Profile { name, clauses, .. } => {
                self.declared(Namespace::Profile, *name);
                for clause in clauses {
                    self.clause(clause);
                }
            }
            ItemKind::Assert(assertion) => {
                self.term(&assertion.query.term);
                self.value_of(assertion.query.term.name, assertion.value);
                for clause in &assertion.query.clauses {
                    self.clause(clause);
                }
            }
            ItemKind::Goal { name, impacts } => {
                self.path(*name);
                for impact_value in self.entries(*impacts) {
                    self.impact_value(impact_value);
                }
            }
            ItemKind::Template(template) => {
                self.declared(Namespace::Template, template.name);
                for &parameter in &template.parameters {
                    let owner = self.file.name(template.name).into_owned();
                    self.declared(Namespace::Parameter(owner), parameter);
                }
            }
            ItemKind::Semantics(_) | ItemKind::Import(_) => {}
        }
    }

    fn domain(&mut self, name: Span, carrier: &Carrier, rules: &[Rule]) {
        self.declared(Namespace::Domain, name);
        for level in carrier.levels.iter().flatten() {
            self.declared(self.levels_of(name), level.name);
        }
        for rule in rules {
            let is_one_word = rule.operations.range().len() == 1;
            for operand in self.file.tree.named_operands(rule.operations) {
                let word = self.file.text(operand);
                let is_operator = is_one_word && Operator::named(word).is_some();
                if !is_operator && !matches!(word, "x" | "y") {
                    self.used(self.levels_of(name), operand);
                }
            }
        }
    }

    fn matrix(&mut self, impact_scale: Span, likelihood_scale: Span, rows: &[MatrixRow]) {
        self.used(Namespace::Domain, impact_scale);
        self.used(Namespace::Domain, likelihood_scale);
        for row in rows {
            self.used(self.levels_of(impact_scale), row.level);
            for entry in self.entries(row.entries) {
                self.used(self.levels_of(likelihood_scale), entry.name);
            }
        }
    }

    fn impact_value(&mut self, impact_value: &Entry) {
        self.used(Namespace::Impact, impact_value.name);
        let name = self.file.name(impact_value.name);
        let impact = self.model.impacts.iter().find(|impact| impact.name == name);
        let scale = impact.and_then(|impact| impact.scale.as_ref());
        self.names_in(impact_value.value, scale.map(|scale| scale.name.as_str()));
    }

    fn attribute_with_value(&mut self, attribute: Span, value: Value) {
        self.used(Namespace::Attribute, attribute);
        self.value_of(attribute, value);
    }

    fn value_of(&mut self, attribute: Span, value: Value) {
        let model = self.model;
        let attribute = model.attribute(&self.file.name(attribute));
        self.names_in(
            value,
            attribute.map(|id| model.attributes[id].domain.name.as_str()),
        );
    }

    /// Nodes and tags.
    fn targets(&mut self, targets: &[Span]) {
        for &target in targets {
            if !self.file.text(target).starts_with('@') {
                self.path(target);
            }
        }
    }

    fn term(&mut self, term: &Call) {
        let Some(arguments) = &term.arguments else {
            self.used(Namespace::Attribute, term.name);
            return;
        };
        let takes_nodes = self.file.text(term.name) == "succeeds";
        for argument in arguments {
            match argument.kind {
                ValueKind::Name if takes_nodes => self.path(argument.span),
                ValueKind::Name => self.used(Namespace::Attribute, argument.span),
                ValueKind::Call(call) => self.term(&self.file.tree.calls[call]),
                _ => {}
            }
        }
    }

    fn clause(&mut self, clause: &Clause) {
        match &clause.kind {
            ClauseKind::Of(name) => self.path(*name),
            ClauseKind::As(name) => self.used(Namespace::Profile, *name),
            ClauseKind::At(_) => {}
            ClauseKind::Fix(_, targets) => self.targets(targets),
            ClauseKind::With(settings) => {
                for setting in settings {
                    match *setting {
                        Setting::InPlace(target) => self.targets(&[target]),
                        Setting::Value(change) => {
                            self.path(change.node);
                            self.attribute_with_value(change.entry.name, change.entry.value);
                        }
                    }
                }
            }
            ClauseKind::Where(limits) => {
                for limit in limits {
                    self.attribute_with_value(limit.attribute, limit.value);
                }
            }
        }
    }
}
