//! Attributes, and the values of steps and defences.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derived::{self, DerivedSyntax};
use super::known_domains::KnownDomains;
use super::names::{duplicate, unknown, unknown_attribute};
use super::ranges::read_range;
use super::reporter::Reporter;
use super::standard::{self, STEPS};
use super::templates::blame_value;
use super::values::takes_no_values;
use crate::diagnostic::wording::{listed, quoted, twice};
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Span};
use crate::domain::{BUILT_IN, Domain, ValueRange};
use crate::model::{Attribute, AttributeId, Frame, Kind, Model, NodeId};
use crate::syntax::File;
use crate::syntax::ast::{Entry, ItemKind, Value, ValueKind};

pub(super) type AttributesByName = FxHashMap<String, AttributeId>;

pub(super) fn declare(
    model: &mut Model,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) -> AttributesByName {
    let mut by_name = AttributesByName::default();
    let mut derived = Vec::new();
    // Until its domain is known, an attribute is broken and has this one.
    let placeholder = Arc::new(Domain::least_sum());
    for (file_index, file) in model.files.iter().enumerate() {
        for item in &file.tree.items {
            let (ItemKind::Attribute { name, options, .. }
            | ItemKind::Derived { name, options, .. }) = item.kind
            else {
                continue;
            };
            if let Some(&first) = by_name.get(&*file.name(name)) {
                let first = model.attributes[first].place.clone();
                report.error(file, name, |place| duplicate("attribute", first, place));
                continue;
            }
            let id = model.attributes.next_idx();
            let mut attribute = Attribute {
                description: file.description(item.span.start),
                is_broken: true,
                ..blank(&file.name(name), file.at(name), placeholder.clone())
            };
            let options = &file.tree.entries[options.range()];
            if let ItemKind::Derived {
                scale, expression, ..
            } = item.kind
            {
                refuse_default(file, options, report);
                derived.push(DerivedSyntax {
                    attribute: id,
                    file: file_index,
                    name,
                    scale,
                    expression,
                });
            } else if let ItemKind::Attribute { domain, .. } = item.kind
                && let Some(domain) = domains.with_operators(file, domain, report)
            {
                attribute.domain = domain;
                attribute.is_broken = false;
            }
            read_options(file, options, &mut attribute, report);
            by_name.insert(attribute.name.clone(), id);
            model.attributes.push(attribute);
        }
    }
    if !by_name.contains_key(STEPS) {
        by_name.insert(STEPS.to_owned(), model.attributes.push(standard::steps()));
    }
    derived::resolve(model, &derived, &by_name, domains, report);
    assign_values(model, &by_name, report);
    by_name
}

/// An attribute that has no options, values or effects yet.
pub(super) fn blank(name: &str, place: Place, domain: Arc<Domain>) -> Attribute {
    Attribute {
        name: name.to_owned(),
        place,
        domain,
        description: None,
        is_broken: false,
        unit: None,
        default: None,
        default_range: None,
        values: Vec::new(),
        ranges: Vec::new(),
        effects: Vec::new(),
        effects_by_step: FxHashMap::default(),
        derivation: None,
        is_built_in: false,
    }
}

fn refuse_default(file: &File, options: &[Entry], report: &mut Reporter) {
    if let Some(entry) = options
        .iter()
        .find(|entry| file.text(entry.name) == "default")
    {
        report.error(file, entry.name, |place| {
            Diagnostic::error(Code::BadValue, "a derived attribute cannot have a default")
                .at(place, "steps have no values for this attribute")
                .with_help("give defaults to the attributes that it is derived from")
        });
    }
}

fn read_options(file: &File, options: &[Entry], attribute: &mut Attribute, report: &mut Reporter) {
    let mut last_unit: Option<Span> = None;
    let mut last_default: Option<Span> = None;
    for &Entry { name, value } in options {
        match file.text(name) {
            "unit" => match last_unit.replace(name) {
                Some(earlier) => report_given_twice(file, earlier, name, report),
                None => attribute.unit = read_unit(file, value, report),
            },
            "default" => match last_default.replace(name) {
                Some(earlier) => report_given_twice(file, earlier, name, report),
                None => {
                    let range = read_given(file.into(), value, attribute, report);
                    attribute.default =
                        range.map(|range| range.likely_or(attribute.worse_end(Kind::Step)));
                    attribute.default_range = range.and_then(ValueRange::if_wide);
                }
            },
            _ => report.error(file, name, |place| {
                unknown("option", place, ["unit", "default"])
            }),
        }
    }
}

pub(super) fn read_unit(file: &File, value: Value, report: &mut Reporter) -> Option<String> {
    if value.kind != ValueKind::String {
        report.error(file, value.span, |place| {
            let corrected = quoted(format!("unit = \"{}\"", file.text(value.span)));
            Diagnostic::error(Code::BadValue, "a unit must be a string")
                .at(place, "expected double quotes")
                .with_help(format!("write {corrected}"))
        });
        return None;
    }
    let unit = file.string(value.span);
    if unit.is_empty() {
        return None;
    }
    Some(unit.into_owned())
}

/// None if the value is wrong, or cannot be judged.
fn read_given(
    frame: Frame,
    value: Value,
    attribute: &Attribute,
    report: &mut Reporter,
) -> Option<ValueRange> {
    if attribute.is_broken || !frame.knows(value) {
        return None;
    }
    match read_range(frame, value, &attribute.domain.carrier, &attribute.name) {
        Ok(range) => Some(range),
        Err(problem) => {
            report.forward(frame.file, blame_value(problem, frame, value));
            None
        }
    }
}

pub(super) fn report_given_twice(file: &File, first: Span, again: Span, report: &mut Reporter) {
    report.error(file, again, |place| {
        let message = format!("{} is given twice", quoted(file.text(again)));
        twice(message, file.at(first), place)
    });
}

/// Where a leaf names an attribute to give it a value.
#[derive(Clone, Copy)]
struct Assignment {
    node: NodeId,
    name: Span,
}

fn assign_values(model: &mut Model, by_name: &AttributesByName, report: &mut Reporter) {
    let mut latest: IndexVec<AttributeId, Option<Assignment>> =
        index_vec![None; model.attributes.len()];
    for node in model.ids() {
        let origin = model.origins[node];
        let file = &model.files[model.scopes[origin.scope].file];
        for &Entry { name, value } in file.tree.entries_of(&file.tree.nodes[origin.node]) {
            let Some(&id) = by_name.get(&*file.name(name)) else {
                report.unknown(file, name, |place| undeclared_attribute(model, place));
                continue;
            };
            let earlier = latest[id].replace(Assignment { node, name });
            if let Some(earlier) = earlier
                && earlier.node == node
            {
                report_given_twice(file, earlier.name, name, report);
                continue;
            }
            let attribute = &model.attributes[id];
            if !attribute.takes_values() {
                report.error(file, name, |place| takes_no_values(attribute, place));
            } else if let Some(range) = read_given(model.frame(node), value, attribute, report) {
                model.attributes[id].push_value(node, model.nodes[node].kind, range);
            }
        }
    }
}

fn undeclared_attribute(model: &Model, place: Place) -> Diagnostic {
    let diagnostic = unknown_attribute(model, place.clone());
    let name = place.source.slice(place.span);
    if model.impacts.iter().any(|impact| impact.name == name) {
        let line = quoted(format!("goal NAME [{name} = VALUE]"));
        let help = format!("this is an impact, so its values belong on `goal` lines, as in {line}");
        return diagnostic.without_fixes().with_help(help);
    }
    if !diagnostic.fixes().is_empty() {
        return diagnostic;
    }
    let declaration = quoted(format!("attribute {name}: DOMAIN"));
    let domains = listed(BUILT_IN.iter().map(|domain| quoted(domain.name)), "or");
    diagnostic.with_help(format!(
        "declare it as {declaration}, with one of these domains: {domains}"
    ))
}

/// Warns of each step below a goal that some query could not evaluate.
pub(crate) fn warn_of_missing_values(model: &Model, sink: &mut Sink) {
    let mut required: Vec<&Attribute> = Vec::new();
    for (id, attribute) in model.declared_attributes() {
        let is_for_steps = attribute.derivation.is_none() && !model.is_defenders(id);
        if is_for_steps && attribute.default.is_none() && !attribute.is_broken {
            required.push(attribute);
        }
    }
    let mut value_counts = model.per_node(0);
    for attribute in &required {
        for &(node, _) in &attribute.values {
            value_counts[node] += 1;
        }
    }
    let mut steps = model.members.post_order(model.goal_nodes());
    steps.retain(|&node| model.kind(node) == Kind::Step);
    steps.sort_unstable();
    // A template's step is reported for one of its instances.
    let mut reported = FxHashSet::default();
    for step in steps {
        if value_counts[step] < required.len() && reported.insert(model.blueprint(step)) {
            sink.warning(|| missing_values(model, step, &required));
        }
    }
}

fn missing_values(model: &Model, step: NodeId, required: &[&Attribute]) -> Diagnostic {
    let missing = required
        .iter()
        .filter(|attribute| attribute.own_value(step).is_none());
    let names = listed(missing.map(|attribute| quoted(&attribute.name)), "or");
    let message = format!("{} has no value for {names}", model.mention(step));
    Diagnostic::warning(Code::MissingValue, message)
        .at(model.place(step), "a query that needs the value will fail")
        .with_help("give the step a value, or give the attribute a `default`")
}
