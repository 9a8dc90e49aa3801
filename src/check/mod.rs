//! Syntax trees to a model, or diagnostics. Every pass goes on after an error, so that one run reports each
//! independent mistake, and so that an editor still has a model to work with.

mod additions;
mod advice;
mod attributes;
mod clauses;
mod derived;
mod domains;
mod duplicates;
mod effects;
mod fixings;
mod gate_cycle;
mod goal;
mod impacts;
mod imports;
mod known_domains;
mod levels;
mod matrices;
mod members;
mod names;
mod nodes;
mod operators;
mod profiles;
mod ranges;
mod reporter;
mod sand_cycle;
mod semantics;
mod sheets;
mod sides;
mod standard;
mod templates;
#[cfg(test)]
mod tests;
mod undeclared;
mod units;
mod unused;
mod values;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

pub(crate) use advice::advise_all;
pub(crate) use attributes::warn_of_missing_values;
pub(crate) use clauses::Binder;
pub(crate) use goal::excuse_library;
pub use imports::Files;
pub(crate) use imports::NoFiles;
pub(crate) use names::unknown;
pub(crate) use ranges::read_range;
pub(crate) use sand_cycle::sand_cycles;
pub(crate) use standard::{STANDARD_FILES, standard_file};
pub(crate) use values::read_value;

use crate::diagnostic::{Code, Sink, Source};
use crate::model::{Model, NodeId, Origin, TemplateId};
use crate::syntax::File;
use crate::syntax::ast::Item;
use reporter::Reporter;

/// How many places one diagnostic labels, such as the links of a long cycle.
const MOST_LABELS: usize = 10;

/// How many candidates for the goal are searched for `sand` cycles.
const MOST_CANDIDATE_GOALS: usize = 8;

/// Parses and checks a file and its imports. The model may be evaluated only if `sink` got no error.
pub(crate) fn check(
    source: Arc<Source>,
    path: Option<&Path>,
    files: &dyn Files,
    sink: &mut Sink,
) -> Model {
    let gathered = imports::gather(source, path, files, sink);
    let mut report = Reporter::new(&gathered.files, gathered.is_complete, sink);
    let mut model = Model {
        semantics: semantics::read(&gathered.files, &mut report),
        files: gathered.files,
        ..Model::default()
    };
    let plan = templates::declare(&mut model, files, &mut report);
    if !plan.unused.is_empty() {
        model = try_unused_templates(model, &plan, gathered.is_complete, report.sink);
    }
    model.sheets = gathered.sheets;
    let additions = templates::expand(&mut model, &plan, &[], &mut report);
    check_expanded(model, &additions, &[], report)
}

/// Reports the mistakes in the templates that have no instance. They are found in a model that has one for each,
/// and that is then taken apart again.
fn try_unused_templates(
    mut model: Model,
    plan: &templates::Plan,
    is_complete: bool,
    sink: &mut Sink,
) -> Model {
    let mut found = Sink::default();
    let mut report = Reporter::new(&model.files, is_complete, &mut found);
    // Each member that is a parameter is missing.
    report.is_complete = false;
    let additions = templates::expand(&mut model, plan, &plan.unused, &mut report);
    let mut roots = Vec::new();
    for scope in &model.scopes {
        if scope
            .instance
            .as_ref()
            .is_some_and(|instance| instance.site.is_none())
        {
            roots.extend(scope.ids.last().copied().flatten());
        }
    }
    let tried = check_expanded(model, &additions, &roots, report);
    for diagnostic in found.finish() {
        let is_in = |&template: &TemplateId| {
            let template = &tried.templates[template];
            let label = diagnostic.primary_in(&tried.files[template.file].source);
            label.is_some_and(|label| template.span.contains(label.place.span))
        };
        if plan.unused.iter().any(is_in) {
            sink.push(diagnostic);
        }
    }
    Model {
        files: tried.files,
        semantics: tried.semantics,
        templates: tried.templates,
        ..Model::default()
    }
}

/// `trials` are the roots of instances that are only tried out.
fn check_expanded(
    mut model: Model,
    additions: &[Origin],
    trials: &[NodeId],
    mut report: Reporter,
) -> Model {
    nodes::declare(&mut model, &mut report);
    duplicates::check(&model, &mut report);
    additions::attach(&mut model, additions, &mut report);
    nodes::check_children(&model, &mut report);
    members::resolve(&mut model, &mut report);
    let bottom_up = model.members.post_order(model.ids());
    let is_acyclic = !model.is_cyclic_below(&bottom_up);
    let sides = sides::assign(&mut model, bottom_up, is_acyclic, &mut report);
    if !is_acyclic {
        gate_cycle::check(&model, &sides, &mut report);
    }

    let mut domains = domains::declare(&mut model, &mut report);
    let impacts = impacts::declare(&mut model, &mut domains, &mut report);
    let attributes = attributes::declare(&mut model, &mut domains, &mut report);
    sheets::apply(&mut model, &mut report);
    matrices::declare(&mut model, &mut domains, &mut report);
    effects::declare(&mut model, &attributes, &mut report);
    profiles::declare(&mut model, &mut report);
    report
        .sink
        .amend(Code::Syntax, |error| advice::advise(&model, error));

    // After an error, a value may be unused because of it. A library's lack of a goal is no such error.
    let is_valid = report.is_complete && !report.sink.has_errors();
    let candidates = goal::choose(&mut model, &impacts, &mut report);
    if is_acyclic && model.files.iter().all(|file| !file.shape_is_guessed) {
        let tops = model.goal_nodes().chain(trials.iter().copied());
        check_order(&model, tops, report.sink);
        check_order_of_candidates(&model, &candidates, report.sink);
    }
    if is_valid {
        unused::warn(&model, &mut report);
    }
    model
}

/// The top-level items of all `files`, each with its file.
fn items(files: &[File]) -> impl Iterator<Item = (&File, &Item)> {
    files
        .iter()
        .flat_map(|file| file.tree.items.iter().map(move |item| (file, item)))
}

/// Each goal is a model of its own. A cycle that several goals or instances share is reported once.
fn check_order(model: &Model, goals: impl Iterator<Item = NodeId>, sink: &mut Sink) {
    let mut reported = HashSet::new();
    for goal in goals {
        for cycle in sand_cycles(model, goal) {
            let mut places = Vec::new();
            for label in cycle.labels() {
                places.push((label.file().to_owned(), label.place.span));
            }
            places.sort_unstable();
            if reported.insert(places) {
                sink.push(cycle);
            }
        }
    }
}

/// Candidate goals are checked separately, but may share a cycle, so only the first with any is reported.
fn check_order_of_candidates(model: &Model, candidates: &[NodeId], sink: &mut Sink) {
    for &goal in candidates.iter().take(MOST_CANDIDATE_GOALS) {
        let cycles = sand_cycles(model, goal);
        if !cycles.is_empty() {
            sink.extend(cycles);
            return;
        }
    }
}
