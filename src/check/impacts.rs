//! Declares the impacts, and reads the values that a `goal` line gives them.

use std::collections::HashMap;

use super::attributes::{read_unit, report_given_twice};
use super::items;
use super::known_domains::KnownDomains;
use super::names::{duplicate, unknown};
use super::ranges::read_range;
use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Place, Span};
use crate::domain::End;
use crate::model::{Impact, ImpactId, ImpactValue, Model};
use crate::syntax::File;
use crate::syntax::ast::{Entry, ItemKind, Run};

const NUMBER: &str = "number";

#[derive(Default)]
pub(super) struct KnownImpacts {
    by_name: HashMap<String, ImpactId>,
    /// Those whose scale has an error, so that their values cannot be judged. In ascending order.
    faulty: Vec<ImpactId>,
}

pub(super) fn declare(
    model: &mut Model,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) -> KnownImpacts {
    let mut known = KnownImpacts::default();
    for (file, item) in items(&model.files) {
        let ItemKind::Impact {
            name,
            scale,
            options,
        } = item.kind
        else {
            continue;
        };
        if let Some(&first) = known.by_name.get(&*file.name(name)) {
            let first = model.impacts[first].place.clone();
            report.error(file, name, |place| duplicate("impact", first, place));
            continue;
        }
        let id = model.impacts.next_idx();
        let mut impact = Impact {
            name: file.name(name).into_owned(),
            place: file.at(name),
            description: file.description(item.span.start),
            scale: None,
            unit: read_options(file, options, report),
        };
        if file.name(scale) != NUMBER || domains.has_scale(NUMBER) {
            impact.scale = domains.scale(file, scale, &[NUMBER], report);
            if impact.scale.is_none() {
                known.faulty.push(id);
            }
        }
        known.by_name.insert(impact.name.clone(), id);
        model.impacts.push(impact);
    }
    known
}

/// The unit, which is an impact's only option.
fn read_options(file: &File, options: Run, report: &mut Reporter) -> Option<String> {
    let mut unit = None;
    let mut last_unit: Option<Span> = None;
    for &Entry { name, value } in &file.tree.entries[options.range()] {
        if file.text(name) != "unit" {
            report.error(file, name, |place| {
                unknown("option", place, ["unit"]).with_help(
                    "the only option of an impact is `unit`; its values belong on the `goal` lines",
                )
            });
        } else if let Some(earlier) = last_unit.replace(name) {
            report_given_twice(file, earlier, name, report);
        } else {
            unit = read_unit(file, value, report);
        }
    }
    unit
}

impl KnownImpacts {
    /// The impact values that these entries of a `goal` line give.
    pub fn values(&self, model: &Model, entries: Run, report: &mut Reporter) -> Vec<ImpactValue> {
        let file = model.root();
        let mut values = Vec::new();
        let mut given: HashMap<ImpactId, Span> = HashMap::new();
        for &Entry { name, value } in &file.tree.entries[entries.range()] {
            let Some(&impact) = self.by_name.get(&*file.name(name)) else {
                report.unknown(file, name, |place| unknown_impact(model, place));
                continue;
            };
            if let Some(earlier) = given.insert(impact, name) {
                report_given_twice(file, earlier, name, report);
                continue;
            }
            if self.faulty.binary_search(&impact).is_ok() {
                continue;
            }
            let declared = &model.impacts[impact];
            match read_range(file.into(), value, declared.carrier(), &declared.name) {
                Ok(range) => {
                    values.extend(range.likely_or(End::High).number().map(|size| ImpactValue {
                        impact,
                        size,
                        range: range.if_wide(),
                    }))
                }
                Err(problem) => report.forward(file, problem),
            }
        }
        values.sort_by_key(|value| value.impact);
        values
    }
}

fn unknown_impact(model: &Model, place: Place) -> Diagnostic {
    let name = place.source.slice(place.span);
    let known = model.impacts.iter().map(|impact| &impact.name);
    let diagnostic = unknown("impact", place.clone(), known);
    if model.attribute(name).is_some() {
        let help = "this is an attribute, so its values belong on steps; a `goal` line accepts only impacts";
        return diagnostic.without_fixes().with_help(help);
    }
    if diagnostic.help().is_some() {
        return diagnostic;
    }
    let declaration = quoted(format!("impact {name}: number"));
    diagnostic.with_help(format!(
        "declare it as {declaration}, or with a scale in place of `number`"
    ))
}
